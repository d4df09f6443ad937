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
from tsnl.search.joint_thresholds import loss_profile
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
    dynamics: RegimeDynamics[Thresholds],
    rows: Observations,
    trim: float,
    robust: bool,
    objective: str = "trace",
) -> list[Profile]:
    """For each threshold with the others held: nobs (SSR - least SSR) / least SSR.

    Under a determinant the squares are those of errors that are whitened by their covariance.
    """
    transition, state, count = dynamics.transition, rows.state, dynamics.n_regimes
    used = dynamics.specified[:count]
    common = dynamics.specified[-1] if transition.has_common else None
    arranged = Arranged(
        dynamics.regressors,
        transition.variables[0],
        state,
        rows.target,
        rows.weights,
        common,
        objective,
    )
    values, min_rows = arranged.values, arranged.min_rows(used, trim)
    resid = rows.weighted(rows.target - dynamics.mean(state))[arranged.order]
    shifts = np.diff(dynamics.by_regime, axis=1)
    if objective != "trace":
        whitening = np.linalg.inv(np.linalg.qr(resid, mode="r"))
        resid, shifts = resid @ whitening, shifts @ whitening
    squares, edges = (resid**2).sum(axis=1), arranged.edges(transition.thresholds)
    regimes, profiles = [arranged.regime_rows(terms) for terms in used], []
    for which, threshold in enumerate(transition.thresholds):
        pair = slice(edges[which], edges[which + 2])
        if arranged.loss is None:
            ssr = ssr_profile(regimes[which], regimes[which + 1], values, min_rows, pair)
            rise = (ssr / (ssr.min() or np.nan) - 1) * squares[pair].sum()
        else:
            logs = loss_profile(regimes, arranged.loss, values, min_rows, edges, which)
            logs -= logs.min()
            rise = (np.expm1(logs) if objective == "trace" else logs) * squares.sum()
        cuts, variance = np.flatnonzero(np.isfinite(rise)), float(squares.mean()) / arranged.width
        if robust:
            jumps = arranged.rows[pair, : arranged.size] @ shifts[:, which]
            sizes = (jumps**2).sum(axis=1)
            directions = jumps / np.sqrt(np.where(sizes > 0, sizes, 1))[:, None]
            along = (directions * resid[pair]).sum(axis=1) ** 2
            distances = values[pair] - threshold
            # A system's regimes have covariances of their own, and the noisier side sets the pace.
            below = np.arange(len(sizes)) < edges[which + 1] - edges[which]
            sides = [below, ~below] if arranged.width > 1 else [1]
            variance = max(_variance_at(distances, sizes * side, along) for side in sides)
        if not (variance > 0 and len(cuts)):
            raise EstimationError(
                f"The regimes beside threshold {which + 1} are fitted exactly near it, so its "
                "likelihood ratio is not defined. Use " + call("bootstrap") + "."
            )
        profiles.append(Profile(values[cuts - 1], values[cuts], rise[cuts] / variance))
    return profiles


def _variance_at(distances: Floats, jumps: Floats, squares: Floats) -> float:
    """Hansen's eta^2 times sigma^2: E(jump^2 e^2) / E(jump^2) at the threshold.

    Both means use Epanechnikov's kernel, with Silverman's bandwidth.
    """
    nearest = np.sort(np.abs(distances))[:_FEWEST_NEIGHBOURS][-1]
    bandwidth = max(2.34 * distances.std() * len(distances) ** -0.2, 1.5 * nearest)
    weights = (1 - (distances / bandwidth) ** 2).clip(min=0) * jumps
    return float(weights / weights.sum() @ squares) if weights.any() else 0.0
