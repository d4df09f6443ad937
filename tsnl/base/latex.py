"""Tables as LaTeX that stays on the page, and needs no package but booktabs.

A table that is too wide is set smaller, then has its text wrapped, and then is cut into panels of
columns. One that is too long goes on under a new header. Sizes are in ems and lines of body text.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from tsnl.base.checks import check_number
from tsnl.base.errors import OptionError, shown
from tsnl.base.grid import Grid, extents
from tsnl.base.latex_text import latex_cell, latex_text, width_of, wrapped

# The least that the article class gives, at 10, 11 or 12 points.
TEXT_WIDTH = 32.0
_PAGE_LINES = 36.0
_RULES = 2.0  # The lines that a table's rules and the space after it take.
_STAR = 0.42
_NARROWEST_TEXT = 9.0
_SHORT_NAME = 4.5  # Such as "Regime 1", which is never wrapped.
_FLOATS_AT_ONCE = 12  # LaTeX holds only so many that wait for a page.


class _Size(NamedTuple):
    command: str
    width: float
    height: float


_SIZES = (_Size("", 1.0, 1.0), _Size(r"\small", 0.93, 0.95), _Size(r"\footnotesize", 0.86, 0.85))


class _Block(NamedTuple):
    """What is kept on one page."""

    source: str
    lines: float


def typeset(
    title: str,
    grids: Sequence[Grid],
    notes: Sequence[str],
    caption: str | None,
    label: str | None,
    width: float,
) -> str:
    """Floating tables if there is a `caption` or a `label`, and otherwise paragraphs."""
    width = check_number("width", width, 11.99)
    if not isinstance(caption, str | None):
        raise OptionError(f"caption must be text; got {shown(caption)}.")
    if label is not None and not (isinstance(label, str) and re.fullmatch(r"[\w:./+-]+", label)):
        raise OptionError(
            f"label must hold only letters, digits and :./+-_, as in 'tab:var'; got {shown(label)}."
        )
    floating = caption is not None or label is not None
    title = title if caption is None else caption
    heading = len(wrapped(title, width - 5)) + 1.0
    remarks = [_note(note, width) for note in notes]
    # Short notes stay on the page of the rows that they explain.
    room = _PAGE_LINES - heading - min(sum(block.lines for block in remarks), 6)
    blocks = [block for grid in grids for block in _Layout(grid, width).blocks(max(room, 12))]
    pages = list(_pages([*blocks, *remarks], _PAGE_LINES - heading)) or [[]]
    if floating:
        return "\n".join(_float(page, at, title, label) for at, page in enumerate(pages))
    if title:
        pages[0].insert(0, rf"\textbf{{{_prose(title, width / 1.2)}}}\par\medskip")
    return "\n".join(
        "\n".join(
            [r"\par\noindent\begin{minipage}{\linewidth}\raggedright", *page, r"\end{minipage}"]
        )
        + "\\par\\bigskip\n"
        for page in pages
    )


def _pages(blocks: list[_Block], room: float) -> Iterator[list[str]]:
    page: list[_Block] = []
    for block in blocks:
        if page and sum(own.lines for own in page) + block.lines > room:
            yield [own.source for own in page]
            page = []
        page.append(block)
    if page:
        yield [own.source for own in page]


def _float(page: list[str], number: int, title: str, label: str | None) -> str:
    if number:
        top = r"\tablename~\thetable{} (continued)\par"
    else:
        top = rf"\caption{{{_prose(title, 12)}}}" + (rf"\label{{{label}}}" if label else "")
    flush = [r"\clearpage"] * (number > 0 and number % _FLOATS_AT_ONCE == 0)
    lines = [
        *flush,
        r"\begin{table}[!htbp]",
        r"\centering",
        top,
        r"\medskip",
        *page,
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _note(note: str, width: float) -> _Block:
    source = rf"{{\footnotesize\raggedright {_prose(note, width)}\par}}"
    return _Block(source, len(wrapped(note, width / _SIZES[-1].width)) * _SIZES[-1].height)


def _prose(text: str, room: float) -> str:
    """Running text, in which a word wider than `room` may break."""
    return " ".join(
        r"\allowbreak{}".join(map(latex_cell, wrapped(word, room)))
        if "." in word or word in "<=>=" or width_of(word) > room
        else latex_text(word)
        for word in text.split()
    )


class _Layout:
    """The size of type of one table, the widths of its columns, and its panels."""

    def __init__(self, grid: Grid, width: float) -> None:
        self._grid, self._hang = grid, _STAR * max(grid.tail_lengths(), default=0)
        self._gap, self._text_width = max(self._hang + 0.2, 1.0), width
        self._stub = list(range(grid.levels))
        self._widths = self._column_widths(float("inf"))
        every = list(range(len(grid.numeric)))
        for self._size in _SIZES:
            self._room = width / self._size.width
            if self._width(every) <= self._room:
                self._panels = [every]
                return
        # Wrap no more than it takes; and if wrapping is not enough, cut the table into panels.
        narrowest = min(_NARROWEST_TEXT, (self._room - self._hang) / (grid.levels + 1) - self._gap)
        for most in (*range(int(self._room), int(narrowest), -1), narrowest):
            self._widths = self._column_widths(most)
            if self._width(every) <= self._room:
                break
        self._panels = self._cut(every[grid.levels :])

    def blocks(self, room: float) -> Iterator[_Block]:
        """The parts of the table, none higher than `room`."""
        continued = False
        for columns in self._panels:
            head = self._head(columns)
            titled = len(wrapped(self._grid.heading, self._text_width - 7)) * bool(
                self._grid.heading
            )
            fixed = _RULES + titled + len(head) * self._size.height
            for rows in self._runs(columns, max(int((room - fixed) / self._size.height), 4)):
                source = self._tabular(columns, head, rows, continued)
                yield _Block(source, fixed + len(rows) * self._size.height)
                continued = True

    def _column_widths(self, most: float) -> list[float]:
        """With text wrapped at `most`. A number is never broken, but the name above it may be."""
        grid, widths = self._grid, []
        for column, numeric in enumerate(grid.numeric):
            cells = {grid.split_tail(cells[column], column)[0] for cells in grid.body}
            body = max(map(width_of, cells), default=0.0)
            name = grid.header[-1][column] if grid.header else ""
            words = max(map(width_of, name.split()), default=0.0)
            whole = most > _NARROWEST_TEXT or not numeric or width_of(name) <= _SHORT_NAME
            head = width_of(name) if whole else words
            widths.append(max(body if numeric else min(body, most), min(head, most)))
        return widths

    def _width(self, columns: list[int]) -> float:
        return sum(self._spread(columns)) + self._gap * (len(columns) - 1) + self._hang

    def _spread(self, columns: list[int]) -> list[float]:
        """The widths of `columns`, with room for the longest word above each group of them."""
        widths = [self._widths[column] for column in columns]
        for row in range(len(self._grid.header) - 1):
            spans = self._grid.spans(row, columns)
            for (text, count), (start, stop) in zip(spans, extents(spans), strict=True):
                needed = min(width_of(text), _NARROWEST_TEXT) - self._gap * (count - 1)
                widths[stop - 1] += max(needed - sum(widths[start:stop]), 0)
        return widths

    def _cut(self, columns: list[int]) -> list[list[int]]:
        """The fewest panels that fit, of about the same number of columns."""
        units = self._units(columns, 0)

        def filled(most: int) -> list[list[int]]:
            panels = [list(self._stub)]
            for unit in units:
                held = len(panels[-1]) - len(self._stub)
                if held and (held >= most or self._width(panels[-1] + unit) > self._room):
                    panels.append(list(self._stub))
                panels[-1] += unit
            return panels

        fewest = filled(len(columns))
        even = filled(-(-len(columns) // len(fewest)))
        return even if len(even) == len(fewest) else fewest

    def _units(self, columns: list[int], row: int) -> list[list[int]]:
        """`columns` in runs that share a name in this `row` of the header, where those fit."""
        if row >= len(self._grid.header) - 1:
            return [[column] for column in columns]
        units = []
        for _, own in groupby(columns, self._grid.header[row].__getitem__):
            fits = self._width(self._stub + (run := list(own))) <= self._room
            units += [run] if fits else self._units(run, row + 1)
        return units

    def _head(self, columns: list[int]) -> list[str]:
        grid, widths, lines = self._grid, self._spread(columns), []
        named = [row for row, names in enumerate(grid.header) if any(names[at] for at in columns)]
        for row in named:
            spans, last = grid.spans(row, columns), row == len(grid.header) - 1
            places = extents(spans)
            pieces = [
                wrapped(text, sum(widths[start:stop]) + self._gap * (count - 1) + 1e-9)[::-1]
                for (text, count), (start, stop) in zip(spans, places, strict=True)
            ]
            for texts in reversed(list(zip_longest(*pieces, fillvalue=""))):
                cells = [
                    rf"\multicolumn{{{count}}}{{c{'@{}' * (stop == len(columns))}}}{{{cell}}}"
                    if not last and start >= grid.levels
                    else cell
                    for cell, (_, count), (start, stop) in zip(
                        map(latex_cell, texts), spans, places, strict=True
                    )
                ]
                lines.append(" & ".join(cells) + r" \\")
            lines[-1] += "".join(
                rf" \cmidrule({'l' if stop == len(columns) else 'lr'}){{{start + 1}-{stop}}}"
                for (text, _), (start, stop) in zip(spans, places, strict=True)
                if text and row != named[-1] and start >= grid.levels
            )
        return lines

    def _lines(self, cells: list[str], columns: list[int]) -> list[str]:
        """One row, as the lines that its wrapped text takes."""
        pieces = []
        for column in columns:
            number, tail = self._grid.split_tail(cells[column], column)
            parts = list(map(latex_cell, wrapped(number, self._widths[column] + 1e-9)))
            if tail:
                parts[-1] += r"\rlap{)}" if tail == ")" else rf"\rlap{{$^{{{tail}}}$}}"
            pieces.append(parts)
        return [" & ".join(line) + r" \\" for line in zip_longest(*pieces, fillvalue="")]

    def _runs(self, columns: list[int], most: int) -> Iterator[list[str]]:
        """The body in parts of about the same length, with `most` lines or fewer."""
        grid, groups, data = self._grid, list[list[int]](), columns[self._grid.levels :]
        for row in range(len(grid.body)):
            groups += [[]] * (row not in grid.attached or not groups)
            groups[-1].append(row)
        if len(self._panels) > 1:  # A panel leaves out the rows that only others have.
            groups = [own for own in groups if any(map(grid.body[own[0]].__getitem__, data))]
        kept = [row for group in groups for row in group]
        rows = {
            row: self._lines(cells, columns)
            for row, cells in zip(kept, grid.shown(kept), strict=True)
        }
        left, run, last = sum(map(len, rows.values())), list[str](), 0
        for group in groups:
            lines = [line for row in group for line in rows[row]]
            share = left / -(-left // most)
            if run and (len(run) + len(lines) > most or len(run) >= share):
                yield run
                left, run = max(left - len(run), 1), []
            if not run:  # A new part says again whose rows these are.
                lines = [
                    line for cells in grid.shown(group) for line in self._lines(cells, columns)
                ]
            elif any(last < row <= group[0] for row in grid.rules):
                lines[0] = "\\midrule\n" + lines[0]
            run, last = run + lines, group[0]
            while len(run) > most:  # One cell can be longer than a page.
                yield run[:most]
                left, run = max(left - most, 1), run[most:]
        yield run

    def _tabular(self, columns: list[int], head: list[str], rows: list[str], again: bool) -> str:
        grid = self._grid
        sides = "".join("r" if grid.numeric[column] else "l" for column in columns)
        end = rf"\hspace{{{self._hang:.2f}em}}" if self._hang else ""
        heading = _prose(grid.heading + " (continued)" * again, self._text_width / 1.2)
        lines = [
            *[rf"\textit{{{heading}}}\par\smallskip"] * bool(grid.heading),
            rf"{{{self._size.command}\setlength{{\tabcolsep}}{{{self._gap / 2:.2f}em}}%",
            rf"\begin{{tabular}}{{@{{}}{sides}@{{{end}}}}}",
            r"\toprule",
            *head,
            *[r"\midrule"] * bool(head),
            *rows,
            r"\bottomrule",
            r"\end{tabular}\par}\medskip",
        ]
        return "\n".join(lines)
