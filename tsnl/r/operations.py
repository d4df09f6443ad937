"""What R asks about a fit or about data. `entry` lists these, and turns their values plain."""

import json
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import pandas as pd

import tsnl
from tsnl import linearity
from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_choice, check_integer
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary
from tsnl.process.forecast import Forecast
from tsnl.r.fits import coefficient_names, estimated, read_data
from tsnl.r.series import clock_of, read_later, read_series, read_time, timed, times
from tsnl.r.values import matrix
from tsnl.r.wire import WithAttributes
from tsnl.regression.covariance import Covariance, check_covariance
from tsnl.regression.least_squares import orthonormal_basis
from tsnl.results.bootstrap import BootstrapResults
from tsnl.results.results import Results
from tsnl.series.labels import storable
from tsnl.series.transforms import Transform


def attribute(fit: Results, name: str) -> Any:
    value = getattr(fit, name)
    return matrix(value) if isinstance(value, pd.DataFrame) else value


def method(fit: Results, method_name: str, **arguments: Any) -> Any:
    value = getattr(fit, method_name)(**arguments)
    return value.to_frame() if isinstance(value, pd.Series) else value


def summary(fit: Results) -> dict[str, Any]:
    """The summary, but for the table of coefficients, which R lays out in its own way."""
    whole = fit.summary()
    tables = {name: table for name, table in whole.tables.items() if name != "Coefficients"}
    held = {} if fit._labels.system else dict(fit.params[~fit._dynamics.free[:, 0]])
    report = Summary(whole.title, whole.facts | held, tables, whole.notes)
    return {"report": report, "lists_coefficients": len(tables) < len(whole.tables)}


def coefficients(fit: Results) -> WithAttributes:
    """Estimates, standard errors, t ratios and p-values; NaN where there are none."""
    chosen, parts = estimated(fit).T, [fit._dynamics.coefficients]
    try:
        _ = fit._covariance
    except EstimationError:
        parts += [np.full(chosen.T.shape, np.nan)] * 3
    else:
        parts += [fit._covariance.standard_errors, fit._tvalues, fit._pvalues]
    table = np.column_stack([part.T[chosen] for part in parts])
    return WithAttributes(table, {"dimnames": [coefficient_names(fit) or None, None]})


def covariance(fit: Results, cov_type: str | None, cov_kwds: Any) -> WithAttributes:
    if cov_type is not None or cov_kwds is not None:
        fit = _with_covariance(fit, fit.cov_type if cov_type is None else cov_type, cov_kwds)
        for doubt in fit._covariance_doubts():
            warn(EstimationWarning(doubt))
    return matrix(fit.cov_params())


def estimation_ssr(fit: Results) -> Any:
    return fit._estimation.ssr


def design(fit: Results) -> WithAttributes:
    return _by_coefficient(fit, _stacked_design(fit))


def scores(fit: Results) -> WithAttributes:
    """Each row's part in the normal equations: sandwich's `estfun`."""
    fit = _least_squares_fit(fit)
    resid, sigma = fit._resid, fit._estimate.gls_sigma
    weighted = resid if sigma is None else np.linalg.solve(sigma, resid.T).T
    owner = np.nonzero(fit._dynamics.free.T)[0]
    return _by_coefficient(fit, _stacked_design(fit) * weighted[:, owner])


def exactly_fitted(fit: Results) -> Bools:
    """Which coefficients no robust covariance can tell of, with the warning that says so."""
    robust = _with_covariance(fit, "HC0", None)
    for doubt in robust._thin_support(robust._covariance, "robust"):
        warn(EstimationWarning(doubt))
    return robust._covariance.exactly_fitted.T[fit._dynamics.free.T]


def bread(fit: Results) -> WithAttributes:
    """The inverse of the mean derivative of `scores`: sandwich's `bread`."""
    from scipy.linalg import block_diag

    fit = _least_squares_fit(fit)
    if fit._estimate.gls_sigma is not None:
        return matrix(fit.nobs * _with_covariance(fit, "nonrobust", None).cov_params())
    regressors, terms = fit._dynamics.design(fit._state), np.array(fit._dynamics.terms)
    factors = [
        orthonormal_basis(regressors[:, used], terms[used].tolist()).inverse_factor
        for used in fit._dynamics.free.T
    ]
    inverse = block_diag(*(factor @ factor.T for factor in factors))
    return matrix(pd.DataFrame(fit.nobs * inverse, fit._free_index, fit._free_index))


def wald_test(fit: Results, restrictions: Any, value: Any, use_f: Any) -> HypothesisTest:
    texts = [restrictions] if isinstance(restrictions, str) else restrictions
    in_words = isinstance(texts, list) and all(isinstance(text, str) for text in texts)
    test = fit.wald_test(texts if in_words else (np.atleast_2d(restrictions), value), use_f)
    freedom = (test.df_num, test.df_denom) if test.distribution == "F" else (test.df_denom,)
    null = ", ".join(texts) if in_words else "The restrictions hold."
    outcome = float(test.statistic), float(test.pvalue)
    return HypothesisTest("Wald test", null, *outcome, test.distribution, freedom)


