"""Bands and tests for local projections, from the influence of each row."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.results.bands import Levels
from tsnl.results.projections.regressions import Projected, window_sums

_SIMULATIONS = 10_000


class Inference:
    """`lags` is the length of Newey and West's window at each horizon, or 0 for none."""

    def __init__(self, lags: Sequence[int], seed: int) -> None:
        self._lags = lags
        self._normals = np.random.default_rng(seed).standard_normal((_SIMULATIONS, len(lags)))

    def errors(self, influences: Floats) -> Floats:
        """(horizon, response)."""
        sums = (window_sums(influences[:, step], lags) for step, lags in enumerate(self._lags))
        return np.array([np.linalg.norm(own, axis=0) for own in sums])

    def margins(self, found: Projected, levels: Levels) -> Floats:
        """(level, horizon, response): half the width of each band."""
        from scipy.special import ndtr, stdtrit

        tails = np.tile(levels.alphas[:, None, None] / 2, found.responses.shape[1])
        if levels.joint:
            critical = np.quantile(self._greatest(found.influences), 1 - levels.alphas, axis=0)
            tails = np.minimum(tails, ndtr(-critical)[:, None])
        return np.asarray(-stdtrit(found.freedom[:, None], tails) * self.errors(found.influences))

    def equality(self, states: Sequence[Projected]) -> tuple[Floats, Floats]:
        """P-values of equal responses in all `states`: at each horizon, and at all at once.

        The second refers the largest t over horizons to that of as many correlated normals. A
        Wald test of so many responses would reject far too often. Pairs of states are combined
        by Bonferroni's rule.
        """
        from scipy.special import ndtri, stdtr

        single, joint = [], []
        for first, second in combinations(states, 2):
            influences = first.influences - second.influences
            variances = self.errors(influences) ** 2
            variances[variances == 0] = np.nan  # The response is fixed, as at impact.
            own = [self.errors(one.influences) ** 2 for one in (first, second)]
            shares = own[0] / np.where(np.isnan(variances), np.nan, own[0] + own[1])
            freedom = 1 / (
                shares**2 / first.freedom[:, None] + (1 - shares) ** 2 / second.freedom[:, None]
            )
            tails = stdtr(freedom, -np.abs(first.centre - second.centre) / np.sqrt(variances))
            largest = -ndtri(np.fmin.reduce(tails, axis=0))
            beyond = (1 + (self._greatest(influences) >= largest).sum(axis=0)) / (1 + _SIMULATIONS)
            single.append(2 * tails)
            joint.append(np.where(np.isnan(largest), np.nan, beyond))
        each, whole = (np.minimum(len(part) * np.min(part, axis=0), 1) for part in (single, joint))
        return each, whole

    def _greatest(self, influences: Floats) -> Floats:
        """(simulations, response): the largest absolute t over the horizons, under the null."""
        found = []
        for own in window_sums(influences, max(self._lags)).transpose(2, 0, 1):
            unit = own / np.linalg.norm(own, axis=0).clip(min=1e-300)
            values, vectors = np.linalg.eigh(unit.T @ unit)
            # The symmetric root, unlike any other, does not turn on the eigenvectors' signs.
            root = vectors * np.sqrt(values.clip(min=0)) @ vectors.T
            found.append(np.abs(self._normals @ root).max(axis=1))
        return np.column_stack(found)
