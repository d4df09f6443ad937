"""Tests of a linear autoregression against thresholds and smooth transitions."""

from tsnl.linearity.arranged import tsay
from tsnl.linearity.sup_f import hansen
from tsnl.linearity.taylor import smooth_transition

__all__ = ["hansen", "smooth_transition", "tsay"]
