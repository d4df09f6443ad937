"""Whether an autoregression is stable, from its lag matrices: (lags, equation, series)."""

import math

import numpy as np
from numpy.typing import NDArray

from tsnl.base.arrays import Bools, Floats

Complexes = NDArray[np.complex128]

EXPLOSIVE = 1 + 1e-8  # A modulus up to this is a unit root, but for rounding.
# Eigenvalues take time that grows as the states cubed, so long lags are judged on a circle instead.
_MOST_STATES = 300
_LEAST_ORDER_ON_CIRCLE = 30
_POINTS_FOR_STATE = 4
_CELLS_AT_ONCE = 2_000_000


def companion_eigenvalues(matrices: Floats) -> Complexes:
    """Eigenvalues of the companion of lag `matrices`, less the zeros that unused lags add."""
    order, width = matrices.shape[:2]
    states = np.flatnonzero(_states(matrices))
    companion = (states[:, None] - width == states).astype(np.float64)
    current = states[states < width]
    top = matrices.transpose(1, 0, 2).reshape(width, order * width)
    companion[: len(current)] = top[np.ix_(current, states)]
    return np.linalg.eigvals(companion).astype(np.complex128)


def dominant_eigenvalue(matrices: Floats, beyond: float = EXPLOSIVE) -> complex | None:
    """The companion's largest eigenvalue, if its modulus is above `beyond`, which is near 1."""
    if matrices.shape[1] == 1 and np.abs(matrices).sum() < beyond ** len(matrices):
        return None
    n_states = int(_states(matrices).sum())
    if n_states <= _MOST_STATES or len(matrices) < _LEAST_ORDER_ON_CIRCLE:
        values = np.append(companion_eigenvalues(matrices), 0)
        largest = complex(values[np.abs(values).argmax()])
        return largest if abs(largest) > beyond else None
    if not _around_circle(matrices, beyond, n_states)[0]:
        return None
    low, high = 1e-10, 1 / len(matrices)
    while _around_circle(matrices, beyond + high, n_states)[0]:
        low, high = high, 4 * high
    while high - low > min(1e-3 * low, 1e-7 * (1 + low)):
        middle = math.sqrt(low * high)
        outside = _around_circle(matrices, beyond + middle, n_states)[0]
        low, high = (middle, high) if outside else (low, middle)
    return _around_circle(matrices, beyond + high, n_states)[1]


def participation(matrices: Floats, eigenvalue: complex) -> Floats:
    """Each series' share in an eigenvalue: the product of its left and right eigenvectors.

    It does not depend on units, and is zero for a series that only follows the others.
    """
    from scipy.linalg import eig

    values, left, right = eig(_polynomial(matrices, np.array([np.log(eigenvalue)]))[0], left=True)
    null = np.abs(values) <= 1e-6 + 2 * np.abs(values).min()  # Series may share the eigenvalue.
    shares = np.abs(left[:, null] * right[:, null]).sum(axis=1)
    if shares.sum() < 1e-12:
        shares = np.abs(right[:, null]).sum(axis=1)
    return np.asarray(shares / shares.sum())


def _states(matrices: Floats) -> Bools:
    """A lag of a series stays in the state only if it, or a longer one, is used."""
    return np.asarray(np.logical_or.accumulate(matrices.any(axis=1)[::-1], axis=0)[::-1].ravel())


def _polynomial(matrices: Floats, logs: Complexes) -> Complexes:
    """I - A1 / z - A2 / z^2 - ... at each z = exp(`logs`). It is singular at an eigenvalue."""
    lags = np.flatnonzero(matrices.any(axis=(1, 2)))
    powers = np.exp(-logs[:, None] * (lags + 1))
    return np.asarray(np.eye(matrices.shape[1]) - np.tensordot(powers, matrices[lags], 1))


def _around_circle(matrices: Floats, radius: float, n_states: int) -> tuple[int, complex]:
    """The eigenvalues outside a circle, and the point of it where one is nearest.

    By the argument principle, the polynomial's determinant turns by pi for each along the upper
    half of the circle. Arcs are halved until it changes little along each and along its neighbours.
    """
    cells = matrices[0].size + int(matrices.any(axis=(1, 2)).sum())

    def evaluate(angles: Floats) -> Complexes:
        parts = np.array_split(
            math.log(radius) + 1j * angles, len(angles) * cells // _CELLS_AT_ONCE + 1
        )
        found = [np.linalg.slogdet(_polynomial(matrices, part)) for part in parts]
        return np.concatenate([size.clip(-1e300) + 1j * np.angle(sign) for sign, size in found])

    angles = np.linspace(0, np.pi, _POINTS_FOR_STATE * n_states)
    logs = evaluate(angles)
    while True:
        steps = np.diff(logs)
        turns = (steps.imag + np.pi) % (2 * np.pi) - np.pi
        rough = np.convolve(np.hypot(steps.real, turns) > 1, np.ones(3), "same") > 0
        arcs = np.flatnonzero(rough & (np.diff(angles) > 1e-13))
        if not len(arcs):
            nearest = radius * np.exp(1j * angles[logs.real.argmin()])
            return abs(round(turns.sum() / np.pi)), complex(nearest)
        middles = (angles[arcs] + angles[arcs + 1]) / 2
        angles = np.insert(angles, arcs + 1, middles)
        logs = np.insert(logs, arcs + 1, evaluate(middles))
