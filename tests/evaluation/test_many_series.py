"""The backtest of a long table, against that of each series by itself."""

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import tsnl
from tsnl.evaluation import many_series
from tsnl.series.transforms import ByColumn

MODELS = {"naive": "naive", "ar": lambda y: tsnl.AR(y, 2)}


def make_series(spans, freq="MS", seed=0):
    """Series in very different units, each on these rows of one calendar."""
    dates = pd.date_range("2000-01-03", periods=200, freq=freq)
    draws = tsnl.AR.process([0.6], const=8).simulate(200, repetitions=len(spans), rng=seed)
    return {
        f"s{at}": pd.Series(10.0 ** (at % 4) * draws.to_numpy()[first:end, at], dates[first:end])
        for at, (first, end) in enumerate(spans)
    }


def stacked(series):
    return pd.concat(series, names=["unique_id", "ds"]).rename("y").reset_index()


@pytest.fixture
def series():
    return make_series([(0, 60), (20, 60), (9, 57)])


@pytest.fixture
def apart():
    """Series that end years apart."""
    return make_series([(0, 50), (30, 90), (5, 54), (100, 140)])


def assert_each_as_alone(bt, series, start, **options):
    for name, y in series.items():
        alone = tsnl.backtest(y, MODELS, start=start, **options)
        assert_frame_equal(
            bt.accuracy().xs(name, level="variable"), alone.accuracy(), check_index_type=False
        )
        own = bt.to_frame().xs(name, level="variable").reset_index()
        assert_frame_equal(own, alone.to_frame().reset_index())
        theirs = alone.diebold_mariano("ar", "naive", 2).pvalue
        assert_allclose(bt.diebold_mariano("ar", "naive", 2, variable=name).pvalue, theirs)


def test_each_series_gets_the_numbers_that_it_has_alone(series):
    options = {
        "steps": 2,
        "refit": 3,
        "window": 25,
        "transform": tsnl.Log().then(tsnl.Difference()),
    }
    shuffled = stacked(series).sample(frac=1, random_state=0)
    bt = tsnl.backtest(shuffled, MODELS, start="2004-05", **options)
    assert_each_as_alone(bt, series, "2004-05", **options)
    assert bt.origins[0] == pd.Timestamp("2004-04-01")


def test_each_series_may_have_a_transformation_of_its_own(series):
    each = {"s0": tsnl.Difference(12), "s1": tsnl.Log(), "s2": None}
    transform = ByColumn(tuple(each), tuple(each.values()))
    bt = tsnl.backtest(stacked(series), MODELS, start=-6, steps=2, transform=transform)
    for name, own in each.items():
        assert_each_as_alone(bt, {name: series[name]}, -6, steps=2, transform=own)


def test_a_negative_start_counts_from_the_end_of_each(apart, tmp_path):
    bt = tsnl.backtest(stacked(apart), MODELS, start=-8, steps=2)
    assert_each_as_alone(bt, apart, -8, steps=2)
    assert list(bt.origins) == list(range(-8, 0))
    bt.to_netcdf(tmp_path / "bt.nc")
    with xr.open_dataset(tmp_path / "bt.nc") as stored:
        assert (stored["origin_date"].sel(variable="s3") == apart["s3"].index[-9:-1]).all()
    line = bt.plot_loss_difference(variables="s1").axes[0].lines[0]
    assert line.get_xdata()[0] == apart["s1"].index[-8]


def test_pooled_tests_put_the_same_dates_together(apart):
    bt = tsnl.backtest(stacked(apart), MODELS, start=-10, levels=())
    losses = (bt.to_frame()["error"] ** 2).unstack("model").droplevel("horizon")
    losses = losses.div(losses.mean(axis=1).groupby("variable").transform("mean"), axis=0)
    by_date = losses.groupby("origin").mean()
    assert len(by_date) == 34
    test = bt.diebold_mariano("ar", "naive", pooled=True)
    assert_allclose([test.statistic, test.pvalue], stats.ttest_rel(by_date["ar"], by_date["naive"]))
    assert_allclose(bt.summary().tables["Accuracy"].loc[(1, "ar"), "pvalue"], test.pvalue)
    assert_allclose(bt.model_confidence_set(pooled=True)["loss"], by_date[bt.models].mean())


