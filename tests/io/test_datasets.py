"""The example data equal their sources."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_array_equal

from tsnl import datasets


def test_sunspots_equal_statsmodels():
    source, spots = sm.datasets.sunspots.load_pandas().data, datasets.sunspots()
    assert spots.name == "sunspots"
    assert_array_equal(spots, source["SUNACTIVITY"])
    assert spots.index.equals(pd.period_range("1700", "2008", freq="Y"))


def test_us_macro_equals_statsmodels():
    source, macro = sm.datasets.macrodata.load_pandas().data, datasets.us_macro()
    assert list(macro) == list(source)[2:]
    assert_array_equal(macro, source[list(macro)])
    assert macro.index.equals(pd.period_range("1959Q1", "2009Q3", freq="Q"))


def test_lynx_equals_r(r):
    lynx = datasets.lynx()
    assert lynx.name == "lynx"
    assert_array_equal(lynx, r("as.numeric(datasets::lynx)"))
    assert_array_equal(lynx.index.year, r("as.numeric(time(datasets::lynx))"))


def test_eu_stocks_equal_r_and_have_no_dates(r):
    stocks = datasets.eu_stocks()
    assert list(stocks) == ["DAX", "SMI", "CAC", "FTSE"]
    assert isinstance(stocks.index, pd.RangeIndex)
    for name in stocks:
        assert_array_equal(stocks[name], r(f"as.numeric(datasets::EuStockMarkets[, '{name}'])"))


def test_state_income_has_the_figures_of_libpysal():
    income = datasets.state_income()
    assert income.shape == (81, 48)
    assert income.index.equals(pd.period_range("1929", "2009", freq="Y"))
    assert (income.loc["1929", "Alabama"], income.loc["2009", "Wyoming"]) == (323, 42504)
    assert income.to_numpy().sum() == 38_753_694


@pytest.mark.parametrize("name", datasets.__all__)
def test_each_call_gives_fresh_finite_floats(name):
    changed = getattr(datasets, name)()
    changed.iloc[0] = np.nan
    values = getattr(datasets, name)().to_numpy()
    assert values.dtype == np.float64
    assert np.isfinite(values).all()
