"""The forecasts of a backtest as arrays, and their scores. Nothing here knows a model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import check_limit
from tsnl.base.errors import EstimationError
from tsnl.base.messages import remedy
from tsnl.base.serialization import Saved
from tsnl.evaluation.mixtures import GRID
from tsnl.evaluation.plan import BacktestPlan
from tsnl.evaluation.predictions import Density
from tsnl.series.dates import as_dates

MAX_CELLS = 200_000_000
LOSSES = ("squared", "absolute", "crps")


@dataclass(frozen=True)
class FailedOrigin(Saved, saved_as="FailedOrigin"):
    """A forecast that could not be made."""

    model: str
    origin: int  # -1 for a series that could not be run at all.
    variable: str | None  # Only of a model that runs by column, or in a long table.
    cause: str


@dataclass(frozen=True, eq=False)
class SeriesDates(Saved, saved_as="SeriesDates"):
    """The date of each origin of each series, and in a last row that of its last outcome."""

    calendar: pd.Index
    rows: Ints  # (origins + 1, series): places in the calendar, or -1.

    def at(self, places: Any) -> pd.Index:
        """The dates in these places, with a missing one for -1."""
        dates = self.calendar.take(places)
        return dates if (places >= 0).all() else dates.where(places >= 0)

    def targets(self, steps: int) -> Ints:
        """(origin, horizon, series): the place of the period forecast."""
        padded = np.pad(self.rows, ((0, steps), (0, 0)), constant_values=-1)
        ahead = padded[np.add.outer(np.arange(1, len(self.rows)), np.arange(steps))]
        return np.where(self.rows[:-1, None] < 0, -1, ahead)

    def pooling(self, columns: Any) -> Ints | None:
        """(origin, series): the origins of these series in their order in time, unless `shared`."""
        if self.shared:
            return None
        origins = self.rows[:-1, columns]
        known, places = origins >= 0, np.full(origins.shape, -1)
        places[known] = np.unique(origins[known], return_inverse=True)[1]
        followed = known[:-1] & known[1:]
        skips = (followed & (np.diff(places, axis=0) > 1)).sum(axis=0)
        clock = as_dates(self.calendar)
        clock = np.asarray(getattr(clock, "asi8", clock), np.float64)[self.rows[:, columns]]
        strides = pd.DataFrame(np.diff(clock, axis=0)).where(known).median()
        # Months differ in length and weekends lengthen a step, but a quarter is thrice a month.
        scattered = ((skips > 1) & (2 * skips > followed.sum(axis=0))).any()
        if scattered or strides.max() > 2.5 * strides.min():
            raise EstimationError(
                "The series differ in frequency, or in the days that they are dated by, so their "
                "losses cannot be pooled. List those of one kind in variable."
            )
        return places

    @property
    def shared(self) -> bool:
        """Whether an origin is the same date in every series that has it."""
        return bool(((self.rows < 0) | (self.rows == np.arange(len(self.rows))[:, None])).all())


@dataclass(frozen=True, eq=False)
class BacktestRecord(Saved, saved_as="BacktestRecord"):
    """Arrays by (model, origin, horizon, variable), with NaN where there is no forecast."""

    plan: BacktestPlan
    models: tuple[str, ...]
    actual: Floats  # Has no axis for the model.
    forecast: Floats
    crps: Floats
    pit: Floats
    quantiles: Floats  # Has a last axis for the plan's probabilities, and then those of its grid.
    failures: list[FailedOrigin]
    notes: list[str]
    # Of a long table, whose plan holds no training data:
    own_dates: SeriesDates | None = None
    scales: Floats | None = None  # As `naive_errors`.

    @property
    def arrays(self) -> tuple[Floats, ...]:
        """The points, and the parts of a `Density`."""
        return self.forecast, self.quantiles, self.crps, self.pit

    @property
    def dates(self) -> SeriesDates:
        """The dates of the origins and outcomes."""
        if self.own_dates is not None:
            return self.own_dates
        calendar = self.plan.raw.index[self.plan.start - 1 :]
        shape = (len(calendar), self.actual.shape[2])
        return SeriesDates(calendar, np.broadcast_to(np.arange(len(calendar))[:, None], shape))

    @property
    def n_missing(self) -> int:
        """The periods to be forecast whose value is missing."""
        return int((np.isnan(self.actual[:, 0]) & (self.dates.targets(1)[:, 0] >= 0)).sum())

    @property
    def naive_errors(self) -> Floats:
        """(origin, variable): the scale of MASE."""
        if self.scales is not None:
            return self.scales
        firsts = np.array([self.plan.first_row(end) for end in self.plan.ends])
        return mean_changes(
            self.plan.raw.values, firsts, np.array(self.plan.ends), self.plan.period
        )

    @property
    def error(self) -> Floats:
        """The outcome less the forecast."""
        return self.actual - self.forecast

    @property
    def score_shape(self) -> tuple[int, ...]:
        """The numbers of models, horizons and variables."""
        return (len(self.models), *self.actual.shape[1:])

    def loss(self, kind: str) -> Floats:
        """One of `LOSSES`."""
        return (
            self.crps if kind == "crps" else np.abs(self.error) ** (2 if kind == "squared" else 1)
        )

    def enter(
        self, model: int, origin: int, columns: Any, points: Floats, density: Density | None
    ) -> None:
        """Store one origin's forecasts."""
        self.forecast[model, origin][: len(points), columns] = points
        if density is not None:
            for array, values in zip(self.arrays[1:], density, strict=True):
                array[model, origin][: len(points), columns] = values

    def with_model(
        self, name: str, points: Floats, density: Density, failures: list[FailedOrigin]
    ) -> "BacktestRecord":
        """This record with one more model."""
        pairs = zip(self.arrays, (points, *density), strict=True)
        forecast, quantiles, crps, pit = (np.concatenate([old, new[None]]) for old, new in pairs)
        wider = replace(self, forecast=forecast, quantiles=quantiles, crps=crps, pit=pit)
        models, failures = (*self.models, name), [*self.failures, *failures]
        return replace(wider, models=models, failures=failures, notes=[*self.notes])


