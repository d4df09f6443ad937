"""Forecasts that were made elsewhere."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import integrate, stats

import tsnl
from tsnl.evaluation.quantiles import Quantiles

MODELS = {"naive": "naive", "ar": lambda y: tsnl.AR(y, 2)}
Z80, Z95 = stats.norm.ppf([0.9, 0.975])


@pytest.fixture(scope="module")
def bt(quarterly):
    return tsnl.backtest(quarterly, MODELS, start=90, steps=3, levels=(0.8, 0.95))


@pytest.fixture(scope="module")
def made(quarterly):
    """The autoregression's forecasts in `bt`, made by hand."""
    y, rows = quarterly, []
    for end in range(90, 120):
        ahead = tsnl.AR(y[:end], 2).fit().get_forecast(3)
        own = pd.DataFrame({"ar": ahead.predicted_mean, "ar-se": ahead.se_mean, "actual": y})
        rows.append(own.dropna(subset="ar").assign(origin=y.index[end - 1], horizon=[1, 2, 3]))
    return pd.concat(rows).rename_axis("date").reset_index()


def with_quantiles(frame, columns):
    return frame.assign(**{n: frame["ar"] + z * frame["ar-se"] for n, z in columns.items()}).drop(
        columns="ar-se"
    )


def by_row(frame):
    rows = [
        frame.assign(quantile=p, ar=frame["ar"] + stats.norm.ppf(p) * frame["ar-se"])
        for p in (0.025, 0.1, 0.5, 0.9, 0.975)
    ]
    return pd.concat(rows).drop(columns="ar-se")


def as_days(frame, how):
    return frame.assign(
        **{n: frame[n].dt.to_timestamp(how=how).dt.date for n in ("date", "origin")}
    )


FORMS = {
    "se": lambda f: f,
    "intervals": lambda f: with_quantiles(f, {"ar-lo-80": -Z80, "ar-hi-80": Z80}),
    "bare": lambda f: with_quantiles(f, {"q0.1": -Z80, "97.5%": Z95}),
    "no point": lambda f: with_quantiles(f, {"ar_q10": -Z80, "ar_q90": Z80}).drop(columns="ar"),
    "a row each": by_row,
    "no origin": lambda f: f.drop(columns="origin").sample(frac=1, random_state=0),
    "no horizon": lambda f: f.drop(columns="horizon").set_index(["origin", "date"]),
    "no date": lambda f: f.drop(columns="date"),
    "last days": lambda f: as_days(f, "end"),
    "text": lambda f: f.astype({"date": str, "origin": str}),
    "polars": lambda f: pl.DataFrame({n: list(c) for n, c in as_days(f, "start").items()}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_scores_of_the_backtest(bt, made, y, form):
    frame, expected = FORMS[form](made), bt.accuracy().loc["ar"]
    added = bt.add("again", frame)
    assert_frame_equal(added.accuracy().loc["again"], expected, rtol=1e-7)
    assert added.models == ["naive", "ar", "again"] != bt.models
    expected = expected.assign(rmse_ratio=1.0)
    alone = tsnl.evaluate(frame, y, levels=(0.8, 0.95)).accuracy().loc["ar"]
    assert_frame_equal(alone, expected, rtol=1e-7)
    no_data = tsnl.evaluate(frame, levels=(0.8, 0.95)).accuracy().loc["ar"]
    assert_frame_equal(no_data, expected.assign(mase=np.nan), rtol=1e-7)


@pytest.mark.parametrize("data", ["y", "panel"])
def test_a_backtests_own_table_gives_back_every_test(request, data):
    data = request.getfixturevalue(data)
    bt = tsnl.backtest(data, MODELS, start=80, steps=2, by_column="ar", levels=())
    again, one = tsnl.evaluate(bt.to_frame(), data), {"variable": "b"} if data.ndim > 1 else {}
    assert_frame_equal(again.accuracy(), bt.accuracy())
    assert_frame_equal(again.to_frame(), bt.to_frame())
    for test in ("diebold_mariano", "clark_west", "giacomini_white"):
        ours, theirs = (getattr(own, test)("naive", "ar", 2, **one) for own in (again, bt))
        assert ours.pvalue == theirs.pvalue
    assert again.mincer_zarnowitz("ar", **one).pvalue == bt.mincer_zarnowitz("ar", **one).pvalue
    assert_frame_equal(again.model_confidence_set(**one), bt.model_confidence_set(**one))
    assert_frame_equal(again.combine().accuracy(), bt.combine().accuracy())
    assert "Window" not in again.summary().facts


def test_a_survey_with_a_known_horizon_agrees_with_r(y, r):
    frame = pd.DataFrame({"actual": y, "survey": y.shift(4) + 0.3, "staff": y.shift(5)})[10:]
    test = tsnl.evaluate(frame, horizon=4).diebold_mariano("survey", "staff", 4)
    errors = {name: (y - frame[name]).dropna().to_numpy() for name in ("survey", "staff")}
    assert_allclose(test.pvalue, r("forecast::dm.test(survey, staff, h = 4)$p.value", **errors))
    assert "taken as one step ahead" in tsnl.evaluate(frame).notes[0]


@pytest.mark.parametrize(("horizon", "overlap"), [(3, 1), (12, 1), (18, 2)])
def test_forecasts_made_once_a_year_overlap_as_yearly_ones_do(horizon, overlap):
    draws = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)), columns=["y", "a", "b"])
    years = pd.period_range("1990", periods=30, freq="Y")
    decembers = draws.set_axis(years.asfreq("M"))
    data = decembers["y"].reindex(pd.period_range("1988-01", "2019-12", freq="M"), fill_value=0)
    monthly = tsnl.evaluate(decembers, data, horizon=horizon)
    yearly = tsnl.evaluate(draws.set_axis(years), horizon=overlap)
    for test in ("diebold_mariano", "clark_west", "giacomini_white", "mincer_zarnowitz"):
        models = ["a"] if test == "mincer_zarnowitz" else ["a", "b"]
        ours = getattr(monthly, test)(*models, horizon)
        assert_allclose(ours.pvalue, getattr(yearly, test)(*models, overlap).pvalue)
        assert ours.details["Horizon"] == horizon
    assert_frame_equal(monthly.model_confidence_set(horizon), yearly.model_confidence_set(overlap))
    assert_allclose(*(own.summary().tables["Accuracy"] for own in (monthly, yearly)))


