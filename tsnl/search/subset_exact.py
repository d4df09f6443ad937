"""The best set of regressors, proven by branch and bound.

A node is a set, some of whose members are settled. Its children each drop one open member, and
settle those that matter more. Dropping never improves the fit, which bounds a child's whole branch.
"""

from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.compiled import kernel
from tsnl.search.subset_problem import COLLINEAR, Subset, SubsetProblem
from tsnl.search.ties import CRITERION_ROUNDING, first_least

# The work grows exponentially: callers refuse more free candidates than this.
MAX_EXACT = 50
_NODES_PER_CALL = 200_000


class _Stack(NamedTuple):
    """The nodes from the root down to the current one, indexed by depth."""

    inverses: Floats  # of both Gram matrices, on the open members
    terms: Ints  # the open members
    ranks: Ints  # their positions, the costliest to drop first
    costs: Floats  # what dropping each adds to the fit
    opened: Ints  # how many members are open
    child: Ints  # the rank of the next child
    fit: Floats
    settled_price: Floats  # the penalties of the members that the next child settles
    settled_size: Ints


def exact_subset(problem: SubsetProblem) -> Subset:
    """The set with the least loss.

    Raises `numpy.linalg.LinAlgError` unless the model with every candidate can be fitted and
    leaves residuals, as the bounds come from it.
    """
    stack = _root(problem)
    best, path = _eliminate(problem, stack)
    least, evaluations, depth = path[-1], len(problem.free) + 1, 0
    _rank(stack, depth, problem.nobs)
    while depth >= 0:
        depth, least, nodes = _branch(problem, stack, depth, least, best, _NODES_PER_CALL)
        evaluations += nodes
    return Subset(best, least, evaluations, np.array([*path, least]), proven=True)


def _eliminate(problem: SubsetProblem, root: _Stack) -> tuple[Bools, list[float]]:
    """A set to beat: the best met by backward elimination, and the losses on the way to it."""
    inverses, terms, fit = root.inverses[0], problem.free, float(root.fit[0])
    sets, losses = [], []
    while True:
        members = np.concatenate([problem.kept, terms])
        if len(members) < len(problem.size_penalty):
            sets.append(members)
            losses.append(fit + problem.penalty[members].sum() + problem.size_penalty[len(members)])
        if not len(terms):
            break
        pivots = np.diagonal(inverses, axis1=1, axis2=2)
        costs = problem.nobs * np.log(pivots[1] / pivots[0])
        out = first_least(costs - problem.penalty[terms], CRITERION_ROUNDING)
        rest = np.arange(len(terms)) != out
        links = inverses[:, rest, out, None] / np.sqrt(pivots[:, out, None, None])
        inverses = inverses[:, rest][:, :, rest] - links * links.transpose(0, 2, 1)
        terms, fit = terms[rest], fit + costs[out]
    winner = first_least(losses, CRITERION_ROUNDING)
    return np.isin(np.arange(len(problem.gram)), sets[winner]), losses[: winner + 1]


def _root(problem: SubsetProblem) -> _Stack:
    count, terms = len(problem.free), np.concatenate([problem.free, problem.kept])
    gram, loadings = problem.gram[np.ix_(terms, terms)], problem.loadings[:, terms]
    factors = np.linalg.cholesky([gram, gram - loadings.T @ loadings])
    pivots = np.diagonal(factors, axis1=1, axis2=2) ** 2
    if np.any(pivots[0] < COLLINEAR) or np.any(pivots[1] < COLLINEAR * 1e-3):
        raise np.linalg.LinAlgError("The candidates are collinear, or fit perfectly.")
    roots = np.linalg.inv(factors)[:, :, :count]
    levels = count + 1
    stack = _Stack(
        inverses=np.zeros((levels, 2, count, count)),
        terms=np.zeros((levels, count), np.int64),
        ranks=np.zeros((levels, count), np.int64),
        costs=np.zeros((levels, count)),
        opened=np.full(levels, count, np.int64),
        child=np.zeros(levels, np.int64),
        fit=np.full(
            levels, problem.empty_loss + problem.nobs * np.log(pivots[1] / pivots[0]).sum()
        ),
        settled_price=np.full(levels, problem.penalty[problem.kept].sum()),
        settled_size=np.full(levels, len(problem.kept), np.int64),
    )
    stack.inverses[0], stack.terms[0] = roots.transpose(0, 2, 1) @ roots, problem.free
    return stack


@kernel
def _rank(stack: _Stack, depth: int, nobs: float) -> None:
    """Price the drop of each open member, and sort them by insertion: they come nearly sorted."""
    inverses, costs, ranks = stack.inverses[depth], stack.costs[depth], stack.ranks[depth]
    for member in range(stack.opened[depth]):
        costs[member] = nobs * np.log(inverses[1, member, member] / inverses[0, member, member])
        place = member
        while place > 0 and costs[ranks[place - 1]] < costs[member] - CRITERION_ROUNDING:
            ranks[place] = ranks[place - 1]
            place -= 1
        ranks[place] = member
    stack.child[depth] = 0


@kernel
def _open_child(stack: _Stack, depth: int, rank: int) -> None:
    """Put the node that drops the member of `rank` on the next level."""
    dropped, later = stack.ranks[depth, rank], stack.ranks[depth, rank + 1 : stack.opened[depth]]
    for matrix in range(2):
        old, new = stack.inverses[depth, matrix], stack.inverses[depth + 1, matrix]
        for row in range(len(later)):
            factor = old[later[row], dropped] / old[dropped, dropped]
            for column in range(row + 1):
                entry = old[later[row], later[column]] - factor * old[dropped, later[column]]
                new[row, column] = new[column, row] = entry
    for row in range(len(later)):
        stack.terms[depth + 1, row] = stack.terms[depth, later[row]]
    stack.opened[depth + 1] = len(later)


@kernel
def _branch(
    problem: SubsetProblem, stack: _Stack, depth: int, least: float, best: Bools, budget: int
) -> tuple[int, float, int]:
    """Visit up to `budget` nodes. Returns the depth (-1 when done), the loss and the count."""
    nodes, sizes = 0, problem.size_penalty
    while depth >= 0 and nodes < budget:
        rank, opened = stack.child[depth], stack.opened[depth]
        if rank == opened:
            depth -= 1
            continue
        nodes += 1
        member = stack.ranks[depth, rank]
        fit = stack.fit[depth] + stack.costs[depth, member]
        price, size = stack.settled_price[depth], stack.settled_size[depth]
        stack.child[depth] += 1
        stack.settled_price[depth] += problem.penalty[stack.terms[depth, member]]
        stack.settled_size[depth] += 1
        whole, floor = size + opened - rank - 1, np.inf
        for possible in range(size, min(whole + 1, len(sizes))):
            floor = min(floor, sizes[possible])
        if not fit + price + floor < least - CRITERION_ROUNDING:
            continue
        _open_child(stack, depth, rank)
        depth += 1
        stack.fit[depth], stack.settled_price[depth], stack.settled_size[depth] = fit, price, size
        _rank(stack, depth, problem.nobs)
        for row in range(stack.opened[depth]):
            price += problem.penalty[stack.terms[depth, row]]
        if whole < len(sizes) and fit + price + sizes[whole] < least - CRITERION_ROUNDING:
            least = fit + price + sizes[whole]
            for term in problem.free:
                best[term] = True
            for level in range(depth):
                best[stack.terms[level, stack.ranks[level, stack.child[level] - 1]]] = False
    return depth, least, nodes
