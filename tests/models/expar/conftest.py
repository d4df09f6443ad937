import numpy as np
import pandas as pd
import pytest

import tsnl


@pytest.fixture(scope="session")
def lynx():
    """All 114 years in base-10 logs, less their mean."""
    logs = np.log10(tsnl.datasets.lynx())
    return logs - logs.mean()


@pytest.fixture(scope="session")
def spots():
    """R's `sunspot.year` continued to 1995, transformed, less its mean to 1979."""
    counts = tsnl.datasets.sunspots()[:"1995"].copy()
    counts.iloc[np.array([1962, 1980, 1981, 1987]) - 1700] = [37.5, 154.7, 140.5, 29.2]
    roots = 2 * (np.sqrt(1 + counts) - 1)
    return roots - roots[:"1979"].mean()


@pytest.fixture(scope="session")
def cycle():
    """Haggan and Ozaki's process, which meets conditions I, II and III."""
    return tsnl.EXPAR.process([1.95, -0.96], [0.23, -0.24], 1.0, sigma=0.001**0.5)


@pytest.fixture(scope="session")
def driven():
    """A series with lags 1 and 3, delay 2, a level and a regressor; and that regressor."""
    rng = np.random.default_rng(0)
    x, z = rng.normal(size=600), np.zeros(600)
    for t in range(3, 600):
        weight = np.exp(-0.6 * z[t - 2] ** 2)
        z[t] = (-0.2 + 0.9 * weight) * z[t - 1] + (0.3 - 0.6 * weight) * z[t - 3]
        z[t] += 0.5 * x[t] + rng.normal()
    return pd.Series(z + 5, name="y"), pd.Series(x, name="x")