@pytest.mark.parametrize("freq", ["MS", "ME", "QS", "W-WED", "B", "D", "h", "M", None])
def test_horizons_are_counted_across_periods_that_the_table_lacks(freq):
    if freq in ("M", None):
        dates = pd.period_range("2001-01", periods=90, freq=freq) if freq else pd.RangeIndex(90)
    else:
        dates = pd.date_range("2001-01-01", periods=90, freq=freq)
    ends = np.repeat(np.arange(3, 80, 17), 2)
    targets = ends + np.tile([1, 14], 5)
    frame = pd.DataFrame({"cutoff": dates[ends], "ds": dates[targets], "y": targets, "m": ends})
    table = tsnl.evaluate(frame).to_frame().reset_index()
    assert list(table["horizon"]) == list(table["error"]) == [1, 14] * 5
    counted = frame.drop(columns="cutoff").assign(h=targets - ends)
    if freq != "B":
        assert list(tsnl.evaluate(counted).to_frame().reset_index()["origin"]) == list(dates[ends])


def test_series_with_their_own_cutoffs(panel):
    parts = {"a": panel["a"][:50], "b": panel["b"], "c": panel["c"][10:90]}
    long = pd.concat(parts, names=["unique_id", "ds"]).rename("y").reset_index()
    bt = tsnl.backtest(long, MODELS, start=-12, steps=2, levels=())
    frame = bt.to_frame().loc["ar"].reset_index()
    assert_frame_equal(bt.add("again", frame).accuracy().loc["again"], bt.accuracy().loc["ar"])
    again = tsnl.evaluate(bt.to_frame(), long)
    assert_frame_equal(again.accuracy(), bt.accuracy())
    assert_frame_equal(again.summary().tables["Accuracy"], bt.summary().tables["Accuracy"])


def test_a_column_for_each_series_and_a_bare_series(panel, y):
    for data in (panel, y):
        bt = tsnl.backtest(data, {"naive": "naive"}, start=100)
        added = bt.add("lagged", data.shift()[::-1], horizon=1)
        assert_allclose(added.accuracy().loc["lagged", "rmse_ratio"], 1)
        assert "match no origin" in added.notes[0]


