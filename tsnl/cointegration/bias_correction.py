"""Kilian's bootstrap after the bootstrap for a VECM, with the relations estimated in every draw."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_limit
from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.terms import CorrectionTerms
from tsnl.process.linear import LinearDynamics
from tsnl.process.recursion import MAX_PATH_CELLS
from tsnl.regression.least_squares import least_squares
from tsnl.results.bias_correction import are_stable, first_stage, stable_shares
from tsnl.results.doubts import doubts_of_independence
from tsnl.results.fit import Fit
from tsnl.results.linear_draws import Forms, LinearDraws
from tsnl.results.resampling import Scheme, batches, draw_series

_CACHED_CELLS = 200_000


class _Refits(NamedTuple):
    slopes: Floats  # (draws, lagged differences and then relations, equation)
    betas: Floats
    sigmas: Floats


def corrected_draws(source: Fit, scheme: Scheme, estimates_beta: bool) -> LinearDraws | None:
    """None where a refit is more than Johansen's regression, or the fit is explosive."""
    partly_known = estimates_beta and source.procedure.options["beta"] is not None
    varying = scheme.search or source.settings.get("weights") == "volatility"
    if partly_known or varying or source.sample.has_missing or not source.free.all():
        return None
    return None if source.dynamics.instability() else _Draws(source, scheme, estimates_beta)


class _Draws(LinearDraws):
    """Refits without the bias of the loadings and lags. That of beta is of a smaller order."""

    def __init__(self, source: Fit, scheme: Scheme, estimates_beta: bool) -> None:
        super().__init__(scheme)
        dynamics = cast(LinearDynamics, source.dynamics)
        terms, fitted = cast(CorrectionTerms, dynamics.regressors), dynamics.coefficients
        size = scheme.draws * terms.order * terms.width**2
        check_limit("Draws x coefficients", size, MAX_PATH_CELLS, "Use fewer draws.")
        slopes, step = np.r_[terms.lag_columns, terms.relation_columns], np.zeros(fitted.shape)
        first = _refits(source, dynamics, first_stage(scheme), estimates_beta)
        step[slopes] = fitted[slopes] - first.slopes.mean(axis=0)
        if len(others := np.setdiff1d(range(len(fitted)), slopes)):  # They keep the data's level.
            design = source.used.weighted(dynamics.design(source.state))
            names = [terms.terms[term] for term in others]
            step[others] = -least_squares(design[:, others], design @ step, names)
        scales = source.resid.std(axis=0)
        scales = np.r_[scales, scales @ np.abs(terms.beta[: terms.width])]

        def corrected(own: Floats, betas: Floats) -> tuple[Floats, Forms]:
            plain, whole = (
                _stationary_rows(terms, one, betas) for one in (own, own + step[slopes])
            )
            shares = stable_shares(plain, whole - plain, partial(are_stable, scales=scales))
            rows = _level_rows(terms, own + shares[:, None, None] * step[slopes], betas)
            lags = rows.reshape(len(rows), terms.width, -1, terms.width).swapaxes(1, 2)
            return shares, Forms(lags, lags[:, :0])

        share, self._centre = corrected(fitted[None, slopes], terms.beta[None])
        centre = replace(dynamics, coefficients=fitted + share * step)
        found = _refits(source, centre, scheme, estimates_beta)
        self._draws = corrected(found.slopes, found.betas)[1]
        self.source, self.dynamics, self.covered = source, dynamics, dynamics.mask
        self.count, self.blocks = scheme.draws, scheme.blocks(source)
        self.sigmas = found.sigmas if source.used.weights is None else None
        self.doubts = doubts_of_independence(source) if scheme.method == "residual" else []

    def forms(self, centre: bool) -> Forms:
        return self._centre if centre else self._draws

    def propagate(self, part: slice | None, errors: Floats, steps: int) -> Floats:
        return self.forms(part is None).propagate(
            slice(None) if part is None else part, errors, steps
        )


def _stationary_rows(terms: CorrectionTerms, slopes: Floats, betas: Floats) -> Floats:
    """The companion rows of the differences and relations together, which have no unit roots."""
    width, size = terms.width, terms.width + terms.rank
    rows = np.zeros((len(betas), width, max(terms.order - 1, 1) * size))
    rows[..., width:size] = slopes[:, len(terms.lags) * width :].mT
    for place, lag in enumerate(terms.lags):
        rows[..., (lag - 1) * size :][..., :width] = slopes[:, place * width :][:, :width].mT
    relations = betas[:, :width].mT @ rows + np.eye(terms.rank, rows.shape[2], width)
    return np.hstack([rows, relations])


def _level_rows(terms: CorrectionTerms, slopes: Floats, betas: Floats) -> Floats:
    """(draws, equation, lags x series): the companion rows of the VAR in levels."""
    width, rows = terms.width, np.zeros((len(betas), terms.width, terms.order * terms.width))
    rows[..., :width] = (betas[:, :width] @ slopes[:, len(terms.lags) * width :]).mT
    for place, lag in enumerate(terms.lags):
        matrices = slopes[:, place * width : (place + 1) * width].mT
        rows[..., (lag - 1) * width : lag * width] += matrices
        rows[..., lag * width : (lag + 1) * width] -= matrices
    return rows + np.eye(*rows.shape[1:])


def _refits(source: Fit, dynamics: LinearDynamics, scheme: Scheme, estimates_beta: bool) -> _Refits:
    """Those of series from `dynamics`, from the triangular factor of each one's regression."""
    terms, parts = cast(CorrectionTerms, dynamics.regressors), []
    regression, width = ErrorCorrection.of(source.used, terms), terms.width
    lagged = slice(regression.fixed.shape[1], regression.n_short)
    lasting = slice(lagged.stop, -width)
    for series in draw_series(source, scheme, dynamics):
        for part in batches(
            series.shape[1], len(series) * (lagged.stop + 2 * width), _CACHED_CELLS
        ):
            levels = np.tile(source.sample.values, (part.stop - part.start, 1, 1))
            levels[:, source.first :] = series[:, part].swapaxes(0, 1)
            factor = np.linalg.qr(regression.columns(levels), mode="r")
            own, changes = factor[:, lasting, lasting], factor[:, lagged.stop :, -width:]
            basis, sizes = np.linalg.qr(own @ terms.beta)
            betas = np.broadcast_to(terms.beta, (len(own), *terms.beta.shape))
            if estimates_beta:
                basis = _nearest_relations(changes, basis)
                betas = np.linalg.solve(own, basis @ sizes)
            loadings = np.linalg.solve(sizes, basis.mT @ changes[:, :-width])
            left = factor[..., -width:] - factor[..., lasting] @ betas @ loadings
            short_run = np.linalg.solve(factor[:, lagged, lagged], left[:, lagged])
            sigmas = left[:, lagged.stop :].mT @ left[:, lagged.stop :] / source.nobs
            parts.append((np.hstack([short_run, loadings]), betas, sigmas))
    return _Refits(*map(np.concatenate, zip(*parts, strict=True)))


def _nearest_relations(changes: Floats, basis: Floats) -> Floats:
    """Johansen's relations, orthonormal and turned as near as they go to those of the fit.

    Loadings can then be compared between draws, even if beta is normalised on a weight near zero.
    """
    length, rank = basis.shape[1:]
    best = np.linalg.svd(np.linalg.qr(changes)[0][:, :length], full_matrices=False)[0][..., :rank]
    left, _, right = np.linalg.svd(best.mT @ basis)
    return np.asarray(best @ left @ right)
