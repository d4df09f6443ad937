"""Turn whatever the user passed into a table of finite numbers."""

import sys
from collections.abc import Callable, Sequence
from numbers import Real
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError, shown
from tsnl.base.messages import remedy
from tsnl.base.summary import label
from tsnl.series.dates import as_time_index
from tsnl.series.frames import read_foreign

MAX_ROWS = 20_000_000
MAX_CELLS = 200_000_000
LARGEST_VALUE = 1e100  # Sums of squares and their products must not overflow.

_NUMBER_KINDS = {"floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty"}


class Table(NamedTuple):
    """Numbers in rows, with the labels that came with them."""

    values: Floats
    names: tuple[str, ...]
    index: pd.Index
    named: bool  # Whether the user gave the names.
    dated: bool  # Whether the user gave the index.

    def tail(self, rows: int) -> "Table":
        """The last `rows` rows."""
        return self._replace(values=self.values[-rows:], index=self.index[-rows:])


_OR_DROP = " A model can instead leave out the rows that they touch, with missing='drop'."


def as_table(data: Any, what: str, stem: str) -> Table:
    """A copy of `data` as floats. Columns with no name are called after `stem`."""
    bare = type(data) is np.ndarray and data.ndim == 1 and data.dtype == np.float64
    if bare and 0 < len(data) <= MAX_ROWS:
        # Going by way of pandas would take a good part of a small fit's time.
        return Table(data[:, None].copy(), (stem,), pd.RangeIndex(len(data)), False, False)
    data, dated = _labelled(data, what)
    labelled = isinstance(data, pd.Series | pd.DataFrame)
    if not labelled:
        data = _from_array(data, what)
    single = isinstance(data, pd.Series)
    width = 1 if single else data.shape[1]
    check_limit(f"The rows of {what}", len(data), MAX_ROWS, "Use a part of the sample.")
    check_limit(f"The cells of {what}", len(data) * width, MAX_CELLS, "Use fewer rows or series.")
    if not len(data) or not width:
        raise DataError(f"There are no observations in {what}.")
    named = labelled and not (data.name is None if single else _are_positions(data.columns))
    if named:
        names = tuple(str(name) for name in ([data.name] if single else data.columns))
    else:
        names = (stem,) if width == 1 else tuple(f"{stem}{i + 1}" for i in range(width))
    if len(set(names)) < width:
        twice = next(name for name in names if names.count(name) > 1)
        raise DataError(f"Two columns of {what} are named {twice!r}. Rename or drop one.")
    index = as_time_index(data.index, what)
    for position, dtype in enumerate([data.dtype] if single else data.dtypes):
        if dtype.kind not in "fiub" or isinstance(dtype, pd.CategoricalDtype):
            _check_numbers(data if single else data.iloc[:, position], names[position], what)
    values = np.array(_floats(data), order="C").reshape(len(data), width)
    return Table(values, names, index, named, dated)


def to_pandas(data: Any, what: str) -> Any:
    """Any kind of frame, a DataArray, a Dataset or a dict as pandas; anything else as it is."""
    return _labelled(data, what)[0]


def _labelled(data: Any, what: str) -> tuple[Any, bool]:
    """`to_pandas` of `data`, and whether they brought an index of their own."""
    if (foreign := read_foreign(data, what)) is not None:
        return foreign
    data = _from_mapping(data, what)
    return data, isinstance(data, pd.Series | pd.DataFrame)


def _from_mapping(data: Any, what: str) -> Any:
    xarray = sys.modules.get("xarray")
    if xarray is not None and isinstance(data, xarray.Dataset | xarray.DataArray):
        if len(data.dims) > (2 if isinstance(data, xarray.DataArray) else 1):
            raise DataError(f"{what} has too many dimensions: {tuple(data.dims)}.")
        if isinstance(data, xarray.Dataset):
            return data.reset_coords(drop=True).to_dataframe()
        dates = [dim for dim, at in data.indexes.items() if dim == "time" or at.dtype.kind == "M"]
        return data.transpose(*dates[:1], ...).to_pandas()
    if isinstance(data, dict):
        try:
            return pd.DataFrame(data)
        except ValueError as error:
            raise DataError(f"{what} does not form a table: {error}.") from error
    return data