def test_partial_forecasts_narrow_the_comparison_and_say_so(bt, made):
    with pytest.warns(tsnl.TsnlWarning, match="lacks 30 of the backtest's 87"):
        added = bt.add("later", made[30:])
    assert list(added.accuracy().xs(1, level="horizon")["n"]) == [20] * 3
    assert list(added.accuracy(common=False).xs(1, level="horizon")["n"]) == [30, 30, 20]


def test_crossing_quantiles_are_sorted_with_a_warning(bt, made):
    with pytest.warns(tsnl.TsnlWarning, match="cross in 90 rows"):
        added = bt.add("m", with_quantiles(made, {"lo-80": Z80, "hi-80": -Z80}))
    assert_frame_equal(added.accuracy().loc["m"], bt.accuracy().loc["ar"], rtol=1e-7)


@pytest.mark.parametrize("values", [[-1, 0.2, 0.5, 4], [0, 0, 0, 3], [2, 2, 2, 2]])
@pytest.mark.parametrize("actual", [-9, 0, 0.3, 2, 50])
def test_the_crps_of_quantiles_is_the_integral_of_their_pinball_loss(values, actual):
    known = Quantiles(np.array(values, float), np.array([0.05, 0.4, 0.5, 0.9]))
    z = np.linspace(-6, 6, 40_001)
    shares = stats.norm.cdf(z)
    errors = actual - known.at(shares)
    errors[np.abs(errors) < 1e-12] = 0
    crps, pit = known.scores(np.array(float(actual)))
    assert_allclose(
        crps, 2 * integrate.trapezoid(errors * (shares - (errors < 0)), shares), 1e-6, 1e-9
    )
    assert_allclose(pit, integrate.trapezoid((1 + np.sign(errors)) / 2, shares), atol=2e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.assign(actual=np.log(f["actual"])), "Check the dates and the scale"),
        (lambda f: f.assign(date=f["date"] + 1, origin=f["origin"] + 1), "Check the dates"),
        (lambda f: f.assign(horizon=1), "has horizon 1, and by the dates"),
        (lambda f: f.assign(horizon=0), "a nowcast has horizon 1"),
        (lambda f: f.assign(origin=f["date"]), "does not lie after its origin"),
        (lambda f: f.drop(columns=["origin", "horizon"]), "two forecasts for 2012Q4"),
        (lambda f: f.drop(columns=["origin", "date"]), "matched by date"),
        (lambda f: f.assign(date=f["date"] + 400, origin=f["origin"] + 400), "No forecast"),
        (lambda f: f.assign(date=f["date"].dt.asfreq("M")), "another kind or frequency"),
        (lambda f: f.assign(lower=0.0), "does not say what its interval covers"),
        (lambda f: f.assign(ar=np.inf), "infinite"),
        (lambda f: f.assign(ar=["n/a", *f["ar"][1:]]), "'n/a', which is not a number"),
        (lambda f: f.assign(**{"ar-se": -1.0}), "negative"),
        (lambda f: f.drop(columns="ar"), "needs a point forecast"),
    ],
)
def test_mistakes_are_named(bt, made, y, change, message):
    for enter in (lambda frame: bt.add("m", frame), lambda frame: tsnl.evaluate(frame, y)):
        with pytest.raises(tsnl.TsnlError, match=message):
            enter(change(made))


def test_what_only_one_of_the_two_needs(bt, made, panel):
    with pytest.raises(tsnl.DataError, match="no outcomes"):
        tsnl.evaluate(made.drop(columns="actual"))
    with pytest.raises(tsnl.DataError, match="Check the dates"):
        tsnl.evaluate(made.assign(actual=made["actual"] + made["horizon"]))
    with pytest.raises(tsnl.DataError, match="which of 'a', 'b', 'c'"):
        tsnl.evaluate(made, panel)
    with pytest.raises(tsnl.DataError, match="Use one of those names"):
        bt.add("m", made.assign(other=1.0))
    with pytest.raises(tsnl.OptionError, match="no model has yet"):
        bt.add("ar", made)
    assert (bt.add("other", made.assign(other=1.0)).to_frame().loc["other", "forecast"] == 1).all()
