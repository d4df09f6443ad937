import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.special import expit

import tsnl

MACRO = tsnl.datasets.us_macro()
MONTHS = pd.period_range("1990-01", periods=240, freq="M")
PATTERN = np.sin(np.arange(240) * np.pi / 6)


def noise(size=240, seed=0):
    return np.random.default_rng(seed).normal(size=size)


def monthly(values):
    return pd.Series(values, MONTHS, name="y")


SALES = monthly(100 * np.exp(0.01 * np.arange(240) + 0.02 * noise().cumsum() + 0.2 * PATTERN))
CASES = {
    "stationary": (monthly(lfilter([1], [1, -0.5], noise())), [False, 0, False]),
    "seasonal": (monthly(lfilter([1], [1, -0.5], noise()) + 2 * PATTERN), [False, 12, False]),
    "drifting": (monthly((0.3 + noise()).cumsum() - 20), [False, 0, True]),
    "growing": (SALES, [True, 12, True]),
}


@pytest.mark.parametrize("name", CASES)
def test_it_chooses_the_scale_and_says_so(name):
    data, expected = CASES[name]
    fit = tsnl.Auto(data).fit()
    assert fit.choices.loc["y", ["log", "seasons", "difference"]].tolist() == expected
    assert fit.members["weight"].sum() == pytest.approx(1)
    said = fit.summary().notes[len(fit.notes)]
    assert [word in said for word in ("logs", "12 seasons", "differences")] == list(
        map(bool, expected)
    )
    np.testing.assert_allclose(fit.fittedvalues + fit.resid, data[-fit.nobs :])


def test_the_members_follow_their_formulas():
    """The one-step forecasts, by a plain loop over the published slopes."""
    data = CASES["drifting"][0]
    fit = tsnl.Auto(data).fit()
    changes = data.diff().to_numpy()[1:]
    values = (changes - changes.mean()) / changes.std()
    pool, slopes = fit._dynamics, fit.params.to_numpy().reshape(11, 13)
    lags, errors, found = np.zeros(12), np.zeros(11), []
    for value in [None, *values]:
        expected = slopes[:, 0] + slopes[:, 1:] @ lags + pool.thetas[:, 0] * errors
        found.append(pool.shares[:, 0] @ expected)
        value = found[-1] if value is None else value
        lags, errors = np.r_[value, lags[:-1]], value - expected
    levels = data.shift() + changes.mean() + changes.std() * np.array(found)
    np.testing.assert_allclose(fit.fittedvalues, levels[-fit.nobs :])


@pytest.mark.parametrize("panel", [False, True])
def test_a_path_is_what_appending_its_own_steps_gives(panel):
    data = MACRO[["realgdp", "unemp", "infl"]] if panel else SALES
    outside = pd.Series(
        noise(len(data) + 4, 3), pd.period_range(data.index[0], periods=len(data) + 4)
    )
    fit = tsnl.Auto(data, exog=outside[:-4]).fit()
    path = fit.forecast(4, outside, method="skeleton")
    np.testing.assert_allclose(fit.append(path, outside[-4:]).fittedvalues[-4:], path)


def test_it_appends_saves_and_backtests(tmp_path):
    fit = tsnl.Auto(SALES[:-5]).fit()
    later = fit.append(SALES[-5:])
    later.save(tmp_path / "fit.json")
    for copy in (tsnl.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(later))):
        assert copy.summary().as_text() == later.summary().as_text()
        np.testing.assert_allclose(
            copy.get_forecast(3).conf_int(), later.get_forecast(3).conf_int()
        )
    scored = tsnl.backtest(SALES, {"auto": lambda y: tsnl.Auto(y)}, start=235, refit=False)
    assert scored.to_frame()["forecast"].iloc[-1] == fit.append(SALES[-5:-1]).forecast().item()
    assert later.apply(SALES, refit=True).params.equals(tsnl.Auto(SALES).fit().params)


