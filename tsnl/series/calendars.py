"""Dates from another source: finding them among a series' own, and filling in those between."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Ints
from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError
from tsnl.series.dates import as_dates, check_index, future_index, in_zone_of, past_index, span

_MOST_ROWS = 1_000_000
_PERIODS = {1: "M", 3: "Q", 12: "Y"}


def find_dates(calendar: pd.Index, dates: pd.Index) -> Ints:
    """The place of each of `dates` in a rising `calendar`, or -1.

    Any day of a month, quarter or year stands for it, since sources differ on which to write.
    """
    if dates.dtype != calendar.dtype or dates.dtype.kind != "i":
        codes, distinct = pd.factorize(dates)
        calendar, distinct = _comparable(calendar, distinct)
        # Decimal years are rounded.
        near = {"method": "nearest", "tolerance": 1e-3} if calendar.dtype.kind == "f" else {}
        return np.asarray(calendar.get_indexer(distinct, **near)[codes])
    return np.asarray(calendar.get_indexer(dates))


def completed(dates: pd.Index, before: int = 0, after: int = 0) -> pd.Index:
    """Rising `dates` with the periods absent between them, and so many more at each end."""
    try:
        index = check_index(dates, "the dates")
    except DataError:
        index = check_index(_filled(dates), "the dates of the forecasts")
    parts = [past_index(index, before)] * bool(before) + [index]
    parts += [future_index(index, after)] if after else []
    return parts[0].append(parts[1:])


def _comparable(calendar: pd.Index, dates: pd.Index) -> tuple[pd.Index, pd.Index]:
    if isinstance(calendar, pd.DatetimeIndex) and (freq := _PERIODS.get(_months_apart(calendar))):
        calendar = calendar.tz_localize(None).to_period(freq)
    dated = isinstance(dates, pd.DatetimeIndex | pd.PeriodIndex)
    if isinstance(calendar, pd.PeriodIndex):
        if isinstance(dates, pd.DatetimeIndex):
            return calendar, dates.tz_localize(None).to_period(calendar.freq)
        if not dated and calendar.freqstr.startswith("Y"):
            return pd.Index(calendar.year), dates
        if dates.dtype == calendar.dtype:
            return calendar, dates
    elif isinstance(calendar, pd.DatetimeIndex):
        if dated and as_dates(dates).tz is None:
            with suppress(ValueError):  # An hour that the clocks repeat has no one moment.
                return calendar, as_dates(dates).tz_localize(calendar.tz)
        elif dated:
            zoned = calendar.tz is not None
            return calendar, in_zone_of(calendar, dates) if zoned else dates.tz_localize(None)
    elif not dated:
        return calendar, dates
    raise DataError(
        f"The dates of the forecasts ({span(dates)}) are of another kind or frequency than those "
        f"of the outcomes ({span(calendar)}). Give both the same kind."
    )


def _months_apart(dates: pd.DatetimeIndex) -> int:
    """The step in months, of dates that have a month each; otherwise 0."""
    strides = np.diff(12 * dates.year.to_numpy(np.int64) + dates.month.to_numpy())
    days = np.diff(dates.tz_localize(None).normalize().to_numpy()) / np.timedelta64(1, "D")
    weekly = len(days) > 1 and not (days % 7).any()
    monthly = len(days) and strides.min() > 0 and days.min() >= 25 and not weekly
    return int(np.gcd.reduce(strides)) if monthly else 0


def _filled(dates: pd.Index) -> pd.Index:
    """The longest even step that passes through all `dates`."""
    if isinstance(dates, pd.PeriodIndex):
        return pd.PeriodIndex.from_ordinals(_through(dates.asi8), freq=dates.freq)
    if not isinstance(dates, pd.DatetimeIndex):
        return pd.Index(_through(dates.to_numpy())) if dates.dtype.kind == "i" else dates
    if _months_apart(dates):
        months = dates.tz_localize(None).to_period("M")
        absent = _filled(months).difference(months)
        days = absent.to_timestamp(how="end" if dates[-1].day > 27 else "start").normalize()
        return dates.union(days.tz_localize(dates.tz).as_unit(dates.unit))
    # Days keep to the clock when it changes, and hours do not.
    clock = dates.tz_localize(None)
    if not clock.is_normalized:
        even = pd.DatetimeIndex(_through(dates.asi8).view(f"M8[{dates.unit}]"))
        return even if dates.tz is None else even.tz_localize("UTC").tz_convert(dates.tz)
    days = pd.DatetimeIndex(_through(clock.asi8).view(f"M8[{dates.unit}]"))
    if clock.day_of_week.max() < 5 and clock.day_of_week.nunique() > 1:
        days = days[days.day_of_week < 5]
    return days.tz_localize(dates.tz)


def _through(ticks: Any) -> Any:
    step = np.gcd.reduce(np.diff(ticks))
    rows = int((ticks[-1] - ticks[0]) // step) + 1
    check_limit("The periods between the dates", rows, _MOST_ROWS, "Give the data too.")
    return ticks[0] + step * np.arange(rows)
