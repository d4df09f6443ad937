"""What the results of every model with regimes have."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError, EstimationError, held_warnings
from tsnl.base.summary import format_value, label
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.variables import ThresholdVariable, stack
from tsnl.results.columns import TableParts, regime_columns
from tsnl.results.results import Results
from tsnl.series.coercion import as_table
from tsnl.series.dates import same_kind
from tsnl.series.labels import formula, name_index

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SIDE_BY_SIDE = 4


def precise(value: float, spread: float) -> str:
    """`value` to five digits, and more if it is large beside the `spread` of its variable."""
    extra = math.log10(abs(value) / spread) if abs(value) > spread > 0 else 0
    return f"{value:.{min(5 + int(extra), 16)}g}"


class RegimeResults(Results, ABC):
    """A fitted model with regimes."""

    _dynamics: Any

    @property
    def _switching(self) -> RegimeDynamics[Any]:
        """The regression that switches. A family whose dynamics hold more points to it."""
        return cast(RegimeDynamics[Any], self._dynamics)

    @property
    def lags(self) -> list[int]:
        """The lags among the regressors, of any regime."""
        return list(self._switching.regressors.lags)

    @property
    def regimes(self) -> pd.Series:
        """The regime of each row used, counted from 1."""
        return pd.Series(self._fit.regimes + 1, self._fit.index, name="regime")

    @property
    def regime_params(self) -> pd.DataFrame:
        """The coefficients that hold in each regime, as terms by regimes.

        In a system the columns are (regime, equation).
        """
        values, terms = self._switching.by_regime, list(self._switching.regressors.terms)
        columns = pd.RangeIndex(1, self._switching.n_regimes + 1, name="regime")
        if self._fit.labels.system:
            levels = [columns, list(self._fit.sample.names)]
            columns = pd.MultiIndex.from_product(levels, names=["regime", "equation"])
        return pd.DataFrame(values.reshape(len(terms), -1), terms, columns, copy=True)

    @property
    def selection(self) -> dict[str, pd.DataFrame]:
        """The table behind each ``"auto"``, under the name of its argument."""
        return {
            name: table.copy() for name, table in self._fit.estimate.details["selection"].items()
        }

    def plot_regimes(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the series by regime, and beside it the threshold variables with the thresholds.

        One threshold variable is drawn against the series, and two against each other. With more,
        the series is drawn against the distance from the first hyperplane. Given `ax`, only the
        series is drawn. Of a system, the first series is.
        """
        from tsnl.plots.regimes import plot_regimes

        variables = self._switching.transition.variables
        boundaries = self._switching.transition.boundaries
        values, series = stack(variables, self._fit.state), self._drawn(None).iloc[:, 0]
        series = series.iloc[self._fit.used.positions]
        names = [variable.name for variable in variables]
        if len(names) > 2:
            normal = boundaries[0] if len(boundaries) else np.eye(len(names) + 1)[0]
            values = values @ normal[:-1, None] - normal[-1]
            boundaries = np.array([[1.0, 0.0]])[: len(boundaries)]
            names = ["Distance from h1" if len(boundaries) else names[0]]
        points = pd.DataFrame(values, series.index, names)
        return plot_regimes(series, self.regimes, self._rules(), points, boundaries, ax)

    def plot_spells(self, series: Any = None, *, ax: "Axes | None" = None) -> "Figure":
        """Draw series over bands that shade the periods of each regime but the largest.

        Parameters
        ----------
        series : str, list of str, pandas.Series or pandas.DataFrame, optional
            Names of the model's series, or any other data on the same kind of dates, such as the
            levels behind a model of growth rates. By default the model's own, up to twelve.
        ax : matplotlib.axes.Axes, optional
            Where to draw a single series.
        """
        from tsnl.plots.regimes import plot_spells

        regimes = self.regimes.reindex(self._fit.sample.index, fill_value=0)
        return plot_spells(self._drawn(series), regimes, self._rules(), ax)

    def _drawn(self, series: Any) -> pd.DataFrame:
        if not self.nobs:
            raise DataError("The new data have only the rows that lags take, so no regime to draw.")
        if series is None or all(isinstance(name, str) for name in np.ravel(series)[:1]):
            return pd.DataFrame(self.endog).iloc[:, self._fit.labels.panels(series)]
        table, index = as_table(series, "series", "y"), self._fit.sample.index
        if not (same_kind(index, table.index) if table.dated else len(table.index) == len(index)):
            raise DataError("series needs dates like those of the model's data, or as many rows.")
        return pd.DataFrame(table.values, table.index if table.dated else index, list(table.names))

    @abstractmethod
    def _rules(self) -> list[str]:
        """When each regime holds, in a few symbols."""

    @property
    def _spreads(self) -> Floats:
        """The standard deviation of each threshold variable."""
        return np.asarray(
            stack(self._switching.transition.variables, self._fit.estimation.state).std(axis=0)
        )

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        tables = {"Regimes": self._regime_table()}
        if 1 < len(shown := tables["Regimes"].index) <= _MOST_SIDE_BY_SIDE:
            tables["Regimes side by side"] = self._side_by_side(shown)
        return tables

    def _side_by_side(self, regimes: Sequence[int]) -> pd.DataFrame:
        """The coefficients in force in each of `regimes`, with standard errors in brackets."""
        names, terms = self._fit.sample.names, list(self._switching.regressors.terms)
        parts = [pd.DataFrame(index=terms) for _ in names]
        for column in regime_columns(self._fit, self._switching):
            if column.regime in regimes:
                pairs = zip(column.terms, column.estimates, column.errors, strict=True)
                own = {term: f"{format_value(v)} ({format_value(e)})" for term, v, e in pairs}
                parts[column.equation][f"regime {column.regime}"] = [own.get(t, "") for t in terms]
        if not self._fit.labels.system:
            return parts[0]
        return pd.concat(parts, keys=names, names=["equation", "term"])

    def _table_parts(self) -> TableParts:
        return TableParts(regime_columns(self._fit, self._switching), self._structure_values())

    def _regime_table(self) -> pd.DataFrame:
        """Each regime that occurs, with its rule, its size and its error variance."""
        count = self._switching.n_regimes
        rows = np.bincount(self._fit.regimes, minlength=count)
        columns = {
            "rule": self._rules(),
            "rows": rows,
            "share": rows / max(self.nobs, 1),
        }
        for name, errors in zip(self._fit.sample.names, self._fit.resid.T, strict=True):
            heading = f"variance {name}" if self._fit.labels.system else "error variance"
            columns[heading] = np.bincount(self._fit.regimes, errors**2, count) / np.maximum(
                rows, 1
            )
        return pd.DataFrame(columns, pd.RangeIndex(1, count + 1, name="regime"))[rows > 0]

    def _summary_notes(self) -> list[str]:
        chosen = ", ".join(self._fit.estimate.details["selection"])
        notes = [f"Chosen from the data: {chosen}. The tables are in selection."] if chosen else []
        if self._fit.procedure.options.get("subset"):
            notes.append("The terms were chosen for their fit, so their p-values are too small.")
        return [*notes, *super()._summary_notes()]

    def _choices(self) -> dict[str, Any]:
        variables = tuple(variable.name for variable in self._switching.transition.variables)
        return super()._choices() | {"threshold variables": pd.Series(True, name_index(variables))}


