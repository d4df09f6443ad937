"""Many series in one table, with a row for each series and date."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats, Ints
from tsnl.base.errors import DataError, OptionError, listed, shown
from tsnl.base.summary import label
from tsnl.series.dates import as_time_index
from tsnl.series.frames import foreign_columns

ID_NAMES = ("unique_id", "id", "series", "series_id", "item_id", "variable")
DATE_NAMES = ("ds", "date", "time", "period", "timestamp", "target_date", "index")
VALUE_NAMES = ("y", "value")


@dataclass(frozen=True, eq=False)
class LongTable:
    """The rows of a long table, by series and then by date."""

    names: tuple[str, ...]
    calendar: pd.Index  # Every date that occurs, in order.
    places: Ints  # Each row's date in the calendar; -1 if it has none.
    bounds: Ints  # The first row of each series, and the end.
    values: Floats  # The value, and then the exogenous variables.
    exog_names: tuple[str, ...] = ()

    def rows(self, series: int) -> slice:
        """Those of a series, from its first value to its last."""
        first, end = self.bounds[series : series + 2]
        known = np.flatnonzero(~np.isnan(self.values[first:end, 0]))
        return slice(first + known[0], first + known[-1] + 1) if len(known) else slice(0)

    def index(self, series: int) -> pd.Index:
        """The dates of its `rows`."""
        places = self.places[self.rows(series)]
        if not len(places):
            raise DataError("The series has no values.")
        if places[0] < 0:
            raise DataError("A row of the series has no date. Give it one, or drop the row.")
        if (np.diff(places) == 1).all():  # A slice keeps the frequency, which saves finding it.
            return self.calendar[places[0] : places[-1] + 1]
        return self.calendar[places]


def is_long(data: Any) -> bool:
    """Whether `data` can only be a long table: they name their series in a column or an index."""
    if isinstance(data, pd.Series | pd.DataFrame) and data.index.nlevels > 1:
        return True
    frame = data if isinstance(data, pd.DataFrame) else foreign_columns(data, rows=1)
    return frame is not None and any(
        name == ID_NAMES[0] or (str(name).lower() in ID_NAMES and kind.kind not in "fiub")
        for name, kind in frame.dtypes.items()
    )


def read_long(data: Any, id: Any, date: Any, value: Any, exog: Iterable[Any] = ()) -> LongTable:
    """Split a table of any library by its column `id`. A column that is not named is looked for."""
    frame, exog = with_index_as_columns(data, "the data"), list(exog)
    id = find_column(frame, "id", id, ID_NAMES)
    if id is None:
        raise OptionError(f"Name the column that tells the series apart as id=; {_has(frame)}")
    date = find_date_column(frame, date, [id])
    if date is None:
        raise OptionError(f"Name the column of dates as date=; {_has(frame)}")
    for name in exog:
        find_column(frame, "Each of exog, in long form,", name, ())
    value = find_column(frame, "value", value, [n for n in VALUE_NAMES if n not in exog])
    if value is None:
        rest = [name for name in numeric_columns(frame) if name not in (id, date, *exog)]
        if len(rest) != 1:
            raise OptionError(f"Name the column of values as value=; {_has(frame)}")
        value = rest[0]
    if len({id, date, value, *exog}) < 3 + len(exog):
        raise OptionError("id, date, value and exog must each name a column of its own.")
    series, names = read_ids(frame[id])
    places, calendar = pd.factorize(read_dates(frame[date]), sort=True)
    if isinstance(calendar, pd.DatetimeIndex):
        with suppress(ValueError):  # pandas 2 cannot step through dates before 1677.
            calendar = pd.DatetimeIndex(calendar, freq="infer")
    order = np.lexsort((places, series))
    bounds = np.searchsorted(series[order], np.arange(len(names) + 1))
    values = np.column_stack([read_numbers(frame[name])[order] for name in (value, *exog)])
    return LongTable(names, calendar, places[order], bounds, values, tuple(map(str, exog)))


def with_index_as_columns(data: Any, what: str) -> pd.DataFrame:
    """A pandas frame in which an index that says anything has become columns."""
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    frame = frame if isinstance(frame, pd.DataFrame) else foreign_columns(data)
    if frame is None:
        raise DataError(f"Expected a data frame as {what}; got {shown(data)}.")
    if frame.empty:
        raise DataError(f"There are no rows in {what}.")
    if not frame.columns.is_unique:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"Two columns of {what} are named {twice!r}. Rename or drop one.")
    index, levels = frame.index, {}
    for level, name in enumerate(index.names):
        values = index.get_level_values(level)
        if name is None and index.nlevels == 2:
            name = "index" if _holds_dates(values.dtype) or level else "id"
        elif name is None and (_holds_dates(values.dtype) or isinstance(data, pd.Series)):
            name = "index"
        if name is not None and name not in frame:
            levels[name] = values
    return pd.concat([pd.DataFrame(levels), frame.reset_index(drop=True)], axis=1)


def find_column(frame: pd.DataFrame, role: str, given: Any, usual: Sequence[str]) -> Any:
    """The column that is `given`; or the first with one of the `usual` names, or None."""
    if given is None:
        known = {str(name).lower(): name for name in frame}
        return next((known[name] for name in usual if name in known), None)
    if not np.isscalar(given) or given not in frame:
        raise OptionError(f"{role} must name a column; got {shown(given)}, and {_has(frame)}")
    return given


def find_date_column(frame: pd.DataFrame, given: Any, taken: list[Any]) -> Any:
    """As `find_column`; or else the only column of dates that is not `taken`."""
    free = frame.columns.difference([name for name in taken if name is not None], sort=False)
    if (found := find_column(frame[free], "date", given, DATE_NAMES)) is not None:
        return found
    dated = [name for name in free if _holds_dates(frame[name].dtype)]
    dated = dated or [name for name in free if str(name).lower() == "year"]
    return dated[0] if len(dated) == 1 else None


def numeric_columns(frame: pd.DataFrame) -> list[Any]:
    """The names of those that hold numbers."""
    return [name for name, kind in frame.dtypes.items() if kind.kind in "fiu"]


def read_ids(column: pd.Series) -> tuple[Ints, tuple[str, ...]]:
    """The series of each row, and their names in the order in which they first occur."""
    series, ids = pd.factorize(column)
    if (series < 0).any():
        row = int(np.argmin(series)) + 1
        raise DataError(f"Row {row} has no {column.name!r}. Give it one, or drop the row.")
    names = tuple(map(label, ids))
    if len(set(names)) < len(names):
        raise DataError(f"{column.name!r} mixes numbers and text that read alike. Use one type.")
    return series.astype(np.int64), names


def read_dates(column: pd.Series) -> pd.Index:
    """A column of dates, periods or numbers. Text must have the year first, to be read one way."""
    codes, distinct = pd.factorize(column)
    dates = pd.Index(distinct.to_numpy() if column.dtype == "category" else distinct)
    dates = dates.infer_objects()
    if dates.inferred_type == "string":
        dates = _from_text(dates.str.strip(), column.name)
    dates = as_time_index(dates, f"the column {column.name!r}").rename(None)
    if (codes < 0).any() and dates.dtype.kind in "iu":
        dates = dates.astype(np.float64)
    return dates.take(codes, fill_value=np.nan) if (codes < 0).any() else dates.take(codes)


def read_numbers(column: pd.Series) -> Floats:
    """A column as floats, with NaN for a missing value."""
    numbers = column if column.dtype.kind in "fiub" else None
    if numbers is None:
        numbers = pd.to_numeric(column.astype(object), errors="coerce")
        for cell in column[numbers.isna() & column.notna()][:1]:
            raise DataError(f"{column.name!r} holds {shown(cell)}, which is not a number.")
    return np.asarray(numbers.to_numpy(np.float64, na_value=np.nan))


def _from_text(text: pd.Index, name: Any) -> pd.Index:
    try:
        for pattern, freq in ((r"\d{4}", "Y"), (r"\d{4}-?Q[1-4]", "Q"), (r"\d{4}-\d\d", "M")):
            if text.str.fullmatch(pattern).all():
                return pd.PeriodIndex(text, freq=freq)
        return pd.to_datetime(text, format="ISO8601")
    except ValueError as error:
        raise DataError(
            f"The dates in {name!r}, such as {text[0]!r}, are not all like 1990-01-31, 1990-01 or "
            "1990Q1. Convert them with pandas.to_datetime."
        ) from error


def _holds_dates(kind: Any) -> bool:
    return kind.kind == "M" or isinstance(kind, pd.PeriodDtype)


def _has(frame: pd.DataFrame) -> str:
    return f"the table has {listed(map(str, frame), 12)}."
