"""Threshold variables: a lag of a series or of a function of it, time, or a sum of such."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError
from tsnl.base.serialization import Saved
from tsnl.regression.least_squares import least_squares
from tsnl.series.deterministic import Deterministic
from tsnl.series.regressors import Reads, State


@dataclass(frozen=True)
class ThresholdVariable(Saved, saved_as="ThresholdVariable"):
    """A lag of one of the series, or of the exogenous variable `column`, or of a function of it.

    It is computed from the state of each row, so it follows every simulated path.
    """

    name: str
    lag: int
    column: int | None = None
    series: int = 0
    form: str = "level"  # Or "diff" or "mean" over `periods`, or "time".
    periods: int = 0

    @property
    def lags(self) -> Sequence[int]:
        """The lags that it is computed from."""
        if self.form == "mean":
            return range(self.lag, self.lag + self.periods)
        return [] if self.form == "time" else [self.lag, self.lag + self.periods]

    @property
    def reads(self) -> Reads:
        """The observations that a row needs."""
        return frozenset((self.column, lag) for lag in self.lags)

    @property
    def reach(self) -> int:
        """The longest of those lags."""
        return max((lag for _, lag in self.reads), default=0)

    @property
    def parts(self) -> "tuple[ThresholdVariable, ...]":
        """The simple variables that it is made of."""
        return (self,)

    @property
    def part_weights(self) -> tuple[float, ...]:
        """What each of those is multiplied by."""
        return (1.0,)

    @property
    def is_own(self) -> bool:
        """Whether the model's own paths decide its values."""
        return all(part.column is None and part.form != "time" for part in self.parts)

    def at(self, lag: int) -> Self:
        """This variable, which has no lag yet, `lag` periods earlier."""
        if not lag or self.form == "time":
            return self
        return replace(self, name=f"L{lag}.{self.name}", lag=lag)

    def values(self, state: State) -> Floats:
        """Its value in each row of `state`."""
        if self.form == "time":
            return state.deterministic[:, -1]
        own = self.column is None
        past = state.endog[:, :, self.series] if own else state.exog[:, :, self.column]
        latest = past[:, self.lag - own]
        if self.form == "diff":
            return np.asarray(latest - past[:, self.lag - own + self.periods])
        if self.form == "mean":  # Summed in one order, so that a row always rounds alike.
            return np.asarray(sum(past[:, lag - own] for lag in self.lags) / self.periods)
        return latest


@dataclass(frozen=True)
class WeightedSum(ThresholdVariable, saved_as="WeightedSum"):
    """A sum of variables with estimated weights, so that a threshold in it is a hyperplane."""

    addends: tuple[ThresholdVariable, ...] = ()
    weights: tuple[float, ...] = ()

    @classmethod
    def of(cls, addends: Sequence[ThresholdVariable], weights: Floats) -> Self:
        """The sum, under a name that is the same for any weights."""
        lag = min(addend.lag for addend in addends)
        return cls("index", lag, addends=tuple(addends), weights=tuple(weights.tolist()))

    @property
    def reads(self) -> Reads:
        return reads_of(self.addends)

    @property
    def parts(self) -> tuple[ThresholdVariable, ...]:
        return self.addends

    @property
    def part_weights(self) -> tuple[float, ...]:
        return self.weights

    def values(self, state: State) -> Floats:
        pairs = zip(self.weights, self.addends, strict=True)
        return np.asarray(sum(weight * addend.values(state) for weight, addend in pairs))


@dataclass(frozen=True)
class Clocked(Deterministic, saved_as="Clocked"):
    """Deterministic terms, and after them the time, which is no regressor."""

    @property
    def counts_rows(self) -> bool:
        return True

    def rows_before(self, index: pd.Index, fitted: pd.Index, dated: bool) -> int:
        return Deterministic("t", self.period, self.calendar).rows_before(index, fitted, dated)

    def values(self, index: pd.Index, clock: int) -> Floats:
        return np.column_stack([super().values(index, clock), clock + 1 + np.arange(len(index))])


def leading_one(weights: Floats, spreads: Floats) -> Floats:
    """`weights`, scaled so that the first variable that matters has a weight of one."""
    importance = np.abs(weights) * spreads
    return np.asarray(weights / weights[np.argmax(importance >= 0.01 * importance.max())])


def reads_of(variables: Iterable[ThresholdVariable]) -> Reads:
    """The observations that a row needs for `variables`."""
    return frozenset(read for variable in variables for read in variable.reads)


def stack(variables: Sequence[ThresholdVariable], state: State) -> Floats:
    """(rows, variables): their values."""
    return np.column_stack([variable.values(state) for variable in variables])


def check_varying(variables: Sequence[ThresholdVariable], state: State) -> None:
    """Refuse a threshold variable that cannot split the rows."""
    for variable in variables:
        if not np.ptp(variable.values(state)):
            raise DataError(
                f"The threshold variable {variable.name!r} is constant in the rows used. "
                "Choose another."
            )


def check_independent(variables: Sequence[ThresholdVariable], state: State) -> None:
    """Refuse variables whose weights in a sum could not be told apart."""
    check_varying(variables, state)
    design = np.column_stack([np.ones(len(state.endog)), stack(variables, state)])
    names = ["const", *(variable.name for variable in variables)]
    least_squares(design, design[:, 0], names, " among the threshold variables")
