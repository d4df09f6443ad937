"""Indirect inference: choose the parameters whose simulations resemble the data.

A candidate is a point (shift, ln gamma, ln sigma). `shift` is the distance of the coefficients
from least squares at that gamma, in standard errors along orthogonal axes. In the coefficients
themselves the good candidates lie in a thin, curved valley, which defeats both calibrations.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.search.exponential.least_squares import Range
from tsnl.search.exponential.regression import ExponentialRegression
from tsnl.search.exponential.simulation import simulate_paths
from tsnl.search.genetic import GeneticSettings, evolve

# A simulation has exploded once it is this many times the largest value in the data.
_EXPLODED = 1e3
# The auxiliary's two gammas are this factor below and above the start.
_AUXILIARY_SPREAD = 2.0
# Shifts that the genes cover. 0 is a third of the way, 0101... in bits, and so as far as can be
# from the places where a small step needs many bits to change at once.
_SHIFT_RANGE = (-4.0, 8.0)
_MOST_ITERATIONS = 100
_CELLS_IN_BLOCK = 2**15


@dataclass(frozen=True)
class Auxiliary:
    """A regression on `other` and `lags`, and on the lags times exp(-g y^2) for g in `gammas`.

    Its statistics are its coefficients and the log of its residual standard deviation.
    """

    lags: tuple[int, ...]
    gammas: tuple[float, ...]
    delay: int
    other: Floats

    def columns(self, paths: Floats, first: int, last: int) -> Floats:
        """Regressors and then the target, in rows, for periods `first` to `last` of all paths."""
        count, (_, n_other) = len(self.lags), self.other.shape
        stack = np.empty((n_other + count * (1 + len(self.gammas)) + 1, last - first, len(paths.T)))
        offset = len(paths) - len(self.other)
        stack[:n_other] = self.other[first - offset : last - offset].T[:, :, None]
        lagged = stack[n_other : n_other + count]
        for row, lag in zip(lagged, self.lags, strict=True):
            row[:] = paths[first - lag : last - lag]
        for block, gamma in enumerate(self.gammas, start=1):
            weights = np.exp(-gamma * paths[first - self.delay : last - self.delay] ** 2)
            np.multiply(lagged, weights, out=stack[n_other + block * count :][:count])
        stack[-1] = paths[first:last]
        return stack.reshape(len(stack), -1)


def exponential_auxiliary(
    regression: ExponentialRegression, delay: int, start: Floats
) -> Auxiliary:
    """The lags times 1 and two exponentials, whose gammas lie either side of `start`."""
    # The two must differ by enough over the data to be told apart, even if gamma is near 0.
    low = max(float(start.min()), 0.1) / _AUXILIARY_SPREAD
    high = max(float(start.max()), 0.1) * _AUXILIARY_SPREAD
    return Auxiliary(regression.lags, (low, high), delay, np.linalg.qr(regression.other)[0])


def linear_auxiliary(regression: ExponentialRegression, delay: int, n_gammas: int) -> Auxiliary:
    """An autoregression with a lag for each of phi, pi and gamma, and none short of the model's."""
    order = max(2 * len(regression.lags) + n_gammas, *regression.lags)
    return Auxiliary(tuple(range(1, order + 1)), (), delay, np.linalg.qr(regression.other)[0])


@dataclass(frozen=True)
class Calibrated:
    """The end of a calibration. `loss` is infinite if no candidate was admissible."""

    point: Floats
    loss: float
    evaluations: int
    path: Floats  # the least loss so far, as the search went on


