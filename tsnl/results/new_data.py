"""Data that a fitted model is applied to, in its own terms."""

from dataclasses import replace
from typing import Any

from tsnl.base.errors import EstimationWarning, warn
from tsnl.base.messages import remedy
from tsnl.results.fit import Fit
from tsnl.series.coercion import as_row, is_dated
from tsnl.series.sample import Sample, join, read_like, restarts


def other_sample(fit: Fit, new_data: Any, exog: Any, refit: bool) -> Sample:
    """The data of `apply`. Unless the model is refitted, they keep its trend and seasons."""
    fitted = fit.estimation.sample
    sample = read_like(fitted, new_data, exog)
    if refit:
        return sample.with_weights_of(fitted)
    clock = fit.deterministic.rows_before(sample.index, fitted.index, is_dated(new_data))
    if fit.deterministic.counts_rows and restarts(fitted, sample):
        warn(
            EstimationWarning(
                "The new data have no dates, so the trend and the seasons start again at "
                "their first row. If they come after the fitted data, use "
                + remedy("call", "append", "append")
                + "."
            )
        )
    return replace(sample, clock=fitted.clock + clock)


def longer_sample(fit: Fit, new_data: Any, exog: Any) -> Sample:
    """The data at hand, followed by those of `append`."""
    new_data, exog = as_row(new_data, fit.sample.names), as_row(exog, fit.sample.exog_names)
    return join(fit.sample, read_like(fit.sample, new_data, exog, follows=not is_dated(new_data)))
