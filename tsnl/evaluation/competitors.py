"""The entries of `models`: how each is called, and how what it returns becomes a forecast."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import as_list, check_choice
from tsnl.base.errors import DataError, OptionError
from tsnl.base.messages import remedy
from tsnl.evaluation.baselines import BASELINES, Baseline
from tsnl.evaluation.dating import check_dates
from tsnl.evaluation.own_fits import OwnFit
from tsnl.evaluation.plan import BacktestPlan, Known
from tsnl.evaluation.predictions import Forecaster, Prediction, from_numbers, spread
from tsnl.evaluation.quantiles import Quantiles
from tsnl.evaluation.statsmodels_fits import is_statsmodels, statsmodels_forecaster
from tsnl.models.base import Model
from tsnl.process.forecast import Forecast
from tsnl.results.bootstrap import BootstrapResults
from tsnl.results.results import Results
from tsnl.series.frames import read_foreign

_OFFERED = {"exog": "exog", "future_exog": "future_exog", "steps": "steps", "h": "steps"}
_EXAMPLE = "lambda y: tsnl.AR(y, 2)"


class WithQuantiles(NamedTuple):
    """What a function may return: its forecasts, and their quantiles by (step, series)."""

    points: Any
    quantiles: Quantiles


class Competitor(NamedTuple):
    """A model of a backtest."""

    name: str
    source: Callable[..., Any] | str
    by_column: bool
    positional: tuple[str, ...] = ()  # What follows the training data in a call.
    keywords: tuple[tuple[str, str], ...] = ()  # A parameter, and what it is given.

    def fit(self, known: Known, plan: BacktestPlan) -> Forecaster | Prediction:
        """A fit that can go on to later origins; or, from a plain function, one forecast."""
        if isinstance(self.source, str):
            return Baseline(self.source, known, plan.period)
        made = self.source(
            known.endog.to_pandas(),
            *(_argument(known, what) for what in self.positional),
            **{parameter: _argument(known, what) for parameter, what in self.keywords},
        )
        if isinstance(made, Model):
            made = made.fit(rng=plan.seed)
        if isinstance(made, Results | BootstrapResults):
            return OwnFit(made, known, plan.seed)
        if is_statsmodels(made):
            return statsmodels_forecaster(made, known, plan.seed)
        if isinstance(made, WithQuantiles):
            return _read_forecasts(made.points, known, plan.steps)._replace(
                quantiles=made.quantiles
            )
        return _read_forecasts(made, known, plan.steps)


def read_competitors(models: Any, by_column: Any, plan: BacktestPlan) -> list[Competitor]:
    """Check `models` and `by_column`."""
    if not isinstance(models, Mapping) or not models:
        raise OptionError(
            f"models must map names to functions of the training data, as in {{'ar': {_EXAMPLE}}}; "
            f"got {models!r}."
        )
    for name in models:
        if not isinstance(name, str):
            raise OptionError(f"The names in models must be strings; got {name!r}.")
    separate = [check_choice("Each of by_column", name, models) for name in as_list(by_column)]
    return [_read_competitor(name, models[name], name in separate, plan) for name in models]


def _read_competitor(name: str, source: Any, by_column: bool, plan: BacktestPlan) -> Competitor:
    if isinstance(source, str):
        check_choice(f"The benchmark for {name!r}", source, BASELINES)
        if source == "seasonal-naive" and plan.period == 1:
            raise OptionError(
                "'seasonal-naive' needs seasons, and the dates imply none. "
                "Give their number, as in period=4."
            )
        return Competitor(name, source, False)
    if not callable(source):
        raise OptionError(
            f"models[{name!r}] must be a function of the training data, such as {_EXAMPLE}, or the "
            f"name of a benchmark; got an object of class {type(source).__name__}."
        )
    return Competitor(
        name, source, by_column, *_read_signature(name, source, plan.exog is not None)
    )


def _read_signature(
    name: str, function: Callable[..., Any], has_exog: bool
) -> tuple[tuple[str, ...], tuple[tuple[str, str], ...]]:
    """What a function asks for after the training data, by position and by keyword."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # Some compiled functions have no signature.
        return (), ()
    positional, keywords = [], []
    for position, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        required, what = parameter.default is parameter.empty, _OFFERED.get(parameter.name)
        if what is None and position == 0 and (required or parameter.default is None):
            what = "exog"
        if what != "steps" and not has_exog:
            what = None
        if what is None and required:
            raise OptionError(
                f"The function for {name!r} needs the argument {parameter.name!r}. After the "
                "training data it can take steps, and also exog and future_exog if backtest is "
                "given exog."
            )
        if what is not None and parameter.kind is parameter.POSITIONAL_ONLY:
            positional.append(what)
        elif what is not None:
            keywords.append((parameter.name, what))
    return tuple(positional), tuple(keywords)


