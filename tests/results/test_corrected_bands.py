"""Bias-corrected bands, against Kilian's steps written out plainly and against known answers."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import tsnl
from tsnl.base.errors import held_warnings
from tsnl.results import bias_correction
from tsnl.results.bands import Levels, band
from tsnl.results.resampling import draw_series, read_scheme
from tsnl.results.response_bands import corrected_band
from tsnl.results.results import fit_of

SLOW = tsnl.AR.process([0.85], const=1).simulate(80, rng=0)
PROCESS = tsnl.VAR.process([[[0.5, 0], [0.4, 0.3]]], sigma_u=[[1, 0.5], [0.5, 1]], names=["a", "b"])
PAIR = PROCESS.simulate(200, rng=0)


def plain_slopes(y, slope, resid, rng, count=6000):
    """Least-squares slopes of series from an AR(1) whose constant is fitted given `slope`."""
    const, series = np.mean(y[1:] - slope * y[:-1]), [np.full(count, y[0])]
    for _ in resid:
        series.append(const + slope * series[-1] + rng.choice(resid, count))
    before, after = (np.array(part) - np.mean(part, axis=0) for part in (series[:-1], series[1:]))
    return (before * after).sum(axis=0) / (before**2).sum(axis=0)


def test_a_coefficient_has_the_interval_of_a_plain_double_bootstrap():
    fit, rng, y = tsnl.AR(SLOW, 1).fit(), np.random.default_rng(1), SLOW.to_numpy()
    slope, resid = fit.params.iloc[1], fit.resid.to_numpy()
    bias = plain_slopes(y, slope, resid, rng).mean() - slope
    expected = np.quantile(plain_slopes(y, slope - bias, resid, rng) - bias, [0.1, 0.9])
    response = fit.irf(1, kind="unit", draws=4000, alpha=0.2).isel(horizon=1).squeeze()
    assert bias < -0.04
    # The first round has 250 draws, so twice the bias is known to about 0.01.
    assert_allclose([response["lower"], response["upper"]], expected, atol=0.025)
    assert float(response["center"]) == pytest.approx(slope - bias, abs=0.012)
    few = fit.irf(1, kind="unit", draws=30).isel(horizon=1).squeeze()
    assert_allclose(fit.bootstrap(30).conf_int().iloc[1], [few["lower"], few["upper"]])


@pytest.mark.parametrize("method", ["residual", "wild", "block"])
@pytest.mark.parametrize("trend", ["n", "ct"])
def test_batched_refits_equal_single_ones(method, trend):
    rng = np.random.default_rng(0)
    weights = rng.uniform(size=200) * (np.arange(200) % 17 > 0)
    mask = {"a": ["L1.a", "L3.b"], "b": ["a", "L1.b"]}
    data, x = PAIR * [1e-4, 1e3] + (trend == "ct") * 1e3, rng.normal(size=200)
    model = tsnl.SubsetVAR(data, [1, 3], mask=mask, trend=trend, exog=x, exog_lags=1)
    fit, scheme = fit_of(model.fit(weights=weights)), read_scheme(4, method, False, 1, 0)
    assert bias_correction._can_batch(fit, fit.dynamics)
    batched = bias_correction._batched(fit, fit.dynamics, scheme)
    single = bias_correction._one_by_one(fit, fit.dynamics, scheme)
    for ours, theirs in zip(batched, single, strict=True):
        assert_allclose(ours, theirs, rtol=1e-5)


def test_stability_by_powers_is_that_of_the_roots():
    dynamics = fit_of(tsnl.VAR(PAIR, 3).fit()).dynamics
    draws = np.random.default_rng(0).normal(0, 0.35, (400, 7, 2))
    tops = draws[:, 1:].swapaxes(1, 2)
    companions = np.concatenate([tops, np.tile(np.eye(4, 6), (400, 1, 1))], axis=1)
    expected = np.abs(np.linalg.eigvals(companions)).max(axis=1) < 1
    assert 100 < expected.sum() < 300
    assert (bias_correction._are_stable(dynamics, draws, np.ones(2)) == expected).all()


def test_the_correction_stops_short_of_a_unit_root_and_warns():
    walk = np.random.default_rng(3).normal(size=400).cumsum()
    fit = tsnl.AR(walk, 1).fit()
    with pytest.warns(tsnl.EstimationWarning, match="unit circle"):
        centre = fit.irf(1, kind="unit", draws=99)["center"][1].item()
    assert fit.params.iloc[1] < centre < 1 < fit.params.iloc[1] + 4 / 400


@pytest.mark.parametrize("method", ["residual", "wild", "block"])
def test_the_band_at_impact_is_near_the_exact_one_for_normal_errors(method):
    fit = tsnl.VAR(PROCESS.simulate(1500, rng=0), 1).fit()
    own = fit.irf(0, draws=400, method=method, alpha=0.1).sel(response="a", impulse="a").squeeze()
    exact = own["irf"].item() * np.sqrt(1496 / stats.chi2.ppf([0.95, 0.05], 1496))
    assert (own["upper"] - own["lower"]).item() == pytest.approx(np.ptp(exact), rel=0.3)
    assert own["lower"] < own["irf"] < own["upper"]


def test_random_signs_move_the_impact_of_a_nonlinear_model_too():
    fit = tsnl.SETAR(PAIR["a"], 1, thresholds=0.0).fit()

    def width(interval):
        ends = fit.irf(0, paths=2, draws=60, method="wild", interval=interval)
        return (ends["upper"] - ends["lower"]).item()

    with pytest.warns(tsnl.EstimationWarning, match="too narrow at impact"):
        assert width("percentile") < 0.05
    assert width("auto") == pytest.approx(2 * 1.96 / np.sqrt(2 * 200), rel=0.45)


def test_each_regimes_impact_has_the_band_of_its_own_rows():
    process = tsnl.SETAR.process([[0.5, 0.3], [-0.5, 0.2]], thresholds=0.0, sigma=[1, 3])
    options = {"given": "regime", "by_regime": True, "histories": range(1, 20), "paths": 2}
    ratios = []
    for _, y in process.simulate(2000, repetitions=8, rng=0).items():
        fit = tsnl.SETAR(y, 1, thresholds=0.0).fit()
        found = fit.irf(0, draws=60, method="wild", alpha=0.2, **options).squeeze()
        rows = np.bincount(fit.regimes)[1:]
        # The variance from the weights, and that from the rows which a draw puts in the regime.
        margins = 1.28 * found["irf"].to_numpy() * np.sqrt((2 / rows - 1 / fit.nobs) / 2)
        ratios.append([(found[end] - found["irf"]) / margins for end in ("lower", "upper")])
    assert_allclose(np.mean(ratios, axis=0), [[-1, -1], [1, 1]], rtol=0.35)


def test_few_blocks_widen_the_intervals_of_a_nonlinear_model():
    fit = tsnl.SETAR(PAIR["a"][:101], 1, threshold_variable=PAIR["b"][:101], thresholds=0.0).fit()
    options, widths = {"draws": 300, "method": "block", "search": False}, []
    for interval in ("auto", "percentile"):
        ends = (
            fit.bootstrap(interval=interval, **options).conf_int(0.1).filter(like="const", axis=0)
        )
        with held_warnings():
            drawn = fit.irf(0, histories=[5], paths=2, alpha=0.1, interval=interval, **options)
        widths.append(np.r_[ends["upper"] - ends["lower"], np.ravel(drawn.upper - drawn.lower)])
    widening = stats.t.ppf(0.95, 9) / stats.norm.ppf(0.95) / 0.9**0.5
    assert_allclose(widths[0] / widths[1], widening, rtol=0.07)


def test_a_share_is_freed_of_the_noise_that_each_estimate_adds():
    """By (horizon, response, part): the squares of two impulses, and their total."""
    true, noise = np.array([[[1.0, 1, 2]], [[2, 6, 8]]]), np.array([[[0.0, 0, 0]], [[1, 0.5, 1.5]]])
    draws, share = np.tile(true + 2 * noise, (50, 1, 1, 1)), SimpleNamespace(squares=np.square)
    ends, centre = corrected_band(share, draws, true + noise, Levels(np.array([0.1])), None)
    assert_allclose([ends[0, 0, 1, 0], centre[1, 0]], [[0.25, 0.75]] * 2)


def test_blocks_are_runs_of_residuals_centred_by_position():
    fit = fit_of(tsnl.AR(np.arange(40.0) ** 2, 0, trend="n").fit())
    (series,) = draw_series(fit, read_scheme(500, "block", False, 1, 0), fit.dynamics)
    windows = np.lib.stride_tricks.sliding_window_view(fit.resid[:, 0], 4)
    drawn = series[:, :, 0].T.reshape(-1, 4)
    assert_allclose(np.unique(drawn.round(6), axis=0), windows - windows.mean(axis=0), atol=1e-5)


def test_bands_of_normal_draws_have_their_known_ends():
    draws = np.random.default_rng(0).normal(size=(40_000, 6, 1, 1))
    draws[:, 0] = 0
    levels = Levels(np.array([0.1]))
    assert_allclose(band(draws, levels)[1, 0, 1:], 1.645, rtol=0.02)
    assert_allclose(band(draws, levels, 10)[1, 0, 1:], stats.t.ppf(0.95, 9) / 0.9**0.5, rtol=0.02)
    joint = band(draws, levels._replace(joint=True))[1, 0].ravel()
    assert_allclose(joint, [0, *[stats.norm.ppf((1 + 0.9**0.2) / 2)] * 5], rtol=0.025)
    # Draws that stand 0.3 below their estimate are moved to stand 0.3 above it.
    moved = band(draws[:, 1], levels, estimate=np.full((1, 1), 0.3))
    assert_allclose(moved.ravel(), [0.6 - 1.645, 0.6 + 1.645], atol=0.06)


def test_levels_come_from_one_set_of_draws():
    fit = tsnl.VAR(PAIR, 1).fit()
    for measure in (fit.irf, fit.fevd):
        both = measure(3, draws=40, alpha=[0.32, 0.1])
        assert both.sel(alpha=0.1, drop=True).equals(measure(3, draws=40, alpha=0.1))
    panel = fit.plot_irf(3, draws=40, alpha=[0.32, 0.1], joint=True).axes[0]
    assert len(panel.collections) == 2
    assert len(fit.plot_fevd(3, draws=40, alpha=[0.32, 0.1]).axes[0].collections) == 4


def test_the_band_of_a_share_reaches_a_true_zero():
    shares = tsnl.VAR(PAIR, 2).fit().fevd(6, draws=199).sel(response="a", horizon=6)
    assert shares["lower"].sel(impulse="b") == 0 < shares["fevd"].sel(impulse="b")
    assert shares["upper"].sel(impulse="a") == 1


@pytest.mark.parametrize(
    "fit",
    [
        lambda: tsnl.AR(PAIR["b"], 1, ma_lags=1).fit(),
        lambda: tsnl.SubsetVAR(PAIR, 1, mask="own").fit(estimator="fgls"),
        lambda: tsnl.VAR(PAIR.mask(PAIR > 2.8), 1, missing="drop").fit(weights="volatility"),
        lambda: tsnl.VAR(PAIR, 1).fit(volatility="garch"),
    ],
    ids=["moving average", "fgls", "gaps and weights", "garch"],
)
def test_other_estimators_are_corrected_about_their_own_estimate(fit):
    fit = fit()
    own = fit.irf(2, kind="unit", draws=40).isel(response=0, impulse=0, horizon=[1, 2])
    assert (abs(own["center"] - own["irf"]) < 0.06).all()
    assert_allclose(own["upper"] - own["lower"], 3.92 * 0.07, rtol=0.5)


def test_bands_do_not_depend_on_units_or_level():
    plain, moved = (
        tsnl.SubsetVAR(data, 2).fit().irf(4, draws=40) for data in (PAIR, PAIR * [1e6, 1e-3] + 1e5)
    )
    assert_allclose(moved["upper"] / np.array([[1e6], [1e-3]]), plain["upper"], atol=1e-5)


def test_errors_that_a_method_does_not_allow_for_are_named():
    calm = tsnl.VAR(PAIR, 1).fit()
    wild = tsnl.VAR(PAIR.mul(pd.Series(np.repeat([1, 1, 1, 6], 50)), axis=0), 1).fit()
    with held_warnings() as held:
        calm.irf(1, draws=9)
        wild.irf(1, draws=9, method="wild", impact=1)
    assert not held
    with held_warnings() as held:
        wild.irf(1, draws=9)
    assert "variance changes over time in 'a', 'b'" in str(held[0])
    assert "Volatility clusters" in str(held[1])
    assert "variance changes" in wild.test_whiteness().notes[0]
    assert not calm.test_whiteness().notes


def test_an_estimate_outside_its_own_band_is_warned_of():
    """Many step dummies bias the slope by more than its spread."""
    y = tsnl.AR.process([0.6]).simulate(400, rng=0)
    fit = tsnl.AR(y, 1, exog=np.arange(400)[:, None] // 16 == np.arange(1, 25)).fit()
    with pytest.warns(tsnl.EstimationWarning, match="outside their own band"):
        found = fit.irf(1, kind="unit", alpha=0.1, draws=199).isel(horizon=1)
    assert found["irf"] < found["lower"]
    with held_warnings() as held:
        tsnl.VAR(PAIR, 1).fit().irf(8, draws=199)
    assert not held