def test_the_shared_methods_run():
    fit = tsnl.Auto(SALES[-90:]).fit()
    outputs = [
        fit.simulate(rng=0),
        fit.predict("2005", "2010"),
        fit.irf(3, paths=4)["irf"],
        fit.bootstrap(3).get_forecast(2).conf_int(),
        fit.diagnostics()["pvalue"],
        fit.to_xarray()["resid"],
    ]
    assert all(np.isfinite(np.asarray(output)).all() for output in outputs)
    assert fit.plot_fit().axes
    with pytest.raises(tsnl.EstimationError, match="no standard errors"):
        fit.conf_int()


def test_a_threshold_model_is_admitted_only_where_it_helps():
    process = tsnl.SETAR.process([[0.5, 0.8], [-0.5, -0.4]], 0.0)
    series = process.simulate(1400, rng=0)
    fit, right = tsnl.Auto(series[:400]).fit(), tsnl.SETAR(series[:400], 1).fit()
    assert fit.members["weight"].drop(["shrunk AR", "ARMA(2, 1)"]).sum() > 0.7
    ours, theirs = ((own.append(series[400:]).resid[-1000:] ** 2).mean() for own in (fit, right))
    assert ours < 1.1 * theirs
    for seed in range(10):
        members = tsnl.Auto(tsnl.AR.process([0.6]).simulate(300, rng=seed)).fit().members
        assert members["weight"].reindex(["SETAR", "SEMTAR", "STAR", "EXPAR"]).sum() == 0


def test_a_smooth_transition_is_admitted():
    values = [0.0]
    for shock in noise(600):
        values.append(3 + 0.8 * values[-1] - (5 + values[-1]) * expit(2 * values[-1]) + shock)
    assert tsnl.Auto(values).fit().members["weight"].idxmax() == "STAR"


def test_a_long_cycle_takes_weight_from_the_arma():
    members = tsnl.Auto(np.sqrt(tsnl.datasets.sunspots())).fit().members["weight"]
    assert members["ARMA(2, 1)"] < members["shrunk AR"] / 2


def test_a_cycle_is_not_taken_for_seasons():
    process = tsnl.AR.process([1.1, -0.8])  # Its cycle is about seven rows long.
    found = [
        tsnl.Auto(process.simulate(300, rng=seed)).fit().choices["seasons"].item()
        for seed in range(10)
    ]
    assert found == [0] * 10


def test_a_panel_draws_on_the_other_series():
    data = tsnl.VAR.process([[[0.3, 0], [0.9, 0]]], sigma_u=np.diag([1, 0.2])).simulate(900, rng=0)
    together, alone = tsnl.Auto(data[:600]).fit(), tsnl.Auto(data["y2"][:600]).fit()
    errors = together.append(data[600:]).resid["y2"], alone.append(data["y2"][600:]).resid
    assert (errors[0][-300:] ** 2).mean() < 0.75 * (errors[1][-300:] ** 2).mean()


def test_the_other_series_enter_through_the_autoregressions_share():
    data = tsnl.VAR.process([[[0.3, 0], [0.9, 0]]]).simulate(200, rng=0)
    fit = tsnl.Auto(data[:-1]).fit()
    moved = [fit.append(data[-1:] + np.array([gap, 0])).forecast(1).iloc[0, 1] for gap in (0, 1)]
    share, units = fit.members.loc[("y2", "shrunk AR"), "weight"], data[:-1].std(ddof=0)
    slope = fit.params.loc["panel.L1.y1", "y2"] * units["y2"] / units["y1"]
    assert share < 0.9
    assert moved[1] - moved[0] == pytest.approx(share * slope)


def test_a_differenced_series_takes_the_lagged_changes_of_a_regressor():
    x, errors = pd.Series(noise(600, 1).cumsum(), name="x"), noise(600)
    data = 3 * x.shift(2, fill_value=0) + errors.cumsum()
    fit = tsnl.Auto(data[:400], exog=x[:400], transform="diff").fit()
    later = fit.append(data[400:], x[400:]).resid[-200:]
    assert (later**2).mean() < 1.25 * (errors[400:] ** 2).mean()


