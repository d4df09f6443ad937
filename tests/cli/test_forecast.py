"""`tsnl forecast`, from data and from a saved fit."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsnl


def table(run, line):
    return pd.read_csv(io.StringIO(run.ok(f"forecast {line} --format csv").out))


def test_levels_match_the_closed_form(run, walks):
    walks.to_csv("m.csv")
    ours = table(run, "m.csv --columns a --transform log,diff --model ar --lags 0 --steps 6")
    moves, ahead = np.diff(np.log(walks["a"])), np.arange(1, 7)
    center, spread = np.log(walks["a"].iloc[-1]) + ahead * moves.mean(), moves.std() * ahead**0.5
    assert list(ours) == ["series", "period", "mean", "se", "lower", "upper"]
    assert list(ours["period"]) == [f"2010-0{month}" for month in ahead]
    np.testing.assert_allclose(ours["mean"], np.exp(center + spread**2 / 2), rtol=1e-4)
    np.testing.assert_allclose(ours["upper"], np.exp(center + 1.96 * spread), rtol=0.01)


@pytest.mark.parametrize("scale", ["levels", "transformed"])
def test_a_saved_fit_needs_no_data(run, walks, scale):
    walks.to_csv("m.csv")
    flags = "m.csv --transform log,diff b=diff c=log --lags 2"
    direct = table(run, f"{flags} --scale {scale}")
    run.ok(f"fit {flags} --save fit.json")
    Path("m.csv").unlink()
    assert table(run, f"fit.json --scale {scale}").equals(direct)
    assert set(tsnl.load("fit.json").attrs) == {"transform", "levels", "choices"}


def test_each_series_returns_by_its_own_way(run, walks):
    walks.to_csv("m.csv")
    line = "m.csv --transform a=log,diff b=diff c=log --steps 3 -O forecast.method=skeleton"
    fitted, levels = (
        table(run, f"{line} --scale {scale}").pivot(index="period", columns="series", values="mean")
        for scale in ("transformed", "levels")
    )
    np.testing.assert_allclose(levels["a"], walks["a"].iloc[-1] * np.exp(fitted["a"].cumsum()))
    np.testing.assert_allclose(levels["b"], walks["b"].iloc[-1] + fitted["b"].cumsum())
    np.testing.assert_allclose(levels["c"], np.exp(fitted["c"]))


def test_a_fit_saved_from_python(run, walks):
    fit = tsnl.AR(walks["a"], 1).fit()
    fit.save("fit.json")
    np.testing.assert_allclose(table(run, "fit.json")["mean"], fit.forecast(12))


def test_stale_levels_are_refused(run, walks):
    walks.to_csv("m.csv")
    run.ok("fit m.csv --columns a --transform diff --model ar --save fit.json")
    tsnl.load("fit.json").apply(walks["b"].diff()[1:].rename("a")).save("moved.json")
    assert "do not match its data" in run.error("forecast moved.json")


@pytest.mark.parametrize("dated", [True, False])
def test_future_regressors(run, walks, dated):
    fit = tsnl.AR(walks["a"][:-3], 1, exog=walks["b"][:-3]).fit()
    expected = fit.forecast(3, walks["b"][-3:])
    walks.iloc[-3:, 0] = np.nan
    walks.to_csv("m.csv", index=dated)
    walks[["b"]][-3:].to_csv("future.csv", index=dated)
    flags = "m.csv --columns a --exog b --transform none --model ar --lags 1"
    np.testing.assert_allclose(table(run, f"{flags} --steps 3")["mean"], expected)
    run.ok(f"fit {flags} --save fit.json")
    np.testing.assert_allclose(
        table(run, "fit.json --steps 3 --future future.csv")["mean"], expected
    )
    assert "--future" in run.error("forecast fit.json")
    assert "needs 4 rows" in run.error(f"forecast {flags} --steps 4")


@pytest.mark.parametrize("flag", ["--lags 2", "--transform log", "-O trim=0.1", "--header none"])
def test_a_saved_fit_ignores_no_flag(run, flag):
    run.ok("fit lynx --model ar --transform none --save fit.json")
    assert "can no longer change it" in run.error(f"forecast fit.json {flag}")


def test_auto_is_the_default_until_a_model_option_is_given(run):
    default = run.json("forecast us_macro --columns realgdp --steps 3")
    expected = tsnl.Auto(tsnl.datasets.us_macro()["realgdp"]).fit().forecast(3)
    np.testing.assert_allclose(default["tables"]["Forecast"]["mean"], expected)
    assert "Auto chose logs and differences" in default["notes"]
    assert run.json("forecast us_macro --columns realgdp unemp")["facts"]["Model"] == "Auto"
    for flags in ("--lags auto", "--trend ct", "--scale transformed"):
        assert run.json(f"forecast us_macro --columns realgdp {flags}")["facts"]["Model"] == "AR"


def test_an_empty_future_row_is_not_skipped_in_silence(run):
    days = pd.date_range("2000-01-01", periods=63, name="date")
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(63, 2)), days, ["y", "x"])
    data.iloc[60:, 0] = data.iloc[61, 1] = np.nan
    data.to_csv("y.csv")
    done = run.ok("forecast y.csv --exog x --model ar --lags 1 --steps 2 --ignore-dates")
    assert "Empty rows skipped among the future exogenous values: 1." in done.out
