"""A fit, run forward: forecasts, predictions and simulations."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import Seed, check_choice, check_flag, check_integer, check_seed, is_auto
from tsnl.base.errors import OptionError
from tsnl.base.summary import label
from tsnl.process.distribution import Distribution, ModelDistribution
from tsnl.process.forecast import Forecast, Reach
from tsnl.process.recursion import check_bounded, check_paths, recurse
from tsnl.process.simulation import label_paths
from tsnl.results.conditional import conditioned, read_conditions
from tsnl.results.fit import Fit
from tsnl.series.coercion import Table
from tsnl.series.dates import locate

DEFAULT_PATHS = 5000


def forecast_from(
    fit: Fit,
    start: int,
    steps: int,
    exog: Any,
    method: str | None,
    paths: int,
    by_regime: bool | str,
    rng: Seed,
    conditions: Any = None,
) -> Forecast:
    """The forecast of `steps` rows from row `start`."""
    steps, paths = check_integer("steps", steps), check_integer("paths", paths, 2)
    method, by_regime = _draw_options(fit, method, by_regime)
    if method != "skeleton" and steps > fit.dynamics.linear_horizon:
        check_paths(steps, paths, len(fit.sample.names))
    index, course = fit.course(start, steps, exog)
    errors = partial(fit.innovations, method, by_regime)
    distribution: Distribution = ModelDistribution(
        fit.dynamics, course, errors, fit.sample.observed, paths, check_seed(rng)
    )
    if conditions is not None:
        wanted = read_conditions(fit, conditions, index)
        distribution = conditioned(fit, distribution, wanted, method)
    return as_forecast(fit, start, index, distribution, method)


def as_forecast(
    fit: Fit, start: int, index: pd.Index, distribution: Distribution, method: str
) -> Forecast:
    """`distribution`, with the data before row `start` as its history."""
    sample = fit.sample
    past = Table(sample.values[:start], sample.names, sample.index[:start], True, True)
    reach = Reach.of(sample.observed, fit.estimation.sample.observed)
    return Forecast(distribution, index, fit.labels, method, past, reach)


def predict(
    fit: Fit, start: Any, end: Any, dynamic: bool, exog: Any, method: str | None, rng: Seed
) -> Any:
    """One-step means within the sample, and forecasts after it."""
    index, length = fit.sample.index, len(fit.sample)
    first = fit.first if start is None else locate(index, start, "start")
    last = max(length - 1, first) if end is None else locate(index, end, "end", last=True)
    if first < fit.first or last < first:
        earliest = (
            label(index[fit.first]) if fit.first < length else "the first period after the data"
        )
        raise OptionError(f"start must be {earliest} or later, and end no earlier than start.")
    origin = min(first, length) if check_flag("dynamic", dynamic) else length
    within = fit.labels.rows(fit.every_mean, index[fit.first :]).iloc[
        first - fit.first : min(last + 1, origin) - fit.first
    ]
    if last < origin:
        return within
    ahead = forecast_from(fit, origin, last + 1 - origin, exog, method, DEFAULT_PATHS, "auto", rng)
    later = ahead.predicted_mean.iloc[max(first - origin, 0) :]
    return pd.concat([within, later]) if len(within) else later


def simulate(
    fit: Fit,
    nobs: int | None,
    repetitions: int | None,
    anchor: str,
    exog: Any,
    method: str | None,
    by_regime: bool | str,
    rng: Seed,
) -> Any:
    """Series drawn from the fit."""
    nobs = check_integer("nobs", len(fit.estimation.every_mean) if nobs is None else nobs)
    paths = 1 if repetitions is None else check_integer("repetitions", repetitions)
    at_start = check_choice("anchor", anchor, ("start", "end")) == "start"
    method, by_regime = _draw_options(fit, method, by_regime)
    sample, dynamics = fit.sample, fit.dynamics
    start = fit.first if at_start else len(sample)
    if exog is not None and start + nobs <= len(sample):
        raise OptionError(
            "exog is for rows after the sample, and none is drawn. Use anchor='end'; or, for "
            "other values within the sample, apply(endog, exog).simulate()."
        )
    index, course = fit.course(start, nobs, exog)
    generator = np.random.default_rng(check_seed(rng))
    shocks = fit.innovations(method, by_regime).shocks(dynamics, generator, stratified=False)
    values = recurse(dynamics, course, paths, None if method == "skeleton" else shocks)
    check_bounded(values, sample.observed, "the simulated series")
    return label_paths(values, index, fit.labels, repetitions)


def _draw_options(fit: Fit, method: str | None, by_regime: bool | str) -> tuple[str, bool | str]:
    if method is None:
        exact = fit.dynamics.linear_form() is not None and fit.estimate.error_model.start is None
        method = "normal" if exact else "bootstrap"
    by_regime = "auto" if is_auto(by_regime) else check_flag("by_regime", by_regime)
    return check_choice("method", method, ("bootstrap", "normal", "skeleton")), by_regime
