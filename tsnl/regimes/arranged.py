"""A regression in the order of a threshold variable, which is how thresholds are searched."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit, check_number
from tsnl.base.errors import EstimationError, OptionError
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.rows import (
    estimable_terms,
    least_rows,
    regression_rows,
    search_rows,
    standard_rows,
)
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.least_squares import least_squares
from tsnl.search.thresholds import Cuts, Rows, best_cuts
from tsnl.search.ties import tie_width
from tsnl.series.regressors import Regressors, State

# Two thresholds are pruned by bounds; three or more take time that grows as the rows squared.
_MOST_ROWS = {1: 20_000_000, 2: 20_000_000, 3: 2_000_000}
_MOST_ROWS_BEYOND = 100_000


def check_trim(trim: float, n_regimes: int) -> float:
    """The least share of the rows in a regime, if that many regimes can have it."""
    trim = check_number("trim", trim, below=0.5)
    if trim < 0 or trim * n_regimes > 1:
        raise OptionError(
            f"trim is the least share of the rows in a regime, so with {n_regimes} regimes it must "
            f"be from 0 to {1 / n_regimes:.3g}; got {trim:g}."
        )
    return trim


def most_rows(n_regimes: int) -> int:
    """The limit on the rows of a search for this many regimes."""
    return _MOST_ROWS.get(n_regimes, _MOST_ROWS_BEYOND)


class Arranged:
    """A regression with its rows in the order of a threshold variable, under any `weights`."""

    def __init__(
        self,
        regressors: Regressors,
        variable: ThresholdVariable,
        state: State,
        target: Floats,
        weights: Floats | None = None,
    ) -> None:
        self.regressors, self.variable = regressors, variable
        values = variable.values(state)
        self.order = values.argsort()
        self.values = values[self.order]
        self.tolerance = tie_width(self.values) / 2
        rows = regression_rows(regressors, state, target)
        self.rows = rows.T.take(self.order, axis=1).T
        # Scaled before the sort, sums of squares compare across threshold variables.
        self.standard = standard_rows(regressors, rows).take(self.order, axis=0)
        if weights is not None:
            roots = np.sqrt(weights[self.order])[:, None]
            self.rows, self.standard = self.rows * roots, self.standard * (roots / roots.mean())

    def all_terms(self, n_regimes: int) -> Bools:
        """The `used` of regimes that each have every regressor."""
        return np.ones((n_regimes, len(self.regressors.terms)), np.bool_)

    def min_rows(self, used: Bools, trim: float) -> int:
        """The rows that each regime must have."""
        return least_rows(self.regressors, used, len(self.values), trim)

    def regime_rows(self, terms: Bools) -> Rows:
        """The standardised rows with only the regressors marked in `terms`."""
        return search_rows(self.regressors, self.standard, terms)

    def search(self, used: Bools, trim: float) -> Cuts | None:
        """The cuts of least squares, if the rows can be split."""
        what = f"The rows in a search for {len(used)} regimes"
        check_limit(what, len(self.values), most_rows(len(used)), "Use fewer, or give thresholds.")
        regimes = [self.regime_rows(terms) for terms in used]
        return best_cuts(regimes, self.values, self.min_rows(used, trim))

    def no_split(self, n_regimes: int, trim: float) -> EstimationError:
        """Why `search` found nothing, unless the regression fails even without a split."""
        self._check_whole()
        return EstimationError(
            f"No thresholds of {self.variable.name!r}, with its {len(np.unique(self.values)):,} "
            f"distinct values, give {n_regimes} regimes that each have trim={trim:g} of the rows, "
            "more rows than coefficients, and lags that are not collinear. Use fewer regimes or "
            "terms, a smaller trim, or another threshold variable."
        )

    def thresholds(self, cuts: Sequence[int]) -> Floats:
        """The largest value below each cut."""
        return self.values[np.array(cuts, np.int64) - 1]

    def edges(self, thresholds: Floats) -> list[int]:
        """The first row of each regime, then the number of rows."""
        cuts = self.values.searchsorted(thresholds + self.tolerance, "right")
        return [0, *cuts.tolist(), len(self.values)]

    def fit(
        self, used: Bools, thresholds: Floats, searched: bool
    ) -> tuple[RegimeDynamics[Thresholds], float]:
        """Least squares in each regime on the terms that it can estimate, and their SSR."""
        spans, specified = list(pairwise(self.edges(thresholds))), used
        used = np.array(
            [
                estimable_terms(self.regressors, self.standard[start:stop], terms)
                for (start, stop), terms in zip(spans, specified, strict=True)
            ]
        )
        if (used != specified).any():
            self._check_whole()
        parts, ssr = [], 0.0
        for regime, (start, stop) in enumerate(spans):
            columns = np.flatnonzero(used[regime])
            design, target = self.rows[start:stop, columns], self.rows[start:stop, -1]
            terms = [self.regressors.terms[column] for column in columns]
            where = f" in regime {regime + 1}" if len(used) > 1 else ""
            parts.append(least_squares(design, target, terms, where))
            resid = target - design @ parts[-1]
            ssr += float(resid @ resid)
        transition = Thresholds((self.variable,), searched, thresholds, self.tolerance)
        return RegimeDynamics(
            np.concatenate(parts)[:, None], self.regressors, transition, used
        ), ssr

    def _check_whole(self) -> None:
        """Refuse terms that all the rows together cannot estimate."""
        least_squares(self.rows[:, :-1], self.rows[:, -1], self.regressors.terms)
