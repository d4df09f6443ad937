"""Compiled moves between neighbouring sets of regressors: add one, drop one, or swap two.

Both Gram matrices of a problem are kept swept on the current set. Only the rows of its members
and the diagonal are stored, so a move is priced in constant time and made in size x candidates.
"""

from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.compiled import kernel
from tsnl.search.subset_problem import COLLINEAR, SubsetProblem
from tsnl.search.ties import CRITERION_ROUNDING

SWAP_SHARE = 0.3
# Undoing a pivot smaller than this would leave rounding error behind, so the state is rebuilt.
_FRAGILE = 1e-6
_PERFECT_FIT = 1e-14
# Plain integers would each compile a copy of the kernels that they are passed to.
_NONE: Any = np.int64(-1)
_ZERO: Any = np.int64(0)


class _State(NamedTuple):
    rows: Floats  # (matrix, position in the set, candidate)
    diagonal: Floats  # (matrix, candidate); negative for members
    order: Ints  # kept candidates, then the other members, then the rest


@kernel
def _sweep(state: _State, matrix: int, size: int, slot: int, term: int) -> None:
    """Sweep `term`, whose row is at `slot`, in or out of one matrix."""
    rows, diagonal = state.rows[matrix], state.diagonal[matrix]
    row, pivot = rows[slot], diagonal[term]
    for member in range(size):
        if member != slot:
            other = rows[member]
            factor = other[term] / pivot
            for column in range(len(row)):
                other[column] -= factor * row[column]
            other[term] = factor if pivot > 0 else -factor
    inverse = 1.0 / pivot
    for column in range(len(row)):
        diagonal[column] -= row[column] * row[column] * inverse
        row[column] *= inverse
    diagonal[term] = row[term] = -inverse


@kernel
def _add(problem: SubsetProblem, state: _State, size: int, position: int) -> None:
    order, loadings = state.order, problem.loadings
    term = order[position]
    order[position], order[size] = order[size], term
    state.diagonal[1, term] = max(state.diagonal[1, term], _PERFECT_FIT * state.diagonal[0, term])
    for matrix in range(2):
        rows = state.rows[matrix]
        row, source = rows[size], problem.gram[term]
        for column in range(len(row)):
            row[column] = source[column]
        for response in range(matrix * len(loadings)):
            other = loadings[response]
            factor = other[term]
            for column in range(len(row)):
                row[column] -= factor * other[column]
        weights = rows[-1]  # a spare row
        for member in range(size):
            weights[member] = row[order[member]]
        for member in range(size):
            other, factor = rows[member], weights[member]
            for column in range(len(row)):
                row[column] -= factor * other[column]
        for member in range(size):
            row[order[member]] = rows[member, term]
        _sweep(state, matrix, size, size, term)


@kernel
def _drop(state: _State, size: int, position: int) -> None:
    order, last = state.order, size - 1
    term = order[position]
    order[position], order[last] = order[last], term
    for matrix in range(2):
        _sweep(state, matrix, size, position, term)
        vacant, moved = state.rows[matrix, position], state.rows[matrix, last]
        for column in range(len(vacant)):
            vacant[column] = moved[column]


@kernel
def _change(problem: SubsetProblem, state: _State, size: int, leaving: int, entering: int) -> float:
    """The change in loss from a move between positions of the order; -1 stands for none."""
    # Every array is read before the first branch, which lets numba omit its reference counting.
    out, into, slot = state.order[leaving], state.order[entering], max(leaving, 0)
    plain_out, net_out = state.diagonal[0, out], state.diagonal[1, out]
    plain, net = state.diagonal[0, into], state.diagonal[1, into]
    plain_link, net_link = state.rows[0, slot, into], state.rows[1, slot, into]
    saved, paid = problem.penalty[out], problem.penalty[into]
    new_size, largest = size - (leaving >= 0) + (entering >= 0), len(problem.size_penalty) - 1
    price = problem.size_penalty[min(new_size, largest)] - problem.size_penalty[size]
    nobs, ratio = problem.nobs, 1.0
    if leaving >= 0:
        ratio, price = net_out / plain_out, price - saved
        plain, net = plain - plain_link**2 / plain_out, net - net_link**2 / net_out
    if entering >= 0:
        ratio = ratio * max(net / plain, _PERFECT_FIT) if plain > COLLINEAR else 0.0
        price += paid
    return nobs * np.log(ratio) + price if ratio > 0 and new_size <= largest else np.inf


