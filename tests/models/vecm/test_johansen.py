"""Johansen's test against urca, statsmodels and published critical values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.coint_tables import c_sja, c_sjt
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import tsnl
from tsnl.base.errors import held_warnings
from tsnl.cointegration.regression import drawn_statistics
from tsnl.models.vecm.rank import limit_pvalues

CA_JO = """
    colnames(y) <- c("a", "b", "c")
    if (!is.null(dim(extra))) colnames(extra) <- paste0("d", 1:ncol(extra)) else extra <- NULL
    tests <- lapply(c("trace", "eigen"), function(type) urca::ca.jo(
      y, type, ecdet, K, "transitory", season = if (season) season, dumvar = extra
    ))
    list(trace = rev(tests[[1]]@teststat), largest = rev(tests[[2]]@teststat), beta = tests[[1]]@V)
"""


@pytest.fixture
def levels():
    return np.log(tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv"]])


def assert_same(ours, theirs):
    assert_allclose(ours.table["trace"], theirs["trace"], rtol=1e-6)
    assert_allclose(ours.table["max-eigen"], theirs["largest"], rtol=1e-6)
    assert_allclose(ours.beta, theirs["beta"][:, :3], rtol=1e-5)


@pytest.mark.parametrize("season", [0, 4])
@pytest.mark.parametrize(("trend", "ecdet"), [("c", "none"), ("rc", "const"), ("rt", "trend")])
def test_all_lags_agree_with_urca(r, levels, trend, ecdet, season):
    ours = tsnl.johansen_test(levels, 3, trend=trend, seasonal=season or False, method="none")
    assert_same(ours, r(CA_JO, y=levels.to_numpy(), ecdet=ecdet, K=4, season=season, extra=0))


def test_chosen_lags_agree_with_urca_given_them_as_regressors(r, levels):
    ours = tsnl.johansen_test(levels, 6, keep=[f"L1.{name}" for name in levels], criterion="aic")
    assert 3 < len(ours.terms) < 18
    later = [term[1:].split(".") for term in ours.terms[3:]]
    extra = np.column_stack([levels[name].diff().shift(int(lag)).fillna(0) for lag, name in later])
    data = {"y": levels.to_numpy()[5:], "extra": extra[5:]}
    assert_same(ours, r(CA_JO, **data, ecdet="none", K=2, season=0))


@pytest.mark.filterwarnings("ignore:Casting complex")
def test_no_deterministic_term_agrees_with_statsmodels(levels):
    ours = tsnl.johansen_test(levels, 1, trend="n", method="none")
    assert_allclose(ours.table["trace"], coint_johansen(levels, -1, 1).lr1, rtol=1e-6)


def test_the_adjustment_takes_series_times_order_from_the_rows(levels):
    plain, adjusted = (
        tsnl.johansen_test(levels, 3, method="none", adjusted=flag) for flag in (False, True)
    )
    assert_allclose(adjusted.table["trace"], plain.table["trace"] * (199 - 3 * 4) / 199)
    assert adjusted.pvalue > plain.pvalue


def test_a_free_trend_is_a_regressor(levels):
    ours = tsnl.johansen_test(levels, 2, trend="ct", method="none")
    by_hand = tsnl.johansen_test(levels, 2, exog=np.arange(len(levels)), method="none")
    assert_allclose(ours.table["trace"], by_hand.table["trace"])


@pytest.mark.parametrize(("test", "table"), [("trace", c_sjt), ("max-eigen", c_sja)])
@pytest.mark.parametrize(("trend", "order"), [("n", -1), ("c", 0), ("ct", 1)])
def test_pvalues_at_mackinnon_haug_and_michelis_critical_values(test, table, trend, order):
    critical = np.array([table(trends, order)[1] for trends in range(1, 13)])
    assert_allclose(limit_pvalues(critical, np.arange(1.0, 13), test, trend), 0.05, atol=0.006)


@pytest.mark.parametrize("trend", ["rc", "rt"])
def test_pvalues_of_the_restricted_cases_against_the_simulated_limit(trend):
    shocks = np.random.default_rng(0).normal(size=(4000, 400, 2))
    walks, time = shocks.cumsum(axis=1) - shocks, np.arange(400.0)[:, None]
    regressors = np.dstack([walks, np.broadcast_to(time ** (trend == "rt"), (4000, 400, 1))])
    regressors -= regressors.mean(axis=1, keepdims=True) * (trend == "rt")
    squares = np.linalg.svd(np.linalg.qr(regressors)[0].mT @ shocks, compute_uv=False) ** 2
    for test, statistics in (("trace", squares.sum(axis=1)), ("max-eigen", squares[:, 0])):
        pvalues = limit_pvalues(statistics, np.full(4000, 2.0), test, trend)
        assert np.mean(pvalues < 0.05) == pytest.approx(0.05, abs=0.012)


def test_a_planted_relation_and_its_short_run_term_are_found():
    coefs = np.zeros((5, 3, 3))
    coefs[0] = [[0.7, 0.6, 0], [0, 1, 0], [0, 0, 1]]
    coefs[3, 2, 2], coefs[4, 2, 2] = 0.5, -0.5
    data = tsnl.SubsetVAR.process(coefs).simulate(500, rng=0)
    found = tsnl.johansen_test(data, 8, trend="rc", criterion="bic", alpha=0.01)
    assert found.rank == 1
    # In the search without the levels, lags of y2 stand in for the relation.
    assert [term for term in found.terms if not term.endswith("y2")] == ["L4.y3"]
    assert_allclose(found.beta[1][:3], [1, -2, 0], atol=0.05)
    moved = tsnl.johansen_test(data * [1e-6, 1, 1e4] + [0, 1e9, 0], 8, trend="rc", criterion="bic")
    assert_allclose(moved.table["trace"], found.table["trace"], rtol=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "t"}, "trend must be"),
        ({"trend": "n", "seasonal": True}, "need a constant"),
        ({"exclude": "const"}, "only lagged differences"),
        ({"exclude": "exog"}, "only lagged differences"),
        ({"draws": 9}, "at least 20 draws"),
        ({"lags": 200}, "largest feasible lag"),
    ],
)
def test_bad_options(levels, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.johansen_test(levels, **{"lags": 2} | options)


@pytest.mark.parametrize("trend", ["n", "rc", "c", "rt", "ct"])
def test_a_draw_with_all_signs_positive_is_the_data(levels, trend, monkeypatch):
    class Heads:
        def integers(self, _, size):
            return np.ones(size)

    drawn = []

    def with_heads(model, beta, draws, _):
        drawn.append(drawn_statistics(model, beta, draws, Heads()))
        return drawn[-1]

    monkeypatch.setattr("tsnl.models.vecm.rank.drawn_statistics", with_heads)
    options = {"seasonal": trend != "n", "exog": np.arange(len(levels)) == 90, "draws": 20}
    test = tsnl.johansen_test(levels, [1, 3], trend=trend, exclude="L1.realinv", **options)
    assert_allclose(drawn, np.tile(-np.log1p(-test.table["eigenvalue"]), (3, 20, 1)), rtol=1e-6)


def test_the_bootstrap_agrees_with_the_limit_in_a_long_sample():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(600, 3)).cumsum(axis=0)
    data[:, 0] = data[:, 1] + rng.normal(size=600)
    with held_warnings() as held:
        limit, drawn = (tsnl.johansen_test(data, 1, trend="rc", draws=n) for n in (0, 600))
    assert not held
    assert drawn.rank == 1
    # Beyond the true rank, the limit is not that of the statistic.
    assert_allclose(drawn.table[:2], limit.table[:2], atol=0.06)
    assert drawn.pvalue == 1 / 601
    moved = tsnl.johansen_test(data * [1e-3, 1, 1e4] + [0, 1e7, 0], 1, trend="rc", draws=600)
    assert_allclose(moved.table, drawn.table, rtol=1e-5)


@pytest.mark.parametrize(
    ("width", "drift", "scale", "cause"),
    [(2, 0, 1, "assumes a drift"), (12, 1, 1, "rows are few"), (2, 2, 3, "variance shifts")],
)
def test_unsafe_asymptotic_pvalues_are_named(width, drift, scale, cause):
    steps = np.random.default_rng(0).normal(size=(300, width))
    steps[200:] *= scale
    with pytest.warns(tsnl.EstimationWarning, match=cause):
        test = tsnl.johansen_test((steps + drift).cumsum(axis=0), 1, method="none")
    assert ";" not in test.notes[0]


def test_critical_values_are_printed_and_match_the_tables(levels):
    test = tsnl.johansen_test(levels, 2, trend="n", method="none")
    tables = [[*c_sjt(trends, -1), *c_sja(trends, -1)] for trends in (3, 2, 1)]
    assert_allclose(test.critical_values, tables, rtol=0.025)
    assert f"{test.critical_values['trace 5%'][0]:.4f}" in str(test)
    drawn = tsnl.johansen_test(levels, 2, method="none", draws=99)
    for name in ("trace", "max-eigen"):
        beyond = drawn.table[name] > drawn.critical_values[f"{name} 5%"]
        assert beyond.equals(drawn.table[f"{name} pvalue"] <= 0.05)


def test_the_outcome_names_its_search_and_any_close_call(denmark):
    assert (
        "threshold-accepting"
        in tsnl.johansen_test(denmark, 1).details["Lagged differences chosen by"]
    )
    first = tsnl.johansen_test(denmark, 1, method="none", draws=199)
    assert "Lagged differences chosen by" not in first.details
    near, far = (
        tsnl.johansen_test(denmark, 1, method="none", draws=199, alpha=alpha)
        for alpha in (first.pvalue - 0.001, first.pvalue / 8)
    )
    assert any("another seed may give another rank" in note for note in near.notes)
    assert not any("another seed" in note for note in far.notes)
