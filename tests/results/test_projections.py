import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import tsnl


def lagged(data, lags):
    return pd.concat([data.shift(lag).add_prefix(f"L{lag}") for lag in range(1, lags + 1)], axis=1)


def test_against_statsmodels(output_and_jobs):
    options = {"cov_type": "HAC", "hac_lags": 4, "common_rows": True}
    ours = tsnl.local_projections(output_and_jobs, 4, 4, **options).sel(impulse="gdp")
    last = ours.sel(horizon=4, response="unemp")
    assert_allclose([last["irf"], last["se"]], [-0.666715, 0.097349], atol=5e-7)
    theirs = sm.tsa.LocalProjections(output_and_jobs.values, lags=4, horizons=4, nw_lags=4).fit()
    assert_allclose(ours["irf"], theirs.irfs[..., 0], atol=1e-10)
    assert_allclose(ours["se"], theirs.stderr[..., 0], atol=1e-10)


def test_each_state_is_a_regression_with_robust_errors(macro):
    slump, dummy = macro["growth"] < 2, pd.Series(np.arange(202) == 90, macro.index, float, "d")
    data = macro.copy()
    data.iloc[50, 0] = np.nan
    options = {"trend": "ct", "exog": dummy, "missing": "drop", "cumulative": "growth"}
    found = tsnl.local_projections(
        data,
        2,
        3,
        impulses="rate",
        order=["prices", "rate", "growth"],
        state=slump,
        corrected=False,
        **options,
    ).sel(horizon=3, response="growth", impulse="rate")
    outcome = data["growth"].rolling(4).sum().shift(-3)
    terms = lagged(data, 2).assign(
        const=1, trend=range(202), prices=data["prices"], rate=data["rate"]
    )
    fits = []
    for state in (False, True):
        # A dummy for one row takes that row out.
        rows = (slump.shift() == state) & (dummy == 0)
        fits.append(sm.OLS(outcome[rows], terms[rows], missing="drop").fit(cov_type="HC3"))
        own = found.sel(regime=state)
        assert_allclose([own["irf"], own["se"]], [fits[-1].params["rate"], fits[-1].bse["rate"]])
    gap = (fits[0].params - fits[1].params)["rate"] / np.hypot(*(fit.bse["rate"] for fit in fits))
    assert 0 < found["pvalue"] - 2 * stats.norm.sf(abs(gap)) < 0.02


def test_an_instrument_against_tsecon(macro):
    tsecon = pytest.importorskip("tsecon")
    z = macro["rate"].diff().fillna(0) + np.sin(np.arange(202) ** 2)
    theirs = tsecon.lp_iv(macro["growth"].values, macro["rate"].values, z.values, 4, 2)
    # tsecon's controls are the lags of the outcome alone.
    data, controls = macro[["growth", "rate"]][2:], lagged(macro[["growth"]], 2)[2:]
    ours = tsnl.local_projections(
        data,
        0,
        4,
        impulses="rate",
        responses="growth",
        instrument=z,
        exog=controls,
        cov_type="HAC",
        hac_lags=6,
    )
    assert_allclose(ours["irf"].squeeze(), theirs["irf"])
    assert_allclose(ours["se"][4].item(), theirs["se"][4], rtol=0.02)


def test_the_first_stage(macro):
    z = macro["rate"].diff().fillna(0) + 20 * np.sin(np.arange(202) ** 2)
    with pytest.warns(tsnl.EstimationWarning, match="instrument is weak"):
        found = tsnl.local_projections(macro, 2, 1, impulses="rate", instrument=z)
    first = sm.OLS(macro["rate"], lagged(macro, 2).assign(const=1, z=z), missing="drop")
    assert_allclose(found["first_stage_f"], first.fit(cov_type="HC3").tvalues["z"] ** 2)


