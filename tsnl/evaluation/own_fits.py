"""tsnl's own fits as forecasters, through the methods that every model has."""

from contextlib import suppress
from typing import Any

import numpy as np

from tsnl.core.errors import DataError
from tsnl.core.results import Results
from tsnl.evaluation.plan import Columns, Known
from tsnl.evaluation.predictions import OTHER_EXOG, Prediction, column_names, match_columns


class OwnFit:
    """Results that take later rows in the form in which the user's function passed the first."""

    def __init__(self, results: Results, known: Known, seed: int) -> None:
        self._results, self._seed = results, seed
        fitted, given = results.endog, known.endog
        self._names, self._rows = column_names(fitted), len(given.index)
        self._columns = match_columns(fitted, given)
        self._first = self._rows - len(fitted)
        self._dated = fitted.index.equals(given.index[self._first :])
        self._exog_form = "none" if known.exog is None else self._find_exog_form(fitted, known)

    def predict(self, known: Known) -> Prediction:
        results, form = self._results, self._exog_form
        if len(known.endog.index) > self._rows:
            # Rows with no dates can only be placed in time by following the fitted ones.
            first = self._first if self._dated else self._rows
            later = known.endog.rows(first)
            endog = Columns(later.values[:, self._columns], later.index, self._names, True)
            exog = _exog(known.exog, form, first)
            if self._dated:
                results = results.apply(endog.to_pandas(), exog)
            else:
                results = results.append(endog.values, exog)
        future = _exog(known.future_exog, form)
        forecast = results.get_forecast(len(known.dates), future, rng=self._seed)
        # Only a linear model's forecasts are normal by default.
        return Prediction(forecast, self._columns, forecast.method == "normal")

    def _find_exog_form(self, fitted: Any, known: Known) -> str:
        """How to pass the outside columns: the way that gives the fit's own means again."""
        own = self._results.fittedvalues.to_numpy()
        for form in ("none", "pandas", "array") if self._dated else ("none", "array"):
            with suppress(DataError):
                again = self._results.apply(fitted, _exog(known.exog, form, self._first))
                if np.allclose(again.fittedvalues, own, 1e-13, 1e-9 * own.std(axis=0)):
                    return form
        raise DataError(OTHER_EXOG)


def _exog(columns: Columns | None, form: str, first: int = 0) -> Any:
    if columns is None or form == "none":
        return None
    return columns.rows(first).to_pandas() if form == "pandas" else columns.values[first:]