def test_regressors_work_as_in_an_autoregression():
    outside = pd.DataFrame(
        {"x": noise(600, 1), "event": np.isin(range(600), [100, 300, 500]), "idle": 0.0}
    ).astype(float)
    data = pd.Series(lfilter([1], [1, -0.5], 2 * outside["x"] + 30 * outside["event"] + noise(600)))
    fit = tsnl.Auto(data[:400], exog=outside[:400]).fit()
    assert (fit.append(data[400:], outside[400:]).resid[-200:] ** 2).mean() < 1.25 * (
        noise(600)[400:] ** 2
    ).mean()


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("row", [100, -1])
def test_an_outlier_sets_off_no_explosion(name, row):
    data = CASES[name][0].copy()
    data.iloc[row] = data.max() + 30 * np.ptp(data)
    ahead = tsnl.Auto(data).fit().forecast(24)
    assert ahead.between(data.min() - np.ptp(data), data.max() + np.ptp(data)).all()


@pytest.mark.parametrize("name", CASES)
def test_a_past_outlier_is_passed_over(name):
    data = CASES[name][0]
    spiked = data.mask(data.index == "1998-05", data.max() + 30 * np.ptp(data))
    clean, fit = tsnl.Auto(data).fit(), tsnl.Auto(spiked).fit()
    assert [own.choices["outliers"].item() for own in (clean, fit)] == [0, 1]
    ahead = clean.get_forecast(12)
    assert (abs(fit.forecast(12) - ahead.predicted_mean) < 0.1 * ahead.se_mean).all()


def test_the_ends_of_a_steady_rise_are_no_outliers():
    assert tsnl.Auto(50 + (3 + noise()).cumsum()).fit().choices["outliers"].item() == 0


def test_a_yearly_peak_is_no_outlier():
    fit = tsnl.Auto(monthly(noise() + 50 * (MONTHS.month == 12))[:36]).fit()
    assert fit.forecast(12).iloc[-1] == pytest.approx(50, abs=3)


def test_one_bad_quarter_leaves_the_mean_of_a_series_in_logs_near_the_data():
    data = pd.Series(
        7000 * np.exp(0.03 * noise(40).cumsum()), pd.period_range("2000Q1", periods=40)
    )
    data.iloc[-5] /= 5
    ahead = tsnl.Auto(data, transform="log,diff").fit().forecast(8)
    assert ahead.between(0.7 * data.iloc[-1], 1.4 * data.iloc[-1]).all()


def test_values_near_zero_set_off_no_leaps_in_logs():
    data = monthly(np.exp(0.3 * noise()) * np.where(noise(seed=1) > 1.5, 0.05, 1))
    ahead = tsnl.Auto(data, transform="log,diff").fit().get_forecast(18)
    assert ahead.predicted_mean.max() < 2 * data.mean()


def test_gaps_and_rows_of_no_weight_cost_little():
    whole, holed = tsnl.Auto(SALES).fit(), SALES.copy()
    holed.iloc[[0, 50, 51, 238]] = np.nan
    np.testing.assert_allclose(
        tsnl.Auto(holed, missing="drop").fit().forecast(6), whole.forecast(6), rtol=0.02
    )
    crashed = SALES.copy()
    crashed["2005-03":"2005-06"] /= 3
    kept = ~((MONTHS >= "2005-03") & (MONTHS <= "2006-08"))
    np.testing.assert_allclose(
        tsnl.Auto(crashed).fit(weights=kept).forecast(6), whole.forecast(6), rtol=0.02
    )


@pytest.mark.parametrize("name", CASES)
def test_units_and_the_last_bit_change_nothing(name):
    data = CASES[name][0]
    expected = tsnl.Auto(data).fit().get_forecast(5).conf_int()
    for unit, moved in ((1e6, 1e6 * data), (1, np.nextafter(data, np.inf))):
        np.testing.assert_allclose(
            tsnl.Auto(moved).fit().get_forecast(5).conf_int(), unit * expected, rtol=1e-6
        )


