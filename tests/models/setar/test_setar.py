import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import tsnl

LYNX = np.log10(tsnl.datasets.lynx())
TWO = tsnl.SETAR.process([[0.5, 0.8, -0.2], [0.0, -0.4, 0.5]], 0.5)
THREE = tsnl.SETAR.process([[2.0, 0.5], [0.0, -0.8], [-2.0, 0.4]], [-1.0, 1.0])


def lagged(y, lags, first):
    y = np.asarray(y)
    return np.column_stack([np.ones(len(y) - first), *(y[first - lag : -lag] for lag in lags)])


def plain_ssr(design, target, z, thresholds):
    regimes = np.searchsorted(thresholds, z)
    parts = [(design[regimes == i], target[regimes == i]) for i in range(len(thresholds) + 1)]
    return sum(((y - x @ np.linalg.lstsq(x, y)[0]) ** 2).sum() for x, y in parts)


def test_lynx_reference_values():
    results = tsnl.SETAR(LYNX, 2, delay=2).fit()
    assert_allclose(results.thresholds, [3.310055738], atol=1e-9)
    assert results.ssr == pytest.approx(4.348191279, abs=1e-9)
    assert results.regimes.value_counts().to_dict() == {1: 78, 2: 34}
    low, high = [0.588436929, 1.264279284, -0.428429212], [1.165691948, 1.599254070, -1.011575490]
    assert_allclose(results.params, low + high, atol=1e-9)
    assert_allclose(results.regime_params.T, [low, high], atol=1e-9)
    assert results.params.index[[0, 4]].tolist() == ["regime1.const", "regime2.L1.lynx"]
    assert (results.n_params, results.search.proven, results.notes) == (8, True, ())


@pytest.mark.parametrize("seed", range(3))
def test_fit_and_skeleton_equal_tsdyn(r, seed):
    y = TWO.simulate(150, rng=seed)
    peer = r(
        """fit <- setar(y, m = 2, thDelay = 0, trace = FALSE)
        list(coef = coef(fit), ssr = deviance(fit), ahead = c(predict(fit, n.ahead = 6)))""",
        y=y,
    )
    results = tsnl.SETAR(y, 2).fit()
    assert_allclose([*results.params, *results.thresholds], peer["coef"], rtol=1e-8)
    assert_allclose(results.ssr, peer["ssr"])
    assert_allclose(results.forecast(6, method="skeleton"), peer["ahead"], rtol=1e-8)


def test_regime_lags_equal_tsdyn(r):
    peer = r("coef(setar(y, m = 3, ML = c(1, 3), MH = 1:2, thDelay = 1, trace = FALSE))", y=LYNX)
    results = tsnl.SETAR(LYNX, 2, delay=2, regime_lags=[[1, 3], None]).fit()
    assert_allclose([*results.params, *results.thresholds], peer, rtol=1e-8)
    assert results.params.index[2] == "regime1.L3.lynx"
    assert results.regime_params.loc["L2.lynx", 1] == 0


def test_two_thresholds_are_never_worse_than_tsdyn(r):
    for seed in range(4):
        y = THREE.simulate(120, rng=seed)
        code = "coef(suppressWarnings(setar(y, m = 1, nthresh = 2, trace = FALSE)))[7:8]"
        theirs = tsnl.SETAR(y, 1, thresholds=r(code, y=y)).fit()
        trim = min(0.15, theirs.regimes.value_counts(normalize=True).min())
        assert tsnl.SETAR(y, 1, n_regimes=3, trim=trim).fit().ssr <= theirs.ssr * (1 + 1e-12)


