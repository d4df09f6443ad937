"""Autoregressions with regimes: what Hansen's test compares and the threshold models extend."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import check_limit, check_number
from tsnl.base.errors import EstimationError, OptionError, listed
from tsnl.process.dynamics import Dynamics
from tsnl.process.recursion import Course, recurse
from tsnl.process.stability import EXPLOSIVE, dominant_eigenvalue
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.least_squares import least_squares
from tsnl.search.collinear import estimable, standardize
from tsnl.search.thresholds import Cuts, Rows, best_cuts, fewest_rows
from tsnl.search.ties import tie_width
from tsnl.series.regressors import Regressors, State

# Two thresholds are pruned by bounds; three or more take time that grows as the rows squared.
_MOST_ROWS = {1: 20_000_000, 2: 20_000_000, 3: 2_000_000}
_MOST_ROWS_BEYOND = 100_000


@dataclass(frozen=True, eq=False)
class PiecewiseDynamics(Dynamics):
    """A regression on `regressors` whose coefficients depend on the regime of `variables`."""

    regressors: Regressors
    variables: tuple[ThresholdVariable, ...]
    searched: bool  # Whether the borders between the regimes were estimated.

    @property
    @abstractmethod
    def by_regime(self) -> Floats:
        """(regressors, regimes): the coefficients that hold in each regime."""

    @abstractmethod
    def seen_from_afar(self) -> Self:
        """The model with its borders through the origin, as they look to a very large value."""

    @abstractmethod
    def omissions(self) -> list[str]:
        """A sentence for each place where terms could not be estimated, and were left out."""

    @property
    def order(self) -> int:
        return max(self.regressors.order, *(variable.lag for variable in self.variables))

    @property
    def exog_delays(self) -> dict[int, int]:
        delays = self.regressors.exog_delays()
        for variable in self.variables:
            if variable.column is not None:
                delays[variable.column] = min(
                    variable.lag, delays.get(variable.column, variable.lag)
                )
        return delays

    @property
    def linear_horizon(self) -> float:
        own = [variable.lag for variable in self.variables if variable.column is None]
        return min(own) if own and self.n_regimes > 1 else math.inf

    def mean(self, state: State) -> Floats:
        means = self.regressors.matrix(state) @ self.by_regime
        return means[np.arange(len(means)), self.regime(state), None]

    def instability(self) -> str | None:
        # An explosive regime is common and harmless if paths leave it, as in a limit cycle.
        moduli = [self._modulus(slopes) for slopes in self.by_regime[self.regressors.lag_columns].T]
        if max(moduli) <= EXPLOSIVE:
            return None
        outside = any(variable.column is not None for variable in self.variables)
        growth = min(moduli) if outside or self.n_regimes == 1 else self._growth_far_away()
        if growth <= EXPLOSIVE:
            return None
        return (
            "The fitted model is explosive far from the data: a path there can grow by "
            f"{100 * (growth - 1):.3g}% a period. Check long forecasts; if the data trend, take "
            "differences."
        )

    def _modulus(self, slopes: Floats) -> float:
        """A regime's largest eigenvalue, if it is explosive, and otherwise 0."""
        matrices = np.zeros((max(self.regressors.lags, default=0), 1, 1))
        matrices[np.array(self.regressors.lags, np.int64) - 1, 0, 0] = slopes
        return abs(dominant_eigenvalue(matrices) or 0)

    def _growth_far_away(self) -> float:
        """The fastest growth per period of the skeleton, from a few starts far from the data."""
        order, window = self.order, 30 + self.order
        n_exog = max(self.exog_delays, default=-1) + 1
        starts = np.cos(np.arange(order)[:, None] * np.linspace(0, np.pi, 4) + 0.5)
        course = Course(
            np.hstack([starts, -starts])[:, :, None],
            np.zeros((3 * window, 1, self.regressors.n_deterministic)),
            np.zeros((order + 3 * window, 1, n_exog)),
        )
        sizes = np.abs(recurse(self.seen_from_afar(), course, 8)).reshape(3, -1).max(axis=1)
        if not np.isfinite(sizes).all():
            return math.inf
        return float(sizes[2] / sizes[1]) ** (1 / window) if sizes[1] else 0.0


