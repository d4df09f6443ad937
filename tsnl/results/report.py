"""The parts of a fit's summary that every model has."""

from typing import Any

import pandas as pd

from tsnl.base.errors import EstimationError
from tsnl.regression.covariance import hac_lags
from tsnl.results.coefficients import Estimates
from tsnl.results.fit import Fitted
from tsnl.series.dates import span


def fit_facts(fit: Fitted) -> dict[str, Any]:
    """The sample, the covariance type and the measures of fit."""
    facts: dict[str, Any] = {
        "Series": len(fit._sample.names) if fit._labels.system else fit._sample.names[0]
    }
    facts |= {"Sample": span(fit._index), "Observations": fit.nobs}
    if fit._applied_from is not None:
        facts["Estimated on"] = span(fit._applied_from._index)
    facts |= {"Parameters": fit.n_params, "Covariance": _covariance_name(fit._estimation)}
    if not fit._labels.system:
        facts |= {"Df residuals": fit.df_resid, "SSR": fit.ssr, "Error variance": fit.sigma2}
    try:
        return facts | {"Log likelihood": fit.llf, "AIC": fit.aic, "BIC": fit.bic, "HQIC": fit.hqic}
    except EstimationError:
        return facts | {"Log likelihood": "not defined"}


def search_facts(fit: Fitted) -> dict[str, Any]:
    """The search in one line."""
    search = fit.search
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


def coefficient_table(fit: Estimates, alpha: float) -> pd.DataFrame:
    """The free coefficients with their standard errors, tests and intervals."""
    interval, letter = fit.conf_int(alpha), "t" if fit._uses_t else "z"
    columns = {
        "coef": fit._free(fit._dynamics.coefficients),
        "std err": fit._free(fit._covariance.standard_errors),
        letter: fit._free(fit._tvalues),
        f"P>|{letter}|": fit._free(fit._pvalues),
        f"[{alpha / 2:g}": interval["lower"],
        f"{1 - alpha / 2:g}]": interval["upper"],
    }
    table = pd.DataFrame(columns, interval.index)
    if fit._labels.system:
        return table
    # A single series also shows a coefficient that was held fixed, with no standard error.
    return table.reindex(list(fit._dynamics.terms)).assign(coef=fit._dynamics.coefficients[:, 0])


def _covariance_name(fit: Fitted) -> str:
    cov_type, cov_kwds = fit._settings["cov_type"], fit._settings["cov_kwds"]
    if cov_type == "HAC":
        return f"HAC, Bartlett, {hac_lags(cov_kwds, fit.nobs)} lags"
    return "a variance per regime" if cov_type == "regime" else str(cov_type)
