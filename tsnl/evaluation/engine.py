"""Running every model at every origin."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed
from tsnl.base.errors import (
    EstimationError,
    EstimationWarning,
    TsnlError,
    TsnlWarning,
    held_warnings,
    warn,
)
from tsnl.base.messages import remedies
from tsnl.base.parallel import run_tasks
from tsnl.base.summary import label
from tsnl.evaluation.competitors import Competitor, read_competitors
from tsnl.evaluation.mixtures import grid_probabilities
from tsnl.evaluation.plan import BacktestPlan, read_plan
from tsnl.evaluation.predictions import (
    Density,
    Forecaster,
    Prediction,
    point_forecast,
    restore,
    score_density,
)
from tsnl.evaluation.results import BacktestResults
from tsnl.evaluation.scores import BacktestRecord, FailedOrigin, empty_record, with_grid
from tsnl.regression.specification import forgiving_idle_exog
from tsnl.series.transforms import Transform

_PIECE = 25  # The most origins in a task.


class _Fit(NamedTuple):
    forecaster: Forecaster
    first: int  # The row at which its data begin.


class _Task(NamedTuple):
    """Origins that share one fit."""

    model: int
    competitor: Competitor
    column: int | None
    ends: range
    fit: _Fit | None = None


class _Outcome(NamedTuple):
    """One origin. An exception is kept as text, which any worker can send back."""

    warnings: list[TsnlWarning]
    columns: list[int] | None = None
    points: Floats | None = None
    density: Density | None = None
    error: type[TsnlError] = EstimationError
    cause: str = ""


def backtest(
    data: Any,
    models: Mapping[str, Any],
    *,
    start: Any,
    steps: int = 1,
    window: int | None = None,
    refit: int | bool = 1,
    exog: Any = None,
    transform: Transform | None = None,
    point: str = "mean",
    by_column: Any = (),
    levels: Any = (0.5, 0.8, 0.9, 0.95),
    period: int | None = None,
    n_jobs: int = 1,
    rng: Seed = 0,
) -> BacktestResults:
    """Forecast out of sample from every origin, and score the forecasts.

    Parameters
    ----------
    data : array_like
        A series, or a frame of them, oldest first.
    models : dict
        For each name, a function of the training data (a pandas object) or a benchmark:
        ``"naive"``, ``"drift"``, ``"seasonal-naive"`` or ``"mean"``. The function returns a model
        of tsnl or statsmodels, its fitted results, their ``bootstrap()``, or the forecasts
        themselves. It also gets those of the arguments `steps`, `exog` and `future_exog` that it
        names; a second argument of any other name is `exog`.
    start : period
        The first period forecast. A whole number is a label if the index holds numbers, and a
        position if it holds dates.
    steps : int
        The longest horizon.
    window : int, optional
        The rows of `data` that each fit uses. By default all up to the origin.
    refit : int or False
        Search and fit again at every `refit`-th origin, or only once. Between fits the parameters
        stay and the data advance. A function that returns forecasts is called at every origin.
    exog : array_like, optional
        Outside columns, a row for each row of `data`. Forecasts are given their future values, so
        lag those that would not have been known. tsnl's models leave a dummy out of the fits in
        which it does not vary yet.
    transform : Transform, optional
        The functions get transformed data, and their forecasts are put back before they are
        scored. The benchmarks work on the untransformed data.
    point : {"mean", "median", "skeleton"}
        The point forecast: of the distribution, or the path with no shocks.
    by_column : list of str
        The models to run on each column by itself.
    levels : sequence of float
        The probabilities of the intervals to score. With none, only points are scored, which is
        faster.
    period : int, optional
        The seasons in a cycle, for ``"seasonal-naive"`` and MASE; by default from the dates.
    n_jobs : int
        Workers, through joblib; 1 runs in the calling thread. The result does not depend on it.
    rng : int or numpy.random.Generator
        The seed given to each fit and forecast.

    Returns
    -------
    BacktestResults

    Examples
    --------
    >>> import tsnl
    >>> models = {"naive": "naive", "ar": lambda y: tsnl.AR(y, lags=[1, 2, 9])}
    >>> bt = tsnl.backtest(
    ...     tsnl.datasets.sunspots()[:"1998"], models, start="1980", refit=False,
    ...     transform=tsnl.BoxCox(0.5, shift=1), point="skeleton",
    ... )
    >>> print(f"{bt.accuracy().loc[('ar', 1), 'rmse']:.2f}")
    16.54
    """
    design = {"start": start, "steps": steps, "window": window, "refit": refit, "point": point}
    plan = read_plan(data, exog, transform, **design, levels=levels, period=period, rng=rng)
    competitors = read_competitors(models, by_column, plan)
    plan = with_grid(plan, len(competitors))
    record = empty_record(plan, tuple(competitor.name for competitor in competitors))
    done = _run_all(plan, competitors, n_jobs)
    if all(outcome.cause for _, outcomes in done for outcome in outcomes):
        first = done[0][1][0]
        raise first.error(
            f"No model gave a forecast at any origin. {competitors[0].name!r} failed at "
            f"{label(plan.origins[0])}: {first.cause}"
        )
    for trouble in _enter(record, done):
        record.notes.append(str(trouble))
        warn(trouble)
    return BacktestResults(record)


def _run_all(
    plan: BacktestPlan, competitors: list[Competitor], n_jobs: int
) -> list[tuple[_Task, list[_Outcome]]]:
    """The first origins of every fit; then the rest, in pieces that workers can share."""
    whole, work = list(_tasks(plan, competitors)), partial(_run, plan)
    heads = [task._replace(ends=task.ends[:_PIECE]) for task in whole]
    begun = run_tasks(partial(work, keep=len(whole[0].ends) > _PIECE), heads, n_jobs, "Backtest")
    tails = []
    for task, (outcomes, fit) in zip(whole, begun, strict=True):
        # With no fit yet, the origins must go in turn until one succeeds.
        size = len(task.ends) if fit is None and all(one.cause for one in outcomes) else _PIECE
        for first in range(_PIECE, len(task.ends), size):
            tails.append(task._replace(ends=task.ends[first : first + size], fit=fit))
    ended = run_tasks(work, tails, n_jobs, "Backtest, between fits") if tails else []
    return [(task, done[0]) for task, done in zip(heads + tails, begun + ended, strict=True)]


def _tasks(plan: BacktestPlan, competitors: list[Competitor]) -> Iterator[_Task]:
    """Origin by origin, so that the progress bar moves evenly over slow and fast models."""
    size, width = plan.refit or len(plan.ends), len(plan.raw.names)
    for first in range(0, len(plan.ends), size):
        for model, competitor in enumerate(competitors):
            for column in range(width) if competitor.by_column else [None]:
                yield _Task(model, competitor, column, plan.ends[first : first + size])


def _run(plan: BacktestPlan, task: _Task, keep: bool = False) -> tuple[list[_Outcome], _Fit | None]:
    """The task's origins, and its fit if that is to be kept. A failed fit is tried again."""
    outcomes, fit = [], task.fit
    for end in task.ends:
        first = plan.first_row(end) if fit is None else fit.first
        known = plan.known(first, end, task.column)
        with held_warnings() as held, forgiving_idle_exog():
            try:
                made = task.competitor.fit(known, plan) if fit is None else fit.forecaster
                if not isinstance(made, Prediction):
                    fit = _Fit(made, first)
                    made = made.predict(known)
                outcomes.append(_score(plan, restore(made, known, plan), task.column, end, held))
            except Exception as error:  # A user's function can raise anything.
                outcomes.append(_failure(error, held))
    return outcomes, fit if keep else None


