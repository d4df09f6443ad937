import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.datasets import interest_inflation
from statsmodels.tsa.vector_ar.vecm import VECM as TheirVECM

import tsnl

THEIR_CASES = {"n": "n", "rc": "ci", "c": "co", "rt": "coli", "ct": "colo"}


def walks(width, rank, rows=300, seed=0):
    """The first `rank` series stay near the last, which is a walk as the rest are."""
    shocks = np.random.default_rng(seed).standard_normal((rows, width))
    values = shocks.cumsum(axis=0)
    values[:, :rank] = (
        values[:, -1:] * (rank < width) + lfilter([1], [1, -0.5], shocks, 0)[:, :rank]
    )
    return values


def test_the_danish_money_demand(denmark):
    fit = tsnl.VECM(denmark, 1, rank=1, trend="rc", seasonal=4).fit()
    assert_allclose(fit.eigenvalues, [0.433165, 0.177584, 0.112791, 0.043411], atol=1e-6)
    assert_allclose(fit.beta["ec1"], [1, -1.032949, 5.206919, -4.215879, -6.059932], atol=1e-6)
    chosen = tsnl.VECM(denmark, 1, trend="rc", seasonal=4).fit(draws=0)
    assert chosen.selection["rank"]["trace"][0] == pytest.approx(49.144365)


def test_the_finnish_data(from_urca):
    data = from_urca("finland", ["lrm1", "lny", "lnmr", "difp"])
    fit = tsnl.VECM(data, 1, seasonal=4).fit(draws=0)
    assert_allclose(fit.eigenvalues, [0.309327, 0.225996, 0.073081, 0.029467], atol=1e-6)
    assert fit.selection["rank"]["trace"][0] == pytest.approx(76.134702)


def test_lutkepohls_interest_rate_and_inflation():
    data = interest_inflation.load_pandas().data[["Dp", "R"]]
    fit = tsnl.VECM(data, 3, rank=1, seasonal=4).fit()
    assert_allclose(fit.beta["ec1"], [1, -0.252402], atol=1e-6)
    assert_allclose(fit.alpha["ec1"], [-0.624799, 0.407571], atol=1e-6)
    assert fit.llf == pytest.approx(801.865221)


@pytest.mark.parametrize("rank", [1, 2])
@pytest.mark.parametrize("trend", THEIR_CASES)
def test_statsmodels_agrees(macro, trend, rank):
    data, x = macro.to_numpy(), np.sin(np.arange(len(macro) + 6) ** 2)[:, None]
    seasons = 4 * (trend != "n")
    fit = tsnl.VECM(data, 2, rank=rank, trend=trend, seasonal=seasons or False, exog=x[:-6]).fit()
    options = {"coint_rank": rank, "deterministic": THEIR_CASES[trend], "seasons": seasons}
    theirs = TheirVECM(data, x[:-6], k_ar_diff=2, **options).fit()
    close = {"rtol": 1e-5, "atol": 1e-7}
    assert_allclose(fit.beta, np.vstack([theirs.beta, theirs.det_coef_coint]), **close)
    assert_allclose(fit.alpha, theirs.alpha, **close)
    assert_allclose(fit.coefs, theirs.var_rep, **close)
    assert_allclose(fit.resid, theirs.resid, atol=1e-5)
    assert fit.llf == pytest.approx(theirs.llf)
    assert_allclose(fit.forecast(6, x[-6:]), theirs.predict(6, exog_fc=x[-6:]), atol=1e-4)
    assert_allclose(fit.irf(5, kind="unit")["irf"], theirs.ma_rep(5), **close)
    # statsmodels divides by the rows, and tsnl by the degrees of freedom.
    freedom = fit.df_resid.iloc[0]
    assert_allclose(fit.alpha_bse * np.sqrt(freedom / fit.nobs), theirs.stderr_alpha, rtol=1e-4)
    freedom += 2 * rank - len(fit.beta)
    errors = fit.beta_bse.to_numpy()[rank:] * np.sqrt(freedom / fit.nobs)
    # It also computes these row by row, and then lays them out column by column.
    assert_allclose(errors.ravel(), theirs.stderr_coint[rank:].ravel("F"), rtol=1e-4)
    assert fit.beta_bse.iloc[:rank].isna().all(axis=None)
    white, their_white = fit.test_whiteness(10), theirs.test_whiteness(10)
    assert white.df == (their_white.df,)
    assert white.statistic == pytest.approx(their_white.test_statistic, rel=0.02)