class OneVariableResults(RegimeResults, ABC):
    """A fitted model whose regimes follow one variable, which may be a weighted sum of several."""

    @property
    def _variable(self) -> ThresholdVariable:
        return cast(ThresholdVariable, self._switching.transition.variables[0])

    @property
    def delay(self) -> int:
        """The lag of the threshold variable."""
        return self._variable.lag

    @property
    def threshold_weights(self) -> pd.Series:
        """The threshold variable by name, with a weight of one; or the weights of a hyperplane."""
        names = [part.name for part in self._variable.parts]
        return pd.Series(self._variable.part_weights, names, name="weight")

    def _in_words(self, threshold: float) -> str:
        """A value of the threshold variable; if that is time, with the date of its row."""
        sample, text = self._fit.estimation.sample, precise(threshold, self._spreads[0])
        row = math.floor(threshold) - 1 - sample.clock
        dated = not sample.index.equals(pd.RangeIndex(len(sample)))
        if self._variable.form == "time" and dated and 0 <= row < len(sample):
            return f"{text} ({label(sample.index[row])})"
        return text

    def _rules(self) -> list[str]:
        name = self._variable.name
        shown = list(map(self._in_words, self._switching.transition.boundaries[:, -1]))
        if not shown:
            return ["always"]
        middle = [f"{low} < {name} <= {high}" for low, high in pairwise(shown)]
        return [f"{name} <= {shown[0]}", *middle, f"{name} > {shown[-1]}"]

    def _structure_facts(self) -> dict[str, Any]:
        name = self._variable.name
        if len(weights := self.threshold_weights) > 1:
            name += f" = {formula(weights, weights.index)}"
        return {"Lags": self.lags or "none", "Threshold variable": name}

    def _table_parts(self) -> TableParts:
        parts = super()._table_parts()
        # Thresholds that were given are shown too, though the bootstrap has no spread for them.
        structure = self._switching.transition.named | parts.structure
        return parts._replace(structure={"Threshold variable": self._variable.name} | structure)

    def _interval_facts(self, interval: Callable[[], pd.DataFrame]) -> dict[str, str]:
        """A line for the `interval` of each threshold; none if they have none."""
        with suppress(EstimationError), held_warnings() as at_edge:
            ends = interval()
            cut_short = " ".join(map(str, at_edge))
            return {
                f"95% interval of {name}": " to ".join(map(self._in_words, pair))
                + ", at the edge of the range searched" * (f"of {name} " in cut_short)
                + ", unsure because the jump is small" * (f"jump at {name} " in cut_short)
                for name, pair in ends.iterrows()
            }
        return {}

    def _structure_values(self) -> dict[str, float]:
        weights = self.threshold_weights.items() if len(self._variable.parts) > 1 else ()
        return {f"weight.{name}": value for name, value in weights}
