"""The trace and maximum-eigenvalue tests of each rank, by their limits or by the bootstrap."""

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_integer
from tsnl.base.errors import OptionError
from tsnl.base.parallel import task_seeds
from tsnl.cointegration.draws import SIZES, bootstrap_pvalue, critical_values
from tsnl.cointegration.regression import ErrorCorrection, drawn_statistics
from tsnl.cointegration.terms import CASES
from tsnl.results.resampling import MAX_DRAWS

_CLEAR = 1.5  # Times the critical value.

# Doornik's (1998) response surfaces for the mean and the variance of the limit distributions, a
# row for each case. With d common trends the columns multiply d^2, d, 1, [d = 1], [d = 2], sqrt(d).
_SURFACES = {
    "trace": (
        [
            [2, -1.00, 0.07, 0.07, 0, 0],
            [2, 2.01, 0, 0.06, 0.05, 0],
            [2, 1.05, -1.55, -0.50, -0.23, 0],
            [2, 4.05, 0.50, -0.23, -0.07, 0],
            [2, 2.85, -5.10, -0.10, -0.06, 1.35],
        ],
        [
            [3, -0.33, -0.55, 0, 0, 0],
            [3, 3.60, 0.75, -0.40, -0.30, 0],
            [3, 1.80, 0, -2.80, -1.10, 0],
            [3, 5.70, 3.20, -1.30, -0.50, 0],
            [3, 4.00, 0.80, -5.80, -2.66, 0],
        ],
    ),
    "max-eigen": (
        [
            [0, 6.0019, -2.7558, 0.67185, 0.1149, -2.7764],
            [0, 5.9498, 0.43402, 0.04836, 0.018198, -2.3669],
            [0, 5.8271, -1.6487, -1.6118, -0.25949, -1.5666],
            [0, 5.8658, 2.5595, -0.34443, -0.077991, -1.7552],
            [0, 5.6364, -0.90531, -3.5166, -0.47966, -0.21447],
        ],
        [
            [0, 1.8806, -15.499, 1.1136, 0.070508, 14.714],
            [0, 2.2231, -7.9064, 0.58592, -0.034324, 12.058],
            [0, 2.0785, -9.7846, -3.368, -0.24528, 13.074],
            [0, 1.9955, -5.5428, 1.2425, 0.41949, 12.841],
            [0, 2.0899, -5.3303, -7.1523, -0.2526, 12.393],
        ],
    ),
}


def check_draws(draws: int, alpha: float) -> int:
    """No draws, or enough for a p-value below `alpha`."""
    draws = check_integer("draws", draws, 0, MAX_DRAWS)
    if draws and (draws + 1) * alpha <= 1:
        raise OptionError(
            f"With {draws} draws no p-value is below alpha={alpha:g}. Use at least "
            f"{int(1 / alpha):,} draws."
        )
    return draws


def limit_pvalues(statistics: Floats, common_trends: Floats, test: str, trend: str) -> Floats:
    """The tail of the gamma distribution that has the limit's mean and variance."""
    from scipy.special import gammaincc

    mean, variance = _moments(common_trends, test, trend)
    return np.asarray(gammaincc(mean**2 / variance, statistics * mean / variance))


def _moments(d: Floats, test: str, trend: str) -> list[Floats]:
    powers = np.array([d**2, d, np.ones(len(d)), d == 1, d == 2, np.sqrt(d)])
    return [np.array(surface[list(CASES).index(trend)]) @ powers for surface in _SURFACES[test]]


class RankTests:
    """The statistics by the rank under the null, scaled by `rows`. They start as asymptotic."""

    def __init__(self, eigenvalues: Floats, rows: int, trend: str) -> None:
        from scipy.special import gammainccinv

        self._ratios, self._rows = -np.log1p(-eigenvalues), rows
        largest, common_trends = rows * self._ratios, np.arange(len(eigenvalues), 0.0, -1)
        self._columns, self._critical = {"eigenvalue": eigenvalues}, {}
        for test, statistics in (("trace", largest[::-1].cumsum()[::-1]), ("max-eigen", largest)):
            self._columns[test] = statistics
            self._columns[f"{test} pvalue"] = limit_pvalues(statistics, common_trends, test, trend)
            mean, variance = _moments(common_trends, test, trend)
            for size in SIZES:
                quantile = gammainccinv(mean**2 / variance, size / 100)
                self._critical[f"{test} {size}%"] = quantile * variance / mean

    @property
    def table(self) -> pd.DataFrame:
        """The eigenvalues, and both statistics with their p-values."""
        return pd.DataFrame(self._columns).rename_axis("rank")

    @property
    def critical_values(self) -> pd.DataFrame:
        return pd.DataFrame(self._critical).rename_axis("rank")

    def rank(self, alpha: float) -> int:
        """The first that the trace test does not reject."""
        return int(np.argmax([*(self._columns["trace pvalue"] >= alpha), True]))

    def bootstrap(
        self, model: ErrorCorrection, vectors: Floats, draws: int, seed: int, until: float = 2
    ) -> list[str]:
        """Draw under each rank `until` one has that p-value; a sentence on any that cannot be."""
        notes = []
        for rank, own in enumerate(task_seeds(seed, len(self._ratios))):
            drawn = drawn_statistics(model, vectors[:, :rank], draws, np.random.default_rng(own))
            if drawn is None:
                notes.append(
                    f"The model of rank {rank} is explosive, so that rank's p-values are "
                    "asymptotic."
                )
            else:
                self._enter("trace", rank, drawn[:, rank:].sum(axis=1), self._ratios[rank:].sum())
                self._enter("max-eigen", rank, drawn[:, rank], self._ratios[rank])
            if self._columns["trace pvalue"][rank] >= until:
                break
        return notes

    def close_calls(self, draws: int, alpha: float) -> list[str]:
        """A sentence on each test behind the rank that other `draws` might decide otherwise."""
        margin = 2 * np.sqrt(alpha * (1 - alpha) / draws)
        pvalues = self._columns["trace pvalue"][: self.rank(alpha) + 1]
        return [
            f"The trace test of rank {rank} has a p-value of {pvalue:.3f}, within simulation error "
            f"of {alpha:g}, so another seed may give another rank. Use more draws, or decide it."
            for rank, pvalue in enumerate(pvalues)
            if abs(pvalue - alpha) < margin
        ]

    def _enter(self, test: str, rank: int, drawn: Floats, observed: float) -> None:
        self._columns[f"{test} pvalue"][rank] = bootstrap_pvalue(drawn, observed)
        for size, value in zip(SIZES, critical_values(drawn), strict=True):
            self._critical[f"{test} {size}%"][rank] = self._rows * value


def are_weak(eigenvalues: Floats, rank: int, rows: int, trend: str) -> bool:
    """Whether the last relation stands so little clear of none that normal theory fails for it."""
    if rank in (0, len(eigenvalues)):
        return False
    tests = RankTests(eigenvalues, rows, trend)
    bar = _CLEAR * tests.critical_values["max-eigen 1%"][rank - 1]
    return bool(tests.table["max-eigen"][rank - 1] < bar)
