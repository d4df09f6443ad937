"""Every origin of a backtest equals the same work done directly."""

import io
import sys
import threading

import joblib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.api import VAR, AutoReg

import tsnl
from tsnl.base import parallel


def ar(y):
    return tsnl.AR(y, 2, trend="ct", seasonal=True)


@pytest.mark.parametrize("window", [None, 50])
@pytest.mark.parametrize("refit", [1, 4, 30, False])
def test_each_origin_is_a_fit_on_its_window(y, x, kept, window, refit):
    models = {"arx": lambda y, x: tsnl.AR(y, 2, trend="ct", exog=x)}
    bt = tsnl.backtest(y, models, start=60, steps=3, window=window, refit=refit, exog=x)
    forecasts = kept(bt, "arx")
    for origin in (0, 1, 4, 27, 33, 57):
        end, fit_end = 60 + origin, 60 + (origin - origin % refit if refit else 0)
        rows = slice(fit_end - window if window else 0, fit_end)
        fit = models["arx"](y.iloc[rows], x.iloc[rows]).fit()
        if end > fit_end:
            fit = fit.append(y.iloc[fit_end:end], x.iloc[fit_end:end])
        assert_allclose(forecasts[origin], fit.forecast(3, x.iloc[end:]), rtol=1e-12)
        assert_array_equal(kept(bt, "arx", "actual")[origin], y.iloc[end : end + 3])
    assert list(bt.accuracy()["n"]) == [60, 59, 58]
    assert bt.origins[0] == y.index[59]


@pytest.mark.parametrize(("refit", "sizes"), [(False, [60]), (28, [60, 88, 116])])
def test_the_search_runs_only_at_refits(y, refit, sizes):
    seen = []
    tsnl.backtest(y, {"ar": lambda y: seen.append(len(y)) or ar(y)}, start=60, refit=refit)
    assert seen == sizes


@pytest.mark.parametrize("point", ["mean", "median", "skeleton"])
@pytest.mark.parametrize("transform", [tsnl.Log(), tsnl.Log().then(tsnl.Difference(4))], ids=repr)
def test_transformed_forecasts_are_put_back(y, x, kept, transform, point):
    models = {"m": lambda y, exog: tsnl.AR(y, 2, exog=exog)}
    options = {"transform": transform, "point": point, "window": 60, "exog": x}
    bt = tsnl.backtest(y, models, start=110, steps=5, **options)
    window = y.iloc[52:112]
    fit = models["m"](transform(window), x.loc[transform(window).index]).fit()
    ahead = fit.get_forecast(5, x).back_transform(transform, window)
    points = {"mean": ahead.predicted_mean, "median": ahead.quantile(0.5)}
    assert_allclose(kept(bt, "m")[2], points.get(point, ahead.skeleton), rtol=1e-12)
    assert_allclose(kept(bt, "m", "quantiles")[2, :, -1], ahead.quantile(0.975), rtol=1e-12)


@pytest.mark.filterwarnings("ignore::tsnl.ExplosiveWarning")
@pytest.mark.parametrize("window", [None, 70])
@pytest.mark.parametrize("refit", [1, 3])
def test_later_data_do_not_reach_a_forecast(panel, x, window, refit):
    models = {
        "auto": lambda y: tsnl.AR(y, "auto", maxlags=4),
        "subset": lambda y, x: tsnl.SubsetVAR(y, 2, exog=x).fit("greedy"),
        "var": lambda y: VAR(y).fit(1),
        "median": lambda y, steps: np.tile(y.median(), (steps, 1)),
        **{name: name for name in ("naive", "drift", "seasonal-naive", "mean")},
    }
    options = {"window": window, "refit": refit, "by_column": "auto", "exog": x}

    def run(data):
        bt = tsnl.backtest(data, models, start=112, steps=2, transform=tsnl.Log(), **options)
        bt = bt.combine(list(models), "inverse-mse").combine(["auto", "var"])
        return bt.to_xarray()[["forecast", "quantiles"]]

    changed = panel.copy()
    changed.iloc[116:] *= 1.2
    before, after = run(panel), run(changed)
    xr.testing.assert_equal(before.isel(origin=slice(5)), after.isel(origin=slice(5)))
    moved = (before.forecast != after.forecast).isel(origin=6, horizon=0).any("variable")
    assert moved.drop_sel(model="seasonal-naive").all()


