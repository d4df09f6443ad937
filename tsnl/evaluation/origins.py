"""Running every model at every origin."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from tsnl.base.arrays import Floats
from tsnl.base.errors import (
    EstimationError,
    EstimationWarning,
    TsnlError,
    TsnlWarning,
    held_warnings,
)
from tsnl.base.messages import remedies
from tsnl.base.parallel import run_tasks
from tsnl.evaluation.competitors import Competitor
from tsnl.evaluation.plan import BacktestPlan
from tsnl.evaluation.predictions import (
    Density,
    Forecaster,
    Prediction,
    point_forecast,
    restore,
    score_density,
)
from tsnl.evaluation.scores import BacktestRecord, FailedOrigin, empty_record
from tsnl.regression.specification import forgiving_idle_exog

# For each model, verb and kind of warning: its text at each origin.
Troubles = dict[tuple[str, str, type[TsnlWarning]], dict[int, str]]

WARNED = "warned"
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
    """One origin."""

    warnings: list[TsnlWarning]
    columns: list[int] | None = None
    points: Floats | None = None
    density: Density | None = None
    error: type[TsnlError] = EstimationError
    cause: str = ""
    of_fit: int = 0  # How many of the warnings came before the forecast was made.


def run_origins(
    plan: BacktestPlan, competitors: list[Competitor], n_jobs: int
) -> tuple[BacktestRecord, Troubles, tuple[type[TsnlError], str]]:
    """The record; what went wrong; and the kind and cause of any failure of the first forecast."""
    record = empty_record(plan, tuple(competitor.name for competitor in competitors))
    done = _run_all(plan, competitors, n_jobs)
    first = done[0][1][0]
    return record, _enter(record, done), (first.error, first.cause)


def describe_failure(error: Exception) -> tuple[type[TsnlError], str]:
    """An exception as one of tsnl's kinds and a text, which any worker can send back."""
    if not isinstance(error, TsnlError):
        return EstimationError, f"{type(error).__name__}: {error}"
    alone = any(advice.action == "pick a column" for advice in remedies(str(error)))
    hint = " In a backtest, by_column runs it on each." * alone
    return type(error), str(error) + hint or type(error).__name__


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
                of_fit = len(held)
                if not isinstance(made, Prediction):
                    fit = _Fit(made, first)
                    made = made.predict(known)
                outcome = _score(plan, restore(made, known, plan), task.column, end, held)
                outcomes.append(outcome._replace(of_fit=of_fit))
            except Exception as error:  # A user's function can raise anything.
                outcomes.append(
                    _Outcome(held, None, None, None, *describe_failure(error), len(held))
                )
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
    return _Outcome(held, columns, points, score_density(prediction, actual, plan.kept))


def _enter(record: BacktestRecord, done: list[tuple[_Task, list[_Outcome]]]) -> Troubles:
    plan = record.plan
    troubles: Troubles = {}
    for task, outcomes in done:
        name = task.competitor.name
        variable = None if task.column is None else plan.raw.names[task.column]
        for origin, outcome in enumerate(outcomes, task.ends.start - plan.ends.start):
            found = [
                (
                    WARNED if place < outcome.of_fit else f"{WARNED} of its forecast",
                    type(own),
                    str(own),
                )
                for place, own in enumerate(outcome.warnings)
            ]
            if outcome.points is None:
                record.failures.append(FailedOrigin(name, origin, variable, outcome.cause))
                found.append(("failed", EstimationWarning, outcome.cause))
            else:
                record.enter(task.model, origin, outcome.columns, outcome.points, outcome.density)
            for verb, kind, text in found:
                troubles.setdefault((name, verb, kind), {}).setdefault(origin, text)
    record.failures.sort(key=lambda failure: (record.models.index(failure.model), failure.origin))
    return troubles
