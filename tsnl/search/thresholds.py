"""The exact least-squares thresholds of one variable.

Rows are sorted by the threshold variable, so a regime is a run of rows and a threshold is a
*cut*: the number of rows below it. A row holds its regressors, then its targets. With several
targets, as in a threshold VAR, their sums of squares are added.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tsnl.search.compiled import Bools, Floats, Ints, kernel

# A regressor is collinear when the earlier ones leave less than this share of its squares.
_COLLINEAR = 1e-14
# Differences below this share of a variable's spread are rounding error, as in 0.3 - 0.2 != 0.1.
ROUNDING = 1e-10
# Rows that a kernel may visit before it returns to Python, where Ctrl-C is heard.
_ROWS_PER_CALL = 5_000_000


@dataclass(frozen=True)
class Cuts:
    """The best cuts, their sum of squared residuals, and the number of splits evaluated."""

    positions: tuple[int, ...]
    ssr: float
    evaluations: int


@kernel
def _run(
    rows: Floats, n_targets: int, start: int, stop: int, ssr: Floats, full: Bools, resid: Floats
) -> None:
    """Grow a regression from cut `start` to cut `stop`, in either direction.

    At each cut reached, write the sum of squares, whether the regressors have full rank, and the
    last target's recursive residual. The updates are Givens rotations without square roots, which
    keep the accuracy of QR at the cost of a Gram update.
    """
    width = rows.shape[1]
    k = width - n_targets
    factor = np.zeros((k + 3, width))
    row, pivots, squares = factor[k], factor[k + 1], factor[k + 2]
    step = 1 if stop >= start else -1
    total = 0.0
    ssr[start], full[start] = 0.0, k == 0
    for cut in range(start + step, stop + step, step):
        t = cut - 1 if step == 1 else cut
        for j in range(width):
            row[j] = rows[t, j]
        weight, independent = 1.0, True
        for j in range(k):
            lead = row[j]
            squares[j] += rows[t, j] * rows[t, j] + ROUNDING**2 / _COLLINEAR
            pivot = pivots[j] + weight * lead * lead
            if pivot > 1e-280:
                keep, take = pivots[j] / pivot, weight * lead / pivot
                weight *= keep
                pivots[j] = pivot
                for i in range(j + 1, width):
                    value = row[i]
                    row[i] = value - lead * factor[j, i]
                    factor[j, i] = keep * factor[j, i] + take * value
            independent &= pivots[j] > _COLLINEAR * squares[j]
        for j in range(k, width):
            total += weight * row[j] * row[j]
        ssr[cut], full[cut], resid[cut] = total, independent, math.sqrt(weight) * row[width - 1]


@kernel
def _extend(
    rows: Floats,
    n_targets: int,
    min_rows: int,
    below: Floats,
    above: Floats,
    bound: Floats,
    cost: Floats,
    ends: Ints,
    prune: bool,
    passes: int,
) -> int:
    """Find where a middle regime best ends, for up to `passes` of the cuts where it may start.

    `below` and `above` are the costs of the other regimes by cut. A start is done when its `bound`
    is infinite; `cost` (from there up) and `ends` then hold its answer. Splitting a regime never
    raises its sum of squares, so a pass from one start bounds the starts below it, and with
    `prune` those that cannot win are left out. Returns the number of splits evaluated.
    """
    n = len(rows)
    ssr, resid, least = np.zeros(n + 1), np.zeros(n + 1), np.zeros(n + 1)
    full = np.zeros(n + 1, np.bool_)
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
        if bound[start] >= best:
            break
        bound[start] = np.inf
        _run(rows, n_targets, start, last, ssr, full, resid)
        lowest = np.inf
        for end in range(last, start - 1, -1):
            total = ssr[end] + above[end]
            if total < lowest:
                lowest = total
            least[end] = lowest
            if end - start >= min_rows and full[end] and total < np.inf:
                evaluations += 1
                if total <= cost[start]:
                    cost[start], ends[start] = total, end
        if prune:
            _run(rows, n_targets, start, start - min_rows, ssr, full, resid)
            for cut in range(start - min_rows, start):
                total = below[cut] + ssr[cut] + least[cut + min_rows]
                if total > bound[cut]:
                    bound[cut] = total
    return evaluations


def standardize(rows: Floats, centre: bool) -> Floats:
    """Columns of order one. With `centre`, the first is the constant and absorbs every level."""
    # The median of a few rows is enough, and one outlier cannot drag it from all the others.
    sample = np.sort(rows[:: max(1, len(rows) // 32)], axis=0)
    level = sample[len(sample) // 2] * centre
    level[0] = 0.0
    centred = rows - level
    scale = np.maximum(np.abs(sample - level).max(axis=0), 1e-4 * np.abs(centred).max(axis=0))
    return np.asarray(np.divide(centred, np.where(scale > 0, scale, 1.0), order="C"))


def tie_width(values: Floats) -> float:
    """How far apart two of the sorted `values` can be, and still be equal but for rounding."""
    edge = min(len(values) // 20 + 1, (len(values) - 1) // 2)
    low, high = float(values[edge]), float(values[-1 - edge])
    return ROUNDING * (high - low) + 4 * math.ulp(max(abs(low), abs(high)))


def stable_order(values: Floats) -> Ints:
    """The ascending order of `values`, in which ties, exact or not, keep the order they have."""
    order = values.argsort()
    ranks = np.empty(len(values), np.int64)
    ranks[order] = np.cumsum(~_ties(values[order])[:-1])
    return ranks.argsort(kind="stable")


def fewest_rows(n_rows: int, trim: float, n_regressors: int) -> int:
    """The size of the smallest regime: `trim` of the rows, and more than it has regressors."""
    return max(math.ceil(trim * n_rows - 1e-9), n_regressors + 1)


def recursive_residuals(rows: Floats) -> tuple[Floats, Bools]:
    """Each row's standardised prediction error from those before it, and where it is defined."""
    ssr, resid = np.zeros((2, len(rows) + 1))
    full = np.zeros(len(rows) + 1, np.bool_)
    _run(rows, 1, 0, len(rows), ssr, full, resid)
    return resid[1:], full[:-1]


