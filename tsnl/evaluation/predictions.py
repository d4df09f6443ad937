"""One forecast from any source, and what a backtest keeps of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError, EstimationError, EstimationWarning, TsnlError, warn
from tsnl.evaluation.plan import BacktestPlan, Columns, Known
from tsnl.evaluation.quantiles import Quantiles, midpoints
from tsnl.process.distribution import Distribution
from tsnl.process.forecast import Forecast
from tsnl.process.innovations import Innovations
from tsnl.results.prediction import DEFAULT_PATHS
from tsnl.series.coercion import Table
from tsnl.series.labels import Labels
from tsnl.series.transforms import check_transform

_RESTORED_QUANTILES = 200
OTHER_EXOG = (
    "The model's exogenous variables are not those of exog, so their future values are not known. "
    "Make them before the backtest, give them to it as exog, and use them as they are."
)


class Prediction(NamedTuple):
    """A forecast of some of the columns that its model was given."""

    forecast: Forecast
    columns: list[int]
    gaussian: bool  # Whether the mean and the deviation tell the whole distribution.
    transformed: bool = True  # False if it was made on the untransformed data.
    quantiles: Quantiles | None = None  # By (step, series): all that is known of the distribution.


class Forecaster(Protocol):
    """Fixed parameters. `known` starts where it did at the fit, and may end later."""

    def predict(self, known: Known) -> Prediction: ...


class Density(NamedTuple):
    """What is kept of a distribution: a few numbers for each step and series."""

    quantiles: Floats  # (steps, series, probabilities)
    crps: Floats
    pit: Floats


@dataclass(frozen=True)
class _Numbers(Distribution):
    """The distribution of a forecast that was made outside tsnl."""

    center: Floats
    deviation: Floats | None
    draw: Callable[[], Floats] | None

    def skeleton(self) -> Floats:
        return self.center

    def paths(self) -> Floats:
        assert self.draw is not None
        return self.draw()

    def exact_mean(self) -> Floats:
        return self.center

    def exact_deviation(self) -> Floats:
        return self.center[:0] if self.deviation is None else self.deviation

    def exact_quantile(self, probability: float) -> Floats:
        from scipy.special import ndtri

        deviation = self.exact_deviation()
        return self.center[: len(deviation)] + float(ndtri(probability)) * deviation


def from_numbers(
    known: Known,
    columns: list[int],
    center: Floats,
    deviation: Floats | None = None,
    draw: Callable[[], Floats] | None = None,
) -> Prediction:
    """Point forecasts, with a normal `deviation` and a way to `draw` paths where there are any."""
    names, last = tuple(known.endog.names[column] for column in columns), known.endog.rows(-1)
    past = Table(last.values[:, columns], names, last.index, True, True)
    method = "skeleton" if deviation is None and draw is None else "normal"
    numbers = _Numbers(_finite(center), None if deviation is None else _finite(deviation), draw)
    forecast = Forecast(numbers, known.dates, Labels(names, True), method, past)
    return Prediction(forecast, columns, deviation is not None)


def standard_normals(steps: int, series: int, seed: int) -> Floats:
    """(steps, paths, series) draws, spread evenly as those of tsnl's own forecasts are."""
    rng, errors = np.random.default_rng(seed), Innovations([np.eye(series)])
    return np.stack([errors.raw_draws(DEFAULT_PATHS, rng, stratified=True) for _ in range(steps)])


def spread(values: Floats) -> Floats:
    """The range of each column, over the values that are not missing."""
    return np.asarray(np.fmax.reduce(values) - np.fmin.reduce(values))


def column_names(data: Any) -> tuple[str, ...]:
    """The names of a frame's columns, or the name of a series."""
    return tuple(map(str, data.columns if data.ndim == 2 else [data.name]))


def find_column(name: str, values: Floats, given: Columns) -> int | None:
    """The column of `given` that ends with `values`; of several, the one called `name`."""
    tail = given.values[-len(values) :]
    order = sorted(range(len(given.names)), key=lambda column: given.names[column] != name)
    return next(
        (column for column in order if np.array_equal(tail[:, column], values, equal_nan=True)),
        None,
    )


def match_columns(fitted: Any, given: Columns) -> list[int]:
    """The columns of `given` whose last rows a model was fitted to.

    This catches a function that changes the data's scale, or reaches past its argument.
    """
    columns = []
    series = fitted.to_numpy(np.float64).reshape(len(fitted), -1).T
    for name, values in zip(column_names(fitted), series, strict=True):
        if (same := find_column(name, values, given)) is None:
            raise DataError(
                f"The model's series {name!r} is not the training data, or the last part of them. "
                "Build the model from the function's argument as it is; for logs or differences, "
                "give transform= to backtest."
            )
        columns.append(same)
    return columns


