"""What R is told about a fit: the raw series and the structure, and none of the design."""

from typing import Any, NamedTuple, cast

import numpy as np

from tsnl.base.checks import is_auto
from tsnl.process.linear import LinearDynamics
from tsnl.regimes.transition import Transition
from tsnl.regression.covariance import hac_lags
from tsnl.results.fit import Fit
from tsnl.series.dates import as_dates
from tsnl.series.regressors import Regressors

FORECAST_STEPS = 5
# Beyond these sizes R would take minutes.
MOST_ROWS_SEARCHED = 3000
_MOST_GLS_COEFFICIENTS = 1500
_MOST_VARS_COEFFICIENTS = 5000


class RCheck(NamedTuple):
    """The list that estimate.R takes, and what R cannot check with the reason why."""

    values: dict[str, Any]
    unchecked: dict[str, str]
    packages: list[str]  # The R packages that the check uses.
    searched: dict[str, float]  # What R's own searches should find.

    def take_coefficients(self, fit: Fit, reason: str) -> None:
        """R then checks only what follows from the coefficients."""
        given = fit.dynamics.coefficients[: len(self.values["mask"])]
        self.values.update(given=given, with_errors=False)
        self.unchecked["coefficients and standard errors"] = reason


def start_check(fit: Fit, regressors: Regressors) -> RCheck:
    """What R needs for any family."""
    sample, deterministic, settings = fit.sample, fit.deterministic, fit.settings
    index = as_dates(sample.index)
    is_hac = settings["cov_type"] == "HAC"
    values = {
        "y": sample.values,
        "exog": sample.exog,
        "first": fit.first,
        "rows": fit.used.positions + 1,
        "roots": fit.used.weighted(np.ones(fit.nobs)),
        "error_series": [series + 1 for series, _ in regressors.errors],
        "error_lags": [lag for _, lag in regressors.errors],
        "clock": sample.clock,
        "trend": deterministic.trend,
        "period": deterministic.period,
        "calendar": deterministic.calendar or "rows",
        "dates": list(index.strftime("%Y-%m-%d %H")) if deterministic.calendar else "",
        "lags": regressors.lags,
        "exog_columns": [column + 1 for column, _ in regressors.exog],
        "exog_lags": [lag for _, lag in regressors.exog],
        "mask": fit.dynamics.estimated,
        "n_params": fit.n_params,
        "gls": False,
        "by_regime": fit.estimate.error_model.by_regime,
        "objective": settings.get("objective", "trace"),
        "with_errors": True,
        "cov_type": settings["cov_type"],
        "hac_lags": hac_lags(settings["cov_kwds"], fit.nobs) if is_hac else 0,
        "adjust": settings["cov_kwds"].get("use_correction", False),
    }
    unchecked = {}
    if chosen := [name for name, value in fit.procedure.options.items() if is_auto(value)]:
        unchecked[f"choice of {', '.join(chosen)}"] = "R takes the choice as given."
    if fit.procedure.options.get("subset") is True:
        unchecked["choice of the terms"] = "R takes the choice as given."
    if fit.volatility is not None:
        unchecked["volatility, llf, aic, bic"] = "R checks the mean."
    return RCheck(values, unchecked, ["sandwich"], {})


def is_plain(fit: Fit) -> bool:
    """Whether every row counts alike, as R's packages for time series assume."""
    return fit.sample.weights is None and fit.nobs == len(fit.every_mean)


def check_linear(fit: Fit) -> RCheck:
    """That of an autoregression or a VAR, for which a family needs no R code of its own."""
    dynamics = cast(LinearDynamics, fit.dynamics)
    check, estimator = start_check(fit, dynamics.regressors), fit.estimate.estimator
    values, mask = check.values, dynamics.mask
    every_equation_has_terms = mask.any(axis=0).all()
    if estimator.in_r is None:
        check.take_coefficients(fit, "They are not those of one regression.")
    elif estimator.in_r == "systemfit":
        if every_equation_has_terms and mask.sum() <= _MOST_GLS_COEFFICIENTS:
            values["gls"] = True
            check.packages.append("systemfit")
        else:
            reason = "The system is too large for systemfit, or an equation empty."
            check.take_coefficients(fit, reason)
    simple = (
        mask.shape[1] == 1
        and is_plain(fit)
        and len(fit.deterministic.terms) == (values["trend"] == "c")
    )
    values["use_arima"] = bool(dynamics.memory and simple and not values["exog_lags"])
    if values["use_arima"]:
        slopes = zip(dynamics.terms, dynamics.coefficients[:, 0].tolist(), strict=True)
        check.searched.update(pair for pair in slopes if pair[0] != "const")
    full_size = dynamics.order * mask.shape[1]
    values["steps"] = FORECAST_STEPS
    values["use_vars"] = bool(
        mask.shape[1] > 1
        and is_plain(fit)
        and not values["error_lags"]
        and every_equation_has_terms
        and dynamics.regressors.lags
        and not (values["gls"] or "given" in values or values["period"] or values["exog_lags"])
        and values["trend"] in ("c", "n")
        and full_size + 1 < fit.nobs
        and full_size * mask.shape[1] <= _MOST_VARS_COEFFICIENTS
    )
    check.packages.extend(["vars"] * values["use_vars"])
    if fit.labels.system and fit.estimate.search.method != "none":
        check.unchecked["search for the terms"] = "R takes the mask as given."
    return check


def threshold_variables(fit: Fit, transition: Transition) -> dict[str, list[Any]]:
    """Each simple threshold variable, with its column among the series and then `exog`."""
    parts = [part for each in transition.variables for part in each.parts]
    width = len(fit.sample.names)
    return {
        "variable_columns": [
            1 + (each.series if each.column is None else width + each.column) for each in parts
        ],
        "variable_lags": [each.lag for each in parts],
        "variable_forms": [each.form for each in parts],
        "variable_periods": [each.periods for each in parts],
        "variable_weights": [
            weight for each in transition.variables for weight in each.part_weights
        ],
    }
