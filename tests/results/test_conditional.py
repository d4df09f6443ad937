import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl


def test_against_the_kalman_smoother(canada):
    from statsmodels.tsa.statespace.varmax import VARMAX

    fit = tsnl.VAR(canada, 2).fit()
    held = fit.forecast(4, conditions={"U": [7] * 4})
    assert_allclose(held["e"], [961.891125, 962.030594, 962.255391, 962.678984], atol=1e-6)
    future = pd.DataFrame(
        {"U": [7, np.nan, 7.5, np.nan, np.nan], "prod": [np.nan, 418] + [np.nan] * 3}
    )
    ours = fit.get_forecast(5, conditions=future)
    model = VARMAX(pd.concat([canada, future]).values, order=(2, 0), enforce_stationarity=False)
    model.ssm.initialize_approximate_diffuse()
    factor = np.linalg.cholesky(fit.sigma_u)[np.tril_indices(4)]
    smoothed = model.smooth(
        np.r_[fit.params.iloc[0], fit.params[1:].T.values.ravel(), factor], cov_type="none"
    )
    assert_allclose(ours.predicted_mean, smoothed.smoothed_state[:4, -5:].T, atol=1e-5)
    variances = np.einsum("iit->ti", smoothed.smoothed_state_cov)[-5:, :4]
    assert_allclose(ours.se_mean**2, variances, atol=1e-7)


@pytest.mark.parametrize("method", ["normal", "bootstrap"])
def test_paths_meet_the_conditions_and_have_the_stated_spread(system, method):
    exog = np.zeros(6) if "dummy" in system.params.index else None
    ahead = system.get_forecast(6, exog, method=method, conditions={"rate": [1, np.nan, 2]})
    free, paths = system.get_forecast(6, exog, method=method), ahead.paths
    assert (paths[[0, 2], :, 2] == [[1], [2]]).all()
    assert_allclose(paths.std(axis=1), ahead.se_mean, rtol=0.06)
    assert_allclose(paths.mean(axis=1), ahead.predicted_mean, atol=0.1)
    assert (ahead.se_mean < free.se_mean + 1e-12).all(axis=None)
    assert ahead.conf_int().iloc[2]["rate"].tolist() == [2, 2]
    same = system.forecast(6, exog, conditions={"rate": free.predicted_mean["rate"]})
    assert_allclose(same, free.predicted_mean, atol=1e-9)


def test_ways_to_give_a_path(var):
    dates = var.forecast(3).index
    wanted = var.forecast(3, conditions={"rate": [np.nan, 1, 1]})
    dated = pd.Series(1.0, dates[1:], name="rate")
    for conditions in ({"rate": dated}, dated, dated.to_frame(), {"rate": [None, 1, 1]}):
        assert_allclose(var.forecast(3, conditions=conditions), wanted)
    assert var.forecast(3, conditions={"rate": 1})["rate"].tolist() == [1, 1, 1]


def test_with_uncertain_coefficients_or_changing_volatility(macro, var):
    path = {"rate": [0.5, 1, 1.5, 2]}
    plain = var.get_forecast(4, conditions=path)
    drawn = var.bootstrap(40).get_forecast(4, conditions=path)
    garch = tsnl.VAR(macro, 2).fit(volatility="garch").get_forecast(4, conditions=path)
    for ahead in (drawn, garch):
        assert (path["rate"] == ahead.paths[:, :, 2].T).all()
        assert_allclose(ahead.predicted_mean, plain.predicted_mean, atol=0.8)
    assert_allclose(drawn.se_mean, plain.se_mean, rtol=0.12, atol=1e-9)


def test_a_far_condition_is_carried_on_by_each_draws_own_slopes():
    data = tsnl.VAR.process([[[0, 0], [0.5, 0]]], names=["a", "b"]).simulate(60, rng=0)
    fit = tsnl.VAR(data, 1).fit()
    boot, options = fit.bootstrap(200), {"conditions": {"a": [20, np.nan]}}
    with pytest.warns(tsnl.EstimationWarning, match="Check their units"):
        plain, drawn = (own.get_forecast(2, **options) for own in (fit, boot))
    from_slopes = (boot.params["b"] @ np.r_[1, plain.predicted_mean.iloc[0]]).std()
    expected = np.hypot(from_slopes, plain.se_mean["b"].iloc[1])
    assert drawn.se_mean["b"].iloc[1] == pytest.approx(expected, rel=0.05)


def test_conditions_in_the_wrong_units_warn(var):
    with pytest.warns(tsnl.EstimationWarning, match="Check their units"):
        var.forecast(2, conditions={"rate": 100})


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"wages": 1}, "no series 'wages'"),
        ({"rate": [1, 1, 1]}, "a value for step 3"),
        ({"rate": pd.Series(1.0, pd.period_range("2009Q3", periods=2, freq="Q"))}, "for 2009Q3"),
        ({"rate": [np.nan]}, "give no value"),
        ({"rate": ["high"]}, "holds text"),
        ({"rate": [np.inf]}, "infinite"),
        ([1, 2], "by the names of their series"),
    ],
)
def test_bad_conditions(var, conditions, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        var.get_forecast(2, conditions=conditions)


def test_a_nonlinear_model_refuses(macro):
    with pytest.raises(tsnl.OptionError, match="need a linear model"):
        tsnl.TVAR(macro, 1).fit().forecast(2, conditions={"rate": 1})
