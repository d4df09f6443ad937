"""Conditions, the skeleton, warnings, plots, and the shared methods on this family."""

import warnings

import numpy as np
import pandas as pd
import pytest

import tsnl

pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")


def test_the_cycle_of_haggan_and_ozakis_process(cycle):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = tsnl.EXPAR(cycle.simulate(20_000, rng=0), 2, trend="n", center=False).fit()
    found = results.limit_cycle
    assert found.conditions == {"I": True, "II": True, "III": True, "III'": False}
    assert (found.conditions_met, found.behaviour) == (True, "cycle")
    skeleton = results.forecast(8000, method="skeleton").to_numpy()
    np.testing.assert_allclose(found.path, skeleton, atol=1e-6)
    truth = cycle.simulate(4000, burn=4000, initial=[1, 1], shocks=np.zeros(8000)).to_numpy()
    assert [found.lower, found.upper] == pytest.approx([truth.min(), truth.max()], rel=0.02)
    peak = np.abs(np.fft.rfft(truth, 400_000)).argmax()
    assert found.period == pytest.approx(400_000 / peak, rel=0.02)
    assert results.summary().facts["Cycle length"] == found.period


def test_the_traced_skeleton_has_the_fits_delay(lynx):
    results = tsnl.EXPAR(lynx, 3, delay=2).fit()
    skeleton = results.forecast(30, method="skeleton")
    np.testing.assert_allclose(results.limit_cycle.path[:30], skeleton, atol=1e-9)


def test_a_skeleton_that_comes_to_rest(lynx):
    results = tsnl.EXPAR(lynx + 3, 2).fit()
    found = results.limit_cycle
    assert (found.behaviour, found.period, found.conditions_met) == ("fixed point", None, False)
    assert found.lower == pytest.approx(results.forecast(2000, method="skeleton").iloc[-1])
    table = results.summary().tables["Conditions for a limit cycle"]
    assert table["holds"].to_dict() == found.conditions


def test_an_explosive_skeleton_is_warned_of():
    series = tsnl.AR.process([1.03]).simulate(150, burn=0, rng=0)
    with pytest.warns(tsnl.ExplosiveWarning, match="grows without bound"):
        results = tsnl.EXPAR(series, 1).fit()
    assert (results.limit_cycle.behaviour, results.limit_cycle.upper) == ("explosive", None)
    assert results.plot_limit_cycle().axes[0].get_title("left") == "The skeleton explodes"


def test_paths_that_explode_beyond_a_bounded_skeleton_are_warned_of(spots):
    model = tsnl.EXPAR(spots[:280], 9)
    with pytest.warns(tsnl.ExplosiveWarning, match="condition I fails"):
        assert model.fit().limit_cycle.behaviour == "cycle"
    assert abs(model.fit(conditions=["I"]).forecast(50)).max() < abs(spots).max()


def test_nothing_after_an_origin_reaches_the_centring(lynx):
    def forecasts(series):
        models = {"expar": lambda y: tsnl.EXPAR(y, 2)}
        results = tsnl.backtest(series, models, start="1925", steps=2, refit=2)
        return results.to_xarray()["forecast"].to_numpy()[0, :6]

    changed = lynx.where(lynx.index.year < 1930, lynx + 1)
    np.testing.assert_array_equal(forecasts(changed), forecasts(lynx))
    assert forecasts(lynx)[0, 0, 0] == tsnl.EXPAR(lynx[:"1924"], 2).fit().forecast(1).iloc[0]


def test_imposed_conditions_give_the_best_gamma_that_meets_them(lynx):
    model = tsnl.EXPAR(lynx, 2)
    fixed = [tsnl.EXPAR(lynx, 2, gamma=gamma).fit() for gamma in np.geomspace(0.04, 300, 120)]
    best = min(fit.ssr for fit in fixed if fit.limit_cycle.conditions_met)
    for method in ("profile", "grid", "genetic"):
        results = model.fit(method, conditions=True)
        assert results.limit_cycle.conditions_met
        assert model.fit().ssr < results.ssr <= best * (1.001 if method == "genetic" else 1)
    with pytest.warns(tsnl.BoundaryWarning, match="edge of the values that meet the conditions"):
        results = model.fit(conditions="II")
    assert results.summary().tables["Conditions for a limit cycle"]["imposed"].sum() == 1


@pytest.mark.parametrize("method", ["profile", "genetic"])
def test_conditions_on_a_gamma_for_each_lag(method):
    options = {"n_starts": 2} if method == "profile" else {}
    series = tsnl.EXPAR.process([0.2, 0.2], [0.5, -0.4], [1, 0.5]).simulate(1000, rng=0)
    model = tsnl.EXPAR(series, 2, gamma="per_lag")
    results = model.fit(method, conditions=["I", "III'"], **options)
    assert results.limit_cycle.conditions["III'"]
    assert "III" not in results.limit_cycle.conditions
    assert results.ssr > model.fit().ssr


