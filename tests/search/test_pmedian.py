from itertools import combinations

import numpy as np
import pytest

from tsnl.search import pmedian

# Hauser (2001), Table 1: the empty set and five single predictors, by five series.
TABLE_1 = np.array(
    [
        [0.000, 0.000, 0.000, 0.000, 0.000],
        [0.028, -0.009, -0.009, -0.004, 0.030],
        [0.005, -0.006, -0.010, -0.005, 0.020],
        [0.004, 0.012, 0.009, -0.006, 0.011],
        [0.004, -0.008, -0.005, -0.006, 0.015],
        [0.006, -0.002, -0.010, -0.006, 0.027],
    ]
)
SOLVERS = [pmedian.pam, pmedian.exact]


def objective(values, rows):
    return values[list(rows)].max(axis=0).sum()


def enumerated(values, k):
    return max(objective(values, rows) for rows in combinations(range(len(values)), k))


def plain_pam(values, k):
    everything = range(len(values))
    rows = []
    while len(rows) < k:
        rows.append(max(everything, key=lambda row: objective(values, [*rows, row])))
    while True:
        swaps = [[*rows[:i], row, *rows[i + 1 :]] for row in everything for i in range(k)]
        best = max(swaps, key=lambda swap: objective(values, swap))
        if objective(values, best) <= objective(values, rows):
            return sorted(rows)
        rows = best


def matrices(count, shape=(14, 20)):
    return np.random.default_rng(0).normal(size=(count, *shape))


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize(
    ("k", "rows", "value"),
    [(1, [1], 0.036), (2, [1, 3], 0.075), (3, [0, 1, 3], 0.079), (9, [0, 1, 3], 0.079)],
)
def test_the_worked_example(solve, k, rows, value):
    found = solve(TABLE_1, k)
    assert found.rows.tolist() == rows
    assert found.objective == pytest.approx(value, abs=1e-12)
    assert found.proven == (solve is pmedian.exact)


@pytest.mark.parametrize("k", [1, 2, 4])
def test_pam_equals_its_plain_version(k):
    for values in matrices(20):
        assert pmedian.pam(values, k).rows.tolist() == plain_pam(values, k)


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
def test_integer_programming_equals_enumeration_where_pam_does_not(scale):
    misses = 0
    for values in matrices(30) * scale:
        best = enumerated(values, 3)
        if pmedian.pam(values, 3).objective < best - 1e-9 * scale:
            misses += 1
            assert pmedian.exact(values, 3).objective == pytest.approx(best, rel=1e-12, abs=0)
    assert 0 < misses < 10


def test_a_warm_start_is_never_worse_than_its_start_or_a_cold_one():
    for values in matrices(20):
        optimum = pmedian.exact(values, 3)
        assert pmedian.pam(values, 3, optimum.rows).objective == optimum.objective
        assert pmedian.pam(values, 3, [0]).objective >= pmedian.pam(values, 3).objective


@pytest.mark.parametrize("solve", SOLVERS)
def test_ties_end_and_leave_no_idle_row(solve):
    assert solve(np.ones((4, 3)), 3).rows.tolist() == [0]
    found = solve(np.repeat(np.eye(2), 3, axis=0), 4, start=[0, 1, 2])
    assert (len(found.rows), found.objective) == (2, 2)


def test_an_answer_is_unproven_when_time_runs_out():
    values = matrices(1, (60, 40))[0]
    found = pmedian.exact(values, 5, seconds=0.0)
    assert not found.proven
    assert found.objective >= pmedian.pam(values, 5).objective
