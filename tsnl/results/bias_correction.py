"""Kilian's (1998) bootstrap after the bootstrap, for an autoregression or a VAR."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.process.linear import LinearDynamics
from tsnl.process.stability import dominant_eigenvalue
from tsnl.regression.least_squares import least_squares, shared_masks
from tsnl.results.fit import Fit
from tsnl.results.resampling import Scheme, batches, draw_series, resample_from

_MOST_FIRST_DRAWS = 250  # The bias is then known to a sixteenth of a standard error.
_SHARES = np.linspace(1, 0.05, 20)  # Of the correction, tried in turn until the model is stable.
_SQUARINGS = 16
_MOST_STATES = 150  # Beyond this, draws are corrected as far as the fit is, with no check of each.
_WORST_CONDITION = 1e4  # Of regressors whose cross products are formed, which squares it.
_CACHED_CELLS = 100_000


class Corrected(NamedTuple):
    """Coefficients without their bias."""

    centre: Floats  # (terms, equations)
    draws: Floats  # (draws, terms, equations)
    sigmas: Floats  # The residual covariance of each draw.


def corrected_draws(
    source: Fit, dynamics: LinearDynamics, scheme: Scheme, by_least_squares: bool
) -> Corrected:
    """Estimate the bias from draws, draw again from the model without it, and correct those too."""
    refits = _batched if by_least_squares and _can_batch(source, dynamics) else _one_by_one
    fitted, first = dynamics.coefficients, first_stage(scheme)
    step = _correction(source, dynamics, fitted - refits(source, dynamics, first)[0].mean(axis=0))
    scales = source.resid.std(axis=0)
    stable = partial(_are_stable, dynamics, scales=scales)
    share = stable_shares(fitted[None], step, stable)[0]
    centre = fitted + share * step
    draws, sigmas = refits(source, replace(dynamics, coefficients=centre), scheme)
    if max(dynamics.regressors.lags, default=0) * len(scales) > _MOST_STATES:
        return Corrected(centre, draws + share * step, sigmas)
    shares = stable_shares(draws, step, stable)
    return Corrected(centre, draws + shares[:, None, None] * step, sigmas)


def first_stage(scheme: Scheme) -> Scheme:
    """That of the draws which estimate the bias."""
    seed = int(scheme.generator(1).integers(2**53))
    return replace(scheme, draws=min(scheme.draws, _MOST_FIRST_DRAWS), seed=seed)


def plain_draws(source: Fit, dynamics: LinearDynamics, scheme: Scheme) -> Corrected | None:
    """Least-squares refits with their bias left in, if they can be made all at once."""
    if not _can_batch(source, dynamics):
        return None
    return Corrected(dynamics.coefficients, *_batched(source, dynamics, scheme))


def lag_rows(dynamics: LinearDynamics, coefficients: Floats) -> Floats:
    """(draws, equation, lags x series): the first rows of each draw's companion matrix."""
    regressors, (count, _, width) = dynamics.regressors, coefficients.shape
    lags = np.array(regressors.lags, np.int64)
    rows = np.zeros((count, width, lags.max(initial=0) * width))
    places = ((lags[:, None] - 1) * width + np.arange(width)).ravel()
    rows[:, :, places] = coefficients[:, regressors.lag_columns].swapaxes(1, 2)
    return rows


def _correction(source: Fit, dynamics: LinearDynamics, shortfall: Floats) -> Floats:
    """The slopes' `shortfall`, with the change in the other terms that fits the data best then."""
    regressors, step = dynamics.regressors, np.zeros(shortfall.shape)
    for slopes in (regressors.lag_columns, regressors.error_columns):
        step[slopes] = shortfall[slopes] * dynamics.mask[slopes]
    design = source.used.weighted(dynamics.design(source.state))
    moved = design[:, regressors.lag_columns] @ step[regressors.lag_columns]
    others = dynamics.mask.copy()
    others[regressors.lag_columns] = others[regressors.error_columns] = False
    for used, members in shared_masks(others):
        terms = [dynamics.terms[term] for term in used]
        step[used[:, None], members] = -least_squares(design[:, used], moved[:, members], terms)
    return step


def stable_shares(draws: Floats, step: Floats, test: Callable[[Floats], Bools]) -> Floats:
    """The most of `step` that leaves each draw stable. One that is unstable gets none."""
    shares, steps = np.zeros(len(draws)), np.broadcast_to(step, draws.shape)
    waiting = np.flatnonzero(test(draws))
    for share in _SHARES:
        stable = test(draws[waiting] + share * steps[waiting])
        shares[waiting[stable]], waiting = share, waiting[~stable]
        if not len(waiting):
            break
    return shares


def _are_stable(dynamics: LinearDynamics, draws: Floats, scales: Floats) -> Bools:
    return are_stable(lag_rows(dynamics, draws), scales)