def _regime_costs(rows: Floats, n_targets: int, start: int, stop: int, min_rows: int) -> Floats:
    """By cut, the cost of a regime from `start` to there: infinite if it is small or collinear."""
    ssr, resid = np.empty((2, len(rows) + 1))
    full = np.zeros(len(rows) + 1, np.bool_)
    _run(rows, n_targets, start, stop, ssr, full, resid)
    full[max(0, start - min_rows + 1) : start + min_rows] = False
    ssr[~full] = np.inf
    return ssr


def _ties(values: Floats) -> Bools:
    """By cut, whether it is barred: at either end, or between equal values."""
    barred = np.ones(len(values) + 1, np.bool_)
    barred[1:-1] = values[1:] - values[:-1] <= tie_width(values)
    return barred


def ssr_profile(
    low: Floats, high: Floats, values: Floats, min_rows: int, span: slice, n_targets: int = 1
) -> Floats:
    """By cut, the sum of squares of two regimes that share the rows in `span`.

    It is infinite where the cut is not allowed.
    """
    profile = _regime_costs(low, n_targets, span.start, span.stop, min_rows)
    profile += _regime_costs(high, n_targets, span.stop, span.start, min_rows)
    profile[_ties(values)] = np.inf
    return profile


def _middle_regime(
    rows: Floats, n_targets: int, min_rows: int, below: Floats, above: Floats, prune: bool
) -> tuple[Floats, Ints, int]:
    """By the cut where a middle regime starts: the least cost from there up, and its end."""
    bound = np.where(np.isfinite(below), -np.inf, np.inf)
    bound[max(0, int(np.flatnonzero(np.isfinite(above)).max(initial=0)) - min_rows + 1) :] = np.inf
    cost = np.full(len(above), np.inf)
    ends = np.zeros(len(above), np.int64)
    passes = max(1, _ROWS_PER_CALL // len(rows))
    evaluations = 0
    while bound.min() < ((below + cost).min() if prune else np.inf):
        evaluations += _extend(
            rows, n_targets, min_rows, below, above, bound, cost, ends, prune, passes
        )
    return cost, ends, evaluations


def best_cuts(
    regimes: Sequence[Floats], values: Floats, min_rows: int, n_targets: int = 1
) -> Cuts | None:
    """The cuts of least squares, by dynamic programming from the top regime down.

    `regimes` holds, for each regime, all the rows with that regime's own regressors; `values` is
    the sorted threshold variable. Every regime gets at least `min_rows` rows and full rank, and
    equal values stay together. Returns None if no split does that.
    """
    n = len(values)
    if len(regimes) * min_rows > n:
        return None
    if len(regimes) == 1:
        ssr = float(_regime_costs(regimes[0], n_targets, 0, n, min_rows)[n])
        return Cuts((), ssr, 1) if math.isfinite(ssr) else None
    barred = _ties(values)
    lowest = _regime_costs(regimes[0], n_targets, 0, n - min_rows, min_rows)
    above = _regime_costs(regimes[-1], n_targets, n, min_rows, min_rows)
    lowest[barred] = above[barred] = np.inf
    evaluations, links = 0, []
    for regime in range(len(regimes) - 2, 0, -1):
        reachable = ~barred & (np.arange(n + 1) >= regime * min_rows)
        below = lowest if regime == 1 else np.where(reachable, 0.0, np.inf)
        above, ends, count = _middle_regime(
            regimes[regime], n_targets, min_rows, below, above, prune=regime == 1
        )
        evaluations += count
        links.append(ends)
    total = lowest + above
    positions = [int(total.argmin())]
    ssr = float(total[positions[0]])
    if not math.isfinite(ssr):
        return None
    for ends in reversed(links):
        positions.append(int(ends[positions[-1]]))
    return Cuts(tuple(positions), ssr, evaluations or int(np.isfinite(total).sum()))