def _argument(known: Known, what: str) -> Any:
    return len(known.dates) if what == "steps" else getattr(known, what).to_pandas()


def _read_forecasts(made: Any, known: Known, most: int) -> Prediction:
    """What a plain function returned: a `Forecast`, or a number for each step and series."""
    steps, names = len(known.dates), known.endog.names
    points = made.predicted_mean if isinstance(made, Forecast) else made
    if (foreign := read_foreign(points, "the forecasts")) is not None:
        points = foreign[0]
    if isinstance(points, pd.Series) and len(points) and set(points.index) <= set(names):
        points = points.to_frame().T
    values = _as_numbers(points)
    if values.ndim < 2:
        one_row = len(names) > 1 and steps == 1 and getattr(points, "name", None) not in names
        values = values.reshape((1, -1) if one_row else (-1, 1))
    if values.ndim > 2 or not steps <= len(values) <= most:
        raise DataError(
            f"The function must return {steps} forecasts, a row for each step; it returned the "
            f"shape {values.shape}. Give it an argument called steps."
        )
    columns = _named_columns(points, names, values.shape[1])
    past = known.endog.values[:, columns]
    if isinstance(made, Forecast):
        _check_past(made, past)
    check_dates(getattr(points, "index", None), values, past, known)
    if isinstance(made, Forecast):
        return Prediction(made, columns, gaussian=False)
    return from_numbers(known, columns, values[:steps])


def _as_numbers(points: Any) -> Any:
    try:
        if points is not None:
            return np.array(points, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    raise OptionError(
        "The function must return a model of tsnl or statsmodels, its results, or forecasts as "
        f"numbers; it returned a {type(points).__name__}."
    )


def _check_past(forecast: Forecast, given: Floats) -> None:
    """Refuse a forecast from another origin or on another scale."""
    own = forecast.history.to_numpy().reshape(-1, given.shape[1])
    rows = min(len(own), len(given))
    own, given = own[-rows:], given[-rows:]
    # Undoing a transformation leaves rounding error.
    if not np.allclose(own, given, 1e-12, 1e-8 * spread(given), equal_nan=True):
        raise DataError(
            "The function's forecast does not go on from the training data. Fit the model to the "
            "function's argument; for logs or differences, give transform= to backtest."
        )


def _named_columns(points: Any, names: tuple[str, ...], width: int) -> list[int]:
    own = list(points) if isinstance(points, pd.DataFrame) else [getattr(points, "name", None)]
    if len(set(own)) == width and set(own) <= set(names):
        return [names.index(name) for name in own]
    if width != len(names):
        raise DataError(
            f"The function forecast {width} series, and the data have {len(names)}. Return a "
            + remedy("frame", "frame")
            + " with the data's column names, or name the model in by_column."
        )
    if any(name in names and name != names[column] for column, name in enumerate(own)):
        raise DataError(
            f"The function's columns {own} match the data's, {list(names)}, neither by name nor "
            "by position. Give them the data's names."
        )
    return list(range(width))
