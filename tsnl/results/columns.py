"""A fit's estimates as the columns of a table: one for each equation, and for each regime."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.results.coefficients import freedom_of, t_freedom
from tsnl.results.fit import Fit


class Column(NamedTuple):
    """The terms that one equation has, in one regime or throughout."""

    equation: int
    regime: int | None  # Counted from 1.
    terms: list[str]
    estimates: Floats
    errors: Floats  # NaN where there is none.
    freedom: Floats


class TableParts(NamedTuple):
    """What a table shows of one fit."""

    columns: list[Column]
    structure: dict[str, Any]  # Single values, such as thresholds.
    errors: Mapping[str, float] = {}  # The standard errors of those that have one.
    in_differences: bool = False  # Whether the equations and their lags are of differences.
    doubts: Sequence[str] = ()  # What a reader of the standard errors must be told.


def equation_columns(fit: Fit) -> list[Column]:
    """Those of a model without regimes."""
    values, terms = fit.dynamics.coefficients, np.array(fit.dynamics.terms, object)
    errors = np.full(values.shape, np.nan) if fit.no_covariance else fit.standard_errors
    present, freedom = fit.free | (values != 0), t_freedom(fit)
    return [
        Column(at, None, list(terms[own]), values[own, at], errors[own, at], freedom[own, at])
        for at, own in enumerate(present.T)
    ]


def regime_columns(fit: Fit, dynamics: RegimeDynamics[Any]) -> list[Column]:
    """The coefficients in force in each regime, which may be sums of the estimated ones."""
    names, columns = np.array(dynamics.regressors.terms, object), []
    blocks, terms = np.nonzero(dynamics.used)
    owners = np.arange(len(names))[:, None] == terms
    for equation, free in enumerate(fit.free.T):
        covariance = np.full((len(terms),) * 2, np.nan)
        with suppress(EstimationError):
            covariance = fit.covariance.matrix([equation])[: len(terms), : len(terms)]
        for regime, weights in enumerate(dynamics.transition.regime_weights):
            sums = owners * weights[blocks]
            variances = ((sums @ np.nan_to_num(covariance)) * sums).sum(axis=1).clip(min=0)
            errors = np.where(sums @ np.isnan(np.diag(covariance)), np.nan, np.sqrt(variances))
            own, values = sums.any(axis=1), dynamics.by_regime[:, regime, equation]
            padded = np.pad(sums[own], ((0, 0), (0, free.sum() - len(terms))))
            parts = list(names[own]), values[own], errors[own], freedom_of(fit, equation, padded)
            columns.append(Column(equation, regime + 1, *parts))
    return columns
