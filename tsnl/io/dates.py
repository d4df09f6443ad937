"""Dates from text, in one spelling for the whole column."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError, OptionError
from tsnl.io.frequency import months_apart
from tsnl.io.rows import Array, Request, quoted
from tsnl.io.spellings import MONTHS, ROMAN, Shapes, match_date

DATE_FORMATS = ("dmy", "mdy", "ymd", "yq", "ym", "excel", "excel1904", "unix")
_LAST_SHORT_YEAR = 2049
_WORDS = {
    "name": MONTHS,
    "roman": ROMAN,
    "noon": {"a": 1, "p": 2},
    "east": {"+": 1, "-": -1},
}
_STANDS_FOR = {"name": "month", "roman": "part"}


@dataclass(frozen=True)
class Source:
    """The cells that dates are read from, for messages."""

    cells: Array
    lines: Array
    request: Request

    def place(self, row: int) -> str:
        return f"{quoted(str(self.cells[row]))} on line {self.lines[row]}"

    def require(self, valid: Array, fault: str = "is not a date in the calendar") -> None:
        if not valid.all():
            raise DataError(
                f"{self.place(int(np.argmin(valid)))} {fault}. Correct it, say how dates are "
                "spelled with date_format=, or end the table above it with last_line=."
            )


def dates_from_text(source: Source) -> Array:
    """datetime64 values whose unit is the year, quarter, month or microsecond, as spelled."""
    form, fields = _split(source)
    if form in ("day", "either"):
        return _with_times(_days(form, fields, source), fields, source)
    year = _full_years(fields["year"], fields["short"], source)
    if form == "year":
        return periods(year, np.ones_like(year), 1, source)
    if form == "ordinal":
        return _with_times(days_of_years(year, fields["part"], source), fields, source)
    if form == "week":
        stata = re.fullmatch(r"\d{4}w\d+", source.cells[0].strip()) and fields["part"].max() <= 52
        return (_stata_weeks if stata else _mondays)(year, fields["part"], source)
    if form == "part":
        iso = all(len(cell.strip()) == 7 and ":" not in cell for cell in source.cells[:100])
        return numbered_periods(year, fields["part"], source, months_if_open=iso)
    per_year = {"month": 12, "quarter": 4, "half": 2}[form]
    return periods(year, fields["month" if form == "month" else "part"], per_year, source)


def dates_from_pattern(source: Source, pattern: str) -> Array:
    """Dates spelled as the user's `strptime` pattern says."""
    cells = [cell.strip() for cell in source.cells]
    try:
        dates = pd.to_datetime(cells, format=pattern, errors="coerce", utc=True)
    except Exception as error:  # A repeated directive is an error of `re`, not a ValueError.
        raise OptionError(f"date_format={pattern!r} is not a valid pattern: {error}") from error
    source.require(~dates.isna(), f"does not match date_format={pattern!r}")
    stamps = np.asarray(dates.tz_localize(None), dtype="M8[us]")
    if "%z" in pattern:
        local = _local_times(cells, pattern)
        if local is not None and _are_calendar_dates(local):
            stamps = local
        else:
            source.request.notes.append("Times are in UTC.")
    if "%y" in pattern:  # strptime takes 68 for 2068.
        months = stamps.astype("M8[M]")
        years = months.astype(int) // 12 + 1970
        shift = 12 * (_full_years(years % 100, np.ones_like(years), source) - years)
        stamps = (months + shift.astype("m8[M]")) + (stamps - months)
    return stamps


def _local_times(cells: list[str], pattern: str) -> Array | None:
    """The times without their offsets; None if only pandas can read them."""
    try:
        times = [datetime.strptime(cell, pattern).replace(tzinfo=None) for cell in cells]
    except ValueError:
        return None
    return np.array(times, dtype="M8[us]")


def _are_calendar_dates(local: Array) -> bool:
    """Whether times stand for whole days or months, which UTC could move to a neighbour."""
    midnight = (local == local.astype("M8[D]")).all()
    return bool(midnight) or months_apart(np.unique(local)) is not None


def periods(year: Array, part: Array, per_year: int, source: Source) -> Array:
    """The start of the `part`-th of `per_year` equal parts of each year."""
    source.require((part >= 1) & (part <= per_year) & (year >= 1) & (year <= 9999))
    ordinals: Array = ((year - 1970) * per_year + part - 1).astype(np.int64)
    return ordinals.astype("M8[Y]" if per_year == 1 else f"M8[{12 // per_year}M]")


