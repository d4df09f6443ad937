"""Finding the columns that order the rows: dates, in one column or several, and row numbers."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from tsnl.io.dates import Source, dates_from_pattern, dates_from_text
from tsnl.io.numeric_dates import dates_from_numbers, look_like_counts, look_like_dates
from tsnl.io.rows import Array, DataRows, RawColumn, Request, quoted
from tsnl.io.spellings import (
    DAY_OF_YEAR,
    HOUR,
    MINUTE,
    NAMES_OF_PARTS,
    Kind,
    Shapes,
    frequency_spelled,
    is_date_name,
    is_missing,
    kind_of,
    match_date,
    plain,
    shape_of,
)

_SAMPLE = slice(400)
_DOTTED_MONTH = re.compile(r"\s*(0[1-9]|1[0-2])\.(1[89]|20)\d\d\s*")
_COUNTER_NAME = re.compile(
    r"|unnamed: 0|\.\.\.1|#|id|index|n|nr|no\.?|obs|row|rownames|t|time|period|week|day",
    re.IGNORECASE,
)
_DATE_WORD = re.compile(r"year|yr|yy|date|datum|time|period|jahr|ann[eé]e|anno", re.IGNORECASE)
_STEP_NAME = re.compile(r"ds|t|time|period|step", re.IGNORECASE)


def find_dates(table: DataRows, request: Request) -> list[RawColumn]:
    """The columns that together spell the dates; none if there are no dates."""
    parts = _named_parts(table.columns)
    if not parts or _repeats(parts):
        # In a long table the dates repeat whichever way they are read, and the finest way wins.
        others = _other_dates(table.columns, request)
        if not parts or len(set(_sample(others) if others else ())) > len(set(_sample(parts))):
            parts = others
    return _with_hours(parts, table.columns)


def holds_dates(column: RawColumn) -> bool:
    """Whether `column` alone spells dates."""
    if column.text is not None and _mostly_dates([column]):
        return True
    return is_date_name(column.name.partition(".")[0]) and _has_numeric_dates(column)


def find_steps(columns: list[RawColumn]) -> RawColumn | None:
    """The column that counts the rows of each series in an undated long table."""
    for column in columns[:10]:
        if _STEP_NAME.fullmatch(column.name) and (numbers := _as_numbers(column)) is not None:
            whole = (np.abs(numbers) < 1e15).all() and not (numbers % 1).any()
            if whole and column.numbers is not None and len(np.unique(numbers)) < len(numbers):
                return column
    return None


def _other_dates(columns: list[RawColumn], request: Request) -> list[RawColumn]:
    spans = (_span(columns[start : start + 4]) for start in range(len(columns)))
    found = [span for span in spans if span]
    # Of ALFRED's two vintage columns and one date column, only the last never repeats.
    named = [column for column in columns if is_date_name(column.name)]
    if found:
        best = min(found, key=lambda span: (_repeats(span), not is_date_name(span[-1].name)))
        # Eurostat gives every row the time of the last update, and annual dates as bare years.
        bare = [c for c in named if _repeats(best) and _has_numeric_dates(c) and c not in best]
        bare = [c for c in bare if not _repeats([c]) or max(map(_variety, best)) < _variety(c)]
        return bare[:1] or best
    ends = [c for c in columns[:10] + columns[10:][-1:] if _sample([c])]
    if ends and is_counter(ends[0]) and not _has_numeric_dates(ends[0]):
        ends = ends[1:]
    # Past the first column, only a run of years is telling enough without a name.
    named += [column for column in ends if column.name == "ds" and _has_numeric_dates(column)]
    stepping = [column for column in named + ends[:1] if _has_numeric_dates(column)]
    stepping += [column for column in ends[1:] if _counts_years(column)]
    # A column of times or day numbers that cannot be read is an error only if it comes first.
    leading = [column for column in ends[:1] if column in named or request.date_format]
    chosen = leading + stepping if request.date_format else stepping + leading
    return chosen[:1] or [column for column in columns[:40] if _stacks_dates(column)][:1]


def _stacks_dates(column: RawColumn) -> bool:
    """Whether numbers in any order are dates: packed as 19900131 is, or years by their name."""
    first = "".join(column.take(slice(1)).cells()).strip()
    packed = len(first) > 5
    if not frequency_spelled(first[:8]) or not (packed or _DATE_WORD.search(column.name)):
        return False
    numbers = _as_numbers(column)
    return numbers is not None and look_like_dates(np.unique(numbers[np.abs(numbers) < 1e15]))


def is_counter(column: RawColumn) -> bool:
    """Whether `column` numbers the rows, as R's and pandas' writers do."""
    # R's read.csv calls the column X, which is too common a name to judge by a few rows.
    from_r = column.name == "X" and len(_sample([column])) > 20
    if not (from_r or _COUNTER_NAME.fullmatch(column.name)):
        return False
    numbers = _as_numbers(column.take(_SAMPLE))
    if (
        numbers is None
        or (numbers := numbers[np.isfinite(numbers)]).size < 2
        or (numbers % 1).any()
    ):
        return False
    if is_date_name(column.name) and numbers.min() > 1:
        return False
    return bool((np.abs(np.diff(numbers)) == 1).mean() > 0.6) and len(set(numbers)) == len(numbers)


def order_by_counter(column: RawColumn, table: DataRows, request: Request) -> Array | slice:
    """The order of undated rows, with a warning if their numbers skip."""
    numbers = _as_numbers(column)
    steps = np.diff(numbers[~np.isnan(numbers)]) if numbers is not None else np.zeros(1)
    if (steps == -1).all():
        request.notes.append("The row numbers fall, so the rows are reversed.")
        return np.arange(len(table.lines))[::-1]
    if (steps != 1).any():
        request.doubt(
            f"The row numbers in column {quoted(column.label)} are not consecutive, "
            "so rows may be absent or out of order."
        )
    return slice(None)


def is_blank(column: RawColumn) -> Array:
    blank = True if column.numbers is None else np.isnan(column.numbers)
    if column.text is not None:
        shapes = Shapes(column.text)
        blank = blank & shapes.spread([is_missing(shape) for shape in shapes.distinct])
    return np.asarray(blank)


def as_one_column(parts: list[RawColumn]) -> RawColumn:
    """The dates that `parts` spell together."""
    return parts[0] if len(parts) == 1 else RawColumn("", parts[0].position, text=_joined(parts))


def read_stamps(column: RawColumn, source: Source) -> Array:
    """The dates, in a unit as fine as their spelling."""
    pattern = source.request.date_format or ""
    if "%" in pattern:
        return dates_from_pattern(source, pattern)
    numbers = _as_numbers(column)
    return dates_from_text(source) if numbers is None else dates_from_numbers(numbers, source)


def time_order(stamps: Array, source: Source) -> Array | slice:
    """The order of rows that makes distinct `stamps` rise."""
    steps = np.diff(stamps.view(np.int64))
    if (steps > 0).all():
        return slice(None)
    if (steps < 0).all():
        source.request.notes.append("The newest row comes first, so the rows are reversed.")
    else:
        row = int(np.argmax(np.sign(steps) != np.sign(np.median(steps) or 1))) + 1
        source.request.doubt(f"{source.place(row)} is out of order. The rows are sorted by date.")
    return np.argsort(stamps, kind="stable")


def _named_parts(columns: list[RawColumn]) -> list[RawColumn]:
    """Columns named year and month or quarter, and perhaps day, or year and day of the year."""
    # After the hour, mm is the minute.
    minutes = [
        b for a, b in pairwise(columns) if HOUR.fullmatch(a.name) and MINUTE.fullmatch(b.name)
    ]
    columns = [column for column in columns if column not in minutes]
    year, part, day, of_year = (
        [column for column in columns if names.fullmatch(column.name)][-1:]
        for names in (*NAMES_OF_PARTS.values(), DAY_OF_YEAR)
    )
    if not year:
        return []
    ways = [year + part + day] if part else []
    if not (part and day):
        ways.append(year + of_year)
    for parts in [*ways, year + part]:
        if len(parts) > 1 and _mostly_dates(parts, joined=True):
            return parts
    return []


def _with_hours(days: list[RawColumn], columns: list[RawColumn]) -> list[RawColumn]:
    hours = [column for column in columns if HOUR.fullmatch(column.name) and column not in days]
    if not days or not hours or not _repeats(days):
        return days
    minutes = [c for c in columns[columns.index(hours[0]) + 1 :][:1] if MINUTE.fullmatch(c.name)]
    # A column "min" may hold the lowest value, so it counts only where the hours repeat.
    clock = hours[:1] + (minutes if _repeats(days + hours[:1]) else [])
    return days + clock if _mostly_dates(days + clock, joined=True) else days


def _span(columns: list[RawColumn]) -> list[RawColumn]:
    """The fewest leading `columns` that spell dates in text, and tell the rows apart."""
    span = columns[:1] if columns[0].text is not None and _mostly_dates(columns[:1]) else []
    for size in range(2, len(columns) + 1):
        parts = columns[:size]
        if not all(not column.name or is_date_name(column.name) for column in parts[len(span) :]):
            break
        # Dates that already differ are extended only by a time of day.
        enough = span and not _repeats(span) and ":" not in "".join(_sample(parts[-1:]))
        if enough or (not span and columns[0].position > 1):
            break
        # Only a year that repeats is half of a date; otherwise the next column is data.
        whole = _has_numeric_dates(parts[0]) and not _repeats(parts[:1])
        if not whole and _mostly_dates(parts, joined=True):
            span = parts
    return span


def _joined(columns: list[RawColumn]) -> Array:
    if len(columns) == 1:
        return columns[0].cells()
    parts = [column.cells() for column in columns]
    # Under the name "quarter", 1990 and 1 make 1990 Q1.
    named = NAMES_OF_PARTS["part"].fullmatch(columns[1].name) if len(columns) == 2 else None
    if named and (letter := named.lastgroup):
        parts[1] = np.array([letter * cell.strip().isdecimal() + cell.strip() for cell in parts[1]])
    elif DAY_OF_YEAR.fullmatch(columns[1].name) and NAMES_OF_PARTS["year"].match(columns[0].name):
        parts[1] = np.array([f"D{cell.strip():0>3}" for cell in parts[1]])
    if HOUR.fullmatch(columns[-1].name):
        parts[-1] = np.array([cell + ":00" * cell.strip().isdecimal() for cell in parts[-1]])
    elif HOUR.fullmatch(columns[-2].name) and MINUTE.fullmatch(columns[-1].name):
        clock = zip(*parts[-2:], strict=True)
        parts[-2:] = [np.array([f"{hour.strip()}:{minute.strip():0>2}" for hour, minute in clock])]
    rows = zip(*parts, strict=True)
    return np.array([" ".join(" ".join(row).split()) for row in rows], dtype=object)


def _sample(columns: list[RawColumn]) -> list[str]:
    cells = _joined([column.take(_SAMPLE) for column in columns])
    return [cell for cell in cells if kind_of(cell) is not Kind.MISSING]


def _mostly_dates(columns: list[RawColumn], joined: bool = False) -> bool:
    cells = _sample(columns)
    if not joined:
        dotted = len(cells) > 2 and all(_DOTTED_MONTH.fullmatch(cell) for cell in cells)
        return dotted or 2 * sum(kind_of(cell) is Kind.DATE for cell in cells) > len(cells)
    if all(set(shape_of(cell)) <= set("9 ") for cell in cells):
        # Whole numbers side by side are dates only if they can be years and months.
        starts = [[*map(int, plain(cell).split()), 0][:2] for cell in cells]
        cells = cells if all(1000 <= y < 2200 and 1 <= m <= 12 for y, m in starts) else []
        cells = cells if is_date_name(columns[0].name) or _repeats(columns[:1]) else []
    return 2 * sum(match_date(shape_of(cell)) is not None for cell in cells) > len(cells)


def _repeats(columns: list[RawColumn]) -> bool:
    cells = _sample(columns)
    return len(set(cells)) < 0.7 * len(cells)


def _variety(column: RawColumn) -> int:
    """The distinct values in a whole column, whose first rows may all be of one date."""
    return len(pd.unique(column.numbers if column.text is None else column.text))


def _sample_numbers(column: RawColumn) -> Array:
    cells = [plain(cell).replace(",", ".") for cell in _sample([column])]
    numbers = np.asarray(pd.to_numeric(cells, errors="coerce"), dtype=float)
    return np.asarray(numbers[np.abs(numbers) < 1e15])


def _has_numeric_dates(column: RawColumn) -> bool:
    numbers = _sample_numbers(column)
    if (is_date_name(column.name) or column.name == "ds") and numbers.size:
        # The name vouches for years that skip, or that start again as in a stacked panel.
        numbers = np.unique(numbers)
        if numbers[0] >= 1000 and numbers[-1] < 2200 and not (numbers % 1).any():
            return True
    return look_like_dates(numbers) or look_like_counts(numbers)


def _counts_years(column: RawColumn) -> bool:
    numbers = _sample_numbers(column)
    even = len(numbers) > 3 and np.ptp(np.diff(numbers)) < 0.02
    return bool(even and numbers.max() < 2200 and look_like_dates(numbers))


def _as_numbers(column: RawColumn) -> Array | None:
    """The column as floats, if every cell is a bare number that is not a month such as 01.1990."""
    if column.text is None:
        return column.numbers
    if column.text[0].strip() and not _is_bare(shape_of(column.text[0])):
        return None
    shapes = Shapes(column.cells())
    if not all(_is_bare(shape) or not shape.strip() for shape in shapes.distinct):
        return None
    cells = shapes.text.replace(",", ".").split("\0")[:-1]
    return np.array([cell.strip() or "nan" for cell in cells], dtype=float)


def _is_bare(shape: str) -> bool:
    return bool(re.fullmatch(r"-?9+([.,]9+)?", shape.strip())) and shape.strip() != "99.9999"
