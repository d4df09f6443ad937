"""The statsforecast model, in the real statsforecast. `make test-adapters` runs this."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsforecast import StatsForecast
from statsforecast.models import Naive
from utilsforecast import losses

import tsnl
from tsnl.adapters.statsforecast import TsnlForecaster

MACRO = tsnl.datasets.us_macro().to_timestamp()
SERIES = {"rate": MACRO["tbilrate"][40:], "unemp": MACRO["unemp"]}
LONG = pd.concat(SERIES, names=["unique_id", "ds"]).rename("y").reset_index()


def of(frame, name):
    return frame[frame["unique_id"] == name]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_forecasts_and_intervals_are_those_of_the_model(n_jobs):
    models = [TsnlForecaster("SETAR", lags=2), TsnlForecaster(alias="best", season_length=4)]
    sf = StatsForecast(models, "QS", n_jobs=n_jobs)
    found = sf.forecast(3, LONG, level=[95, 80], fitted=True)
    pd.testing.assert_frame_equal(sf.fit(LONG).predict(3, level=[95, 80]), found)
    for name, y in SERIES.items():
        fits = {"SETAR": tsnl.SETAR(y, 2).fit(), "best": tsnl.Auto(y.to_numpy(), seasonal=4).fit()}
        for alias, fit in fits.items():
            ahead, ends = fit.get_forecast(3), ["lo-95", "lo-80", "hi-80", "hi-95"]
            assert_allclose(of(found, name)[alias], ahead.predicted_mean)
            quantiles = ahead.quantile([0.025, 0.1, 0.9, 0.975])
            assert_allclose(of(found, name)[[f"{alias}-{end}" for end in ends]], quantiles)
        within = of(sf.forecast_fitted_values(), name)["SETAR"]
        assert_allclose(within, fits["SETAR"].fittedvalues.reindex(y.index))


@pytest.mark.parametrize("options", [{"model": "AR"}, {"transform": "log,diff"}])
def test_intervals_within_the_sample_cover_it(options):
    y = MACRO["realgdp"].to_numpy()
    within = TsnlForecaster(**options).forecast(y, 1, level=[80], fitted=True)
    inside = (within["fitted-lo-80"] < y) & (y < within["fitted-hi-80"])
    assert 0.7 < inside[~np.isnan(within["fitted"])].mean() < 0.9


@pytest.mark.parametrize(("refit", "window"), [(True, None), (False, None), (3, 61)])
def test_cross_validation_is_the_backtest(refit, window):
    options = {"lags": 2, "trend": "ct", "seasonal": 4}
    data = LONG.assign(x=np.cos(np.arange(len(LONG)) ** 2))
    sf = StatsForecast([TsnlForecaster("AR", **options)], "QS")
    made = sf.cross_validation(2, data, n_windows=7, level=[80], refit=refit, input_size=window)
    models = {"own": lambda y, exog: tsnl.AR(y, exog=exog, **options)}
    design = {"steps": 2, "refit": refit, "window": window, "exog": "x", "levels": [0.8]}
    with pytest.warns(tsnl.TsnlWarning, match="lacks 2 of"):
        scores = tsnl.backtest(data, models, start=-8, **design).add("AR", made).accuracy()
    assert_allclose(scores.loc["AR"], scores.loc["own"], rtol=1e-7)


def test_evaluate_reads_its_cross_validation():
    sf = StatsForecast([Naive(), TsnlForecaster("SETAR", lags=2)], "QS")
    made = sf.cross_validation(3, LONG, n_windows=6, step_size=5, level=[80])
    scores = tsnl.evaluate(made).accuracy(level=0.8)
    assert list(scores["n"]) == [6] * 12
    for model in ("Naive", "SETAR"):
        ours = scores.loc[model].groupby("variable").mean()
        for name, theirs in (
            ("mae", losses.mae(made.drop(columns="cutoff"), [model])),
            ("coverage", losses.coverage(made.drop(columns="cutoff"), [model], 80)),
        ):
            assert_allclose(ours[name], theirs[model])


def test_a_constant_series_stops_no_other():
    data = pd.concat([LONG, of(LONG, "rate").assign(unique_id="zero", y=0.0)])
    with pytest.warns(tsnl.EstimationWarning, match="no width"):
        found = StatsForecast([TsnlForecaster("AR")], "QS").forecast(
            2, data, level=[90], fitted=True
        )
    assert (of(found, "zero").filter(like="AR") == 0).all(axis=None)
    assert_allclose(of(found, "unemp")["AR"], tsnl.AR(SERIES["unemp"], "auto").fit().forecast(2))


def test_mistakes_are_named():
    with pytest.raises(tsnl.OptionError, match="one series at a time"):
        TsnlForecaster("VAR")
    with pytest.raises(tsnl.OptionError, match="no option 'lag'"):
        TsnlForecaster("AR", lag=2)
