"""An autoregression whose coefficients shift across hyperplanes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import listed
from tsnl.regimes.thresholds import PiecewiseDynamics, standard_rows
from tsnl.search.hyperplanes import shifted_design
from tsnl.series.regressors import Regressors, State

MAX_HYPERPLANES = 8


def optional_shifts(regressors: Regressors) -> Bools:
    """By priority, the terms that need not shift. A dummy can span the constant's shift too."""
    optional = regressors.optional[regressors.by_priority]
    optional[: regressors.has_constant] = optional.any()
    return optional


@dataclass(frozen=True, eq=False)
class HyperplaneDynamics(PiecewiseDynamics):
    """Base coefficients, and a shift of them on the upper side of each hyperplane.

    A regime is numbered by its sides as binary digits, the first hyperplane's being the lowest.
    """

    hyperplanes: Floats  # A row for each: the weights of the variables, then the offset.
    # A row this little below a given hyperplane is on it, but for rounding. Estimates need none.
    tolerance: Floats | float = 0.0
    omitted: tuple[tuple[int, int], ...] = ()  # (hyperplane, regressor) with no shift

    @cached_property
    def used(self) -> Bools:
        """Laid out as `blocks`: whether there is a coefficient."""
        used = np.ones((len(self.hyperplanes) + 1, len(self.regressors.terms)), np.bool_)
        for plane, term in self.omitted:
            used[plane + 1, term] = False
        return used

    @cached_property
    def terms(self) -> tuple[str, ...]:
        prefixes = ["", *(f"h{plane + 1}." for plane in range(len(self.hyperplanes)))]
        names = self.regressors.terms
        return tuple(prefixes[block] + names[term] for block, term in np.argwhere(self.used))

    @property
    def blocks(self) -> Floats:
        """The base coefficients in the first row, and each hyperplane's shift in the others."""
        blocks = np.zeros(self.used.shape)
        blocks[self.used] = self.coefficients[:, 0]
        return blocks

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
        design = np.hstack([base, *(base * side[:, None] for side in self.sides(state))])
        return design[:, self.used.ravel()] if self.omitted else design

    def estimable_in(self, state: State) -> Self:
        regressors, order = self.regressors, self.regressors.by_priority
        if not regressors.optional.any():
            return self
        rows = standard_rows(regressors, regressors.matrix(state))[:, order]
        kept = shifted_design(rows, self.sides(state), optional_shifts(regressors))[1]
        return self._with(np.zeros(kept.shape), kept[:, np.argsort(order)], self.hyperplanes)

    def omissions(self) -> list[str]:
        names = np.array(self.regressors.terms, object)
        return [
            f"Left out of the shift at hyperplane {plane}, since one side cannot estimate them: "
            f"{listed(names[~used], 12)}."
            for plane, used in enumerate(self.used)
            if not used.all()
        ]

    def seen_from_afar(self) -> Self:
        hyperplanes = self.hyperplanes * [*np.ones(len(self.variables)), 0]
        return replace(self, hyperplanes=hyperplanes, tolerance=0.0)

    def relabelled(self, order: Ints, flipped: Bools) -> Self:
        """The same model with its hyperplanes in `order`, and those `flipped` facing about."""
        signs, shifts = np.where(flipped, -1.0, 1.0)[:, None], self.blocks[1:][order]
        blocks = np.vstack([self.blocks[0] + shifts[flipped].sum(axis=0), signs * shifts])
        return self._with(blocks, self.used[[0, *(order + 1)]], signs * self.hyperplanes[order])

    def _with(self, blocks: Floats, used: Bools, hyperplanes: Floats) -> Self:
        omitted = tuple((plane, term) for plane, term in np.argwhere(~used[1:]).tolist())
        return replace(
            self, coefficients=blocks[used][:, None], hyperplanes=hyperplanes, omitted=omitted
        )
