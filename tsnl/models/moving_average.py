"""Moving-average terms: the search among them, and conditional least squares."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import check_lags, check_limit
from tsnl.base.errors import BoundaryWarning, warn
from tsnl.process.linear import LinearDynamics
from tsnl.process.stability import companion_eigenvalues
from tsnl.regression.covariance import Covariance, JacobianCovariance
from tsnl.regression.estimators import Estimator
from tsnl.regression.least_squares import Regression, full_rank_correlation, masked_least_squares
from tsnl.results.estimate import Estimate, Search
from tsnl.search.collinear import standardize
from tsnl.search.filters import invert_moving_average
from tsnl.search.ties import CRITERION_ROUNDING, first_best, first_least
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors, State, latest, windows

# From a design, a target and whether past errors may be chosen, to a mask and its search.
Select = Callable[[Floats, Floats, bool], tuple[Bools, Search]]
Loss = Callable[[Floats, Bools], float]  # From weighted residuals and a mask to the criterion.

MAX_MA_LAG = 400
_INVERTIBLE = 0.999  # The largest modulus allowed to an inverse root of the moving average.
_MOST_STEPS = 500


@dataclass(frozen=True, eq=False)
class ConditionalLeastSquares(Estimator, saved_as="ConditionalLeastSquares"):
    """Least squares with the errors before the sample at zero, and equations under `whitening`."""

    whitening: Floats

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        if errors.jacobian is None:
            return Covariance(errors, settings, regimes)
        return JacobianCovariance(errors, settings, regimes, self.whitening)

    def score_errors(self, resid: Floats) -> Floats:
        return resid if resid.shape[1] == 1 else super().score_errors(resid)


class ArmaFit(NamedTuple):
    """A mask's fit, with the errors of every row and the weighted ones of those used."""

    dynamics: LinearDynamics
    errors: Floats
    resid: Floats


def read_ma_lags(value: Any) -> tuple[int, ...]:
    """The lags of the errors, from an order or from a list."""
    lags = check_lags("ma_lags", value)
    check_limit("The longest of ma_lags", max(lags, default=0), MAX_MA_LAG, "Use shorter ones.")
    return lags


