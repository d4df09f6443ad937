"""A titled set of facts, tables and notes, as text, HTML, LaTeX, Markdown and CSV."""

import csv
import html
import io
import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, takewhile, zip_longest
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import check_integer
from tsnl.base.grid import Grid, html_table, markdown_table, markdown_text, one_line, text_lines
from tsnl.base.latex import TEXT_WIDTH, typeset

WIDTH = 88
MOST_DIGITS = 12
_MOST_ROWS_IN_NOTEBOOK = 100
_PVALUE = re.compile(r"^P>|p-?value", re.IGNORECASE)
# A clause that tells the user what to type or where to look.
_ADVICE = "use|try|pass|see|fit|give|take|check|look|drop|raise|compare|test|impose"
_HINT = re.compile(
    rf"\w\(\)|^(?:{_ADVICE}) |^(?:if|for) .*(?:, (?:{_ADVICE}) |\w='| see )"
    r"|^The tables are in |^params and ",
    re.IGNORECASE,
)


class Summary:
    """What `summary()` returns. Printing it gives the text; a notebook shows the HTML.

    Attributes
    ----------
    title : str
    facts : dict
        Single values, by their label.
    tables : dict of pandas.DataFrame
        The tables by their heading, with unrounded numbers.
    notes : list of str
    """

    def __init__(
        self,
        title: str,
        facts: Mapping[str, Any] | None = None,
        tables: Mapping[str, pd.DataFrame] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.title, self.facts = title, dict(facts or {})
        self.tables, self.notes = dict(tables or {}), list(notes)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def as_text(self, *, digits: int | None = None) -> str:
        """Plain text. Here and below, `digits` fixes the number of decimals."""
        facts, grids = self._grids(digits)
        blocks = [list(_fact_lines(grid.body)) for grid in facts]
        blocks += [[grid.heading] * bool(grid.heading) + text_lines(grid) for grid in grids]
        if self.notes:
            blocks.append([line for note in self.notes for line in note_lines(note, "- ", "  ")])
        width = max((len(line) for block in blocks for line in block), default=0)
        rule = "=" * max(width, len(self.title))
        body = "\n\n".join("\n".join(block) for block in blocks)
        return "\n".join([one_line(self.title), rule, body, rule])

    def as_html(self, *, digits: int | None = None) -> str:
        """A fragment of HTML, with no style sheet or scripts."""
        parts = [f'<div class="tsnl-summary">\n<h3>{html.escape(self.title)}</h3>']
        parts += map(html_table, chain(*self._grids(digits)))
        parts += [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return "\n".join([*parts, "</div>"])

    def as_markdown(self, *, digits: int | None = None) -> str:
        """Markdown, with pipe tables."""
        parts = [f"**{markdown_text(one_line(self.title))}**"] * bool(self.title)
        for grid in chain(*self._grids(digits)):
            parts += [f"*{markdown_text(grid.heading)}*"] * bool(grid.heading)
            parts.append(markdown_table(grid))
        return "\n\n".join([*parts, *(markdown_text(one_line(note)) for note in self.notes)]) + "\n"

    def as_latex(
        self,
        caption: str | None = None,
        label: str | None = None,
        digits: int | None = None,
        *,
        width: float = TEXT_WIDTH,
    ) -> str:
        """LaTeX, which needs the booktabs package. The notes lose their advice on what to call.

        Parameters
        ----------
        caption, label : str, optional
            With either, the summary is a numbered, floating table. The caption is plain text, and
            by default the title.
        digits : int, optional
            The number of decimals.
        width : float
            That of the text, in ems. A wider table is set smaller, and then cut into panels.
        """
        notes = list(filter(None, map(without_hints, self.notes)))
        return typeset(self.title, list(chain(*self._grids(digits))), notes, caption, label, width)

    def as_csv(self) -> str:
        """CSV with unrounded numbers. Text that a spreadsheet would run gets a leading quote."""
        rows: list[Sequence[Any]] = [[self.title], *self.facts.items()]
        for heading, table in self.tables.items():
            rows += [[], [heading]] if heading else [[]]
            rows += table_rows(table)
        if self.notes:
            rows += [[], *([note] for note in self.notes)]
        return csv_text(rows)

    def _grids(self, digits: int | None) -> tuple[list[Grid], list[Grid]]:
        """That of the facts, if there are any, and those of the tables."""
        digits = check_digits(digits)
        cells = [
            [one_line(name), format_value(value, name, digits=digits)]
            for name, value in self.facts.items()
        ]
        grids = [frame_grid(table, heading, digits) for heading, table in self.tables.items()]
        return [Grid([], cells, [False, False], 1)] * bool(cells), grids


def notebook_html(summary: Summary) -> str:
    """`summary` as HTML, with the first hundred rows of each table."""
    most = _MOST_ROWS_IN_NOTEBOOK
    cut = [
        f"{heading or 'The table'}: the first {most} of {len(table):,} rows are shown."
        for heading, table in summary.tables.items()
        if len(table) > most
    ]
    tables = {heading: table.head(most) for heading, table in summary.tables.items()}
    return Summary(summary.title, summary.facts, tables, [*cut, *summary.notes]).as_html()


def check_digits(digits: int | None) -> int | None:
    """A number of decimals, or None."""
    return None if digits is None else check_integer("digits", digits, 0, MOST_DIGITS)


def without_hints(note: str) -> str:
    """What a `note` says of the results, less what it tells the user to do about them."""
    sentences = []
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", note):
        clauses = re.split(r"(?=; |: (?:see|check) )", sentence)
        if kept := "".join(takewhile(lambda own: not _HINT.search(own.lstrip(";: ")), clauses)):
            sentences.append(kept if kept == sentence else f"{kept}.")
    return " ".join(sentences)


def label(value: object) -> str:
    """An index label as people write it."""
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def format_value(
    value: Any, heading: str = "", decimals: int = 4, digits: int | None = None
) -> str:
    """A value as a table shows it: with `decimals` or what more it needs, or just `digits`."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if _is_blank(value):
        return ""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(format_value(item, digits=digits) for item in value)
    if not isinstance(value, Real):
        return one_line(label(value))
    size = abs(float(value))
    if _PVALUE.search(heading):
        places = 4 if digits is None else max(digits, 2)
        return f"<{10**-places:.{places}f}" if size < 10**-places / 2 else f"{size:.{places}f}"
    if digits is not None and size < 1e12:
        return f"{float(value):z.{digits}f}"
    if size == 0 or 0.0001 <= size < 1e5:
        return f"{float(value):.{max(decimals, _decimals(value))}f}"
    return f"{float(value):.1f}" if 1e5 <= size < 1e12 else f"{float(value):.3e}"


def table_rows(table: pd.DataFrame) -> list[list[Any]]:
    """The header and the rows of `table`, with its index in the first columns."""
    header = ["" if name is None else name for name in table.index.names]
    header += [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in table]
    keys = table.index if table.index.nlevels > 1 else [(key,) for key in table.index]
    values = zip(*(column.tolist() for _, column in table.items()), strict=True)
    return [header, *([*key, *row] for key, row in zip_longest(keys, values, fillvalue=()))]


def csv_text(rows: Sequence[Sequence[Any]]) -> str:
    """`rows` as CSV in which no text can be taken for a formula."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return buffer.getvalue()


def _csv_cell(value: Any) -> Any:
    if _is_blank(value):
        return ""
    if isinstance(value, Real):
        return value
    text = value.replace("\r", " ") if isinstance(value, str) else format_value(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _decimals(value: Any) -> int:
    """Six where four would leave under three digits, as in a model of growth rates."""
    return 6 if isinstance(value, Real) and 0.0001 <= abs(float(value)) < 0.01 else 4


def _is_blank(value: Any) -> bool:
    return value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value))


def note_lines(text: str, first: str = "", later: str = "") -> list[str]:
    """`text` wrapped, with these indents."""
    return textwrap.wrap(
        one_line(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
    ) or [first.rstrip()]


def frame_grid(table: pd.DataFrame, heading: str, digits: int | None) -> Grid:
    """`table` with its cells as text."""
    names, *rows = table_rows(table)
    header, levels = [one_line(label(name)) for name in names], table.index.nlevels
    # A column shares its decimals, so that the points line up.
    decimals = [max(map(_decimals, column)) for column in zip(*rows, strict=True)]
    shown = partial(format_value, digits=digits)
    body = [
        [
            *(one_line(label(key)) for key in row[:levels]),
            *map(shown, row[levels:], header[levels:], decimals[levels:]),
        ]
        for row in rows
    ]
    numeric = [
        column >= levels
        and all(isinstance(row[column], Real) or _is_blank(row[column]) for row in rows)
        for column in range(len(header))
    ]
    return Grid([header], body, numeric, levels, one_line(heading))


def _fact_lines(facts: list[list[str]]) -> Iterator[str]:
    """Short facts in two columns, then long ones on lines of their own."""
    half = WIDTH // 2 - 2
    short = [
        f"{name}: {value:>{half - len(name) - 2}}"
        for name, value in facts
        if len(name + value) + 2 <= half
    ]
    middle = (len(short) + 1) // 2
    for left, right in zip_longest(short[:middle], short[middle:], fillvalue=""):
        yield f"{left}    {right}".rstrip()
    for name, value in facts:
        if len(name + value) + 2 > half:
            yield from note_lines(value, f"{name}: ", "    ")
