"""Which shocks `irf` gives, and how large they are."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl
from tsnl.base.errors import held_warnings

GROWTH = 100 * np.log(tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv"]]).diff()[1:]
FIT = tsnl.VAR(GROWTH, 2).fit()


def test_chosen_series_are_a_part_of_the_whole():
    chosen = {"impulse": ["realinv", "realgdp"], "response": ["realcons"]}
    part = FIT.irf(4, draws=20, impulses=chosen["impulse"], responses="realcons")
    assert_allclose(
        part.to_dataarray(), FIT.irf(4, draws=20).sel(chosen).to_dataarray(), atol=1e-12
    )


def test_only_the_named_series_are_cumulated():
    some = FIT.irf(4, draws=20, cumulative="realcons", responses=["realinv", "realcons"])
    for name, cumulative in (("realcons", True), ("realinv", False)):
        whole = FIT.irf(4, draws=20, cumulative=cumulative)
        assert_allclose(
            *(one.sel(response=name).to_dataarray() for one in (some, whole)), atol=1e-12
        )


def test_a_shock_is_scaled_to_its_impact_in_every_draw():
    plain, scaled = FIT.irf(3)["irf"].values, FIT.irf(3, impact=-0.25, draws=20)
    assert_allclose(scaled["irf"], -0.25 * plain / np.diag(plain[0]))
    assert_allclose([np.diag(scaled[end][0]) for end in ("lower", "upper")], -0.25)


@pytest.mark.parametrize("gaps", [[], [20, 90]])
def test_a_standard_deviation_is_pooled_or_each_regimes_own(gaps):
    process = tsnl.SETAR.process([[0.5, 0.3], [-0.5, 0.2]], thresholds=0.0, sigma=[1, 3])
    y = process.simulate(400, rng=0)
    fit = tsnl.SETAR(y.mask(y.index.isin(gaps)), 1, missing="drop").fit()
    with pytest.warns(tsnl.EstimationWarning, match="pooled over regimes"):
        pooled = fit.irf(0, given="regime")
    with held_warnings() as held:
        own = fit.irf(0, given="regime", by_regime=True)
        assert fit.irf(0, given="regime", by_regime=False).identical(pooled)
    assert not held
    assert_allclose(pooled["irf"].squeeze(), fit.sigma2**0.5)
    assert_allclose(own["irf"].squeeze(), fit.resid.groupby(fit.regimes).std(ddof=0))
    assert "pooled" in pooled.attrs["size"]
    assert "of the regime" in own.attrs["size"]
    assert_allclose(fit.irf(0, given="regime", by_regime=True, impact=2)["irf"], 2)


def test_an_outside_threshold_variable_is_said_to_stay_fixed():
    y, x = GROWTH["realgdp"], GROWTH["realinv"]
    with pytest.warns(tsnl.EstimationWarning, match="exogenous variable"):
        tsnl.SETAR(y, 1, threshold_variable=x).fit().irf(1, kind="unit", paths=2)
    fit = tsnl.SETAR(y, 1, exog=x).fit()
    with held_warnings() as held:
        fit.irf(1, kind="unit", paths=2)
    assert not held


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"impulses": "gdp"}, "no series 'gdp'"),
        ({"responses": []}, "responses must name at least one"),
        ({"cumulative": 1}, "cumulative, unless it names series"),
        ({"impact": 0}, "cannot be 0"),
        ({"alpha": [0.1, 0.1]}, "none twice"),
        ({"draws": 9, "interval": "hall"}, "interval must be"),
        ({"draws": 9, "interval": "unrestricted"}, "whose terms were searched for"),
        ({"by_regime": "yes"}, "by_regime must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(tsnl.OptionError, match=message):
        FIT.irf(2, **options)
