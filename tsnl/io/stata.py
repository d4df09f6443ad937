"""Stata data, whose dates are counts with a display format."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError, FileError
from tsnl.io.business_calendar import business_days
from tsnl.io.rows import Array, DataRows, RawColumn, Request, quoted, reading

_EPOCH = np.datetime64("1960-01-01")
_FORMAT = re.compile(r"%-?(?:t([cCdwmqhyb])|d)(\w*)")
_MONTHS = {"m": 1, "q": 3, "h": 6}
_PER_YEAR = {"c": 3.2e10, "C": 3.2e10, "d": 366, "w": 52, "m": 12, "q": 4, "h": 2, "y": 1}
# The months that followed a leap second, as the IERS announced them.
_AFTER_LEAPS = np.sort(
    np.array(
        [f"{year}-01" for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009)]
        + [f"{year}-07" for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012)]
        + ["2015-07", "2017-01"],
        dtype="M8[ms]",
    )
)


def read_stata(raw: bytes, folder: Path, request: Request) -> DataRows:
    """The variables, with dates as text. A business calendar is looked for in `folder`."""
    # pandas leaves %tC, %tb and left-aligned formats as numbers, so the counts are read here.
    with (
        reading("Stata data"),
        pd.read_stata(
            io.BytesIO(raw), convert_dates=False, convert_categoricals=False, iterator=True
        ) as reader,
    ):
        frame = reader.read()[: request.last_line]
        formats = reader._fmtlist  # noqa: SLF001 (pandas has no public way to them)
    if frame.empty:
        raise FileError("The file has no rows.")
    columns, unread = [], []
    for at, ((name, values), style) in enumerate(zip(frame.items(), formats, strict=True)):
        if not pd.api.types.is_numeric_dtype(values):
            cells = ["" if pd.isna(value) else str(value) for value in values]
            columns.append(RawColumn(name, at, text=np.array(cells, dtype=object)))
            continue
        column, found = RawColumn(name, at, values.to_numpy(dtype=float)), _FORMAT.match(style)
        try:
            columns.append(_as_dates(column, found, folder) if found else column)
        except FileError as error:
            unread.append((column, error))
    table = DataRows(columns, np.arange(1, len(frame) + 1))
    for column, reason in unread:
        request.doubt(f"The dates in {quoted(column.name)} are not read. {reason}")
        table = _in_order_of(column, table) if column is unread[0][0] else table
    if not columns:
        raise DataError(f"The only variable holds dates. {unread[0][1]}")
    return table


def _in_order_of(counts: RawColumn, table: DataRows) -> DataRows:
    assert counts.numbers is not None
    unique = len(np.unique(counts.numbers)) == len(counts.numbers)
    return table.take(np.argsort(counts.numbers)) if unique else table


def _as_dates(column: RawColumn, style: re.Match[str], folder: Path) -> RawColumn:
    assert column.numbers is not None
    kind, known = style[1] or "d", ~np.isnan(column.numbers)
    counts = np.floor(column.numbers[known])
    if (np.abs(counts) > 10_000 * _PER_YEAR.get(kind, 366)).any():
        raise DataError(f"{quoted(column.name)} has the format {style[0]}, but holds no dates.")
    if kind == "b":
        stamps = business_days(folder / f"{style[2]}.stbcal", counts.astype(np.int64))
    else:
        stamps = _stamps(counts.astype(np.int64), kind)
    text = np.full(len(known), "", dtype=object)
    text[known] = np.datetime_as_string(stamps)
    return RawColumn(column.name, column.position, text=text)


def _stamps(counts: Array, kind: str) -> Array:
    if kind == "C":
        # This clock counts leap seconds. One of them is read as the second before it.
        leaps = (_AFTER_LEAPS - _EPOCH).astype(np.int64) + 1000 * np.arange(len(_AFTER_LEAPS))
        counts = counts - 1000 * np.searchsorted(leaps, counts, side="right")
    if kind in "cCd":
        return np.asarray(_EPOCH + counts.astype("m8[D]" if kind == "d" else "m8[ms]"))
    if kind == "w":
        years, weeks = np.divmod(counts, 52)
        return np.asarray((years - 10).astype("M8[Y]") + (7 * weeks).astype("m8[D]"))
    months = 12 * (counts - 1970) if kind == "y" else _MONTHS[kind] * counts - 120
    return np.asarray(months.astype("M8[M]"), dtype="M8[D]")
