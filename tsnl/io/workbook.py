"""Excel workbooks."""

import datetime
import io
import zipfile
from dataclasses import replace
from decimal import Decimal
from typing import Any

from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError, FileError, OptionError
from tsnl.io.layout import table_of
from tsnl.io.reshape.across import dates_run_across, transposed
from tsnl.io.reshape.tables import choose_table
from tsnl.io.rows import (
    MAX_BYTES,
    DataRows,
    Request,
    Row,
    Stored,
    quoted,
    quoted_list,
    reading,
    spell,
)

_MAX_SHEET_ROWS = 1_048_576  # Excel's own.
_MAX_SHEET_CELLS = 10_000_000


def read_workbook(raw: bytes, request: Request) -> tuple[DataRows, bool]:
    """The table of the sheet that was asked for, or of the only sheet that has one.

    And whether the workbook counts its days from 1904.
    """
    sheets, from_1904 = _sheets(raw, request)
    tables, failures = {}, []
    for name, rows in sheets.items():
        trial = replace(request, notes=[], doubts=[])
        try:
            tables[name] = _table_of(rows, trial), trial
        except (DataError, OptionError) as error:
            if isinstance(error, OptionError) and len(sheets) == 1:
                raise
            failures.append((len(rows), name, error))
    # A cover sheet may hold a date and a number or two.
    full = [name for name, (table, _) in tables.items() if len(table.lines) > 2] or list(tables)
    if len(full) > 1:
        raise DataError(f"The sheets {quoted_list(full)} all hold data. Choose one with sheet=.")
    longest = max(failures, key=lambda failure: failure[0], default=None)
    if longest and (not full or longest[0] > max(30, len(tables[full[0]][0].lines))):
        raise DataError(f"In sheet {quoted(longest[1])}: {longest[2]}")
    if not full:
        raise FileError("The workbook has no visible sheet. Name a hidden one with sheet=.")
    table, trial = tables[full[0]]
    request.notes.extend([f"The sheet is {quoted(full[0])}.", *trial.notes])
    request.doubts.extend(trial.doubts)
    return table, from_1904


def _sheets(raw: bytes, request: Request) -> tuple[dict[str, list[Row]], bool]:
    # pandas' reader wraps this one, but drops the formats that say which cells are percentages.
    import openpyxl

    with reading("an xlsx workbook"):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if "[Content_Types].xml" not in archive.namelist():
                raise FileError("This is an archive, not an xlsx workbook. Unpack or convert it.")
            size = sum(entry.file_size for entry in archive.infolist())
        check_limit("The bytes in the unpacked workbook", size, MAX_BYTES, "Save it as CSV.")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if request.sheet is not None and request.sheet not in sheets:
            raise OptionError(f"sheet={request.sheet!r} is not one of {quoted_list(list(sheets))}.")
        return {
            name: _rows_of(sheet, request.last_line)
            for name, sheet in sheets.items()
            if (name == request.sheet if request.sheet else sheet.sheet_state == "visible")
        }, book.epoch.year == 1904


def _rows_of(sheet: Any, last_line: int | None) -> list[Row]:
    from openpyxl.cell.read_only import ReadOnlyCell

    def filled_only(cells: list[dict[str, Any]], *_: object) -> list[Any]:
        return [ReadOnlyCell(sheet, **cell) for cell in cells if cell["value"] is not None]

    sheet.reset_dimensions()  # Some writers state a size that is too small.
    # openpyxl pads each row up to its last formatted cell, which may be the 16,384th.
    sheet._get_row = filled_only  # noqa: SLF001 (without it the result is the same, but slow)
    rows: dict[int, dict[int, str]] = {}
    width = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if last_line is not None and line > last_line:
            break
        check_limit("The rows in a sheet", line, _MAX_SHEET_ROWS, "Save it as CSV.")
        if cells and (row := {c.column: text for c in cells if (text := _cell_text(c))}):
            rows[line], width = row, max(width, *row)
            check_limit("The cells in a sheet", line * width, _MAX_SHEET_CELLS, "Save it as CSV.")
    blank = [""] * width
    return [
        Row(at, [rows[at].get(n + 1, "") for n in range(width)] if at in rows else blank, at)
        for at in range(1, max(rows, default=0) + 1)
    ]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    style = cell.number_format
    if "%" in style and '"%' not in style and "\\%" not in style and '%"' not in style:
        # In an exponent's form no decimal mark is needed, so the text says nothing about one.
        _, _, exponent = (exact := Decimal(repr(value))).as_tuple()
        return f"{exact.scaleb(-int(exponent)):f}e{int(exponent) + 2}%"
    return Stored(spell(float(value)))


def _table_of(rows: list[Row], request: Request) -> DataRows:
    if dates_run_across(rows[:1000], request):
        return transposed(rows, request)
    if extent := choose_table(rows, request):
        rows = [row for row in rows if row.line in extent]
    return table_of(rows, request)