@dataclass(frozen=True, eq=False)
class ThresholdDynamics(PiecewiseDynamics):
    """Regimes between the thresholds of one variable. A value on a threshold is below it."""

    thresholds: Floats
    used: Bools  # (regimes, regressors)
    tolerance: float = 0.0  # A value this little above a threshold is on it, but for rounding.

    @cached_property
    def terms(self) -> tuple[str, ...]:
        names = self.regressors.terms
        return tuple(f"regime{regime + 1}.{names[term]}" for regime, term in np.argwhere(self.used))

    @cached_property
    def by_regime(self) -> Floats:
        table = np.zeros(self.used.shape)
        table[self.used] = self.coefficients[:, 0]
        return table.T

    @property
    def n_regimes(self) -> int:
        return len(self.used)

    @property
    def n_searched(self) -> int:
        return len(self.thresholds) * self.searched

    def regime(self, state: State) -> Ints:
        values = self.variables[0].values(state)
        regimes = np.zeros(len(values), np.int64)
        for threshold in self.thresholds:
            regimes += values > threshold + self.tolerance
        return regimes

    def design(self, state: State) -> Floats:
        regimes, terms = np.nonzero(self.used)
        inside = self.regime(state)[:, None] == regimes
        return np.asarray(self.regressors.matrix(state)[:, terms] * inside)

    def seen_from_afar(self) -> Self:
        return replace(self, thresholds=np.zeros_like(self.thresholds), tolerance=0.0)

    @property
    def specified(self) -> Bools:
        """As `used`, with the terms that a regime could not estimate too."""
        return self.used | self.regressors.optional

    def estimable_in(self, state: State) -> Self:
        if not self.regressors.optional.any():
            return self
        rows, regimes = (
            standard_rows(self.regressors, self.regressors.matrix(state)),
            self.regime(state),
        )
        used = np.array(
            [
                _estimable_terms(self.regressors, rows[regimes == regime], terms)
                for regime, terms in enumerate(self.specified)
            ]
        )
        return replace(self, coefficients=np.zeros((used.sum(), 1)), used=used)

    def omissions(self) -> list[str]:
        names = np.array(self.regressors.terms, object)
        return [
            f"Left out of regime {regime}, where its other terms already span them or they are "
            f"zero: {listed(names[gone], 12)}."
            for regime, gone in enumerate(self.specified & ~self.used, 1)
            if gone.any()
        ]


def _estimable_terms(regressors: Regressors, standard: Floats, terms: Bools) -> Bools:
    """Those of `terms` that a regime with these `standard` rows keeps."""
    columns, kept = regressors.by_priority[terms[regressors.by_priority]], terms.copy()
    if len(standard) and regressors.optional.any():
        kept[columns] = estimable(standard[:, columns], regressors.optional[columns])
    return kept


def regression_rows(regressors: Regressors, state: State, target: Floats) -> Floats:
    """The regressors with the target as a last column, which is how the searches take them."""
    return np.concatenate([regressors.matrix(state).T, target[None]]).T


def standard_rows(regressors: Regressors, rows: Floats) -> Floats:
    """`rows` freed of their units, and of their level if the regression has a constant."""
    return standardize(rows, regressors.has_constant)


def search_rows(regressors: Regressors, standard: Floats, terms: Bools | None = None) -> Rows:
    """`standard` rows as the searches take them, with only the regressors marked in `terms`."""
    columns = regressors.by_priority
    columns = np.append(columns if terms is None else columns[terms[columns]], len(columns))
    if not np.array_equal(columns, np.arange(standard.shape[1])):
        standard = standard.take(columns, axis=1)
    return Rows(standard, int(regressors.optional.sum()))


def least_rows(regressors: Regressors, used: Bools, n_rows: int, trim: float) -> int:
    """The rows that each regime must have, even if it keeps no optional term."""
    return fewest_rows(n_rows, trim, int((used & ~regressors.optional).sum(axis=-1).max()))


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
    """A regression with its rows in the order of a threshold variable."""

    def __init__(
        self, regressors: Regressors, variable: ThresholdVariable, state: State, target: Floats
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
    ) -> tuple[ThresholdDynamics, float]:
        """Least squares in each regime on the terms that it can estimate, and their SSR."""
        spans, specified = list(pairwise(self.edges(thresholds))), used
        used = np.array(
            [
                _estimable_terms(self.regressors, self.standard[start:stop], terms)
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
        coefficients, variables = np.concatenate(parts)[:, None], (self.variable,)
        return ThresholdDynamics(
            coefficients, self.regressors, variables, searched, thresholds, used, self.tolerance
        ), ssr

    def _check_whole(self) -> None:
        """Refuse terms that all the rows together cannot estimate."""
        least_squares(self.rows[:, :-1], self.rows[:, -1], self.regressors.terms)
