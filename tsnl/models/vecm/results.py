"""The results of a VECM."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.checks import Seed, check_alpha, check_choice
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, held_warnings, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary
from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.relations import read_normalize
from tsnl.models.subset_var.search import METHODS
from tsnl.models.vecm.causality import lag_augmented_test
from tsnl.models.vecm.dynamics import CorrectionDynamics
from tsnl.models.vecm.hypotheses import RestrictionTest, has_weak_relations, ratio_test
from tsnl.models.vecm.relation_results import RelationResults
from tsnl.process.stability import dominant_eigenvalue
from tsnl.results.coefficients import by_term
from tsnl.results.columns import TableParts
from tsnl.results.fit import Fit
from tsnl.results.unsearched import banded_without_search
from tsnl.results.var import MaskedVARResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class VECMResults(RelationResults, MaskedVARResults):
    """A fitted `VECM`. See `LinearSystemResults` for the rest; `coefs` and `roots` are in levels.

    `params` explain the differences, and their standard errors take beta as known.
    """

    _dynamics: CorrectionDynamics

    irf = banded_without_search(MaskedVARResults.irf)
    fevd = banded_without_search(MaskedVARResults.fevd)

    @property
    def alpha(self) -> pd.DataFrame:
        """The loadings: how much of each relation enters each series' next difference."""
        return self.params.iloc[self._terms.relation_columns].T

    @property
    def alpha_bse(self) -> pd.DataFrame:
        """Their standard errors."""
        return self.bse.iloc[self._terms.relation_columns].T

    @property
    def beta_bse(self) -> pd.DataFrame:
        """The standard errors of `beta`, of the fit's `cov_type`. A fixed weight has NaN."""
        source, beta, free = self._fit.estimation, self._terms.beta, self._free_weights
        errors = np.full(beta.shape, np.nan)
        if self.rank and free:
            regression = ErrorCorrection.of(source.used, self._terms)
            moves = np.eye(len(beta))[:, free]
            variances = regression.beta_covariance(beta, moves, source.settings).diagonal()
            errors[free] = np.sqrt(variances).reshape(self.rank, -1).T
        return self._by_weight(errors)

    @property
    def selection(self) -> dict[str, pd.DataFrame]:
        """The table behind each ``"auto"``, under the name of its argument."""
        tables = self._fit.estimate.details["selection"]
        return {name: table.copy() for name, table in tables.items()}

    def beta_conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """`lower` and `upper` for each estimated weight, by (relation, term), from the normal."""
        ends = self._beta_table(check_alpha(alpha)).iloc[:, -2:].dropna()
        for doubt in self._doubts_of_errors():
            warn(EstimationWarning(doubt))
        return ends.set_axis(["lower", "upper"], axis=1)

    def is_stable(self) -> bool:
        """Whether all `roots` lie outside the unit circle, but for those of the common trends."""
        matrices = self._terms.stationary_form(self._dynamics.coefficients)
        return dominant_eigenvalue(matrices, 1 - 1e-12) is None

    def test_beta(self, H: Any, A: Any = None, *, draws: int = 0, rng: Seed = 0) -> RestrictionTest:
        """Test restrictions on the relations, by their likelihood ratio.

        Both models have every term and the fit's rank, and the alternative leaves beta free even
        if it was given.

        Parameters
        ----------
        H : array_like, str, list of str or dict
            Columns that every relation combines, with a row for each row of `beta`. Or text, such
            as ``"money = -income, rate = 0"``, in which a name stands for its weight. Or either of
            these by relation, as in ``{"ec1": "rate = 0"}``, which leaves the others free. A
            weight such as ``"income = -1"`` is on the fit's scale, unless another is set to 1.
        A : optional
            Restrictions on the loadings to test together with those, as in `test_alpha`.
        draws : int
            For a bootstrap p-value, the series to draw from the restricted model, whose rows keep
            their residuals with a random sign. The chi-squared one is too small in short samples.
        rng : int or numpy.random.Generator
            The seed.

        Returns
        -------
        HypothesisTest
            It also has the restricted `beta`, `beta_bse` and `alpha`.
        """
        if H is None:
            raise OptionError(
                "H must restrict beta. To restrict the loadings alone, use test_alpha."
            )
        return ratio_test(self._fit.estimation, H, A, draws, rng)

    def test_alpha(self, A: Any, *, draws: int = 0, rng: Seed = 0) -> RestrictionTest:
        """Test restrictions on the loadings, by their likelihood ratio. A known beta is kept.

        Parameters
        ----------
        A : array_like, str, list of str or dict
            As `H` in `test_beta`, with a row or a name for each series. ``"rate = 0"`` says that
            no relation enters rate's equation.
        draws, rng
            As in `test_beta`.

        Returns
        -------
        HypothesisTest
            As in `test_beta`.
        """
        if A is None:
            raise OptionError("A must restrict the loadings, as a matrix or as text.")
        return ratio_test(self._fit.estimation, None, A, draws, rng)

    def weak_exogeneity(self, *, draws: int = 0, rng: Seed = 0) -> pd.DataFrame:
        """For each series, `test_alpha` of the hypothesis that no relation enters its equation.

        Parameters
        ----------
        draws, rng
            As in `test_beta`.

        Returns
        -------
        pandas.DataFrame
            `statistic`, `df` and `pvalue`, by series.
        """
        names = self._fit.sample.names
        if self.rank == len(names):
            raise EstimationError(
                "Under full rank every series adjusts, so none is weakly exogenous."
            )
        spans = (np.delete(np.eye(len(names)), series, axis=1) for series in range(len(names)))
        tests = [self.test_alpha(span, draws=draws, rng=rng) for span in spans]
        rows = [(test.statistic, self.rank, test.pvalue) for test in tests]
        return pd.DataFrame(rows, pd.Index(names, name="series"), ["statistic", "df", "pvalue"])

    def test_causality(
        self, caused: Any = None, causing: Any = None, *, kind: str = "f", method: str = "auto"
    ) -> HypothesisTest:
        """Test that the past of `causing` does not help to predict `caused`.

        It is Toda and Yamamoto's test, in the VAR in levels with one more lag, so it holds for any
        rank and after a search. It uses the fit's `cov_type`.

        Parameters
        ----------
        caused, causing : str or list of str
            Series. Give either or both; the one left out is all the others.
        kind : {"f", "wald"}
            Refer to the F distribution or to chi-squared.
        method : {"auto", "unrestricted"}
            These are the same here.

        Returns
        -------
        HypothesisTest
        """
        kind = check_choice("kind", kind, ("f", "wald"))
        check_choice("method", method, ("auto", "unrestricted"))
        effects, causes = self._effects_and_causes(caused, causing)
        null = (
            f"The past of {self._listed(causes)} does not help to predict {self._listed(effects)}."
        )
        return lag_augmented_test(self._fit.estimation, self._terms, effects, causes, kind, null)

    def plot_mask(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the terms of each equation, coloured by their standardised coefficients."""
        from tsnl.plots.subset import plot_mask

        fit, dynamics, terms = self._fit.estimation, self._dynamics, self._terms
        groups = [f"lag {lag}" for lag in terms.lags for _ in range(terms.width)]
        if not (groups := groups + ["exog"] * len(terms.exog) + ["loadings"] * self.rank):
            raise EstimationError("The model has no lags, exog or relations, so no mask to draw.")
        changes = (fit.target - fit.state.endog[:, 0]).std(axis=0)
        sizes = dynamics.coefficients * dynamics.design(fit.state).std(axis=0)[:, None] / changes
        shown = by_term(self._fit, np.where(dynamics.mask, sizes, np.nan))
        return plot_mask(shown.iloc[terms.n_deterministic :], groups, ax)

    def summary(self, alpha: float = 0.05) -> Summary:
        """The rank, the relations and the coefficients, with 1 - alpha intervals."""
        summary = super().summary(alpha)
        if self.search.method == "none":
            summary.facts["Search"] = "none; the terms were given"
        return summary

    @property
    def _free_weights(self) -> list[int]:
        """The rows of beta that were estimated."""
        options, rows = self._fit.procedure.options, range(len(self._terms.beta))
        if options["beta"] is not None:
            return list(rows[len(options["beta"]) :])
        fixed = read_normalize(options["normalize"], self._fit.labels)[: self.rank]
        return [row for row in rows if row not in fixed]

    def _wider(self) -> "VECMResults | None":
        return self._unsearched if self.search.method in METHODS else None

    @cached_property
    def _unsearched(self) -> "VECMResults":
        """The model of this order and rank with every term that was open to the search."""
        source = self._fit.estimation
        settings = source.settings | {"method": "none"}
        plain = replace(source.estimate, search=replace(self.search, method="none"))
        with held_warnings():
            whole: Fit = source.procedure.repeat(source.sample, settings, plain)
        return type(self)(whole if source is self._fit else whole.applied_to(self._fit.sample))

    def _doubts_of_errors(self) -> list[str]:
        source = self._fit.estimation
        if source.procedure.options["beta"] is not None or not has_weak_relations(source):
            return []
        return [
            "The evidence for this rank is slight, so the standard errors of beta and alpha are "
            "too small. Test values of them with draws=499."
        ]

    def _beta_table(self, alpha: float) -> pd.DataFrame:
        from scipy.special import ndtr, ndtri

        weights = self.beta.T.stack().rename_axis(["relation", "term"])
        errors = self.beta_bse.to_numpy().T.ravel()
        ratios, margin = weights / errors, -ndtri(alpha / 2) * errors
        columns = {
            "coef": weights,
            "std err": errors,
            "z": ratios,
            "P>|z|": 2 * ndtr(-ratios.abs()),
        }
        ends = {f"[{alpha / 2:g}": weights - margin, f"{1 - alpha / 2:g}]": weights + margin}
        return pd.DataFrame(columns | ends)

    def _dynamic_terms(self) -> tuple[int, int]:
        free, terms = self._fit.free, self._terms
        count = int(free[terms.lag_columns].sum() + free[terms.relation_columns].sum())
        return len(self.coefs), count

    def _structure_facts(self) -> dict[str, Any]:
        settings, options, free = self._fit.settings, self._fit.procedure.options, self._fit.free
        facts: dict[str, Any] = {
            "Lagged differences": self.lags or "none",
            "Trend": options["trend"],
        }
        facts["Rank"] = self.rank
        if "rank" in self.selection:
            how = (
                f"{settings['draws']} draws, seed {settings['rng']}"
                if settings["draws"]
                else "asymptotic"
            )
            facts["Rank chosen by"] = f"trace tests at {100 * settings['alpha']:g}%, {how}"
        if options["beta"] is not None:
            facts["Beta"] = "given"
        if not free.all():
            facts["Coefficients kept"] = f"{free.sum():,} of {free.size:,}"
            facts["Estimator"] = settings["estimator"].upper()
        return facts

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        return {"Trace tests": self.selection["rank"]} if "rank" in self.selection else {}

    def _coefficient_tables(self, alpha: float) -> dict[str, pd.DataFrame]:
        relations = {"Relations (beta)": self._beta_table(alpha)} if self.rank else {}
        return relations | super()._coefficient_tables(alpha)

    def _summary_notes(self) -> list[str]:
        notes = ["The equations explain differences, and L1.x is the first lag of x's difference."]
        if self.rank:
            notes[0] += " The coefficients of ec1, ec2, ... are the loadings (alpha)."
        if self.rank and self._free_weights and self._terms.has_constant:
            notes.append(
                "Standard errors take beta as known, which understates those of const and trend."
            )
        return [*notes, *self._doubts_of_errors(), *super()._summary_notes()]

    def _structure_values(self) -> dict[str, float]:
        return self._weights(self._free_weights)

    def _table_parts(self) -> TableParts:
        errors = {":".join(key): own for key, own in self.beta_bse.T.stack().items()}
        weights = self._weights(range(len(self._terms.beta)))
        return (
            super()
            ._table_parts()
            ._replace(structure=weights, errors=errors, doubts=self._doubts_of_errors())
        )

    def _choices(self) -> dict[str, Any]:
        return super()._choices() | {"rank": pd.Series(True, [self.rank])}
