"""Maximum likelihood under linear restrictions on the relations and on their loadings."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, null_space

from tsnl.base.arrays import Floats
from tsnl.cointegration.reduced_rank import ReducedRank
from tsnl.search.ties import ROUNDING, first_best

_STARTS, _STEPS, _HALVINGS = 8, 300, 30


class Restrictions(NamedTuple):
    """For each relation, the columns that its weights combine, and those that its loadings do."""

    beta: list[Floats]
    alpha: list[Floats]

    @classmethod
    def none(cls, problem: ReducedRank, rank: int) -> "Restrictions":
        """Those that restrict nothing."""
        return cls(*([np.eye(part.shape[1])] * rank for part in problem))

    @property
    def are_common(self) -> bool:
        """Whether all relations have the same."""
        return all(np.array_equal(span, spans[0]) for spans in self for span in spans)


class Maximum(NamedTuple):
    """The estimates in any scaling, and the log determinant of the residuals' cross products."""

    beta: Floats
    alpha: Floats
    loss: float
    converged: bool = True


def maximize(problem: ReducedRank, spans: Restrictions, starts: int = _STARTS) -> Maximum:
    """The best estimates: exact under common restrictions, and otherwise the best of `starts`."""
    if not spans.are_common:
        scoring = _Scoring(problem, spans)
        found = [scoring.climb(start) for start in scoring.starts(starts)]
        return first_best(found, lambda one: one.loss, ROUNDING)
    span, scales = spans.alpha[0], np.linalg.norm(problem.changes, axis=0)
    # The combinations of the equations that no relation enters serve as regressors of the rest.
    basis, factor = np.linalg.qr(span / scales[:, None], mode="complete")
    rotated, size = problem.changes / scales @ basis, span.shape[1]
    given = np.linalg.qr(rotated[:, size:])[0]
    parts = (problem.levels, rotated[:, :size])
    partial = ReducedRank(*(part - given @ (given.T @ part) for part in parts))
    beta = partial.relations(len(spans.beta), spans.beta[0])
    alpha = span @ np.linalg.solve(factor[:size], partial.loadings(beta))
    return Maximum(beta, alpha, problem.loss(beta, alpha))


def count_parameters(problem: ReducedRank, spans: Restrictions) -> int | None:
    """Those of alpha beta' under `spans`; None if they leave it less than its rank.

    It is the rank of the Jacobian at a random point (Boswijk and Doornik 2004).
    """
    rng = np.random.default_rng(0)
    bases = [
        [np.linalg.qr(span * scales[:, None])[0] for span in side]
        for side, scales in zip(
            spans, (problem.spreads, 1 / np.linalg.norm(problem.changes, axis=0)), strict=True
        )
    ]
    beta, alpha = (
        np.column_stack([basis @ rng.standard_normal(basis.shape[1]) for basis in side])
        for side in bases
    )
    if np.linalg.matrix_rank(beta @ alpha.T, 1e-9) < len(spans.beta):
        return None
    return int(np.linalg.matrix_rank(_jacobian(beta, alpha, *bases), 1e-9))


def beta_errors(problem: ReducedRank, best: Maximum, moves: list[Floats], freedom: int) -> Floats:
    """The standard errors of relations that can each move along the columns of its `moves`."""
    factor = np.linalg.qr(problem.errors(best.beta, best.alpha), mode="r")
    pulls = np.linalg.solve(factor.T, best.alpha) * np.sqrt(freedom)
    pairs = zip(pulls.T, moves, strict=True)
    design = np.hstack([np.kron(pull[:, None], problem.levels @ own) for pull, own in pairs])
    influence = block_diag(*moves) @ np.linalg.inv(np.linalg.qr(design, mode="r"))
    return np.asarray(np.linalg.norm(influence, axis=1).reshape(best.beta.T.shape).T)


def within(span: Floats, zeros: Floats) -> Floats:
    """The combinations of `span` to which the rows of `zeros` give the value 0."""
    return np.asarray(span @ null_space(zeros @ span))


