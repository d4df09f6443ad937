"""The estimate of an autoregression or a VAR, given which of its coefficients are free."""

from typing import Any

from tsnl.base.arrays import Bools
from tsnl.models.moving_average import Arma
from tsnl.process.linear import LinearDynamics
from tsnl.regression.estimators import FeasibleGLS, LeastSquares
from tsnl.regression.least_squares import Regression
from tsnl.results.estimate import Estimate, Search
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors

ESTIMATORS = ("ols", "fgls")


def restricted_estimate(
    rows: Observations,
    regressors: Regressors,
    mask: Bools,
    search: Search,
    estimator: str = "ols",
    details: dict[str, Any] | None = None,
) -> Estimate:
    """Fit `rows` on the terms in `mask` (terms, equations)."""
    if mask[regressors.error_columns].any():
        arma = Arma(rows, regressors, estimator == "fgls")
        return arma.estimate(arma.fit(mask), search, details or {})
    regression = Regression(*rows.matrices(regressors), mask, regressors.terms, rows.sample.names)
    fit = FeasibleGLS.fit if estimator == "fgls" and mask.any() else LeastSquares().refit
    coefficients, used = fit(regression)
    dynamics = LinearDynamics(coefficients, regressors, mask)
    return Estimate(dynamics, rows.first, used, search, details or {})
