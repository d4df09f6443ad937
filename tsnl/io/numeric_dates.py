"""Dates written as numbers: 1990, 1990.25, 1990.1, 199001, 19900131, and counts of days."""

from dataclasses import replace

import numpy as np

from tsnl.base.errors import DataError
from tsnl.io.dates import (
    Source,
    calendar_days,
    dates_from_pattern,
    days_of_years,
    numbered_periods,
    periods,
)
from tsnl.io.rows import Array

_WITH_TIMES = {10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


def look_like_dates(numbers: Array) -> bool:
    """Whether numbers under no telling name step through the calendar as no measurement would."""
    signs = np.sign(np.diff(numbers))
    size, numbers = len(numbers), np.unique(numbers)
    # A price that wanders also visits every whole number in its range.
    wanders = len(numbers) < size and abs(signs.sum()) < 0.8 * np.count_nonzero(signs)
    if len(numbers) < 3 or wanders:
        return False
    steps, digits = np.diff(numbers), _digits(numbers)
    if digits == 4:
        per_year = _per_year(numbers)
        regular = np.abs(steps * per_year - 1) < 0.13 if per_year else np.zeros(1)
        if per_year == 1:
            regular = np.isclose(steps, 1, atol=0.004)
        return bool(regular.mean() > 0.6) or _decimal_parts(numbers) is not None
    if digits == 7:  # 1990001 is the first day of 1990.
        year, day = np.divmod(numbers, 1000)
        valid = (year >= 1600) & (year < 2200) & (day >= 1) & (day <= 366) & (day % 1 == 0)
        return bool(valid.all() and np.isin(steps, (1, 7, 8, 16)).mean() > 0.6)
    if digits not in (5, 6, 8, *_WITH_TIMES) or (numbers % 1).any():
        return False
    if digits in _WITH_TIMES:
        numbers, hour = np.divmod(numbers // 10 ** (digits - 10), 100)
        # Earlier years could be Unix times.
        if hour.max() > 23 or numbers.min() < 19_000_000:
            return False
        digits = 8
    year, part = np.divmod(numbers, 10 ** (digits - 4))
    month, day = np.divmod(part, 100) if digits == 8 else (part, np.ones(1))
    valid = (month >= 1) & (month <= (4 if digits == 5 else 12)) & (day >= 1) & (day <= 31)
    close = np.diff(year * 12 + month) <= 12
    return bool((valid & (year >= 1600) & (year < 2200)).mean() > 0.9 and close.mean() > 0.6)


def look_like_counts(numbers: Array) -> bool:
    """Whether numbers step as Excel's days or Unix times do, which the user must confirm."""
    steps = np.abs(np.diff(numbers))
    if len(steps) < 2 or not steps.all():
        return False
    if numbers.min() > 15_000 and numbers.max() < 60_000:
        return bool(np.isin(steps, (1, 7, 28, 29, 30, 31, 90, 91, 92, 365, 366)).mean() > 0.6)
    return bool(numbers.min() > 1e8 and (steps % 60 == 0).all() and np.median(steps) == steps.min())


def dates_from_numbers(numbers: Array, source: Source) -> Array:
    source.require(np.abs(numbers) < 1e15, "is not a date")
    if source.request.date_format in ("excel", "excel1904", "unix"):
        return _counted(numbers, source)
    digits = _digits(numbers)
    pattern = {"dmy": "%d%m%Y", "mdy": "%m%d%Y"}.get(source.request.date_format or "")
    if pattern and digits in (7, 8):
        cells = np.array([cell.strip().zfill(8) for cell in source.cells])
        return dates_from_pattern(replace(source, cells=cells), pattern)
    if digits in _WITH_TIMES and look_like_dates(np.unique(numbers)):
        return dates_from_pattern(source, _WITH_TIMES[digits])
    if digits == 7 and look_like_dates(np.unique(numbers)):
        return days_of_years(*np.divmod(numbers.astype(np.int64), 1000), source).astype("M8[us]")
    if digits in (3, 4) and (numbers % 1).any():
        return _decimal_years(numbers, source)
    if digits not in (4, 5, 6, 8) or (digits == 5 and not look_like_dates(numbers)):
        raise DataError(
            f'{source.place(0)} is not a date. Pass date_format="excel" for Excel\'s day numbers, '
            '"unix" for seconds since 1970, or date_column=False if the file has no dates.'
        )
    source.require((numbers % 1 == 0) & (numbers >= 0) & (numbers < 10**digits), "is not a date")
    year, part = np.divmod(numbers.astype(np.int64), 10 ** (digits - 4))
    if digits == 4:
        return periods(year, np.ones_like(year), 1, source)
    source.require((year >= 1600) & (year < 2200), "does not start with a year")
    if digits < 8:
        return numbered_periods(year, part, source, months_if_open=digits == 6)
    days, valid = calendar_days(year, *np.divmod(part, 100))
    source.require(valid)
    return days.astype("M8[us]")


def _digits(numbers: Array) -> int:
    middle = float(np.median(numbers))
    return len(str(int(middle))) if middle > 0 else 0


def _per_year(years: Array) -> int | None:
    steps = np.diff(np.unique(years))
    step = np.median(steps) if len(steps) else 1
    return next((count for count in (1, 2, 4, 12) if abs(step * count - 1) < 0.13), None)


def _decimal_parts(numbers: Array) -> Array | None:
    """The quarters of 1990.1 to 1990.4, or the months of 1990.01 to 1990.12."""
    for scale, highest in ((10, 4), (100, 12)):
        parts = numbers % 1 * scale
        whole: Array = np.round(parts)
        steps = np.diff(np.unique(np.floor(numbers) * highest + whole))
        valid = np.allclose(parts, whole, atol=0.01) and 1 <= whole.min() < whole.max() <= highest
        if valid and np.median(steps) in (1, 3):
            return whole
    return None


def _decimal_years(years: Array, source: Source) -> Array:
    if (parts := _decimal_parts(years)) is not None:
        months = bool((years % 1 < 0.095).any())
        return numbered_periods(np.floor(years), parts, source, months_if_open=months)
    per_year = _per_year(years)
    if per_year is None:
        raise DataError(
            f"Decimal years such as {source.place(0)} do not step by years, quarters or months, "
            "so they name no dates. Pass date_column=False, and choose the data with columns=."
        )
    # A date may mark the start or the middle of its period, and is rounded.
    count, offset = np.divmod(years * per_year + (0.15 if per_year == 12 else 0.02), 1)
    source.require(np.abs(offset - np.median(offset)) < 0.2, "is out of step with the other dates")
    year, part = np.divmod(count, per_year)
    return periods(year, part + 1, per_year, source)


def _counted(numbers: Array, source: Source) -> Array:
    if source.request.date_format == "excel":
        # Excel counts a 29 February 1900, so its numbers are true only from the day after.
        source.require((numbers >= 61) & (numbers < 2_958_466), "is not one of Excel's days")
        milliseconds = (numbers - 25_569) * 86_400_000
    elif source.request.date_format == "excel1904":
        source.require((numbers >= 0) & (numbers < 2_957_004), "is not one of Excel's days")
        milliseconds = (numbers - 24_107) * 86_400_000
    else:
        source.require(np.abs(numbers) < 1e10, "is not a count of seconds since 1970")
        milliseconds = numbers * 1000
    stamps: Array = np.round(milliseconds).astype(np.int64).astype("M8[ms]").astype("M8[us]")
    return stamps