def test_it_has_the_form_of_irf_and_the_same_impact(macro, var):
    ours = tsnl.local_projections(macro, 2, 4, impact=None, alpha=[0.1, 0.32])
    theirs = var.irf(4, draws=20, alpha=[0.1, 0.32])
    for name in theirs:
        assert ours[name].dims == theirs[name].dims
        assert ours[name].coords.to_dataset().equals(theirs[name].coords.to_dataset())
    assert ours.attrs["size"] == theirs.attrs["size"]
    assert_allclose(ours["irf"][0], theirs["irf"][0], rtol=0.006)  # A degree of freedom or two.
    assert (ours["upper"][0, 0, 1:] == 0).all()


def test_the_correction_is_herbst_and_johannsens(macro):
    rate = macro["rate"]
    found = tsnl.local_projections(rate, 1, 6).squeeze()
    wanted = []
    for step, estimate in enumerate(found["irf"].values):
        rows = 201 - step
        # The autocorrelations of the constant and of the lag, over the rows of this horizon.
        traces = 1 - np.arange(7) / rows + sm.tsa.acf(rate[:rows], nlags=6)
        bias = sum(traces[lag] * wanted[-lag] for lag in range(1, step + 1))
        wanted.append(estimate + bias / rows)
    assert_allclose(found["center"] - found["irf"], wanted - found["irf"])


def test_an_impulse_of_six_events_has_about_six_degrees_of_freedom(macro):
    data = macro[["growth"]].assign(event=np.arange(202) % 30 == 25).astype(float)
    found = tsnl.local_projections(data, 0, 1, impulses="event", responses="growth").sel(horizon=1)
    critical = ((found["upper"] - found["center"]) / found["se"]).item()
    assert critical == pytest.approx(stats.t.ppf(0.975, 6), rel=0.02)


def test_three_states_are_tested_in_pairs_by_bonferronis_rule(macro):
    state = pd.Series(np.digitize(macro["prices"], [2.5, 5]), macro.index, float)
    whole, *pairs = (
        tsnl.local_projections(macro, 1, 4, impulses="rate", state=state.mask(state == out))
        for out in (None, 0, 1, 2)
    )
    least = np.min([pair["pvalue"][1:] for pair in pairs], axis=0)
    assert least.min() < 0.2
    assert_allclose(whole["pvalue"][1:], np.minimum(3 * least, 1))


def test_joint_bands_and_tests(macro):
    options = {
        "impulses": "rate",
        "responses": "growth",
        "state": np.where(macro["prices"] > 4, "high", "low"),
    }
    plain, joint = (
        tsnl.local_projections(macro, 2, 8, joint=own, **options) for own in (False, True)
    )
    ratios = ((joint["upper"] - joint["lower"]) / (plain["upper"] - plain["lower"]))[1:]
    assert 1.2 < ratios.min() < ratios.max() < 1.8
    least = plain["pvalue"].min()
    assert least < plain["joint_pvalue"] < 8 * least + 0.01
    assert plain["regime"].values.tolist() == ["high", "low"]


def test_units_and_levels_change_nothing(macro):
    plain, moved = (
        tsnl.local_projections(own, 2, 2) for own in (macro, macro * [1e-8, 1, 1] + [0, 1e7, 0])
    )
    for name in ("irf", "upper"):
        assert_allclose(moved[name][:, 1:, 1:], plain[name][:, 1:, 1:], atol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": 195}, "too few rows at horizon"),
        ({"state": np.arange(202)}, "from 2 to 6 values"),
        ({"state": np.arange(202) < 6}, "too few rows at horizon 0 in the state True"),
        ({"state": "rate"}, "each period's state"),
        ({"instrument": np.arange(202)}, "one series in impulses"),
        ({"instrument": np.ones(202), "impulses": "rate"}, "instrument is constant"),
        ({"hac_lags": 3}, "goes with cov_type"),
        ({"impact": 0}, "cannot be 0"),
    ],
)
def test_bad_options(macro, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.local_projections(macro, 2, **options)
