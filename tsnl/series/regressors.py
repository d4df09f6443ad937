"""What is known before each row, and the regressors taken from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import MAX_DESIGN_CELLS, check_limit
from tsnl.base.errors import DataError
from tsnl.base.serialization import Saved
from tsnl.search.collinear import estimable, standardize
from tsnl.series.deterministic import Deterministic
from tsnl.series.sample import Sample

Reads = frozenset[tuple[int | None, int]]  # (exogenous variable, or None for the series; lag)


class State(NamedTuple):
    """The past of many rows at once: the rows of a sample, or one step of many paths.

    The arrays are views with any strides, and may reach further back than a model looks.
    """

    deterministic: Floats  # (rows, terms)
    endog: Floats  # (rows, order, series); [:, j - 1] is y(t - j)
    exog: Floats  # (rows, order + 1, columns); [:, j] is x(t - j)
    memory: Floats | None = None  # (rows, parts, series); for a moving average, e(t - 1), ...
    volatility: Floats | None = None  # (rows, parts, series); [:, 0] is the scale of e(t)

    def take(self, rows: slice | Ints) -> "State":
        """That of some of the rows."""
        parts: list[Any] = [None if part is None else part[rows] for part in self]
        return State(*parts)


def sample_state(sample: Sample, deterministic: Deterministic, first: int) -> State:
    """The state of each row from `first` on, reaching `first` lags back. Nothing is copied."""
    return State(
        deterministic.values(sample.index, sample.clock)[first:],
        windows(sample.values, first)[:, 1:],
        windows(sample.exog, first),
    )


def windows(values: Floats, first: int) -> Floats:
    """A view whose [t, j] is values[first + t - j]."""
    row, column = values.strides
    shape = (len(values) - first, first + 1, values.shape[1])
    if not shape[0] or not shape[2]:
        return np.empty(shape)
    if not values.flags.c_contiguous:
        return as_strided(values[first:], shape, (row, -row, column), writeable=False)
    view: Floats = np.ndarray(shape, values.dtype, values, first * row, (row, -row, column))
    view.flags.writeable = False  # It is the same view, made in a quarter of the time.
    return view


def latest(errors: Floats, count: int) -> Floats:
    """(rows + 1, count, series): the latest `errors` before each row, and after the last."""
    return windows(np.pad(errors, ((count, 1), (0, 0))), count)[:, 1:]


@dataclass(frozen=True)
class Regressors(Saved, saved_as="Regressors"):
    """A regression's columns: deterministic terms, lags of every series, exog, past errors."""

    terms: tuple[str, ...]
    n_deterministic: int
    lags: tuple[int, ...]
    exog: tuple[tuple[int, int], ...] = ()  # (column of the sample's exog, lag)
    errors: tuple[tuple[int, int], ...] = ()  # (series, lag): moving-average terms

    @cached_property
    def reads(self) -> Reads:
        """The observations that a row needs."""
        return frozenset([*((None, lag) for lag in self.lags), *self.exog])

    @cached_property
    def order(self) -> int:
        """The longest lag."""
        return max((*self.lags, *(lag for _, lag in self.exog)), default=0)

    @property
    def lag_columns(self) -> slice:
        """Where the lags of the series stand, lag by lag."""
        return slice(self.n_deterministic, self.error_columns.start - len(self.exog))

    @property
    def exog_columns(self) -> slice:
        """Where the exogenous variables stand."""
        return slice(self.lag_columns.stop, self.error_columns.start)

    @property
    def error_columns(self) -> slice:
        """Where the past errors stand, lag by lag."""
        return slice(len(self.terms) - len(self.errors), len(self.terms))

    @property
    def has_constant(self) -> bool:
        """Whether the first column is the constant."""
        return self.n_deterministic > 0 and self.terms[0] == "const"

    @cached_property
    def optional(self) -> Bools:
        """The trend, seasons and exogenous variables, which a regime can do without."""
        marks = np.ones(len(self.terms), np.bool_)
        marks[self.lag_columns] = marks[self.error_columns] = marks[: self.has_constant] = False
        return marks

    @cached_property
    def by_priority(self) -> Ints:
        """The columns with the `optional` ones last, so that those give way where collinear."""
        return np.argsort(self.optional, kind="stable")

    @cached_property
    def n_optional(self) -> int:
        """How many terms are `optional`."""
        return int(self.optional.sum())

    def without(self, idle: Bools) -> "Regressors":
        """These regressors less the exogenous variables that are marked among the terms."""
        if not idle.any():
            return self
        exog = tuple(compress(self.exog, ~idle[self.exog_columns]))
        return replace(self, terms=tuple(compress(self.terms, ~idle)), exog=exog)

    def without_lags(self) -> "Regressors":
        """The deterministic terms and the exogenous variables."""
        terms = (*self.terms[: self.n_deterministic], *self.terms[self.exog_columns])
        return replace(self, terms=terms, lags=(), errors=())

    def with_errors(self, names: Sequence[str], lags: Sequence[int]) -> "Regressors":
        """These regressors with those `lags` of every series' errors, in place of any they have."""
        errors = tuple((series, lag) for lag in lags for series in range(len(names)))
        own = self.terms[: self.error_columns.start]
        added = [f"ma.L{lag}.{names[at]}" for at, lag in errors]
        if taken := set(own) & set(added):
            raise DataError(
                f"The model has a term named {min(taken)!r}. Rename that column of exog."
            )
        return replace(self, terms=(*own, *added), errors=errors)

    def idle(self, state: State) -> Bools:
        """The exogenous terms that are zero in `state`, or spanned by the other fixed terms."""
        idle, fixed = np.zeros(len(self.terms), np.bool_), self.without_lags()
        if self.exog:
            design = standardize(fixed.matrix(state), self.has_constant)
            kept = estimable(design, np.arange(len(fixed.terms)) >= self.n_deterministic)
            idle[self.exog_columns] = ~kept[self.n_deterministic :]
        return idle

    def exog_delays(self, used: Iterable[bool] | None = None) -> dict[int, int]:
        """The shortest lag of each exogenous variable, among the terms marked `used`."""
        marks = [True] * len(self.terms) if used is None else list(used)
        delays: dict[int, int] = {}
        for (column, lag), mark in zip(self.exog, marks[self.exog_columns], strict=True):
            if mark:
                delays[column] = min(lag, delays.get(column, lag))
        return delays

    def lag_matrices(self, coefficients: Floats) -> Floats:
        """(lags, equation, series): the `coefficients` of lags 1, 2, ..., zero where left out."""
        width = coefficients.shape[1]
        blocks = coefficients[self.lag_columns].reshape(len(self.lags), width, width)
        matrices = np.zeros((max(self.lags, default=0), width, width))
        matrices[np.array(self.lags, np.int64) - 1] = blocks.transpose(0, 2, 1)
        return matrices

    def error_matrices(self, coefficients: Floats) -> Floats:
        """(lags, equation, series): the same for past errors."""
        width = coefficients.shape[1]
        matrices = np.zeros((max((lag for _, lag in self.errors), default=0), width, width))
        for (series, lag), row in zip(self.errors, coefficients[self.error_columns], strict=True):
            matrices[lag - 1, :, series] = row
        return matrices

    def matrix(self, state: State) -> Floats:
        """The regressors of each row of `state`, in Fortran order."""
        rows, _, width = state.endog.shape
        size = rows * len(self.terms)
        check_limit("The regressors' cells", size, MAX_DESIGN_CELLS, "Use fewer rows or lags.")
        matrix = np.empty((rows, len(self.terms)), order="F")
        start = self.n_deterministic
        matrix[:, :start] = state.deterministic[:, :start]
        for lag in self.lags:
            matrix[:, start : start + width] = state.endog[:, lag - 1]
            start += width
        for position, (column, lag) in enumerate(self.exog, start):
            matrix[:, position] = state.exog[:, lag, column]
        for position, (series, lag) in enumerate(self.errors, start + len(self.exog)):
            matrix[:, position] = 0 if state.memory is None else state.memory[:, lag - 1, series]
        return matrix


def name_regressors(
    deterministic: Deterministic,
    names: Sequence[str],
    lags: Sequence[int],
    exog_names: Sequence[str] = (),
    exog: Sequence[tuple[int, int]] = (),
) -> Regressors:
    """Regressors with their terms named: `const`, `L1.name`, and `name` for a column of `exog`."""
    exogenous = [
        f"L{lag}.{exog_names[column]}" if lag else exog_names[column] for column, lag in exog
    ]
    terms = (
        *deterministic.terms,
        *(f"L{lag}.{name}" for lag in lags for name in names),
        *exogenous,
    )
    if len(set(terms)) < len(terms):
        twice = next(term for term in exogenous if terms.count(term) > 1)
        raise DataError(
            f"A column of exog would be the second term named {twice!r}. Rename it, or drop it "
            "if the model has that term already."
        )
    return Regressors(terms, len(deterministic.terms), tuple(lags), tuple(exog))
