"""Regimes between the thresholds of one variable."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.regimes.rows import estimable_terms, standard_rows
from tsnl.regimes.transition import Transition
from tsnl.series.regressors import Regressors, State


@dataclass(frozen=True, eq=False)
class Thresholds(Transition, saved_as="Thresholds"):
    """A block for each regime, from the lowest. A value on a threshold is below it."""

    thresholds: Floats
    tolerance: float = 0.0  # A value this little above a threshold is on it, but for rounding.

    @property
    def prefixes(self) -> list[str]:
        return [f"regime{regime + 1}." for regime in range(len(self.thresholds) + 1)]

    @cached_property
    def regime_weights(self) -> Floats:
        return np.eye(len(self.thresholds) + 1)

    @property
    def borders(self) -> Floats:
        return np.column_stack([np.ones(len(self.thresholds)), self.thresholds])

    @property
    def named(self) -> dict[str, float]:
        """The thresholds, by the names that users see."""
        return {f"threshold{i}": value for i, value in enumerate(self.thresholds.tolist(), 1)}

    def regime(self, state: State) -> Ints:
        values = self.variables[0].values(state)
        regimes = np.zeros(len(values), np.int64)
        for threshold in self.thresholds:
            regimes += values > threshold + self.tolerance
        return regimes

    def seen_from_afar(self) -> Self:
        return replace(self, thresholds=np.zeros_like(self.thresholds), tolerance=0.0)

    def estimable(self, regressors: Regressors, state: State, specified: Bools) -> Bools:
        rows, regimes = standard_rows(regressors, regressors.matrix(state)), self.regime(state)
        return np.array(
            [
                estimable_terms(regressors, rows[regimes == regime], terms)
                for regime, terms in enumerate(specified)
            ]
        )

    def omission(self, block: int) -> str:
        return (
            f"Left out of regime {block + 1}, where its other terms already span them or they are "
            "zero"
        )
