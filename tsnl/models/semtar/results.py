"""The results of a SEMTAR fit."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.hyperplanes import Hyperplanes
from tsnl.results.regimes import RegimeResults, precise
from tsnl.series.labels import formula


class SEMTARResults(RegimeResults):
    """A fitted `SEMTAR`. See `Results` for what every model has.

    A row's regime is 1, plus 1 on the upper side of h1, plus 2 on that of h2, plus 4 for h3, and
    so on. Parallel hyperplanes leave some regimes empty.
    """

    _dynamics: RegimeDynamics[Hyperplanes]

    @property
    def hyperplanes(self) -> pd.DataFrame:
        """A row for each: the unit normal w by threshold variable, and the `offset` b.

        The upper side is w'x >= b. An estimate faces so that its first weight is positive, and
        the one with the most rows on its upper side comes first.
        """
        planes = self._dynamics.transition.hyperplanes
        unit = planes / np.linalg.norm(planes[:, :-1], axis=1, keepdims=True)
        names = pd.Index([f"h{plane + 1}" for plane in range(len(unit))], name="hyperplane")
        return pd.DataFrame(unit, names, [*self._variable_names, "offset"])

    @property
    def threshold_lags(self) -> list[int | str]:
        """The threshold variables: lags of the series, and the names of any others."""
        return [
            each.lag if each.is_own and each.form == "level" else each.name
            for each in self._dynamics.transition.variables
        ]

    @property
    def n_hyperplanes(self) -> int:
        """The number of hyperplanes."""
        return len(self._dynamics.transition.hyperplanes)

    @property
    def _variable_names(self) -> list[str]:
        return [variable.name for variable in self._dynamics.transition.variables]

    def _rules(self) -> list[str]:
        return [
            ", ".join(f"{'above' if up else 'below'} h{i}" for i, up in enumerate(sides, 1))
            or "always"
            for sides in self._dynamics.transition.regime_weights[:, 1:]
        ]

    def _inequality(self, plane: Floats) -> str:
        """The upper side, scaled to a weight of one on the first variable that matters."""
        spreads = self._spreads
        importance = np.abs(plane[:-1]) * spreads
        lead = int(np.argmax((importance >= 0.01 * importance.max()) & (plane[:-1] != 0)))
        *weights, offset = plane / abs(plane[lead])
        return f"{formula(weights, self._variable_names)} >= {precise(offset, spreads[lead])}"

    def _structure_facts(self) -> dict[str, Any]:
        return {"Lags": self.lags or "none", "Threshold variables": self._variable_names}

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        if not self.n_hyperplanes:
            return super()._structure_tables()
        above = self._dynamics.transition.sides(self._fit.state).sum(axis=1)
        columns = {
            "above": [self._inequality(plane) for plane in self._dynamics.transition.hyperplanes],
            "rows above": above,
            "rows below": self.nobs - above,
        }
        return {
            "Hyperplanes": pd.DataFrame(columns, self.hyperplanes.index)
        } | super()._structure_tables()

    def _structure_values(self) -> dict[str, float]:
        return {
            f"{plane}.{name}": float(value)
            for plane, row in self.hyperplanes.iterrows()
            for name, value in row.items()
        }

    def _choices(self) -> dict[str, Any]:
        return super()._choices() | {"n_hyperplanes": pd.Series(True, [self.n_hyperplanes])}
