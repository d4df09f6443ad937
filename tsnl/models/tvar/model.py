"""The vector autoregression whose coefficients switch at thresholds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tsnl.base.checks import Lags, Seed, check_choice, check_flag, check_integer
from tsnl.base.errors import OptionError
from tsnl.linearity.autoregression import check_errors
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.regime_systems import choose_order, system_settings
from tsnl.models.threshold_check import check_thresholds
from tsnl.models.threshold_search import ThresholdSearch
from tsnl.process.error_model import ErrorModel
from tsnl.regimes.arranged import check_size, check_trim
from tsnl.regimes.checks import read_count, read_thresholds
from tsnl.regimes.options import RegimeOptions
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.estimators import LeastSquares
from tsnl.results.estimate import Estimate, Search
from tsnl.results.regime_systems import RegimeSystemResults
from tsnl.results.thresholds import ThresholdResults
from tsnl.search.joint_thresholds import OBJECTIVES


class TVARResults(ThresholdResults, RegimeSystemResults):
    """A fitted `TVAR`. See `SystemResults` for what every system has."""


@Family(
    "TVAR",
    TVARResults,
    rank=80,
    r_check=check_thresholds,
    system=True,
    exog_argument="threshold_variable",
)
class TVAR(Model[TVARResults]):
    """A threshold vector autoregression, with exact thresholds.

    Each regime has its own VAR and its own covariance of the errors. Regime 1 holds where the
    threshold variable is at most the first threshold.

    Parameters
    ----------
    endog : array_like
        The series in columns, oldest row first.
    lags : int, list of int or "auto"
        An order, or the lags themselves. ``"auto"`` takes the best order for a linear VAR.
    threshold_variable : str, array_like, Difference, MovingAverage, dict or list, optional
        The name of a series, by default the first, or anything that `SETAR` takes. A function of a
        named series is ``"mean4(gdp)"`` or ``"diff4(gdp)"``. A list of candidates is searched.
    delay : int or "auto"
        The lag of the threshold variable. ``"auto"`` takes the best by the objective.
    threshold_lags : list of str, optional
        Several variables, such as ``["gdp", "L2.rate"]``, in place of `threshold_variable` and
        `delay`. The threshold variable is their sum with estimated weights, so a threshold is a
        hyperplane. A bare name is the latest value that is known.
    n_regimes : int
        2 or 3.
    thresholds, trim, common, exog_lags
        As in `SETAR`.
    subset : bool
        Keep in each regime only the lags and exogenous terms that lower the criterion. A term stays
        in all of the regime's equations, or in none.
    trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`.

    References
    ----------
    Tsay (1998), Journal of the American Statistical Association 93, 1188-1202.

    Examples
    --------
    >>> import tsnl
    >>> growth = tsnl.Growth()(tsnl.datasets.us_macro()[["realgdp", "realcons"]])
    >>> fit = tsnl.TVAR(growth, 1, threshold_variable={"realgdp": tsnl.MovingAverage(4)}).fit()
    >>> fit.threshold_weights.index.tolist()
    ['L1.mean4(realgdp)']
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        threshold_variable: Any = None,
        delay: int | str = 1,
        n_regimes: int = 2,
        thresholds: Any = None,
        threshold_lags: Any = None,
        trim: float = 0.15,
        common: str | Sequence[str] | None = None,
        exog_lags: int | Sequence[int] = 0,
        subset: bool = False,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, lags, trend, seasonal, exog, hold_back, maxlags, missing)
        regime = RegimeOptions(
            self._spec, threshold_variable, delay, common, exog_lags, threshold_lags
        )
        self._regime, self._subset = regime, check_flag("subset", subset)
        self._thresholds = None if thresholds is None else read_thresholds(thresholds)
        if self._thresholds is not None and regime.is_hyperplane:
            raise OptionError("Known thresholds need a known variable, and not threshold_lags.")
        implied = {} if self._thresholds is None else {"thresholds": len(self._thresholds) + 1}
        count = check_integer("n_regimes", n_regimes)
        self._n_regimes = read_count("n_regimes", count, 2, implied, range(2, 4)) or count
        self._trim = check_trim(trim, 2 if implied else self._n_regimes)

    def fit(
        self,
        method: str = "exact",
        *,
        objective: str = "determinant",
        criterion: str = "bic",
        regime_covariance: bool = True,
        weights: Any = None,
        volatility: str = "constant",
        clip: bool = False,
        cov_type: str = "regime",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> TVARResults:
        """Find the thresholds, and estimate each regime by least squares.

        Parameters
        ----------
        method : {"exact"}
            Every threshold, or pair of thresholds, is tried. The weights of a hyperplane are
            searched over a grid of directions, which proves nothing.
        objective : {"determinant", "trace", "likelihood"}
            The determinant of the residuals' covariance; its trace, which depends on each series'
            units; or the likelihood with a covariance for each regime, in which a change of
            variance alone can place the threshold.
        criterion : {"bic", "hq", "aic"}
            What chooses a subset, and the order where it is ``"auto"``.
        regime_covariance : bool
            Give each regime its own covariance of the errors, in the likelihood, forecasts and the
            impact of a shock. Otherwise there is one for all.
        weights, volatility, clip
            As in `SETAR.fit`.
        cov_type : str
            As in `AR.fit`, but by default each regime has its own error variance.
        cov_kwds
            As in `AR.fit`.
        rng : int or numpy.random.Generator
            The seed of the search for a hyperplane in three or more variables.
        """
        check_choice("method", method, ("exact",))
        own = system_settings(
            check_choice("objective", objective, OBJECTIVES), criterion, regime_covariance, clip
        )
        if objective == "likelihood" and (self._regime.common or not regime_covariance):
            raise OptionError(
                "objective='likelihood' needs a covariance for each regime, and no common terms."
            )
        return self._fit(fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, **own))

    def _options(self) -> dict[str, Any]:
        return (
            super()._options()
            | self._regime.saved
            | {
                "threshold_lags": self._regime.threshold_lags,
                "n_regimes": self._n_regimes,
                "thresholds": None if self._thresholds is None else self._thresholds.tolist(),
                "trim": self._trim,
                "subset": self._subset,
            }
        )

    def _rows_needed(self, n_regressors: int) -> int:
        return self._n_regimes * (n_regressors + len(self._spec.sample.names))

    def _search(
        self,
        lags: Sequence[int],
        variables: Sequence[ThresholdVariable],
        objective: str,
        first: int = 0,
    ) -> ThresholdSearch:
        layout = self._regime.layout(lags, variables, self._rows_needed, first)
        if self._thresholds is None:
            width, n_common = len(self._spec.sample.names), int(layout.common.sum())
            check_size(
                len(layout.rows), self._n_regimes, width, n_common, self._regime.is_hyperplane
            )
        check_errors(layout.rows, layout.regressors)
        used = np.ones((1, len(layout.common)), np.bool_)
        return ThresholdSearch(layout, variables, used, self._thresholds, self._trim, objective)

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        tables: dict[str, Any] = {}
        regime, count, objective = self._regime, self._n_regimes, settings["objective"]
        lags = choose_order(self._spec, regime.exog_lags, self._rows_needed, settings, tables)
        search = self._search(lags, regime.variables(lags), objective)
        if regime.is_hyperplane:
            search.combine_variables(count, settings["rng"])
        best = search.best(count) or search.refuse(count)
        if name := regime.chooses:
            tables[name] = search.variable_table(count, name)
        if name and self._spec.sample.has_missing:
            # The other candidates may have cost rows that the chosen one can use.
            search = self._search(lags, best.dynamics.transition.variables, objective, search.first)
            best = search.best(count) or search.refuse(count)
        if self._subset:
            best = search.pruned(best, settings["criterion"])
        search.warn_of_doubts(best.dynamics)
        record = Search()
        if self._thresholds is None or tables or self._subset:
            method = "grid" if regime.is_hyperplane else "exact"
            proven = not (self._subset or regime.is_hyperplane)
            seed = settings["rng"] if len(regime.threshold_lags or ()) > 2 else None
            record = Search(
                method, objective, np.array([best.ssr]), search.evaluations, proven, seed
            )
        errors = ErrorModel(by_regime=settings["regime_covariance"])
        return Estimate(
            best.dynamics, search.first, LeastSquares(), record, {"selection": tables}, errors
        )
