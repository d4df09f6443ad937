"""Tests of linear models against thresholds and smooth transitions."""

from tsnl.linearity.hansen_sup_f import hansen
from tsnl.linearity.taylor import smooth_transition
from tsnl.linearity.threshold_cointegration import hansen_seo, seo
from tsnl.linearity.tsay_arranged import tsay

__all__ = ["hansen", "hansen_seo", "seo", "smooth_transition", "tsay"]
