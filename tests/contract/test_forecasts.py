import numpy as np
import pandas as pd
import pytest

import tsnl


def matrix(values):
    return pd.DataFrame(values).to_numpy()


def test_a_forecast_needs_only_the_last_observations(case):
    ahead = case.results.apply(case.data[-3:-1]).forecast(1)
    np.testing.assert_allclose(ahead, case.results.fittedvalues[-1:], atol=1e-12)


def test_the_skeleton_has_no_interval(case):
    with pytest.raises(tsnl.OptionError, match="no interval"):
        case.results.get_forecast(5, method="skeleton").conf_int()


@pytest.mark.parametrize("method", ["normal", "bootstrap"])
def test_a_one_step_interval_is_as_wide_as_the_innovations(case, method):
    res = case.results
    forecast = res.get_forecast(1, method=method, by_regime=False)
    errors = matrix(res.resid) * np.sqrt(res.nobs / np.asarray(res.df_resid) if case.system else 1)
    deviation = errors.std(axis=0)
    np.testing.assert_allclose(matrix(forecast.se_mean)[0], deviation)
    upper = (matrix(forecast.quantile(0.9)) - matrix(forecast.predicted_mean))[0]
    if method == "normal":
        np.testing.assert_allclose(upper, 1.2815515655 * deviation)
    else:
        np.testing.assert_allclose((errors < upper).mean(axis=0), 0.9, atol=0.02)


@pytest.mark.parametrize("method", ["normal", "bootstrap"])
@pytest.mark.parametrize("by_regime", [False, True])
def test_the_forecast_is_the_distribution_of_simulated_futures(case, method, by_regime):
    options = {"method": method, "by_regime": by_regime}
    forecast = case.results.get_forecast(5, paths=20_000, **options)
    futures = case.results.simulate(5, repetitions=20_000, anchor="end", rng=1, **options)
    assert futures.index.equals(forecast.index)
    futures, error = futures.to_numpy().reshape(5, 20_000, -1), matrix(forecast.se_mean)
    np.testing.assert_allclose(
        (futures.mean(axis=1) - matrix(forecast.predicted_mean)) / error, 0, atol=0.04
    )
    np.testing.assert_allclose(futures.std(axis=1), error, rtol=0.05)
    below = futures[1:] < matrix(forecast.quantile(0.1))[1:, None]
    np.testing.assert_allclose(below.mean(axis=1), 0.1, atol=0.015)


def test_the_frames_of_a_forecast_agree(case):
    forecast = case.results.get_forecast(4)
    frame, ends, stored = forecast.summary_frame(0.2), forecast.conf_int(0.2), forecast.to_xarray()

    def part(table, name):
        return matrix(table.xs(name, axis=1, level=1) if case.system else table[name])

    np.testing.assert_array_equal(part(frame, "mean"), matrix(case.results.forecast(4)))
    np.testing.assert_array_equal(part(frame, "mean_se"), stored["se"])
    np.testing.assert_array_equal(part(frame, "mean_ci_lower"), part(ends, "lower"))
    np.testing.assert_allclose(part(ends, "upper"), part(forecast.quantile([0.5, 0.9]), 0.9))
    gaps = (stored["paths"].mean("path") - stored["mean"]) / stored["se"]
    np.testing.assert_allclose(gaps, 0, atol=0.05)


def test_the_way_back_goes_path_by_path(case):
    forecast, logs = case.results.get_forecast(3), tsnl.Log(base=1.1)
    expected = (1.1 ** forecast.to_xarray()["paths"]).mean("path")
    np.testing.assert_allclose(matrix(forecast.back_transform(logs).predicted_mean), expected)


def test_a_simulation_has_the_dates_of_the_fit(case):
    assert case.results.simulate().index.equals(case.results.resid.index)


def test_new_rows_must_follow_the_old(case):
    early = case.results.apply(case.data[:-20])
    with pytest.raises(tsnl.DataError, match="gap"):
        early.append(case.data[-19:])
    with pytest.raises(tsnl.DataError, match="must follow"):
        early.append(case.data[-21:])


def test_one_new_row_may_be_a_number_or_a_row_of_a_frame(case):
    exog = pd.DataFrame({"x": np.sin(np.arange(len(case.data)) ** 2)}, case.data.index)
    res = case.model(case.data[:-1], exog=exog[:-1]).fit()
    moved = res.append(case.data.iloc[-1], exog.iloc[-1])
    assert moved.resid.equals(res.apply(case.data, exog).resid)
    undated = res.append(case.data.to_numpy()[-1:], {"x": [exog.x.iloc[-1]]})
    assert undated.resid.equals(moved.resid)
    with pytest.raises(tsnl.DataError, match="misaligned"):
        res.append(case.data.iloc[-1], exog.iloc[-2])
