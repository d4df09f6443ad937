"""Dates in pieces: a year written only where it changes, or beside a word such as DJF or Qtr1."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tsnl.io.numeric_dates import look_like_dates
from tsnl.io.reshape.calendar import periods_across
from tsnl.io.reshape.labels import filled_down
from tsnl.io.rows import Array, DataRows, RawColumn, Request, quoted, quoted_list
from tsnl.io.spellings import (
    NAMES_OF_PARTS,
    SEASONS,
    YEAR,
    Kind,
    date_named,
    is_date_name,
    kind_of,
    match_date,
    period_named,
    shape_of,
)

_SAMPLE = slice(400)
_LEADING = 12
_YEAR_AND_REST = re.compile(rf"(.*?)[ /,:-]*(?<!\d)({YEAR.pattern})(?!\d)[ /,:.-]*(.*)")


def assembled(table: DataRows, request: Request) -> DataRows:
    """`table` with one column of whole dates in place of their pieces, if it has such."""
    if table.dates or request.date_columns == [] or "%" in (request.date_format or ""):
        return table
    columns = table.columns[:_LEADING]
    for at, column in enumerate(columns):
        sample = _stripped(column.take(_SAMPLE))
        if _lacks_years(sample):
            parts, dates = [column], _within_cells(_stripped(column))
        elif (bare := _undecorated(column, sample, request)) is not None:
            whole = replace(column, numbers=None, text=bare)
            return replace(table, columns=[whole if c is column else c for c in table.columns])
        elif parts := _pieces_around(columns, at, sample) or _pieces_apart(column, sample, table):
            dates = _across_cells(parts)
        elif 2 * sum(kind_of(cell) is Kind.DATE for cell in sample[:20]) > len(sample[:20]):
            return table
        else:
            continue
        labels = [part.label for part in parts]
        if request.date_columns is not None and {*request.date_columns} != {*labels}:
            continue
        words = " ".join(cell for part in parts for cell in _stripped(part.take(_SAMPLE)))
        seasons = not SEASONS.keys().isdisjoint(words.lower().split())
        request.notes.append(
            f"Dates are put together from {quoted_list(labels)}."
            + " A season is dated by its middle month." * seasons
            + " A row with no year has that of the row above." * (not all(map(YEAR.search, sample)))
        )
        whole = RawColumn(column.name, column.position, text=dates)
        kept = [whole if c is column else c for c in table.columns if c not in parts[1:]]
        return replace(table, columns=kept, dates=(column.position,))
    return table


def _stripped(column: RawColumn) -> Array:
    return np.array([cell.strip() for cell in column.cells()], dtype=object)


def _split(cell: str) -> tuple[str, str | None]:
    """The year in `cell`, if any, and the period that the rest names."""
    found = _YEAR_AND_REST.fullmatch(cell) if len(cell) < 40 else None
    year, rest = (found[2], f"{found[1]} {found[3]}".strip()) if found else ("", cell)
    return year, period_named(rest) if rest else ""


def _lacks_years(cells: Array) -> bool:
    """Whether these are periods, and many are no dates as they stand."""
    if not _split(cells[0])[0]:
        return False
    cells = cells[cells != ""]
    mended = [kind_of(cell) is Kind.TEXT and bool(_split(cell)[1]) for cell in cells[:60]]
    return 3 * sum(mended) > len(mended)


def _within_cells(cells: Array) -> Array:
    years, periods = zip(*map(_split, cells), strict=True)
    rows = zip(cells, filled_down(np.array(years, dtype=object)), periods, strict=True)
    dates = [cell if not cell or p is None else f"{year} {p}".strip() for cell, year, p in rows]
    return np.array(dates, dtype=object)


def _pieces_around(columns: list[RawColumn], at: int, years: Array) -> list[RawColumn]:
    """The years at `at`, their periods and any days, unless they spell dates as they stand."""
    if not years[0] or not all(map(YEAR.fullmatch, years[years != ""])):
        return []
    for column in columns[at + 1 : at + 2] + columns[at - 1 : at]:
        cells = _stripped(column.take(_SAMPLE))
        words = set(cells) - {""}
        worded = 2 * sum(bool(period_named(word)) for word in words) > len(words)
        vouched = at == 0 or NAMES_OF_PARTS["part"].fullmatch(column.name)
        numbered = vouched and _count_up(cells[cells != ""], 12)
        if not (worded or numbered):
            continue
        days = columns[max(at, columns.index(column)) + 1 :][:1]
        if (cells == "").mean() > 0.5 and days:
            daily = _count_up(_stripped(days[0].take(_SAMPLE)), 31)
            return [columns[at], column, *days] if daily else []
        odd = any(not match_date(shape_of(f"2000 {w}")) or period_named(w) == "" for w in words)
        if (years == "").mean() > 0.4 or (worded and odd):
            return [columns[at], column]
    return []


def _pieces_apart(years: RawColumn, sample: Array, table: DataRows) -> list[RawColumn]:
    """Years that repeat, and a column further off that names all their months or quarters."""
    named = is_date_name(years.name) and all(map(YEAR.fullmatch, sample))
    if not named or len({*sample}) > len(sample) / 2:
        return []
    if any(kind_of(c.text[0]) is Kind.DATE for c in table.columns[:40] if c.text is not None):
        return []
    beside = table.columns[max(table.columns.index(years) - 1, 0) :][:3]
    for column in table.columns[:40]:
        if column not in beside and column.text is not None and period_named(column.text[0]):
            words = pd.unique(column.text)
            if periods_across(words.tolist()) and None not in map(period_named, words):
                return [years, column]
    return []


def _undecorated(column: RawColumn, sample: Array, request: Request) -> Array | None:
    """Dates without such marks as FY1990 or 2024*, and with 1990 for a 13th month, 199013."""
    first = column.position == 0 or is_date_name(column.name) or "yymm" in column.name.lower()
    if not first or request.date_columns not in (None, [column.label]):
        return None
    ends = [*sample[:30], *_stripped(column.take(slice(-30, None)))]
    monthly = all(re.fullmatch(rf"{YEAR.pattern}(0[1-9]|1[0-3])", cell) for cell in ends)

    def bare(cell: str) -> str | None:
        return cell[:4] if monthly and cell[4:] == "13" else date_named(cell)

    if not all(map(bare, ends)) or all(bare(cell) == cell for cell in ends):
        return None
    # Prices may look like years, and have flags too.
    if not monthly and not is_date_name(column.name):
        years = [int(date) for cell in sample if YEAR.fullmatch(date := bare(cell) or "")]
        if years and not look_like_dates(np.array(years, dtype=float)):
            return None
    marked = next(cell for cell in ends if bare(cell) != cell)
    request.notes.append(f"A date such as {quoted(marked)} is read as {bare(marked)}.")
    return np.array([bare(cell) or cell for cell in _stripped(column)], dtype=object)


def _count_up(cells: Array, highest: int) -> bool:
    """Whether `cells` are whole numbers up to `highest` that mostly step by one."""
    cells = cells[cells != ""]
    if len(cells) < 2 or not all(c.isdecimal() and len(c) < 3 and int(c) <= highest for c in cells):
        return False
    return bool((np.abs(np.diff([int(cell) for cell in cells])) == 1).mean() > 0.5)


def _across_cells(parts: list[RawColumn]) -> Array:
    years, periods, *days = map(_stripped, parts)
    written = (years != "") | (periods != "")
    if days:
        written, periods = written | (days[0] != ""), filled_down(periods)
    letter = NAMES_OF_PARTS["part"].fullmatch(parts[1].name)
    prefix = "" if days else (letter and letter.lastgroup) or ""
    spelled = {}
    for word in set(periods):
        period = period_named(word)
        spelled[word] = prefix * word.isdecimal() + word if period is None else period
        if days:
            spelled[word] = spelled[word].removeprefix("M")
    rows = zip(filled_down(years), map(spelled.get, periods), *days, strict=True)
    return np.where(written, np.array([" ".join(row).strip() for row in rows], dtype=object), "")
