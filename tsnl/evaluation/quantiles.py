"""A distribution that is known by a few quantiles.

Between and beyond them it is linear on the normal scale, which is exact for a normal distribution.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats


class Quantiles(NamedTuple):
    """Rising `values` by (..., probability), at two or more rising `probabilities`."""

    values: Floats
    probabilities: Floats

    def at(self, probabilities: Floats) -> Floats:
        """The quantiles at other probabilities."""
        return self.values @ interpolation(self.probabilities, probabilities)

    def scores(self, actual: Floats) -> tuple[Floats, Floats]:
        """The CRPS and the PIT of each outcome, in closed form."""
        from scipy.special import ndtr, ndtri

        knots = ndtri(self.probabilities)
        edges = np.r_[-40, knots[1:-1], 40]  # The normal distribution has no mass further out.
        crps, pit = np.zeros((2, *actual.shape))
        for piece, (low, high) in enumerate(pairwise(edges)):
            first, second = self.values[..., piece], self.values[..., piece + 1]
            slope = (second - first) / (knots[piece + 1] - knots[piece])
            # On this piece the quantile less the outcome is gap + slope z, which is 0 at `cut`.
            gap = first - slope * knots[piece] - actual
            with np.errstate(divide="ignore", invalid="ignore"):
                cut = np.clip(-gap / slope, low, high)
            tied = (slope == 0) & (gap == 0)
            cut = np.where(tied, ndtri((ndtr(low) + ndtr(high)) / 2), cut)
            above = gap * (ndtr(high) - ndtr(cut)) - slope * (_density(high) - _density(cut))
            weighted = gap * (ndtr(high) ** 2 - ndtr(low) ** 2) / 2
            crps += 2 * (above - weighted - slope * (_moment(high) - _moment(low)))
            pit += ndtr(cut) - ndtr(low)
        return crps, pit


def midpoints(count: int) -> Floats:
    """The probabilities of `count` values that each stand for an equal share."""
    return (np.arange(count) + 0.5) / count


def interpolation(known: Floats, wanted: Floats) -> Floats:
    """(known, wanted): the weights that lead from quantiles at some probabilities to others."""
    from scipy.interpolate import make_interp_spline
    from scipy.special import ndtri

    places, first = np.unique(np.round(ndtri(known), 9), return_index=True)
    line = make_interp_spline(places, np.eye(len(known))[first], k=1)
    return np.asarray(line(np.round(ndtri(wanted), 9)).T)


def _density(z: Floats) -> Floats:
    return np.asarray(np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))


def _moment(z: Floats) -> Floats:
    """The integral of z Phi(z) phi(z)."""
    from scipy.special import ndtr

    return np.asarray(ndtr(np.sqrt(2) * z) / (2 * np.sqrt(np.pi)) - _density(z) * ndtr(z))
