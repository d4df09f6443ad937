"""The one recursion behind every forecast, simulation and impulse response."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import DataError, EstimationError, ExplosiveWarning, warn
from tsnl.process.dynamics import Dynamics
from tsnl.series.deterministic import Deterministic
from tsnl.series.observations import check_known
from tsnl.series.regressors import State
from tsnl.series.sample import Sample, read_future

MAX_PATH_CELLS = 200_000_000
MAX_STEPS = 20_000_000
FAR = 100  # A path this many of the data's ranges away from them counts as explosive.

Shocks = Callable[[int, State], Floats]  # From the step and its state to (paths, series).


class Memory(NamedTuple):
    """What a path carries besides its values. One entry serves all paths, or each has its own."""

    kept: Floats | None  # (paths, parts, series): that of the dynamics.
    volatility: Floats | None  # (paths, parts, series)
    advance: Callable[[Floats, Floats], Floats]  # From volatility and errors to the next.


class Course(NamedTuple):
    """What is known of the periods to be generated.

    Time runs down the first axis. The second has one entry for all paths, or one for each.
    """

    history: Floats  # (order, paths, series), oldest first
    deterministic: Floats  # (steps, paths, terms)
    exog: Floats  # (order + steps, paths, columns)
    memory: Memory | None = None
    bounds: tuple[Floats, Floats] | None = None  # Within which each step's mean is kept.

    def head(self, steps: int) -> "Course":
        """The first `steps` steps."""
        end = len(self.history) + steps
        return self._replace(deterministic=self.deterministic[:steps], exog=self.exog[:end])


def check_paths(steps: int, paths: int, series: int) -> None:
    """Refuse a simulation that would not fit in memory."""
    check_limit("The steps", steps, MAX_STEPS, "Ask for fewer.")
    size = steps * paths * series
    check_limit("Steps x paths x series", size, MAX_PATH_CELLS, "Ask for fewer steps or paths.")


def plan_course(
    sample: Sample,
    deterministic: Deterministic,
    dynamics: Dynamics,
    start: int,
    steps: int,
    exog: object = None,
) -> tuple[pd.Index, Course]:
    """The dates and course of `steps` rows from row `start`; `exog` is for those past the end."""
    order, end = dynamics.order, start + steps
    check_paths(order + steps, 1, len(sample.names) + len(sample.exog_names))
    check_known(sample, start, dynamics.reads)
    index, exogenous = sample.index[start:end], sample.exog[start - order : end]
    if end > len(sample):
        dates, future = read_future(sample, exog, end - len(sample), dynamics.exog_delays)
        index, exogenous = (
            index.append(dates) if len(index) else dates,
            np.vstack([exogenous, future]),
        )
    terms = deterministic.values(index, sample.clock + start)
    history = sample.values[start - order : start]
    for column, lag in dynamics.reads if sample.has_missing else ():
        if column is not None and np.isnan(exogenous[order - lag :][:steps, column]).any():
            raise DataError(
                f"{sample.exog_names[column]!r} is missing in rows that are to be drawn."
            )
    return index, Course(history[:, None], terms[:, None], exogenous[:, None])


def recurse(
    dynamics: Dynamics, course: Course, paths: int = 1, shocks: Shocks | None = None
) -> Floats:
    """(steps, paths, series): each step's mean plus its shock. A path may overflow."""
    order, steps, width = len(course.history), len(course.deterministic), course.history.shape[2]
    check_paths(order + steps, paths, width)
    values = np.empty((order + steps, paths, width))
    values[:order] = course.history
    deterministic = np.broadcast_to(
        course.deterministic, (steps, paths, course.deterministic.shape[2])
    )
    exog = np.broadcast_to(course.exog, (order + steps, paths, course.exog.shape[2]))
    kept, volatility, advance = course.memory or Memory(None, None, np.add)
    kept, volatility = (
        None if part is None else np.broadcast_to(part, (paths, *part.shape[1:]))
        for part in (kept, None if shocks is None else volatility)
    )
    with np.errstate(all="ignore"):
        for step in range(steps):
            now = order + step
            state = State(
                deterministic[step],
                values[step:now][::-1].transpose(1, 0, 2),
                exog[step : now + 1][::-1].transpose(1, 0, 2),
                kept,
                volatility,
            )
            means = dynamics.mean(state)
            means = means if course.bounds is None else means.clip(*course.bounds)
            errors = np.zeros(()) if shocks is None else shocks(step, state)
            values[now] = means if shocks is None else dynamics.outcomes(means, errors)
            if course.memory is not None and step + 1 < steps:
                errors = np.broadcast_to(errors, means.shape)
                kept = None if kept is None else dynamics.carry(state, values[now], errors)
                volatility = None if volatility is None else advance(volatility, errors)
    return values[order:]


def check_bounded(paths: Floats, data: Floats | None, what: str) -> Floats:
    """`paths`, unless they overflowed; with a warning if they went far outside `data`."""
    least, most = paths.min(initial=np.inf), paths.max(initial=-np.inf)
    if not (least > -1e150 and most < 1e150):  # Their squares must be finite too.
        finite = (np.abs(paths) < 1e150).all(axis=(1, 2))
        raise EstimationError(
            f"The model is explosive: {what} overflows at step {np.argmin(finite) + 1}. "
            "Use fewer steps, or another model."
        )
    if data is not None:
        low, high = data.min(axis=0), data.max(axis=0)
        margin = FAR * np.where(high > low, high - low, np.inf)
        if (low - margin).max() <= least and most <= (high + margin).min():
            return paths
        far = ((paths < low - margin) | (paths > high + margin)).any(axis=(1, 2))
        if far.any():
            warn(
                ExplosiveWarning(
                    f"From step {np.argmax(far) + 1}, {what} lies more than {FAR} times the data's "
                    "range away from them. The model may be explosive."
                )
            )
    return paths