def test_a_function_cannot_change_the_data(y, kept):
    def vandal(train):
        last = train.iloc[-1]
        train.iloc[:] = 0.0
        return last

    original = y.copy()
    bt = tsnl.backtest(y, {"vandal": vandal, "naive": "naive"}, start=110)
    assert_array_equal(kept(bt, "vandal"), kept(bt, "naive"))
    pd.testing.assert_series_equal(y, original)


def test_a_single_series_model_runs_on_each_column(panel, kept):
    options = {"start": 110, "steps": 2, "refit": 3, "transform": tsnl.Difference()}
    bt = tsnl.backtest(panel, {"ar": ar, "c": lambda y: ar(y["c"])}, by_column=["ar"], **options)
    for position, name in enumerate(panel):
        alone = tsnl.backtest(panel[name], {"ar": ar}, **options)
        assert_allclose(kept(bt, "ar")[..., position], kept(alone, "ar"), rtol=1e-13)
    assert_allclose(kept(bt, "c")[..., 2], kept(bt, "ar")[..., 2], rtol=1e-13)
    assert bt.accuracy()["n"].loc["c", 1].to_dict() == {"a": 0, "b": 0, "c": 10}
    assert bt.accuracy().loc[("ar", 1, "a"), "n"] == 10
    assert bt.failures.empty


@pytest.mark.parametrize(
    "model",
    [
        lambda y, x: tsnl.AR(y.to_numpy()[-40:], 2, trend="ct", exog=x.to_numpy()[-40:]),
        lambda y, x: tsnl.AR(y.iloc[-40:], 2, trend="ct", exog=x.to_numpy()[-40:]),
        lambda y, x: tsnl.AR(y.iloc[-40:].rename("z"), 2, trend="ct", exog=x.iloc[-40:, ::-1]),
    ],
)
def test_a_function_may_shorten_or_relabel_its_data(y, x, kept, model):
    plain = {"m": lambda y, x: tsnl.AR(y, 2, trend="ct", exog=x)}
    options = {"start": 110, "steps": 2, "refit": 4, "exog": x}
    expected = kept(tsnl.backtest(y, plain, window=40, **options), "m")
    assert_allclose(kept(tsnl.backtest(y, {"m": model}, **options), "m"), expected, rtol=1e-11)


def test_what_a_function_is_given(y, x, kept):
    models = {
        "default": lambda y, p=3: tsnl.AR(y, p),
        "ignores": lambda y, x: tsnl.AR(y, 3),
        "future": lambda y, future_exog: future_exog["u"],
        "h": lambda y, h, /: np.full(h, float(h)),
        "own": lambda y, steps: tsnl.AR(y, 3).fit().get_forecast(steps, method="bootstrap"),
    }
    bt = tsnl.backtest(y, models, start=110, steps=2, exog=x)
    assert_array_equal(kept(bt, "default"), kept(bt, "ignores"))
    assert_array_equal(kept(bt, "future")[0], x["u"].iloc[110:112])
    assert list(kept(bt, "h")[-2:, 0]) == [2, 1]
    ahead = models["own"](y.iloc[:110], 2)
    assert_allclose(kept(bt, "own", "quantiles")[0, :, 1], ahead.quantile(0.05), rtol=1e-12)


def test_plain_forecasts_of_a_panel_are_matched_by_name(panel, kept):
    models = {
        "naive": "naive",
        "frame": lambda y: y.iloc[-1:, ::-1],
        "row": lambda y: y.iloc[-1, ::-1],
        "array": lambda y: y.to_numpy()[-1],
    }
    bt = tsnl.backtest(panel, models, start=115, refit=False)
    for name in models:
        assert_array_equal(kept(bt, name), kept(bt, "naive"))


@pytest.mark.filterwarnings("ignore:.*date index has been provided")
def test_any_kind_of_index_gives_the_same_numbers(y, kept):
    models = {"ar": lambda y: tsnl.AR(y, 2, trend="ct"), "sm": lambda y: AutoReg(y, 2, "ct")}
    options = {"steps": 3, "refit": 4, "window": 50, "period": 4}
    expected = tsnl.backtest(y, models, start="2017Q3", **options).accuracy()
    trading_days = pd.bdate_range("2020-01-01", periods=123).delete([20, 111, 115])
    for data in (y.to_numpy(), list(y), y.set_axis(trading_days), y.to_timestamp().to_xarray()):
        bt = tsnl.backtest(data, models, start=110, **options)
        assert bt.notes == ()
        pd.testing.assert_frame_equal(bt.accuracy(), expected)


