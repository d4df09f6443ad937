"""A term that a regime cannot estimate leaves that regime, and bars no split."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl

LYNX = np.log10(tsnl.datasets.lynx())
WAR = pd.Series(LYNX.index == "1914", LYNX.index, name="war")
JUMP = tsnl.SETAR.process([[-0.6, 0.6], [0.6, 0.6]], thresholds=0.0)
STEP = np.arange(300) >= 288


def lstsq_ssr(design, target):
    return ((target - design @ np.linalg.lstsq(design, target, rcond=1e-10)[0]) ** 2).sum()


def hostile(seed, rows=70):
    """A series with a step, two pulses and six seasons, and the same as plain columns."""
    y, time = JUMP.simulate(rows, rng=seed).to_numpy(), np.arange(rows)
    exog = np.column_stack([time >= rows - 4, time == 20, time == 33]).astype(float)
    seasons = time[:, None] % 6 == np.arange(6)
    return y, exog, np.column_stack([seasons[2:], y[1:-1], exog[2:]])


@pytest.mark.parametrize("n_regimes", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_thresholds_equal_brute_force(n_regimes, seed):
    y, exog, design = hostile(seed)
    order = y[:-2].argsort()
    design, target = design[order], y[2:][order]
    least = min(
        sum(lstsq_ssr(design[low:high], target[low:high]) for low, high in spans)
        for cuts in itertools.combinations(range(68), n_regimes - 1)
        for spans in [list(itertools.pairwise([0, *cuts, 68]))]
        if all(high - low >= 14 for low, high in spans)
    )
    model = tsnl.SETAR(y, 1, delay=2, n_regimes=n_regimes, seasonal=6, exog=exog, trim=0.2)
    assert model.fit().ssr == pytest.approx(least)


@pytest.mark.parametrize("seed", range(3))
def test_a_hyperplane_equals_brute_force(seed):
    y, exog, design = hostile(seed, 50)
    points = np.column_stack([y[1:-1], y[:-2]])
    pairs = np.array([a - b for a, b in itertools.combinations(points, 2)])
    ties = np.sort(np.arctan2(pairs[:, 0], -pairs[:, 1]) % np.pi)
    orders = [(points @ [np.cos(a), np.sin(a)]).argsort() for a in (ties[1:] + ties[:-1]) / 2]
    sides = {frozenset(order[:cut].tolist()) for order in orders for cut in range(15, 34)}
    least = min(
        lstsq_ssr(np.hstack([design, design * np.isin(range(48), list(side))[:, None]]), y[2:])
        for side in sides
    )
    fit = tsnl.SEMTAR(y, 1, threshold_lags=2, seasonal=6, exog=exog, trim=0.3).fit()
    assert fit.ssr == pytest.approx(least)


def test_a_dummy_for_1914_leaves_lynx_nonlinear():
    with pytest.warns(tsnl.EstimationWarning, match="Left out of regime 1.*'war'"):
        fit = tsnl.SETAR(LYNX, 2, delay=2, n_regimes="auto", exog=WAR).fit()
    assert fit.thresholds == pytest.approx([3.310055738])
    assert [term for term in fit.params.index if "war" in term] == ["regime2.war"]
    assert fit.regime_params.loc["war", 1] == 0
    assert fit.n_params == 9
    with pytest.warns(tsnl.EstimationWarning, match="shift at hyperplane 1.*'war'"):
        plane = tsnl.SEMTAR(LYNX, 2, threshold_lags=[2], exog=WAR).fit()
    assert_allclose(plane.resid, fit.resid, atol=1e-12)


def test_the_linearity_tests_survive_the_dummy():
    linear = tsnl.AR(LYNX, 2, exog=WAR).fit().ssr
    split = tsnl.SETAR(LYNX, 2, delay=2, exog=WAR).fit().ssr
    hansen = tsnl.linearity.hansen(LYNX, 2, 2, exog=WAR, draws=99)
    assert (hansen.statistic, hansen.pvalue) == (pytest.approx(112 * (linear / split - 1)), 0.01)
    assert "'war'" in hansen.notes[0]
    tsay = tsnl.linearity.tsay(LYNX, 2, 2, exog=WAR)
    assert (tsay.details["Start-up rows"], tsay.df) == (14, (3, 112 - 14 - 1 - 3))
    assert tsay.pvalue < 0.001


def test_an_irrelevant_step_raises_no_ssr_and_costs_no_coverage():
    covered = 0
    for seed in range(100):
        y = JUMP.simulate(300, rng=seed)
        fit = tsnl.SETAR(y, 1, exog=STEP).fit()
        assert fit.ssr <= tsnl.SETAR(y, 1).fit().ssr
        lower, upper = fit.threshold_conf_int().iloc[0]
        covered += lower <= 0 <= upper
    assert covered >= 90


@pytest.mark.parametrize("family", ["SETAR", "SEMTAR"])
@pytest.mark.parametrize("search", [True, False])
def test_bootstrap_draws_may_put_the_dummy_in_another_regime(family, search, tmp_path):
    options = {"delay": 2} if family == "SETAR" else {"threshold_lags": 2, "n_hyperplanes": 2}
    getattr(tsnl, family)(LYNX, 2, exog=WAR, **options).fit().save(tmp_path / "fit.json")
    boot = tsnl.load(tmp_path / "fit.json").bootstrap(8, search=search)
    assert not [cause for cause in boot.failures if "war" in cause]
    assert np.isfinite(boot.params).all(axis=None)


def test_a_term_that_no_rows_can_estimate_is_still_an_error():
    with pytest.raises(tsnl.DataError, match="collinear"):
        tsnl.SETAR(LYNX, 2, exog=np.column_stack([WAR, WAR])).fit()
