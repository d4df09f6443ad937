"""Slips that habits from other packages invite get a short message with the remedy."""

import numpy as np
import pandas as pd
import pytest

import tsnl

LYNX = tsnl.datasets.lynx()


@pytest.mark.parametrize(
    ("transform", "call"),
    [
        (tsnl.Log, "Log()"),
        (tsnl.BoxCox, "BoxCox(0.5)"),
        (tsnl.Difference, "Difference()"),
        (tsnl.Growth, "Growth()"),
    ],
)
def test_data_given_in_place_of_a_transformations_settings(transform, call):
    with pytest.raises(tsnl.OptionError) as caught:
        transform(LYNX)
    assert str(caught.value).endswith(f"write tsnl.{call}(data).")


def test_a_transformation_prints_as_it_was_written():
    assert repr(tsnl.Log().then(tsnl.Difference(4))) == "Log().then(Difference(periods=4))"
    assert repr(tsnl.BoxCox(0, shift=1)) == "BoxCox(lmbda=0, shift=1)"


def test_data_given_as_an_option_are_named_and_not_printed():
    with pytest.raises(tsnl.OptionError, match=r"; got Series of shape \(114,\)\.$"):
        tsnl.AR(LYNX, 2).fit().forecast(LYNX, 5)


def test_a_model_that_was_not_fitted_points_to_fit():
    model = tsnl.AR(LYNX, 2)
    with pytest.raises(AttributeError, match=r"use \.fit\(\)\.summary$"):
        model.summary()
    with pytest.raises(AttributeError, match=r"no attribute 'colour'$"):
        model.colour()


def test_a_confidence_level_given_as_alpha_gives_a_warning():
    results = tsnl.AR(LYNX, 2).fit()
    for call in (results.conf_int, results.summary, results.get_forecast(2).summary_frame):
        with pytest.warns(tsnl.TsnlWarning, match=r"gives 5% intervals.*pass alpha=0\.05\."):
            call(0.95)


def test_holidays_are_to_be_dropped_before_differencing():
    prices = pd.Series(np.arange(30.0) ** 2, pd.bdate_range("2024-01-01", periods=30))
    prices.iloc[10] = np.nan
    with pytest.raises(tsnl.DataError, match="before any differencing"):
        tsnl.AR(prices.diff(), 1)


def test_a_lagged_regressor_needs_both_inputs_cut():
    with pytest.raises(tsnl.DataError, match="1823 to 1934, in the data and in exog alike"):
        tsnl.AR(LYNX, 1, exog=np.log(LYNX).shift(2)).fit()
