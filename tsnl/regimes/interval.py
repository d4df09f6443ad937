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
_FAINT = 0.6  # In standard deviations. Smaller jumps gave 95% intervals that covered under 90%.


class Profile(NamedTuple):
    """The statistic for a threshold anywhere from `starts` up to, but not including, `ends`."""

    starts: Floats
    ends: Floats
    statistic: Floats
    faint: bool  # Whether the jump at the threshold is small beside the noisier side's errors.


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
        jumps = arranged.rows[pair, : arranged.size] @ shifts[:, which]
        sizes, distances = (jumps**2).sum(axis=1), values[pair] - threshold
        directions = jumps / np.sqrt(np.where(sizes > 0, sizes, 1))[:, None]
        along = (directions * resid[pair]).sum(axis=1) ** 2
        below = np.arange(len(sizes)) < edges[which + 1] - edges[which]
        noise = max(along[below].mean(), along[~below].mean())
        faint = _at_threshold(distances, np.ones(len(sizes)), sizes) < _FAINT**2 * noise
        if robust:
            # A system's regimes have covariances of their own, and the noisier side sets the pace.
            sides = [below, ~below] if arranged.width > 1 else [1]
            variance = max(_at_threshold(distances, sizes * side, along) for side in sides)
        if not (variance > 0 and len(cuts)):
            raise EstimationError(
                f"The regimes beside threshold {which + 1} are fitted exactly near it, so its "
                "likelihood ratio is not defined. Use " + call("bootstrap") + "."
            )
        profiles.append(Profile(values[cuts - 1], values[cuts], rise[cuts] / variance, bool(faint)))
    return profiles


def _at_threshold(distances: Floats, jumps: Floats, squares: Floats) -> float:
    """E(jumps squares) / E(jumps) at the threshold: for squared errors, Hansen's eta^2 sigma^2.

    Both means use Epanechnikov's kernel, with Silverman's bandwidth.
    """
    nearest = np.sort(np.abs(distances))[:_FEWEST_NEIGHBOURS][-1]
    bandwidth = max(2.34 * distances.std() * len(distances) ** -0.2, 1.5 * nearest)
    weights = (1 - (distances / bandwidth) ** 2).clip(min=0) * jumps
    return float(weights / weights.sum() @ squares) if weights.any() else 0.0
