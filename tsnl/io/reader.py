"""Reading a data file as its publisher or a spreadsheet wrote it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from tsnl.base.checks import check_choice, check_flag, check_integer, check_limit
from tsnl.base.errors import DataError, FileError, OptionError, TsnlError
from tsnl.base.files import PathLike
from tsnl.io.binary import read_stata, read_workbook
from tsnl.io.codes import codes_of, transformed
from tsnl.io.dates import DATE_FORMATS
from tsnl.io.decoding import as_utf8
from tsnl.io.frequency import with_frequency
from tsnl.io.rows import MAX_BYTES, Column, DataRows, Request, listed, quoted
from tsnl.io.spellings import MONTHS
from tsnl.io.text import body_of, read_body
from tsnl.io.timeline import find_dates, is_blank, is_counter, order_by_counter, read_index
from tsnl.io.values import read_values

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it",
    b"\xfd7zXZ": "compressed with xz. Unpack it",
    b"%PDF": "a PDF document. Download the data as CSV or xlsx",
    b"PAR1": "a Parquet file. Read it with pandas.read_parquet",
}


def read_data(
    path: PathLike,
    columns: str | Iterable[str] | None = None,
    *,
    date_column: str | Iterable[str] | Literal[False] | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    header: int | None = None,
    last_line: int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    dropna: bool = False,
    apply_codes: bool = False,
) -> pd.DataFrame:
    """Read time series from a CSV or other text file, an xlsx workbook or Stata data.

    The layout and the spelling of dates and numbers are found from the file. Where it could be
    read in two ways, the error names the option that settles it.

    Parameters
    ----------
    path : str or path-like
        A file of at most 500 MB. Its contents, not its suffix, say what kind it is.
    columns : str or list of str, optional
        The series to read, in this order. By default, every column of numbers. A column without
        a name is called ``"V1"``, ``"V2"`` and so on, by its position in the file.
    date_column : str, list of str or False, optional
        The column of dates, or several such as ``["year", "month"]``. False if there is none.
    date_format : str, optional
        ``"dmy"``, ``"mdy"`` or ``"ymd"`` for the order in 01/02/03; ``"yq"`` or ``"ym"`` for
        whether 1990:1 is a quarter or a month; ``"excel"`` for Excel's day numbers; ``"unix"``
        for seconds since 1970; or a `strptime` pattern such as ``"%d%m%Y"``.
    decimal : {".", ","}, optional
        The decimal mark. The other of the two may then group thousands.
    separator : str, optional
        The character between cells. A space stands for any run of spaces and tabs.
    header : int or False, optional
        The line that holds the names, counted from 1. False if there is none.
    last_line : int, optional
        The last line to read.
    encoding : str, optional
        The encoding of a text file.
    sheet : str, optional
        The sheet of a workbook. Needed only if several hold data.
    missing : str, float or list of them, optional
        Marks for a missing value besides the usual ones, such as ``-999``.
    dropna : bool, default False
        Drop each row in which a value is missing.
    apply_codes : bool, default False
        Transform each series as the "Transform:" row of a FRED-MD or FRED-QD file says.

    Returns
    -------
    pandas.DataFrame
        Floats in time order. Annual, quarterly and monthly data have a PeriodIndex, other dated
        data a DatetimeIndex, and undated data a RangeIndex. ``attrs["notes"]`` lists what was
        decided about the file, and ``attrs["transform_codes"]`` holds FRED-MD's codes by name.

    Raises
    ------
    ValueError
        If the file cannot be read, is too large, is ambiguous, or has a damaged cell or row.
    """
    request = Request(
        columns=None if columns is None else _names("columns", columns),
        date_columns=_date_columns(date_column),
        date_format=_date_format(date_format),
        decimal=None if decimal is None else check_choice("decimal", decimal, (".", ",")),
        separator=_separator(separator),
        header=0 if header is False else _line("header", header),
        last_line=_line("last_line", last_line),
        encoding=_text("encoding", encoding),
        sheet=_text("sheet", sheet),
        missing=_marks(missing),
    )
    dropna, apply_codes = check_flag("dropna", dropna), check_flag("apply_codes", apply_codes)
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"path must be the name of a file; got {type(path).__name__}.")
    try:
        frame, codes = _frame_of(_load(Path(path), request), request)
        if apply_codes:
            frame = transformed(frame, codes)
            request.notes.append("The transformation codes are applied.")
        if dropna:
            frame = _complete_rows(frame, request)
    except TsnlError as error:
        raise type(error)(f"{os.fspath(path)}: " + str(error)) from error.__cause__
    frame.attrs = {"notes": request.notes} | ({"transform_codes": codes} if codes else {})
    request.warn_of_doubts()
    return frame


def _load(path: Path, request: Request) -> DataRows:
    try:
        path = path.expanduser()
        size = path.stat().st_size
        if not path.is_file():
            raise FileError("This is not an ordinary file.")
        check_limit("The bytes to read", size, MAX_BYTES, "Split the file, or thin it out.")
        raw = path.read_bytes()
    except TsnlError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise FileError(f"The file cannot be opened: {reason}.") from error
    for start, kind in _UNREADABLE.items():
        if raw.startswith(start):
            raise FileError(f"This is {kind}.")
    if raw.startswith(b"PK\x03\x04"):
        return read_workbook(raw, request)
    # Before version 117 a Stata file starts with its version, its byte order and a 1.
    if raw.startswith(b"<stata_dta>") or raw[1:3] in (b"\x01\x01", b"\x02\x01"):
        return read_stata(raw, request)
    # Each step copies the file, and fresh memory is slow, so let the earlier copy go.
    raw = as_utf8(raw, request)
    body = body_of(raw, request)
    del raw
    return read_body(body, request)


def _frame_of(table: DataRows, request: Request) -> tuple[pd.DataFrame, dict[str, int]]:
    if request.missing:
        table = replace(table, columns=[_unmarked(c, request.missing) for c in table.columns])
    if request.date_columns is None:
        dates = find_dates(table, request)
    else:
        dates = _choose("date_column", request.date_columns, table)
    if dates:
        table = _without_empty_rows(table, dates[0])
        dates = [table.columns[column.position] for column in dates]
    first = table.columns[0]
    counted = first not in dates and len(table.columns) > 1 and is_counter(first)
    data = [column for column in table.columns[counted:] if column not in dates]
    if dates:
        index, order = read_index(dates, table.lines, request)
    else:
        index = pd.RangeIndex(len(table.lines))
        order = order_by_counter(first, table, request) if counted else slice(None)
        request.notes.append("There are no dates, so the rows are numbered from 0.")
    if counted:
        request.notes.append(f"Column {quoted(first.label)} holds row numbers.")
    chosen = data if request.columns is None else _choose("columns", request.columns, table)
    chosen = [column for column in chosen if column not in dates]
    if sum(column.name.lower() in MONTHS for column in chosen) >= 12:
        request.doubt("The months run across, and each is read as a series of its own.")
    values = read_values(replace(table, columns=data), chosen, request)
    if not values:
        raise DataError(" ".join(["No column holds numbers.", *request.notes[-3:]]))
    frame = pd.DataFrame({name: numbers[order] for name, numbers in values.items()}, index=index)
    return frame, codes_of(table, [column for column in chosen if column.label in values])


def _unmarked(column: Column, marks: list[str]) -> Column:
    if column.text is None:
        return column
    marked = np.array([cell.strip() in marks for cell in column.text])
    return replace(column, text=np.where(marked, "", column.text))


def _without_empty_rows(table: DataRows, dates: Column) -> DataRows:
    # Looking at the other columns first is cheap, and they are seldom all missing.
    rows = np.arange(len(table.lines))
    for column in sorted(table.columns, key=lambda c: (c.text is not None, c is dates)):
        rows = rows[is_blank(column.take(rows))]
        if not rows.size:
            return table
    if rows.size == len(table.lines):
        raise DataError("Every cell is missing.")
    return table.take(np.delete(np.arange(len(table.lines)), rows))


def _choose(option: str, names: list[str], table: DataRows) -> list[Column]:
    by_label = {column.label: column for column in table.columns}
    for name in names:
        if name not in by_label:
            raise OptionError(f"{option} names {name!r}, but the file has {listed([*by_label])}.")
    return [by_label[name] for name in names]


def _complete_rows(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    kept = frame.dropna()
    if kept.empty:
        raise DataError(
            f"Every row has a missing value, most often in {quoted(frame.count().idxmin())}. "
            "Choose fewer series with columns=."
        )
    request.notes.append(f"Rows dropped for a missing value: {len(frame) - len(kept):,}.")
    if isinstance(frame.index, pd.RangeIndex):
        return kept.reset_index(drop=True)
    if isinstance(frame.index, pd.DatetimeIndex):
        return kept.set_axis(with_frequency(kept.index))
    return kept


def _text(option: str, value: object) -> str | None:
    if value is not None and not (isinstance(value, str) and value):
        raise OptionError(f"{option} must be a name; got {value!r}.")
    return value


def _line(option: str, value: object) -> int | None:
    return None if value is None else check_integer(f"{option}, a line number,", value)


def _one_or_more(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _names(option: str, value: object) -> list[str]:
    names = _one_or_more(value)
    if (
        not names
        or not all(isinstance(name, str) for name in names)
        or len(set(names)) < len(names)
    ):
        raise OptionError(f"{option} must be a name or a list of different names; got {value!r}.")
    return names


def _date_columns(value: object) -> list[str] | None:
    if value is None:
        return None
    return [] if value is False else _names("date_column", value)


def _date_format(value: object) -> str | None:
    if value is None or (isinstance(value, str) and "%" in value):
        return value
    return check_choice("date_format, unless it is a strptime pattern,", value, DATE_FORMATS)


def _separator(value: object) -> str | None:
    value = "\t" if value == r"\t" else value  # As a shell passes it.
    if value is None:
        return None
    if not isinstance(value, str) or len(value) != 1 or not value.isascii() or value in '"\r\n\0':
        raise OptionError(f"separator must be one ASCII character; got {value!r}.")
    return value


def _marks(value: object) -> list[str]:
    marks = _one_or_more(value)
    if not all(isinstance(mark, str | Real) for mark in marks):
        raise OptionError(f"missing must be text or numbers; got {value!r}.")
    return [str(mark).strip() for mark in marks]
