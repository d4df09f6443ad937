"""Every family of models in a backtest."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tsnl

pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")

SINGLE = {
    "ar": lambda y, x: tsnl.AR(y, "auto", maxlags=4, exog=x),
    "setar": lambda y, x: tsnl.SETAR(y, 2, delay="auto", exog=x),
    "outside": lambda y, x: tsnl.SETAR(y, 1, threshold_variable=x["u"]),
    "semtar": lambda y, x: tsnl.SEMTAR(y, 2, threshold_lags=[1, 2], exog=x),
    "expar": lambda y, x: tsnl.EXPAR(y, 2, exog=x),
}
SYSTEMS = {
    "subset": lambda y, x: tsnl.SubsetVAR(y, 2, exog=x),
    "partitioned": lambda y, x: tsnl.PartitionedVAR(y, 2, n_groups=2, exog=x),
    "bagged": lambda y, x: tsnl.SubsetVAR(y, 1).fit("greedy", bag=5),
}


def test_the_sunspot_forecasts_of_medeiros_veiga_and_resende():
    models = {
        "ar": lambda y: tsnl.AR(y, lags=[1, 2, 9]),
        "semtar": lambda y: tsnl.SEMTAR(y, lags=[1, 2, 9], threshold_lags=[1, 2]),
    }
    options = {"refit": False, "transform": tsnl.BoxCox(0.5, shift=1), "point": "skeleton"}
    bt = tsnl.backtest(tsnl.datasets.sunspots()[:"1998"], models, start="1980", **options)
    scores = bt.accuracy()[["rmse", "mae"]]
    assert_allclose(scores.loc[("semtar", 1)], [15.28, 12.45], atol=0.005)
    assert_allclose(scores.loc[("ar", 1)], [16.54, 12.41], atol=0.005)


@pytest.mark.parametrize("name", [*SINGLE, *SYSTEMS])
def test_origins_equal_direct_fits_and_see_nothing_later(panel, x, kept, name):
    model, change = (SINGLE | SYSTEMS)[name], tsnl.Difference()
    data = panel if name in SYSTEMS else panel["c"]
    options = {"start": 114, "steps": 3, "window": 90, "refit": 2, "exog": x, "transform": change}
    bt = tsnl.backtest(data, {name: model}, **options)
    assert bt.failures.empty
    assert np.isfinite(bt.accuracy()).all(axis=None)

    made = model(change(data.iloc[26:116]), x.iloc[27:116])
    fit = made.fit() if hasattr(made, "fit") else made
    outside = None if name == "bagged" else x
    fit = fit.append(change(data).iloc[115:116], None if outside is None else x.iloc[116:117])
    ahead = fit.get_forecast(3, outside).back_transform(change, data)
    assert_allclose(kept(bt, name)[3], ahead.predicted_mean, rtol=1e-12)
    assert_allclose(kept(bt, name, "quantiles")[3, ..., 1], ahead.quantile(0.05), rtol=1e-12)

    data.iloc[117:] += 5
    changed = tsnl.backtest(data, {name: model}, n_jobs=2, **options)
    before, after = (one.to_xarray()[["forecast", "quantiles"]] for one in (bt, changed))
    xr.testing.assert_equal(before.isel(origin=slice(4)), after.isel(origin=slice(4)))
    assert (kept(bt, name)[4, 0] != kept(changed, name)[4, 0]).all()
