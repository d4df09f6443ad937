"""Stata's business calendars: a range of days, less those that a .stbcal file omits."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from tsnl.base.errors import FileError
from tsnl.io.rows import Array, quoted
from tsnl.io.spellings import MONTHS

_MAX_BYTES = 1_000_000
_WEEKDAYS = ["mo", "tu", "we", "th", "fr", "sa", "su"]
_LIST = r"(\([^()]*\)|[-+\w]+)"
_OMIT = re.compile(
    r"(?:from (?P<first>\S+) to (?P<last>[^\s:]+) ?: ?)?omit (?:dayofweek (?P<weekdays>"
    rf"{_LIST})|date (?P<date>\S+)|dowinmonth (?P<nth>[-+]?\d) (?P<weekday>\w+)"
    rf"(?: of (?P<months>{_LIST}))?)(?: and (?P<also>{_LIST}))?(?: if (?P<condition>.*))?"
)


def business_days(file: Path, counts: Array) -> Array:
    """The days that `counts` stand for in the calendar in `file`."""
    try:
        if not file.is_file() or file.stat().st_size > _MAX_BYTES:
            raise FileError(f"They count business days, so put {file.name} beside the data.")
        text = file.read_text(encoding="latin-1")
    except OSError as error:
        raise FileError(f"{file.name} cannot be opened: {error.strerror}.") from error
    days, centre = _calendar(re.sub(r"/\*.*?\*/|//.*", "", text.lower()), file.name)
    positions = counts + np.searchsorted(days, centre)
    if ((positions < 0) | (positions >= len(days))).any():
        raise FileError(f"Some lie outside the range of {file.name}.")
    return np.asarray(days[positions])


def _calendar(text: str, name: str) -> tuple[Array, np.datetime64]:
    order, days, centre, omitted = "ymd", pd.DatetimeIndex([]), None, np.zeros(0, dtype=bool)
    for line in (" ".join(line.split()) for line in text.splitlines()):
        command, *words = line.split(" ")
        try:
            if command == "dateformat":
                order = words[0]
            elif command == "range":
                days = pd.date_range(_day(words[0], order), _day(words[1], order), unit="s")
                omitted = np.zeros(len(days), dtype=bool)
            elif command == "centerdate":
                centre = _day(words[0], order)
            elif command not in ("", "version", "purpose") and not command.startswith("*"):
                omitted |= _omitted(line, days, order)
        except (ValueError, LookupError, OverflowError):
            raise FileError(f"The line {quoted(line)} of {name} is not understood.") from None
    if centre is None or centre not in days[~omitted]:
        raise FileError(f"{name} has no centerdate among its business days.")
    return days[~omitted].to_numpy().astype("M8[D]"), np.datetime64(centre.date())


def _fields(date: str, order: str) -> dict[str, int]:
    """The year, month and day by their initials. A year written as * is left out."""
    parts = zip(order, re.findall(r"\*|\d+|[a-z]+", date), strict=True)
    return {key: MONTHS.get(part) or int(part) for key, part in parts if (key, part) != ("y", "*")}


def _day(date: str, order: str) -> pd.Timestamp:
    fields = _fields(date, order)
    return pd.Timestamp(fields["y"], fields["m"], fields["d"])


def _among(days: pd.DatetimeIndex, field: str, names: str) -> Array:
    words = names.strip("()").split()
    if field == "dow":
        return np.isin(days.day_of_week, [_WEEKDAYS.index(word[:2]) for word in words])
    known = {"month": days.month, "year": days.year}[field]
    return np.isin(known, [MONTHS.get(word) or int(word) for word in words])


def _omitted(line: str, days: pd.DatetimeIndex, order: str) -> Array:
    if (rule := _OMIT.fullmatch(line)) is None:
        raise ValueError(line)
    if rule["weekdays"]:
        hit = _among(days, "dow", rule["weekdays"])
    elif rule["date"]:
        date = _fields(rule["date"], order)
        hit = (days.month == date["m"]) & (days.day == date["d"])
        hit &= days.year == date.get("y", days.year)
    else:
        nth = int(rule["nth"])
        weeks = (days.day - 1) // 7 + 1 if nth > 0 else (days.day - days.days_in_month - 1) // 7
        hit = (weeks == nth) & _among(days, "dow", rule["weekday"])
        hit &= _among(days, "month", rule["months"]) if rule["months"] else True
    for condition in rule["condition"].split("&") if rule["condition"] else ():
        field, _, names = condition.strip().partition("(")
        hit &= _among(days, field.strip(), names)
    if rule["first"] not in (None, "."):
        hit &= days >= _day(rule["first"], order)
    if rule["last"] not in (None, "."):
        hit &= days <= _day(rule["last"], order)
    shifts = [0, *map(int, (rule["also"] or "").strip("()").split())]
    return np.isin(np.arange(len(days)), np.add.outer(np.flatnonzero(hit), shifts))
