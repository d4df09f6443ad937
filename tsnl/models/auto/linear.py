"""The linear members: a shrunk autoregression, a family of ARMA(2, 1), and the Theta method."""

import math
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.errors import DataError
from tsnl.models.auto.scale import EXOG_LAGS
from tsnl.regression.weights import smoothed_sizes
from tsnl.search.filters import invert_moving_average
from tsnl.search.ties import first_least
from tsnl.series.regressors import latest

MA_VALUES = (-0.95, -0.9, -0.8, -0.7, -0.5, -0.3, 0.0, 0.3, 0.6)
N_LINEAR = len(MA_VALUES) + 2  # The autoregression comes first, and Theta last.

_HALF_LIFE = 180  # Rows, after which a row counts half.
_CROSS_TIGHTNESS = 0.06
_DRIFT_PENALTY = 100.0  # Without evidence of a drift, it is as if this many rows showed none.
_DRIFT_DOUBT = 7.0  # The squared t ratio at which Theta keeps half of its trend.
# The AR's lead over the ARMA in AIC / 2, between which the ARMA goes from half of the pool to none.
_CLEAR_LEAD = (3.0, 10.0)
# The same over Theta, which then keeps all its share or none. It knows no momentum.
_LEAD_OVER_THETA = (20.0, 50.0)
_SMOOTHING = np.linspace(0.05, 1, 20)


class Members(NamedTuple):
    """One series' linear members. Slopes are on a constant, the lags, and `exog`."""

    slopes: Floats  # (members, terms)
    thetas: Floats
    shares: Floats
    cross: Floats  # The autoregression's slopes on the panel's lags.
    n_params: float


