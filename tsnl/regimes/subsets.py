"""The choice of each regime's terms, given the transition."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.errors import EstimationError
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.transition import Transition
from tsnl.regression.criteria import penalty
from tsnl.regression.least_squares import least_squares
from tsnl.search.subset import threshold_accepting
from tsnl.search.subset_exact import exact_subset
from tsnl.search.subset_problem import Candidates
from tsnl.series.observations import Observations

Kind = TypeVar("Kind", bound=Transition)

MOST_ROUNDS = 10  # Of choosing the terms and the transition in turn.
_MOST_EXACT = 36


def best_terms(dynamics: RegimeDynamics[Kind], rows: Observations, criterion: str) -> Bools:
    """The `used` with the least criterion. Deterministic terms stay, and equations share terms.

    The choice is exact among up to 36 lags and exogenous terms, and by threshold accepting beyond.
    """
    design, target = rows.weighted(dynamics.design(rows.state)), rows.weighted(rows.target)
    blocks, terms = np.nonzero(dynamics.used)
    free, used = terms >= dynamics.regressors.n_deterministic, dynamics.used.copy()
    if not free.any():
        return used
    price = penalty(criterion, len(rows)) * target.shape[1]
    try:
        problem = Candidates(design[:, free], design[:, ~free]).problem(target, price)
        if free.sum() <= _MOST_EXACT:
            mask = exact_subset(problem).mask
        else:
            mask = threshold_accepting(problem, np.random.default_rng(0)).mask
    except np.linalg.LinAlgError:
        raise EstimationError(
            "The regimes' terms are too nearly collinear to choose among. Take differences, or use "
            "fewer lags."
        ) from None
    used[blocks[free], terms[free]] = mask
    return used


def refitted(
    dynamics: RegimeDynamics[Kind], rows: Observations, used: Bools
) -> RegimeDynamics[Kind]:
    """Least squares on the terms `used`, under the same transition."""
    shape = replace(dynamics, used=used, offered=used)
    design, target = rows.weighted(shape.design(rows.state)), rows.weighted(rows.target)
    return replace(shape, coefficients=least_squares(design, target, shape.terms))
