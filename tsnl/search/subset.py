"""Heuristic choice of regressors: greedy descent, and threshold accepting (Winker 1994)."""

from collections.abc import Sequence

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.search.subset_moves import descend, walk
from tsnl.search.subset_problem import Subset, SubsetProblem
from tsnl.search.ties import first_best

ROUNDS = 10
_QUANTILES = np.linspace(0.45, 0.0, ROUNDS)
_RANDOM_WALK = 200
_PATH_POINTS = 10
_START_SHARES = (1.0, 0.8, 0.8, 0.8, 0.6, 0.6, 0.6, 0.6)
_LARGEST_START = 50
# Multiplications in one call of a kernel, at worst: about a second, so that Ctrl-C is heard.
_WORK_PER_CALL = 4e9
_MOST_MOVES_PER_CALL = 100_000


def default_moves(candidates: int) -> int:
    """The length of one run of threshold accepting."""
    return max(10_000, 50 * candidates)


def subset_loss(problem: SubsetProblem, mask: Bools) -> float:
    """The loss of `mask`, with the kept candidates added."""
    losses = np.empty(1)
    descend(problem, mask.copy(), losses)
    return float(losses[0])


def greedy_subset(problem: SubsetProblem, start: Bools | None = None) -> Subset:
    """From `start`, or the kept candidates, add, drop or swap while that lowers the loss."""
    mask = np.zeros(len(problem.gram), bool) if start is None else start.copy()
    path: list[float] = []
    evaluations = 0
    while True:
        losses = np.empty(min(_moves_per_call(problem), 200))
        written, priced = descend(problem, mask, losses)
        path += losses[1 if path else 0 : written].tolist()
        evaluations += priced
        # Near a perfect fit rounding can make moves cycle, hence the second condition.
        if written < len(losses) or len(path) > 20 * len(mask) + 200:
            return Subset(mask, path[-1], evaluations, np.array(path))


def threshold_accepting(
    problem: SubsetProblem,
    rng: np.random.Generator,
    moves: int | None = None,
    restarts: int = 1,
    schedule: Sequence[SubsetProblem] | None = None,
) -> Subset:
    """The best of the greedy answer and `restarts` runs of `moves` random moves each.

    A run accepts any move that worsens the loss by no more than a threshold, which falls to zero
    over `ROUNDS` rounds. Each round's best set is finished by a greedy descent. `schedule` gives
    each round its own loss; the sets that the rounds find are still judged by `problem`.
    """
    found = [greedy_subset(problem)]
    if len(problem.free) == 0:
        return found[0]
    moves = default_moves(len(problem.free)) if moves is None else moves
    thresholds = draw_thresholds(problem, found[0].mask, rng)
    # Descents from large sets find candidates that help only together.
    found += [greedy_subset(problem, _random_set(problem, share, rng)) for share in _START_SHARES]
    paths = []
    for _ in range(restarts):
        sets, path = _run(problem, schedule or [problem] * ROUNDS, thresholds, moves, rng)
        distinct = {mask.tobytes(): mask for mask in sets}
        found += [greedy_subset(problem, mask) for mask in distinct.values()]
        paths.append(path)
    best = first_best(found, lambda subset: subset.loss, 1e-6)
    evaluations = _RANDOM_WALK + restarts * moves + sum(subset.evaluations for subset in found)
    return Subset(best.mask, best.loss, evaluations, np.concatenate([*paths, [best.loss]]))


def draw_thresholds(problem: SubsetProblem, start: Bools, rng: np.random.Generator) -> Floats:
    """Falling quantiles of the absolute change in loss along a random walk from `start`."""
    changes = _walk(problem, start.copy(), np.inf, _RANDOM_WALK, rng)[2]
    finite = np.abs(changes[np.isfinite(changes)])
    if len(finite) == 0:
        return np.zeros(ROUNDS)
    return np.where(_QUANTILES > 0, np.quantile(finite, _QUANTILES), 0.0)


def _random_set(problem: SubsetProblem, share: float, rng: np.random.Generator) -> Bools:
    size = int(share * min(len(problem.free), _LARGEST_START))
    mask = np.zeros(len(problem.gram), bool)
    mask[problem.free[rng.permutation(len(problem.free))[:size]]] = True
    return mask


def _run(
    problem: SubsetProblem,
    schedule: Sequence[SubsetProblem],
    thresholds: Floats,
    moves: int,
    rng: np.random.Generator,
) -> tuple[list[Bools], Floats]:
    """The best set of each stretch of one run, and the loss at even steps along the run."""
    mask = _random_set(problem, 0.5, rng)
    marks = np.linspace(0, moves - 1, ROUNDS * _PATH_POINTS).astype(int)
    sets, path, done, chunk = [], [], 0, _moves_per_call(problem)
    for number, (stage, threshold) in enumerate(zip(schedule, thresholds, strict=True), 1):
        while (count := min(chunk, moves * number // ROUNDS - done)) > 0:
            best, losses, _ = _walk(stage, mask, threshold, count, rng)
            sets.append(best)
            path.append(losses[marks[(marks >= done) & (marks < done + count)] - done])
            done += count
    return sets, np.concatenate(path)


def _walk(
    problem: SubsetProblem, mask: Bools, threshold: float, moves: int, rng: np.random.Generator
) -> tuple[Bools, Floats, Floats]:
    best, losses, changes = np.empty_like(mask), np.empty(moves), np.empty(moves)
    walk(problem, mask, float(threshold), rng.random((moves, 3)), best, losses, changes)
    return best, losses, changes


def _moves_per_call(problem: SubsetProblem) -> int:
    work = 6 * (len(problem.size_penalty) + len(problem.loadings)) * (len(problem.gram) + 1)
    return int(np.clip(_WORK_PER_CALL / work, 50, _MOST_MOVES_PER_CALL))