def test_frequencies_may_be_mixed_but_are_not_pooled(series):
    series["q"] = make_series([(0, 20)], "QS")["s0"]
    bt = tsnl.backtest(stacked(series), MODELS, start=-9, steps=2)
    assert_each_as_alone(bt, series, -9, steps=2)
    with pytest.raises(tsnl.EstimationError, match="differ in frequency"):
        bt.diebold_mariano("ar", "naive", pooled=True)
    assert "no pooled test" in " ".join(bt.summary().notes)


def test_the_failure_of_one_series_costs_no_other(series):
    good = series["s0"]
    bad = {
        "gap": good.drop(good.index[30]),
        "twice": pd.concat([good, good[-1:]]),
        "empty": good * np.nan,
        "short": good[-2:],
        "over": good[:20],
        "negative": good.where(good.index != good.index[3], -1),
        "infinite": good.where(good.index != good.index[-2], np.inf),
        "undated": good.set_axis([pd.NaT, *good.index[1:]]),
    }
    design = {"start": "2004-05", "steps": 2, "transform": tsnl.Log()}
    with pytest.warns(tsnl.EstimationWarning) as caught:
        bt = tsnl.backtest(stacked(bad | series | {"flat": good * 0 + 1}), MODELS, **design)
    first, _, second = (str(warning.message) for warning in caught)
    assert first.startswith("No model could be run on 8 of 12 series, first 'gap': There is a gap")
    assert second.startswith("'ar' failed on 1 of 12 series, first 'flat'")
    assert_each_as_alone(bt, series, **design)
    causes = bt.failures.query("model == 'ar'").groupby("variable").first()
    words = ["gap", "twice", "no values", "too few", "ends before", "-1", "infinite", "no date"]
    for name, word in zip(bad, words, strict=True):
        assert word in causes.loc[name, "cause"]
        assert pd.isna(causes.loc[name, "origin"])
    assert causes.loc["flat", "origin"] == pd.Timestamp("2004-04-01")
    clean = tsnl.backtest(stacked(series), MODELS, **design)
    assert_frame_equal(bt.accuracy(pooled=True), clean.accuracy(pooled=True))


def test_a_series_that_begins_after_start_joins_when_it_can(series):
    series["late"] = series["s0"][-10:]
    bt = tsnl.backtest(stacked(series), {"naive": "naive"}, start="2003-10", window=20)
    own = bt.to_frame().xs("late", level="variable")
    assert_allclose(own["error"], series["late"].diff()[2:])
    assert not bt.notes


def test_pooled_scores_are_free_of_units(series):
    bt = tsnl.backtest(stacked(series), MODELS, start="2004", steps=2)
    each, pooled = bt.accuracy().loc["ar", 2], bt.accuracy(pooled=True).loc["ar", 2]
    crps = each["crps"] / bt.accuracy().loc["naive", 2]["crps"]
    expected = {
        "series": 3,
        "n": each["n"].sum(),
        "mase": each["mase"].mean(),
        "rmse_ratio": stats.gmean(each["rmse_ratio"]),
        "wins": (each["rmse_ratio"] < 1).mean(),
        "crps_ratio": stats.gmean(crps),
        "coverage": np.average(each["coverage"], weights=each["n"]),
    }
    assert_allclose(pooled, pd.Series(expected)[pooled.index])
    assert bt.plot_accuracy("mase", pooled=True).axes[0].get_title() == "All series"


