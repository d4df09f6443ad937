"""Tables in which a date has several rows: one for each series, or the same row twice."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError
from tsnl.io.dates import Source
from tsnl.io.frequency import index_of, months_apart
from tsnl.io.layout import distinct_names
from tsnl.io.reshape.labels import (
    doubt_near_names,
    groups_of,
    holds_words,
    identifying,
    is_remark,
    names_from,
)
from tsnl.io.rows import (
    MAX_CELLS,
    Array,
    DataRows,
    RawColumn,
    Request,
    choose,
    quoted_list,
    require_names,
)
from tsnl.io.values import read_values

_ID_NAME = re.compile(
    r"(.*[ _.])?(id|code|key|series|variable|ticker|symbol|item|country|geo|station)|permno|gvkey",
    re.IGNORECASE,
)
_VALUE_NAME = re.compile(r"(obs[ _]?)?value(:.*)?|wert|valeur|valore?|waarde", re.IGNORECASE)


def find_ids(
    data: list[RawColumn], stamps: Array, repeats: bool, request: Request
) -> list[RawColumn]:
    """The columns that say which series each row is of; none if the table is not long."""
    if request.id_columns:
        return choose("id_column", request.id_columns, data)
    if request.layout == "columns":
        return []
    words = [column for column in data if holds_words(column)]
    named = [column for column in words if _ID_NAME.fullmatch(column.name)]
    if not repeats and request.layout != "long":
        _doubt_spliced(named, len(stamps), request)
        return []
    numbers = [column for column in data if column not in words]
    codes = [column for column in numbers if _is_code(column, column is numbers[-1])]
    ids = identifying(words + codes, stamps.view(np.int64))
    if request.layout == "long":
        if not (ids := ids or (named + words)[:1]):
            raise DataError('layout="long" needs the names of the series. Give them as id_column=.')
        return ids
    shared = pd.Series(stamps.view(np.int64)).duplicated(keep=False).mean()
    count = groups_of(ids, np.zeros(len(stamps))).max() + 1
    # A few repeated dates are a slip, which some other column may happen to tell apart.
    likely = shared > 0.3 or all(_ID_NAME.fullmatch(column.name) for column in ids)
    return ids if likely and 2 * count <= len(stamps) else []


def _doubt_spliced(named: list[RawColumn], rows: int, request: Request) -> None:
    for column in named:
        cells = column.cells()
        if 0 < np.count_nonzero(cells[1:] != cells[:-1]) < rows / 4:
            request.doubt(
                f"Column {column.label!r} changes, but no date repeats, so the rows are read as "
                f"one series. To part them, pass id_column={column.label!r}."
            )


def _is_code(column: RawColumn, last: bool) -> bool:
    """Whether numbers may name series. Unless its name says so, the last column holds values."""
    if _ID_NAME.fullmatch(column.name):
        return True
    cells = column.take(slice(400)).cells()
    return not last and all(cell.strip().isdecimal() for cell in cells) and column.position < 3


def rows_without_repeats(
    data: list[RawColumn], keys: Array, source: Source, request: Request
) -> Array | None:
    """The rows to keep, so that no key occurs twice; None for all."""
    again = pd.Series(keys).duplicated("last" if request.duplicates == "last" else "first")
    if not again.any():
        return None
    refused = again.to_numpy() & (request.duplicates == "raise")
    if request.duplicates is None:
        refused = again.to_numpy() & ~pd.Series(groups_of(data, keys)).duplicated().to_numpy()
    if refused.any():
        row = int(np.argmax(refused))
        raise DataError(
            f"{source.place(row)} repeats the date of line "
            f"{source.lines[np.argmax(keys == keys[row])]}. Name the dates with date_column= or "
            'the series with id_column=, or keep one row with duplicates="first" or "last".'
        )
    rows = np.flatnonzero(again)
    more = f", and so are {len(rows) - 1:,} more" * (len(rows) > 1)
    if request.duplicates is None:
        request.doubt(f"The row of {source.place(rows[0])} is a copy, and is dropped{more}.")
    else:
        request.notes.append(f"The repeated date {source.place(rows[0])} is dropped{more}.")
    return np.flatnonzero(~again)


def widened(table: DataRows, ids: list[RawColumn], stamps: Array, request: Request) -> pd.DataFrame:
    """A column for each series. `table` has the columns that are neither dates nor `ids`."""
    series = groups_of(ids, np.zeros(len(stamps)))
    firsts = np.unique(series, return_index=True)[1]
    labels = distinct_names([name or "unnamed" for name in names_from(ids, firsts)], request)
    doubt_near_names(labels, request)
    asked, wanted = request.value_columns, request.columns
    if not asked and wanted and {*wanted} <= {column.label for column in table.columns} - {*labels}:
        asked, wanted = wanted, None
    chosen = (
        choose("value_column", asked, table.columns) if asked else _values(table, series, stamps)
    )
    values = read_values(table, chosen, replace(request, columns=asked))
    if not values:
        raise DataError("No column holds numbers that change. Name one with value_column=.")
    left = [column.label for column in table.columns if column not in chosen]
    request.notes.append(
        f"The table is long: {quoted_list([column.label for column in ids])} names {len(labels):,} "
        f"series, whose values are in {quoted_list(list(values))}"
        + f", leaving out {quoted_list(left)}" * bool(left)
        + ". Choose other columns with id_column= and value_column=."
    )
    suffixes = [f".{name}" if len(values) > 1 else "" for name in values]
    names = distinct_names([label + end for end in suffixes for label in labels], request)
    each = np.concatenate([series + len(labels) * at for at in range(len(values))])
    numbers = np.concatenate(list(values.values()))
    return spread(names, each, np.tile(stamps, len(values)), numbers, wanted)


def _values(table: DataRows, series: Array, stamps: Array) -> list[RawColumn]:
    named = [column for column in table.columns if _VALUE_NAME.fullmatch(column.name)]
    numbers = [column for column in table.columns if not holds_words(column)]
    # A code or a latitude is the same in every row of its series.
    varying = [c for c in numbers if c in named or groups_of([c], series).max() > series.max()]
    if not named:
        return varying or numbers[-1:]
    # Beside a column called "value" stand flags, and codes for the dates.
    dates = groups_of([], stamps.view(np.int64))
    others = [c for c in varying if not is_remark(c) and groups_of([c], dates).max() > dates.max()]
    return [column for column in table.columns if column in named or column in others]


def spread(
    names: list[str], series: Array, stamps: Array, values: Array, wanted: list[str] | None
) -> pd.DataFrame:
    """A frame of the `wanted` series, from each value's series and its date or its step."""
    if wanted is not None:
        require_names("columns", wanted, names)
        positions = pd.Index(names, dtype=object).get_indexer(wanted)
        renumbered = np.full(len(names), -1)
        renumbered[positions] = np.arange(len(wanted))
        kept = renumbered[series] >= 0
        names, series, stamps, values = wanted, renumbered[series][kept], stamps[kept], values[kept]
    dated = stamps.dtype.kind == "M"
    distinct, rows = np.unique(
        _on_one_day(series, stamps) if dated else stamps, return_inverse=True
    )
    cells = len(distinct) * len(names)
    check_limit("The dates times the series", cells, MAX_CELLS, "Choose some with columns=.")
    wide = np.full((len(distinct), len(names)), np.nan)
    wide[rows, series] = values
    return pd.DataFrame(wide, index_of(distinct) if dated else None, names)


def _on_one_day(series: Array, stamps: Array) -> Array:
    """`stamps` at the start of their months, if each series marks months by a day of its own."""
    if np.datetime_data(stamps.dtype)[0] in "YM":
        return stamps
    if months_apart(np.sort(stamps[series == series[0]])) is None:
        return stamps
    order = np.lexsort((stamps, series))
    each = np.split(stamps[order], np.flatnonzero(np.diff(series[order])) + 1)
    steps = {months_apart(own) for own in each if len(own) > 1}
    if None in steps or months_apart(np.unique(stamps)):
        return stamps
    return stamps.astype(f"M8[{min(step or 1 for step in steps)}M]").astype("M8[M]")
