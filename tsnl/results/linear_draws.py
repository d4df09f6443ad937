"""The draws behind the intervals of a linear model, as coefficients and as responses."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import EstimationError
from tsnl.process.linear import LinearDynamics
from tsnl.process.linear_form import LinearForm
from tsnl.process.recursion import MAX_PATH_CELLS, check_bounded
from tsnl.process.stability import dominant_eigenvalue
from tsnl.results.bands import Levels, band
from tsnl.results.bias_correction import corrected_draws, lag_rows
from tsnl.results.coefficients import term_index
from tsnl.results.debiasing import row_influences
from tsnl.results.doubts import doubts_of_independence
from tsnl.results.fit import Fit
from tsnl.results.impact import (
    Kind,
    impacts_of,
    is_orthogonal,
    own_impacts,
    reweighted_impacts,
    unbiased_impacts,
)
from tsnl.results.resampling import Scheme
from tsnl.results.scope import Scope, widened

# From errors (models, series, impulse) and a number of steps to (models, step, series, impulse).
Propagate = Callable[[Floats, int], Floats]

_NEAR_UNIT_ROOT = 4  # A root within this many 1 / rows of 1 cannot be told from it.
_MOST_DEBIASED_ROOT = 0.8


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


class LinearDraws(ABC):
    """Draws about a centre. `source` is the fit whose residuals they rest on."""

    source: Fit
    dynamics: LinearDynamics
    covered: Bools  # (terms, equations): the coefficients that have draws.
    count: int
    doubts: list[str]
    blocks: float | None = None  # As `band` takes it.
    sigmas: Floats | None = None  # The residual covariance of each draw.

    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme

    @abstractmethod
    def propagate(self, part: slice | None, errors: Floats, steps: int) -> Floats:
        """The responses of those draws, or for None of the centre. See `Propagate`."""

    @abstractmethod
    def forms(self, centre: bool) -> Forms:
        """Those of the `centre`, or else of the draws."""

    def impacts(self, kind: Kind) -> tuple[Floats, Floats]:
        """The impact matrix of the centre, and of each draw."""
        own = self.sigmas if self.blocks is not None else None
        # Blocks repeat rows, and may leave a wide panel too few for a Cholesky factor.
        if own is not None and (not is_orthogonal(kind) or _have_full_rank(own)):
            return unbiased_impacts(self.source, kind, impacts_of(own, kind))
        rng = self.scheme.generator(2)
        draws = reweighted_impacts(self.source, kind, False, self.count, rng)[:, 0]
        return unbiased_impacts(self.source, kind, draws)


class TermDraws(LinearDraws):
    """Those of a regression on given terms."""

    @abstractmethod
    def coefficients(self, equation: int) -> tuple[Floats, Floats]:
        """The centre (terms) and the draws (draws, terms) of one equation."""

    def _has_root_above(self, coefficients: Floats, modulus: float) -> bool:
        matrices = self.dynamics.regressors.lag_matrices(coefficients)
        return len(matrices) > 0 and dominant_eigenvalue(matrices, modulus) is not None


class CorrectedDraws(TermDraws):
    """Refits without the bias of the slopes."""

    def __init__(
        self, source: Fit, dynamics: LinearDynamics, scheme: Scheme, least_squares: bool
    ) -> None:
        super().__init__(scheme)
        size = scheme.draws * dynamics.coefficients.size
        check_limit("Draws x coefficients", size, MAX_PATH_CELLS, "Use fewer draws.")
        self.source, self.dynamics, self.covered = source, dynamics, dynamics.mask
        self._found = corrected_draws(source, dynamics, scheme, least_squares)
        self.count, self.blocks = len(self._found.draws), scheme.blocks(source)
        self.sigmas = self._found.sigmas
        self.doubts = doubts_of_independence(source) if scheme.method == "residual" else []
        if self._has_root_above(self._found.centre, max(1 - _NEAR_UNIT_ROOT / source.nobs, 0.8)):
            self.doubts.append(
                "The model has a root on or near the unit circle. If the series have a unit root, "
                "intervals cover too little, above all at long horizons. Take differences, or "
                "test for cointegration and use a VECM."
            )

    def coefficients(self, equation: int) -> tuple[Floats, Floats]:
        return self._found.centre[:, equation], self._found.draws[:, :, equation]

    def forms(self, centre: bool) -> Forms:
        draws = self._found.centre[None] if centre else self._found.draws
        return Forms.of_coefficients(self.dynamics, draws)

    def propagate(self, part: slice | None, errors: Floats, steps: int) -> Floats:
        draws = self._found.centre[None] if part is None else self._found.draws[part]
        return through_lags(self.dynamics, draws, errors, steps)


class DebiasedDraws(TermDraws):
    """The searched fit plus each row's influence, under random multipliers.

    Responses are linear in the corrections: products of so many noisy terms would swamp them.
    """

    def __init__(self, source: Fit, dynamics: LinearDynamics, scheme: Scheme) -> None:
        super().__init__(scheme)
        self.source, self.dynamics, self.count = source, dynamics, scheme.draws
        size = scheme.draws * source.nobs
        check_limit("Draws x rows", size, MAX_PATH_CELLS, "Use fewer draws.")
        fixed = source.dynamics.estimated.all(axis=1)
        fixed[dynamics.regressors.lag_columns] = False
        self.covered = dynamics.mask & ~fixed[:, None]
        design = source.used.weighted(dynamics.design(source.state))
        self._influences = row_influences(design, fixed, self.covered.any(axis=1), dynamics.terms)
        self._resid = source.used.weighted(source.resid)
        noise = scheme.generator(3).standard_normal((scheme.draws, source.nobs))
        self._multipliers = 1 + noise * np.sqrt(source.nobs / source.freedom.mean())
        self.doubts = []
        if self._has_root_above(dynamics.coefficients, _MOST_DEBIASED_ROOT):
            self.doubts.append(
                f"The model has a root above {_MOST_DEBIASED_ROOT}, and debiased intervals cover "
                "too little in persistent series. Take differences, or use so few series and lags "
                "that there are two rows for each term."
            )

    def coefficients(self, equation: int) -> tuple[Floats, Floats]:
        parts = self._influences * self._resid[:, [equation]]
        fitted = self.dynamics.coefficients[:, equation]
        return fitted + parts.sum(axis=0), fitted + self._multipliers @ parts

    def forms(self, centre: bool) -> Forms:
        raise EstimationError(
            "Bands under long-run restrictions need two rows for each candidate term. Use fewer "
            "series or lags, or interval='corrected', which takes the chosen terms as given."
        )

    def propagate(self, part: slice | None, errors: Floats, steps: int) -> Floats:
        multipliers = np.ones((1, len(self._resid))) if part is None else self._multipliers[part]
        changes = self._influences.T @ (multipliers[:, :, None] * self._resid) * self.covered
        rows = lag_rows(self.dynamics, self.dynamics.coefficients[None])
        pushes = np.zeros((len(errors), steps, *errors.shape[1:]))
        pushes[:, 0] = errors
        plain, change = filtered(rows, pushes), lag_rows(self.dynamics, changes)
        for step in range(1, steps):
            pushes[:, step] = _from_past(change, plain, step)
        return filtered(rows, pushes)


@runtime_checkable
class DrawsItself(Protocol):
    """An estimator of a linear model that is not a regression on given terms."""

    def corrected_draws(self, source: Fit, scheme: Scheme) -> LinearDraws | None:
        """Its refits without their bias, or None if it cannot make them for `source`."""


def draws_for_bands(source: Fit, scope: Scope | None, scheme: Scheme) -> LinearDraws | None:
    """Those that the chosen interval of `scheme` calls for, unless it takes plain refits."""
    if scheme.interval == "percentile" or source.dynamics.linear_form() is None:
        return None
    if scope is not None:
        return linear_draws(source, scope, scheme.interval, scheme)
    own = source.estimate.estimator
    return own.corrected_draws(source, scheme) if isinstance(own, DrawsItself) else None


def linear_draws(source: Fit, scope: Scope, interval: str, scheme: Scheme) -> TermDraws:
    """The draws for this kind of `interval`. Whoever uses them warns of their `doubts`."""
    draws: TermDraws
    if interval == "debiased":
        draws = DebiasedDraws(*widened(source, scope, refit=False), scheme)
    elif interval == "unrestricted":
        draws = CorrectedDraws(*widened(source, scope, refit=True), scheme, True)
    else:
        draws = CorrectedDraws(source, scope.dynamics, scheme, scope.least_squares)
        if scope.searched:
            draws.doubts.append(
                "These intervals take the chosen terms as given, so they cover too little where "
                "the search may have dropped an effect."
            )
    return draws


def coefficient_intervals(draws: TermDraws, levels: Levels) -> pd.DataFrame:
    """`center`, `lower` and `upper` of each coefficient that has draws."""
    rows, labels = [], draws.source.labels
    for equation, covered in enumerate(draws.covered.T):
        centre, drawn = draws.coefficients(equation)
        ends = band(drawn[:, covered], levels, draws.blocks)[:, 0]
        rows.append(np.column_stack([centre[covered], *ends]))
    index = term_index(labels, draws.dynamics.terms, draws.covered)
    return pd.DataFrame(np.vstack(rows), index, ["center", "lower", "upper"])


def through_lags(dynamics: LinearDynamics, draws: Floats, errors: Floats, steps: int) -> Floats:
    """The responses under each of the `draws` of the coefficients. See `Propagate`."""
    return Forms.of_coefficients(dynamics, draws).propagate(slice(None), errors, steps)


def propagator(form: LinearForm) -> Propagate:
    """That of one model."""
    return partial(_through, form)


def _through(form: LinearForm, errors: Floats, steps: int) -> Floats:
    with np.errstate(all="ignore"):
        responses = form.moving_average(steps) @ errors[0]
    return check_bounded(responses, None, "the response")[None]


def filtered(rows: Floats, pushes: Floats) -> Floats:
    """(models, step, series, impulse): `pushes` passed through the lags in companion `rows`."""
    paths = pushes.copy()
    with np.errstate(all="ignore"):
        for step in range(1, paths.shape[1]):
            paths[:, step] += _from_past(rows, paths, step)
    check_bounded(
        paths.swapaxes(0, 1).reshape(paths.shape[1], len(paths), -1), None, "a draw's response"
    )
    return paths


def side_by_side(lags: Floats) -> Floats:
    """(models, lags, equation, series) as the first rows of companion matrices."""
    count, order, width, _ = lags.shape
    return lags.swapaxes(1, 2).reshape(count, width, order * width)


def _from_past(rows: Floats, paths: Floats, step: int) -> Floats:
    count, _, width, impulses = paths.shape
    reach = min(step, rows.shape[2] // width)
    past = paths[:, step - reach : step][:, ::-1].reshape(count, reach * width, impulses)
    return rows[:, :, : reach * width] @ past


def _have_full_rank(sigmas: Floats) -> bool:
    correlations = impacts_of(sigmas, "generalized") / np.sqrt(own_impacts(sigmas)).swapaxes(1, 2)
    return bool(np.linalg.eigvalsh(correlations).min() > 1e-12)
