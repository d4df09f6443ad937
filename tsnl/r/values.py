"""What tsnl returns, as the vectors, matrices, data frames and lists that R users expect."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary, format_value, label
from tsnl.r.messages import in_r_terms
from tsnl.r.wire import WithAttributes


def plain(value: Any) -> Any:
    """`value` in the forms that the wire carries."""
    if isinstance(value, WithAttributes | np.ndarray | np.generic | str | int | float | None):
        return value
    if isinstance(value, pd.DataFrame):
        return data_frame(value)
    if isinstance(value, pd.Series):
        return WithAttributes(_column(value), {"names": labels(value.index)})
    if isinstance(value, dict):
        return {label(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | pd.Index):
        return [plain(item) for item in value]
    if isinstance(value, Summary):
        return _summary(value)
    if isinstance(value, HypothesisTest):
        return plain(vars(value) | {"notes": [in_r_terms(note) for note in value.notes]})
    if hasattr(value, "to_dataframe"):  # An xarray Dataset, which is loaded only on use.
        return data_frame(value.to_dataframe())
    if dataclasses.is_dataclass(value):
        return plain({part.name: getattr(value, part.name) for part in dataclasses.fields(value)})
    return label(value)


def labels(index: pd.Index) -> list[str]:
    """Names for R. A coefficient of a system is ``equation:term``."""
    return [":".join(map(label, key)) if isinstance(key, tuple) else label(key) for key in index]


def matrix(frame: pd.DataFrame, row_names: bool = True) -> WithAttributes:
    """A frame of one type as a matrix with dimnames."""
    names = [labels(frame.index) if row_names else [], labels(frame.columns)]
    return WithAttributes(frame.to_numpy(), {"dimnames": [side or None for side in names]})


def data_frame(frame: pd.DataFrame) -> WithAttributes:
    """A named index becomes the first columns, and any other the row names."""
    index, names, columns = frame.index, labels(frame.columns), []
    rows: Any = np.arange(1, len(frame) + 1)
    if any(name is not None for name in index.names):
        names[:0] = [str(name or f"level{level + 1}") for level, name in enumerate(index.names)]
        columns = [_column(index.get_level_values(level)) for level in range(index.nlevels)]
    elif not isinstance(index, pd.RangeIndex) and index.is_unique:
        rows = labels(index)
    columns += [_column(column) for _, column in frame.items()]
    return WithAttributes(columns, {"names": names, "class": "data.frame", "row.names": rows})


def _column(values: pd.Series | pd.Index) -> Any:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        return values.to_numpy()
    cells = [None if np.ndim(cell) == 0 and pd.isna(cell) else cell for cell in values]
    if all(isinstance(cell, int | float | np.number | None) for cell in cells):
        return np.array(cells, np.float64)
    return [cell if isinstance(cell, str | None) else format_value(cell) for cell in cells]


def _summary(summary: Summary) -> dict[str, Any]:
    facts = [format_value(value, name) for name, value in summary.facts.items()]
    return {
        "title": summary.title,
        "facts": WithAttributes(facts, {"names": list(summary.facts)}),
        "tables": plain(summary.tables),
        "notes": [in_r_terms(note) for note in summary.notes],
    }
