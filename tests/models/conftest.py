"""Data for the tests of the VARs."""

import numpy as np
import pytest

import tsnl


@pytest.fixture
def growth():
    """Quarterly growth of US output, consumption and investment, in percent."""
    levels = tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv"]]
    return (100 * np.log(levels).diff().dropna()).set_axis(["gdp", "cons", "inv"], axis=1)


@pytest.fixture
def pattern():
    """A mask for `growth` with two lags and a constant, different in each equation."""
    rows = [[1, 1, 1], [0, 0, 1], [1, 1, 1], [0, 1, 1], [1, 0, 0], [1, 1, 0], [0, 0, 0]]
    return np.array(rows, bool)


@pytest.fixture
def planted():
    """A sparse VAR's lag matrices, and 600 rows from it."""
    coefs = np.zeros((4, 3, 3))
    coefs[0] = [[0.5, 0, 0], [0.4, 0, 0], [0, 0, 0.4]]
    coefs[3] = [[-0.3, 0, 0], [0, 0.4, 0], [0, -0.4, 0]]
    return coefs, tsnl.SubsetVAR.process(coefs, names=list("abc")).simulate(600, rng=0)
