"""The estimate of a VAR, given which of its coefficients are free."""

from typing import Any

from tsnl.core.dynamics import LinearDynamics
from tsnl.core.fit import Estimate, Search
from tsnl.core.least_squares import feasible_gls, masked_least_squares
from tsnl.core.regressors import Regressors
from tsnl.core.sample import Sample
from tsnl.search.compiled import Bools, Floats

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