def numbered_periods(year: Array, part: Array, source: Source, months_if_open: bool) -> Array:
    """Periods such as 1990:1, where the highest number before a new year gives the frequency."""
    stated = {"yq": 4, "ym": 12}.get(source.request.date_format or "")
    if stated:
        return periods(year, part, stated, source)
    if len(year) > 1 and (part == (year + 1) % 100).all():
        source.request.notes.append("A span such as 2001-02 is dated by its first year.")
        return periods(year, np.ones_like(year), 1, source)
    highest = int(part.max())
    if highest == 4 and np.ptp(year) > 0 and {2, 3} & set(part.tolist()):
        return periods(year, part, 4, source)
    if highest > 4 or months_if_open:
        return periods(year, part, 12, source)
    raise DataError(
        f'{source.place(0)} could be a quarter or a month. Pass date_format="yq" or "ym".'
    )


def calendar_days(year: Array, month: Array, day: Array) -> tuple[Array, Array]:
    """The dates, and whether each exists."""
    months = (year.astype(np.int64) - 1970) * 12 + month - 1
    # Finding the start of each distinct month is far cheaper than doing so for each row.
    lowest = months.min()
    starts = np.arange(lowest, months.max() + 2).astype("M8[M]").astype("M8[D]")
    days = starts[months - lowest] + (day - 1).astype("m8[D]")
    valid = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1)
    return days, valid & (days < starts[months - lowest + 1])


def days_of_years(year: Array, day: Array, source: Source) -> Array:
    """The `day`-th day of each year."""
    years = (year.astype(np.int64) - 1970).astype("M8[Y]")
    days: Array = years.astype("M8[D]") + (day - 1).astype("m8[D]")
    source.require((days.astype("M8[Y]") == years) & (year >= 1))
    return days


def _split(source: Source) -> tuple[str, dict[str, Array]]:
    """The form of the dates, and each of their fields as integers, 0 where it is absent."""
    shapes, size = Shapes(source.cells), len(source.cells)
    matches = [match_date(shape) for shape in shapes.distinct]
    source.require(shapes.spread([found is not None for found in matches]), "is not a date")
    forms = [found[0] for found in matches if found]
    source.require(
        shapes.spread([form == forms[0] for form in forms]),
        f"is not spelled like {source.place(0)}",
    )
    characters = np.frombuffer(shapes.text.encode("ascii", "replace"), dtype=np.uint8)
    lengths = shapes.spread([len(shape) + 1 for shape in shapes.distinct])
    starts = np.cumsum(lengths) - lengths
    fields: dict[str, Array] = defaultdict(lambda: np.zeros(size, dtype=np.int32))
    for code, match in enumerate(found[1] for found in matches if found):
        rows = shapes.code == code if len(matches) > 1 else slice(None)
        cells = np.lib.stride_tricks.sliding_window_view(characters, match.end())[starts[rows]]
        for name, text in match.groupdict().items():
            if text is not None:
                field = _field(name, text, cells[:, match.start(name) : match.end(name)])
                fields[_STANDS_FOR.get(name, name)][rows] = field
        fields["short"][rows] = len(match["year"]) == 2
    return forms[0], fields


def _field(name: str, shape: str, characters: Array) -> Array | int:
    if name in _WORDS:
        return _WORDS[name].get(shape.casefold(), 0)
    if name == "zone":
        return 1
    digits = characters[:, :6]
    number = np.zeros(len(digits), dtype=np.int32)
    for digit in digits.T:
        number = number * 10 + (digit - ord("0"))
    return number * 10 ** (6 - digits.shape[1]) if name == "fraction" else number


def _in_centuries(year: Array, short: Array) -> Array:
    """Two-digit years as the shortest span that holds them all, ending by `_LAST_SHORT_YEAR`."""
    if not short.any():
        return year
    seen = np.unique(year[short > 0])
    last = seen[np.argmax(np.diff(seen, append=seen[0] + 100))]
    end = _LAST_SHORT_YEAR - (_LAST_SHORT_YEAR - last) % 100
    return np.where(short, end - (last - year) % 100, year)


def _full_years(year: Array, short: Array, source: Source) -> Array:
    full = _in_centuries(year, short)
    if short.any():
        source.request.doubt(
            f"Years of two digits are read as {full.min()} to {full.max()}. "
            "If that is wrong, save the file with years of four."
        )
    return full


