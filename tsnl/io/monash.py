"""The .tsf files of the Monash forecasting archive: a line for each series, with its start."""

import re

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError
from tsnl.io.layout import distinct_names
from tsnl.io.reshape.long import spread
from tsnl.io.rows import Array, DataRows, RawColumn, Request, choose, quoted
from tsnl.io.values import read_values, unmarked

_OPENING = re.compile(rb"(?:\s++|#[^\n]*+)*+@(?:relation|attribute)\b")
_START = re.compile(r"(\d{4}-\d\d-\d\d)(?: (\d\d)-(\d\d)-(\d\d))?")
_STEPS = {
    **{"yearly": (12, "M"), "quarterly": (3, "M"), "monthly": (1, "M"), "weekly": (7, "D")},
    **{"daily": (1, "D"), "hourly": (1, "h"), "half_hourly": (30, "m"), "minutely": (1, "m")},
}
_COUNTED_STEP = re.compile(r"([1-9]\d{,3})_(second|minute|hour)s?")


def is_monash(text: bytes) -> bool:
    return _OPENING.match(text) is not None


def read_monash(text: bytes, request: Request) -> pd.DataFrame:
    lines = [line.strip() for line in text.decode().split("\n")[: request.last_line]]
    if "@data" not in lines:
        raise DataError("This starts as a Monash .tsf file does, but has no @data line.")
    start = lines.index("@data") + 1
    heading = [[*line.split(), "", ""] for line in lines[:start] if line.startswith("@")]
    attributes = [(words[1], words[2]) for words in heading if words[0] == "@attribute"]
    frequency = next((words[1] for words in heading if words[0] == "@frequency"), "")
    rows = {
        number: line.split(":")
        for number, line in enumerate(lines[start:], start + 1)
        if line and not line.startswith("#")
    }
    for line, cells in rows.items():
        if len(cells) != len(attributes) + 1:
            raise DataError(
                f"Line {line} should have {len(attributes)} attributes and then its values, with "
                f"colons between them, but has {len(cells)} parts."
            )
    if not rows or not attributes:
        raise DataError("This Monash .tsf file has no series, or no attribute to name them.")
    columns = [
        RawColumn(name, at, text=np.array([cells[at] for cells in rows.values()], dtype=object))
        for at, (name, _) in enumerate(attributes)
    ]
    starts = [column for column in columns if attributes[column.position][1] == "date"]
    others = [column for column in columns if column not in starts]
    ids = choose("id_column", request.id_columns, columns) if request.id_columns else others[:1]
    labels = [
        ".".join(cells[c.position] for c in ids) or f"V{line}" for line, cells in rows.items()
    ]
    sizes = np.array([cells[-1].count(",") + 1 for cells in rows.values()])
    series = np.repeat(np.arange(len(rows)), sizes)
    steps = np.arange(len(series)) - (np.cumsum(sizes) - sizes)[series]
    request.notes.append(f"This is a Monash .tsf file of {len(rows):,} series.")
    if starts and request.date_columns != []:
        steps = _stamps(_starts(starts[0], list(rows))[series], steps, frequency)
    else:
        request.notes.append("There are no dates, so each series is numbered from 0.")
    values = _values([cells[-1] for cells in rows.values()], np.array(list(rows))[series], request)
    return spread(distinct_names(labels, request), series, steps, values, request.columns)


def _values(series: list[str], lines: Array, request: Request) -> Array:
    column = RawColumn("values", 0, text=np.array(",".join(series).split(","), dtype=object))
    table = DataRows([unmarked(column, request)], lines, points_may_group=False)
    values = read_values(table, table.columns, request)
    if not values:
        raise DataError("No series holds numbers.")
    return values["values"]


def _starts(column: RawColumn, lines: list[int]) -> Array:
    starts = []
    for cell, line in zip(column.cells(), lines, strict=True):
        found = _START.fullmatch(cell.strip())
        try:
            if found is None:
                raise ValueError(cell)
            starts.append(np.datetime64("{}T{}:{}:{}".format(*found.groups("00")), "s"))
        except ValueError:
            raise DataError(
                f"{quoted(cell)} on line {line} is not a start such as 1990-01-31 00-00-00."
            ) from None
    return np.array(starts)


def _stamps(starts: Array, steps: Array, frequency: str) -> Array:
    counted = _COUNTED_STEP.fullmatch(frequency)
    step = (int(counted[1]), counted[2][0]) if counted else _STEPS.get(frequency)
    if step is None:
        raise DataError(
            f"The @frequency is {quoted(frequency)}, so the dates cannot be counted on from each "
            "start. Correct it, or pass date_column=False."
        )
    size, unit = step
    if unit == "M":
        stamps = starts.astype("M8[Y]" if size == 12 else f"M8[{size}M]")
        stamps = stamps + steps.astype(stamps.dtype.str.replace("M8", "m8"))
    else:
        stamps = starts + (steps * size).astype(f"m8[{unit}]")
    if stamps.min() < np.datetime64("0001") or stamps.max() >= np.datetime64("10000"):
        raise DataError("The dates run beyond the years 1 to 9999. Pass date_column=False.")
    return np.asarray(stamps)
