"""Forecasts given the future values of some series (Waggoner and Zha 1999).

The forecast errors of a linear model are jointly normal, so each moves by its regression on those
of the given values. That needs no identification: every shock does its likeliest part.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, shown, warn
from tsnl.base.messages import remedy
from tsnl.base.summary import label
from tsnl.process.distribution import Distribution
from tsnl.process.dynamics import Dynamics
from tsnl.process.recursion import MAX_PATH_CELLS, check_bounded
from tsnl.results.fit import Fit
from tsnl.series.coercion import as_table, check_finite, to_pandas
from tsnl.series.dates import same_kind, span

_UNLIKELY = 1e-4
_PATHS_FOR_CONDITION = 20


def read_conditions(fit: Fit, conditions: Any, index: pd.Index) -> Floats:
    """(steps, series): the values that are wanted in the periods `index`, and NaN elsewhere."""
    if fit.dynamics.linear_form() is None or fit.bounds is not None:
        raise OptionError(
            "conditions need a linear model whose paths are not clipped, such as a VAR or a VECM."
        )
    if isinstance(conditions, pd.Series) and conditions.name is not None:
        conditions = conditions.to_frame()
    paths = conditions if isinstance(conditions, Mapping) else to_pandas(conditions, "conditions")
    if not isinstance(paths, Mapping | pd.DataFrame):
        raise OptionError(
            "conditions must be " + remedy("mapping", "a dict") + " of paths by the names of their "
            f"series; got {shown(conditions)}."
        )
    wanted = np.full((len(index), len(fit.sample.names)), np.nan)
    for name, path in paths.items():
        wanted[:, fit.labels.columns(str(name))[0]] = _read_path(path, str(name), index)
    if np.isnan(wanted).all():
        raise OptionError(f"conditions give no value for the periods forecast, {span(index)}.")
    return wanted


def _read_path(path: Any, name: str, index: pd.Index) -> Floats:
    what = f"the path of {name!r}"
    table = as_table([path] * len(index) if np.ndim(path) == 0 else path, what, name)
    check_finite(table, what, lambda missing: missing)
    if len(table.names) > 1:
        raise OptionError(f"conditions need one column as {what}; got {len(table.names)}.")
    values, rows = np.full(len(index), np.nan), np.arange(len(table.index))
    if table.dated and not table.index.equals(pd.RangeIndex(len(rows))):
        comparable = same_kind(index, table.index) and table.index.is_unique
        rows = index.get_indexer(table.index) if comparable else np.full(len(rows), -1)
    for row in np.flatnonzero(((rows < 0) | (rows >= len(index))) & ~np.isnan(table.values[:, 0])):
        place = f"for {label(table.index[row])}" if rows[row] < 0 else f"for step {row + 1}"
        raise OptionError(
            f"In conditions, {what} has a value {place}, outside the {len(index)} periods "
            f"forecast, {span(index)}. Cut the path, or ask for more steps."
        )
    inside = (rows >= 0) & (rows < len(index))
    values[rows[inside]] = table.values[inside, 0]
    return values


class _Update:
    """The regression of all forecast errors on those of the `wanted` values."""

    def __init__(self, covariances: Floats, wanted: Floats) -> None:
        """`covariances` are by (step, series, condition)."""
        from scipy.linalg import solve_triangular

        self._given, self._values = ~np.isnan(wanted), wanted[~np.isnan(wanted)]
        own = covariances[self._given]
        scales = np.sqrt(np.diag(own))
        if not scales.all() or np.linalg.eigvalsh(own / np.outer(scales, scales))[0] < 1e-12:
            raise EstimationError(
                "The conditions cannot all be set: in this model one follows from the others, as "
                "when an identity links the series, or they are too many. Drop some."
            )
        self._whiten = solve_triangular(np.linalg.cholesky(own), np.eye(len(own)), lower=True)
        self._effects = covariances @ self._whiten.T

    def surprises(self, paths: Floats) -> Floats:
        """(conditions, paths): how far each path is from them, in independent deviations."""
        gaps = self._values[:, None] - paths.swapaxes(1, 2)[self._given]
        return np.asarray(self._whiten @ gaps)

    def applied_to(self, paths: Floats) -> Floats:
        """(steps, paths, series) values, moved to meet the conditions."""
        moved = paths.swapaxes(1, 2) + self._effects @ self.surprises(paths)
        moved[self._given] = self._values[:, None]
        return np.ascontiguousarray(moved.swapaxes(1, 2))

    def narrowed(self, deviations: Floats) -> Floats:
        """What is left of the standard `deviations` of the first steps."""
        left = deviations**2 - (self._effects[: len(deviations)] ** 2).sum(axis=2)
        return np.where(self._given[: len(deviations)], 0, np.sqrt(left.clip(min=0)))


class Conditional(Distribution):
    """A linear model's distribution, given some of its values."""

    def __init__(self, source: Distribution, update: _Update, steady: bool, normal: bool) -> None:
        self._source, self._update, self._steady, self._normal = source, update, steady, normal

    @cached_property
    def _mean(self) -> Floats:
        return self._update.applied_to(self._source.skeleton()[:, None])[:, 0]

    def skeleton(self) -> Floats:
        return self._mean

    def paths(self) -> Floats:
        return self._update.applied_to(self._source.paths())

    def exact_mean(self) -> Floats:
        return self._mean

    def exact_deviation(self) -> Floats:
        if not self._steady:
            return self._mean[:0]
        return self._update.narrowed(self._source.exact_deviation())

    def exact_quantile(self, probability: float) -> Floats:
        from scipy.special import ndtri

        if not (self._steady and self._normal):
            return self._mean[:0]
        return self._mean + float(ndtri(probability)) * self.exact_deviation()


