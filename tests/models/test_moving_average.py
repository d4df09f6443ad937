import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import tsnl

SUBSET = ([1, 0, 0, 0, 0.3], [1, -0.6])  # y(t) = 0.6 y(t-1) + e(t) + 0.3 e(t-4)


def arma(ma, ar, nobs=600, seed=0):
    return pd.Series(5 + lfilter(ma, ar, np.random.default_rng(seed).normal(size=nobs)), name="y")


def varma(nobs=800, seed=0):
    """a has its own past and b's past error; b has its own past error."""
    e = np.random.default_rng(seed).normal(size=(nobs, 2)) @ [[1, 0.4], [0, 1]]
    a = lfilter([1], [1, -0.6], e[:, 0] + 0.7 * np.r_[0, e[:-1, 1]])
    return pd.DataFrame({"a": a, "b": lfilter([1, -0.7], [1], e[:, 1])})


@pytest.mark.parametrize(("lags", "ma_lags"), [([1], [4]), ([1, 3], [1, 4]), ([], [1, 2])])
def test_the_fit_is_that_of_arima_by_css(r, lags, ma_lags):
    y, p, q = arma(*SUBSET), max(lags, default=0), max(ma_lags)
    fit = tsnl.AR(y, lags, ma_lags=ma_lags).fit()
    free = np.r_[np.isin(range(1, p + 1), lags), np.isin(range(1, q + 1), ma_lags), True]
    theirs = r(
        """fit <- arima(y, c(p, 0, q), method = "CSS", fixed = ifelse(free, NA, 0),
          optim.control = list(reltol = 1e-14))
        list(coefs = unname(coef(fit)[free]), errors = unname(sqrt(diag(vcov(fit)))),
          sigma2 = fit$sigma2, ahead = c(predict(fit, 5)$pred), se = c(predict(fit, 5)$se))""",
        y=y.to_numpy(),
        p=p,
        q=q,
        free=free,
    )
    np.testing.assert_allclose(fit.params[1:], theirs["coefs"][:-1], atol=2e-5)
    np.testing.assert_allclose(fit.bse[1:], theirs["errors"][:-1], rtol=0.15)
    assert fit.sigma2 == pytest.approx(theirs["sigma2"][0], rel=1e-8)
    np.testing.assert_allclose(fit.forecast(5), theirs["ahead"], rtol=1e-4)
    np.testing.assert_allclose(fit.get_forecast(5).se_mean, theirs["se"], rtol=1e-4)
    opinion = tsnl.r.check(fit)
    assert opinion.ok
    assert (opinion.table["verdict"].filter(like="by arima") == "agrees").sum() == len(
        fit.params
    ) - 1


def test_the_search_finds_planted_terms():
    fits = [tsnl.AR(arma(*SUBSET, seed=s), "auto", ma_lags=4, maxlags=6).fit() for s in range(20)]
    assert sum((fit.lags, fit.ma_lags) == ([1], [4]) for fit in fits) >= 15
    plain = [tsnl.AR(arma([1], [1, -0.6], seed=s), "auto", ma_lags=4).fit() for s in range(20)]
    assert sum(not fit.ma_lags for fit in plain) >= 16
    orders = tsnl.AR(arma([1, 0.7], [1, -0.6]), "auto", ma_lags="auto").fit("order")
    assert (orders.lags, orders.ma_lags) == ([1], [1])
    assert tsnl.AR(arma([1, 0, 0.7], [1, -0.6]), 1, ma_lags="auto").fit().ma_lags == [2]


@pytest.mark.parametrize("estimator", ["ols", "fgls"])
def test_the_search_finds_planted_terms_in_a_system(estimator, r):
    planted = {"a": ["const", "L1.a", "ma.L1.b"], "b": ["const", "ma.L1.b"]}
    models = [tsnl.SubsetVAR(varma(seed=seed), 3, ma_lags=2) for seed in range(10)]
    fits = [model.fit("greedy", estimator=estimator) for model in models]
    found = [{name: list(fit.mask.index[fit.mask[name]]) for name in "ab"} for fit in fits]
    assert found.count(planted) >= 7
    assert tsnl.r.check(fits[0]).ok


