"""A regression whose coefficients change with a transition, for one series or many."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Generic, Self, TypeVar

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import listed
from tsnl.process.dynamics import Dynamics
from tsnl.process.recursion import Course, recurse
from tsnl.process.stability import EXPLOSIVE, dominant_eigenvalue
from tsnl.regimes.transition import Transition
from tsnl.regimes.variables import reads_of
from tsnl.series.regressors import Reads, Regressors, State

Kind = TypeVar("Kind", bound=Transition, covariant=True)


@dataclass(frozen=True, eq=False)
class RegimeDynamics(Dynamics, Generic[Kind], saved_as="RegimeDynamics"):
    """The coefficients run block by block, over the regressors that each has."""

    regressors: Regressors
    transition: Kind
    used: Bools  # (blocks, regressors)
    offered: Bools | None = None  # The same with what could not be estimated, if not all optional.

    @cached_property
    def terms(self) -> tuple[str, ...]:
        prefixes, names = self.transition.prefixes, self.regressors.terms
        pairs = zip(prefixes, self.used.tolist(), strict=True)
        return tuple(prefix + name for prefix, own in pairs for name in compress(names, own))

    @property
    def blocks(self) -> Floats:
        """(blocks, regressors, equations): the coefficients, with zeros for those left out."""
        blocks = np.zeros((*self.used.shape, self.coefficients.shape[1]))
        blocks[self.used] = self.coefficients
        return blocks

    @cached_property
    def by_regime(self) -> Floats:
        """(regressors, regimes, equations): the coefficients that hold in each regime."""
        return np.asarray(self.transition.regime_weights @ self.blocks.transpose(1, 0, 2))

    @property
    def specified(self) -> Bools:
        """As `used`, with the terms that a block could not estimate too."""
        if self.offered is not None:
            return self.offered
        return self.used | self.transition.optional(self.regressors)

    @property
    def order(self) -> int:
        return max(self.regressors.order, *(each.reach for each in self.transition.variables))

    @property
    def exog_delays(self) -> dict[int, int]:
        delays = self.regressors.exog_delays()
        for column, lag in reads_of(self.transition.variables):
            if column is not None:
                delays[column] = min(lag, delays.get(column, lag))
        return delays

    @property
    def reads(self) -> Reads:
        return self.regressors.reads | reads_of(self.transition.variables)

    @property
    def n_regimes(self) -> int:
        return len(self.transition.regime_weights)

    @property
    def n_searched(self) -> int:
        return self.transition.n_parameters * self.transition.searched

    @property
    def linear_horizon(self) -> float:
        return self.transition.known_steps

    def regime(self, state: State) -> Ints:
        return self.transition.regime(state)

    def design(self, state: State) -> Floats:
        blocks, terms = np.nonzero(self.used)
        matrix, weights = self.regressors.matrix(state), self.transition.weights(state).T.copy()
        design = np.empty((len(matrix), len(terms)), order="F")
        for column, (block, term) in enumerate(zip(blocks, terms, strict=True)):
            np.multiply(matrix[:, term], weights[block], out=design[:, column])
        return design

    def mean(self, state: State) -> Floats:
        return self.transition.mean(self.regressors.matrix(state), self.by_regime, state)

    def estimable_in(self, state: State) -> Self:
        if not self.regressors.n_optional:
            return self
        used = self.transition.estimable(self.regressors, state, self.specified)
        coefficients = np.zeros((used.sum(), self.coefficients.shape[1]))
        return replace(self, coefficients=coefficients, used=used)

    def omissions(self) -> list[str]:
        """A sentence for each place where terms could not be estimated, and were left out."""
        if not self.regressors.n_optional:
            return []
        names = np.array(self.regressors.terms, object)
        return [
            f"{self.transition.omission(block)}: {listed(names[gone], 12)}."
            for block, gone in enumerate(self.specified & ~self.used)
            if gone.any()
        ]

    def aligned_to(self, reference: Self, state: State) -> Self:
        if (found := self.transition.aligned_to(reference.transition, state)) is None:
            return self
        transition, mixing = found
        used, blocks = (mixing != 0) @ self.used, np.tensordot(mixing, self.blocks, 1)
        offered = None if self.offered is None else (mixing != 0) @ self.offered
        return replace(
            self, coefficients=blocks[used], transition=transition, used=used, offered=offered
        )

    def instability(self) -> str | None:
        # An explosive regime is common and harmless if paths leave it, as in a limit cycle.
        slopes = np.abs(self.by_regime[self.regressors.lag_columns])
        if slopes.sum(axis=0).max() < 1:  # Every regime then shrinks every path.
            return None
        moduli = [
            abs(dominant_eigenvalue(self.regressors.lag_matrices(own)) or 0)
            for own in self.by_regime.transpose(1, 0, 2)
        ]
        if max(moduli) <= EXPLOSIVE:
            return None
        exog = not all(variable.is_own for variable in self.transition.variables)
        growth = min(moduli) if exog or self.n_regimes == 1 else self._growth_far_away()
        if growth <= EXPLOSIVE:
            return None
        return (
            "The fitted model is explosive far from the data: a path there can grow by "
            f"{100 * (growth - 1):.3g}% a period. Check long forecasts; if the data trend, take "
            "differences."
        )

    def _growth_far_away(self) -> float:
        """The fastest growth per period of the skeleton, from a few starts far from the data."""
        order, window, width = self.order, 30 + self.order, self.coefficients.shape[1]
        n_exog = max(self.exog_delays, default=-1) + 1
        angles = np.arange(order)[:, None] * np.linspace(0, np.pi, 4) + 0.5
        starts = np.cos(angles[:, :, None] + 2 * np.arange(width))
        course = Course(
            np.hstack([starts, -starts]),
            np.zeros((3 * window, 1, self.regressors.n_deterministic)),
            np.zeros((order + 3 * window, 1, n_exog)),
        )
        far = replace(self, transition=self.transition.seen_from_afar())
        sizes = np.abs(recurse(far, course, 8)).reshape(3, -1).max(axis=1)
        if not np.isfinite(sizes).all():
            return math.inf
        return float(sizes[2] / sizes[1]) ** (1 / window) if sizes[1] else 0.0
