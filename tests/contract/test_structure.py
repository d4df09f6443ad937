"""Each model's own results say the same as its residuals."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats


def lags_of(case):
    return pd.concat(
        {"const": 1 + 0 * case.data, "L1": case.data.shift(1), "L2": case.data.shift(2)}, axis=1
    )[2:]


def check_ar(case, res):
    assert (res.lags, res.selection) == ([1, 2], None)
    np.testing.assert_allclose(lags_of(case) @ res.params.to_numpy(), res.fittedvalues)


def check_regimes(case, res, upper):
    np.testing.assert_array_equal(res.regimes, 1 + upper)
    in_force = res.regime_params.to_numpy().T[res.regimes - 1]
    np.testing.assert_allclose((lags_of(case) * in_force).sum(axis=1), res.fittedvalues)


def check_setar(case, res):
    assert (res.delay, res.n_regimes) == (2, 2)
    check_regimes(case, res, lags_of(case)["L2"] > res.thresholds[0])
    profile = res.threshold_profile(robust=False)["threshold1"]
    assert profile.idxmin() == res.thresholds[0]
    other = case.model(thresholds=profile.index[9]).fit()
    assert profile.iloc[9] == pytest.approx(res.nobs * (other.ssr / res.ssr - 1))
    robust = res.threshold_profile()["threshold1"]
    assert res.threshold_conf_int()["lower"].item() == robust.index[robust <= 7.3523].min()


def check_semtar(case, res):
    assert (res.threshold_lags, res.n_hyperplanes) == ([1, 2], 1)
    *normal, offset = res.hyperplanes.iloc[0]
    check_regimes(case, res, lags_of(case)[["L1", "L2"]] @ normal >= offset)


def check_expar(case, res):
    past = lags_of(case)[["L1", "L2"]].to_numpy() - res.center
    const, phi, pi = np.split(res.params.to_numpy()[:5], [1, 3])
    slopes = phi + pi * np.exp(-res.gamma * past[:, [res.delay - 1]] ** 2)
    np.testing.assert_allclose(res.center + const + (slopes * past).sum(axis=1), res.fittedvalues)
    assert res.profile().min().item() >= res.ssr * (1 - 1e-10)
    assert res.limit_cycle.conditions["I"] == (np.abs(np.roots([1, *-phi])) < 1).all()


def check_any_var(case, res):
    first, second = res.coefs if len(res.coefs) == 2 else (*res.coefs, np.zeros((4, 4)))
    means = (
        case.data.shift(1)[2:].to_numpy() @ first.T + case.data.shift(2)[2:].to_numpy() @ second.T
    )
    np.testing.assert_allclose(means + res.params.loc["const"].to_numpy(), res.fittedvalues)
    assert res.mask.equals(res.params != 0)
    for root in res.roots:
        assert np.linalg.svd(np.eye(4) - first * root - second * root**2)[1][-1] < 1e-8
    assert res.is_stable() == (np.abs(res.roots) > 1).all()

    scaled = res.resid / np.sqrt(res.df_resid)
    np.testing.assert_allclose(res.sigma_u, scaled.T @ scaled)
    squares = (res.irf(3)["irf"] ** 2).sum("horizon")
    np.testing.assert_allclose(res.fevd(4)["fevd"][-1], squares / squares.sum("impulse"))

    terms = [term for term in res.mask.index[res.mask["realinv"]] if term.endswith("realcons")]
    wald = res.wald_test([f"realinv:{term} = 0" for term in terms], use_f=False).statistic
    granger = res.test_causality("realinv", "realcons", kind="wald", method="mask")
    assert granger.statistic == pytest.approx(wald)
    square = res.resid.corr().loc["realinv", "cpi"] ** 2
    instant = res.test_inst_causality("realinv", "cpi")
    assert instant.statistic == pytest.approx(res.nobs * square / (1 + square))
    assert res.test_whiteness(8).df == (4 * 4 * 8 - np.count_nonzero(res.coefs),)
    normality = res.test_normality()
    assert normality.pvalue == pytest.approx(stats.chi2(8).sf(normality.table["statistic"].sum()))


def check_var(case, res):
    check_subsetvar(case, res)
    assert res.mask.all(axis=None)


def check_subsetvar(case, res):
    check_any_var(case, res)
    assert res.inclusion.equals(res.mask.astype(float))


def check_partitionedvar(case, res):
    check_any_var(case, res)
    assert res.n_groups == len(res.predictors) == 2
    for name, group in res.groups.items():
        expected = {f"L{lag}.{other}" for lag in res.lags for other in res.predictors[group]}
        assert set(res.mask.index[res.mask[name]]) == {"const", *expected}
    plain = ((case.data[2:] - case.data[2:].mean()) ** 2).sum()
    gains = np.log(plain / res.ssr) - (res.mask.sum() - 1) * np.log(res.nobs) / res.nobs
    np.testing.assert_allclose(res.gains, gains, atol=1e-10)
    assert (res.predictability.max() >= gains - 1e-10).all()
    assert res.objective == pytest.approx(gains.sum()) == res.test_predictability(9).statistic


def check_blend(case, res, z, upper):
    """The mean is that of regime 1, moved toward that of regime 2 by the share `upper`."""
    np.testing.assert_array_equal(res.regimes, 1 + (z > res.thresholds[0]))
    design = np.column_stack([np.ones(res.nobs), case.data[1:-1], case.data[:-2]])
    low, high = (pd.DataFrame(design @ res.regime_params[regime]) for regime in (1, 2))
    expected = low + (high - low).mul(np.asarray(upper, float), axis=0)
    np.testing.assert_allclose(expected, pd.DataFrame(res.fittedvalues), atol=1e-12)


def check_logistic(case, res, z):
    upper = 1 / (1 + np.exp(-res.gamma[0] * (z - res.thresholds[0]) / z.std()))
    np.testing.assert_allclose(res.transition_values["g1"], upper)
    check_blend(case, res, z, upper)


def check_star(case, res):
    assert (res.transition, res.n_transitions) == ("logistic", 1)
    check_logistic(case, res, case.data.diff().shift(1)[2:])


def check_tvar(case, res):
    z = case.data["cpi"].shift(1)[2:]
    check_blend(case, res, z, z > res.thresholds[0])
    assert res.threshold_profile()["threshold1"].idxmin() == res.thresholds[0]
    own = (res.resid * np.sqrt(res.nobs / res.df_resid))[res.regimes == 2]
    np.testing.assert_allclose(res.regime_sigma_u.loc[2], own.T @ own / len(own))


def check_stvar(case, res):
    check_logistic(case, res, case.data["cpi"].shift(1)[2:])
    assert res.transition_params["coef"].tolist() == [3, res.thresholds[0]]


def corrected(case, res, params):
    """The level before each row, plus the difference that `params` predict."""
    relations = case.data @ res.beta
    np.testing.assert_allclose(res.relations, relations)
    design = np.column_stack([np.ones(res.nobs), case.data.diff()[1:-1], relations[1:-1]])
    return case.data.to_numpy()[1:-1] + design @ params.to_numpy()


def check_vecm(case, res):
    np.testing.assert_allclose(corrected(case, res, res.params), res.fittedvalues)
    np.testing.assert_allclose(
        res.coefs.sum(axis=0) - np.eye(4), res.alpha @ res.beta.T, atol=1e-12
    )
    np.testing.assert_array_equal(res.beta.loc[["realcons", "realinv"]], np.eye(2))
    free = case.model(rank=4).fit()
    assert 2 * (free.llf - res.llf) == pytest.approx(
        -res.nobs * np.log1p(-res.eigenvalues[2:]).sum()
    )


def check_tvecm(case, res):
    upper = (case.data["realcons"] - case.data["cpi"])[1:-1].to_numpy() > res.thresholds[0] + 1e-12
    np.testing.assert_array_equal(res.regimes, 1 + upper)
    low, high = (corrected(case, res, res.regime_params[regime]) for regime in (1, 2))
    np.testing.assert_allclose(np.where(upper[:, None], high, low), res.fittedvalues)
    np.testing.assert_array_equal(res.alpha[2], res.regime_params[2].loc["ec1"])
    assert res.threshold_profile()["threshold1"].idxmin() == res.thresholds[0]


def test_the_structure_gives_the_fit(case):
    globals()[f"check_{case.name.lower()}"](case, case.results)
