"""`--id` and `-`, against the same commands on each series' own file."""

import io
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl


def write_long(series, path="long.csv"):
    table = pd.concat(series, names=["shop", "date"]).reset_index()
    table.sample(frac=1, random_state=0).to_csv(path, index=False)


@pytest.fixture
def series(run, walks):
    """They start and end apart, one is quarterly, and one needs no difference."""
    walks = walks.to_timestamp()
    each = {"a": walks["a"], "b": walks["b"][20:-5], "q": walks["c"][::3]}
    each["noise"] = np.log(walks["c"]).diff()[31:]
    each = {name: own.to_frame("sales") for name, own in each.items()}
    write_long(each)
    for name, own in each.items():
        own.set_axis([name], axis=1).to_csv(f"{name}.csv")
    return each


@pytest.fixture
def pipe(monkeypatch):
    def pipe(data):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))

    return pipe


@pytest.mark.parametrize("flags", ["", "--model setar --lags 1 --steps 2 --end 2008 --jobs 2"])
def test_each_series_gets_the_forecasts_that_it_has_alone(run, series, flags):
    found = run.ok(f"forecast long.csv --id shop {flags} --format csv").out.splitlines()
    alone = flags.removesuffix(" --jobs 2")
    for name in series:
        header, *rows = run.ok(f"forecast {name}.csv {alone} --format csv").out.splitlines()
        assert found[0] == header
        assert [row for row in found if row.startswith(f"{name},")] == rows


def test_fit_gives_every_coefficient_and_a_wide_file_will_do(run, walks):
    walks.to_csv("wide.csv")
    tables = run.json("fit wide.csv --id --columns c a --model ar --lags 1 --transform log")[
        "tables"
    ]
    assert list(tables["Fits"]["series"]) == ["c", "a"]
    own = tables["Coefficients"].query("series == 'a'")
    assert_allclose(own["coef"], tsnl.AR(np.log(walks["a"]), 1).fit().params)


def test_each_series_has_its_own_regressors_and_their_future(run, walks):
    each = {
        "a": pd.DataFrame({"sales": walks["a"][:-2], "price": walks["b"]}),
        "a.b": pd.DataFrame({"sales": walks["b"][:-2], "price": walks["c"]})[7:],
    }
    write_long(each)
    line = "forecast long.csv --id shop --exog price --model ar --lags 1 --transform none --steps 2"
    assert "--value-column" in run.error(line)
    table = run.json(f"{line} --value-column sales")["tables"]["Forecast"]
    for name, own in each.items():
        fit = tsnl.AR(own["sales"][:-2], 1, exog=own["price"][:-2]).fit()
        assert_allclose(table[table["series"] == name]["mean"], fit.forecast(2, own["price"]))


def test_a_series_that_fails_is_named_and_costs_no_other(run, series):
    line = "forecast long.csv --id shop --model ar --columns a q noise b --format csv"
    expected = run.ok(line).out
    good = series["a"]
    write_long(series | {"flat": good * 0, "gap": good.drop(good.index[9]), "tiny": good[:2]})
    found = run.ok(f"{line} --columns flat gap tiny")
    assert found.out == expected
    for name, cause in (("flat", "constant"), ("gap", "missing at 2000-10"), ("tiny", "too few")):
        (said,) = (one for one in found.err.splitlines() if f"{name!r} is left out" in one)
        assert cause in said
    assert "Every series failed" in run.error("fit long.csv --id shop --columns flat gap")


def test_a_missing_day_is_not_closed_up(run):
    days = pd.DataFrame({"y": np.sin(np.arange(60.0) ** 2)}, pd.date_range("2020", periods=60))
    write_long({"whole": days, "holed": days.drop(days.index[30]), "weekly": days[::7]})
    found = run.ok("forecast long.csv --id shop --model ar --lags 1 --steps 1 --format csv")
    assert "'holed' is missing at 2020-01-31" in found.err
    assert "weekly,2020-03-04," in found.out


@pytest.mark.parametrize("test", ["", "--test-start 2008"])
def test_compare_is_the_backtest_of_each_under_its_own_transformation(run, series, test):
    line = f"compare long.csv --id shop --models naive --lags 1 --seasonal none --refit 9 {test}"
    found = run.json(f"{line} --steps 2 --columns a noise")
    assert found["facts"]["Transformation"] == "log,diff (1); none (1)"
    scores = found["tables"]["By series"]
    models = {"ar": lambda y: tsnl.AR(y, 1), "naive": "naive"}
    for name, transform in (("a", tsnl.Log().then(tsnl.Difference())), ("noise", None)):
        design = {"start": "2008" if test else -34, "steps": 2, "refit": 9, "transform": transform}
        alone = tsnl.backtest(series[name]["sales"], models, **design).accuracy()
        columns = ["n", "rmse", "crps", "coverage"]
        assert_allclose(scores[scores["variable"] == name][columns], alone[columns])


def test_many_series_fit_on_a_screen(run):
    draws = np.random.default_rng(0).normal(size=(30, 60))
    pd.DataFrame(draws).add_prefix("s").to_csv("wide.csv", index=False)
    for line in ("fit wide.csv --model ar", "compare wide.csv --models mean --test-start 28"):
        shown = run.ok(f"{line} --id --lags 1 --seasonal none --transform none").out
        assert len(shown.splitlines()) <= 35


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit long.csv --id shop --save fit.json", "--save is for one series or system"),
        ("fit long.csv --id shop --model var", "var is for several"),
        ("fit long.csv --id store", "'store'"),
        ("fit long.csv --id shop --transform a=log", "for all series alike"),
        ("fit us_macro --id --columns gdp", "has no series 'gdp'"),
        ("fit a.csv --jobs 2", "only the series of --id"),
        ("compare long.csv --id shop --test-start 2030", "within the data"),
        ("forecast - --future -", "not both"),
    ],
)
def test_mistakes_are_named(run, series, line, message):
    assert message in run.error(line)


def test_a_dash_reads_data_or_a_saved_fit_from_the_standard_input(run, series, pipe):
    expected = run.ok("forecast a.csv --model ar --format csv").out
    pipe(Path("a.csv").read_bytes())
    assert "standard input" in run.ok("fit - --model ar --save fit.json").out
    pipe(Path("fit.json").read_bytes())
    assert run.ok("forecast - --format csv").out == expected
    pipe(Path("long.csv").read_bytes())
    assert run.ok("forecast - --id shop --columns a --model ar --format csv").out == expected
    pipe(b"a,b\n")
    assert run.error("fit -").startswith("tsnl: error: standard input: No rows")