def forecast(
    fit: Results,
    steps: Any,
    levels: list[float],
    exog: Any,
    transform: Any,
    history: Any,
    bootstrap: dict[str, Any] | None = None,
    **options: Any,
) -> dict[str, Any]:
    steps, index = check_integer("The number of periods ahead", steps), fit._sample.index
    source = fit if bootstrap is None else _bootstrap(fit, json.dumps(bootstrap))
    ahead: Forecast = source.get_forecast(steps, read_later(exog, index, steps), **options)
    fitted = fit.fittedvalues
    if (change := read_transform(transform)) is not None:
        ahead = ahead.back_transform(change, history and _read_history(history, index))
        fitted = fitted[:0] if change._lost else change.inverse(fitted)
    past = ahead._labels.rows(ahead._past.values, ahead._past.index)
    parts = {"mean": timed(ahead.predicted_mean), "past": timed(past), "fitted": timed(fitted)}
    if ahead.method == "skeleton":
        return parts
    return parts | {
        "se": timed(ahead.se_mean),
        "lower": [timed(ahead.quantile((1 - level) / 2)) for level in levels],
        "upper": [timed(ahead.quantile((1 + level) / 2)) for level in levels],
    }


def simulate(fit: Results, nsim: Any, exog: Any, **options: Any) -> dict[str, Any]:
    """The draws side by side, each with a column for every series."""
    repetitions, future = check_integer("nsim", nsim), read_later(exog, fit._sample.index)
    drawn = fit.simulate(repetitions=repetitions, exog=future, **options)
    return timed(drawn.set_axis(list(fit._sample.names) * repetitions, axis=1))


def bootstrap(fit: Results, **options: Any) -> dict[str, Any]:
    drawn = _bootstrap(fit, json.dumps(options, default=str))
    frequencies = {
        name: matrix(shares) if isinstance(shares, pd.DataFrame) else shares
        for name, shares in drawn.frequencies.items()
    }
    return {
        "params": matrix(drawn.params, row_names=False),
        "structure": matrix(drawn.structure.astype(float), row_names=False),
        "frequencies": frequencies,
        "failures": np.array(drawn.failures, str),
        "report": drawn.summary(),
    }


def irf(fit: Results, histories: Any, **options: Any) -> pd.DataFrame:
    periods = histories and list(read_time(histories, fit._sample.index))
    table = fit.irf(histories=periods, **options).to_dataframe().reset_index()
    if "history" in table:
        # xarray holds periods and zoned times as plain timestamps.
        rows = pd.Index(storable(fit._sample.index)).get_indexer(table["history"])
        table["history"] = times(fit._sample.index[rows])
    return table


def data_test(test_name: str, **arguments: Any) -> Any:
    """A test that takes the data themselves."""
    home = linearity if test_name in linearity.__all__ else tsnl
    return getattr(home, test_name)(**read_data(arguments))


def transform(data: Any, transform: Any) -> dict[str, Any]:
    change = read_transform(transform)
    assert change is not None
    return timed(change(read_series(data)))


def dataset(name: Any) -> dict[str, Any]:
    data = getattr(tsnl.datasets, check_choice("name", name, tsnl.datasets.__all__))()
    return {"series": timed(data), "clock": clock_of(data.index)}


def read_transform(steps: list[dict[str, Any]] | None) -> Transform | None:
    """The chain of transformations that R describes by their names and options."""
    if steps is None:
        return None
    chain: list[Transform] = [getattr(tsnl, step["name"])(**step["options"]) for step in steps]
    return reduce(Transform.then, chain)


@lru_cache(maxsize=1)
def _bootstrap(fit: Results, options: str) -> BootstrapResults:
    """R keeps a bootstrap's seed rather than its draws, so a forecast may have to repeat it."""
    return fit.bootstrap(**json.loads(options))


def _read_history(history: dict[str, Any], index: pd.Index) -> Any:
    """Undated data end where the fitted data do, whatever rows the transformation used up."""
    return history["series_values"] if history["time"] is None else read_series(history, index)


def _with_covariance(fit: Results, cov_type: str, cov_kwds: Any) -> Results:
    settings = fit._settings | check_covariance(cov_type, cov_kwds)
    return type(fit)(fit.model, fit._estimate, settings)


def _least_squares_fit(fit: Results) -> Results:
    if type(fit._covariance) is not Covariance:
        raise EstimationError(
            "This fit is not by least squares, so sandwich's estimators do not apply. Use vcov()."
        )
    return fit._estimation


def _stacked_design(fit: Results) -> Floats:
    """(rows, free coefficients), on the data that were fitted."""
    fit = fit._estimation
    return fit._dynamics.design(fit._state)[:, np.nonzero(fit._dynamics.free.T)[1]]


def _by_coefficient(fit: Results, values: Floats) -> WithAttributes:
    return matrix(pd.DataFrame(values, columns=fit._free_index), row_names=False)
