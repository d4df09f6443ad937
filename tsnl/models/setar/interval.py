"""The likelihood ratio of a threshold, which Hansen (1997, 2000) inverts for its interval."""

import math
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError
from tsnl.base.messages import call
from tsnl.regimes.arranged import Arranged
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.thresholds import Thresholds
from tsnl.search.thresholds import ssr_profile
from tsnl.series.observations import Observations

_FEWEST_NEIGHBOURS = 20


class Profile(NamedTuple):
    """The statistic for a threshold anywhere from `starts` up to, but not including, `ends`."""

    starts: Floats
    ends: Floats
    statistic: Floats


def critical_value(alpha: float) -> float:
    """The 1 - alpha quantile of the statistic at the true threshold; 7.35 at 5%."""
    return -2 * math.log(-math.expm1(math.log1p(-alpha) / 2))


def likelihood_ratios(
    dynamics: RegimeDynamics[Thresholds], rows: Observations, trim: float, robust: bool
) -> list[Profile]:
    """For each threshold with the others held: nobs (SSR - least SSR) / least SSR."""
    state, target = rows.state, rows.target[:, 0]
    arranged = Arranged(
        dynamics.regressors, dynamics.transition.variables[0], state, target, rows.weights
    )
    values, min_rows = arranged.values, arranged.min_rows(dynamics.specified, trim)
    squares = (rows.weighted(target - dynamics.mean(state)[:, 0]) ** 2)[arranged.order]
    edges = arranged.edges(dynamics.transition.thresholds)
    profiles = []
    for which, threshold in enumerate(dynamics.transition.thresholds):
        pair = slice(edges[which], edges[which + 2])
        low, high = map(arranged.regime_rows, dynamics.specified[which : which + 2])
        ssr = ssr_profile(low, high, values, min_rows, pair)
        cuts = np.flatnonzero(np.isfinite(ssr))
        variance = float(squares.mean())
        if robust:
            jumps = arranged.rows[pair, :-1] @ np.diff(dynamics.by_regime[:, :, 0])[:, which]
            variance = _variance_at(values[pair] - threshold, jumps**2, squares[pair])
        if not (variance > 0 and ssr.min() > 0):
            raise EstimationError(
                f"The regimes beside threshold {which + 1} are fitted exactly near it, so its "
                "likelihood ratio is not defined. Use " + call("bootstrap") + "."
            )
        statistic = (ssr[cuts] / ssr.min() - 1) * squares[pair].sum() / variance
        profiles.append(Profile(values[cuts - 1], values[cuts], statistic))
    return profiles


def _variance_at(distances: Floats, jumps: Floats, squares: Floats) -> float:
    """Hansen's eta^2 times sigma^2: E(jump^2 e^2) / E(jump^2) at the threshold.

    Both means use Epanechnikov's kernel, with Silverman's bandwidth.
    """
    nearest = np.sort(np.abs(distances))[:_FEWEST_NEIGHBOURS][-1]
    bandwidth = max(2.34 * distances.std() * len(distances) ** -0.2, 1.5 * nearest)
    weights = (1 - (distances / bandwidth) ** 2).clip(min=0) * jumps
    return float(weights / weights.sum() @ squares) if weights.any() else 0.0
