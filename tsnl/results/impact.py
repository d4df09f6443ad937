"""The errors that an impulse stands for, and how uncertain they are."""

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.process.innovations import FEWEST_OWN_ERRORS, Innovations
from tsnl.regression.least_squares import full_rank_correlation
from tsnl.results.fit import Fit
from tsnl.results.resampling import batches, block_length


def impact_matrices(fit: Fit, kind: str, by_regime: bool) -> Floats:
    """(regime, response, impulse). One matrix serves all regimes, unless `by_regime`."""
    source = fit.estimation
    regimes = source.regimes if by_regime else None
    errors = Innovations.from_residuals(source.scaled_resid, regimes, fit.dynamics.n_regimes, False)
    for sigma in errors.sigmas if kind == "orthogonal" else ():
        full_rank_correlation(sigma, "An orthogonal response, unlike a generalized one,")
    return impacts_of(np.array(errors.sigmas), kind)


def impacts_of(sigmas: Floats, kind: str) -> Floats:
    """(..., response, impulse) for each of the covariances `sigmas`."""
    if kind == "unit":
        return np.broadcast_to(np.eye(sigmas.shape[-1]), sigmas.shape)
    if kind == "generalized":
        return np.asarray(sigmas / np.sqrt(own_impacts(sigmas)))
    return np.linalg.cholesky(sigmas).astype(np.float64)


def own_impacts(impacts: Floats) -> Floats:
    """(..., 1, impulse): the diagonals, by which columns are scaled."""
    return np.diagonal(impacts, axis1=-2, axis2=-1)[..., None, :]


def reweighted_impacts(
    fit: Fit, kind: str, by_regime: bool, count: int, rng: np.random.Generator
) -> Floats:
    """(draws, regime, response, impulse), from random weights on blocks of the residuals.

    Random signs leave a covariance as it is, and independent rows miss its slow swings.
    """
    impacts = impact_matrices(fit, kind, by_regime)
    if kind == "unit":
        return np.broadcast_to(impacts, (count, *impacts.shape))
    resid, nobs = fit.scaled_resid, fit.nobs
    blocks = nobs // block_length(nobs)
    weights, offsets = rng.exponential(size=(count, blocks)), rng.integers(nobs, size=(count, 1))
    sigmas = np.empty((count, *impacts.shape))
    for regime in range(len(impacts)):
        rows = np.flatnonzero(fit.regimes == regime)
        if len(impacts) == 1 or len(rows) < FEWEST_OWN_ERRORS:
            rows = np.arange(nobs)
        for part in batches(count, resid.size):
            own = np.take_along_axis(
                weights[part], (rows + offsets[part]) % nobs * blocks // nobs, 1
            )
            own /= own.sum(axis=1, keepdims=True)
            for column, series in enumerate(resid[rows].T):
                sigmas[part, regime, column] = own @ (resid[rows] * series[:, None])
    # Few blocks understate the spread and leave it uncertain, so give it the tails of Student's t.
    spread = np.sqrt((blocks + 1) / rng.chisquare(blocks - 1, count) * nobs / fit.freedom.min())
    return _moved(impacts_of(sigmas, kind), impacts, impacts, spread[:, None, None, None])


def unbiased_impacts(fit: Fit, kind: str, draws: Floats) -> tuple[Floats, Floats]:
    """The impact matrix of a linear fit without its bias, and the `draws` moved to stand about it.

    Each column of a Cholesky factor has a degree of freedom less than the one before.
    """
    impact = impact_matrices(fit, kind, False)[0]
    if kind == "unit":
        return impact, draws
    counted = fit.freedom if fit.labels.system else fit.nobs
    left = fit.freedom - (np.arange(len(impact)) if kind == "orthogonal" else 0)
    centre = impact * np.sqrt(counted / np.maximum(left - 1, 1))
    sizes = own_impacts(draws)
    usual = (draws / sizes).mean(axis=0) * np.exp(np.log(sizes).mean(axis=0))
    return centre, _moved(draws, usual, centre, 1.0)


def _moved(draws: Floats, start: Floats, end: Floats, spread: Floats | float) -> Floats:
    """`draws` about `start`, put about `end` and `spread` out. Sizes move in logs."""
    sizes, first, last = own_impacts(draws), own_impacts(start), own_impacts(end)
    shapes = end / last + spread * (draws / sizes - start / first)
    return np.asarray(shapes * last * (sizes / first) ** spread)
