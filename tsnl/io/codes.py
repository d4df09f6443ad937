"""The transformation codes of FRED-MD and FRED-QD."""

import re

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError
from tsnl.io.rows import DataRows, RawColumn, quoted
from tsnl.io.spellings import Kind, kind_of, plain

_DIFFERENCES = {1: 0, 2: 1, 3: 2, 4: 0, 5: 1, 6: 2, 7: 1}
_LOGS = (4, 5, 6)
_GROWTH = 7


def codes_of(table: DataRows, columns: list[RawColumn]) -> dict[str, int]:
    """The code of each column that has one."""
    codes = {}
    for column in columns:
        cell = table.codes[column.position] if column.position < len(table.codes) else ""
        if re.fullmatch(r"[1-7]([.,]0*)?([eE]\+?0+)?", plain(cell)):
            codes[column.label] = int(cell[0])
        elif kind_of(cell) is not Kind.MISSING:
            raise DataError(
                f"The transformation code of {quoted(column.label)} is {quoted(cell)}. "
                "It must be a whole number from 1 to 7."
            )
    return codes


def transformed(frame: pd.DataFrame, codes: dict[str, int]) -> pd.DataFrame:
    """Each column as its code says. The rows that differencing uses up are missing."""
    if lacking := [name for name in frame if name not in codes]:
        raise DataError(
            f'apply_codes=True needs a code for {quoted(lacking[0])} in a "Transform:" row.'
        )
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        # A difference across a gap is then missing, not a change over two periods.
        frame = frame.reindex(pd.period_range(index[0], index[-1]))
    columns = {name: _transformed(frame[name], codes[name]) for name in frame}
    return pd.DataFrame(columns).reindex(index)


def _transformed(series: pd.Series, code: int) -> pd.Series:
    undefined = series <= 0 if code in _LOGS else (series == 0) & (code == _GROWTH)
    if undefined.any():
        when = undefined.idxmax()
        raise DataError(
            f"Code {code} cannot be applied to {quoted(series.name)}, which is "
            f"{series.loc[when]:g} at {when}. Choose other series with columns=."
        )
    if code in _LOGS:
        series = np.log(series)
    elif code == _GROWTH:
        series = series / series.shift() - 1
    for _ in range(_DIFFERENCES[code]):
        series = series.diff()
    return series
