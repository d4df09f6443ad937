"""The greatest statistics over thresholds, in tests of how a series or a relation adjusts.

Rows are sorted by the threshold variable, so running sums give each threshold's statistic.
"""

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.compiled import kernel
from tsnl.search.ties import ROUNDING

_SPANNED = 1e-10  # The share of its variance that a column must have of its own.


@kernel
def _eliminate(work: Floats, count: int, floors: Floats) -> None:
    """Sweep the first `count` columns out of the lower triangle `work`, but for spanned ones."""
    size = len(work)
    for j in range(count):
        if work[j, j] > _SPANNED * floors[j]:
            for i in range(j + 1, size):
                ratio = work[i, j] / work[j, j]
                for column in range(j + 1, i + 1):
                    work[i, column] -= ratio * work[column, j]
        else:
            work[j:, j] = 0


@kernel
def score_statistics(basis: Floats, resid: Floats, switching: int, allowed: Bools) -> Floats:
    """By cut, the robust score statistic for a break in the first `switching` columns of `basis`.

    `basis` is orthonormal, and `resid` is orthogonal to it. A cut that is not `allowed` has 0.
    """
    (n, k), width = basis.shape, resid.shape[1]
    size, found = switching * width, np.zeros(n + 1)
    whole, below = np.zeros((width, width, k, k)), np.zeros((width, width, k, k))
    gram, scores = np.zeros((switching, k)), np.zeros(size)
    work, floors, mixed = np.zeros((size + 1, size + 1)), np.zeros(size), np.zeros((switching, k))
    for t in range(2 * n):  # The totals first, and then the running sums.
        row, sums = t % n, whole if t < n else below
        for a in range(width):
            for b in range(a + 1):
                for i in range(k):
                    product = resid[row, a] * resid[row, b] * basis[row, i]
                    for j in range(k):
                        sums[a, b, i, j] += product * basis[row, j]
        if t < n:
            continue
        for i in range(switching):
            for j in range(k):
                gram[i, j] += basis[row, i] * basis[row, j]
            for a in range(width):
                scores[a * switching + i] += basis[row, i] * resid[row, a]
        if not allowed[row + 1]:
            continue
        # A row's score is its switching terms if it is below, less their fit on all the terms.
        for a in range(width):
            for b in range(a + 1):
                for i in range(switching):
                    for j in range(k):
                        total = -below[a, b, i, j]
                        for m in range(k):
                            total += gram[i, m] * whole[a, b, m, j]
                        mixed[i, j] = total
                for i in range(switching):
                    for j in range(switching):
                        total = below[a, b, i, j]
                        for m in range(k):
                            total += mixed[i, m] * gram[j, m] - gram[i, m] * below[a, b, j, m]
                        work[a * switching + i, b * switching + j] = total
            for i in range(switching):
                floors[a * switching + i] = whole[a, a, i, i]
        for i in range(size):
            work[size, i] = scores[i]
        work[size, size] = 0
        _eliminate(work, size, floors)
        found[row + 1] = -work[size, size]
    return found


@kernel
def band_statistic(
    values: Floats, basis: Floats, white: Floats, untied: Bools, min_rows: int
) -> tuple[float, int, int]:
    """The greatest Wald statistic for `values` below one cut and above another; and those cuts.

    `basis` holds the other regressors and `white` their residuals, both orthonormal together.
    """
    n, k, width = len(values), basis.shape[1], white.shape[1]
    # Sums from below and from above, of the values times the basis, the residuals and themselves.
    sums = np.zeros((2, n + 1, k + width + 1))
    for t in range(n):
        for side, row, before, after in ((0, t, t, t + 1), (1, n - 1 - t, n - t, n - 1 - t)):
            for j in range(k + width + 1):
                other = (
                    basis[row, j] if j < k else white[row, j - k] if j < k + width else values[row]
                )
                sums[side, after, j] = sums[side, before, j] + values[row] * other
    explained, left = np.zeros((2, n + 1)), sums[:, :, -1].copy()
    for side in range(2):
        for cut in range(n + 1):
            for j in range(k + width):
                left[side, cut] -= sums[side, cut, j] ** 2
                explained[side, cut] += sums[side, cut, j] ** 2 * (j >= k)
    best, low, high = -1.0, 0, 0
    for i in range(min_rows, n - 2 * min_rows + 1):
        for j in range(i + min_rows, n - min_rows + 1 if untied[i] else 0):
            shared, both = 0.0, 0.0
            for m in range(k):
                shared += sums[0, i, m] * sums[1, j, m]
            for m in range(k, k + width):
                both += sums[0, i, m] * sums[1, j, m]
            shared += both
            determinant = left[0, i] * left[1, j] - shared**2
            if untied[j] and determinant > _SPANNED * sums[0, i, -1] * sums[1, j, -1]:
                total = left[1, j] * explained[0, i] + left[0, i] * explained[1, j]
                statistic = n * (total + 2 * shared * both) / determinant
                if statistic > best + ROUNDING * abs(best):
                    best, low, high = statistic, i, j
    return best, low, high


@kernel
def three_regime_statistic(rows: Floats, lows: Ints, highs: Ints) -> float:
    """The greatest Wald statistic for the last regressor in three regimes, cut at each pair.

    The last column of `rows` is the target. With no pair the statistic is NaN.
    """
    (n, size), best = rows.shape, np.nan
    sums, work, floors = np.zeros((n + 1, size, size)), np.zeros((size, size)), np.zeros(size)
    for t in range(n):
        for i in range(size):
            for j in range(i + 1):
                sums[t + 1, i, j] = sums[t, i, j] + rows[t, i] * rows[t, j]
    for i in range(size):
        floors[i] = sums[n, i, i]
    for pair in range(len(lows)):
        gain, ssr = 0.0, 0.0
        for start, stop in ((0, lows[pair]), (lows[pair], highs[pair]), (highs[pair], n)):
            for i in range(size):
                for j in range(i + 1):
                    work[i, j] = sums[stop, i, j] - sums[start, i, j]
            _eliminate(work, size - 1, floors)
            if work[size - 2, size - 2] > 0:
                gain += work[size - 1, size - 2] ** 2 / work[size - 2, size - 2]
            ssr += work[size - 1, size - 1]
        if ssr > _SPANNED * floors[size - 1] and not n * gain / ssr <= best:
            best = n * gain / ssr
    return best
