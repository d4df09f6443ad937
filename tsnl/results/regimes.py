"""What the results of every model of one series with regimes have."""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.variables import stack
from tsnl.results.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def precise(value: float, spread: float) -> str:
    """`value` to five digits, and more if it is large beside the `spread` of its variable."""
    extra = math.log10(abs(value) / spread) if abs(value) > spread > 0 else 0
    return f"{value:.{min(5 + int(extra), 16)}g}"


class RegimeResults(Results, ABC):
    """A fitted model with regimes."""

    _dynamics: RegimeDynamics[Any]

    @property
    def lags(self) -> list[int]:
        """The lags among the regressors, of any regime."""
        return list(self._dynamics.regressors.lags)

    @property
    def regimes(self) -> pd.Series:
        """The regime of each row used, counted from 1."""
        return pd.Series(self._fit.regimes + 1, self._fit.index, name="regime")

    @property
    def regime_params(self) -> pd.DataFrame:
        """The coefficients that hold in each regime, as terms by regimes."""
        columns = pd.RangeIndex(1, self._dynamics.n_regimes + 1, name="regime")
        terms = list(self._dynamics.regressors.terms)
        return pd.DataFrame(self._dynamics.by_regime[:, :, 0], terms, columns, copy=True)

    @property
    def selection(self) -> dict[str, pd.DataFrame]:
        """The table behind each ``"auto"``, under the name of its argument."""
        return {
            name: table.copy() for name, table in self._fit.estimate.details["selection"].items()
        }

    def plot_regimes(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the series by regime, and beside it the threshold variables with the borders.

        One threshold variable is drawn against the series, and two against each other. With more,
        the series is drawn against the distance from the first hyperplane. Given `ax`, only the
        series is drawn.
        """
        from tsnl.plots.regimes import plot_regimes

        if not self.nobs:
            raise DataError("The new data have only the rows that lags take, so no regime to draw.")
        variables, borders = self._dynamics.transition.variables, self._dynamics.transition.borders
        values, series = (
            stack(variables, self._fit.state),
            self.endog.iloc[self._fit.used.positions],
        )
        names = [variable.name for variable in variables]
        if len(names) > 2:
            normal = borders[0] if len(borders) else np.eye(len(names) + 1)[0]
            values, borders = (
                values @ normal[:-1, None] - normal[-1],
                np.array([[1.0, 0.0]])[: len(borders)],
            )
            names = ["Distance from h1" if len(borders) else names[0]]
        points = pd.DataFrame(values, series.index, names)
        return plot_regimes(series, self.regimes, self._rules(), points, borders, ax)

    @abstractmethod
    def _rules(self) -> list[str]:
        """When each regime holds, in a few symbols."""

    @property
    def _spreads(self) -> Floats:
        """The standard deviation of each threshold variable."""
        return np.asarray(
            stack(self._dynamics.transition.variables, self._fit.estimation.state).std(axis=0)
        )

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        return {"Regimes": self._regime_table()}

    def _regime_table(self) -> pd.DataFrame:
        """Each regime that occurs, with its rule, its size and its error variance."""
        count = self._dynamics.n_regimes
        rows = np.bincount(self._fit.regimes, minlength=count)
        squares = np.bincount(self._fit.regimes, self._fit.resid[:, 0] ** 2, count)
        columns = {
            "rule": self._rules(),
            "rows": rows,
            "share": rows / max(self.nobs, 1),
            "error variance": squares / np.maximum(rows, 1),
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, count + 1, name="regime"))[rows > 0]

    def _summary_notes(self) -> list[str]:
        chosen = ", ".join(self._fit.estimate.details["selection"])
        notes = [f"Chosen from the data: {chosen}. The tables are in selection."] if chosen else []
        return [*notes, *super()._summary_notes()]

    def _choices(self) -> dict[str, Any]:
        variables = [variable.name for variable in self._dynamics.transition.variables]
        return super()._choices() | {"threshold variables": pd.Series(True, variables)}
