"""The lines of data in a text file, as pandas reads them."""

import io
import re
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError
from tsnl.io.layout import Layout
from tsnl.io.rows import Array, DataRows, RawColumn, Request, Row, quoted, wrong_width
from tsnl.io.separators import SPACES, split_rows
from tsnl.io.spellings import DASHES, MISSING_MARKS, Kind, kind_of, shape_of
from tsnl.io.values import spelling_of

_CACHED_BYTES = 100_000  # A pass in pieces of this size takes no fresh memory.
# Before 3.1 pandas' own converter keeps 17 digits, leading zeros included, so 1e-20 can become 0.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _OLD_PANDAS else {}
# Names and units in languages that group thousands by points.
_DECIMAL_COMMA_WORDS = re.compile(
    r"\b(tausend|millionen|milliarden|personen|anzahl|insgesamt|wert|jahr|monat|zeit|miles de|"
    r"millones|personas|valor|migliaia|milioni|persone|valore|milhares|duizend|miljoen|aantal)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Body:
    """The lines of data."""

    text: bytes
    lines: range
    separator: str
    layout: Layout

    @property
    def width(self) -> int:
        return len(self.layout.names)

    @cached_property
    def shapes(self) -> list[set[str]]:
        """The cells of each whole column, with 9 for every digit. They are few."""
        # With # for each digit, pandas leaves them as text.
        masked = replace(self, text=self.text.translate(bytes.maketrans(b"0123456789", b"#" * 10)))
        found = _read_csv(masked, checked=True, dtype="category", na_filter=False)
        return [{_unmasked(str(cell)) for cell in found[at].cat.categories} for at in found]


def _unmasked(cell: str) -> str:
    cell = cell.strip()
    return cell if cell.upper() in MISSING_MARKS else cell.replace("#", "9")


def read_body(body: Body, request: Request) -> DataRows:
    decimal, points_may_group = (request.decimal, True) if request.decimal else _find_decimal(body)
    frame, lines = _parse(body, decimal, request)
    percents = frame.attrs.get("percents", ())
    columns = [
        RawColumn(name, at, numbers=frame[at].to_numpy(), percent=at in percents)
        if frame[at].dtype == float
        else RawColumn(name, at, text=frame[at].to_numpy(dtype=object))
        for at, name in enumerate(body.layout.names)
    ]
    return DataRows(
        columns, lines, body.layout.codes, decimal, points_may_group, _has_quoted_points(body)
    )


def _sample(body: Body, position: int) -> list[str]:
    return [row[position] for row in body.layout.rows[:200]]


def _find_decimal(body: Body) -> tuple[str | None, bool]:
    """The decimal mark, if the first rows leave no doubt of it; and whether 1.234 may be 1234."""
    columns = [_sample(body, at) for at in range(min(body.width, 200))]
    # 01.1990 and 1990.25 may be dates, which need not follow the numbers' custom.
    date = re.compile(r"(1[6-9]|20)\d\d\.\d+|\d\d\.\d{4}")
    cells = [cell for column in columns for cell in column if not date.fullmatch(cell)]
    proofs = spelling_of(RawColumn("", 0, text=np.array([*cells, ""], dtype=object))).proofs
    may_group = body.separator != "," or any(map(hints_at_thousands, columns))
    if proofs:
        return next(iter(proofs)) if len(proofs) == 1 else None, may_group
    points = b"." in body.text
    if points and not may_group:
        with suppress(ValueError):  # A damaged row gets its error later.
            may_group = any(map(hints_at_thousands, body.shapes))
    if points and _has_quoted_points(body):
        words = " ".join([*body.layout.names, *(column[0] for column in columns)])
        return None, may_group or bool(_DECIMAL_COMMA_WORDS.search(words))
    commas = any(kind_of(cell) is Kind.NUMBER for cell in cells if "," in cell)
    return None if commas or (points and may_group) else ".", may_group


def _has_quoted_points(body: Body) -> bool:
    """Whether numbers such as 1.234 are quoted, as they are if a decimal comma could occur."""
    return re.search(rb'"-?[1-9]\d{,2}\.\d{3}"', body.text[:_CACHED_BYTES]) is not None


def hints_at_thousands(cells: Collection[str]) -> bool:
    """Whether a column gives cause to doubt that, between commas, a point is decimal."""
    shapes = {shape_of(cell).lstrip("-") for cell in cells}
    if {"999", "9.999"} <= shapes or "99.99.9999" in shapes:
        return True
    # A writer that pads 2.98 to 2.980 would pad 98 too.
    whole = any(re.fullmatch(r"-?[1-9]\d{,2}", cell) for cell in cells)
    return whole and any(re.search(r"\.\d\d0$", cell) for cell in cells)


def _parse(body: Body, decimal: str | None, request: Request) -> tuple[pd.DataFrame, Array]:
    """The cells, as floats in the columns that pandas can be trusted with, and their lines."""
    marks = {spelled for mark in MISSING_MARKS for spelled in (mark, mark.lower(), mark.upper())}
    marks -= set(DASHES)  # They may be zeros, so they are left as text.
    marks |= {mark for mark in request.missing if not re.match(r"[-+]?\d", mark)}
    if len(body.text) < 2000 * body.width:  # pandas prepares every mark anew for each column.
        marks = {mark for mark in marks if mark.encode(errors="replace") in body.text}
    even = len(body.layout.rows[0].cells) == body.width
    lines = None if even else _checked_lines(body)
    try:
        frame = _read_floats(body, marks, decimal, checked=lines is not None)
    except ValueError:
        lines = _checked_lines(body) if lines is None else lines
        try:
            frame = _read_csv(body, checked=True, dtype=object)
        except ValueError as error:
            raise DataError(
                f"The cells cannot be told apart ({str(error).strip()}). "
                "Look for a quotation mark that is never closed."
            ) from error
    if lines is None:
        lines = _counted_lines(body, frame)
    if len(lines) != len(frame):
        raise DataError("The rows cannot be told apart. Look for a stray quotation mark.")
    if not lines.all():
        frame, lines = frame[lines > 0], lines[lines > 0]
    return frame, lines


def _read_floats(body: Body, marks: set[str], decimal: str | None, checked: bool) -> pd.DataFrame:
    """Columns that start with plain numbers as floats. A ValueError if they do not go on so."""
    if decimal is None or decimal == body.separator:
        return _read_csv(body, checked, dtype=object)
    group = "," if decimal == "." else "."
    number = re.compile(
        rf"[-+]?(0|[1-9]\d*|[1-9]\d{{,2}}([{group}]\d{{3}})+)([{decimal}]\d+)?([eE][-+]?\d+)?"
    )
    samples = {at: set(_sample(body, at)) - marks for at in range(body.width)}
    floats = [at for at, cells in samples.items() if cells and all(map(number.fullmatch, cells))]
    percents = _percent_columns(body, samples, re.compile(f"{number.pattern}%"), marks)
    if percents:
        body, floats = replace(body, text=body.text.replace(b"%", b"")), floats + percents
    grouped = any(group in cell for at in floats for cell in samples[at])
    with ThreadPoolExecutor(1) as pool:
        # pandas drops a thousands separator wherever it stands, so the shapes are read meanwhile.
        shapes = pool.submit(lambda: body.shapes) if grouped else None
        frame = _read_csv(
            body,
            checked,
            dtype=dict.fromkeys(range(body.width), object) | dict.fromkeys(floats, float),
            decimal=decimal,
            thousands=group if grouped else None,
            na_values={at: list(marks) for at in floats},
            **_EXACT,
        )
    if shapes is not None:
        for shape in set().union(*(shapes.result()[at] for at in floats)) - marks:
            if group in shape and not number.fullmatch(shape):
                raise ValueError(shape)
    frame.attrs["percents"] = percents
    return frame


def _percent_columns(
    body: Body, samples: dict[int, set[str]], percent: re.Pattern[str], marks: set[str]
) -> list[int]:
    """The columns in which every number has a percent sign, if no other cell has one."""
    found = [at for at, cells in samples.items() if cells and all(map(percent.fullmatch, cells))]
    for at, shapes in enumerate(body.shapes if found else ()):
        if at in found and not all(map(percent.fullmatch, shapes - marks)):
            return []
        if at not in found and any("%" in shape for shape in shapes):
            return []
    return found


def _read_csv(body: Body, checked: bool, **options: object) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(body.text),
        sep=r"\s+" if body.separator == SPACES else body.separator,
        header=None,
        names=range(body.width),
        # With usecols pandas ignores surplus cells, so they must be known to be empty.
        usecols=range(body.width) if checked else None,
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        **options,
    )


