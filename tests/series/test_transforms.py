import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tsnl
from tsnl.series.transforms import RelativeChange

GDP = tsnl.datasets.us_macro()["realgdp"]
LOG_CHANGE = tsnl.Log().then(tsnl.Difference())

CASES = [
    (tsnl.BoxCox(0.5, shift=1), 2 * (np.sqrt(1 + GDP) - 1)),
    (tsnl.BoxCox(0), np.log(GDP)),
    (tsnl.BoxCox(-1), 1 - 1 / GDP),
    (tsnl.Log(base=10), np.log10(GDP)),
    (tsnl.Log(2, shift=5), np.log2(GDP + 5)),
    (tsnl.Difference(4), GDP.diff(4)[4:]),
    (tsnl.Growth(), 100 * GDP.pct_change()[1:]),
    (LOG_CHANGE, np.log(GDP).diff()[1:]),
    (LOG_CHANGE.then(tsnl.Difference(4)), np.log(GDP).diff().diff(4)[5:]),
    (tsnl.Difference().then(tsnl.Log(shift=500)), np.log(GDP.diff()[1:] + 500)),
]


@pytest.mark.parametrize(("transform", "expected"), CASES, ids=[repr(case[0]) for case in CASES])
def test_there_and_back(transform, expected):
    pd.testing.assert_series_equal(transform(GDP), expected, rtol=1e-10)
    pd.testing.assert_series_equal(transform.inverse(expected[-9:], GDP), GDP[-9:], rtol=1e-9)
    plain = transform.inverse(expected.to_numpy()[-9:], GDP.to_numpy()[:-9])
    np.testing.assert_allclose(plain, GDP[-9:], rtol=1e-9)


def test_the_mean_of_a_log_forecast_is_the_lognormal_mean():
    forecast = tsnl.AR(tsnl.Log()(tsnl.datasets.lynx()), 2).fit().get_forecast(3, paths=100_000)
    law = stats.lognorm(forecast.se_mean, scale=np.exp(forecast.predicted_mean))
    back = forecast.back_transform(tsnl.Log())
    np.testing.assert_allclose(back.predicted_mean, law.mean(), rtol=0.01)
    np.testing.assert_allclose(back.se_mean, law.std(), rtol=0.05)
    np.testing.assert_allclose(back.quantile(0.9), law.ppf(0.9), rtol=1e-10)
    np.testing.assert_allclose(back.skeleton, law.median(), rtol=1e-10)


def test_differences_return_to_the_levels_of_a_random_walk():
    results = tsnl.AR(tsnl.Difference()(GDP[:-8]), 0).fit()
    # The history may run past the origin; only what precedes the forecast is used.
    back = results.get_forecast(8, paths=50_000).back_transform(tsnl.Difference(), GDP)
    steps = np.arange(1, 9)
    np.testing.assert_allclose(back.predicted_mean, GDP.iloc[-9] + steps * results.params["const"])
    np.testing.assert_allclose(back.se_mean, np.sqrt(steps * results.sigma2), rtol=0.02)


def test_the_way_back_needs_the_levels_up_to_the_origin():
    forecast = tsnl.AR(LOG_CHANGE(GDP), 1).fit().get_forecast(2)
    with pytest.raises(tsnl.DataError, match="pass the untransformed data as history"):
        forecast.back_transform(LOG_CHANGE)
    with pytest.raises(tsnl.DataError, match="gap"):
        forecast.back_transform(LOG_CHANGE, GDP[:-1])
    with pytest.raises(tsnl.OptionError, match="transform must be"):
        forecast.back_transform(np.exp)


def test_values_outside_the_domain_are_named():
    with pytest.raises(tsnl.DataError, match="value 0 in 'sunspots' at 1711"):
        tsnl.Log()(tsnl.datasets.sunspots())
    with pytest.warns(tsnl.EstimationWarning, match="lower end, -1"):
        assert tsnl.BoxCox(0.5, 1).inverse([-3.0, 2.0]).tolist() == [-1, 3]


@pytest.mark.parametrize("sign", [1, -1])
def test_an_interval_from_a_level_of_either_sign_is_that_of_its_paths(sign):
    change, levels = RelativeChange(), sign * GDP
    forecast = tsnl.AR(change(levels), 1).fit().get_forecast(1).back_transform(change, levels)
    expected = np.quantile(forecast.paths, [0.025, 0.975])
    np.testing.assert_allclose(forecast.conf_int().iloc[0], expected, rtol=1e-4)


@pytest.mark.filterwarnings("error::tsnl.EstimationWarning")
def test_history_that_did_not_give_the_fitted_data_is_noticed():
    changes = LOG_CHANGE(GDP)
    forecast = tsnl.AR(changes[:-8], 1).fit().get_forecast(2)
    for history in (GDP, GDP.to_numpy()[:-8], GDP.to_numpy()[-9:-8]):
        first = forecast.back_transform(LOG_CHANGE, history).skeleton.iloc[0]
        assert first == pytest.approx(GDP.iloc[-9] * np.exp(forecast.skeleton.iloc[0]))
    percent = tsnl.AR(100 * changes[:-8], 1).fit().get_forecast(2)
    undated = tsnl.AR(changes.to_numpy(), 1).fit().get_forecast(2)
    for wrong, history in (
        (forecast, GDP.to_numpy()[:-3]),
        (forecast, np.log(GDP)),
        (percent, GDP),
        (undated, GDP.reset_index(drop=True)),
    ):
        with pytest.warns(tsnl.EstimationWarning, match="history does not match"):
            wrong.back_transform(LOG_CHANGE, history)


def test_a_history_shows_a_difference_that_was_not_undone():
    level = tsnl.datasets.us_macro()["unemp"]
    ahead = tsnl.AR(tsnl.Log().then(tsnl.Difference())(level), 2).fit().get_forecast(2)
    with pytest.warns(tsnl.EstimationWarning, match="history does not match"):
        ahead.back_transform(tsnl.Log(), history=level)
    with warnings.catch_warnings(action="error"):
        tsnl.AR(np.log(level), 2).fit().get_forecast(2).back_transform(tsnl.Log(), history=level)
