"""The p-median problem: choose k rows of a matrix to maximise the sum of their column maxima.

Rows are candidates and columns are the objects that they serve, so the matrix need not be square.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.compiled import kernel

# A gain below this share of the objective's terms is rounding, and must not drive a swap.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Medians:
    """The rows chosen, in ascending order. A row that would serve no column is left out."""

    rows: Ints
    objective: float
    proven: bool = False


def pam(values: Floats, k: int, start: Sequence[int] = (), tied: float = 0.0) -> Medians:
    """Kaufman and Rousseeuw's BUILD and SWAP on finite `values`.

    With `start`, at most `k` rows, it runs from those too and the better answer is kept.
    Of rows that are within `tied` of each other, the first wins. Values in Fortran order are not
    copied.
    """
    by_column = np.require(values.T, np.float64, ["C", "W"])
    rows, objective = _pam(by_column, k, np.array(start, dtype=np.int64), tied)
    return Medians(rows, objective)


def exact(
    values: Floats, k: int, start: Sequence[int] = (), tied: float = 0.0, seconds: float = 60.0
) -> Medians:
    """The optimum by integer programming; if `seconds` run out, the best found, unproven."""
    from scipy import optimize, sparse

    heuristic = pam(values, k, start, tied)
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
    if solved.x is not None:
        found = pam(values, k, np.flatnonzero(solved.x[:n_rows] > 0.5).tolist(), tied)
        best = found if found.objective > best.objective + tied else best
    return Medians(best.rows, best.objective, proven=bool(solved.status == 0))


# The kernels take the matrix transposed, so that their inner loops price many rows at once.


@kernel
def _pam(by_column: Floats, k: int, start: Ints, tied: float) -> tuple[Ints, float]:
    rows, objective = _swap(by_column, _build(by_column, k, start, tied), tied)
    if len(start):
        cold, reached = _swap(by_column, _build(by_column, k, start[:0], tied), tied)
        if reached > objective + tied:
            return cold, reached
    return rows, objective


@kernel
def _build(by_column: Floats, k: int, start: Ints, tied: float) -> Ints:
    """Add to `start` the row that gains most, until there are `k` or no row gains."""
    n_columns, n_rows = by_column.shape
    rows = np.empty(k, np.int64)
    best = np.full(n_columns, -np.inf)
    objective = -np.inf
    for count in range(k):
        pick = start[count] if count < len(start) else -1
        if pick < 0:
            totals = np.zeros(n_rows)
            for column in range(n_columns):
                values, held = by_column[column], best[column]
                for row in range(n_rows):
                    totals[row] += max(values[row], held)
            for row in range(n_rows):
                if totals[row] > objective + tied:
                    pick, objective = row, totals[row]
        if pick < 0:
            return rows[:count]
        rows[count] = pick
        objective = 0.0
        for column in range(n_columns):
            best[column] = max(by_column[column, pick], best[column])
            objective += best[column]
    return rows


@kernel
def _swap(by_column: Floats, rows: Ints, tied: float) -> tuple[Ints, float]:
    """Make the best exchange of a chosen row for another, until none gains; then `_serving`.

    One pass prices every exchange: a newcomer gains the same whichever row leaves, and only the
    columns of the row that leaves can lose.
    """
    n_columns, n_rows = by_column.shape
    while True:
        owner, best, second = _two_best(by_column, rows, tied)
        gains, losses = np.zeros(n_rows), np.zeros((len(rows), n_rows))
        most = 0.0
        for column in range(n_columns):
            values, loss = by_column[column], losses[owner[column]]
            held, fallback = best[column], second[column]
            most += _ROUNDING * abs(held)
            for row in range(n_rows):
                gains[row] += max(values[row] - held, 0.0)
                loss[row] += max(held - max(values[row], fallback), 0.0)
        leaving, entering = -1, -1
        for place in range(len(rows)):
            for row in range(n_rows):
                net = gains[row] * (1 - _ROUNDING) - losses[place, row]
                if net > most + tied:
                    most, leaving, entering = net, place, row
        if entering < 0:
            return _serving(by_column, rows, tied)
        rows[leaving] = entering


@kernel
def _serving(by_column: Floats, rows: Ints, tied: float) -> tuple[Ints, float]:
    """Those of `rows` that are the best for some column, in ascending order, and the objective."""
    owner, best, _ = _two_best(by_column, rows, tied)
    serves = np.zeros(by_column.shape[1], np.bool_)
    objective = 0.0
    for column in range(len(best)):
        serves[rows[owner[column]]] = True
        objective += best[column]
    serving, count = np.empty(len(rows), np.int64), 0
    for row in range(len(serves)):
        if serves[row]:
            serving[count] = row
            count += 1
    return serving[:count], objective


@kernel
def _two_best(by_column: Floats, rows: Ints, tied: float) -> tuple[Ints, Floats, Floats]:
    """For each column: the place in `rows` of its best row, that value and the next best."""
    n_columns = len(by_column)
    owner = np.zeros(n_columns, np.int64)
    best = np.full(n_columns, -np.inf)
    second = np.full(n_columns, -np.inf)
    for column in range(n_columns):
        for place in range(len(rows)):
            value = by_column[column, rows[place]]
            if value > best[column] + tied:
                owner[column], second[column], best[column] = place, best[column], value
            elif value > second[column]:
                second[column] = min(value, best[column])
    return owner, best, second
