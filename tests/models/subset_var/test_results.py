"""The analysis of a fitted VAR, against statsmodels, vars and systemfit."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import tsnl

RESTRICT = """
    suppressMessages(library(vars))
    colnames(y) <- c("gdp", "cons", "inv")
    fit <- restrict(VAR(y, p = 2), "manual", resmat = t(mask[c(2:7, 1), ]) + 0)
"""


@pytest.fixture
def pair(growth):
    return tsnl.SubsetVAR(growth, 2, mask=list(growth)).fit(), VAR(growth).fit(2)


def assert_same_test(ours, theirs):
    assert ours.statistic == pytest.approx(theirs.test_statistic)
    assert ours.pvalue == pytest.approx(theirs.pvalue)
    assert list(ours.df) == np.ravel(theirs.df).tolist()


def test_a_full_mask_gives_statsmodels_estimates(pair):
    ours, theirs = pair
    pd.testing.assert_frame_equal(ours.params, theirs.params)
    for name in ("coefs", "bse", "tvalues", "sigma_u", "resid", "llf"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-10)
    assert_allclose(np.sort_complex(ours.roots), np.sort_complex(theirs.roots))
    assert_allclose(np.abs(ours.roots), np.abs(theirs.roots))
    assert ours.is_stable()


def test_a_full_mask_gives_statsmodels_forecasts_and_responses(pair, growth):
    ours, theirs = pair
    mean, _, upper = theirs.forecast_interval(growth.to_numpy()[-2:], 6)
    forecast = ours.get_forecast(6)
    assert_allclose(forecast.predicted_mean, mean)
    assert_allclose(forecast.quantile(0.975), upper)
    assert_allclose(ours.irf(8)["irf"], theirs.irf(8).orth_irfs, atol=1e-12)
    assert_allclose(ours.fevd(8)["fevd"], theirs.fevd(8).decomp.transpose(1, 0, 2), atol=1e-12)


def test_a_full_mask_gives_statsmodels_tests(pair):
    ours, theirs = pair
    for kind in ("f", "wald"):
        for caused, causing in (("gdp", ["cons", "inv"]), (["inv", "gdp"], "cons")):
            expected = theirs.test_causality(caused, causing, kind=kind)
            assert_same_test(ours.test_causality(caused, causing, kind=kind), expected)
    assert_same_test(ours.test_inst_causality("cons"), theirs.test_inst_causality("cons"))
    assert_same_test(ours.test_normality(), theirs.test_normality())
    for adjusted in (False, True):
        expected = theirs.test_whiteness(10, adjusted=adjusted)
        assert_same_test(ours.test_whiteness(10, adjusted=adjusted), expected)


def test_instantaneous_causality_between_two_pairs(r):
    data = tsnl.SubsetVAR.process(np.zeros((1, 4, 4)), sigma_u=0.2 + np.eye(4)).simulate(99, rng=0)
    ours = tsnl.SubsetVAR(data, 1, mask=list(data)).fit().test_inst_causality(["y1", "y2"])
    code = 'colnames(y) <- letters[1:4]; vars::causality(vars::VAR(y), c("a", "b"))$Instant[1:3]'
    theirs = r(code, y=data.to_numpy())
    assert ours.statistic == pytest.approx(theirs["statistic"].item())
    assert ours.pvalue == pytest.approx(theirs["p.value"].item())


def test_a_given_mask_agrees_with_vars_but_for_the_degrees_of_freedom(r, growth, pattern):
    code = """list(
        coef = t(Bcoef(fit))[c(7, 1:6), ], roots = roots(fit),
        q = serial.test(fit, lags.pt = 12)$serial$statistic,
        jb = normality.test(fit)$jb.mul$JB$statistic
    )"""
    theirs = r(RESTRICT + code, y=growth.to_numpy(), mask=pattern)
    ours = tsnl.SubsetVAR(growth, 2, mask=pattern).fit()
    assert_allclose(ours.params, theirs["coef"], atol=1e-10)
    assert_allclose(1 / np.abs(ours.roots[::-1]), theirs["roots"][theirs["roots"] > 1e-9])
    assert ours.test_whiteness(12).statistic == pytest.approx(theirs["q"].item())
    assert ours.test_whiteness(12).df == (9 * 12 - 9,)
    assert ours.test_normality().statistic == pytest.approx(theirs["jb"].item())


@pytest.mark.parametrize(("estimator", "method"), [("ols", "OLS"), ("fgls", "SUR")])
def test_a_given_mask_agrees_with_systemfit(r, growth, pattern, estimator, method):
    code = """
        data <- as.data.frame(embed(y, 3))
        terms <- names(data)
        system <- lapply(1:3, function(i) reformulate(terms[4:9][mask[-1, i]], terms[i]))
        fit <- systemfit::systemfit(system, method, data = data)
        list(coef = coef(fit), cov = vcov(fit), sigma = fit$residCov)
    """
    theirs = r(code, y=growth.to_numpy(), mask=pattern, method=method)
    ours = tsnl.SubsetVAR(growth, 2, mask=pattern).fit(estimator=estimator)
    assert_allclose(ours.params.to_numpy().T[pattern.T], theirs["coef"])
    assert_allclose(ours.sigma_u, theirs["sigma"])
    assert_allclose(np.diag(ours.cov_params()), np.diag(theirs["cov"]))
    if estimator == "fgls":  # Under OLS systemfit leaves out the covariances between equations.
        assert_allclose(ours.cov_params(), theirs["cov"], atol=1e-12)


def test_the_unrestricted_causality_test_ignores_the_selected_mask(growth):
    expected = VAR(growth).fit(4).test_causality("cons", "inv")
    for criterion in ("aic", "ebic"):
        fit = tsnl.SubsetVAR(growth, 4).fit(criterion=criterion)
        assert_same_test(fit.test_causality("cons", "inv"), expected)
    assert "too small" in fit.test_causality("gdp", "cons", method="mask").notes[0]
    with pytest.raises(tsnl.EstimationError, match="nothing to test"):
        fit.test_causality("gdp", "inv", method="mask")


def test_causality_uses_the_robust_covariance(growth):
    lags = pd.concat([growth.shift(1), growth.shift(2)], axis=1).dropna().to_numpy()
    plain = sm.OLS(growth["gdp"].to_numpy()[2:], sm.add_constant(lags)).fit(cov_type="HC1")
    expected = plain.wald_test(np.eye(7)[[2, 5]], use_f=False, scalar=True).statistic
    fit = tsnl.SubsetVAR(growth, 2).fit(cov_type="HC1")
    assert fit.test_causality("gdp", "cons", kind="wald").statistic == pytest.approx(expected)


def test_double_selection_keeps_its_size_with_more_terms_than_rows():
    """y3 drives both y1 and y2, so leaving it out would make y2 seem to cause y1."""
    coefs = np.zeros((1, 25, 25))
    coefs[0, 0, 2] = coefs[0, 3, 4] = 0.9
    sigma = np.eye(25)
    sigma[1, 2] = sigma[2, 1] = 0.9
    draws = tsnl.SubsetVAR.process(coefs, sigma_u=sigma).simulate(100, repetitions=100, rng=0)
    fits = [tsnl.SubsetVAR(draws[run], 4, mask="own").fit() for run in range(100)]
    tests = [fit.test_causality("y1", "y2", method="double-selection") for fit in fits]
    assert sum(test.pvalue < 0.05 for test in tests) <= 10
    searched = tsnl.SubsetVAR(draws[0], 4).fit("greedy")
    assert searched.test_causality("y1", "y2").pvalue == tests[0].pvalue
    assert searched.test_causality("y4", "y5").pvalue < 0.05
    with pytest.raises(tsnl.DataError, match="double-selection"):
        searched.test_causality("y1", "y2", method="unrestricted")


def test_generalized_shares_are_cholesky_shares_with_the_impulse_first(growth):
    def shares(data, **options):
        return tsnl.SubsetVAR(data, 2, mask=list(data)).fit().fevd(6, **options)["fevd"]

    raw = shares(growth, kind="generalized", normalize=False)
    reordered = shares(growth[["inv", "gdp", "cons"]]).sel(response=list(growth), impulse="inv")
    assert_allclose(raw.sel(impulse="inv"), reordered)
    assert_allclose(shares(growth, kind="generalized"), raw / raw.sum("impulse"))


def test_bands_of_the_shares_repeat_and_hold_the_estimate(pair):
    first, again = (pair[0].fevd(5, draws=60, n_jobs=jobs) for jobs in (1, 2))
    assert first.identical(again)
    later = first.sel(horizon=5, impulse="cons")
    assert ((later["lower"] < later["fevd"]) & (later["fevd"] < later["upper"])).all()


def test_an_explosive_fit_is_not_stable():
    data = tsnl.SubsetVAR.process([np.diag([1.05, 0.5])]).simulate(100, burn=0, rng=0)
    with pytest.warns(tsnl.ExplosiveWarning):
        assert not tsnl.SubsetVAR(data, 1).fit().is_stable()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.test_causality("gdp", "gdp"), "no series in both"),
        (lambda fit: fit.test_causality(["gdp", "cons", "inv"]), "neither empty"),
        (lambda fit: fit.test_causality("gnp"), "no series 'gnp'"),
        (lambda fit: fit.test_causality("gdp", method="lasso"), "method must be"),
        (lambda fit: fit.test_whiteness(2), "longest lag in the model, 2"),
        (lambda fit: fit.test_whiteness(200), "200 rows"),
        (lambda fit: fit.fevd(0), "steps"),
        (lambda fit: fit.fevd(kind="unit"), "kind"),
        (lambda fit: fit.fevd(10**9), "limit"),
        (lambda fit: fit.plot_search(), "no search"),
    ],
)
def test_bad_requests(pair, call, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        call(pair[0])
