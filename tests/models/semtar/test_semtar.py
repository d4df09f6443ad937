import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl

ROOT = tsnl.BoxCox(0.5, shift=1)
COUNTS = tsnl.datasets.sunspots()[:"1998"]
SPOTS = ROOT(COUNTS[:"1979"])
BASE, FIRST, SECOND = [0.5, 0.8, -0.2], [-0.5, -1.2, 0.7], [1.5, 0.6, -0.3]
CROSSING = [[1, -1, -0.5], [1, 1, 1.6]]
MODEL_II = tsnl.SEMTAR.process([BASE, FIRST], [1, -1, 1])
MODEL_III = tsnl.SEMTAR.process([BASE, FIRST, SECOND], CROSSING)
MODEL_IV = tsnl.SEMTAR.process([BASE, SECOND, FIRST], [[1, -1, -1], [1, -1, 1]])


@pytest.fixture(scope="module")
def spots():
    return tsnl.SEMTAR(SPOTS, [1, 2, 9], threshold_lags=[1, 2]).fit()


def test_the_papers_sunspot_model(spots):
    assert spots.ssr == pytest.approx(991.050159, abs=1e-6)
    assert spots.regimes.value_counts().to_dict() == {1: 168, 2: 103}
    line = (SPOTS.shift(1) - 1.021 * SPOTS.shift(2) >= 0.21)["1709":]
    assert (spots.regimes == 2).equals(line)
    equation = [-0.727, 0.829, -0.039, 0.162, 3.605, 0.267, -0.451, 0.035]
    assert_allclose(spots.params, equation, atol=0.0005)
    errors = [0.504, 0.105, 0.106, 0.030, 0.874, 0.140, 0.146, 0.054]
    assert_allclose(spots.bse * np.sqrt(263 / 270), errors, atol=0.001)
    assert spots.params.index[[0, 4, 7]].tolist() == ["const", "h1.const", "h1.L9.sunspots"]
    assert (spots.search.method, spots.search.proven, spots.n_params) == ("exact", True, 11)
    assert "L1.sunspots - 1.0213 L2.sunspots >= 0.208" in str(spots.summary())


def test_the_papers_forecasts(spots):
    forecasts = ROOT.inverse(spots.apply(ROOT(COUNTS)).fittedvalues["1980":])
    assert_allclose(forecasts.iloc[[0, 8, 18]], [148.40, 67.57, 59.76], atol=0.011)
    errors = COUNTS["1980":] - forecasts
    assert_allclose([np.sqrt((errors**2).mean()), errors.abs().mean()], [15.28, 12.45], atol=0.005)


def test_grasp_gives_the_same_hyperplane_as_the_exact_search(spots):
    grasp = spots.model.fit("grasp", rng=3)
    assert_allclose(grasp.hyperplanes, spots.hyperplanes, atol=1e-8)
    assert np.linalg.norm(grasp.hyperplanes.iloc[0, :2]) == pytest.approx(1)
    assert (grasp.search.seed, grasp.search.proven) == (3, False)
    assert grasp.search.path[0] == pytest.approx(tsnl.AR(SPOTS, [1, 2, 9]).fit().ssr)
    assert grasp.search.path[-1] == pytest.approx(grasp.ssr)


def test_the_three_steps():
    results = tsnl.SEMTAR(SPOTS, "auto", threshold_lags="auto", n_hyperplanes="auto").fit()
    assert (results.lags, results.threshold_lags) == ([1, 2, 9], [2])
    assert list(results.selection) == ["lags", "threshold_lags", "n_hyperplanes"]
    pvalues = results.selection["threshold_lags"]["pvalue"]
    assert pvalues["L1.sunspots, L2.sunspots"] == pytest.approx(0.0044, abs=0.00005)
    assert results.selection["n_hyperplanes"]["bic"].min() == pytest.approx(results.bic)
    both = tsnl.SEMTAR(SPOTS, [1, 2, 9], threshold_lags=[1, 2], n_hyperplanes="auto").fit()
    assert (both.n_hyperplanes, both.search.proven) == (2, False)


def test_auto_recovers_two_parallel_hyperplanes():
    results = tsnl.SEMTAR(MODEL_IV.simulate(800, rng=0), 2, n_hyperplanes="auto").fit()
    planes = results.hyperplanes.to_numpy()
    assert_allclose(planes / planes[:, :1], [[1, -1, -1], [1, -1, 1]], atol=0.1)
    assert_allclose(results.params, [*BASE, *SECOND, *FIRST], atol=0.5)