def test_given_choices_hold():
    fit = tsnl.Auto(SALES, transform=tsnl.Difference(), seasonal=False).fit()
    assert fit.choices.loc["y", ["log", "seasons", "difference"]].tolist() == [False, 0, True]
    assert tsnl.Auto(SALES.to_numpy(), seasonal=12).fit().choices["seasons"].item() == 12


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (SALES[:9], {}, "needs 10"),
        (SALES - 200, {"transform": "log"}, "not defined for the value"),
        (SALES, {"transform": tsnl.Growth()}, "logs and first differences"),
        (np.arange(50.0), {}, "exact pattern"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.Auto(data, **options).fit()


@pytest.mark.parametrize("rows", [10, 11, 14, 20, 31])
def test_short_series_counts_and_intermittent_demand_get_sane_forecasts(rows):
    rng = np.random.default_rng(rows)
    for values in (SALES[:rows], rng.poisson(3, rows), rng.poisson(0.3, rows) + np.eye(rows)[3]):
        data = pd.Series(np.asarray(values, float), MONTHS[:rows])
        ahead = tsnl.Auto(data).fit().get_forecast(6)
        assert ahead.predicted_mean.between(
            data.min() - np.ptp(data), data.max() + np.ptp(data)
        ).all()
        assert (ahead.se_mean > 0).all()


def test_a_long_lag_that_shrinkage_would_hide_is_always_validated():
    process = tsnl.AR.process([0.4, 0.4], lags=[1, 12])
    for seed in range(100, 110):
        members = tsnl.Auto(process.simulate(1400, rng=seed)[:400]).fit().members
        assert "AR" in members.index


def test_theta_gives_way_where_the_changes_have_momentum():
    smooth = pd.Series(lfilter([1], [1, -0.85], noise(900)).cumsum())
    fit = tsnl.Auto(smooth[:300], transform="diff").fit()
    assert "Theta" not in fit.members.index
    assert (fit.apply(smooth).resid[-600:] ** 2).mean() < 1.05 * (noise(900)[-600:] ** 2).mean()
    walk = tsnl.Auto(noise(300).cumsum(), transform="diff").fit()
    assert walk.members.loc["Theta", "weight"] == 0.5


def test_every_measure_of_the_errors_is_in_the_units_of_the_data():
    fit = tsnl.Auto(SALES).fit()
    errors = SALES[-fit.nobs :] - fit.fittedvalues
    assert fit.choices["log"].all()
    assert fit.ssr == pytest.approx((errors**2).sum())
    assert (errors / fit.volatility).std() == pytest.approx(1, abs=0.05)
    numbers = tsnl.table(fit).numbers.iloc[:, 0].droplevel("part")
    assert numbers["Std. dev. of errors"] == pytest.approx(errors.std(), rel=0.1)
    assert numbers.filter(like="Weight of").sum() == pytest.approx(1)


def test_the_likelihood_of_a_panel_is_a_density_of_the_data():
    data = pd.DataFrame({"sales": SALES, "gap": CASES["stationary"][0]})
    fit, other = (tsnl.Auto(own).fit() for own in (data, data * [1000, 5] - [0, 30]))
    assert fit.choices["log"].tolist() == [True, False]
    assert other.llf == pytest.approx(fit.llf - fit.nobs * np.log(5000))


def test_data_that_have_left_the_fitted_range_are_warned_of():
    calm = lfilter([1], [1, -0.8], noise())
    fit = tsnl.Auto(calm).fit()
    with pytest.warns(tsnl.EstimationWarning, match="have left the range"):
        fit.append(np.linspace(5, 40, 10))
    with warnings.catch_warnings(action="error"):
        fit.append([0, 40, 0, 1])


def test_after_a_break_the_recent_rows_decide():
    y = np.zeros(1201)
    for row, error in enumerate(np.random.default_rng(0).normal(size=1200)):
        y[row + 1] = (-0.6 if row < 600 else 0.6) * y[row] + error
    fit = tsnl.Auto(y, transform="none", seasonal=False).fit()
    assert fit.irf(1, kind="unit")["irf"].sel(horizon=1).item() == pytest.approx(0.5, abs=0.2)
