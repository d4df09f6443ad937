"""The names of series that lie in rows, from the columns of labels beside them."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from tsnl.io.rows import Array, RawColumn, Request, quoted_list
from tsnl.io.spellings import Kind, kind_of

_REMARKS = re.compile(r"status|flag|note|comment|remark|^obs_|update", re.IGNORECASE)


def is_remark(column: RawColumn) -> bool:
    """Whether `column` describes observations. It must never split a series in two."""
    return bool(_REMARKS.search(column.name))


def holds_words(column: RawColumn) -> bool:
    if column.text is None:
        return False
    kinds = [kind_of(cell) for cell in column.text[:: len(column.text) // 200 + 1]]
    return kinds.count(Kind.TEXT) + kinds.count(Kind.DATE) > kinds.count(Kind.NUMBER)


def groups_of(columns: list[RawColumn], within: Array) -> Array:
    """A number from 0 for each row, shared by rows alike in `within` and in every column."""
    groups: Array = pd.factorize(within)[0]
    for column in columns:
        for part in (column.numbers, column.text):
            if part is not None:
                codes, distinct = pd.factorize(part, use_na_sentinel=False)
                groups = pd.factorize(groups * len(distinct) + codes)[0]
    return groups


def identifying(candidates: list[RawColumn], dates: Array) -> list[RawColumn]:
    """The fewest `candidates`, earlier ones first, that best tell apart the rows of a date."""
    chosen: list[RawColumn] = []
    groups = groups_of([], dates)
    for column in candidates:
        if groups.max() + 1 == len(groups):
            break
        finer = groups if is_remark(column) else groups_of([column], groups)
        if finer.max() > groups.max():
            chosen, groups = [*chosen, column], finer
    for column in chosen[:-1]:
        others = [other for other in chosen if other is not column]
        if groups_of(others, dates).max() == groups.max():
            chosen = others
    return chosen


def filled_down(cells: Array) -> Array:
    """`cells`, with each empty one taken from above."""
    return np.asarray(cells[np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))])


def with_labels_filled(columns: list[RawColumn], dates: Array, request: Request) -> list[RawColumn]:
    """`columns`, with any label that is written once for its group of rows repeated in each."""
    worded = [column for column in columns if holds_words(column)]
    if groups_of(worded, dates).max() + 1 == len(dates):
        return columns
    filled = {}
    for column in worded:
        cells = column.cells()
        written = cells[cells != ""]
        once = len(set(written)) == len(written) < len(cells)
        if cells[0] and once and not is_remark(column):
            filled[column] = RawColumn(column.name, column.position, text=filled_down(cells))
    if not filled or groups_of([filled.get(c, c) for c in worded], dates).max() + 1 < len(dates):
        return columns
    request.notes.append(f"Labels in {quoted_list([c.label for c in filled])} are carried down.")
    return [filled.get(column, column) for column in columns]


def tidied(column: RawColumn) -> RawColumn:
    """`column` with one spelling for labels that differ only in ways that nobody can see."""
    if column.text is None:
        return column
    codes, labels = pd.factorize(column.text)
    tidy = [unicodedata.normalize("NFC", " ".join(label.split())) for label in labels]
    return replace(column, text=np.array(tidy, dtype=object)[codes])


def doubt_near_names(names: list[str], request: Request) -> None:
    """Warn of a slip in a label, which would split its series in two."""
    known: dict[str, str] = {}
    for name in names:
        first = known.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if first != name:
            request.doubt(f"{quoted_list([first, name])} are nearly one name, but make two series.")
            return


def names_from(columns: list[RawColumn], rows: Array | slice) -> list[str]:
    """The labels of each of these `rows`, joined by points."""
    labels = zip(*(column.take(rows).cells() for column in columns), strict=True)
    return [".".join(" ".join(cell.split()) for cell in row if cell.strip()) for row in labels]


def counted(names: list[str]) -> range | None:
    """The numbers in `names`, if they count up after one stub, as d1, d2 and d3 do."""
    parts = [found for name in names if (found := re.fullmatch(r"(\D*)(\d{1,9})", name))]
    if len(parts) < len(names) or len({part[1] for part in parts}) != 1:
        return None
    numbers = range(int(parts[0][2]), int(parts[0][2]) + len(parts))
    return numbers if [int(part[2]) for part in parts] == [*numbers] else None
