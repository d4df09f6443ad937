"""What R is told about a fit: the raw series and the structure, and none of the design."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.checks import is_auto
from tsnl.base.errors import OptionError
from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.models.expar.search import GammaSearch
from tsnl.process.dynamics import LinearDynamics
from tsnl.r.fits import estimated
from tsnl.regimes.hyperplanes import HyperplaneDynamics
from tsnl.regimes.thresholds import PiecewiseDynamics, ThresholdDynamics, least_rows
from tsnl.regression.covariance import hac_lags
from tsnl.results.results import Results

FORECAST_STEPS = 5
# Beyond these sizes R would take minutes.
_MOST_ROWS_SEARCHED = 3000
_MOST_GLS_COEFFICIENTS = 1500
_MOST_VARS_COEFFICIENTS = 5000


class RCheck(NamedTuple):
    """The list that estimate.R takes, and what R cannot check with the reason why."""

    values: dict[str, Any]
    unchecked: dict[str, str]

    def take_coefficients(self, fit: Results, reason: str) -> None:
        """R then checks only what follows from the coefficients."""
        given = fit._dynamics.coefficients[: len(self.values["mask"])]
        self.values.update(given=given, with_errors=False, gls=False)
        self.unchecked["coefficients and standard errors"] = reason

    @property
    def packages(self) -> list[str]:
        """The R packages that this check uses."""
        needs = {"tsDyn": "use_tsdyn", "vars": "use_vars", "systemfit": "gls"}
        return ["sandwich", *(name for name, flag in needs.items() if self.values.get(flag))]


def specify(fit: Results) -> RCheck:
    """Describe `fit` to R."""
    describe = next((own for kind, own in _FAMILIES if isinstance(fit._dynamics, kind)), None)
    if describe is None:
        raise OptionError(f"R has no way to estimate a {type(fit.model).__name__}.")
    spec = RCheck(_shared(fit), {})
    if chosen := [name for name, value in fit.model._options().items() if is_auto(value)]:
        spec.unchecked[f"choice of {', '.join(chosen)}"] = "R takes the choice as given."
    describe(fit, fit._dynamics, spec)
    return spec


def _shared(fit: Results) -> dict[str, Any]:
    sample, deterministic, settings = fit._sample, fit._deterministic, fit._settings
    regressors = fit._dynamics.regressors  # type: ignore[attr-defined]
    index = (
        sample.index.to_timestamp() if isinstance(sample.index, pd.PeriodIndex) else sample.index
    )
    is_hac = fit.cov_type == "HAC"
    return {
        "y": sample.values,
        "exog": sample.exog,
        "first": fit._first,
        "clock": sample.clock,
        "trend": deterministic.trend,
        "period": deterministic.period,
        "calendar": deterministic.calendar or "rows",
        "dates": list(index.strftime("%Y-%m-%d %H")) if deterministic.calendar else "",
        "lags": regressors.lags,
        "exog_columns": [column + 1 for column, _ in regressors.exog],
        "exog_lags": [lag for _, lag in regressors.exog],
        "mask": estimated(fit),
        "n_params": fit.n_params,
        "gls": fit._estimate.gls_sigma is not None,
        "with_errors": True,
        "cov_type": fit.cov_type,
        "hac_lags": hac_lags(settings["cov_kwds"], fit.nobs) if is_hac else 0,
        "adjust": settings["cov_kwds"].get("use_correction", False),
    }


def _linear(fit: Results, dynamics: LinearDynamics, spec: RCheck) -> None:
    values, mask = spec.values, dynamics.mask
    every_equation_has_terms = mask.any(axis=0).all()
    if not dynamics.linear_in_coefficients:
        spec.take_coefficients(fit, "They are averages over searches.")
    elif values["gls"] and not (every_equation_has_terms and mask.sum() <= _MOST_GLS_COEFFICIENTS):
        spec.take_coefficients(fit, "The system is too large for systemfit, or an equation empty.")
    full_size = dynamics.order * mask.shape[1]
    values["family"] = "linear"
    values["steps"] = FORECAST_STEPS
    values["use_vars"] = bool(
        mask.shape[1] > 1
        and every_equation_has_terms
        and dynamics.regressors.lags
        and not (values["gls"] or "given" in values or values["period"] or values["exog_lags"])
        and values["trend"] in ("c", "n")
        and full_size + 1 < fit.nobs
        and full_size * mask.shape[1] <= _MOST_VARS_COEFFICIENTS
    )
    if fit._labels.system and fit.search.method != "none":
        spec.unchecked["search for the terms"] = "R takes the mask as given."


def _variables(dynamics: PiecewiseDynamics) -> dict[str, list[int]]:
    variables = dynamics.variables
    return {
        "variable_columns": [0 if each.column is None else each.column + 1 for each in variables],
        "variable_lags": [each.lag for each in variables],
    }


def _threshold(fit: Results, dynamics: ThresholdDynamics, spec: RCheck) -> None:
    values, trim, searched = spec.values, fit.model._options()["trim"], dynamics.n_searched > 0
    is_small = fit.nobs <= _MOST_ROWS_SEARCHED
    suits_tsdyn = (
        dynamics.n_regimes <= 3
        and dynamics.used[:, dynamics.regressors.lag_columns].any(axis=1).all()
        and values["trend"] != "t"
        and not (values["period"] or values["exog_lags"])
    )
    values.update(
        _variables(dynamics),
        family="threshold",
        thresholds=dynamics.thresholds,
        slack=dynamics.tolerance,
        used=dynamics.used,
        specified=dynamics.specified,
        required=~dynamics.regressors.optional,
        searched=searched,
        trim=trim,
        fewest=least_rows(dynamics.regressors, dynamics.used, fit.nobs, trim),
        use_tsdyn=bool(searched and is_small and suits_tsdyn),
        use_scan=searched and is_small,
    )
    if searched and not is_small:
        spec.unchecked["search for the thresholds"] = "There are too many rows for R's search."
    elif searched and not suits_tsdyn:
        spec.unchecked["thresholds by tsDyn"] = "tsDyn does not fit a model with these terms."


def _hyperplane(fit: Results, dynamics: HyperplaneDynamics, spec: RCheck) -> None:
    spec.values.update(_variables(dynamics), family="hyperplane", hyperplanes=dynamics.hyperplanes)
    spec.values["used"] = dynamics.used
    spec.values["slack"] = np.broadcast_to(dynamics.tolerance, len(dynamics.hyperplanes))
    if dynamics.n_searched:
        spec.unchecked["search for the hyperplanes"] = "R takes them as given."


def _exponential(fit: Results, dynamics: ExponentialDynamics, spec: RCheck) -> None:
    settings, options = fit._settings, fit.model._options()
    is_plain = settings["method"] == "profile" and not (
        settings["conditions"] or settings["padded"]
    )
    problem = GammaSearch(fit.model, dynamics.regressors, dynamics.delay, fit._first, settings)  # type: ignore[arg-type]
    spec.values.update(
        family="exponential",
        gamma_bounds=np.array([problem.span.lower, problem.span.upper]) / problem.unit**2,
        mask=spec.values["mask"][: -len(dynamics.gamma)],
        delay=dynamics.delay,
        center=options["center"],
        gamma=dynamics.gamma,
        gamma_free=dynamics.gamma_free,
        use_nls=bool(is_plain and dynamics.gamma_free.any()),
    )
    if settings["padded"] or settings["method"].startswith("indirect"):
        spec.take_coefficients(fit, "They are not those of least squares on the rows used.")
    if isinstance(options["gamma"], str) and not (is_plain and np.all(dynamics.gamma_free)):
        reason = "nls finds a free least-squares optimum; this gamma, or part of it, is not one."
        spec.unchecked["search for gamma"] = reason


_FAMILIES: tuple[tuple[type, Any], ...] = (
    (LinearDynamics, _linear),
    (ThresholdDynamics, _threshold),
    (HyperplaneDynamics, _hyperplane),
    (ExponentialDynamics, _exponential),
)
