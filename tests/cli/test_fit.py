"""`tsnl fit` gives what the library gives, and says what it chose."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsnl
from tsnl.cli import scales

LYNX = tsnl.Log(base=10)(tsnl.datasets.lynx())
MACRO = tsnl.datasets.us_macro()
GROWTH = tsnl.Growth()(MACRO[["realgdp", "realcons", "realinv"]])
ON_LYNX = "lynx --transform log:10 --model"
ON_GROWTH = "us_macro --columns realgdp realcons realinv --transform growth --model"
ON_GDP = "us_macro --columns realgdp --transform growth --model"


def saved(run, line):
    run.ok(f"fit {line} --save fit.json")
    return tsnl.load("fit.json")


@pytest.mark.parametrize(
    ("line", "library"),
    [
        (
            f"{ON_LYNX} ar --lags 12, --trend ct --cov-type HAC -O \"cov_kwds={{'maxlags': 3}}\"",
            lambda: tsnl.AR(LYNX, [12], trend="ct").fit(cov_type="HAC", cov_kwds={"maxlags": 3}),
        ),
        (
            f"{ON_LYNX} setar --lags 2 --delay 2 -O n-regimes=3 -O trim=0.1",
            lambda: tsnl.SETAR(LYNX, 2, delay=2, n_regimes=3, trim=0.1).fit(),
        ),
        (
            f"{ON_LYNX} semtar --lags 1,2 -O threshold_lags=1,2 -O method=grasp --seed 3",
            lambda: tsnl.SEMTAR(LYNX, 2, threshold_lags=[1, 2]).fit("grasp", rng=3),
        ),
        (
            f"{ON_LYNX} expar --lags 2 -O center=false -O method=grid -O n_points=50",
            lambda: tsnl.EXPAR(LYNX, 2, center=False).fit("grid", n_points=50),
        ),
        (
            f"{ON_GROWTH} subset-var --lags 2 --criterion aic -O keep=L2.realgdp,own --seasonal",
            lambda: tsnl.SubsetVAR(GROWTH, 2, keep=["L2.realgdp", "own"], seasonal=True).fit(
                criterion="aic"
            ),
        ),
        (
            f"{ON_GROWTH} partitioned-var --lags 1 -O n_groups=2 -O outside=unemp,infl",
            lambda: tsnl.PartitionedVAR(GROWTH, 1, 2, outside=MACRO[["unemp", "infl"]][1:]).fit(),
        ),
        (
            f"{ON_GDP} setar --lags 1 --exog infl -O threshold_variable=unemp",
            lambda: tsnl.SETAR(
                GROWTH["realgdp"], 1, exog=MACRO["infl"][1:], threshold_variable=MACRO["unemp"][1:]
            ).fit(),
        ),
    ],
    ids=lambda value: value.split("--model ")[1][:15] if isinstance(value, str) else "",
)
def test_options_reach_the_library(run, line, library):
    ours, theirs = saved(run, line), library()
    assert list(ours.params.index) == list(theirs.params.index)
    np.testing.assert_allclose(ours.params, theirs.params, rtol=1e-10)
    np.testing.assert_allclose(ours.bse, theirs.bse, rtol=1e-8)


@pytest.mark.parametrize(
    ("flags", "first", "last"),
    [
        ("--start 2001 --end 2005", "2001-01", "2005-12"),
        ("--start 2001Q2 --end 2005Q1", "2001-04", "2005-03"),
        ("--start 2001M05 --end 2005-07", "2001-05", "2005-07"),
        ("--start 1990 --end 2005-07-15", "2000-01", "2005-07"),
    ],
)
def test_sample_includes_its_ends(run, walks, flags, first, last):
    walks.to_csv("m.csv")
    index = saved(run, f"m.csv --model ar --lags 1 --transform none {flags}").endog.index
    assert (str(index[0]), str(index[-1])) == (first, last)


def test_sample_of_days_and_of_undated_rows(run, walks):
    walks.set_axis(pd.date_range("2020-01-01", periods=120)).to_csv("d.csv")
    days = saved(run, "d.csv --model ar --transform none --start 2020-01-15 --end 2020-03").endog
    assert (days.index[0], days.index[-1]) == (
        pd.Timestamp("2020-01-15"),
        pd.Timestamp("2020-03-31"),
    )
    rows = saved(run, "eu_stocks --model ar --transform none --start 10 --end 99").endog
    assert list(rows.index) == list(range(10, 100))
    assert "--start must be like" in run.error("fit d.csv --start 01/02/2020")


def test_chooses_a_transformation_for_each_series(run):
    rng = np.random.default_rng(1)
    calm = tsnl.AR.process([0.5]).simulate(400, rng=1).to_numpy()
    columns = {
        "calm": calm,
        "skewed": np.exp(calm + rng.normal(size=400)),
        "walk": rng.normal(0.2, 1, 400).cumsum() - 30,
        "price": np.exp(rng.normal(0.01, 0.03, 400).cumsum()),
        "flag": 1,
    }
    pd.DataFrame(columns).to_csv("p.csv", index=False)
    output = run.json("fit p.csv --lags 1")
    expected = "none for calm; log for skewed; diff for walk; log,diff for price"
    assert output["facts"]["Transformation"] == expected
    assert "constant or empty: 'flag'" in output["notes"]
    assert "Chose --model subset-var" in output["notes"]


def test_the_reported_choice_repeats_the_fit(run):
    chosen = run.json("fit sunspots")
    flags = re.search(r"Chose (.*?), because", chosen["notes"])[1]
    assert chosen["title"] != "AR results"
    named = run.json(f"fit sunspots {flags}")
    assert named["tables"]["Coefficients"].equals(chosen["tables"]["Coefficients"])


def test_volatility_alone_leaves_the_autoregression(run):
    errors = np.random.default_rng(0).normal(size=600)
    for row in range(1, 600):
        errors[row] *= (0.3 + 0.7 * errors[row - 1] ** 2) ** 0.5
    pd.DataFrame({"y": errors}).to_csv("arch.csv", index=False)
    assert "Chose --model ar, because robust tests do not" in run.json("fit arch.csv")["notes"]


def test_unnamed_columns_give_the_first(run, walks):
    walks.to_csv("bare.csv", header=False)
    output = run.json("fit bare.csv --lags 1")
    assert output["facts"]["Series"] == "V2"
    assert "Using 'V2' alone" in output["notes"]


def test_codes_give_what_the_reader_gives_and_come_back(run):
    values = 50 + np.random.default_rng(0).normal(size=(80, 7)).cumsum(axis=0)
    values[40:45, 6] *= -1  # Code 7 is for a series that has been negative.
    frame = pd.DataFrame(values, pd.period_range("2000-01", periods=80, freq="M"), list("abcdefg"))
    header, rows = frame.rename_axis("sasdate").to_csv().split("\n", 1)
    Path("md.csv").write_text(f"{header}\nTransform:,1,2,3,4,5,6,7\n{rows}")
    fit = saved(run, "md.csv --lags 1")
    expected = tsnl.read_data("md.csv", apply_codes=True, dropna=True)
    np.testing.assert_allclose(fit.endog, expected, atol=1e-12)
    transform = fit.attrs["transform"]
    np.testing.assert_allclose(transform.inverse(fit.endog, frame), frame[2:])
    some = ["g", "d"]
    np.testing.assert_allclose(transform.inverse(fit.endog[some], frame), frame[some][2:])


@pytest.mark.parametrize("spec", ["none", "log:10", "log,diff:12,diff", "growth:4", "boxcox:0.5:1"])
def test_transformations_are_described_as_spelled(spec):
    assert scales.describe(scales.transformation({"y": spec})) == spec


def test_closed_days_are_skipped_and_reported(run, walks):
    days = walks[["a"]].set_axis(pd.bdate_range("2020-01-01", periods=120))
    days.iloc[[0, 30, 31, 70]] = np.nan
    days.to_csv("fx.csv")
    fit = saved(run, "fx.csv --model ar")
    np.testing.assert_allclose(fit.attrs["levels"], days.dropna())
    assert "skipped at the ends: 1." in " ".join(fit.attrs["choices"])
    assert "days without trading: 3." in " ".join(fit.attrs["choices"])


def test_a_blank_in_a_seven_day_series_is_missing(run, walks):
    days = walks[["a"]].set_axis(pd.date_range("2020-01-01", periods=120))
    days.iloc[30] = np.nan
    days.to_csv("heat.csv")
    assert "missing at 2020-01-31" in run.error("fit heat.csv")


def test_rows_within_the_sample_are_dropped_only_on_request(run, walks):
    walks.iloc[:5, 1] = np.nan
    walks.to_csv("ragged.csv")
    assert "5 of 120, for lack of 'b'" in run.json("fit ragged.csv")["notes"]
    assert "dropped for a missing value: 5." in run.json("fit ragged.csv --dropna")["notes"]
    walks.iloc[60, 0] = np.nan
    walks.to_csv("hole.csv")
    assert re.search("'a' is missing at 2005-01.*--dropna", run.error("fit hole.csv --columns a b"))
    assert re.search("gap.*--ignore-dates", run.error("fit hole.csv --dropna"))
    assert len(saved(run, "hole.csv --dropna --ignore-dates").attrs["levels"]) == 114


def test_regime_models_take_derived_and_named_threshold_variables(run):
    star = saved(run, f"{ON_LYNX} star --lags 2 --option threshold_variable=diff1")
    assert star.ssr == pytest.approx(tsnl.STAR(LYNX, 2, threshold_variable="diff1").fit().ssr)
    names = ["realcons", "mean4(realgdp)"]
    tvar = saved(run, f"{ON_GROWTH} tvar --lags 1 --option 'threshold_variable={','.join(names)}'")
    np.testing.assert_allclose(
        tvar.params, tsnl.TVAR(GROWTH, 1, threshold_variable=names).fit().params
    )
    outside = saved(run, f"{ON_GROWTH} stvar --lags 1 --option threshold_variable=unemp")
    assert outside.threshold_weights.index.tolist() == ["L1.unemp"]
    GROWTH.to_csv("growth.csv")
    every = saved(run, "growth.csv --model tvar --lags 1 --option threshold_variable=realinv")
    assert list(every.params) == list(GROWTH)
