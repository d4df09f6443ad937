"""The models that take differences themselves, on the command line."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import tsnl


@pytest.fixture(autouse=True)
def no_other_rivals(monkeypatch):
    """They would only take time."""
    monkeypatch.setattr("tsnl.cli.comparison.rivals", lambda _: ["vecm"])


@pytest.fixture
def prices(run, walks):
    """Two prices whose ratio is stationary, in the file prices.csv."""
    gap = lfilter([1], [1, -0.3], np.random.default_rng(1).normal(0, 0.03, len(walks)))
    frame = pd.DataFrame({"home": walks["a"] * np.exp(gap), "abroad": walks["a"]})
    frame.to_csv("prices.csv")
    return frame


def test_a_vecm_gets_logs_and_no_difference_unless_one_is_spelled(run, prices):
    command = "fit prices.csv --model vecm --lags 1 --trend rc -O rank=1"
    output = run.json(command)
    assert output["facts"]["Transformation"] == "log"
    assert "vecm takes differences itself" in output["notes"]
    fit = tsnl.VECM(np.log(prices), 1, rank=1, trend="rc").fit()
    assert_allclose(output["tables"]["Relations (beta)"]["coef"], fit.beta["ec1"])
    facts = run.json(f"{command} --transform home=log,diff")["facts"]
    assert facts["Transformation"] == "log,diff for home; log for abroad"


def test_a_known_beta_weights_the_data_as_they_are(run, prices):
    run.ok("fit prices.csv --model tvecm --lags 1 -O beta=1,-1 --save fit.json")
    ahead = run.json("forecast fit.json --steps 3")["tables"]["Forecast"]
    theirs = tsnl.TVECM(prices, 1, beta=[1, -1]).fit().get_forecast(3, rng=0).predicted_mean
    assert_allclose(ahead["mean"], theirs.T.stack())


def test_compare_enters_the_vecm_on_a_cointegrated_panel(run, prices):
    output = run.json("compare prices.csv --steps 2 --refit 40 --seasonal none")
    assert "vecm takes part" in output["notes"]
    ours = output["tables"]["Out of sample"].set_index(["model", "horizon", "series"])
    models = {"vecm": lambda y: tsnl.VECM(y, "auto").fit("threshold-accepting")}
    design = {"start": 80, "steps": 2, "refit": 40, "transform": tsnl.Log()}
    theirs = tsnl.backtest(prices, models, **design).accuracy()
    assert_allclose(ours.loc[theirs.index, ["rmse", "crps"]], theirs[["rmse", "crps"]])
    assert ours["ratio"]["vecm", 1, "home"] < 0.95


def test_the_report_draws_the_vecm_from_levels(run, prices):
    run.ok("compare prices.csv --models vecm --steps 1 --refit 40 --report page.html")
    weight = tsnl.VECM(np.log(prices), "auto").fit("threshold-accepting").beta.iloc[1, 0]
    assert f"{weight:.4f}" in Path("page.html").read_text(encoding="utf-8")


def test_compare_leaves_it_out_of_separate_walks(run, walks):
    walks[["a", "b"]].to_csv("walks.csv")
    output = run.json("compare walks.csv --steps 1 --test-start 2009 --refit 20")
    assert "vecm takes no part" in output["notes"]
    assert "vecm" not in set(output["tables"]["Out of sample"]["model"])


def test_named_models_that_fail_or_cannot_be_scored(run, prices):
    command = "compare prices.csv --steps 1 --test-start 2009 --refit 20 --models naive tvecm"
    assert "needs --scale levels" in run.error(f"{command} --scale transformed")
    assert "tvecm could not be fitted" in run.json(f"{command} -O tvecm.lags=40")["notes"]
