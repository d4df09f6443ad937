import numpy as np
import pytest
from arch import arch_model
from statsmodels.tsa.ar_model import AutoReg

import tsnl


@pytest.fixture(scope="module")
def returns():
    return 100 * np.log(tsnl.datasets.eu_stocks().iloc[:, 0]).diff().dropna().reset_index(drop=True)


def test_the_adaptive_filter_follows_its_formula_through_append(returns):
    fit = tsnl.AR(returns[:900], 1).fit(volatility="adaptive")
    later, sizes = fit.append(returns[900:]), fit.resid.abs()
    start = sizes.mean()
    for _ in range(4):
        start = sizes.clip(upper=8 * start).mean()
    scales, level = [start], start
    for error in later.resid:
        size = min(abs(error), 8 * scales[-1])
        scales.append(0.15 * level + 0.2 * size + 0.65 * scales[-1])
        level += 0.01 * (size - level)
    innovations = (fit.resid / scales[: fit.nobs]).clip(-8, 8)
    np.testing.assert_allclose(
        later.volatility, np.sqrt(np.mean(innovations**2)) * np.array(scales[:-1])
    )
    ahead = later.get_forecast(1)
    assert ahead.se_mean.item() == pytest.approx(scales[-1] * innovations.std(ddof=0))
    draws = (ahead.paths[0, :, 0] - ahead.predicted_mean.item()) / scales[-1]
    assert np.isin(draws.round(8), (innovations - innovations.mean()).round(8)).mean() > 0.99


def test_the_adaptive_scale_does_not_drift_along_paths(returns):
    fit = tsnl.AR(returns, 0).fit(volatility="adaptive")
    ahead = fit.get_forecast(150, paths=20_000)
    sizes = np.abs(ahead.paths[:, :, 0] - fit.params.item()).mean(axis=1)
    assert sizes[-1] == pytest.approx(sizes[49], rel=0.03)


def test_garch_is_that_of_arch(returns):
    fit = tsnl.AR(returns / 100, 1).fit(volatility="garch")
    theirs = arch_model(100 * fit.resid, mean="Zero").fit(disp="off", tol=1e-12)
    found = fit.summary().tables["Volatility"].iloc[0] * [1e4, 1, 1]
    np.testing.assert_allclose(found, theirs.params, rtol=2e-3)
    np.testing.assert_allclose(100 * fit.volatility, theirs.conditional_volatility, rtol=5e-3)
    variances = theirs.forecast(horizon=5).residual_variance.iloc[-1]
    ahead = fit.get_forecast(5, method="normal", paths=100_000)
    np.testing.assert_allclose(1e4 * ahead.se_mean**2, variances, rtol=0.03)
    assert fit.aic == pytest.approx(theirs.aic - 2 * fit.nobs * np.log(100) + 4, abs=0.1)


def test_volatility_weights_discount_a_turbulent_spell():
    shocks = np.random.default_rng(0).normal(size=900) * np.repeat([1, 5, 1], 300)
    series = tsnl.AR.process([0.5]).simulate(900, burn=0, shocks=shocks)
    fit = tsnl.AR(series, 1).fit(weights="volatility")
    assert fit.weights.loc[50:250].median() / fit.weights.loc[350:550].median() == pytest.approx(
        25, rel=0.3
    )
    assert fit.bse["L1.y"] < 0.75 * tsnl.AR(series, 1).fit(cov_type="HC1").bse["L1.y"]
    assert fit.bootstrap(199, search=False).bse["L1.y"] == pytest.approx(fit.bse["L1.y"], rel=0.2)


def test_a_systems_volatility_weights_follow_their_formula():
    data = tsnl.datasets.us_macro()[["infl", "unemp"]]
    window, logs = np.exp(-0.5 * (np.arange(-48, 49) / 12) ** 2), []
    for name in data:
        sizes = np.abs(AutoReg(data[name].to_numpy(), [1, 4]).fit().resid)
        smooth = np.convolve(np.pad(sizes, 48, "symmetric"), window, "valid")
        logs.append(np.log(smooth.clip(min=smooth.mean() / 5)))
    expected = np.exp(-2 * np.mean(logs, axis=0))
    weights = tsnl.VAR(data, [1, 4]).fit(weights="volatility").weights
    np.testing.assert_allclose(weights / weights.mean(), expected / expected.mean())


def test_clipped_paths_stay_within_reach():
    spots = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()["1900":"1979"])
    model = tsnl.SEMTAR(spots, 2, threshold_lags=2)
    far = spots.iloc[-2:] * [3, -3]
    free, clipped = (model.fit(clip=clip).append(far.to_numpy()) for clip in (False, True))
    low, high = min(far.min(), spots.min()), max(far.max(), spots.max())
    reach = clipped.model.fit().resid.abs().max() + 1
    assert np.abs(free.get_forecast(8).paths).max() > high + reach
    paths = clipped.get_forecast(8).paths
    assert low - reach < paths.min() < paths.max() < high + reach
    assert clipped.get_forecast(8).skeleton.between(low, high).all()


def test_an_old_outlier_does_not_move_the_interval():
    data = tsnl.AR.process([0.0]).simulate(300, rng=0)
    spiked = data.mask(data.index == 50, 300.0)
    clean, found = (
        tsnl.AR(own, 0, trend="n").fit(volatility="adaptive").get_forecast(1).conf_int(0.1)
        for own in (data, spiked)
    )
    np.testing.assert_allclose(found, clean, rtol=0.1)


def test_the_figure_shows_the_residuals_that_the_tests_use():
    fit = tsnl.AR(tsnl.datasets.us_macro()["unemp"], 2).fit(volatility="garch")
    drawn, expected = (
        fit.plot_diagnostics().axes[0].lines[0].get_ydata(),
        fit.resid / fit.volatility,
    )
    np.testing.assert_allclose(drawn, expected / expected.std())


def test_a_garch_path_has_the_variances_of_archs_forecast(returns):
    fit = tsnl.AR(returns, 0).fit(volatility="garch")
    peer = arch_model(fit.resid, mean="Zero").fit(disp="off")
    omega, alpha, beta = peer.params
    paths = fit.get_forecast(2, method="normal", paths=20_000).paths[..., 0] - fit.params["const"]
    # Given the first error, the second has a known variance.
    variances = omega + alpha * paths[0] ** 2 + beta * peer.forecast().variance.iloc[-1, 0]
    for rows in (np.abs(paths[0]) < 0.5, np.abs(paths[0]) > 2):
        assert np.mean(paths[1, rows] ** 2 / variances[rows]) == pytest.approx(1, abs=0.08)
