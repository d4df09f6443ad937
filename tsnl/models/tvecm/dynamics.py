"""The dynamics of a threshold VECM."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.cointegration.terms import CorrectionTerms
from tsnl.process.recursion import Course, recurse
from tsnl.process.stability import dominant_eigenvalue
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.thresholds import Thresholds
from tsnl.series.regressors import State

_WINDOW = 200
_GROWTH = 1.01  # From one such window to the next.


@dataclass(frozen=True, eq=False)
class ThresholdCorrection(RegimeDynamics[Thresholds], saved_as="ThresholdCorrection"):
    """The coefficients explain the differences, and the mean is in levels."""

    regressors: CorrectionTerms

    @classmethod
    def of(cls, changes: RegimeDynamics[Thresholds]) -> Self:
        """From the regression of the differences."""
        return cls(*(getattr(changes, part.name) for part in fields(changes)))

    @property
    def changes(self) -> RegimeDynamics[Thresholds]:
        """The regression of the differences."""
        return RegimeDynamics(*(getattr(self, part.name) for part in fields(self)))

    @property
    def n_searched(self) -> int:
        return len(self.transition.thresholds) * self.transition.searched

    def mean(self, state: State) -> Floats:
        return np.asarray(state.endog[:, 0] + super().mean(state))

    def instability(self) -> str | None:
        """Whether the relation, from far out on either side, moves ever further away."""
        terms, n_exog = self.regressors, max(self.exog_delays, default=-1) + 1
        outer = (terms.stationary_form(self.by_regime[:, regime]) for regime in (0, -1))
        if all(dominant_eigenvalue(matrices) is None for matrices in outer):
            return None
        start = np.linalg.pinv(terms.beta) * [[1], [-1]]
        course = Course(
            np.tile(start, (self.order, 1, 1)),
            np.zeros((2 * _WINDOW, 1, terms.n_deterministic)),
            np.zeros((self.order + 2 * _WINDOW, 1, n_exog)),
        )
        far = replace(
            self, regressors=replace(terms, period=0), transition=self.transition.seen_from_afar()
        )
        with np.errstate(all="ignore"):
            sizes = np.abs(recurse(far, course, 2) @ terms.beta).reshape(2, -1).max(axis=1)
        if sizes[1] <= max(_GROWTH * sizes[0], 1):
            return None
        return (
            "The fitted model is explosive far from the data: there the relation is pushed further "
            "out, and not pulled back. Check long forecasts, and test for cointegration."
        )
