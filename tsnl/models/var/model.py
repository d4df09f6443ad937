"""The vector autoregression with all its terms."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tsnl.base.checks import Lags, Seed, check_choice
from tsnl.models.base import Model, check_method, fit_settings
from tsnl.models.family import Family
from tsnl.models.order_selection import common_rows, select_order
from tsnl.models.restricted import restricted_estimate
from tsnl.models.subset_var.results import SubsetVARResults
from tsnl.models.var_process import var_process
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.specification import read_exog_lags
from tsnl.results.estimate import Estimate, Search


class VARResults(SubsetVARResults):
    """A fitted `VAR`. It has all that the results of a `SubsetVAR` have."""

    @property
    def lags(self) -> list[int]:
        """The lags in the model."""
        return list(self._dynamics.regressors.lags)

    def _structure_facts(self) -> dict[str, Any]:
        return {"Lags": self.lags or "none"}


@Family("VAR", VARResults, rank=50, system=True)
class VAR(Model[VARResults]):
    """A vector autoregression in which every equation has every term, by least squares.

    Parameters
    ----------
    endog : array_like
        The series in columns, oldest row first.
    lags : int, list of int or "auto"
        An order, the lags themselves, or ``"auto"`` for the order with the least criterion, from 0
        to `maxlags`. The results keep that comparison in `selection`.
    exog_lags : int or list of int
        The lags of `exog`: 0 up to an order, or those listed, where 0 is the current value.
    trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`.

    Examples
    --------
    >>> import tsnl
    >>> growth = tsnl.Growth()(tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv"]])
    >>> tsnl.VAR(growth, "auto").fit().lags
    [1]
    """

    process = staticmethod(var_process)

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        exog_lags: int | Sequence[int] = 0,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        self._exog_lags = read_exog_lags(exog_lags, self._spec.sample.n_regressors)

    def fit(
        self,
        method: str = "order",
        *,
        criterion: str = "bic",
        weights: Any = None,
        volatility: str = "constant",
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> VARResults:
        """Choose the order if it is ``"auto"``, and estimate.

        Parameters
        ----------
        method : {"order"}
            The orders are compared on the same rows. To choose single terms, use `SubsetVAR`.
        criterion : {"bic", "hq", "aic", "fpe"}
            What chooses the order.
        weights, volatility
            As in `AR.fit`.
        cov_type, cov_kwds, rng
            As in `AR.fit`.
        """
        check_method(method, ("order",))
        check_choice("criterion", criterion, (*CRITERIA, "fpe"))
        return self._fit(
            fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, criterion=criterion)
        )

    def _options(self) -> dict[str, Any]:
        return super()._options() | {"exog_lags": list(self._exog_lags)}

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        spec, width = self._spec, len(self._spec.sample.names)
        lags, search, details = spec.lags, Search(), {}
        fixed = len(spec.regressors((), self._exog_lags).terms)
        if lags is None:
            orders = range(spec.longest_candidate(lambda order: fixed + order + 1) + 1)
            orders, first = common_rows(spec, orders, lambda p: fixed + p * width, self._exog_lags)
            regressors = spec.regressors(orders[1:], self._exog_lags)
            every = np.ones((len(regressors.terms), width), np.bool_)
            lags, table, search = select_order(spec, regressors, first, every, orders, settings)
            details = {"selection": table}
        regressors, count = spec.regressors(lags, self._exog_lags), len(lags)
        first = spec.first_row(regressors.order, lambda p: fixed + min(p, count) * width + 1)
        mask = np.tile(~spec.forgiven(regressors, first)[:, None], width)
        rows = spec.observations(first, regressors.reads)
        return restricted_estimate(rows, regressors, mask, search, details=details)
