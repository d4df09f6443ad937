"""`tsnl compare`: its tests, its verdict and its page."""

import base64
import csv
import html
import io
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.cli.verdict import NOTHING, _findings

NAMES = ["<script>", "a_b & 5%", "=1+1", r"$\x$"]


def holm(pvalues):
    order = np.argsort(pvalues)
    adjusted = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)[np.argsort(order)]


def test_the_table_is_the_librarys_backtest(run):
    output = run.json("compare lynx --transform log --lags 2 --models setar naive --steps 2")
    models = {
        "ar": lambda y: tsnl.AR(y, 2),
        "setar": lambda y: tsnl.SETAR(y, 2, delay="auto"),
        "naive": "naive",
    }
    design = {"start": "1897", "steps": 2, "refit": 4, "transform": tsnl.Log()}
    theirs = tsnl.backtest(tsnl.datasets.lynx(), models, **design)
    ours = output["tables"]["Out of sample"].set_index(["model", "horizon"])
    np.testing.assert_allclose(ours["rmse"], theirs.accuracy()["rmse"][ours.index])
    for horizon in (1, 2):
        nested = theirs.clark_west("ar", "setar", horizon)
        other = theirs.diebold_mariano("naive", "ar", horizon, alternative="less")
        assert ours["p-value"]["setar", horizon] == pytest.approx(nested.pvalue)
        assert ours["p-value"]["naive", horizon] == pytest.approx(other.pvalue)
    tested = ours.dropna(subset="p-value")
    np.testing.assert_allclose(tested["adjusted p-value"], holm(tested["p-value"].to_numpy()))


def test_other_lags_do_not_nest(run):
    output = run.json("compare lynx --transform log --models setar --steps 1 -O setar.lags=1")
    assert list(output["tables"]["Out of sample"]["test"]) == ["", "DM"]


@pytest.mark.parametrize(
    ("process", "verdict"),
    [
        (tsnl.AR.process([0.6]), NOTHING),
        (
            tsnl.SETAR.process([[2, 0.6], [-2, 0.6]], 0),
            "setar beats the autoregression, at horizon 1.",
        ),
    ],
)
def test_verdict(run, process, verdict):
    process.simulate(240, rng=0).to_csv("y.csv", index=False)
    assert run.json("compare y.csv --models setar mean --steps 1")["facts"]["Verdict"] == verdict


def test_a_significant_test_with_larger_errors_is_no_win():
    index = pd.MultiIndex.from_tuples([(1, "setar")], names=["horizon", "model"])
    assert _findings(pd.DataFrame({"ratio": 1.01, "adjusted p-value": 0.001}, index), None)[0] == (
        NOTHING
    )


def test_the_test_period_does_not_choose_the_transformation(run):
    values = np.random.default_rng(0).normal(size=150)
    values[100:] += np.arange(50) ** 1.5
    pd.DataFrame({"y": values}).to_csv("y.csv", index=False)
    assert run.json("fit y.csv --model ar")["facts"]["Transformation"] == "diff"
    assert run.json("compare y.csv --models naive --steps 1")["facts"]["Transformation"] == "none"


def test_a_panel_is_judged_as_a_whole_and_by_series(run):
    process = tsnl.SubsetVAR.process([[[0.0, 0.0], [2.0, 0.0]]], names=["x", "y"])
    process.simulate(180, rng=0).to_csv("p.csv", index=False)
    output = run.json("compare p.csv --lags 1 --models subset-var mean --steps 1")
    assert output["facts"]["Verdict"].startswith("subset-var beats the autoregression over all")
    assert "it is beaten by subset-var for 'y'." in output["notes"]
    each = output["tables"]["Out of sample"]
    pooled = output["tables"]["Out of sample, over all series"].set_index("model")
    ratios = each.query("model == 'subset-var'")["ratio"]
    assert pooled["ratio"]["subset-var"] == pytest.approx((ratios**2).mean() ** 0.5)
    shared = np.minimum(2 * holm(pooled["p-value"].to_numpy()), 1)
    np.testing.assert_allclose(pooled["adjusted p-value"], shared)


def test_a_panel_keeps_each_series_transformation_and_the_regressors(run, walks):
    walks.to_csv("m.csv")
    line = "compare m.csv --columns a b --exog c --transform a=diff b=log --lags 1 --models naive"
    design = "--test-start 2009 --steps 2 --refit 1 --window 60 --jobs 2"
    ours = run.json(f"{line} {design}")["tables"]["Out of sample"].query("model == 'ar'")
    for name, transform in {"a": tsnl.Difference(), "b": tsnl.Log()}.items():
        theirs = tsnl.backtest(
            walks[name],
            {"ar": lambda y, exog: tsnl.AR(y, 1, exog=exog)},
            **{"start": "2009", "steps": 2, "exog": walks["c"], "transform": transform},
            window=60 if name == "a" else 59,  # The row that a difference takes is lost to all.
        )
        np.testing.assert_allclose(ours["rmse"][ours["series"] == name], theirs.accuracy()["rmse"])


