import numpy as np
import pytest
from scipy import optimize, stats
from scoringrules import crps_mixnorm

import tsnl

LYNX = np.log10(tsnl.datasets.lynx())
MODELS = {"long": lambda y: tsnl.AR(y, 2), "short": lambda y: tsnl.AR(y, 0)}


def moments(rows, steps):
    ahead = [model(LYNX[:rows]).fit().get_forecast(steps) for model in MODELS.values()]
    return ahead, *(
        np.array([getattr(one, n) for one in ahead]) for n in ("predicted_mean", "se_mean")
    )


def quantile(probability, means, deviations, shares):
    return optimize.brentq(
        lambda x: shares @ stats.norm.cdf(x, means, deviations) - probability, 0, 9
    )


def test_a_pool_is_the_mixture():
    (ahead, means, deviations), shares = moments(None, 3), np.array([0.75, 0.25])
    pooled = tsnl.pool(dict(zip("ab", ahead, strict=True)), {"b": 1, "a": 3})
    np.testing.assert_allclose(pooled.predicted_mean, shares @ means)
    np.testing.assert_allclose(pooled.se_mean, pooled.paths.std(axis=1)[:, 0], rtol=0.02)
    expected = [quantile(0.05, *pair, shares) for pair in zip(means.T, deviations.T, strict=True)]
    np.testing.assert_allclose(pooled.conf_int(0.1)["lower"], expected, atol=0.03)


def test_a_pool_matches_series_by_name_and_refuses_what_differs():
    panel = np.log(tsnl.datasets.us_macro()[["realgdp", "cpi"]])
    one, other = (tsnl.VAR(data, 2).fit().get_forecast(2) for data in (panel, panel.iloc[:, ::-1]))
    np.testing.assert_allclose(tsnl.pool([one, other]).conf_int(), one.conf_int(), rtol=3e-4)
    plain = tsnl.AR(LYNX, 2).fit()
    unlike = {
        "other periods": plain.get_forecast(3),
        "one scale": tsnl.AR(10**LYNX, 2).fit().get_forecast(2),
        "no distribution": plain.get_forecast(2, method="skeleton"),
        "what get_forecast returns": plain,
    }
    for message, forecast in unlike.items():
        with pytest.raises(tsnl.TsnlError, match=message):
            tsnl.pool([plain.get_forecast(2), forecast])


def test_a_combination_is_scored_as_the_mixture():
    scored = tsnl.backtest(LYNX, MODELS, start=110, steps=2).combine().to_xarray()
    own = scored.sel(model="equal").isel(origin=0, variable=0)
    _, means, deviations = moments(110, 2)
    exact = crps_mixnorm(LYNX[110:112].to_numpy(), means.T, deviations.T)
    np.testing.assert_allclose(own["crps"], exact, rtol=2e-3)
    np.testing.assert_allclose(
        own["pit"], stats.norm.cdf(LYNX[110:112], means, deviations).mean(axis=0), atol=3e-3
    )
    expected = quantile(0.95, means[:, 0], deviations[:, 0], np.full(2, 0.5))
    assert own["quantiles"].sel(horizon=1, probability=0.95) == pytest.approx(expected, abs=0.005)


def test_a_weighted_combination_has_the_weighted_mean_of_the_pits():
    scored = tsnl.backtest(LYNX, MODELS, start=100).combine(weights="inverse-mse").to_xarray()
    points, pits = (scored[name].to_numpy()[:, :, 0, 0] for name in ("forecast", "pit"))
    share = (points[2] - points[1]) / (points[0] - points[1])
    assert share.max() > 0.8
    np.testing.assert_allclose(pits[2], share * pits[0] + (1 - share) * pits[1], atol=3e-3)


def test_a_bootstrap_is_scored_and_advances_between_fits():
    def drawn(y):
        return tsnl.SETAR(y, 2, delay=2).fit().bootstrap(19)

    scored = tsnl.backtest(LYNX, {"drawn": drawn}, start=110, steps=2, refit=False)
    direct = drawn(LYNX[:110]).append(LYNX[110:112]).get_forecast(2)
    np.testing.assert_allclose(scored.to_xarray()["forecast"][0, 2, :, 0], direct.predicted_mean)
    assert scored.accuracy()["crps"].notna().all()
