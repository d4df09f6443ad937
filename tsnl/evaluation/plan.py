"""The checked arguments of a backtest, and the slices of data that each origin may see."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_array, check_choice, check_integer, check_number, check_seed
from tsnl.base.errors import DataError, OptionError, TsnlWarning, warn
from tsnl.base.messages import remedy
from tsnl.base.serialization import Saved
from tsnl.base.summary import label
from tsnl.series.coercion import as_table, to_pandas
from tsnl.series.dates import locate, span
from tsnl.series.deterministic import seasonal_period
from tsnl.series.sample import read_sample
from tsnl.series.transforms import Transform, check_transform


@dataclass(frozen=True, eq=False)
class Columns(Saved, saved_as="Columns"):
    """Columns of numbers with their labels."""

    values: Floats
    index: pd.Index
    names: tuple[str, ...]
    frame: bool  # Whether the user's functions get a frame rather than a series.

    def rows(self, first: int, end: int | None = None) -> "Columns":
        """The rows from `first` up to `end`."""
        return replace(self, values=self.values[first:end], index=self.index[first:end])

    def column(self, position: int) -> "Columns":
        """One column, as a series."""
        kept = slice(position, position + 1)
        return Columns(self.values[:, kept], self.index, self.names[kept], False)

    def to_pandas(self) -> Any:
        """A copy, which a user's function is free to change."""
        if self.frame:
            return pd.DataFrame(self.values, self.index, list(self.names), copy=True)
        return pd.Series(self.values[:, 0], self.index, name=self.names[0], copy=True)


class Known(NamedTuple):
    """All that a forecast may use. Its only values from after the origin are `future_exog`."""

    raw: Columns
    endog: Columns  # Transformed.
    exog: Columns | None
    future_exog: Columns | None
    dates: pd.Index  # The periods to forecast.


@dataclass(frozen=True, eq=False)
class BacktestPlan(Saved, saved_as="BacktestPlan"):
    """The design of a backtest. An origin is given by its `end`: the count of rows up to it."""

    raw: Columns
    endog: Columns
    exog: Columns | None
    start: int  # The first row forecast.
    steps: int
    window: int | None
    refit: int  # 0 for a single fit.
    transform: Transform | None
    point: str
    levels: tuple[float, ...]
    period: int
    seed: int
    grid: int = 0  # Further quantiles that are kept, from which distributions can be combined.

    @property
    def ends(self) -> range:
        """The origins."""
        return range(self.start, len(self.raw.index))

    @property
    def lost(self) -> int:
        """The leading rows that the transformation uses up."""
        return len(self.raw.index) - len(self.endog.index)

    @property
    def origins(self) -> pd.Index:
        """The last period known at each origin."""
        return self.raw.index[self.ends.start - 1 : self.ends.stop - 1].rename("origin")

    @property
    def probabilities(self) -> Floats:
        """The quantiles that are kept: the median, and the ends of each level's interval."""
        tails = [(1 + side * level) / 2 for level in self.levels for side in (-1, 1)]
        return np.unique(np.round([0.5, *tails] if tails else [], 12))

    def first_row(self, end: int) -> int:
        """Where the training data of an origin begin."""
        return 0 if self.window is None else end - self.window

    def known(self, first: int, end: int, column: int | None) -> Known:
        """The rows from `first` to an origin, of one column or of all."""
        raw, endog = self.raw.rows(first, end), self.endog.rows(first, end - self.lost)
        if column is not None:
            raw, endog = raw.column(column), endog.column(column)
        dates = self.raw.index[end : end + self.steps]
        if self.exog is None:
            return Known(raw, endog, None, None, dates)
        past = self.exog.rows(first + self.lost, end)
        return Known(raw, endog, past, self.exog.rows(end, end + self.steps), dates)


def read_plan(
    data: Any,
    exog: Any,
    transform: Any,
    *,
    start: Any,
    steps: Any,
    window: Any,
    refit: Any,
    point: Any,
    levels: Any,
    period: Any,
    rng: Any,
) -> BacktestPlan:
    """Check the arguments of `backtest`."""
    raw, outside = _read_data(data, exog)
    endog = raw
    if transform is not None:
        # Each transformed value depends on its own row and earlier ones, so none looks ahead.
        table = as_table(check_transform(transform)(raw.to_pandas()), "the data", "y")
        endog = replace(raw, values=table.values, index=raw.index[-len(table.values) :])
    fewest = len(raw.index) - len(endog.index) + 2
    ends = _read_start(raw.index, start, fewest)
    steps = check_integer("steps", steps)
    if steps > len(ends):
        raise OptionError(
            f"steps={steps} is longer than the {len(ends)} periods from start on "
            f"({span(raw.index[ends.start :])}), so no forecast that far ahead could be scored. "
            "Use fewer steps, or an earlier start."
        )
    if window is not None and (window := check_integer("window", window, fewest)) > ends.start:
        raise OptionError(
            f"window={window} is longer than the {ends.start} rows before start. "
            "Use a shorter window, or a later start."
        )
    flag = isinstance(refit, bool | np.bool_)
    return BacktestPlan(
        raw,
        endog,
        outside,
        ends.start,
        steps,
        window,
        int(refit) if flag else check_integer("refit, unless it is False,", refit),
        transform,
        check_choice("point", point, ("mean", "median", "skeleton")),
        _read_levels(levels),
        seasonal_period(raw.index) if period is None else check_integer("period", period),
        check_seed(rng),
    )


def _read_data(data: Any, exog: Any) -> tuple[Columns, Columns | None]:
    sample = read_sample(data, exog)
    raw = Columns(sample.values, sample.index, sample.names, _is_2d(to_pandas(data, "the data")))
    if exog is None:
        return raw, None
    return raw, Columns(sample.exog, raw.index, sample.exog_names, _is_2d(to_pandas(exog, "exog")))


def _is_2d(data: Any) -> bool:
    return np.ndim(data) == 2


def _read_start(index: pd.Index, start: Any, fewest: int) -> range:
    row = locate(index, start, "start")
    if row >= len(index):
        raise OptionError(
            f"start={start!r} lies after the data, which run from {span(index)}. "
            "It is the first period to forecast."
            + remedy(
                "write a year as text",
                " Among dates, a whole number is a position; write a year as text.",
            )
        )
    if row < fewest:
        if len(index) <= fewest:
            raise DataError(f"There are too few rows for a backtest: the data have {len(index)}.")
        raise OptionError(
            f"start={start!r} leaves too few rows to fit. It is the first period to forecast, "
            f"and must be {label(index[fewest])} or later."
        )
    dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    if dated and isinstance(start, Real) and index[0].year <= start <= index[-1].year:
        warn(
            TsnlWarning(
                f"start={start!r} is read as a position, {label(index[row])}. "
                f"For the year, write start='{start:.0f}'."
            )
        )
    return range(row, len(index))


def _read_levels(levels: Any) -> tuple[float, ...]:
    listed = check_array("levels", () if levels is None else levels).ravel().tolist()
    return tuple(sorted({check_number("Each of levels", level, 0, 1) for level in listed}))
