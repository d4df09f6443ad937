"""Frames and series of polars, pyarrow and the like, through narwhals."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError

_OWN = (pd.Series, pd.DataFrame, pd.Index, np.ndarray, list, tuple, dict, str, int, float)


def read_foreign(data: Any, what: str) -> tuple[pd.Series | pd.DataFrame, bool] | None:
    """`data` as pandas, and whether a column of dates became its index; None if it is no frame."""
    wrapped = _wrap(data)
    if wrapped is None:
        return None
    if not hasattr(wrapped, "columns"):
        return pd.Series(_values(wrapped), name=wrapped.name or None), False
    frame, dates = _as_pandas(wrapped), _date_columns(wrapped)
    if len(dates) > 1:
        raise DataError(f"The columns {dates} of {what} all hold dates. Keep one of them.")
    return (frame.set_index(dates[0]), True) if dates else (frame, False)


def foreign_columns(data: Any, rows: int | None = None) -> pd.DataFrame | None:
    """The columns of a foreign frame, or of its first `rows`, in pandas; None for anything else."""
    wrapped = _wrap(data)
    if not hasattr(wrapped, "columns"):
        return None
    return _as_pandas(wrapped if rows is None else wrapped.head(rows))


def is_foreign(data: Any) -> bool:
    """Whether `data` are a frame or series of a library other than pandas."""
    return _wrap(data) is not None


def like_foreign(data: Any, values: Any) -> Any:
    """(rows, series) `values`, which end where the foreign `data` do, in a container like it."""
    import narwhals as nw

    wrapped = _wrap(data)
    if not hasattr(wrapped, "columns"):
        return nw.new_series(wrapped.name, values[:, 0], backend=wrapped.implementation).to_native()
    names = [name for name in wrapped.columns if name not in _date_columns(wrapped)]
    columns = (
        nw.new_series(name, np.ascontiguousarray(column), backend=wrapped.implementation)
        for name, column in zip(names, values.T, strict=True)
    )
    return wrapped.tail(len(values)).with_columns(*columns).to_native()


def _wrap(data: Any) -> Any:
    if data is None or isinstance(data, _OWN):
        return None
    import narwhals as nw

    if type(data).__name__ == "RecordBatch":  # narwhals takes pyarrow's tables, not their parts.
        import pyarrow

        data = pyarrow.table(data)
    wrapped = nw.from_native(data, pass_through=True, allow_series=True)
    if isinstance(wrapped, nw.LazyFrame):
        return wrapped.collect()
    return wrapped if isinstance(wrapped, nw.DataFrame | nw.Series) else None


def _as_pandas(frame: Any) -> pd.DataFrame:
    return pd.DataFrame({name: _values(frame[name]) for name in frame.columns})


def _date_columns(frame: Any) -> list[str]:
    import narwhals as nw

    return [name for name, kind in frame.schema.items() if kind in (nw.Date, nw.Datetime)]


def _values(column: Any) -> Any:
    """A column's values. polars' own `to_pandas` would need pyarrow."""
    if zone := getattr(column.dtype, "time_zone", None):
        universal = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return pd.DatetimeIndex(universal.to_numpy(), tz="UTC").tz_convert(zone)
    return column.to_numpy()
