"""The share of each impulse in the variance of a system's forecast errors."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import OptionError
from tsnl.results.fit import Fit
from tsnl.results.impact import own_impacts
from tsnl.results.impulse import design_experiment
from tsnl.results.linear_draws import Propagate, propagator


@dataclass(frozen=True)
class Decomposition:
    """Shares by (horizon, response, impulse), for 1 to `steps` ahead. It is a `Measure`."""

    steps: int
    kind: str
    normalize: bool
    seed: int
    by_regime: bool
    cells: int

    in_deviations: ClassVar[bool] = False

    def of(self, fit: Fit, impacts: Floats) -> Floats:
        """Without a closed form, Lanne and Nyberg's (2016), averaged over histories and signs."""
        if (form := fit.dynamics.linear_form()) is not None:
            return np.asarray(self.of_linear(propagator(form), impacts[:1])[0])
        if not self.normalize:
            raise OptionError("A nonlinear system's shares always sum to one. Leave out normalize.")
        experiment = design_experiment(
            fit, self.steps - 1, self.kind, [-1, 1], "history", None, 50, self.seed
        )
        parts = (experiment.of(fit, impacts) ** 2).cumsum(axis=2)
        return np.asarray((parts / parts.sum(axis=4, keepdims=True)).mean(axis=(0, 1)))

    def of_linear(self, propagate: Propagate, impacts: Floats) -> Floats:
        squares = self.squares(propagate, impacts)
        return np.asarray(squares[..., :-1] / squares[..., -1:])

    def squares(self, propagate: Propagate, impacts: Floats) -> Floats:
        """Each impulse's part in the variance, and last the total that shares are taken of."""
        responses = propagate(impacts, self.steps)
        parts = whole = responses**2
        if not self.normalize and self.kind == "generalized":
            # A generalized impact times its own standard deviation is a column of the covariance.
            deviations = np.eye(impacts.shape[1]) * own_impacts(impacts)
            whole = responses * propagate(deviations, self.steps)
        return np.concatenate([parts, whole.sum(axis=3, keepdims=True)], axis=3).cumsum(axis=1)