def test_granger_causality_is_that_of_statsmodels(macro):
    theirs = TheirVECM(macro.to_numpy(), k_ar_diff=2, deterministic="co").fit()
    test = tsnl.VECM(macro, 2, rank=1).fit("greedy").test_causality(["cons", "inv"], "dpi")
    expected = theirs.test_granger_causality([0, 3], 1)
    assert test.df == expected.df
    # statsmodels divides the residuals' cross products by the 199 rows, of which 17 are spent.
    assert test.statistic * 199 / 182 == pytest.approx(expected.test_statistic, rel=1e-4)


def test_tsdyn_agrees(macro, r):
    code = """
        colnames(y) <- letters[1:4]
        fit <- VECM(y, 2, r = 2, estim = "ML")
        list(beta = unname(coefB(fit)), alpha = unname(coefA(fit)), ahead = unname(predict(fit)))
    """
    fit, theirs = tsnl.VECM(macro, 2, rank=2).fit(), r(code, y=macro.to_numpy())
    for name, ours in {"beta": fit.beta, "alpha": fit.alpha, "ahead": fit.forecast(5)}.items():
        assert_allclose(ours, theirs[name], rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        *(({"trend": trend, "seasonal": trend != "n"}, {}) for trend in THEIR_CASES),
        ({"trend": "rt", "rank": 1, "beta": [1, -1, 0, 0]}, {"cov_type": "HAC"}),
        ({"trend": "rc", "normalize": ["inv", "gdp"]}, {"method": "greedy", "estimator": "fgls"}),
        ({"rank": 0}, {}),
        ({"rank": 4}, {}),
    ],
)
def test_r_agrees(macro, r, options, settings):
    x = np.cos(np.arange(len(macro)) ** 2)
    fit = tsnl.VECM(macro, 2, exog=x, exog_lags=1, **{"rank": 2} | options).fit(**settings)
    opinion = tsnl.r.check(fit)
    assert opinion.ok, opinion
    assert set(opinion.table["verdict"]) <= {"agrees", "not checked"}
    by_urca = opinion.table.index.str.endswith("by urca") & opinion.table["R"].notna()
    suits = fit.rank == 2 and options["trend"] in ("c", "rc", "rt")
    assert by_urca.sum() == suits * fit.beta.size


def test_r_notices_a_wrong_relation(macro, r):
    fit = tsnl.VECM(macro, 1, rank=1).fit()
    fit._dynamics.regressors.beta[1] *= 1.001
    assert tsnl.r.check(fit).table["verdict"]["beta ec1:dpi by urca"] == "DIFFERS"


def test_a_full_mask_is_johansens_fit_and_a_found_one_is_the_search(macro):
    full, found = (tsnl.VECM(macro, 3, rank=2).fit(how) for how in ("none", "threshold-accepting"))
    test = tsnl.johansen_test(macro, 3, method="none")
    assert_allclose(full.eigenvalues, test.table["eigenvalue"])
    assert_allclose(full.beta, test.beta[[1, 2]] @ np.linalg.inv(test.beta.iloc[:2, :2]), atol=1e-9)
    assert found.mask.sum().sum() < full.mask.size / 2
    assert not found.mask.loc[["ec1", "ec2"]].all(axis=None)
    for fit in (full, found):
        again = tsnl.VECM(macro, 3, rank=2, mask=fit.mask).fit("threshold-accepting")
        assert_allclose(again.params, fit.params)
        assert again.llf == pytest.approx(fit.llf)


def test_the_search_finds_a_planted_system():
    pull = np.outer([-0.4, 0, 0.3], [1, -1, 0])
    short_run = np.array([[0, 0, 0], [0, 0.4, 0], [0.4, 0, 0]])
    process = tsnl.VAR.process([np.eye(3) + pull + short_run, -short_run])
    fit = tsnl.VECM(process.simulate(800, rng=0), 4, rank=1).fit(
        "threshold-accepting", criterion="ebic"
    )
    chosen = {name: list(fit.mask.index[own]) for name, own in fit.mask.items()}
    assert chosen == {
        "y1": ["const", "ec1"],
        "y2": ["const", "L1.y2"],
        "y3": ["const", "L1.y1", "ec1"],
    }


def test_a_search_keeps_the_rank_that_was_asked_for():
    fit = tsnl.VECM(walks(4, 0), 1, rank=3).fit("greedy", criterion="ebic")
    assert np.linalg.matrix_rank(fit.alpha) == 3 == np.count_nonzero(fit.alpha)


def test_terms_and_loadings_can_be_named(macro):
    def loadings(method="none", **options):
        return tsnl.VECM(macro, 1, rank=1, **options).fit(method).mask.loc["ec1"].tolist()

    assert loadings(mask="own") == loadings("greedy", keep="loadings") == [True] * 4
    assert loadings(mask={"dpi": ["ec1", "own"]}) == [False, True, False, False]
    assert loadings(exclude={"gdp": "loadings"}) == [True, True, False, True]
    late = tsnl.VECM(macro, "auto", exclude=["L4.gdp", "ec4"]).fit(draws=0)
    assert len(late.bootstrap(2, search=False).params) == 2


