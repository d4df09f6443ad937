import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl


def noisy(fit, series, noise=1.0):
    errors = fit.resid[series]
    return (errors + noise * errors.std() * np.sin(np.arange(len(errors)) ** 2)).rename("news")


@pytest.mark.parametrize("gaps", [0, 25])
def test_against_tsecon(canada, gaps):
    tsecon = pytest.importorskip("tsecon")
    fit = tsnl.VAR(canada, 2).fit()
    z = fit.resid["e"].values + 0.5 * np.sin(np.arange(82))
    z[:gaps] = np.nan
    shocks, theirs = fit.identify(instrument=z), tsecon.proxy_svar(canada.values, z, lags=2)
    if not gaps:
        assert_allclose(
            shocks.impact["instrument"], [1, 0.2267105, -0.215568, -0.514735], atol=1e-6
        )
    assert_allclose(shocks.irf(len(theirs["irf"]) - 1)["irf"][..., 0], theirs["irf"], atol=1e-8)
    assert shocks.first_stage_f == pytest.approx(theirs["first_stage_f"])


def test_a_recursive_shock_as_its_own_instrument(system):
    recursive = system.identify()
    errors = system.resid * np.sqrt(system.nobs / system.df_resid)  # On the scale of sigma_u.
    z = (errors @ np.linalg.inv(recursive.impact)[1]).rename("prices")
    shocks = system.identify(instrument=-3 * z + 7, target="prices", unit_effect=False)
    tolerance = {"atol": 1e-9 if abs(z.mean()) < 1e-9 else 0.02}  # Unless residuals have a mean.
    assert_allclose(shocks.impact["prices"], recursive.impact["prices"], **tolerance)
    assert_allclose(shocks.fevd(4)["fevd"][..., 0], recursive.fevd(4)["fevd"][..., 1], **tolerance)
    band = shocks.irf(3, draws=30, impact=0.25)
    assert_allclose([band[end][0, 1, 0] for end in ("lower", "irf", "upper")], 0.25)
    assert (band["lower"] < band["upper"])[1:].all()


@pytest.mark.parametrize("method", ["residual", "wild", "block"])
def test_the_band_at_impact_has_the_width_of_two_stage_least_squares(method):
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((2000, 2))
    fit = tsnl.VAR(shocks @ [[1, 0.5], [0.4, 1]], 1).fit()
    z, (x, y) = (shocks[:, 0] + rng.standard_normal(2000))[1:], fit.resid.values.T
    error = np.linalg.norm(z * (y - x * (z @ y) / (z @ x))) / (z @ x)
    band = fit.identify(instrument=z).irf(0, draws=300, method=method).isel(response=1)
    assert (band["upper"] - band["lower"]).item() == pytest.approx(2 * 1.96 * error, rel=0.35)


def test_dates_place_a_shorter_instrument(var):
    z = noisy(var, "rate")["1980":"1999"]
    padded = z.reindex(var.endog.index).to_numpy()
    by_date, by_row = (var.identify(instrument=own, target="rate") for own in (z, padded))
    assert_allclose(by_date.impact, by_row.impact)
    assert (by_date.names, by_date.summary().facts["Rows with the instrument"]) == (["news"], 80)


def test_a_weak_instrument_warns_and_names_a_better_target(var):
    z = var.identify(["prices", "growth", "rate"]).shocks["rate"]
    with pytest.warns(tsnl.EstimationWarning, match="weak: .* 'growth' .* With target='rate'"):
        assert "is weak" in var.identify(instrument=z).summary().as_text()


@pytest.mark.parametrize(
    ("instrument", "message"),
    [
        (np.ones(202), "must vary"),
        (np.arange(50.0), "a value for each of the data's 202 rows, or of the 200"),
        (np.ones((202, 2)), "one series"),
        (pd.Series(np.arange(202.0)), "no period in common"),
        (np.r_[np.inf, np.zeros(201)], "infinite"),
    ],
)
def test_bad_instruments(var, instrument, message):
    with pytest.raises(tsnl.DataError, match=message):
        var.identify(instrument=instrument)
