"""Passes over the rows of a sample: moving-average errors, volatility, and means by regime."""

import math

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.search.compiled import kernel


def invert_moving_average(values: Floats, matrices: Floats) -> Floats:
    """x(t) = values(t) - M1 x(t-1) - ..., by (row, series, column). A row with NaN is 0."""
    found = np.array(values, order="C")
    _invert(found, np.ascontiguousarray(matrices))
    return found


@kernel
def _invert(values: Floats, matrices: Floats) -> None:
    rows, width, columns = values.shape
    for t in range(rows):
        total = 0.0
        for i in range(width):
            for c in range(columns):
                total += values[t, i, c]
        if math.isnan(total):
            values[t] = 0.0
            continue
        for lag in range(1, min(t, len(matrices)) + 1):
            for i in range(width):
                for j in range(width):
                    weight = matrices[lag - 1, i, j]
                    if weight != 0:
                        for c in range(columns):
                            values[t, i, c] -= weight * values[t - lag, j, c]


@kernel
def adaptive_scales(errors: Floats, start: Floats, weights: Floats, cap: float) -> Floats:
    """(rows + 1, 2, series): the scale and its slow level. A missing error changes neither.

    `weights` holds those of the level and of the error in the scale, the level's rate, and the
    least scale as a share of `start`.
    """
    rows, width = errors.shape
    found = np.empty((rows + 1, 2, width))
    for j in range(width):
        scale = level = start[j]
        for t in range(rows + 1):
            found[t, 0, j], found[t, 1, j] = scale, level
            if t < rows and not math.isnan(errors[t, j]):
                size = min(abs(errors[t, j]), cap * scale)
                scale += weights[0] * (level - scale) + weights[1] * (size - scale)
                scale = max(scale, weights[3] * start[j])
                level += weights[2] * (size - level)
    return found


@kernel
def garch_scales(errors: Floats, start: Floats, parameters: Floats) -> Floats:
    """(rows + 1, 1, series), under the (3, series) omega, alpha and beta of a GARCH(1, 1)."""
    rows, width = errors.shape
    found = np.empty((rows + 1, 1, width))
    for j in range(width):
        variance = start[j] ** 2
        for t in range(rows + 1):
            found[t, 0, j] = math.sqrt(variance)
            square = errors[t, j] ** 2 if t < rows and not math.isnan(errors[t, j]) else variance
            variance = parameters[0, j] + parameters[1, j] * square + parameters[2, j] * variance
    return found


@kernel
def in_own_regime(columns: Floats, slopes: Floats, regimes: Ints) -> Floats:
    """(equation, row): each row's mean under `slopes` by (equation, regressor, regime)."""
    means = np.zeros((len(slopes), len(regimes)))
    for equation in range(len(slopes)):
        for j in range(len(columns)):
            mean, column, own = means[equation], columns[j], slopes[equation, j]
            if len(own) == 2:  # A choice between two is vectorised, and a lookup is not.
                low, high = own[0], own[1]
                for t in range(len(regimes)):
                    mean[t] += column[t] * (high if regimes[t] else low)
            else:
                for t in range(len(regimes)):
                    mean[t] += column[t] * own[regimes[t]]
    return means
