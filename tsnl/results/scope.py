"""The terms that a linear model has and might have had, and the interval that suits them.

No bootstrap of a searched estimate covers a weak effect: the search drops it, and no draw from
the fit then has it. So intervals come from the model with the dropped terms put back.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.errors import OptionError
from tsnl.process.linear import LinearDynamics
from tsnl.regression.estimators import LeastSquares
from tsnl.regression.least_squares import masked_least_squares
from tsnl.results.fit import Fit
from tsnl.search.ties import CRITERION_ROUNDING, first_least
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors

ROWS_PER_TERM = 2  # With fewer, the unrestricted model is too noisy to be of use.


class Scope(NamedTuple):
    """An autoregression or a VAR and, if it was searched for, the terms that were open to it."""

    dynamics: LinearDynamics
    regressors: Regressors | None = None
    allowed: Bools | None = None  # (those regressors, equations)
    least_squares: bool = True  # Whether each equation was one regression.

    @property
    def widest(self) -> LinearDynamics:
        """The model with every open term, whose coefficients only mark where it has paths."""
        if self.regressors is None or self.allowed is None:
            return self.dynamics
        return marking_paths(self.regressors, self.allowed)

    @property
    def searched(self) -> bool:
        return self.allowed is not None


def marking_paths(regressors: Regressors, mask: Bools) -> LinearDynamics:
    """Positive coefficients on `mask`, under which a response neither explodes nor underflows."""
    lagged = np.maximum(mask[regressors.lag_columns].sum(axis=0), 1)
    return LinearDynamics(mask / lagged, regressors, mask)


def generous_lags(selection: Any, chosen: Sequence[int]) -> tuple[int, ...]:
    """After a choice of the order: one lag more than it or AIC's, among those compared."""
    orders = [0 if name == "none" else int(str(name).split(",")[-1]) for name in selection.index]
    aic = orders[first_least(selection["aic"].to_numpy(), CRITERION_ROUNDING)]
    return tuple(range(1, min(max([aic, *chosen]) + 1, max(orders)) + 1))


def choose_interval(source: Fit, scope: Scope | None, asked: str) -> str:
    """The kind of interval that the user's `interval` stands for in this fit."""
    can_widen = scope is not None and scope.searched and not scope.widest.memory
    if asked in ("unrestricted", "debiased") and not can_widen:
        raise OptionError(
            f"interval={asked!r} is for a linear model whose terms were searched for, without "
            "ma_lags. Use 'auto'."
        )
    if asked != "auto":
        return asked
    if scope is None or not can_widen:
        return "corrected"
    widest = scope.widest
    rows = len(_open_rows(source, widest))
    return "unrestricted" if rows >= ROWS_PER_TERM * widest.mask.sum(axis=0).max() else "debiased"


def widened(source: Fit, scope: Scope, refit: bool) -> tuple[Fit, LinearDynamics]:
    """The fit on all open terms: by least squares, or else with zero for each that was dropped."""
    widest, chosen = scope.widest, scope.dynamics
    rows, regressors = _open_rows(source, widest), widest.regressors
    mask = widest.mask & ~regressors.idle(rows.state)[:, None]
    if refit:
        names = regressors.terms, source.sample.names
        coefficients = masked_least_squares(*rows.matrices(regressors), mask, *names)
        dynamics = held = LinearDynamics(coefficients, regressors, mask)
    else:
        coefficients = np.zeros(mask.shape)
        coefficients[[regressors.terms.index(term) for term in chosen.terms]] = chosen.coefficients
        dynamics = LinearDynamics(coefficients, regressors, mask)
        held = replace(dynamics, mask=coefficients != 0)
    # Bagging counts its parameters in its own way, and has all the open terms already.
    estimator = LeastSquares() if refit else source.estimate.estimator
    return source.changed(dynamics=held, first=rows.first, estimator=estimator), dynamics


def _open_rows(source: Fit, widest: LinearDynamics) -> Observations:
    first = max(source.first, widest.order)
    return Observations(source.sample, source.deterministic, first, widest.reads)
