"""What every kind of file is reduced to, before dates and numbers are made of its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tsnl.base import errors
from tsnl.base.errors import TsnlWarning, warn

Array: TypeAlias = NDArray[Any]

MAX_BYTES = 500_000_000
MAX_COLUMNS = 20_000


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
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def doubt(self, message: str) -> None:
        """Note a decision that the user should check."""
        self.notes.append(message)
        self.doubts.append(message)

    def warn_of_doubts(self) -> None:
        for message in self.doubts:
            warn(TsnlWarning(message))


@dataclass(frozen=True, eq=False)
class Column:
    """Cells already known to be `numbers`, and the `text` of the others. Either may be absent."""

    name: str  # Empty if the file gives none.
    position: int
    numbers: Array | None = None
    text: Array | None = None
    percent: bool = False  # Whether `numbers` were written with percent signs.

    @property
    def label(self) -> str:
        return self.name or f"V{self.position + 1}"

    def take(self, rows: Array | slice) -> "Column":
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

    columns: list[Column]
    lines: Array  # The number that an editor or spreadsheet shows beside each row.
    codes: Sequence[str] = ()  # FRED-MD's row of transformations, by position.
    decimal: str | None = None  # The mark with which `numbers` were read from text.
    points_may_group: bool = True  # Whether 1.234 could mean 1234 in a file of this kind.

    def take(self, rows: Array | slice) -> "DataRows":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])


def spell(number: float) -> str:
    return "" if number != number else repr(number).removesuffix(".0")


def quoted(cell: str) -> str:
    """A cell as it is shown in a message."""
    cell = cell.strip()
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...")


def listed(names: Sequence[str]) -> str:
    return errors.listed([quoted(name) for name in names], 12, quoted=False)
