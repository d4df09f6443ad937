"""The textbook SETAR, fitted straight from its arrays.

Simulations, bootstraps and backtests fit it thousands of times, and in a short series the general
search spends most of its time on what this case lacks. The numbers are the same.
"""

from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.estimators import LeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.search.collinear import in_order
from tsnl.search.thresholds import best_two_regimes
from tsnl.search.ties import tie_width
from tsnl.series.regressors import Regressors


class PlainFit(NamedTuple):
    """An estimate, with what its regressions show at no further cost."""

    estimate: Estimate
    variances: Floats  # (regime, term): the diagonal of the inverse of X'X.
    ssr: Floats  # By regime, as is the next.
    freedom: tuple[int, int]
    spare_rows: int  # What the smaller regime would keep if the threshold moved in by one value.
    peak: float  # The largest squared residual.

    def standard_errors(self, by_regime: bool) -> Floats:
        """(terms, 1), with one variance of the errors or one for each regime."""
        squares = self.ssr / self.freedom if by_regime else sum(self.ssr) / sum(self.freedom)
        return np.asarray(np.sqrt(self.variances.T * squares).T.reshape(-1, 1))


class PlainSearch(NamedTuple):
    """For two regimes with a constant and the same lags, and a threshold in one lag."""

    regressors: Regressors
    variable: ThresholdVariable
    first: int
    min_rows: int

    def fit(self, series: Floats) -> PlainFit | None:
        """None if the rows cannot be split or are fitted exactly, which is left to be explained."""
        first, end, size = self.first, len(series), len(self.regressors.terms)
        columns = np.ones((size + 1, end - first))
        for place, lag in enumerate((*self.regressors.lags, 0), 1):
            columns[place] = series[first - lag : end - lag]
        values = series[first - self.variable.lag : end - self.variable.lag]
        values = values[order := values.argsort()]
        tie = tie_width(values)
        found = best_two_regimes(*in_order(columns, order, True), values, tie, self.min_rows)
        cut, count, slopes, variances, ssr, peak = found
        total = ssr[0] + ssr[1]
        if not count or not 1e-24 * (columns[-1] @ columns[-1]) < total < np.inf:
            return None
        transition = Thresholds((self.variable,), True, values[cut - 1 : cut].copy(), tie / 2)
        used = np.ones((2, size), np.bool_)
        dynamics = RegimeDynamics(slopes.reshape(-1, 1), self.regressors, transition, used, used)
        search = Search("exact", "ssr", np.array([total]), count, True)
        estimate = Estimate(dynamics, first, LeastSquares(), search, {"selection": {}})
        below = values.searchsorted(values[cut - 1] - tie)
        spare = min(below, len(values) - values.searchsorted(values[cut] + tie, "right"))
        freedom = cut - size, len(values) - cut - size
        return PlainFit(estimate, variances, ssr, freedom, int(spare), peak)
