import numpy as np
import pytest
from scipy.stats import levene

from tsnl.process.innovations import variances_differ


@pytest.mark.parametrize("width", [1, 2])
def test_variances_differ_where_brown_and_forsythe_say_so(width):
    rng, regimes = np.random.default_rng(0), np.repeat([0, 1, 2, 3], [15, 40, 25, 4])
    ours, theirs = [], []
    for _ in range(200):
        resid = rng.standard_t(5, (84, width)) * np.array([1, 1.7, 1, 50])[regimes, None]
        pvalues = levene(*(resid[regimes == regime] for regime in range(3))).pvalue
        ours.append(variances_differ(resid, regimes))
        theirs.append(pvalues.min() < 0.05 / width)
    assert ours == theirs
    assert 40 < sum(ours) < 160