def test_bands_after_a_search_are_those_of_every_open_term(macro):
    model = tsnl.VECM(macro, 2, rank=1, exclude="L2.inv")
    found, whole = model.fit("greedy"), model.fit()
    for name in ("irf", "fevd"):
        ours, theirs = (getattr(fit, name)(3, draws=10) for fit in (found, whole))
        assert_allclose(ours["upper"], theirs["upper"])
        assert_allclose(ours["center"], theirs[name])
        assert_allclose(ours[name], getattr(found, name)(3)[name])
        assert ours.attrs["interval"] == "unrestricted"


def test_a_known_beta_is_a_regression_on_the_spread(macro):
    pair = macro[["cons", "dpi"]]
    fit = tsnl.VECM(pair, 1, beta={"dpi": -2, "cons": 2}).fit()
    spread = (2 * (pair["cons"] - pair["dpi"])).rename("ec1")
    plain = tsnl.VAR(pair.diff()[1:], 1, exog=spread.shift()[1:]).fit()
    assert_allclose([fit.params, fit.bse], [plain.params, plain.bse])
    assert_allclose(fit.relations["ec1"], spread)
    assert fit.n_params == plain.n_params
    confined = tsnl.VECM(pair, 1, beta=[2, -2], trend="rc").fit()
    for step in (-0.01, 0.01):
        other = tsnl.VECM(pair, 1, beta=confined.beta["ec1"] + [0, 0, step], trend="rc").fit()
        assert confined.llf - 1e-3 < other.llf < confined.llf
    assert confined.beta_bse["ec1"].notna().tolist() == [False, False, True]


@pytest.mark.parametrize("trend", ["rc", "rt"])
def test_the_relations_are_the_next_periods_regressors(macro, trend):
    fit = tsnl.VECM(macro, 0, rank=2, trend=trend).fit()
    pulls = fit.relations.shift()[1:] @ fit.alpha.T + (
        fit.params.loc["const"] if trend == "rt" else 0
    )
    assert_allclose(macro.shift()[1:] + pulls, fit.fittedvalues)


def test_robust_errors_of_beta_follow_a_changing_variance():
    plain, robust = [], []
    for seed in range(60):
        data = walks(2, 0, 200, seed)
        data[:, 0] = (
            data[:, 1] + np.diff(data[:, 0], prepend=0) * (data[:, 1] - data[:, 1].mean()) ** 2 / 50
        )
        for found, cov_type in ((plain, "nonrobust"), (robust, "HC3")):
            fit = tsnl.VECM(data, 0, rank=1).fit(cov_type=cov_type)
            found.append((fit.beta.iloc[1, 0] + 1) / fit.beta_bse.iloc[1, 0])
    assert 0.7 < np.std(robust) < 1.25 < np.std(plain)


@pytest.mark.parametrize("rank", range(4))
def test_the_rank_is_that_of_the_bootstrap_test(rank):
    data = walks(3, rank)
    fit = tsnl.VECM(data, 1, trend="rc").fit(draws=99, rng=3)
    test = tsnl.johansen_test(data, 1, trend="rc", method="none", draws=99, rng=3)
    assert fit.rank == test.rank == rank
    assert_allclose(fit.selection["rank"], test.table.iloc[: rank + 1, :3])
    assert any("the model is a VAR" in note for note in fit.notes) == (rank in (0, 3))
    assert np.isclose(np.abs(fit.roots), 1).sum() == 3 - rank
    assert fit.is_stable()
    assert "Trace tests" in str(fit.summary())


def test_the_ranks_at_both_ends_are_vars(macro):
    none, full = (tsnl.VECM(macro, 2, rank=rank).fit() for rank in (0, 4))
    changes, levels = tsnl.VAR(macro.diff()[1:], 2).fit(), tsnl.VAR(macro, 3).fit()
    assert_allclose(none.params, changes.params)
    assert_allclose(none.forecast(4), macro.iloc[-1] + changes.forecast(4).cumsum())
    assert_allclose(full.get_forecast(4).conf_int(), levels.get_forecast(4).conf_int())
    assert (none.aic, full.aic) == pytest.approx((changes.aic, levels.aic))
    for request in (none.plot_relations, none.weak_exogeneity, lambda: none.test_beta("gdp = 0")):
        with pytest.raises(tsnl.EstimationError, match="rank is 0"):
            request()
    with pytest.raises(tsnl.EstimationError, match="full rank"):
        full.weak_exogeneity()
    bare = tsnl.VECM(macro, 0, rank=0, trend="n").fit()
    assert_allclose(bare.forecast(2), [macro.iloc[-1]] * 2)
    assert "Rank" in str(bare.summary())


