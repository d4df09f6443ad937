"""Gross, short-lived outliers, which the choices and the estimates treat as missing."""

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.ties import first_best
from tsnl.series.regressors import windows

_WINDOW = 5  # A running median of five passes over two wild rows, and follows a lasting shift.
_ROWS_PER_OUTLIER = 50
_FACTOR = 4.0  # For normal data, about nine standard deviations.


def outliers(values: Floats, season: Ints) -> Bools:
    """The rows that stand far out from those around them, in the series or else in its logs."""
    found, known = np.zeros(len(values), bool), ~np.isnan(values)
    values, season = values[known], season[known]
    scales = (values, np.log(values)) if values.min() > 0 else (values,)
    # The right scale is that on which the ordinary rows' deviations are the most alike.
    sizes = first_best(
        [_sizes(own, season) for own in scales], lambda own: -own.clip(max=1).mean(), 1e-9
    )
    found[known] = sizes > _FACTOR * (1 + 1e-9)
    return found


def explained(exog: Floats, lags: int) -> Bools:
    """The rows in which a regressor stands out, as a dummy does, or did so up to `lags` before."""
    sizes = np.abs(np.nan_to_num(exog) - np.nanmedian(exog, axis=0))
    jumps = (sizes > _FACTOR * (1 + 1e-9) * np.median(sizes, axis=0)).any(axis=1)
    return np.asarray(np.convolve(jumps, np.ones(lags + 1))[: len(exog)] > 0)


def _sizes(series: Floats, season: Ints) -> Floats:
    """Distances from a running median, over the largest that an ordinary row has."""
    medians = np.median(windows(series[:, None], _WINDOW - 1)[:, :, 0], axis=1)
    flat = np.pad(medians, _WINDOW // 2, "edge")
    sloped = np.pad(medians, _WINDOW // 2, "reflect", reflect_type="odd")
    # Tukey's rule for the ends, which must stand out from both a flat and a sloping line.
    deviations = series - np.median([series, flat, sloped], axis=0)
    # A peak that comes back every cycle is a season.
    for own in np.unique(season) if season.any() else ():
        deviations[season == own] -= np.median(deviations[season == own])
    sizes = np.abs(deviations)
    usual = np.sort(sizes)[-3 - len(sizes) // _ROWS_PER_OUTLIER]
    # A series that only rises is its own running median.
    usual = max(usual, 2 * np.median(np.abs(np.diff(series))))
    return np.asarray(sizes / usual if usual > 1e-9 * np.ptp(series) else 0 * sizes)
