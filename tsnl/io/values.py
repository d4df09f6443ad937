"""Columns of numbers, from cells with decimal commas, grouped thousands and signs of any kind."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError
from tsnl.io.rows import Array, DataRows, RawColumn, Request, quoted, quoted_list, spell
from tsnl.io.spellings import (
    CURRENCIES,
    DASHES,
    Kind,
    Shapes,
    decimal_marks,
    is_missing,
    kind_of,
    shape_of,
)

_NUMERIC = (Kind.NUMBER, Kind.MISSING)
_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999, 999999)
_SMALL_SENTINELS = (-0.99, -9.9, -9.99)  # These may be real, unless they recur.
# No group of thousands starts with 0, so 0,125 is not in doubt.
_FRACTION = re.compile(r"(?<![\d.,' ])0([.,])\d| 0([.,])\d")
# After a value these say that it is provisional, revised or estimated, or follows a break.
_FLAGGED = re.compile(r"(.*?[9:])(?: [bcdefnprsuz]{1,3}| ?[(\[][bepr][)\]]| ?[*\u2020]{1,3})", re.I)


@dataclass(frozen=True)
class Spelling:
    """What the text cells of a column say about the decimal mark."""

    column: RawColumn
    shapes: Shapes
    missing: Array
    unreadable: Array
    proofs: dict[str, int]  # A row that can be read with this decimal mark only.
    doubtful: int | None  # A row whose value depends on the mark.


def spelling_of(column: RawColumn) -> Spelling:
    assert column.text is not None
    shapes = Shapes(column.text)
    marks = [decimal_marks(shape) for shape in shapes.distinct]
    missing = shapes.spread([is_missing(shape) for shape in shapes.distinct])
    unreadable = shapes.spread([not found for found in marks]) & ~missing
    proofs = {
        mark: int(np.argmax(shapes.code == marks.index({mark}))) for mark in ".," if {mark} in marks
    }
    open_shapes = [
        len(found) == 2 and bool({".", ","} & set(shape))
        for shape, found in zip(shapes.distinct, marks, strict=True)
    ]
    if not any(open_shapes):
        return Spelling(column, shapes, missing, unreadable, proofs, None)
    if not proofs and (zero := _FRACTION.search(shapes.text)):
        proofs = {zero[1] or zero[2]: shapes.text.count("\0", 0, zero.start())}
    doubtful = int(np.argmax(shapes.spread(open_shapes)))
    return Spelling(column, shapes, missing, unreadable, proofs, doubtful)


def unmarked(column: RawColumn, request: Request) -> RawColumn:
    """`column` with the user's marks for a missing value left empty."""
    if column.text is None or not request.missing:
        return column
    marked = np.array([cell.strip() in request.missing for cell in column.text])
    return replace(column, text=np.where(marked, "", column.text))


def read_values(table: DataRows, chosen: list[RawColumn], request: Request) -> dict[str, Array]:
    """The numbers of the `chosen` columns by label. Text is left out unless it was asked for."""
    spellings = {c.position: spelling_of(c) for c in chosen if c.text is not None}
    spellings = _with_dashes_read(_without_flags(spellings, table, request), table, request)
    chosen = [spellings[c.position].column if c.text is not None else c for c in chosen]
    kept = [c for c in chosen if _holds_numbers(c, spellings.get(c.position), table, request)]
    spelled = [spellings[column.position] for column in kept if column.text is not None]
    decimal = request.decimal or _decimal_mark(spelled, table, request)
    if decimal == ",":
        request.notes.append("The decimal mark is a comma.")
    values, codes = {}, _missing_codes(request.missing, decimal)
    for column in kept:
        numbers = column.numbers
        if column.text is not None:
            read = _convert(spellings[column.position], decimal, table, request)
            numbers = read if numbers is None else np.where(column.text == "", numbers, read)
        if column.percent or (
            column.text is not None and "%" in spellings[column.position].shapes.text
        ):
            request.notes.append(f"Column {quoted(column.label)} is in percent: 5% is read as 5.")
        assert numbers is not None
        values[column.label] = _screened(numbers, codes, column, table, request)
    return values


def _place(column: RawColumn, row: int, table: DataRows) -> str:
    cell = column.take(slice(row, row + 1)).cells()[0]
    place = "column" if column.line is None else "row"
    line = column.line or table.lines[row]
    return f"{quoted(cell)} in {place} {quoted(column.label)} on line {line}"


