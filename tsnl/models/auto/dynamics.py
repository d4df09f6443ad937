"""The pool as one model: each step's forecast is the weighted mean of its members'."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.models.auto.filtering import LinearMembers, advance, follow_sample
from tsnl.models.auto.scale import EXOG_LAGS, Scale, exog_windows
from tsnl.process.dynamics import Dynamics
from tsnl.series.observations import Observations
from tsnl.series.regressors import Reads, State

_BEYOND_PEAK, _BEYOND_MEAN = 1.5, 1.25


@dataclass(frozen=True, eq=False)
class PoolDynamics(Dynamics, saved_as="AutoDynamics"):
    """`coefficients` holds each linear member's slopes in turn, and then those on the panel's lags.

    The memory of a row holds the last level, the lags of the working value, and what each linear
    member expects next apart from the exogenous variables and the other series.
    """

    names: tuple[str, ...]  # Of the terms.
    scale: Scale
    n_lags: int
    thetas: Floats  # (members, series): each one's coefficient on its own last error.
    shares: Floats  # (members, series)
    searched: tuple[tuple[int, Dynamics, float], ...]  # Each with its series and its share.
    spread: Floats  # What widens each series' errors, for the error of the estimates.

    @property
    def terms(self) -> tuple[str, ...]:
        return self.names

    @property
    def order(self) -> int:
        return EXOG_LAGS + 1 if self._n_exog else 1

    @property
    def exog_delays(self) -> dict[int, int]:
        return dict.fromkeys(range(self._n_exog), 0)

    @property
    def reads(self) -> Reads:
        """A missing value of a series costs only its own row: its forecast stands in for it."""
        return frozenset((column, 0) for column in range(self._n_exog))

    @property
    def estimated(self) -> Bools:
        return np.asarray(self.coefficients != 0)

    @property
    def memory(self) -> int:
        return 1 + self.n_lags + len(self.thetas)

    @property
    def linear_horizon(self) -> float:
        return 0 if self.scale.log.any() else 1 if self.searched else math.inf

    def design(self, state: State) -> Floats:
        """Only the shrunk autoregression's constant and lags, which stand in for the pool's."""
        assert state.memory is not None
        design = np.zeros((len(state.memory), len(self.names)))
        design[:, 0], design[:, 1 : 1 + self.n_lags] = 1, state.memory[:, 1 : 1 + self.n_lags, 0]
        return design

    def mean(self, state: State) -> Floats:
        assert state.memory is not None
        scale, exog = self.scale, self._standard_exog(state.exog)
        lags, expected = state.memory[:, 1 : 1 + self.n_lags], state.memory[:, 1 + self.n_lags :]
        if exog is not None:
            expected = expected + self._from_exog(exog, len(lags))
        pooled = np.einsum("rms,ms->rs", expected, self.shares)
        if len(cross := self.coefficients[self._slopes[..., 0].size :]):
            recent = lags[:, : len(cross) // lags.shape[2]].reshape(len(lags), -1)
            pooled += self.shares[0] * (recent @ cross)
        for series, member, share in self.searched:
            # With its lags and its forecast in the range of the data, no member can explode.
            ends = scale.low[series], scale.high[series]
            own = State(np.ones((len(lags), 1)), lags[:, :, series, None].clip(*ends), state.exog)
            pooled[:, series] += share * member.mean(own)[:, 0].clip(*ends)
        levels = pooled * scale.unit + scale.offsets(exog) + scale.difference * state.memory[:, 0]
        return scale.unlinked(levels + scale.effects(state.deterministic))

    def outcomes(self, means: Floats, errors: Floats) -> Floats:
        scale = self.scale
        outcomes = scale.unlinked(scale.linked(means) + errors * self.spread)
        if not scale.log.any():
            return outcomes
        # In logs, the rebound from one value near zero would be drawn as a leap from any level.
        highest = np.maximum(_BEYOND_PEAK * scale.peak, _BEYOND_MEAN * means)
        return np.where(scale.log, np.minimum(outcomes, highest), outcomes)

    def errors(self, outcomes: Floats, means: Floats) -> Floats:
        return self.scale.linked(outcomes) - self.scale.linked(means)

    def log_jacobian(self, outcomes: Floats) -> float:
        return -float(self.scale.linked(outcomes)[:, self.scale.log].sum())

    def carry(self, state: State, outcomes: Floats, errors: Floats) -> Floats:
        assert state.memory is not None
        levels = self.scale.levels(outcomes, state.deterministic)
        exog = self._standard_exog(state.exog)
        changes = levels - self.scale.difference * state.memory[:, 0]
        values = (changes - self.scale.offsets(exog)) / self.scale.unit
        before, values, added = (
            np.require(np.moveaxis(part, 0, -1), requirements=("C", "W"))
            for part in (state.memory, values, self._from_exog(exog, len(values)))
        )
        later = np.empty(before.shape)
        later[0] = levels.T
        advance(before, later, values, added, self._members)
        return np.moveaxis(later, -1, 0)

    def recall(self, rows: Observations) -> Floats:
        sample, scale = rows.sample, self.scale
        levels = scale.levels(sample.values, rows.deterministic.values(sample.index, sample.clock))
        exog = self._standard_exog(exog_windows(sample))
        offsets = np.broadcast_to(scale.offsets(exog), levels.shape).copy()
        limits = np.array([scale.unit, scale.low, scale.high, scale.difference])
        memory = np.zeros((len(sample) + 1, self.memory, len(sample.names), 1))
        added = self._from_exog(exog, len(sample))[..., None].copy()
        follow_sample(memory, np.array(levels, order="C"), offsets, limits, added, self._members)
        return memory[rows.first :, :, :, 0]

    @property
    def _n_exog(self) -> int:
        return len(self.scale.exog_effect)

    @cached_property
    def _slopes(self) -> Floats:
        """(members, terms, series)."""
        size = 1 + self.n_lags + (EXOG_LAGS + 1) * self._n_exog
        return self.coefficients[: len(self.thetas) * size].reshape(len(self.thetas), size, -1)

    @cached_property
    def _members(self) -> LinearMembers:
        slopes = self._slopes[:, : 1 + self.n_lags]
        orders = [np.flatnonzero(own.any(axis=1)).max(initial=0) for own in slopes]
        shares = self.shares / self.shares.sum(axis=0).clip(1e-300)
        slopes, thetas, shares = map(np.ascontiguousarray, (slopes, self.thetas, shares))
        return LinearMembers(slopes, thetas, shares, np.array(orders, np.int64))

    def _standard_exog(self, exog: Floats) -> Floats | None:
        return self.scale.standard_exog(exog) if self._n_exog else None

    def _from_exog(self, exog: Floats | None, rows: int) -> Floats:
        """(rows, members, series): what the exogenous variables add; empty without any."""
        if exog is None:
            return np.zeros((rows, 0, 0))
        columns = exog.reshape(len(exog), -1, exog.shape[3])
        return np.asarray(np.einsum("rks,mks->rms", columns, self._slopes[:, 1 + self.n_lags :]))
