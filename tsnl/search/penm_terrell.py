"""Penm and Terrell's searches, which pass once over the columns of a single equation."""

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.compiled import kernel
from tsnl.search.predictability import EXACT_FIT, Panel
from tsnl.search.subset_problem import COLLINEAR


def bottom_up(panel: Panel, series: int, candidates: Ints) -> tuple[int, ...]:
    """Start from the reference model, and add each candidate in turn if it pays its penalty."""
    order, n_own = _own_first(panel, series, candidates)
    target = np.ascontiguousarray(panel.cross[:, -1, series])
    kept = _add_in_turn(panel.gram, target, order, n_own, panel.penalty, panel.max_columns)
    return tuple(sorted(order[kept].tolist()))


def top_down(panel: Panel, series: int, candidates: Ints) -> tuple[int, ...]:
    """Start from all candidates, and from the last drop each that does not pay its penalty.

    Raises `numpy.linalg.LinAlgError` if the full model is collinear.
    """
    from scipy.linalg import solve_triangular

    order, n_own = _own_first(panel, series, candidates)
    factor = np.linalg.cholesky(panel.gram[np.ix_(order, order)])
    if (factor.diagonal() ** 2 < COLLINEAR).any():
        raise np.linalg.LinAlgError("The full model is collinear.")
    rotated = solve_triangular(factor, panel.cross[order, -1, series], lower=True)
    kept = _drop_in_turn(np.ascontiguousarray(factor), rotated, n_own, panel.penalty)
    return tuple(sorted(order[kept].tolist()))


def _own_first(panel: Panel, series: int, candidates: Ints) -> tuple[Ints, int]:
    own = panel.own[:, series]
    own = own[own >= 0]
    return np.concatenate([own, candidates[~np.isin(candidates, own)]]), len(own)


@kernel
def _add_in_turn(
    gram: Floats, target: Floats, order: Ints, n_own: int, penalty: float, max_columns: int
) -> Bools:
    room = min(max_columns, len(order))
    kept = np.zeros(len(order), np.bool_)
    columns = np.empty(room, np.int64)
    factor = np.empty((room, room))
    rotated = np.empty(room)
    ssr, size = 1.0, 0
    for turn in range(len(order)):
        if size == room:
            break
        column = order[turn]
        pivot, product = gram[column, column], target[column]
        for place in range(size):
            entry = gram[column, columns[place]]
            for earlier in range(place):
                entry -= factor[place, earlier] * factor[size, earlier]
            factor[size, place] = entry / factor[place, place]
            pivot -= factor[size, place] ** 2
            product -= factor[size, place] * rotated[place]
        if pivot < COLLINEAR:
            continue
        smaller = max(ssr - product**2 / pivot, EXACT_FIT)
        if turn < n_own or np.log(ssr / smaller) > penalty:
            kept[turn] = turn >= n_own
            columns[size] = column
            factor[size, size] = np.sqrt(pivot)
            rotated[size] = product / factor[size, size]
            ssr, size = smaller, size + 1
    return kept


@kernel
def _drop_in_turn(factor: Floats, rotated: Floats, n_own: int, penalty: float) -> Bools:
    """Work back through the full model's triangular system, an equation for each column.

    Columns not yet tried fit their equations exactly. Dropping one leaves its equation to the
    columns kept so far, and what Givens rotations cannot absorb of it is the rise in the SSR.
    """
    n_columns = len(rotated)
    kept = np.zeros(n_columns, np.bool_)
    columns = np.empty(n_columns, np.int64)
    # A row holds the right side, then the kept columns' entries; row i ends on column i.
    system = np.empty((n_columns, n_columns + 1))
    trial = np.empty_like(system)
    row = np.empty(n_columns + 1)
    ssr, size = 1.0, 0
    for column in range(n_columns):
        ssr -= rotated[column] ** 2
    ssr = max(ssr, EXACT_FIT)
    for column in range(n_columns - 1, n_own - 1, -1):
        columns[size] = column
        row[0] = system[size, 0] = rotated[column]
        for place in range(size + 1):
            row[place + 1] = system[size, place + 1] = factor[columns[place], column]
        for place in range(size - 1, -1, -1):
            length = np.hypot(system[place, place + 1], row[place + 1])
            cosine, sine = system[place, place + 1] / length, row[place + 1] / length
            for entry in range(place + 2):
                trial[place, entry] = cosine * system[place, entry] + sine * row[entry]
                row[entry] = cosine * row[entry] - sine * system[place, entry]
        if np.log1p(row[0] ** 2 / ssr) > penalty:
            kept[column] = True
            size += 1
        else:
            ssr += row[0] ** 2
            system, trial = trial, system
    return kept
