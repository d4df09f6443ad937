import numpy as np
import pytest

import tsnl


def test_a_jump_that_the_errors_drown_is_named():
    process = tsnl.SETAR.process([[0.5, 0.0], [-0.5, 0.0]], thresholds=0.0, sigma=[4, 1])
    fit = tsnl.SETAR(process.simulate(5000, rng=0), 1).fit()
    with pytest.warns(tsnl.EstimationWarning, match="jump at threshold1 is small"):
        fit.threshold_conf_int()
    assert "the jump is small" in str(fit.summary())


def test_each_robust_profile_weights_the_errors_by_its_own_jump():
    rng = np.random.default_rng(0)
    z, x = rng.uniform(0, 3, 20_000), rng.choice([0.0, 1.0], 20_000)
    # The level jumps in every row. The slope jumps only where x is 1, and errors are large.
    y = 2 * (z > 1) + 3 * x * (z > 2) + (1 + 2 * x) * rng.normal(size=len(z))
    fit = tsnl.SETAR(y, 0, delay=0, threshold_variable=z, exog=x, n_regimes=3).fit()
    plain, robust = (
        fit.threshold_profile(robust=form).groupby(level=0).max() for form in (False, True)
    )
    np.testing.assert_allclose(plain / robust, [1, 9 / 5], rtol=0.1)
