"""STAR against published values, brute force and tsDyn."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit
from statsmodels.api import OLS

import tsnl
from tsnl.base.errors import held_warnings

LYNX = tsnl.Log(base=10)(tsnl.datasets.lynx())
SPOTS = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])


def plain_ssr(y, s, gamma, place, shape="logistic", shifting=slice(None)):
    design = np.column_stack([np.ones(len(y) - 2), y[1:-1], y[:-2]])
    u = (s - place) / s.std(ddof=1)
    weight = (1 + np.tanh(gamma * u / 2)) / 2 if shape == "logistic" else 1 - np.exp(-gamma * u**2)
    design = np.hstack([design, design[:, shifting] * weight[:, None]])
    return ((y[2:] - design @ np.linalg.lstsq(design, y[2:])[0]) ** 2).sum()


@pytest.mark.parametrize("unit", [1, 0.01, 100])
def test_lynx_in_any_units(unit):
    fit = tsnl.STAR(unit * LYNX, 2, delay=2).fit()
    assert fit.ssr / unit**2 == pytest.approx(4.337641, abs=1e-6)
    assert fit.gamma[0] == pytest.approx(6.18, abs=0.005)
    assert fit.thresholds[0] / unit == pytest.approx(3.3396, abs=1e-4)
    assert fit.bse["gamma1"] / LYNX[:-2].std() == pytest.approx(7.37, abs=0.005)
    assert np.isnan([fit.tvalues["gamma1"], fit.pvalues["gamma1"]]).all()
    assert fit.summary().tables["Coefficients"].loc["gamma1"].notna().sum() == 2
    names = ["serial correlation", "remaining nonlinearity", "parameter constancy"]
    expected = [[1.134, 4, 100], [0.170, 6, 98], [1.064, 18, 86]]
    assert_allclose(fit.diagnostics(4).loc[names].iloc[:, :3].astype(float), expected, atol=5e-4)


def test_constancy_is_tested_against_the_calendar_through_a_gap():
    y = SPOTS.mask(np.arange(len(SPOTS)) // 60 == 1)
    options = {"delay": 2, "thresholds": 10.0, "gamma_bounds": (3, 3), "missing": "drop"}
    fit = tsnl.STAR(y, 1, **options).fit()
    rows, shift = fit.resid.index, fit.transition_values.to_numpy()
    base = np.c_[np.ones(fit.nobs), y.shift()[rows]]
    design, time = np.c_[base, base * shift], (rows.year.to_numpy()[:, None] - 1840) / 100
    wider = np.hstack([design * time**power for power in range(4)])
    expected = OLS(y[rows], wider).fit().compare_f_test(OLS(y[rows], design).fit())[0]
    assert fit.diagnostics().loc["parameter constancy", "statistic"] == pytest.approx(expected)


def test_each_of_two_thresholds_lies_in_its_own_interval():
    fit = tsnl.STAR(SPOTS, [1, 2, 9], delay=2, n_transitions=2).fit()
    with held_warnings():
        lower, upper = fit.threshold_conf_int(0.5).to_numpy().T
    assert ((lower < fit.thresholds) & (fit.thresholds < upper)).all()


def test_terasvirtas_model_of_the_lynx():
    fit = tsnl.STAR(LYNX, 11, delay=3, trend="n", regime_lags=[[1], [2, 3, 4, 9, 11]]).fit()
    assert_allclose(fit.params[:6], [1.17, -0.92, 1.00, -0.41, 0.27, -0.21], atol=0.005)
    assert fit.ssr == pytest.approx(3.319162, abs=1e-6)
    assert_allclose(fit.params[6:], [1.758, 2.727], atol=5e-4)


def test_the_cycle_follows_the_tests_and_keeps_their_tables():
    fit = tsnl.STAR(LYNX, 11, delay="auto", transition="auto").fit()
    assert (fit.delay, fit.transition) == (3, "logistic")
    tests = [tsnl.linearity.smooth_transition(LYNX, 11, delay) for delay in ("auto", 3)]
    assert_allclose(fit.selection["delay"], tests[0].table)
    assert_allclose(fit.selection["transition"], tests[1].table)
    y = tsnl.EXPAR.process([-0.6], [1.5], 0.3).simulate(1000, rng=0)
    assert tsnl.STAR(y, 1, transition="auto").fit().transition == "exponential"


@pytest.mark.parametrize("shape", ["logistic", "exponential"])
@pytest.mark.parametrize("common", [None, "const"])
def test_no_point_of_a_fine_grid_is_better(shape, common):
    y, shifting = SPOTS.to_numpy()[:150], slice(int(bool(common)), None)
    s = y[1:-1] - y[:-2]
    fit = tsnl.STAR(y, 2, transition=shape, threshold_variable="diff1", common=common).fit()
    assert fit.ssr == pytest.approx(plain_ssr(y, s, *fit.gamma, *fit.thresholds, shape, shifting))
    places, gammas = np.linspace(*np.quantile(s, [0.1, 0.9]), 90), np.geomspace(0.5, 100, 25)
    least = min(plain_ssr(y, s, g, c, shape, shifting) for g in gammas for c in places)
    assert fit.ssr <= least * (1 + 1e-9)


def test_a_bound_is_reported_and_counted():
    with pytest.warns(tsnl.BoundaryWarning, match="threshold1 is on its bound"):
        fit = tsnl.STAR(LYNX, 2, delay=2, transition="exponential").fit()
    assert fit.ssr <= 4.352273
    assert (fit.n_params, fit.bse.isna().sum()) == (9, 1)
    assert fit.thresholds[0] == pytest.approx(LYNX[:-2].quantile(0.9))
    with pytest.warns(tsnl.BoundaryWarning, match="close to a step.*SETAR"):
        assert tsnl.STAR(SPOTS, 2, delay=2).fit().gamma == [100]


def test_two_transitions_and_a_hyperplane(r):
    two = tsnl.STAR(SPOTS, [1, 2, 9], delay=2, n_transitions=2).fit()
    assert two.ssr <= 1013.789
    assert_allclose(two.thresholds, [4.79, 12.83], atol=0.005)
    plane = tsnl.STAR(SPOTS, [1, 2, 9], threshold_lags=[1, 2]).fit()
    assert plane.ssr <= 1003.0
    assert_allclose(plane.threshold_weights, [1, -0.93], atol=0.01)
    wide, narrow = (tsnl.STAR(LYNX, 3, threshold_lags=order).fit() for order in (3, 2))
    assert wide.ssr <= narrow.ssr
    for fit in (two, plane):
        assert tsnl.r.check(fit).ok
    chosen = tsnl.STAR(SPOTS, [1, 2, 9], delay=2, n_transitions="auto").fit()
    assert chosen.selection["n_transitions"]["bic"].min() == pytest.approx(chosen.bic)
    assert chosen.selection["n_transitions"]["ssr"][2] == pytest.approx(two.ssr)


def test_tsdyn_fits_no_better_within_the_bounds(r):
    code = """
        fit <- suppressWarnings(lstar(y, m = 2, thDelay = 1, trace = FALSE))
        c(deviance(fit), coef(fit)[c("gamma", "th")])
    """
    (ssr, gamma, place), fit = r(code, y=LYNX.to_numpy()), tsnl.STAR(LYNX, 2, delay=2).fit()
    assert ssr * (1 - 1e-5) < fit.ssr <= ssr
    theirs = tsnl.STAR(LYNX, 2, delay=2, gamma=gamma * LYNX[:-2].std(), thresholds=place).fit()
    assert theirs.ssr == pytest.approx(ssr)
    assert (
        tsnl.STAR(2 * (np.sqrt(1 + r("c(sunspot.year)")) - 1), 9, delay=2).fit().ssr <= 930.689296
    )


def test_a_transition_in_time_goes_on_in_forecasts(r):
    times = np.arange(1, 301)
    y = pd.Series(
        3 / (1 + np.exp((220 - times) / 30)) + 0.1 * np.random.default_rng(0).normal(size=300)
    )
    fit = tsnl.STAR(y, 0, threshold_variable="time").fit()
    assert fit.thresholds[0] == pytest.approx(220, abs=4)
    const, shift, gamma, place = fit.params
    future = const + shift / (
        1 + np.exp(-gamma * (np.arange(301, 306) - place) / times.std(ddof=1))
    )
    assert_allclose(fit.forecast(5, method="skeleton"), future)
    assert_allclose(fit.apply(y[200:]).fittedvalues, fit.fittedvalues[200:])
    assert tsnl.r.check(fit).ok


def test_the_profile_is_that_of_fits_with_gamma_given():
    fit = tsnl.STAR(LYNX, 2, delay=2).fit()
    profile = fit.profile(9)["gamma1"]
    assert profile.idxmin() == pytest.approx(fit.gamma[0])
    critical = -2 * np.log(1 - 0.7**0.5)
    lower = fit.gamma_conf_int(0.3)["lower"].item()
    given = [
        tsnl.STAR(LYNX, 2, delay=2, gamma=each).fit().ssr for each in (profile.index[3], lower)
    ]
    assert_allclose(
        fit.nobs * np.log(np.divide(given, fit.ssr)), [profile.iloc[3], critical], rtol=5e-3
    )


def test_the_interval_of_a_threshold_inverts_the_likelihood_ratio():
    fit = tsnl.STAR(LYNX, 2, delay=2).fit()
    lower = fit.threshold_conf_int()["lower"].item()
    given = tsnl.STAR(LYNX, 2, delay=2, thresholds=lower).fit()
    assert fit.nobs * np.log(given.ssr / fit.ssr) == pytest.approx(7.35, abs=0.005)
    with pytest.warns(tsnl.EstimationWarning, match="too short for gamma"):
        assert fit.conf_int()["lower"]["threshold1"] > lower
    assert fit.summary().facts["95% interval of threshold1"].startswith(f"{lower:.5g} to")


def test_a_subset_lowers_the_criterion_and_is_kept_in_the_bootstrap():
    whole, fit = (
        tsnl.STAR(SPOTS, 9, delay=2, subset=each).fit(clip=True) for each in (False, True)
    )
    assert fit.bic < whole.bic - 20
    again = tsnl.STAR(SPOTS, 9, delay=2, subset=list(fit.params.index[:-2])).fit()
    assert again.ssr == pytest.approx(fit.ssr)
    assert fit.bootstrap(5, search=False).frequencies["terms"].eq(1).all()


def test_explosive_bootstrap_series_are_counted():
    model = tsnl.STAR(LYNX, 11, delay=3)
    with pytest.raises(tsnl.EstimationError, match=r"\d+ of 20 bootstrap draws failed"):
        model.fit().bootstrap(20)
    assert not model.fit(clip=True).bootstrap(5).failures


def test_a_dummy_for_one_period_does_not_shift():
    with pytest.warns(tsnl.EstimationWarning, match="Left out of the shift at transition 1"):
        fit = tsnl.STAR(LYNX, 2, delay=2, exog=(LYNX.index.year == 1914) * 1.0).fit()
    assert fit.resid["1914"] == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transition": "step"}, "transition must be one of"),
        ({"gamma_bounds": (5, 1)}, "two rising numbers"),
        ({"gamma": 0}, "gamma must be"),
        ({"thresholds": 3, "delay": "auto"}, "one known threshold variable"),
        ({"thresholds": [2, 3], "n_transitions": 3}, "numbers of transitions differ"),
        ({"n_transitions": 6}, "at most 5"),
        ({"threshold_lags": 2, "delay": 2}, "Give one or the other"),
        ({"threshold_lags": 2, "transition": "auto"}, "need one variable"),
        ({"subset": ["L7.lynx"]}, "subset names 'L7.lynx'"),
        ({"n_transitions": 3, "trim": 0.45}, "No place was found for transition"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.STAR(LYNX, 2, **options).fit()


def test_an_exponential_transition_has_the_standard_errors_of_scipy():
    def mean(lag, a, b, shift, slope, gamma, place):
        weight = 1 - np.exp(-gamma * ((lag - place) / lag.std(ddof=1)) ** 2)
        return a + b * lag + (shift + slope * lag) * weight

    y = [0.0]
    for error in np.random.default_rng(0).normal(size=800):
        y.append((1.5 * np.exp(-0.3 * y[-1] ** 2) + 0.2) * y[-1] + 0.5 * error)
    y = np.array(y)
    fit = tsnl.STAR(y, 1, transition="exponential").fit()
    values, covariance = curve_fit(mean, y[:-1], y[1:], fit.params.to_numpy())
    np.testing.assert_allclose(fit.params, values, atol=1e-3)
    np.testing.assert_allclose(fit.bse, np.sqrt(np.diag(covariance)), rtol=1e-3)
