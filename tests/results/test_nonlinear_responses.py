"""Simulated responses of a system with regimes, against a plain simulation of their definition."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl
from tsnl.base.errors import held_warnings

GROWTH = tsnl.Growth()(tsnl.datasets.us_macro()[["realgdp", "realinv"]])


@pytest.fixture(scope="module")
def fit():
    """b depends on the size of a's last value, so the variance of a's error moves its mean."""
    noise = np.random.default_rng(0).standard_normal((600, 2)) @ [[1, 0.5], [0, 1]]
    values = noise.copy()
    for row in range(1, 600):
        values[row] += [0.3 * values[row - 1, 1], 2 * abs(values[row - 1, 0])]
    data = pd.DataFrame(values - [0, 1.6], columns=["a", "b"])
    return tsnl.TVAR(data, 1, thresholds=0.5).fit(regime_covariance=False, cov_type="nonrobust")


def next_mean(fit, values):
    slopes = [fit.regime_params[regime].to_numpy() for regime in (1, 2)]
    low, high = (own[0] + values @ own[1:] for own in slopes)
    return np.where(values[:, :1] > 0.5, high, low).mean(axis=0)


@pytest.mark.parametrize("kind", ["orthogonal", "generalized", "unit"])
@pytest.mark.parametrize("column", [0, 1])
def test_the_other_shocks_of_the_period_go_on_varying(fit, kind, column):
    errors = (fit.resid * np.sqrt(fit.nobs / fit.df_resid)).to_numpy()
    sigma, start = fit.sigma_u.to_numpy(), fit.fittedvalues.loc[100].to_numpy()
    if kind == "orthogonal":
        factor = np.linalg.cholesky(sigma)
        shocks = np.linalg.solve(factor, errors.T).T
        shocks[:, column] = 0.5
        given = shocks @ factor.T
    else:
        slopes = (
            sigma[column] / sigma[column, column] if kind == "generalized" else np.eye(2)[column]
        )
        size = 0.5 * (np.sqrt(sigma[column, column]) if kind == "generalized" else 1)
        given = errors + np.outer(size - errors[:, column], slopes)
    expected = next_mean(fit, start + given) - next_mean(fit, start + errors)
    found = fit.irf(1, kind=kind, shock=0.5, histories=[100], paths=40_000).isel(impulse=column)
    assert_allclose(found["irf"][0], given.mean(axis=0), atol=1e-9)
    assert_allclose(found["irf"][1], expected, atol=0.03)


def test_each_history_meets_its_own_seasons_and_exogenous_values():
    """The errors are so small that a response is the gap between two paths without any."""
    rng = np.random.default_rng(0)
    x, seasons, y = rng.normal(size=120), np.tile([0, 1.5, -1], 40), np.zeros(120)

    def step(row, last):
        return (0.8 if last <= 0 else -0.5) * last + x[row] + seasons[row]

    for row in range(1, 120):
        y[row] = step(row, y[row - 1]) + 1e-6 * rng.normal()
    fit = tsnl.SETAR(y, 1, thresholds=0.0, exog=x, seasonal=3).fit()
    found = fit.irf(3, kind="unit", given="history", histories=range(50, 70), paths=2)["irf"]
    for start in range(50, 70):
        paths = [[y[start] + 1], [y[start]]]
        for path, row in product(paths, range(start + 1, start + 4)):
            path.append(step(row, path[-1]))
        assert_allclose(found.sel(history=start).squeeze(), np.subtract(*paths), atol=1e-4)


@pytest.mark.parametrize("given", ["regime", "difference"])
def test_the_simulation_error_is_the_spread_over_seeds(fit, given):
    options = {"given": given, "impulses": "a", "cumulative": "b", "paths": 20}
    runs = [fit.irf(4, rng=seed, **options) for seed in range(60)]
    spread = np.std([run["irf"] for run in runs], axis=0, ddof=1)
    stated = np.sqrt(np.mean([run["simulation_error"] ** 2 for run in runs], axis=0))
    # Sixty runs tell a spread to 9%.
    assert_allclose(stated, spread, rtol=0.3, atol=1e-12)
    assert "simulation_error" not in tsnl.VAR(GROWTH, 1).fit().irf(2)


def test_a_difference_between_regimes_has_a_band_of_its_own(fit):
    options = {"impulses": "a", "responses": "b", "paths": 4, "draws": 39, "search": False}
    each, gap = (fit.irf(1, given=given, **options) for given in ("regime", "difference"))
    assert gap["difference"].values.tolist() == ["regime 2 less regime 1"]
    assert_allclose(gap["irf"][..., 0], each["irf"][..., 1] - each["irf"][..., 0])
    assert_allclose(gap["lower"][0], 0, atol=1e-12)  # Both regimes share the impact in every draw.
    assert (each["upper"] - each["lower"])[0].min() > 0.05
    with pytest.raises(tsnl.OptionError, match="two regimes"):
        tsnl.VAR(GROWTH, 1).fit().irf(2, given="difference")


def test_the_band_of_a_difference_holds_the_plain_percentiles_too():
    noise = tsnl.TVAR(np.random.default_rng(0).normal(size=(150, 2)), 1).fit()
    options = {"given": "difference", "paths": 2, "draws": 39}
    own, plain = (noise.irf(2, interval=kind, **options) for kind in ("auto", "percentile"))
    assert (own["lower"] <= plain["lower"] + 1e-12).all()
    assert (own["upper"] >= plain["upper"] - 1e-12).all()


def test_a_band_that_explosive_draws_stretch_says_so():
    short = tsnl.datasets.sunspots()[:"1740"]
    with pytest.warns(tsnl.EstimationWarning, match="Some draws are explosive"):
        tsnl.SETAR(short, 3).fit().irf(25, draws=79, paths=4)
    with held_warnings() as held:
        tsnl.SETAR(short, 3).fit(clip=True).irf(25, draws=79, paths=4)
    assert not any("Some draws" in str(warning) for warning in held)


def test_a_decomposition_of_history_is_refused_with_the_cause(fit):
    with pytest.raises(tsnl.OptionError, match="needs a linear system"):
        fit.historical_decomposition()
