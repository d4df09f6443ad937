import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import tsnl

MACRO = tsnl.datasets.us_macro()
Y, X = MACRO["infl"], MACRO[["unemp"]]
DESIGN = pd.concat({"L1.infl": Y.shift(1), "L4.infl": Y.shift(4), "unemp": X["unemp"]}, axis=1)[4:]
OLS = sm.OLS(Y[4:], sm.add_constant(DESIGN))
MODEL = tsnl.AR(Y, [1, 4], exog=X)

CHOICES = [
    *((name, {}) for name in ("nonrobust", "HC0", "HC1", "HC2", "HC3")),
    ("HAC", {"maxlags": 6}),
    ("HAC", {"maxlags": 3, "use_correction": True}),
]


@pytest.mark.parametrize(("cov_type", "cov_kwds"), CHOICES)
@pytest.mark.parametrize("use_t", [True, False])
def test_inference_equals_statsmodels(cov_type, cov_kwds, use_t):
    ours = MODEL.fit(cov_type=cov_type, cov_kwds={**cov_kwds, "use_t": use_t})
    theirs = OLS.fit(cov_type=cov_type, cov_kwds=cov_kwds, use_t=use_t)
    for name in ("params", "bse", "tvalues", "pvalues"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-8)
    np.testing.assert_allclose(ours.cov_params(), theirs.cov_params(), rtol=1e-8)
    np.testing.assert_allclose(ours.conf_int(0.1), theirs.conf_int(0.1), rtol=1e-8)
    matrix = (np.array([[0, 1, 1, 0], [0, 0, 0, 1]]), np.array([1, 0]))
    for restriction in ("L1.infl + L4.infl = 1, unemp = 0", matrix):
        single, joint = ours.t_test(restriction), ours.wald_test(restriction)
        np.testing.assert_allclose(single.pvalue, theirs.t_test(matrix).pvalue, rtol=1e-8)
        np.testing.assert_allclose(single.conf_int(), theirs.t_test(matrix).conf_int(), rtol=1e-8)
        expected = theirs.wald_test(matrix, scalar=True)
        assert (joint.statistic, joint.pvalue) == pytest.approx(
            (expected.statistic, expected.pvalue)
        )


def test_covariances_equal_sandwich(r):
    expected = r(
        """
        fit <- lm(y ~ x)
        c(lapply(c(HC0 = "HC0", HC1 = "HC1", HC2 = "HC2", HC3 = "HC3"),
                 function(type) sandwich::vcovHC(fit, type)),
          list(nonrobust = vcov(fit), HAC = sandwich::NeweyWest(fit, 4, prewhite = FALSE)))
        """,
        y=Y[4:].to_numpy(),
        x=DESIGN.to_numpy(),
    )
    for cov_type, matrix in expected.items():
        np.testing.assert_allclose(MODEL.fit(cov_type=cov_type).cov_params(), matrix, rtol=1e-9)


def test_a_level_of_a_billion_leaves_the_slopes_and_their_errors():
    plain, raised = (tsnl.AR(Y + level, 2).fit(cov_type="HC3") for level in (0, 1e9))
    np.testing.assert_allclose(raised.params[1:], plain.params[1:], rtol=1e-6)
    np.testing.assert_allclose(raised.bse[1:], plain.bse[1:], rtol=1e-6)


PULSE = pd.Series(Y.index == "1980Q2", Y.index, name="pulse")


@pytest.mark.parametrize("cov_type", ["HC0", "HC1", "HC2", "HC3", "HAC"])
def test_a_dummy_for_one_period_has_no_robust_error(cov_type):
    with pytest.warns(tsnl.EstimationWarning, match=r"fitted exactly.*'pulse' \(1980Q2\)"):
        results = tsnl.AR(Y, 2, exog=PULSE).fit(cov_type=cov_type)
    for values in (results.bse, results.pvalues, results.conf_int()["lower"]):
        assert list(values.index[values.isna()]) == ["pulse"]
    assert "1980Q2" in str(results.summary())
    assert np.isnan(results.t_test("pulse = 0").pvalue)
    with pytest.warns(tsnl.EstimationWarning, match="no standard error"):
        assert np.isnan(results.wald_test("pulse = 0, const = 0").pvalue)
    assert np.isfinite(results.wald_test("L1.infl = 0, const = 0").pvalue)


@pytest.mark.parametrize("cov_type", ["HC0", "HC2", "HC3"])
def test_the_other_errors_are_those_without_the_dummys_row(cov_type):
    rest = ~PULSE[4:]
    expected = sm.OLS(Y[4:][rest], sm.add_constant(DESIGN[rest])).fit(cov_type=cov_type).bse
    results = tsnl.AR(Y, [1, 4], exog=X.join(PULSE)).fit(cov_type=cov_type)
    np.testing.assert_allclose(results.bse.drop("pulse"), expected)


def test_random_signs_cannot_move_a_dummy_for_one_period():
    results = tsnl.AR(Y, 2, exog=PULSE).fit()
    assert results.notes == ()
    with pytest.warns(tsnl.EstimationWarning, match="'pulse'"):
        errors = results.bootstrap(20, method="wild").bse
    assert list(errors.index[errors.isna()]) == ["pulse"]
    assert results.bootstrap(200).bse["pulse"] == pytest.approx(results.bse["pulse"], rel=0.3)


def test_a_dummy_for_two_periods_gets_a_warning():
    with pytest.warns(tsnl.EstimationWarning, match=r"unreliable: 'pulse' \(1980Q2, 1980Q3\)"):
        tsnl.AR(Y, 2, exog=PULSE | PULSE.shift(fill_value=False)).fit(cov_type="HC1")


@pytest.mark.parametrize(
    ("restriction", "message"),
    [
        ("L2.infl = 0", "free coefficients are const, L1.infl"),
        ([1, 0], "needs 4 columns"),
        ([0, 0, 0, 0], "involves no coefficient"),
        ("unemp = 0, 2 * unemp = 0", "one follows from the others"),
    ],
)
def test_bad_restrictions_are_refused(restriction, message):
    with pytest.raises(tsnl.OptionError, match=message):
        MODEL.fit().wald_test(restriction)


def test_bad_covariance_options_are_refused():
    with pytest.raises(tsnl.OptionError, match="cov_type must be one of"):
        MODEL.fit(cov_type="robust")
    with pytest.raises(tsnl.OptionError, match="key of cov_kwds for 'HC1'"):
        MODEL.fit(cov_type="HC1", cov_kwds={"maxlags": 2})


def test_hc1_counts_each_equations_own_terms():
    data = np.random.default_rng(0).normal(size=(30, 2))
    fit = tsnl.SubsetVAR(pd.DataFrame(data, columns=["a", "b"]), 4, mask="L1.a").fit(cov_type="HC1")
    peer = sm.OLS(data[4:, 1], sm.add_constant(data[3:-1, 0])).fit(cov_type="HC1")
    np.testing.assert_allclose(fit.bse["b"].dropna(), peer.bse)
