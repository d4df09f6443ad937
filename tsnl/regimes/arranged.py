"""A regression in the order of a threshold variable, which is how thresholds are searched."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit, check_number
from tsnl.base.errors import DataError, EstimationError, OptionError
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.rows import (
    estimable_terms,
    least_rows,
    regression_rows,
    search_rows,
)
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.least_squares import RANK_TOLERANCE, least_squares, log_determinant
from tsnl.search.collinear import in_order
from tsnl.search.joint_thresholds import OBJECTIVES, Loss, best_joint_cuts
from tsnl.search.thresholds import Cuts, Rows, best_cuts
from tsnl.search.ties import tie_width
from tsnl.series.regressors import Regressors, State

# Two thresholds are pruned by bounds; three or more take time that grows as the rows squared.
_MOST_ROWS = {1: 20_000_000, 2: 20_000_000, 3: 2_000_000}
_MOST_ROWS_BEYOND = 100_000
# In a system or with common terms, every pair of two thresholds is tried.
MOST_JOINT_REGIMES = 3
_MOST_ROWS_IN_PAIRS = 20_000
_MOST_ROWS_OF_HYPERPLANE = {2: 200_000, 3: 1_000}  # Each of hundreds of directions is a search.
_MOST_CROSS_PRODUCTS = 250_000_000


def check_trim(trim: float, n_regimes: int) -> float:
    """The least share of the rows in a regime, if that many regimes can have it."""
    trim = check_number("trim", trim, below=0.5)
    if trim < 0 or trim * n_regimes > 1:
        raise OptionError(
            f"trim is the least share of the rows in a regime, so with {n_regimes} regimes it must "
            f"be from 0 to {1 / n_regimes:.3g}; got {trim:g}."
        )
    return trim


def most_rows(n_regimes: int, joint: bool = False) -> int:
    """The limit on the rows of a search for this many regimes, `joint` if costs do not add."""
    if joint and n_regimes == MOST_JOINT_REGIMES:
        return _MOST_ROWS_IN_PAIRS
    return _MOST_ROWS.get(n_regimes, _MOST_ROWS_BEYOND)


def check_size(
    n_rows: int, n_regimes: int, width: int, n_common: int, hyperplane: bool = False
) -> None:
    """Refuse a search for the thresholds of `width` series that is beyond the limits."""
    size, advice = width + n_common, "Use fewer, or give thresholds."
    if size == 1 and not hyperplane and n_rows <= _MOST_ROWS_BEYOND:
        return
    what = f"The rows in a search for {n_regimes} regimes"
    check_limit(what, n_rows, most_rows(n_regimes, size > 1), advice)
    if hyperplane:
        what = f"The rows in a search for a hyperplane with {n_regimes} regimes"
        check_limit(what, n_rows, _MOST_ROWS_OF_HYPERPLANE[n_regimes], "Use fewer.")
    if size > 1:
        check_limit("The regimes with common terms", n_regimes, MOST_JOINT_REGIMES, advice)
        what = "Rows x pairs of series and common terms"
        check_limit(what, n_rows * size * (size + 1) // 2, _MOST_CROSS_PRODUCTS, advice)


def residual_size(resid: Floats, objective: str, edges: Sequence[int] = ()) -> float:
    """The sum of squares, or what stands for it in a system: a root of a determinant.

    Under ``"likelihood"`` each regime, between two `edges`, has a covariance of its own.
    """
    (rows, width), purpose = resid.shape, "A search by the determinant"
    if objective == "trace":
        return float(resid.ravel() @ resid.ravel())
    parts = np.split(resid, edges[1:-1] if objective == "likelihood" else [])
    logs = (len(part) * log_determinant(part.T @ part / len(part), purpose) for part in parts)
    return len(resid) * math.exp(sum(logs) / rows / width)


class Arranged:
    """A regression with its rows in the order of a threshold variable, under any `weights`.

    `target` is a vector, or a system's columns. A `used` marks each regime's own regressors, and
    those in `common` have one coefficient in all.
    """

    def __init__(
        self,
        regressors: Regressors,
        variable: ThresholdVariable,
        state: State,
        target: Floats,
        weights: Floats | None = None,
        common: Bools | None = None,
        objective: str = "trace",
    ) -> None:
        self.regressors, self.variable, self.objective = regressors, variable, objective
        self.size = size = len(regressors.terms)
        self.common = np.zeros(size, np.bool_) if common is None else common
        values = variable.values(state)
        self.order = values.argsort()
        self.values = values[self.order]
        self.tolerance = tie_width(self.values) / 2
        self._columns = columns = np.ascontiguousarray(regression_rows(regressors, state, target).T)
        self.width = len(columns) - size
        self.joint = bool(self.width > 1 or np.count_nonzero(self.common) or objective != "trace")
        # Scaled before the sort, sums of squares compare across threshold variables. A common
        # constant cannot absorb the level of a regressor that switches.
        centre = bool(regressors.has_constant and not self.common[0])
        self.standard, _, scales = in_order(columns, self.order, centre)
        self.loss, self._roots = None, None
        if self.joint:
            prices = (scales[size:] / scales[size:].max()) ** 2
            self.loss = Loss(OBJECTIVES.index(objective), int(self.common.sum()), prices)
        if weights is not None:
            self._roots = np.sqrt(weights[self.order])[:, None]
            self.standard *= self._roots / self._roots.mean()

    @cached_property
    def rows(self) -> Floats:
        """The regressors and the targets in the data's units, under any weights."""
        rows = self._columns.take(self.order, axis=1).T
        return rows if self._roots is None else rows * self._roots

    def all_terms(self, n_regimes: int) -> Bools:
        """The `used` of regimes that each have every regressor."""
        return np.tile(~self.common, (n_regimes, 1))

    def min_rows(self, used: Bools, trim: float) -> int:
        """The rows that each regime must have."""
        return least_rows(self.regressors, used, len(self.values), trim, self.width)

    def regime_rows(self, terms: Bools) -> Rows:
        """The standardised rows with only the regressors marked in `terms`."""
        if not self.joint:
            return search_rows(self.regressors, self.standard, terms)
        own = self.regressors.by_priority[terms[self.regressors.by_priority]]
        columns = np.r_[own, np.flatnonzero(self.common), self.size : self.size + self.width]
        plain = np.array_equal(columns, np.arange(self.standard.shape[1]))
        rows = self.standard if plain else np.ascontiguousarray(self.standard[:, columns])
        return Rows(rows, int(self.regressors.optional[own].sum()), len(columns) - len(own))

    def search(self, used: Bools, trim: float) -> Cuts | None:
        """The cuts of least squares, if the rows can be split."""
        check_size(len(self.values), len(used), self.width, int(np.count_nonzero(self.common)))
        regimes, min_rows = [self.regime_rows(terms) for terms in used], self.min_rows(used, trim)
        if self.loss is None:
            return best_cuts(regimes, self.values, min_rows)
        return best_joint_cuts(regimes, self.loss, self.values, min_rows)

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

    def check_reached(self, thresholds: Floats) -> None:
        """Refuse given thresholds that leave the first or the last regime empty."""
        edges = self.edges(thresholds)
        if len(thresholds) and (not edges[1] or edges[-2] == edges[-1]):
            raise DataError(
                f"There are too few rows in regime {1 if not edges[1] else len(edges) - 1}: none, "
                f"since {self.variable.name!r} runs only from {self.values[0]:.6g} to "
                f"{self.values[-1]:.6g}. Give thresholds in that range."
                + " Time is the number of the row, from 1."
                * (self.variable.form == "time")
            )

    def fit(
        self, used: Bools, thresholds: Floats, searched: bool
    ) -> tuple[RegimeDynamics[Thresholds], float]:
        """Least squares on the terms that each regime can estimate, and its `residual_size`."""
        edges, offered, has_common = self.edges(thresholds), used, bool(self.common.any())
        spans = [slice(*ends) for ends in pairwise(edges)]
        used = np.array(
            [
                estimable_terms(self.regressors, self.standard[span], terms)
                for span, terms in zip(spans, offered, strict=True)
            ]
        )
        if (used != offered).any():
            self._check_whole()
        names, parts = np.array(self.regressors.terms, object), []
        # Each regime's own terms are projected out of the common ones and of the targets.
        rest = self.rows[:, np.r_[np.flatnonzero(self.common), self.size : self.rows.shape[1]]]
        for regime, (span, terms) in enumerate(zip(spans, used, strict=True)):
            design = self.rows[span, np.flatnonzero(terms)]
            where = f" in regime {regime + 1}" if len(used) > 1 else ""
            parts.append(least_squares(design, rest[span], names[terms].tolist(), where))
            rest[span] -= design @ parts[-1]
        coefficients, resid = np.concatenate(parts), rest
        if has_common:
            shared, resid = rest[:, : -self.width], rest[:, -self.width :]
            self._check_common(shared)
            slopes = least_squares(shared, resid, names[self.common].tolist(), " among the common")
            own = coefficients[:, -self.width :] - coefficients[:, : -self.width] @ slopes
            coefficients, resid = np.vstack([own, slopes]), resid - shared @ slopes
            used, offered = np.vstack([used, self.common]), np.vstack([offered, self.common])
        transition = Thresholds((self.variable,), searched, thresholds, self.tolerance, has_common)
        dynamics = RegimeDynamics(coefficients, self.regressors, transition, used, offered)
        return dynamics, residual_size(resid, self.objective, edges)

    def _check_common(self, net: Floats) -> None:
        """Refuse a common term of which the regimes' own terms leave only rounding error."""
        lengths = np.linalg.norm(self.rows[:, np.flatnonzero(self.common)], axis=0)
        for place in np.flatnonzero(np.linalg.norm(net, axis=0) <= RANK_TOLERANCE * lengths):
            self._check_whole()
            name = self.regressors.terms[np.flatnonzero(self.common)[place]]
            raise EstimationError(f"The regimes' own terms span the common term {name!r}. Drop it.")

    def _check_whole(self) -> None:
        """Refuse terms that all the rows together cannot estimate."""
        least_squares(self.rows[:, : self.size], self.rows[:, -1], self.regressors.terms)
