"""CSV and other text files. Their two ends give the layout, and pandas reads what lies between."""

import io
import re
from dataclasses import replace

from tsnl.base.checks import check_limit
from tsnl.base.errors import FileError, OptionError
from tsnl.io.aligned import column_spans, placed
from tsnl.io.body import Body, hints_at_thousands, read_body
from tsnl.io.layout import find_layout, table_of
from tsnl.io.reshape.across import dates_run_across, transposed
from tsnl.io.reshape.calendar import periods_across
from tsnl.io.reshape.tables import Extent, choose_table
from tsnl.io.rows import DataRows, Request, Row, wrong_width
from tsnl.io.separators import ONE_COLUMN, SPACES, find_separator, split_rows
from tsnl.io.spellings import YEAR, is_date_name

_END_BYTES = 150_000
_END_LINES = 40
_NEAR_BYTES = 20_000
_MAX_LINE_BYTES = 1_000_000
_MAX_LINES = 50_000_000
_MAX_BYTES_BY_CELL = 100_000_000  # Of a table that is turned round, cell by cell.
_RUN_TOGETHER = re.compile(rb"(\.\d{1,9}|\b\d{4})(?=-99)")  # As in 0.5-999.9.


def read_text(text: bytes, request: Request) -> DataRows:
    """The table within UTF-8 `text`."""
    text = _checked(text, request)
    lines = _head(text, request)
    separator = find_separator(lines[request.header - 1 :] if request.header else lines, request)
    if separator == SPACES and _RUN_TOGETHER.search(text[:_END_BYTES] + text[-_END_BYTES:]):
        request.notes.append("Numbers that run together are parted at their minus signs.")
        text = _RUN_TOGETHER.sub(rb"\1 ", text)
        lines = _head(text, request)
    head = _rows(lines, separator)
    if dates_run_across(head, request):
        table = transposed(_every_row(text, separator), request, separator == SPACES)
        return _with_hints(table, separator)
    parted = _rows_near_words(text, separator) if separator != ONE_COLUMN else []
    if extent := choose_table(parted, request):
        text = _within(text, extent)
        head = _rows(_head(text, request), separator)
    first_rows = [row for row in head if row.cells][:100]
    names = next((row for row in first_rows if periods_across(row.cells)), None)
    if names and len(text) < _END_BYTES * 10:
        rows = _with_whole_years(_every_row(text, separator), names, request)
        if rows is not None:
            return _with_hints(table_of(rows, request), separator)
    return read_body(_find_body(text, head, separator, request), request)


def _checked(text: bytes, request: Request) -> bytes:
    if request.last_line:
        text = text[: _after_lines(text, request.last_line)]
    if text.endswith(b"\n\n"):
        text = text.rstrip(b"\n")
    if not text or text.isspace():
        raise FileError("The file is empty.")
    if re.match(rb"\s*(<(!doctype|html|\?xml)|\[?\s*\{\s*\")", text[:200], re.IGNORECASE):
        raise FileError("This is a web page, XML or JSON, not a table. Download it as CSV.")
    total = _count_lines(text)
    check_limit("The number of lines", total, _MAX_LINES, "Split the file.")
    if request.header and request.header >= total:
        raise OptionError(f"header={request.header}, but no line follows line {total}.")
    return text


def _count_lines(text: bytes) -> int:
    return text.count(b"\n") + (not text.endswith(b"\n"))


def _after_lines(text: bytes, count: int) -> int:
    """Where the line after the first `count` starts."""
    at = 0
    for _ in range(count):
        at = text.find(b"\n", at) + 1
        if at == 0:
            return len(text)
    return at


def _lines(text: bytes) -> list[str]:
    return list(io.StringIO(text.decode(), newline="\n"))


def _head(text: bytes, request: Request) -> list[str]:
    blank = len(text) - len(text.lstrip(b"\n"))
    wanted = max(_END_LINES + (request.header or blank), text.count(b"\n", 0, blank + _END_BYTES))
    head = text[: _after_lines(text, wanted + 1)]
    longest = max(map(len, head.split(b"\n")))
    check_limit("The bytes in a line", longest, _MAX_LINE_BYTES, "Give each date a line.")
    return _lines(head)


def _every_row(text: bytes, separator: str) -> list[Row]:
    check_limit("The bytes to reshape", len(text), _MAX_BYTES_BY_CELL, "Keep fewer series in it.")
    return _rows(_lines(text), separator)


def _with_hints(table: DataRows, separator: str) -> DataRows:
    texts = (column.text for column in table.columns if column.text is not None)
    return replace(table, points_may_group=separator != "," or any(map(hints_at_thousands, texts)))