def restore(prediction: Prediction, known: Known, plan: BacktestPlan) -> Prediction:
    """`prediction` on the scale of the untransformed data."""
    if plan.transform is None or not prediction.transformed:
        return prediction
    history = known.raw.values[-plan.lost :, prediction.columns] if plan.lost else None
    forecast = prediction.forecast.back_transform(plan.transform, history)
    quantiles = prediction.quantiles and _restored(prediction.quantiles, prediction, known, plan)
    return Prediction(forecast, prediction.columns, False, False, quantiles)


def _restored(
    given: Quantiles, prediction: Prediction, known: Known, plan: BacktestPlan
) -> Quantiles:
    """A rising function keeps quantiles, but a sum over steps needs their joint distribution."""
    names = tuple(known.raw.names[column] for column in prediction.columns)
    transform = check_transform(plan.transform).for_series(names)
    history = transform.read_history(known.raw.values[:, prediction.columns], names, None)
    wanted = np.concatenate([plan.kept, midpoints(_RESTORED_QUANTILES)])
    probabilities: Floats = np.unique(wanted.round(9))
    paths = given.at(probabilities).transpose(0, 2, 1)
    values = np.sort(transform.backward(paths, history).transpose(0, 2, 1))
    if plan.lost and len(values) > 1:
        values[1:] = np.nan
        warn(EstimationWarning("Intervals of changes give those of levels at the first step only."))
    return Quantiles(values, probabilities)


def point_forecast(forecast: Forecast, point: str, steps: int) -> Floats:
    """(steps, series). A forecast with no distribution has only its one path."""
    if point == "skeleton" or forecast.method == "skeleton":
        return _steps_by_series(forecast.skeleton, steps)
    chosen = forecast.predicted_mean if point == "mean" else forecast.quantile(0.5)
    return _steps_by_series(chosen, steps)


def score_density(prediction: Prediction, actual: Floats, probabilities: Floats) -> Density | None:
    """The distribution set against the outcomes, if there is one. Its paths are not kept."""
    forecast, steps = prediction.forecast, len(actual)
    if len(probabilities) and (given := prediction.quantiles) is not None:
        given = given._replace(values=given.values[:steps])
        return Density(given.at(probabilities), *given.scores(actual))
    if not len(probabilities) or forecast.method == "skeleton":
        return None
    try:
        if prediction.gaussian:
            mean = _steps_by_series(forecast.predicted_mean, steps)
            deviation = _steps_by_series(forecast.se_mean, steps)
            return _score_normal(mean, deviation, actual, probabilities)
        density = _score_paths(_finite(forecast.paths[:steps]), actual, probabilities)
        if forecast.method != "normal":
            return density
        # Normal quantiles stay exact when a transformation is undone.
        exact = _steps_by_series(forecast.quantile(probabilities), steps)
        return density._replace(quantiles=exact.reshape(density.quantiles.shape))
    except TsnlError as error:  # Paths can overflow where the point forecast stands.
        warn(EstimationWarning("The forecast has no distribution to score. " + str(error)))
        return None


def _score_normal(
    mean: Floats, deviation: Floats, actual: Floats, probabilities: Floats
) -> Density:
    from scipy.special import ndtr, ndtri
    from scoringrules import crps_normal

    if not (deviation > 0).all():
        raise EstimationError("Its variance is zero.")
    quantiles = mean[..., None] + deviation[..., None] * ndtri(probabilities)
    crps = crps_normal(actual, mean, deviation)
    return Density(quantiles, crps, ndtr((actual - mean) / deviation))


def _score_paths(paths: Floats, actual: Floats, probabilities: Floats) -> Density:
    from scoringrules import quantile_score

    ordered = np.sort(np.ascontiguousarray(paths.transpose(0, 2, 1)))
    count = ordered.shape[2]
    # Hazen's rule, as in `Forecast.quantile`; np.quantile would partition the paths again.
    place = np.clip(probabilities * count - 0.5, 0, count - 1)
    below = place.astype(np.int64)
    lower, upper = ordered[..., below], ordered[..., np.minimum(below + 1, count - 1)]
    # The CRPS of a sample is twice its mean pinball loss; crps_ensemble would first compile.
    crps = 2 * quantile_score(actual[..., None], ordered, midpoints(count)).mean(2)
    pit = (1 + np.sign(actual[..., None] - ordered).mean(axis=2)) / 2
    return Density(lower + (place - below) * (upper - lower), crps, pit)


def _steps_by_series(values: object, steps: int) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    return array.reshape(len(array), -1)[:steps]


def _finite(values: Floats) -> Floats:
    if not (np.abs(values) < 1e150).all():
        raise EstimationError("The forecast holds a missing, infinite or overflowing value.")
    return values
