"""Estimation by indirect inference, and its covariance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.errors import EstimationError, OptionError
from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.models.expar.options import genetic_settings
from tsnl.models.expar.search import GammaSearch
from tsnl.process.recursion import check_paths
from tsnl.regression.covariance import Covariance
from tsnl.regression.estimators import Estimator
from tsnl.regression.least_squares import Regression
from tsnl.search.exponential import indirect
from tsnl.search.exponential.indirect import Calibrated, Calibration

# The covariance needs the slope of the auxiliary's statistics, from up to this many simulations.
_PATHS_FOR_SLOPES = 100
_CELLS_FOR_SLOPES = 1_000_000


def spare_rows(settings: Mapping[str, Any], order: int, count: int, n_gammas: int) -> int:
    """The rows that the auxiliary of a model with `count` lags needs beyond the model's own."""
    if "auxiliary" not in settings:
        return 0
    if settings["auxiliary"] == "exponential":
        return count + 1
    size = 2 * count + n_gammas
    return 2 * max(size, order) - order - size + 1


def calibrate(
    problem: GammaSearch, rng: np.random.Generator
) -> tuple[ExponentialDynamics, Calibrated, Estimator]:
    """The estimate, the record of its search, and its estimator."""
    calibration = _set_up(problem, rng)
    if problem.settings["method"] == "indirect":
        outcome = indirect.gauss_newton(calibration, rng)
    else:
        outcome = indirect.evolve_parameters(calibration, genetic_settings(problem.settings), rng)
    parameters = calibration.parameters(outcome.point)
    if parameters is None or np.isinf(outcome.loss):
        unmet = " or breaks the conditions" if problem.regression.conditions else ""
        raise EstimationError(
            f"Indirect inference found no candidate: each explodes when simulated{unmet}. "
            "Use method='profile', or fewer lags; if the data trend, take differences."
        )
    dynamics = problem.dynamics(*parameters[:2])
    return dynamics, outcome, _influence(problem, calibration, outcome.point, dynamics, rng)


def _set_up(problem: GammaSearch, rng: np.random.Generator) -> Calibration:
    regression, settings = problem.regression, problem.settings
    check_paths(len(problem.series), settings["n_simulations"], 1)
    start = _start(problem, rng)
    if settings["auxiliary"] == "ar":
        auxiliary = indirect.linear_auxiliary(regression, problem.delay, problem.n_gammas)
    else:
        auxiliary = indirect.exponential_auxiliary(regression, problem.delay, start)
    shocks = rng.standard_normal((len(regression.target), settings["n_simulations"]))
    span = None if problem.fixed else problem.span
    return Calibration(regression, problem.series, auxiliary, shocks, start, span)


def _start(problem: GammaSearch, rng: np.random.Generator) -> Floats:
    given = problem.settings["start_gamma"]
    if given is None:
        found = problem.search("profile", problem.n_gammas, rng)
        if np.isinf(found.loss):
            raise problem.no_fit()
        return found.gamma
    if problem.fixed:
        raise OptionError("gamma is fixed, so start_gamma would have no effect. Drop one of them.")
    lower, upper, square = problem.span.lower, problem.span.upper, problem.unit**2
    if not lower <= given * square <= upper:
        raise OptionError(
            f"start_gamma must lie within the bounds of gamma, {lower / square:.4g} to "
            f"{upper / square:.4g}; got {given!r}."
        )
    return np.full(problem.n_gammas, given * square)


def _influence(
    problem: GammaSearch,
    calibration: Calibration,
    point: Floats,
    dynamics: ExponentialDynamics,
    rng: np.random.Generator,
) -> Estimator:
    rows = len(calibration.shocks)
    paths = min(_PATHS_FOR_SLOPES, _CELLS_FOR_SLOPES // rows)
    more = rng.standard_normal((rows, max(paths - calibration.shocks.shape[1], 0)))
    # Among more paths one may explode, where none of the calibration's did.
    for shocks in (np.hstack([calibration.shocks, more]), calibration.shocks):
        if influence := calibration.influence(point, shocks, dynamics.gamma_free):
            by_row, of_sigma = map(problem.in_model_units, influence)
            return IndirectInference(by_row, of_sigma, calibration.auxiliary_resid)
    return IndirectInference()


@dataclass(frozen=True, eq=False)
class IndirectInference(Estimator, saved_as="IndirectInference"):
    """Its error is the sum over rows of `by_row` times `resid`, the auxiliary's residuals.

    Those are None where the auxiliary does not identify the parameters.
    """

    by_row: Floats | None = None
    of_sigma: Floats | None = None
    resid: Floats | None = None

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        if self.by_row is None or self.of_sigma is None or self.resid is None:
            raise EstimationError(
                "There are no standard errors: the auxiliary model does not identify the "
                "parameters here, or simulations near them explode. Use method='profile'."
            )
        # A regression on the transposed pseudo-inverse of `by_row` has the same error.
        basis, triangle = np.linalg.qr(self.by_row)
        design = np.zeros((len(self.resid), len(errors.terms)))
        design[:, errors.free[:, 0]] = basis @ np.linalg.inv(triangle).T
        auxiliary = errors._replace(design=design, target=self.resid[:, None])
        return _IndirectCovariance(auxiliary, settings, self.of_sigma)


class _IndirectCovariance(Covariance):
    """The covariance of the auxiliary's statistics, carried to the parameters, times 1 + 1/h."""

    def __init__(self, errors: Regression, settings: Mapping[str, Any], of_sigma: Floats) -> None:
        super().__init__(errors, settings, np.zeros(len(errors.target), np.int64))
        self._of_sigma, self._inflation = of_sigma, 1 + 1 / settings["n_simulations"]

    def matrix(self, equations: Sequence[int]) -> Floats:
        # Under symmetric errors the statistic for sigma is uncorrelated with the others.
        total = super().matrix(equations) + np.outer(self._of_sigma, self._of_sigma)
        return np.asarray(self._inflation * total)