@pytest.mark.parametrize(
    ("cov_type", "code"),
    [
        ("nonrobust", "vcov(fit)"),
        ("HC1", 'sandwich::vcovHC(fit, "HC1")'),
        ("HC3", 'sandwich::vcovHC(fit, "HC3")'),
        ("HAC", "sandwich::NeweyWest(fit, lag = 4, prewhite = FALSE)"),
        (
            "regime",
            "as.matrix(Matrix::bdiag(lapply(0:1, \\(i) vcov(lm(y ~ 0 + x, subset = up == i)))))",
        ),
    ],
)
def test_covariances_equal_lm_and_sandwich(r, cov_type, code):
    results = tsnl.SETAR(LYNX, 2, delay=2).fit(cov_type=cov_type)
    x = lagged(LYNX, [1, 2], 2)
    peer = r(
        f"fit <- lm(y ~ 0 + I(x * (1 - up)) + I(x * up)); {code}",
        y=LYNX.iloc[2:],
        x=x,
        up=1.0 * (x[:, 2] > results.thresholds[0]),
    )
    assert_allclose(results.cov_params(), peer, rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("n_regimes", [2, 3, 4])
def test_counts_with_ties_equal_brute_force(n_regimes):
    y = np.random.default_rng(n_regimes).poisson(6, 150).astype(float)
    design, target, z = lagged(y, [1], 3), y[3:], y[:-3]
    fits = {
        borders: plain_ssr(design, target, z, borders)
        for borders in itertools.combinations(np.unique(z), n_regimes - 1)
        if np.bincount(np.searchsorted(borders, z), minlength=n_regimes).min() >= 0.1 * len(z)
    }
    results = tsnl.SETAR(y, 1, delay=3, n_regimes=n_regimes, trim=0.1).fit()
    assert tuple(results.thresholds) == min(fits, key=fits.get)
    assert results.ssr == pytest.approx(min(fits.values()))


def test_trend_seasons_and_exog_switch_too():
    macro = tsnl.datasets.us_macro()
    y, x = macro["unemp"], macro["infl"]
    results = tsnl.SETAR(y, 1, trend="ct", seasonal=True, exog=x).fit()
    seasons = pd.get_dummies(y.index.quarter).to_numpy(float)[1:, 1:]
    design = np.column_stack([lagged(y, [1], 1), np.arange(2, len(y) + 1), seasons, x.iloc[1:]])
    z = y.to_numpy()[:-1]
    allowed = [value for value in np.unique(z) if 0.15 <= (z <= value).mean() <= 0.85]
    least = min(plain_ssr(design, y.to_numpy()[1:], z, [value]) for value in allowed)
    assert results.ssr == pytest.approx(least)


def test_known_thresholds_are_kept_and_not_counted():
    results = tsnl.SETAR(LYNX, 2, delay=2, thresholds=[2.6, 3.25]).fit()
    design = lagged(LYNX, [1, 2], 2)
    assert results.thresholds.tolist() == [2.6, 3.25]
    assert results.ssr == pytest.approx(
        plain_ssr(design, LYNX.values[2:], design[:, 2], [2.6, 3.25])
    )
    assert (results.n_params, results.search.method) == (10, "none")
    assert all(f"regime{i}.L2.lynx" in results.summary().as_latex() for i in (1, 2, 3))
    with pytest.raises(tsnl.EstimationError, match="No threshold was estimated"):
        results.threshold_conf_int()


def test_the_series_as_its_own_outside_variable():
    inside = tsnl.SETAR(LYNX, 2, delay=2).fit()
    outside = tsnl.SETAR(LYNX, 2, delay=2, threshold_variable=LYNX).fit()
    assert_allclose(outside.params, inside.params)
    assert_allclose(outside.forecast(2), inside.forecast(2))
    with pytest.raises(tsnl.DataError, match="future values"):
        outside.forecast(3)
    skeleton = inside.forecast(5, method="skeleton")
    assert_allclose(outside.forecast(5, exog=skeleton, method="skeleton"), skeleton)


def test_an_outside_variable_in_its_own_period(tmp_path):
    rng = np.random.default_rng(0)
    z = pd.Series(rng.normal(size=300), name="spread")
    y = rng.normal(size=300) + 5 * (z > 0.4)
    results = tsnl.SETAR(y.rename("y"), 1, delay=0, threshold_variable=z).fit()
    assert results.thresholds[0] == z[z <= 0.4].max()
    results.save(tmp_path / "fit.json")
    assert_allclose(tsnl.load(tmp_path / "fit.json").forecast(2, exog=[1, -1]), [5, 0], atol=0.7)
    as_regressor = tsnl.SETAR(y.rename("y"), 1, delay=0, exog=z, threshold_variable="spread").fit()
    assert as_regressor.thresholds == results.thresholds
    assert "regime2.spread" in as_regressor.params


def test_auto_recovers_the_process_and_keeps_each_table():
    process = tsnl.SETAR.process([[2, 0.5], [0, 0.6], [-2, 0.4]], [-1, 1], delay=2)
    y = process.simulate(1500, rng=0)
    results = tsnl.SETAR(y, 1, delay="auto", n_regimes="auto", maxlags=3).fit()
    assert (results.delay, results.n_regimes) == (2, 3)
    assert_allclose(results.thresholds, [-1, 1], atol=0.05)
    tables = results.selection
    assert tables["n_regimes"].index.tolist() == [1, 2, 3, 4]
    assert tables["n_regimes"].loc[1, "bic"] == pytest.approx(tsnl.AR(y, 1, hold_back=3).fit().bic)
    assert tables["n_regimes"].loc[3, "bic"] == pytest.approx(results.bic)
    other = tsnl.SETAR(y, 1, delay=1, n_regimes=3, hold_back=3).fit()
    assert tables["delay"].loc[1, "ssr"] == pytest.approx(other.ssr)
    assert tables["delay"].loc[3, "tsay"] == pytest.approx(tsnl.linearity.tsay(y, 1, 3).statistic)


def test_auto_leaves_a_linear_series_linear():
    y = tsnl.AR.process([0.6], lags=[2]).simulate(400, rng=0)
    results = tsnl.SETAR(y, "auto", delay="auto", n_regimes="auto").fit()
    assert (results.lags, results.n_regimes, len(results.thresholds)) == ([2], 1, 0)
    assert results.selection["delay"].index.tolist() == [1, 2]
    assert_allclose(results.forecast(4), tsnl.AR(y, [2]).fit().forecast(4))


@pytest.mark.parametrize(("scale", "level"), [(1e-6, 0), (1, 1e9), (1e40, -1e41)])
def test_units_and_level_do_not_move_the_regimes(scale, level):
    y = THREE.simulate(300, rng=1)
    plain, moved = (tsnl.SETAR(data, 2, n_regimes=3).fit() for data in (y, y * scale + level))
    assert moved.regimes.equals(plain.regimes)
    assert moved.ssr / scale**2 == pytest.approx(plain.ssr, rel=1e-5)
    interval = (moved.threshold_conf_int(robust=True) - level) / scale
    assert_allclose(interval, plain.threshold_conf_int(robust=True), atol=1e-6)


@pytest.mark.parametrize("n_regimes", [2, 3])
def test_the_interval_inverts_the_likelihood_ratio(n_regimes):
    results = tsnl.SETAR(LYNX, 2, delay=2, n_regimes=n_regimes).fit()
    design, target = lagged(LYNX, [1, 2], 2), LYNX.to_numpy()[2:]
    z, interval = design[:, 2], results.threshold_conf_int(robust=False)
    for which, (name, profile) in enumerate(
        results.threshold_profile(robust=False).groupby(level=0)
    ):
        values, held = profile.index.get_level_values(1), np.delete(results.thresholds, which)
        ssr = np.array([plain_ssr(design, target, z, np.sort([*held, value])) for value in values])
        ratio = 112 * (ssr / results.ssr - 1)
        assert_allclose(profile, ratio, atol=1e-8)
        inside = values[ratio <= 7.3523]
        assert interval.loc[name].tolist() == [inside.min(), z[z > inside.max()].min()]


def test_the_robust_interval_scales_by_the_variance_at_the_threshold():
    rng = np.random.default_rng(0)
    z = rng.uniform(-1, 1, 20_000)
    y = 0.5 * (z > 0) + np.where(np.abs(z) < 0.4, 3, 1) * rng.normal(size=len(z))
    results = tsnl.SETAR(y, 0, delay=0, threshold_variable=z).fit(cov_type="HC1")
    scale = results.threshold_profile(robust=False).max() / results.threshold_profile().max()
    assert scale == pytest.approx(9 / (0.4 * 9 + 0.6), rel=0.06)


def test_a_process_follows_its_equation():
    shocks = np.random.default_rng(0).normal(size=50)
    process = tsnl.SETAR.process([[1, 0.5], [-1, 0.2]], 0.0, delay=3, lags=[2])
    y = [0.0] * 3
    for shock in shocks:
        y.append(shock + (1 + 0.5 * y[-2] if y[-3] <= 0 else -1 + 0.2 * y[-2]))
    assert_allclose(process.simulate(50, burn=0, shocks=shocks), y[3:])


def test_a_variance_in_each_regime():
    y = tsnl.SETAR.process([[0.5, 0.3], [-0.5, 0.3]], 0, sigma=[1, 3]).simulate(4000, rng=0)
    results = tsnl.SETAR(y, 1, thresholds=0).fit(cov_type="regime")
    assert_allclose(results.resid.groupby(results.regimes).std(), [1, 3], rtol=0.06)
    high = results.regimes.to_numpy() == 2
    own = sm.OLS(y.to_numpy()[1:][high], lagged(y, [1], 1)[high]).fit()
    assert_allclose(results.bse.iloc[2:], own.bse)


def test_the_bootstrap_searches_again():
    draws = tsnl.SETAR(TWO.simulate(300, rng=0), 2).fit().bootstrap(40).structure
    assert draws["threshold1"].nunique() == 40
    assert draws["threshold1"].median() == pytest.approx(0.5, abs=0.1)


def test_doubtful_fits_warn():
    y = TWO.simulate(200, rng=0)
    with pytest.warns(tsnl.SmallRegimeWarning, match="Regime 2 has only 6 rows"):
        tsnl.SETAR(y, 2, thresholds=np.sort(y.iloc[1:-1])[-7]).fit()
    z = np.arange(200.0)
    with pytest.warns(tsnl.BoundaryWarning, match="Regime 1 is as small as trim=0.15"):
        results = tsnl.SETAR(y + 20 * (z < 10), 0, delay=0, threshold_variable=z).fit()
    with pytest.warns(tsnl.BoundaryWarning, match="interval of threshold1 reaches the edge"):
        results.threshold_conf_int()
    growing = tsnl.AR.process([1.05]).simulate(100, burn=0, initial=[20], rng=0)
    with pytest.warns(tsnl.ExplosiveWarning, match=r"grow by [45]\.?\d*% a period"):
        tsnl.SETAR(growing, 1).fit()


def test_an_explosive_regime_that_paths_leave_is_no_cause_for_a_warning():
    y = tsnl.SETAR.process([[0, -1.5], [0, 0.3]], 0).simulate(500, rng=0)
    results = tsnl.SETAR(y, 1, thresholds=0).fit()
    assert results.params["regime1.L1.y"] < -1.2
    assert results.notes == ()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"delay": 0}, tsnl.OptionError, "delay .* at least 1"),
        ({"trim": 0.6}, tsnl.OptionError, "trim"),
        ({"trim": -0.1}, tsnl.OptionError, "trim"),
        ({"trim": 0.4, "n_regimes": 3}, tsnl.OptionError, "from 0 to 0.333"),
        ({"thresholds": [3, 2]}, tsnl.OptionError, "rising order"),
        ({"thresholds": np.nan}, tsnl.OptionError, "finite"),
        ({"thresholds": 3, "n_regimes": 3}, tsnl.OptionError, "numbers of regimes differ"),
        ({"thresholds": 3, "regime_lags": [1, 1, 1]}, tsnl.OptionError, "regime_lags is for 3"),
        ({"thresholds": 9}, tsnl.DataError, "too few rows in regime 2"),
        ({"regime_lags": 2}, tsnl.OptionError, "for each regime"),
        ({"threshold_variable": "rain"}, tsnl.OptionError, "not a column of exog"),
        ({"threshold_variable": np.ones(114)}, tsnl.DataError, "'L1.z' is constant"),
        ({"threshold_variable": np.ones(100)}, tsnl.DataError, "misaligned"),
        ({"threshold_variable": np.eye(114, 2)}, tsnl.DataError, "one series"),
        ({"threshold_variable": np.eye(114)[5]}, tsnl.EstimationError, "2 distinct values"),
        ({"exog": np.full(114, 2.0)}, tsnl.DataError, "collinear"),
        ({"lags": 60}, tsnl.DataError, "largest feasible lag is 36"),
        ({"lags": 0, "trend": "n"}, tsnl.OptionError, "no terms"),
    ],
)
def test_bad_input(options, error, message):
    with pytest.raises(error, match=message):
        tsnl.SETAR(LYNX, **{"lags": 2} | options).fit()


