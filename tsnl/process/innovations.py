"""The distribution of a model's errors, net of any volatility, and draws from it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.process.dynamics import Dynamics
from tsnl.process.recursion import Shocks
from tsnl.search.ties import stable_order
from tsnl.series.regressors import State

FEWEST_OWN_ERRORS = 10  # A regime with fewer residuals borrows those of the whole sample.


class Innovations:
    """Errors with mean zero: normal, or resampled from a pool. One entry, or one per regime."""

    def __init__(self, sigmas: Sequence[Floats], pools: Sequence[Floats] | None = None) -> None:
        self.sigmas, self.pools = sigmas, pools

    @classmethod
    def from_residuals(
        cls, resid: Floats, regimes: Ints | None, n_regimes: int, resample: bool
    ) -> "Innovations":
        """Errors like `resid`; by regime, if `regimes` is given."""
        pools = [resid]
        if regimes is not None:
            own = [resid[regimes == regime] for regime in range(n_regimes)]
            pools = [pool if len(pool) >= FEWEST_OWN_ERRORS else resid for pool in own]
        if resample:
            pools = [pool - pool.mean(axis=0) for pool in pools]
        return cls([pool.T @ pool / len(pool) for pool in pools], pools if resample else None)

    @property
    def by_regime(self) -> bool:
        """Whether the errors depend on the regime."""
        return len(self.sigmas) > 1

    def regimes(self, dynamics: Dynamics, state: State) -> Ints:
        """Which entry applies to each row of `state`."""
        return dynamics.regime(state) if self.by_regime else np.zeros(len(state.endog), np.int64)

    @cached_property
    def factors(self) -> list[Floats]:
        """A square root of each covariance, which may be singular."""
        return [_square_root(sigma) for sigma in self.sigmas]

    def shocks(self, dynamics: Dynamics, rng: np.random.Generator, stratified: bool) -> Shocks:
        """Random shocks for `recurse`.

        Stratified draws spread the paths evenly over the distribution at every step. Each path
        is still a proper draw, and their mean and quantiles have far less simulation error.
        """

        def draw(_: int, state: State) -> Floats:
            raw = self.raw_draws(len(state.endog), rng, stratified)
            return self.from_raw(raw, dynamics, state)

        return draw

    def raw_draws(self, paths: int, rng: np.random.Generator, stratified: bool) -> Floats:
        """Uniforms to resample with, or standard normals: what `from_raw` turns into errors."""
        shape = (paths, 1 if self.pools is not None else len(self.sigmas[0]))
        if not stratified:
            return rng.random(shape) if self.pools is not None else rng.standard_normal(shape)
        strata = rng.permuted(np.broadcast_to(np.arange(paths)[:, None], shape), axis=0)
        uniforms: Floats = np.clip((strata + rng.random(shape)) / paths, 1e-16, 1 - 1e-16)
        if self.pools is not None:
            return uniforms
        from scipy.special import ndtri

        return np.asarray(ndtri(uniforms))

    def from_raw(self, raw: Floats, dynamics: Dynamics, state: State) -> Floats:
        """The errors that `raw` draws stand for, in the regime and volatility of each row."""
        errors = self._before_volatility(raw, dynamics, state)
        return errors if state.volatility is None else errors * state.volatility[:, 0]

    def repeatable(self, raw: Floats, dynamics: Dynamics) -> Shocks:
        """Shocks from (steps, paths, ...) `raw` draws, for several runs on the same draws."""
        if self.by_regime:
            return lambda step, state: self.from_raw(raw[step], dynamics, state)
        errors = self._errors(raw.reshape(-1, raw.shape[2]), 0).reshape(*raw.shape[:2], -1)
        return lambda step, state: (
            errors[step] if state.volatility is None else errors[step] * state.volatility[:, 0]
        )

    def _before_volatility(self, raw: Floats, dynamics: Dynamics, state: State) -> Floats:
        if not self.by_regime:
            return self._errors(raw, 0)
        regimes = dynamics.regime(state)
        if self.pools is not None:
            sizes = np.array([len(pool) for pool in self.pools])
            places = (raw[:, 0] * sizes.take(regimes)).astype(np.int64)
            places += (sizes.cumsum() - sizes).take(regimes)
            return np.asarray(np.concatenate(self._sorted_pools).take(places, axis=0))
        errors = np.empty((len(raw), len(self.sigmas[0])))
        for regime in np.flatnonzero(np.bincount(regimes)):
            rows = regimes == regime
            errors[rows] = self._errors(raw[rows], int(regime))
        return errors

    @cached_property
    def _sorted_pools(self) -> list[Floats]:
        return [pool[stable_order(pool[:, 0])] for pool in self.pools or ()]

    def _errors(self, raw: Floats, regime: int) -> Floats:
        if self.pools is None:
            return raw @ self.factors[regime].T
        pool = self._sorted_pools[regime]
        return pool.take((raw[:, 0] * len(pool)).astype(np.int64), axis=0, mode="clip")


def variances_differ(resid: Floats, regimes: Ints) -> bool:
    """Whether the Brown-Forsythe test rejects equal variances at 5%, in any equation."""
    from scipy.special import fdtrc

    groups = [resid[regimes == regime] for regime in range(regimes.max() + 1)]
    groups = [group for group in groups if len(group) >= FEWEST_OWN_ERRORS]
    if len(groups) < 2:
        return False
    # It is the analysis of variance of each residual's distance from its regime's median.
    distances = [np.abs(group - _median(group)) for group in groups]
    overall = np.vstack(distances).mean(axis=0)
    between = sum(len(own) * (own.mean(axis=0) - overall) ** 2 for own in distances)
    within = sum(len(own) * own.var(axis=0) for own in distances)
    count, freedom = len(groups) - 1, sum(map(len, groups)) - len(groups)
    with np.errstate(all="ignore"):
        pvalues = fdtrc(count, freedom, np.divide(between / count, within / freedom))
    return bool((pvalues < 0.05 / resid.shape[1]).any())


def _median(values: Floats) -> Floats:
    """By column. numpy's own takes five times as long in a short sample."""
    ordered = np.sort(values, axis=0)
    return np.asarray(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def _square_root(sigma: Floats) -> Floats:
    try:
        return np.linalg.cholesky(sigma).astype(np.float64)
    except np.linalg.LinAlgError:
        scale = np.sqrt(np.diag(sigma))
        unit = np.where(scale > 0, scale, 1)
        values, vectors = np.linalg.eigh(sigma / np.outer(unit, unit))
        root: Floats = scale[:, None] * vectors * np.sqrt(values.clip(0))
        return root
