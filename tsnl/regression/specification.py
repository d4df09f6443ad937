"""Checked data with lags and deterministic terms: the input of every model and linearity test."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import compress
from typing import Any, ClassVar

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.checks import MAX_LAG, Lags, check_integer, check_lags, check_limit, is_auto
from tsnl.base.errors import DataError, EstimationWarning, OptionError, listed, warn
from tsnl.regression.least_squares import least_squares
from tsnl.series.deterministic import read_deterministic
from tsnl.series.labels import Labels
from tsnl.series.regressors import Regressors, State, name_regressors, sample_state
from tsnl.series.sample import Sample, read_sample

RowsNeeded = Callable[[int], int]  # From the longest lag to the fewest rows that can be fitted.

DEFAULT_MAXLAGS = 12
MAX_SERIES = 12_000
_SERIES_AT_ONCE = 500

_forgiving: ContextVar[bool] = ContextVar("forgiving_idle_exog", default=False)


@contextmanager
def forgiving_idle_exog() -> Iterator[None]:
    """Let fits leave out, with a warning, columns of `exog` that their rows cannot estimate.

    On a whole sample such a column is a mistake. On a part, it is a dummy whose time has not come.
    """
    token = _forgiving.set(True)
    try:
        yield
    finally:
        _forgiving.reset(token)


class Specification:
    """The arguments that all models share, and the regressors and rows that follow from them."""

    _system: ClassVar[bool] = False

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
    ) -> None:
        self._sample = endog if isinstance(endog, Sample) else read_sample(endog, exog)
        self._labels = Labels(self._sample.names, self._system)
        if isinstance(lags, str) and not is_auto(lags):
            raise OptionError(f"lags must be an order, a list of lags or 'auto'; got {lags!r}.")
        self._lags = None if is_auto(lags) else check_lags("lags", lags)
        self._deterministic = read_deterministic(trend, seasonal, self._sample.index)
        self._hold_back = None if hold_back is None else check_integer("hold_back", hold_back, 0)
        self._maxlags = None if maxlags is None else check_integer("maxlags", maxlags, 1, MAX_LAG)
        self._check_series()

    def _regressors(self, lags: Sequence[int], exog_lags: Sequence[int] = (0,)) -> Regressors:
        """The deterministic terms, `lags` of each series, and the user's regressors."""
        sample = self._sample
        exog = [(column, lag) for lag in exog_lags for column in range(sample.n_regressors)]
        return name_regressors(self._deterministic, sample.names, lags, sample.exog_names, exog)

    def _state(self, first: int) -> State:
        """The past of each row from `first` on."""
        return sample_state(self._sample, self._deterministic, first)

    def _forgiven(self, regressors: Regressors, first: int) -> Bools:
        """The terms that `forgiving_idle_exog` leaves out of a fit on the rows from `first`."""
        if not _forgiving.get():
            return np.zeros(len(regressors.terms), np.bool_)
        idle = regressors.idle(self._state(first))
        if idle.any():
            names = listed(compress(regressors.terms, idle))
            warn(EstimationWarning(f"Left out, having no variation of their own yet: {names}."))
        return idle

    @property
    def _n_fixed_terms(self) -> int:
        """The deterministic terms and the user's regressors."""
        return len(self._deterministic.terms) + self._sample.n_regressors

    def _first_row(self, order: int, rows_needed: RowsNeeded) -> int:
        """The first row to fit with lags up to `order`, if enough rows follow it."""
        length, first = len(self._sample), order if self._hold_back is None else self._hold_back
        if first < order:
            raise OptionError(f"hold_back must be at least the longest lag, {order}; got {first}.")
        if length - first >= rows_needed(order):
            return first
        short = f"There are too few rows: the data have {length:,}, and"
        if length - order >= rows_needed(order):
            most = length - rows_needed(order)
            raise DataError(f"{short} hold_back={first} leaves too few. It can be at most {most}.")
        feasible = (
            lag for lag in range(min(order, length), 0, -1) if length - lag >= rows_needed(lag)
        )
        largest = next(feasible, None)
        remedy = (
            "No lag is feasible." if largest is None else f"The largest feasible lag is {largest}."
        )
        needed = order + rows_needed(order)
        raise DataError(f"{short} this model needs {needed:,} with lags up to {order}. {remedy}")

    def _longest_candidate(self, rows_needed: RowsNeeded) -> int:
        """`maxlags`; by default 12, or as many as leave three times the rows needed."""
        if self._maxlags is not None:
            return self._maxlags
        longest = (
            DEFAULT_MAXLAGS if self._hold_back is None else min(DEFAULT_MAXLAGS, self._hold_back)
        )
        length = len(self._sample)
        return next(
            (lag for lag in range(longest, 1, -1) if length - lag >= 3 * rows_needed(lag)), 1
        )

    def _check_series(self) -> None:
        values, names = self._sample.values, self._sample.names
        if len(names) > 1 and not self._system:
            raise DataError(
                f"{type(self).__name__} takes one series, and the data have {len(names)} columns. "
                "Pick one, or use SubsetVAR or PartitionedVAR."
            )
        remedy = f"The data have {len(values):,} rows; if time runs along them, transpose the data."
        check_limit("The series", len(names), MAX_SERIES, remedy)
        if len(values) < 3:
            raise DataError(
                f"There are too few rows: the data have {len(values)}. No lag is feasible."
            )
        for name, spread in zip(names, np.ptp(values, axis=0), strict=True):
            if spread < 1e-100:
                fault = (
                    "varies too little to square. Change its units"
                    if spread
                    else "is constant. Drop it"
                )
                raise DataError(f"The series {name!r} {fault}.")
        # Resampled errors repeat rows, which alone can make the series of a wide panel collinear.
        if len(names) > 1 and not self._sample.drawn:
            _check_distinct(values, names)


def _check_distinct(values: Any, names: Sequence[str]) -> None:
    """Refuse series that are combinations of others; with few rows, only copies can be told."""
    centred = values - values.mean(axis=0)
    unit = centred / np.linalg.norm(centred, axis=0)
    for start in range(0, len(names), _SERIES_AT_ONCE):
        likeness = np.abs(unit[:, start : start + _SERIES_AT_ONCE].T @ unit[:, start:])
        for first, second in start + np.argwhere(np.triu(likeness > 1 - 1e-14, 1))[:1]:
            raise DataError(
                f"The series {names[first]!r} and {names[second]!r} are collinear: one duplicates "
                "the other, up to its units. Drop one of them."
            )
    if len(values) > len(names) + 1:
        design = np.column_stack([np.ones(len(values)), values])
        least_squares(design, design[:, 0], ["const", *names], " among the series")