def test_a_search_beyond_the_limit_is_refused():
    with pytest.raises(tsnl.LimitError, match="4 regimes"):
        tsnl.SETAR(np.random.default_rng(0).normal(size=100_100), 1, n_regimes=4).fit()


@pytest.mark.parametrize("options", [{}, {"n_regimes": 3, "trim": 0.1}, {"thresholds": 0.2}])
def test_values_that_differ_by_rounding_stay_together(options):
    changes = tsnl.datasets.us_macro()["unemp"].diff().dropna()
    assert changes.nunique() > changes.round(6).nunique()
    rough, clean = (tsnl.SETAR(y, 2, **options).fit() for y in (changes, changes.round(6)))
    assert rough.regimes.equals(clean.regimes)
    assert clean.apply(changes).regimes.equals(clean.regimes)
    if "thresholds" not in options:
        assert_allclose(rough.threshold_conf_int(), clean.threshold_conf_int(), atol=1e-12)


def test_a_regressor_that_is_constant_but_for_rounding_is_collinear():
    counts = np.random.default_rng(0).poisson(0.6, 300)
    rough = np.diff(np.cumsum(0.1 * counts + 0.1), prepend=0)
    assert (
        tsnl.SETAR(rough, 1, trim=0.01)
        .fit()
        .regimes.equals(tsnl.SETAR(counts, 1, trim=0.01).fit().regimes)
    )