def are_stable(draws: Floats, scales: Floats) -> Bools:
    """Whether some power of each companion matrix, by its `lag_rows`, shrinks every state.

    Roots take longer. `scales` are the series' units.
    """
    width, states = draws.shape[1:]
    order = states // width
    if states > _MOST_STATES:
        matrices = draws.reshape(len(draws), width, order, width).swapaxes(1, 2)
        return np.array([dominant_eigenvalue(one, 1 - 1e-12) is None for one in matrices], np.bool_)
    rows = draws * np.tile(scales, order) / scales[:, None]
    stable = np.zeros(len(draws), np.bool_)
    for part in batches(len(draws), states**2, _CACHED_CELLS):
        waiting = np.arange(len(draws))[part]
        powers = np.tile(np.eye(states, k=-width), (len(waiting), 1, 1))
        powers[:, :width] = rows[part, :states]
        for _ in range(_SQUARINGS // 2):
            powers = powers @ powers
            powers = powers @ powers
            sizes = np.einsum("dij,dij->d", powers, powers)
            stable[waiting[sizes < 1]] = True
            undecided = (sizes >= 1) & (sizes < 1e60)
            waiting, powers = waiting[undecided], powers[undecided]
    return stable


def _one_by_one(source: Fit, dynamics: LinearDynamics, scheme: Scheme) -> tuple[Floats, Floats]:
    """Coefficients and residual covariances of series from `dynamics`, by the fit's estimator."""

    def estimates(draw: Fit, _: int) -> tuple[Floats, Floats]:
        return draw.dynamics.coefficients, draw.resid.T @ draw.resid / draw.nobs

    found = resample_from(dynamics, source, estimates, replace(scheme, search=False))[0]
    return np.array([one[0] for one in found]), np.array([one[1] for one in found])


def _origins(source: Fit, dynamics: LinearDynamics) -> Floats:
    """What to subtract from each regressor, to keep the data's level out of the cross products."""
    origins = np.zeros(len(dynamics.terms))
    if dynamics.regressors.has_constant and dynamics.mask[0].all():
        origins[1:] = dynamics.design(source.state)[:, 1:].mean(axis=0)
    return origins


def _can_batch(source: Fit, dynamics: LinearDynamics) -> bool:
    """Whether all draws have the same rows and weights, and cross products lose no digits."""
    regressors, weights = dynamics.regressors, source.settings.get("weights")
    if regressors.errors or source.sample.has_missing or weights == "volatility":
        return False
    matrices = regressors.lag_matrices(dynamics.coefficients)
    if regressors.lags and dominant_eigenvalue(matrices, 1 + 3 / source.nobs) is not None:
        return False
    design = source.used.weighted(dynamics.design(source.state) - _origins(source, dynamics))
    parts = (design[:, used] for used, _ in shared_masks(dynamics.mask) if len(used))
    return all(
        np.linalg.cond(part / np.linalg.norm(part, axis=0)) < _WORST_CONDITION for part in parts
    )


def _batched(source: Fit, dynamics: LinearDynamics, scheme: Scheme) -> tuple[Floats, Floats]:
    """As `_one_by_one` for least squares, with many draws' normal equations solved at once."""
    regressors, first, used = dynamics.regressors, source.first, source.used
    origins, (size, width) = _origins(source, dynamics), dynamics.mask.shape
    level = source.target.mean(axis=0) * origins.any()
    # The lags are centred as the target is, so that each is a plain copy of part of a series.
    origins[regressors.lag_columns] = np.tile(level, len(regressors.lags))
    fixed = np.hstack([regressors.matrix(used.every) - origins, np.zeros(source.every_resid.shape)])
    starts = [*range(size)[regressors.lag_columns][::width], size]
    groups = [group for group in shared_masks(dynamics.mask) if len(group[0])]
    # Fresh memory costs more than the arithmetic, so every part fills the same arrays.
    most = next(batches(scheme.draws, fixed.size + size**2, _CACHED_CELLS)).stop
    values = np.tile((source.sample.values - level).T.copy(), (most, 1, 1))
    columns = np.tile(fixed.T.copy(), (most, 1, 1))
    estimates, sigmas = [], []
    for series in draw_series(source, scheme, dynamics):
        for part in batches(series.shape[1], 1, most):
            count = part.stop - part.start
            drawn = series[:, part].transpose(1, 2, 0)
            np.subtract(drawn, level[:, None], out=values[:count, :, first:])
            for start, lag in zip(starts, (*regressors.lags, 0), strict=True):
                columns[:, start : start + width] = values[:, :, first - lag :][:, :, : len(fixed)]
            rows = columns[:count, :, used.rows]
            design, target = rows[:, :size], rows[:, size:]
            products = (design if used.weights is None else design * used.weights) @ rows.mT
            found = np.zeros((count, size, width))
            for terms, members in groups:
                own, moments = products[:, terms], products[:, terms, size:]
                found[:, terms[:, None], members] = _solved(own[..., terms], moments[..., members])
            resid = found.mT @ design
            resid -= target
            sigmas.append(resid @ resid.mT / source.nobs)
            found[:, :1] += (level - origins @ found)[:, None]
            estimates.append(found)
    return np.concatenate(estimates), np.concatenate(sigmas)


def _solved(gram: Floats, moments: Floats) -> Floats:
    """Normal equations, solved for regressors of unit length so that units do not matter."""
    lengths = np.sqrt(np.diagonal(gram, axis1=1, axis2=2))[:, :, None]
    unit = gram / lengths / lengths.swapaxes(1, 2)
    return np.asarray(np.linalg.solve(unit, moments / lengths) / lengths)
