"""The results of a partitioned VAR."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.checks import Seed
from tsnl.base.errors import OptionError, listed
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.messages import call, remedy
from tsnl.cointegration.draws import bootstrap_pvalue
from tsnl.models.partitioned_var.search import PartitionProblem
from tsnl.models.partitioned_var.selection import selection_table
from tsnl.models.partitioned_var.space import PartitionSpace
from tsnl.models.restricted import restricted_estimate
from tsnl.results.estimate import Search
from tsnl.results.fit import Fit
from tsnl.results.resampling import read_scheme, resample
from tsnl.results.scope import Scope
from tsnl.results.var import MaskedVARResults
from tsnl.search.ties import ROUNDING, stable_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMES_SHOWN = 24
_MOST_COEFFICIENTS_SHOWN = 250


def _objective(fit: Fit) -> float:
    return float(fit.estimate.details["gains"].sum())


class PartitionedVARResults(MaskedVARResults):
    """A fitted `PartitionedVAR`. See `MaskedVARResults` and `Results` for what else it has.

    Groups are numbered from 1, in the order of what they add to the objective.
    """

    @property
    def groups(self) -> pd.Series:
        """The group of each series; 0 for one that `min_predictability` leaves ungrouped."""
        return self._fit.labels.each(self._details["groups"]).rename("group")

    @property
    def predictors(self) -> dict[int, list[str]]:
        """The predictors of each group. A group with none keeps its reference models."""
        return {group: list(named) for group, named in enumerate(self._details["sets"], 1)}

    @property
    def n_groups(self) -> int:
        """The number of groups, which is less than was asked for if more would help no series."""
        return len(self._details["sets"])

    @property
    def lags(self) -> list[int]:
        """The lags at which predictors enter."""
        return list(self._details["lags"])

    @property
    def gains(self) -> pd.Series:
        """The predictability of each series by its own group's predictors, after the penalty."""
        return self._fit.labels.each(self._details["gains"]).rename("predictability")

    @property
    def objective(self) -> float:
        """The sum of `gains`, which the search maximised."""
        return _objective(self._fit)

    @property
    def predictability(self) -> pd.DataFrame:
        """Candidate sets by series: each group's set, the empty set, and each single predictor.

        ``model.predictability`` gives the same for any other sets.
        """
        problem = PartitionProblem(self._space, self.lags, self._fit.settings)
        sets = [problem.columns(named) for named in self._details["sets"]]
        sets += [(), *map(tuple, problem.blocks.tolist())]
        labels = [*(f"group {group}" for group in self.predictors), "(none)"]
        index = pd.Index([*labels, *self._space.predictor_names], name="set")
        return self._fit.labels.rows(problem.score(sets), index)

    @property
    def selection(self) -> pd.DataFrame | None:
        """Where groups or lags were ``"auto"``: the ``model.selection_table`` that chose them."""
        table = self._details["selection"]
        return None if table is None else table.copy()

    def test_predictability(
        self, draws: int = 199, *, n_jobs: int = 1, rng: Seed = 0
    ) -> HypothesisTest:
        """Test whether the objective is higher than the same search would reach on noise.

        Each draw gives every row of the reference models' residuals a random sign, rebuilds the
        panel from them and runs the whole search again, ``"auto"`` choices included. That keeps
        the correlations between series and the clusters of volatility. Without `own_lags`, a
        series' own autocorrelation counts as predictability too.

        Parameters
        ----------
        draws : int
            The number of draws. The p-value is at least 1 / (draws + 1).
        n_jobs : int
            Workers, through joblib. The result does not depend on it.
        rng : int or numpy.random.Generator
            The seed.

        Returns
        -------
        HypothesisTest
        """
        scheme = read_scheme(draws, "wild", True, n_jobs, rng)
        null = np.array(resample(self._reference(), _objective, scheme)[0])
        return HypothesisTest(
            "Sign-flip test of predictability",
            "No predictor improves on the reference model of any series.",
            self.objective,
            bootstrap_pvalue(null, self.objective),
            "sign flips",
            details={
                "Draws": len(null),
                "Mean under the null": float(null.mean()),
                "95% under the null": float(np.quantile(null, 0.95)),
                "Seed": scheme.seed,
            },
        )

    def plot_predictability(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw `predictability` for the groups' sets and their predictors, with series by group."""
        from tsnl.plots.partition import plot_predictability

        used = dict.fromkeys(name for names in self.predictors.values() for name in names)
        names = self._space.predictor_names
        # If nothing was chosen, the single predictors show how close any came.
        singles = [self.n_groups + 1 + names.index(name) for name in used or names]
        matrix = self.predictability.iloc[[*range(self.n_groups), *singles]]
        members = self._members()
        order = [name for names in members.values() for name in names]
        return plot_predictability(matrix[order], self.groups[order], self.n_groups, ax)

    def plot_objective(
        self, table: pd.DataFrame | None = None, *, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw the objective by number of groups.

        Parameters
        ----------
        table : pandas.DataFrame, optional
            From ``model.selection_table``. By default the one behind ``n_groups="auto"``, or
            else searches at the fit's lags for each number of groups up to `max_groups`.
        ax : matplotlib.axes.Axes, optional
        """
        from tsnl.plots.partition import plot_objective

        space, count = self._space, self._details["n_groups"]
        if table is None and space.n_groups is None:
            table = self.selection
        elif table is None:
            counts = sorted({*space.auto_counts, count})
            table = selection_table(
                space, counts, [self.lags], self._fit.settings | {"exact": False}
            )[0]
        if not isinstance(table, pd.DataFrame) or table.index.names != ["n_groups", "lags"]:
            raise OptionError("table must be what model.selection_table() returns.")
        return plot_objective(table, (count, self.lags[-1]), ax)

    @property
    def _details(self) -> dict[str, Any]:
        return self._fit.estimate.details

    @cached_property
    def _space(self) -> PartitionSpace:
        return PartitionSpace(self._fit.procedure.spec, **self._fit.procedure.options)

    def _reference(self) -> Fit:
        """The fit with no predictors. Its bootstrap draws run this model's search."""
        spec, own_lags = self._space.spec, self._space.own_lags
        regressors = spec.regressors(sorted(set().union(*own_lags)))
        mask = np.ones((len(regressors.terms), len(own_lags)), bool)
        if own := [np.diag([lag in lags for lags in own_lags]) for lag in regressors.lags]:
            mask[regressors.lag_columns] = np.vstack(own)
        rows = spec.observations(self._fit.estimate.first, regressors.reads)
        estimate = restricted_estimate(rows, regressors, mask, Search())
        return Fit(self._fit.procedure, estimate)

    def _scope(self) -> Scope:
        dynamics, regressors = self._dynamics, self._dynamics.regressors
        lags = np.zeros(len(regressors.terms), np.int64)
        lags[regressors.lag_columns] = np.repeat(regressors.lags, dynamics.mask.shape[1])
        lags[regressors.exog_columns] = [lag for _, lag in regressors.exog]
        return Scope(dynamics, regressors, dynamics.mask | np.isin(lags, self.lags)[:, None])

    def _path_name(self) -> str:
        return f"Sum of predictability, by {self.search.criterion}"

    def _members(self) -> dict[int, list[str]]:
        """The series of each group, the most predictable first, and then any that are ungrouped."""
        groups = self.groups.iloc[stable_order(-self._details["gains"], ROUNDING)]
        members = {group: list(groups.index[groups == group]) for group in [*self.predictors, 0]}
        return {group: names for group, names in members.items() if names}

    def _structure_facts(self) -> dict[str, Any]:
        own, least = set(self._space.own_lags), self._space.min_predictability
        facts = {
            "Groups": self.n_groups,
            "Lags": self.lags,
            "Own lags": "by series" if len(own) > 1 else list(own.pop()) or "none",
            "Objective": self.objective,
            "Coefficients": int(self._dynamics.mask.sum()),
        }
        if least is not None:
            facts["Least predictability"] = least
        if self._fit.settings["exact"]:
            facts["Last step proven"] = self._details["last_step_proven"]
        return facts

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        rows, gains, all_lags = {}, self.gains, self.lags
        for group, members in self._members().items():
            predictors = [
                name if lags == all_lags else f"{name} ({' '.join(f'L{lag}' for lag in lags)})"
                for name, lags in (self._details["sets"][group - 1] if group else {}).items()
            ]
            rows[group or "none"] = {
                "predictors": listed(predictors, _MOST_NAMES_SHOWN, quoted=False) or "none",
                "members": listed(members, _MOST_NAMES_SHOWN, quoted=False),
                "size": len(members),
                "mean gain": float(gains[members].mean()),
            }
        return {"Groups": pd.DataFrame.from_dict(rows, orient="index").rename_axis("group")}

    def _coefficient_tables(self, alpha: float) -> dict[str, pd.DataFrame]:
        return super()._coefficient_tables(alpha) if self._lists_coefficients else {}

    @property
    def _lists_coefficients(self) -> bool:
        return bool(self._dynamics.mask.sum() <= _MOST_COEFFICIENTS_SHOWN)

    def _summary_notes(self) -> list[str]:
        notes: list[str] = [
            "Members are listed from the most predictable down. The search finds groups in pure "
            "noise too: see " + call("test_predictability") + "."
        ]
        if self.n_groups < (asked := self._details["n_groups"]):
            notes.append(
                f"The search found a use for {self.n_groups} of the {asked} groups allowed."
            )
        if self._space.spec.lags is None:
            notes.append("The lag order has the best objective on common rows: see selection.")
        if self._space.n_groups is None:
            notes.append(
                "The number of groups has the best objective after a charge for choosing the "
                "groups and their predictors: see score in selection."
            )
        if not self._lists_coefficients:
            notes.append(
                "The coefficients are too many to list: see "
                + remedy("see the coefficients", "params, bse and conf_int()")
                + "."
            )
        return [*notes, *super()._summary_notes()]

    def _choices(self) -> dict[str, Any]:
        names, groups = pd.Index(self._fit.sample.names), self._details["groups"]
        first, second = np.triu_indices(len(names), 1)
        pairs = pd.MultiIndex(
            [names, names], [first, second], names=["series", "with"], verify_integrity=False
        )
        together = (groups[first] == groups[second]) & (groups[first] > 0)
        used = {name for named in self._details["sets"] for name in named}
        candidates = pd.Index(self._space.predictor_names, name="predictor")
        return {
            "pairs": pd.Series(together, pairs),
            "predictors": pd.Series(candidates.isin(used), candidates),
            "n_groups": pd.Series(True, pd.Index([self.n_groups], name="n_groups")),
            "lags": pd.Series(True, pd.Index([self.lags[-1]], name="lags")),
            **super()._choices(),
        }
