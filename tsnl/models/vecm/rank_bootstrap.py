"""Johansen's statistics on series drawn under a given rank (Cavaliere, Rahbek and Taylor 2012)."""

from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.regression.least_squares import least_squares
from tsnl.results.resampling import batches

_FAR = 1e5  # Draws this many of the data's ranges away from them are explosive.


class ErrorCorrection(NamedTuple):
    """The regression of differences on short-run terms, and on the long-run ones of `beta`."""

    levels: Floats  # (rows of the sample, series)
    fixed: Floats  # (rows, terms): deterministic terms and exog of the short run.
    confined: Floats  # (rows, 0 or 1): the deterministic term in the relations.
    lags: Ints  # Of each lagged difference in the model.
    series: Ints  # Whose difference each of those is.
    beta: Floats  # (series + confined terms, relations), the strongest first


def drawn_statistics(
    model: ErrorCorrection, rank: int, draws: int, rng: np.random.Generator
) -> Floats | None:
    """(draws, series): -ln(1 - eigenvalue), largest first; None if the model of `rank` explodes.

    Each row keeps its residuals, with a random sign, which allows for a changing variance.
    """
    (length, width), (rows, n_fixed) = model.levels.shape, model.fixed.shape
    columns, first = _columns(model, model.levels[None])[0], length - rows
    n_short, relations = n_fixed + len(model.lags), model.beta[:, :rank]
    design = np.hstack([columns[:, :n_short], columns[:, n_short:-width] @ relations])
    target = columns[:, -width:]
    found = least_squares(design, target, [f"term {place}" for place in range(design.shape[1])])
    resid, long_run = target - design @ found, relations @ found[n_short:]
    known = model.fixed @ found[:n_fixed] + model.confined @ long_run[width:]
    signs, statistics = 2.0 * rng.integers(2, size=(draws, rows)) - 1, []
    for part in batches(draws, 3 * columns.size):
        levels = np.repeat(model.levels[:, None], part.stop - part.start, axis=1)
        changes = np.diff(levels, axis=0, prepend=levels[:1])
        changes[first:] = known[:, None] + signs[part].T[:, :, None] * resid[:, None]
        with np.errstate(all="ignore"):
            for row in range(first, length):
                changes[row] += levels[row - 1] @ long_run[:width]
                changes[row] += (
                    changes[row - model.lags, :, model.series].T @ found[n_fixed:n_short]
                )
                levels[row] = levels[row - 1] + changes[row]
        if not (np.abs(levels - model.levels[0]) < _FAR * np.ptp(model.levels, axis=0)).all():
            return None
        statistics.append(log_ratios(model, levels.swapaxes(0, 1)))
    return np.concatenate(statistics)


def log_ratios(model: ErrorCorrection, levels: Floats) -> Floats:
    """(draws, series): -ln(1 - eigenvalue) of each of the `levels`, from one QR factor each."""
    width, n_short = levels.shape[2], model.fixed.shape[1] + len(model.lags)
    factor = np.linalg.qr(_columns(model, levels), mode="r")
    explained, left = factor[:, n_short:-width, -width:], factor[:, -width:, -width:]
    ratios = np.linalg.solve(left.swapaxes(1, 2), explained.swapaxes(1, 2))
    return np.asarray(np.log1p(np.linalg.svd(ratios, compute_uv=False) ** 2))


def _columns(model: ErrorCorrection, levels: Floats) -> Floats:
    """(draws, rows, columns): short-run terms, long-run terms, and then the differences."""
    rows = np.arange(levels.shape[1] - len(model.fixed), levels.shape[1])
    changes = np.diff(levels, axis=1, prepend=levels[:, :1])
    fixed, confined = (
        np.broadcast_to(part, (len(levels), *part.shape)) for part in (model.fixed, model.confined)
    )
    lagged = changes[:, rows[:, None] - model.lags, model.series]
    return np.concatenate([fixed, lagged, levels[:, rows - 1], confined, changes[:, rows]], axis=2)