def test_a_draw_whose_lags_reach_before_every_history_counts_as_failed():
    results = tsnl.SETAR(np.random.default_rng(0).standard_normal(80), "auto").fit()
    with pytest.warns(tsnl.EstimationWarning, match="Name later histories"):
        bands = results.irf(2, histories=results.resid.index[0], draws=30, paths=4)
    assert (bands["lower"] <= bands["upper"]).all()


def test_the_series_cannot_set_its_own_regime_in_the_same_period():
    options = {"delay": 0, "threshold_variable": LYNX}
    with pytest.raises(tsnl.DataError, match="the series itself in the same period"):
        tsnl.SETAR(LYNX, 2, **options).fit()
    with pytest.raises(tsnl.DataError, match="the series itself in the same period"):
        tsnl.linearity.hansen(LYNX, 2, **options)


def test_one_draw_of_the_same_shape_makes_no_interval():
    boot = tsnl.SETAR(LYNX, 2, delay=2).fit().bootstrap(3)
    del boot._alike[1:]
    with pytest.raises(tsnl.EstimationError, match="Fewer than two draws"):
        boot.structure_conf_int()
    assert "2 draws have a structure of another shape" in str(boot.summary())
    assert "Coefficients" not in boot.summary().tables


def test_a_break_is_shown_with_its_date_and_given_by_its_row():
    y = pd.Series(
        np.random.default_rng(0).standard_normal(60), pd.period_range("1901", "1960", freq="Y")
    )
    y["1929":] += 9
    fit = tsnl.SETAR(y, 0, threshold_variable="time").fit()
    assert fit.summary().tables["Regimes"].loc[1, "rule"] == "time <= 28 (1928)"
    with pytest.raises(tsnl.DataError, match=r"runs only from 1 to 60.*number of the row"):
        tsnl.SETAR(y, 0, threshold_variable="time", thresholds=1928).fit()