def conditioned(fit: Fit, source: Distribution, wanted: Floats, method: str) -> Conditional:
    """The forecast `source` of `fit`, given the `wanted` values."""
    steady = fit.volatility is None
    if steady:
        update = _steady_update(fit.dynamics, fit.innovations(method, False).sigmas[0], wanted)
    else:
        update = _simulated_update(source.paths(), wanted)
    _warn_if_unlikely(update, source.skeleton()[:, None])
    return Conditional(source, update, steady, method == "normal")


def conditioned_draws(
    fit: Fit, models: Sequence[Dynamics], skeleton: Floats, paths: Floats, wanted: Floats
) -> tuple[Floats, Floats]:
    """The `skeleton`, and the `paths` that the `models` have equal shares of, given `wanted`."""
    if fit.volatility is None:
        sigma = fit.innovations("bootstrap", False).sigmas[0]
        update = _steady_update(fit.dynamics, sigma, wanted)
        parts = zip(models, np.split(paths, len(models), axis=1), strict=True)
        paths = np.hstack(
            [_steady_update(one, sigma, wanted).applied_to(own) for one, own in parts]
        )
    else:
        update = _simulated_update(paths, wanted)
        paths = update.applied_to(paths)
    _warn_if_unlikely(update, skeleton)
    return update.applied_to(skeleton), paths


def _steady_update(dynamics: Dynamics, sigma: Floats, wanted: Floats) -> _Update:
    (steps, width), form = wanted.shape, dynamics.linear_form()
    assert form is not None
    when, which = np.nonzero(~np.isnan(wanted))
    size = steps * width * max(len(when), width)
    check_limit("Steps x series x conditions", size, MAX_PATH_CELLS, "Ask for fewer.")
    with np.errstate(all="ignore"):
        weights = check_bounded(form.moving_average(steps), None, "the forecast's variance")
    covariances = np.zeros((steps, width, len(when)))
    for step in range(when.max() + 1):  # The part that the errors of this step have in both.
        later = when >= step
        reached = weights[when[later] - step, which[later]]
        covariances[step:, :, later] += weights[: steps - step] @ (sigma @ reached.T)
    return _Update(covariances, wanted)


def _simulated_update(paths: Floats, wanted: Floats) -> _Update:
    """Under changing volatility the covariances have no closed form."""
    errors = (paths - paths.mean(axis=1, keepdims=True)).swapaxes(1, 2)
    given = errors[~np.isnan(wanted)]
    if paths.shape[1] < (needed := _PATHS_FOR_CONDITION * len(given)):
        raise OptionError(f"Under changing volatility these conditions need {needed:,} paths.")
    return _Update(errors @ given.T / paths.shape[1], wanted)


def _warn_if_unlikely(update: _Update, skeleton: Floats) -> None:
    from scipy.special import chdtrc

    surprises = update.surprises(skeleton)
    if chdtrc(len(surprises), (surprises**2).sum()) < _UNLIKELY:
        warn(
            EstimationWarning(
                f"The conditions need errors of up to {np.abs(surprises).max():.1f} standard "
                "deviations, so the model is taken far beyond its data. Check their units."
            )
        )