def as_row(data: Any, names: Sequence[str]) -> Any:
    """A number, or a frame's row with the labels `names`, as a table; anything else as it is."""
    if isinstance(data, Real):
        return [data]
    if (
        isinstance(data, pd.Series)
        and data.index.inferred_type == "string"
        and {*names} & {*data.index}
    ):
        return data.to_frame().T.infer_objects()
    return data


def is_dated(data: Any) -> bool:
    """Whether `data` bring an index of their own, as an array or a list does not."""
    return _labelled(data, "the data")[1]


def check_finite(table: Table, what: str, excused: Callable[[Bools], Bools] | None = None) -> None:
    """Refuse missing, infinite and absurdly large values, naming the first.

    `excused` goes from where values are missing to where they may be.
    """
    values = table.values
    if not values.size or (values.min() >= -LARGEST_VALUE and values.max() <= LARGEST_VALUE):
        return
    refused = bad = ~(np.abs(values) <= LARGEST_VALUE)
    if excused is not None:
        refused = bad & ~(np.isnan(values) & excused(np.isnan(values)))
    if not refused.any():
        return
    row, column = np.argwhere(refused)[0]
    value, name = values[row, column], table.names[column]
    place = f"in {name!r} of {what} at {label(table.index[row])}"
    if np.isfinite(value):
        raise DataError(f"The value {value:g} {place} is too large. Change the units.")
    if np.isinf(value):
        raise DataError(f"There is an infinite value {place}. Correct it, or cut the sample.")
    drop = remedy("drop missing", "data.dropna()")
    complete = np.flatnonzero(~bad.any(axis=1))
    if len(complete) and complete[-1] - complete[0] + 1 == len(complete):
        first, last = (label(table.index[end]) for end in (complete[0], complete[-1]))
        ragged = "The series do not all start and end together. " if len(table.names) > 1 else ""
        how = "in the data and in exog alike" if what == "exog" else "with " + drop
        advice = f"{ragged}Keep the complete rows, {first} to {last}, " + how + "."
    else:
        # Dropping holidays after differencing would lose the change over each of them too.
        advice = (
            "Fill them or cut the sample; if they are market holidays, use " + drop + " on the "
            "levels, before any differencing."
        )
    raise DataError(
        f"There is a missing value {place} ({bad.sum():,} in all). "
        + advice
        + _OR_DROP * (excused is not None)
    )


def at_the_ends(missing: Bools) -> Bools:
    """The `missing` values before each column's first observation, and after its last."""
    before, after = (np.logical_and.accumulate(own) for own in (missing, missing[::-1]))
    return np.asarray(before | after[::-1])


def _are_positions(columns: pd.Index) -> bool:
    return isinstance(columns, pd.RangeIndex) and columns.equals(pd.RangeIndex(len(columns)))


def _floats(data: pd.Series | pd.DataFrame) -> Any:
    try:
        return data.to_numpy(dtype=np.float64)
    except (TypeError, ValueError):  # pandas.NA has no float value.
        return data.astype("Float64").to_numpy(dtype=np.float64, na_value=np.nan)


def _from_array(data: Any, what: str) -> pd.Series | pd.DataFrame:
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(np.float64), np.nan)
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise DataError(f"The rows of {what} differ in length.") from error
    if array.dtype.kind in "US":  # One word makes numpy turn every number into text.
        array = np.asarray(data, dtype=object)
    if array.ndim not in (1, 2):
        found = f"an array of {array.ndim} dimensions" if array.ndim else shown(data)
        if isinstance(data, str | PathLike):
            found += ". To read a file, use tsnl.read_data"
        raise DataError(
            f"Expected a series, or a table with time down the rows, as {what}; got {found}."
        )
    return pd.Series(array, copy=False) if array.ndim == 1 else pd.DataFrame(array, copy=False)


def _check_numbers(column: pd.Series, name: str, what: str) -> None:
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in _NUMBER_KINDS:
        return
    words = column[[isinstance(value, str) for value in column]].astype(object)
    if len(words):
        row = int(np.argmax(pd.to_numeric(words, errors="coerce").isna()))
        found = f"text ({words.iloc[row]!r} at {label(words.index[row])})"
    else:
        found = f"{kind} values"
    raise DataError(
        f"{name!r} of {what} holds {found}, not numbers. Convert it, drop it, "
        "or make it the index if it holds the dates."
    )