def _days(form: str, fields: dict[str, Array], source: Source) -> Array:
    first, second, third, short = (fields[name] for name in ("day", "month", "year", "short"))
    orders = {"dmy": (third, second, first)}
    if form == "either":
        orders["mdy"] = (third, first, second)
    stated = source.request.date_format
    if short.all() and (form == "either" or stated == "ymd"):
        orders["ymd"] = (first, second, third)
    if stated in orders:
        orders = {stated: orders[stated]}
    elif stated and form == "either":
        source.require(np.array([False]), f"does not match date_format={stated!r}")
    readings = {
        order: calendar_days(_in_centuries(year, short), month, day)
        for order, (year, month, day) in orders.items()
    }
    best = max(readings, key=lambda order: readings[order][1].sum())
    source.require(readings[best][1], "is not a date" + f" in the order {best}" * (form != "day"))
    possible = {order: days for order, (days, valid) in readings.items() if valid.all()}
    order = _settle(possible, source)
    if form == "either":
        source.request.notes.append(f"Dates are read in the order {order}.")
    _full_years(orders[order][0], short, source)
    return possible[order]


def _settle(readings: dict[str, Array], source: Source) -> str:
    """The order of day, month and year, among those that make every date valid."""
    if len(readings) > 1 and "ymd" in readings and not _in_order(readings["ymd"]):
        readings = {order: days for order, days in readings.items() if order != "ymd"}
    first, *others = readings.values()
    if all(_same_periods(first, other) for other in others):
        return next(iter(readings))
    # 11/1/1959, 12/1/1959, 1/1/1960 is a run of months, not twelve days of each January.
    running = [order for order, days in readings.items() if _runs_into_a_new_year(days)]
    if len(running) == 1 and "ymd" not in readings:
        return running[0]
    row = int(np.argmax(np.any([first != other for other in others], axis=0)))
    meanings = " or ".join(str(days[row]) for days in readings.values())
    choices = " or ".join(f'date_format="{order}"' for order in readings)
    raise DataError(f"{source.place(row)} could be {meanings}. Pass {choices}.")


def _in_order(days: Array) -> bool:
    return bool((days[1:] >= days[:-1]).all() or (days[1:] <= days[:-1]).all())


def _same_periods(one: Array, other: Array) -> bool:
    annual = months_apart(one) == months_apart(other) == 12
    unit = "M8[Y]" if annual else "M8[D]"
    return np.array_equal(one.astype(unit), other.astype(unit))


def _runs_into_a_new_year(days: Array) -> bool:
    days = np.unique(days)
    step, months = months_apart(days), days.astype("M8[M]").astype(int)
    crossings = (np.diff(months) == step) & (np.diff(months // 12) == 1)
    return step is not None and step < 12 and bool(crossings.any())


def _with_times(days: Array, fields: dict[str, Array], source: Source) -> Array:
    stamps = days.astype("M8[us]")
    if "hour" not in fields:
        return stamps
    hour, minute, second = fields["hour"], fields["minute"], fields["second"]
    valid = (minute < 60) & (second < 60) & (hour * 3600 + minute * 60 + second <= 86_400)
    if "noon" in fields:
        noon = fields["noon"]
        valid &= (noon == 0) | (hour <= 12)
        hour = np.where(noon, hour % 12 + 12 * (noon - 1), hour)
    source.require(valid, "has no valid time of day")
    clock = (hour * 3600 + minute * 60 + second).astype(np.int64) * 10**6 + fields["fraction"]
    stamps += clock.astype("m8[us]")
    if "zone" in fields and not _are_calendar_dates(stamps):
        source.require(fields["zone"] > 0, "has no time zone, but other dates do")
        minutes = fields["east"] * (fields["zone_hour"] * 60 + fields["zone_minute"])
        stamps -= minutes.astype("m8[m]")
        source.request.notes.append("Times are in UTC.")
    return stamps


def _mondays(year: Array, week: Array, source: Source) -> Array:
    """The first day of each ISO week, whose Thursday decides its year."""
    fourth = calendar_days(year, np.ones_like(year), np.full_like(year, 4))[0].astype(int)
    monday: Array = fourth - (fourth + 3) % 7 + 7 * (week - 1)
    source.require((monday + 3).astype("M8[D]").astype("M8[Y]").astype(int) + 1970 == year)
    return monday.astype("M8[D]").astype("M8[us]")


def _stata_weeks(year: Array, week: Array, source: Source) -> Array:
    """Stata's year has 52 weeks, of which the first starts on 1 January."""
    source.require(week >= 1)
    source.request.notes.append("Weeks are Stata's, counted from 1 January.")
    new_year = calendar_days(year, np.ones_like(year), np.ones_like(year))[0]
    return np.asarray(new_year + (7 * (week - 1)).astype("m8[D]"), dtype="M8[us]")
