"""What the residuals show that makes a bootstrap interval cover too little."""

from itertools import compress

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.errors import listed
from tsnl.results.fit import Fit

_WINDOW = 10  # The earlier rows whose errors are set against each row's.
_LEVEL = 0.005
_MOST_KURTOSIS = 8


def changing_variance(source: Fit) -> list[str]:
    """A sentence if the size of the errors follows that of those before them."""
    from scipy.special import ndtri

    sizes = np.abs(source.innovation_resid)
    if len(sizes) < 4 * _WINDOW:
        return []
    totals = sizes.cumsum(axis=0)
    before = totals[_WINDOW:-1] - totals[: -_WINDOW - 1]
    before, after = (part - part.mean(axis=0) for part in (before, sizes[_WINDOW + 1 :]))
    spreads = np.sqrt((before**2).mean(axis=0) * (after**2).sum(axis=0))
    changing = (before * after).sum(axis=0) > -ndtri(_LEVEL / sizes.shape[1]) * spreads
    if not changing.any():
        return []
    return [
        f"The errors' variance changes over time in {_named(source, changing)}, which "
        "method='residual' does not allow for. Use method='wild' or 'block'."
    ]


def heavy_tails(source: Fit) -> list[str]:
    """A sentence if a few errors decide the size of a standard deviation."""
    squares = source.resid**2
    heavy = (squares**2).mean(axis=0) > _MOST_KURTOSIS * squares.mean(axis=0) ** 2
    if not heavy.any():
        return []
    return [
        f"The errors of {_named(source, heavy)} have a kurtosis above {_MOST_KURTOSIS}, so bands "
        "for a shock of one standard deviation cover too little at impact. Give the shock a size "
        "with impact=."
    ]


def _named(source: Fit, marked: Bools) -> str:
    return listed(compress(source.sample.names, marked), 4)
