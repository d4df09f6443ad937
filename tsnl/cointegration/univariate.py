"""The statistics of the nonlinear tests of a unit root, for many series at once.

Each takes (series, rows) deviations from a mean, a trend or a cointegrating regression.
"""

import math
from collections.abc import Callable

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.joint_thresholds import OBJECTIVES, Loss, best_joint_cuts
from tsnl.search.threshold_adjustment import three_regime_statistic
from tsnl.search.thresholds import Rows, fewest_rows
from tsnl.search.ties import CRITERION_ROUNDING, ROUNDING, first_least, tied_cuts


def deviations(values: Floats, trend: str, others: Floats | None = None) -> Floats:
    """The residuals of each of `values` on its `others`, a constant and any trend."""
    count, length = values.shape
    fixed = np.vander(np.arange(1.0, length + 1), len(trend), increasing=True)[None]
    design = fixed if others is None else np.concatenate([others, fixed.repeat(count, 0)], axis=2)
    basis = np.linalg.qr(design)[0]
    return np.asarray(values - (basis @ (basis.swapaxes(1, 2) @ values[:, :, None]))[:, :, 0])


def best_orders(values: Floats, longest: int, criterion: str, trend: str) -> Ints:
    """The lags that ``"aic"`` or ``"bic"`` takes for each series' Dickey-Fuller regression."""
    widest = DickeyFuller(values, longest)
    fixed = np.vander(np.linspace(0, 1, widest.nobs), len(trend.strip("n")))
    fixed = np.broadcast_to(fixed, (len(values), *fixed.shape))
    columns = np.dstack([fixed, widest.level, widest.lagged, widest.target])
    gains = np.linalg.qr(columns, mode="r")[:, -longest - 1 :, -1] ** 2
    scores = widest.nobs * np.log(gains[:, ::-1].cumsum(axis=1)[:, ::-1])
    scores += (2 if criterion == "aic" else math.log(widest.nobs)) * np.arange(longest + 1)
    return np.array([first_least(own, CRITERION_ROUNDING) for own in scores])


def by_order(statistics: Callable[[Floats, int], Floats], values: Floats, orders: Ints) -> Floats:
    """`statistics` of each series under its own lags, with the series along the last axis."""
    parts = [statistics(values[orders == own], int(own)) for own in np.unique(orders)]
    return np.concatenate(parts, axis=-1)[..., orders.argsort(kind="stable").argsort()]


class DickeyFuller:
    """The regressions of each series' difference on its `lags` lagged ones, and on its level."""

    def __init__(self, values: Floats, lags: int) -> None:
        self.scales = values.std(axis=1, keepdims=True)
        values = values / self.scales
        changes, rows = np.diff(values, axis=1), np.arange(lags, values.shape[1] - 1)
        self.level, self.target, self.nobs = values[:, rows], changes[:, rows], len(rows)
        self.lagged = changes[:, rows[:, None] - np.arange(1, lags + 1)]

    def kss(self) -> Floats:
        """Kapetanios, Shin and Snell's t ratio of the cubed level."""
        factor, freedom = self._factor(self.level**3)
        return np.asarray(
            factor[:, 0, 1] * np.sign(factor[:, 0, 0]) / np.abs(factor[:, 1, 1]) * freedom**0.5
        )

    def variable(self, momentum: bool) -> Floats:
        """What sets the regime: the level at t - 1, or its change then."""
        return self.lagged[:, :, 0] if momentum else self.level

    def phi(self, momentum: bool, thresholds: Floats | float = 0.0, strict: bool = False) -> Floats:
        """Enders and Granger's F statistic for the level on both sides of each threshold.

        As in their paper, a value on it is above; if `strict`, it is below.
        """
        factor, freedom = self.two_sides(momentum, thresholds, strict)
        gain = (factor[:, :2, 2] ** 2).sum(axis=1) / 2
        statistics = gain / factor[:, 2, 2] ** 2 * freedom
        return np.where(np.abs(factor[:, [0, 1], [0, 1]]).min(axis=1) > 1e-8, statistics, np.nan)

    def two_sides(
        self, momentum: bool, thresholds: Floats | float, strict: bool
    ) -> tuple[Floats, int]:
        """`_factor` of the level above the thresholds, and below."""
        above = self.variable(momentum) > thresholds + (ROUNDING if strict else -ROUNDING)
        return self._factor(self.level * above, self.level * ~above)

    def asymmetry(self, momentum: bool, thresholds: Floats) -> tuple[Floats, int]:
        """The F statistic of equal speeds beside a constant, and its degrees of freedom."""
        above = self.variable(momentum) > thresholds - ROUNDING
        factor, freedom = self._factor(np.ones(above.shape), self.level, self.level * above)
        return np.asarray((factor[:, 2, 3] / factor[:, 3, 3]) ** 2 * freedom), freedom

    def best_thresholds(self, momentum: bool, trim: float) -> Floats:
        """(series, 1): Chan's least-squares thresholds, each the largest value below; or NaN."""
        n_common, found = self.lagged.shape[2], np.full((len(self.level), 1), np.nan)
        loss = Loss(OBJECTIVES.index("trace"), n_common, np.ones(1))
        least = fewest_rows(self.nobs, trim, 1)
        every = np.dstack([self.level, self.lagged, self.target])
        for series, values in enumerate(self.variable(momentum)):
            order = values.argsort()
            rows = Rows(np.ascontiguousarray(every[series, order]), 0, n_common + 1)
            if (cuts := best_joint_cuts([rows, rows], loss, values[order], least)) is not None:
                found[series] = values[order[cuts.positions[0] - 1]]
        return found

    def bbc(self, trim: float) -> Floats:
        """Bec, Ben Salem and Carrasco's greatest Wald statistic, over bands about zero."""
        every = np.dstack([np.ones(self.level.shape), self.lagged, self.level, self.target])
        least = fewest_rows(self.nobs, trim, every.shape[2] - 1)
        found = np.full(len(every), math.nan)
        for series, level in enumerate(self.level):
            order, sizes = level.argsort(), np.sort(np.abs(level))
            values, sizes = level[order], sizes[~tied_cuts(sizes)[1:]] + ROUNDING
            lows, highs = values.searchsorted(-sizes), values.searchsorted(sizes)
            fits = np.minimum(np.minimum(lows, highs - lows), self.nobs - highs) >= least
            rows = np.ascontiguousarray(every[series, order])
            found[series] = three_regime_statistic(rows, lows[fits], highs[fits])
        return found

    def _factor(self, *tested: Floats) -> tuple[Floats, int]:
        """The triangular factor of `tested` and the target, net of the lags; the rows to spare."""
        joined, start = np.dstack([self.lagged, *tested, self.target]), self.lagged.shape[2]
        return np.linalg.qr(joined, mode="r")[:, start:, start:], self.nobs + 1 - joined.shape[2]
