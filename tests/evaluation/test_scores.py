"""Scores and combinations against their definitions; the summary, exports and plots."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate, stats

import tsnl
from tsnl.base.serialization import dumps, loads
from tsnl.evaluation.results import BacktestResults

MODELS = {"naive": "naive", "ar": lambda y: tsnl.AR(y, 4), "last": lambda y, h: [y.iloc[-2]] * h}


@pytest.fixture
def bt(y):
    return tsnl.backtest(y, MODELS, start=100, steps=3, window=80)


def test_point_scores(bt, y, kept):
    error, naive = (kept(bt, name, "error")[:19, 1] for name in ("ar", "naive"))
    assert_allclose(error, y.iloc[101:].to_numpy() - kept(bt, "ar")[:19, 1])
    scales = [y.iloc[end - 80 : end].diff(4).abs().mean() for end in range(100, 119)]
    expected = {
        "n": 19,
        "rmse": np.sqrt(np.mean(error**2)),
        "mae": np.abs(error).mean(),
        "mase": np.mean(np.abs(error) / scales),
        "bias": error.mean(),
        "rmse_ratio": np.linalg.norm(error) / np.linalg.norm(naive),
    }
    assert bt.accuracy().loc[("ar", 2), list(expected)].to_dict() == pytest.approx(expected)
    ratio = bt.accuracy("ar").loc[("naive", 2), "rmse_ratio"]
    assert ratio == pytest.approx(1 / expected["rmse_ratio"])


def test_a_ratio_is_over_the_origins_that_both_models_have(y, kept):
    models = {"naive": "naive", "late": lambda y, h: [y.mean() if len(y) >= 110 else 1 / 0]}
    with pytest.warns(tsnl.EstimationWarning, match="failed at 10 of 20"):
        bt = tsnl.backtest(y, models, start=100)
    naive, late = (np.linalg.norm(kept(bt, name, "error")[10:]) for name in models)
    assert bt.accuracy(common=False).loc[("late", 1), "rmse_ratio"] == pytest.approx(late / naive)


def test_point_scores_equal_those_of_r(r, y):
    ours = tsnl.backtest(y, {"m": "drift"}, start=119).accuracy().iloc[0]
    code = """y <- ts(y, frequency = 4)
        forecast::accuracy(forecast::rwf(head(y, 119), 1, TRUE), y)[2, c("ME", "RMSE", "MASE")]"""
    assert_allclose(ours[["bias", "rmse", "mase"]].astype(float), r(code, y=y.to_numpy()))


def test_density_scores(bt, y, kept):
    outcomes = y.iloc[101:].to_numpy()
    ahead = [tsnl.AR(y.iloc[end - 80 : end], 4).fit().get_forecast(2) for end in range(100, 119)]
    laws = [stats.norm(one.predicted_mean.iloc[1], one.se_mean.iloc[1]) for one in ahead]
    pairs = list(zip(laws, outcomes, strict=True))
    grid = np.linspace(0, 15, 3001)
    crps = [
        integrate.simpson(law.cdf(z - grid) ** 2 + law.sf(z + grid) ** 2, x=grid)
        for law, z in pairs
    ]
    taus = np.array([0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975])
    gaps = np.array([z - law.ppf(taus) for law, z in pairs])
    lower, upper = np.array([law.interval(0.8) for law in laws]).T
    misses = np.maximum(lower - outcomes, 0) + np.maximum(outcomes - upper, 0)
    expected = {
        "crps": np.mean(crps),
        "quantile_score": np.maximum(taus * gaps, (taus - 1) * gaps).mean(),
        "interval_score": np.mean(upper - lower + 10 * misses),
        "coverage": np.mean(misses == 0),
    }
    table = bt.accuracy(level=0.8)
    assert table.loc[("ar", 2), list(expected)].to_dict() == pytest.approx(expected)
    assert table.loc["last", list(expected)].isna().all(axis=None)
    assert_allclose(kept(bt, "ar", "pit")[:19, 1], [law.cdf(z) for law, z in pairs])


def test_scores_of_simulated_paths(y, kept):
    def model(y, steps):
        return tsnl.AR(y, 4).fit().get_forecast(steps, method="bootstrap", paths=300)

    bt = tsnl.backtest(y, {"m": model}, start=118, steps=2)
    paths, outcome = model(y.iloc[:118], 2).to_xarray()["paths"].to_numpy()[1, :, 0], y.iloc[119]
    crps = np.abs(paths - outcome).mean() - np.abs(paths - paths[:, None]).mean() / 2
    assert kept(bt, "m", "crps")[0, 1] == pytest.approx(crps)
    assert kept(bt, "m", "pit")[0, 1] == pytest.approx(np.mean(paths < outcome))


def test_without_levels_only_points_are_scored(bt, y):
    points = tsnl.backtest(y, MODELS, start=100, steps=3, window=80, levels=())
    pd.testing.assert_frame_equal(points.accuracy(), bt.accuracy().iloc[:, :6])
    assert set(points.to_xarray()) == {"forecast", "actual", "error"}
    assert "coverage" not in points.summary().as_text()
    with pytest.raises(tsnl.EstimationError, match="distribution"):
        points.plot_calibration()
    with pytest.raises(tsnl.OptionError, match=r"levels, \[0.5, 0.8, 0.9, 0.95\]"):
        bt.accuracy(level=0.7)


@pytest.mark.parametrize(("shift", "unit"), [(1e9, 1), (0, 1e-6), (0, 1e60), (0, 1e-60)])
def test_nothing_depends_on_level_or_units(bt, y, shift, unit):
    moved = tsnl.backtest(shift + unit * y, MODELS, start=100, steps=3, window=80)
    free = ["mase", "rmse_ratio", "coverage"]
    assert_allclose(moved.accuracy()[free], bt.accuracy()[free], rtol=1e-5)

    def pvalues(bt):
        tests = (bt.diebold_mariano, bt.clark_west, bt.giacomini_white)
        pairs = [test("naive", "ar", 2).pvalue for test in tests]
        return [*pairs, bt.mincer_zarnowitz("ar").pvalue, *bt.model_confidence_set()["pvalue"]]

    assert_allclose(pvalues(moved), pvalues(bt), rtol=1e-4)


@pytest.mark.parametrize("window", [None, 4])
def test_inverse_mse_weights_use_the_errors_known_at_the_origin(bt, kept, window):
    combined = kept(bt.combine(["naive", "ar"], "inverse-mse", name="c", window=window), "c")
    forecasts, errors = (
        np.array([kept(bt, name, what) for name in ("naive", "ar")])
        for what in ("forecast", "error")
    )
    for origin, step in np.ndindex(18, 3):
        past = errors[:, : max(origin - step, 0), step][:, -(window or 99) :]
        weights = 1 / np.mean(past**2, axis=1) if past.size else np.ones(2)
        expected = np.average(forecasts[:, origin, step], weights=weights)
        assert combined[origin, step] == pytest.approx(expected)


def test_combinations(bt, y, kept):
    combined = bt.combine()
    assert combined.models == [*MODELS, "equal"]
    assert bt.models == list(MODELS)
    assert_allclose(kept(combined, "equal"), np.mean([kept(bt, name) for name in MODELS], axis=0))
    with pytest.raises(tsnl.OptionError, match="no model has yet"):
        combined.combine()
    with pytest.raises(tsnl.OptionError, match="two models"):
        bt.combine("ar")
    models = {"oracle": lambda train: y.iloc[len(train)], "naive": "naive"}
    perfect = tsnl.backtest(y, models, start=110).combine(weights="inverse-mse")
    assert not kept(perfect, "inverse-mse", "error")[1:].any()


def test_summary_agrees_with_the_methods(bt):
    table = bt.summary("ar").tables["Accuracy"]
    assert table.loc[(2, "last"), "pvalue"] == bt.diebold_mariano("last", "ar", 2).pvalue
    assert table.loc[(2, "last"), "ratio"] == bt.accuracy("ar").loc[("last", 2), "rmse_ratio"]
    assert "rolling, 80 rows" in str(bt.summary())


def test_names_stay_text(panel):
    panel.columns = ["<script>", "a_b & 5%", "=1+1"]
    bt = tsnl.backtest(panel, {"$x_$": "naive", "_<b>": "mean"}, start=110, steps=2)
    summary = bt.summary()
    assert "<script>" not in summary.as_html()
    assert "<b>" not in summary.as_html()
    assert r"a\_b \& 5\%" in summary.as_latex()
    assert "'=1+1" in summary.as_csv()
    for figure in (bt.plot_accuracy(), bt.plot_loss_difference(), bt.plot_calibration()):
        figure.canvas.draw()
        assert len(figure.axes) == 3
        assert " _<b>" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_exports(panel, tmp_path):
    bt = tsnl.backtest(panel, {"naive": "naive", "mean": "mean"}, start=110, steps=2)
    data = bt.to_xarray()
    for name in ("forecast", "actual", "error"):
        assert data[name].dims == ("model", "origin", "horizon", "variable")
    bt.to_netcdf(tmp_path / "backtest.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "backtest.nc"), data)
    frame = bt.to_frame()
    row = frame.loc["naive", panel.index[111], 2, "b"]
    assert list(row[:3]) == [panel.index[113], panel["b"].iloc[111], panel["b"].iloc[113]]
    assert len(frame) == 2 * 19 * 3
    data["forecast"][:] = 0
    copy = BacktestResults(loads(dumps(bt._record), "the record"))
    pd.testing.assert_frame_equal(copy.to_frame(), frame)


def test_plots_show_the_numbers(bt, kept):
    def line(figure, name):
        return next(line for line in figure.axes[0].lines if line.get_label() == name)

    assert_allclose(line(bt.plot_accuracy("mae"), "ar").get_ydata(), bt.accuracy().loc["ar", "mae"])
    gains = (kept(bt, "naive", "error") ** 2 - kept(bt, "ar", "error") ** 2)[:19, 1]
    drawn = line(bt.plot_loss_difference(horizon=2), "ar")
    assert_allclose(drawn.get_ydata(), gains.cumsum())
    assert drawn.get_xdata()[0] == np.datetime64("2015-04-01")
    pit = line(bt.plot_calibration(), "ar").get_xdata()[1:-1]
    assert_allclose(pit, np.sort(kept(bt, "ar", "pit")[:, 0]))
