"""The results of a subset VAR, searched once or bagged."""

from typing import Any, cast

import numpy as np
import pandas as pd

from tsnl.models.subset_var.bagging import Bagging, default_block
from tsnl.models.subset_var.terms import Terms
from tsnl.results.coefficients import by_term
from tsnl.results.scope import Scope, generous_lags
from tsnl.results.var import MaskedVARResults

_LEAST_INCLUSION_SHOWN = 0.2


class SubsetVARResults(MaskedVARResults):
    """A fitted `SubsetVAR`. See `MaskedVARResults` and `Results` for the rest.

    After ``fit(bag=...)`` the coefficients are averages. They have no standard errors, `mask`
    marks the terms that any resample chose, and an equation counts as having as many parameters
    as the resamples had on average.
    """

    @property
    def inclusion(self) -> pd.DataFrame:
        """The share of bagged resamples that chose each term; without bagging, `mask` as 0 or 1."""
        if not self._bagged:
            return self.mask.astype(np.float64)
        return by_term(self._fit, cast(Bagging, self._fit.estimate.estimator).inclusion)

    @property
    def selection(self) -> pd.DataFrame | None:
        """Where ``lags="auto"`` chose an order: the criteria of each, on the same rows."""
        table = self._fit.estimate.details.get("selection")
        return None if table is None else table.copy()

    @property
    def _bagged(self) -> bool:
        return bool(self._fit.settings.get("bag"))

    def _scope(self) -> Scope:
        dynamics, procedure = self._dynamics, self._fit.procedure
        plain = procedure.settings.get("estimator", "ols") == "ols" and not self._bagged
        if self.search.method == "none":
            return Scope(dynamics, least_squares=plain)
        regressors, spec, options = dynamics.regressors, procedure.spec, procedure.options
        if self.selection is not None:
            lags = generous_lags(self.selection, regressors.lags)
            regressors = spec.regressors(lags, options["exog_lags"])
        choices = (options.get(name) for name in ("mask", "keep", "exclude", "optional"))
        allowed = Terms(regressors, spec.sample).space(*choices).allowed
        return Scope(dynamics, regressors, allowed, plain)

    def _structure_facts(self) -> dict[str, Any]:
        dynamics, settings = self._dynamics, self._fit.settings
        lags, free = dynamics.regressors.lags, self._fit.free[dynamics.regressors.lag_columns]
        facts: dict[str, Any] = {
            "Candidate lags": f"1 to {len(lags)}"
            if 1 < len(lags) == lags[-1]
            else list(lags) or "none",
            "Lag coefficients": f"{free.sum():,} of {free.size:,}",
            "Estimator": settings["estimator"].upper(),
        }
        if len(errors := self._fit.free[dynamics.regressors.error_columns]):
            facts["MA coefficients"] = f"{errors.sum():,} of {errors.size:,}"
        if self.search.method not in ("none", "order"):
            shared = self._fit.procedure.options["structure"] == "shared"
            facts["Mask"] = "shared" if shared else "by equation"
        if self._bagged:
            block = settings["block"] or default_block(self._fit.estimation.nobs)
            weighted = ", weighted by volatility" * (settings["weighting"] == "volatility")
            facts["Covariance"] = "none"
            facts["Bagging"] = f"{settings['bag']} resamples in blocks of {block} rows{weighted}"
        return facts

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        fit = self._fit.estimation
        squares = (fit.resid**2).sum(axis=0)
        columns = {
            "terms": self._fit.free.sum(axis=0),
            "df resid": self._fit.freedom,
            "std dev of errors": np.sqrt(squares / self._fit.freedom),
            "R-squared": 1 - squares / fit.nobs / fit.target.var(axis=0),
        }
        return {
            "Equations": pd.DataFrame(columns, pd.Index(self._fit.sample.names, name="equation"))
        }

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
