"""A titled set of facts, tables and notes, as text, HTML, LaTeX and CSV."""

import csv
import html
import io
import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

WIDTH = 88
_CELL_WIDTH = 44
_PVALUE = re.compile(r"^P>|p-?value", re.IGNORECASE)
_NUMBER = re.compile(r"([-<]?[0-9]+(?:\.[0-9]+)?)(?:e([-+][0-9]{2,3}))?")
_RELATIONS = {"<=": r"$\leq$", ">=": r"$\geq$", "<": "$<$", ">": "$>$"}
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "&%$#_{}"},
        **{character: "{" + character + "}" for character in "[]*"},  # They could extend a \\.
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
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

    def as_text(self) -> str:
        """Plain text."""
        blocks = [list(_fact_lines(self._fact_cells()))] if self.facts else []
        for heading, table in self.tables.items():
            blocks.append([*([_one_line(heading)] if heading else []), *_text_table(table)])
        if self.notes:
            blocks.append([line for note in self.notes for line in _wrapped(note, "- ", "  ")])
        width = max((len(line) for block in blocks for line in block), default=0)
        rule = "=" * max(width, len(self.title))
        body = "\n\n".join("\n".join(block) for block in blocks)
        return "\n".join([_one_line(self.title), rule, body, rule])

    def as_html(self) -> str:
        """A fragment of HTML, with no styles or scripts."""
        parts = [f'<div class="tsnl-summary">\n<h3>{html.escape(self.title)}</h3>']
        if self.facts:
            parts.append(_html_table("", [], self._fact_cells(), [False, False], 1))
        for heading, table in self.tables.items():
            parts.append(_html_table(heading, *_cells(table)))
        parts += [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return "\n".join([*parts, "</div>"])

    def as_latex(self) -> str:
        """LaTeX, which needs the booktabs package."""
        parts = [rf"\noindent\textbf{{{latex_text(self.title)}}}"]
        if self.facts:
            parts.append(_latex_table([], self._fact_cells(), [False, False]))
        for heading, table in self.tables.items():
            if heading:
                parts.append(rf"\noindent\textit{{{latex_text(heading)}}}")
            parts.append(_latex_table(*_cells(table)[:3]))
        parts += [rf"\noindent{{\footnotesize {latex_text(note)}\par}}" for note in self.notes]
        return "\n\n\\medskip\n".join(parts) + "\n"

    def as_csv(self) -> str:
        """CSV with unrounded numbers. Text that a spreadsheet would run gets a leading quote."""
        rows: list[Sequence[Any]] = [[self.title], *self.facts.items()]
        for heading, table in self.tables.items():
            rows += [[], [heading]] if heading else [[]]
            rows += table_rows(table)
        if self.notes:
            rows += [[], *([note] for note in self.notes)]
        return csv_text(rows)

    def _fact_cells(self) -> list[list[str]]:
        return [[_one_line(name), format_value(value, name)] for name, value in self.facts.items()]


def label(value: object) -> str:
    """An index label as people write it."""
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def format_value(value: Any, heading: str = "", decimals: int = 4) -> str:
    """A value as a table shows it: with `decimals`, and more where they would hide it."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if _is_blank(value):
        return ""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(format_value(item) for item in value)
    if not isinstance(value, Real):
        return _one_line(label(value))
    size = abs(float(value))
    if _PVALUE.search(heading):
        return "<0.0001" if size < 0.00005 else f"{size:.4f}"
    if size == 0 or 0.0001 <= size < 1e5:
        return f"{float(value):.{max(decimals, _decimals(value))}f}"
    return f"{float(value):.1f}" if 1e5 <= size < 1e12 else f"{float(value):.3e}"


def latex_text(text: str) -> str:
    """`text`, with nothing in it that LaTeX would act on."""
    return _one_line(text).translate(_LATEX)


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


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _wrapped(text: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(
        _one_line(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
    ) or [first.rstrip()]


def _cells(table: pd.DataFrame) -> tuple[list[str], list[list[str]], list[bool], int]:
    """The header, the body, which columns hold numbers, and how many hold the index."""
    names, *rows = table_rows(table)
    header, levels = [_one_line(label(name)) for name in names], table.index.nlevels
    # A column shares its decimals, so that the points line up.
    decimals = [max(map(_decimals, column)) for column in zip(*rows, strict=True)]
    body = [
        [
            *(_one_line(label(key)) for key in row[:levels]),
            *map(format_value, row[levels:], header[levels:], decimals[levels:]),
        ]
        for row in rows
    ]
    for earlier, row, cells in zip(rows, rows[1:], body[1:], strict=False):
        for level in range(levels - 1):  # An outer label is shown once for its run of rows.
            if row[: level + 1] == earlier[: level + 1]:
                cells[level] = ""
    numeric = [
        column >= levels
        and all(isinstance(row[column], Real) or _is_blank(row[column]) for row in rows)
        for column in range(len(header))
    ]
    return header, body, numeric, levels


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
            yield from _wrapped(value, f"{name}: ", "    ")


def _text_table(table: pd.DataFrame) -> list[str]:
    header, body, numeric, _ = _cells(table)
    rows = [header]
    for row in body:
        pieces = [
            textwrap.wrap(cell, _CELL_WIDTH, break_on_hyphens=False)
            if len(cell) > _CELL_WIDTH
            else [cell]
            for cell in row
        ]
        rows += map(list, zip_longest(*pieces, fillvalue=""))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "   ".join(
        f"{{:{'>' if right else '<'}{max(width, 1)}}}"
        for right, width in zip(numeric, widths, strict=True)
    )
    lines = [layout.format(*row).rstrip() for row in rows]
    return [lines[0], "-" * max(map(len, lines)), *lines[1:]]


def _html_table(
    heading: str, header: list[str], body: list[list[str]], numeric: list[bool], levels: int
) -> str:
    def row(cells: list[str], headings: int) -> str:
        tags = ["th" if column < headings else "td" for column in range(len(cells))]
        sides = ["right" if right else "left" for right in numeric]
        parts = zip(tags, sides, map(html.escape, cells), strict=True)
        return "".join(
            [
                "<tr>",
                *(f'<{tag} style="text-align:{side}">{text}</{tag}>' for tag, side, text in parts),
                "</tr>",
            ]
        )

    caption = [f"<caption>{html.escape(heading)}</caption>"] if heading else []
    head = [f"<thead>{row(header, len(header))}</thead>"] if header else []
    rows = [row(cells, levels) for cells in body]
    return "\n".join(["<table>", *caption, *head, "<tbody>", *rows, "</tbody>", "</table>"])


def _latex_cell(cell: str) -> str:
    """Numbers and comparisons as mathematics, and anything else as text."""
    if number := _NUMBER.fullmatch(cell):
        digits, power = number.groups()
        return rf"${digits} \times 10^{{{int(power)}}}$" if power else f"${digits}$"
    return " ".join(_RELATIONS.get(word) or _latex_word(word) for word in cell.split(" "))


def _latex_word(word: str) -> str:
    return _latex_cell(word) if _NUMBER.fullmatch(word) and "." in word else latex_text(word)


def _latex_table(header: list[str], body: list[list[str]], numeric: list[bool]) -> str:
    def row(cells: list[str]) -> str:
        return " & ".join(map(_latex_cell, cells)) + r" \\"

    long = [
        any(len(cells[column]) > _CELL_WIDTH for cells in body) for column in range(len(numeric))
    ]
    paragraph = rf"p{{{0.6 / max(sum(long), 1):.2f}\linewidth}}"
    layout = "".join(
        paragraph if wraps else "r" if right else "l"
        for wraps, right in zip(long, numeric, strict=True)
    )
    head = [row(header), r"\midrule"] if header else []
    lines = [r"\toprule", *head, *map(row, body), r"\bottomrule"]
    return "\n".join([rf"\noindent\begin{{tabular}}{{{layout}}}", *lines, r"\end{tabular}"])
