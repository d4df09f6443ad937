"""Small data sets for backtests."""

import numpy as np
import pandas as pd
import pytest

import tsnl


@pytest.fixture(scope="session")
def quarterly():
    """A positive quarterly series with a trend and seasons, 1990Q1 to 2019Q4."""
    noise = tsnl.AR.process([0.6, -0.2]).simulate(120, rng=1).to_numpy()
    values = 40 + 0.1 * np.arange(120) + np.tile([2, 0, -1, -1], 30) + noise
    return pd.Series(values, pd.period_range("1990Q1", periods=120, freq="Q"), name="y")


@pytest.fixture
def y(quarterly):
    return quarterly.copy()


@pytest.fixture
def x(y):
    values = np.random.default_rng(2).normal(size=(120, 2)) + 5
    return pd.DataFrame(values, y.index, ["u", "v"])


@pytest.fixture
def panel(y):
    others = tsnl.AR.process([0.7], const=6).simulate(120, repetitions=2, rng=3).to_numpy()
    return pd.DataFrame({"a": y, "b": others[:, 0], "c": others[:, 1] + 0.3 * y.shift().bfill()})


@pytest.fixture
def kept():
    """`kept(bt, model)` is an array by (origin, horizon), and by variable too in a system."""

    def values(bt, model, what="forecast"):
        array = bt.to_xarray()[what].sel(model=model)
        return (array.squeeze("variable") if array.sizes["variable"] == 1 else array).to_numpy()

    return values
