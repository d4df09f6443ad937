"""The predictability kernel and the searches on it, against one least-squares fit at a time."""

from itertools import combinations

import numpy as np
import pytest

from tsnl.search import partition, penm_terrell
from tsnl.search.predictability import Panel
from tsnl.search.subset_problem import Candidates

N, ROWS, PENALTY = 6, 80, 2 / 80
BLOCKS = np.arange(2 * N).reshape(2, N).T
NO_OWN = np.zeros((0, N), dtype=int)
# Own columns that differ by series: none, the first lag, the second, or both.
MIXED_OWN = np.array([[-1, 1, 8, 3, 4, -1], [-1, -1, -1, 9, 10, -1]])
EITHER_REFERENCE = pytest.mark.parametrize("own", [NO_OWN, MIXED_OWN], ids=["mean", "own lags"])


class Plain:
    def __init__(self, own, seed=0, max_columns=40, copy_column=None):
        rng = np.random.default_rng(seed)
        self.x = rng.normal(size=(ROWS, 2 * N)) + rng.normal(size=(ROWS, 1))
        if copy_column:
            self.x[:, copy_column[1]] = 3 * self.x[:, copy_column[0]]
        weights = rng.normal(size=(2 * N, N)) * (rng.random((2 * N, N)) < 0.3)
        self.y = 0.4 * self.x @ weights + rng.normal(size=(ROWS, N))
        self.own = [set(column) - {-1} for column in own.T.tolist()]
        self.panel = Panel.of(Candidates(self.x, self.x[:, :0]), self.y, own, PENALTY, max_columns)

    def residual(self, columns, series):
        x, y = self.x[:, sorted({*columns} | self.own[series])], self.y[:, series]
        return y - x @ np.linalg.lstsq(x, y)[0]

    def value(self, columns, series):
        before, after = (np.sum(self.residual(used, series) ** 2) for used in ((), columns))
        return np.log(before / after) - PENALTY * len({*columns} - self.own[series])

    def values(self, sets):
        return np.array([[self.value(columns, series) for series in range(N)] for columns in sets])


@EITHER_REFERENCE
def test_scores_equal_least_squares(own):
    plain = Plain(own)
    sets = [(), (1,), (1, 7), (1, 7, 3), (1, 7, 9, 3), (1, 2), (1,), (), (8,), tuple(range(12))]
    np.testing.assert_allclose(
        partition.score_sets(plain.panel, sets), plain.values(sets), atol=1e-12
    )


def test_a_collinear_or_oversized_equation_has_no_score():
    plain = Plain(MIXED_OWN, max_columns=4, copy_column=(1, 5))
    sets = [(1, 5), (1, 5, 0), (5,), (0, 2, 6), (0, 2, 6, 7, 11), (0, 2)]
    values = partition.score_sets(plain.panel, sets)
    barred = [np.flatnonzero(row == -np.inf).tolist() for row in values]
    everyone = list(range(N))
    assert barred == [everyone, everyone, [1], [3, 4], everyone, []]
    fitted = np.isfinite(values)
    np.testing.assert_allclose(values[fitted], plain.values(sets)[fitted], atol=1e-12)


@EITHER_REFERENCE
@pytest.mark.parametrize("seed", range(3))
def test_penm_and_terrell_equal_their_plain_versions(own, seed):
    plain = Plain(own, seed)
    candidates = np.arange(2 * N)
    for series in range(N):
        up, down = set(), set(range(2 * N)) - plain.own[series]
        for column in sorted(down):
            if plain.value(up | {column}, series) > plain.value(up, series):
                up.add(column)
        for column in sorted(down, reverse=True):
            if plain.value(down - {column}, series) >= plain.value(down, series):
                down.remove(column)
        assert penm_terrell.bottom_up(plain.panel, series, candidates) == tuple(sorted(up))
        assert penm_terrell.top_down(plain.panel, series, candidates) == tuple(sorted(down))


def test_collinear_candidates_are_passed_over_going_up_and_refused_going_down():
    panel = Plain(NO_OWN, copy_column=(1, 5)).panel
    for series in range(N):
        assert not {1, 5} <= set(penm_terrell.bottom_up(panel, series, np.arange(2 * N)))
    with pytest.raises(np.linalg.LinAlgError):
        penm_terrell.top_down(panel, 0, np.arange(2 * N))


@EITHER_REFERENCE
@pytest.mark.parametrize("least", [None, 0.0, 0.5])
@pytest.mark.parametrize("seed", range(3))
def test_stepwise_ends_where_no_single_change_helps(own, least, seed):
    plain = Plain(own, seed)
    found = partition.Stepwise(plain.panel, BLOCKS, least).search(2)

    def objective(sets):
        if least is None:
            return plain.values(sets).max(axis=0).sum()
        values = plain.values([(), *sets])
        return (values * (values > least)).max(axis=0).sum()

    assert found.objective == pytest.approx(objective(found.sets)) == found.predictability.sum()
    for place, columns in enumerate(found.sets):
        for block in BLOCKS.tolist():
            changed = [*found.sets[:place], {*columns} ^ {*block}, *found.sets[place + 1 :]]
            assert objective(changed) <= found.objective + 1e-8
    for series, label in enumerate(found.labels):
        expected = 0 if label < 0 else plain.value(found.sets[label], series)
        assert found.predictability[series] == pytest.approx(expected)
        assert (label < 0) == (least is not None and expected <= least)


def test_stepwise_comes_close_to_the_best_of_all_pairs_of_sets():
    subsets = [members for size in range(N + 1) for members in combinations(range(N), size)]
    sets = [tuple(BLOCKS[list(members)].ravel()) for members in subsets]
    shortfalls = []
    for seed in range(40):
        panel = Plain(NO_OWN, seed).panel
        values = partition.score_sets(panel, sets)
        best = np.maximum(values[:, None], values).sum(axis=2).max()
        assert partition.Among(panel, sets).search(2).objective <= best + 1e-12
        shortfalls.append(1 - partition.Stepwise(panel, BLOCKS).search(2).objective / best)
    assert min(shortfalls) > -1e-12
    assert np.median(shortfalls) < 1e-12
    assert np.mean(shortfalls) < 0.01


def test_the_exact_step_is_proven_and_never_worse():
    panel = Plain(MIXED_OWN).panel
    stepwise = partition.Stepwise(panel, BLOCKS)
    heuristic = stepwise.search(3)
    exact = stepwise.search(3, heuristic.sets, exact=True)
    assert (heuristic.proven, exact.proven) == (False, True)
    assert exact.objective >= heuristic.objective


def test_forgetting_scores_costs_evaluations_and_changes_nothing_else(monkeypatch):
    remembering, forgetting = (partition.Stepwise(Plain(NO_OWN).panel, BLOCKS) for _ in range(2))
    expected = [found.sets for found in remembering.ladder(4)]
    monkeypatch.setattr(partition, "_CELLS_KEPT", 0)
    assert [found.sets for found in forgetting.ladder(4)] == expected
    assert forgetting.evaluations > remembering.evaluations