def test_bounds_are_kept_and_warned_of(lynx):
    for bounds, side, gamma in (((0, 0.5), "upper", 0.5), ((3, 9), "lower", 3)):
        for method in ("profile", "grid", "genetic"):
            with pytest.warns(tsnl.BoundaryWarning, match=f"on the {side} bound"):
                results = tsnl.EXPAR(lynx, 2, gamma_bounds=bounds).fit(method)
            assert results.gamma == pytest.approx([gamma], rel=0.005)


def test_linear_data_leave_gamma_unidentified():
    series = tsnl.AR.process([0.5]).simulate(300, repetitions=60, rng=0)
    notes = [" ".join(tsnl.EXPAR(series[run], 1).fit().notes) for run in series]
    assert np.mean(["may be unidentified" in note for note in notes]) > 0.85


def test_three_values_cannot_identify_gamma():
    series = np.random.default_rng(0).choice([0.0, 1.0, 3.0], 200)
    with pytest.warns(tsnl.EstimationWarning, match="gamma is not identified"):
        results = tsnl.EXPAR(series, 1).fit()
    assert results.bse.isna().tolist() == [False, False, False, True]
    assert results.n_params == 5
    assert "is not identified" in results.summary().as_text()


def test_the_mean_is_taken_off_and_added_back(lynx):
    centred = tsnl.EXPAR(lynx, 2, trend="n", center=False).fit()
    results = tsnl.EXPAR(lynx + 7, 2, trend="n").fit()
    assert results.center == pytest.approx(7)
    np.testing.assert_allclose(results.params, centred.params, rtol=1e-6)
    np.testing.assert_allclose(results.forecast(5), centred.forecast(5) + 7)
    assert results.n_params == centred.n_params + 1
    assert results.append([100.0]).center == results.center


def test_forecasts_are_the_recursion_from_the_last_observations(driven):
    y, x = driven
    results = tsnl.EXPAR(y[:-6], [1, 3], delay=2, exog=x[:-6]).fit()
    const, phi_1, phi_3, slope, pi_1, pi_3, gamma = results.params
    z = list(y[:-6] - y[:-6].mean())
    for value in x[-6:]:
        w = np.exp(-gamma * z[-2] ** 2)
        z.append(const + slope * value + (phi_1 + pi_1 * w) * z[-1] + (phi_3 + pi_3 * w) * z[-3])
    forecast = results.forecast(6, x, method="skeleton")
    np.testing.assert_allclose(forecast, np.array(z[-6:]) + y[:-6].mean())


def test_a_delay_may_exceed_the_lags(driven):
    results = tsnl.EXPAR(driven[0], 1, delay=2).fit()
    assert results.nobs == 598
    assert results.params["exp.L1.y"] > 3 * results.bse["exp.L1.y"]


def test_the_bootstrap_searches_again(lynx):
    results = tsnl.EXPAR(lynx, "auto", delay="auto", maxlags=3).fit()
    draws = results.bootstrap(20)
    assert draws.structure["gamma"].nunique() > 10
    assert 0 < draws.frequencies["delay"][1] < 1
    kept = results.bootstrap(10, search=False)
    assert (kept.frequencies["terms"] == 1).all()
    assert kept.structure["gamma"].nunique() > 5


def test_a_saved_fit_is_the_same(lynx, tmp_path):
    model = tsnl.EXPAR(lynx, "auto", gamma="per_lag", gamma_bounds=(0, 40), maxlags=3)
    results = model.fit("genetic", generations=20, conditions=["I"], cov_type="HC1")
    results.save(tmp_path / "fit.json")
    loaded = tsnl.load(tmp_path / "fit.json")
    assert loaded.summary().as_text() == results.summary().as_text()
    assert loaded.apply(lynx, refit=True).params.equals(results.params)
    pd.testing.assert_frame_equal(loaded.profile(9), results.profile(9))


@pytest.mark.parametrize("gamma", ["common", "per_lag"])
def test_the_profile_and_its_plot(lynx, gamma):
    results = tsnl.EXPAR(lynx, 2, gamma=gamma).fit()
    profile = results.profile()
    held = [profile.index[50], *results.gamma[1:]]
    assert profile.iloc[50, 0] == pytest.approx(tsnl.EXPAR(lynx, 2, gamma=held).fit().ssr)
    np.testing.assert_allclose(profile.idxmin(), results.gamma, rtol=0.03)
    curve, estimate = results.plot_profile().axes[0].lines[:2]
    np.testing.assert_array_equal(curve.get_ydata(), profile.iloc[:, 0])
    assert estimate.get_xdata()[0] == results.gamma[0]


def test_the_plot_of_the_limit_cycle(lynx):
    results = tsnl.EXPAR(lynx.rename("$a_$"), 11).fit()
    figure = results.plot_limit_cycle()
    figure.canvas.draw()
    observed, _, late = figure.axes[0].lines
    np.testing.assert_array_equal(observed.get_xydata(), np.c_[lynx[:-1], lynx[1:]])
    assert 9 < results.limit_cycle.period < 10
    assert late.get_ydata().max() == pytest.approx(results.limit_cycle.upper, rel=0.01)