def _without_flags(
    spellings: dict[int, Spelling], table: DataRows, request: Request
) -> dict[int, Spelling]:
    """`spellings` without the flags in columns that hold nothing else but numbers."""
    places, mended = [], dict(spellings)
    for position, spelling in spellings.items():
        shapes, column = spelling.shapes, spelling.column
        odd = pd.unique(shapes.code[spelling.unreadable])
        found = {
            code: _FLAGGED.fullmatch(shapes.distinct[code].strip()[:400]) for code in odd[:200]
        }
        sizes = {c: len(f[1]) for c, f in found.items() if f and kind_of(f[1]) in _NUMERIC}
        if not sizes or len(sizes) < len(odd):
            continue
        text = shapes.cells.copy()
        for row in np.flatnonzero(spelling.unreadable):
            text[row] = text[row].strip()[: sizes[shapes.code[row]]]
        places.append(_place(column, int(np.argmax(spelling.unreadable)), table))
        mended[position] = spelling_of(replace(column, text=text))
    if places:
        request.doubt(f"Flags after values are ignored, as in {places[0]}.")
    return mended


def _with_dashes_read(
    spellings: dict[int, Spelling], table: DataRows, request: Request
) -> dict[int, Spelling]:
    places, mended = [], dict(spellings)
    for position, spelling in spellings.items():
        dashes = spelling.shapes.spread([s.strip() in DASHES for s in spelling.shapes.distinct])
        if dashes.any() and not spelling.unreadable.any():
            places.append(_place(spelling.column, int(np.argmax(dashes)), table))
            if request.dash == "zero":
                text = np.where(dashes, "0", spelling.shapes.cells)
                mended[position] = spelling_of(replace(spelling.column, text=text))
    if places and request.dash is None:
        request.doubt(
            f"Dashes are read as missing, as in {places[0]}. If they mean zero or no change, pass "
            'dash="zero"; if not, dash="missing".'
        )
    elif places:
        request.notes.append(f"Dashes are read as {request.dash}.")
    return mended


def _holds_numbers(
    column: RawColumn, spelling: Spelling | None, table: DataRows, request: Request
) -> bool:
    some = column.numbers is not None and not np.isnan(column.numbers).all()
    if spelling is not None:
        some = some or not (spelling.missing | spelling.unreadable).all()
    wanted = some or request.columns is not None
    if spelling is None or not spelling.unreadable.any():
        if not wanted and column.name:
            request.doubt(f"Column {quoted(column.name)} has no values, and is left out.")
        return wanted
    row = int(np.argmax(spelling.unreadable))
    cell = spelling.shapes.cells[row]
    if wanted:
        raise DataError(
            f"{_place(column, row, table)} is not a number. Correct it, pass "
            f"missing=[{quoted(cell)}] if it marks a missing value, or choose others with columns=."
        )
    message = f"Column {quoted(column.label)} holds text, such as {quoted(cell)}, and is left out."
    # Text with digits could be numbers in a spelling that is not known here.
    label = (
        cell[:1].isalpha() and len(spelling.shapes.cells) > 2 and len({*spelling.shapes.cells}) == 1
    )
    digits = "9" in shape_of(cell) and kind_of(cell) is not Kind.DATE
    request.doubt(message, when=digits and not label)
    return False


def _decimal_mark(spelled: list[Spelling], table: DataRows, request: Request) -> str:
    proofs = {
        mark: _place(spelling.column, row, table)
        for spelling in reversed(spelled)
        for mark, row in spelling.proofs.items()
    }
    if table.decimal and _has_fractions(table):
        proofs.setdefault(table.decimal, "another column")
    if len(proofs) == 2:
        raise DataError(
            f"{proofs['.']} has a decimal point, but {proofs[',']} has a decimal comma. "
            "Correct one, or read them apart with columns=."
        )
    doubtful = [spelling for spelling in spelled if spelling.doubtful is not None]
    if proofs or not doubtful:
        return next(iter(proofs), ".")
    others = [spelling_of(column) for column in table.columns if column.text is not None]
    elsewhere = {mark for other in others if not other.unreadable.any() for mark in other.proofs}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    for spelling in doubtful:
        if spelling.doubtful is not None and (
            table.points_may_group or "," in spelling.shapes.text
        ):
            raise DataError(
                f"{_place(spelling.column, spelling.doubtful, table)} could have a decimal mark "
                'or a thousands separator. Pass decimal="." or decimal=",".'
            )
    if table.quoted_points:
        place = _place(doubtful[0].column, doubtful[0].doubtful or 0, table)
        request.doubt(
            f'{place} is read as a fraction. If points group thousands, pass decimal=",".'
        )
    return "."


