"""The constant, the trend and the seasonal dummies."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats, Ints
from tsnl.base.checks import MAX_DESIGN_CELLS, MAX_LAG, check_choice, check_integer, check_limit
from tsnl.base.errors import DataError, OptionError
from tsnl.base.messages import remedy
from tsnl.base.serialization import Saved
from tsnl.base.summary import label
from tsnl.series.dates import as_dates, rows_between, same_kind, span

_PERIODS = {"quarter": 4, "month": 12, "weekday": 5, "day": 7, "hour": 24}
_UNDATED_PERIODS = (4, 7, 12, 24)
_DAYS_IN_YEAR = 365.25


@dataclass(frozen=True)
class Deterministic(Saved, saved_as="Deterministic"):
    """Terms that depend on time alone. The trend is 1 in the first row of the fitted data."""

    trend: str = "c"
    period: int = 0  # Seasons in a cycle; 0 for none.
    calendar: str = ""  # Where dates give the season; otherwise the first row is season 1.

    @property
    def terms(self) -> tuple[str, ...]:
        """The names of the columns."""
        trend = [name for code, name in (("c", "const"), ("t", "trend")) if code in self.trend]
        return (*trend, *(f"s({season + 1},{self.period})" for season in self._seasons))

    @property
    def _seasons(self) -> range:
        return range("c" in self.trend, self.period)

    @property
    def counts_rows(self) -> bool:
        """Whether a term depends on the rows since the start, rather than on the calendar."""
        return "t" in self.trend or bool(self.period and not self.calendar)

    def rows_before(self, index: pd.Index, fitted: pd.Index, dated: bool) -> int:
        """The rows from the start of `fitted` to that of new data, if these terms count them."""
        if "t" not in self.trend and not self.period:
            return 0
        if not same_kind(fitted, index) or not (dated or fitted[:2].equals(pd.RangeIndex(2))):
            raise DataError(
                f"The new data ({span(index)}) cannot be placed on the dates of the fitted data "
                f"({span(fitted)}), which a trend or a season needs. Give both the same kind of "
                "index, or use " + remedy("call", "append", "append") + "."
            )
        if self.calendar and not _same_clock(index, fitted):
            raise DataError(
                f"The seasons were fitted in the time zone {fitted.tz}, and the new data are in "
                f"{index.tz}. Convert them with data.tz_convert."
            )
        return rows_between(fitted, index) if self.counts_rows else 0

    def values(self, index: pd.Index, clock: int) -> Floats:
        """The terms for the rows `index`, which have `clock` fitted rows before them."""
        shape = (len(index), len(self.terms))
        check_limit("Rows x seasons", math.prod(shape), MAX_DESIGN_CELLS, "Use fewer seasons.")
        values = np.ones(shape)
        if "t" in self.trend:
            values[:, int("c" in self.trend)] = clock + np.arange(1, len(index) + 1)
        if self.period:
            if self.calendar:
                season = _season(index, self.calendar)
            else:
                season = (clock + np.arange(len(index))) % self.period
            values[:, -len(self._seasons) :] = season[:, None] == np.array(self._seasons)
        return values


def read_deterministic(trend: str, seasonal: Any, index: pd.Index) -> Deterministic:
    """Check `trend` and `seasonal`, and find the seasons of `index`."""
    trend = check_choice("trend", trend, ("n", "c", "t", "ct"))
    if not isinstance(seasonal, bool | np.bool_):
        period, calendar = check_integer("seasonal", seasonal, 2, MAX_LAG), _calendar(index)
        return Deterministic(trend, period, calendar if _PERIODS.get(calendar) == period else "")
    if not seasonal:
        return Deterministic(trend)
    calendar = _calendar(index)
    if not calendar:
        raise OptionError(
            "seasonal=True needs quarterly, monthly, daily or hourly dates. "
            "Give the number of seasons instead, as in seasonal=4."
        )
    return Deterministic(trend, _PERIODS[calendar], calendar)


def seasonal_period(index: pd.Index) -> int:
    """The number of seasons that the dates imply; 1 if they imply none."""
    return _PERIODS.get(_calendar(index), 1)


def candidate_periods(index: pd.Index, cycles: float = 3) -> list[int]:
    """The seasons of a year, a week or a day that `index` may have, and spans `cycles` times."""
    periods = list(_UNDATED_PERIODS)
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        # Counted as periods, days reach beyond the 292 years of older pandas' time spans.
        dated = isinstance(index, pd.DatetimeIndex)
        days = (
            index.tz_localize(None).to_period("D") if dated else index.asfreq("D", "start")
        ).asi8
        per_day = int(np.median(np.unique(days, return_counts=True)[1]))
        if np.median(np.diff(days)) >= 6:
            periods = [round(_DAYS_IN_YEAR * (len(days) - 1) / int(days[-1] - days[0]))]
        elif per_day > 1:
            periods = [per_day, per_day * index.day_of_week.nunique()]
        else:
            periods = [seasonal_period(index)]
    return [period for period in periods if 1 < period <= min(len(index) / cycles, 400)]


def _calendar(index: pd.Index) -> str:
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or len(index) < 2:
        return ""
    dates = as_dates(index[:200])
    hours = float(np.median((dates[1:] - dates[:-1]) / pd.Timedelta(hours=1)))
    if hours == 1:
        return "hour" if len(set(dates.hour)) == 24 else ""
    if hours == 24:
        return {(0, 1, 2, 3, 4): "weekday", (0, 1, 2, 3, 4, 5, 6): "day"}.get(
            tuple(np.unique(index.day_of_week).tolist()), ""
        )
    days = hours / 24
    return "month" if 29 <= days <= 32 else "quarter" if 88 <= days <= 93 else ""


def _season(index: pd.Index, calendar: str) -> Ints:
    if calendar in ("quarter", "month"):
        return np.asarray(getattr(index, calendar), np.int64) - 1
    season = np.asarray(index.hour if calendar == "hour" else index.day_of_week, np.int64)
    for date in index[season >= _PERIODS[calendar]][:1]:
        raise DataError(
            f"The seasons are Monday to Friday, and {label(date)} is on a weekend. Drop such rows."
        )
    return season


def _same_clock(index: pd.Index, fitted: pd.Index) -> bool:
    if getattr(index, "tz", None) is None:
        return True
    return bool(index.tz_convert(fitted.tz).tz_localize(None).equals(index.tz_localize(None)))
