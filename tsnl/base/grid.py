"""A table whose cells are already text, drawn as plain text, HTML or Markdown."""

import html
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

_CELL_WIDTH = 44
_GAP = 3
_TAIL = re.compile(r"(?<=[0-9])(\)|\*+)$")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&$~#!]")


@dataclass(frozen=True)
class Grid:
    """Rows of text. The first `levels` columns label them."""

    header: list[list[str]]  # In all rows but the last, equal neighbours make one wide cell.
    body: list[list[str]]
    numeric: list[bool]
    levels: int
    heading: str = ""
    rules: frozenset[int] = frozenset()  # The rows that have a line above them.
    attached: frozenset[int] = frozenset()  # Those that belong to the row before.
    hanging: bool = False  # Whether stars and closing brackets stand clear of the digits.

    def shown(self, rows: Sequence[int] | None = None) -> list[list[str]]:
        """The `rows`, with an outer label once for its run."""
        chosen = self.body if rows is None else [self.body[row] for row in rows]
        shown = [list(cells) for cells in chosen]
        for earlier, cells, own in zip(chosen, chosen[1:], shown[1:], strict=False):
            for level in range(self.levels - 1):
                if cells[: level + 1] == earlier[: level + 1]:
                    own[level] = ""
        return shown

    def spans(self, row: int, columns: Sequence[int] | None = None) -> list[tuple[str, int]]:
        """The cells of a row of the header, each with the number of `columns` that it covers."""
        last = row == len(self.header) - 1

        def key(column: int) -> object:
            alone = last or column < self.levels
            return column if alone else [cells[column] for cells in self.header[: row + 1]]

        runs = (list(run) for _, run in groupby(columns or range(len(self.numeric)), key))
        return [(self.header[row][run[0]], len(run)) for run in runs]

    def split_tail(self, cell: str, column: int) -> tuple[str, str]:
        """A number, and what hangs after it."""
        found = _TAIL.search(cell) if self.hanging and self.numeric[column] else None
        return (cell[: found.start()], found[0]) if found else (cell, "")

    def tail_lengths(self) -> list[int]:
        """The longest tail in each column."""
        return [
            max((len(self.split_tail(cells[column], column)[1]) for cells in self.body), default=0)
            for column in range(len(self.numeric))
        ]


def text_lines(grid: Grid) -> list[str]:
    """The header, a rule and the body."""
    tails, rows = grid.tail_lengths(), []

    def padded(cell: str, column: int) -> list[str]:
        if len(cell) > _CELL_WIDTH:
            return textwrap.wrap(cell, _CELL_WIDTH, break_on_hyphens=False)
        number, tail = grid.split_tail(cell, column)
        return [number + tail.ljust(tails[column])]

    for cells in grid.shown():
        pieces = [padded(cell, column) for column, cell in enumerate(cells)]
        rows.append([list(line) for line in zip_longest(*pieces, fillvalue="")])
    names = [name + " " * tail for name, tail in zip(grid.header[-1], tails, strict=True)]
    columns = zip(names, *(line for lines in rows for line in lines), strict=True)
    widths = [max(1, *map(len, column)) for column in columns]
    upper = [grid.spans(row) for row in range(len(grid.header) - 1)]
    for spans in reversed(upper):
        for (text, _), (start, stop) in zip(spans, extents(spans), strict=True):
            widths[start] += max(len(text) - _room(widths[start:stop]), 0)

    def line(cells: list[str]) -> str:
        parts = zip(cells, widths, grid.numeric, strict=True)
        aligned = (
            cell.rjust(width) if right else cell.ljust(width) for cell, width, right in parts
        )
        return (" " * _GAP).join(aligned).rstrip()

    head = []
    for spans in upper:
        rooms = [_room(widths[start:stop]) for start, stop in extents(spans)]
        parts = [(text, room) for (text, _), room in zip(spans, rooms, strict=True)]
        head.append((" " * _GAP).join(text.center(room) for text, room in parts).rstrip())
        head.append(
            (" " * _GAP).join((" ", "-")[bool(text)] * room for text, room in parts).rstrip()
        )
    head.append(line(names))
    body = [[line(cells) for cells in lines] for lines in rows]
    rule = "-" * max(len(text) for lines in [head, *body] for text in lines)
    ruled = ([rule] * (row in grid.rules) + lines for row, lines in enumerate(body))
    return [*head, rule, *(text for lines in ruled for text in lines)]


def extents(spans: list[tuple[str, int]]) -> list[tuple[int, int]]:
    """The first column of each of `spans`, and the one after its last."""
    found, start = [], 0
    for _, count in spans:
        found.append((start, start + count))
        start += count
    return found


def html_table(grid: Grid) -> str:
    """One table element."""
    tails = grid.tail_lengths()

    def cell(tag: str, text: str, column: int, ruled: bool = False) -> str:
        style = f"text-align:{'right' if grid.numeric[column] else 'left'}"
        style += ";border-top:1px solid" * ruled
        number, tail = grid.split_tail(text, column) if tag == "td" else (text, "")
        if tails[column]:
            room = f"display:inline-block;text-align:left;width:{tails[column]}ch"
            tail = f'<span style="{room}">{tail}</span>'
        return f'<{tag} style="{style}">{html.escape(number)}{tail}</{tag}>'

    head = [
        "".join(
            f'<th colspan="{count}" style="text-align:center">{html.escape(text)}</th>'
            for text, count in grid.spans(row)
        )
        for row in range(len(grid.header) - 1)
    ]
    for names in grid.header[-1:]:
        head.append("".join(cell("th", name, column) for column, name in enumerate(names)))
    rows = [
        "".join(
            cell("th" if column < grid.levels else "td", text, column, row in grid.rules)
            for column, text in enumerate(cells)
        )
        for row, cells in enumerate(grid.shown())
    ]
    parts = [f"<caption>{html.escape(grid.heading)}</caption>"] if grid.heading else []
    parts += ["<thead>" + "".join(f"<tr>{row}</tr>" for row in head) + "</thead>"] * bool(head)
    parts += ["<tbody>", *(f"<tr>{row}</tr>" for row in rows), "</tbody>"]
    return "\n".join(["<table>", *parts, "</table>"])


def markdown_table(grid: Grid) -> str:
    """A pipe table. It has one header row, so the names above a column are joined."""
    names = [": ".join(filter(None, column)) for column in zip(*grid.header, strict=True)]
    rows = [names or [""] * len(grid.numeric), *grid.shown()]
    rows = [[markdown_text(cell) for cell in cells] for cells in rows]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    layout = list(zip(widths, grid.numeric, strict=True))
    rows.insert(1, ["-" * (width - 1) + ("-", ":")[right] for width, right in layout])
    lines = (
        " | ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, (width, right) in zip(cells, layout, strict=True)
        )
        for cells in rows
    )
    return "\n".join(f"| {line} |" for line in lines)


def markdown_text(text: str) -> str:
    """`text`, with nothing in it that Markdown would act on."""
    return _MARKUP.sub(r"\\\g<0>", text)


def one_line(text: str) -> str:
    """`text` with spaces for its control characters."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _room(widths: list[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)
