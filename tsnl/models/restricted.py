"""The estimate of a VAR, given which of its coefficients are free."""

from typing import Any

from tsnl.base.arrays import Bools, Floats
from tsnl.process.linear import LinearDynamics
from tsnl.regression.estimators import FeasibleGLS, LeastSquares
from tsnl.regression.least_squares import Regression
from tsnl.results.estimate import Estimate, Search
from tsnl.series.regressors import Regressors
from tsnl.series.sample import Sample

ESTIMATORS = ("ols", "fgls")


def restricted_estimate(
    sample: Sample,
    regressors: Regressors,
    design: Floats,
    mask: Bools,
    search: Search,
    estimator: str = "ols",
    details: dict[str, Any] | None = None,
) -> Estimate:
    """Fit the last `len(design)` rows of `sample` on the terms in `mask` (terms, equations)."""
    first = len(sample) - len(design)
    regression = Regression(design, sample.values[first:], mask, regressors.terms, sample.names)
    fit = FeasibleGLS.fit if estimator == "fgls" and mask.any() else LeastSquares().refit
    coefficients, used = fit(regression)
    dynamics = LinearDynamics(coefficients, regressors, mask)
    return Estimate(dynamics, first, used, search, details or {})
