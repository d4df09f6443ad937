"""A partitioned VAR's search at given lags and rows: its columns, its checks and its methods."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError
from tsnl.base.parallel import progress_bar
from tsnl.models.partitioned_var.space import PartitionSpace
from tsnl.regression.criteria import penalties
from tsnl.search import penm_terrell
from tsnl.search.partition import Among, Grouping, Partition, Set, Stepwise, score_sets
from tsnl.search.predictability import Panel
from tsnl.search.subset_problem import COLLINEAR, Candidates
from tsnl.series.regressors import name_regressors

METHODS = ("stepwise", "bottom-up", "top-down")
CRITERIA = ("aic", "hq", "bic", "ebic")

MAX_COLUMNS = 12_000
MAX_CELLS = 100_000_000
MAX_EXACT_CELLS = 200_000


class PartitionProblem:
    """The lagged columns of `space` from row `first` on, ready to be searched.

    Columns run lag by lag over the panel, then lag by lag over the outside predictors.

    Attributes
    ----------
    blocks : numpy.ndarray
        Predictors by lags: the columns that each predictor brings.
    """

    def __init__(
        self,
        space: PartitionSpace,
        lags: Sequence[int],
        settings: dict[str, Any],
        first: int | None = None,
    ) -> None:
        first = space.start(lags, settings["method"]) if first is None else first
        self._space, self._method = space, settings["method"]
        self._exact = settings.get("exact", False)
        self.lags = tuple(lags)
        sample = space.spec.sample
        panel_lags = sorted({*lags}.union(*space.own_lags))
        outside = range(sample.n_regressors, len(sample.exog_names))
        self.blocks, own = _layout(lags, panel_lags, space.own_lags, len(outside))
        n_columns = len(panel_lags) * len(sample.names) + len(lags) * len(outside)
        fewer = "Use fewer series or lags."
        check_limit("Series x lags", n_columns, MAX_COLUMNS, fewer)
        check_limit("Series x lags x own lags", n_columns * own.size, MAX_CELLS, fewer)

        exog = [(column, 0) for column in range(sample.n_regressors)]
        exog += [(column, lag) for lag in lags for column in outside]
        self.regressors = name_regressors(
            space.spec.deterministic, sample.names, panel_lags, sample.exog_names, exog
        )
        self.rows = space.spec.observations(first, self.regressors.reads)
        self.design, self.target = self.rows.matrices(self.regressors)
        self._is_fixed = np.zeros(len(self.regressors.terms), bool)
        self._is_fixed[: self.regressors.n_deterministic] = True
        self._is_fixed[self.regressors.lag_columns.stop :][: sample.n_regressors] = True
        self._term_of = np.flatnonzero(~self._is_fixed)

        candidates = Candidates(self.design[:, self._term_of], self.design[:, self._is_fixed])
        penalty = self._price(settings["criterion"]) / len(self.target)
        self.panel = Panel.of(candidates, self.target, own, penalty, self._most_columns(len(own)))
        self._check_columns()
        self._step = len(lags) if self._method == "stepwise" else 1  # Columns added at a time.

    def ladder(self, n_groups: int) -> Iterator[Partition]:
        """The best partitions found into at most 1, 2, ..., `n_groups` groups."""
        self._check_size(n_groups)
        return map(self._checked, self.grouping.ladder(n_groups))

    def search(self, n_groups: int) -> Partition:
        """The last of `ladder`, finished by integer programming if that was asked for."""
        with progress_bar(n_groups, "Groups") as bar:
            for found in self.ladder(n_groups):  # noqa: B007 (the last one is wanted)
                bar.update()
        if self._exact:
            return self._checked(self.grouping.search(n_groups, found.sets, exact=True))
        return found

    @cached_property
    def grouping(self) -> Grouping:
        """The search for the method asked for."""
        least = self._space.min_predictability
        if self._method == "stepwise":
            return Stepwise(self.panel, self.blocks, least)
        search = penm_terrell.bottom_up if self._method == "bottom-up" else penm_terrell.top_down
        order = self.blocks.T.ravel()
        try:
            sets = [search(self.panel, series, order) for series in range(self.target.shape[1])]
        except np.linalg.LinAlgError:
            raise DataError(
                "method='top-down' starts from all lags of all predictors, and those are collinear "
                "or nearly so. Use 'stepwise' or 'bottom-up', or take differences."
            ) from None
        return Among(self.panel, sets, least)

    def score(self, sets: Sequence[Set]) -> Floats:
        """The predictability of each series by each set of columns."""
        return score_sets(self.panel, sets)

    def mask(self, found: Partition) -> Bools:
        """Terms by equations: the fixed terms, each series' own lags, and its group's columns."""
        mask = np.zeros((len(self._is_fixed), len(found.labels)), bool)
        mask[self._is_fixed] = True
        places, series = np.nonzero(self.panel.own >= 0)
        mask[self._term_of[self.panel.own[places, series]], series] = True
        for label, columns in enumerate(found.sets):
            mask[self._term_of[list(columns)][:, None], found.labels == label] = True
        return mask

    def named(self, columns: Set) -> dict[str, list[int]]:
        """The predictors that `columns` belong to, each with its lags among them."""
        member = np.zeros(len(self._term_of), bool)
        member[list(columns)] = True
        names: dict[str, list[int]] = {}
        for predictor, place in np.argwhere(member[self.blocks]).tolist():
            names.setdefault(self._space.predictor_names[predictor], []).append(self.lags[place])
        return names

    def columns(self, named: dict[str, list[int]]) -> Set:
        """The inverse of `named`."""
        rows = {name: self.blocks[self._space.predictor_names.index(name)] for name in named}
        return tuple(int(rows[name][self.lags.index(lag)]) for name in named for lag in named[name])

    def is_saturated(self, found: Partition) -> bool:
        """Whether an equation is too large for the search to have tried one more predictor."""
        largest = max(map(len, found.sets), default=0)
        full = largest + len(self.panel.own) + self._step > self.panel.max_columns
        return full and 0 < largest < self.blocks.size

    def grouping_charge(self, found: Partition) -> float:
        """2 / nobs times the log of the number of ways to label the series and to pick the sets."""
        sizes, step = np.unique(found.labels, return_counts=True)[1], self._step
        choices = [math.comb(self.blocks.size // step, len(one) // step) for one in found.sets]
        entropy = float(sizes @ np.log(sizes.sum() / sizes))
        return 2 * (entropy + sum(map(math.log, choices))) / len(self.target)

    def _checked(self, found: Partition) -> Partition:
        # Near a perfect fit, cross-products hold too few digits to rank the sets.
        self._refuse_exact_fit(found.predictability > -math.log(COLLINEAR) - 1)
        return found

    def _check_size(self, n_groups: int) -> None:
        n_series, stepwise = self.target.shape[1], self._method == "stepwise"
        n_sets = (n_groups + 1) * (len(self.blocks) + 1) if stepwise else n_series + 1
        limit = MAX_EXACT_CELLS if self._exact else MAX_CELLS
        advice = "Use exact=False." if self._exact else "Use fewer groups or series."
        check_limit("Candidate sets x series", n_sets * n_series, limit, advice)

    def _price(self, criterion: str) -> float:
        prices = penalties(len(self.target))
        return (prices | {"ebic": prices["bic"] + math.log(self.blocks.size)})[criterion]

    def _most_columns(self, n_own: int) -> int:
        # As an equation nears a perfect fit, every criterion comes to favour more terms.
        spare = len(self.target) - int(self._is_fixed.sum())
        return spare - 1 if self._method == "top-down" else max(spare // 2, n_own + len(self.lags))

    def _check_columns(self) -> None:
        panel, names = self.panel, self._space.predictor_names
        for sets in (self.blocks, panel.own.T):
            if sets.size and len(faulty := panel.degenerate(sets)):
                raise DataError(
                    f"The lags of {names[faulty[0]]!r} are collinear, or nearly so, with each "
                    "other or with the trend, the seasons or exog. Drop it or take differences; "
                    "if its level is large, use trend='c'."
                )
        self._refuse_exact_fit(panel.local[-1, -1] == 0)
        n_series, shortest = self.target.shape[1], self.blocks[:, 0]
        twins = np.abs(panel.gram[shortest[n_series:, None], shortest]) > 1 - 1e-14
        for later, earlier in np.argwhere(np.tril(twins, n_series - 1)):
            raise DataError(
                f"The outside predictor {names[n_series + later]!r} duplicates "
                f"{names[earlier]!r}, up to its units. Drop it."
            )

    def _refuse_exact_fit(self, exact: Bools) -> None:
        if exact.any():
            raise DataError(
                f"The series {self._space.spec.sample.names[int(exact.argmax())]!r} is an exact "
                "function of its regressors, or nearly so. Drop it, or the series that it repeats; "
                "if its level is large, use trend='c'."
            )


def _layout(
    lags: Sequence[int], panel_lags: list[int], own_lags: Sequence[Sequence[int]], n_outside: int
) -> tuple[Ints, Ints]:
    """The columns of each predictor, and each series' own columns padded with -1."""
    n_series = len(own_lags)
    start = {lag: place * n_series for place, lag in enumerate(panel_lags)}
    inside = np.arange(n_series)[:, None] + [start[lag] for lag in lags]
    outside = np.arange(len(lags) * n_outside).reshape(len(lags), n_outside).T
    own = np.full((max(map(len, own_lags)), n_series), -1)
    if len(own):
        for series, its_lags in enumerate(own_lags):
            own[: len(its_lags), series] = [start[lag] + series for lag in its_lags]
    return np.vstack([inside, len(panel_lags) * n_series + outside]), own
