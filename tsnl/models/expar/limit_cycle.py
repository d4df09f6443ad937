"""The conditions for a limit cycle, and what the skeleton in fact does."""

from dataclasses import dataclass, field

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.process.recursion import FAR
from tsnl.search.exponential.conditions import CONDITIONS, holds
from tsnl.search.exponential.simulation import simulate_paths
from tsnl.series.regressors import State

STEPS = 8000


@dataclass(frozen=True, eq=False)
class LimitCycle:
    """Haggan and Ozaki's conditions, and the long run of the model without its errors.

    The conditions concern phi and pi alone. The skeleton runs on from the last fitted
    observations, with deterministic terms and regressors held at their means.

    Attributes
    ----------
    conditions : dict of bool
        ``"I"``: the autoregression with coefficients phi is stable. ``"II"``: that with
        phi + pi is explosive. ``"III"``: there is no fixed point but the centre; it is left out
        under a gamma for each lag. ``"III'"``: a sufficient form of III that holds for both.
    behaviour : {"cycle", "fixed point", "explosive"}
        Where the skeleton ends. A cycle is any lasting oscillation, regular or not.
    period : float or None
        The mean length of a cycle.
    lower, upper : float or None
        The least and greatest values in the long run, unless the skeleton explodes.
    path : numpy.ndarray
        The skeleton, for 8,000 steps or until it explodes.
    """

    conditions: dict[str, bool]
    behaviour: str
    period: float | None
    lower: float | None
    upper: float | None
    path: Floats = field(repr=False)

    @property
    def conditions_met(self) -> bool:
        """Whether I, II, and either III or III' all hold."""
        met = self.conditions
        return met["I"] and met["II"] and met.get("III", met["III'"])


def trace_limit_cycle(dynamics: ExponentialDynamics, state: State, series: Floats) -> LimitCycle:
    """The conditions and the skeleton of a fit to `series`, whose rows used have `state`."""
    conditions = {
        name: bool(holds(name, dynamics.phi[None], dynamics.pi[None], dynamics.regressors.lags)[0])
        for name in CONDITIONS
        if name != "III" or len(dynamics.gamma) == 1
    }
    path = _skeleton(dynamics, state, series)
    if len(path) < STEPS:
        return LimitCycle(conditions, "explosive", None, None, None, path)
    quarters = path.reshape(4, -1)
    swings, late = np.ptp(quarters[1:], axis=1), quarters[-1]
    if (swings[1:] > 1.05 * swings[:-1]).all() and swings[-1] > np.ptp(series):
        return LimitCycle(conditions, "explosive", None, None, None, path)
    above = late > late.mean()
    rises = np.flatnonzero(above[1:] & ~above[:-1])
    dying = swings[-1] < 1e-6 * np.ptp(series) or (swings[1:] < 0.95 * swings[:-1]).all()
    if dying or len(rises) < 2:
        rest = float(late[-1] if len(rises) < 2 else late.mean())
        return LimitCycle(conditions, "fixed point", None, rest, rest, path)
    period = float(rises[-1] - rises[0]) / (len(rises) - 1)
    return LimitCycle(conditions, "cycle", period, float(late.min()), float(late.max()), path)


def _skeleton(dynamics: ExponentialDynamics, state: State, series: Floats) -> Floats:
    regressors, order = dynamics.regressors, dynamics.order
    parts = (
        regressors.matrix(state).mean(axis=0) * dynamics.coefficients[: len(regressors.terms), 0]
    )
    # A path that died away to exactly 0 would crawl through the subnormal numbers.
    drive = np.delete(parts, regressors.lag_columns).sum() + 1e-100
    centred = series - dynamics.center
    limit = FAR * np.ptp(series) + np.abs(centred).max()
    paths = np.full((order + STEPS, 1), np.inf)
    paths[:order, 0] = centred[-order:]
    lags = np.array(regressors.lags)
    phi, pi, gamma = (np.resize(v, len(lags)) for v in (dynamics.phi, dynamics.pi, dynamics.gamma))
    simulate_paths(paths, np.full((STEPS, 1), drive), lags, phi, pi, gamma, dynamics.delay, limit)
    path = paths[order:, 0]
    return np.asarray(path[np.abs(path) <= limit] + dynamics.center)
