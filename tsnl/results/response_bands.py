"""A measure of responses, such as `irf` or `fevd`, with its bands and the zeros of a search."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import EstimationWarning, warn
from tsnl.process.recursion import MAX_PATH_CELLS
from tsnl.results.bands import Levels, band
from tsnl.results.bias_correction import plain_draws
from tsnl.results.doubts import doubts_of_correction, doubts_of_impact, doubts_of_tails
from tsnl.results.fit import Fit
from tsnl.results.impact import Kind, impact_matrices, impacts_of, reweighted_impacts
from tsnl.results.linear_draws import (
    LinearDraws,
    Propagate,
    draws_for_bands,
    propagator,
    through_lags,
)
from tsnl.results.resampling import Scheme, batches, resample_from
from tsnl.results.scope import Scope, choose_interval, marking_paths
from tsnl.series.labels import dataset

if TYPE_CHECKING:
    import xarray as xr


class Measure(Protocol):
    """A function of a model's responses, whose last axes are (horizon, response, impulse)."""

    @property
    def name(self) -> str: ...

    @property
    def kind(self) -> Kind: ...

    @property
    def by_regime(self) -> bool: ...

    @property
    def cells(self) -> int:
        """The numbers that one linear model's responses take."""

    @property
    def squares(self) -> Callable[[Propagate, Floats], Floats] | None:
        """If it is a share: like `of_linear`, the sums of squares, with their total last."""

    @property
    def in_deviations(self) -> bool:
        """Whether it grows with the errors' standard deviation."""

    @property
    def between_regimes(self) -> bool:
        """Whether it is a difference between regimes, and so zero if there are none."""

    def of(self, fit: Fit, impacts: Floats) -> Floats:
        """Its value in `fit`, with one impact matrix or one for each regime."""

    def estimates(self, fit: Fit, impacts: Floats) -> dict[str, Floats]:
        """That value under `name`, with any further arrays that users see."""

    def of_linear(self, propagate: Propagate, impacts: Floats) -> Floats:
        """Its value in each of many linear models, with an impact matrix for each."""


class Findings(NamedTuple):
    """Arrays by name. `lower` and `upper` have a first axis for the `levels`."""

    arrays: dict[str, Any]
    levels: Levels
    attrs: dict[str, Any]

    def labelled(self, coords: dict[str, Any], attrs: dict[str, Any]) -> "xr.Dataset":
        """The arrays with their coordinates."""
        shape, variables = tuple(map(len, coords.values())), {}
        for name, values in self.arrays.items():
            if name in ("lower", "upper") and self.levels.listed:
                each = [np.broadcast_to(one, shape) for one in values]
                variables[name] = ((*coords, "alpha"), np.stack(each, axis=-1))
            else:
                one = values[0] if name in ("lower", "upper") else values
                variables[name] = (tuple(coords), np.broadcast_to(one, shape).copy())
        if self.levels.listed and "lower" in variables:
            coords = coords | {"alpha": self.levels.alphas}
        elif "lower" in variables:
            attrs = attrs | {"alpha": float(self.levels.alphas[0])}
        return dataset(variables, coords, **attrs, **self.attrs)


class Banded(NamedTuple):
    """A band, as `band` gives its ends, and what goes with it."""

    ends: Floats
    centre: Floats | None
    doubts: list[str]
    attrs: dict[str, Any]


class Rotation(Protocol):
    """Shocks that are not the columns of a Cholesky factor, and so have bands of their own."""

    impacts: Floats

    def band(
        self,
        source: Fit,
        scope: Scope | None,
        measure: Measure,
        estimate: Floats,
        scheme: Scheme,
        levels: Levels,
    ) -> Banded:
        """That of `measure`. The interval of `scheme` has been chosen."""


def measure_with_bands(
    fit: Fit,
    scope: Scope | None,
    measure: Measure,
    scheme: Scheme | None,
    levels: Levels,
    rotation: Rotation | None = None,
) -> Findings:
    """`measure`, with what else `irf` returns."""
    impacts, source = impact_matrices(fit, measure.kind, measure.by_regime), fit.estimation
    impacts = impacts if rotation is None else rotation.impacts
    arrays: dict[str, Any] = measure.estimates(fit, impacts)
    estimate, searched = arrays[measure.name], scope is not None and scope.searched
    attrs: dict[str, Any] = {}
    if scheme is not None:
        size = scheme.draws * estimate.size
        check_limit("Draws x values", size, MAX_PATH_CELLS, "Use fewer draws, steps or series.")
        scheme = replace(scheme, interval=choose_interval(source, scope, scheme.interval))
        find = _band if rotation is None else rotation.band
        found = find(source, scope, measure, estimate, scheme, levels)
        attrs = {"interval": scheme.interval, "joint": int(levels.joint)} | found.attrs
        arrays["lower"], arrays["upper"] = found.ends.clip(0, 1) if measure.squares else found.ends
        if found.centre is not None:
            arrays["center"] = found.centre
            if not (searched or measure.squares):
                moved = doubts_of_correction(estimate, found.ends, levels.alphas, scheme.draws)
                found.doubts.extend(moved)
        for doubt in found.doubts + (doubts_of_impact(source) if measure.in_deviations else []):
            warn(EstimationWarning(doubt))
    if scope is not None and searched:
        arrays["dropped"] = _dropped(scope, measure, impacts, estimate)
    return Findings(arrays, levels, attrs)


