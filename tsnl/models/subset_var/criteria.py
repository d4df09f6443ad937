"""Information criteria, as prices to add to n ln det(U'U / n)."""

import math
from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints

CRITERIA = (
    "ebic",
    "ebic-binomial",
    "bic",
    "hq",
    "aic",
    "fpe",
    "graded",
    "hq-winker",
    "fpe-winker",
    "afpe",
)
AFPE_CONSTANTS = tuple(range(2, 12))  # One for each round of threshold accepting.


@dataclass(frozen=True, eq=False)
class Pricing:
    """What the prices of one search depend on. It chooses one set for all its equations."""

    criterion: str
    hq_constant: float
    nobs: int
    n_series: int
    n_fixed: int  # Regressors that are no candidates.
    n_kept: int  # Candidates that must be chosen.
    n_free: int
    largest: int  # The most candidates in a set.
    own: Bools  # (candidates, equations)
    lags: Ints

    def of_terms(self) -> Floats:
        """The price of each candidate."""
        log_n, equations = math.log(self.nobs), self.own.shape[1]
        if self.criterion == "graded":
            other = log_n + 2 * math.log(self.n_series) + 4 * np.log(np.maximum(self.lags, 1))
            return np.asarray(np.where(self.own, 2.0, other[:, None]).sum(axis=1))
        hannan_quinn = 2 * self.hq_constant * math.log(log_n)
        prices = {
            "aic": 2.0 * equations,
            "hq": hannan_quinn * equations,
            "hq-winker": hannan_quinn,
            "bic": log_n * equations,
            "ebic": log_n * equations + math.log(max(self.n_free, 1)),
            "ebic-binomial": log_n * equations,
        }
        return np.full(len(self.lags), prices.get(self.criterion, 0.0))

    def of_sizes(self, afpe_constant: int = AFPE_CONSTANTS[-1]) -> Floats:
        """The price of a set of each size, from zero to the largest."""
        from scipy.special import gammaln

        nobs, equations = self.nobs, self.own.shape[1]
        sizes = np.arange(self.largest + 1.0)
        share = (sizes + self.n_fixed) / nobs
        match self.criterion:
            case "ebic-binomial":
                chosen = np.maximum(sizes - self.n_kept, 0)
                orders = gammaln(chosen + 1) + gammaln(self.n_free - chosen + 1)
                return np.asarray(gammaln(self.n_free + 1) - orders)
            case "fpe":
                return np.asarray(nobs * equations * np.log((1 + share) / (1 - share)))
            case "hq-winker":
                return np.asarray(-nobs * equations * np.log1p(-share))
            case "fpe-winker":
                return nobs * np.log1p(2 * share)
            case "afpe":
                return nobs * np.log1p(afpe_constant * share)
        return np.zeros(len(sizes))
