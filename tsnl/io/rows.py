"""What every kind of file is reduced to, before dates and numbers are made of its cells."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tsnl.base.errors import DataError, FileError, OptionError, TsnlError, TsnlWarning, listed, warn

Array: TypeAlias = NDArray[Any]

MAX_BYTES = 500_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000  # Of a long table, once it has a column for each series.


@dataclass(frozen=True)
class Request:
    """The checked options of `read_data`, and the notes on what was decided without them."""

    columns: list[str] | None
    date_columns: list[str] | None
    date_format: str | None
    decimal: str | None
    separator: str | None
    header: int | None  # 0 means that there is none.
    last_line: int | None
    encoding: str | None
    sheet: str | None
    missing: list[str]
    dash: str | None
    layout: str | None
    table: int | None
    frequency: str | None
    id_columns: list[str] | None
    value_columns: list[str] | None
    duplicates: str | None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def doubt(self, message: str, when: bool = True) -> None:
        """Note a decision, and `when` the user should check it, warn of it too."""
        self.notes.append(message)
        if when:
            self.doubts.append(message)

    def warn_of_doubts(self) -> None:
        for message in self.doubts:
            warn(TsnlWarning(message))


@dataclass(frozen=True)
class Row:
    """The cells of one row, stripped, and the first and last line that it takes up."""

    line: int
    cells: list[str]
    end: int
    text: str = ""  # The line itself, where spaces part the cells.

    def __getitem__(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [position for position, cell in enumerate(self.cells) if cell]

    @property
    def shown(self) -> str:
        return f"{self.line} ({quoted(' '.join(filter(None, self.cells)))})"


class Stored(str):
    """The text of a cell that a workbook stores as a number."""


@dataclass(frozen=True, eq=False)
class RawColumn:
    """Cells already known to be `numbers`, and the `text` of the others. Either may be absent."""

    name: str  # Empty if the file gives none.
    position: int
    numbers: Array | None = None
    text: Array | None = None
    percent: bool = False  # Whether `numbers` were written with percent signs.
    line: int | None = None  # Where the file has it, if that is in a row.

    @property
    def label(self) -> str:
        return self.name or f"V{self.position + 1}"

    def take(self, rows: Array | slice) -> "RawColumn":
        numbers, text = (None if part is None else part[rows] for part in (self.numbers, self.text))
        return replace(self, numbers=numbers, text=text)

    def cells(self) -> Array:
        """Every cell as text."""
        if self.numbers is None:
            assert self.text is not None
            return self.text
        spelled = np.array([spell(number) for number in self.numbers.tolist()], dtype=object)
        return spelled if self.text is None else np.where(self.text == "", spelled, self.text)


@dataclass(frozen=True)
class DataRows:
    """The rows of data in a file."""

    columns: list[RawColumn]
    lines: Array  # The number that an editor or spreadsheet shows beside each row.
    codes: Sequence[str] = ()  # FRED-MD's row of transformations, by position.
    decimal: str | None = None  # The mark with which `numbers` were read from text.
    points_may_group: bool = True  # Whether 1.234 could mean 1234 in a file of this kind.
    quoted_points: bool = False  # Whether it stands in quotation marks, which leaves some doubt.
    dates: tuple[int, ...] = ()  # The positions of the dates, once they are known.

    def take(self, rows: Array | slice) -> "DataRows":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])


def column_of(name: str, position: int, cells: list[str]) -> RawColumn:
    numbers = np.array([float(cell) if isinstance(cell, Stored) else np.nan for cell in cells])
    text = np.array(["" if isinstance(cell, Stored) else cell for cell in cells], dtype=object)
    if not text.any():
        return RawColumn(name, position, numbers)
    return RawColumn(name, position, None if np.isnan(numbers).all() else numbers, text)


def wrong_width(row: Row, width: int) -> DataError:
    return DataError(
        f"Line {row.shown} should have {width} cells, but has {len(row.cells)}. Correct it, end "
        "the table above it with last_line=, or say what lies between cells with separator=."
    )


def choose(option: str, names: list[str], columns: list[RawColumn]) -> list[RawColumn]:
    """The columns that an option names."""
    by_label = {column.label: column for column in columns}
    require_names(option, names, list(by_label))
    return [by_label[name] for name in names]


def require_names(option: str, names: Sequence[str], known: Sequence[str]) -> None:
    """Refuse the first of an option's `names` that the file lacks."""
    present = set(known)
    for name in names:
        if name not in present:
            raise OptionError(f"{option} names {name!r}, but the file has {quoted_list(known)}.")


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Turn any failure of another library's parser into an error about the file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # Styles that it does not know.
            yield
    except TsnlError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in its parser.
        raise FileError(f"This is not readable as {kind} ({error}). Save it again.") from error


def spell(number: float) -> str:
    return "" if number != number else repr(number).removesuffix(".0")


def quoted(cell: str) -> str:
    """A cell as it is shown in a message."""
    cell = cell.strip()
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...")


def quoted_list(names: Sequence[str]) -> str:
    return listed([quoted(name) for name in names], 12, quoted=False)
