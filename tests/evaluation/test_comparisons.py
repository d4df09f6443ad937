"""The comparison tests against R, statsmodels, arch and their formulas."""

from itertools import permutations, product

import numpy as np
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats import multivariate

import tsnl
from tsnl.evaluation import comparisons

MODELS = {
    "small": lambda y: tsnl.AR(y, 1, trend="ct"),
    "large": lambda y: tsnl.AR(y, 5, trend="ct"),
    "mean": "mean",
}


@pytest.fixture
def bt(y):
    return tsnl.backtest(y, MODELS, start=60, steps=4, window=50, refit=10)


@pytest.fixture
def errors(bt, kept):
    """The errors of the small and the large model at a horizon."""
    return lambda h: [kept(bt, name, "error")[: 61 - h, h - 1] for name in ("small", "large")]


def with_errors(steps=1, **errors):
    """A backtest on zeros in which each model has the given errors at every horizon."""
    models = {
        name: lambda y, h, own=own: np.full(h, -own[len(y) - 2]) for name, own in errors.items()
    }
    count = len(next(iter(errors.values())))
    return tsnl.backtest(np.zeros(count + 2), models, start=2, steps=steps)


def overlap_sum(moments, horizon):
    """The sum of the outer products of all rows less than `horizon` apart."""
    rows = np.arange(len(moments))
    return moments.T @ (np.abs(rows - rows[:, None]) < horizon) @ moments


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize(("loss", "power"), [("squared", 2), ("absolute", 1)])
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_diebold_mariano_equals_dm_test(r, bt, errors, horizon, loss, power, alternative):
    ours = bt.diebold_mariano("small", "large", horizon, loss=loss, alternative=alternative)
    side = alternative.replace("-", ".")
    code = f"t <- forecast::dm.test(a, b, '{side}', {horizon}, {power}); c(t$statistic, t$p.value)"
    a, b = errors(horizon)
    assert_allclose([ours.statistic, ours.pvalue], r(code, a=a, b=b), rtol=1e-10)
    assert not ours.notes


def test_a_negative_variance_gives_bartletts_at_the_same_horizon(r):
    a = np.tile([2.0, 0.2], 15) + np.random.default_rng(0).normal(0, 0.1, 30)
    test = with_errors(2, a=a, b=np.ones(30)).diebold_mariano("a", "b", 2)
    code = "t <- forecast::dm.test(a, rep(1, 29), h = 2, varestimator = 'bartlett')"
    theirs = r(f"{code}; c(t$statistic, t$p.value)", a=a[:29])
    assert_allclose([test.statistic, test.pvalue], theirs, rtol=1e-10)
    assert test.details["Horizon"] == 2
    assert "Bartlett" in test.notes[0]


def test_origins_on_either_side_of_a_failure_are_not_neighbours():
    a = np.abs(np.random.default_rng(1).normal(size=41).cumsum())
    a[[7, 20]] = np.nan
    with pytest.warns(tsnl.EstimationWarning):
        test = with_errors(2, a=a, b=np.ones(41)).diebold_mariano("a", "b", 2)
    difference = a[:40] ** 2 - 1
    variance = overlap_sum(np.nan_to_num(difference - np.nanmean(difference)), 2) / 38**2
    expected = np.nanmean(difference) * np.sqrt((38 + 1 - 4 + 2 / 38) / 38 / variance)
    assert (test.statistic, test.df) == (pytest.approx(expected), (37,))


def test_diebold_mariano_on_densities(bt, kept):
    scores = [kept(bt, name, "crps")[:, 0] for name in ("small", "large")]
    assert bt.diebold_mariano("small", "large", loss="crps").pvalue == pytest.approx(
        stats.ttest_rel(*scores).pvalue
    )


def test_clark_west_is_the_t_ratio_of_the_adjusted_loss(bt, errors, kept):
    small, large = errors(1)
    adjusted = small**2 - large**2 + (kept(bt, "small") - kept(bt, "large"))[:, 0] ** 2
    ratio = sm.OLS(adjusted, np.ones(60)).fit().tvalues[0]
    test = bt.clark_west("small", "large")
    assert_allclose([test.statistic, test.pvalue], [ratio, stats.norm.sf(ratio)])
    assert test.pvalue < 0.01


