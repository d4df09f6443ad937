"""What would otherwise be a wrong number in silence gets a warning, in every model."""

import pickle
import tracemalloc
import warnings

import joblib
import numpy as np
import pandas as pd
import pytest

import tsnl


def pulse(data, row):
    return pd.Series(np.arange(len(data)) == row, data.index, name="pulse")


def test_ordinary_data_get_no_false_alarm(case):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        case.model().fit(cov_type="HC1").get_forecast(40).summary_frame()


def test_a_gross_residual_is_named_by_its_date(case):
    data = case.data.copy()
    data.iloc[[-1]] += 57 * np.sqrt(case.results.sigma2)
    with pytest.warns(tsnl.EstimationWarning, match=rf"outliers.*: {data.index[-1]}"):
        case.model(data).fit()


def test_a_dummy_for_one_period_gets_no_robust_error(case):
    with pytest.warns(tsnl.EstimationWarning, match=rf"pulse' \({case.data.index[50]}\)"):
        fit = case.model(exog=pulse(case.data, 50)).fit(cov_type="HAC")
    unknown = fit.conf_int()["lower"].isna()
    assert unknown.tolist() == ["pulse" in str(term) for term in unknown.index]


def test_a_dummy_in_the_first_rows_does_not_stop_the_choice_of_lags(case):
    if case.name == "SubsetVAR":  # Its candidates' rows are those that it fits.
        fit = case.model(lags="auto", exog=pulse(case.data, 10), mask=list(case.data)).fit()
    else:
        fit = case.model(lags="auto", exog=pulse(case.data, 10)).fit()
    assert np.abs(fit.resid.loc[case.data.index[10]]).max() < 1e-8


@pytest.mark.parametrize("window", [None, 100])
def test_a_dummy_that_does_not_vary_yet_costs_no_origin(case, window):
    data, rows = case.data, len(case.data)
    exog = pd.DataFrame({"late": pulse(data, rows - 3), "step": np.arange(rows) > rows - 103})
    models = {
        "with": lambda y, exog: case.model(y, exog=exog[["late", "step"]]).fit(),
        "without": lambda y, exog: case.model(y, exog=exog[["step"]]).fit(),
    }
    with pytest.warns(tsnl.EstimationWarning, match="'with' warned at .* yet: 'late'"):
        bt = tsnl.backtest(data, models, start=rows - 5, exog=exog, window=window, levels=())
    assert bt.failures.empty
    ours, plain = bt.to_xarray()["forecast"].to_numpy()
    np.testing.assert_allclose(ours[:3], plain[:3])
    with pytest.raises(tsnl.DataError, match="zero in every row"):
        case.model(data[:-5], exog=exog[:-5]).fit()


def test_apply_warns_when_an_array_restarts_the_trend(case):
    values = case.data.to_numpy()
    fit = case.model(values[:150], trend="ct").fit()
    with pytest.warns(tsnl.EstimationWarning, match="start again.*use append"):
        fit.apply(values[150:])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        np.testing.assert_allclose(fit.apply(values).resid, fit.append(values[150:]).resid)


def test_forecasts_and_bootstraps_cross_to_other_processes(case):
    fit = case.results
    serial = fit.bootstrap(4)
    with joblib.parallel_config("multiprocessing"):
        assert fit.bootstrap(4, n_jobs=2).params.equals(serial.params)
    levels = fit.get_forecast(3).back_transform(tsnl.Difference(), case.data.cumsum())
    for ahead in (fit.get_forecast(3), serial.get_forecast(3), levels):
        assert pickle.loads(pickle.dumps(ahead)).summary_frame().equals(ahead.summary_frame())


def test_a_mean_forecast_far_outside_the_data_gets_a_warning():
    noise = np.random.default_rng(0).standard_normal(200)
    noise[-2:] = 3.5, 100
    fit = tsnl.SETAR(noise, 1).fit()
    with pytest.warns(tsnl.ExplosiveWarning, match="forecast of 'y' for 200 is .* to 100"):
        assert abs(fit.forecast().iloc[0]) > 300


def test_a_trend_may_leave_the_data():
    line = np.arange(50) + np.random.default_rng(0).standard_normal(50)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert tsnl.AR(line, 1, trend="ct").fit().forecast(500).iloc[-1] > 500


def test_large_requests_are_refused_before_their_memory_is_taken():
    rng = np.random.default_rng(0)
    wide, long = rng.standard_normal((3, 30_000)), rng.standard_normal(50_000)
    fit = tsnl.AR(long, 1).fit()
    tracemalloc.start()
    for request in (
        lambda: tsnl.SubsetVAR(wide, 1),
        lambda: tsnl.PartitionedVAR(wide, 1, 2),
        lambda: tsnl.johansen_test(wide.repeat(2, axis=0).cumsum(axis=0), 1),
        lambda: fit.diagnostics(lags=20_000),
        lambda: tsnl.AR(long, 1, seasonal=10_000).fit(),
    ):
        with pytest.raises(tsnl.LimitError):
            request()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