@kernel
def _load(problem: SubsetProblem, mask: Bools) -> tuple[_State, int, int, float]:
    """The state of `mask`, how many members it keeps and has, and its loss.

    A candidate that is collinear with those before it is left out.
    """
    count = len(problem.gram)
    rows = np.empty((2, len(problem.size_penalty), count))
    diagonal = np.empty((2, count))
    for term in range(count):
        diagonal[0, term] = diagonal[1, term] = problem.gram[term, term]
        for response in range(len(problem.loadings)):
            diagonal[1, term] -= problem.loadings[response, term] ** 2
    state = _State(rows, diagonal, np.zeros(len(problem.kept) + len(problem.free), np.int64))
    kept = size = used = _ZERO
    loss = problem.empty_loss + problem.size_penalty[0]
    for index in range(len(state.order)):
        forced = index < len(problem.kept)
        term = problem.kept[index] if forced else problem.free[index - len(problem.kept)]
        state.order[used] = term
        change = _change(problem, state, size, _NONE, used) if forced or mask[term] else np.inf
        if change < np.inf:
            _add(problem, state, size, used)
            size, kept, loss = size + 1, kept + forced, loss + change
        if change < np.inf or not forced:
            used += 1
    return _State(rows, diagonal, state.order[:used]), kept, size, loss


@kernel
def _write(state: _State, size: int, mask: Bools) -> None:
    for term in range(len(mask)):
        mask[term] = False
    for member in range(size):
        mask[state.order[member]] = True


@kernel
def _move(
    problem: SubsetProblem, state: _State, size: int, leaving: int, entering: int
) -> tuple[int, bool]:
    """Make a move. Returns the new size, and whether the state needs rebuilding."""
    fragile = False
    if leaving >= 0:
        term = state.order[leaving]
        fragile = -min(state.diagonal[0, term], state.diagonal[1, term]) * _FRAGILE > 1
        _drop(state, size, leaving)
        size -= 1
    if entering >= 0:
        _add(problem, state, size, entering)
        size += 1
    return size, fragile


@kernel
def walk(
    problem: SubsetProblem,
    mask: Bools,
    threshold: float,
    draws: Floats,
    best: Bools,
    losses: Floats,
    changes: Floats,
) -> None:
    """From `mask`, try a move for each row of `draws`, and accept up to `threshold` of worsening.

    A row holds three uniforms: for the kind of move, the member that leaves and the candidate
    that enters. Adding and dropping are equally likely, however sparse the set. On return `mask`
    is the last set and `best` the best one met; `losses` holds the loss after each move, and
    `changes` the change that the move proposed.
    """
    state, kept, size, loss = _load(problem, mask)
    _write(state, size, best)
    least = loss
    for step in range(len(draws)):
        kind, outside = draws[step, 0], len(state.order) - size
        leaving = entering = _NONE
        if size > kept and (kind < (1 + SWAP_SHARE) / 2 or outside == 0):
            leaving = kept + int(draws[step, 1] * (size - kept))
        if outside > 0 and (kind >= (1 - SWAP_SHARE) / 2 or size == kept):
            entering = size + int(draws[step, 2] * outside)
        change = changes[step] = _change(problem, state, size, leaving, entering)
        # A threshold is the size of a change met before, so the same move ties with it.
        if change <= threshold + CRITERION_ROUNDING and change < np.inf:
            size, fragile = _move(problem, state, size, leaving, entering)
            loss += change
            if fragile:
                _write(state, size, mask)
                state, kept, size, loss = _load(problem, mask)
            if loss < least - CRITERION_ROUNDING:
                least = loss
                _write(state, size, best)
        losses[step] = loss
    _write(state, size, mask)


@kernel
def _best_move(
    problem: SubsetProblem, state: _State, kept: int, size: int
) -> tuple[int, int, float, int]:
    """The best drop that helps, or else addition, or else swap; and how many were priced."""
    leaving = entering = _NONE
    least, priced = 0.0, 0
    for kind in range(3):
        first_out, last_out = (_NONE, _ZERO) if kind == 1 else (kept, size)
        first_in, last_in = (_NONE, _ZERO) if kind == 0 else (size, len(state.order))
        priced += (last_out - first_out) * (last_in - first_in)
        for out in range(first_out, last_out):
            for into in range(first_in, last_in):
                change = _change(problem, state, size, out, into)
                if change < least - CRITERION_ROUNDING:
                    leaving, entering, least = out, into, change
        if least < 0:
            break
    return leaving, entering, least, priced


@kernel
def descend(problem: SubsetProblem, mask: Bools, losses: Floats) -> tuple[int, int]:
    """Improve `mask` in place by the best move each time, until none is left or `losses` is full.

    Returns how many losses were written, the first being the start's, and how many moves were
    priced.
    """
    state, kept, size, loss = _load(problem, mask)
    losses[0] = loss
    written = evaluations = 1
    while written < len(losses):
        leaving, entering, change, priced = _best_move(problem, state, kept, size)
        evaluations += priced
        if leaving < 0 and entering < 0:
            break
        size, fragile = _move(problem, state, size, leaving, entering)
        loss += change
        if fragile:
            _write(state, size, mask)
            state, kept, size, loss = _load(problem, mask)
        losses[written] = loss
        written += 1
    _write(state, size, mask)
    return written, evaluations