def test_giacomini_white(bt, errors, y):
    def moments(horizon):
        small, large = errors(horizon)
        d = small**2 - large**2
        return sm.add_constant(d[:-horizon]) * d[horizon:, None]

    explained = 59 - sm.OLS(np.ones(59), moments(1)).fit().ssr
    test = bt.giacomini_white("small", "large")
    assert_allclose([test.statistic, test.pvalue], [explained, stats.chi2.sf(explained, 2)])
    assert not test.notes
    total = moments(2).sum(axis=0)
    expected = total @ np.linalg.solve(overlap_sum(moments(2), 2), total)
    old = bt.giacomini_white("small", "large", 2, method="uncentered")
    assert old.statistic == pytest.approx(expected)
    # Hotelling's test, with the 19 slowest cosine transforms of the 57 rows as its sample.
    waves = np.cos(np.pi * np.outer(np.arange(1, 20), np.arange(57) + 0.5) / 57) @ moments(2)
    hotelling = total @ np.linalg.solve(2 * waves.T @ waves / 19, total) * 18 / 38
    test = bt.giacomini_white("small", "large", 2)
    assert_allclose([test.statistic, test.pvalue], [hotelling, stats.f.sf(hotelling, 2, 18)])
    expanding = tsnl.backtest(y, MODELS, start=100).giacomini_white("small", "large")
    assert "rolling window" in expanding.notes[0]


def test_mincer_zarnowitz(bt, kept, y):
    design, outcome = sm.add_constant(kept(bt, "large")[:, 0]), y.to_numpy()[60:]
    theirs = multivariate.test_mvmean(design * kept(bt, "large", "error")[:, :1])
    test = bt.mincer_zarnowitz("large")
    line = sm.OLS(outcome, design).fit().params
    assert_allclose([test.details["Intercept"], test.details["Slope"]], line)
    assert_allclose([test.statistic, test.pvalue], [theirs.statistic, theirs.pvalue], rtol=1e-6)


def test_mincer_zarnowitz_with_overlapping_errors(bt, kept):
    forecast, error = (kept(bt, "large", what)[:59, 1] for what in ("forecast", "error"))
    moments = sm.add_constant(forecast) * error[:, None]
    mean = moments.mean(axis=0)
    wald = 57 * 58 * mean @ np.linalg.solve(overlap_sum(moments - mean, 2), mean)
    test, rows = bt.mincer_zarnowitz("large", 2), 59 / 3
    assert test.statistic == pytest.approx(wald * (rows - 2) / (rows - 1) / 2)
    assert test.pvalue == pytest.approx(stats.f.sf(test.statistic, 2, rows - 2))


def three_models(count):
    noise = np.random.default_rng(4).normal(size=(3, count))
    return {"bad": 2 * noise[0], "good": noise[1], "close": 1.05 * noise[2]}


@pytest.mark.parametrize("method", ["wild", "stationary"])
def test_the_confidence_set_drops_only_the_bad_model(method):
    errors = three_models(125)
    table = with_errors(**errors, twin=errors["good"]).model_confidence_set(method=method)
    assert table["included"].to_dict() == {"bad": False, "good": True, "close": True, "twin": True}
    assert table.loc["twin"].equals(table.loc["good"])
    assert table["pvalue"].min() > 0


def test_the_stationary_confidence_set_is_that_of_arch():
    errors = three_models(125)
    table = with_errors(**errors).model_confidence_set(method="stationary", block=5, rng=7)
    theirs = MCS(np.array(list(errors.values())).T ** 2, 0.1, 999, 5, seed=7)
    theirs.compute()
    assert_allclose(table["pvalue"], (1 + 999 * theirs.pvalues["Pvalue"].sort_index()) / 1000)


def test_the_wild_confidence_set_agrees_with_all_patterns_of_signs():
    errors = three_models(16)
    sums = {name: (own**2).reshape(8, 2).sum(axis=1) for name, own in errors.items()}
    expected, pvalue = dict.fromkeys(sums, 1.0), 0

    def worst(signs):
        gaps = ((sums[a] - sums[b], a) for a, b in permutations(sums, 2))
        return max((gap @ signs / np.linalg.norm(gap), name) for gap, name in gaps)

    while len(sums) > 1:
        statistic, name = worst(np.ones(8))
        drawn = [worst(np.array(signs))[0] for signs in product([-1.0, 1.0], repeat=8)]
        expected[name] = pvalue = max(pvalue, np.mean(np.array(drawn) >= statistic))
        del sums[name]
    table = with_errors(**errors).model_confidence_set(draws=200_000)
    assert table["pvalue"].to_dict() == pytest.approx(expected, abs=0.005)
    with pytest.warns(tsnl.EstimationWarning, match="only 4 blocks"):
        with_errors(**errors).model_confidence_set(block=4)


