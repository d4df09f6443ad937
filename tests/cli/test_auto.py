"""`Auto` is one model in every command, and its scale is named."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl

UNEMP = tsnl.datasets.us_macro()["unemp"]
COMPARE = "compare us_macro --columns unemp --models auto --test-start 2006 --steps 2 --refit 20"
SCORES = ["n", "rmse", "crps", "coverage"]


def backtest(data, model, **design):
    design = {"start": "2006", "steps": 2, "refit": 20} | design
    return tsnl.backtest(data, {"auto": model}, **design).accuracy()[SCORES]


def scores(output, table="Out of sample"):
    return output["tables"][table].query("model == 'auto'")[SCORES]


def test_compare_scores_and_draws_the_auto_that_forecast_uses(run):
    output = run.json(f"{COMPARE} --report page.html")
    assert output["facts"]["Transformation"] == "log"
    assert_allclose(scores(output), backtest(UNEMP, tsnl.Auto))
    assert "auto gets the data as they are" in output["notes"]
    assert f"{tsnl.Auto(UNEMP).fit().bic:.4f}" in Path("page.html").read_text(encoding="utf-8")


def test_so_does_the_comparison_of_each_series(run):
    output = run.json(f"{COMPARE} --id --columns realgdp")
    macro = tsnl.datasets.us_macro()
    for name, own in output["tables"]["By series"].query("model == 'auto'").groupby("variable"):
        assert_allclose(own[SCORES], backtest(macro[name], tsnl.Auto))
    assert "auto gets the data as they are" in output["notes"]


def test_the_seasons_chosen_for_the_others_are_not_imposed_on_it(run, walks):
    noise = np.random.default_rng(1).normal(size=(120, 2))
    panel = walks[["a", "b"]] * 0 + noise
    panel["a"] += 3 * np.sin(np.arange(120) * np.pi / 6)
    panel.to_csv("p.csv")
    output = run.json("compare p.csv --models auto --test-start 2009 --steps 1 --refit 20 --lags 1")
    assert "Chose --seasonal 12" in output["notes"]
    assert_allclose(scores(output), backtest(panel, tsnl.Auto, start="2009", steps=1))


@pytest.mark.parametrize(
    ("flags", "data", "options", "transform"),
    [
        ("--transform none", UNEMP, {"transform": "none"}, None),
        ("--transform diff", UNEMP, {}, tsnl.Difference()),
        ("--scale transformed", np.log(UNEMP), {}, None),
    ],
    ids=["none", "diff", "scale"],
)
def test_a_scale_that_is_asked_for_holds_for_it_too(run, flags, data, options, transform):
    theirs = backtest(data, lambda y: tsnl.Auto(y, **options), transform=transform)
    output = run.json(f"{COMPARE} {flags}")
    assert_allclose(scores(output), theirs)
    assert ("auto gets the transformed data" in output["notes"]) == ("--scale" in flags)


def test_the_heading_names_the_scale_that_auto_chose(run):
    gdp, chosen = "us_macro --columns realgdp", "log,diff (within Auto)"
    fit = run.json(f"fit {gdp} --model auto --save fit.json")
    assert fit["facts"]["Transformation"] == chosen
    assert fit["notes"].count("Auto chose") == 1
    for source in (gdp, "fit.json"):
        facts = run.json(f"forecast {source}")["facts"]
        assert (facts["Transformation"], facts["Scale"]) == (chosen, "levels")
    assert run.json(f"forecast {gdp} --id")["facts"]["Transformation"] == f"{chosen} (1)"
    facts = run.json(f"forecast {gdp} --transform log")["facts"]
    assert facts["Transformation"] == "log, then diff (within Auto)"
    assert run.json(f"forecast {gdp} --transform none")["facts"]["Transformation"] == "none"
