"""The steps from a table's columns to a frame. Each leaves alone a table that does not need it."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError
from tsnl.io.codes import codes_of
from tsnl.io.dates import Source
from tsnl.io.frequency import frequency_of, index_of, with_frequency
from tsnl.io.reshape import checks
from tsnl.io.reshape.calendar import by_day, unfolded
from tsnl.io.reshape.frequencies import rows_of_one_frequency
from tsnl.io.reshape.labels import groups_of, holds_words, tidied, with_labels_filled
from tsnl.io.reshape.long import find_ids, rows_without_repeats, widened
from tsnl.io.reshape.pieces import assembled
from tsnl.io.rows import (
    Array,
    DataRows,
    RawColumn,
    Request,
    choose,
    quoted,
    quoted_list,
    require_names,
)
from tsnl.io.timeline import (
    as_one_column,
    find_dates,
    find_steps,
    holds_dates,
    is_blank,
    is_counter,
    order_by_counter,
    read_stamps,
    time_order,
)
from tsnl.io.values import read_values, unmarked


def frame_of(table: DataRows, request: Request) -> pd.DataFrame:
    """A row for each date and a column for each series. ``attrs`` has any transformation codes."""
    table = replace(table, columns=[unmarked(column, request) for column in table.columns])
    if by_period := unfolded(table, request):
        frame = _series(by_period, request)
        # The first and the last year are seldom whole.
        frame = frame.loc[frame.first_valid_index() : frame.last_valid_index()]
    elif parts := _side_by_side(table, request):
        frame = _merged(parts, request)
    else:
        frame = _series(assembled(table, request), request)
    frame = checks.without_decimal_dates(by_day(frame, request), request)
    if table.columns[-1].line is None:
        checks.doubt_years_as_series(frame, request)
    index = frame.index
    if isinstance(index, pd.PeriodIndex) and (gaps := np.flatnonzero(np.diff(index.asi8) > 1)).size:
        request.notes.append(f"The dates skip from {index[gaps[0]]} to {index[gaps[0] + 1]}.")
    coded = [column for column in table.columns if table.codes and column.label in frame]
    frame.attrs = codes_of(table, coded)
    return frame


def _series(table: DataRows, request: Request) -> pd.DataFrame:
    if table.dates:
        dates = [column for column in table.columns if column.position in table.dates]
    elif request.date_columns is None:
        dates = find_dates(table, request)
    else:
        dates = choose("date_column", request.date_columns, table.columns)
    if not dates:
        return _undated(table, request)
    if not table.dates:
        request.notes.append(f"Dates are from {quoted_list([column.label for column in dates])}.")
    data = [column for column in table.columns if column not in dates]
    if data and data[0] is table.columns[0] and _numbers_rows(data[0], request):
        data = data[1:]
    if request.columns is not None:
        named = [name for name in request.columns if name not in {c.label for c in dates}]
        request = replace(request, columns=named)
    table = _without_empty_rows(replace(table, columns=[as_one_column(dates), *data]))
    if (rows := rows_of_one_frequency(table.columns[0], request)) is not None:
        table = table.take(rows)
    source = Source(table.columns[0].cells(), table.lines, request)
    stamps = read_stamps(table.columns[0], source)
    return _dated(replace(table, columns=table.columns[1:]), stamps, source, request)


def _numbers_rows(column: RawColumn, request: Request) -> bool:
    if column.label in (*(request.columns or ()), *(request.id_columns or ())):
        return False
    if not is_counter(column):
        return False
    # The first rows of a long table may count its series.
    if column.numbers is not None and np.nanmax(column.numbers) < len(column.numbers) / 2:
        return False
    request.notes.append(f"Column {quoted(column.label)} holds row numbers.")
    return True


def _dated(table: DataRows, stamps: Array, source: Source, request: Request) -> pd.DataFrame:
    keys = stamps.view(np.int64)
    repeats = not (np.diff(keys) > 0).all() and not pd.Index(keys).is_unique
    if repeats:
        table = replace(table, columns=with_labels_filled(table.columns, keys, request))
    transposed = bool(table.columns) and table.columns[-1].line is not None
    ids = [] if transposed else find_ids(table.columns, stamps, repeats, request)
    ids = [tidied(column) for column in ids]
    if repeats:
        rows = rows_without_repeats(table.columns, groups_of(ids, keys), source, request)
        if rows is not None:
            table, stamps, ids = table.take(rows), stamps[rows], [c.take(rows) for c in ids]
            source = Source(source.cells[rows], table.lines, request)
    if ids:
        data = [c for c in table.columns if c.position not in {label.position for label in ids}]
        return widened(replace(table, columns=data), ids, stamps, request)
    order = time_order(stamps, source)
    return _frame(table, index_of(stamps[order]), order, request)


def _undated(table: DataRows, request: Request) -> pd.DataFrame:
    if (long := _by_steps(table, request)) is not None:
        return long
    first = table.columns[0]
    counted = len(table.columns) > 1 and is_counter(first)
    request.notes.append("There are no dates, so the rows are numbered from 0.")
    if counted:
        request.notes.append(f"Column {quoted(first.label)} holds row numbers.")
    asked_for = first.label in (request.columns or ())
    data = table.columns[1:] if counted and not asked_for else table.columns
    checks.doubt_unread_dates([column for column in data if holds_words(column)], request)
    checks.doubt_series_in_rows(data, request)
    rows = order_by_counter(first, table, request) if counted else slice(None)
    return _frame(replace(table, columns=data), pd.RangeIndex(len(table.lines)), rows, request)


def _by_steps(table: DataRows, request: Request) -> pd.DataFrame | None:
    """An undated long table, whose rows are counted within each series."""
    counter = find_steps(table.columns)
    data = [column for column in table.columns if column is not counter]
    if counter is not None and counter.numbers is not None:
        steps = counter.numbers.astype(np.int64)
        ids = find_ids(data, steps, True, request)
    elif request.id_columns or request.layout == "long":
        ids = find_ids(data, np.arange(len(table.lines)), False, request)
        series = pd.Series(groups_of(ids, np.zeros(len(table.lines))))
        steps = series.groupby(series).cumcount().to_numpy()
    else:
        return None
    if not ids:
        return None
    data, ids = [column for column in data if column not in ids], [tidied(c) for c in ids]
    if groups_of(ids, steps).max() + 1 < len(steps):
        if request.id_columns or request.layout == "long":
            raise DataError("A series has two rows for one step. Name more columns in id_column=.")
        return None
    request.notes.append("There are no dates, so the steps are numbered from 0.")
    if len(np.unique(steps)) <= np.ptp(steps):
        request.doubt("The steps are not consecutive, so rows may be absent.")
    return widened(replace(table, columns=data), ids, steps, request)


def _frame(
    table: DataRows, index: pd.Index, order: Array | slice, request: Request
) -> pd.DataFrame:
    if request.value_columns and request.columns is None:
        request = replace(request, columns=request.value_columns)
    names = request.columns
    chosen = table.columns if names is None else choose("columns", names, table.columns)
    values = read_values(table, chosen, request)
    if not values:
        raise DataError(" ".join(["No column holds numbers.", *request.notes[-3:]]))
    return pd.DataFrame({name: numbers[order] for name, numbers in values.items()}, index=index)


def _without_empty_rows(table: DataRows) -> DataRows:
    # Looking at the other columns before the dates is cheap, and they are seldom all missing.
    rows, dates = np.arange(len(table.lines)), table.columns[0]
    for column in sorted(table.columns, key=lambda c: (c.text is not None, c is dates)):
        rows = rows[is_blank(column.take(rows))]
        if not rows.size:
            return table
    if rows.size == len(table.lines):
        raise DataError("Every cell is missing.")
    return table.take(np.delete(np.arange(len(table.lines)), rows))


def _side_by_side(table: DataRows, request: Request) -> list[DataRows]:
    """Tables beside one another, each with dates of its own; none if there is just one."""
    columns = table.columns
    if table.dates or request.date_columns is not None or not holds_dates(columns[0]):
        return []
    starts = [0]
    for at in range(2, len(columns) - 1):
        # A second column of one name has its position added.
        renamed = re.sub(r"\.\d+$", "", columns[at].name) == columns[0].name
        parted = not columns[at - 1].name and is_blank(columns[at - 1].take(slice(50))).all()
        if (renamed or parted) and at > starts[-1] + 1 and holds_dates(columns[at]):
            starts.append(at)
    if len(starts) == 1:
        return []
    return [
        replace(table, columns=columns[start:end], dates=(columns[start].position,))
        for start, end in zip(starts, [*starts[1:], None], strict=True)
    ]


def _merged(parts: list[DataRows], request: Request) -> pd.DataFrame:
    request.notes.append(
        f"{len(parts)} tables lie side by side, and are matched by their own dates. To date every "
        "row by one column, name it with date_column=."
    )
    names = [column.label for part in parts for column in part.columns[1:]]
    require_names("columns", request.columns or (), names)
    frames = []
    for part in parts:
        own = [c.label for c in part.columns[1:] if c.label in (request.columns or ())]
        if own or request.columns is None:
            frames.append(_series(part, replace(request, columns=own or None)))
    fitting = [frame for frame in frames if frequency_of(frame.index) == request.frequency]
    model = (fitting if request.frequency and fitting else frames)[0].index.dtype
    kept = [frame for frame in frames if frame.index.dtype == model]
    if others := [name for frame in frames if frame.index.dtype != model for name in frame]:
        if request.columns is not None:
            raise DataError(
                f"{quoted_list(others)} has another frequency. Read it apart with columns=."
            )
        note = (
            f"Left out, being of another frequency: {quoted_list(others)}. Choose with frequency=."
        )
        request.doubt(note, when=request.frequency is None)
    frame = pd.concat(kept, axis=1, sort=True)
    if isinstance(frame.index, pd.DatetimeIndex):
        frame.index = with_frequency(frame.index)
    return frame[request.columns or frame.columns]
