"""Regimes on the sides of hyperplanes in several variables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.regimes.rows import estimable_blocks, standard_rows
from tsnl.regimes.transition import Transition
from tsnl.search.hyperplanes import shifted_design
from tsnl.series.regressors import Regressors, State

MAX_HYPERPLANES = 8


def optional_shifts(regressors: Regressors) -> Bools:
    """By priority, the terms that need not shift. A dummy can span the constant's shift too."""
    optional = regressors.optional[regressors.by_priority]
    optional[: regressors.has_constant] = optional.any()
    return optional


@dataclass(frozen=True, eq=False)
class Hyperplanes(Transition, saved_as="Hyperplanes"):
    """A base block, and a shift of it on the upper side of each hyperplane.

    A regime is numbered by its sides as binary digits, the first hyperplane's being the lowest.
    """

    hyperplanes: Floats  # A row for each: the weights of the variables, then the offset.
    # A row this little below a given hyperplane is on it, but for rounding. Estimates need none.
    tolerance: Floats | float = 0.0

    @property
    def prefixes(self) -> list[str]:
        return ["", *(f"h{plane + 1}." for plane in range(len(self.hyperplanes)))]

    @cached_property
    def regime_weights(self) -> Floats:
        count = len(self.hyperplanes)
        digits = np.arange(1 << count)[:, None] >> np.arange(count)
        return np.column_stack([np.ones(1 << count), digits % 2])

    @property
    def boundaries(self) -> Floats:
        return self.hyperplanes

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

    def seen_from_afar(self) -> Self:
        hyperplanes = self.hyperplanes * [*np.ones(len(self.variables)), 0]
        return replace(self, hyperplanes=hyperplanes, tolerance=0.0)

    def optional(self, regressors: Regressors) -> Bools:
        return optional_shifts(regressors)[np.argsort(regressors.by_priority)]

    def estimable(self, regressors: Regressors, state: State, specified: Bools) -> Bools:
        if not specified.all():
            weights, optional = self.weights(state), self.optional(regressors)
            return estimable_blocks(regressors, state, weights, specified, optional)
        order = regressors.by_priority
        rows = standard_rows(regressors, regressors.matrix(state))[:, order]
        kept = shifted_design(rows, self.sides(state), optional_shifts(regressors))[1]
        return kept[:, np.argsort(order)]

    def omission(self, block: int) -> str:
        return f"Left out of the shift at hyperplane {block}, since one side cannot estimate them"

    def aligned_to(self, reference: Self, state: State) -> tuple[Self, Floats] | None:
        """Order and face the hyperplanes so that they split the rows most alike."""
        from scipy.optimize import linear_sum_assignment

        alike = (self.variables, len(self.boundaries)) == (
            reference.variables,
            len(reference.boundaries),
        )
        if not (alike and self.searched and len(self.hyperplanes)):
            return None
        mine, theirs = (each.sides(state).astype(float) for each in (self, reference))
        likeness = (theirs - theirs.mean(axis=1, keepdims=True)) @ mine.T
        planes, order = linear_sum_assignment(np.abs(likeness), maximize=True)
        signs = np.where(likeness[planes, order] < 0, -1.0, 1.0)
        # Facing about moves a shift into the base, and leaves its opposite.
        mixing = np.zeros((len(order) + 1,) * 2)
        mixing[0, 0], mixing[0, order + 1], mixing[planes + 1, order + 1] = 1, signs < 0, signs
        return replace(self, hyperplanes=signs[:, None] * self.hyperplanes[order]), mixing
