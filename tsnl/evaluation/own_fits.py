"""tsnl's own fits as forecasters, through what the results of every model share."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError
from tsnl.evaluation.plan import Columns, Known
from tsnl.evaluation.predictions import (
    OTHER_EXOG,
    Prediction,
    column_names,
    find_column,
    match_columns,
)
from tsnl.results.bootstrap import BootstrapResults
from tsnl.results.results import Results, fit_of


class OwnFit:
    """Results that take later rows in the form in which the user's function passed the first."""

    def __init__(self, results: Results | BootstrapResults, known: Known, seed: int) -> None:
        self._results, self._seed = results, seed
        fit, given = fit_of(results), known.endog
        fitted = fit.labels.rows(fit.sample.values, fit.sample.index)
        self._names, self._rows = column_names(fitted), len(given.index)
        self._columns = match_columns(fitted, given)
        self._first = self._rows - len(fitted)
        self._dated = fitted.index.equals(given.index[self._first :])
        # A model may rename its exogenous variables, so they are told by their values.
        sample, offered = fit.sample, _offered(known)
        self._exog_columns = {
            name: find_column(name, values, offered)
            for name, values in zip(sample.exog_names, sample.exog.T, strict=True)
        }

    def predict(self, known: Known) -> Prediction:
        results = self._results if len(known.endog.index) == self._rows else self._advanced(known)
        ahead = np.zeros((len(known.dates), 0))
        ahead = ahead if known.future_exog is None else known.future_exog.values
        future = self._exog(ahead, known.dates)
        try:
            forecast = results.get_forecast(len(known.dates), future, rng=self._seed)
        except DataError as error:
            offered = self._exog(np.zeros(ahead.shape), known.dates)
            if offered is not None and np.isnan(np.asarray(offered)).any():
                raise DataError(OTHER_EXOG) from error
            raise
        # Only a linear model's forecasts are normal by default.
        return Prediction(forecast, self._columns, forecast.method == "normal")

    def _advanced(self, known: Known) -> Results | BootstrapResults:
        if None in self._exog_columns.values():
            raise DataError(OTHER_EXOG)
        # Rows with no dates can only be placed in time by following the fitted ones.
        first = self._first if self._dated else self._rows
        later = known.endog.rows(first)
        endog = Columns(later.values[:, self._columns], later.index, self._names, True)
        exog = self._exog(_offered(known).values[first:], later.index)
        if self._dated:
            return self._results.apply(endog.to_pandas(), exog)
        return self._results.append(endog.values, exog)

    def _exog(self, offered: Floats, index: pd.Index) -> Any:
        """The model's exogenous variables, with NaN for those that `offered` lacks."""
        if not self._exog_columns:
            return None
        values = np.full((len(index), len(self._exog_columns)), np.nan)
        for position, column in enumerate(self._exog_columns.values()):
            if column is not None and column < offered.shape[1]:
                values[:, position] = offered[:, column]
        return pd.DataFrame(values, index, list(self._exog_columns)) if self._dated else values


def _offered(known: Known) -> Columns:
    """`exog`, and then the series themselves, of which only the past is known."""
    exog, endog = known.exog, known.endog
    if exog is None:
        return endog
    values = np.hstack([exog.values, endog.values])
    return Columns(values, endog.index, exog.names + endog.names, True)
