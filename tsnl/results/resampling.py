"""Fit a model again to series that it generates itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_choice, check_flag, check_integer, check_seed
from tsnl.base.errors import EstimationError, EstimationWarning, TsnlError, held_warnings, warn
from tsnl.base.parallel import run_tasks, task_seeds
from tsnl.process.dynamics import Dynamics
from tsnl.process.innovations import Innovations
from tsnl.process.recursion import Shocks, check_bounded, recurse
from tsnl.results.fit import Fit

Statistic = TypeVar("Statistic")

MAX_DRAWS = 1_000_000
METHODS = ("residual", "wild", "block")
INTERVALS = ("auto", "corrected", "unrestricted", "debiased", "percentile")
_CELLS_AT_ONCE = 20_000_000


@dataclass(frozen=True)
class Scheme:
    """How to draw, and what kind of interval to make of the draws."""

    draws: int
    method: str
    search: bool
    n_jobs: int
    seed: int
    interval: str

    def blocks(self, source: Fit) -> float | None:
        """How many blocks the rows of `source` make, if blocks are drawn."""
        return source.nobs / block_length(source.nobs) if self.method == "block" else None

    def generator(self, purpose: int) -> np.random.Generator:
        """Random numbers apart from those of the series, and of any other `purpose`."""
        return np.random.default_rng([self.seed, purpose])


def read_scheme(
    draws: int, method: str, search: bool, n_jobs: int, rng: Seed, interval: str = "auto"
) -> Scheme:
    """The user's arguments, checked."""
    return Scheme(
        check_integer("draws", draws, 2, MAX_DRAWS),
        check_choice("The bootstrap's method", method, METHODS),
        check_flag("search", search),
        check_integer("n_jobs", n_jobs, -1),
        check_seed(rng),
        check_choice("interval", interval, INTERVALS),
    )


def read_bands(
    draws: int, method: str, search: bool, n_jobs: int, rng: Seed, interval: str
) -> Scheme | None:
    """The same where no draws mean no bands."""
    if not check_integer("draws", draws, 0):
        return None
    return read_scheme(draws, method, search, n_jobs, rng, interval)


