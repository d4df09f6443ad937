"""Data for the error-correction models. Those of urca and tsDyn come from R."""

import numpy as np
import pandas as pd
import pytest

import tsnl


@pytest.fixture(scope="session")
def from_urca(r):
    def read(name, columns):
        code = f'data({name}, package = "urca"); unname(as.matrix({name}[, columns]))'
        return pd.DataFrame(r(code, columns=columns), columns=columns)

    return read


@pytest.fixture(scope="session")
def denmark(from_urca):
    return from_urca("denmark", ["LRM", "LRY", "IBO", "IDE"])


@pytest.fixture
def macro():
    """100 times the logs of US consumption, income, output and investment."""
    data = tsnl.datasets.us_macro()[["realcons", "realdpi", "realgdp", "realinv"]]
    return 100 * np.log(data).set_axis(["cons", "dpi", "gdp", "inv"], axis=1)
