"""Johansen's reduced-rank regression, once the short-run terms are projected out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError, listed

_SINGULAR = 1e-9


class ReducedRank(NamedTuple):
    """A few rows with the cross products of the levels and differences, net of the short run."""

    levels: Floats  # The series at t - 1, and then any confined term.
    changes: Floats

    def solve(self) -> tuple[Floats, Floats]:
        """The squared canonical correlations, largest first, and the vectors of the levels."""
        basis, factor = np.linalg.qr(self.levels)
        products = basis.T @ np.linalg.qr(self.changes)[0]
        directions, correlations, _ = np.linalg.svd(products, full_matrices=False)
        return correlations**2, np.linalg.solve(factor, directions)

    def relations(self, rank: int, span: Floats | None = None) -> Floats:
        """The best `rank` relations, in any scaling, among combinations of the columns `span`."""
        if span is None:
            return self.solve()[1][:, :rank]
        return span @ ReducedRank(self.levels @ span, self.changes).relations(rank)

    def loadings(self, beta: Floats) -> Floats:
        """(series, relations), by least squares."""
        basis, factor = np.linalg.qr(self.levels @ beta)
        return np.asarray(np.linalg.solve(factor, basis.T @ self.changes).T)

    def errors(self, beta: Floats, loadings: Floats) -> Floats:
        """Rows with the cross products of the residuals."""
        return self.changes - self.levels @ beta @ loadings.T

    def loss(self, beta: Floats, loadings: Floats) -> float:
        """The log determinant of those."""
        factor = np.linalg.qr(self.errors(beta, loadings), mode="r")
        return float(2 * np.log(np.abs(np.diag(factor))).sum())

    @property
    def spreads(self) -> Floats:
        """What frees a weight in a relation of its units."""
        return np.asarray(np.linalg.norm(self.levels, axis=0))

    def can_normalize(self, beta: Floats, rows: Sequence[int]) -> bool:
        """Whether the relations can be solved for the series in `rows`."""
        free_of_units = np.linalg.qr(beta * self.spreads[:, None])[0]
        sizes = np.linalg.svd(free_of_units[list(rows)], compute_uv=False)
        return bool(sizes.min(initial=1) > _SINGULAR)

    def normalized(self, beta: Floats, rows: Sequence[int], names: Sequence[str]) -> Floats:
        """The same relations, with the identity matrix in `rows`."""
        if not self.can_normalize(beta, rows):
            raise EstimationError(
                f"beta cannot be normalised on {listed(names[row] for row in rows)}: a relation "
                "gives that no weight. Name other series in normalize, or put them first."
            )
        solved = np.linalg.solve(beta[list(rows)].T, beta.T).T
        solved[list(rows)] = np.eye(len(rows))
        return np.asarray(solved)
