"""The search for a VAR's mask: shared, equation by equation, or given the other residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import BoundaryWarning, DataError, warn
from tsnl.base.parallel import progress_bar, run_tasks, task_seeds
from tsnl.models.moving_average import Arma
from tsnl.models.restricted import restricted_estimate
from tsnl.models.subset_var.criteria import AFPE_CONSTANTS, Pricing
from tsnl.models.subset_var.terms import Space
from tsnl.regression.least_squares import (
    least_squares,
    log_determinant,
    masked_least_squares,
)
from tsnl.results.estimate import Estimate, Search
from tsnl.search.subset import greedy_subset, threshold_accepting
from tsnl.search.subset_exact import exact_subset
from tsnl.search.subset_problem import Candidates, Subset
from tsnl.search.ties import CRITERION_ROUNDING, ROUNDING, first_best, stable_order
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors

METHODS = ("threshold-accepting", "greedy", "exact")
_MOST_PASSES = 20


@dataclass(frozen=True, eq=False)
class Selector:
    """Chooses terms in `space`, as the `settings` of a fit say. Its masks cover every term."""

    space: Space
    settings: Mapping[str, Any]
    shared: bool
    terms: Sequence[str]
    names: Sequence[str]
    surcharge: float = 0.0  # The share by which terms other than own lags cost more.

    @property
    def blocks(self) -> list[list[int]]:
        """The groups of equations that are searched apart from each other."""
        equations = list(range(len(self.names)))
        return [equations] if self.shared or self.joint else [[one] for one in equations]

    @property
    def joint(self) -> bool:
        """Whether each equation is searched given the residuals of the others."""
        return self.settings["estimator"] == "fgls" and not self.shared and len(self.names) > 1

    def select(self, design: Floats, target: Floats) -> tuple[Bools, Search]:
        """The mask (terms, equations), and the record of the search."""
        n_jobs, blocks = self.settings["n_jobs"], self.blocks
        if self.joint:
            found = [self._search_jointly(design, target, self.settings["rng"], n_jobs)]
        else:
            found = self._search_apart(design, target, blocks, self.settings["rng"], n_jobs)
        mask = np.hstack([subset.mask for subset in found])
        self._warn_if_full(mask, len(design))
        return mask, self.record(found)

    def with_errors(self, rows: Observations, regressors: Regressors) -> Estimate:
        """The search and the fit, where `regressors` end with moving-average candidates."""
        arma, space = Arma(rows, regressors, self.settings["estimator"] == "fgls"), self.space
        errors = np.arange(len(space.keep))[:, None] >= regressors.error_columns.start
        plain = replace(self, space=replace(space, allowed=space.allowed & (space.keep | ~errors)))

        def select(design: Floats, target: Floats, with_errors: bool) -> tuple[Bools, Search]:
            return (self if with_errors else plain).select(design, target)

        tried, search = arma.search(select, self._system_loss, space.keep | self.shared)
        if (best := tried[-1]).dynamics.memory:
            return arma.estimate(best, search, {})
        mask, estimator = best.dynamics.mask, self.settings["estimator"]
        return restricted_estimate(rows, regressors, mask, search, estimator)

    def search(self, design: Floats, target: Floats, block: list[int], seed: int) -> Subset:
        """The search in one of `blocks`, with a column of the mask for each of its equations."""
        if self.joint:
            return self._search_jointly(design, target, seed, 1)
        return self._search(self._candidates(design), target, block, seed)

    def record(self, found: Sequence[Subset], repeats: int = 1) -> Search:
        """The searches as one, whose criterion is their sum over `repeats`."""
        length = max(len(subset.path) for subset in found)
        path = np.zeros(length)
        for subset in found:
            path += subset.path[np.minimum(np.arange(length), len(subset.path) - 1)] / repeats
        settings = self.settings
        random = settings["method"] == "threshold-accepting" or repeats > 1
        return Search(
            settings["method"],
            settings["criterion"],
            path,
            sum(int(subset.evaluations) for subset in found),
            repeats == 1 and all(subset.proven for subset in found),
            settings["rng"] if random else None,
        )

    def _search_apart(
        self, design: Floats, target: Floats, blocks: list[list[int]], seed: int, n_jobs: int
    ) -> list[Subset]:
        candidates, seeds = self._candidates(design), task_seeds(seed, len(blocks))

        def search(number: int) -> Subset:
            return self._search(candidates, target, blocks[number], seeds[number])

        return run_tasks(search, range(len(blocks)), n_jobs, "Searching equations", compiled=True)

    def _search_jointly(self, design: Floats, target: Floats, seed: int, n_jobs: int) -> Subset:
        """Coordinate descent on the system's criterion, from the equations' own optima.

        With the other residuals as regressors, an equation's least squares minimises ln det(U'U).
        """
        width = target.shape[1]
        apart = self._search_apart(design, target, [[one] for one in range(width)], seed, n_jobs)
        mask = np.hstack([subset.mask for subset in apart])
        resid = target - design @ masked_least_squares(design, target, mask, self.terms, self.names)
        evaluations = sum(subset.evaluations for subset in apart)
        path = [self._system_loss(resid, mask)]
        # The descent ends in a local optimum, so its order must not be that of the columns.
        order = stable_order(resid.std(axis=0) / target.std(axis=0), ROUNDING).tolist()
        for number in range(_MOST_PASSES):
            before = mask.copy()
            with progress_bar(width, f"Searching the system, pass {number + 1}") as bar:
                for equation, own_seed in zip(order, task_seeds(seed + 1, width), strict=True):
                    candidates = self._candidates(design, np.delete(resid, equation, axis=1))
                    start, thorough = mask[:, equation], number == 0
                    found = self._search(candidates, target, [equation], own_seed, start, thorough)
                    mask[:, equation] = used = found.mask[:, 0]
                    resid[:, equation] = self._errors(design, target, resid, equation, used)
                    evaluations += found.evaluations
                    bar.update()
            path.append(self._system_loss(resid, mask))
            if np.array_equal(before, mask) and path[-2] - path[-1] < 0.1:
                break
        return Subset(mask, path[-1], evaluations, np.array(path))

    def _errors(
        self, design: Floats, target: Floats, resid: Floats, equation: int, used: Bools
    ) -> Floats:
        """The errors of `equation` on the terms `used`, at the slopes given the others' errors."""
        others = [column for column in range(len(self.names)) if column != equation]
        labels = [*compress(self.terms, used), *(f"errors of {self.names[at]}" for at in others)]
        joined = np.hstack([design[:, used], resid[:, others]])
        slopes = least_squares(joined, target[:, equation], labels)
        return target[:, equation] - design[:, used] @ slopes[: used.sum()]

    def _system_loss(self, resid: Floats, mask: Bools) -> float:
        nobs, sigma = len(resid), resid.T @ resid / len(resid)
        together = self.joint or self.shared
        loss = nobs * (log_determinant(sigma, "GLS") if together else np.log(np.diag(sigma)).sum())
        for equation, chosen in enumerate(mask[~self.space.fixed].T):
            pricing = self._pricing(nobs, [equation])
            loss += self._term_prices(pricing)[chosen].sum() + pricing.of_sizes()[chosen.sum()]
        return float(loss)

    def _candidates(self, design: Floats, *others: Floats) -> Candidates:
        fixed = self.space.fixed
        return Candidates(design[:, ~fixed], np.hstack([design[:, fixed], *others]))

    def _pricing(self, nobs: int, block: list[int]) -> Pricing:
        space, searched = self.space, ~self.space.fixed
        n_fixed, n_kept = int((~searched).sum()), int(space.keep[searched, block[0]].sum())
        n_free = int((space.allowed[:, block[0]] & ~space.keep[:, block[0]]).sum())
        # The fit rises without bound as the terms near the rows, so half of those left stay spare.
        spare = nobs - n_fixed - n_kept - (len(self.names) if self.joint else len(block))
        return Pricing(
            criterion=self.settings["criterion"],
            hq_constant=self.settings["hq_constant"],
            nobs=nobs,
            n_series=len(self.names),
            n_fixed=n_fixed,
            n_kept=n_kept,
            n_free=n_free,
            largest=n_kept + min(n_free, spare // 2),
            own=space.own[:, block][searched],
            lags=space.lags[searched],
        )

    def _term_prices(self, pricing: Pricing) -> Floats:
        prices, first_step = pricing.of_terms(), np.diff(pricing.of_sizes()[:2]).sum()
        return np.asarray(
            prices + self.surcharge * (prices + first_step) * ~pricing.own.all(axis=1)
        )

    def _search(
        self,
        candidates: Candidates,
        target: Floats,
        block: list[int],
        seed: int,
        start: Bools | None = None,
        thorough: bool = True,
    ) -> Subset:
        """One set of terms for `block`: by the fit's method if `thorough`, and from `start`."""
        settings, searched = self.settings, ~self.space.fixed
        pricing, kept = self._pricing(len(target), block), self.space.keep[:, block[0]]
        allowed, prices = self.space.allowed[searched, block[0]], self._term_prices(pricing)
        found = []
        try:
            problem = candidates.problem(
                target[:, block], prices, pricing.of_sizes(), kept[searched], allowed
            )
            if settings["method"] == "exact":
                found.append(exact_subset(problem))
        except np.linalg.LinAlgError as error:
            raise self._degenerate(block) from error
        if start is not None:
            found.append(greedy_subset(problem, start[searched]))
        if thorough and settings["method"] == "greedy":
            found.append(greedy_subset(problem))
        if thorough and settings["method"] == "threshold-accepting":
            constants = AFPE_CONSTANTS if settings["criterion"] == "afpe" else ()
            schedule = [problem._replace(size_penalty=pricing.of_sizes(c)) for c in constants]
            effort = settings["moves"], settings["restarts"]
            found.append(
                threshold_accepting(problem, np.random.default_rng(seed), *effort, schedule)
            )
        best, mask = first_best(found, lambda subset: subset.loss, CRITERION_ROUNDING), kept.copy()
        mask[searched] |= best.mask
        evaluations = sum(subset.evaluations for subset in found)
        return replace(best, mask=np.tile(mask[:, None], len(block)), evaluations=evaluations)

    def _degenerate(self, block: list[int]) -> DataError:
        alone = len(block) == 1
        what = f"The series {self.names[block[0]]!r}" if alone else "A combination of the series"
        exact = self.settings["method"] == "exact"
        return DataError(
            f"{what} is constant in the rows used, or an exact function of the regressors, so it "
            "has no errors to estimate. Drop a series or a regressor."
            + " The exact search also needs candidates that are not collinear."
            * exact
        )

    def _warn_if_full(self, mask: Bools, nobs: int) -> None:
        for equation, name in enumerate(self.names):
            pricing = self._pricing(nobs, self.blocks[0] if self.shared else [equation])
            size = int(mask[:, equation].sum())
            if size - pricing.n_fixed == pricing.largest < pricing.n_kept + pricing.n_free:
                message = (
                    f"The equation of {name!r} has {size} terms, the most that the search allows "
                    f"on {nobs} rows, and may overfit. Use a stricter criterion or fewer lags."
                )
                warn(BoundaryWarning(message))
                return
