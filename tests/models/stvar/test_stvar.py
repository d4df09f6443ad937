"""STVAR against a reference value, brute force, STAR and the textbook covariance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsnl

GROWTH = 100 * np.log(tsnl.datasets.us_macro()[["realinv", "realgdp", "realcons"]]).diff()[1:]
LAGS, TARGET = np.column_stack([np.ones(201), GROWTH[:-1]]), GROWTH[1:].to_numpy()


def design_at(gamma, place):
    weights = (1 + np.tanh(gamma * (LAGS[:, 1] - place) / LAGS[:, 1].std(ddof=1) / 2)) / 2
    return np.hstack([LAGS, LAGS * weights[:, None]])


def loss(resid, objective="determinant"):
    products = np.asarray(resid.T @ resid) / len(resid)
    return np.linalg.slogdet(products)[1] if objective == "determinant" else np.trace(products)


def test_the_reference_value(r):
    with pytest.warns(tsnl.BoundaryWarning, match="close to a step.*TVAR"):
        fit = tsnl.STVAR(r("unname(as.matrix(zeroyld))"), 2).fit()
    assert loss(fit.resid) <= -4.591012
    assert fit.thresholds[0] == pytest.approx(9.833, abs=5e-4)


@pytest.mark.parametrize("objective", ["determinant", "trace"])
def test_no_point_of_a_fine_grid_is_better(objective):
    places = np.linspace(*np.quantile(LAGS[:, 1], [0.1, 0.9]), 80)
    designs = (design_at(gamma, place) for gamma in np.geomspace(0.5, 100, 20) for place in places)
    least = min(loss(TARGET - x @ np.linalg.lstsq(x, TARGET)[0], objective) for x in designs)
    assert loss(tsnl.STVAR(GROWTH, 1).fit(objective=objective).resid, objective) <= least + 1e-9


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC0"])
def test_standard_errors_allow_for_the_transition(cov_type):
    fit = tsnl.STVAR(GROWTH, 1, gamma_bounds=(0.5, 20)).fit(cov_type=cov_type)
    point, resid, free = (
        fit.transition_params["coef"],
        fit.resid.to_numpy(),
        fit.transition_params["std err"].notna(),
    )
    assert free.any()
    slopes = [
        (design_at(*point + step) - design_at(*point - step)) @ fit.params.to_numpy() / 2e-6
        for step in 1e-6 * np.eye(2)[free]
    ]
    # Equation after equation, as in cov_params.
    jacobian = np.column_stack(
        [np.kron(np.eye(3), design_at(*point)), *(s.T.ravel() for s in slopes)]
    )
    sigma = resid.T @ resid / (201 - 8)
    weighted = np.kron(np.linalg.inv(sigma), np.eye(201)) @ jacobian
    expected = np.linalg.inv(jacobian.T @ weighted)
    if cov_type == "HC0":
        scores = (weighted * resid.T.reshape(-1, 1)).reshape(3, 201, -1).sum(axis=0)
        expected = expected @ scores.T @ scores @ expected
    assert_allclose(fit.cov_params(), expected[:24, :24], rtol=1e-5, atol=1e-8)
    assert_allclose(fit.transition_params["std err"][free] ** 2, np.diag(expected)[24:], rtol=1e-5)


def test_one_series_gives_stars_fit():
    y = tsnl.Log()(tsnl.datasets.lynx())
    one, system = (family(y, 2, delay=2).fit(cov_type="HC0") for family in (tsnl.STAR, tsnl.STVAR))
    assert_allclose([*system.params.iloc[:, 0], *system.transition_params["coef"]], one.params)
    assert_allclose(
        [*system.bse.iloc[:, 0], *system.transition_params["std err"]], one.bse, rtol=1e-6
    )
    assert_allclose(system.profile(5), one.profile(5), atol=1e-8)


def test_three_regimes_keep_their_thresholds_apart(r):
    two, three = (tsnl.STVAR(GROWTH, 1, n_regimes=count).fit() for count in (2, 3))
    assert loss(three.resid) < loss(two.resid)
    assert three.regimes.value_counts().min() >= 19
    assert tsnl.r.check(three).ok


def test_the_profile_is_the_likelihood_ratio_of_the_system():
    fit = tsnl.STVAR(GROWTH, 1).fit()
    for gamma, ratio in fit.profile().loc["gamma1"].iloc[::12].items():
        given = tsnl.STVAR(GROWTH, 1, gamma=gamma).fit()
        assert ratio == pytest.approx(201 * (loss(given.resid) - loss(fit.resid)), abs=0.02)
