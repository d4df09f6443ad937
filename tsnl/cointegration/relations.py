"""Cointegrating relations, as users give them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_array
from tsnl.base.errors import OptionError, listed, shown
from tsnl.series.labels import Labels


def read_columns(what: str, value: Any, names: Sequence[str], spare: int = 0) -> Floats:
    """Independent columns with a row for each of `names`, or for all but the `spare` last ones.

    Labelled rows are matched by name, and a name that is missing has zeros.
    """
    value = pd.Series(value) if isinstance(value, Mapping) else value
    if isinstance(value, pd.Series | pd.DataFrame) and not isinstance(value.index, pd.RangeIndex):
        labels = [str(label) for label in value.index]
        if not set(labels) <= set(names) or len(set(labels)) < len(labels):
            raise OptionError(
                f"The labels of {what} must be among {listed(names)}, each once; got {labels}."
            )
        wanted = names if names[-1] in labels else names[: len(names) - spare]
        value = value.set_axis(labels).reindex(wanted, fill_value=0)
    matrix = check_array(what, value)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or len(matrix) not in (len(names), len(names) - spare) or not matrix.size:
        raise OptionError(
            f"{what} needs a weight for each of {listed(names)}, in a vector or in each column of "
            f"a matrix; got {shown(value)}."
        )
    if not are_independent(matrix):
        raise OptionError(f"A column of {what} is zero, or a combination of the others.")
    return matrix


def are_independent(columns: Floats) -> bool:
    """Whether `columns` have full rank, whatever the units of their rows."""
    peaks = np.abs(columns).max(axis=1, keepdims=True)
    scaled = columns / np.where(peaks > 0, peaks, 1)
    lengths = np.linalg.norm(scaled, axis=0)
    return bool(lengths.all() and np.linalg.matrix_rank(scaled / lengths, 1e-10) == len(lengths))


def read_relation(beta: Any, names: Sequence[str]) -> Floats:
    """One known relation, as a column."""
    if np.ndim(beta) == 0 and not isinstance(beta, Mapping):
        raise OptionError(
            f"beta holds a weight for each series, such as [1, -1] for a spread; got {shown(beta)}."
        )
    column = read_columns("beta", beta, names)
    if column.shape[1] > 1:
        raise OptionError(f"The regimes follow one relation, and beta has {column.shape[1]}.")
    return column


def read_normalize(normalize: Any, labels: Labels) -> list[int]:
    """The series in the order in which relations are solved for them."""
    first = [] if normalize is None else labels.columns(normalize)
    if len(set(first)) < len(first):
        raise OptionError(f"normalize names a series twice: {shown(normalize)}.")
    return first + [series for series in range(len(labels.names)) if series not in first]
