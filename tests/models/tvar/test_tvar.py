"""TVAR and Lo and Zivot's test, against reference values, brute force and tsDyn."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import tsnl

GROWTH = 100 * np.log(tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv"]]).diff()[1:]


@pytest.fixture(scope="module")
def yields(r):
    return pd.DataFrame(r("unname(as.matrix(zeroyld))"), columns=["a", "b"])


def log_det(resid):
    return np.linalg.slogdet(np.asarray(resid.T @ resid) / len(resid))[1]


def plain_loss(data, z, thresholds, objective, common):
    design, target = np.column_stack([np.ones(len(z)), data[:-1]]), data[1:]
    regimes = np.searchsorted(thresholds, z)
    blocks = [design[:, common:] * (regimes == own)[:, None] for own in np.unique(regimes)]
    design = np.hstack([design[:, :common], *blocks])
    resid = target - design @ np.linalg.lstsq(design, target)[0]
    if objective == "trace":
        return (resid**2).sum()
    groups = regimes * (objective == "likelihood")
    return sum((groups == own).sum() * log_det(resid[groups == own]) for own in np.unique(groups))


@pytest.mark.parametrize("n_regimes", [2, 3])
@pytest.mark.parametrize(
    ("objective", "common"),
    [("determinant", 0), ("trace", 0), ("likelihood", 0), ("determinant", 1), ("trace", 2)],
)
def test_the_search_is_exact(n_regimes, objective, common):
    data = GROWTH[:71].round(1)  # With ties.
    z, names = data["realcons"].to_numpy()[:-1], ["const", "realgdp"][:common]
    model = tsnl.TVAR(data, 1, threshold_variable="realcons", n_regimes=n_regimes, common=names)
    splits = [
        each
        for each in combinations(np.unique(z), n_regimes - 1)
        if np.bincount(np.searchsorted(each, z), minlength=n_regimes).min() >= 11
    ]
    best = min(splits, key=lambda each: plain_loss(data.to_numpy(), z, each, objective, common))
    fit = model.fit(objective=objective)
    assert_allclose(fit.thresholds, best)
    assert fit.ssr.sum() == pytest.approx(plain_loss(data.to_numpy(), z, best, "trace", common))
    assert fit.search.evaluations == len(splits)


@pytest.mark.parametrize(
    ("n_regimes", "objective", "thresholds", "value"),
    [
        (2, "trace", [10.653], 167.529086),
        (2, "determinant", [10.653], -4.597392),
        (3, "trace", [8.124, 10.653], 164.145587),
        (3, "determinant", [7.336, 9.648], -4.642170),
    ],
)
def test_reference_values(yields, n_regimes, objective, thresholds, value):
    fit = tsnl.TVAR(yields, 2, n_regimes=n_regimes, trim=0.1).fit(objective=objective)
    assert_allclose(fit.thresholds, thresholds)
    found = fit.ssr.sum() if objective == "trace" else log_det(fit.resid)
    assert found == pytest.approx(value, abs=1e-6)


def test_tsdyn_agrees_and_its_conditional_search_can_miss(r, yields):
    code = """
        colnames(y) <- paste0("y", seq_len(ncol(y)))
        capture.output(fit <- TVAR(y, lag = p, nthresh = k, mTh = 1, trim = trim, plot = FALSE))
        list(th = c(getTh(fit)), resid = unname(residuals(fit)), low = unname(coef(fit)[[1]]))
    """
    theirs = r(code, y=yields.to_numpy(), p=2, k=1, trim=0.1)
    fit = tsnl.TVAR(yields, 2, trim=0.1).fit(objective="trace")
    assert_allclose(fit.thresholds, theirs["th"])
    assert_allclose(fit.resid, theirs["resid"], atol=1e-8)
    assert_allclose(fit.regime_params[1].T, theirs["low"], atol=1e-8)
    canada = r("unname(diff(as.matrix(vars::Canada)))")
    ours = tsnl.TVAR(canada, 1, n_regimes=3).fit(objective="trace").ssr.sum()
    assert ours <= 96.157264 < (r(code, y=canada, p=1, k=2, trim=0.15)["resid"] ** 2).sum()


def test_only_the_trace_depends_on_units():
    returns = 100 * np.log(tsnl.datasets.eu_stocks()).diff()[1:]
    plain, scaled = (tsnl.TVAR(returns * unit, 2, trim=0.1) for unit in (1, [1, 1, 1e6, 1]))
    for model in (plain, scaled):
        assert model.fit().thresholds[0] == pytest.approx(-1.073488, abs=1e-6)
    assert plain.fit(objective="trace").ssr.sum() == pytest.approx(6820.647581)
    assert scaled.fit(objective="trace").thresholds != plain.fit(objective="trace").thresholds


def test_lo_and_zivots_test(yields):
    two = tsnl.linearity.hansen(yields, 2, trim=0.1, draws=499)
    assert two.statistic == pytest.approx(30.279347)
    assert two.pvalue == pytest.approx(0.08, abs=0.03)
    assert two.table["log det"][2] == pytest.approx(-4.597392)
    three = tsnl.linearity.hansen(yields, 2, regimes=(1, 3), trim=0.1, draws=1)
    assert three.statistic == pytest.approx(51.772646)


@pytest.mark.parametrize("robust", [False, True])
def test_the_test_takes_an_outside_variable(robust):
    rng = np.random.default_rng(0)
    z, idle = rng.normal(size=(2, 200))
    data = rng.normal(size=(200, 2)) + (z > 0)[:, None]
    found, none = (
        tsnl.linearity.hansen(data, 1, 0, threshold_variable=each, draws=49, robust=robust).pvalue
        for each in (z, idle)
    )
    assert found == 0.02 < none


def test_the_impact_is_the_regimes_own():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(2000, 2))
    data[1:, 1] += np.where(data[:-1, 0] > 0, 2, -1) * data[1:, 0]
    model = tsnl.TVAR(data, 1)
    fit = model.fit(objective="likelihood")
    assert abs(fit.thresholds[0]) < 0.02
    impact = fit.irf(0, given="regime")["irf"].isel(horizon=0, response=1, impulse=0)
    assert_allclose(impact, [-1, 2], atol=0.15)
    pooled = model.fit(regime_covariance=False).irf(0, given="regime")["irf"][0, 1, 0]
    assert pooled[0] == pytest.approx(pooled[1].item())


def test_with_no_slope_that_switches_responses_are_linear_until_regimes_change():
    fit = tsnl.TVAR(GROWTH, 1, common="lags", delay=3).fit(regime_covariance=False)
    slopes = fit.regime_params[1].iloc[1:].to_numpy().T
    linear = [np.linalg.matrix_power(slopes, step) for step in range(4)]
    responses = fit.irf(3, kind="unit")["irf"]
    assert_allclose(responses[:3], linear[:3], atol=1e-10)
    assert np.abs(responses[3] - linear[3]).max() > 0.01
    assert_allclose(fit.fevd(3, kind="generalized")["fevd"].sum("impulse"), 1)


def test_causality_in_a_regime_is_that_of_its_own_regression():
    fit = tsnl.TVAR(GROWTH, 2).fit()
    design = sm.add_constant(np.hstack([GROWTH[1:-1], GROWTH[:-2]]))
    whole = fit.test_causality("realinv", "realcons", kind="wald")
    for regime in (1, 2):
        rows = (fit.regimes == regime).to_numpy()
        own = sm.OLS(GROWTH["realinv"].to_numpy()[2:][rows], design[rows]).fit()
        test = fit.test_causality("realinv", "realcons", regime=regime)
        assert test.statistic == pytest.approx(own.f_test(np.eye(7)[[2, 5]]).fvalue)
    assert whole.statistic == pytest.approx(whole.table["statistic"].sum())
    assert (whole.df, whole.notes) == ((4,), ())
    assert "sets the regime" in fit.test_causality(causing="realgdp").notes[0]
    with pytest.raises(tsnl.OptionError, match="without subset"):
        tsnl.TVAR(GROWTH, 2, subset=True).fit().test_causality("realinv")


def test_the_profile_is_the_likelihood_ratio():
    fit = tsnl.TVAR(GROWTH, 1, n_regimes=3).fit()
    profile = fit.threshold_profile(robust=False)["threshold2"]
    other = tsnl.TVAR(GROWTH, 1, thresholds=[fit.thresholds[0], profile.index[7]]).fit()
    assert profile.iloc[7] == pytest.approx(fit.nobs * (log_det(other.resid) - log_det(fit.resid)))


@pytest.mark.parametrize("family", [tsnl.TVAR, tsnl.STVAR])
def test_a_hyperplane_is_found_in_any_units(family, r):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(300, 2)), columns=["a", "b"])
    for row in range(1, 300):
        data.iloc[row] += np.array([1.5, -1]) * (data.a[row - 1] - 2 * data.b[row - 1] > 1)
    fit, other = (
        family(data * unit, 1, threshold_lags=["a", "b"]).fit() for unit in (1, [5, 0.01])
    )
    true = family(data, 1, threshold_variable=data.a - 2 * data.b).fit()
    assert log_det(fit.resid) <= log_det(true.resid)
    assert (fit.regimes == true.regimes).mean() > 0.9
    assert other.regimes.equals(fit.regimes)
    assert tsnl.r.check(fit).ok


@pytest.mark.parametrize("family", [tsnl.TVAR, tsnl.STVAR])
def test_the_best_candidate_wins(family):
    names = ["realgdp", "mean2(realcons)", "diff1(realinv)"]
    fit = family(GROWTH, 1, threshold_variable=names).fit()
    each = [
        log_det(family(GROWTH, 1, threshold_variable=n, hold_back=2).fit().resid) for n in names
    ]
    assert_allclose(fit.selection["threshold_variable"]["log det"], each)
    assert log_det(fit.resid) == pytest.approx(min(each))


def test_limits_and_bad_options_refuse_at_once():
    long = np.random.default_rng(0).normal(size=(20_002, 2))
    for options in ({"n_regimes": 3}, {"n_regimes": 3, "threshold_lags": 2}):
        with pytest.raises(tsnl.LimitError, match="the limit is"):
            tsnl.TVAR(long, 1, **options).fit()
    with pytest.raises(tsnl.OptionError, match="at most 3"):
        tsnl.TVAR(GROWTH, 1, n_regimes=4)
    with pytest.raises(tsnl.OptionError, match="no common terms"):
        tsnl.TVAR(GROWTH, 1, common="const").fit(objective="likelihood")
    with pytest.raises(tsnl.DataError, match="series itself"):
        tsnl.TVAR(GROWTH, 1, threshold_variable=GROWTH["realinv"], delay=0).fit()


def test_the_profile_is_scaled_by_the_noisier_regime():
    y = np.zeros((4000, 2))
    for row, error in enumerate(np.random.default_rng(0).normal(size=(3999, 2))):
        y[row + 1] = (-2 + 3 * error) if y[row, 0] > 0 else (1 + error)
    fit = tsnl.TVAR(y, 1).fit()
    plain, robust = (fit.threshold_profile(robust=own).to_numpy().max() for own in (False, True))
    pooled = np.where(y[:-1, 0] > 0, 9, 1).mean()
    assert plain / robust == pytest.approx(9 / pooled, rel=0.2)


def test_a_subset_pays_for_a_term_in_every_equation():
    data = GROWTH[["realgdp", "realinv"]].to_numpy()
    low = data[1:-1, 0] <= 0.7
    lags = np.hstack([data[1:-1], data[:-2]])
    fixed = np.column_stack([low, ~low])
    free = np.hstack([lags * low[:, None], lags * ~low[:, None]])

    def aic(chosen):
        design = np.hstack([fixed, free[:, chosen]])
        resid = data[2:] - design @ np.linalg.lstsq(design, data[2:])[0]
        return len(resid) * log_det(resid) + 2 * 2 * len(chosen)

    best = min((list(own) for size in range(9) for own in combinations(range(8), size)), key=aic)
    fit = tsnl.TVAR(data, 2, thresholds=0.7, subset=True).fit(criterion="aic")
    assert len(fit.resid) * log_det(fit.resid) + 4 * len(best) == pytest.approx(aic(best))


def test_the_regimes_covariances_average_to_sigma_u():
    fit = tsnl.TVAR(GROWTH, 2).fit()
    shares = fit.regimes.value_counts(normalize=True)
    mean = sum(share * fit.regime_sigma_u.loc[regime] for regime, share in shares.items())
    assert_allclose(mean, fit.resid.T @ fit.resid / (fit.nobs - 14))


def test_variance_shares_count_shocks_of_both_signs():
    """So they are those of the mirror image, in which every series has the other sign."""
    y = np.zeros((400, 2))
    for row, error in enumerate(np.random.default_rng(0).normal(size=(399, 2))):
        y[row + 1] = error + np.array([0, 3 * max(y[row, 0], 0) + 0.8 * y[row, 1]])
    shares = [tsnl.TVAR(sign * y, 1, thresholds=0.0).fit().fevd(2)["fevd"] for sign in (1, -1)]
    assert_allclose(*shares, atol=0.02)