def failing_at(*lengths):
    def model(y):
        if len(y) in lengths:
            raise RuntimeError("no convergence")
        return tsnl.AR(y, 1)

    return model


def test_a_failure_is_reported_and_loses_nothing_else(y, kept):
    models = {"flaky": failing_at(104), "sound": failing_at(), "ar": ar, "never": lambda y: 1 / 0}
    with pytest.warns(tsnl.EstimationWarning) as caught:
        bt = tsnl.backtest(y, models, start=100, steps=2)
    message = "'flaky' failed at 1 of 20 origins, first at 2015Q4: RuntimeError: no convergence"
    assert message in [str(warning.message) for warning in caught]
    assert message in bt.summary().notes
    assert list(bt.failures.iloc[0]) == ["flaky", y.index[103], "RuntimeError: no convergence"]
    assert len(bt.failures) == 21
    expected = kept(bt, "sound").copy()
    expected[4] = np.nan
    assert_array_equal(kept(bt, "flaky"), expected)
    table = bt.accuracy().xs(1, level="horizon")
    assert list(table["n"]) == [19, 19, 19, 0]
    pd.testing.assert_series_equal(table.loc["flaky"], table.loc["sound"], check_names=False)
    own = bt.accuracy(common=False).xs(1, level="horizon")
    assert list(own["n"]) == [19, 20, 20, 0]
    assert own.loc["sound", "rmse_ratio"] == 1
    assert bt.diebold_mariano("flaky", "ar").details["Forecasts"] == 19
    assert bt.diebold_mariano("sound", "ar").details["Forecasts"] == 20
    with pytest.raises(tsnl.EstimationError, match="'never' has no forecasts"):
        bt.diebold_mariano("never", "ar")


@pytest.mark.parametrize("lost", [1, 30])
def test_a_failed_fit_is_tried_at_the_next_origin(y, kept, lost):
    with pytest.warns(tsnl.EstimationWarning, match=f"failed at {lost} of 70"):
        bt = tsnl.backtest(y, {"m": failing_at(*range(50, 50 + lost))}, start=50, refit=False)
    later = tsnl.backtest(y, {"m": failing_at()}, start=50 + lost, refit=False)
    assert_array_equal(kept(bt, "m")[lost:], kept(later, "m"))


def test_warnings_are_gathered_by_kind():
    y = 1.05 ** np.arange(60) + np.random.default_rng(0).normal(0, 0.01, 60)
    with pytest.warns(tsnl.ExplosiveWarning, match="'ar' warned at 10 of 10 origins") as caught:
        tsnl.backtest(y, {"ar": lambda y: tsnl.AR(y, 1)}, start=50, n_jobs=2)
    assert len(caught) == 1


def mixed_backtest(y, n_jobs, refit):
    def flaky(train):
        return 1 / 0 if len(train) == 93 else [train.mean()] * 2

    models = {
        "expar": lambda y: tsnl.EXPAR(y, 1, gamma=0.1),
        "sm": lambda y: AutoReg(y, 2),
        "flaky": flaky,
        "drift": "drift",
    }
    with pytest.warns(tsnl.TsnlWarning):
        bt = tsnl.backtest(y.diff().dropna(), models, start=90, steps=2, refit=refit, n_jobs=n_jobs)
    return bt.to_xarray()


@pytest.mark.parametrize("refit", [2, False])
def test_threads_give_the_serial_numbers(y, refit):
    xr.testing.assert_identical(mixed_backtest(y, 2, refit), mixed_backtest(y, 1, refit))


def test_a_dask_cluster_gives_the_serial_numbers(y):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "processes": True, "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        with joblib.parallel_config(backend="dask"):
            spread = [mixed_backtest(y, -1, refit) for refit in (2, False)]
        loaded = client.run(lambda: "tsnl.evaluation.origins" in __import__("sys").modules)
    assert any(loaded.values())
    for refit, result in zip((2, False), spread, strict=True):
        xr.testing.assert_identical(result, mixed_backtest(y, 1, refit))


