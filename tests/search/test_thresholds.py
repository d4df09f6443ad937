import itertools

import numpy as np
import pytest

from tsnl.search import thresholds
from tsnl.search.collinear import standardize
from tsnl.search.thresholds import Rows, best_cuts, recursive_residuals, ssr_profile


def sorted_rows(seed, n, ties, n_targets=1):
    rng = np.random.default_rng(seed)
    draws = rng.poisson(3, (n, 2)).astype(float) if ties else rng.normal(size=(n, 2))
    draws = draws[draws[:, 0].argsort()]
    targets = rng.normal(size=(n, n_targets)) + (seed % 3) * np.abs(draws[:, :1] - 1)
    return np.column_stack([np.ones(n), draws, targets]), draws[:, 0].copy()


def segment_ssr(rows, n_targets=1):
    x, y = rows[:, :-n_targets], rows[:, -n_targets:]
    coefficients, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-9)
    return ((y - x @ coefficients) ** 2).sum() if rank == x.shape[1] else np.inf


def brute_force(regimes, values, min_rows, n_targets=1):
    n, known = len(values), {}

    def cost(regime, start, stop):
        if (regime, start, stop) not in known:
            known[regime, start, stop] = segment_ssr(regimes[regime][start:stop], n_targets)
        return known[regime, start, stop]

    best = (np.inf, None)
    allowed = [cut for cut in range(min_rows, n - min_rows + 1) if values[cut - 1] < values[cut]]
    for cuts in itertools.combinations(allowed, len(regimes) - 1):
        spans = list(itertools.pairwise([0, *cuts, n]))
        if all(stop - start >= min_rows for start, stop in spans):
            total = sum(cost(regime, *span) for regime, span in enumerate(spans))
            best = (total, cuts) if total < best[0] else best
    return best


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("n_regimes", [2, 3, 4])
def test_cuts_equal_brute_force(n_regimes, ties):
    for seed in range(12):
        rows, values = sorted_rows(seed, 48, ties)
        ssr, cuts = brute_force([rows] * n_regimes, values, 6)
        found = best_cuts([Rows(rows)] * n_regimes, values, 6)
        if cuts is None:
            assert found is None
        else:
            assert (found.positions, found.ssr) == (cuts, pytest.approx(ssr, rel=1e-10))


def test_regimes_with_their_own_regressors_and_two_targets():
    rows, values = sorted_rows(1, 60, ties=False, n_targets=2)
    regimes = [np.ascontiguousarray(rows[:, kept]) for kept in ([0, 3, 4], range(5), [0, 2, 3, 4])]
    ssr, cuts = brute_force(regimes, values, 8, n_targets=2)
    found = best_cuts([Rows(own, n_targets=2) for own in regimes], values, 8)
    assert (found.positions, found.ssr) == (cuts, pytest.approx(ssr))


@pytest.mark.parametrize("seed", range(6))
def test_pruning_keeps_the_optimum_and_skips_most_pairs(seed, monkeypatch):
    monkeypatch.setattr(thresholds, "_ROWS_PER_CALL", 3000)
    rows, values = sorted_rows(seed, 800, ties=False)
    every = [
        segment_ssr(rows[:cut])
        + ssr_profile(Rows(rows), Rows(rows), values, 80, slice(cut, 800)).min()
        for cut in range(80, 641)
    ]
    found = best_cuts([Rows(rows)] * 3, values, 80)
    assert (found.positions[0], found.ssr) == (80 + np.argmin(every), pytest.approx(min(every)))
    assert found.evaluations < 561 * 562 / 2 / 3


def test_no_split_is_none():
    rows, values = sorted_rows(0, 30, ties=False)
    assert best_cuts([Rows(rows)] * 3, values, 11) is None
    assert best_cuts([Rows(rows)] * 2, np.zeros(30), 5) is None
    assert best_cuts([Rows(rows)] * 4, np.zeros(30), 5) is None


def test_recursive_residuals_equal_statsmodels():
    import statsmodels.api as sm

    rows, _ = sorted_rows(2, 40, ties=False)
    resid, defined = recursive_residuals(Rows(rows))
    assert defined.tolist() == [False] * 3 + [True] * 37
    expected = sm.stats.recursive_olsresiduals(sm.OLS(rows[:, -1], rows[:, :-1]).fit(), skip=6)[4]
    np.testing.assert_allclose(resid[6:], expected[6:], rtol=1e-7)


def test_standardizing_makes_level_and_units_irrelevant():
    rows, values = sorted_rows(4, 200, ties=False)
    moved = rows * [1, 1e-6, 1, 1e8] + [0, 0, 1e9, 1e12]
    found = best_cuts([Rows(standardize(moved, centre=True))] * 3, values, 20)
    assert found.positions == best_cuts([Rows(rows)] * 3, values, 20).positions