def test_the_confidence_set_keeps_its_size_where_forecasts_overlap():
    rng, dropped = np.random.default_rng(0), []
    for _ in range(100):
        errors = sliding_window_view(rng.normal(size=(2, 131)), 12, axis=1).sum(axis=2)
        table = with_errors(12, a=errors[0], b=errors[1]).model_confidence_set(horizon=12)
        dropped.append(table["pvalue"].min() <= 0.1)
    assert np.mean(dropped) < 0.1 + 2.5 * np.sqrt(0.1 * 0.9 / 100)


def test_in_a_system_the_variable_is_named(panel):
    models = {"naive": "naive", "drift": "drift"}
    bt, alone = (tsnl.backtest(data, models, start=90) for data in (panel, panel["b"]))
    ours = bt.diebold_mariano("naive", "drift", variable="b")
    assert ours.statistic == pytest.approx(alone.diebold_mariano("naive", "drift").statistic)
    with pytest.raises(tsnl.OptionError, match="variable="):
        bt.clark_west("naive", "drift")


@pytest.mark.parametrize("test", ["diebold_mariano", "clark_west", "giacomini_white"])
def test_what_cannot_be_tested_is_refused(y, test):
    models = {"naive": "naive", "same": lambda y, h: [y.iloc[-1]] * h, "mean": "mean"}
    run = getattr(tsnl.backtest(y, models, start=110, steps=7), test)
    with pytest.raises(tsnl.EstimationError, match=r"At horizon 7 .* there are 4"):
        run("naive", "mean", 7)
    with pytest.raises(tsnl.OptionError, match="beyond the backtest's steps=7"):
        run("naive", "mean", 8)
    with pytest.raises(tsnl.EstimationError, match="same loss"):
        run("naive", "same")
    with pytest.raises(tsnl.OptionError, match="'naive', 'same', 'mean'"):
        run("naive", "other")


def test_constant_forecasts_and_long_horizons_are_refused(y):
    bt = tsnl.backtest(y, {"mean": "mean", "naive": "naive"}, start=110, steps=7, refit=False)
    with pytest.raises(tsnl.EstimationError, match="constant"):
        bt.mincer_zarnowitz("mean")
    for call in (lambda: bt.mincer_zarnowitz("naive", 7), lambda: bt.model_confidence_set(7)):
        with pytest.raises(tsnl.EstimationError, match="At horizon 7"):
            call()


def test_giacomini_white_rejects_a_far_worse_model_and_warns_of_few_forecasts():
    error = np.random.default_rng(0).normal(size=(60, 2)) + np.array([5, 0])
    difference = error[:, 0] ** 2 - error[:, 1] ** 2
    assert comparisons.giacomini_white(difference, 6, "").pvalue < 0.001
    with pytest.warns(tsnl.EstimationWarning, match="little power"):
        comparisons.giacomini_white(difference[:30], 6, "")


def test_pooled_tests_average_losses_in_each_series_own_scale():
    data = tsnl.VAR.process([0.5 * np.eye(3)]).simulate(90, rng=0)
    models = {"naive": "naive", "mean": "mean"}
    plain, scaled = (tsnl.backtest(y, models, start=40) for y in (data, data * [1, 1e4, 1e-4]))
    y = data.to_numpy()
    means = y.cumsum(axis=0)[39:-1] / np.arange(40, 90)[:, None]
    losses = (y[40:] - np.array([y[39:-1], means])) ** 2
    losses /= losses.mean(axis=(0, 1))
    for names, count in ((None, 3), (["y1", "y2"], 2)):
        expected = stats.ttest_rel(*losses[:, :, :count].mean(axis=2))
        test = scaled.diebold_mariano("naive", "mean", variable=names, pooled=True)
        assert_allclose([test.statistic, test.pvalue], expected)
    table = scaled.model_confidence_set(pooled=True)
    assert_allclose(table["loss"], losses.mean(axis=(1, 2)))
    assert_allclose(table["pvalue"], plain.model_confidence_set(pooled=True)["pvalue"])
    with pytest.raises(tsnl.OptionError, match="two series or more"):
        plain.diebold_mariano("naive", "mean", variable="y1", pooled=True)


def test_pooling_skips_a_series_where_any_model_lacks_it():
    losses = np.array([[[1, 10], [3, 30]], [[1, np.nan], [3, 99]], [[np.nan, 1], [1, np.nan]]])
    assert_allclose(comparisons.pooled_losses(losses), [[0.5, 1.5], [0.5, 1.5], [np.nan] * 2])


def test_diebold_mariano_notes_models_that_take_turns():
    noise = np.random.default_rng(0).normal(size=120)
    for difference, notes in ((noise, 0), (noise + np.repeat([1, -1, 1], 40), 1)):
        assert len(comparisons.diebold_mariano(difference, 1, "two-sided", "").notes) == notes
