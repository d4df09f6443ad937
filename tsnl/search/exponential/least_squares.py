"""Searches for the gamma with the least sum of squares."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.search.exponential.regression import ExponentialRegression
from tsnl.search.genetic import GeneticSettings, evolve
from tsnl.search.ties import ROUNDING, first_best, first_least, stable_order

_POINTS_IN_DECADE = 16
# Conditions can leave only narrow windows of gamma, which a coarse scan would step over.
_POINTS_IN_DECADE_UNDER_CONDITIONS = 512
_MOST_DIPS = 4
_ZOOM = 6
_FINEST_STEP = 1e-3
_DRAWS_FOR_EACH_START = 20
_MOST_HOPPERS = 4
_HOP_LEVELS = 9
_PLATEAU_LEVELS = 65
# Shares of the linear fit's sum of squares: below the first, neighbours on a fine grid are level;
# within the second, two descents have found one minimum.
_FLAT = 1e-13
_SAME_MINIMUM = 1e-7


@dataclass(frozen=True)
class Range:
    """The values that gamma may take, and whether to cover them evenly in gamma or in its log."""

    lower: float
    upper: float
    even: bool = False

    def at(self, shares: Floats) -> Floats:
        """The gammas that lie these shares of the way from `lower` to `upper`."""
        if self.even:
            return self.lower + shares * (self.upper - self.lower)
        return np.asarray(self.lower * (self.upper / self.lower) ** shares)


@dataclass(frozen=True)
class Found:
    """The end of a search. `loss` is infinite if no candidate was admissible."""

    gamma: Floats
    loss: float
    evaluations: int
    path: Floats  # the least loss so far, as the search went on
    starts: int = 0
    hits: int = 0  # the starts that reached `loss`


def scan_and_polish(regression: ExponentialRegression, span: Range) -> Found:
    """The best common gamma: scan a log grid, then close in on each of its deepest dips."""
    density = _POINTS_IN_DECADE_UNDER_CONDITIONS if regression.conditions else _POINTS_IN_DECADE
    count = max(4 * density, round(density * np.log10(span.upper / span.lower))) + 1
    logs = np.linspace(np.log(span.lower), np.log(span.upper), count)
    ssr = regression.profile(np.exp(logs))
    walled = np.concatenate([[np.inf], ssr, [np.inf]])
    slack = ROUNDING * regression.linear_ssr
    dips = np.flatnonzero((ssr + slack < walled[:-2]) & (ssr <= walled[2:] + slack))
    best, path = logs[first_least(ssr, slack)], [float(ssr.min())]
    for dip in dips[stable_order(ssr[dips], slack)][:_MOST_DIPS]:
        log_gamma, loss, used = _polish(regression, logs[max(dip - 1, 0) : dip + 2])
        count += used
        # Polishing the scan's own winner always counts, however little it gains.
        if loss < path[-1] + (slack if len(path) == 1 else -slack):
            best = log_gamma
        path.append(min(loss, path[-1]))
    gamma = np.exp([best])
    if np.count_nonzero(ssr <= path[-1] + _SAME_MINIMUM * regression.linear_ssr) > 1:
        gamma = _settle(regression, span, gamma)
    return Found(gamma, path[-1], count, np.array(path))


def _settle(regression: ExponentialRegression, span: Range, gamma: Floats) -> Floats:
    """Move each gamma that lies on a plateau of the fit to the plateau's lowest grid point.

    Counts have few amplitudes, so beyond some gamma nothing changes, and a search stops anywhere.
    """
    levels = np.geomspace(span.lower, span.upper, _PLATEAU_LEVELS)
    ceiling = regression.ssr(gamma) + _SAME_MINIMUM * regression.linear_ssr
    for lag in range(len(gamma) if np.isfinite(ceiling) else 0):
        moves = np.where(np.arange(len(gamma)) == lag, levels[:, None], gamma)
        level = [move for move in moves if regression.ssr(move) <= ceiling]
        gamma = level[0] if len(level) > 1 else gamma
    return gamma


def _polish(regression: ExponentialRegression, bracket: Floats) -> tuple[float, float, int]:
    """Ever finer grids and a last parabola, since conditions put cliffs in the profile."""
    used = 0
    while True:
        logs = np.linspace(bracket[0], bracket[-1], 2 * _ZOOM + 1)
        ssr = regression.profile(np.exp(logs))
        used += len(logs)
        best, step = first_least(ssr, _FLAT * regression.linear_ssr), logs[1] - logs[0]
        around = slice(max(best - 1, 0), best + 2)
        bracket = logs[around]
        if step < _FINEST_STEP:
            break
    curved = len(bracket) == 3 and np.isfinite(ssr[around]).all()
    if curved and np.diff(ssr[around], 2)[0] > _FLAT * regression.linear_ssr:
        left, middle, right = ssr[around]
        vertex = logs[best] + step * (left - right) / (2 * ((left - middle) + (right - middle)))
        loss = regression.profile(np.exp([vertex]))[0]
        # Rounding alone must not decide between the two, or a change of units would move gamma.
        if loss <= middle * (1 + 1e-10):
            return vertex, min(loss, middle), used + 1
    return logs[best], ssr[best], used


def best_of_grid(regression: ExponentialRegression, gammas: Floats) -> Found:
    """The best of the given values of a common gamma."""
    ssr = regression.profile(gammas)
    improvements = np.unique(np.minimum.accumulate(ssr))[::-1]
    return Found(
        gammas[[first_least(ssr, _FLAT * regression.linear_ssr)]],
        float(ssr.min()),
        len(gammas),
        improvements,
    )


def evolve_gamma(
    regression: ExponentialRegression,
    span: Range,
    count: int,
    settings: GeneticSettings,
    rng: np.random.Generator,
) -> Found:
    """The genetic algorithm over `count` gammas: one, or one for each lag."""

    def losses(shares: Floats) -> Floats:
        if count == 1:
            return regression.profile(span.at(shares[:, 0]))
        return np.array([regression.ssr(gamma) for gamma in span.at(shares)])

    best = evolve(losses, np.zeros(count), np.ones(count), settings, rng)
    return Found(span.at(best.point), best.loss, best.evaluations, best.path)


def variable_projection(
    regression: ExponentialRegression, span: Range, n_starts: int, rng: np.random.Generator
) -> Found:
    """A gamma for each lag: descend from the best common gamma and from `n_starts` random ones."""
    count = len(regression.lags)
    common = scan_and_polish(regression, span)
    n_draws = n_starts * (_DRAWS_FOR_EACH_START if regression.conditions else 1)
    draws = rng.uniform(np.log(span.lower), np.log(span.upper), size=(n_draws, count))
    starts = [np.log(common.gamma).repeat(count), *draws]
    starts = [start for start in starts if np.isfinite(regression.ssr(np.exp(start)))]
    ends = [_descend(regression, span, start) for start in starts[: n_starts + 1]]
    if not ends:
        return Found(
            common.gamma.repeat(count), np.inf, common.evaluations + n_draws + 1, common.path
        )
    slack, n_ends = _SAME_MINIMUM * regression.linear_ssr, len(ends)
    hoppers = stable_order(np.array([end.loss for end in ends]), slack)[:_MOST_HOPPERS]
    ends += [_hop(regression, span, ends[start]) for start in hoppers]
    best = first_best(ends, _loss, slack)
    origins = [*range(n_ends), *hoppers]
    hits = {
        start for start, end in zip(origins, ends, strict=True) if end.loss <= best.loss + slack
    }
    evaluations = common.evaluations + n_draws + 1 + sum(end.evaluations for end in ends)
    path = np.minimum.accumulate([common.loss, *map(_loss, ends)])
    return Found(
        _settle(regression, span, best.gamma), best.loss, evaluations, path, n_ends, len(hits)
    )


class _Descent(NamedTuple):
    gamma: Floats
    loss: float
    evaluations: int


def _loss(end: _Descent) -> float:
    return end.loss


def _hop(regression: ExponentialRegression, span: Range, end: _Descent) -> _Descent:
    """Leave a local minimum: move one gamma anywhere, or swap two, and descend again."""
    count, used = len(end.gamma), 0
    slack = _SAME_MINIMUM * regression.linear_ssr
    levels = np.geomspace(span.lower, span.upper, _HOP_LEVELS)
    while True:
        moves = []
        for lag in range(count):
            # A move next door would only roll back.
            for level in levels[np.abs(np.log(levels / end.gamma[lag])) > 1]:
                moves.append(np.where(np.arange(count) == lag, level, end.gamma))
            moves.append(end.gamma.copy())
            moves[-1][[lag - 1, lag]] = end.gamma[[lag, lag - 1]]
        losses = np.array([regression.ssr(move) for move in moves])
        promising = np.flatnonzero(np.isfinite(losses))
        promising = promising[stable_order(losses[promising], slack)][:_MOST_HOPPERS]
        landings = [_descend(regression, span, np.log(moves[i])) for i in promising]
        used += len(moves) + sum(landing.evaluations for landing in landings)
        best = first_best([end, *landings], _loss, slack)
        if best is end:
            return end._replace(evaluations=used)
        end = best


def _descend(regression: ExponentialRegression, span: Range, start: Floats) -> _Descent:
    from scipy.optimize import minimize

    unit = regression.linear_ssr or 1.0

    def loss_and_slope(logs: Floats) -> tuple[float, Floats]:
        gamma = np.exp(logs)
        solution = regression.solve(gamma)
        if solution is None:  # As if the exponential terms were dropped: no point is worse.
            return 1.0, np.zeros(len(logs))
        # The coefficients are at their optimum, so only gamma's direct effect counts.
        decayed = regression.lagged * np.exp(-np.outer(regression.squares, gamma))
        effect = (solution.resid * regression.squares) @ decayed
        return solution.ssr / unit, 2 * gamma * solution.coefs[-len(logs) :] * effect / unit

    bounds = [(np.log(span.lower), np.log(span.upper))] * len(start)
    if regression.conditions or regression.unscored:  # The slope allows for neither.
        outcome = minimize(
            lambda logs: regression.ssr(np.exp(logs)) / unit,
            start,
            method="Nelder-Mead",
            bounds=bounds,
            options={"fatol": 1e-9},
        )
    else:
        options = {"ftol": 1e-14, "gtol": 1e-10, "maxiter": 500}
        outcome = minimize(
            loss_and_slope, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
    gamma = np.exp(outcome.x)
    return _Descent(gamma, regression.ssr(gamma), int(outcome.nfev))
