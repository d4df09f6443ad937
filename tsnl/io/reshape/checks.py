"""Dates that would pass for series, and dates that would be lost."""

import re

import numpy as np
import pandas as pd

from tsnl.io.reshape.labels import counted, holds_words
from tsnl.io.rows import Array, RawColumn, Request, quoted, quoted_list
from tsnl.io.spellings import date_named, is_date_name, period_named, stub_and_date

_SAMPLE = slice(2000)


def without_decimal_dates(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """`frame` less any column that gives its dates again, as 1990.042 does."""
    if request.columns is not None or isinstance(frame.index, pd.RangeIndex) or len(frame) < 3:
        return frame
    index = frame.index[_SAMPLE]
    if isinstance(index, pd.PeriodIndex):
        span = 1 / {"M": 12, "Q": 4}.get(index.freqstr[0], 1)
        start = 1970 + index.asi8 * span
    else:
        span, start = 0.004, np.asarray(index.year + (index.day_of_year - 1) / 365.25)
    values = frame.iloc[_SAMPLE].to_numpy()
    within = (np.abs(values - start[:, None] - span / 2) < span / 2 + 0.005).all(axis=0)
    again = [at for at in np.flatnonzero(within) if (values[:, at] % 1).any()]
    if not again or len(again) == frame.shape[1]:
        return frame
    names = list(frame.columns[again])
    request.notes.append(
        f"Left out, being the date again: {quoted_list(names)}. columns= reads it."
    )
    return frame.drop(columns=names)


def doubt_years_as_series(frame: pd.DataFrame, request: Request) -> None:
    """Warn of series that are named by dates, or that hold years."""
    if request.columns is not None or request.layout == "columns" or request.date_columns == []:
        return
    dated = [name for name in frame.columns[:200] if name[:1].isdigit() and date_named(name)]
    if isinstance(frame.index, pd.RangeIndex):
        dated = [name for name in frame.columns[:200] if date_named(name) or stub_and_date(name)]
    if len(dated) > 1 and 2 * len(dated) >= min(frame.shape[1], 200):
        request.doubt(
            f"The names {quoted_list(dated)} look like dates, but each is read as a series. "
            'If each row is a series, pass layout="rows"; if not, layout="columns".'
        )
    values = frame.iloc[_SAMPLE].to_numpy()
    years = (values >= 1800) & (values <= 2100) & (values % 1 == 0)
    bare = isinstance(frame.index, pd.RangeIndex) and re.fullmatch(r"V\d+", frame.columns[-1])
    if bare and years[0].all() and years[0].sum() > 1 + years[1:].sum():
        request.doubt(
            "The first row holds years, but is read as data. If they are dates, pass "
            'layout="rows"; if they are names, give their line with header=.'
        )
    for at in np.flatnonzero(years.all(axis=0)):
        if _count_years(values[:, at]):
            request.doubt(
                f"Column {quoted(frame.columns[at])} seems to hold years, but is read as a series. "
                "Name the dates with date_column=, or the series with columns=."
            )


def _count_years(values: Array) -> bool:
    steps = np.diff(values)
    moves = steps[steps != 0]
    return bool(len(moves) > 1 and max((moves == 1).mean(), (moves == -1).mean()) > 0.7)


def doubt_unread_dates(unread: list[RawColumn], request: Request) -> None:
    """In a table that seems undated, warn of a column that may hold dates after all."""
    for column in unread[:10] if request.date_columns is None else ():
        cells = [cell.strip() for cell in column.take(slice(50)).cells() if cell.strip()]
        timely = sum(bool(re.search(r"\d\d|\d\W+\d", c) or period_named(c)) for c in cells)
        if cells and (is_date_name(column.name) or (2 * timely > len(cells) and len({*cells}) > 2)):
            request.doubt(
                f"Column {quoted(column.label)} may hold dates, such as {quoted(cells[0])}, but "
                "they are not read. Name it with date_column=, and its spelling with date_format=; "
                "or pass date_column=False."
            )
            return


def doubt_series_in_rows(columns: list[RawColumn], request: Request) -> None:
    """In an undated table, warn if each row has a name, and the columns only count on."""
    if request.layout or request.columns or len(columns) < 13 or not holds_words(columns[0]):
        return
    labels = columns[0].take(_SAMPLE).cells()
    if len({*labels}) == len(labels) and counted([column.label for column in columns[-12:]]):
        request.doubt(
            f"The rows have names, such as {quoted(labels[0])}, but are read as points in time. If "
            'each is a series, pass layout="rows"; if not, layout="columns".'
        )
