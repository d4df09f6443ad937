"""The distribution of a combination, from the quantiles that a backtest keeps of its members."""

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.evaluation.predictions import Density
from tsnl.evaluation.quantiles import interpolation, midpoints

GRID = 24  # Even, so that it does not repeat the median.
_POINTS = 500  # That stand for each member.
_CELLS_AT_ONCE = 4_000_000


def mixture(quantiles: Floats, probabilities: Floats, shares: Floats, actual: Floats) -> Density:
    """The scores of members with (member, ..., probability) `quantiles`, mixed in these `shares`.

    Between its quantiles a member is linear on the normal scale, which is exact for a normal one.
    """
    if not len(probabilities):
        return Density(quantiles[0], actual * np.nan, actual * np.nan)
    cells = quantiles.reshape(len(quantiles), actual.size, -1)
    shares = np.broadcast_to(shares, quantiles.shape[:-1]).reshape(len(cells), -1)
    weights = interpolation(probabilities, midpoints(_POINTS))
    size = max(_CELLS_AT_ONCE // (len(cells) * _POINTS), 1)
    parts = [
        _score(cells[:, part] @ weights, shares[:, part], actual.ravel()[part], probabilities)
        for part in (slice(start, start + size) for start in range(0, actual.size, size))
    ]
    ends, crps, pit = map(np.concatenate, zip(*parts, strict=True))
    return Density(
        ends.reshape(quantiles.shape[1:]), crps.reshape(actual.shape), pit.reshape(actual.shape)
    )


def _score(points: Floats, shares: Floats, actual: Floats, probabilities: Floats) -> Density:
    values = np.concatenate(list(points), axis=1)
    order = values.argsort(axis=1)
    masses = np.take_along_axis(np.repeat(shares.T, _POINTS, axis=1) / _POINTS, order, axis=1)
    values = np.take_along_axis(values, order, axis=1)
    levels, errors = masses.cumsum(axis=1) - masses / 2, actual[:, None] - values
    crps = 2 * (masses * errors * (levels - (errors < 0))).sum(axis=1)
    pit = (masses * (1 + np.sign(errors)) / 2).sum(axis=1)
    quantiles = np.array(
        [np.interp(probabilities, *pair) for pair in zip(levels, values, strict=True)]
    )
    quantiles[np.isnan(crps)] = np.nan
    return Density(quantiles, crps, pit)
