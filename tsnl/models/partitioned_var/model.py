"""Hauser's partitioned VAR: groups of series, each driven by a few predictors."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import (
    Lags,
    Seed,
    check_choice,
    check_flag,
    check_lags,
)
from tsnl.base.errors import BoundaryWarning, EstimationWarning, OptionError, warn
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.partitioned_var.results import PartitionedVARResults
from tsnl.models.partitioned_var.search import CRITERIA, METHODS, PartitionProblem
from tsnl.models.partitioned_var.selection import choose, selection_table
from tsnl.models.partitioned_var.space import PartitionSpace
from tsnl.models.restricted import restricted_estimate
from tsnl.models.var_process import var_process
from tsnl.results.estimate import Estimate, Search
from tsnl.search.partition import Partition


@Family(
    "PartitionedVAR",
    PartitionedVARResults,
    rank=70,
    example={"n_groups": 2},
    system=True,
    required={"n_groups": "auto"},
    rival=lambda _: {"own_lags": 1},
    default_for=range(31, sys.maxsize),
    default_options={"own_lags": 1},
    exog_argument="outside",
    on_demand=("predictability",),
)
class PartitionedVAR(Model[PartitionedVARResults]):
    """A VAR in which the series fall into groups, and each group has its own few predictors.

    The search maximises the sum over series of Geweke's predictability,
    ln(SSR of the reference model / SSR), less the criterion's penalty / nobs for each coefficient
    added. The reference model holds the deterministic terms, `exog` and `own_lags`.

    Parameters
    ----------
    endog : array_like
        The panel: a column for each series, oldest row first. It may be wider than it is long.
    lags : int, list of int or "auto"
        The lags at which a predictor enters. ``"auto"`` takes the order with the best objective.
    n_groups : int or "auto"
        The most groups; one that would help no series is left out. ``"auto"`` takes the number
        with the best `score` in `selection_table`.
    own_lags : int, list of int or dict
        Lags of a series that its equation always holds: an order or a list for all series, or a
        dict of those by name, in which a series that is not named has none.
    min_predictability : float, optional
        A series that no chosen set predicts by more than this keeps its reference model, and is
        in no group. 0.01 is about 1% of the error variance, after the penalty.
    outside : array_like, optional
        Further candidate predictors, which get no equation. Forecasts that reach beyond their
        shortest lag take the future values of those chosen as `exog`.
    max_groups : int, optional
        The most groups that ``"auto"`` considers: by default 10.
    trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`. Every equation holds `exog`, unlagged.

    References
    ----------
    Hauser, M. A. (2001). A partitioning approach to the specification of large VAR models.

    Examples
    --------
    >>> import tsnl
    >>> growth = tsnl.Log()(tsnl.datasets.state_income()).diff().dropna()
    >>> results = tsnl.PartitionedVAR(growth, 1, n_groups=3, own_lags=1).fit()
    >>> list(results.predictors)
    [1, 2, 3]
    """

    # Given its coefficients, a partitioned VAR is a VAR with zeros like any other.
    process = staticmethod(var_process)

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        n_groups: int | str,
        *,
        own_lags: int | Iterable[int] | Mapping[Any, int | Iterable[int]] = 0,
        min_predictability: float | None = None,
        outside: Any = None,
        max_groups: int | None = None,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        if self._spec.lags == ():
            raise OptionError("lags must hold at least one lag, at which the predictors enter.")
        if outside is not None:
            self._spec.sample = self._spec.sample.with_exog(outside, "outside", "outside")
        self._space = PartitionSpace(self._spec, n_groups, own_lags, min_predictability, max_groups)

    def fit(
        self,
        method: str = "stepwise",
        *,
        criterion: str = "bic",
        exact: bool = False,
        weights: Any = None,
        volatility: str = "constant",
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> PartitionedVARResults:
        """Search for the groups and their predictors, and fit each equation by least squares.

        Parameters
        ----------
        method : {"stepwise", "bottom-up", "top-down"}
            Add and remove whole predictors until no change helps. Or find each series' own best
            terms in one pass, adding or dropping single lags (Penm and Terrell), and choose the
            groups' sets among those. ``"top-down"`` needs more rows than terms.
        criterion : {"bic", "aic", "hq", "ebic"}
            The penalty for a coefficient: ln n; 2, as in the paper; 2 ln ln n; or
            ln n + ln(predictors x lags).
        exact : bool
            Finish by integer programming, which proves that no other choice among the last
            step's candidate sets is better. For up to about 150 series.
        weights, volatility
            As in `AR.fit`.
        cov_type, cov_kwds, rng
            As in `AR.fit`. Nothing here is random.
        """
        search = _search_settings(method, criterion)
        search["exact"] = check_flag("exact", exact)
        return self._fit(
            fit_settings(
                cov_type=cov_type,
                cov_kwds=cov_kwds,
                rng=rng,
                weights=weights,
                volatility=volatility,
                **search,
            )
        )

    def selection_table(
        self,
        n_groups: int | Iterable[int] | None = None,
        lags: int | Iterable[int] | None = None,
        *,
        method: str = "stepwise",
        criterion: str = "bic",
    ) -> pd.DataFrame:
        """Search for each number of groups and each lag order, all on the same rows.

        Parameters
        ----------
        n_groups, lags : int or list of int, optional
            The numbers of groups and the orders; a number stands for 1 up to it. By default,
            those that ``"auto"`` considers.
        method, criterion
            As in `fit`.

        Returns
        -------
        pandas.DataFrame
            By (n_groups, lags): the `objective`, the `coefficients` in all equations,
            `groups_used` and `score`. The score is the objective less a charge for choosing the
            groups: 2 / nobs times the sum over groups of m ln(N / m) + ln C(P, s), for m of the
            N series and s of the P predictors.
        """
        settings = _search_settings(method, criterion)
        counts = self._space.auto_counts if n_groups is None else check_lags("n_groups", n_groups)
        orders = self._space.auto_orders(method) if lags is None else check_lags("lags", lags)
        if not counts or not orders:
            raise OptionError("n_groups and lags must each hold at least one number, from 1 up.")
        self._space.check_count(counts[-1])
        return selection_table(
            self._space, counts, [range(1, order + 1) for order in orders], settings
        )[0]

    def predictability(
        self, sets: Iterable[Any] | None = None, *, criterion: str = "bic"
    ) -> pd.DataFrame:
        """The predictability of each series by each set of predictors, after the penalty.

        Parameters
        ----------
        sets : list, optional
            Each a predictor's name or a list of names. By default the empty set and each single
            predictor, which is the matrix that the search starts from.
        criterion : str
            As in `fit`.

        Returns
        -------
        pandas.DataFrame
            Sets by series. An equation that is collinear, or has more coefficients than half
            the rows, is never chosen and has -inf.
        """
        if self._spec.lags is None:
            raise OptionError("With lags='auto', fit first and see results.predictability.")
        problem = PartitionProblem(
            self._space, self._spec.lags, _search_settings("stepwise", criterion)
        )
        sets = [(), *self._space.predictor_names] if sets is None else sets
        members = [self._space.read_set(one) for one in ([sets] if isinstance(sets, str) else sets)]
        if not members:
            raise OptionError("sets must hold at least one set of predictors.")
        values = problem.score([tuple(problem.blocks[one].ravel()) for one in members])
        labels = [
            ", ".join(self._space.predictor_names[p] for p in one) or "(none)" for one in members
        ]
        return self._spec.labels.rows(values, pd.Index(labels, name="set"))

    def _options(self) -> dict[str, Any]:
        return super()._options() | self._space.options

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        count, lags, table, evaluations = self._space.n_groups, self._spec.lags, None, 0
        if count is None or lags is None:
            table, evaluations = self._auto_table(settings)
            count, order = choose(table)
            lags = lags or tuple(range(1, order + 1))
            _warn_of_bounds(table, count, order, len(self._spec.sample.names))
        problem = PartitionProblem(self._space, lags, settings)
        found = problem.search(count)
        _warn_of_doubts(problem, found, settings["exact"])
        path, evaluations = np.array(found.path), evaluations + problem.grouping.evaluations
        search = Search(settings["method"], settings["criterion"], path, evaluations, proven=False)
        details = {
            "n_groups": count,
            "lags": list(lags),
            "groups": found.labels + 1,
            "sets": [problem.named(columns) for columns in found.sets],
            "gains": found.predictability,
            "last_step_proven": found.proven,
            "selection": table,
        }
        idle = self._spec.forgiven(problem.regressors, problem.rows.first)
        mask = problem.mask(found) & ~idle[:, None]
        return restricted_estimate(problem.rows, problem.regressors, mask, search, details=details)

    def _auto_table(self, settings: dict[str, Any]) -> tuple[pd.DataFrame, int]:
        counts = self._space.auto_counts if self._space.n_groups is None else [self._space.n_groups]
        if self._spec.lags is not None:
            return selection_table(self._space, counts, [self._spec.lags], settings)
        orders = self._space.auto_orders(settings["method"])
        return selection_table(
            self._space, counts, [range(1, order + 1) for order in orders], settings
        )


def _search_settings(method: str, criterion: str) -> dict[str, Any]:
    return {
        "method": check_choice("method", method, METHODS),
        "criterion": check_choice("criterion", criterion, CRITERIA),
    }


def _warn_of_bounds(table: pd.DataFrame, count: int, order: int, n_series: int) -> None:
    counts, orders = table.index.unique("n_groups"), table.index.unique("lags")
    if len(counts) > 1 and count == counts[-1] < n_series:
        warn(BoundaryWarning(f"{count} groups are the most considered. Raise max_groups."))
    if len(orders) > 1 and order == orders[-1]:
        warn(BoundaryWarning(f"{order} lags are the most considered. Raise maxlags."))


def _warn_of_doubts(problem: PartitionProblem, found: Partition, exact: bool) -> None:
    if problem.is_saturated(found):
        warn(
            BoundaryWarning(
                f"A group has as many terms as {len(problem.target)} rows allow, so it probably "
                "fits noise. Use fewer groups or lags, or criterion='ebic'."
            )
        )
    if exact and not found.proven:
        warn(EstimationWarning("Integer programming ran out of time before it proved its step."))
