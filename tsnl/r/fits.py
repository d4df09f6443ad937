"""A fit as the plain list that R keeps, and the operations that make one."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import EstimationError
from tsnl.models import loading
from tsnl.models.family import Family, family_named
from tsnl.models.loading import from_text
from tsnl.r.messages import in_r_terms
from tsnl.r.series import clock_of, is_series, read_later, read_series, timed
from tsnl.r.values import matrix, plain
from tsnl.r.wire import WithAttributes
from tsnl.results.coefficients import t_freedom
from tsnl.results.fit import Fit
from tsnl.results.results import Results, fit_of, record_of

_SHARED = ("params", "nobs", "df_resid", "ssr", "sigma2", "n_params", "cov_type", "search")
_FROM_LIKELIHOOD = ("llf", "aic", "bic", "hqic")


@lru_cache(maxsize=2)
def from_record(text: str) -> Results:
    """The fit that R holds as `text`. R usually asks about the same one several times in a row."""
    return from_text(text, "The fit's record")


def read_data(arguments: dict[str, Any], main: str = "endog") -> dict[str, Any]:
    """`arguments`, with each series as a pandas object. Undated ones follow the `main` one."""
    data = read_series(arguments[main])
    return {
        name: data
        if name == main
        else read_series(value, data.index)
        if is_series(value)
        else value
        for name, value in arguments.items()
    }


def fit_model(model: str, **arguments: Any) -> dict[str, Any]:
    """Fit a family, given the arguments of its constructor and of `fit` together."""
    return describe(family_named(model).fit(**read_data(arguments)), with_arguments=False)


def load(path: str) -> dict[str, Any]:
    return describe(loading.load(path))


def restore(fit: Results) -> dict[str, Any]:
    return describe(fit)


def apply(fit: Results, new_data: Any, exog: Any, refit: Any) -> dict[str, Any]:
    data = read_data({"new_data": new_data, "exog": exog}, "new_data")
    return describe(fit.apply(**data, refit=refit))


def append(fit: Results, new_data: Any, exog: Any, refit: Any) -> dict[str, Any]:
    later = read_later(new_data, fit_of(fit).sample.index)
    outside = exog and read_series(exog, getattr(later, "index", None))
    return describe(fit.append(later, outside, refit=refit))


def net_residuals(fit: Results) -> dict[str, Any]:
    """The residuals net of any volatility or weights, on which the diagnostics are run."""
    state = fit_of(fit)
    return _by_row(state, state.labels.rows(state.innovation_resid, state.index))


def coefficient_names(fit: Fit) -> list[str]:
    """The names of R's `coef`."""
    return [":".join(parts) for parts in zip(*_coefficient_labels(fit).values(), strict=True)]


def describe(results: Results, with_arguments: bool = True) -> dict[str, Any]:
    """All that R needs to hold, print and send back a fit."""
    fit = fit_of(results)
    family, chosen = family_named(fit.procedure.family), fit.dynamics.estimated
    components = {
        "model": family.name,
        "series": fit.sample.names,
        "coefficients": WithAttributes(
            fit.dynamics.coefficients.T[chosen.T], {"names": coefficient_names(fit)}
        ),
        "coefficient_labels": _coefficient_labels(fit),
        "test_df": t_freedom(fit).T[chosen.T],
        "data": timed(results.endog),
        "residuals": _by_row(fit, results.resid),
        "fitted.values": _by_row(fit, results.fittedvalues),
    }
    if not np.array_equal(np.ravel(results.resid), fit.resid.ravel(), equal_nan=True):
        components["innovations"] = _by_row(fit, fit.labels.rows(fit.resid, fit.index))
    changing = ["volatility"] * (fit.volatility is not None)
    components["notes"] = np.array([in_r_terms(note) for note in results.notes], str)
    for name in (*_SHARED, *_FROM_LIKELIHOOD, *family.components, *changing):
        with suppress(EstimationError):  # A wide system has no likelihood.
            components[name] = _component(results, name)
    return {
        "class": family.r_name,
        "system": fit.labels.system,
        "clock": clock_of(fit.sample.index),
        "components": components | {"record": record_of(results)},
        "arguments": _arguments(fit, family) if with_arguments else None,
    }


def _by_row(fit: Fit, values: Any) -> dict[str, Any]:
    """`values` of the rows used, with NA in those left out, since a ts can have no gaps."""
    whole = len(values) == len(fit.every_mean)
    return timed(values if whole else values.reindex(fit.sample.index[fit.first :]))


def _coefficient_labels(fit: Fit) -> dict[str, list[str]]:
    equations, terms = np.nonzero(fit.dynamics.estimated.T)
    labels = {"term": np.array(fit.dynamics.terms, object)[terms].tolist()}
    if not fit.labels.system:
        return labels
    return {"response": np.array(fit.sample.names, object)[equations].tolist()} | labels


def _component(fit: Results, name: str) -> Any:
    value = getattr(fit, name)
    if name.endswith("lags"):
        return _as_is(value)
    if name in ("regimes", "volatility", "transition_values"):
        return _by_row(fit_of(fit), value)
    return matrix(value) if isinstance(value, pd.DataFrame) and name != "selection" else value


def _arguments(fit: Fit, family: Family) -> dict[str, Any]:
    """The arguments with which R's function for the family repeats the fit on the data at hand."""
    sample, options = fit.sample, fit.procedure.options | fit.settings
    # This default is written down with the fit, and would bar `update` to another cov_type.
    if (keywords := options.get("cov_kwds")) and keywords.get("regime_df"):
        options["cov_kwds"] = {key: own for key, own in keywords.items() if key != "regime_df"}
    arguments = {name: _as_is(value) for name, value in options.items()}
    arguments["endog"] = timed(fit.labels.rows(sample.values, sample.index))
    if options.get("weights") == "given":
        arguments["weights"] = timed(pd.Series(sample.weights, sample.index, name="weights"))
    columns = pd.DataFrame(sample.exog, sample.index, list(sample.exog_names))
    if sample.n_regressors:
        arguments["exog"] = timed(columns.iloc[:, : sample.n_regressors])
    if family.exog_argument and len(sample.exog_names) > sample.n_regressors:
        arguments[family.exog_argument] = timed(columns.iloc[:, sample.n_regressors :])
    return arguments


def _as_is(value: Any) -> Any:
    """`value` in a form that R can pass back: there, 2 is an order and I(2) is the lag alone."""
    if isinstance(value, pd.DataFrame):
        return matrix(value)
    if isinstance(value, dict):
        return {key: _as_is(item) for key, item in value.items()}
    if not isinstance(value, list | tuple):
        return plain(value)
    if len(value) == 1 and isinstance(value[0], int):
        return WithAttributes(value, {"class": "AsIs"})
    return [_as_is(item) for item in value]
