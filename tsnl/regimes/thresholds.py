"""Regimes between the thresholds of one variable."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.regimes.rows import estimable_terms
from tsnl.regimes.transition import Transition
from tsnl.search.collinear import standardize
from tsnl.series.regressors import Regressors, State


@dataclass(frozen=True, eq=False)
class Thresholds(Transition, saved_as="Thresholds"):
    """A block for each regime, from the lowest. A value on a threshold is below it."""

    thresholds: Floats
    tolerance: float = 0.0  # A value this little above a threshold is on it, but for rounding.
    has_common: bool = False  # Whether a last block holds in every regime.

    @property
    def prefixes(self) -> list[str]:
        own = [f"regime{regime + 1}." for regime in range(len(self.thresholds) + 1)]
        return own + [""] * self.has_common

    @cached_property
    def regime_weights(self) -> Floats:
        count = len(self.thresholds) + 1
        weights = np.eye(count, count + self.has_common)
        weights[:, count:] = 1
        return weights

    @property
    def n_parameters(self) -> int:
        return len(self.thresholds) + len(self.variables[0].parts) - 1

    @property
    def boundaries(self) -> Floats:
        return np.column_stack([np.ones(len(self.thresholds)), self.thresholds])

    @property
    def named(self) -> dict[str, float]:
        """The thresholds, by the names that users see."""
        return {f"threshold{i}": value for i, value in enumerate(self.thresholds.tolist(), 1)}

    def regime(self, state: State) -> Ints:
        values = self.variables[0].values(state)
        if len(self.thresholds) == 1:
            return np.asarray(values > self.thresholds[0] + self.tolerance, np.int64)
        regimes = np.zeros(len(values), np.int64)
        for threshold in self.thresholds:
            regimes += values > threshold + self.tolerance
        return regimes

    def seen_from_afar(self) -> Self:
        return replace(self, thresholds=np.zeros_like(self.thresholds), tolerance=0.0)

    def estimable(self, regressors: Regressors, state: State, specified: Bools) -> Bools:
        centre = regressors.has_constant and specified[0, 0]
        rows, regimes = standardize(regressors.matrix(state), centre), self.regime(state)
        # The common block's number is no row's regime, so it keeps its terms.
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
