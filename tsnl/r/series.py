"""Series and their dates, between pandas and the plain lists of the R package.

Time crosses as numbers with a clock, whose kind says what they count: `periods` since the year
0, seconds since 1970 for `dates` and `instants`, or just `numbers` and `rows`.
"""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.r.wire import WithAttributes
from tsnl.series.dates import future_index

_FREQUENCIES = {"Y-DEC": 1, "Q-DEC": 4, "M": 12}
_EPOCH_YEAR = 1970


def is_series(value: Any) -> bool:
    """Whether `value` is what the R package makes of a series."""
    return isinstance(value, dict) and "series_values" in value


def read_series(series: dict[str, Any], like: pd.Index | None = None) -> Any:
    """A series from R as a pandas object. With no dates it gets those of `like`, or 1, 2, ..."""
    values, names = series["series_values"], series["names"]
    if series["time"] is not None:
        index = read_time(series, like)
    elif like is not None and len(like) == len(values):
        index = like
    else:
        index = pd.RangeIndex(1, len(values) + 1)
    if values.shape[1] == 1:
        return pd.Series(values[:, 0], index, name=names and names[0])
    return pd.DataFrame(values, index, names)


def read_later(series: Any, index: pd.Index, steps: int | None = None) -> Any:
    """A series whose rows, if they have no dates, are up to `steps` periods after `index`.

    Anything else, such as a number that holds at every step, stays as it is.
    """
    if not is_series(series):
        return series
    rows = len(series["series_values"])
    if series["time"] is not None:
        return read_series(series, index)
    if not rows or (steps is not None and rows > steps):
        return series["series_values"]  # The core refuses it, with the rows that it needs.
    return read_series(series, future_index(index, rows))


def read_time(timed: dict[str, Any], like: pd.Index | None = None) -> pd.Index:
    """The index that the `time` and `clock` of `timed` stand for, of the type of `like`."""
    time, clock = timed["time"], timed["clock"]
    if clock["kind"] == "periods":
        frequency = clock["frequency"]
        ordinals = np.where(np.isnan(time), -(2.0**63), time - _EPOCH_YEAR * frequency)
        name = next(name for name, count in _FREQUENCIES.items() if count == frequency)
        return pd.PeriodIndex.from_ordinals(ordinals.astype(np.int64), freq=name)
    if clock["kind"] not in ("dates", "instants"):
        return pd.Index(time.astype(np.int64) if (time == np.round(time)).all() else time)
    ticks = np.where(np.isnan(time), -(2.0**63), np.round(time * 1e6))
    dates = pd.DatetimeIndex(ticks.astype(np.int64).view("M8[us]"))
    if isinstance(like, pd.PeriodIndex):
        return dates.to_period(like.freq)
    if clock["kind"] == "dates" or (isinstance(like, pd.DatetimeIndex) and like.tz is None):
        return dates
    return dates.tz_localize("UTC").tz_convert(like.tz if like is not None else clock["zone"])


def clock_of(index: pd.Index) -> dict[str, Any]:
    """How R is to read the times of `index`."""
    if isinstance(index, pd.PeriodIndex):
        if index.freqstr in _FREQUENCIES:
            return {"kind": "periods", "frequency": _FREQUENCIES[index.freqstr]}
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return {"kind": "numbers"}
    if index.tz is None and index.is_normalized:
        return {"kind": "dates"}
    return {"kind": "instants", "zone": str(index.tz or "UTC")}


def times(index: pd.Index) -> Any:
    """`index` as the numbers of its clock."""
    if isinstance(index, pd.PeriodIndex):
        if index.freqstr in _FREQUENCIES:
            return index.asi8 + float(_EPOCH_YEAR * _FREQUENCIES[index.freqstr])
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return index.as_unit("us").asi8 / 1e6
    return index.to_numpy(np.float64)


def timed(data: pd.Series | pd.DataFrame) -> dict[str, Any]:
    """Dated values, which R puts in the kind of container that the user's data came in."""
    names = [data.name] if isinstance(data, pd.Series) else data.columns
    values = data.to_numpy().reshape(len(data), len(names))
    labelled = WithAttributes(values, {"dimnames": [None, [str(name) for name in names]]})
    return {"values": labelled, "time": times(data.index)}