def _has_fractions(table: DataRows) -> bool:
    return any(
        c.numbers is not None and (abs(np.modf(c.numbers)[0]) > 0).any() for c in table.columns
    )


def _convert(spelling: Spelling, decimal: str, table: DataRows, request: Request) -> Array:
    other = "," if decimal == "." else "."
    if other in spelling.proofs:
        raise DataError(
            f"{_place(spelling.column, spelling.proofs[other], table)} is not a number with "
            f'decimal="{decimal}". Correct it, or pass decimal="{other}".'
        )
    shapes, label = spelling.shapes, quoted(spelling.column.label)
    dropped = f"{other}{CURRENCIES}%()' \t\x1c\x1d\x1e\x1f"  # float() keeps the last four.
    text = shapes.text.translate(str.maketrans(f"{decimal}dD", ".ee", dropped))
    if any("9" in shape and shape.rstrip().endswith("-") for shape in shapes.distinct):
        text = re.sub(r"([^\0]+)-(?=\0)", r"-\1", text)
    cells = np.array(text.split("\0")[:-1], dtype=object)
    cells[spelling.missing] = "nan"
    numbers = cells.astype(float)
    bracketed = shapes.spread(["(" in shape for shape in shapes.distinct]) & ~spelling.missing
    if bracketed.any():
        numbers[bracketed] *= -1
        request.doubt(f"Numbers in brackets in column {label} are read as negative.")
    if "%" in shapes.text:
        _check_percentages(spelling, numbers, table)
    if len(signs := [sign for sign in CURRENCIES if sign in shapes.text]) > 1:
        raise DataError(
            f"Column {label} mixes the currencies {quoted_list(signs)}. Convert them to one."
        )
    return numbers


def _check_percentages(spelling: Spelling, numbers: Array, table: DataRows) -> None:
    column, shapes = spelling.column, spelling.shapes
    bare = shapes.spread(["%" not in shape for shape in shapes.distinct]) & (np.abs(numbers) > 0)
    if column.numbers is not None:
        bare |= np.abs(column.numbers) > 0
    if bare.any():
        raise DataError(
            f"{_place(column, int(np.argmax(bare)), table)} has no percent sign, but others in "
            "the column do, so its unit is in doubt. Write them all alike."
        )


def _missing_codes(marks: list[str], decimal: str) -> list[float]:
    """The numbers that the user's `marks` stand for, in a file with this `decimal` mark."""
    group, codes = "," if decimal == "." else ".", []
    for mark in marks:
        if re.fullmatch(rf"[-+]?[1-9]\d{{,2}}([{group}]\d{{3}})+([{decimal}]\d+)?", mark):
            codes.append(float(mark.replace(group, "").replace(",", ".")))
            if group == ",":  # A point may also be Python's, as in missing=-9.999.
                continue
        if re.fullmatch(r"[-+]?(\d+([.,]\d*)?(e[-+]?\d+)?|inf)", mark, re.IGNORECASE):
            codes.append(float(mark.replace(",", ".")))
    return codes


def _screened(
    numbers: Array, codes: list[float], column: RawColumn, table: DataRows, request: Request
) -> Array:
    """`numbers` without the user's `codes` for missing, and checked for other such codes."""
    if codes:
        numbers = np.where(np.isin(numbers, codes), np.nan, numbers)
    low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
    if np.isinf([low, high]).any():
        raise DataError(
            f"{_place(column, int(np.argmax(np.isinf(numbers))), table)} is infinite. "
            'Correct it, or pass missing=["inf", "-inf"].'
        )
    for extreme in {low, high}.intersection(_SENTINELS + _SMALL_SENTINELS):
        if _stands_apart(extreme, numbers[~np.isnan(numbers)]):
            code = spell(float(extreme))
            request.doubt(
                f"Column {quoted(column.label)} holds {code}, far from its other values. "
                f"If that marks a missing value, pass missing=[{code}]."
            )
    return numbers


def _stands_apart(code: float, numbers: Array) -> bool:
    rest = numbers[numbers != code]
    if not rest.size:
        return False
    only_negative = code < 0 <= rest.min()
    if code in _SMALL_SENTINELS:
        return bool(only_negative and len(numbers) - len(rest) > 2)
    return bool(only_negative or np.abs(rest).max() < abs(code) / 2)