def _rows_near_words(text: bytes, separator: str) -> list[Row]:
    """The rows at the two ends, and around each line that may hold no number."""
    number = re.escape(separator.encode()) + rb' {,20}+"?[-+]?\.?(?:\d{4}|[\d.]++(?! ?[A-Za-z]))'
    words = re.compile(rb'\n(?![ "]*+\d)(?![^\n]*%b)[^\nA-Za-z\x80-\xff]*+[^\n]' % number)
    windows = [[0, 0]]
    for place in (0, *(found.start() for found in words.finditer(text)), len(text)):
        if place + _NEAR_BYTES // 2 < windows[-1][1]:
            continue
        start = text.rfind(b"\n", 0, max(place - _NEAR_BYTES, 0)) + 1
        end = text.find(b"\n", place + _NEAR_BYTES) + 1 or len(text)
        # A window must not start within a quoted cell.
        if start <= windows[-1][1] or text.count(b'"', windows[-1][0], start) % 2:
            windows[-1][1] = end
        else:
            windows.append([start, end])
    rows, line, counted = [], 1, 0
    for start, end in windows:
        line, counted = line + text.count(b"\n", counted, start), start
        rows += _rows(_lines(text[start:end]), separator, line)
    return rows


def _within(text: bytes, extent: Extent) -> bytes:
    """`text` with the other lines left empty, so that each keeps its number."""
    lines = enumerate(text.split(b"\n")[: extent.last], 1)
    return b"\n".join(line if at in extent else b"" for at, line in lines).rstrip(b"\n")


def _with_whole_years(rows: list[Row], names: Row, request: Request) -> list[Row] | None:
    """The rows of a table by months, with its short years filled out; None if it has none."""
    width = len(names.cells) + (0 in periods_across(names.cells))
    years = [row for row in rows if row.line > names.line and YEAR.fullmatch(row[0])]
    short = [row for row in years if len(row.cells) < width]
    if not short or not names.cells[-1]:
        return None
    spans, mended, latest = column_spans(years, width), {}, max(row[0] for row in years)
    for row in years:
        if any(row.cells[width:]):
            raise wrong_width(row, width)
        if len(row.cells) >= width:
            continue
        whole = placed(row, spans) if spans and "  " in row.text + names.text else None
        if whole is None and row[0] != latest:
            raise wrong_width(row, width)
        if whole is None:
            request.notes.append(f"Line {row.line} is short, and is read as the start of its year.")
        mended[row.line] = whole or replace(row, cells=row.cells + [""] * (width - len(row.cells)))
    return [mended.get(row.line, row) for row in rows]


def _find_body(text: bytes, head: list[Row], separator: str, request: Request) -> Body:
    end, total, tail = len(text) - text.endswith(b"\n"), _count_lines(text), head
    if head and head[-1].end < total:
        size = _after_lines(text, head[-1].end)
        ending = _lines(text[text.rfind(b"\n", 0, len(text) - size // 2) + 1 :])
        start = total - len(ending) + 1
        # Line by line, since the first may be in the middle of a quoted cell.
        tail = [next(split_rows([line], separator, at)) for at, line in enumerate(ending, start)]
    layout = find_layout(head, tail, request)
    for _ in range(total - layout.last_line):
        end = text.rfind(b"\n", 0, end)
    first = layout.rows[0].line
    span = range(first, layout.last_line + 1)
    return Body(text[_after_lines(text, first - 1) : end], span, separator, layout)


def _rows(lines: list[str], separator: str, first_line: int = 1) -> list[Row]:
    # numpy writes its names as a comment, and Excel may state the separator on a first line.
    lines = [
        re.sub(r"^(#+ |\"?sep=.\"?$)", lambda found: " " * len(found[0]), line)
        if line[0] in '#s"'
        else line
        for line in lines
    ]
    rows = list(split_rows(lines, separator, first_line))
    if separator != SPACES:
        return rows
    rows = [replace(row, text=lines[row.line - first_line].expandtabs()) for row in rows]
    # In an aligned table a single space may be part of a name.
    filled = [at for at, row in enumerate(rows) if row.cells]
    width = len(rows[filled[len(filled) // 2]].cells) if filled else 0
    spans = column_spans([rows[at] for at in filled[len(filled) // 2 :]], width)
    for at in filled:
        row = rows[at]
        if len(row.cells) < width or row[0][:1].isdigit():
            continue
        if len(row.cells) == width and is_date_name(row[0]) and placed(row, spans):
            continue
        names = re.split(r"\s{2,}|\t", lines[row.line - first_line].strip())
        fit_better = len(row.cells) > len(names) >= max(2, width - 1)
        if fit_better and not any(name[0].isdigit() for name in names):
            rows[at] = replace(row, cells=names)
    return rows
