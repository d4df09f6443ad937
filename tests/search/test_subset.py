"""The subset searches against plain regressions, enumeration and R's leaps."""

import itertools

import numpy as np
import pytest

from tsnl.search import subset_exact
from tsnl.search.subset import greedy_subset, subset_loss, threshold_accepting
from tsnl.search.subset_exact import exact_subset
from tsnl.search.subset_moves import walk
from tsnl.search.subset_problem import Candidates


def regression(seed, rows=80, count=9, responses=1):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(rows, count)).cumsum(axis=1)
    slopes = rng.normal(0, 0.3, (count, responses)) * (rng.random((count, 1)) < 0.4)
    return x, 3 + x @ slopes + rng.normal(size=(rows, responses))


def problem_of(x, y, *arguments, **options):
    return Candidates(x, np.ones((len(x), 1))).problem(y, *arguments, **options)


def plain_loss(x, y, problem, mask):
    if mask.sum() >= len(problem.size_penalty):
        return np.inf
    design = np.column_stack([np.ones(len(x)), x[:, mask]])
    resid = y - design @ np.linalg.lstsq(design, y)[0]
    fit = len(x) * np.linalg.slogdet(resid.T @ resid / len(x))[1]
    return fit + problem.penalty[mask].sum() + problem.size_penalty[mask.sum()]


@pytest.mark.parametrize("responses", [1, 3])
@pytest.mark.parametrize("seed", range(6))
def test_searches_find_what_enumeration_finds(seed, responses):
    x, y = regression(seed, responses=responses)
    rng = np.random.default_rng(seed)
    keep, allowed = np.arange(9) < seed % 3, np.arange(9) < 9 - seed % 2
    sizes = rng.uniform(0, 3, 10 - seed)  # Neither monotone nor, mostly, as long as the full set.
    problem = problem_of(x, y, rng.uniform(0.5, 4, 9), sizes, keep, allowed)
    masks = [np.array(bits) for bits in itertools.product([False, True], repeat=9)]
    masks = [mask for mask in masks if mask[keep].all() and not mask[~allowed].any()]
    losses = [plain_loss(x, y, problem, mask) for mask in masks]
    for found in (exact_subset(problem), threshold_accepting(problem, rng)):
        assert found.mask.tolist() == masks[np.argmin(losses)].tolist()
        assert found.loss == found.path[-1] == pytest.approx(min(losses), abs=1e-8)


@pytest.mark.parametrize("responses", [1, 2])
def test_the_walk_equals_its_plain_version(responses):
    x, y = regression(1, responses=responses)
    problem = problem_of(x, y, 2.0)
    draws = np.random.default_rng(0).random((400, 3))
    mask, best, losses = np.zeros(9, bool), np.zeros(9, bool), np.empty(400)
    walk(problem, mask, 3.0, draws, best, losses, np.empty(400))

    def loss_of(order, size):
        return plain_loss(x, y, problem, np.isin(np.arange(9), order[:size]))

    order, size, expected = list(range(9)), 0, []
    for kind, first, second in draws:
        new, new_size = order.copy(), size
        if size and (kind < 0.65 or size == 9):
            new_size, out = size - 1, int(first * size)
            new[out], new[new_size] = new[new_size], new[out]
        if size < 9 and (kind >= 0.35 or size == 0):
            into = size + int(second * (9 - size))
            new[into], new[new_size] = new[new_size], new[into]
            new_size += 1
        if loss_of(new, new_size) - loss_of(order, size) <= 3:
            order, size = new, new_size
        expected.append(loss_of(order, size))
    np.testing.assert_allclose(losses, expected, atol=1e-8)
    assert np.flatnonzero(mask).tolist() == sorted(order[:size])
    assert subset_loss(problem, best) == pytest.approx(min(expected))


def test_no_single_move_improves_the_greedy_answer():
    x, y = regression(2, count=14)
    problem = problem_of(x, y, 2.0)
    found = greedy_subset(problem)
    assert np.all(np.diff(found.path) < 0)
    for first, second in itertools.combinations_with_replacement(range(14), 2):
        if first == second or found.mask[first] != found.mask[second]:
            moved = found.mask ^ np.isin(np.arange(14), [first, second])
            assert plain_loss(x, y, problem, moved) > found.loss


def test_thirty_candidates_against_leaps(r):
    hits = 0
    for seed in range(50):
        x, y = regression(seed, rows=150, count=30)
        problem = problem_of(x, y, np.log(150))
        exact = exact_subset(problem)
        if seed < 3:
            code = "with(summary(leaps::regsubsets(x, y, nvmax = 30)), which[which.min(bic), -1])"
            assert exact.mask.tolist() == r(code, x=x, y=y[:, 0]).tolist()
        hits += threshold_accepting(problem, np.random.default_rng(0)).loss < exact.loss + 1e-6
    assert hits >= 49


def test_the_exact_search_resumes_where_it_paused(monkeypatch):
    problem = problem_of(*regression(3, count=16), 2.0)
    whole = exact_subset(problem)
    monkeypatch.setattr(subset_exact, "_NODES_PER_CALL", 3)
    paused = exact_subset(problem)
    assert (paused.loss, paused.evaluations) == (whole.loss, whole.evaluations)


def test_more_candidates_than_rows():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(60, 300))
    y = x[:, [4, 200]] @ [[2.0], [-2.0]] + rng.normal(size=(60, 1))
    problem = problem_of(x, y, 16.0, np.zeros(20))
    assert np.flatnonzero(threshold_accepting(problem, rng).mask).tolist() == [4, 200]
    with pytest.raises(np.linalg.LinAlgError):
        exact_subset(problem)


def test_collinear_and_constant_candidates_are_never_chosen_together():
    x, y = regression(4)
    x = np.column_stack([x, x[:, 0] - x[:, 1], np.full(80, 0.1), x[:, 2]])
    problem = problem_of(x, y, 1e-3)
    found = threshold_accepting(problem, np.random.default_rng(0))
    assert np.linalg.matrix_rank(x[:, found.mask] - x[0, found.mask]) == found.mask.sum() == 9
    assert found.loss == pytest.approx(plain_loss(x, y, problem, found.mask))


def test_a_perfect_fit_ends_with_a_finite_loss():
    x, _ = regression(5)
    found = threshold_accepting(problem_of(x, x[:, 2] - x[:, 5], 4.0), np.random.default_rng(0))
    assert found.mask[[2, 5]].all()
    assert np.isfinite(found.loss)


def test_units_and_level_change_nothing():
    x, y = regression(6)
    moved = problem_of(x * np.logspace(-6, 6, 9) + 1e3, y + 1e9, 2.0)
    assert exact_subset(moved).mask.tolist() == exact_subset(problem_of(x, y, 2.0)).mask.tolist()


def test_nothing_to_choose():
    x, y = regression(7)
    keep = np.arange(9) < 2
    for problem in (problem_of(x, y, 2.0, None, keep, keep), problem_of(x[:, :0], y, 2.0)):
        for found in (
            exact_subset(problem),
            threshold_accepting(problem, np.random.default_rng(0)),
        ):
            assert np.flatnonzero(found.mask).tolist() == problem.kept.tolist()
