"""statsmodels' fits as forecasters. Each of its families forecasts and advances in its own way."""

import inspect
from abc import ABC, abstractmethod
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError, OptionError
from tsnl.evaluation.plan import Columns, Known
from tsnl.evaluation.predictions import (
    OTHER_EXOG,
    Prediction,
    from_numbers,
    match_columns,
    spread,
    standard_normals,
)

STATE_SPACE_PATHS = 500  # statsmodels simulates these one at a time.


def is_statsmodels(value: object) -> bool:
    """Whether `value` is one of statsmodels' models or results, told without importing it."""
    return any(kind.__module__.startswith("statsmodels.") for kind in type(value).__mro__)


def statsmodels_forecaster(made: Any, known: Known, seed: int) -> "_Fit":
    """The forecaster for a model, which is fitted with its defaults, or for results."""
    from statsmodels.tsa.ar_model import AROrderSelectionResults, AutoReg
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel
    from statsmodels.tsa.statespace.mlemodel import MLEModel
    from statsmodels.tsa.vector_ar.var_model import VAR

    if isinstance(made, AROrderSelectionResults):
        made = made.model
    if not hasattr(made, "model") and hasattr(made, "fit"):
        quiet = {"disp": False} if "disp" in inspect.signature(made.fit).parameters else {}
        made = made.fit(**quiet)
    kinds: dict[type, type[_Fit]] = {AutoReg: _AutoReg, VAR: _VAR, ETSModel: _ETS}
    model = getattr(made, "model", None)
    if type(model) in kinds:
        return kinds[type(model)](made, known, seed)
    if isinstance(model, MLEModel):
        return _StateSpace(made, known, seed)
    if model is None or not hasattr(made, "forecast"):
        raise OptionError(
            f"statsmodels' {type(made).__name__} has no forecast method. "
            "Let the function return the forecasts themselves."
        )
    return _PointsOnly(made, known, seed)


class _Fit(ABC):
    """Later data are run from the first fitted row, so that trends and states carry on."""

    def __init__(self, results: Any, known: Known, seed: int) -> None:
        self._results, self._model, self._seed = results, results.model, seed
        # ThetaModel keeps its data under no public name.
        own = hasattr(self._model, "data")
        data = self._model.data.orig_endog if own else self._model._y  # noqa: SLF001
        fitted = pd.DataFrame(data)
        self._columns = match_columns(fitted, known.endog)
        self._first, self._rows = len(known.endog.index) - len(fitted), len(fitted)
        self._exog_columns = self._find_exog(known)

    def predict(self, known: Known) -> Prediction:
        endog = known.endog.values[self._first :, self._columns]
        past, future = (self._exog(block) for block in (known.exog, known.future_exog))
        past = None if past is None else past[self._first :]
        return from_numbers(known, self._columns, *self._numbers(known, endog, past, future))

    @abstractmethod
    def _numbers(self, known: Known, endog: Floats, exog: Any, future: Any) -> tuple[Any, ...]:
        """The arguments of `from_numbers`, from the centre on."""

    def _fitted_exog(self) -> Any:
        return getattr(getattr(self._model, "data", None), "orig_exog", None)

    def _find_exog(self, known: Known) -> list[int]:
        if (fitted := self._fitted_exog()) is None or not fitted.size:
            return []
        if known.exog is not None:
            with suppress(DataError):
                return match_columns(pd.DataFrame(fitted), known.exog)
        raise DataError(OTHER_EXOG)

    def _exog(self, block: Columns | None) -> Floats | None:
        if block is None or not self._exog_columns:
            return None
        return block.values[:, self._exog_columns]

    def _linear(self, center: Any, responses: Floats, deviation: Any = None) -> tuple[Any, ...]:
        """The numbers of a model with (steps, series, shocks) responses to unit normal shocks."""
        center = np.reshape(center, responses.shape[:2])
        implied = np.sqrt((responses**2).sum(axis=2).cumsum(axis=0))
        deviation = implied if deviation is None else np.reshape(deviation, center.shape)

        def draw() -> Floats:
            steps, _, width = responses.shape
            shocks = standard_normals(steps, width, self._seed)
            errors = np.zeros((steps, shocks.shape[1], center.shape[1]))
            for lag, response in enumerate(responses):
                errors[lag:] += shocks[: steps - lag] @ response.T
            return np.asarray(center[:, None] + errors * (deviation / implied)[:, None])

        return center, deviation, draw


class _AutoReg(_Fit):
    def _numbers(self, known: Known, endog: Floats, exog: Any, future: Any) -> tuple[Any, ...]:
        from statsmodels.tsa.arima_process import arma2ma

        steps, series, index = len(known.dates), endog[:, 0], known.endog.index[self._first :]
        if self._model.deterministic is not None and not is_numeric_dtype(index):
            series = pd.Series(series, index)  # Its terms may read the dates.
        results = self._results.apply(series, exog)
        # The fit's own sigma2 raises on a RangeIndex that does not start at 0.
        variance = np.mean(np.asarray(results.resid)[: self._results.nobs] ** 2)
        lags = np.array(self._model.ar_lags or [], np.int64)
        slopes = np.asarray(results.params)[: len(results.params) - len(self._exog_columns)]
        polynomial = np.eye(1, lags.max(initial=0) + 1)[0]
        polynomial[lags] = -slopes[len(slopes) - len(lags) :]
        responses = np.sqrt(variance) * arma2ma(polynomial, np.ones(1), steps)
        return self._linear(np.asarray(results.forecast(steps, future)), responses[:, None, None])


