"""The results of a threshold VECM."""

from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import EstimationError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.messages import call
from tsnl.cointegration.relations import read_normalize
from tsnl.cointegration.terms import Changes
from tsnl.models.tvecm.dynamics import ThresholdCorrection
from tsnl.models.vecm.relation_results import RelationResults
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.thresholds import Thresholds
from tsnl.results.columns import TableParts
from tsnl.results.regime_systems import RegimeSystemResults
from tsnl.results.thresholds import ThresholdResults
from tsnl.series.observations import Observations


class TVECMResults(RelationResults, ThresholdResults, RegimeSystemResults):
    """A fitted `TVECM`. See `SystemResults` for what every system has.

    `params` explain the differences, and their standard errors take beta as known.
    """

    _dynamics: ThresholdCorrection

    @property
    def alpha(self) -> pd.DataFrame:
        """The loadings, as series by regimes: how much of the relation enters each difference."""
        return self._by_regime(self._dynamics.coefficients, 0.0)

    @property
    def alpha_bse(self) -> pd.DataFrame:
        """Their standard errors."""
        return self._by_regime(self._fit.standard_errors, np.nan)

    @wraps(RegimeSystemResults.test_causality)
    def test_causality(self, *arguments: Any, **options: Any) -> HypothesisTest:
        test = super().test_causality(*arguments, **options)
        note = (
            "This is short-run causality: a series can also help to predict through the relation."
        )
        return replace(
            test, null=test.null.replace("The lags", "The lagged differences", 1), notes=(note,)
        )

    def _by_regime(self, values: Any, absent: float) -> pd.DataFrame:
        """The rows of (terms, equations) `values` that belong to the relation."""
        rows = dict(zip(self._dynamics.terms, values, strict=True))
        regimes = pd.RangeIndex(1, self.n_regimes + 1, name="regime")
        columns = {own: rows.get(f"regime{own}.ec1", rows.get("ec1", absent)) for own in regimes}
        return pd.DataFrame(columns, list(self._fit.sample.names), regimes, copy=True)

    @property
    def _free_weights(self) -> list[int]:
        options = self._fit.procedure.options
        order = read_normalize(options["normalize"], self._fit.labels)
        return sorted(order[1:]) if options["beta"] is None else []

    def _switching_points(self) -> list[float]:
        return list(self.thresholds)

    def _profiled(self) -> tuple[RegimeDynamics[Thresholds], Observations]:
        if self._free_weights:
            raise EstimationError(
                "beta was estimated too, which this interval would not allow for. Give beta, or "
                "use " + call("bootstrap") + "."
            )
        return self._dynamics.changes, Changes(self._fit.estimation.used)

    def _structure_facts(self) -> dict[str, Any]:
        facts = super()._structure_facts()
        own = {"Lagged differences": facts.pop("Lags"), "Threshold variable": self._formulas()[0]}
        own["Beta"] = "searched" if self._free_weights else "given"
        return own | facts | own

    def _summary_notes(self) -> list[str]:
        note = (
            "The equations explain differences: L1.x is the first lag of x's difference, and ec1 "
            "is the relation in the period before."
        )
        return [note, *super()._summary_notes()]

    def _table_parts(self) -> TableParts:
        parts, weights = super()._table_parts(), self._weights(range(self._terms.width))
        return parts._replace(structure=weights | parts.structure)

    def _structure_values(self) -> dict[str, float]:
        return self._dynamics.transition.named | self._weights(self._free_weights)