def _score(
    plan: BacktestPlan,
    prediction: Prediction,
    column: int | None,
    end: int,
    held: list[TsnlWarning],
) -> _Outcome:
    columns = prediction.columns if column is None else [column]
    actual = plan.raw.values[end : end + plan.steps, columns]
    points = point_forecast(prediction.forecast, plan.point, len(actual))
    probabilities = np.r_[plan.probabilities, grid_probabilities(plan.grid)]
    return _Outcome(held, columns, points, score_density(prediction, actual, probabilities))


def _failure(error: Exception, held: list[TsnlWarning]) -> _Outcome:
    if not isinstance(error, TsnlError):
        return _Outcome(held, cause=f"{type(error).__name__}: {error}")
    alone = any(advice.action == "pick a column" for advice in remedies(str(error)))
    hint = " In a backtest, by_column runs it on each." * alone
    return _Outcome(held, error=type(error), cause=str(error) + hint or type(error).__name__)


def _enter(record: BacktestRecord, done: list[tuple[_Task, list[_Outcome]]]) -> list[TsnlWarning]:
    """Fill `record`, and return one warning for each model and kind of trouble."""
    plan = record.plan
    troubles: dict[tuple[str, str, type[TsnlWarning]], dict[int, str]] = {}
    for task, outcomes in done:
        name = task.competitor.name
        variable = None if task.column is None else plan.raw.names[task.column]
        for origin, outcome in enumerate(outcomes, task.ends.start - plan.ends.start):
            found = [("warned", type(warning), str(warning)) for warning in outcome.warnings]
            if outcome.points is None:
                record.failures.append(FailedOrigin(name, origin, variable, outcome.cause))
                found.append(("failed", EstimationWarning, outcome.cause))
            else:
                record.enter(task.model, origin, outcome.columns, outcome.points, outcome.density)
            for verb, kind, text in found:
                troubles.setdefault((name, verb, kind), {}).setdefault(origin, text)
    record.failures.sort(key=lambda failure: (record.models.index(failure.model), failure.origin))
    return [
        kind(
            f"{name!r} {verb} at {len(texts)} of {len(plan.ends)} origins, first at "
            f"{label(plan.origins[min(texts)])}: " + texts[min(texts)]
        )
        for (name, verb, kind), texts in troubles.items()
    ]
