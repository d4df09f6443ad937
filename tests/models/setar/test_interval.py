import pytest

import tsnl


def test_a_jump_that_the_errors_drown_is_named():
    process = tsnl.SETAR.process([[0.5, 0.0], [-0.5, 0.0]], thresholds=0.0, sigma=[4, 1])
    fit = tsnl.SETAR(process.simulate(5000, rng=0), 1).fit()
    with pytest.warns(tsnl.EstimationWarning, match="jump at threshold1 is small"):
        fit.threshold_conf_int()
    assert "the jump is small" in str(fit.summary())
