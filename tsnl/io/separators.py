"""What lies between the cells of a text file.

`csv.Sniffer` counts characters, so titles and decimal commas mislead it. Here each candidate is
tried, and judged by how much of the text it turns into numbers and dates.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from tsnl.base.errors import DataError
from tsnl.io.rows import Request, Row, quoted
from tsnl.io.spellings import VALUES, Kind, kind_of

SPACES = " "
ONE_COLUMN = "\x1f"
_CANDIDATES = "\t;|, "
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
    sample = _typical(lines)
    present = [separator for separator in _CANDIDATES if sample and separator in sample[0]]
    if not present:
        return ONE_COLUMN
    read, unread = {}, {}
    for separator in present:
        cells = [cell for line in sample for cell in next(split_rows([line], separator)).cells]
        read[separator] = sum(len(cell) + 1 for cell in cells if kind_of(cell) in VALUES)
        unread[separator] = sum(kind_of(cell) is Kind.TEXT for cell in cells)
    best = max([s for s in present if s != SPACES] or present, key=read.__getitem__)
    if SPACES in present and best != SPACES:
        # Spaces also part the words of a label, so they must do clearly better.
        if read[SPACES] > read[best] * (1 if unread[SPACES] < unread[best] else 3):
            best = SPACES
        elif best == "," and unread[SPACES] == unread[best] == 0:
            _refuse_commas_among_spaces(sample[0])
    return _unless_one_column(best, lines, request) if best in (",", SPACES) else best


def _typical(lines: list[str]) -> list[str]:
    """Lines of the commonest kind, which titles and notes are not. Prose counts for less."""
    groups: dict[tuple[bool, ...], list[str]] = defaultdict(list)
    stride = sum(map(len, lines)) // _SAMPLE_CHARACTERS + 1
    for line in lines[::-stride]:
        line = line[:_SAMPLE_CHARACTERS].strip(" \n")
        if digits := sum(map(str.isdigit, line)):
            prose = sum(map(str.isalpha, line)) > digits
            groups[prose, *(separator in line for separator in _CANDIDATES)].append(line)
    best = max(groups, key=lambda key: len(groups[key]) * (1 if key[0] else 2.1), default=None)
    return groups[best] if best else []


def _refuse_commas_among_spaces(line: str) -> None:
    if re.search(r"\d \d", line) and '"' not in line and kind_of(line) is not Kind.NUMBER:
        raise DataError(
            f"In a line such as {quoted(line)}, commas or spaces could part the cells. "
            'Pass separator="," or separator=" ".'
        )


def _unless_one_column(separator: str, lines: list[str], request: Request) -> str:
    """Lines such as 1,5 may be one number or two."""
    filled = [line.strip() for line in lines if kind_of(line) is not Kind.MISSING]
    numbers = [line for line in filled if kind_of(line) is Kind.NUMBER]
    split = [line for line in numbers if separator in line]
    if not split:
        return separator
    start, end = filled.index(numbers[0]), len(filled) - filled[::-1].index(numbers[-1])
    above = filled[:start]
    others = [line for line in filled if line[0] in "+-0123456789"]
    if len(numbers) < 0.6 * max(end - start, len(others)):
        return separator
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
