"""The time index: whether it is regular, and how it goes on."""

from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_integer
from tsnl.base.errors import DataError, OptionError
from tsnl.base.messages import remedy
from tsnl.base.summary import label

# The longest closures of the large exchanges since 1945 are shorter than two working weeks.
LONGEST_HOLIDAY = 10

_AS_CONSECUTIVE = (
    "To treat the rows as consecutive, "
    + remedy("ignore dates", "pass data.reset_index(drop=True)")
    + "."
)
_FEWEST_FOR_RHYTHM = 21  # Three weeks of days show which weekdays are open.
_DAY, _ONE_DAY = pd.Timedelta(days=1), np.timedelta64(1, "D")


class _Rhythm(NamedTuple):
    step: Any  # What is added to a label to get the next one.
    gaps: Bools  # Whether something is missing between each label and the next.


class _DaysOfMonth(NamedTuple):
    """A step to the next of a few days in each month. 31 stands for the last day."""

    days: tuple[int, ...]

    def dates(self, first: pd.Timestamp, months: int) -> pd.DatetimeIndex:
        """All such days in this many months, from the month before that of `first`."""
        starts = np.datetime64(first, "M") + np.arange(-1, months).astype("m8[M]")
        days = starts.astype("M8[D]")[:, None] + np.array(self.days, "m8[D]") - _ONE_DAY
        ends = (starts + np.timedelta64(1, "M")).astype("M8[D]") - _ONE_DAY
        return pd.DatetimeIndex(np.minimum(days, ends[:, None]).ravel())

    def after(self, index: pd.DatetimeIndex, steps: int) -> pd.DatetimeIndex:
        """The dates that follow `index`, whose last may have been moved by a holiday."""
        last = index[-1].tz_localize(None)
        days = self.dates(last, steps // len(self.days) + 3)
        start = days.get_indexer([last.normalize()], "nearest")[0] + 1
        dates = (days[start : start + steps] + (last - last.normalize())).as_unit(index.unit)
        return dates.tz_localize(index.tz, True, "shift_forward").rename(index.name)


def as_dates(index: pd.Index) -> pd.Index:
    """`index`, with each period as its first moment."""
    if not isinstance(index, pd.PeriodIndex):
        return index
    try:
        return index.to_timestamp()
    except pd.errors.OutOfBoundsDatetime:  # pandas 2 counts nanoseconds, from 1678 to 2261.
        return pd.DatetimeIndex(index.asfreq("s", "start").asi8.view("M8[s]"), name=index.name)


def span(index: pd.Index) -> str:
    """The first and last label."""
    return f"{label(index[0])} to {label(index[-1])}" if len(index) else "no rows"


def as_time_index(index: pd.Index, what: str) -> pd.Index:
    """`index` as periods, dates or plain numbers."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex | pd.RangeIndex):
        return index
    kind = index.inferred_type
    if kind in ("date", "datetime", "datetime64"):
        return pd.DatetimeIndex(index)
    if kind in ("integer", "floating", "mixed-integer-float", "empty"):
        whole = kind == "integer" and not index.hasnans
        return pd.Index(index.to_numpy("int64" if whole else "float64"), name=index.name)
    raise DataError(
        f"The index of {what} holds {kind} labels, so its order in time cannot be checked. "
        f"Convert it with pandas.to_datetime or pandas.PeriodIndex. " + _AS_CONSECUTIVE
    )


def check_index(index: pd.Index, what: str) -> pd.Index:
    """`index` as a time index, if it rises with no repeat and no gap."""
    index = as_time_index(index, what)
    if len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.step > 0):
        return index
    if index.hasnans:
        row = int(np.argmax(index.isna())) + 1
        raise DataError(f"Row {row} of {what} has no date. Give it one, or drop the row.")
    if not index.is_unique:
        twice = label(index[index.duplicated()][0])
        raise DataError(f"Duplicate date in {what}: {twice} occurs twice. Keep one row for it.")
    if not index.is_monotonic_increasing:
        row = int(np.argmax(index[1:] < index[:-1]))
        raise DataError(
            f"The dates of {what} are out of order: {label(index[row + 1])} follows "
            f"{label(index[row])}. Sort them with " + remedy("sort", "data.sort_index()") + "."
        )
    gaps = _rhythm(index).gaps
    if gaps.any():
        row = int(np.argmax(gaps))
        raise DataError(
            f"There is a gap in {what} between {label(index[row])} and {label(index[row + 1])}. "
            "Fill it, or "
            + remedy("cut the sample", "use the rows on one side of it")
            + ". "
            + _AS_CONSECUTIVE
        )
    return index


def future_index(index: pd.Index, steps: int) -> pd.Index:
    """The `steps` labels after `index`. Future holidays are not known, and count as open days."""
    if _is_daily_periods(index):
        return future_index(index.to_timestamp(), steps).to_period("D")
    step, ahead = _rhythm(index).step, np.arange(1, steps + 1)
    if isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8[-1] + step * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq, name=index.name)
    if not isinstance(index, pd.DatetimeIndex):
        return pd.Index(index[-1] + step * ahead, name=index.name)
    try:
        if isinstance(step, _DaysOfMonth):
            return step.after(index, steps)
        last = index[-1]
        if not (isinstance(step, pd.offsets.BDay) or step.is_on_offset(last)):
            # A holiday moved the last date within its month.
            before, after = step.base.rollback(last), step.base.rollforward(last)
            last = after if after.month == last.month else before
        return pd.date_range(last + step, periods=steps, freq=step, name=index.name)
    except (OverflowError, pd.errors.OutOfBoundsDatetime) as error:
        raise DataError(
            f"{steps:,} steps after {label(index[-1])} is beyond the last date that can be held. "
            "Use fewer steps" + remedy("use periods", ", or use a PeriodIndex") + "."
        ) from error


def past_index(index: pd.Index, steps: int) -> pd.Index:
    """The `steps` labels before `index`, by the same rule."""
    if _is_daily_periods(index):
        return past_index(index.to_timestamp(), steps).to_period("D")
    step, back = _rhythm(index).step, np.arange(-steps, 0)
    if isinstance(index, pd.PeriodIndex):
        return pd.PeriodIndex.from_ordinals(index.asi8[0] + step * back, freq=index.freq)
    if not isinstance(index, pd.DatetimeIndex):
        return pd.Index(index[0] + step * back)
    if isinstance(step, _DaysOfMonth):
        first = index[0].tz_localize(None)
        days = step.dates(first - pd.DateOffset(months=steps), steps + 2)
        return days[days < first - 3 * _DAY][-steps:].as_unit(index.unit).tz_localize(index.tz)
    return pd.DatetimeIndex([index[0] + int(count) * step for count in back]).as_unit(index.unit)


def in_step_with(index: pd.Index, other: pd.Index) -> pd.Index:
    """`other` with the frequency of `index`, if it keeps to that and is too short to show it."""
    dates = isinstance(index, pd.DatetimeIndex) and isinstance(other, pd.DatetimeIndex)
    if dates and other.freq is None and len(other) < _FEWEST_FOR_RHYTHM:
        with suppress(ValueError, TypeError):
            return pd.DatetimeIndex(other, freq=_rhythm(index).step)
    return other


def rows_between(index: pd.Index, other: pd.Index) -> int:
    """How many rows after the start of `index` the start of `other` lies; negative if before."""
    if other[0] < index[0]:
        return -rows_between(other, index)
    row = int(_extend_to(index, other[0]).get_indexer(other[:1])[0])
    if row < 0:
        raise DataError(
            f"{label(other[0])} is not among the dates that run on from {label(index[0])}, so a "
            "trend or a season cannot be carried between the fitted and the new data."
        )
    return row


def locate(index: pd.Index, key: Any, what: str, last: bool = False) -> int:
    """The first row of `key`, in `index` or after it; or its `last` row.

    "1990" stands for all of 1990, and a date between two rows for the later one, or the earlier
    if `last`. A whole number is a label in an index of numbers, and a position among dates.
    """
    dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    if dated and isinstance(key, Real):
        return _position(index, key, what)
    try:
        wanted = _as_date(index, key, "end" if last else "start") if dated else float(key)
        if pd.isna(wanted):
            raise ValueError("it is missing")
        reach = _extend_to(index, wanted)
    except (TypeError, ValueError) as error:
        raise OptionError(
            f"{what} must be a period like {label(index[-1])}; got {key!r}."
        ) from error
    if not reach[0] <= wanted <= reach[-1]:
        raise OptionError(f"{what}={key!r} lies outside the data, which run from {span(index)}.")
    if last and dated:
        return int(np.count_nonzero(reach <= wanted)) - 1
    return int(np.argmax(reach >= wanted))


def _position(index: pd.Index, key: Any, what: str) -> int:
    if not (float(key).is_integer() and key >= -len(index)):
        raise OptionError(
            f"{what} must be a period like {label(index[-1])}, or the position of a row; got {key}."
        )
    row, first, last = check_integer(what, key, -len(index)), index[0].year, index[-1].year
    at_most_monthly = len(index) <= 12 * (last - first + 1)
    if at_most_monthly and max(first, len(index)) <= row <= last + 100:
        raise OptionError(
            f"{what}={row} lies after the data, which run from {span(index)}."
            + remedy(
                "write a year as text",
                f" Among dates, a whole number is a position; write a year as text, as in '{row}'.",
            )
        )
    return row + len(index) if row < 0 else row


def _as_date(index: pd.Index, key: Any, side: str) -> Any:
    """The start or the end of `key`, as a label that compares with those of `index`."""
    if isinstance(index, pd.PeriodIndex):
        if isinstance(key, str | pd.Period):
            return pd.Period(key).asfreq(index.freq, side)
        return pd.Period(key, index.freq)
    if side == "end" and isinstance(key, str) and pd.Timestamp(key).tz is None:
        key = pd.Period(key)
    date = key.to_timestamp(how=side) if isinstance(key, pd.Period) else pd.Timestamp(key)
    return date.tz_localize(index.tz) if date.tz is None else date


def _extend_to(index: pd.Index, last: Any) -> pd.Index:
    """`index`, continued until it reaches `last`, but by no more than a million rows."""
    reach, steps = index, 4
    while reach[-1] < last and steps <= 2**20:
        reach, steps = index.append(future_index(index, steps)), 2 * steps
    return reach


def same_kind(index: pd.Index, other: pd.Index) -> bool:
    """Whether labels of the two can be compared."""
    if isinstance(index, pd.DatetimeIndex):
        return isinstance(other, pd.DatetimeIndex) and (index.tz is None) == (other.tz is None)
    if isinstance(index, pd.PeriodIndex):
        return bool(index.dtype == other.dtype)
    return other.dtype.kind in "iuf"


def in_zone_of(index: pd.Index, other: pd.Index) -> pd.Index:
    """`other`, which is of the same kind, with its moments in the time zone of `index`."""
    return other if getattr(other, "tz", None) is None else other.tz_convert(index.tz)


def _is_daily_periods(index: pd.Index) -> bool:
    return isinstance(index, pd.PeriodIndex) and index.freqstr == "D"


def _rhythm(index: pd.Index) -> _Rhythm:
    if _is_daily_periods(index):
        return _rhythm(index.to_timestamp())
    if isinstance(index, pd.PeriodIndex):
        strides = np.diff(index.asi8)
        # Quarterly data are often labelled by month. One short stride in ten rules that out.
        step = int(np.quantile(strides, 0.1, method="lower")) if (strides != 1).any() else 1
        step = step if len(strides) else index.freq.n
        return _Rhythm(step, strides != step)
    if isinstance(index, pd.DatetimeIndex):
        return _date_rhythm(index)
    if isinstance(index, pd.RangeIndex) or len(index) < 2:
        return _Rhythm(getattr(index, "step", 1), np.zeros(0, bool))
    strides = np.diff(index.to_numpy())
    usual = np.quantile(strides, 0.5, method="lower")
    if index.dtype.kind != "f":
        return _Rhythm(usual, strides != usual)
    # Decimal years are rounded, and months differ in length.
    return _Rhythm(strides.mean(), np.abs(strides / usual - 1) > 0.25)


def _date_rhythm(index: pd.DatetimeIndex) -> _Rhythm:
    if index.freq is not None:
        return _Rhythm(index.freq, np.zeros(0, bool))
    if len(index) < 2:
        raise DataError(
            "One date shows no frequency. Pass more rows"
            + remedy("use periods", ", or use a PeriodIndex")
            + "."
        )
    clock = index.tz_localize(None)
    days = np.diff(clock.to_numpy()) / _DAY.to_numpy()
    usual = float(np.quantile(days, 0.5, method="lower"))
    if usual < 0.75:
        return _intraday_rhythm(index)
    if usual >= 25 and (days != 28).any():
        return _monthly_rhythm(clock)
    whole_days = round(usual)
    if whole_days == 1:
        return _daily_rhythm(clock)
    if (rhythm := _rhythm_within_months(clock, days, usual)) is not None:
        return rhythm
    # A holiday may move a weekly date by a few days.
    slack = 3.5 if whole_days % 7 == 0 else 0.5
    return _Rhythm(pd.DateOffset(days=whole_days), np.abs(days - whole_days) > slack)


def _monthly_rhythm(index: pd.DatetimeIndex) -> _Rhythm:
    strides = np.diff(12 * index.year.to_numpy() + index.month.to_numpy())
    months = max(int(np.quantile(strides, 0.1, method="lower")), 1)
    offsets = pd.offsets
    anchors = offsets.MonthBegin, offsets.MonthEnd, offsets.BMonthBegin, offsets.BMonthEnd
    recent = index[-12:]
    hits = [sum(anchor().is_on_offset(date) for date in recent) for anchor in anchors]
    anchored = 2 * max(hits) > len(recent)
    step = anchors[int(np.argmax(hits))](months) if anchored else pd.DateOffset(months=months)
    return _Rhythm(step, strides != months)


def _rhythm_within_months(index: pd.DatetimeIndex, strides: Floats, usual: float) -> _Rhythm | None:
    """That of dates such as the 1st and the 15th, or every tenth day, if they fit it best."""
    count = round(30.4 / usual)
    if not 2 <= count <= 6 or len(index) <= count or not np.ptp(strides):
        return None
    days = np.where(index.is_month_end & (np.mean(index.day > 29) > 0), 31, index.day)
    common = np.argsort(-np.bincount(days, minlength=32), kind="stable")[:count]
    if np.isin(days, common).mean() < max(0.6, np.mean(strides == usual) if len(index) < 12 else 0):
        return None
    step, plain = _DaysOfMonth(tuple(sorted(common.tolist()))), index.normalize()
    due = step.dates(index[0], (index[-1] - index[0]).days // 28 + 3).unique()
    places = due.get_indexer(plain, "nearest")
    if np.abs((due[places] - plain).days).max() > 3:
        return None
    return _Rhythm(step, np.diff(places) != 1)


def _daily_rhythm(index: pd.DatetimeIndex) -> _Rhythm:
    days = index.to_numpy().astype("datetime64[D]")
    strides = np.diff(days).astype(np.int64)
    counts = np.bincount(index.day_of_week, minlength=7)
    open_days = 2 * counts >= counts.max()
    if len(index) < _FEWEST_FOR_RHYTHM and not counts[5:].any():
        open_days = np.arange(7) < 5
    elif open_days.all() or (strides == 1).all():
        return _Rhythm(pd.DateOffset(days=1), strides != 1)
    weekmask = "".join("1" if is_open else "0" for is_open in open_days)
    closed = np.busday_count(days[:-1], days[1:], weekmask=weekmask) - 1
    step = pd.offsets.BDay() if weekmask == "1111100" else pd.offsets.CDay(weekmask=weekmask)
    return _Rhythm(step, closed > LONGEST_HOLIDAY)


def _intraday_rhythm(index: pd.DatetimeIndex) -> _Rhythm:
    strides = index[1:] - index[:-1]
    usual = strides.sort_values()[(len(strides) - 1) // 2]
    gaps = np.asarray(strides != usual)
    overnight = np.asarray(index[1:].normalize() != index[:-1].normalize())
    if overnight.any() and gaps[overnight].all():  # A market that closes every night.
        gaps = gaps & ~(overnight & (strides <= (LONGEST_HOLIDAY + 5) * _DAY))
    return _Rhythm(pd.tseries.frequencies.to_offset(usual), gaps)
