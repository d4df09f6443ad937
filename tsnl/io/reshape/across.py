"""Tables whose dates run across the page, with a row for each series."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError
from tsnl.io.layout import distinct_names
from tsnl.io.numeric_dates import look_like_dates
from tsnl.io.reshape.labels import holds_words, identifying, names_from, with_labels_filled
from tsnl.io.reshape.tables import chosen_table, on_other_tables
from tsnl.io.rows import (
    MAX_CELLS,
    MAX_COLUMNS,
    DataRows,
    RawColumn,
    Request,
    Row,
    choose,
    column_of,
    quoted_list,
    wrong_width,
)
from tsnl.io.spellings import (
    YEAR,
    Kind,
    date_named,
    frequency_spelled,
    is_date_name,
    kind_of,
    period_named,
    stub_and_date,
)

_TITLE_ROWS = 60
_MOST_LABELS = 40


@dataclass(frozen=True)
class _Heading:
    rows: list[Row]  # One, or the years and their periods.
    dates: dict[int, str]  # By position.

    @property
    def names(self) -> list[str]:
        """Those of the columns of labels."""
        return [self.rows[-1][at] or self.rows[0][at] for at in self.labels]

    @property
    def labels(self) -> range:
        """Their positions: before the dates, or else after them."""
        return range(min(self.dates)) or range(max(self.dates) + 1, len(self.rows[-1].cells))


@dataclass
class _Block:
    heading: _Heading
    dates: list[str]
    labels: list[tuple[str, ...]]
    values: list[list[str]]
    lines: list[int]
    empty: list[str]


def dates_run_across(head: list[Row], request: Request) -> bool:
    """Whether the table that starts in `head` is to be transposed."""
    if request.layout is not None and request.layout != "calendar":
        return request.layout == "rows"
    if request.date_columns is not None or request.header == 0:
        return False
    rows = _from_header(head, request)[: _TITLE_ROWS + 40]
    at, heading = _first_heading(rows, request)
    return heading is not None and not _dated_down(heading, rows[at + len(heading.rows) :])


def transposed(rows: Iterable[Row], request: Request, spaced: bool = False) -> DataRows:
    """The table with its dates down the first column. With `spaced`, spaces part the cells."""
    rows = _from_header(rows, request)
    start, first = _first_heading(rows, request)
    if first is None:
        return _undated(rows, request)
    tables = _joined(_blocks(rows[start:], first, request, spaced), request)
    at = chosen_table([len(table.lines) * len(table.dates) for table in tables], request)
    if len(tables) > 1:
        places = [f"line {table.heading.rows[0].line} on" for table in tables]
        request.notes.append(on_other_tables(places, at))
    table, line = tables[at], tables[at].heading.rows[-1].line
    request.notes.append(
        f'The dates run across line {line}, so each row is a series. If not, pass layout="columns".'
    )
    columns = [column_of("", 0, table.dates), *_as_columns(table, table.heading.names, request)]
    return DataRows(columns, np.full(len(table.dates), line), dates=(0,))


def _undated(rows: list[Row], request: Request) -> DataRows:
    """Series of any lengths, each after its labels in a row, with no dates above them."""
    numeric = [at for at, row in enumerate(rows) if Kind.NUMBER in map(kind_of, row.cells[1:])]
    numeric = [at for at in numeric if rows[at].line != request.header]
    if numeric and request.header is None and _counts_columns(rows[numeric[0]]):
        numeric = numeric[1:]
    if not numeric or kind_of(rows[numeric[0]][0]) is not Kind.TEXT:
        raise DataError(
            'layout="rows" needs a line of dates, or a name at the start of each row, and neither '
            "was found. Give the line with header=."
        )
    above, rows = rows[: numeric[0]], rows[numeric[0] : numeric[-1] + 1]
    start = next(at for at, cell in enumerate(rows[0].cells) if kind_of(cell) is not Kind.TEXT)
    end = max(row.filled[-1] for row in rows) + 1
    check_limit("The rows times the columns", len(rows) * end, MAX_CELLS, "Split the file.")
    labels = [tuple(row[at] for at in range(start)) for row in rows]
    values = [[row[at] for at in range(start, end)] for row in rows]
    block = _Block(_Heading([], {}), [], labels, values, [row.line for row in rows], [])
    names = [above[-1][at] for at in range(start)] if above else []
    return DataRows(_as_columns(block, names, request), np.full(end - start, rows[0].line))


def _counts_columns(row: Row) -> bool:
    counts = [row[at] for at in row.filled if kind_of(row[at]) is not Kind.TEXT]
    return any(counts == [str(n + first) for n in range(len(counts))] for first in (0, 1))


def _as_columns(table: _Block, label_names: list[str], request: Request) -> list[RawColumn]:
    names = distinct_names(["", *_series_names(table.labels, label_names, request)], request)[1:]
    if table.empty:
        request.notes.append(f"Rows with no values are left out: {quoted_list(table.empty)}.")
    wanted = {*(request.columns or ())}
    every = not wanted or not wanted <= {*names}  # An unknown name gets its error later.
    kept = [at for at, name in enumerate(names) if every or name in wanted]
    check_limit("The number of series", len(kept), MAX_COLUMNS, "Choose some with columns=.")
    return [
        replace(column_of(names[at], at + 1, table.values[at]), line=table.lines[at]) for at in kept
    ]


def _from_header(rows: Iterable[Row], request: Request) -> list[Row]:
    return [row for row in rows if row.end >= (request.header or 0) and any(row.cells)]


def _first_heading(rows: list[Row], request: Request) -> tuple[int, _Heading | None]:
    stated = request.layout == "rows"
    for at in range(min(len(rows), 1 if request.header else _TITLE_ROWS)):
        if heading := _heading(rows[at : at + 2], 2 if stated else 3):
            named = any(_names_every_column(row, heading) for row in rows[:at])
            return at, None if named and not stated else heading
    return 0, None


def _names_every_column(row: Row, heading: _Heading) -> bool:
    """Whether `row` is a header or data, so that the years below it are values."""
    cells = {row[at] for at in heading.dates} - {""}
    return len(cells) == len(heading.dates) and len(row.cells) == len(heading.rows[0].cells)


def _heading(rows: list[Row], least: int) -> _Heading | None:
    if len(rows) == 2:
        for years, periods in (rows, rows[::-1]):
            if len(dates := _years_with_periods(years, periods)) >= least:
                return _Heading(rows, dates)
    row = _without_stub(*rows) if len(rows) == 2 else rows[0]
    start = next((at for at, cell in enumerate(row.cells[:_MOST_LABELS]) if date_named(cell)), None)
    if start is None:
        return None
    dates = {}
    for at in row.filled:
        if date := date_named(row[at]):
            # Y1990F after Y1990 holds its flags.
            if not (at - 1 in dates and row[at][:-1] == row[at - 1] and row[at][-1].isalpha()):
                dates[at] = date
        elif kind_of(row[at]) is Kind.NUMBER:
            return None
    others = sum(at > start and at not in dates for at in row.filled)
    if len(dates) < max(least, others) or len({*dates.values()}) < len(dates):
        return None
    if all(YEAR.fullmatch(date) for date in dates.values()):
        steps = {int(b) - int(a) for a, b in pairwise(dates.values())}
        orderly = min(steps) > 0 or max(steps) < 0
        if not (steps in ({1}, {-1}) or (orderly and start > 0)):
            return None
    return _Heading([rows[0]], dates)


def _without_stub(row: Row, below: Row) -> Row:
    """`row` with 1990 for gdp1990, if all its dates have one stub and `below` has a label."""
    if not stub_and_date(row[row.filled[-1]]) or any(map(is_date_name, row.cells)):
        return row
    parts = [stub_and_date(cell) for cell in row.cells]
    start = next(at for at, part in enumerate(parts) if part)
    labelled = any(kind_of(cell) is Kind.TEXT for cell in below.cells[:start])
    if not labelled or len({part[0] for part in parts if part}) > 1:
        return row
    return replace(row, cells=[p[1] if p else c for p, c in zip(parts, row.cells, strict=True)])


def _years_with_periods(years: Row, periods: Row) -> dict[int, str]:
    """Dates from a row of years, each written once or in every cell, and a row of periods."""
    dates, year, below = {}, "", years.line > periods.line
    for at in range(max(len(years.cells), len(periods.cells))):
        if not year and at >= _MOST_LABELS:
            return {}
        if years[at]:
            year = years[at] if YEAR.fullmatch(years[at]) else ""
            # Below a row of months, a year and then numbers or nothing are a row of a calendar.
            if (kind_of(years[at]) is Kind.NUMBER and not year) or (year and below and not at):
                return {}
        period = period_named(periods[at]) if periods[at] else ("" if years[at] else None)
        if year and period is not None:
            dates[at] = f"{year} {period}".strip()
        elif kind_of(periods[at]) is Kind.NUMBER:
            return {}
    return dates if sum(" " in date for date in dates.values()) > 1 else {}


def _dated_down(heading: _Heading, below: list[Row]) -> bool:
    """Whether the rows have dates too, as in a table of vintages."""
    below = [row for row in below if any(kind_of(row[at]) is Kind.NUMBER for at in heading.dates)]
    for at, name in enumerate(heading.names[:2]):
        cells = {row[at] for row in below}
        if len(cells) > max(1, len(below) / 2) and all(map(frequency_spelled, cells)):
            counted = all(cell.isdecimal() for cell in cells)
            numbers = np.array([float(row[at]) for row in below]) if counted else None
            if numbers is None or is_date_name(name) or look_like_dates(numbers):
                return True
    return not below


def _blocks(rows: list[Row], first: _Heading, request: Request, spaced: bool) -> list[_Block]:
    parts: list[tuple[_Heading, list[Row]]] = [(first, [])]
    for at in range(1, len(rows)):
        heading, below = parts[-1]
        if rows[at] is heading.rows[-1]:
            continue
        # Values may look like years, so a later heading must have the first one's labels.
        again = rows[at][0] == first.rows[0][0] or rows[at].line > rows[at - 1].end + 1
        later = _heading(rows[at : at + 2], 2) if again and below else None
        if later and later.names == first.names:
            parts.append((later, []))
        else:
            below.append(rows[at])
    blocks = [_block(heading, below, request, spaced) for heading, below in parts]
    if not any(block.lines for block in blocks):
        raise DataError(f"No numbers lie below the dates on line {first.rows[0].line}.")
    return [block for block in blocks if block.lines]


def _block(heading: _Heading, rows: list[Row], request: Request, spaced: bool) -> _Block:
    block = _Block(heading, list(heading.dates.values()), [], [], [], [])
    start, end, width = min(heading.dates), max(heading.dates) + 1, len(heading.rows[-1].cells)
    if spaced:
        rows = [_with_one_label(row, start, width) for row in rows]
    # Among spaces, a heading with no word above the labels lies one cell to the left.
    shift = int(spaced and not start and any(kind_of(row[0]) is Kind.TEXT for row in rows))
    start, end, width = start + shift, end + shift, width + shift
    trailing = range(0) if start else heading.labels
    cells = [[row[at + shift] for at in heading.dates] for row in rows]
    numeric = [any(kind_of(cell) is Kind.NUMBER for cell in values) for values in cells]
    whole = [at for at, row in enumerate(rows) if numeric[at] and len(row.cells) >= end]
    for at, (row, values) in enumerate(zip(rows, cells, strict=True)):
        inside = bool(whole) and at <= whole[-1]
        if numeric[at] and inside:
            if len(row.cells) < end or any(row.cells[width:]):
                raise wrong_width(row, width)
            after = [row[n] if kind_of(row[n]) is Kind.TEXT else "" for n in trailing]
            block.labels.append(tuple(row.cells[:start] or after))
            block.values.append(values)
            block.lines.append(row.line)
        elif numeric[at] or (inside and at > whole[0] and Kind.TEXT in map(kind_of, values)):
            request.doubt(f"Line {row.shown} is not read as data.")
        elif len(row.cells) >= end and start and (inside or all(row.cells[: min(start, 2)])):
            block.empty.append(row[row.filled[0]])
    return block


def _with_one_label(row: Row, start: int, width: int) -> Row:
    """`row` with the words of its label in one cell."""
    words = next((at for at, c in enumerate(row.cells) if kind_of(c) is not Kind.TEXT), 0)
    if words < 2 or len(row.cells) - words != width - start:
        return row
    labels = [" ".join(row.cells[:words]), *[""] * (start - 1)]
    return replace(row, cells=labels + row.cells[words:])


def _joined(blocks: list[_Block], request: Request) -> list[_Block]:
    """The tables, where each may go on below with more series or with more dates."""
    tables = blocks[:1]
    for block in blocks[1:]:
        table = tables[-1]
        if block.dates == table.dates and {*block.labels}.isdisjoint(table.labels):
            table.labels += block.labels
            table.values += block.values
            table.lines += block.lines
        elif block.labels == table.labels and {*block.dates}.isdisjoint(table.dates):
            table.dates += block.dates
            table.values = [a + b for a, b in zip(table.values, block.values, strict=True)]
        else:
            tables.append(block)
            continue
        table.empty += block.empty
        request.notes.append(f"The table goes on below line {block.heading.rows[0].line}.")
    return tables


def _series_names(labels: list[tuple[str, ...]], names: list[str], request: Request) -> list[str]:
    names = names if len(names) == len(labels[0]) else [""] * len(labels[0])
    # Eurostat packs the labels into one cell, under a name such as "unit,geo\time".
    packed = names[0].split("\\")[0].split(",") if len(names) == 1 else []
    if len(packed) > 1 and all(row[0].count(",") + 1 == len(packed) for row in labels):
        names, labels = packed, [tuple(row[0].split(",")) for row in labels]
    columns = [
        RawColumn(name, at, text=np.array([row[at] for row in labels], dtype=object))
        for at, name in enumerate(names)
    ]
    together = np.zeros(len(labels), dtype=int)
    columns = with_labels_filled(columns, together, request)
    if request.id_columns:
        ids = choose("id_column", request.id_columns, columns)
    else:
        columns.sort(key=lambda column: not holds_words(column))
        ids = identifying(columns, together) or columns[:1]
        # Line numbers tell the rows apart, but say nothing of what they hold.
        if ids and holds_words(columns[0]) and not any(map(holds_words, ids)):
            ids = [columns[0], *ids]
    if not ids:
        return [""] * len(labels)
    request.notes.append(
        f"The series are named by {quoted_list([column.label for column in ids])}."
        + " Choose another with id_column=." * (len(ids) < len(columns) and not request.id_columns)
    )
    return names_from(ids, slice(None))
