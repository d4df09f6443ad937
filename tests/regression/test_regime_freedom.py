"""Under a variance for each regime, tests have the degrees of freedom of the rows behind them."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import tsnl

LYNX = np.log10(tsnl.datasets.lynx())


def test_a_regime_has_the_tests_of_its_own_regression():
    fit = tsnl.SETAR(LYNX, 2, delay=2, thresholds=3.55).fit(cov_type="regime")
    rows = (fit.regimes == 2).to_numpy()
    design = sm.add_constant(np.column_stack([LYNX[1:-1], LYNX[:-2]]))
    theirs = sm.OLS(LYNX.to_numpy()[2:][rows], design[rows]).fit()
    assert theirs.df_resid < 15
    assert_allclose(fit.pvalues[3:], theirs.pvalues)
    assert_allclose(fit.conf_int()[3:], theirs.conf_int())
    assert_allclose(fit.t_test("regime2.L1.lynx = 1").pvalue, theirs.t_test("x1 = 1").pvalue)
    joint = fit.wald_test("regime2.const = 0, regime2.L2.lynx = 0")
    assert_allclose(joint.pvalue, theirs.f_test("const = 0, x2 = 0").pvalue)
    cells = tsnl.table(fit).numbers[("lynx", "Regime 2")]
    assert cells["L2.lynx", "p-value"] == pytest.approx(theirs.pvalues[2])


def test_a_difference_of_means_has_welchs_test():
    fit = tsnl.SETAR(LYNX, 0, delay=5, thresholds=3.55).fit(cov_type="regime")
    groups = [LYNX[5:][fit.regimes == regime] for regime in (1, 2)]
    expected = stats.ttest_ind(*groups, equal_var=False)
    found = fit.t_test("regime1.const = regime2.const")
    assert_allclose([found.df_denom, found.pvalue], [expected.df, expected.pvalue])
