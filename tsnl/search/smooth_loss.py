"""The loss of smooth transitions, with the regression's coefficients concentrated out."""

import math
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.search.compiled import kernel

_CHUNK = 256
# The least share of a regressor's squares that a column must add: if it is needed, and if not.
_NEEDED, _OPTIONAL = 1e-14, 1e-9


class SmoothRegression(NamedTuple):
    """Standardised regressors and targets, and transition variables that are whitened."""

    rows: Floats
    points: Floats
    blocks: Ints  # Of each column of the design: 0 for the base, or the transition from 1.
    terms: Ints  # Its regressor.
    optional: Bools  # Whether it drops out if the earlier ones span it.
    prices: Floats  # Of each target's squares, in the trace.
    determinant: bool
    exponential: bool


@kernel
def _weigh(points: Floats, theta: Floats, exponential: bool, weights: Floats) -> None:
    """Write each block's weight in each row, and last the row's height along the direction."""
    count = weights.shape[1] - 2
    for t in range(len(points)):
        height = 0.0
        for axis in range(points.shape[1]):
            height += points[t, axis] * theta[2 * count + axis]
        weights[t, count + 1] = height
        for i in range(count):
            distance = height - theta[count + i]
            if exponential:
                weights[t, i + 1] = -math.expm1(-theta[i] * distance * distance)
            else:
                weights[t, i + 1] = 1 / (1 + math.exp(min(-theta[i] * distance, 200.0)))


@kernel
def _sweep(gram: Floats, j: int) -> None:
    """Regress the other columns on column `j`, in place."""
    pivot = gram[j, j]
    for i in range(len(gram)):
        if i != j:
            ratio = gram[i, j] / pivot
            for column in range(len(gram)):
                gram[i, column] -= ratio * gram[j, column]
            gram[i, j] = -ratio
    for column in range(len(gram)):
        gram[j, column] /= pivot
    gram[j, j] = 1 / pivot


@kernel
def score_points(
    problem: SmoothRegression, thetas: Floats, losses: Floats, gradients: Floats, kept: Bools
) -> None:
    """The log of the sum of squares, or of the determinant's root, at each of `thetas`.

    Each holds every gamma, every location, and a unit direction. Gradients are in log gamma.
    If `gradients` has rows, a second pass writes them, and takes the loss from the residuals,
    which is more accurate than from cross products.
    """
    rows, blocks, terms = problem.rows, problem.blocks, problem.terms
    points, exponential = problem.points, problem.exponential
    n, size, width = len(rows), len(terms), len(problem.prices)
    first, axes = rows.shape[1] - width, points.shape[1]
    count = (thetas.shape[1] - axes) // 2
    chunk, gram = np.zeros((min(n, _CHUNK), size + width)), np.zeros((size + width, size + width))
    weights, squares = np.ones((n, count + 2)), np.zeros(size + width)
    slopes, precision = np.zeros((size, width)), np.zeros((width, width))
    parts, errors, pulls = np.zeros((count + 1, width)), np.zeros(width), np.zeros(width)
    for t in range(n):
        for j in range(size + width):
            squares[j] += rows[t, terms[j] if j < size else first + j - size] ** 2
    for at in range(len(thetas)):
        theta, loss, total = thetas[at], 0.0, 0.0
        gram[:] = 0.0
        _weigh(points, theta, exponential, weights)
        for start in range(0, n, _CHUNK):
            filled = min(_CHUNK, n - start)
            for t in range(filled):
                for j in range(size):
                    chunk[t, j] = rows[start + t, terms[j]] * weights[start + t, blocks[j]]
                for j in range(width):
                    chunk[t, size + j] = rows[start + t, first + j]
            gram += np.dot(chunk[:filled].T, chunk[:filled])
        for j in range(size):
            spare = problem.optional[j]
            kept[j] = gram[j, j] > (_OPTIONAL if spare else _NEEDED) * squares[j]
            if kept[j]:
                _sweep(gram, j)
            elif not spare:
                loss = np.inf
        for j in range(size):
            for i in range(width):
                slopes[j, i] = gram[j, size + i] if kept[j] else 0.0
        for j in range(size, size + width):
            pivot = max(gram[j, j], _NEEDED * squares[j])
            if problem.determinant:
                gram[j, j], loss = pivot, loss + math.log(pivot) / width
                _sweep(gram, j)
            else:
                total += problem.prices[j - size] * pivot
        losses[at] = loss if problem.determinant else loss + math.log(total)
        if not (len(gradients) and losses[at] < np.inf):
            continue
        for i in range(width):
            for j in range(width):
                if problem.determinant:
                    precision[i, j] = gram[size + i, size + j] / width
                else:
                    precision[i, j] = problem.prices[i] / total * (i == j)
        total, gradient = 0.0, gradients[at]
        for t in range(n):
            height = weights[t, count + 1]
            for i in range(width):
                errors[i] = rows[t, first + i]
                for block in range(count + 1):
                    parts[block, i] = 0.0
                for j in range(size):
                    parts[blocks[j], i] += rows[t, terms[j]] * slopes[j, i]
                for block in range(count + 1):
                    errors[i] -= weights[t, block] * parts[block, i]
            for i in range(width):
                pulls[i] = 0.0
                for j in range(width):
                    pulls[i] += precision[i, j] * errors[j]
                total += pulls[i] * errors[i]
            for block in range(count):
                weight, distance, pull = weights[t, block + 1], height - theta[count + block], 0.0
                for i in range(width):
                    pull -= 2 * pulls[i] * parts[block + 1, i]
                pull *= theta[block] * (1 - weight)
                pull *= 2 * distance if exponential else weight
                gradient[block] += pull * distance / (1 + exponential)
                gradient[count + block] -= pull
                for axis in range(axes):
                    across = points[t, axis] - height * theta[2 * count + axis]
                    gradient[2 * count + axis] += pull * across
        losses[at] += math.log(max(total, 1e-300))
