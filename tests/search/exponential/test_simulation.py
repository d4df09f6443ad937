import numpy as np
import pytest

from tsnl.search.exponential.indirect import (
    Calibration,
    evolve_parameters,
    exponential_auxiliary,
    gauss_newton,
)
from tsnl.search.exponential.least_squares import Range
from tsnl.search.exponential.regression import ExponentialRegression
from tsnl.search.exponential.simulation import simulate_paths
from tsnl.search.genetic import GeneticSettings


@pytest.mark.parametrize("gamma", [[0.7, 0.7], [0.2, 3.0]])
def test_the_kernel_equals_the_plain_recursion(gamma):
    rng = np.random.default_rng(0)
    lags, phi, pi = np.array([1, 3]), np.array([0.4, -0.2]), np.array([0.3, 0.2])
    drive, paths = rng.normal(size=(50, 3)), rng.normal(size=(54, 3))
    expected = paths.copy()
    for t in range(4, 54):
        weights = np.exp(-np.outer(gamma, expected[t - 4] ** 2))
        slopes = phi[:, None] + pi[:, None] * weights
        expected[t] = (slopes * expected[t - lags]).sum(axis=0) + drive[t - 4]
    assert simulate_paths(paths, drive, lags, phi, pi, np.array(gamma), 4, 100.0)
    np.testing.assert_allclose(paths, expected)
    assert not simulate_paths(paths, drive, lags, 10 * phi, pi, np.array(gamma), 4, 100.0)


def calibration_with(shocks):
    series = np.random.default_rng(0).normal(size=201)
    lagged, start = series[:-1, None], np.ones(1)
    regression = ExponentialRegression(
        series[1:], np.ones((200, 1)), lagged, series[:-1] ** 2, (1,)
    )
    auxiliary = exponential_auxiliary(regression, 1, start)
    shocks = shocks(regression.solve(start))
    return Calibration(regression, series, auxiliary, shocks, start, Range(0.1, 10))


def test_the_fits_own_residuals_as_shocks_leave_no_gap():
    calibration = calibration_with(
        lambda fit: np.tile(fit.resid / fit.resid.std(), (2, 1)).T.copy()
    )
    origin = calibration.origin(calibration.start)
    np.testing.assert_allclose(calibration.gaps(origin), 0, atol=1e-9)
    assert np.isinf(calibration.gaps(origin + 100 * np.eye(5)[1])).all()


def test_when_every_simulation_explodes_the_loss_is_infinite():
    calibration = calibration_with(lambda fit: np.full((200, 2), 1e9))
    rng, settings = np.random.default_rng(0), GeneticSettings(population=4, generations=2)
    assert gauss_newton(calibration, rng).loss == np.inf
    assert evolve_parameters(calibration, settings, rng).loss == np.inf
