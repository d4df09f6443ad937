"""The parts of a summary that every fit has, and its numbers as a dataset."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import pandas as pd

from tsnl.base.errors import EstimationError
from tsnl.regression.covariance import hac_lags
from tsnl.results.coefficients import (
    by_term,
    free_entries,
    free_index,
    intervals,
    pvalues,
    tvalues,
    uses_t,
)
from tsnl.results.fit import Fit
from tsnl.series.dates import span
from tsnl.series.labels import dataset, storable

if TYPE_CHECKING:
    import xarray as xr


def fit_facts(fit: Fit) -> dict[str, Any]:
    """The sample, the covariance type and the measures of fit."""
    facts: dict[str, Any] = {
        "Series": len(fit.sample.names) if fit.labels.system else fit.sample.names[0]
    }
    facts |= {"Sample": span(fit.index), "Observations": fit.nobs}
    if left_out := len(fit.every_mean) - fit.nobs:
        facts["Rows left out"] = left_out
    if weights := fit.settings.get("weights"):
        facts["Weights"] = weights
    if fit.estimate.error_model.start is not None:
        facts["Volatility"] = fit.estimate.error_model.name
    if fit.bounds is not None:
        facts["Paths"] = "clipped to the data's range"
    if fit.applied_from is not None:
        facts["Estimated on"] = span(fit.applied_from.index)
    facts |= {"Parameters": fit.n_params, "Covariance": covariance_name(fit.estimation)}
    if not fit.labels.system:
        variance = float(fit.estimation.ssr[0] / fit.estimation.nobs)
        facts |= {"Df residuals": int(fit.freedom[0]), "SSR": float(fit.ssr[0])}
        facts["Error variance"] = variance
    try:
        criteria = {"AIC": "aic", "BIC": "bic", "HQIC": "hq"}
        values = {shown: fit.criterion(name) for shown, name in criteria.items()}
        return facts | {"Log likelihood": fit.llf, **values}
    except EstimationError:
        return facts | {"Log likelihood": "not defined"}


def search_facts(fit: Fit) -> dict[str, Any]:
    """The search in one line."""
    search = fit.estimate.search
    if search.method == "none":
        return {"Search": "none; the structure was given"}
    parts = [search.method + (f" on {search.criterion}" if search.criterion else "")]
    parts.append(f"{search.evaluations:,} evaluations")
    if search.starts:
        parts.append(f"{search.hits:,} of {search.starts:,} starts reached the best")
    if search.seed is not None:
        parts.append(f"seed {search.seed}")
    parts.append("optimum proven" if search.proven else "optimum not proven")
    return {"Search": ", ".join(parts)}


def coefficient_table(fit: Fit, alpha: float) -> pd.DataFrame:
    """The free coefficients with their standard errors, tests and intervals."""
    interval, letter = intervals(fit, alpha), "t" if uses_t(fit) else "z"
    columns = {
        "coef": free_entries(fit, fit.dynamics.coefficients),
        "std err": free_entries(fit, fit.standard_errors),
        letter: free_entries(fit, tvalues(fit)),
        f"P>|{letter}|": free_entries(fit, pvalues(fit)),
        f"[{alpha / 2:g}": interval["lower"],
        f"{1 - alpha / 2:g}]": interval["upper"],
    }
    table = pd.DataFrame(columns, interval.index)
    if fit.labels.system:
        return table
    # A single series also shows a coefficient that was held fixed, with no standard error.
    return table.reindex(list(fit.dynamics.terms)).assign(coef=fit.dynamics.coefficients[:, 0])


def volatility_tables(fit: Fit) -> dict[str, pd.DataFrame]:
    """The parameters of the error model, if it has any."""
    columns = fit.estimate.error_model.table()
    return {"Volatility": pd.DataFrame(columns, list(fit.sample.names))} if columns else {}


def bare_coefficients(fit: Fit) -> pd.DataFrame:
    """The coefficients of an estimator that gives no standard errors."""
    if not fit.labels.system:
        return by_term(fit, fit.dynamics.coefficients).to_frame("coef")
    return pd.DataFrame({"coef": free_entries(fit, fit.dynamics.coefficients)}, free_index(fit))


def as_dataset(fit: Fit) -> "xr.Dataset":
    """The coefficients and the fit to the data."""
    by_terms, by_time = ("term", "variable"), ("time", "variable")
    arrays: dict[str, Any] = {"params": (by_terms, fit.dynamics.coefficients)}
    with suppress(EstimationError):  # Averaged coefficients have no standard errors.
        arrays["bse"] = (by_terms, fit.standard_errors)
    arrays["actual"] = (by_time, fit.target)
    arrays |= {"fitted": (by_time, fit.fitted), "resid": (by_time, fit.unexplained)}
    if fit.dynamics.n_regimes > 1:
        arrays["regime"] = ("time", fit.regimes + 1)
    coords = {
        "term": list(fit.dynamics.terms),
        "variable": list(fit.sample.names),
        "time": storable(fit.index),
    }
    return dataset(arrays, coords, model=type(fit.procedure.model).__name__).copy(deep=True)


def covariance_name(fit: Fit) -> str:
    """The type of covariance, in a few words."""
    cov_type, cov_kwds = fit.settings["cov_type"], fit.settings["cov_kwds"]
    if cov_type == "HAC":
        return f"HAC, Bartlett, {hac_lags(cov_kwds, fit.nobs)} lags"
    return "a variance per regime" if cov_type == "regime" else str(cov_type)
