"""The linear autoregression: the benchmark, and the smallest example of a family."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tsnl.base.checks import Lags, Seed, check_array, check_choice, check_number, check_process_lags
from tsnl.base.errors import OptionError
from tsnl.models.ar.results import ARResults
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.lag_selection import select_lags
from tsnl.process.linear import LinearDynamics
from tsnl.process.simulation import Process, read_deviations
from tsnl.regression.criteria import CRITERIA
from tsnl.regression.estimators import LeastSquares
from tsnl.regression.least_squares import least_squares
from tsnl.results.estimate import Estimate, Search
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels
from tsnl.series.regressors import name_regressors


@Family("AR", ARResults, rank=10)
class AR(Model[ARResults]):
    """A linear autoregression on any set of lags, by least squares.

    Parameters
    ----------
    endog : array_like
        One series, oldest first. Its dates are kept.
    lags : int, list of int or "auto"
        An order, the lags themselves, or a choice by the fit's `criterion`.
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

    Examples
    --------
    >>> import tsnl
    >>> y = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])
    >>> tsnl.AR(y, "auto").fit().lags
    [1, 2, 9]
    """

    def fit(
        self,
        method: str = "subset",
        *,
        criterion: str = "bic",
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
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC", "regime"}
            The covariance of the coefficients.
        cov_kwds : dict, optional
            ``use_t=False`` for normal p-values; for HAC also `maxlags` and `use_correction`.
        rng : int or numpy.random.Generator
            Accepted as by every model; nothing here is random.
        """
        check_choice("method", method, ("subset", "order"))
        check_choice("criterion", criterion, CRITERIA)
        return self._fit(fit_settings(method, cov_type, cov_kwds, rng, criterion=criterion))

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

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        lags, search, details = self._spec.lags, Search(), {}
        if lags is None:
            choice = select_lags(self._spec, settings["criterion"], settings["method"] == "subset")
            lags, search, details = choice.lags, choice.search, {"selection": choice.table}
        regressors, count = self._spec.regressors(lags), len(lags)
        first = self._spec.first_row(
            regressors.order, lambda order: self._spec.n_fixed_terms + min(order, count) + 1
        )
        regressors = regressors.without(self._spec.forgiven(regressors, first))
        design = regressors.matrix(self._spec.state(first))
        coefficients = least_squares(design, self._spec.sample.values[first:], regressors.terms)
        dynamics = LinearDynamics(coefficients, regressors, np.ones(coefficients.shape, bool))
        return Estimate(dynamics, first, LeastSquares(), search, details)
