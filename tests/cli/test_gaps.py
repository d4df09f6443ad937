"""`-O missing=drop`: the way through gaps that keeps the dates."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import tsnl
from tsnl.cli.messages import in_flags
from tsnl.cli.seasons import find_seasons

DROP = "-O missing=drop"
LOG_DIFF = tsnl.Log().then(tsnl.Difference())


@pytest.fixture
def holed(run, walks):
    """In the file holed.csv, 'a' has gaps before and within the last third."""
    walks.iloc[[30, 31, 55, 100], 0] = np.nan
    walks.to_csv("holed.csv")
    return walks


def test_forecast_stays_with_auto_and_with_the_dates(run, holed):
    assert DROP in run.error("forecast holed.csv --columns a")
    assert DROP in run.error("forecast holed.csv --columns a --dropna")
    ours = run.json(f"forecast holed.csv --columns a {DROP}")["tables"]["Forecast"]
    assert_allclose(ours["mean"], tsnl.Auto(holed["a"], missing="drop").fit().forecast(12))
    assert ours["period"][0] == "2010-01"


def test_fit_makes_its_choices_and_is_the_librarys(run, holed):
    output = run.json(f"fit holed.csv --columns a --lags 1 {DROP} --save fit.json")
    assert output["facts"]["Transformation"] == "log,diff"
    assert "robust tests do not reject linearity" in output["notes"]
    assert "Rows that lack a value: 4." in output["notes"]
    theirs = tsnl.AR(LOG_DIFF(holed["a"]), 1, missing="drop").fit()
    assert_allclose(output["tables"]["Coefficients"]["coef"], theirs.params)
    ahead = theirs.get_forecast(12, rng=0).back_transform(LOG_DIFF, holed["a"])
    assert_allclose(
        run.json("forecast fit.json")["tables"]["Forecast"]["mean"], ahead.predicted_mean
    )


def test_a_panel_keeps_its_series_with_gaps_and_loses_its_ragged_ends(run, holed):
    holed.iloc[:4, 1] = np.nan
    holed.to_csv("holed.csv")
    run.ok(f"fit holed.csv --lags 1 {DROP} --save fit.json")
    assert_frame_equal(tsnl.load("fit.json").attrs["levels"].rename_axis("date"), holed[4:])


def test_compare_is_the_librarys_backtest(run, holed):
    line = f"compare holed.csv --columns a --lags 1 --models auto naive --refit 40 --steps 1 {DROP}"
    output = run.json(f"{line} --report page.html")
    design = {"start": 80, "refit": 40}
    models = {"ar": lambda y: tsnl.AR(y, 1, missing="drop"), "naive": "naive"}
    auto = tsnl.backtest(holed["a"], {"auto": lambda y: tsnl.Auto(y, missing="drop")}, **design)
    theirs = tsnl.backtest(holed["a"], models, transform=LOG_DIFF, **design).add("auto", auto)
    columns = ["n", "rmse", "crps"]
    assert_allclose(output["tables"]["Out of sample"][columns], theirs.accuracy()[columns])
    tsay = tsnl.linearity.tsay(LOG_DIFF(holed["a"]), 1, "auto", missing="drop")
    assert output["tables"]["Linearity"]["p-value"].iloc[-1] == pytest.approx(tsay.pvalue)
    each = run.json(f"{line} --id --test-start 2006-09")["tables"]["By series"]
    assert_allclose(each[columns], theirs.accuracy()[columns])


def test_the_models_that_fit_chooses_among_are_scored_on_the_same_rows(run):
    # A delay that is none of the lags costs SETAR one more row after each gap.
    y = tsnl.SETAR.process([[0, 0.7], [0, -0.7]], 0, delay=2).simulate(200, rng=0)
    y.iloc[[30, 70]] = np.nan
    y.to_csv("y.csv", index=False, na_rep="NA")
    line = f"fit y.csv --transform none --seasonal none --lags 1,3 {DROP}"
    bics = dict(re.findall(r"(\w+) (\d+\.\d)[,)]", run.json(line)["notes"].split("least BIC")[1]))
    models = {
        "ar": tsnl.AR(y, [1, 3], missing="drop"),
        "setar": tsnl.SETAR(y, [1, 3], delay="auto", missing="drop"),
    }
    assert models["ar"].fit().nobs > models["setar"].fit().nobs
    for name, model in models.items():
        assert bics[name] == f"{model.fit(weights=y.rolling(4).sum().notna()).bic:.1f}"
    assert "cannot be compared" in run.json(f"{line} -O weights=volatility")["notes"]


@pytest.mark.parametrize("freq", ["MS", "W", "D"])
def test_an_absent_date_is_a_gap_too(run, walks, freq):
    series = walks["a"].set_axis(pd.date_range("2020", periods=120, freq=freq))
    series.drop(series.index[[40, 41]]).to_csv("absent.csv")
    series.iloc[[40, 41]] = np.nan
    series.to_csv("empty.csv")
    line = "--model ar --lags 1 --transform diff --seasonal none --steps 2 --format csv"
    assert DROP in run.error(f"forecast absent.csv {line}")
    expected = run.ok(f"forecast empty.csv {line} {DROP}").out
    assert run.ok(f"forecast absent.csv {line} {DROP}").out == expected


def test_a_long_closure_does_not_make_gaps_of_weekends(run, walks):
    series = walks["a"].set_axis(pd.bdate_range("2020", periods=120))
    series.drop(series.index[40:60]).to_csv("closed.csv")
    message = run.error(f"fit closed.csv {DROP}")
    assert "There is a gap" in message
    assert DROP not in message


def test_a_quarterly_series_with_a_gap_stays_quarterly_among_monthly_ones(run, walks):
    walks["q"] = walks["b"][::3].drop(walks.index[60])
    walks.to_csv("mixed.csv")
    line = "forecast mixed.csv --id --columns a q --model ar --lags 1 --steps 1 --format csv"
    assert "'q' is missing at 2005Q1" in run.ok(line).err
    assert "q,2010Q1," in run.ok(f"{line} {DROP}").out


def test_the_test_of_seasons_keeps_its_size_and_power():
    index, found = pd.period_range("1990-01", periods=240, freq="M"), {0: 0, 1: 0}
    for seed in range(40):
        rng = np.random.default_rng(seed)
        walk, means = rng.normal(size=240).cumsum(), np.resize(rng.normal(size=12), 240)
        walk[rng.random(240) < 0.1] = walk[100:130] = np.nan
        for size in found:
            found[size] += find_seasons(pd.DataFrame({"y": walk + size * means}, index)) is not None
    assert found[0] <= 3
    assert found[1] >= 36


def test_the_option_of_the_models_is_not_taken_for_the_readers_flag(run):
    assert in_flags("Pass missing='drop'.") == f"Pass {DROP}."
    assert "--missing" not in run.error("fit lynx --model ar -O missing=skip")