def test_the_summary_of_300_series_fits_on_a_screen():
    series = make_series([(at % 20, 60) for at in range(300)])
    models = {name: name for name in ("naive", "mean", "drift")}
    wide = pd.DataFrame(series).dropna()
    for data in (stacked(series), wide):
        lines = str(tsnl.backtest(data, models, start=-6, steps=6, levels=()).summary()).split("\n")
        assert len(lines) <= 40
        assert max(map(len, lines)) <= 100


def test_any_library_and_any_names_will_do(series):
    frame = stacked(series)
    expected = tsnl.backtest(frame, MODELS, start=-3).accuracy()
    renamed = frame.set_axis(["shop", "day", "sales"], axis=1).assign(other=1.0)
    forms = [
        (pl.DataFrame({name: frame[name].to_list() for name in frame}), {}),
        (frame.set_index(["unique_id", "ds"])["y"].rename_axis([None, None]), {}),
        (frame.assign(ds=frame["ds"].dt.strftime("%Y-%m")), {}),
        (frame.astype({"unique_id": "category"}).assign(ds=frame["ds"].dt.date), {}),
        (pd.DataFrame(series).rename_axis("date").reset_index().melt("date"), {}),
        (renamed, {"id": "shop", "value": "sales"}),
    ]
    for data, names in forms:
        assert_frame_equal(tsnl.backtest(data, MODELS, start=-3, **names).accuracy(), expected)


def test_exog_names_columns(series):
    frame = stacked(series).assign(price=lambda own: np.sin(np.arange(len(own))))
    model = {"ar": lambda y, exog: tsnl.AR(y, 1, exog=exog)}
    bt = tsnl.backtest(frame, model, start=-2, exog="price")
    own = frame.query("unique_id == 's2'").set_index("ds")
    expected = tsnl.AR(own["y"][:-1], 1, exog=own["price"][:-1]).fit().forecast(1, own["price"])
    assert_allclose(bt.to_frame()["forecast"].xs("s2", level="variable").iloc[-1], expected)


def test_workers_and_batches_change_no_number(series, monkeypatch):
    distributed = pytest.importorskip("distributed")
    models = {"naive": "naive", "last": lambda y: y.iloc[-3:].mean()}
    expected = tsnl.backtest(stacked(series), models, start=-4).to_frame()
    monkeypatch.setattr(many_series, "_AT_ONCE", 2)
    assert_frame_equal(
        tsnl.backtest(stacked(series), models, start=-4, n_jobs=2).to_frame(), expected
    )
    with (
        distributed.LocalCluster(
            n_workers=1, host="127.0.0.1", processes=True, dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        found = tsnl.backtest(stacked(series), models, start=-4, n_jobs=2).to_frame()
        used = client.run(lambda: "tsnl.evaluation.many_series" in __import__("sys").modules)
    assert all(used.values())
    assert_frame_equal(found, expected)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda frame: frame, {"id": "shop"}, "id must name a column"),
        (lambda frame: frame, {"exog": np.ones((5, 2))}, "names of columns"),
        (lambda frame: frame, {"exog": "y", "value": "y"}, "a column of its own"),
        (lambda frame: frame, {"start": "2030"}, "after the data"),
        (lambda frame: frame, {"point": "mode"}, "point must be"),
        (lambda frame: frame.rename(columns={"y": "a"}).assign(b=1), {}, "as value="),
        (lambda frame: frame.drop(columns="ds"), {}, "as date="),
        (lambda frame: frame.assign(ds="01/02/2003"), {}, "not all like"),
        (lambda frame: frame.assign(y="many"), {}, "'many', which is not a number"),
        (lambda frame: frame.assign(unique_id=None), {}, "Row 1 has no 'unique_id'"),
        (lambda frame: frame.assign(unique_id="one"), {}, "No series can be tested.*twice"),
        (
            lambda frame: frame.assign(y=-1.0),
            {"transform": tsnl.Log()},
            "of any series.*not defined",
        ),
    ],
)
def test_mistakes_are_named(series, change, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.backtest(change(stacked(series)), MODELS, **{"start": -2} | options)
