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

LEVELS = (0.5, 0.8, 0.9, 0.95)
GIVEN = "given"  # The `point` of forecasts that were made elsewhere.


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
    period: int  # 0 until the dates have told it.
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

    @property
    def kept(self) -> Floats:
        """`probabilities`, and then a grid that is even on the normal scale, out to 3."""
        from scipy.special import ndtr

        return np.asarray(np.r_[self.probabilities, ndtr(np.linspace(-3, 3, self.grid))])

    def first_row(self, end: int) -> int:
        """Where the training data of an origin begin."""
        return 0 if self.window is None else max(end - self.window, 0)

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


def read_design(
    steps: Any,
    window: Any,
    refit: Any,
    transform: Any,
    point: Any,
    levels: Any,
    period: Any,
    rng: Any,
) -> BacktestPlan:
    """A plan with no data yet: the arguments of `backtest` that can be checked without them."""
    transform = None if transform is None else check_transform(transform)
    fewest = 2 + (transform.lost_rows if transform else 0)
    flag = isinstance(refit, bool | np.bool_)
    none = Columns(np.empty((0, 0)), pd.Index([]), (), True)
    return BacktestPlan(
        none,
        none,
        None,
        0,
        check_integer("steps", steps),
        None if window is None else check_integer("window", window, fewest),
        int(refit) if flag else check_integer("refit, unless it is False,", refit),
        transform,
        check_choice("point", point, ("mean", "median", "skeleton")),
        _read_levels(levels),
        0 if period is None else check_integer("period", period),
        check_seed(rng),
    )


def with_data(design: BacktestPlan, data: Any, exog: Any) -> BacktestPlan:
    """`design` with checked data. What a missing value means is left to each model."""
    sample, exogenous = read_sample(data, exog, drop_missing=True), None
    raw = Columns(sample.values, sample.index, sample.names, _is_2d(to_pandas(data, "the data")))
    if exog is not None:
        frame = _is_2d(to_pandas(exog, "exog"))
        exogenous = Columns(sample.exog, raw.index, sample.exog_names, frame)
    endog = raw
    if design.transform is not None:
        # Each transformed value depends on its own row and earlier ones, so none looks ahead.
        table = as_table(design.transform(raw.to_pandas()), "the data", "y")
        endog = replace(raw, values=table.values, index=raw.index[-len(table.values) :])
    period = design.period or seasonal_period(raw.index)
    return replace(design, raw=raw, endog=endog, exog=exogenous, period=period)


def with_start(plan: BacktestPlan, start: Any) -> BacktestPlan:
    """`plan` with its first period to forecast, if that leaves room for its steps and window."""
    index = plan.raw.index
    plan = replace(plan, start=first_forecast(index, start, plan.lost + 2))
    if plan.steps > len(plan.ends):
        raise OptionError(
            f"steps={plan.steps} is longer than the {len(plan.ends)} periods from start on "
            f"({span(index[plan.start :])}), so no forecast that far ahead could be scored. "
            "Use fewer steps, or an earlier start."
        )
    if (plan.window or 0) > plan.start:
        raise OptionError(
            f"window={plan.window} is longer than the {plan.start} rows before start. "
            "Use a shorter window, or a later start."
        )
    if np.isnan(plan.raw.values[plan.start :]).all():
        raise DataError(f"Every value from start on ({span(index[plan.start :])}) is missing.")
    return plan


def _is_2d(data: Any) -> bool:
    return np.ndim(data) == 2


def first_forecast(index: pd.Index, start: Any, fewest: int) -> int:
    """The row that `start` stands for, which must have `fewest` before it."""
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
    return row


def _read_levels(levels: Any) -> tuple[float, ...]:
    listed = check_array("levels", () if levels is None else levels).ravel().tolist()
    return tuple(sorted({check_number("Each of levels", level, 0, 1) for level in listed}))