def test_a_model_that_cannot_run_is_named(run):
    output = run.json("compare lynx --models setar naive --steps 1 -O setar.lags=40")
    assert "setar could not be fitted" in output["notes"]


def test_the_page_stands_alone_and_names_stay_text(run):
    values = np.random.default_rng(0).normal(size=(60, 4))
    pd.DataFrame(values, columns=NAMES).to_csv("<b>.csv", index=False)
    run.ok("compare '<b>.csv' --lags 1 --models subset-var --steps 1 --report out.html")
    page = Path("out.html").read_text(encoding="utf-8")
    assert not re.search(r"<script|<b>|<link|href=|url\(|https?:", page)
    assert all(html.escape(name) in page for name in NAMES)
    sources = re.findall(r'src="([^"]*)"', page)
    assert len(sources) == 2
    for source in sources:
        drawing = ElementTree.fromstring(base64.b64decode(source.split(";base64,")[1]))
        assert not [part for part in drawing.iter() if "script" in part.tag]
        assert all(name in "".join(drawing.itertext()) for name in NAMES)


@pytest.mark.parametrize("command", ["fit", "forecast", "compare --models mean --steps 1"])
def test_names_stay_text_in_tables(run, command):
    values = np.random.default_rng(0).normal(size=(40, 4))
    pd.DataFrame(values, columns=NAMES).to_csv("n.csv", index=False)
    line = f"{command} n.csv --lags 1 --transform none"
    cells = [c for row in csv.reader(io.StringIO(run.ok(f"{line} --format csv").out)) for c in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith("=")]
    latex = run.ok(f"{line} --format latex").out
    assert r"a\_b \& 5\%" in latex
    assert not [name for name in ("<script>", "a_b", r"$\x$") if name in latex]
    tables = run.json(line)["tables"].values()
    assert set(NAMES) <= {cell for table in tables for cell in table.iloc[:, 0]}


@pytest.mark.parametrize("option", ["ma_lags=1", "setar.subset=true"])
def test_a_term_that_only_the_autoregression_has_does_not_nest(run, option):
    line = f"compare lynx --transform log --lags 2 --models setar --steps 1 --refit 40 -O {option}"
    assert list(run.json(line)["tables"]["Out of sample"]["test"]) == ["", "DM"]


@pytest.mark.parametrize("each", ["", "--id"])
def test_models_with_the_same_scores_are_pointed_out(run, each):
    line = f"compare lynx --transform log --steps 1 --refit 40 --models setar semtar naive {each}"
    given = (
        "--lags 1 -O setar.thresholds=7 -O semtar.threshold_lags=1, -O semtar.hyperplanes=[[1,7]]"
    )
    assert "setar and semtar have the same scores" in run.json(f"{line} {given}")["notes"]
    assert "same scores" not in run.json(f"{line} --lags 2 -O setar.delay=1")["notes"]


def test_rounding_does_not_order_the_models():
    index = pd.MultiIndex.from_product([[1], ["setar", "semtar"]], names=["horizon", "model"])
    table = pd.DataFrame({"ratio": [0.9, 0.9 - 1e-15], "adjusted p-value": 0.01}, index)
    assert _findings(table, None)[0].startswith("setar and semtar beat")
    assert "RMSE of setar" in _findings(table.assign(**{"adjusted p-value": 1}), None)[1][0]


def test_the_page_explains_a_poor_model_in_the_confidence_set(run):
    run.ok("compare lynx --lags 2 --models naive --steps 1 --refit 40 --report out.html")
    assert "losses vary widely cannot be ruled out" in Path("out.html").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("always::tsnl.TsnlWarning")
@pytest.mark.parametrize("each", ["", "--id"])
def test_a_year_that_is_read_as_a_row_is_pointed_out(run, each):
    days = pd.date_range("2000-01-01", periods=2040, name="date")
    pd.DataFrame({"y": np.random.default_rng(0).normal(size=2040)}, days).to_csv("y.csv")
    line = f"compare y.csv --ignore-dates --lags 1 --models mean --steps 1 --refit 99 {each}"
    line += " --transform none --seasonal none --test-start"
    assert "The year 2005 starts at row 1827" in run.ok(f"{line} 2005").err
    assert "The year" not in run.ok(f"{line} 2020").err


@pytest.mark.parametrize(("lags", "test"), [("1", "CW"), ("1,", "DM")])
def test_a_model_without_the_current_regressor_does_not_nest(run, lags, test):
    line = "compare us_macro --columns infl --exog unemp --transform none --lags 1 --steps 1"
    found = run.json(f"{line} --models setar --refit 80 -O setar.exog_lags={lags}")
    assert list(found["tables"]["Out of sample"]["test"]) == ["", test]
