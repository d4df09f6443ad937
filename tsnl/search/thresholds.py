"""The exact least-squares thresholds of one variable.

Rows are sorted by the threshold variable, so a regime is a run of rows and a threshold is a
*cut*: the number of rows below it. A row holds its regressors, then its targets. With several
targets, as in a threshold VAR, their sums of squares are added.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.collinear import SPANNED
from tsnl.search.compiled import kernel
from tsnl.search.ties import ROUNDING, first_least, tie_width, tied_cuts

# Rows that a kernel may visit before it returns to Python, where Ctrl-C is heard.
_ROWS_PER_CALL = 5_000_000


class Rows(NamedTuple):
    """A regression on standardised columns: the regressors, and then the targets.

    The last `n_optional` regressors, such as dummies, drop out of any run of rows in which the
    earlier ones span them. The others must have full rank.
    """

    values: Floats
    n_optional: int = 0
    n_targets: int = 1


@dataclass(frozen=True)
class Cuts:
    """The best cuts, their sum of squared residuals, and the number of splits evaluated."""

    positions: tuple[int, ...]
    ssr: float
    evaluations: int


@kernel
def _run(
    regression: Rows, start: int, stop: int, ssr: Floats, ranks: Ints, resid: Floats, each: Floats
) -> Floats:
    """Grow a regression from cut `start` to cut `stop`, in either direction.

    At each cut reached, write the sum of squares, the rank of the regressors (or more than there
    are rows, if one that is not optional is collinear), and the last target's recursive residual.
    If `each` has rows, add every target's own sum of squares to them. The updates are Givens
    rotations without square roots, which keep the accuracy of QR at the cost of a Gram update.
    Returns their triangular factor without its diagonal of ones, then a row of scratch, then the
    pivots.
    """
    rows = regression.values
    width = rows.shape[1]
    k = width - regression.n_targets
    required = k - regression.n_optional
    factor = np.zeros((k + 4, width))
    row, pivots, squares, totals = factor[k], factor[k + 1], factor[k + 2], factor[k + 3]
    step = 1 if stop >= start else -1
    total = 0.0
    ssr[start], ranks[start] = 0.0, 0 if required == 0 else len(rows) + 1
    for cut in range(start + step, stop + step, step):
        t = cut - 1 if step == 1 else cut
        for j in range(width):
            row[j] = rows[t, j]
        weight, independent, rank = 1.0, True, 0
        for j in range(k):
            lead = row[j]
            squares[j] += rows[t, j] * rows[t, j] + ROUNDING**2 / SPANNED
            pivot, floor = pivots[j] + weight * lead * lead, SPANNED * squares[j]
            # A first pivot of rounding error would swallow a row's whole residual.
            if pivot > (1e-280 if j < required or pivots[j] > 0 else floor):
                keep, take = pivots[j] / pivot, weight * lead / pivot
                weight *= keep
                pivots[j] = pivot
                rank += 1
                for i in range(j + 1, width):
                    value = row[i]
                    row[i] = value - lead * factor[j, i]
                    factor[j, i] = keep * factor[j, i] + take * value
            independent &= j >= required or pivots[j] > floor
        if len(each):
            for j in range(k, width):
                totals[j] += weight * row[j] * row[j]
                each[cut, j - k] += totals[j]
        else:
            for j in range(k, width):
                total += weight * row[j] * row[j]
        ssr[cut], ranks[cut] = total, rank if independent else len(rows) + 1
        if len(resid):
            resid[cut] = math.sqrt(weight) * row[width - 1]
    return factor


@kernel
def _extend(
    regression: Rows,
    min_rows: int,
    below: Floats,
    above: Floats,
    bound: Floats,
    cost: Floats,
    ends: Ints,
    prune: bool,
    passes: int,
) -> tuple[int, bool]:
    """Find where a middle regime best ends, for up to `passes` of the cuts where it may start.

    `below` and `above` are the costs of the other regimes by cut. A start is done when its `bound`
    is infinite; `cost` (from there up) and `ends` then hold its answer. Splitting a regime never
    raises its sum of squares, so a pass from one start bounds the starts below it, and with
    `prune` those that cannot win or tie are left out. Returns the number of splits evaluated, and
    whether all starts are done.
    """
    n = len(regression.values)
    ssr, least, resid, each = np.zeros(n + 1), np.zeros(n + 1), np.zeros(0), np.zeros((0, 0))
    ranks = np.zeros(n + 1, np.int64)
    evaluations, last = 0, n
    while last > 0 and above[last] == np.inf:
        last -= 1
    for _ in range(passes):
        start, best = 0, np.inf
        for cut in range(n + 1):
            if bound[cut] <= bound[start]:
                start = cut
            if prune and below[cut] + cost[cut] < best:
                best = below[cut] + cost[cut]
        if bound[start] >= best * (1 + 2 * ROUNDING) + 2 * n * ROUNDING**2:
            return evaluations, True
        bound[start] = np.inf
        _run(regression, start, last, ssr, ranks, resid, each)
        lowest = np.inf
        for end in range(last, start - 1, -1):
            total = ssr[end] + above[end]
            if total < lowest:
                lowest = total
            least[end] = lowest
            if end - start >= min_rows and end - start > ranks[end] and total < np.inf:
                evaluations += 1
                # The ends fall, so the lowest of those that tie is the last to be kept.
                if total <= cost[start] * (1 + ROUNDING) + n * ROUNDING**2:
                    cost[start], ends[start] = min(total, cost[start]), end
        if prune:
            _run(regression, start, start - min_rows, ssr, ranks, resid, each)
            for cut in range(start - min_rows, start):
                total = below[cut] + ssr[cut] + least[cut + min_rows]
                if total > bound[cut]:
                    bound[cut] = total
    return evaluations, False


def fewest_rows(n_rows: int, trim: float, n_regressors: int) -> int:
    """The size of the smallest regime: `trim` of the rows, and more than it has regressors."""
    return max(math.ceil(trim * n_rows - 1e-9), n_regressors + 1)


@kernel
def _grow(rows: Rows, start: int, stop: int, resid: Floats, each: Floats) -> tuple[Floats, Ints]:
    ssr, ranks = np.zeros(len(rows.values) + 1), np.full(len(rows.values) + 1, len(rows.values) + 1)
    _run(rows, start, stop, ssr, ranks, resid, each)
    return ssr, ranks


def recursive_residuals(rows: Rows) -> tuple[Floats, Bools]:
    """Each row's standardised prediction error from those before it, and where it is defined.

    It is not in a row that brings a regressor's first variation, which is fitted exactly.
    """
    resid = np.zeros(len(rows.values) + 1)
    ranks = _grow(rows, 0, len(rows.values), resid, np.zeros((0, 0)))[1]
    return resid[1:], (ranks[:-1] < len(ranks)) & (ranks[1:] == ranks[:-1])


@kernel
def _regime_costs(rows: Rows, start: int, stop: int, min_rows: int) -> Floats:
    """By cut, the cost of a regime from `start` to there: infinite if it is small or collinear."""
    ssr, ranks = _grow(rows, start, stop, np.zeros(0), np.zeros((0, 0)))
    for cut in range(len(ssr)):
        if abs(cut - start) <= max(ranks[cut], min_rows - 1):
            ssr[cut] = np.inf
    return ssr


@kernel
def _best_cut(
    low: Rows, high: Rows, values: Floats, tie: float, min_rows: int
) -> tuple[int, float, int]:
    """The lowest of the best single cuts, the least sum of squares, and the cuts allowed."""
    n, least, count = len(values), np.inf, 0
    total = _regime_costs(low, 0, n - min_rows, min_rows)
    above = _regime_costs(high, n, min_rows, min_rows)
    for cut in range(1, n):
        total[cut] += above[cut] if values[cut] - values[cut - 1] > tie else np.inf
        least, count = min(least, total[cut]), count + (total[cut] < np.inf)
    cut = 1
    while total[cut] > least + ROUNDING * least + n * ROUNDING**2:
        cut += 1
    return cut, least, count


@kernel
def best_two_regimes(
    standard: Floats, levels: Floats, scales: Floats, values: Floats, tie: float, min_rows: int
) -> tuple[int, int, Floats, Floats, Floats, float]:
    """The best cut and the number allowed, and least squares on each side in the data's units.

    By regime follow the coefficients, the diagonal of the inverse of X'X and the sum of squares;
    and last the largest squared residual. `standard` is the data less `levels`, over `scales`.
    """
    rows, n, size = Rows(standard, 0, 1), len(standard), standard.shape[1] - 1
    cut, _, count = _best_cut(rows, rows, values, tie, min_rows)
    slopes, variances, totals = np.zeros((2, size)), np.zeros((2, size)), np.zeros(2)
    ssr, ranks, weights, peak = np.empty(n + 1), np.empty(n + 1, np.int64), np.empty(size), 0.0
    for regime, (start, stop) in enumerate(((0, cut), (cut, n))):
        factor = _run(rows, start, stop, ssr, ranks, np.zeros(0), np.zeros((0, 0)))
        totals[regime] = ssr[stop] * scales[size] ** 2
        for term in range(size):
            # A coefficient is a weighted sum of the rotated regressions' own, which are unrelated.
            for j in range(size):
                weights[j] = ((j == term) - (term == 0) * levels[j]) / scales[j]
                for i in range(j):
                    weights[j] -= weights[i] * factor[i, j]
                slopes[regime, term] += weights[j] * factor[j, size] * scales[size]
                variances[regime, term] += weights[j] ** 2 / factor[size + 1, j]
        slopes[regime, 0] += levels[size]
        for j in range(size - 1, -1, -1):
            weights[j] = factor[j, size]
            for i in range(j + 1, size):
                weights[j] -= factor[j, i] * weights[i]
        for t in range(start, stop):
            error = rows.values[t, size]
            for j in range(size):
                error -= weights[j] * rows.values[t, j]
            peak = max(peak, error * error)
    return cut, count, slopes, variances, totals, peak * scales[size] ** 2


def least_of_each(rows: Rows, values: Floats, min_rows: int) -> Floats:
    """Each target's own least sum of squares over one cut. One factorisation serves them all."""
    n, unwanted = len(values), np.zeros(0)
    each, allowed = np.zeros((n + 1, rows.n_targets)), ~tied_cuts(values)
    for start, stop in ((0, n - min_rows), (n, min_rows)):
        ranks = _grow(rows, start, stop, unwanted, each)[1]
        allowed &= np.abs(np.arange(n + 1) - start) > np.maximum(ranks, min_rows - 1)
    return np.asarray(each[allowed].min(axis=0, initial=np.inf))


