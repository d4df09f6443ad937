"""Tables with a row for each year and a column for each month or quarter, or for each day."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError
from tsnl.io.frequency import frequency_of, index_of
from tsnl.io.reshape.labels import counted
from tsnl.io.rows import Array, DataRows, RawColumn, Request, quoted_list
from tsnl.io.spellings import SEASONS, YEAR, period_named

_SPAN = re.compile(rf"({YEAR.pattern})[-/](\d\d)?\d\d")  # Such as 2019/20.
_NUMBERED = [str(month) for month in range(1, 13)]


def periods_across(names: list[str]) -> dict[int, str]:
    """The positions of twelve months or of four quarters side by side, and the period of each."""
    if len(names) > 100:
        return {}
    periods = [period_named(name) or "" for name in names]
    for letter, count in (("M", 12), ("Q", 4)):
        found = {at: period for at, period in enumerate(periods) if period.startswith(letter)}
        if letter == "M" and len(found) > count:  # Means of seasons stand beside the months.
            found = {at: p for at, p in found.items() if names[at].lower() not in SEASONS}
        # Q1 to Q5 are quintiles.
        if len(found) == len({*found.values()}) == count and not {"Q5", "V"} & {*names}:
            return found
    return {}


def unfolded(table: DataRows, request: Request) -> DataRows | None:
    """The table with a row for each period; None if it is not of this kind."""
    stated = request.layout == "calendar"
    if not stated and (request.layout in ("columns", "long") or request.date_columns == []):
        return None
    years = _years(table, request)
    periods = _periods(table, years, request) if years else {}
    if not years or not periods:
        if stated:
            raise DataError(
                'layout="calendar" needs a column of years, and then twelve months or four '
                "quarters. Name the years with date_column=."
            )
        return None
    parts = [table.columns[at] for at in periods]
    others = [column for column in table.columns if column is not years and column not in parts]
    if not stated and {*(request.columns or ())} & {column.label for column in parts + others}:
        return None
    dates = _dates([cell.strip() for cell in years.cells()], list(periods.values()))
    if dates is None:
        request.doubt(
            f"The periods run across from {parts[0].label!r}, so their years are in doubt, and "
            "each is read as a series of its own. Write each year as 2019/20 to join them."
        )
        return None
    request.doubt(
        f"The columns {parts[0].label!r} to {parts[-1].label!r} are read as the periods of each "
        'year, in one series. If each is a series, pass layout="columns".',
        when=parts[0].name.isdecimal() and not stated,
    )
    # Where the years repeat, the columns before the periods say which series a row is of.
    written = [year for year in years.cells() if year]
    ids = [c for c in others if c.position < parts[0].position and len({*written}) < len(written)]
    if left := [column.label for column in others if column not in ids and column.name]:
        request.notes.append(f"Left out, being no period: {quoted_list(left)}.")
    rows = np.repeat(np.arange(len(table.lines)), len(parts))
    values = _interleaved(parts)
    columns = [
        RawColumn(years.name, years.position, text=dates),
        *(c.take(rows) for c in ids),
        values,
    ]
    return replace(table, columns=columns, lines=table.lines[rows], dates=(years.position,))


def by_day(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """One daily series, if `frame` has a row for each month and a column for each of its days."""
    index, names = frame.index, list(frame.columns[:70])
    if request.layout == "columns" or request.columns or not isinstance(index, pd.PeriodIndex):
        return frame
    starts = (at for at in range(len(names) - 30) if counted(names[at : at + 31]) == range(1, 32))
    if (start := next(starts, None)) is None or frequency_of(index) != "monthly":
        return frame
    values, days = frame.to_numpy()[:, start : start + 31], np.arange(31)
    exists = days < index.days_in_month.to_numpy()[:, None]
    # On a 31 April, 31 series would have values. A calendar has none, or one code for that.
    others = values[~exists]
    if others.size < 2 or len(np.unique(others)) > 1 or others[0] > -9:
        return frame
    request.notes.append(
        f"The series {names[start]!r} to {names[start + 30]!r} are read as the days of each month, "
        'in one series. If each is a series, pass layout="columns".'
    )
    if left := frame.columns.delete(slice(start, start + 31)).tolist():
        request.notes.append(f"Left out, being no day: {quoted_list(left)}.")
    stamps = index.asi8.astype("M8[M]")[:, None] + days.astype("m8[D]")
    daily = pd.DataFrame({"value": values[exists]}, index_of(stamps[exists]))
    return daily.loc[daily.first_valid_index() : daily.last_valid_index()]


def _years(table: DataRows, request: Request) -> RawColumn | None:
    for column in table.columns[:40] if len(table.columns) > 4 else ():
        if request.date_columns in (None, [column.label]):
            cells = [cell.strip() for cell in column.take(slice(200)).cells() if cell]
            years = sum(bool(YEAR.fullmatch(cell) or _SPAN.fullmatch(cell)) for cell in cells)
            if 2 * years > len(cells):
                return column
    return None


def _periods(table: DataRows, years: RawColumn, request: Request) -> dict[int, str]:
    names = [column.name for column in table.columns]
    if found := periods_across(names):
        return found if table.columns.index(years) not in found else {}
    start = table.columns.index(years) + 1
    after = [name.lstrip("0") for name in names[start:]]
    numbered = after[:12] == _NUMBERED and "13" not in after
    if numbered or request.layout == "calendar":
        letter, count = ("M", 12) if len(after) >= 12 else ("Q", 4)
        return {start + n: f"{letter}{n + 1}" for n in range(count) if len(after) >= count}
    if len(after) in (12, 13) and not any(after) and not request.columns:
        request.doubt(
            "Twelve columns with no names follow the years, and each is read as a series. If they "
            'are months, pass layout="calendar".'
        )
    return {}


def _dates(years: list[str], periods: list[str]) -> Array | None:
    """The date of each cell, row by row. A year from July needs labels such as 2019/20."""
    numbers = np.array([int(period[1:]) for period in periods])
    in_order = (np.diff(numbers) == 1).all() or (np.diff(numbers) == -1).all()
    spans = [_SPAN.fullmatch(year) for year in years]
    if in_order:
        years = [span[1] if span else year for year, span in zip(years, spans, strict=True)]
        dates = [f"{year} {period}" if year else "" for year in years for period in periods]
    elif all(spans) and (np.diff(numbers) % len(numbers) == 1).all():
        later = list(zip(periods, (numbers < numbers[0]).tolist(), strict=True))
        dates = [f"{int(year[:4]) + add} {period}" for year in years for period, add in later]
    else:
        return None
    return np.array(dates, dtype=object)


def _interleaved(parts: list[RawColumn]) -> RawColumn:
    def stacked(arrays: list[Array | None], blank: float | str) -> Array | None:
        if not (known := [array for array in arrays if array is not None]):
            return None
        blanks = np.full_like(known[0], blank)
        return np.column_stack([blanks if a is None else a for a in arrays]).ravel()

    numbers = stacked([c.numbers for c in parts], np.nan)
    text = stacked([c.text for c in parts], "")
    percent = any(column.percent for column in parts)
    return RawColumn("value", parts[0].position, numbers, text, percent)
