"""The estimate of a VAR, given which of its coefficients are free."""

from typing import Any

from tsnl.base.arrays import Bools, Floats
from tsnl.process.dynamics import LinearDynamics
from tsnl.regression.least_squares import feasible_gls, masked_least_squares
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
    first, gls_sigma = len(sample) - len(design), None
    problem = (design, sample.values[first:], mask, regressors.terms, sample.names)
    if estimator == "fgls" and mask.any():
        coefficients, gls_sigma = feasible_gls(*problem)
    else:
        coefficients = masked_least_squares(*problem)
    dynamics = LinearDynamics(coefficients, regressors, mask)
    return Estimate(dynamics, first, search, details or {}, gls_sigma)
