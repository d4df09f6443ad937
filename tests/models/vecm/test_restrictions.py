import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar

import tsnl

UNIT_ELASTICITY = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1]]


@pytest.fixture
def money(denmark):
    return tsnl.VECM(denmark, 1, rank=1, trend="rc", seasonal=4).fit()


@pytest.fixture
def two(macro):
    return tsnl.VECM(macro, 1, rank=2).fit()


@pytest.mark.parametrize(
    ("H", "A"),
    [
        (UNIT_ELASTICITY, [1, 0, 0, 0]),
        ("LRM = -LRY, IBO + IDE = 0", "LRY = 0, IBO = 0, IDE = 0"),
        (["LRM = 1", "LRY = -1", "IBO = -IDE"], pd.Series({"LRM": 1})),
    ],
)
def test_johansen_and_juselius(money, H, A):
    tests = money.test_beta(H), money.test_alpha(A), money.test_beta(H, A)
    assert_allclose([test.statistic for test in tests], [0.928791, 6.660436, 12.174270], atol=1e-6)
    assert [test.df for test in tests] == [(2,), (3,), (5,)]
    assert_allclose(tests[2].beta["ec1"][:2], [1, -1])
    assert tests[2].alpha["ec1"].ne(0).tolist() == [True, False, False, False]
    assert tests[0].beta_bse["ec1"].notna().tolist() == [False, False, True, True, True]


def test_urca_agrees_with_two_relations(two, macro, r):
    code = """
        colnames(y) <- letters[1:4]
        fit <- urca::ca.jo(y, K = 2, spec = "transitory")
        one <- function(test) c(test@teststat, test@pval)
        list(
          beta = one(urca::blrtest(fit, H, 2)), alpha = one(urca::alrtest(fit, A, 2)),
          both = urca::ablrtest(fit, H, A, 2)@teststat,
          known = one(urca::bh5lrtest(fit, H[, 1, drop = FALSE], 2))
        )
    """
    H, A = np.array([[1.0, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]]), np.eye(4)[:, [0, 1, 3]]
    theirs = r(code, y=macro.to_numpy(), H=H, A=A)
    ours = {
        "beta": two.test_beta(H),
        "alpha": two.test_alpha(A),
        "both": two.test_beta(H, A),
        "known": two.test_beta({"ec1": H[:, 0]}),
    }
    for name, test in ours.items():
        found = [test.statistic, test.pvalue, *test.df][: len(theirs[name])]
        assert_allclose(found, theirs[name], rtol=1e-4, err_msg=name)
    assert two.weak_exogeneity().loc["gdp"].tolist() == pytest.approx(
        theirs["alpha"][[0, 2, 1]], 1e-4
    )


def test_restrictions_by_relation_reach_the_maximum(two, macro):
    H = {"ec1": "cons = 1, gdp = 0, inv = 0", "ec2": "inv = 1, cons = 0, dpi = 0"}
    test = two.test_beta(H, {"ec2": "cons = 0"})
    changes = macro.diff().to_numpy()[1:]
    short_run = np.column_stack([np.ones(len(changes) - 1), changes[:-1]])
    net, levels = (
        part - short_run @ np.linalg.lstsq(short_run, part)[0]
        for part in (changes[1:], macro.to_numpy()[1:-1])
    )

    def deviance(beta, alpha):
        errors = net - levels @ beta @ alpha.T
        return len(net) * np.linalg.slogdet(errors.T @ errors)[1]

    def restricted(x):
        beta = np.array([[1, x[0], 0, 0], [0, 0, x[1], 1]]).T
        return deviance(beta, np.insert(x[2:], 4, 0).reshape(2, 4).T)

    best = minimize(restricted, np.r_[-1, -1, np.zeros(7)])
    free = deviance(two.beta.to_numpy(), two.alpha.to_numpy())
    assert (test.statistic, test.df) == (pytest.approx(best.fun - free, abs=1e-4), (3,))
    assert deviance(test.beta.to_numpy(), test.alpha.to_numpy()) == pytest.approx(best.fun)
    assert_allclose(test.beta.to_numpy()[[1, 2], [0, 1]], best.x[:2], rtol=1e-4)
    assert test.beta_bse.notna().sum().tolist() == [1, 1]


def test_a_partly_known_relation_is_the_best_of_the_known_ones(two):
    test = two.test_beta({"ec1": "cons = -dpi, inv = 0"})
    best = minimize_scalar(
        lambda angle: (
            two.test_beta({"ec1": [np.cos(angle), -np.cos(angle), np.sin(angle), 0]}).statistic
        ),
        (-0.1, 0.1),
        tol=1e-4,
    )
    assert (test.statistic, test.df) == (pytest.approx(best.fun, abs=1e-3), (1,))
    assert "do not identify" in test.notes[-1]


