import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.api import OLS
from statsmodels.tsa.stattools import adfuller, coint, kpss

import tsnl
from tsnl.cointegration.univariate import best_orders, by_order

SIMULATED = ["KSS", "TAR", "M-TAR", "BBC"]


def series(rows, root=1.0, seed=0):
    return lfilter([1], [1, -root], np.random.default_rng(seed).standard_normal(rows))


def pair(rows, root, seed=0):
    walk = series(rows, seed=seed + 1000)
    return np.column_stack([2 * walk + series(rows, root, seed), walk])


def two_speeds(resid, above):
    """Least squares of the difference on the level by side, and on one lagged difference."""
    steps, level = np.diff(resid), resid[1:-1]
    return OLS(steps[1:], np.column_stack([level * above, level * ~above, steps[:-1]])).fit()


def test_the_reference_values_of_the_term_spread(r):
    yields = r("unname(as.matrix(zeroyld))")
    table = tsnl.unit_root(yields @ [1, -1], 1, tests=SIMULATED, draws=1)
    assert_allclose(table["statistic"], [-9.136495, 12.477076, 12.799565, 63.366337], atol=1e-6)
    assert tsnl.enders_siklos_test(yields, 1, draws=1).statistic == pytest.approx(11.175217)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_urca_and_tsdyn_agree(r, trend):
    y = series(150, 0.9) + 0.02 * np.arange(150)
    code = """
        model <- if (trend == "c") "constant" else "trend"
        rest <- if (trend == "c") y - mean(y) else resid(lm(y ~ seq_along(y)))
        c(
          urca::ur.df(y, if (trend == "c") "drift" else "trend", 2)@teststat[1],
          urca::ur.ers(y, "DF-GLS", model, 2)@teststat,
          urca::ur.pp(y, "Z-tau", model, use.lag = widths[1])@teststat,
          urca::ur.kpss(y, if (trend == "c") "mu" else "tau", use.lag = widths[2])@teststat,
          suppressWarnings(BBCTest(rest, m = 2, test = "Wald"))$statistic
        )
    """
    table = tsnl.unit_root(y, 2, trend=trend, draws=1)
    theirs = r(code, y=y, trend=trend, widths=table["lags"][["PP", "KPSS"]].to_numpy())
    ours = table["statistic"]
    assert_allclose(ours[["ADF", "DF-GLS", "KPSS", "BBC"]], np.delete(theirs, 2), rtol=1e-6)
    # urca takes the variance of the level about the mean of the rows one later.
    assert ours["PP"] == pytest.approx(theirs[2], rel=0.005)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_statsmodels_agrees(trend):
    y = lfilter([1], [1, -0.4, 0.3], series(200, 0.95))
    table = tsnl.unit_root(y, trend=trend, maxlags=8, tests=["ADF", "KPSS"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        statistic, pvalue, *sizes = adfuller(y, 8, trend)[:4]
        assert_allclose(
            table.loc["ADF", ["statistic", "lags", "nobs"]].tolist(), [statistic, *sizes]
        )
        # arch has simulated MacKinnon's response surfaces anew.
        assert table["pvalue"]["ADF"] == pytest.approx(pvalue, abs=1e-3)
        assert table["statistic"]["KPSS"] == pytest.approx(kpss(y, trend)[0])
    levels = pair(200, 0.9)
    test = tsnl.engle_granger_test(levels, 2, trend=trend)
    theirs = coint(levels[:, 0], levels[:, 1], trend, maxlag=2, autolag=None)
    assert test.statistic == pytest.approx(theirs[0])
    assert test.pvalue == pytest.approx(theirs[1], abs=0.01)
    assert test.details["Critical value, 5%"] == pytest.approx(theirs[2][1], abs=0.02)


def test_the_nonlinear_statistics_are_those_of_least_squares():
    y = series(120, 0.9) + 0.05 * np.arange(120)
    resid = OLS(y, np.vander(np.arange(120.0), 2)).fit().resid
    steps, level = np.diff(resid), resid[1:-1]
    kss = OLS(steps[1:], np.column_stack([level**3, steps[:-1]])).fit().tvalues[0]
    phis = [
        two_speeds(resid, side >= 0).f_test(np.eye(2, 3)).fvalue for side in (level, steps[:-1])
    ]
    table = tsnl.unit_root(y, 1, trend="ct", tests=SIMULATED[:3], draws=1)
    assert_allclose(table["statistic"], [kss, *phis])


@pytest.mark.parametrize(("trend", "kss", "phi"), [("c", -2.93, 4.56), ("ct", -3.40, 6.12)])
def test_the_simulated_nulls_repeat_the_detrending(trend, kss, phi):
    """Steps of one size give the 5% points of a plain walk. Without the repetition KSS has -2.2."""
    table = tsnl.unit_root(
        np.sign(series(300, 0)).cumsum(), 0, trend=trend, tests=["KSS", "TAR"], draws=3999
    )
    assert_allclose(table["5%"], [kss, phi], rtol=0.05)


@pytest.mark.parametrize("momentum", [False, True])
def test_enders_and_sikloss_search_is_that_of_brute_force(momentum):
    levels = pair(102, 0.8)
    first = OLS(levels[:, 0], np.c_[levels[:, 1], np.ones(102)]).fit()
    variable = np.diff(first.resid)[:-1] if momentum else first.resid[1:-1]
    fits = {value: two_speeds(first.resid, variable > value) for value in np.sort(variable)[14:85]}
    best = min(fits, key=lambda value: fits[value].ssr)
    test = tsnl.enders_siklos_test(levels, 1, momentum=momentum, threshold="auto", draws=1)
    assert test.details["Threshold"] == pytest.approx(best)
    assert test.statistic == pytest.approx(fits[best].f_test(np.eye(2, 3)).fvalue)
    assert_allclose(test.table.T, [fits[best].params[:2], fits[best].bse[:2]])
    assert_allclose(test.beta, [1, *-first.params])
    given = tsnl.enders_siklos_test(levels, 1, momentum=momentum, threshold=0.3, draws=1).details
    plain = two_speeds(first.resid, variable >= 0.3).model
    centred = OLS(plain.endog, np.c_[plain.exog, np.ones(100)]).fit().f_test([1, -1, 0, 0])
    assert given["The same with a constant"] == pytest.approx(centred.pvalue)
    equal = two_speeds(first.resid, variable >= 0.3).f_test([1, -1, 0])
    assert given["p-value of equal speeds"] == pytest.approx(equal.pvalue)


def test_enders_and_sikloss_draws_repeat_the_regression():
    test = tsnl.enders_siklos_test(pair(300, 0.5), 0, draws=1999)
    assert test.pvalue == 1 / 2000
    # That of one series, with no regression on another, is 4.6.
    assert 5.5 < test.details["Critical value, 5%"] < 6.5


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("criterion", "trend"), [("aic", "n"), ("bic", "c"), ("aic", "ct")])
def test_each_draw_has_the_lags_that_statsmodels_chooses(criterion, trend):
    drawn = np.array([lfilter([1, -0.5], [1], series(100, seed=seed)) for seed in range(12)])
    theirs = [adfuller(y, 6, trend, criterion)[2] for y in drawn]
    assert len(set(theirs)) > 1
    orders = best_orders(drawn, 6, criterion, trend)
    assert_allclose(by_order(lambda y, lags: y[:, 0] + lags, drawn, orders), drawn[:, 0] + theirs)


def test_a_panel_with_ragged_ends_is_each_series_alone():
    frame = pd.DataFrame({"walk": series(200), "calm": series(200, 0.5, 1)})
    frame.loc[:30, "calm"] = frame.loc[190:, "walk"] = np.nan
    table = tsnl.unit_root(frame, draws=99)
    for name, own in frame.items():
        alone = tsnl.unit_root(1e6 - 1e3 * own.dropna(), draws=99)
        assert_allclose(table.loc[name, "pvalue"], alone["pvalue"], rtol=1e-6)
    rejects = (table["pvalue"] <= 0.05).unstack()
    assert rejects.loc["calm"].drop("KPSS").all()
    assert not rejects.loc["walk"].drop("KPSS").any()
    assert rejects["KPSS"].to_dict() == {"walk": True, "calm": False}


def test_unsafe_tables_are_named():
    shifting = (np.diff(series(201)) * np.repeat([3, 1], 100)).cumsum()
    with pytest.warns(tsnl.EstimationWarning, match="variance of 'y' shifts.*so ADF can reject"):
        tsnl.unit_root(shifting, tests="ADF")
    with pytest.warns(tsnl.EstimationWarning, match="variance of the series shifts"):
        tsnl.engle_granger_test(np.c_[shifting, series(200, seed=1)])
    with pytest.warns(tsnl.EstimationWarning, match="under 100 rows of 'y', so KPSS can"):
        tsnl.unit_root(series(50), tests=["ADF", "KPSS"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tsnl.unit_root(shifting, tests=SIMULATED, draws=9)
        tsnl.unit_root(series(200), draws=9)


def test_a_test_that_cannot_be_run_has_no_pvalue():
    with pytest.warns(tsnl.EstimationWarning, match="no p-value: BBC of 'y'"):
        table = tsnl.unit_root(1.0 * (series(200, 0.5) > 0), 1, draws=19)
    assert table["pvalue"].isna().sum() == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: tsnl.unit_root(y[:12]), "too few rows"),
        (lambda y: tsnl.unit_root(y, 40), "largest feasible lag is 23"),
        (lambda y: tsnl.unit_root(np.arange(50.0)), "straight line"),
        (lambda y: tsnl.unit_root(np.tile([1.0, 2, 4], 30)), "exact pattern"),
        (lambda y: tsnl.unit_root(np.where(np.arange(100) == 9, np.nan, y)), "missing"),
        (lambda y: tsnl.unit_root(y, tests="dickey"), "Each of tests"),
        (lambda y: tsnl.unit_root(y, tests=[]), "at least one"),
        (lambda y: tsnl.unit_root(y, trend="n"), "trend"),
        (lambda y: tsnl.engle_granger_test(y), "at least two series"),
        (lambda y: tsnl.engle_granger_test(np.c_[y, 2 * y]), "collinear"),
        (lambda y: tsnl.enders_siklos_test(pair(100, 0.5), threshold=50), "No rows lie"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        call(series(100))


def test_momentum_follows_the_last_change_among_several_lags():
    y = series(200)
    y = y - y.mean()
    changes, level = np.diff(y), y[3:-1]
    lagged = np.column_stack([changes[2:-1], changes[1:-2], changes[:-3]])
    rising = lagged[:, 0] >= 0
    fit = OLS(changes[3:], np.column_stack([level * rising, level * ~rising, lagged])).fit()
    found = tsnl.unit_root(y, 3, tests="M-TAR", draws=9)["statistic"].item()
    assert found == pytest.approx(fit.f_test(np.eye(2, 5)).fvalue)