def _jacobian(
    relations: Floats, loadings: Floats, of_relations: list[Floats], of_loadings: list[Floats]
) -> Floats:
    """That of the cells of relations @ loadings', in the weights on each one's own basis."""
    first = [np.kron(basis, loadings[:, [at]]) for at, basis in enumerate(of_relations)]
    second = [np.kron(relations[:, [at]], basis) for at, basis in enumerate(of_loadings)]
    return np.hstack([*first, *second])


class _Scoring:
    """Switching between loadings and relations, both at once, in coordinates free of units."""

    def __init__(self, problem: ReducedRank, spans: Restrictions) -> None:
        self._problem, self._spans = problem, spans
        self._changes, factor = np.linalg.qr(problem.changes)
        self._relations = [np.linalg.qr(problem.levels @ span) for span in spans.beta]
        self._loadings = [np.linalg.qr(np.linalg.solve(factor.T, span)) for span in spans.alpha]
        self._ends = np.cumsum([span.shape[1] for side in spans for span in side])[:-1]

    def starts(self, count: int) -> list[Floats]:
        """The relations nearest to the unrestricted ones, and then to random mixtures of those."""
        rank, rng = len(self._relations), np.random.default_rng(0)
        free = self._problem.levels @ self._problem.relations(rank)
        free *= np.sign(free[np.abs(free).argmax(axis=0), range(rank)])
        overlaps = [basis.T @ free for basis, _ in self._relations]
        nearest = [np.linalg.svd(overlap)[0][:, 0] for overlap in overlaps]
        mixed = ([each @ rng.standard_normal(rank) for each in overlaps] for _ in range(count - 1))
        zeros = [np.zeros(span.shape[1]) for span in self._spans.alpha]
        return [np.concatenate([*weights, *zeros]) for weights in (nearest, *mixed)]

    def climb(self, point: Floats) -> Maximum:
        """Steps of generalised least squares, each halved until it gains."""
        loss, converged = self._loss(point), False
        for _ in range(_STEPS):
            relations, loadings = self._parts(point)
            white, factor = np.linalg.qr(self._changes - relations @ loadings.T)
            whiten = np.linalg.inv(factor).T
            bases = [one for one, _ in self._relations], [whiten @ one for one, _ in self._loadings]
            jacobian = _jacobian(relations, whiten @ loadings, *bases)
            step = np.linalg.lstsq(jacobian, white.ravel(), rcond=1e-9)[0]
            tried = (point + step / 2**halvings for halvings in range(_HALVINGS))
            better = next((each for each in tried if self._loss(each) < loss - 1e-15), None)
            if converged := better is None:
                break
            point, loss = better, self._loss(better)
        factors = [factor for _, factor in (*self._relations, *self._loadings)]
        spans, weights = [*self._spans.beta, *self._spans.alpha], np.split(point, self._ends)
        columns = [
            span @ np.linalg.solve(factor, own)
            for span, factor, own in zip(spans, factors, weights, strict=True)
        ]
        beta, alpha = (np.column_stack(side) for side in _halves(columns))
        return Maximum(beta, alpha, self._problem.loss(beta, alpha), converged)

    def _parts(self, point: Floats) -> tuple[Floats, Floats]:
        pairs = zip((*self._relations, *self._loadings), np.split(point, self._ends), strict=True)
        relations, loadings = _halves([basis @ weights for (basis, _), weights in pairs])
        return np.column_stack(relations), np.column_stack(loadings)

    def _loss(self, point: Floats) -> float:
        relations, loadings = self._parts(point)
        errors = self._changes - relations @ loadings.T
        return float(np.linalg.slogdet(errors.T @ errors)[1])


def _halves(columns: list[Floats]) -> tuple[list[Floats], list[Floats]]:
    return columns[: len(columns) // 2], columns[len(columns) // 2 :]