def _counted_lines(body: Body, frame: pd.DataFrame) -> Array:
    """As `_checked_lines`, by counting where that suffices. pandas pads short rows unasked."""
    if len(frame) != len(body.lines):
        return _checked_lines(body)
    lines = np.arange(body.lines.start, body.lines.stop)
    last = frame[body.width - 1].to_numpy()
    if body.width == 1 or not (np.isnan(last) if last.dtype == float else last == "").any():
        return lines
    between, within_cells = _count_separators(body)
    if body.separator != SPACES and between == len(lines) * (body.width - 1):
        return lines
    characters = np.frombuffer(body.text, dtype=np.uint8)
    if b"\n\n" in body.text:
        lines[1:-1][np.diff(np.flatnonzero(characters == ord("\n"))) == 1] = 0
    rows = np.count_nonzero(lines)
    if body.separator == SPACES:
        filled = characters > ord(" ")
        cells = np.count_nonzero(filled[1:] > filled[:-1]) + filled[0]
        whole = not within_cells and cells == rows * body.width
    else:
        whole = between == rows * (body.width - 1)
    return lines if whole else _checked_lines(body)


def _count_separators(body: Body) -> tuple[int, int]:
    """Those outside quotation marks, and those inside."""
    total, inside, is_open = 0, 0, False
    for start in range(0, len(body.text), _CACHED_BYTES):
        characters = np.frombuffer(body.text, dtype=np.uint8)[start : start + _CACHED_BYTES]
        separators, quotes = characters == ord(body.separator), characters == ord('"')
        total += int(np.count_nonzero(separators))
        if is_open or quotes.any():
            opened = np.logical_xor.accumulate(quotes) ^ is_open
            inside, is_open = inside + int(np.count_nonzero(separators & opened)), bool(opened[-1])
    return total - inside, inside


def _checked_lines(body: Body) -> Array:
    """The line of each row, or 0 for a blank one, once every row is known to fit the table."""
    needed = max((row.filled or [0])[-1] for row in body.layout.rows[:200]) + 1
    needed, width = min(needed, body.width), body.width
    stream = io.TextIOWrapper(io.BytesIO(body.text), encoding="utf-8", newline="\n")
    lines = []
    for row in split_rows(stream, body.separator, body.lines[0]):
        size = len(row.cells)
        if size != width and any(row.cells) and (size < needed or any(row.cells[width:])):
            raise wrong_width(row, width)
        if row.end > row.line:
            _refuse_swallowed_rows(row, body)
        # In a single column a blank line is a missing value.
        lines.append(row.line if size >= needed or width == 1 else 0)
    return np.array(lines)


def _refuse_swallowed_rows(row: Row, body: Body) -> None:
    for cell in row.cells:
        if re.search(rf"\n[-+\d][^\n]*{re.escape(body.separator)}", cell):
            raise DataError(
                f"A quotation mark on line {row.line} joins the next rows into one cell, "
                f"{quoted(cell)}. Remove it or close it."
            )
