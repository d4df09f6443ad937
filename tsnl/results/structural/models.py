"""Many linear models at once: their long-run effects, and the bootstrap's draws of them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import EstimationError, OptionError
from tsnl.results.bias_correction import are_stable
from tsnl.results.fit import Fit
from tsnl.results.linear_draws import Forms, draws_for_bands, side_by_side
from tsnl.results.resampling import Scheme, resample_from
from tsnl.results.response_bands import Measure, refitted_impacts
from tsnl.results.scope import Scope

_UNIT_ROOT = 1e-10  # An imposed one is exact but for rounding, and an estimated one never is.
_BEYOND_UNIT_ROOT = 1.001


class LongRun:
    """The lasting effects of errors in a fit, and in other models with as many unit roots.

    Without a unit root they are the sums of the responses. With some they are their limits, by
    Granger's representation. Both are found for errors of unit variance, so units do not matter.
    """

    def __init__(self, fit: Fit) -> None:
        form = fit.dynamics.linear_form()
        if form is None:
            raise OptionError("Long-run effects need a linear system, such as a VAR or a VECM.")
        self.scales, forms = fit.estimation.resid.std(axis=0), Forms.of([form])
        sizes = np.linalg.svd(self._at_one(forms)[0], compute_uv=False)
        self.unit_roots = int((sizes < _UNIT_ROOT * max(sizes[0], 1)).sum())
        if not self.settle(forms)[0]:
            raise EstimationError(
                "The fitted model is explosive, so its shocks have no long-run effects. Take "
                "differences, or test for cointegration and use a VECM."
            )
        self.multiplier: Floats = self.multipliers(forms)[0]

    def settle(self, forms: Forms) -> Bools:
        """Which of the models have long-run effects."""
        radius = _BEYOND_UNIT_ROOT if self.unit_roots else 1.0
        shrunk = forms.lags / radius ** np.arange(1, forms.lags.shape[1] + 1)[:, None, None]
        return are_stable(side_by_side(shrunk), self.scales)

    def multipliers(self, forms: Forms) -> Floats:
        """(models, series, error), for models that `settle`."""
        at_one, ratios = self._at_one(forms), self.scales / self.scales[:, None]
        if self.unit_roots:
            left, _, right = np.linalg.svd(at_one)
            trends = left[..., -self.unit_roots :].swapaxes(1, 2)
            loadings = right[:, -self.unit_roots :].swapaxes(1, 2)
            slope = np.tensordot(np.arange(1, forms.lags.shape[1] + 1), forms.lags, (0, 1)) * ratios
            scaled = loadings @ np.linalg.solve(trends @ slope @ loadings, trends)
        else:
            scaled = np.linalg.inv(at_one)
        return np.asarray(scaled / ratios @ (np.eye(len(ratios)) + forms.errors.sum(axis=1)))

    def _at_one(self, forms: Forms) -> Floats:
        polynomial = np.eye(len(self.scales)) - forms.lags.sum(axis=1)
        return np.asarray(polynomial * self.scales / self.scales[:, None])


class Models(NamedTuple):
    """Models whose shocks are still to be identified."""

    factors: Floats  # (models, series, series): Cholesky factors of their errors' covariances.
    propagate: Callable[[Any, Floats, int], Floats]  # Of the models that an array picks.
    forms: Callable[[], Forms]


class Drawn(NamedTuple):
    """The bootstrap's models, and the one that they stand about if they were corrected for bias."""

    source: Fit
    draws: Models
    centre: Models | None
    blocks: float | None
    doubts: list[str]


def draw_models(source: Fit, scope: Scope | None, measure: Measure, scheme: Scheme) -> Drawn:
    """The draws that `irf` would make for orthogonal shocks."""
    if (found := draws_for_bands(source, scope, scheme)) is not None:
        factor, factors = found.impacts("orthogonal")
        centre = Models(
            factor[None],
            lambda _, errors, steps: found.propagate(None, errors, steps),
            partial(found.forms, True),
        )
        draws = Models(factors, found.propagate, partial(found.forms, False))
        return Drawn(found.source, draws, centre, found.blocks, found.doubts)

    def parts(draw: Fit, seed: int) -> tuple[Any, Floats]:
        return draw.dynamics.linear_form(), refitted_impacts(draw, measure, scheme, seed)[0]

    refits = resample_from(source.dynamics, source, parts, scheme)[0]
    forms = Forms.of([form for form, _ in refits])
    draws = Models(np.array([factor for _, factor in refits]), forms.propagate, lambda: forms)
    return Drawn(source, draws, None, scheme.blocks(source), [])
