"""Many linear models at once: their long-run effects, and the bootstrap's draws of them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import EstimationError, OptionError
from tsnl.process.linear import LinearDynamics
from tsnl.process.linear_form import LinearForm
from tsnl.results.bias_correction import are_stable, lag_rows
from tsnl.results.fit import Fit
from tsnl.results.linear_draws import LinearDraws, filtered, linear_draws
from tsnl.results.resampling import Scheme, resample_from
from tsnl.results.response_bands import Measure, refitted_impacts
from tsnl.results.scope import Scope

_UNIT_ROOT = 1e-10  # An imposed one is exact but for rounding, and an estimated one never is.
_BEYOND_UNIT_ROOT = 1.001


class Forms(NamedTuple):
    """The `LinearForm` of each of many models."""

    lags: Floats  # (models, lags, equation, series)
    errors: Floats  # The same for past errors.

    @classmethod
    def of(cls, forms: list[LinearForm]) -> "Forms":
        """`forms`, with zeros for the lags that only others have."""

        def stacked(parts: list[Floats]) -> Floats:
            whole = np.zeros((len(parts), max(map(len, parts)), *parts[0].shape[1:]))
            for own, part in zip(whole, parts, strict=True):
                own[: len(part)] = part
            return whole

        lags = [form.lag_matrices for form in forms]
        errors = [
            lags[0][:0] if form.error_matrices is None else form.error_matrices for form in forms
        ]
        return cls(stacked(lags), stacked(errors))

    @classmethod
    def of_coefficients(cls, dynamics: LinearDynamics, draws: Floats) -> "Forms":
        """Those of `dynamics` under each of the `draws`."""
        count, _, width = draws.shape
        lags = lag_rows(dynamics, draws).reshape(count, width, -1, width).swapaxes(1, 2)
        if not dynamics.memory:
            return cls(lags, lags[:, :0])
        return cls(lags, np.array([dynamics.regressors.error_matrices(one) for one in draws]))

    def propagate(self, part: Any, errors: Floats, steps: int) -> Floats:
        """The responses of the models `part`. See `Propagate`."""
        pushes = np.zeros((len(errors), steps, *errors.shape[1:]))
        pushes[:, 0] = errors
        pushes[:, 1 : self.errors.shape[1] + 1] = self.errors[part, : steps - 1] @ errors[:, None]
        return filtered(side_by_side(self.lags[part]), pushes)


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
    if scope is not None and scheme.interval != "percentile":
        found = linear_draws(source, scope, scheme.interval, scheme)
        factor, factors = found.impacts("orthogonal")
        centre = Models(
            factor[None],
            lambda _, errors, steps: found.propagate(None, errors, steps),
            partial(_forms, found, 0),
        )
        draws = Models(factors, found.propagate, partial(_forms, found, 1))
        return Drawn(found.source, draws, centre, found.blocks, found.doubts)

    def parts(draw: Fit, seed: int) -> tuple[Any, Floats]:
        return draw.dynamics.linear_form(), refitted_impacts(draw, measure, scheme, seed)[0]

    refits = resample_from(source.dynamics, source, parts, scheme)[0]
    forms = Forms.of([form for form, _ in refits])
    draws = Models(np.array([factor for _, factor in refits]), forms.propagate, lambda: forms)
    return Drawn(source, draws, None, scheme.blocks(source), [])


def _forms(found: LinearDraws, which: int) -> Forms:
    """Those of the centre (0) or of the draws (1)."""
    if found.scheme.interval == "debiased":
        raise EstimationError(
            "Bands under long-run restrictions need two rows for each candidate term. Use fewer "
            "series or lags, or interval='corrected', which takes the chosen terms as given."
        )
    terms, width = found.covered.shape
    each = [found.coefficients(equation)[which] for equation in range(width)]
    return Forms.of_coefficients(found.dynamics, np.stack(each, axis=-1).reshape(-1, terms, width))


def side_by_side(lags: Floats) -> Floats:
    count, order, width, _ = lags.shape
    return lags.swapaxes(1, 2).reshape(count, width, order * width)
