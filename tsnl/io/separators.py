"""What lies between the cells of a text file.

`csv.Sniffer` counts characters, so titles and decimal commas mislead it. Here each candidate is
tried, and judged by how much of the text it turns into numbers and dates.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from tsnl.core.errors import DataError
from tsnl.io.layout import Row
from tsnl.io.spellings import VALUES, Kind, kind_of
from tsnl.io.table import Request, quoted

SPACES = " "
ONE_COLUMN = "\x1f"
_SAMPLE_CHARACTERS = 20_000


def split_rows(lines: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            end = first_line + reader.line_num - 1
            yield Row(line, [cell.strip() for cell in cells], end)
            line = end + 1
    except csv.Error as error:
        raise DataError(
            f"A cell on line {line} is too long, or its quotation mark is never closed."
        ) from error


def find_separator(lines: list[str], request: Request) -> str:
    """The separator of the file whose first `lines` these are."""
    if request.separator:
        return request.separator
    if stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return stated[1]
    step = sum(map(len, lines)) // _SAMPLE_CHARACTERS + 1
    sample = [line[:_SAMPLE_CHARACTERS] for line in lines[::-step]]
    cells = {
        separator: [c for line in sample for c in next(split_rows([line], separator)).cells]
        for separator in ("\t", ";", "|", ",", SPACES)
    }
    read = {
        separator: sum(len(cell) + 1 for cell in found if kind_of(cell) in VALUES)
        for separator, found in cells.items()
    }
    unread = {s: sum(kind_of(cell) is Kind.TEXT for cell in found) for s, found in cells.items()}
    present = [s for s in "\t;|," if 2 * sum(s in line for line in sample) >= _filled(sample)]
    best = max(present or "\t;|,", key=read.__getitem__)
    # Spaces also part the words of a label, so they must do clearly better.
    if read[SPACES] > read[best] * (1 if unread[SPACES] < unread[best] else 3):
        best = SPACES
    return _unless_one_column(best, lines, request) if best in (",", SPACES) else best


def _filled(lines: list[str]) -> int:
    return sum(any(character.isdigit() for character in line) for line in lines)


def _unless_one_column(separator: str, lines: list[str], request: Request) -> str:
    """Lines such as 1,5 may be one number or two."""
    filled = [line.strip() for line in lines if kind_of(line) is not Kind.MISSING]
    numbers = [line for line in filled if kind_of(line) is Kind.NUMBER]
    split = [line for line in numbers if separator in line]
    if not split or len(numbers) < 0.6 * len(filled):
        return separator
    above = filled[: filled.index(numbers[0])]
    if above:
        named = len(next(split_rows(above[-1:], separator)).filled) > 1
        return separator if named else ONE_COLUMN
    if request.decimal:
        return ONE_COLUMN
    starts = [line.split(separator)[0] for line in numbers]
    if all(a.isdecimal() and b.isdecimal() and int(b) - int(a) == 1 for a, b in pairwise(starts)):
        return separator
    raise DataError(
        f"A line such as {quoted(split[0])} could be one number or two. "
        f'Pass separator="{separator}" for two, or decimal="," or decimal="." for one.'
    )