def batches(count: int, cells: int, at_once: int = _CELLS_AT_ONCE) -> Iterator[slice]:
    """`count` draws of `cells` numbers each, in parts that are easy to hold."""
    size = max(at_once // max(cells, 1), 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def block_length(nobs: int) -> int:
    """A tenth of the rows. In a long sample fewer will do, and more blocks give steadier bands."""
    return max(min(nobs // 10, int(2 * nobs**0.5)), 1)


def draw_series(source: Fit, scheme: Scheme, dynamics: Dynamics) -> Iterator[Floats]:
    """Batches of (rows from `source.first` on, draws, series), with the errors of `source`."""
    sample, first = source.sample, source.first
    # Series are drawn right through any gaps, which each draw then gets too.
    whole = Fit(source.procedure, source.estimate, sample.filled) if sample.has_missing else source
    _, course = whole.course(first, len(sample) - first)
    rng = np.random.default_rng(task_seeds(scheme.seed, 1)[0])
    for part in batches(scheme.draws, sample.values.size):
        count = part.stop - part.start
        yield recurse(dynamics, course, count, _shocks(source, scheme.method, count, rng))


def resample(
    fit: Fit, statistic: Callable[[Fit], Statistic], scheme: Scheme
) -> tuple[list[Statistic], list[str]]:
    """`statistic` of each refitted draw, and the reason for each draw that failed."""
    return resample_from(fit.dynamics, fit, lambda draw, _: statistic(draw), scheme)


def resample_from(
    dynamics: Dynamics, fit: Fit, statistic: Callable[[Fit, int], Statistic], scheme: Scheme
) -> tuple[list[Statistic], list[str]]:
    """The same for series from other `dynamics`, and a statistic that takes a seed too."""
    source = fit.estimation
    sample, first = source.sample, source.first
    seeds = iter(task_seeds(scheme.seed, scheme.draws + 1)[1:])

    def refit(task: tuple[Floats, int]) -> Statistic | TsnlError:
        generated, seed = task
        try:
            with held_warnings():
                check_bounded(generated[:, None], None, "a bootstrap series")
                values = np.vstack([sample.values[:first], generated])
                values[np.isnan(sample.values)] = np.nan
                drawn = replace(sample, values=values, drawn=True)
                return statistic(source.refit(drawn, scheme.search, seed), seed)
        except TsnlError as error:
            return error

    outcomes: list[Statistic | TsnlError] = []
    for series in draw_series(source, scheme, dynamics):
        tasks = [(one, next(seeds)) for one in series.swapaxes(0, 1)]
        outcomes += run_tasks(refit, tasks, scheme.n_jobs, "Bootstrap")
    failures = [str(outcome) for outcome in outcomes if isinstance(outcome, TsnlError)]
    if failures:
        message = (
            f"{len(failures)} of {scheme.draws} bootstrap draws failed. The first: " + failures[0]
        )
        if 2 * len(failures) > scheme.draws:
            raise EstimationError(message)
        warn(EstimationWarning(message))
    return [outcome for outcome in outcomes if not isinstance(outcome, TsnlError)], failures


def _shocks(source: Fit, method: str, paths: int, rng: np.random.Generator) -> Shocks:
    dynamics, used, innovations = source.dynamics, source.used, source.innovations("bootstrap")
    if method == "residual" and (used.weights is None or source.scales is not None):
        return innovations.shocks(dynamics, rng, stratified=False)
    if method == "residual":
        return _weighted_shocks(source, rng)
    # A draw need not be in the regime that the data were in, so rescale to the one it is in.
    scales = np.sqrt([np.diag(sigma) for sigma in innovations.sigmas])
    own = scales[innovations.regimes(dynamics, source.state)]
    resid = source.scaled_resid / np.where(own > 0, own, np.inf)
    draw = (
        _signed(source, resid, paths, rng)
        if method == "wild"
        else _blocks(source, resid, paths, rng)
    )
    return lambda step, state: draw(step) * scales[innovations.regimes(dynamics, state)]


def _signed(
    source: Fit, resid: Floats, paths: int, rng: np.random.Generator
) -> Callable[[int], Floats]:
    """Each row's own residuals, with a random sign on each path."""
    placed = np.zeros(source.every_resid.shape)
    placed[source.used.rows] = resid
    return lambda step: (2.0 * rng.integers(2, size=(paths, 1)) - 1) * placed[step]


def _blocks(
    source: Fit, resid: Floats, paths: int, rng: np.random.Generator
) -> Callable[[int], Floats]:
    """Overlapping blocks of rows, centred by position (Brüggemann, Jentsch and Trenkler 2016)."""
    resid, scales = source.used.weighted(resid), _row_scales(source)
    length = block_length(len(resid))
    choices = len(resid) - length + 1
    means = [resid[place : place + choices].mean(axis=0) for place in range(length)]
    starts = rng.integers(choices, size=(len(scales) // length + 1, paths))

    def draw(step: int) -> Floats:
        block, place = divmod(step, length)
        return np.asarray((resid[starts[block] + place] - means[place]) * scales[step])

    return draw


def _row_scales(source: Fit) -> Floats:
    """The scale that each row's weight implies. A row that was left out gets a usual one."""
    used, scales = source.used, np.ones(len(source.every_resid))
    if used.weights is not None:
        scales[:] = used.weights.mean() ** -0.5
        scales[used.rows] = used.weights**-0.5
    return scales


def _weighted_shocks(source: Fit, rng: np.random.Generator) -> Shocks:
    """Weighted residuals, resampled, and put back on the scale that each row's weight implies."""
    used, dynamics = source.used, source.dynamics
    regimes = source.regimes if dynamics.n_regimes > 1 and source.variances_differ else None
    resid = used.weighted(source.scaled_resid)
    draw = Innovations.from_residuals(resid, regimes, dynamics.n_regimes, True).shocks(
        dynamics, rng, stratified=False
    )
    scales = _row_scales(source)
    return lambda step, state: draw(step, state) * scales[step]
