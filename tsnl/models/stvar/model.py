"""The vector autoregression with smooth transitions between its regimes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, cast

import numpy as np
import pandas as pd

from tsnl.base.checks import Lags, Seed, check_choice, check_integer
from tsnl.base.errors import EstimationError, OptionError
from tsnl.linearity.autoregression import Autoregression
from tsnl.models.base import fit_settings
from tsnl.models.family import Family
from tsnl.models.r_check import RCheck
from tsnl.models.regime_systems import choose_order, system_settings
from tsnl.models.smooth.base import SmoothModel, read_bounds
from tsnl.models.smooth.check import check_smooth
from tsnl.models.smooth.results import SmoothResults
from tsnl.models.smooth.search import SmoothSearch
from tsnl.models.stvar.estimator import SharedTransition
from tsnl.process.error_model import ErrorModel
from tsnl.regimes.arranged import check_trim
from tsnl.regimes.checks import read_count
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.options import RegimeOptions
from tsnl.regimes.selection import objective_table
from tsnl.regimes.smooth import SHAPES, Smooth, transition_slopes
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.covariance import SharedCovariance
from tsnl.results.estimate import Estimate
from tsnl.results.fit import Fit
from tsnl.results.regime_systems import RegimeSystemResults
from tsnl.search.ties import first_best


class STVARResults(SmoothResults, RegimeSystemResults):
    """A fitted `STVAR`. See `SystemResults` for what every system has."""

    @property
    def n_regimes(self) -> int:
        """The number of regimes."""
        return self._switching.n_regimes

    @property
    def transition_params(self) -> pd.DataFrame:
        """The `coef` and `std err` of each parameter of the transitions, which equations share."""
        table = pd.DataFrame({"coef": self._smooth.named, "std err": np.nan})
        table.loc[self._smooth.free, "std err"] = cast(
            SharedCovariance, self._fit.covariance
        ).shared_errors
        return table

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        table = pd.DataFrame({"coef": self._smooth.named})
        with suppress(EstimationError):
            table = self.transition_params
        return {"Transition": table} | super()._structure_tables()


def _check(fit: Fit) -> RCheck:
    check = check_smooth(fit, cast(RegimeDynamics[Smooth], fit.dynamics))
    if check.searched:
        check.values["with_errors"] = False
        check.unchecked["standard errors"] = "sandwich knows no parameter that equations share."
    return check


@Family(
    "STVAR",
    STVARResults,
    rank=90,
    example={"gamma": 3},
    r_check=_check,
    system=True,
    exog_argument="threshold_variable",
)
class STVAR(SmoothModel[STVARResults]):
    """A smooth-transition vector autoregression.

    It is `STAR` for several series, whose equations share the transition functions. A row's errors
    have the covariance of the regime that it is nearest to.

    Parameters
    ----------
    endog, lags, threshold_variable, delay, threshold_lags
        As in `TVAR`.
    n_regimes : int
        2 or 3, which take one and two transitions.
    transition : {"logistic", "exponential"}
        The shape, as in `STAR`. An exponential one has two regimes.
    gamma, gamma_bounds, thresholds, trim, common, exog_lags, subset
        As in `STAR`.
    trend, seasonal, exog, hold_back, maxlags, missing
        As in `AR`.

    Examples
    --------
    >>> import tsnl
    >>> growth = tsnl.Growth()(tsnl.datasets.us_macro()[["realgdp", "realcons"]])
    >>> tsnl.STVAR(growth, 1, threshold_variable="mean4(realgdp)", gamma=1.5).fit().n_regimes
    2
    """

    _abrupt = "TVAR"

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        *,
        threshold_variable: Any = None,
        delay: int | str = 1,
        n_regimes: int = 2,
        transition: str = "logistic",
        threshold_lags: Any = None,
        gamma: float | None = None,
        gamma_bounds: Sequence[float] = (0.5, 100),
        thresholds: Any = None,
        trim: float = 0.1,
        common: str | Sequence[str] | None = None,
        exog_lags: int | Sequence[int] = 0,
        subset: bool | Sequence[str] = False,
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
        bounds = read_bounds(gamma, gamma_bounds, thresholds, check_trim(trim, 2))
        self._read(regime, bounds, check_choice("transition", transition, SHAPES), subset)
        implied = {} if bounds.thresholds is None else {"thresholds": len(bounds.thresholds) + 1}
        count = check_integer("n_regimes", n_regimes)
        self._n_regimes = read_count("n_regimes", count, 2, implied, range(2, 4)) or count
        if transition == "exponential" and self._n_regimes > 2:
            raise OptionError("An exponential transition has two regimes, an inner and an outer.")

    def fit(
        self,
        method: str = "grid",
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
    ) -> STVARResults:
        """Search for the transitions, and estimate.

        Parameters
        ----------
        method
            As in `STAR.fit`.
        objective : {"determinant", "trace"}
            The determinant of the residuals' covariance, or its trace, which depends on each
            series' units.
        criterion, regime_covariance, weights, volatility, clip, cov_type, cov_kwds, rng
            As in `TVAR.fit`.
        """
        check_choice("method", method, ("grid",))
        objective = check_choice("objective", objective, ("determinant", "trace"))
        own = system_settings(objective, criterion, regime_covariance, clip)
        return self._fit(fit_settings(method, cov_type, cov_kwds, rng, weights, volatility, **own))

    def _options(self) -> dict[str, Any]:
        return super()._options() | {"n_regimes": self._n_regimes}

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        return self._kept(cast(RegimeDynamics[Smooth], estimate.dynamics), estimate.first)

    def _rows_needed(self, n_regressors: int) -> int:
        return self._n_regimes * (n_regressors + len(self._spec.sample.names) + 1)

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        tables: dict[str, Any] = {}
        regime, objective = self._regime, settings["objective"]
        lags = choose_order(self._spec, regime.exog_lags, self._rows_needed, settings, tables)

        def searches(variables: Sequence[ThresholdVariable], first: int) -> list[SmoothSearch]:
            regression = Autoregression(*regime.layout(lags, variables, self._rows_needed, first))
            used = np.ones((self._n_regimes, len(regression.common)), np.bool_)
            groups = [variables] if regime.is_hyperplane else [[each] for each in variables]
            return [
                self._search(regression, group, self._shape, used, objective) for group in groups
            ]

        variables = regime.variables(lags)
        tried = [(search, search.best(settings["rng"])) for search in searches(variables, 0)]
        search, found = first_best(tried, lambda pair: pair[1].candidate.ssr)
        if name := regime.chooses:
            labels = [each.lag if name == "delay" else each.name for each in variables]
            tables[name] = objective_table(
                [pair[1].candidate for pair in tried], labels, name, objective
            )
        if name and self._spec.sample.has_missing:
            # The other candidates may have cost rows that the chosen one can use.
            (search,) = searches(
                found.candidate.dynamics.transition.variables, found.candidate.rows.first
            )
            found = search.best(settings["rng"])
        (dynamics, record), rows = self._finish(search, found, settings), found.candidate.rows
        free = dynamics.transition.free
        slopes = rows.weighted(transition_slopes(dynamics, rows.state))[:, :, free]
        estimator = SharedTransition(np.ascontiguousarray(slopes), objective == "determinant")
        errors = ErrorModel(by_regime=settings["regime_covariance"])
        return Estimate(dynamics, rows.first, estimator, record, {"selection": tables}, errors)
