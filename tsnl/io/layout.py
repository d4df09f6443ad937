"""Where the table lies among titles, names, units and notes."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError, OptionError
from tsnl.io.aligned import names_by_place
from tsnl.io.rows import MAX_COLUMNS, DataRows, Request, Row, column_of, quoted
from tsnl.io.spellings import VALUES, YEAR, Kind, is_date_name, kind_of, period_named, shape_of

_PROFILE_CELLS = 5_000
_DESCRIBES = re.compile(r"sources?|units?|frequency|currency|notes?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    codes: list[str]
    rows: list[Row]  # The first rows of data.
    last_line: int


class TypicalRow:
    """What the typical row holds: its width, and which columns have numbers or dates."""

    def __init__(self, rows: list[Row], missing: list[str]) -> None:
        self.missing = missing
        typical = [row for row in _thinned(rows) if any(kind_of(c) in VALUES for c in row.cells)]
        if not typical:
            raise DataError(
                "No rows of numbers were found. If there are some, say what lies between the "
                "cells with separator=."
            )
        # On a tie the later rows win, since titles come first.
        self.width = Counter(len(row.cells) for row in reversed(typical)).most_common(1)[0][0]
        check_limit("The number of columns", self.width, MAX_COLUMNS, "Split the file.")
        typical = [row for row in typical if len(row.cells) == self.width]
        counts = [Counter(self.kind(row[at]) for row in typical) for at in range(self.width)]
        self.used = [at for at in range(self.width) if any(row[at] for row in typical[-50:])]
        self.values = [
            at
            for at, count in enumerate(counts)
            if count[Kind.NUMBER] + count[Kind.DATE] >= max(count[Kind.TEXT], 1)
        ] or self.used
        dated = [at for at in self.values if counts[at][Kind.DATE] > counts[at][Kind.NUMBER]]
        self.key = (dated or self.values)[0]
        self.dated = bool(dated)

    def kind(self, cell: str) -> Kind:
        return Kind.MISSING if cell in self.missing else kind_of(cell)

    def kinds_beside_key(self, row: Row) -> set[Kind]:
        return {self.kind(row[at]) for at in self.values if at != self.key}

    def is_data(self, row: Row) -> bool:
        """Whether `row` is data, be it damaged: that must be an error later, not a skipped line."""
        key, kind, beside = row[self.key], self.kind(row[self.key]), self.kinds_beside_key(row)
        has_values, has_text = not beside.isdisjoint(VALUES), Kind.TEXT in beside
        if kind in VALUES:
            return kind is Kind.DATE or has_values or not (has_text and len(beside) == 1)
        if kind is Kind.MISSING:
            marked = any(row[at] not in ("", "x", "X") for at in self.values)
            return not has_text and (has_values or (marked and not self.dated and not _rule(row)))
        # A damaged date or number has digits, and no long word unless it starts with one.
        shape = shape_of(key)
        wordy = bool(re.search(r"[^\W\d]{4}", shape))
        if has_values and not has_text:
            return bool(period_named(key)) or ("9" in shape and (shape[0] == "9" or not wordy))
        return not beside and not wordy and bool(re.match(r"[-+(<>~]?9", shape))


def find_layout(head: list[Row], tail: list[Row], request: Request) -> Layout:
    """The table's layout, from the rows at the file's start and end, which may be the same."""
    below = [row for row in head if row.line > (request.header or 0)]
    profile = TypicalRow(below, request.missing)
    first = _first_data_row(below, profile, request)
    above = [row for row in head if row.line < first.line and not _is_span(row, [first])]
    last = next((row for row in reversed(tail) if _ends_data(row, profile)), None)
    if last is None or last.line < first.line:
        raise DataError("The end of the table was not found. Give it with last_line=.")
    rows = [row for row in below if first.line <= row.line <= last.line]
    header = _header(above, profile, request)
    codes = next((row for row in above if _is_codes(row)), None)
    if request.header is None:
        _refuse_doubtful_header(header, rows, profile)
    beside = [row for row in above if row.filled][-1:] + [r for r in tail if r.line > last.line]
    for row in beside:
        if row not in (header, codes) and _resembles_data(row, last, profile):
            request.doubt(f"Line {row.shown} is not read as data.")
    request.notes.append(f"The data are on lines {first.line} to {last.end}.")
    names = _names(header, above, rows, profile, request) if header else []
    names = distinct_names(names + [""] * (profile.width - len(names)), request)
    return Layout(names, codes.cells if codes else [], rows, last.end)


def table_of(rows: list[Row], request: Request) -> DataRows:
    """The table among `rows`, which are all that there are."""
    layout = find_layout(rows, rows, request)
    rows = [row for row in layout.rows if row.cells]
    columns = [column_of(name, at, [r[at] for r in rows]) for at, name in enumerate(layout.names)]
    return DataRows(columns, np.array([row.line for row in rows]), layout.codes)


def _resembles_data(row: Row, last: Row, profile: TypicalRow) -> bool:
    """Whether a skipped row is one that the user may miss, such as a total."""
    if profile.width == 1:
        return row.line == last.end + 1 and len(row[0].split()) == 1
    numbers = any(kind_of(row[at]) is Kind.NUMBER for at in profile.values)
    return numbers and len(row.cells) > profile.values[-1]


def _thinned(rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if any(row.cells)]
    wanted = max(20, _PROFILE_CELLS // max((len(row.cells) for row in rows), default=1))
    return rows[:: max(1, len(rows) // wanted)]


def _rule(row: Row) -> bool:
    return all(re.fullmatch(r"[-=_+:|*]{3,}", row[at]) for at in row.filled)


def _is_codes(row: Row) -> bool:
    return row[0].lower().rstrip(":") in ("transform", "tcode")


def _ends_data(row: Row, profile: TypicalRow) -> bool:
    if profile.width == 1 and row.cells == [""]:
        return True
    if profile.width > 4 and len(row.cells) == 1 and re.fullmatch(r"-99+(\.\d*)?", row[0]):
        return False  # The code for a missing value, stated below the table.
    # A row with a date and a damaged number still belongs to the table.
    keyed = profile.kind(row[profile.key]) in VALUES and len(row.cells) == profile.width
    short = all(" " not in row[at] for at in profile.values)
    return profile.is_data(row) or (keyed and short)


def _first_data_row(rows: list[Row], profile: TypicalRow, request: Request) -> Row:
    filled = [row for row in rows if row.filled]
    for at, row in enumerate(filled):
        if not _ends_data(row, profile) and not _damaged_first_row(row, profile):
            continue
        names_follow = any(
            len(later.filled) > 1 and not _ends_data(later, profile)
            for later in filled[at + 1 : at + 3]
        )
        if len(row.filled) == 1 and len(profile.used) > 1 and names_follow:
            continue  # A title that is a date or a year.
        if _is_title(row, filled[at + 1 : at + 6], profile) or _is_span(
            row, filled[at + 1 : at + 2]
        ):
            continue
        unnamed = request.header is None and not any(len(r.filled) > 1 for r in filled[:at])
        if unnamed and not row[profile.key] and _keys_are_complete(filled[at + 1 :], profile):
            continue  # Names that are numbers, as pandas writes them: ",0,1".
        return _with_leading_gaps(row, rows, profile)
    raise DataError("No rows of data were found. Give the line of the names with header=.")


def _is_title(row: Row, later: list[Row], profile: TypicalRow) -> bool:
    """Whether `row`, although it starts with a date, lies above a fuller row of names."""
    return any(
        len(names.filled) >= max(len(profile.used) - 1, len(row.filled) + 1)
        and len(names.cells) <= profile.width
        and all(kind_of(names[at]) is Kind.TEXT for at in names.filled)
        for names in later
    ) and Kind.NUMBER not in profile.kinds_beside_key(row)


def _is_span(row: Row, below: list[Row]) -> bool:
    """Whether `row` just gives the first and the last year of a wider table."""
    years = len(row.cells) == 2 and all(map(YEAR.fullmatch, row.cells))
    return years and any(first[0] == row[0] and len(first.cells) > 2 for first in below)


def _damaged_first_row(row: Row, profile: TypicalRow) -> bool:
    return profile.kind(row[profile.key]) in VALUES and len(row.cells) == profile.width


def _keys_are_complete(rows: list[Row], profile: TypicalRow) -> bool:
    keys = [row[profile.key] for row in rows[:3]]
    return all(keys) and (profile.dated or all(key.isdecimal() for key in keys))


def _with_leading_gaps(first: Row, rows: list[Row], profile: TypicalRow) -> Row:
    """In a file of one column, pandas writes a missing first value as an empty quoted cell."""
    at = rows.index(first)
    while profile.width == 1 and at > 1 and rows[at - 1].cells == [""]:
        at -= 1
    return rows[at]


def _header(above: list[Row], profile: TypicalRow, request: Request) -> Row | None:
    if request.header is not None:
        stated = next((row for row in above if row.end >= request.header > 0), None)
        if stated and not stated.filled:
            raise OptionError(f"header={request.header}, but that line is empty.")
        return stated
    above = [row for row in above if row.filled and not _rule(row) and not _is_codes(row)]
    used = set(profile.used)
    # No empty line parts the rows from this one on from the data.
    adjoining = max((b.line for a, b in pairwise(above) if a.end + 1 != b.line), default=0)

    def merit(row: Row) -> tuple[bool, bool, int, bool, bool]:
        names = [row[at] for at in used - {profile.key} or used if row[at]]
        fits = row.filled[-1] < profile.width
        dated = is_date_name(row[profile.key]) and bool(names)
        released = bool(row[0]) and all(kind_of(name) is Kind.DATE for name in names)
        describes = row[0].endswith(":") or _DESCRIBES.fullmatch(row[0]) or released
        return fits, dated, len(set(names)), not describes, row.line >= adjoining

    # Names come before their units and descriptions, but after a title, which fills one column.
    best = max(above if len(used) > 1 else above[::-1], key=merit, default=None)
    if best and merit(best)[0] and merit(best)[2] and len(best.cells) >= max(used) + 1:
        return best
    if above and (len(above[-1].filled) > 1 or len(used) == 2):
        return above[-1]  # It has too many or too few names, which `_names` deals with.
    return None


def _names(
    header: Row, above: list[Row], rows: list[Row], profile: TypicalRow, request: Request
) -> list[str]:
    names = [" ".join(cell.split()) for cell in header.cells]
    while len(names) > profile.width and not names[-1]:
        names.pop()
    lacking = max(profile.used) + 1 - len(names)
    filled = [row for row in rows[:50] if row.filled]
    if lacking > 0 and all(kind_of(" ".join(r.cells[: lacking + 1])) is Kind.DATE for r in filled):
        names[1:1] = [""] * lacking  # Spaces part each date into several cells.
    elif lacking == 1 and _are_row_names([row[0] for row in filled], names[0]):
        names = [""] * lacking + names
    elif lacking > 0 and len(header.filled) == 1 and request.header is None:
        request.doubt(f"Line {header.shown} is read as a title, not as names.")
        return []
    elif lacking > 0 or len(names) > profile.width:
        above = [row for row in above if row.filled and not _rule(row)]
        names, used = names_by_place([header] if request.header else above, rows, profile.width)
        if header.line not in [row.line for row in used]:
            raise DataError(
                f"Line {header.shown} has {len(header.cells)} names, but line {rows[0].line} has "
                f"{profile.width} cells. Give the line of the names with header=, pass "
                "header=False if there is none, or say what lies between the cells with separator=."
            )
        request.notes.append(f"The names are those above each column, from line {used[0].line}.")
        return names
    request.notes.append(f"The names are from line {header.line}.")
    return names


def _are_row_names(labels: list[str], first_name: str) -> bool:
    """Whether the first cells are row names, which R's write.table gives no heading."""
    if all(label.isdecimal() and len(label) < 10 for label in labels):
        rising = all(0 < int(b) - int(a) < 10 for a, b in pairwise(labels))
        return rising and (int(labels[0]) <= 1 or not is_date_name(first_name))
    return kind_of(labels[0]) is not Kind.NUMBER and not is_date_name(first_name)


