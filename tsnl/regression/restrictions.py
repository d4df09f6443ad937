"""Linear restrictions on coefficients, as users write them, and Wald's statistic."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_array
from tsnl.base.errors import EstimationWarning, OptionError, listed, warn
from tsnl.series.coercion import to_pandas
from tsnl.series.frames import is_foreign


def wald_statistic(distance: Floats, covariance: Floats) -> float:
    """The squared length of `distance` in the metric of its `covariance`."""
    deviation = np.sqrt(np.diag(covariance))
    if np.isnan(deviation).any():
        warn(
            EstimationWarning(
                "The test involves a coefficient with no standard error, so it is NaN."
            )
        )
        return np.nan
    if deviation.all():
        values, vectors = np.linalg.eigh(covariance / np.outer(deviation, deviation))
        if values[0] > 1e-13 * values[-1]:
            return float(((vectors.T @ (distance / deviation)) ** 2 / values).sum())
    raise OptionError(
        "The restrictions cannot be tested jointly: one follows from the others, or their "
        "covariance is singular. Drop one."
    )


def read_restrictions(r_matrix: Any, names: Sequence[str]) -> tuple[Floats, Floats]:
    """R and q of R b = q, for the coefficients `names`."""
    texts = [r_matrix] if isinstance(r_matrix, str) else r_matrix
    if isinstance(texts, list | tuple) and texts and all(isinstance(text, str) for text in texts):
        from patsy import DesignInfo, PatsyError

        try:
            constraint = DesignInfo(list(names)).linear_constraint(list(texts))
        except PatsyError as error:
            raise OptionError(
                f"Cannot read the restriction {r_matrix!r}: {error.message}. "
                f"The free coefficients are {listed(names, 12, quoted=False)}."
            ) from None
        weights, value = constraint.coefs, constraint.constants
        for name in compress(names, weights.any(axis=0)):
            if re.fullmatch(r"[\d.]+", name):
                raise OptionError(
                    f"In {r_matrix!r}, {name} could be a number or the column of exog with that "
                    "name. Rename the column, or pass a matrix."
                )
    else:
        paired = isinstance(r_matrix, tuple) and len(r_matrix) == 2 and np.ndim(r_matrix[0]) > 0
        weights, value = r_matrix if paired else (r_matrix, 0)
        weights = _by_name(weights, names)
    weights = np.atleast_2d(check_array("r_matrix", weights))
    value = check_array("q", value).ravel()
    if weights.shape[1:] != (len(names),) or len(value) not in (1, len(weights)):
        raise OptionError(
            f"r_matrix needs {len(names)} columns, one for each free coefficient, and q one value "
            f"for each of its rows; their shapes are {weights.shape} and {value.shape}."
        )
    if not len(weights) or not weights.any(axis=1).all():
        raise OptionError("A restriction involves no coefficient.")
    return weights, value


def _by_name(weights: Any, names: Sequence[str]) -> Any:
    """A Series or frame labelled by coefficients, in their order and with zeros for the rest."""
    weights = (
        to_pandas(weights, "r_matrix") if is_foreign(weights) and np.ndim(weights) == 2 else weights
    )
    table = weights.to_frame().T if isinstance(weights, pd.Series) else weights
    if not isinstance(table, pd.DataFrame) or isinstance(table.columns, pd.RangeIndex):
        return weights
    labels = [":".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in table]
    if not set(labels) <= set(names) or len(set(labels)) < len(labels):
        raise OptionError(
            f"The labels of r_matrix must be those of cov_params(), each once; got {labels}."
        )
    return table.set_axis(labels, axis=1).reindex(columns=names, fill_value=0)
