"""The results of a linear autoregression."""

from typing import Any

import pandas as pd

from tsnl.process.linear import LinearDynamics
from tsnl.results.results import Results


class ARResults(Results):
    """A fitted `AR`. See `Results` for what every model has."""

    _dynamics: LinearDynamics

    @property
    def lags(self) -> list[int]:
        """The lags in the model."""
        return list(self._dynamics.regressors.lags)

    @property
    def ma_lags(self) -> list[int]:
        """The lags of the errors in the model."""
        return [lag for _, lag in self._dynamics.regressors.errors]

    @property
    def selection(self) -> pd.DataFrame | None:
        """Under ``lags="auto"``: each order, or each criterion's best subset, on the same rows."""
        table = self._fit.estimate.details.get("selection")
        return None if table is None else table.copy()

    def _structure_facts(self) -> dict[str, Any]:
        return {"Lags": self.lags or "none"} | ({"MA lags": self.ma_lags} if self.ma_lags else {})
