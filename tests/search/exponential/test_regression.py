import numpy as np
import pytest

from tsnl.search.exponential.conditions import all_hold
from tsnl.search.exponential.regression import ExponentialRegression

GAMMAS = np.geomspace(0.01, 100, 70)


def problem(rows=1500, **options):
    rng = np.random.default_rng(0)
    lagged = rng.normal(size=(rows, 2))
    other = np.column_stack([np.ones(rows), rng.normal(size=rows)])
    squares = lagged[:, 0] ** 2
    target = lagged @ [0.5, -0.3] + np.exp(-squares) * lagged[:, 0] + rng.normal(size=rows)
    return ExponentialRegression(target, other, lagged, squares, (1, 2), **options)


def plain_design(regression, gamma):
    decayed = regression.lagged * np.exp(-np.outer(regression.squares, gamma))
    return np.hstack([regression.other, regression.lagged, decayed])


def plain_fit(regression, gamma):
    design = plain_design(regression, gamma)
    coefs = np.linalg.lstsq(design, regression.target)[0]
    return coefs, np.sum((regression.target - design @ coefs)[regression.unscored :] ** 2)


@pytest.mark.parametrize("unscored", [0, 2])
@pytest.mark.parametrize("conditions", [(), ("I", "II")])
def test_profile_equals_a_regression_for_each_gamma(conditions, unscored):
    regression = problem(conditions=conditions, unscored=unscored)
    coefs, ssr = zip(*(plain_fit(regression, gamma) for gamma in GAMMAS), strict=True)
    expected = np.where(all_hold(conditions, np.array(coefs), (1, 2)), ssr, np.inf)
    assert np.isinf(expected).any() == bool(conditions)
    assert np.isfinite(expected).any()
    np.testing.assert_allclose(regression.profile(GAMMAS), expected, rtol=1e-10)
    np.testing.assert_allclose([regression.ssr(gamma) for gamma in GAMMAS], expected, rtol=1e-10)


def test_solve_takes_a_gamma_for_each_lag():
    regression, gamma = problem(), np.array([0.02, 7.0])
    np.testing.assert_allclose(regression.solve(gamma).coefs, plain_fit(regression, gamma)[0])


def test_a_vanishing_gamma_gives_the_cubic_model():
    regression = problem()
    cubic = regression.lagged * regression.squares[:, None]
    design = np.hstack([regression.other, regression.lagged, cubic])
    expected = np.linalg.lstsq(design, regression.target)[1]
    np.testing.assert_allclose(regression.profile(np.array([1e-14])), expected, rtol=1e-10)


def test_the_factor_is_that_of_the_whole_design():
    regression, gamma = problem(), np.array([0.02, 7.0])
    design, factor = plain_design(regression, gamma), regression.solve(gamma).factor
    np.testing.assert_allclose(factor.T @ factor, design.T @ design, rtol=1e-9)


def test_a_singular_design_is_not_admissible():
    given = problem()
    regression = ExponentialRegression(
        given.target, given.other, given.lagged, np.ones(1500), (1, 2)
    )
    assert np.isinf(regression.profile(GAMMAS)).all()
    assert regression.solve(np.array([1.0])) is None
