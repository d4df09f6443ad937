"""Which terms of an error-correction model switch with its one relation."""

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.cointegration.terms import CorrectionTerms
from tsnl.regimes.options import RegimeOptions
from tsnl.regression.specification import Specification

SWITCHING = ("all", "loadings")


def common_terms(
    spec: Specification, options: RegimeOptions, terms: CorrectionTerms, switching: str
) -> Bools:
    """Among the short-run `terms` and then the relation, those with one coefficient throughout."""
    named = options.common_among(spec.regressors(terms.lags, options.exog_lags))
    return np.array([switching == "loadings" or term in named for term in terms.terms] + [False])
