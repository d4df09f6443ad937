import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from tsnl.regression.seasons import seasonal_test


def test_it_is_the_f_test_of_the_dummies_beside_the_lags_that_matter():
    dummies = np.eye(12)[np.arange(240) % 12, 1:]
    errors = np.random.default_rng(0).normal(size=240) + 0.5 * dummies[:, 0]
    y = lfilter([1], [1, -0.7], errors)
    null = np.column_stack([np.ones(236), np.arange(236), y[3:-1]])
    peer = sm.OLS(y[4:], np.hstack([null, dummies[4:]])).fit()
    expected = peer.compare_f_test(sm.OLS(y[4:], null).fit())[1]
    assert seasonal_test(y, dummies, np.empty((240, 0)))[0] == pytest.approx(expected)
