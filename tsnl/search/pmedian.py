"""The p-median problem: choose k rows of a matrix to maximise the sum of their column maxima.

Rows are candidates and columns are the objects that they serve, so the matrix need not be square.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tsnl.search.compiled import Floats, Ints, kernel

# A gain below this share of the objective's terms is rounding, and must not drive a swap.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Medians:
    """The rows chosen, in ascending order. A row that would serve no column is left out."""

    rows: Ints
    objective: float
    proven: bool = False


def pam(values: Floats, k: int, start: Sequence[int] = ()) -> Medians:
    """Kaufman and Rousseeuw's BUILD and SWAP on finite `values`.

    With `start`, at most `k` rows, it runs from those too and the better answer is kept.
    """
    values = np.require(values, np.float64, ["C", "W"])
    starts = [start, ()] if len(start) else [()]
    found = [_swap(values, _build(values, k, np.array(rows, dtype=np.int64))) for rows in starts]
    return max((_medians(values, rows) for rows in found), key=lambda one: one.objective)


def exact(values: Floats, k: int, start: Sequence[int] = (), seconds: float = 60.0) -> Medians:
    """The optimum by integer programming; if `seconds` run out, the best found, unproven."""
    from scipy import optimize, sparse

    heuristic = pam(values, k, start)
    gains = values - values.min(axis=0)
    if not gains.any():
        return Medians(heuristic.rows, heuristic.objective, proven=True)
    n_rows, n_columns = values.shape
    row, column = np.nonzero(gains)
    pair = np.arange(len(row))
    # The unknowns are whether each row is chosen, then the share of a column that a row serves.
    ones = np.ones(len(pair))
    served = sparse.coo_array((ones, (column, pair)), shape=(n_columns, len(pair)))
    server = sparse.coo_array((ones, (pair, row)), shape=(len(pair), n_rows))
    left = sparse.block_array(
        [[np.ones((1, n_rows)), None], [None, served], [-server, sparse.eye_array(len(pair))]]
    )
    right = np.concatenate([[k], np.ones(n_columns), np.zeros(len(pair))])
    # The solver's tolerances are absolute, so the gains that matter are scaled well above them.
    scale = 1e3 / (np.ptp(np.maximum(values, np.median(values, axis=0)), axis=0).max() or 1.0)
    solved = optimize.milp(
        np.concatenate([np.zeros(n_rows), -scale * gains[row, column]]),
        integrality=np.arange(n_rows + len(pair)) < n_rows,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(left, ub=right),
        options={"mip_rel_gap": 0.0, "time_limit": seconds},
    )
    best = heuristic
    if solved.x is not None and solved.x[:n_rows].max() > 0.5:
        found = _medians(values, np.flatnonzero(solved.x[:n_rows] > 0.5))
        best = found if found.objective > best.objective else best
    return Medians(best.rows, best.objective, proven=bool(solved.status == 0))


def _medians(values: Floats, rows: Ints) -> Medians:
    rows = np.sort(rows)
    chosen = values[rows]
    used = np.bincount(chosen.argmax(axis=0), minlength=len(rows)) > 0
    return Medians(rows[used], float(chosen.max(axis=0).sum()))


@kernel
def _build(values: Floats, k: int, start: Ints) -> Ints:
    """Add to `start` the row that gains most, until there are `k` or no row gains."""
    n_rows, n_columns = values.shape
    rows = np.empty(k, np.int64)
    best = np.full(n_columns, -np.inf)
    objective = -np.inf
    for count in range(k):
        pick = start[count] if count < len(start) else -1
        if pick < 0:
            for row in range(n_rows):
                total = 0.0
                for column in range(n_columns):
                    total += max(values[row, column], best[column])
                if total > objective:
                    pick, objective = row, total
        if pick < 0:
            return rows[:count]
        rows[count] = pick
        objective = 0.0
        for column in range(n_columns):
            best[column] = max(values[pick, column], best[column])
            objective += best[column]
    return rows


@kernel
def _swap(values: Floats, rows: Ints) -> Ints:
    """Make the best exchange of a chosen row for another, until none gains.

    One pass over a newcomer's row prices its exchange with every chosen row.
    """
    n_rows, n_columns = values.shape
    loss = np.empty(len(rows))
    while True:
        owner, best, second = _two_best(values, rows)
        most = 0.0
        for column in range(n_columns):
            most += _ROUNDING * abs(best[column])
        leaving, entering = -1, -1
        for row in range(n_rows):
            gain = 0.0
            loss[:] = 0.0
            for column in range(n_columns):
                value = values[row, column]
                gain += max(value - best[column], 0.0)
                loss[owner[column]] += max(best[column] - max(value, second[column]), 0.0)
            for place in range(len(rows)):
                if gain - loss[place] > most + _ROUNDING * gain:
                    most, leaving, entering = gain - loss[place], place, row
        if entering < 0:
            return rows
        rows[leaving] = entering


@kernel
def _two_best(values: Floats, rows: Ints) -> tuple[Ints, Floats, Floats]:
    """For each column: the place in `rows` of its best row, that value and the next best."""
    n_columns = values.shape[1]
    owner = np.zeros(n_columns, np.int64)
    best = np.full(n_columns, -np.inf)
    second = np.full(n_columns, -np.inf)
    for place in range(len(rows)):
        for column in range(n_columns):
            value = values[rows[place], column]
            if value > best[column]:
                owner[column], second[column], best[column] = place, best[column], value
            elif value > second[column]:
                second[column] = value
    return owner, best, second
