"""An autoregression whose coefficients shift across hyperplanes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.core.regressors import State
from tsnl.linearity.regimes import PiecewiseDynamics
from tsnl.search.compiled import Bools, Floats, Ints

MAX_HYPERPLANES = 8


@dataclass(frozen=True, eq=False)
class HyperplaneDynamics(PiecewiseDynamics):
    """Base coefficients, and a shift of them on the upper side of each hyperplane.

    A regime is numbered by its sides as binary digits, the first hyperplane's being the lowest.
    """

    hyperplanes: Floats  # A row for each: the weights of the variables, then the offset.
    # A row this little below a given hyperplane is on it, but for rounding. Estimates need none.
    tolerance: Floats | float = 0.0

    @cached_property
    def terms(self) -> tuple[str, ...]:
        prefixes = ["", *(f"h{plane + 1}." for plane in range(len(self.hyperplanes)))]
        return tuple(prefix + term for prefix in prefixes for term in self.regressors.terms)

    @property
    def blocks(self) -> Floats:
        """The base coefficients in the first row, and each hyperplane's shift in the others."""
        return self.coefficients.reshape(len(self.hyperplanes) + 1, -1)

    @property
    def regime_sides(self) -> Bools:
        """(regimes, hyperplanes): whether the regime is on the upper side."""
        digits = np.arange(self.n_regimes)[:, None] >> np.arange(len(self.hyperplanes))
        return np.asarray(digits % 2 == 1)

    @cached_property
    def by_regime(self) -> Floats:
        return np.asarray(self.blocks[0] + self.regime_sides @ self.blocks[1:]).T

    @property
    def n_regimes(self) -> int:
        return 1 << len(self.hyperplanes)

    @property
    def n_searched(self) -> int:
        return len(self.hyperplanes) * len(self.variables) * self.searched

    def heights(self, state: State) -> Floats:
        """(hyperplanes, rows): w'x, summed in one order, so that a row always rounds alike."""
        heights = np.zeros((len(self.hyperplanes), len(state.endog)))
        for position, variable in enumerate(self.variables):
            heights += self.hyperplanes[:, position, None] * variable.values(state)
        return heights

    def sides(self, state: State) -> Bools:
        """(hyperplanes, rows): whether the row is on the upper side, or on the hyperplane."""
        return self.heights(state) >= (self.hyperplanes[:, -1] - self.tolerance)[:, None]

    def regime(self, state: State) -> Ints:
        return np.asarray((1 << np.arange(len(self.hyperplanes))) @ self.sides(state))

    def design(self, state: State) -> Floats:
        base = self.regressors.matrix(state)
        return np.hstack([base, *(base * side[:, None] for side in self.sides(state))])

    def seen_from_afar(self) -> Self:
        hyperplanes = self.hyperplanes * [*np.ones(len(self.variables)), 0]
        return replace(self, hyperplanes=hyperplanes, tolerance=0.0)

    def relabelled(self, order: Ints, flipped: Bools) -> Self:
        """The same model with its hyperplanes in `order`, and those `flipped` facing about."""
        signs, shifts = np.where(flipped, -1.0, 1.0)[:, None], self.blocks[1:][order]
        blocks = np.vstack([self.blocks[0] + shifts[flipped].sum(axis=0), signs * shifts])
        hyperplanes = signs * self.hyperplanes[order]
        return replace(self, coefficients=blocks.reshape(-1, 1), hyperplanes=hyperplanes)
