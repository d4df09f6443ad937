"""Backtests on data with missing values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.model import ARIMA

import tsnl


def dropping(y, exog=None):
    return tsnl.AR(y, 2, exog=exog, missing="drop")


@pytest.fixture
def holed(y):
    y.iloc[[30, 31, 112]] = np.nan
    return y


@pytest.mark.parametrize("refit", [1, False])
def test_a_model_that_drops_them_goes_on_and_missing_outcomes_are_not_scored(holed, kept, refit):
    with pytest.warns(tsnl.EstimationWarning, match="failed at 2 of 10 origins.*'y' at 2018Q1"):
        bt = tsnl.backtest(holed, {"ar": dropping}, start=110, steps=2, refit=refit)
    first = dropping(holed[:110]).fit()
    for end in (110, 112, 118):
        fit = dropping(holed[:end]).fit() if refit else first.apply(holed[:end])
        assert_allclose(kept(bt, "ar")[end - 110], fit.forecast(2))
    errors = holed.to_numpy()[110:] - kept(bt, "ar")[:, 0]
    scores = bt.accuracy().loc["ar", 1]
    assert scores["n"] == 7
    assert_allclose(scores["rmse"], np.sqrt(np.nanmean(errors**2)))
    scales = [holed[:end].diff(4).abs().mean() for end in range(110, 120)]
    assert_allclose(scores["mase"], np.nanmean(np.abs(errors) / scales))
    inside = np.abs(kept(bt, "ar", "pit")[:, 0] - 0.5)[~np.isnan(errors)] <= 0.45
    assert_allclose(scores["coverage"], inside.mean())
    assert "Missing outcomes, which are not scored: 1." in bt.notes


def test_a_model_that_refuses_them_says_how_to_go_on(holed):
    with pytest.raises(tsnl.DataError, match=r"missing value.*missing='drop'"):
        tsnl.backtest(holed, {"ar": lambda y: tsnl.AR(y, 2)}, start=110)


def test_benchmarks_go_on_from_the_last_value_known(holed, kept):
    names = ("naive", "drift", "seasonal-naive", "mean")
    bt = tsnl.backtest(holed, {name: name for name in names}, start=113, steps=4, levels=[0.5])
    past, ahead = holed[:113], np.arange(1, 5)
    assert_allclose(kept(bt, "naive")[0], past.iloc[111])
    assert_allclose(kept(bt, "drift")[0], past.iloc[111] + (ahead + 1) * past.diff().mean())
    assert_allclose(kept(bt, "seasonal-naive")[0], past.iloc[[109, 110, 111, 108]])
    assert_allclose(kept(bt, "mean")[0], past.mean())
    width = np.ptp(kept(bt, "naive", "quantiles")[0], axis=1) / (2 * 0.6744897501960817)
    assert_allclose(width**2, (ahead + 1) * (past.diff() ** 2).mean())
    assert bt.combine().accuracy()["crps"].notna().all()


def test_a_state_space_model_and_a_forecast_take_them_too(holed, kept):
    models = {
        "arima": lambda y: ARIMA(y, order=(1, 0, 0)),
        "own": lambda y, steps: dropping(y).fit().get_forecast(steps),
    }
    bt = tsnl.backtest(holed, models, start=116, refit=False)
    assert bt.failures.empty
    expected = models["arima"](holed[:116]).fit().apply(holed[:119]).forecast()
    assert_allclose(kept(bt, "arima")[-1], expected)


def test_a_missing_regressor_costs_only_the_forecasts_that_need_it(y, x):
    x.iloc[[40, 115], 0] = np.nan
    bt = tsnl.backtest(y, {"ar": dropping}, start=110, exog=x)
    assert list(bt.failures["origin"]) == [y.index[114]]
    assert "missing value in 'u' of the future exog" in bt.failures["cause"][0]
