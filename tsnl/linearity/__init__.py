"""Tests of a linear autoregression against thresholds and smooth transitions."""

from tsnl.linearity.hansen_sup_f import hansen
from tsnl.linearity.taylor import smooth_transition
from tsnl.linearity.tsay_arranged import tsay

__all__ = ["hansen", "smooth_transition", "tsay"]
