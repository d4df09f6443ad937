"""The linear autoregression: the benchmark, and the smallest example of a family."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from tsnl.base.checks import (
    Lags,
    Seed,
    check_array,
    check_choice,
    check_number,
    check_process_lags,
    is_auto,
)
from tsnl.base.errors import OptionError
from tsnl.models.ar.moving_average import select_arma
from tsnl.models.ar.results import ARResults
from tsnl.models.base import Model, check_method, fit_settings
from tsnl.models.family import Family
from tsnl.models.lag_selection import select_lags
from tsnl.models.moving_average import read_ma_lags
from tsnl.models.restricted import restricted_estimate
from tsnl.process.linear import LinearDynamics
from tsnl.process.simulation import Process, read_deviations
from tsnl.regression.criteria import CRITERIA
from tsnl.results.estimate import Estimate, Search
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels
from tsnl.series.regressors import name_regressors

_AUTO_MA_LAGS = (1, 2, 3)


@Family("AR", ARResults, rank=10)
class AR(Model[ARResults]):
    """A linear autoregression on any set of lags, by least squares.

    Parameters
    ----------
    endog : array_like
        One series, oldest first. Its dates are kept.
    lags : int, list of int or "auto"
        An order, the lags themselves, or a choice by the fit's `criterion`.
    ma_lags : int, list of int or "auto"
        Moving-average terms: an order or the lags of the errors. With ``lags="auto"`` they are
        candidates too. ``"auto"`` chooses among the first three.
    trend : {"c", "ct", "t", "n"}
        A constant, a constant and a trend, a trend, or neither.
    seasonal : bool or int
        Seasonal dummies: True takes the seasons from the dates, and a number gives how many.
    exog : array_like, optional
        Regressors, with one row for each row of `endog`.
    hold_back : int, optional
        Leading rows used only as lags; by default, the longest lag. Models are comparable by
        their criteria only on the same rows.
    maxlags : int, optional
        The longest lag that ``"auto"`` considers: by default 12, or fewer in a short sample.
    missing : {"raise", "drop"}
        Refuse a missing value that a row needs, or leave out the rows that it touches. The dates
        stay as they are, so lags never reach across a gap.

    Examples
    --------
    >>> import tsnl
    >>> y = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])
    >>> tsnl.AR(y, "auto").fit().lags
    [1, 2, 9]
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        ma_lags: Lags = 0,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        self._ma_lags = None if is_auto(ma_lags) else read_ma_lags(ma_lags)

    def fit(
        self,
        method: str = "subset",
        *,
        criterion: str = "bic",
        weights: Any = None,
        volatility: str = "constant",
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> ARResults:
        """Choose the lags if they are ``"auto"``, and estimate.

        Parameters
        ----------
        method : {"subset", "order"}
            Choose among all subsets of the lags, or among the orders.
        criterion : {"bic", "hq", "aic"}
            What to choose by.
        weights : array_like or "volatility", optional
            A weight for each row, in the search and in the fit. Zero leaves a row out, though its
            values still serve as lags. ``"volatility"`` makes turbulent spells count for less.
        volatility : {"constant", "adaptive", "garch"}
            The error model of forecasts: one variance, a scale that follows the size of recent
            errors, or a GARCH(1, 1). It leaves the coefficients as they are.
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "regime"}
            The covariance of the coefficients.
        cov_kwds : dict, optional
            ``use_t=False`` for normal p-values; for HAC also `maxlags` and `use_correction`. Under
            ``"regime"``, ``regime_df=False`` takes the degrees of freedom of all rows.
        rng : int or numpy.random.Generator
            Accepted as by every model; nothing here is random.
        """
        check_method(method, ("subset", "order"))
        check_choice("criterion", criterion, CRITERIA)
        return self._fit(
            fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, criterion=criterion)
        )

    @classmethod
    def process(
        cls, coefs: Any, *, lags: Lags | None = None, const: float = 0.0, sigma: float = 1.0
    ) -> Process:
        """An autoregression with known parameters.

        Parameters
        ----------
        coefs : array_like
            The coefficients of the lags, shortest lag first.
        lags : list of int, optional
            Those lags, if they are not 1, 2, and so on.
        const : float
            The intercept.
        sigma : float
            The standard deviation of the errors.
        """
        slopes = check_array("coefs", coefs).ravel()
        chosen = check_process_lags(lags, len(slopes))
        if len(chosen) != len(slopes):
            raise OptionError(f"coefs needs one value for each of the {len(chosen)} lags.")
        coefficients = np.r_[check_number("const", const), slopes][:, None]
        regressors = name_regressors(Deterministic(), ["y"], chosen)
        dynamics = LinearDynamics(coefficients, regressors, np.ones(coefficients.shape, bool))
        return Process(dynamics, Deterministic(), Labels(("y",), False), read_deviations(sigma))

    def _options(self) -> dict[str, Any]:
        ma_lags = "auto" if self._ma_lags is None else list(self._ma_lags)
        return super()._options() | ({"ma_lags": ma_lags} if ma_lags else {})

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        regressors = cast(LinearDynamics, estimate.dynamics).regressors
        return {"lags": regressors.lags, "ma_lags": [lag for _, lag in regressors.errors]}

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        spec, how = self._spec, (settings["criterion"], settings["method"] == "subset")
        lags, ma_lags, choice = spec.lags or (), self._ma_lags or (), None
        if self._ma_lags is None or (ma_lags and spec.lags is None):
            ma_lags, choice = select_arma(spec, ma_lags or _AUTO_MA_LAGS, *how)
        elif spec.lags is None:
            choice = select_lags(spec, *how)
        search, details = Search(), {}
        if choice is not None:
            lags, search, details = choice.lags, choice.search, {"selection": choice.table}
        regressors, count = spec.regressors(lags), len(lags)
        first = spec.first_row(
            regressors.order,
            lambda order: spec.n_fixed_terms + min(order, count) + len(ma_lags) + 1,
        )
        regressors = regressors.without(spec.forgiven(regressors, first))
        regressors = regressors.with_errors(spec.sample.names, ma_lags)
        rows = spec.observations(first, regressors.reads)
        mask = np.ones((len(regressors.terms), 1), bool)
        return restricted_estimate(rows, regressors, mask, search, details=details)
