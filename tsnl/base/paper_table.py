"""One table for a paper, in each format that a paper may be written in."""

import html
from collections.abc import Callable, Sequence

import pandas as pd

from tsnl.base.errors import OptionError
from tsnl.base.files import PathLike, check_path, write_text
from tsnl.base.grid import Grid, html_table, markdown_table, markdown_text, one_line, text_lines
from tsnl.base.latex import TEXT_WIDTH, typeset
from tsnl.base.summary import csv_text, note_lines, table_rows


class PaperTable:
    """What `tsnl.table` returns. Printing it gives the text; a notebook shows the HTML.

    Attributes
    ----------
    numbers : pandas.DataFrame
        What the table shows, unrounded.
    notes : list of str
        The lines beneath it. Add your own.
    """

    def __init__(self, grid: Grid, numbers: pd.DataFrame, notes: Sequence[str]) -> None:
        self._grid, self.numbers, self.notes = grid, numbers, list(notes)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def as_text(self) -> str:
        """Plain text."""
        lines = text_lines(self._grid)
        rule = "=" * max(map(len, lines))
        return "\n".join(
            [rule, *lines, rule, *(line for own in self.notes for line in note_lines(own))]
        )

    def as_html(self) -> str:
        """A fragment of HTML, with no style sheet or scripts."""
        notes = [f"<p>{html.escape(note)}</p>" for note in self.notes]
        return "\n".join(['<div class="tsnl-table">', html_table(self._grid), *notes, "</div>"])

    def as_markdown(self) -> str:
        """A pipe table."""
        notes = [markdown_text(one_line(note)) for note in self.notes]
        return "\n\n".join([markdown_table(self._grid), *notes]) + "\n"

    def as_latex(
        self, caption: str | None = None, label: str | None = None, *, width: float = TEXT_WIDTH
    ) -> str:
        """LaTeX, which needs the booktabs package.

        Parameters
        ----------
        caption, label : str, optional
            With either, the table is numbered and floats. The caption is plain text.
        width : float
            That of the text, in ems. A wider table is set smaller, and then cut into panels.
        """
        return typeset("", [self._grid], self.notes, caption, label, width)

    def as_csv(self) -> str:
        """`numbers` as CSV. Text that a spreadsheet would run gets a leading quote."""
        return csv_text(table_rows(self.numbers))

    def save(self, path: PathLike, caption: str | None = None, label: str | None = None) -> None:
        """Write the table in the format that `path` ends in: .tex, .html, .md, .csv or .txt."""
        formats: dict[str, Callable[[], str]] = {
            ".tex": lambda: self.as_latex(caption, label),
            ".html": lambda: f'<meta charset="utf-8">\n{self.as_html()}\n',
            ".md": self.as_markdown,
            ".csv": self.as_csv,
            ".txt": lambda: f"{self.as_text()}\n",
        }
        if (suffix := check_path(path).suffix.lower()) not in formats:
            raise OptionError(f"The path must end in one of {', '.join(formats)}; got {path}.")
        if suffix != ".tex" and (caption, label) != (None, None):
            raise OptionError("caption and label are for LaTeX, in a file that ends in .tex.")
        write_text(path, formats[suffix]())