def test_the_regression_equals_lm_and_sandwich(r):
    y = MODEL_III.simulate(200, rng=0).to_numpy()
    results = tsnl.SEMTAR(y, 2, threshold_lags=2, n_hyperplanes=2).fit(cov_type="HC1")
    peer = r(
        """rows <- embed(y, 3); z <- cbind(1, rows[, 2:3])
        up <- sweep(rows[, 2:3] %*% t(planes[, 1:2]), 2, planes[, 3], ">=")
        fit <- lm(rows[, 1] ~ 0 + z + I(z * up[, 1]) + I(z * up[, 2]))
        list(coef = coef(fit), cov = sandwich::vcovHC(fit, "HC1"), regime = 1 + up %*% 1:2)""",
        y=y,
        planes=results.hyperplanes.to_numpy(),
    )
    assert_allclose(results.params, peer["coef"], rtol=1e-8)
    assert_allclose(results.cov_params(), peer["cov"], rtol=1e-7)
    assert_allclose(results.regimes, peer["regime"].ravel())


@pytest.mark.parametrize("method", ["exact", "grasp"])
def test_one_variable_is_setar(method):
    y = np.log10(tsnl.datasets.lynx())
    results = tsnl.SEMTAR(y, 2, threshold_lags=[2]).fit(method)
    setar = tsnl.SETAR(y, 2, delay=2).fit()
    assert results.regimes.equals(setar.regimes)
    assert_allclose(results.regime_params, setar.regime_params)
    assert results.aic == pytest.approx(setar.aic)


@pytest.mark.parametrize("options", [{}, {"method": "grasp"}, {"construction": "full"}])
def test_two_hyperplanes_fit_as_well_as_the_true_ones(options):
    for seed in range(3):
        y = MODEL_III.simulate(300, rng=seed)
        true = tsnl.SEMTAR(y, 2, threshold_lags=2, hyperplanes=CROSSING).fit()
        found = tsnl.SEMTAR(y, 2, threshold_lags=2, n_hyperplanes=2, trim=0.1).fit(**options)
        assert found.ssr <= true.ssr * (1 + 1e-9)


def test_reestimation_improves_on_the_static_search():
    gains = []
    for seed in range(6):
        model = tsnl.SEMTAR(MODEL_III.simulate(150, rng=seed), 2, threshold_lags=2, n_hyperplanes=2)
        gains.append(model.fit(reestimate=False).ssr - model.fit().ssr)
    assert min(gains) > -1e-9
    assert max(gains) > 1


def test_three_variables_with_an_outside_one_and_an_irrelevant_first():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"rate": 1000 * rng.normal(size=600)})
    y = np.zeros(600)
    for t in range(2, 600):
        y[t] = 0.3 * y[t - 1] - 3 * (y[t - 1] + x["rate"][t] / 500 >= -1) + rng.normal() / 2
    results = tsnl.SEMTAR(y, 1, threshold_lags=[2, 1, "rate"], exog=x).fit()
    true = tsnl.SEMTAR(y, 1, threshold_lags=[2, 1, "rate"], exog=x, hyperplanes=[0, 1, 0.002, -1])
    assert (results.search.method, results.threshold_lags) == ("grasp", [2, 1, "rate"])
    assert pd.crosstab(results.regimes, true.fit().regimes).to_numpy().astype(bool).sum() == 2
    low, high = (results.forecast(1, exog=[rate]).iloc[0] for rate in (3000, -3000))
    assert high - low == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("method", ["exact", "grasp"])
@pytest.mark.parametrize(("scale", "level"), [(1e-6, 0), (0.1, 0.3), (1, 1e9), (0.1, 1e6)])
def test_counts_in_any_units_split_alike(method, scale, level):
    y = MODEL_II.simulate(200, rng=1).round()
    plain, moved = (
        tsnl.SEMTAR(data, 2, threshold_lags=2).fit(method) for data in (y, y * scale + level)
    )
    assert moved.regimes.equals(plain.regimes)
    assert plain.regimes.groupby([y.shift(1), y.shift(2)]).nunique().max() == 1
    assert moved.search.path[-2:].min() == pytest.approx(moved.ssr)


def test_known_hyperplanes(spots):
    again = tsnl.SEMTAR(
        SPOTS, [1, 2, 9], threshold_lags=[2, 1], hyperplanes=spots.hyperplanes
    ).fit()
    assert_allclose(again.params, spots.params)
    assert (again.n_params, again.search.method) == (9, "none")
    y = MODEL_II.simulate(200, rng=0).round()
    on_the_line = tsnl.SEMTAR(y, 2, threshold_lags=2, hyperplanes=[1, -1, 1]).fit()
    assert (on_the_line.regimes == 2).equals((y.shift(1) - y.shift(2) >= 1).iloc[2:])