def test_one_job_stays_in_the_calling_thread(y):
    threads = set()
    tsnl.backtest(y, {"m": lambda y: threads.add(threading.get_ident()) or 0.0}, start=60)
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(y, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(parallel, "_SECONDS_BEFORE_BAR", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    tsnl.backtest(y, {"naive": "naive"}, start=110)
    assert ("Backtest" in screen.getvalue()) == terminal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2030"}, "after the data"),
        ({"start": "1990Q2"}, "1990Q3 or later"),
        ({"start": "soon"}, "must be a period"),
        ({"steps": 11}, "longer than the 10 periods"),
        ({"steps": 0}, "steps must be"),
        ({"window": 111}, "longer than the 110 rows"),
        ({"refit": -1}, "refit"),
        ({"point": "mode"}, "point must be"),
        ({"levels": [90]}, "below 1"),
        ({"transform": np.log}, "tsnl.BoxCox"),
        ({"by_column": "other"}, "by_column"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"exog": np.ones(5)}, "misaligned"),
        ({"models": {}}, "must map names"),
        ({"models": {1: "naive"}}, "must be strings"),
        ({"models": {"m": "walk"}}, "'seasonal-naive'"),
        ({"models": {"m": 3}}, "must be a function"),
        ({"models": {"m": lambda y, x: 0}}, "needs the argument 'x'"),
        ({"models": {"m": "seasonal-naive"}, "period": 1}, "period=4"),
        ({"models": {"m": lambda y: None}}, "returned a NoneType"),
        ({"models": {"m": lambda y: y}}, r"must return 1 forecasts.*\(110, 1\)"),
        ({"models": {"m": lambda y: [1.0] * 3}, "steps": 2}, "must return 2 forecasts"),
        ({"models": {"m": lambda y: np.nan}}, "missing, infinite"),
        ({"models": {"m": lambda y: tsnl.AR(y, 80)}}, "2017Q2: .*largest feasible lag"),
        ({"models": {"m": lambda y: tsnl.AR(np.log(y), 2)}}, "give transform="),
        ({"models": {"m": lambda y: tsnl.AR(y.iloc[:-1], 2)}}, "not the training data"),
        ({"models": {"m": lambda y: AutoReg(y - y.mean(), 2)}}, "not the training data"),
    ],
)
def test_bad_requests_are_refused(y, options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.backtest(y, **({"models": {"m": ar}, "start": 110} | options))


def test_a_model_must_use_the_data_it_is_given(y, x, panel):
    with pytest.raises(tsnl.DataError, match="not the training data"):
        tsnl.backtest(y, {"m": lambda _: ar(y)}, start=110)
    with pytest.raises(tsnl.DataError, match="start in 2020Q1, not in 2017Q3"):
        tsnl.backtest(y, {"m": lambda _: ar(y).fit().forecast(1)}, start=110)
    for family in (tsnl.AR, AutoReg):
        logs = {"m": lambda y, x, family=family: family(y, 2, exog=np.log(x))}
        with pytest.raises(tsnl.DataError, match="not those of exog"):
            tsnl.backtest(y, logs, start=110, exog=x)
    with pytest.raises(tsnl.DataError, match="by_column"):
        tsnl.backtest(panel, {"m": ar}, start=110)


def test_bad_data_and_absurd_sizes_are_refused_at_once(y):
    with pytest.raises(tsnl.DataError, match=r"Every value from start on \(2019Q4"):
        tsnl.backtest(y.shift(-1), {"m": ar}, start=119)
    with pytest.raises(tsnl.LimitError, match="origins x steps"):
        tsnl.backtest(np.arange(1e5), {"m": ar}, start=10, steps=10_000)


@pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")
@pytest.mark.parametrize(
    ("regressors", "threshold"),
    [
        (lambda x: x, lambda y, x: x["v"]),
        (lambda x: x.to_numpy()[:, ::-1], lambda y, x: x["u"].to_numpy()),
        (lambda x: x[["v"]], lambda y, x: y),
    ],
)
def test_outside_columns_are_found_under_any_name(y, x, kept, regressors, threshold):
    def model(y, x):
        return tsnl.SETAR(y, 1, delay=2, exog=regressors(x), threshold_variable=threshold(y, x))

    bt = tsnl.backtest(y, {"m": model}, start=110, steps=2, refit=False, exog=x, point="skeleton")
    outside = np.c_[regressors(x), threshold(y, x)]
    fit = model(y.iloc[:110], x.iloc[:110]).fit()
    for origin, end in enumerate(range(110, 119)):
        later = fit.apply(y.iloc[:end], outside[:end])
        direct = later.forecast(2, outside[end : end + 2], method="skeleton")
        assert_allclose(kept(bt, "m")[origin], direct)


@pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")
def test_the_future_of_the_series_never_serves_as_a_threshold_variable(y):
    models = {"m": lambda y: tsnl.SETAR(y, 1, threshold_variable=y), "naive": "naive"}
    failures = tsnl.backtest(y, models, start=110, steps=2).failures
    assert list(failures["origin"]) == list(y.index[109:118])
    assert failures["cause"].str.contains("future values are not known").all()


def test_a_forecast_from_another_origin_or_scale_is_refused(y, kept):
    def run(prepare, undo=lambda forecast: forecast):
        models = {"m": lambda y, steps: undo(ar(prepare(y)).fit().get_forecast(steps))}
        return tsnl.backtest(y, models, start=115, steps=2)

    for prepare in (np.log, lambda y: y.iloc[:-4]):
        with pytest.raises(tsnl.DataError, match="does not go on from the training data"):
            run(prepare)
    restored = run(np.log, lambda forecast: forecast.back_transform(tsnl.Log()))
    direct = tsnl.backtest(y, {"m": ar}, start=115, steps=2, transform=tsnl.Log())
    assert_allclose(kept(restored, "m"), kept(direct, "m"))


@pytest.mark.parametrize("relabel", [pd.Series.to_timestamp, pd.Series.to_numpy])
def test_forecasts_made_from_later_data_are_refused_on_any_index(y, relabel):
    data = relabel(y)
    with pytest.raises(tsnl.DataError, match="forecasts start in"):
        tsnl.backtest(data, {"m": lambda _: tsnl.AR(data, 2).fit().forecast(1)}, start=110)


def test_columns_with_only_some_of_the_names_are_not_taken_by_position(panel):
    models = {"m": lambda y: y.iloc[-1:, ::-1].rename(columns={"a": "a_hat"})}
    with pytest.raises(tsnl.DataError, match="neither by name nor by position"):
        tsnl.backtest(panel, models, start=110)


def test_a_position_that_could_be_a_year_gets_a_warning():
    daily = pd.Series(np.sin(np.arange(2030)), pd.bdate_range("2010-01-01", periods=2030))
    with pytest.warns(tsnl.TsnlWarning, match="position, 2017-09-26.*start='2017'"):
        tsnl.backtest(daily, {"naive": "naive"}, start=2017)


@pytest.mark.parametrize(
    ("index", "shift"),
    [
        (pd.period_range("2000-01", periods=120, freq="M"), -1),
        (pd.date_range("2000-01-01", periods=120, freq="MS"), -1),
        (pd.date_range("2000-01-01", periods=120, freq="h"), 72),
        (pd.date_range("2000-01-01", periods=120, freq="h"), -1),
        (pd.date_range("2000-01-01", periods=120), 2),
        (pd.RangeIndex(1900, 2020), -1),
    ],
)
def test_forecasts_of_other_periods_are_refused(y, index, shift):
    def run(shift):
        def model(train, steps):
            ahead = tsnl.AR(train, 2).fit().forecast(steps)
            return ahead.set_axis(ahead.index + shift * getattr(index, "freq", 1))

        return tsnl.backtest(y.set_axis(index), {"m": model}, start=index[115], steps=2)

    assert run(0).failures.empty
    with pytest.raises(tsnl.DataError, match="forecasts start in"):
        run(shift)


def test_a_model_need_not_know_the_holidays(y):
    trading = y.set_axis(pd.bdate_range("2020-01-01", periods=122).delete([113, 117]))
    models = {"m": lambda y, steps: tsnl.AR(y, 2).fit().forecast(steps)}
    assert tsnl.backtest(trading, models, start=110, steps=3).failures.empty


def test_a_forecast_warns_apart_from_its_fit_and_fits_are_counted():
    rows = np.arange(60)
    y = 1.05**rows + np.random.default_rng(0).normal(0, 0.1, 60)
    x = np.random.default_rng(1).standard_normal(60) + 1e9 * (rows == 57)
    notes = tsnl.backtest(
        y, {"m": lambda y, x: tsnl.AR(y, 1, exog=x)}, start=52, refit=4, exog=x
    ).notes
    assert notes[0].startswith("'m' warned at 2 of 8 origins, of which 2 had a fit, first at 51")
    assert notes[1].startswith("'m' warned of its forecast at 1 of 8 origins, first at 56")
