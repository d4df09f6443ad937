"""The index that suits a run of dates."""

import numpy as np
import pandas as pd

from tsnl.io.rows import Array

_PERIODS = {1: "M", 3: "Q", 12: "Y"}
FREQUENCIES = ("annual", "half-yearly", "quarterly", "monthly", "weekly", "daily")


def months_apart(stamps: Array) -> int | None:
    """The step in months, if the dates all mark the same point of a month, quarter or year."""
    if len(stamps) < 2 or abs(stamps[1] - stamps[0]) < np.timedelta64(20, "D"):
        return None
    days, months = stamps.astype("M8[D]"), stamps.astype("M8[M]")
    from_start = (days - months).astype(int)
    to_end = (months + np.timedelta64(1, "M") - days).astype(int)
    # The slack admits the first or last trading day, and the middle of months of any length.
    aligned = from_start.max() <= 4 or to_end.max() <= 5 or np.ptp(from_start) <= 2
    steps = np.diff(np.sort(months).astype(int))
    step = int(steps.min())
    if not aligned or step == 0 or (steps % step).any():
        return None
    return step if step in (1, 3, 6, 12) else None


def index_of(stamps: Array) -> pd.Index:
    """Periods for monthly, quarterly and annual data, and otherwise dates.

    `stamps` rise, and their unit is as fine as the file's spelling.
    """
    unit = np.datetime_data(stamps.dtype)[0]
    dates = pd.DatetimeIndex(stamps.astype("M8[us]"))
    if unit == "Y":
        return dates.to_period("Y")
    if unit == "M" and np.datetime_data(stamps.dtype)[1] == 3:
        return dates.to_period("Q")
    step = months_apart(dates.to_numpy())
    if step in _PERIODS:
        return dates.to_period(_PERIODS[step])
    if unit == "M" and step is None:
        return dates.to_period("M")
    return with_frequency(dates)


def frequency_of(index: pd.Index) -> str | None:
    """Which of `FREQUENCIES` the dates have, if any."""
    if isinstance(index, pd.PeriodIndex):
        return {"Y": "annual", "Q": "quarterly", "M": "monthly"}[index.freqstr[0]]
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return None
    if months_apart(index.to_numpy()) == 6:
        return "half-yearly"
    days = np.median(np.diff(index.to_numpy()) / np.timedelta64(1, "D"))
    return {1.0: "daily", 7.0: "weekly"}.get(float(days))


def with_frequency(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """`dates`, with their `freq` if they are evenly spaced in the calendar."""
    try:
        return pd.DatetimeIndex(dates, freq="infer")
    except ValueError:  # pandas 2 cannot step through dates before 1677.
        return dates
