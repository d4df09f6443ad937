from itertools import combinations

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg, ar_select_order
from statsmodels.tsa.arima_process import ArmaProcess

import tsnl

SPOTS = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])
MACRO = tsnl.datasets.us_macro()


@pytest.mark.parametrize("trend", ["n", "c", "t", "ct"])
@pytest.mark.parametrize("seasonal", [False, True])
def test_the_fit_and_its_forecasts_equal_autoreg(trend, seasonal):
    y, x = MACRO["infl"], MACRO[["unemp"]]
    options = {"trend": trend, "seasonal": seasonal, "exog": x[:-6], "hold_back": 5}
    ours = tsnl.AR(y[:-6], [1, 3], **options).fit()
    theirs = AutoReg(y[:-6], [1, 3], **options).fit()
    np.testing.assert_allclose(ours.params, theirs.params, rtol=1e-8)
    for name in ("nobs", "df_resid", "ssr", "sigma2", "llf", "aic", "bic", "hqic"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-10), name
    expected = theirs.get_prediction(len(y) - 6, len(y) - 1, exog_oos=x[-6:]).summary_frame()
    np.testing.assert_allclose(ours.get_forecast(6, x).summary_frame(), expected, rtol=1e-8)
    for dynamic in (False, True):
        expected = theirs.predict("2005Q1", "2009Q1", dynamic=dynamic, exog_oos=x[-6:-2])
        predicted = ours.predict("2005Q1", "2009Q1", dynamic=dynamic, exog=x)
        assert predicted.index.equals(expected.index)
        np.testing.assert_allclose(predicted, expected, rtol=1e-8)


def test_bic_keeps_lags_1_2_and_9_of_the_sunspots():
    results = tsnl.AR(SPOTS, "auto", maxlags=12).fit()
    assert results.lags == [1, 2, 9]
    assert results.search.proven
    same_rows = tsnl.AR(SPOTS, [1, 2, 9], hold_back=12).fit()
    assert results.search.path[-1] == pytest.approx(same_rows.bic)
    assert results.selection.loc["1, 2, 9", "aic"] == pytest.approx(same_rows.aic)


@pytest.mark.parametrize(("criterion", "name"), [("aic", "aic"), ("hq", "hqic"), ("bic", "bic")])
def test_the_selection_equals_enumeration(criterion, name):
    y = MACRO["tbilrate"]
    subsets = [list(lags) for size in range(8) for lags in combinations(range(1, 8), size)]
    best = min(subsets, key=lambda lags: getattr(tsnl.AR(y, lags, hold_back=7).fit(), name))
    model = tsnl.AR(y, "auto", maxlags=7)
    assert model.fit(criterion=criterion).lags == best
    assert model.fit("order", criterion=criterion).lags == ar_select_order(y, 7, name).ar_lags


def test_a_search_that_keeps_no_lag_forecasts_the_mean():
    noise = 3 + np.random.default_rng(0).standard_normal(300)
    results = tsnl.AR(noise, "auto", maxlags=3).fit()
    assert results.lags == []
    np.testing.assert_allclose(results.forecast(3), noise.mean())


def test_a_process_has_the_moments_of_its_parameters():
    process = tsnl.AR.process([0.5, -0.3], lags=[1, 3], const=1.6, sigma=2)
    draws = process.simulate(4, repetitions=20_000, burn=60, rng=0).to_numpy()
    expected = ArmaProcess([1, -0.5, 0, 0.3]).acovf(4) * 4
    np.testing.assert_allclose(np.cov(draws)[0], expected, atol=0.2)
    assert draws.mean() == pytest.approx(2, abs=0.05)


def test_a_process_follows_given_shocks():
    path = tsnl.AR.process([0.5]).simulate(3, burn=0, initial=[8], shocks=[0, 1, 0])
    assert path.tolist() == [4, 3, 1.5]


def test_an_explosive_fit_warns_and_its_overflow_is_an_error():
    y = tsnl.AR.process([1.1]).simulate(60, burn=0, rng=0)
    with pytest.warns(tsnl.ExplosiveWarning, match="modulus 1.(09|10)") as caught:
        results = tsnl.AR(y, 1).fit()
    assert caught[0].filename == __file__
    assert "explosive" in str(results.summary())
    with pytest.warns(tsnl.ExplosiveWarning, match="From step"):
        results.forecast(100)
    with pytest.raises(tsnl.EstimationError, match="overflows at step"):
        results.forecast(9000)


def test_a_bootstrap_with_nothing_to_tabulate_gives_empty_tables():
    boot = tsnl.AR(SPOTS, 0, trend="n").fit().bootstrap(5)
    assert boot.conf_int().shape == boot.structure_conf_int().shape == (0, 2)
    assert boot.summary().facts["Draws"] == 5


def test_thinned_histories_cover_every_season():
    results = tsnl.AR(np.random.default_rng(0).standard_normal(4001), 1).fit()
    rows = results.irf(1, given="history")["history"].to_numpy()
    assert len(set(rows)) == 1000
    np.testing.assert_allclose(np.bincount(rows % 4), 250, atol=10)
