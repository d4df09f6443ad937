"""Fit a model again to series that it generates itself."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_choice, check_flag, check_integer, check_limit, check_seed
from tsnl.base.errors import EstimationError, EstimationWarning, TsnlError, held_warnings, warn
from tsnl.base.parallel import run_tasks, task_seeds
from tsnl.process.innovations import Innovations
from tsnl.process.recursion import MAX_PATH_CELLS, Shocks, check_bounded, recurse
from tsnl.results.fit import Fit
from tsnl.series.regressors import State

Statistic = TypeVar("Statistic")

MAX_DRAWS = 1_000_000
_CELLS_AT_ONCE = 20_000_000


@dataclass(frozen=True)
class Scheme:
    """How to draw."""

    draws: int
    method: str
    search: bool
    n_jobs: int
    seed: int


def read_scheme(draws: int, method: str, search: bool, n_jobs: int, rng: Seed) -> Scheme:
    """The user's arguments, checked."""
    return Scheme(
        check_integer("draws", draws, 2, MAX_DRAWS),
        check_choice("The bootstrap's method", method, ("residual", "wild")),
        check_flag("search", search),
        n_jobs,
        check_seed(rng),
    )


def read_bands(draws: int, method: str, search: bool, n_jobs: int, rng: Seed) -> Scheme | None:
    """The same where no draws mean no bands."""
    if not check_integer("draws", draws, 0):
        return None
    return read_scheme(draws, method, search, n_jobs, rng)


def resample(
    fit: Fit, statistic: Callable[[Fit], Statistic], scheme: Scheme
) -> tuple[list[Statistic], list[str]]:
    """`statistic` of each refitted draw, and the reason for each draw that failed."""
    source = fit.estimation
    sample, first = source.sample, source.first
    # Series are drawn right through any gaps, which each draw then gets too.
    whole = Fit(source.procedure, source.estimate, sample.filled) if sample.has_missing else source
    _, course = whole.course(first, len(sample) - first)
    series_seed, *fit_seeds = task_seeds(scheme.seed, scheme.draws + 1)
    rng = np.random.default_rng(series_seed)

    def refit(task: tuple[Floats, int]) -> Statistic | TsnlError:
        generated, seed = task
        try:
            with held_warnings():
                check_bounded(generated[:, None], None, "a bootstrap series")
                values = np.vstack([sample.values[:first], generated])
                values[np.isnan(sample.values)] = np.nan
                drawn = replace(sample, values=values, drawn=True)
                return statistic(source.refit(drawn, scheme.search, seed))
        except TsnlError as error:
            return error

    outcomes: list[Statistic | TsnlError] = []
    at_once = max(_CELLS_AT_ONCE // sample.values.size, 1)
    for start in range(0, scheme.draws, at_once):
        seeds = fit_seeds[start : start + at_once]
        series = recurse(source.dynamics, course, len(seeds), _shocks(source, scheme.method, rng))
        tasks = [(series[:, draw], seed) for draw, seed in enumerate(seeds)]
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


def with_bands(
    name: str, fit: Fit, statistic: Callable[[Fit], Floats], scheme: Scheme | None, alpha: float
) -> dict[str, Floats]:
    """`statistic` under `name`, and from any draws its percentile band as `lower` and `upper`."""
    arrays = {name: statistic(fit)}
    if scheme is not None:
        size = scheme.draws * arrays[name].size
        check_limit("Draws x values", size, MAX_PATH_CELLS, "Use fewer draws or steps.")
        values = np.stack(resample(fit, statistic, scheme)[0])
        quantile = np.nanquantile if np.isnan(values).any() else np.quantile
        arrays["lower"], arrays["upper"] = quantile(values, [alpha / 2, 1 - alpha / 2], axis=0)
    return arrays


def _shocks(source: Fit, method: str, rng: np.random.Generator) -> Shocks:
    dynamics, used, innovations = source.dynamics, source.used, source.innovations("bootstrap")
    if method == "residual" and (used.weights is None or source.scales is not None):
        return innovations.shocks(dynamics, rng, stratified=False)
    if method == "residual":
        return _weighted_shocks(source, rng)
    # A draw need not be in the regime that the data were in, so rescale to the one it is in.
    scales = np.sqrt([np.diag(sigma) for sigma in innovations.sigmas])
    own = scales[innovations.regimes(dynamics, source.state)]
    standardised = np.zeros(source.every_resid.shape)
    standardised[used.rows] = source.scaled_resid / np.where(own > 0, own, np.inf)

    def wild(step: int, state: State) -> Floats:
        signs = 2.0 * rng.integers(2, size=(len(state.endog), 1)) - 1
        errors: Floats = signs * standardised[step] * scales[innovations.regimes(dynamics, state)]
        return errors

    return wild


def _weighted_shocks(source: Fit, rng: np.random.Generator) -> Shocks:
    """Weighted residuals, resampled, and put back on the scale that each row's weight implies."""
    used, dynamics = source.used, source.dynamics
    assert used.weights is not None
    regimes = source.regimes if dynamics.n_regimes > 1 and source.variances_differ else None
    resid = used.weighted(source.scaled_resid)
    draw = Innovations.from_residuals(resid, regimes, dynamics.n_regimes, True).shocks(
        dynamics, rng, stratified=False
    )
    scales = np.full(len(source.every_resid), used.weights.mean() ** -0.5)
    scales[used.rows] = used.weights**-0.5
    return lambda step, state: draw(step, state) * scales[step]
