"""JMulTi's data files, which give the first date in a tag such as <1990 Q1>."""

import re
from dataclasses import replace

import numpy as np

from tsnl.io.rows import DataRows, RawColumn, Request, quoted

_START = re.compile(rb"\s*+(?:/\*(?>.*?\*/)\s*+)*+(<[ \t]*\d[^<>\n]{0,30}>)?", re.DOTALL)
_TAG = re.compile(r"<\s*(\d{4})\s*(?:([QMH])\s*(\d\d?))?\s*>", re.IGNORECASE)
_PER_YEAR = {"": 1, "H": 2, "Q": 4, "M": 12}


def without_tag(text: bytes) -> tuple[bytes, str | None]:
    """`text` with its opening comment and tag blanked, and that tag."""
    found = _START.match(text)
    if found is None or not found[0].strip():
        return text, None
    tag = found[1].decode() if found[1] else None
    return b"\n" * found[0].count(b"\n") + text[found.end() :], tag


def dated_from(tag: str, table: DataRows, request: Request) -> DataRows:
    """`table` with a column of dates that count on from the `tag`."""
    found = _TAG.fullmatch(tag)
    letter = (found[2] or "").upper() if found else ""
    if found is None or not 1 <= int(found[3] or 1) <= _PER_YEAR[letter]:
        request.doubt(f"The start {quoted(tag)} is no year, quarter or month, and is not read.")
        return table
    count = _PER_YEAR[letter]
    first = int(found[1]) * count + int(found[3] or 1) - 1
    steps = (divmod(step, count) for step in range(first, first + len(table.lines)))
    dates = [f"{year}{letter}{part + 1}" if letter else str(year) for year, part in steps]
    request.notes.append(f"The dates count on from {tag}. To ignore it, pass date_column=False.")
    column = RawColumn("", -1, text=np.array(dates, dtype=object))
    return replace(table, columns=[column, *table.columns], dates=(-1,))
