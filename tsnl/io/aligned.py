"""Text whose columns line up, so that a word's place says which column it is in."""

import re
from dataclasses import replace
from itertools import pairwise

from tsnl.io.rows import Row

Spans = list[tuple[int, int]]


def column_spans(rows: list[Row], width: int) -> Spans:
    """The characters that each column takes up in the whole rows; none unless they line up."""
    found = [[word.span() for word in re.finditer(r"\S+", row.text)] for row in rows[:200]]
    whole = [words for words in found if len(words) == width]
    spans = [(min(a for a, _ in at), max(b for _, b in at)) for at in zip(*whole, strict=True)]
    return spans if all(one[1] < other[0] for one, other in pairwise(spans)) else []


def placed(row: Row, spans: Spans, pattern: str = r"\S+") -> Row | None:
    """`row` with each match of `pattern` in the column that it overlaps most; None if one fails."""
    cells, last = [""] * len(spans), -1
    for word in re.finditer(pattern, row.text):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        if max(overlaps, default=0) <= 0 or (at := overlaps.index(max(overlaps))) <= last:
            return None
        cells[at], last = word[0], at
    return replace(row, cells=cells) if last >= 0 else None


def names_by_place(above: list[Row], rows: list[Row], width: int) -> tuple[list[str], list[Row]]:
    """Names that stand over their columns on the last lines of `above`, and those lines."""
    spans = column_spans(rows, width) if width <= 200 else []
    used: list[Row] = []
    for row in reversed(above[-3:]):
        found = placed(row, spans, r"\S+(?: \S+)*") or placed(row, spans)
        if found is None or len(found.filled) < 2 or (used and row.end + 1 != used[0].line):
            break
        used.insert(0, found)
    return [" ".join(row[at] for row in used if row[at]) for at in range(width)], used
