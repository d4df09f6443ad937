"""The errors that an impulse stands for, and how uncertain they are."""

from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.process.innovations import FEWEST_OWN_ERRORS, Innovations
from tsnl.regression.least_squares import full_rank_correlation
from tsnl.results.fit import Fit
from tsnl.results.resampling import batches, block_length

# "orthogonal", "generalized" or "unit"; or the order of the series in a Cholesky factor.
Kind = str | tuple[int, ...]


class Impulses(NamedTuple):
    """The shocks that users can ask for, among the columns of an impact matrix."""

    kind: Kind
    columns: dict[str, int]  # By name.
    anchors: tuple[int, ...]  # The series that is each column's own.
    scheme: str  # What results call the kind.

    @classmethod
    def of_series(cls, names: tuple[str, ...], kind: str) -> "Impulses":
        """One for each series, under its name."""
        return cls(
            kind, {name: at for at, name in enumerate(names)}, tuple(range(len(names))), kind
        )


def is_orthogonal(kind: Kind) -> bool:
    """Whether the impact is a Cholesky factor."""
    return kind not in ("generalized", "unit")


def impact_matrices(fit: Fit, kind: Kind, by_regime: bool) -> Floats:
    """(regime, response, impulse). One matrix serves all regimes, unless `by_regime`."""
    source = fit.estimation
    regimes = source.regimes if by_regime else None
    errors = Innovations.from_residuals(source.scaled_resid, regimes, fit.dynamics.n_regimes, False)
    for sigma in errors.sigmas if is_orthogonal(kind) else ():
        full_rank_correlation(sigma, "An orthogonal response, unlike a generalized one,")
    return impacts_of(np.array(errors.sigmas), kind)


def impacts_of(sigmas: Floats, kind: Kind) -> Floats:
    """(..., response, impulse) for each of the covariances `sigmas`."""
    if kind == "unit":
        return np.broadcast_to(np.eye(sigmas.shape[-1]), sigmas.shape)
    if kind == "generalized":
        return np.asarray(sigmas / np.sqrt(own_impacts(sigmas)))
    if isinstance(kind, tuple):  # Each shock stays in the column of its own series.
        back = np.argsort(kind)
        return impacts_of(sigmas[..., kind, :][..., kind], "orthogonal")[..., back, :][..., back]
    return np.linalg.cholesky(sigmas).astype(np.float64)


def other_shocks(impacts: Floats, kind: Kind, column: int) -> Floats:
    """(regime, series, series): what takes errors to their part that is not shock `column`'s.

    A response sets one shock. In a nonlinear system the others must go on varying, since their
    variance moves the expected path too.
    """
    identity = np.eye(impacts.shape[-1])
    readers = identity / own_impacts(impacts) if kind == "generalized" else np.linalg.inv(impacts)
    kept = identity - impacts[:, :, [column]] @ readers[:, [column]]
    return np.asarray(kept * (len(identity) > 1))


def own_impacts(impacts: Floats) -> Floats:
    """(..., 1, impulse): the diagonals, by which columns are scaled."""
    return np.diagonal(impacts, axis1=-2, axis2=-1)[..., None, :]


class BlockWeights:
    """Random weights on blocks of a fit's rows, for each of `count` draws."""

    def __init__(self, fit: Fit, count: int, rng: np.random.Generator) -> None:
        self._nobs, blocks = fit.nobs, fit.nobs // block_length(fit.nobs)
        self._weights = rng.exponential(size=(count, blocks))
        self._offsets = rng.integers(fit.nobs, size=(count, 1))
        # Few blocks understate the spread and leave it uncertain, so it gets Student's tails.
        squared = (blocks + 1) / rng.chisquare(blocks - 1, count) * fit.nobs / fit.freedom.min()
        self.spread: Floats = np.sqrt(squared)

    def moments(self, values: Floats, rows: Ints) -> Floats:
        """(draws, columns, columns): the mean cross products of those `rows` of `values`."""
        (count, blocks), chosen, nobs = self._weights.shape, values[rows], self._nobs
        moments = np.empty((count, values.shape[1], values.shape[1]))
        for part in batches(count, values.size):
            places = (rows + self._offsets[part]) % nobs * blocks // nobs
            own = np.take_along_axis(self._weights[part], places, 1)
            own /= own.sum(axis=1, keepdims=True)
            for column, series in enumerate(chosen.T):
                moments[part, column] = own @ (chosen * series[:, None])
        return moments


def reweighted_impacts(
    fit: Fit, kind: Kind, by_regime: bool, count: int, rng: np.random.Generator
) -> Floats:
    """(draws, regime, response, impulse), from random weights on blocks of the residuals.

    Random signs leave a covariance as it is, and independent rows miss its slow swings.
    """
    impacts = impact_matrices(fit, kind, by_regime)
    if kind == "unit":
        return np.broadcast_to(impacts, (count, *impacts.shape))
    weights, sigmas = BlockWeights(fit, count, rng), np.empty((count, *impacts.shape))
    for regime in range(len(impacts)):
        rows = np.flatnonzero(fit.regimes == regime)
        if len(impacts) == 1 or len(rows) < FEWEST_OWN_ERRORS:
            rows = np.arange(fit.nobs)
        sigmas[:, regime] = weights.moments(fit.scaled_resid, rows)
    return moved(impacts_of(sigmas, kind), impacts, impacts, weights.spread[:, None, None, None])


def unbiased_impacts(fit: Fit, kind: Kind, draws: Floats) -> tuple[Floats, Floats]:
    """The impact matrix of a linear fit without its bias, and the `draws` moved to stand about it.

    Each column of a Cholesky factor has a degree of freedom less than the one before.
    """
    impact = impact_matrices(fit, kind, False)[0]
    if kind == "unit":
        return impact, draws
    counted = fit.freedom if fit.labels.system else fit.nobs
    places = np.argsort(kind) if isinstance(kind, tuple) else np.arange(len(impact))
    left = fit.freedom - places * is_orthogonal(kind)
    centre = impact * np.sqrt(counted / np.maximum(left - 1, 1))
    sizes = own_impacts(draws)
    usual = (draws / sizes).mean(axis=0) * np.exp(np.log(sizes).mean(axis=0))
    return centre, moved(draws, usual, centre, 1.0)


def moved(draws: Floats, start: Floats, end: Floats, spread: Floats | float) -> Floats:
    """`draws` about `start`, put about `end` and `spread` out. Sizes move in logs."""
    sizes, first, last = own_impacts(draws), own_impacts(start), own_impacts(end)
    shapes = end / last + spread * (draws / sizes - start / first)
    return np.asarray(shapes * last * (sizes / first) ** spread)
