"""Checked data with lags and deterministic terms: the input of every model and linearity test."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import compress
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.checks import (
    MAX_LAG,
    Lags,
    check_choice,
    check_integer,
    check_lags,
    check_limit,
    is_auto,
)
from tsnl.base.errors import DataError, EstimationWarning, OptionError, listed, warn
from tsnl.base.messages import remedy, use_model
from tsnl.regression.least_squares import least_squares
from tsnl.series.deterministic import read_deterministic
from tsnl.series.labels import Labels
from tsnl.series.observations import Observations
from tsnl.series.regressors import Reads, Regressors, name_regressors
from tsnl.series.sample import Sample, read_sample

RowsNeeded = Callable[[int], int]  # From the longest lag to the fewest rows that can be fitted.

DEFAULT_MAXLAGS = 12
MAX_SERIES = 12_000
_SERIES_AT_ONCE = 500
_FEWEST_LEFT = 5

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
    """The arguments that all models share, and the regressors and rows that follow from them.

    `owner` names the model or test in errors, and `system` says whether it takes several series;
    None leaves that to the data.
    """

    def __init__(
        self,
        owner: str,
        endog: Any,
        lags: Lags,
        *,
        system: bool | None = False,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.hold_back = None if hold_back is None else check_integer("hold_back", hold_back, 0)
        drop = check_choice("missing", missing, ("raise", "drop")) == "drop"
        given = isinstance(endog, Sample)
        self.sample: Sample = (
            endog if given else read_sample(endog, exog, drop, self.hold_back or 0)
        )
        several = len(self.sample.names) > 1
        self.labels = Labels(self.sample.names, several if system is None else system)
        if isinstance(lags, str) and not is_auto(lags):
            raise OptionError(f"lags must be an order, a list of lags or 'auto'; got {lags!r}.")
        self.lags = None if is_auto(lags) else check_lags("lags", lags)
        self.deterministic = read_deterministic(trend, seasonal, self.sample.index)
        self.maxlags = None if maxlags is None else check_integer("maxlags", maxlags, 1, MAX_LAG)
        self._check_series(owner)

    @property
    def options(self) -> dict[str, Any]:
        """The arguments other than data, as values that can be saved."""
        return {
            "lags": "auto" if self.lags is None else list(self.lags),
            "trend": self.deterministic.trend,
            "seasonal": self.deterministic.period or False,
            "hold_back": self.hold_back,
            "maxlags": self.maxlags,
        } | ({"missing": "drop"} if self.sample.drop_missing else {})

    def regressors(self, lags: Sequence[int], exog_lags: Sequence[int] = (0,)) -> Regressors:
        """The deterministic terms, `lags` of each series, and the user's regressors."""
        sample = self.sample
        exog = [(column, lag) for lag in exog_lags for column in range(sample.n_regressors)]
        return name_regressors(self.deterministic, sample.names, lags, sample.exog_names, exog)

    def observations(self, first: int, reads: Reads) -> Observations:
        """The rows from `first` on that a model with these `reads` can use."""
        rows = Observations(self.sample, self.deterministic, first, reads)
        if len(rows) < min(_FEWEST_LEFT, len(self.sample) - first):
            raise DataError(
                f"There are too few rows: missing values and zero weights leave {len(rows)} of "
                f"{len(self.sample) - first:,}. Use fewer lags, or more of the data."
            )
        return rows

    def forgiven(self, regressors: Regressors, first: int) -> Bools:
        """The terms that `forgiving_idle_exog` leaves out of a fit on the rows from `first`."""
        if not _forgiving.get():
            return np.zeros(len(regressors.terms), np.bool_)
        idle = regressors.idle(self.observations(first, regressors.reads).state)
        if idle.any():
            names = listed(compress(regressors.terms, idle))
            warn(EstimationWarning(f"Left out, having no variation of their own yet: {names}."))
        return idle

    @property
    def n_fixed_terms(self) -> int:
        """The deterministic terms and the user's regressors."""
        return len(self.deterministic.terms) + self.sample.n_regressors

    def first_row(self, order: int, rows_needed: RowsNeeded) -> int:
        """The first row to fit with lags up to `order`, if enough rows follow it."""
        length, first = len(self.sample), order if self.hold_back is None else self.hold_back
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
        advice = (
            "No lag is feasible." if largest is None else f"The largest feasible lag is {largest}."
        )
        needed = order + rows_needed(order)
        raise DataError(f"{short} this model needs {needed:,} with lags up to {order}. {advice}")

    def longest_candidate(self, rows_needed: RowsNeeded) -> int:
        """`maxlags`; by default 12, or as many as leave three times the rows needed."""
        if self.maxlags is not None:
            return self.maxlags
        longest = (
            DEFAULT_MAXLAGS if self.hold_back is None else min(DEFAULT_MAXLAGS, self.hold_back)
        )
        length = len(self.sample)
        return next(
            (lag for lag in range(longest, 1, -1) if length - lag >= 3 * rows_needed(lag)), 1
        )

    def _check_series(self, owner: str) -> None:
        values, names = self.sample.observed, self.sample.names
        if len(names) > 1 and not self.labels.system:
            raise DataError(
                f"{owner} takes one series, and the data have {len(names)} columns. "
                + remedy("pick a column", "Pick one")
                + ", or use "
                + use_model("SubsetVAR")
                + " or "
                + use_model("PartitionedVAR")
                + "."
            )
        advice = f"The data have {len(values):,} rows; if time runs along them, transpose the data."
        check_limit("The series", len(names), MAX_SERIES, advice)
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
        if len(names) > 1 and not self.sample.drawn:
            _check_distinct(values, names)


def read_exog_lags(value: Any, n_columns: int) -> tuple[int, ...]:
    """The lags of `exog`: 0 up to an order, or those listed."""
    if np.ndim(value):
        lags = tuple(sorted(check_integer("Each of exog_lags", lag, 0, MAX_LAG) for lag in value))
    else:
        lags = tuple(range(check_integer("exog_lags", value, 0, MAX_LAG) + 1))
    if not lags or len(set(lags)) < len(lags):
        raise OptionError(f"exog_lags must name at least one lag, and none twice; got {value!r}.")
    if lags != (0,) and not n_columns:
        raise OptionError("exog_lags was given without exog. Pass exog too, or leave it out.")
    return lags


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