@pytest.mark.parametrize(("estimator", "cov_type"), [("ols", "nonrobust"), ("fgls", "HC1")])
def test_a_systems_standard_errors_are_the_spread_of_its_estimates(estimator, cov_type):
    mask = {"a": ["L1.a", "ma.L1.b"], "b": ["ma.L1.b"]}
    models = (tsnl.SubsetVAR(varma(400, seed), 1, ma_lags=1, mask=mask) for seed in range(150))
    fits = [model.fit(estimator=estimator, cov_type=cov_type) for model in models]
    used = fits[0].mask.to_numpy()
    estimates, errors = (
        np.array([getattr(f, n).to_numpy()[used] for f in fits]) for n in ("params", "bse")
    )
    np.testing.assert_allclose(estimates.mean(axis=0), [0, 0, 0.6, 0.7, -0.7], atol=0.02)
    np.testing.assert_allclose(errors.mean(axis=0), estimates.std(axis=0), rtol=0.2)


def test_an_overdifferenced_series_stays_invertible():
    fits = [tsnl.AR(arma([1, -1], [1], 80, seed), 0, ma_lags=1).fit() for seed in range(20)]
    assert all(-1 < fit.params["ma.L1.y"] < -0.7 for fit in fits)
    edge = [fit.params["ma.L1.y"] < -0.995 for fit in fits]
    assert any(edge)
    assert all(
        "unit circle" in " ".join(fit.notes) for fit, on in zip(fits, edge, strict=True) if on
    )


@pytest.mark.parametrize("system", [False, True])
def test_it_appends_saves_and_bootstraps_through_gaps(system, tmp_path, r):
    data = varma(300) if system else arma([1, 0.7], [1, -0.6], 300)
    data.iloc[100] = np.nan
    family = tsnl.SubsetVAR if system else tsnl.AR
    model = family(data[:-9], "auto", ma_lags=1, maxlags=2, missing="drop")
    fit = model.fit(weights=np.linspace(1, 2, 291), volatility="adaptive")
    assert tsnl.r.check(fit).ok
    fit.append(data[-9:]).save(tmp_path / "fit.json")
    later = tsnl.load(tmp_path / "fit.json")
    np.testing.assert_allclose(later.fittedvalues[-9:-8], fit.forecast(1))
    for search in (False, True):
        drawn = later.bootstrap(19, search=search)
        np.testing.assert_allclose(
            drawn.get_forecast(1).predicted_mean, later.forecast(1), atol=0.35
        )


def test_units_and_level_change_nothing():
    y = arma(*SUBSET)
    one, other = (tsnl.AR(own, "auto", ma_lags=4).fit() for own in (y, 1e7 * y + 1e10))
    np.testing.assert_allclose(one.params[1:], other.params[1:], rtol=1e-5)


def test_a_past_error_of_one_series_moves_the_other():
    fit = tsnl.SubsetVAR(varma(), 1, ma_lags=1).fit()
    responses = fit.irf(2, kind="unit")["irf"]
    np.testing.assert_allclose(responses.sel(horizon=1), [[0.6, 0.7], [0, -0.7]], atol=0.1)
    np.testing.assert_allclose(responses.sel(horizon=2), [[0.36, 0.42], [0, 0]], atol=0.1)


def test_a_systems_covariance_is_the_sandwich_of_numerical_derivatives():
    data, mask = varma(60), {"a": ["L1.a", "ma.L1.b"], "b": ["ma.L1.b"]}
    fit = tsnl.SubsetVAR(data, 1, ma_lags=1, mask=mask, trend="n").fit(estimator="ols")
    a, b = data.to_numpy().T

    def errors(own, cross, other):
        second = lfilter([1], [1, other], b[1:])
        return np.c_[a[1:] - own * a[:-1] - cross * np.r_[0, second[:-1]], second]

    point = fit.params.to_numpy().T[fit.mask.to_numpy().T]
    resid = errors(*point)
    np.testing.assert_allclose(resid, fit.resid, atol=1e-10)
    slopes = np.dstack([errors(*point + h) - errors(*point - h) for h in 1e-6 * np.eye(3)]) / 2e-6
    weighted = slopes / (resid**2).mean(axis=0)[:, None]
    sigma = resid.T @ resid / np.sqrt(np.outer([57, 58], [57, 58]))
    bread = np.linalg.inv(np.einsum("tei,tej->ij", weighted, slopes))
    meat = np.einsum("tei,ef,tfj->ij", weighted, sigma, weighted)
    np.testing.assert_allclose(fit.cov_params(), bread @ meat @ bread, rtol=1e-6)


def test_past_errors_cost_the_portmanteau_test_degrees_of_freedom():
    mask = {"a": ["L1.a", "ma.L1.b"], "b": ["ma.L1.b"]}
    fit = tsnl.SubsetVAR(varma(), 1, ma_lags=1, mask=mask).fit()
    assert fit.test_whiteness(6).df == (2 * 2 * 6 - 3,)
