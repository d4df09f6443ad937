"""What the results of every error-correction model have."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError
from tsnl.cointegration.terms import CorrectionTerms, relation_names
from tsnl.results.columns import TableParts
from tsnl.results.system import SystemResults
from tsnl.series.labels import formula

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class RelationResults(SystemResults):
    """A fitted system of differences that relations among the levels pull on."""

    _dynamics: Any

    @property
    def _terms(self) -> CorrectionTerms:
        terms: CorrectionTerms = self._dynamics.regressors
        return terms

    @property
    def lags(self) -> list[int]:
        """The lags of the differences."""
        return list(self._terms.lags)

    @property
    def rank(self) -> int:
        """The number of relations."""
        return self._terms.rank

    @property
    def beta(self) -> pd.DataFrame:
        """The relations in columns: a weight for each series, and for a term confined to them."""
        return self._by_weight(self._terms.beta)

    @property
    def eigenvalues(self) -> Floats:
        """Johansen's eigenvalues in the linear model with every term, the largest first."""
        eigenvalues: Floats = self._fit.estimate.details["eigenvalues"]
        return eigenvalues.copy()

    @property
    def relations(self) -> pd.DataFrame:
        """The value of each relation in every period. It is the next period's regressor."""
        fit, terms = self._fit, self._terms
        values = fit.sample.values @ terms.beta[: terms.width]
        if terms.confined:
            column = fit.deterministic.terms.index(terms.confined)
            known = fit.deterministic.values(fit.sample.index, fit.sample.clock)
            values += known[:, [column]] * terms.beta[-1]
        return pd.DataFrame(values, fit.sample.index, list(relation_names(terms.rank)))

    def plot_relations(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw `relations` over time, with their means or with the thresholds."""
        from tsnl.plots.relations import plot_relations

        if not self.rank:
            raise EstimationError("The rank is 0, so there are no relations to draw.")
        return plot_relations(self.relations, self._formulas(), self._switching_points(), ax)

    def _table_parts(self) -> TableParts:
        return super()._table_parts()._replace(in_differences=True)

    def _switching_points(self) -> list[float]:
        """The values of a relation at which the regime changes."""
        return []

    def _by_weight(self, values: Floats) -> pd.DataFrame:
        rows = [*self._fit.sample.names, self._terms.confined][: len(values)]
        return pd.DataFrame(values, rows, list(relation_names(self.rank)), copy=True)

    def _formulas(self) -> list[str]:
        """Each relation in a few symbols."""
        names = list(self.beta.index)
        return [f"{name} = {formula(own.to_numpy(), names)}" for name, own in self.beta.items()]

    def _weights(self, free: Any) -> dict[str, float]:
        """The weights in the rows `free` of beta, by the names that a bootstrap gives them."""
        names, beta = [*self._fit.sample.names, self._terms.confined], self._terms.beta
        return {
            f"{relation}:{names[row]}": float(beta[row, column])
            for column, relation in enumerate(relation_names(self.rank))
            for row in free
        }