def ssr_profile(low: Rows, high: Rows, values: Floats, min_rows: int, span: slice) -> Floats:
    """By cut, the sum of squares of two regimes that share the rows in `span`.

    It is infinite where the cut is not allowed.
    """
    profile = _regime_costs(low, span.start, span.stop, min_rows)
    profile += _regime_costs(high, span.stop, span.start, min_rows)
    profile[tied_cuts(values)] = np.inf
    return profile


def _middle_regime(
    rows: Rows, min_rows: int, below: Floats, above: Floats, prune: bool
) -> tuple[Floats, Ints, int]:
    """By the cut where a middle regime starts: the least cost from there up, and its end."""
    bound = np.where(np.isfinite(below), -np.inf, np.inf)
    bound[max(0, int(np.flatnonzero(np.isfinite(above)).max(initial=0)) - min_rows + 1) :] = np.inf
    cost = np.full(len(above), np.inf)
    ends = np.zeros(len(above), np.int64)
    passes = max(1, _ROWS_PER_CALL // len(rows.values))
    evaluations, done = 0, False
    while not done:
        count, done = _extend(rows, min_rows, below, above, bound, cost, ends, prune, passes)
        evaluations += count
    return cost, ends, evaluations


def best_cuts(regimes: Sequence[Rows], values: Floats, min_rows: int) -> Cuts | None:
    """The cuts of least squares, by dynamic programming from the top regime down.

    `regimes` holds, for each regime, all the rows with that regime's own regressors; `values` is
    the sorted threshold variable. Every regime gets at least `min_rows` rows, and more than it has
    coefficients. Equal values stay together, and of cuts that fit equally well the lowest win.
    Returns None if there is no such split.
    """
    n = len(values)
    if len(regimes) * min_rows > n:
        return None
    if len(regimes) == 1:
        ssr = float(_regime_costs(regimes[0], 0, n, min_rows)[n])
        return Cuts((), ssr, 1) if math.isfinite(ssr) else None
    if len(regimes) == 2:
        cut, ssr, count = _best_cut(regimes[0], regimes[1], values, tie_width(values), min_rows)
        return Cuts((cut,), ssr, count) if count else None
    barred = tied_cuts(values)
    lowest = _regime_costs(regimes[0], 0, n - min_rows, min_rows)
    above = _regime_costs(regimes[-1], n, min_rows, min_rows)
    lowest[barred] = above[barred] = np.inf
    evaluations, links = 0, []
    for regime in range(len(regimes) - 2, 0, -1):
        reachable = ~barred & (np.arange(n + 1) >= regime * min_rows)
        below = lowest if regime == 1 else np.where(reachable, 0.0, np.inf)
        above, ends, count = _middle_regime(regimes[regime], min_rows, below, above, regime == 1)
        evaluations += count
        links.append(ends)
    total = lowest + above
    ssr = float(total.min())
    if not math.isfinite(ssr):
        return None
    positions = [first_least(total, ROUNDING * ssr + n * ROUNDING**2)]
    for ends in reversed(links):
        positions.append(int(ends[positions[-1]]))
    return Cuts(tuple(positions), ssr, evaluations)
