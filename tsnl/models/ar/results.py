"""The results of a linear autoregression."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.process.linear import LinearDynamics
from tsnl.results.results import Results
from tsnl.results.scope import Scope, generous_lags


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

    def _scope(self) -> Scope:
        dynamics, spec = self._dynamics, self._fit.procedure.spec
        if self.search.method == "none":
            return Scope(dynamics)
        lags = spec.lags
        if lags is None and self.search.method == "order" and not self.ma_lags:
            lags = generous_lags(self.selection, self.lags)
        elif lags is None:
            longest = spec.longest_candidate(lambda order: spec.n_fixed_terms + order + 2)
            lags = tuple(range(1, max([longest, *self.lags]) + 1))
        # One lag stands for moving-average candidates that were all dropped.
        errors = self.ma_lags or [1] * ("ma_lags" in self._fit.procedure.options)
        regressors = spec.regressors(lags).with_errors(spec.sample.names, errors)
        return Scope(dynamics, regressors, np.ones((len(regressors.terms), 1), np.bool_))

    def _structure_facts(self) -> dict[str, Any]:
        return {"Lags": self.lags or "none"} | ({"MA lags": self.ma_lags} if self.ma_lags else {})