def with_grid(plan: BacktestPlan, n_models: int, room: int = MAX_CELLS // 2) -> BacktestPlan:
    """`plan` with a grid of quantiles, if there are models to combine and room to keep it."""
    cells = n_models * len(plan.ends) * plan.steps * len(plan.raw.names)
    fits = cells * (3 + len(plan.probabilities) + GRID) <= room
    return replace(plan, grid=GRID) if n_models > 1 and plan.levels and fits else plan


def empty_record(plan: BacktestPlan, models: tuple[str, ...]) -> BacktestRecord:
    """A record that holds only the outcomes."""
    shape = (len(models), len(plan.ends), plan.steps, len(plan.raw.names))
    cells = max(len(models), 1) * int(np.prod(shape[1:], dtype=object))
    check_limit(
        "The numbers kept for models x origins x steps x series",
        cells * (3 + len(plan.probabilities) + plan.grid),
        MAX_CELLS,
        "Use a later start, fewer steps or " + remedy("score no intervals", "levels=()") + ".",
    )
    padded = np.vstack([plan.raw.values, np.full(shape[2:], np.nan)])
    actual = padded[np.add.outer(np.array(plan.ends), np.arange(plan.steps))]
    forecast, crps, pit = np.full((3, *shape), np.nan)
    quantiles = np.full((*shape, len(plan.probabilities) + plan.grid), np.nan)
    return BacktestRecord(plan, models, actual, forecast, crps, pit, quantiles, [], [])


def common_origins(values: Floats) -> Bools:
    """Where a model has a value, and so has every model with any at that horizon and variable."""
    present = ~np.isnan(values)
    shared: Bools = present & (present | ~present.any(axis=1, keepdims=True)).all(axis=0)
    return shared


def average(values: Any, used: Bools) -> Floats:
    """The mean over the origins `used`; NaN if there are none."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.where(used, values, 0).sum(axis=1) / used.sum(axis=1))


def point_scores(record: BacktestRecord, benchmark: int, common: bool) -> dict[str, Any]:
    """By (model, horizon, variable). A ratio is always of scores on the same origins."""
    error = record.error
    used = common_origins(error) if common else ~np.isnan(error)
    both = used & used[benchmark]
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "n": used.sum(axis=1),
            "rmse": np.sqrt(average(error**2, used)),
            "mae": average(np.abs(error), used),
            "mase": average(np.abs(error) / record.naive_errors[:, None], used),
            "bias": average(error, used),
            "rmse_ratio": np.sqrt(average(error**2, both) / average(error[benchmark] ** 2, both)),
        }


def density_origins(record: BacktestRecord, common: bool) -> Bools:
    """The origins on which distributions are scored."""
    if not common:
        return ~np.isnan(record.crps)
    return common_origins(record.crps) & common_origins(record.error)


def density_scores(record: BacktestRecord, level: float, common: bool) -> dict[str, Floats]:
    """By (model, horizon, variable), with the interval of probability `level`."""
    from scoringrules import interval_score, quantile_score

    probabilities, used = record.plan.probabilities, density_origins(record, common)
    lower, upper = (
        record.quantiles[..., np.argmin(np.abs(probabilities - (1 + side * level) / 2))]
        for side in (-1, 1)
    )
    actual = np.broadcast_to(record.actual, lower.shape)
    pinball = sum(
        quantile_score(actual, record.quantiles[..., position], probability)
        for position, probability in enumerate(probabilities)
    )
    # Some versions of scoringrules drop the axes of length one.
    intervals = np.reshape(interval_score(actual, lower, upper, 1 - level), actual.shape)
    return {
        "crps": average(record.crps, used),
        "quantile_score": average(pinball / len(probabilities), used),
        "interval_score": average(intervals, used),
        "coverage": average((lower <= actual) & (actual <= upper), used),
    }


def combination_weights(errors: Floats, window: int | None) -> Floats:
    """Weights in inverse proportion to each model's past mean squared error.

    The error of an h-step forecast is known h origins later. Until one is, weights are equal.
    """
    squares = np.where(np.isnan(errors).any(axis=0), 0, errors**2)
    weights = np.empty_like(squares)
    for horizon in range(1, errors.shape[2] + 1):
        known = np.zeros_like(squares[:, :, 0])
        known[:, horizon:] = squares[:, :-horizon, horizon - 1]
        totals = known.cumsum(axis=1) if window is None else _moving_sums(known, window)
        # A model with no error so far shares all the weight with any others that have none.
        least = totals.min(axis=0)
        inverse = np.divide(least, totals, out=np.ones_like(totals), where=totals > 0)
        weights[:, :, horizon - 1] = inverse / inverse.sum(axis=0)
    return weights


def _moving_sums(values: Floats, window: int) -> Floats:
    """Sums over the last `window` origins; differences of running totals would lose digits."""
    window = min(window, values.shape[1])
    padded = np.pad(values, ((0, 0), (window - 1, 0), (0, 0)))
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, window, axis=1).sum(axis=3))


def mean_changes(values: Floats, firsts: Ints, ends: Ints, period: int) -> Floats:
    """(origin, variable): the mean absolute change over a cycle, in each origin's training rows."""
    lag = period if period < ends[0] - firsts[0] else 1
    changes = np.pad(np.abs(values[lag:] - values[:-lag]), ((1, 0), (0, 0)))
    totals, counts = np.nancumsum(changes, axis=0), (~np.isnan(changes)).cumsum(axis=0)
    with np.errstate(invalid="ignore"):
        return np.asarray(
            (totals[ends - lag] - totals[firsts]) / (counts[ends - lag] - counts[firsts])
        )
