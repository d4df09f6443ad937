"""Benchmarks against R's forecast package, and statsmodels' fits against their own forecasts."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa import api as sm
from statsmodels.tsa.ar_model import ar_select_order
from statsmodels.tsa.forecasting.theta import ThetaModel

import tsnl

pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels")

Z95 = 1.6448536269514722


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("naive", "naive(y"),
        ("drift", "rwf(y, drift = TRUE"),
        ("seasonal-naive", "snaive(y"),
        ("mean", "meanf(y"),
    ],
)
def test_benchmarks_equal_those_of_r(r, y, kept, name, call):
    bt = tsnl.backtest(y, {name: name}, start=100, steps=9, window=60, transform=tsnl.Log())
    theirs = r(
        f"""y <- ts(y, frequency = 4); f <- forecast::{call}, h = 9, level = 90)
        list(mean = c(f$mean), upper = c(f$upper))""",
        y=y.iloc[43:103].to_numpy(),
    )
    assert_allclose(kept(bt, name)[3], theirs["mean"], rtol=1e-12)
    width = theirs["upper"] - theirs["mean"]
    if name == "mean":  # R takes the t distribution's quantile.
        width *= Z95 / r("qt(0.95, 59)")
    assert_allclose(kept(bt, name, "quantiles")[3, :, -2] - theirs["mean"], width, rtol=1e-9)


def test_errors_equal_those_of_tscv(r, y, kept):
    bt = tsnl.backtest(y, {"drift": "drift"}, start=100, steps=3, window=30)
    code = "forecast::tsCV(ts(y), forecast::rwf, h = 3, window = 30, drift = TRUE)"
    assert_allclose(kept(bt, "drift", "error"), r(code, y=y.to_numpy())[99:119], atol=1e-11)


def test_a_benchmark_keeps_its_parameters_between_fits(y, kept):
    bt = tsnl.backtest(y, {"mean": "mean", "drift": "drift"}, start=100, refit=False)
    assert_allclose(kept(bt, "mean"), y.iloc[:100].mean())
    assert_allclose(kept(bt, "drift")[:, 0], y.iloc[99:119] + y.iloc[:100].diff().mean())


@pytest.mark.parametrize("transform", [None, tsnl.Log().then(tsnl.Difference())], ids=repr)
@pytest.mark.parametrize("lags", [0, [1, 3]])
def test_autoreg_equals_ar(y, x, kept, transform, lags):
    options = {"trend": "ct", "seasonal": True}
    models = {
        "ours": lambda y, x: tsnl.AR(y, lags, exog=x["v"], **options),
        "theirs": lambda y, x: sm.AutoReg(y, lags, exog=x["v"], **options),
    }
    design = {"steps": 4, "window": 50, "refit": 5, "exog": x, "transform": transform}
    bt = tsnl.backtest(y, models, start=110, **design)
    for what in ("forecast", "quantiles", "crps", "pit"):
        assert_allclose(kept(bt, "theirs", what), kept(bt, "ours", what), rtol=1e-8)


@pytest.mark.parametrize("transform", [None, tsnl.Difference()], ids=repr)
@pytest.mark.parametrize("trend", ["n", "ct"])
def test_var_equals_the_full_subset_var(panel, x, kept, trend, transform):
    def ours(y, x):
        fit = tsnl.SubsetVAR(y, 2, trend=trend, exog=x).fit("greedy")
        return tsnl.SubsetVAR(y, 2, trend=trend, exog=x, mask=fit.mask | True).fit(estimator="ols")

    models = {"ours": ours, "theirs": lambda y, x: sm.VAR(y, x).fit(2, trend=trend)}
    design = {"steps": 3, "window": 60, "refit": 5, "exog": x, "transform": transform}
    bt = tsnl.backtest(panel, models, start=110, **design)
    for what in ("forecast", "quantiles"):
        assert_allclose(kept(bt, "theirs", what), kept(bt, "ours", what), rtol=1e-8)


def test_var_with_no_lags_forecasts_the_mean(panel, kept):
    models = {"var": lambda y: sm.VAR(y).fit(0), "mean": "mean"}
    bt = tsnl.backtest(panel, models, start=115, steps=2)
    assert_allclose(kept(bt, "var"), kept(bt, "mean"))


@pytest.mark.parametrize(
    "build",
    [
        lambda y, x: sm.ARIMA(y, x, order=(1, 1, 1), trend="t"),
        lambda y, x: sm.SARIMAX(y, x, order=(1, 0, 0), trend="ct"),
        lambda y, x: sm.UnobservedComponents(y, "llevel", exog=x),
    ],
)
def test_state_space_models_carry_their_state_on(y, x, kept, build):
    fits = []

    def model(y, x):
        fits.append(build(y, x).fit())
        return fits[-1]

    bt = tsnl.backtest(y, {"m": model}, start=112, steps=3, window=70, refit=False, exog=x)
    later = fits[0].append(y.iloc[112:116], x.iloc[112:116])
    for origin, fit in ((0, fits[0]), (4, later)):
        theirs = fit.get_forecast(3, exog=x.iloc[112 + origin : 115 + origin])
        assert_allclose(kept(bt, "m")[origin], theirs.predicted_mean, rtol=1e-10)
        assert_allclose(kept(bt, "m", "quantiles")[origin][:, [1, -2]], theirs.conf_int(alpha=0.1))


def test_arima_on_differences_has_the_intervals_of_the_integrated_model(y, kept):
    def run(d, transform):
        model = {"m": lambda y: sm.ARIMA(y, order=(1, d, 1), trend="n").filter([0.5, 0.3, 2.0])}
        return tsnl.backtest(y, model, start=114, steps=5, transform=transform)

    summed, integrated = run(0, tsnl.Difference()), run(1, None)
    assert_allclose(kept(summed, "m"), kept(integrated, "m"), rtol=1e-6)
    ours, exact = (np.ptp(kept(bt, "m", "quantiles")[0], axis=1) for bt in (summed, integrated))
    assert_allclose(ours, exact, rtol=0.04)


def test_varmax_paths_keep_their_series_apart(panel, kept):
    data = panel[["b", "c"]] * [1, 100]
    fit = sm.VARMAX(data.diff().dropna(), trend="n")
    model = {"m": lambda y: sm.VARMAX(y, trend="n").smooth(fit.start_params)}
    bt = tsnl.backtest(data, model, start=118, steps=2, transform=tsnl.Difference())
    theirs = model["m"](data.diff().iloc[1:118]).get_forecast(1).conf_int(alpha=0.2).to_numpy()
    ours = kept(bt, "m", "quantiles")[0, 0]
    assert_allclose(ours[:, -3] - ours[:, 2], theirs[0, 2:] - theirs[0, :2], rtol=0.15)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"trend": "add", "damped_trend": True, "seasonal": "add"},
        {"trend": "add", "seasonal": "add", "initialization_method": "heuristic"},
        {"error": "mul", "seasonal": "mul"},
    ],
    ids=str,
)
def test_ets(y, kept, options, capfd):
    bt = tsnl.backtest(y, {"m": lambda y: sm.ETSModel(y, **options)}, start=110, steps=6, refit=5)
    assert capfd.readouterr().out == ""
    fit = sm.ETSModel(y.iloc[:110], **options).fit(disp=False)
    assert_allclose(kept(bt, "m")[0], fit.forecast(6), rtol=1e-10)
    simulated = "error" in options
    draws = {"simulate_repetitions": 20_000, "rng": np.random.default_rng(0)} if simulated else {}
    interval = fit.get_prediction(110, 115, **draws).pred_int(0.1).to_numpy()
    ours = kept(bt, "m", "quantiles")[0][:, [1, -2]]
    assert_allclose(np.diff(ours), np.diff(interval), rtol=0.04 if simulated else 1e-9)
    # An outcome equal to its forecast has no error, so it leaves the later forecasts as they were.
    y.iloc[110] = fit.forecast(1).iloc[0]
    bt = tsnl.backtest(y, {"m": lambda y: sm.ETSModel(y, **options)}, start=110, steps=3, refit=5)
    assert_allclose(kept(bt, "m")[1, :2], fit.forecast(3)[1:], rtol=1e-9)


@pytest.mark.parametrize(
    "family", [partial(sm.Holt, initialization_method="estimated"), ThetaModel]
)
def test_other_models_give_points_and_must_be_fitted_at_every_origin(y, kept, family):
    bt = tsnl.backtest(y, {"m": lambda y: family(y)}, start=117, steps=2)
    assert_allclose(kept(bt, "m")[1], family(y.iloc[:118]).fit().forecast(2))
    assert bt.accuracy()["crps"].isna().all()
    with pytest.warns(tsnl.EstimationWarning, match="failed at 2 of 3 .* refit=1"):
        tsnl.backtest(y, {"m": lambda y: family(y)}, start=117, refit=False)


def test_ardl_and_an_order_selection_equal_their_own_forecasts(y, x, kept):
    models = {
        "ardl": lambda y, x: sm.ARDL(y, 1, x, 1),
        "chosen": lambda y: ar_select_order(y, 4),
    }
    bt = tsnl.backtest(y, models, start=117, steps=2, exog=x)
    past = y.iloc[:117]
    ardl = models["ardl"](past, x.iloc[:117]).fit().forecast(2, x.iloc[117:119])
    assert_allclose(kept(bt, "ardl")[0], ardl)
    assert_allclose(kept(bt, "chosen")[0], models["chosen"](past).model.fit().forecast(2))


def test_an_arima_keeps_its_trend_offset(y, kept):
    def fit(train):
        return sm.ARIMA(train, order=(1, 0, 0), trend="ct", trend_offset=50).fit()

    bt = tsnl.backtest(y, {"m": fit}, start=115, steps=2, refit=False)
    assert_allclose(kept(bt, "m")[0], fit(y.iloc[:115]).forecast(2))
    assert bt.failures.empty


def test_a_state_space_model_that_forgets_its_start_is_not_carried_on(y, kept):
    def fit(train):
        model = sm.SARIMAX(train.iloc[-6:], order=(0, 0, 1))
        model.initialize_known(np.array([30.0, 9.0]), np.eye(2))
        return model.smooth([0.9, 1.0])

    bt = tsnl.backtest(y, {"m": fit}, start=117, refit=False)
    assert_allclose(kept(bt, "m")[0], fit(y.iloc[:117]).forecast(1))
    assert "Use refit=1" in bt.failures["cause"].iloc[0]


def test_a_dummy_that_is_still_zero_costs_statsmodels_no_origin(y):
    late = pd.DataFrame({"late": np.arange(120) == 117}, y.index)
    models = {
        "autoreg": lambda y, exog: sm.AutoReg(y, 2, exog=exog),
        "arima": lambda y, exog: sm.ARIMA(y, exog, order=(1, 0, 0)),
    }
    assert tsnl.backtest(y, models, start=116, exog=late).failures.empty
