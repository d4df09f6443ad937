"""What the residuals or the draws show that makes a bootstrap interval doubtful."""

from itertools import compress

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import listed
from tsnl.results.fit import Fit

_WINDOW = 10  # The earlier rows whose errors are set against each row's.
_LEVEL = 0.005
_STRETCHED = 10  # Times a usual draw's peak. Normal draws give about three.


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


def doubts_of_correction(estimate: Floats, ends: Floats, alphas: Floats, draws: int) -> list[str]:
    """A sentence if the bias correction moved a band of 90% or more clear of the `estimate`."""
    lower, upper = ends[:, alphas.argmin()]
    slack = 1e-6 * np.abs(estimate).max(axis=-3, keepdims=True)
    clear = np.count_nonzero((estimate < lower - slack) | (estimate > upper + slack))
    # With too few draws for its level, a band can miss the estimate by chance.
    if not clear or not 2 / (draws + 1) <= alphas.min() <= 0.1:
        return []
    return [
        f"{clear:,} of the {estimate.size:,} responses lie outside their own band, because the "
        "correction for bias is large. Report the band's center with it, and compare another "
        "method or fewer terms."
    ]


def doubts_of_tails(draws: Floats, ends: Floats) -> list[str]:
    """A sentence if a few of the `draws` of responses decide a band's `ends`."""
    usual = np.median(np.nan_to_num(np.abs(draws)).max(axis=-3), axis=0)
    peaks = np.nan_to_num(np.abs(ends)).max(axis=(0, 1, -3))
    stretch = np.divide(peaks, usual, out=np.zeros(peaks.shape), where=usual > 0).max()
    if stretch < _STRETCHED:
        return []
    return [
        f"Some draws are explosive, and stretch a band to {stretch:,.0f} times a usual draw's "
        "largest response. Use fewer steps; or, for a nonlinear model, fit with clip=True."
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
