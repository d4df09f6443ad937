import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import tsnl
from tsnl.linearity.taylor import smooth_transition

LYNX = np.log10(tsnl.datasets.lynx()).to_numpy()


@pytest.mark.parametrize("delay", [2, 3])
def test_equals_anova_in_r(r, delay):
    peer = r(
        """rows <- embed(y, d + 1); target <- rows[, 1]
        z <- cbind(1, rows[, 2:3]); s <- rows[, d + 1]
        fits <- list(lm(target ~ 0 + z))
        for (p in 1:3) fits[[p + 1]] <- lm(target ~ 0 + do.call(cbind, lapply(0:p, \\(j) z * s^j)))
        pair <- \\(a, b) unlist(anova(fits[[a]], fits[[b]])[2, c("F", "Df", "Res.Df", "Pr(>F)")])
        rbind(pair(1, 4), pair(1, 2), pair(2, 3), pair(3, 4))""",
        y=LYNX,
        d=delay,
    )
    test = smooth_transition(LYNX, 2, delay)
    assert_allclose([test.statistic, *test.df, test.pvalue], peer[0], rtol=1e-6)
    assert_allclose(test.table, peer[1:], rtol=1e-6)


def test_the_robust_form_is_wooldridges_regression():
    z, target = sm.add_constant(np.column_stack([LYNX[1:-1], LYNX[:-2]])), LYNX[2:]
    added = [z[:, lag] * z[:, 2] ** power for lag in (1, 2) for power in (1, 2, 3)]
    scores = np.column_stack([sm.OLS(column, z).fit().resid for column in added])
    scores *= sm.OLS(target, z).fit().resid[:, None]
    test = smooth_transition(LYNX, 2, 2, robust=True)
    assert test.statistic == pytest.approx(112 - sm.OLS(np.ones(112), scores).fit().ssr)
    assert (test.distribution, test.df) == ("chi2", (6,))


def test_auto_adjusts_for_the_choice_of_delay():
    assert smooth_transition(LYNX, 2, "auto").pvalue == pytest.approx(
        2 * min(smooth_transition(LYNX, 2, delay).pvalue for delay in (1, 2))
    )


def test_a_binary_series_has_nothing_to_test():
    with pytest.raises(tsnl.EstimationError, match="nothing to test"):
        smooth_transition(np.random.default_rng(0).integers(2, size=100), 1)
