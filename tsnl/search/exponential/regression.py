"""Least squares given gamma, with the linear autoregression projected out once."""

from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.search.exponential.conditions import all_hold

# Below this gamma exp() is close to 1, and its columns to the lags. expm1() spans the same space.
_SMALL_GAMMA = 0.1
# A column counts as collinear when the others leave less than this share of its sum of squares.
# QR keeps twice the digits that cross products do.
_COLLINEAR = 1e-11
_COLLINEAR_IN_QR = 1e-20
# A lag that equals the centre is known only to rounding, which weights must not single out.
_NOISE = 1e-16
# Weights stop at exp(-300), short of the slow subnormal numbers; a column of such weights is void.
_LEAST_EXPONENT = -300.0
_VOID = 1e-200
_GAMMAS_IN_BLOCK = 64
_ROWS_IN_BLOCK = 1024
_CELLS_IN_BLOCK = 2**21


@dataclass(frozen=True)
class Coefficients:
    """Coefficients for one gamma: those of the other regressors, then phi, then pi."""

    coefs: Floats
    resid: Floats
    ssr: float
    factor: Floats  # R in the design's QR form.


class ExponentialRegression:
    """``target = other @ b + sum_j (phi_j + pi_j exp(-gamma_j squares)) lagged_j + error``.

    A gamma is admissible if its design has full rank and its coefficients meet `conditions`.
    The first `unscored` rows take part in the regression, but not in its sum of squares.
    """

    def __init__(
        self,
        target: Floats,
        other: Floats,
        lagged: Floats,
        squares: Floats,
        lags: tuple[int, ...],
        conditions: tuple[str, ...] = (),
        unscored: int = 0,
    ) -> None:
        self.target, self.other, self.lagged, self.squares = target, other, lagged, squares
        self.lags, self.conditions, self.unscored = lags, conditions, unscored
        self._basis, self._triangle = np.linalg.qr(np.hstack([other, lagged]))
        self._explained = self._basis.T @ target
        self._resid = target - self._basis @ self._explained
        # Under one gamma any basis of the lags will do, and an orthogonal one keeps most digits.
        self._lag_basis, self._lag_triangle = np.linalg.qr(lagged)
        self.linear_ssr = float(self._resid[unscored:] @ self._resid[unscored:])

    def solve(self, gamma: Floats) -> Coefficients | None:
        """The fit by QR for one gamma, or one for each lag; None if the design is singular."""
        gamma = gamma * np.ones(len(self.lags))
        small = gamma < _SMALL_GAMMA
        exponents = np.maximum(-np.outer(self.squares, gamma), _LEAST_EXPONENT)
        weights = np.exp(exponents)
        weights[:, small] = np.expm1(exponents[:, small])
        columns = weights * self.lagged
        overlap = self._basis.T @ columns
        basis, triangle = np.linalg.qr(columns - self._basis @ overlap)
        pivots = np.diag(triangle)
        floor = _COLLINEAR_IN_QR * (columns**2).sum(axis=0) + _NOISE * (weights**2).sum(axis=0)
        if not np.all(pivots**2 > np.maximum(floor, _VOID)):
            return None
        gained, size = basis.T @ self._resid, len(self._explained)
        factor = np.zeros((size + len(gamma), size + len(gamma)))
        factor[:size, :size], factor[size:, size:] = self._triangle, triangle
        factor[:size, size:] = overlap + small * self._triangle[:, -len(gamma) :]
        coefs = np.linalg.solve(factor, np.concatenate([self._explained, gained]))
        resid = self._resid - basis @ gained
        scored = resid[self.unscored :]
        return Coefficients(coefs, resid, float(scored @ scored), factor)

    def admits(self, coefs: Floats) -> bool:
        """Whether one vector of coefficients meets the conditions."""
        return not self.conditions or bool(all_hold(self.conditions, coefs[None], self.lags)[0])

    def ssr(self, gamma: Floats) -> float:
        """The sum of squares from `solve`; infinite if `gamma` is not admissible."""
        solution = self.solve(gamma)
        return solution.ssr if solution and self.admits(solution.coefs) else np.inf

    def profile(self, gammas: Floats) -> Floats:
        """As `ssr`, for each of many values of a common gamma, from cross products."""
        ssr = np.empty(len(gammas))
        block = max(1, _CELLS_IN_BLOCK // (len(self.lags) * (len(self._explained) + 1)))
        for start in range(0, len(gammas), block):
            ssr[start : start + block] = self._profile_block(gammas[start : start + block])
        return ssr

    def _profile_block(self, gammas: Floats) -> Floats:
        gram, products, masses = self._cross_products(gammas)
        overlap, moments = products[:, :-1], products[:, -1]
        floor = np.maximum(_COLLINEAR * np.einsum("gjj->gj", gram), _VOID)
        floor += _NOISE * masses[:, None] / len(self.target)
        slopes = _solve_each(gram - overlap.transpose(0, 2, 1) @ overlap, moments, floor)
        ssr: Floats = self._resid @ self._resid - (slopes * moments).sum(axis=1)
        absorbed = np.einsum("gaj,gj->ga", overlap, slopes)
        if self.unscored:
            head = slice(self.unscored)
            added = _weights(gammas, self.squares[head]) * (slopes @ self._lag_basis[head].T)
            ssr -= ((self._resid[head] - added + absorbed @ self._basis[head].T) ** 2).sum(axis=1)
        admissible = np.isfinite(ssr)
        if self.conditions:
            pi = slopes @ np.linalg.inv(self._lag_triangle).T
            linear = (self._explained - absorbed) @ np.linalg.inv(self._triangle).T
            linear[:, -len(self.lags) :] -= (gammas < _SMALL_GAMMA)[:, None] * pi
            with np.errstate(all="ignore"):
                admissible &= all_hold(self.conditions, np.hstack([linear, pi]), self.lags)
        return np.where(admissible, np.maximum(ssr, 0), np.inf)

    def _cross_products(self, gammas: Floats) -> tuple[Floats, Floats, Floats]:
        """For each gamma: W'W and [basis, resid]'W for the weighted lags W; the squared weights."""
        count, width = len(self.lags), len(self._explained) + 1
        gram, masses = np.zeros((len(gammas), count * count)), np.zeros(len(gammas))
        products = np.zeros((len(gammas), width * count))
        height = max(1, min(_ROWS_IN_BLOCK, _CELLS_IN_BLOCK // (width * count)))
        for top in range(0, len(self.target), height):
            rows = slice(top, top + height)
            lags = self._lag_basis[rows]
            partners = np.column_stack([self._basis[rows], self._resid[rows]])
            lag_pairs = (lags[:, :, None] * lags[:, None, :]).reshape(len(lags), -1)
            mixed_pairs = (partners[:, :, None] * lags[:, None, :]).reshape(len(lags), -1)
            for start in range(0, len(gammas), _GAMMAS_IN_BLOCK):
                some = slice(start, start + _GAMMAS_IN_BLOCK)
                weights = _weights(gammas[some], self.squares[rows])
                products[some] += weights @ mixed_pairs
                gram[some] += np.square(weights, out=weights) @ lag_pairs
                masses[some] += weights.sum(axis=1)
        return gram.reshape(-1, count, count), products.reshape(-1, width, count), masses


def _weights(gammas: Floats, squares: Floats) -> Floats:
    """exp(-gamma * squares) in a row for each gamma, less 1 where gamma is small."""
    exponents = np.outer(-gammas, squares)
    if -gammas.max() * squares.max() < _LEAST_EXPONENT:
        np.maximum(exponents, _LEAST_EXPONENT, out=exponents)
    small = gammas < _SMALL_GAMMA
    if small.all():
        return np.expm1(exponents, out=exponents)
    near_zero = np.expm1(exponents[small])
    np.exp(exponents, out=exponents)
    exponents[small] = near_zero
    return exponents


def _solve_each(matrices: Floats, vectors: Floats, floor: Floats) -> Floats:
    """Solve positive definite systems, giving NaN for those with a pivot under `floor`.

    LAPACK would stop the whole batch at one singular system, and pass a nearly singular one.
    """
    work = np.concatenate([matrices, vectors[:, :, None]], axis=2)
    for j in range(vectors.shape[1]):
        pivot = np.where(work[:, j, j] > floor[:, j], work[:, j, j], np.nan)
        row = work[:, j, j:] / pivot[:, None]
        work[:, :, j:] -= work[:, :, j, None] * row[:, None, :]
        work[:, j, j:] = row
    return work[:, :, -1]
