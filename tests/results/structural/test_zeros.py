"""Recursive orders, long-run restrictions, and A and B."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl

N = np.nan
LOWER = np.where(np.tri(3), N, 0)


def canada_a():
    a = np.diag([N] * 4)
    a[[1, 3], 0] = N
    return a


def test_blanchard_and_quah(output_and_jobs):
    shocks = tsnl.VAR(output_and_jobs, 8).fit().identify(long_run=True, shocks=["supply", "demand"])
    assert_allclose(shocks.impact, [[0.644656, -0.428543], [-0.004239, 0.229781]], atol=5e-7)
    summed = shocks.irf(600, cumulative=True)["irf"].sel(horizon=600).to_pandas()
    assert_allclose(summed, shocks.long_run, atol=1e-9)
    assert list(summed.columns) == ["supply", "demand"]
    assert shocks.long_run.loc["gdp", "demand"] == 0


def test_long_run_against_vars_and_tsecon(r, canada):
    tsecon = pytest.importorskip("tsecon")
    shocks = tsnl.VAR(canada, 2).fit().identify(long_run=True)
    theirs = r("""
        bq <- vars::BQ(vars::VAR(vars::Canada, p = 2))
        list(b = unname(bq$B), lr = unname(bq$LRIM), shares = unname(vars::fevd(bq, 8)$U),
             irf = unname(vars::irf(bq, impulse = "prod", n.ahead = 8, boot = FALSE)$irf$prod))
    """)
    assert_allclose(shocks.impact, theirs["b"], atol=1e-7)
    assert_allclose(shocks.long_run, theirs["lr"], atol=1e-5)
    assert_allclose(shocks.irf(8)["irf"].sel(impulse="prod"), theirs["irf"], atol=1e-7)
    assert_allclose(shocks.fevd(8)["fevd"].sel(response="U"), theirs["shares"], atol=1e-7)
    assert_allclose(shocks.impact, tsecon.long_run_svar(canada.values, lags=2)["impact"], atol=1e-7)


def test_the_a_model(r, canada):
    shocks = tsnl.VAR(canada, 2).fit().identify(a=canada_a())
    test = shocks.test_overidentification()
    assert_allclose(np.diag(shocks.a), [2.756225, 1.533412, 1.281569, 4.882397], atol=1e-6)
    assert_allclose(shocks.a.loc[["prod", "U"], "e"], [0.087003, 2.562480], atol=1e-6)
    assert (round(test.statistic, 6), test.df) == (3.940407, (4,))
    theirs = r(
        """
        s <- vars::SVAR(vars::VAR(vars::Canada, p = 2), Amat = a, estmethod = "scoring")
        list(errors = unname(s$Ase), p = as.numeric(s$LR$p.value))
        """,
        a=canada_a(),
    )
    assert_allclose(shocks.params["std err"], theirs["errors"][np.isnan(canada_a())], rtol=1e-5)
    assert_allclose(test.pvalue, theirs["p"], rtol=1e-6)


def test_a_and_b_together_against_vars(r, canada):
    a, b = np.eye(4), np.diag([N] * 4)
    a[[1, 3, 3], [0, 0, 2]], b[2, 1] = N, N
    shocks = tsnl.VAR(canada, 2).fit().identify(a=a, b=b)
    theirs = r(
        """
        s <- vars::SVAR(vars::VAR(vars::Canada, p = 2), Amat = a, Bmat = b, estmethod = "scoring",
                        max.iter = 1000, conv.crit = 1e-10)
        list(a = unname(s$A), b = unname(s$B), se = unname(s$Bse), lr = as.numeric(s$LR$statistic))
        """,
        a=a,
        b=b,
    )
    assert_allclose(shocks.a, theirs["a"], atol=1e-6)
    assert_allclose(shocks.b, theirs["b"], atol=1e-6)
    assert_allclose(shocks.params["std err"].xs("B"), theirs["se"][np.isnan(b)], rtol=1e-5)
    assert_allclose(shocks.test_overidentification().statistic, theirs["lr"], rtol=1e-6)


def test_lutkepohls_cholesky_factor():
    from statsmodels.tsa.vector_ar import tests
    from statsmodels.tsa.vector_ar.util import parse_lutkepohl_data

    path = f"{tests.__path__[0]}/results/e1.dat"
    levels = pd.DataFrame(parse_lutkepohl_data(path)[0])[:76]
    impact = tsnl.VAR(np.log(levels).diff()[1:], 2).fit().identify().impact
    assert_allclose(100 * np.diag(impact), [4.614790, 1.161591, 0.759777], atol=1e-6)


@pytest.mark.parametrize("method", ["residual", "block"])
def test_an_order_is_the_reordered_model(macro, var, method):
    order = ["rate", "growth", "prices"]
    shocks, other = var.identify(order), tsnl.VAR(macro[order], 2).fit()
    # Blocks are drawn alike in any order of the columns, and single rows by their first column.
    draws = {"draws": 30, "method": method}
    for name in ("irf", "fevd"):
        ours, theirs = getattr(shocks, name)(4, **draws), getattr(other, name)(4, **draws)
        for part in (name, "lower", "upper", "center"):
            steps = slice(None) if method == "block" or part == name else slice(name == "irf")
            assert_allclose(ours[part].sel(response=order)[steps], theirs[part][steps], atol=1e-9)


def test_every_way_to_write_one_scheme_agrees(system):
    unit = np.where(np.eye(3), 1, LOWER)
    for same in ({"b": LOWER}, {"a": LOWER}, {"a": unit}):
        assert_allclose(system.identify(**same).impact, system.identify().impact, atol=1e-8)


def test_long_run_zeros_hold_in_the_summed_responses(stationary):
    lasting, by_matrix = (stationary.identify(long_run=own) for own in (True, LOWER))
    assert_allclose(by_matrix.impact.abs(), lasting.impact.abs(), atol=1e-8)
    assert_allclose(lasting.impact @ lasting.impact.T, stationary.sigma_u, atol=1e-9)
    summed = lasting.irf(1500, cumulative=True)["irf"][-1]
    assert_allclose(summed, lasting.long_run, atol=1e-6)


@pytest.mark.parametrize("options", [{}, {"method": "wild"}, {"interval": "percentile"}])
def test_each_draw_is_identified_again(var, options):
    ours = var.identify(b=LOWER).irf(4, draws=40, **options)
    theirs = var.irf(4, draws=40, **options)
    for end in ("lower", "upper"):
        assert_allclose(ours[end], theirs[end], atol=1e-7)
    for scheme in (True, LOWER):
        summed = var.identify(long_run=scheme).irf(3000, draws=8, cumulative=True, **options)
        ends = summed[["lower", "upper"]].sel(horizon=3000, response="growth", impulse="rate")
        assert abs(ends.to_dataarray()).max() < 0.02 * (summed["upper"] - summed["lower"])[8, 0, 2]


def test_bands_of_every_system(stationary):
    band = stationary.identify(long_run=True).irf(3, draws=30)
    assert (band["lower"] < band["upper"]).all()
    assert ((band["lower"] < band["center"]) & (band["center"] < band["upper"])).mean() > 0.9


def test_a_long_run_order(macro, var):
    order = ["rate", "growth", "prices"]
    other = tsnl.VAR(macro[order], 2).fit().identify(long_run=True)
    assert_allclose(var.identify(order, long_run=True).impact.loc[order], other.impact, atol=1e-9)


def test_explosive_draws_are_counted(canada):
    shocks = tsnl.VAR(canada, 2).fit().identify(long_run=True)
    with pytest.warns(tsnl.EstimationWarning, match="are explosive, and have no long-run"):
        band = shocks.irf(2, draws=300, interval="percentile")
    assert 0.06 < band.attrs["explosive"] < 0.18


def test_units_change_nothing(macro, var):
    units = np.array([1e-6, 1, 1e7])
    scaled, b, lasting = tsnl.VAR(macro * units, 2).fit(), np.full((3, 3), N), np.full((3, 3), N)
    b[0, 2], lasting[0, 1:] = 0, 0
    a = np.array([[1, 0, 0], [N, 1, 0], [0, N, 1]])
    for scheme in ({"a": a}, {"long_run": True}, {"b": b, "long_run": lasting}):
        ours = scaled.identify(**scheme).impact / units[:, None]
        assert_allclose(ours, var.identify(**scheme).impact, atol=1e-7)


def test_frames_are_matched_by_name_and_name_the_shocks(var):
    b = pd.DataFrame(LOWER, ["growth", "prices", "rate"], ["supply", "cost", "policy"])[::-1]
    shocks = var.identify(b=b)
    assert shocks.names == ["supply", "cost", "policy"]
    assert_allclose(shocks.impact, var.identify().impact, atol=1e-9)
    assert_allclose(shocks.shocks @ shocks.impact.T, var.resid, atol=1e-9)
    scaled = shocks.irf(0, impulses="cost", impact={"rate": 0.25})
    assert_allclose(scaled["irf"].sel(response="rate"), 0.25)
    assert scaled.attrs["size"] == "0.25 in the units of rate"
    with pytest.raises(tsnl.OptionError, match="'cost' does not move 'growth'"):
        shocks.irf(0, impact={"growth": 1})
    with pytest.raises(tsnl.OptionError, match="no shock 'rate'"):
        shocks.irf(0, impulses="rate")


def correlated(correlation):
    sigma = np.full((3, 3), correlation) + (1 - correlation) * np.eye(3)
    noise = np.random.default_rng(1).multivariate_normal(np.zeros(3), sigma, 400)
    return tsnl.VAR(noise, 1).fit()


CYCLE = [[N, N, 0], [0, N, N], [N, 0, N]]


def test_restrictions_with_two_solutions_or_none():
    with pytest.warns(tsnl.EstimationWarning, match="only locally"):
        correlated(0.3).identify(b=CYCLE)
    # Each pair shares one shock, so the three correlations cannot all pass a half.
    with pytest.raises(tsnl.EstimationError, match="no rotation reproduces"):
        correlated(0.8).identify(b=CYCLE)


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ({"b": np.full((3, 3), N)}, "9 free parameters, and the errors' covariance has 6"),
        ({"b": [[N, N, 0], [N, N, 0], [0, 0, N]]}, "identify 'growth', 'prices': .* rank"),
        ({"b": [[N, 0, 0], [N, 0, 0], [N, N, N]]}, "A or B is singular"),
        ({"long_run": [[N, 0, 0], [N, N, N], [N, N, N]]}, "do not identify 'prices', 'rate'"),
        ({"long_run": np.eye(3)}, "at least one zero, and NaN"),
        ({"long_run": "yes"}, "True or False"),
        ({"b": np.eye(2)}, "3 rows and 3 columns"),
        ({"b": [["x"] * 3] * 3}, "must hold numbers"),
        ({"order": ["rate", "growth"]}, "each of"),
        ({"order": ["rate", "growth", "wages"]}, "no series 'wages'"),
        ({"a": LOWER, "long_run": True}, "cannot be combined"),
        ({"shocks": ["a", "a", "b"]}, "3 names, no two alike"),
        ({"horizons": 4}, "horizons goes with signs"),
    ],
)
def test_bad_restrictions(var, scheme, message):
    with pytest.raises(tsnl.OptionError, match=message):
        var.identify(**scheme)


def test_what_a_scheme_lacks(var):
    with pytest.raises(tsnl.OptionError, match="no restriction to spare"):
        var.identify(b=LOWER).test_overidentification()
    assert not hasattr(var.identify(), "first_stage_f")
    growing = np.random.default_rng(0).standard_normal((80, 2)) + 1.08 ** np.arange(80)[:, None]
    with pytest.raises(tsnl.EstimationError, match="explosive, so its shocks have no long-run"):
        tsnl.VAR(growing, 1).fit().identify(long_run=True)


def test_an_order_in_each_regime(macro):
    order, options = ["rate", "growth", "prices"], {"threshold_variable": "rate", "delay": 1}
    fit, other = (tsnl.TVAR(data, 1, **options).fit() for data in (macro, macro[order]))
    shocks = fit.identify(order, shocks=["policy", "demand", "cost"])
    found = shocks.irf(2, given="regime", paths=4)["irf"]
    for regime in (1, 2):
        factor = np.linalg.cholesky(other.regime_sigma_u.loc[regime])
        assert_allclose(shocks.impact.loc[regime].loc[order], factor, atol=1e-9)
        assert_allclose(found.sel(horizon=0, regime=regime, response=order), factor, atol=1e-9)
        own = shocks.shocks[fit.regimes == regime] @ shocks.impact.loc[regime].T
        assert_allclose(own, fit.resid[fit.regimes == regime], atol=1e-9)
    shares = shocks.fevd(1, given="regime")["fevd"].sel(horizon=1, regime=2, response=order)
    assert_allclose(shares, factor**2 / (factor**2).sum(axis=1, keepdims=True), atol=1e-9)
    with pytest.raises(tsnl.OptionError, match="recursive order, and no other"):
        fit.identify(long_run=True)
    with pytest.raises(tsnl.OptionError, match="needs a linear system"):
        shocks.historical_decomposition()