class Training:
    """One series' working `values`, its `exog` terms, and (rows, lags, series) `cross` lags."""

    def __init__(
        self, values: Floats, order: int, exog: Floats, cross: Floats, given: Floats
    ) -> None:
        self.order, self._cross = order, cross.reshape(len(values), -1)
        self._cross_lags = np.repeat(np.arange(1, cross.shape[1] + 1), cross.shape[2])
        self.given = np.where(np.isnan(values), 0, given / given[given > 0].mean())
        self.values = np.nan_to_num(values)
        self.start = int(np.argmax(~np.isnan(values)))
        lags = latest(self.values[:, None], order)[:-1, :, 0]
        self._design = np.column_stack([np.ones(len(values)), lags, exog])
        exog_lags = np.arange(exog.shape[1]) // max(exog.shape[1] // (EXOG_LAGS + 1), 1)
        self._penalties = np.r_[0, 1, np.arange(2, order + 1) ** 3 / 2.25, 1 + exog_lags**2]
        self.precision = self._precision(order)

    def members(
        self, no_drift: float | None, trend: float, convexity: float, smoothed: float
    ) -> Members:
        """Their fits. For differences, `no_drift` is the working value of a flat path.

        `trend` is then what a straight line through the data adds to that. In logs, a path whose
        mean is flat must fall by `convexity` times half the variance of its lasting shocks.
        Theta gets the share `smoothed`, unless the autoregression is clearly better.
        """
        slopes, thetas = np.zeros((N_LINEAR, len(self._penalties))), np.r_[0, MA_VALUES, 0]
        shares, penalties, prior = np.zeros(N_LINEAR), self._penalties.copy(), 0.0
        if no_drift is not None:
            thetas[-1], share, prior = self._theta(no_drift, trend, convexity)
            slopes[-1, 0], penalties[0] = prior + share * trend, _DRIFT_PENALTY * (1 - share)
        elif smoothed:
            slopes[-1, 1] = 1
            thetas[-1] = self._smoothing(np.diff(self.values, prepend=self.values[0]))[0]
        found, n_params = self._autoregression(self._recent(self.precision), penalties, prior)
        slopes[0], cross = found[: len(penalties)], found[len(penalties) :]
        short = np.r_[:3, self.order + 1 : len(penalties)]
        slopes[1:-1, short], shares[1:-1], errors = self._arma(short, penalties[short], prior)
        shares[1:-1] *= np.interp(self._lead(errors, penalties, prior), _CLEAR_LEAD, [0.5, 0])
        shares[0] = 1 - shares.sum()
        if smoothed:
            rest = (self.values - self._design @ slopes[-1])[self.start :, None]
            lead = self._lead(_filtered(rest, thetas[-1])[:, 0], penalties, prior)
            smoothed *= float(np.interp(lead, _LEAD_OVER_THETA, [1, 0]))
        shares *= 1 - smoothed
        shares[-1] = smoothed
        return Members(slopes, thetas, shares, cross, n_params)

    def held_out_errors(self, weights: Floats, recent: bool) -> Floats:
        """The autoregression's errors in every row, when it is fitted under `weights`.

        Under `recent`, old rows count for less, as they do in the member.
        """
        weights = self._recent(weights) if recent else weights
        slopes = self._autoregression(weights, self._penalties, 0.0)[0]
        return np.asarray(self.values - np.hstack([self._design, self._cross]) @ slopes)

    def _precision(self, order: int) -> Floats:
        """The given weights over the local variance of an autoregression's errors."""
        rows = np.flatnonzero(self.given)
        rows = rows[rows >= self.start + order]
        if len(rows) < order + 3:
            raise DataError(f"There are too few complete rows: {len(rows)}.")
        design, target = self._design[rows, : order + 1], self.values[rows]
        errors = target - design @ np.linalg.lstsq(design, target, rcond=1e-10)[0]
        precision = np.zeros(len(self.values))
        deviations = math.sqrt(math.pi / 2) * smoothed_sizes(errors) + 1e-9
        precision[rows] = self.given[rows] / deviations**2
        return precision

    def _recent(self, weights: Floats) -> Floats:
        return np.asarray(weights * 0.5 ** (np.arange(len(weights))[::-1] / _HALF_LIFE))

    def _autoregression(self, weights: Floats, own: Floats, prior: float) -> tuple[Floats, float]:
        """Its slopes, and the effective number of its own."""
        design = np.hstack([self._design, self._cross])
        tightness = self._cross_lags / _CROSS_TIGHTNESS
        penalties = np.r_[own, weights[weights > 0].mean() * tightness**2]
        weighted = design.T * weights
        inverse = np.linalg.inv(weighted @ design + np.diag(penalties))
        slopes = inverse @ (weighted @ (self.values - prior))
        slopes[0] += prior
        return slopes, float(len(own) - own @ np.diag(inverse)[: len(own)])

    def _lead(self, rival_errors: Floats, penalties: Floats, prior: float) -> float:
        """By how much the autoregression on own lags beats a member of about three parameters."""
        weights, target = self._recent(self.precision), self.values - prior
        weighted = self._design.T * weights
        inverse = np.linalg.inv(weighted @ self._design + np.diag(penalties))
        errors = target - self._design @ (inverse @ (weighted @ target))
        lags = slice(1, self.order + 1)
        extra = self.order - penalties[lags] @ np.diag(inverse)[lags] - 3
        ratio = weights[self.start :] @ rival_errors**2 / (weights @ errors**2)
        return float(np.count_nonzero(weights) / 2 * math.log(ratio) - extra)

    def _arma(self, columns: Ints, penalties: Floats, prior: float) -> tuple[Floats, ...]:
        """The slopes at each of `MA_VALUES`, shares by their likelihoods, and the mean errors."""
        weights = self._recent(self._precision(2))
        rows = np.column_stack([self._design[:, columns], self.values - prior])[self.start :]
        weights, slopes, errors = weights[self.start :], [], []
        for theta in MA_VALUES:
            filtered = _filtered(rows, theta)
            products = (filtered.T * weights) @ filtered
            slopes.append(
                np.linalg.solve(products[:-1, :-1] + np.diag(penalties), products[:-1, -1])
            )
            errors.append(filtered[:, -1] - filtered[:, :-1] @ slopes[-1])
            slopes[-1][0] += prior
        losses = np.square(errors) @ weights
        shares = (losses.min() / losses) ** (np.count_nonzero(weights) / 2)
        shares /= shares.sum()
        return np.array(slopes), shares, shares @ np.array(errors)

    def _theta(self, no_drift: float, trend: float, convexity: float) -> tuple[float, float, float]:
        """Exponential smoothing with part of the trend: its theta, that part, and a flat drift."""
        theta, variance = self._smoothing(self.values - no_drift - trend)
        square = len(self.values) * trend**2
        share = square / (square + _DRIFT_DOUBT * (1 + theta) ** 2 * variance)
        theta, variance = self._smoothing(self.values - no_drift - share * trend)
        flat = no_drift - convexity * (1 + theta) ** 2 * variance / 2
        return theta, share, flat

    def _smoothing(self, changes: Floats) -> tuple[float, float]:
        """The best theta for `changes`, with the first level estimated, and the variance."""
        changes, used = changes[self.start :], np.r_[1, self.given[self.start :] > 0]
        rows, losses = np.column_stack([np.r_[1, 0 * changes], np.r_[0, changes]]), []
        for alpha in _SMOOTHING:
            start, errors = _filtered(rows, alpha - 1).T * used
            losses.append(errors @ errors - (start @ errors) ** 2 / (start @ start))
        best = first_least(losses)
        return float(_SMOOTHING[best] - 1), float(losses[best] / used.sum())


def _filtered(rows: Floats, theta: float) -> Floats:
    return invert_moving_average(rows[:, None], np.full((1, 1, 1), theta))[:, 0]
