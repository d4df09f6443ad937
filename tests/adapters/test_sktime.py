"""The sktime forecaster, in the real sktime. `make test-adapters` runs this."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sktime.forecasting.compose import TransformedTargetForecaster
from sktime.forecasting.model_evaluation import evaluate
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.performance_metrics.forecasting import MeanAbsoluteError
from sktime.split import ExpandingWindowSplitter
from sktime.transformations.boxcox import LogTransformer
from sktime.utils.estimator_checks import check_estimator

import tsnl
from tsnl.adapters.sktime import TsnlForecaster

LYNX = np.log10(tsnl.datasets.lynx())
MACRO = tsnl.datasets.us_macro()[["unemp", "tbilrate", "infl"]]


def test_check_estimator():
    outcomes = check_estimator(TsnlForecaster, verbose=False)
    assert {name: outcome for name, outcome in outcomes.items() if outcome != "PASSED"} == {}
    assert len(outcomes) > 500


def test_forecasts_are_those_of_the_model():
    ours = TsnlForecaster("SETAR", lags=2, delay=2, rng=3).fit(LYNX)
    fit = tsnl.SETAR(LYNX, 2, delay=2).fit()
    ahead, fh = fit.get_forecast(5, rng=3), [2, 5]
    pd.testing.assert_series_equal(
        ours.predict(fh), ahead.predicted_mean.iloc[[1, 4]], check_freq=False, check_names=False
    )
    assert_allclose(ours.predict_interval(fh, coverage=0.8), ahead.conf_int(0.2).iloc[[1, 4]])
    assert_allclose(ours.predict_var(fh).iloc[:, 0], ahead.se_mean.iloc[[1, 4]] ** 2)
    within = ours.predict([-200, -113, -1, 0, 1])
    assert_allclose(within, [np.nan, np.nan, *fit.fittedvalues[-2:], fit.forecast().iloc[0]])
    assert_allclose(ours.get_fitted_params()["params"], fit.params)


def test_a_system_is_fitted_whole_and_a_single_model_by_column():
    system = TsnlForecaster("VAR", lags=2).fit(MACRO)
    ahead = tsnl.VAR(MACRO, 2).fit().get_forecast(2)
    assert_allclose(system.predict([1, 2]), ahead.predicted_mean)
    assert_allclose(system.predict_quantiles([1, 2], alpha=[0.1, 0.7]), ahead.quantile([0.1, 0.7]))
    each = TsnlForecaster(tsnl.AR, lags=2).fit(MACRO).predict([1, 2])
    assert_allclose(each["infl"], tsnl.AR(MACRO["infl"], 2).fit().forecast(2))


@pytest.mark.parametrize("refit", [True, False])
def test_update_with_regressors(refit):
    y, x = MACRO["unemp"], MACRO[["infl"]]
    ours = TsnlForecaster("AR", lags=2, trend="ct", seasonal=True).fit(y[:150], x[:150])
    ours.update(y[140:180], x[140:180], update_params=refit)
    end = 180 if refit else 150
    fit = tsnl.AR(y[:end], 2, trend="ct", seasonal=True, exog=x[:end]).fit().apply(y[:180], x[:180])
    assert_allclose(ours.predict([1, 2, 3], x[180:183]), fit.forecast(3, x))


def test_evaluation_pipelines_and_tuning():
    splits = ExpandingWindowSplitter(fh=1, initial_window=108)
    scores = evaluate(TsnlForecaster("AR", lags=2), splits, LYNX, scoring=MeanAbsoluteError())
    own = tsnl.backtest(LYNX, {"ar": lambda y: tsnl.AR(y, 2)}, start=108)
    assert_allclose(scores["test_MeanAbsoluteError"], own.to_frame()["error"].abs())
    pipeline = TransformedTargetForecaster([LogTransformer(), TsnlForecaster("AR", lags=2)])
    expected = np.exp(tsnl.AR(np.log(LYNX), 2).fit().forecast(1))
    assert_allclose(pipeline.fit(LYNX).predict([1]), expected)
    search = ForecastingGridSearchCV(TsnlForecaster("AR"), splits, {"lags": [0, 2]}, backend=None)
    assert search.fit(LYNX).best_params_ == {"lags": 2}


def test_a_series_with_no_noise_is_continued_with_a_warning():
    line = pd.Series(3.0 + 2 * np.arange(30), LYNX.index[:30])
    with pytest.warns(tsnl.EstimationWarning, match="no width"):
        ours = TsnlForecaster("SETAR", lags=2).fit(line[:25])
    assert_allclose(ours.update(line[25:], update_params=False).predict_interval([2]), 65)


def test_mistakes_are_named():
    with pytest.raises(tsnl.OptionError, match="model must be one of"):
        TsnlForecaster("ARIMA")
    with pytest.raises(tsnl.OptionError, match="an option 'lag'"):
        TsnlForecaster("AR", lag=2)
    with pytest.raises(tsnl.OptionError, match="AR has no option 'delay'"):
        TsnlForecaster("AR", delay=2).fit(LYNX)
    with pytest.raises(tsnl.DataError, match="too few rows"):
        TsnlForecaster("SETAR", lags=9).fit(LYNX[:12])