class Arma:
    """Fits of `rows` on masks of `regressors`, which end with past errors.

    They minimise the sum of the equations' log variances, or if `joint` the log determinant.
    """

    def __init__(self, rows: Observations, regressors: Regressors, joint: bool = False) -> None:
        self._rows, self._regressors, self._joint = rows, regressors, joint
        self._outcomes = rows.sample.values[rows.first :]
        self._hidden = (
            np.zeros(len(self._outcomes), bool) if rows.complete is None else ~rows.complete
        )
        self._memory = max(lag for _, lag in regressors.errors)
        self._proxies = self._long_residuals()

    def search(self, select: Select, loss: Loss, kept: Bools) -> tuple[list[ArmaFit], Search]:
        """The fits that were compared, of which the last is the best. No term in `kept` is pruned.

        Past errors are unknown, so the search first takes those of a long autoregression (Hannan
        and Rissanen 1982), and then those of its own best fit.
        """
        target, evaluations = self._rows.weighted(self._rows.target), 0
        tried: list[ArmaFit] = []

        def value(fit: ArmaFit) -> float:
            return loss(fit.resid, fit.dynamics.mask)

        errors = self._proxies
        for with_errors in (False, True, True):
            mask, search = select(self._design(errors), target, with_errors)
            evaluations += search.evaluations
            if not any(np.array_equal(mask, fit.dynamics.mask) for fit in tried):
                tried.append(self.fit(mask))
            if not with_errors:
                continue
            if not mask[self._regressors.error_columns].any():
                break
            errors = tried[-1].errors
        best = first_best(tried, value, CRITERION_ROUNDING)
        while (smaller := self._without_weakest(best, kept)) is not None:
            tried.append(self.fit(smaller, best.dynamics.coefficients))
            if value(tried[-1]) >= value(best) - CRITERION_ROUNDING:
                break
            best = tried[-1]
        path = np.minimum.accumulate([value(fit) for fit in tried])
        search = replace(search, path=path, evaluations=evaluations, proven=False)
        return [*(fit for fit in tried if fit is not best), best], search

    def estimate(self, fit: ArmaFit, search: Search, details: dict[str, Any]) -> Estimate:
        """`fit` as a family returns it, with a warning if it is barely invertible."""
        if _largest_root(fit.dynamics) > _INVERTIBLE - 0.005:
            warn(
                BoundaryWarning(
                    "The moving average has a root on the unit circle, so its standard errors are "
                    "unreliable. The data may have been differenced once too often."
                )
            )
        estimator = ConditionalLeastSquares(self._whitening(fit.resid))
        return Estimate(fit.dynamics, self._rows.first, estimator, search, details)

    def fit(self, mask: Bools, start: Floats | None = None) -> ArmaFit:
        """Gauss-Newton steps that keep the model invertible, from `start` or from the proxies."""
        errors, names = self._regressors.error_columns, self._rows.sample.names
        if start is None:
            design, target = self._design(self._proxies), self._rows.weighted(self._rows.target)
            start = masked_least_squares(design, target, mask, self._regressors.terms, names)
        dynamics = LinearDynamics(start * mask, self._regressors, mask)
        while _largest_root(dynamics) > 0.95:
            dynamics.coefficients[errors] *= 0.9
        fit, linear = self._evaluate(dynamics), mask.copy()
        linear[errors] = False
        for _ in range(_MOST_STEPS):
            # On the edge of the invertible region, the other coefficients can still move.
            better = self._step(fit, mask) or self._step(fit, linear)
            if better is None:
                break
            fit = better
        return fit

    def _step(self, fit: ArmaFit, moving: Bools) -> ArmaFit | None:
        if not moving.any():
            return None
        columns, resid, lengths = self._linearised(fit, moving)
        step = np.linalg.lstsq(columns, resid, rcond=1e-13)[0]
        if ((columns @ step) ** 2).sum() < 1e-13:
            return None
        level = self._objective(fit.resid)
        for share in 0.5 ** np.arange(12):
            coefficients = fit.dynamics.coefficients.copy()
            coefficients.T[moving.T] += share * step / lengths
            moved = replace(fit.dynamics, coefficients=coefficients)
            if _largest_root(moved) <= _INVERTIBLE:
                found = self._evaluate(moved)
                if self._objective(found.resid) < level - 1e-15:
                    return found
        return None

    def _linearised(self, fit: ArmaFit, moving: Bools) -> tuple[Floats, Floats, Floats]:
        """The whitened Jacobian in `moving` at unit length, the residuals, and those lengths."""
        rows, mask, whitening = self._rows, fit.dynamics.mask, self._whitening(fit.resid)
        design, jacobian = fit.dynamics.derivatives(self._state(fit.errors), self._hidden)
        jacobian = design[:, None, mask[:, 0]] if jacobian is None else jacobian
        jacobian = rows.weighted(jacobian[rows.rows][:, :, moving.T[mask.T]])
        columns = (whitening.T @ jacobian).reshape(fit.resid.size, -1)
        lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
        return columns / lengths, (fit.resid @ whitening).ravel(), lengths

    def _without_weakest(self, fit: ArmaFit, kept: Bools) -> Bools | None:
        """The mask less the term with the least t ratio, which the proxies may have flattered."""
        mask = fit.dynamics.mask
        if not (mask & ~kept).any() or not mask[self._regressors.error_columns].any():
            return None
        columns, _, lengths = self._linearised(fit, mask)
        deviations = np.linalg.norm(np.linalg.pinv(columns, 1e-13), axis=1) / lengths
        ratios = np.full(mask.shape, np.inf)
        ratios.T[mask.T] = np.abs(fit.dynamics.coefficients.T[mask.T]) / deviations
        smaller = mask.copy()
        smaller.flat[first_least(np.where(kept, np.inf, ratios), 1e-5)] = False
        return smaller

    def _evaluate(self, dynamics: LinearDynamics) -> ArmaFit:
        rest = self._outcomes - dynamics.mean(self._rows.every)
        errors = invert_moving_average(rest[:, :, None], dynamics.error_matrices)[:, :, 0]
        return ArmaFit(dynamics, errors, self._rows.weighted(errors[self._rows.rows]))

    def _objective(self, resid: Floats) -> float:
        return float(-np.log(np.diag(self._whitening(resid))).sum())

    def _whitening(self, resid: Floats) -> Floats:
        sigma = resid.T @ resid / len(resid)
        scale = np.maximum(np.sqrt(np.diag(sigma)), 1e-150)
        if not self._joint:
            return np.diag(1 / scale)
        factor = np.linalg.cholesky(full_rank_correlation(sigma, "GLS"))
        return np.asarray(np.linalg.inv(factor).T / scale[:, None])

    def _state(self, errors: Floats) -> State:
        return self._rows.every._replace(memory=latest(errors, self._memory)[:-1])

    def _design(self, errors: Floats) -> Floats:
        return self._rows.weighted(self._regressors.matrix(self._state(errors))[self._rows.rows])

    def _long_residuals(self) -> Floats:
        """Those of a long autoregression, with means before the sample so that no row is lost."""
        rows, fixed = self._rows, self._regressors.without_lags()
        values = rows.sample.observed
        values = (values - values.mean(axis=0)) / values.std(axis=0)
        wanted = max(self._regressors.order, self._memory) + math.ceil(math.log(len(rows)) ** 1.5)
        order = max(min(wanted, (len(rows) - len(fixed.terms)) // (3 * values.shape[1])), 1)
        past = windows(np.pad(values, ((order, 0), (0, 0))), order)[rows.first :, 1:]
        known = np.nan_to_num(fixed.matrix(rows.every))
        known = standardize(known, fixed.has_constant) if fixed.terms else known
        design = np.hstack([known, past.reshape(len(past), -1)])
        target = np.nan_to_num(self._outcomes - rows.target.mean(axis=0) * fixed.has_constant)
        slopes = np.linalg.lstsq(
            rows.weighted(design[rows.rows]), rows.weighted(target[rows.rows])
        )[0]
        return np.where(self._hidden[:, None], 0, target - design @ slopes)


def _largest_root(dynamics: LinearDynamics) -> float:
    return float(np.abs(companion_eigenvalues(-dynamics.error_matrices)).max(initial=0))