def test_a_process_follows_its_equation():
    shocks, y = np.random.default_rng(0).normal(size=60), [0.0, 0.0]
    for shock in shocks:
        z = np.array([1, y[-1], y[-2]])
        shifts = (y[-1] - y[-2] >= -0.5) * (z @ FIRST) + (y[-1] + y[-2] >= 1.6) * (z @ SECOND)
        y.append(z @ BASE + shifts + shock)
    assert_allclose(MODEL_III.simulate(60, burn=0, shocks=shocks), y[2:])


def test_bootstrap_draws_keep_the_fits_order_and_facing():
    # With no weight on the first lag, its sign cannot tell which way a draw's hyperplane faces.
    y = tsnl.SEMTAR.process([[2, 0.3, 0.1], [-4, 0, 0]], [0, 1, 0]).simulate(200, rng=0)
    results = tsnl.SEMTAR(y, 2, threshold_lags=2).fit()
    draws = results.bootstrap(30)
    assert draws.structure["h1.L1.y"].min() < 0 < draws.structure["h1.L1.y"].max()
    assert_allclose(draws.structure["h1.L2.y"], results.hyperplanes.loc["h1", "L2.y"], atol=0.05)
    assert_allclose(draws.params.mean(), results.params, atol=0.2)


def test_doubtful_fits_warn():
    y = MODEL_II.simulate(200, rng=0)
    close = np.sort((y.shift(1) - y.shift(2)).dropna().iloc[:-1])[[100, 105]]
    with pytest.warns(tsnl.SmallRegimeWarning, match="Regime 2 has only [456] rows"):
        tsnl.SEMTAR(y, 2, threshold_lags=2, hyperplanes=[[1, -1, b] for b in close]).fit()
    x = pd.Series(np.arange(200.0), name="x")
    with pytest.warns(tsnl.BoundaryWarning, match="side of hyperplane 1"):
        tsnl.SEMTAR(y + 50 * (x < 20), 0, trend="c", exog=x, threshold_lags="x").fit()


@pytest.mark.parametrize(
    ("options", "fit", "error", "message"),
    [
        ({"threshold_lags": []}, {}, tsnl.OptionError, "at least one"),
        ({"threshold_lags": [1, 1]}, {}, tsnl.OptionError, "each once"),
        ({"threshold_lags": [0]}, {}, tsnl.OptionError, "at least 1"),
        ({"threshold_lags": ["rain"]}, {}, tsnl.OptionError, "not a column of exog"),
        ({"threshold_lags": "auto", "hyperplanes": [1, 0]}, {}, tsnl.OptionError, "variables"),
        ({"hyperplanes": [1, 0]}, {}, tsnl.OptionError, "columns"),
        ({"hyperplanes": [0, 0, 1]}, {}, tsnl.OptionError, "not zero"),
        ({"hyperplanes": [1, 0, 99]}, {}, tsnl.EstimationError, "0 of the 278 rows"),
        ({"hyperplanes": [[1, 0, 9]] * 2}, {}, tsnl.DataError, "collinear"),
        ({"hyperplanes": [1, 0, 9], "n_hyperplanes": 2}, {}, tsnl.OptionError, "1 are given"),
        ({"n_hyperplanes": 9}, {}, tsnl.OptionError, "at most 8"),
        ({"exog": np.eye(280)[50], "threshold_lags": "x"}, {}, tsnl.EstimationError, "No place"),
        ({"exog": np.zeros(280)}, {}, tsnl.DataError, "zero in every row"),
        ({"lags": 100}, {}, tsnl.DataError, "largest feasible lag is 92"),
        ({"threshold_lags": 3}, {"method": "exact"}, tsnl.LimitError, "grasp"),
        ({}, {"method": "exact", "construction": "full"}, tsnl.OptionError, "form of GRASP"),
        ({}, {"iterations": 0}, tsnl.OptionError, "iterations"),
    ],
)
def test_bad_input(options, fit, error, message):
    with pytest.raises(error, match=message):
        tsnl.SEMTAR(SPOTS, **{"lags": 2, "threshold_lags": 2} | options).fit(**fit)


def test_a_long_exact_search_is_refused():
    y = np.random.default_rng(0).normal(size=40_000)
    with pytest.raises(tsnl.LimitError, match="rows in an exact search"):
        tsnl.SEMTAR(y, 2, threshold_lags=2).fit("exact")


def test_values_that_differ_by_rounding_stay_together():
    changes = tsnl.datasets.us_macro()["unemp"].diff().dropna()
    rough, clean = (tsnl.SEMTAR(y, 2, threshold_lags=2).fit() for y in (changes, changes.round(6)))
    assert_allclose(rough.hyperplanes, clean.hyperplanes, atol=1e-8)
    known = tsnl.SEMTAR(changes, 2, threshold_lags=2, hyperplanes=[1, -1, 0.1]).fit()
    assert (known.regimes == 2).equals(((10 * changes).round().diff().shift(1) >= 1).iloc[2:])
