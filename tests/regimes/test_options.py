"""What every regime model takes: derived threshold variables, common terms, exog_lags, subsets."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import tsnl

LYNX = tsnl.Log(base=10)(tsnl.datasets.lynx())
GROWTH = 100 * np.log(tsnl.datasets.us_macro()[["realgdp", "realcons"]]).diff()[1:]
DESIGN, TARGET = np.column_stack([np.ones(112), LYNX[1:-1], LYNX[:-2]]), LYNX.to_numpy()[2:]
FAMILIES = {
    "SETAR": (tsnl.SETAR, LYNX),
    "STAR": (tsnl.STAR, LYNX),
    "TVAR": (tsnl.TVAR, GROWTH),
    "STVAR": (tsnl.STVAR, GROWTH),
}


def ssr_on(design, target=TARGET):
    return ((target - design @ np.linalg.lstsq(design, target)[0]) ** 2).sum()


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("change", [tsnl.Difference(3), tsnl.MovingAverage(4)], ids=repr)
def test_a_derived_variable_is_the_outside_one_but_follows_each_path(name, change, r):
    (family, data), frame = FAMILIES[name], pd.DataFrame(FAMILIES[name][1])
    column = frame.columns[-1]
    derive = {column: change} if len(frame.columns) > 1 else change

    def outside(values):
        return values.diff(3) if isinstance(change, tsnl.Difference) else values.rolling(4).mean()

    ours = family(data, 2, threshold_variable=derive, delay=2).fit()
    given = outside(frame[column]).rename("z")
    theirs = family(data, 2, threshold_variable=given, delay=2, hold_back=5).fit()
    assert_allclose(ours.resid, theirs.resid, atol=1e-7)
    ahead = ours.forecast(12, method="skeleton")
    future = outside(pd.concat([frame, pd.DataFrame(ahead)])[column]).rename("z")
    assert_allclose(theirs.forecast(12, future, method="skeleton"), ahead, atol=1e-6)
    assert tsnl.r.check(ours).ok


def test_a_backtest_needs_no_future_for_a_derived_variable():
    def model(y):
        return tsnl.SETAR(y, 2, threshold_variable=tsnl.Difference(1)).fit()

    runs = [
        tsnl.backtest(data, {"m": model}, start=110, steps=3, levels=()).to_xarray()["forecast"]
        for data in (LYNX, LYNX.where(np.arange(114) < 110, 2.0))
    ]
    assert np.isfinite(runs[0].isel(origin=0)).all()
    assert_allclose(runs[0].isel(origin=0), runs[1].isel(origin=0))


def test_a_moving_average_can_be_undone():
    change = tsnl.MovingAverage(4)
    assert_allclose(change(LYNX), LYNX.rolling(4).mean()[3:])
    assert_allclose(change.inverse(change(LYNX)[7:], LYNX), LYNX[10:])


def test_the_tests_allow_for_a_list_of_candidates():
    names, tests = ["lynx", tsnl.Difference(1), "mean2"], tsnl.linearity
    for test in (tests.tsay, tests.smooth_transition):
        each = [test(LYNX, 2, threshold_variable=name).pvalue for name in names]
        assert test(LYNX, 2, threshold_variable=names).pvalue == pytest.approx(3 * min(each))
    each = [tests.hansen(LYNX, 2, threshold_variable=name, draws=99) for name in (*names, names)]
    assert each[-1].statistic == pytest.approx(max(test.statistic for test in each[:-1]))
    critical = [test.details["Critical value, 10%"] for test in each]
    assert critical[-1] > max(critical[:-1])
    fit = tsnl.SETAR(LYNX, 2, threshold_variable=names).fit()
    assert fit.ssr == pytest.approx(each[-1].table["ssr"][2])
    assert len(fit.selection["threshold_variable"]) == 3


@pytest.mark.parametrize("n_regimes", [2, 3])
@pytest.mark.parametrize(
    ("common", "own"), [("const", [1, 2]), (["lags"], [0]), ("L1.lynx", [0, 2])]
)
def test_common_terms_are_searched_exactly(n_regimes, common, own, r):
    z, values = DESIGN[:, 2], np.unique(DESIGN[:, 2])

    def ssr_at(thresholds):
        regimes = np.searchsorted(thresholds, z)
        if np.bincount(regimes, minlength=n_regimes).min() < 23:
            return np.inf
        return ssr_on(
            np.hstack([DESIGN, *(DESIGN[:, own] * (regimes == i)[:, None] for i in (1, 2))])
        )

    best = min(combinations(values, n_regimes - 1), key=ssr_at)
    fit = tsnl.SETAR(LYNX, 2, delay=2, n_regimes=n_regimes, common=common, trim=0.2).fit()
    assert_allclose([*fit.thresholds, fit.ssr], [*best, ssr_at(best)])
    test = tsnl.linearity.hansen(
        LYNX, 2, 2, regimes=(1, n_regimes), common=common, trim=0.2, draws=5
    )
    assert test.statistic == pytest.approx(112 * (ssr_on(DESIGN) / fit.ssr - 1))
    assert tsnl.r.check(fit).ok
    assert fit.bootstrap(3, search=False).params.shape[1] == 3 + (n_regimes - 1) * len(own)


@pytest.mark.parametrize(("common", "own"), [("const", [1, 2]), ("L1.lynx", [0, 2])])
def test_a_hyperplane_with_common_terms_is_exact(common, own, r):
    design, target = DESIGN[:40], TARGET[:40]
    points, least = design[:, 1:], np.inf
    for (a, b), ends in product(combinations(range(40), 2), product([False, True], repeat=2)):
        side = (points - points[a]) @ ((points[b] - points[a])[::-1] * [1, -1]) > 0
        side[[a, b]] = ends
        if 6 <= side.sum() <= 34:
            least = min(least, ssr_on(np.hstack([design, design[:, own] * side[:, None]]), target))
    fit = tsnl.SEMTAR(LYNX[:42], 2, threshold_lags=2, common=common).fit("exact")
    assert fit.ssr == pytest.approx(least)
    assert tsnl.r.check(fit).ok


def test_a_hyperplane_takes_derived_variables():
    fit = tsnl.SEMTAR(LYNX, 2, threshold_lags=[tsnl.Difference(1), 2]).fit()
    assert fit.threshold_lags == ["L1.diff1(lynx)", 2]
    assert fit.ssr == pytest.approx(tsnl.SEMTAR(LYNX, 2, threshold_lags=2).fit().ssr)


@pytest.mark.parametrize("family", [tsnl.SETAR, tsnl.SEMTAR, tsnl.STAR, tsnl.TVAR, tsnl.STVAR])
def test_exog_lags_are_shifted_columns(family):
    x = GROWTH["realcons"].rename("x")
    one = family(GROWTH["realgdp"], 2, exog=x, exog_lags=[0, 2], common="x").fit()
    both = pd.DataFrame({"x": x, "x2": x.shift(2)})
    assert_allclose(one.params, family(GROWTH["realgdp"], 2, exog=both, common="exog").fit().params)
    assert one.regime_params.loc["L2.x"].nunique() == 1


def test_the_smooth_test_leaves_common_terms_out_of_its_products():
    test = tsnl.linearity.smooth_transition(LYNX, 2, 2, common="lags")
    null, other = (
        sm.OLS(TARGET, x).fit() for x in (DESIGN, np.c_[DESIGN, DESIGN[:, [2]] ** [2, 3]])
    )
    assert test.statistic == pytest.approx(other.compare_f_test(null)[0])


def test_a_longer_threshold_series_is_aligned_by_its_dates():
    rate = tsnl.datasets.us_macro()["tbilrate"]
    data = GROWTH["1970":"2000"]
    one, other = (
        tsnl.TVAR(data, 1, threshold_variable=z).fit() for z in (rate, rate["1970":"2000"])
    )
    assert one.params.equals(other.params)
    for z in (rate["1975":], rate.to_numpy(), rate.reset_index(drop=True)):
        with pytest.raises(tsnl.DataError, match="misaligned"):
            tsnl.TVAR(data, 1, threshold_variable=z)


@pytest.mark.parametrize("family", [tsnl.SETAR, tsnl.SEMTAR])
def test_a_subset_is_the_best_at_its_borders(family, r):
    fit = family(LYNX, 4, subset=True).fit()
    lags = np.column_stack([LYNX.to_numpy()[4 - lag : -lag] for lag in range(1, 5)])
    upper = (fit.regimes == 2).to_numpy()[:, None]
    low = ~upper if family is tsnl.SETAR else 1
    fixed, columns = np.hstack([~upper, upper]), np.hstack([lags * low, lags * upper])

    def bic(mask):
        ssr = ssr_on(np.hstack([fixed, columns[:, np.array(mask)]]), LYNX.to_numpy()[4:])
        return 110 * np.log(ssr) + np.log(110) * sum(mask)

    best = min(product([False, True], repeat=8), key=bic)
    assert len(fit.params) == 2 + sum(best) < 10
    assert 110 * np.log(fit.ssr) + np.log(110) * sum(best) == pytest.approx(bic(best))
    assert tsnl.r.check(fit).ok
    assert fit.bootstrap(3, search=False).frequencies["terms"].eq(1).all()


@pytest.mark.parametrize("family", [tsnl.SETAR, tsnl.SEMTAR, tsnl.STAR])
def test_a_weighted_subset_meets_the_weighted_normal_equations(family):
    fit = family(LYNX, 4, subset=True).fit(weights=np.linspace(1, 9, len(LYNX)))
    assert np.average(fit.resid, weights=fit.weights) == pytest.approx(0, abs=1e-10)
    assert abs(fit.resid.mean()) > 1e-4


def test_the_table_of_regimes_describes_the_rows_used():
    fit = tsnl.SETAR(LYNX.mask(LYNX.index == LYNX.index[40]), 2, delay=2, missing="drop").fit()
    table, squares = fit.summary().tables["Regimes"], (fit.resid**2).groupby(fit.regimes)
    expected = np.c_[squares.size(), squares.size() / 109, squares.mean()]
    np.testing.assert_allclose(table[["rows", "share", "error variance"]], expected)


def test_the_summary_has_the_interval_and_the_regimes_side_by_side():
    fit = tsnl.SETAR(LYNX, 2, delay=2).fit()
    lower, upper = fit.threshold_conf_int(robust=True).iloc[0]
    assert (
        fit.summary().facts["95% interval of threshold1"].startswith(f"{lower:.5g} to {upper:.5g}")
    )
    star = tsnl.STAR(LYNX, 2, delay=2).fit()
    cell = star.summary().tables["Regimes side by side"].loc["L1.lynx", "regime 2"]
    test = star.t_test("L1.lynx + g1.L1.lynx")
    assert cell == f"{test.effect.item():.4f} ({test.sd.item():.4f})"


def test_the_spells_of_the_smaller_regime_are_shaded_behind_any_series():
    fit, levels = tsnl.SETAR(LYNX, 2, delay=2).fit(), tsnl.datasets.lynx()
    (panel,) = fit.plot_spells(levels).axes
    assert_allclose(panel.lines[0].get_ydata(), levels)
    (band,) = panel.collections[0].get_paths()
    shaded = [band.contains_point((year, 0.5)) for year in fit.regimes.index.year]
    assert shaded == (fit.regimes == 2).tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold_variable": tsnl.Log()}, "Difference or a MovingAverage"),
        ({"threshold_variable": "mean4(gdp)"}, "names 'gdp'"),
        ({"threshold_variable": ["diff1", tsnl.Difference(1)]}, "twice"),
        ({"threshold_variable": [LYNX, tsnl.Difference(1)]}, "Put an exogenous series in exog"),
        ({"threshold_variable": "diff1", "delay": 0}, "at least 1"),
        ({"common": "L3.lynx"}, "common names 'L3.lynx'"),
        ({"common": ["const", "lags"]}, "Name fewer in common"),
        ({"common": [1]}, "names of terms"),
        ({"common": "const", "n_regimes": 4}, "the limit is 3"),
        ({"exog_lags": 1}, "without exog"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.SETAR(LYNX, 2, **options).fit()
