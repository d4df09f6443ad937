"""Shocks, scenarios and connectedness in a VECM."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl
from tsnl.cointegration.bias_correction import _level_rows, _refits, _stationary_rows
from tsnl.results.linear_draws import Forms, side_by_side
from tsnl.results.resampling import read_scheme, resample
from tsnl.results.results import fit_of

N = np.nan
pytestmark = pytest.mark.filterwarnings("ignore::tsnl.EstimationWarning")


def pfaffs_zeros():
    b, lasting = np.full((2, 4, 4), N)
    b[3, 1] = lasting[0, 1:] = lasting[1:, 3] = 0
    return {"b": b, "long_run": lasting}


@pytest.fixture(scope="module")
def model(canada):
    return tsnl.VECM(canada[["prod", "e", "U", "rw"]], 2, rank=1, trend="rt")


@pytest.fixture(scope="module")
def spending():
    return 100 * np.log(tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv"]])


def test_against_svec(r, model):
    fit, zeros = model.fit(), pfaffs_zeros()
    shocks = fit.identify(**zeros)
    scale = np.sqrt(fit.df_resid.iloc[0] / fit.nobs)  # SVEC divides the covariance by the rows.
    impact = scale * shocks.impact
    assert_allclose(impact["prod"], [0.584017, -0.120293, 0.025257, 0.111702], atol=1e-6)
    assert_allclose(np.diag(impact), [0.584017, 0.261440, 0.005488, 0.487908], atol=1e-6)
    spare = pfaffs_zeros()
    spare["long_run"][2, 2] = 0
    theirs = r(
        """
        jo <- urca::ca.jo(vars::Canada[, c("prod", "e", "U", "rw")], ecdet = "trend", K = 3,
                          spec = "transitory")
        svec <- function(lr, ...) vars::SVEC(jo, LR = lr, SR = b, r = 1, conv.crit = 1e-11, ...)
        set.seed(1)
        s <- svec(lr, lrtest = FALSE, max.iter = 1000)
        list(b = unname(s$SR), lr = unname(s$LR), shares = unname(vars::fevd(s, 12)$U),
             irf = unname(vars::irf(s, impulse = "e", n.ahead = 12, boot = FALSE)$irf$e),
             ratio = as.numeric(svec(spare, max.iter = 1000)$LRover$statistic))
        """,
        b=zeros["b"],
        lr=zeros["long_run"],
        spare=spare["long_run"],
    )
    assert_allclose(impact, theirs["b"], atol=1e-6)
    assert_allclose(scale * shocks.long_run, theirs["lr"], atol=1e-6)
    assert_allclose(scale * shocks.irf(12)["irf"].sel(impulse="e"), theirs["irf"], atol=1e-6)
    assert_allclose(shocks.fevd(12)["fevd"].sel(response="U"), theirs["shares"], atol=1e-6)
    test = fit.identify(**spare).test_overidentification()
    assert test.df == (1,)
    assert_allclose(test.statistic, theirs["ratio"], rtol=1e-6)


@pytest.mark.parametrize("method", ["none", "greedy"])
def test_transitory_shocks_die_out_in_the_fit_and_in_its_bands(method):
    noise = np.random.default_rng(0).standard_normal((200, 4))
    fit, b = (
        tsnl.VECM(noise[:, :1].cumsum(axis=0) + noise[:, 1:], 2, rank=2).fit(method),
        np.full((3, 3), N),
    )
    b[0, 2] = 0
    shocks = fit.identify(long_run=True, b=b, shocks=["trend", "first", "second"])
    assert_allclose(shocks.impact @ shocks.impact.T, fit.sigma_u, atol=1e-9)
    last = shocks.irf(300, draws=19).sel(horizon=300)
    assert_allclose(last["irf"], shocks.long_run, atol=1e-8)
    assert_allclose(fit.beta.T @ shocks.long_run, 0, atol=1e-9)
    widths = last["upper"] - last["lower"]
    assert widths[:, 1:].max() < 1e-4 < 0.01 < widths[:, 0].min()


def test_zeros_that_the_rank_rules_out(spending):
    with pytest.raises(tsnl.OptionError, match="do not identify 'realcons', 'realinv'"):
        tsnl.VECM(spending, 2, rank=2).fit().identify(long_run=True)
    with pytest.raises(tsnl.OptionError, match="At most 1 of them can have no long-run effect"):
        tsnl.VECM(spending, 2, rank=1).fit().identify(long_run=[[N, 0, 0]] * 3)


def test_rank_zero_is_blanchard_and_quah_on_the_differences(spending):
    ours = tsnl.VECM(spending, 2, rank=0).fit().identify(long_run=True)
    theirs = tsnl.VAR(spending.diff()[1:], 2).fit().identify(long_run=True)
    assert_allclose(ours.long_run, theirs.long_run, atol=1e-7)


def test_full_rank_is_the_var_in_levels(macro, var):
    fit = tsnl.VECM(macro, 1, rank=3).fit()
    ours, theirs = (own.get_forecast(4, conditions={"rate": [1, 2]}) for own in (fit, var))
    assert_allclose(ours.summary_frame(), theirs.summary_frame(), atol=1e-8)
    parts = [own.historical_decomposition()["contribution"] for own in (fit, var)]
    assert_allclose(*parts, atol=1e-8)
    rolling = [own.connectedness(window=100, stride=50).table for own in (fit, var)]
    assert_allclose(*rolling, atol=1e-7)


def test_a_recursive_scheme_written_as_zeros_has_the_same_bands(spending):
    fit = tsnl.VECM(spending, 1, rank=1).fit()
    ours, theirs = fit.identify(b=np.where(np.tri(3), N, 0)).irf(4, draws=19), fit.irf(4, draws=19)
    assert_allclose(ours["lower"], theirs["lower"], atol=1e-7)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ({"rank": 2, "trend": "rt", "seasonal": True, "exog": np.sin(np.arange(203))}, {}),
        ({"beta": [1, -1, 0]}, {"weights": np.arange(203) % 5}),
        ({"rank": 0}, {}),
    ],
)
def test_the_refits_made_at_once_are_those_of_the_model(spending, model, options):
    fit = fit_of(tsnl.VECM(spending, [1, 3], **model).fit(**options))
    scheme, terms = read_scheme(5, "residual", False, 1, 0), fit.dynamics.regressors
    ours = _refits(fit, fit.dynamics, scheme, "beta" not in model and terms.rank > 0)
    theirs = Forms.of(resample(fit, lambda draw: draw.dynamics.linear_form(), scheme)[0])
    rows = _level_rows(terms, ours.slopes, ours.betas)
    assert_allclose(rows, side_by_side(theirs.lags), atol=1e-8)
    own = fit.dynamics.coefficients
    slopes = own[None, np.r_[terms.lag_columns, terms.relation_columns]]
    stationary = side_by_side(terms.stationary_form(own)[None])
    assert_allclose(_stationary_rows(terms, slopes, terms.beta[None]), stationary)


def test_bands_stand_about_a_slower_adjustment_whatever_the_normalization(spending):
    fits = (tsnl.VECM(spending, 1, rank=1, normalize=name).fit() for name in ("realgdp", "realinv"))
    first, second = (fit.identify(instrument=fit.resid["realgdp"]).irf(8, draws=99) for fit in fits)
    assert_allclose(first.to_dataarray(), second.to_dataarray(), atol=1e-7)
    # Least squares understates an AR(1)'s slope by (1 + 3 slope) / rows.
    gap = tsnl.AR.process([0, 0.7]).simulate(101, rng=0).to_numpy()
    walk = np.random.default_rng(1).standard_normal(101).cumsum()
    fit = tsnl.VECM(np.column_stack([walk + gap, walk]), 0, beta=[1, -1]).fit()
    found = fit.irf(1, kind="unit", draws=250)
    slope, centre = ((found[name][1, :, 0].values @ [1, -1]) for name in ("irf", "center"))
    assert centre - slope == pytest.approx((1 + 3 * slope) / 100, abs=0.012)


def test_after_a_search_bands_are_those_of_every_term_and_of_the_same_shocks(model):
    zeros = pfaffs_zeros()
    searched, whole = (model.fit(method).identify(**zeros) for method in ("greedy", "none"))
    zeros["b"][:] = 0  # What the user does to an array afterwards does not count.
    ours, theirs = (own.irf(4, draws=19) for own in (searched, whole))
    assert ours.attrs["interval"] == "unrestricted"
    assert_allclose(ours["irf"], searched.irf(4)["irf"])
    # The third shock hardly moves its own series, so the two fits give it opposite signs.
    signs = np.sign(np.diag(np.linalg.solve(searched.impact, whole.impact)))
    assert list(signs) == [1, 1, -1, 1]
    assert_allclose(ours["center"], theirs["center"] * signs, atol=1e-9)
    middles = [own["lower"] + own["upper"] for own in (ours, theirs)]
    assert_allclose(middles[0], middles[1] * signs, atol=1e-9)