def test_each_error_of_two_relations_matches_its_ratio_test():
    shocks = np.random.default_rng(0).standard_normal((2000, 4)) * [1, 5, 1, 3]
    trends = shocks[:, 2:].cumsum(axis=0)
    data = pd.DataFrame(
        np.hstack([trends + shocks[:, :2], trends]), None, ["cons", "dpi", "gdp", "inv"]
    )
    two = tsnl.VECM(data, 0, rank=2).fit()
    table = two.beta_conf_int(0.3173)  # One standard error to each side.
    for relation, name in (("ec1", "inv"), ("ec2", "gdp")):
        margin = table.loc[(relation, name), "upper"] - two.beta[relation][name]
        assert margin == pytest.approx(two.beta_bse[relation][name], rel=1e-4)
        H = {"ec1": "cons = 1, dpi = 0", "ec2": "cons = 0, dpi = 1"}
        H[relation] += f", {name} = {two.beta[relation][name] + two.beta_bse[relation][name]}"
        assert two.test_beta(H).statistic == pytest.approx(1, rel=0.05)


def test_the_errors_of_a_restricted_beta_match_its_ratio_test(money):
    loose = money.test_beta("LRM = -LRY, IBO = -IDE")
    weight, error = loose.beta["ec1"]["IBO"], loose.beta_bse["ec1"]["IBO"]
    tight = money.test_beta(f"LRM = 1, LRY = -1, IBO = -IDE, IBO = {weight + 0.1 * error}")
    assert tight.statistic - loose.statistic == pytest.approx(0.01, rel=0.3)


def test_a_known_beta_is_kept_by_alphas_test_and_tested_by_betas(macro):
    pair = macro[["cons", "gdp"]]
    free, known = (tsnl.VECM(pair, 1, rank=1, beta=beta).fit() for beta in (None, [2, -2]))
    assert known.test_beta([1, -1]).statistic == pytest.approx(2 * (free.llf - known.llf))
    test = known.test_alpha("gdp = 0")
    t, freedom = known.tvalues["gdp"]["ec1"], known.df_resid["gdp"]
    assert test.statistic == pytest.approx(known.nobs * np.log1p(t**2 / freedom))
    assert_allclose(test.beta["ec1"], [2, -2])


def test_units_decide_nothing(two, macro):
    scaled = tsnl.VECM(macro * [1e-6, 1e5, 1, 1e8] + 1e4, 1, rank=2).fit()
    for H in ("dpi = 0", {"ec1": "gdp = 0, inv = 0", "ec2": "cons = 0, dpi = 0"}):
        ours, plain = (fit.test_beta(H, "cons = 0") for fit in (scaled, two))
        assert (ours.statistic, ours.df) == (pytest.approx(plain.statistic, 1e-4), plain.df)


def test_the_bootstrap_draws_from_the_restricted_model(money):
    with pytest.warns(tsnl.EstimationWarning, match="Pass draws"):
        limit = money.test_beta("LRY = 0")
    drawn = money.test_beta("LRY = 0", draws=199)
    assert drawn.statistic == limit.statistic
    assert limit.pvalue < drawn.pvalue < 0.05
    assert 3.84 < drawn.details["Critical value, 5%"] < 10
    assert "Restricted beta" in str(drawn)


@pytest.mark.parametrize(
    ("H", "A", "message"),
    [
        ({"ec1": "cons = 1, dpi = 0", "ec2": "cons = 0, dpi = 1"}, None, "nothing to test"),
        ([1, -1, 0, 0], None, "too little freedom"),
        ("cons = 1, cons = 2", None, "contradict"),
        ("m1 = 0", None, "Cannot read"),
        ({"ec3": "cons = 0"}, None, "relation 'ec3'"),
        (np.eye(3), None, "a weight for each"),
        ("dpi = 0", "cons = 0.1", "only set zeros or ratios"),
    ],
)
def test_bad_restrictions(two, H, A, message):
    with pytest.raises(tsnl.OptionError, match=message):
        two.test_beta(H, A)


def test_a_weight_in_text_is_on_the_scale_of_the_fit(money, two):
    short = money.test_beta("LRY = -1, IBO = -IDE")
    assert (short.statistic, short.df) == (pytest.approx(0.928791, abs=1e-6), (2,))
    assert "LRM = 1" in short.null
    rescaled = money.test_beta("LRY = 1, IBO = -IDE")
    assert rescaled.df == (1,)
    assert "LRY = 1 only sets the relation's scale, and is not tested." in rescaled.notes
    with pytest.raises(tsnl.OptionError, match="without a scale"):
        two.test_beta(f"{two.beta.index[3]} = 2")
