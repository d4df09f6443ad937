"""Directions in which to weight several variables, for a loss that has many local minima."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tsnl.base.arrays import Floats
from tsnl.search.ties import ROUNDING, first_least, stable_order

_ANGLES = 180  # In half a turn.
_ANGLES_OF_MANY = 36  # The same in each of the planes that three or more variables have.
_RANDOM_STARTS = 200
_KEPT = 8
_MOST_ROUNDS = 5


def whitening(values: Floats) -> Floats:
    """The matrix that takes centred `values` to uncorrelated columns of variance one."""
    factor = np.linalg.qr(values - values.mean(axis=0), mode="r")
    factor *= np.sign(np.diag(factor))[:, None]
    return np.asarray(np.linalg.inv(factor) * np.sqrt(len(values) - 1))


def good_directions(
    loss: Callable[[Floats], float], axes: Floats, seed: int, zooms: int = 0
) -> list[Floats]:
    """Unit vectors at the best local minima that were met, the best first.

    `loss` is a logarithm, and the same for opposite vectors. `axes` are always tried. Two
    variables are scanned by angle; more start at random, and turn toward each axis in turn. Each of
    `zooms` looks ten times more closely around each minimum.
    """
    size = len(axes)
    axes = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    if size == 2:
        starts = _turned(np.eye(2)[0], np.eye(2)[1], np.arange(_ANGLES) * np.pi / _ANGLES)
        losses = np.array([loss(each) for each in starts])
        lowest = losses <= np.minimum(np.roll(losses, 1), np.roll(losses, -1)) + ROUNDING
        starts, losses = starts[lowest], losses[lowest]
    else:
        starts = np.random.default_rng(seed).standard_normal((_RANDOM_STARTS, size))
        starts /= np.linalg.norm(starts, axis=1, keepdims=True)
        losses = np.array([loss(each) for each in starts])
    starts, losses = np.vstack([axes, starts]), np.r_[[loss(each) for each in axes], losses]
    found = [_descend(loss, starts[at], losses[at], zooms) for at in _ranked(losses)[:_KEPT]]
    return [found[at][0] for at in _ranked(np.array([value for _, value in found]))]


def _ranked(losses: Floats) -> list[int]:
    return [int(at) for at in stable_order(losses.clip(max=1e6), ROUNDING) if losses[at] < np.inf]


def _turned(direction: Floats, toward: Floats, angles: ArrayLike) -> Floats:
    return np.outer(np.cos(angles), direction) + np.outer(np.sin(angles), toward)


def _descend(
    loss: Callable[[Floats], float], direction: Floats, least: float, zooms: int
) -> tuple[Floats, float]:
    plane = len(direction) == 2
    step = np.pi / (_ANGLES if plane else _ANGLES_OF_MANY)
    scans = [] if plane else [(step * np.arange(1, _ANGLES_OF_MANY), _MOST_ROUNDS)]
    scans += [(step / 10**zoom * np.r_[-10:0, 1:11], 1) for zoom in range(1, zooms + 1)]
    for angles, rounds in scans:
        for _ in range(rounds):
            before = least
            for axis in [direction[::-1] * [1, -1]] if plane else np.eye(len(direction)):
                toward = axis - (axis @ direction) * direction
                if (length := np.linalg.norm(toward)) > 1e-6:
                    tried = _turned(direction, toward / length, angles)
                    losses = [least, *map(loss, tried)]
                    if best := first_least(losses, ROUNDING):
                        direction, least = tried[best - 1], losses[best]
            if least == before:
                break
    return direction, least