def test_the_order_is_that_of_the_var_in_levels(macro):
    fit = tsnl.VECM(macro, "auto", rank=1, maxlags=5).fit(criterion="aic")
    levels = tsnl.VAR(macro, "auto", maxlags=6).fit(criterion="aic")
    assert_allclose(fit.selection["lags"], levels.selection[1:])
    assert fit.lags == levels.lags[:-1]


def test_every_draw_estimates_beta_again(macro):
    fit = tsnl.VECM(macro[["cons", "gdp"]], 1, rank=1).fit("greedy")
    boot = fit.bootstrap(30, search=False)
    assert boot.structure["ec1:gdp"].nunique() == 30
    assert boot.frequencies["terms"].equals(fit.mask.astype(float))


def test_a_relation_without_the_first_series():
    data = walks(3, 1)[:, [1, 0, 2]]
    with pytest.warns(tsnl.EstimationWarning, match="normalised on 'y1'"):
        doubtful = tsnl.VECM(data, 1, rank=1).fit()
    sound = tsnl.VECM(data, 1, rank=1, normalize="y2").fit()
    assert not sound.notes
    assert_allclose(sound.beta["ec1"], [0, 1, -1], atol=0.05)
    assert_allclose(sound.forecast(3), doubtful.forecast(3))
    # In two stretches that mirror the first series, its weight is exactly zero.
    mirrored = np.vstack([data, np.full(3, np.nan), data * [-1, 1, 1]])
    with pytest.raises(tsnl.EstimationError, match="cannot be normalised on 'y1'"):
        tsnl.VECM(mirrored, 1, rank=1, missing="drop").fit()


def test_an_explosive_fit_is_told_from_its_unit_roots():
    data = walks(2, 0, 100) + 1.08 ** np.arange(100)[:, None] * [1, 0]
    with pytest.warns(tsnl.ExplosiveWarning, match=r"modulus 1\.0[78]"):
        assert not tsnl.VECM(data, 0, rank=1).fit().is_stable()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank": 5}, "rank must be at most 4"),
        ({"beta": [1, -1]}, "a weight for each of 'cons', 'dpi'"),
        ({"beta": [1, -1, 0, 0], "rank": 2}, "beta has 1 relations"),
        ({"beta": [[1, 2], [-1, -2], [0, 0], [0, 0]]}, "combination of the others"),
        ({"beta": [0, 0, 0, 0, 1], "trend": "rc"}, "is zero"),
        ({"beta": {"m1": 1}}, "labels of beta"),
        ({"beta": [1, -1, 0, 0], "normalize": "dpi"}, "normalize cannot"),
        ({"normalize": "m1"}, "no series 'm1'"),
        ({"trend": "n", "seasonal": True}, "need a constant"),
        ({"rank": 1, "exclude": "loadings"}, "cannot have rank 1"),
        ({"hold_back": 2}, "at least 3"),
        ({"lags": 60}, "too few rows.*largest feasible lag is 38"),
        ({"rank": 1, "exog": {"ec1": np.sin(np.arange(203.0) ** 2)}}, "term named 'ec1'"),
    ],
)
def test_bad_options(macro, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.VECM(macro.reset_index(drop=True), **{"lags": 2} | options).fit()


def test_bad_data(macro):
    with pytest.raises(tsnl.DataError, match="at least two series"):
        tsnl.VECM(macro["gdp"], 1)
    with pytest.raises(tsnl.DataError, match="No lag is feasible"):
        tsnl.VECM(macro[:9], 1).fit()
    with pytest.raises(tsnl.DataError, match="'lagged' is an exact function"):
        tsnl.VECM(pd.concat([macro, macro["gdp"].shift().rename("lagged")], axis=1)[1:], 0).fit()


def test_a_relation_that_barely_shows_has_doubtful_errors():
    weak, clear = (tsnl.VECM(walks(2, rank), 1, rank=1).fit() for rank in (0, 1))
    with pytest.warns(tsnl.EstimationWarning, match="evidence for this rank is slight"):
        weak.beta_conf_int()
    assert "is slight" in weak.test_beta("y1 = -y2").notes[0]
    assert "is slight" in str(weak.summary())
    assert "is slight" not in str(clear.summary())


def test_the_portmanteau_test_warns_of_a_changing_variance():
    noise = np.random.default_rng(0).standard_normal((300, 3))

    def whiteness(errors):
        levels = errors[:, :2] + errors[:, 2:].cumsum(axis=0)
        return tsnl.VECM(levels, 1, rank=1).fit().test_whiteness()

    with pytest.warns(tsnl.EstimationWarning, match="variance changes over time"):
        assert whiteness(noise * np.repeat([1, 1, 4], 100)[:, None]).notes
    assert not whiteness(noise).notes
