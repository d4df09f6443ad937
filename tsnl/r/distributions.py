"""Whole forecast distributions for R: pools of them, and the values that fable holds."""

from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError
from tsnl.process import pooling
from tsnl.process.forecast import Forecast
from tsnl.process.recursion import check_bounded, recurse
from tsnl.r.fits import from_record
from tsnl.r.operations import describe_forecast, make_forecast
from tsnl.r.series import read_later
from tsnl.results.results import Results, fit_of


def pool(levels: list[float], **request: Any) -> dict[str, Any]:
    return describe_forecast(*_remade(request), levels)


def distribution(fit: Results, steps: int, exog: Any, **options: Any) -> dict[str, Any]:
    """The mean and deviation of one normal series, and otherwise (step, path, series) values."""
    ahead = fit.get_forecast(steps, _future(fit, exog), **options)
    if ahead.method == "skeleton":
        return {"paths": ahead.skeleton.to_numpy().reshape(steps, 1, -1)}
    if (
        ahead.method == "normal"
        and fit_of(fit).dynamics.linear_form() is not None
        and fit.endog.ndim == 1
    ):
        return {"mean": ahead.predicted_mean.to_numpy(), "se": ahead.se_mean.to_numpy()}
    # fable takes the mean of these values, which is to be the exact one wherever that is known.
    mean = ahead.predicted_mean.to_numpy().reshape(steps, 1, -1)
    return {"paths": ahead.paths + (mean - ahead.paths.mean(axis=1, keepdims=True))}


def paths(
    fit: Results, steps: int, repetitions: int, exog: Any, errors: Floats | None, **options: Any
) -> Floats:
    """Paths from the end of the data, one below another; with these `errors`, if there are any."""
    state, future = fit_of(fit), _future(fit, exog)
    width = len(state.sample.names)
    if errors is None:
        drawn = fit.simulate(steps, repetitions=repetitions, anchor="end", exog=future, **options)
        values = drawn.to_numpy().reshape(steps, repetitions, width)
    else:
        if errors.shape[1] != width:
            raise DataError(f".innov needs a column for each of the {width} series.")
        given = errors.astype(np.float64).reshape(repetitions, steps, width)
        course = state.course(len(state.sample), steps, future)[1]
        values = recurse(state.dynamics, course, repetitions, lambda step, _: given[:, step])
        check_bounded(values, state.sample.observed, "the simulated series")
    return np.asarray(values.transpose(1, 0, 2).reshape(-1, width))


def _future(fit: Results, exog: Any) -> Any:
    return read_later(exog, fit_of(fit).sample.index)


def _remade(request: dict[str, Any]) -> tuple[Forecast, Any]:
    """A forecast or a pool that R holds as its `request`, and its one-step means."""
    if "members" not in request:
        options = {name: value for name, value in request.items() if name != "fit"}
        return make_forecast(from_record(request["fit"]["text"]), **options)
    members, fitted = zip(*map(_remade, request["members"]), strict=True)
    pooled = pooling.pool(members, request["weights"], rng=request["rng"])
    shares = np.array(request["weights"] or [1] * len(members))
    return pooled, sum(
        share * own for share, own in zip(shares / shares.sum(), fitted, strict=True)
    )
