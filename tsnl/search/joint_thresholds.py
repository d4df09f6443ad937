"""Exact thresholds where the regimes' costs do not simply add: in a system, or with common terms.

Rows are sorted as in `thresholds`. A row holds a regime's own regressors, the common ones, and the
targets. Eliminating its own regressors leaves each regime a matrix of cross products of the rest.
Those matrices do add, and the common regressors are eliminated from their sum.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.collinear import SPANNED
from tsnl.search.compiled import kernel
from tsnl.search.thresholds import Cuts, Rows
from tsnl.search.ties import ROUNDING, first_least, tied_cuts

OBJECTIVES = ("determinant", "trace", "likelihood")
_TRACE, _LIKELIHOOD = 1, 2
# Cross products have half the digits of the rows, so collinearity shows sooner in them.
_SPANNED_PRODUCTS = 1e-12
_CELLS_PER_CALL = 500_000_000  # Before a kernel returns to Python, where Ctrl-C is heard.


class Loss(NamedTuple):
    """What is minimised, always as the logarithm of something like a sum of squares."""

    objective: int  # A position in OBJECTIVES.
    n_common: int
    prices: Floats  # In the trace, of each target's squares.


@kernel
def _log_size(packed: Floats, loss: Loss, work: Floats) -> float:
    """The log of the trace, or of the determinant's root, once the common terms are eliminated."""
    size, place = len(work), 0
    for i in range(size):
        for j in range(i + 1):
            work[i, j] = packed[place]
            place += 1
    total, product = 0.0, 1.0
    for j in range(size):
        pivot = work[j, j]
        if j >= loss.n_common and loss.objective == _TRACE:
            total += loss.prices[j - loss.n_common] * pivot
            continue
        if not pivot > _SPANNED_PRODUCTS * packed[j * (j + 3) // 2] + ROUNDING**3:
            if j >= loss.n_common:
                return np.inf
            continue
        if j >= loss.n_common:
            product *= pivot
            if not 1e-200 < product < 1e200:
                total, product = total + math.log(product), 1.0
        for i in range(j + 1, size):
            ratio = work[i, j] / pivot
            for column in range(j + 1, i + 1):
                work[i, column] -= ratio * work[column, j]
    if loss.objective == _TRACE:
        return math.log(max(total, 1e-300))
    return (total + math.log(product)) / (size - loss.n_common)


@kernel
def _grow(
    regime: Rows,
    loss: Loss,
    start: int,
    stop: int,
    min_rows: int,
    below: Floats,
    pieces: Floats,
    costs: Floats,
) -> None:
    """Grow a regime from cut `start` to cut `stop` by Givens rotations, and visit each valid cut.

    With no `costs`, write the regime's piece of the loss there to `pieces`. Otherwise `below` and
    `pieces` are those of the other regimes, and the whole loss goes to `costs`.
    """
    rows, size = regime.values, regime.n_targets
    n, width = rows.shape
    k = width - size
    required, by_regime = k - regime.n_optional, loss.objective == _LIKELIHOOD
    factor, work = np.zeros((k + 3, width)), np.zeros((size, size))
    row, pivots, squares = factor[k], factor[k + 1], factor[k + 2]
    own, piece = np.zeros(size * (size + 1) // 2), np.zeros(len(below))
    step = 1 if stop >= start else -1
    for cut in range(start + step, stop + step, step):
        t = cut - 1 if step == 1 else cut
        for j in range(width):
            row[j] = rows[t, j]
        weight, independent, rank = 1.0, True, 0
        for j in range(k):
            lead = row[j]
            squares[j] += rows[t, j] * rows[t, j] + ROUNDING**2 / SPANNED
            pivot, floor = pivots[j] + weight * lead * lead, SPANNED * squares[j]
            if pivot > (1e-280 if j < required or pivots[j] > 0 else floor):
                keep, take = pivots[j] / pivot, weight * lead / pivot
                weight, pivots[j], rank = weight * keep, pivot, rank + 1
                for i in range(j + 1, width):
                    # Adding to the old entry would be shorter, but cancels after a tiny pivot.
                    value = row[i]
                    row[i] = value - lead * factor[j, i]
                    factor[j, i] = keep * factor[j, i] + take * value
            independent &= j >= required or pivots[j] > floor
        place = 0
        for i in range(k, width):
            for j in range(k, i + 1):
                own[place] += weight * row[i] * row[j]
                place += 1
        count = abs(cut - start)
        if not independent or count < min_rows or count <= rank:
            continue
        if len(costs) and pieces[cut, 0] == np.inf:
            continue
        for place in range(len(piece)):
            piece[place] = own[place]
        if by_regime:
            spread = _log_size(own, loss, work) if count >= rank + size else np.inf
            piece[0] = count / n * (spread + math.log(n / count))
        for place in range(len(piece)):
            if len(costs):
                piece[place] += below[place] + pieces[cut, place]
            else:
                pieces[cut, place] = piece[place]
        if len(costs):
            costs[cut] = piece[0] if by_regime else _log_size(piece, loss, work)


@kernel
def _middle(
    regime: Rows,
    loss: Loss,
    starts: Ints,
    min_rows: int,
    below: Floats,
    above: Floats,
    least: Floats,
    ends: Ints,
) -> int:
    """For each of `starts` of a middle regime, its best end; returns the splits evaluated."""
    costs, evaluations, last = np.zeros(len(above)), 0, len(above) - 1 - min_rows
    for start in starts:
        costs[:] = np.inf
        _grow(regime, loss, start, last, min_rows, below[start], above, costs)
        for end in range(last, start, -1):  # Falling, so that the lowest of a tie is kept.
            if costs[end] < np.inf:
                evaluations += 1
                if costs[end] <= least[start] + ROUNDING:
                    least[start], ends[start] = min(costs[end], least[start]), end
    return evaluations


def _pieces(regime: Rows, loss: Loss, start: int, stop: int, min_rows: int) -> Floats:
    """By cut, the piece of a regime that runs there from `start`; infinite if it may not."""
    size = 1 if loss.objective == _LIKELIHOOD else regime.n_targets * (regime.n_targets + 1) // 2
    pieces = np.full((len(regime.values) + 1, size), np.inf)
    _grow(regime, loss, start, stop, min_rows, np.zeros(size), pieces, np.zeros(0))
    return pieces


def loss_profile(
    regimes: Sequence[Rows],
    loss: Loss,
    values: Floats,
    min_rows: int,
    edges: Sequence[int],
    which: int,
) -> Floats:
    """By cut, the loss as the threshold above regime `which` moves and the other `edges` stay."""
    start, stop = edges[which], edges[which + 2]
    above = _pieces(regimes[which + 1], loss, stop, start, min_rows)
    above[tied_cuts(values)] = np.inf
    held, costs = np.zeros(above.shape[1]), np.full(len(above), np.inf)
    for other in {*range(len(regimes))} - {which, which + 1}:
        held += _pieces(regimes[other], loss, edges[other], edges[other + 1], 1)[edges[other + 1]]
    _grow(regimes[which], loss, start, stop, min_rows, held, above, costs)
    return costs


def best_joint_cuts(
    regimes: Sequence[Rows], loss: Loss, values: Floats, min_rows: int
) -> Cuts | None:
    """As `best_cuts`, for up to three regimes, by trying every cut or pair of cuts."""
    n = len(values)
    if len(regimes) * min_rows > n:
        return None
    if len(regimes) == 1:
        whole = _pieces(regimes[0], loss, 0, n, n)[n]
        work = np.zeros((regimes[0].n_targets,) * 2)
        cost = whole[0] if loss.objective == _LIKELIHOOD else _log_size(whole, loss, work)
        return Cuts((), math.exp(cost), 1) if max(cost, whole[0]) < math.inf else None
    if len(regimes) == 2:
        least, ends = loss_profile(regimes, loss, values, min_rows, (0, 0, n), 0), None
        evaluations = int(np.isfinite(least).sum())
    else:
        below = _pieces(regimes[0], loss, 0, n - 2 * min_rows, min_rows)
        above = _pieces(regimes[2], loss, n, 2 * min_rows, min_rows)
        below[tied_cuts(values)] = above[tied_cuts(values)] = np.inf
        least, ends = np.full(n + 1, np.inf), np.zeros(n + 1, np.int64)
        starts = np.flatnonzero(np.isfinite(below[:, 0]))
        batch = max(1, _CELLS_PER_CALL // (n * regimes[1].values.shape[1] ** 2))
        evaluations = sum(
            _middle(regimes[1], loss, starts[at : at + batch], min_rows, below, above, least, ends)
            for at in range(0, len(starts), batch)
        )
    if not evaluations:
        return None
    cut = first_least(least, ROUNDING)
    return Cuts(
        (cut,) if ends is None else (cut, int(ends[cut])), math.exp(least[cut]), evaluations
    )
