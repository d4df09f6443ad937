import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import tsnl
from tsnl.linearity.hansen_sup_f import hansen
from tsnl.linearity.taylor import smooth_transition
from tsnl.linearity.tsay_arranged import tsay

SPOTS = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])


def plain_tsay(y, key, start):
    """One regression for each row, with lags 1 and 2."""
    order = np.argsort(key, kind="stable")
    x, target = np.column_stack([np.ones(len(y) - 2), y[1:-1], y[:-2]])[order], y[2:][order]
    errors = []
    for t in range(start, len(x)):
        inverse = np.linalg.inv(x[:t].T @ x[:t])
        error = target[t] - x[t] @ inverse @ x[:t].T @ target[:t]
        errors.append(error / np.sqrt(1 + x[t] @ inverse @ x[t]))
    return sm.OLS(errors, x[start:]).fit().f_test(np.eye(3))


def test_the_papers_pvalue_and_its_adjustment():
    assert tsay(SPOTS, [1, 2, 9], threshold_lags=[1, 2]).pvalue == pytest.approx(0.0044, abs=5e-5)
    alone = tsay(SPOTS, [1, 2, 9], delay=2)
    assert alone.pvalue == pytest.approx(0.00215, abs=5e-6)
    every = tsay(SPOTS, [1, 2, 9], threshold_lags="auto")
    assert (len(every.table), every.statistic) == (7, alone.statistic)
    assert every.pvalue == pytest.approx(7 * alone.pvalue)
    delays = tsay(SPOTS, [1, 2, 9], "auto")
    assert delays.pvalue == pytest.approx(9 * delays.table["pvalue"].min())


@pytest.mark.parametrize("component", ["smallest", "largest"])
def test_a_principal_component_equals_plain_regressions(component):
    y = SPOTS.to_numpy()
    points = np.column_stack([y[1:-1], y[:-2]])
    loadings = np.linalg.svd(points - points.mean(axis=0))[2][int(component == "smallest")]
    expected = plain_tsay(y, points @ loadings * np.sign(loadings[0]), 30)
    test = tsay(y, 2, threshold_lags=2, component=component)
    assert (test.statistic, test.pvalue) == pytest.approx((expected.fvalue, expected.pvalue))
    assert test.df == (3, expected.df_denom)


def test_ties_keep_their_order_and_lengthen_the_start():
    y = np.random.default_rng(0).poisson(1, 200).astype(float)
    start = int((y[1:-1] == 0).sum()) + 1
    test = tsay(y, 2)
    assert test.details["Start-up rows"] == start
    assert test.statistic == pytest.approx(plain_tsay(y, y[1:-1], start).fvalue)


def test_the_units_of_an_outside_column_do_not_matter():
    x = pd.Series(np.random.default_rng(0).normal(size=280), SPOTS.index, name="x")
    first, second = (tsay(SPOTS, 2, threshold_lags=[1, "x"], exog=x * unit) for unit in (1, 1e6))
    assert first.statistic == pytest.approx(second.statistic)


@pytest.mark.parametrize(
    "test", [tsay, smooth_transition, lambda *a, **k: hansen(*a, draws=19, **k)]
)
class TestEveryTest:
    def test_units_and_level_do_not_matter(self, test):
        plain = test(SPOTS, 2, 2)
        for moved in (SPOTS * 1e-6, SPOTS + 1e9):
            assert test(moved, 2, 2).statistic == pytest.approx(plain.statistic, rel=1e-5)

    def test_rounding_error_does_not_break_ties(self, test):
        changes = tsnl.datasets.us_macro()["unemp"].diff().dropna()
        assert test(changes, 2).statistic == pytest.approx(test(changes.round(6), 2).statistic)

    def test_the_series_as_an_outside_variable(self, test):
        outside = test(SPOTS, 2, 2, threshold_variable=SPOTS)
        assert outside.statistic == pytest.approx(test(SPOTS, 2, 2).statistic)

    def test_bad_input(self, test):
        with pytest.raises(tsnl.OptionError, match="needs the lags themselves"):
            test(SPOTS, "auto")
        with pytest.raises(tsnl.DataError, match="largest feasible lag"):
            test(SPOTS, 150)
        with pytest.raises(tsnl.DataError, match="missing value"):
            test(SPOTS.where(SPOTS > 1), 2)
        with pytest.raises(tsnl.DataError, match="exact function"):
            test(np.sin(np.arange(100)), 2)
        with pytest.raises(tsnl.DataError, match="is constant"):
            test(SPOTS, 2, threshold_variable=np.ones(280))


def test_conflicting_and_oversized_requests():
    with pytest.raises(tsnl.OptionError, match="not both"):
        tsay(SPOTS, 2, delay=2, threshold_lags=[1, 2])
    with pytest.raises(tsnl.LimitError, match="subsets"):
        tsay(SPOTS, 16, threshold_lags="auto")
