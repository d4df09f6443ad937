"""The results of a subset VAR, searched once or bagged."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError
from tsnl.models.subset_var.bagging import BaggedDynamics, default_block
from tsnl.regression.covariance import Covariance
from tsnl.results.var import VARResults

_LEAST_INCLUSION_SHOWN = 0.2


class SubsetVARResults(VARResults):
    """A fitted `SubsetVAR`. See `VARResults` and `Results` for the rest.

    After ``fit(bag=...)`` the coefficients are averages. They have no standard errors, `mask`
    marks the terms that any resample chose, and an equation counts as having as many parameters
    as the resamples had on average.
    """

    @property
    def inclusion(self) -> pd.DataFrame:
        """The share of bagged resamples that chose each term; without bagging, `mask` as 0 or 1."""
        return self._by_term(self._inclusion)

    @property
    def selection(self) -> pd.DataFrame | None:
        """Where ``lags="auto"`` chose an order: the criteria of each, on the same rows."""
        table = self._estimate.details.get("selection")
        return None if table is None else table.copy()

    @property
    def _bagged(self) -> bool:
        return isinstance(self._dynamics, BaggedDynamics)

    @property
    def _inclusion(self) -> Floats:
        dynamics = self._dynamics
        if isinstance(dynamics, BaggedDynamics):
            return dynamics.inclusion
        return dynamics.mask.astype(np.float64)

    @cached_property
    def _covariance(self) -> Covariance:
        if self._bagged:
            raise EstimationError(
                "Bagged coefficients are averages over many searches, and have no ordinary "
                "standard errors. Use inclusion or bootstrap(), or fit without bag."
            )
        return super()._covariance

    def _structure_facts(self) -> dict[str, Any]:
        dynamics, settings = self._dynamics, self._settings
        lags, free = dynamics.regressors.lags, dynamics.free[dynamics.regressors.lag_columns]
        facts: dict[str, Any] = {
            "Candidate lags": f"1 to {len(lags)}"
            if 1 < len(lags) == lags[-1]
            else list(lags) or "none",
            "Lag coefficients": f"{free.sum():,} of {free.size:,}",
            "Estimator": settings["estimator"].upper(),
        }
        if self.search.method not in ("none", "order"):
            shared = self.model._options()["structure"] == "shared"
            facts["Mask"] = "shared" if shared else "by equation"
        if self._bagged:
            block = settings["block"] or default_block(self._estimation.nobs)
            weighted = ", weighted by volatility" * (settings["weighting"] == "volatility")
            facts["Covariance"] = "none"
            facts["Bagging"] = f"{settings['bag']} resamples in blocks of {block} rows{weighted}"
        return facts

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        fit = self._estimation
        columns = {
            "terms": self._dynamics.free.sum(axis=0),
            "df resid": self._freedom,
            "std dev of errors": np.sqrt(fit._ssr / self._freedom),
            "R-squared": 1 - fit._ssr / fit.nobs / fit._sample.values[fit._first :].var(axis=0),
        }
        return {"Equations": pd.DataFrame(columns, pd.Index(self._sample.names, name="equation"))}

    def _coefficient_tables(self, alpha: float) -> dict[str, pd.DataFrame]:
        if not self._bagged:
            return super()._coefficient_tables(alpha)
        columns = {"mean coef": self.params.T.stack(), "inclusion": self.inclusion.T.stack()}
        table = pd.DataFrame(columns).rename_axis(["equation", "term"])
        return {"Averaged coefficients": table[table["inclusion"] >= _LEAST_INCLUSION_SHOWN]}

    def _summary_notes(self) -> list[str]:
        if not self._bagged:
            return super()._summary_notes()
        return [
            "Coefficients are averages in which a term that was left out counts as zero, so they "
            f"have no standard errors. Terms in under {_LEAST_INCLUSION_SHOWN:.0%} of the "
            "resamples are not shown; params and inclusion hold them all."
        ]
