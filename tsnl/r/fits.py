"""A fit as the plain list that R keeps, and the operations that make one."""

import inspect
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools
from tsnl.base.errors import EstimationError
from tsnl.models.base import FAMILIES
from tsnl.r.messages import in_r_terms
from tsnl.r.series import clock_of, is_series, read_later, read_series, timed
from tsnl.r.values import matrix, plain
from tsnl.r.wire import WithAttributes
from tsnl.results import saving
from tsnl.results.results import Results

# These can take longer than the fit, so R has a function for each instead.
ON_DEMAND = ("limit_cycle", "predictability", "roots")
_SHARED = ("params", "nobs", "df_resid", "ssr", "sigma2", "n_params", "cov_type", "search")
_FROM_LIKELIHOOD = ("llf", "aic", "bic", "hqic")


@lru_cache(maxsize=2)
def from_record(text: str) -> Results:
    """The fit that R holds as `text`. R usually asks about the same one several times in a row."""
    return saving.from_text(text, "The fit's record")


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
    family, arguments = FAMILIES[model], read_data(arguments)
    options = inspect.signature(family).parameters
    settings = inspect.signature(family.fit).parameters
    built = family(**{name: value for name, value in arguments.items() if name in options})
    # R lists the options of every method, and leaves those that are not given as NULL.
    given = {
        name: value
        for name, value in arguments.items()
        if name not in options and (name in settings or value is not None)
    }
    return describe(built.fit(**given), with_arguments=False)


def load(path: str) -> dict[str, Any]:
    return describe(saving.load(path))


def restore(fit: Results) -> dict[str, Any]:
    return describe(fit)


def apply(fit: Results, new_data: Any, exog: Any, refit: Any) -> dict[str, Any]:
    data = read_data({"new_data": new_data, "exog": exog}, "new_data")
    return describe(fit.apply(**data, refit=refit))


def append(fit: Results, new_data: Any, exog: Any, refit: Any) -> dict[str, Any]:
    later = read_later(new_data, fit._sample.index)
    outside = exog and read_series(exog, getattr(later, "index", None))
    return describe(fit.append(later, outside, refit=refit))


def r_name(model: str) -> str:
    """A family's function in R, which is the class of its fits too: ``tsnl_subset_var``."""
    return "tsnl_" + re.sub("(?<=[a-z])(?=[A-Z])", "_", model).lower()


def estimated(fit: Results) -> Bools:
    """(terms, equations): what R's `coef` lists. Bagging estimates more than it counts as free."""
    return np.asarray(getattr(fit._dynamics, "mask", fit._dynamics.free))


def coefficient_names(fit: Results) -> list[str]:
    """The names of R's `coef`."""
    return [":".join(parts) for parts in zip(*_coefficient_labels(fit).values(), strict=True)]


def describe(fit: Results, with_arguments: bool = True) -> dict[str, Any]:
    """All that R needs to hold, print and send back `fit`."""
    model, chosen = type(fit.model).__name__, estimated(fit)
    components = {
        "model": model,
        "series": fit._sample.names,
        "coefficients": WithAttributes(
            fit._dynamics.coefficients.T[chosen.T], {"names": coefficient_names(fit)}
        ),
        "coefficient_labels": _coefficient_labels(fit),
        "test_df": fit._test_freedom[np.nonzero(chosen.T)[0]],
        "data": timed(fit.endog),
        "residuals": timed(fit.resid),
        "fitted.values": timed(fit.fittedvalues),
    }
    components["notes"] = np.array([in_r_terms(note) for note in fit.notes], str)
    for name in (*_SHARED, *_FROM_LIKELIHOOD, *_own_attributes(type(fit))):
        with suppress(EstimationError):  # A wide system has no likelihood.
            components[name] = _component(fit, name)
    return {
        "class": r_name(model),
        "system": fit._labels.system,
        "clock": clock_of(fit._sample.index),
        "components": components | {"record": saving.to_text(fit)},
        "arguments": _arguments(fit) if with_arguments else None,
    }


def _coefficient_labels(fit: Results) -> dict[str, list[str]]:
    equations, terms = np.nonzero(estimated(fit).T)
    labels = {"term": np.array(fit._dynamics.terms, object)[terms].tolist()}
    if not fit._labels.system:
        return labels
    return {"response": np.array(fit._sample.names, object)[equations].tolist()} | labels


def _own_attributes(results: type[Results]) -> list[str]:
    return [
        name
        for name in dir(results)
        if not (name.startswith("_") or name in ON_DEMAND or hasattr(Results, name))
        and not callable(getattr(results, name))
    ]


def _component(fit: Results, name: str) -> Any:
    value = getattr(fit, name)
    if name.endswith("lags"):
        return _as_is(value)
    if name == "regimes":
        return timed(value)
    return matrix(value) if isinstance(value, pd.DataFrame) and name != "selection" else value


def _arguments(fit: Results) -> dict[str, Any]:
    """The arguments with which R's function for the family repeats the fit on the data at hand."""
    sample, options = fit._sample, fit.model._options() | fit._settings
    arguments = {name: _as_is(value) for name, value in options.items()}
    arguments["endog"] = timed(fit.endog)
    columns = pd.DataFrame(sample.exog, sample.index, list(sample.exog_names))
    if sample.n_regressors:
        arguments["exog"] = timed(columns.iloc[:, : sample.n_regressors])
    if len(sample.exog_names) > sample.n_regressors:
        name = "threshold_variable" if "threshold_variable" in options else "outside"
        arguments[name] = timed(columns.iloc[:, sample.n_regressors :])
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
