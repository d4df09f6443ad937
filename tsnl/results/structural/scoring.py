"""Maximum likelihood for A u = B e, by damped scoring, on many covariances at once."""

from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.results.resampling import batches

_MOST_STEPS = 400
_SETTLED = 1e-20  # The fall in the discrepancy that a step promises, once it is not worth taking.
_NOISE = 1e-14


class Space(NamedTuple):
    """For each of many models, the free entries that are `origin + basis @ anything`."""

    origin: Floats  # (models, entries)
    basis: Floats  # (models, entries, parameters), orthonormal

    def take(self, models: slice | np.ndarray) -> "Space":
        """That of some of the models. One space may serve them all."""
        return self if len(self.origin) == 1 else Space(self.origin[models], self.basis[models])

    def nearest(self, entries: Floats) -> Floats:
        """The points of the space that are nearest to `entries`."""
        along = self.basis.swapaxes(1, 2) @ (entries - self.origin)[..., None]
        return np.asarray(self.origin + (self.basis @ along)[..., 0])


class Likelihood:
    """That of a `pattern`, by (A or B, row, column), in which NaN marks a free entry."""

    def __init__(self, pattern: Floats) -> None:
        self.pattern, self.free, self._width = pattern, np.isnan(pattern), pattern.shape[1]

    def matrices(self, entries: Floats) -> Floats:
        """(models, A or B, row, column)."""
        matrices = np.tile(self.pattern, (len(entries), 1, 1, 1))
        matrices[:, self.free] = entries
        return matrices

    def discrepancy(self, entries: Floats, factors: Floats) -> Floats:
        """Twice a row's loss of log likelihood against covariances with these `factors`."""
        matrices, found = self.matrices(entries), np.full(len(entries), np.inf)
        sizes = np.linalg.slogdet(matrices)[1]
        regular = (np.abs(sizes) < 30 * self._width).all(axis=1)
        a, b = matrices[regular].swapaxes(0, 1)
        whitened = np.linalg.solve(b, a @ factors[regular])
        logs = np.linalg.slogdet(whitened)[1]
        found[regular] = (whitened**2).sum(axis=(1, 2)) - self._width - 2 * logs
        return found

    def turns(self, entries: Floats, space: Space) -> Floats:
        """(models, parameters, shock, shock): how each changes the impact, in terms of shocks."""
        (a, b), width = self.matrices(entries).swapaxes(0, 1), self._width
        side, row, column = np.nonzero(self.free)
        ends = np.stack([-np.linalg.solve(a, b), np.broadcast_to(np.eye(width), a.shape)], axis=1)
        each = np.linalg.inv(b).swapaxes(1, 2)[:, row, :, None] * ends[:, side, column, None, :]
        moved = space.basis.swapaxes(1, 2) @ each.reshape(len(a), len(side), width**2)
        return np.asarray(moved.reshape(len(a), -1, width, width))

    def jacobian(self, entries: Floats, space: Space) -> Floats:
        """(models, parameters, cells): how each changes the covariance of the shocks."""
        turns = self.turns(entries, space)
        return np.asarray(turns + turns.swapaxes(2, 3)).reshape(*turns.shape[:2], self._width**2)

    def maximised(self, starts: Floats, space: Space, factors: Floats) -> tuple[Floats, Floats]:
        """The entries that each of the `starts` leads to, and their discrepancy."""
        parts = [
            self._climb(starts[part], space.take(part), factors[part])
            for part in batches(len(starts), 4 * starts.shape[1] * self._width**2)
        ]
        return np.concatenate([one for one, _ in parts]), np.concatenate([one for _, one in parts])

    def _climb(self, starts: Floats, space: Space, factors: Floats) -> tuple[Floats, Floats]:
        entries = space.nearest(starts)
        losses, damping = self.discrepancy(entries, factors), np.full(len(entries), 1e-3)
        going = np.flatnonzero(np.isfinite(losses))
        for _ in range(_MOST_STEPS if space.basis.shape[2] else 0):
            if not len(going):
                break
            own = space.take(going)
            step, promise = self._step(entries[going], own, factors[going], damping[going])
            tried = entries[going] + (own.basis @ step)[..., 0]
            reached = self.discrepancy(tried, factors[going])
            better = reached <= losses[going] + _NOISE
            entries[going[better]], losses[going[better]] = tried[better], reached[better]
            damping[going] = (damping[going] * np.where(better, 0.2, 10)).clip(min=1e-12)
            going = going[promise > _SETTLED]
        return entries, losses

    def _step(
        self, entries: Floats, space: Space, factors: Floats, damping: Floats
    ) -> tuple[Floats, Floats]:
        """Scoring regresses the shocks' covariance, less the identity, on the Jacobian."""
        a, b = self.matrices(entries).swapaxes(0, 1)
        whitened = np.linalg.solve(b, a @ factors)
        gaps = (whitened @ whitened.swapaxes(1, 2) - np.eye(self._width)).reshape(len(a), -1, 1)
        jacobian = self.jacobian(entries, space)
        lengths = np.linalg.norm(jacobian, axis=2, keepdims=True).clip(min=1e-150)
        unit = jacobian / lengths
        information = unit @ unit.swapaxes(1, 2) + damping[:, None, None] * np.eye(unit.shape[1])
        slope = unit @ gaps
        step = np.linalg.solve(information, slope)
        return step / lengths, (step * slope).sum(axis=(1, 2))
