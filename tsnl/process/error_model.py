"""What a model assumes of its errors: their scale in each row, and their likelihood."""

import math
from dataclasses import dataclass, field
from itertools import accumulate
from typing import ClassVar

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.serialization import Saved
from tsnl.regression.least_squares import log_determinant


@dataclass(frozen=True, eq=False)
class ErrorModel(Saved, saved_as="ErrorModel"):
    """Errors of one covariance, or of one for each regime.

    A model of volatility is a subclass with `start` and `advance`. Each error is then its scale
    times an innovation, and the rest applies to the innovations.
    """

    by_regime: bool = field(default=False, kw_only=True)

    name: ClassVar[str] = "constant"

    @property
    def start(self) -> Floats | None:
        """(parts, series): the volatility before the first row, whose first part is the scale."""
        return None

    def advance(self, volatility: Floats, errors: Floats) -> Floats:
        """(paths, parts, series): the volatility after one more row of `errors` on each path."""
        return volatility

    def filter(self, resid: Floats) -> Floats | None:
        """(rows + 1, parts, series): the volatility before each row, and after the last."""
        if (start := self.start) is None:
            return None
        states = accumulate(resid[:, None], self.advance, initial=start[None])
        return np.concatenate(list(states))

    def draws(self, innovations: Floats) -> Floats:
        """What paths resample, given the `innovations` of the estimation."""
        return innovations

    def n_params(self, width: int, n_regimes: int) -> int:
        """The parameters that it adds to a model of `width` series."""
        return width * (width + 1) // 2 * (n_regimes if self.by_regime else 1)

    def table(self) -> dict[str, Floats]:
        """Each series' estimated parameters, for the summary."""
        return {}

    def loglikelihood(self, resid: Floats, regimes: Ints, scales: Floats | None) -> float:
        """The Gaussian log likelihood, at the covariances that make it greatest."""
        if scales is not None:
            return self.loglikelihood(resid / scales, regimes, None) - float(np.log(scales).sum())
        if not self.by_regime:
            return _gaussian(resid)
        return sum(_gaussian(resid[regimes == regime]) for regime in np.unique(regimes))


def _gaussian(resid: Floats) -> float:
    nobs, width = resid.shape
    fit = log_determinant(resid.T @ resid / max(nobs, 1), "The likelihood")
    return float(-nobs / 2 * (width * (math.log(2 * math.pi) + 1) + fit))
