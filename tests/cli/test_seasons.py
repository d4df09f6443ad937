"""Seasons are tested for before linearity."""

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.cli.seasons import find_seasons

CALENDARS = {
    "months": (pd.period_range("1990-01", periods=240, freq="M"), 12),
    "quarters": (pd.period_range("1970Q2", periods=160, freq="Q"), 4),
    "weekdays": (pd.bdate_range("2020-01-01", periods=300), 5),
    "days": (pd.date_range("2020-01-01", periods=300), 7),
    "hours": (pd.date_range("2020-01-01", periods=480, freq="h"), 24),
    "weeks": (pd.date_range("2010-01-03", periods=416, freq="W"), 52),
    "rows": (pd.RangeIndex(240), 12),
}


def seasonal_series(calendar, seed=0, size=3.0):
    index, period = CALENDARS[calendar]
    means = size * np.random.default_rng(seed).standard_normal(period)
    noise = tsnl.AR.process([0.5]).simulate(len(index), rng=seed).to_numpy()
    return pd.DataFrame({"y": np.resize(means, len(index)) + noise}, index.rename("date"))


@pytest.mark.parametrize("calendar", CALENDARS)
def test_the_test_finds_the_cycle_and_keeps_its_size(calendar):
    found = [find_seasons(seasonal_series(calendar, seed)) for seed in range(10)]
    assert [seasons.period for seasons in found] == [CALENDARS[calendar][1]] * 10
    for shape in (lambda y: y, pd.DataFrame.cumsum):
        plain = (shape(seasonal_series(calendar, seed, 0)) for seed in range(40))
        assert sum(find_seasons(data) is not None for data in plain) <= 3


def test_monthly_means_are_no_threshold(run):
    models = []
    for seed in range(5):
        seasonal_series("months", seed).to_csv("y.csv")
        fit = run.json("fit y.csv")
        assert "Chose --seasonal 12, because an F test" in fit["notes"]
        models.append(fit["title"])
    assert models.count("AR results") >= 4
    compared = run.json("compare y.csv --models setar --steps 1")
    assert compared["facts"]["Verdict"] == "Nothing beats the autoregression."
    assert "Chose --seasonal 12" in compared["notes"]


@pytest.mark.filterwarnings("always::tsnl.TsnlWarning")
def test_flags_have_the_last_word(run):
    seasonal_series("months").to_csv("y.csv")
    named = run.ok("fit y.csv --model ar")
    assert "s(2,12)" not in named.out
    assert "Pass --seasonal 12, or --seasonal none" in named.err
    quiet = run.ok("fit y.csv --model ar --seasonal none")
    assert (quiet.err, "s(2,12)" in quiet.out) == ("", False)
    assert "s(2,12)" not in run.ok("fit y.csv --seasonal none --lags 1").out


def test_dummies_in_exog_are_not_doubled(run):
    data = seasonal_series("quarters")
    data.assign(winter=(data.index.quarter == 1) * 1).to_csv("y.csv")
    assert "s(2,4)" not in run.ok("fit y.csv --exog winter --lags 1").out


def test_air_passengers_are_forecast_far_better_than_by_last_year(run, r):
    index = pd.period_range("1949-01", periods=144, freq="M", name="month")
    passengers = pd.Series(r("c(AirPassengers)"), index, name="passengers")
    passengers.to_csv("air.csv")
    ahead = run.json("forecast air.csv --end 1958 --steps 24 --lags auto")["tables"]["Forecast"]
    actual, last_year = passengers.to_numpy()[120:], np.tile(passengers["1958"], 2)
    assert np.linalg.norm(ahead["mean"] - actual) < 0.5 * np.linalg.norm(last_year - actual)
    ahead = run.json("forecast air.csv --end 1958 --steps 24")["tables"]["Forecast"]
    past = "window(AirPassengers, end = c(1958, 12))"
    for rival in ("ets", "auto.arima"):
        theirs = r(f"c(forecast::forecast(forecast::{rival}({past}), 24)$mean)")
        assert np.linalg.norm(ahead["mean"] - actual) < 0.7 * np.linalg.norm(theirs - actual)