class Calibration:
    """The distance between the auxiliary's fits to the data and to simulations.

    Every candidate is simulated with the same `shocks`, a column for each path, from the
    observed start of `series`. `start` is the first gamma to try, and stays if `span` is None.
    """

    def __init__(
        self,
        regression: ExponentialRegression,
        series: Floats,
        auxiliary: Auxiliary,
        shocks: Floats,
        start: Floats,
        span: Range | None,
    ) -> None:
        self.regression, self.auxiliary, self.shocks = regression, auxiliary, shocks
        self.series, self.start, self.span = series, start, span
        self.n_coefs = regression.other.shape[1] + 2 * len(regression.lags)
        self.n_gammas = len(start) if span else 0
        self.evaluations = 0
        nobs = len(regression.target)
        self._first = max(len(series) - nobs, *auxiliary.lags)
        observed = auxiliary.columns(series[:, None], self._first, len(series))
        self.regressors = observed[:-1].T
        self._basis, self._triangle = np.linalg.qr(self.regressors)
        self._slopes = np.linalg.lstsq(self.regressors, observed[-1])[0]
        self.auxiliary_resid = observed[-1] - self.regressors @ self._slopes
        self._noise = float(np.sqrt(np.mean(self.auxiliary_resid**2)))
        # Weighting by Z'Z puts the gaps in standard errors. The paper's auxiliary has no weights.
        self.weights = (
            self._triangle / self._noise if auxiliary.gammas else np.eye(len(self._slopes))
        )
        self._spread_weight = np.sqrt(2 * nobs) if auxiliary.gammas else 1.0
        fit = regression.solve(start)
        self._sigma = np.sqrt((fit.ssr if fit else regression.linear_ssr) / nobs)
        # Like a standard error, the unit of each coordinate shrinks as the sample grows.
        self._log_sigma_step = 1 / np.sqrt(2 * nobs)
        self._log_gamma_step = min(0.25, 8 / np.sqrt(nobs))
        self._frame = lru_cache(64)(self._least_squares_frame)
        self._limit = _EXPLODED * np.abs(series).max()

    def origin(self, gamma: Floats) -> Floats:
        """The point that stands for least squares at `gamma`."""
        steps = np.log(gamma[: self.n_gammas]) / self._log_gamma_step
        return np.concatenate([np.zeros(self.n_coefs), steps, [0.0]])

    def parameters(self, point: Floats) -> tuple[Floats, Floats, float] | None:
        """The coefficients, gamma and sigma of a point; None if its design is singular."""
        gamma = np.exp(point[self.n_coefs : -1] * self._log_gamma_step) if self.span else self.start
        frame = self._frame(tuple(gamma))
        sigma = self._sigma * np.exp(point[-1] * self._log_sigma_step)
        return (frame[0] + frame[1] @ point[: self.n_coefs], gamma, sigma) if frame else None

    def _least_squares_frame(self, gamma: tuple[float, ...]) -> tuple[Floats, Floats] | None:
        """The least-squares coefficients, and in columns the axes of a shift from them."""
        fit = self.regression.solve(np.array(gamma))
        if fit is None:
            return None
        # QR may flip an axis from one gamma to the next; the pivot's sign undoes that.
        return fit.coefs, self._sigma * np.linalg.inv(fit.factor) * np.sign(np.diag(fit.factor))

    def gaps(self, point: Floats, shocks: Floats | None = None) -> Floats:
        """Weighted gaps, simulated less observed: infinite if the candidate is not admissible.

        Other `shocks` are for derivatives, which may look beyond the conditions.
        """
        self.evaluations += 1
        refused = np.full(len(self._slopes) + 1, np.inf)
        parameters = self.parameters(point)
        if parameters is None or (shocks is None and not self.regression.admits(parameters[0])):
            return refused
        paths = self._simulate(*parameters, self.shocks if shocks is None else shocks)
        return refused if paths is None else self._compare(paths, refused)

    def _simulate(
        self, coefs: Floats, gamma: Floats, sigma: float, shocks: Floats
    ) -> Floats | None:
        lags, count = np.array(self.regression.lags), len(self.regression.lags)
        paths = np.empty((len(self.series), shocks.shape[1]))
        paths[: -len(shocks)] = self.series[: -len(shocks), None]
        drive = sigma * shocks
        if self.regression.other.size:
            drive += (self.regression.other @ coefs[: -2 * count])[:, None]
        phi, pi = coefs[-2 * count : -count], coefs[-count:]
        gamma, delay, limit = gamma * np.ones(count), self.auxiliary.delay, self._limit
        return paths if simulate_paths(paths, drive, lags, phi, pi, gamma, delay, limit) else None

    def _compare(self, paths: Floats, refused: Floats) -> Floats:
        gram = np.zeros((len(refused), len(refused)))
        height = max(1, _CELLS_IN_BLOCK // paths.shape[1])
        for first in range(self._first, len(paths), height):
            columns = self.auxiliary.columns(paths, first, min(first + height, len(paths)))
            # Regressing the observed fit's residuals gives the gap itself, and keeps its digits.
            columns[-1] -= self._slopes @ columns[:-1]
            gram += columns @ columns.T
        try:
            factor = np.linalg.cholesky(gram)
        except np.linalg.LinAlgError:
            return refused
        gap = np.linalg.solve(factor[:-1, :-1].T, factor[-1, :-1])
        noise = factor[-1, -1] / np.sqrt(len(self.regressors) * paths.shape[1])
        return np.append(self.weights @ gap, self._spread_weight * np.log(noise / self._noise))

    def slopes(self, point: Floats, shocks: Floats, step: float = 1.0) -> Floats:
        """The Jacobian of `gaps` by large central differences; a column of zeros if none exists.

        A simulated cycle drifts in phase as a parameter moves, so small steps see only noise.
        """
        columns = []
        for axis in np.eye(len(point)):
            column = np.zeros(len(self._slopes) + 1)
            for size in step * 0.5 ** np.arange(6):
                above, below = (self.gaps(point + sign * size * axis, shocks) for sign in (1, -1))
                if np.isfinite([above, below]).all():
                    column = (above - below) / (2 * size)
                    break
            columns.append(column)
        return np.column_stack(columns)

    def box(self, least: float, most: float) -> tuple[Floats, Floats]:
        """Corners of the search: gamma's own bounds, and `least` to `most` for the rest."""
        lower, upper = (np.full(self.n_coefs + self.n_gammas + 1, end) for end in (least, most))
        if self.span:
            lower[self.n_coefs : -1] = np.log(self.span.lower) / self._log_gamma_step
            upper[self.n_coefs : -1] = np.log(self.span.upper) / self._log_gamma_step
        return lower, upper

    def admissible_origins(self, count: int, rng: np.random.Generator) -> list[Floats]:
        """Up to `count` admissible least-squares points: at the start, then at random gammas."""
        gammas = [self.start]
        if self.span:
            gammas += list(self.span.at(rng.random((200 + 20 * count, self.n_gammas))))
        points = map(self.origin, gammas)
        return list(islice((p for p in points if np.isfinite(self.gaps(p)).all()), count))

    def influence(self, point: Floats, shocks: Floats, free: Bools) -> tuple[Floats, Floats] | None:
        """How errors in the auxiliary's statistics move the coefficients and the `free` gammas.

        That is a row for each auxiliary residual, per unit of it, and the effect of one standard
        deviation of the statistic for sigma. None if the auxiliary does not identify them.
        """
        moving = np.r_[np.ones(self.n_coefs, bool), free[: self.n_gammas], True]
        slopes = self.slopes(point, shocks, step=2.0)[:, moving]
        if np.linalg.matrix_rank(slopes) < moving.sum():
            return None
        columns = []
        for axis in np.eye(len(point))[moving]:
            above, below = (self.parameters(point + sign * 1e-3 * axis) for sign in (1, -1))
            if above is None or below is None:
                return None
            columns.append(np.r_[above[0] - below[0], (above[1] - below[1])[free]] / 2e-3)
        response = np.column_stack(columns) @ np.linalg.pinv(slopes)
        by_row = self._basis @ np.linalg.solve(
            self._triangle.T, (response[:, :-1] @ self.weights).T
        )
        spread = np.std((self.auxiliary_resid / self._noise) ** 2) / (2 * np.sqrt(len(by_row)))
        return by_row, response[:, -1] * self._spread_weight * spread


def gauss_newton(calibration: Calibration, rng: np.random.Generator) -> Calibrated:
    """Calibrate by Gauss-Newton steps, damped by a trust region."""
    from scipy.optimize import least_squares

    origins = calibration.admissible_origins(1, rng)
    if not origins:
        return Calibrated(calibration.origin(calibration.start), np.inf, 0, np.empty(0))
    lower, upper = calibration.box(-np.inf, np.inf)
    origin = np.clip(origins[0], lower + 1e-9, upper - 1e-9)
    losses = []

    def gaps(move: Floats) -> Floats:
        values = calibration.gaps(origin + move)
        losses.append(values @ values)
        return values

    outcome = least_squares(
        gaps,
        np.zeros(len(origin)),
        jac=lambda move: calibration.slopes(origin + move, calibration.shocks),
        bounds=(lower - origin, upper - origin),
        xtol=1e-4,
        ftol=1e-6,
        gtol=1e-14,
        max_nfev=_MOST_ITERATIONS,
    )
    path = np.minimum.accumulate(losses)
    return Calibrated(origin + outcome.x, 2 * outcome.cost, calibration.evaluations, path)


def evolve_parameters(
    calibration: Calibration, settings: GeneticSettings, rng: np.random.Generator
) -> Calibrated:
    """Calibrate by the genetic algorithm, from least squares at random gammas."""
    origins = calibration.admissible_origins(settings.population, rng)
    lower, upper = calibration.box(*_SHIFT_RANGE)
    best = evolve(
        lambda points: np.array([np.sum(calibration.gaps(point) ** 2) for point in points]),
        lower,
        upper,
        settings,
        rng,
        np.array(origins).reshape(-1, len(lower)),
    )
    return Calibrated(best.point, best.loss, calibration.evaluations, best.path)
