"""What the residuals show that makes a bootstrap interval cover too little."""

from itertools import compress

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import listed
from tsnl.results.fit import Fit

_WINDOW = 10  # The earlier rows whose errors are set against each row's.
_LEVEL = 0.005


def doubts_of_independence(source: Fit) -> list[str]:
    """A sentence if the errors, net of any weights or volatility, are not alike in all rows."""
    if not (names := changing_series(source, source.innovation_resid)):
        return []
    return [
        f"The errors' variance changes over time in {names}, which method='residual' does not "
        "allow for. Use method='wild' or 'block'."
    ]


def doubts_of_impact(source: Fit) -> list[str]:
    """A sentence if the sample may tell little of the errors' usual standard deviation."""
    if not (names := changing_series(source, source.resid)):
        return []
    return [
        f"Volatility clusters in {names}, so bands for a shock of one standard deviation can cover "
        "too little in the first steps, by any method. Give the shock a size with impact."
    ]


def changing_series(source: Fit, resid: Floats) -> str:
    """The series in which the size of an error follows that of those before it."""
    from scipy.special import ndtri

    sizes = np.abs(resid)
    if len(sizes) < 4 * _WINDOW:
        return ""
    totals = sizes.cumsum(axis=0)
    before = totals[_WINDOW:-1] - totals[: -_WINDOW - 1]
    before, after = (part - part.mean(axis=0) for part in (before, sizes[_WINDOW + 1 :]))
    spreads = np.sqrt((before**2).mean(axis=0)) * np.linalg.norm(after, axis=0)
    changing = (before * after).sum(axis=0) > -ndtri(_LEVEL / sizes.shape[1]) * spreads
    return listed(compress(source.sample.names, changing), 4)
