"""Reading a data file as its publisher or a spreadsheet wrote it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Literal

import pandas as pd

from tsnl.base.checks import as_list, check_choice, check_flag, check_integer, check_limit
from tsnl.base.errors import DataError, FileError, OptionError, TsnlError
from tsnl.base.files import PathLike
from tsnl.io import jmulti
from tsnl.io.codes import transformed
from tsnl.io.dates import DATE_FORMATS
from tsnl.io.decoding import as_utf8
from tsnl.io.frequency import FREQUENCIES, with_frequency
from tsnl.io.monash import is_monash, read_monash
from tsnl.io.reshape.frame import frame_of
from tsnl.io.reshape.frequencies import series_of_one_frequency
from tsnl.io.rows import MAX_BYTES, Request, quoted
from tsnl.io.stata import read_stata
from tsnl.io.text import read_text
from tsnl.io.workbook import read_workbook

LAYOUTS = ("columns", "rows", "long", "calendar")
DASH_MEANINGS = ("missing", "zero")
DUPLICATES = ("first", "last", "raise")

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
    dash: str | None = None,
    layout: str | None = None,
    table: int | None = None,
    frequency: str | None = None,
    id_column: str | Iterable[str] | None = None,
    value_column: str | Iterable[str] | None = None,
    duplicates: str | None = None,
    dropna: bool = False,
    apply_codes: bool = False,
) -> pd.DataFrame:
    """Read time series from a CSV or other text file, an xlsx workbook or Stata data.

    The layout and the spelling of dates and numbers are found from the file, and a table of any
    other shape is given a row for each date and a column for each series. JMulTi's and Monash's
    formats are read too. Where a file could be read in two ways, the error names the option that
    settles it.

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
        whether 1990:1 is a quarter or a month; ``"excel"`` for Excel's day numbers, or
        ``"excel1904"`` if they were copied from a workbook that counts from 1904; ``"unix"`` for
        seconds since 1970; or a `strptime` pattern such as ``"%d%m%Y"``.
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
    dash : {"missing", "zero"}, optional
        What a dash in place of a number means. By default it is missing, with a warning.
    layout : {"columns", "rows", "long", "calendar"}, optional
        Where the series lie: each in a column; each in a row, under dates that run across; stacked,
        with a row for each series and date; or with a row for each year and a column for each
        month or quarter.
    table : int, optional
        Which of several tables, one below another, to read, counted from 1. By default, the first
        that is at least half as long as the longest.
    frequency : {"annual", "half-yearly", "quarterly", "monthly", "weekly", "daily"}, optional
        Which to read, if the file has several. By default, the one with the most dates.
    id_column : str or list of str, optional
        The column that names the series, if they are stacked or lie in rows.
    value_column : str or list of str, optional
        The column of values, if the series are stacked.
    duplicates : {"first", "last", "raise"}, optional
        Which row to keep of a date that occurs twice. By default an exact copy is dropped with a
        warning, and rows that differ are an error.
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
        columns=_names("columns", columns),
        date_columns=_date_columns(date_column),
        date_format=_date_format(date_format),
        decimal=_choice("decimal", decimal, (".", ",")),
        separator=_separator(separator),
        header=0 if header is False else _line("header", header),
        last_line=_line("last_line", last_line),
        encoding=_text("encoding", encoding),
        sheet=_text("sheet", sheet),
        missing=_marks(missing),
        dash=_choice("dash", dash, DASH_MEANINGS),
        layout=_choice("layout", layout, LAYOUTS),
        table=None if table is None else check_integer("table", table),
        frequency=_choice("frequency", frequency, FREQUENCIES),
        id_columns=_names("id_column", id_column),
        value_columns=_names("value_column", value_column),
        duplicates=_choice("duplicates", duplicates, DUPLICATES),
    )
    dropna, apply_codes = check_flag("dropna", dropna), check_flag("apply_codes", apply_codes)
    if not isinstance(path, str | os.PathLike):
        raise OptionError(f"path must be the name of a file; got {type(path).__name__}.")
    try:
        frame = _read(Path(path), request)
        codes = frame.attrs
        frame = series_of_one_frequency(frame, request)
        codes = {name: code for name, code in codes.items() if name in frame}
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


def _bytes_of(path: Path) -> bytes:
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
    return raw


def _read(path: Path, request: Request) -> pd.DataFrame:
    raw = _bytes_of(path)
    if raw.startswith(b"PK\x03\x04"):
        table, from_1904 = read_workbook(raw, request)
        if from_1904 and request.date_format == "excel":
            request.notes.append("The workbook counts its days from 1904.")
            request = replace(request, date_format="excel1904")
        return frame_of(table, request)
    # Before version 117 a Stata file starts with its version, its byte order and a 1.
    if raw.startswith(b"<stata_dta>") or raw[1:3] in (b"\x01\x01", b"\x02\x01"):
        return frame_of(read_stata(raw, path.expanduser().parent, request), request)
    # Each step copies the file, and fresh memory is slow, so let the earlier copy go.
    raw = as_utf8(raw, request)
    if is_monash(raw):
        return read_monash(raw, request)
    raw, tag = jmulti.without_tag(raw)
    table = read_text(raw, request)
    del raw
    if tag and request.date_columns is None and not table.dates:
        table = jmulti.dated_from(tag, table, request)
    return frame_of(table, request)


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


def _choice(option: str, value: object, choices: tuple[str, ...]) -> str | None:
    return None if value is None else check_choice(option, value, choices)


def _line(option: str, value: object) -> int | None:
    return None if value is None else check_integer(f"{option}, a line number,", value)


def _names(option: str, value: object) -> list[str] | None:
    if value is None:
        return None
    names = as_list(value)
    if (
        not names
        or not all(isinstance(name, str) for name in names)
        or len(set(names)) < len(names)
    ):
        raise OptionError(f"{option} must be a name or a list of different names; got {value!r}.")
    return names


def _date_columns(value: object) -> list[str] | None:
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
    marks = as_list(value)
    if not all(isinstance(mark, str | Real) for mark in marks):
        raise OptionError(f"missing must be text or numbers; got {value!r}.")
    return [str(mark).strip() for mark in marks]
