"""The rows that a regression uses, once missing values and zero weights have taken theirs."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import MAX_DESIGN_CELLS, check_limit
from tsnl.base.errors import DataError
from tsnl.base.summary import label
from tsnl.series.coercion import Table, check_finite
from tsnl.series.deterministic import Deterministic
from tsnl.series.regressors import Reads, Regressors, State, sample_state
from tsnl.series.sample import Sample


class Observations:
    """The rows of `sample` from `first` on, for a model that `reads` these earlier values.

    Attributes
    ----------
    every : State
        The past of every row from `first` on, used or not.
    predictable, complete : numpy.ndarray or None
        Which of those have all that they read, and their outcomes too; None if nothing is missing.
    rows : slice or numpy.ndarray
        Which of those are used. `state`, `target` and `weights` are of these.
    """

    def __init__(
        self, sample: Sample, deterministic: Deterministic, first: int, reads: Reads
    ) -> None:
        self.sample, self.deterministic, self.first = sample, deterministic, first
        self.every = sample_state(sample, deterministic, first)
        weights = None if sample.weights is None else sample.weights[first:]
        self.rows: slice | Ints = slice(None)
        self.predictable = self.complete = None
        if weights is not None or sample.has_missing:
            used = np.ones(len(sample) - first, np.bool_) if weights is None else weights > 0
            if sample.has_missing:
                self.predictable = _predictable(sample, first, reads, used)
                self.complete = self.predictable & ~np.isnan(sample.values[first:]).any(axis=1)
                used &= self.complete
            self.rows = slice(None) if used.all() else np.flatnonzero(used)
        self.target = sample.values[first:][self.rows]
        self.weights = None if weights is None else weights[self.rows]

    def __len__(self) -> int:
        return len(self.target)

    @cached_property
    def state(self) -> State:
        if isinstance(self.rows, slice):
            return self.every
        cells = self.every.endog.size + self.every.exog.size
        check_limit("Rows x lags, with rows left out,", cells, MAX_DESIGN_CELLS, "Use fewer.")
        return self.every.take(self.rows)

    @property
    def positions(self) -> Ints:
        """The rows used, counted from the start of the sample."""
        return np.arange(self.first, len(self.sample))[self.rows]

    def weighted(self, values: Floats) -> Floats:
        """`values` by row, times the roots of the weights: least squares on these is weighted."""
        return values if self.weights is None else (values.T * np.sqrt(self.weights)).T

    def relatively_weighted(self, values: Floats) -> Floats:
        """The same under weights of mean one, which keep columns of order one so."""
        if self.weights is None:
            return values
        return np.ascontiguousarray(self.weighted(values) / math.sqrt(self.weights.mean()))

    def matrices(self, regressors: Regressors) -> tuple[Floats, Floats]:
        """The weighted design and target."""
        return self.weighted(regressors.matrix(self.state)), self.weighted(self.target)

    @property
    def log_weights(self) -> float:
        """What the weights add to twice an equation's log likelihood."""
        return 0.0 if self.weights is None else float(np.log(self.weights).sum())

    def deviance(self, ssr: Any) -> Any:
        """-2 llf of one equation with this weighted sum of squares."""
        return len(self) * (np.log(2 * np.pi * ssr / len(self)) + 1) - self.log_weights


def check_known(sample: Sample, start: int, reads: Reads) -> None:
    """Refuse to go on from row `start` if a value that the first steps read is missing."""
    for column, lag in sorted(reads, key=str) if sample.has_missing else ():
        part = sample.values if column is None else sample.exog[:, column : column + 1]
        for row, place in np.argwhere(np.isnan(part[start - lag : start]))[:1]:
            name = sample.names[place] if column is None else sample.exog_names[column]
            raise DataError(
                f"The next steps need {name!r} at {label(sample.index[start - lag + row])}, which "
                "is missing. Fill it, or end the data before it."
            )


def _predictable(sample: Sample, first: int, reads: Reads, wanted: Bools) -> Bools:
    """The rows that have all that they read. Unless gaps are dropped, all `wanted` rows must."""
    length, known = len(sample), np.ones(len(wanted), np.bool_)
    read = np.zeros((length, len(sample.names) + len(sample.exog_names)), np.bool_)
    missing = np.isnan(np.hstack([sample.values, sample.exog]))
    for column, lag in {(None, 0), *reads}:
        start = len(sample.names) + (column or 0)
        columns = slice(start) if column is None else slice(start, start + 1)
        if (column, lag) in reads:
            known &= ~missing[first - lag : length - lag, columns].any(axis=1)
        read[first - lag : length - lag, columns] |= wanted[:, None]
    if not sample.drop_missing:
        parts = np.split(~read, [len(sample.names)], axis=1)
        series = Table(sample.values, sample.names, sample.index, True, True)
        check_finite(series, "the data", lambda _: parts[0])
        exog = series._replace(values=sample.exog, names=sample.exog_names)
        check_finite(exog, "exog", lambda _: parts[1])
    return known