def _band(
    source: Fit,
    scope: Scope | None,
    measure: Measure,
    estimate: Floats,
    scheme: Scheme,
    levels: Levels,
) -> Banded:
    if (draws := draws_for_bands(source, scope, scheme)) is not None:
        return Banded(*_linear_band(draws, measure, levels), draws.doubts, {})

    def measured(draw: Fit, seed: int) -> Floats:
        return measure.of(draw, refitted_impacts(draw, measure, scheme, seed))

    values = _measured_at_once(source, scope, measure, scheme) if scope else None
    if values is None:
        values = np.stack(resample_from(source.dynamics, source, measured, scheme)[0])
    ends = refitted_band(source, measure, values, estimate, scheme, levels)
    return Banded(ends, None, [] if measure.squares else doubts_of_tails(values, ends), {})


def refitted_impacts(draw: Fit, measure: Measure, scheme: Scheme, seed: int) -> Floats:
    """The impact matrices of a refit, with the spread that random signs leave out."""
    shock = (measure.kind, measure.by_regime)
    if scheme.interval == "percentile" or scheme.method != "wild":
        return impact_matrices(draw, *shock)
    return np.asarray(reweighted_impacts(draw, *shock, 1, np.random.default_rng(seed))[0])


def refitted_band(
    source: Fit, measure: Measure, values: Floats, estimate: Floats, scheme: Scheme, levels: Levels
) -> Floats:
    """The band of any model, from the `values` of its refits."""
    if scheme.interval != "percentile":
        ends = band(values, levels, scheme.blocks(source), estimate=estimate)
        if not measure.between_regimes:
            return ends
        # Draws lose a threshold that is only noise. That passes for a bias toward zero, whose
        # correction would push the band away from a true difference of zero.
        plain = band(values, levels, scheme.blocks(source))
        return np.stack([np.minimum(ends[0], plain[0]), np.maximum(ends[1], plain[1])])
    if scheme.method == "wild" and measure.kind != "unit":
        warn(
            EstimationWarning(
                "Random signs leave the errors' covariance as it is, so these percentile bands "
                "are far too narrow at impact. Use interval='auto'."
            )
        )
    return band(values, levels, method="linear")


def _measured_at_once(source: Fit, scope: Scope, measure: Measure, scheme: Scheme) -> Floats | None:
    """The measure of each refit of a linear model, where no draw needs a model of its own."""
    dynamics, size = scope.dynamics, scheme.draws * scope.dynamics.mask.size
    # With few rows to spare, a draw's covariance may be singular, which is reported draw by draw.
    roomy = source.freedom.min() > 4 * dynamics.mask.shape[1] and size <= MAX_PATH_CELLS
    if scheme.search or not (scope.least_squares and roomy):
        return None
    if (found := plain_draws(source, dynamics, scheme)) is None:
        return None
    widening = np.sqrt(source.nobs / source.freedom) if source.labels.system else np.ones(1)
    impacts = impacts_of(found.sigmas * np.outer(widening, widening), measure.kind)
    return np.concatenate(
        [
            measure.of_linear(partial(through_lags, dynamics, found.draws[part]), impacts[part])
            for part in batches(scheme.draws, 3 * measure.cells + dynamics.mask.size)
        ]
    )


def _linear_band(draws: LinearDraws, measure: Measure, levels: Levels) -> tuple[Floats, Floats]:
    """The ends, and the centre."""
    (impact, impacts), find = draws.impacts(measure.kind), measure.squares or measure.of_linear
    centre = find(partial(draws.propagate, None), impact[None])[0]
    parts = batches(draws.count, 3 * measure.cells + draws.covered.size + draws.source.resid.size)
    values = np.concatenate([find(partial(draws.propagate, part), impacts[part]) for part in parts])
    return corrected_band(measure, values, centre, levels, draws.blocks)


def corrected_band(
    measure: Measure, values: Floats, centre: Floats, levels: Levels, blocks: float | None
) -> tuple[Floats, Floats]:
    """The ends and the centre, from the measure's `values`; if it is a share, from its squares."""
    if measure.squares is None:
        return band(values, levels, blocks), centre
    # Noise adds to every square: once in the centre, and again in each draw.
    bias = values.mean(axis=0) - centre
    total, totals = _total(centre, bias), _total(values, 2 * bias)
    ends, shift = band(values[..., :-1] / totals, levels, blocks), bias[..., :-1] / total
    # One square is too skewed to be shifted as a whole, so only the end that gains room moves.
    ends -= 2 * np.array([shift.clip(min=0), shift.clip(max=0)])[:, None]
    return ends, (centre[..., :-1] / total - shift).clip(0, 1)


def _total(squares: Floats, bias: Floats) -> Floats:
    """The forecast variance less its `bias`. It is never below that of the first step."""
    return np.maximum((squares - bias)[..., -1:], squares[..., :1, :, -1:])


def _dropped(scope: Scope, measure: Measure, impacts: Floats, values: Floats) -> Bools:
    """Where `values` are zero, and would not be with every term that was open to the search."""
    dropped: Bools = values == 0
    if dropped.any():
        chosen = marking_paths(scope.dynamics.regressors, scope.dynamics.mask)
        ours, widest = (
            measure.of_linear(propagator(model.linear_form()), np.abs(impacts))[0] != 0
            for model in (chosen, scope.widest)
        )
        dropped &= widest & ~ours
    if dropped.any():
        warn(
            EstimationWarning(
                f"{dropped.sum():,} of the {dropped.size:,} values are exactly zero because the "
                "search dropped every path from the impulse; `dropped` marks them. That is no "
                "evidence of no effect, and bands allow for one."
            )
        )
    return dropped
