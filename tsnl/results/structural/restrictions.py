"""Restrictions and instruments, as users write them."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import MAX_LAG, check_integer
from tsnl.base.errors import DataError, OptionError, listed, shown
from tsnl.base.messages import remedy
from tsnl.series.coercion import as_table, check_finite
from tsnl.series.dates import same_kind, span
from tsnl.series.labels import Labels

_SIGNS = {"+": 1.0, "-": -1.0, ".": 0.0}


def read_order(labels: Labels, order: Any) -> list[int]:
    """Every series' column, once."""
    if isinstance(order, set | frozenset | Mapping):
        raise OptionError(f"order must be a list of the series; got {shown(order)}.")
    columns = labels.columns(order)
    if sorted(columns) != list(range(len(labels.names))):
        raise OptionError(
            f"order must name each of {listed(labels.names)} once; got {shown(order)}."
        )
    return columns


def read_names(shocks: Any, defaults: list[str]) -> list[str]:
    """The user's names for the shocks, or else the `defaults`."""
    names = defaults if shocks is None else [str(name) for name in np.ravel(shocks)]
    if len(set(names)) != len(defaults) or len(names) != len(defaults):
        raise OptionError(f"shocks needs {len(defaults)} names, no two alike; got {shown(names)}.")
    return names


def read_matrix(
    what: str, given: Any, series: tuple[str, ...], square: bool = True
) -> tuple[Floats, list[str] | None]:
    """A matrix with a row for each of the `series`, and any names of its columns."""
    names = None
    if isinstance(given, pd.DataFrame):
        names = None if isinstance(given.columns, pd.RangeIndex) else list(map(str, given.columns))
        if not isinstance(given.index, pd.RangeIndex):
            rows = list(map(str, given.index))
            if sorted(rows) != sorted(series):
                raise OptionError(
                    f"The rows of {what} must be {listed(series)}; got {listed(rows)}."
                )
            given = given.iloc[[rows.index(name) for name in series]]
        given = given.to_numpy(object, copy=True, na_value=np.nan)
    try:
        matrix = np.array(given, np.float64)
    except (TypeError, ValueError) as error:
        raise OptionError(
            f"{what} must hold numbers, and NaN where an entry is free; got {shown(given)}."
        ) from error
    width = len(series)
    matrix = matrix[:, None] if matrix.ndim == 1 and not square else matrix
    fits = matrix.ndim == 2 and len(matrix) == width
    if (
        not (fits and (width if square else 1) <= matrix.shape[1] <= width)
        or np.isinf(matrix).any()
    ):
        raise OptionError(
            f"{what} must have {width} rows and {'' if square else 'up to '}{width} columns, of "
            f"finite numbers and NaN; its shape is {matrix.shape}."
        )
    return matrix, names


def read_signs(labels: Labels, signs: Any, horizons: Any) -> tuple[Floats, list[str]]:
    """(horizon, series, shock) with 0 for no restriction, and the shocks' names."""
    if np.ndim(horizons):
        steps = [check_integer("Each of horizons", one, 0, MAX_LAG) for one in horizons]
    else:
        steps = list(range(check_integer("horizons", horizons, 0, MAX_LAG) + 1))
    if isinstance(signs, pd.DataFrame) and not isinstance(signs.index, pd.RangeIndex):
        signs = {shock: own.to_dict() for shock, own in signs.items()}
    if not isinstance(signs, Mapping):
        matrix, names = read_matrix("signs", signs, labels.names, square=False)
        signs = {
            names[place] if names else f"shock{place + 1}": dict(
                zip(labels.names, own, strict=True)
            )
            for place, own in enumerate(matrix.T.tolist())
        }
    if not 0 < len(signs) <= len(labels.names):
        raise OptionError(f"signs must describe 1 to {len(labels.names)} shocks; got {len(signs)}.")
    entries = []
    for place, (shock, own) in enumerate(signs.items()):
        if not isinstance(own, Mapping):
            raise OptionError(
                "signs must give each shock " + remedy("mapping", "a dict") + " of signs by the "
                f"names of their series; {shock!r} has {shown(own)}."
            )
        for series, sign in own.items():
            row = labels.columns(str(series))[0]
            entries += [(step, row, place, one) for step, one in _by_horizon(sign, steps) if one]
    if not entries:
        raise OptionError("signs restrict nothing. Give a shock at least one sign and one horizon.")
    found = np.zeros((max(step for step, *_ in entries) + 1, len(labels.names), len(signs)))
    for step, row, place, sign in entries:
        found[step, row, place] = sign
    used = found.any(axis=(0, 1))  # A column with no sign is just one of the other shocks.
    return found[..., used], [str(name) for name, own in zip(signs, used, strict=True) if own]


def _by_horizon(sign: Any, steps: list[int]) -> list[tuple[int, float]]:
    if isinstance(sign, str) and set(sign) <= set(_SIGNS):
        if len(sign) != 1:
            return [(step, _SIGNS[one]) for step, one in enumerate(sign)]
        sign = _SIGNS[sign] or None
    if sign is None or sign is pd.NA or (isinstance(sign, Real) and np.isnan(float(sign))):
        return []
    if not isinstance(sign, Real) or sign not in (1, -1):
        raise OptionError(
            "A sign must be '+' or 1, '-' or -1, a missing value for none, or a string such as "
            f"'.++' with one for each horizon; got {shown(sign)}. Signs cannot go with zeros."
        )
    return [(step, float(sign)) for step in steps]


def read_beside(what: str, data: Any, index: pd.Index, first: int = 0) -> tuple[Floats, str]:
    """One series on the rows `index`, with NaN where it is not known, and its name.

    Without dates it has a value for each row, or for each from `first` on.
    """
    table = as_table(data, what, what)
    check_finite(table, what, lambda missing: missing)
    if len(table.names) > 1:
        raise DataError(f"{what} must be one series; it has {len(table.names)} columns.")
    values, own = np.full(len(index), np.nan), table.values[:, 0]
    if table.dated:
        comparable = same_kind(index, table.index) and table.index.is_unique
        rows = index.get_indexer(table.index) if comparable else np.full(len(own), -1)
        if (rows < 0).all():
            raise DataError(
                f"{what} ({span(table.index)}) has no period in common with the data "
                f"({span(index)}). Give both the same kind of " + remedy("index", "index") + "."
            )
        # Monthly values beside quarterly data would otherwise be thinned without a word.
        if ((rows < 0) & (table.index > index[0]) & (table.index < index[-1])).any():
            raise DataError(
                f"{what} has periods between those of the data. Give it their frequency."
            )
        values[rows[rows >= 0]] = own[rows >= 0]
    elif len(own) in (len(index), len(index) - first):
        values[len(index) - len(own) :] = own
    else:
        fitted = f", or of the {len(index) - first:,} after the first lags" * bool(first)
        raise DataError(
            f"{what} has {len(own):,} rows and no dates. It needs a value for each of the data's "
            f"{len(index):,} rows{fitted}; a value may be missing."
        )
    return values, table.names[0]
