"""Coefficients averaged over searches on block resamples of the rows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import EstimationError
from tsnl.base.messages import call
from tsnl.base.parallel import run_tasks, task_seeds
from tsnl.models.subset_var.search import Selector
from tsnl.process.linear import LinearDynamics
from tsnl.regression.covariance import Covariance
from tsnl.regression.estimators import Estimator
from tsnl.regression.least_squares import Regression, feasible_gls, masked_least_squares
from tsnl.regression.weights import smoothed_sizes
from tsnl.results.estimate import Search
from tsnl.search.subset_problem import Candidates, Subset
from tsnl.series.regressors import Regressors

# Resampling adds noise of its own, which makes an irrelevant term look more useful than it is.
SURCHARGE = 0.5
# The weight of a row that was not drawn. It keeps a dummy for that row estimable.
_UNDRAWN = 1e-3


@dataclass(frozen=True, eq=False)
class Bagging(Estimator, saved_as="Bagging"):
    """Averages over searches. Every term that any resample chose has a coefficient."""

    inclusion: Floats  # (terms, equations): the share of resamples that chose each term

    def counted(self, estimated: Bools) -> Bools:
        """Each equation's most frequent terms, as many as a resample had on average."""
        ranks = np.argsort(np.argsort(-self.inclusion, axis=0, kind="stable"), axis=0)
        return np.asarray(ranks < np.round(self.inclusion.sum(axis=0)))

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        raise EstimationError(
            "Bagged coefficients are averages over many searches, and have no ordinary "
            "standard errors. Use inclusion or " + call("bootstrap") + ", or fit without bag."
        )


def default_block(nobs: int) -> int:
    """The rows in a block of a resample."""
    return int(np.clip(nobs // 10, 1, 12))


def bag(
    selector: Selector, regressors: Regressors, design: Floats, target: Floats
) -> tuple[LinearDynamics, Bagging, Search]:
    """Search and fit on each resample, and average the coefficients."""
    settings, selector = selector.settings, replace(selector, surcharge=SURCHARGE)
    blocks, resamples = selector.blocks, settings["bag"]
    volatility = np.ones(target.shape)
    if settings["weighting"] == "volatility":
        volatility = local_volatility(selector, design, target)
    seeds = task_seeds(settings["rng"], resamples)

    def refit(task: tuple[int, list[int]]) -> tuple[Subset, Floats]:
        seed, block = task
        counts = draw_counts(len(design), settings["block"], np.random.default_rng(seed))
        # Equations that are fitted together must weight the rows alike.
        scale = np.exp(np.log(volatility[:, block]).mean(axis=1))
        roots = (np.sqrt(counts + _UNDRAWN) / scale)[:, None]
        rows, values = design * roots, target * roots
        found = selector.search(rows, values, block, seed + 1 + block[0])
        names = [selector.names[equation] for equation in block]
        problem = (rows, values[:, block], found.mask, regressors.terms, names)
        if selector.joint and found.mask.any():
            return found, feasible_gls(*problem)[0]
        return found, masked_least_squares(*problem)

    tasks = [(seed, block) for seed in seeds for block in blocks]
    outcomes = run_tasks(refit, tasks, settings["n_jobs"], "Bagging")
    total, chosen = np.zeros((2, *selector.space.keep.shape))
    for (_, block), (found, coefficients) in zip(tasks, outcomes, strict=True):
        total[:, block] += coefficients
        chosen[:, block] += found.mask
    dynamics = LinearDynamics(total / resamples, regressors, chosen > 0)
    search = selector.record([found for found, _ in outcomes], resamples)
    return dynamics, Bagging(chosen / resamples), search


def draw_counts(nobs: int, block: int | None, rng: np.random.Generator) -> Floats:
    """How often each row is in a resample of blocks, which wrap so that the last rows count too."""
    block = block or default_block(nobs)
    starts = rng.integers(nobs, size=(-(-nobs // block), 1))
    rows = (starts + np.arange(block)).ravel()[:nobs] % nobs
    return np.bincount(rows, minlength=nobs).astype(np.float64)


def local_volatility(selector: Selector, design: Floats, target: Floats) -> Floats:
    """(rows, equations): smoothed absolute errors of each series' own autoregression; mean 1."""
    space, errors = selector.space, np.empty(target.shape)
    for equation, own in enumerate(space.own.T):
        spare = (len(design) - space.keep[:, equation].sum()) // 4
        used = space.keep[:, equation] | (own & (np.cumsum(own) <= spare))
        fit = Candidates(design[:, :0], design[:, used])
        errors[:, equation] = fit.net(target[:, [equation]])[0][:, 0]
    smooth = smoothed_sizes(errors)
    means = smooth.mean(axis=0)
    return np.divide(smooth, means, out=np.ones(smooth.shape), where=means > 0)
