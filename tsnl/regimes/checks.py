"""Checks and warnings that the regime models share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import (
    Lags,
    check_array,
    check_integer,
    check_lags,
    check_process_lags,
    is_auto,
)
from tsnl.base.errors import BoundaryWarning, OptionError, SmallRegimeWarning, warn
from tsnl.base.messages import remedy
from tsnl.series.deterministic import Deterministic
from tsnl.series.regressors import Regressors, name_regressors

MAX_REGIMES = 20


def read_coefs(coefs: Any, lags: Lags | None, n_rows: int, row: str) -> tuple[Floats, Regressors]:
    """The coefficients of a process, with a constant and the lags in each of `n_rows` rows."""
    table = check_array("coefs", coefs)
    if table.ndim == 2 and table.size:
        chosen = check_process_lags(lags, table.shape[1] - 1)
        if table.shape == (n_rows, len(chosen) + 1):
            return table, name_regressors(Deterministic(), ["y"], chosen)
    raise OptionError(
        f"coefs needs {n_rows} rows, one for each {row}, with a constant and a value for each "
        f"lag; its shape is {table.shape}."
    )


def rows_to_trust(n_terms: int) -> int:
    """The fewest rows with which a regime gets no warning."""
    return max(10, 3 * n_terms)


def warn_if_small(regime: int, rows: int, n_terms: int) -> None:
    """Warn of a regime, counted from 0, that has too few rows to trust."""
    if rows < rows_to_trust(n_terms):
        warn(
            SmallRegimeWarning(
                f"Regime {regime + 1} has only {rows} rows, and {n_terms} coefficients. "
                "Raise trim, or use fewer regimes or terms."
            )
        )


def warn_of_trim(what: str, trim: float) -> None:
    """Warn that `what`, a regime or a side, is as small as the search allowed."""
    warn(
        BoundaryWarning(
            f"{what} is as small as trim={trim:g} allows, so the estimate is on the edge of the "
            "range searched. Try a smaller trim, and test linearity."
        )
    )


def read_thresholds(thresholds: Any) -> Floats:
    """Known thresholds."""
    values = np.atleast_1d(check_array("thresholds", thresholds))
    if values.ndim > 1 or len(values) >= MAX_REGIMES or (np.diff(values) <= 0).any():
        raise OptionError(
            f"thresholds must be fewer than {MAX_REGIMES} numbers in rising order, each once; "
            f"got {thresholds!r}."
        )
    return values


def read_regime_lags(regime_lags: Any) -> list[list[int] | None]:
    """The lags of each regime; None stands for those of the model."""
    listed = isinstance(regime_lags, Iterable) and not isinstance(regime_lags, str | Mapping)
    entries = list(regime_lags) if listed else []
    if not 1 <= len(entries) <= MAX_REGIMES:
        raise OptionError(
            "regime_lags must be a list with an order or a list of lags for each regime, as in "
            + remedy("list of lags", "[2, [1, 3]]")
            + f"; got {regime_lags!r}."
        )
    return [None if own is None else list(check_lags("regime_lags", own)) for own in entries]


def lags_by_regime(
    regime_lags: Sequence[Sequence[int] | None] | None, lags: Sequence[int]
) -> tuple[list[Sequence[int]], list[int]]:
    """Each regime's lags, and those of any. Without `regime_lags` one entry stands for all."""
    own = [lags if each is None else each for each in regime_lags or [None]]
    return own, sorted({lag for each in own for lag in each})


def terms_by_regime(regressors: Regressors, own: Sequence[Sequence[int]]) -> Bools:
    """(regimes, regressors): the terms of regimes of one series that have these lags."""
    used = np.ones((len(own), len(regressors.terms)), np.bool_)
    used[:, regressors.lag_columns] = [[lag in each for lag in regressors.lags] for each in own]
    return used


def read_count(
    name: str, value: Any, default: int, implied: Mapping[str, int], allowed: range
) -> int | None:
    """A number of regimes or transitions, which other arguments may imply; None for "auto"."""
    count = None if is_auto(value) else check_integer(name, value, allowed[0], allowed[-1])
    counts = {*implied.values(), *([] if count == default and implied else [count])}
    if len(counts) > 1:
        found = " and ".join(f"{other} is for {size}" for other, size in implied.items())
        raise OptionError(f"The numbers of {name[2:]} differ: {name} is {value!r}, {found}.")
    for other, size in implied.items():
        check_integer(f"The number of {name[2:]} in {other}", size, allowed[0], allowed[-1])
    return counts.pop()
