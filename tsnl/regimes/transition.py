"""What turns threshold variables into regimes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.serialization import Saved
from tsnl.regimes.variables import ThresholdVariable, reads_of
from tsnl.search.filters import in_own_regime
from tsnl.series.regressors import Regressors, State


@dataclass(frozen=True, eq=False)
class Transition(Saved, ABC):
    """Coefficients come in blocks, and a transition gives each block a weight in each row.

    A block is a regime's own coefficients, or a base or a shift of it. An abrupt transition's
    weights are those of the row's regime; a smooth one overrides `weights` and `mean`.
    """

    variables: tuple[ThresholdVariable, ...]
    searched: bool  # Whether the boundaries between the regimes were estimated.

    @property
    @abstractmethod
    def prefixes(self) -> list[str]:
        """What stands before the name of a term in each block."""

    @property
    @abstractmethod
    def regime_weights(self) -> Floats:
        """(regimes, blocks): the weights in the heart of each regime."""

    @property
    @abstractmethod
    def boundaries(self) -> Floats:
        """A row for each boundary: the weights of the variables, then the offset."""

    @abstractmethod
    def regime(self, state: State) -> Ints:
        """The regime of each row, counted from 0."""

    @abstractmethod
    def seen_from_afar(self) -> Self:
        """This one with its boundaries through the origin, as they look to a very large value."""

    @abstractmethod
    def estimable(self, regressors: Regressors, state: State, specified: Bools) -> Bools:
        """(blocks, regressors): those of the `specified` terms that the rows can estimate."""

    @abstractmethod
    def omission(self, block: int) -> str:
        """The start of a sentence on the terms that `block` could not estimate."""

    @property
    def n_parameters(self) -> int:
        """Those that a search estimates. A boundary has as many as there are variables."""
        return len(self.boundaries) * len(self.variables)

    @property
    def known_steps(self) -> float:
        """The steps of a path whose weights are known at its start."""
        own = [lag for column, lag in reads_of(self.variables) if column is None]
        return min(own) if own and len(self.boundaries) else math.inf

    def optional(self, regressors: Regressors) -> Bools:
        """The regressors that a block can do without."""
        return regressors.optional

    def weights(self, state: State) -> Floats:
        """(rows, blocks)."""
        return self.regime_weights.take(self.regime(state), axis=0)

    def mean(self, design: Floats, by_regime: Floats, state: State) -> Floats:
        """(rows, equations), from the coefficients by (regressor, regime, equation)."""
        slopes = np.ascontiguousarray(by_regime.transpose(2, 0, 1))
        return in_own_regime(np.ascontiguousarray(design.T), slopes, self.regime(state)).T

    def aligned_to(self, reference: Self, state: State) -> tuple[Self, Floats] | None:
        """Under symmetries: the form most like `reference`, and its blocks in terms of these."""
        return None
