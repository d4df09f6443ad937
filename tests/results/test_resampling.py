"""The bootstrap's draws and bands, against the same written out plainly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import tsnl

SLOPES, SIGMA = [[[0.5, 0.0], [0.4, 0.3]]], [[1, 0.8], [0.8, 1]]
PAIR = tsnl.SubsetVAR.process(SLOPES, sigma_u=SIGMA, names=["a", "b"]).simulate(300, rng=0)
FIT = tsnl.SubsetVAR(PAIR, 1, mask=["a", "b"]).fit()


def plain_draws(method, count=1500):
    """Orthogonal responses to 2 steps, by (draw, horizon, response, impulse)."""
    rng, values, peer = np.random.default_rng(1), PAIR.to_numpy(), VAR(PAIR.to_numpy()).fit(1)
    resid = peer.resid * np.sqrt(299 / 296)
    if method == "wild":
        errors = resid[:, None] * rng.choice([-1, 1], (299, count, 1))
    else:
        errors = resid[rng.integers(299, size=(299, count))]
    series = [np.tile(values[0], (count, 1))]
    for error in errors:
        series.append(peer.intercept + series[-1] @ peer.coefs[0].T + error)
    return np.array([VAR(one).fit(1).orth_ma_rep(2) for one in np.swapaxes(series, 0, 1)])


@pytest.mark.parametrize("method", ["residual", "wild"])
def test_bands_equal_those_of_a_plain_bootstrap(method):
    responses = plain_draws(method)
    squares = (responses**2).cumsum(axis=1)
    shares = squares / squares.sum(axis=3, keepdims=True)
    options = {"draws": 1500, "alpha": 0.2, "method": method, "interval": "percentile"}
    for bands, draws in ((FIT.irf(2, **options), responses), (FIT.fevd(3, **options), shares)):
        lower, upper = np.quantile(draws, [0.1, 0.9], axis=0)
        slack = 0.12 * (upper - lower) + 1e-12  # Some four standard errors of the difference.
        assert (np.abs(bands["lower"] - lower) <= slack).all()
        assert (np.abs(bands["upper"] - upper) <= slack).all()


def test_a_wild_draw_keeps_the_correlation_between_equations():
    draws = FIT.bootstrap(400, method="wild").params
    assert draws["a", "const"].corr(draws["b", "const"]) == pytest.approx(0.8, abs=0.08)


@pytest.mark.parametrize("kind", ["orthogonal", "generalized"])
def test_the_impact_is_that_of_the_estimation_after_apply(kind):
    peer, applied = VAR(PAIR.to_numpy()).fit(1), FIT.apply(PAIR[100:] * [5, -1])
    sigma = np.asarray(peer.sigma_u)
    impact = np.linalg.cholesky(sigma) if kind == "orthogonal" else sigma / np.sqrt(np.diag(sigma))
    assert_allclose(applied.irf(3, kind=kind)["irf"], peer.ma_rep(3) @ impact, atol=1e-12)
    assert_allclose(applied.fevd(3)["fevd"], peer.fevd(3).decomp.swapaxes(0, 1), atol=1e-12)


@pytest.mark.parametrize(("last", "deviation"), [(-3.0, 0.5), (3.0, 3.0)])
def test_a_bootstrap_forecast_has_the_errors_of_its_regime(last, deviation):
    process = tsnl.SETAR.process([[0.5, 0.3], [-0.5, 0.2]], thresholds=0.0, sigma=[0.5, 3])
    fit = tsnl.SETAR(process.simulate(1500, rng=0), 1, thresholds=0.0).fit().append(last)
    spread = fit.bootstrap(40).get_forecast(1, paths=8000).se_mean.iloc[0]
    assert spread == pytest.approx(deviation, rel=0.1)


@pytest.mark.parametrize("method", ["residual", "wild", "block"])
def test_a_drawn_error_has_the_variance_of_the_regime_that_the_draw_is_in(method):
    process = tsnl.SETAR.process([[0.2, 0.0], [-0.5, 0.0]], thresholds=0.0, sigma=[0.5, 3])
    samples = process.simulate(600, repetitions=12, rng=0)  # Blocks are too few to judge by one.
    fits = [tsnl.SETAR(samples[one], 1, thresholds=0.0).fit(cov_type="regime") for one in samples]
    ratios = [fit.bootstrap(60, method=method, search=False).bse / fit.bse for fit in fits]
    assert_allclose(np.mean(ratios, axis=0), 1, rtol=0.2)


def test_a_term_that_a_draw_left_out_is_zero_in_it():
    spots = tsnl.datasets.sunspots()[:100] ** 0.5
    boot = tsnl.AR(spots, "auto", maxlags=9).fit(criterion="aic").bootstrap(40)
    shares = boot.frequencies["terms"][boot.params.columns]
    assert shares.min() < 0.8
    assert_allclose((boot.params != 0).mean(), shares)


def test_frequencies_are_of_the_draws_that_could_be_fitted():
    y = PAIR["a"]
    with pytest.warns(tsnl.SmallRegimeWarning):
        fit = tsnl.SETAR(y, 1, thresholds=y.nlargest(5).min()).fit()
    with pytest.warns(tsnl.EstimationWarning, match="bootstrap draws failed"):
        boot = fit.bootstrap(40)
    assert len(boot.params) == 40 - len(boot.failures)
    assert boot.frequencies["terms"].eq(1).all()


def test_trend_and_seasons_go_on_from_the_fitted_start_after_apply():
    time = np.arange(120)
    y = pd.Series(0.5 * time + 4 * (time % 3 == 1) + PAIR["a"].to_numpy()[:120], time + 1900)
    fit = tsnl.AR(y.iloc[:60], 1, trend="ct", seasonal=3).fit()
    const, slope, second, third, lag = fit.params

    def mean(row, before):
        return const + slope * (row + 1) + [0, second, third][row % 3] + lag * before

    later = fit.apply(y.iloc[71:])
    assert_allclose(later.fittedvalues, [mean(row, y.iloc[row - 1]) for row in range(72, 120)])
    first = mean(120, y.iloc[-1])
    assert_allclose(later.forecast(2), [first, mean(121, first)])
    assert_allclose(later.simulate(1, method="skeleton"), mean(72, y.iloc[71]))
    assert later.bootstrap(50).get_forecast(1).predicted_mean.iloc[0] == pytest.approx(first, abs=2)


def test_a_trend_keeps_its_start_through_a_refit_of_later_data():
    y = pd.Series(PAIR["a"].to_numpy() + 0.1 * np.arange(300), np.arange(1700, 2000))
    later = tsnl.AR(y.iloc[:60], 1, trend="ct").fit().apply(y.iloc[100:200])
    again = later.append(y.iloc[200:], refit=True)
    assert_allclose(again.apply(y.iloc[250:]).fittedvalues, again.fittedvalues.iloc[-49:])


def test_simulated_responses_read_the_trend_of_the_fitted_start():
    y = tsnl.SETAR.process([[1, 0.8], [-1, -0.5]], thresholds=0.0).simulate(200, rng=0)
    fit = tsnl.SETAR(y + 0.02 * y.index, 1, trend="ct").fit()
    options = {"histories": [150, 170], "paths": 50}
    part = fit.apply(fit.endog.iloc[120:]).irf(4, **options)["irf"]
    assert_allclose(part, fit.irf(4, **options)["irf"], atol=1e-12)


@pytest.mark.parametrize("method", ["residual", "wild", "block"])
@pytest.mark.parametrize("kind", ["VAR", "SubsetVAR", "weighted", "adaptive", "AR"])
def test_percentile_bands_at_once_equal_those_draw_by_draw(kind, method, monkeypatch):
    data = tsnl.datasets.us_macro()[["infl", "unemp", "tbilrate"]].diff().dropna()
    fit = {
        "VAR": lambda: tsnl.VAR(data, 2, trend="ct", seasonal=4).fit(),
        "SubsetVAR": lambda: tsnl.SubsetVAR(data, 2).fit(),
        "weighted": lambda: tsnl.VAR(data, 2).fit(weights=np.arange(len(data)) % 3),
        "adaptive": lambda: tsnl.VAR(data, 2).fit(volatility="adaptive"),
        "AR": lambda: tsnl.AR(data.infl, [1, 3]).fit(),
    }[kind]()
    options = {"draws": 20, "method": method, "interval": "percentile"}
    calls = [fit.irf] if kind == "AR" else [fit.irf, fit.fevd]
    quick = [call(5, **options) for call in calls]
    monkeypatch.setattr("tsnl.results.response_bands.plain_draws", lambda *_: None)
    for ours, call in zip(quick, calls, strict=True):
        slow = call(5, **options)
        for end in ("lower", "upper"):
            np.testing.assert_allclose(ours[end], slow[end], rtol=1e-8, atol=1e-11)


def test_blocks_have_no_mean_although_the_first_row_is_seldom_drawn():
    y = np.r_[40, np.random.default_rng(0).normal(size=49)]
    with pytest.warns(tsnl.TsnlWarning, match="standard deviations"):
        fit = tsnl.AR(y, 0).fit()
    draws = fit.bootstrap(1000, method="block").params["const"]
    assert abs(draws.mean() - y.mean()) < 4 * draws.sem()


@pytest.mark.parametrize("method", ["residual", "block"])
def test_a_weighted_draw_has_the_variances_that_the_weights_imply(method):
    deviations = np.tile([1.0] + [4.0] * 49, 20)
    y = deviations * np.random.default_rng(0).normal(size=1000)
    draws = tsnl.AR(y, 0).fit(weights=deviations**-2).bootstrap(300, method=method)
    assert draws.bse["const"] == pytest.approx((deviations**-2).sum() ** -0.5, rel=0.35)
