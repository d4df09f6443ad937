"""Excel workbooks and Stata data."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError, FileError, OptionError, TsnlError
from tsnl.io.layout import Row, find_layout
from tsnl.io.rows import MAX_BYTES, Column, DataRows, Request, listed, quoted, spell

_MAX_SHEET_CELLS = 10_000_000


class _Stored(str):
    """The text of a cell that the workbook stores as a number."""


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # Styles that it does not know.
            yield
    except TsnlError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in its parser.
        raise FileError(f"This is not readable as {kind} ({error}). Save it again.") from error


def read_workbook(raw: bytes, request: Request) -> DataRows:
    """The table of the sheet that was asked for, or of the only sheet that has one."""
    tables, failures = {}, []
    for name, rows in _sheets(raw, request).items():
        trial = replace(request, notes=[], doubts=[])
        try:
            tables[name] = _table_of(rows, trial), trial
        except DataError as error:
            failures.append((len(rows), name, error))
    # A cover sheet may hold a date and a number or two.
    full = [name for name, (table, _) in tables.items() if len(table.lines) > 2] or list(tables)
    if len(full) > 1:
        raise DataError(f"The sheets {listed(full)} all hold data. Choose one with sheet=.")
    longest = max(failures, key=lambda failure: failure[0], default=None)
    if longest and (not full or longest[0] > max(30, len(tables[full[0]][0].lines))):
        raise DataError(f"In sheet {quoted(longest[1])}: {longest[2]}")
    if not full:
        raise FileError("The workbook has no visible sheet. Name a hidden one with sheet=.")
    table, trial = tables[full[0]]
    request.notes.extend([f"The sheet is {quoted(full[0])}.", *trial.notes])
    request.doubts.extend(trial.doubts)
    return table


def _sheets(raw: bytes, request: Request) -> dict[str, list[Row]]:
    # pandas' reader wraps this one, but drops the formats that say which cells are percentages.
    import openpyxl

    with _reading("an xlsx workbook"):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if "[Content_Types].xml" not in archive.namelist():
                raise FileError("This is an archive, not an xlsx workbook. Unpack or convert it.")
            size = sum(entry.file_size for entry in archive.infolist())
        check_limit("The bytes in the unpacked workbook", size, MAX_BYTES, "Save it as CSV.")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if request.sheet is not None and request.sheet not in sheets:
            raise OptionError(f"sheet={request.sheet!r} is not one of {listed(list(sheets))}.")
        return {
            name: _rows_of(sheet, request.last_line)
            for name, sheet in sheets.items()
            if (name == request.sheet if request.sheet else sheet.sheet_state == "visible")
        }


def _rows_of(sheet: Any, last_line: int | None) -> list[Row]:
    sheet.reset_dimensions()  # Some writers state a size that is too small.
    rows: list[list[str]] = []
    width = 0
    for cells in sheet.iter_rows(max_row=last_line):
        rows.append([_cell_text(cell) for cell in cells])
        while rows[-1] and not rows[-1][-1]:
            rows[-1].pop()
        width = max(width, len(rows[-1]))
        size = len(rows) * width if rows[-1] else len(rows)
        check_limit("The cells in a sheet", size, _MAX_SHEET_CELLS, "Save it as CSV.")
    while rows and not rows[-1]:
        rows.pop()
    return [Row(at, row + [""] * (width - len(row)), at) for at, row in enumerate(rows, 1)]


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
    return _Stored(spell(float(value)))


def _table_of(rows: list[Row], request: Request) -> DataRows:
    layout = find_layout(rows, rows, request)
    columns = []
    for at, name in enumerate(layout.names):
        cells = [row[at] for row in layout.rows]
        numbers = np.array([float(c) if isinstance(c, _Stored) else np.nan for c in cells])
        text = np.array(["" if isinstance(c, _Stored) else c for c in cells], dtype=object)
        columns.append(Column(name, at, numbers, text if text.any() else None))
    return DataRows(columns, np.array([row.line for row in layout.rows]), layout.codes)


def read_stata(raw: bytes, request: Request) -> DataRows:
    with _reading("Stata data"):
        frame = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)[: request.last_line]
    if frame.empty:
        raise FileError("The file has no rows.")
    columns = []
    for at, (name, values) in enumerate(frame.items()):
        if pd.api.types.is_numeric_dtype(values):
            columns.append(Column(name, at, numbers=values.to_numpy(dtype=float)))
        else:
            cells = ["" if pd.isna(value) else str(value) for value in values]
            columns.append(Column(name, at, text=np.array(cells, dtype=object)))
    return DataRows(columns, np.arange(1, len(frame) + 1))