def distinct_names(names: Iterable[str], request: Request) -> list[str]:
    """`names`, with its position added to each that was already taken."""
    taken: set[str] = set()
    result = []
    for position, name in enumerate(names):
        label = name or f"V{position + 1}"
        while label in taken:
            label = f"{label}.{position + 1}"
        if label not in (name, f"V{position + 1}"):
            request.doubt(f"Two columns have one name, so the later is called {quoted(label)}.")
        taken.add(label)
        result.append(label if name or label != f"V{position + 1}" else "")
    return result


def _refuse_doubtful_header(header: Row | None, rows: list[Row], profile: TypicalRow) -> None:
    if _could_be_data(header, profile) if header else _could_be_names(rows, profile):
        row = header or rows[0]
        raise DataError(
            f"Line {row.shown} could be names or data. Pass header={row.line} or header=False."
        )


def _could_be_data(header: Row, profile: TypicalRow) -> bool:
    """Whether the names are numbers, beside what may be a damaged date."""
    key = header[profile.key]
    beside = profile.kinds_beside_key(header)
    return Kind.NUMBER in beside and Kind.TEXT not in beside and bool(key) and not is_date_name(key)


def _could_be_names(rows: list[Row], profile: TypicalRow) -> bool:
    """Whether the first row alone has whole numbers, and they rise as 0, 1, 2 do."""
    first, *later = ([row[at] for at in profile.values] for row in rows[:50] if row.filled)
    if not later or not all(cell.isdecimal() and len(cell) < 10 for cell in first):
        return False
    rising = all(int(a) < int(b) for a, b in pairwise(first)) and (len(first) > 1 or first == ["0"])
    return rising and not any(cell.isdecimal() for cells in later for cell in cells)