class _VAR(_Fit):
    def _numbers(self, known: Known, endog: Floats, exog: Any, future: Any) -> tuple[Any, ...]:
        from statsmodels.tsa.vector_ar.var_model import forecast, ma_rep

        results, steps = self._results, len(known.dates)
        # Its own forecast method would go on with the trend from the end of the fitted rows.
        clock = len(endog) + np.arange(1.0, steps + 1)
        terms = clock[:, None] ** np.arange(results.k_trend)
        terms = terms if future is None else np.hstack([terms, future])
        coefs = results.coefs if results.k_ar else np.zeros((1, results.neqs, results.neqs))
        fixed = (results.coefs_exog.T, steps, terms) if terms.size else (None, steps)
        center = forecast(endog[-len(coefs) :], coefs, *fixed)
        responses = ma_rep(coefs, steps - 1) @ np.linalg.cholesky(np.asarray(results.sigma_u))
        return self._linear(center, responses)


class _StateSpace(_Fit):
    def _fitted_exog(self) -> Any:
        # ARIMA counts its own trend among the regressors.
        return getattr(self._model, "_input_exog", super()._fitted_exog())

    def _carried(self, endog: Floats, exog: Any) -> Any:
        """The fit on `endog`, if it predicts the fitted rows as it did."""
        # ARIMA makes its trend a regressor, and a copy of it forgets where that started.
        arima = getattr(self._model, "_spec_arima", None)
        kept = {} if arima is None else {"trend_offset": arima.trend_offset}
        results = self._results.apply(endog, exog, **kept)
        before, after = (
            np.asarray(fit.fittedvalues)[: self._rows] for fit in (self._results, results)
        )
        if np.allclose(after, before, 1e-8, 1e-6 * spread(endog).max(), equal_nan=True):
            return results
        if len(endog) == self._rows:
            return self._results
        raise OptionError(
            f"statsmodels' {type(self._model).__name__} loses a setting, such as its initial "
            "state, when it takes new data. Use refit=1."
        )

    def _numbers(self, known: Known, endog: Floats, exog: Any, future: Any) -> tuple[Any, ...]:
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        if getattr(self._model, "simple_differencing", False):
            raise OptionError("With simple_differencing, the model forecasts changes. Turn it off.")
        steps, shape = len(known.dates), (len(known.dates), len(self._columns))
        results = self._carried(endog, exog)
        ahead = results.get_forecast(steps, exog=future)
        center, deviation = np.reshape(ahead.predicted_mean, shape), ahead.se_mean

        def draw() -> Floats:
            if isinstance(self._model, SARIMAX) and self._model.k_posdef == 1:
                responses = np.reshape(results.impulse_responses(steps), (-1, 1, 1))[:steps]
                return np.asarray(self._linear(center, responses, deviation)[2]())
            rng = np.random.default_rng(self._seed)
            options = {"anchor": "end", "repetitions": STATE_SPACE_PATHS, "exog": future}
            paths = results.simulate(steps, **options, rng=rng)
            return np.reshape(paths, (*shape, -1)).transpose(0, 2, 1)

        return center, np.reshape(deviation, shape), draw


class _ETS(_Fit):
    def _numbers(self, known: Known, endog: Floats, exog: Any, future: Any) -> tuple[Any, ...]:
        steps, model = len(known.dates), self._model
        kept = ("error", "trend", "damped_trend", "seasonal", "seasonal_periods")
        options = {name: getattr(model, name) for name in kept}
        if model.initialization_method != "estimated":
            states = ("initial_level", "initial_trend", "initial_seasonal")
            options |= {name: getattr(model, name, None) for name in states}
            options["initialization_method"] = "known"
        results = type(model)(pd.Series(endog[:, 0]), **options).smooth(self._results.params)
        center, deviation = np.asarray(results.forecast(steps))[:, None], None
        if "M" not in model.short_name:
            variance = results.get_prediction(len(endog), len(endog) + steps - 1).var_pred_mean
            deviation = np.sqrt(np.asarray(variance) * self._results.mse / results.mse)[:, None]
        return center, deviation, partial(self._draw, results, steps)

    def _draw(self, results: Any, steps: int) -> Floats:
        errors = np.sqrt(self._results.mse) * standard_normals(steps, 1, self._seed)[:, :, 0]
        paths = results.simulate(steps, "end", repetitions=errors.shape[1], random_errors=errors)
        return np.asarray(paths)[:, :, None]


class _PointsOnly(_Fit):
    def _numbers(self, known: Known, endog: Floats, exog: Any, future: Any) -> tuple[Any, ...]:
        if len(endog) > self._rows:
            raise OptionError(
                f"statsmodels' {type(self._model).__name__} cannot take new data with its "
                "parameters fixed. Use refit=1."
            )
        if future is not None and isinstance(fitted := self._fitted_exog(), pd.DataFrame):
            future = pd.DataFrame(future, known.dates, fitted.columns)
        center = self._results.forecast(len(known.dates), *([] if future is None else [future]))
        return (np.asarray(center, np.float64).reshape(len(known.dates), -1),)
