"""tsnl's models among those of statsforecast, which calls them on one series at a time."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from tsnl.adapters.exact import ExactFit
from tsnl.adapters.recipe import Fitted, Recipe, find_family
from tsnl.base.arrays import Floats
from tsnl.base.checks import check_number
from tsnl.base.errors import OptionError
from tsnl.results.results import fit_of

__all__ = ["TsnlForecaster"]

Levels = Sequence[float] | None


class TsnlForecaster:
    """A tsnl model for the list of models of a ``StatsForecast``.

    Intervals are quantiles of the model's own forecast distribution.

    Parameters
    ----------
    model : str or class
        A model of one series, such as ``"Auto"``, ``"AR"`` or ``"SETAR"``.
    alias : str, optional
        The name of its columns; by default that of the model.
    season_length : int, optional
        The seasons in a cycle, since statsforecast passes no dates. It stands for `seasonal`.
    **options
        Arguments of the model and of its `fit`. `lags` is ``"auto"`` by default.

    Attributes
    ----------
    model_ : Results
        The fit, after `fit`.
    """

    uses_exog = True
    prediction_intervals = None  # statsforecast sets this, for models that have no distribution.

    def __init__(
        self,
        model: Any = "Auto",
        *,
        alias: str | None = None,
        season_length: int | None = None,
        **options: Any,
    ) -> None:
        if find_family(model).system:
            raise OptionError(
                f"statsforecast passes one series at a time, and {find_family(model).name} is "
                "for several. Use a model such as 'Auto', 'AR' or 'SETAR'."
            )
        seasons = (
            {} if season_length is None else {"seasonal": season_length != 1 and season_length}
        )
        self._recipe = Recipe.read(model, seasons | options)
        self.alias = alias or self._recipe.model

    def __repr__(self) -> str:
        return self.alias

    def new(self) -> Self:
        """A copy, for another series."""
        return copy.copy(self)

    def fit(self, y: Floats, X: Floats | None = None) -> Self:
        """Search and estimate."""
        self.model_ = self._recipe.fit(y, X)
        return self

    def predict(self, h: int, X: Floats | None = None, level: Levels = None) -> dict[str, Floats]:
        """The `mean` of the next `h` periods, and the ends of the intervals, in percent."""
        return self._ahead(self.model_, h, X, level)

    def predict_in_sample(self, level: Levels = None) -> dict[str, Floats]:
        """The one-step means, with the intervals of normal errors. The first rows have none."""
        return _within(self.model_, level)

    def forecast(
        self,
        y: Floats,
        h: int,
        X: Floats | None = None,
        X_future: Floats | None = None,
        level: Levels = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """`fit` and `predict`, with nothing kept."""
        return self._ahead(self._recipe.fit(y, X), h, X_future, level, fitted)

    def forward(
        self,
        y: Floats,
        h: int,
        X: Floats | None = None,
        X_future: Floats | None = None,
        level: Levels = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """`predict` from the end of `y`, with the coefficients of `fit`."""
        return self._ahead(self._moved(y, X), h, X_future, level, fitted)

    def _moved(self, y: Floats, X: Floats | None) -> Fitted:
        """The fit on `y`. Where that is a later window, trends and seasons go on, not anew."""
        known = self.model_.endog.to_numpy()
        for first in np.flatnonzero(known == y[0]):
            shared = len(known) - first
            if 1 < shared < len(y) and np.array_equal(known[first:], y[:shared], equal_nan=True):
                return self.model_.append(y[shared:], None if X is None else X[shared:])
        return self.model_.apply(y, X)

    def _ahead(
        self, results: Fitted, h: int, X: Floats | None, level: Levels, fitted: bool = False
    ) -> dict[str, Floats]:
        ahead = self._recipe.forecast(results, h, X)
        ends = {name: ahead.quantile(share).to_numpy() for name, share in _ends(level).items()}
        within = _within(results, level) if fitted else {}
        return {"mean": ahead.predicted_mean.to_numpy()} | ends | within


def _ends(level: Levels) -> dict[str, float]:
    """The probability of each end, under statsforecast's names and in its order."""
    levels = sorted(level if level is not None else ())
    shares = {own: check_number("Each of level", own, 0, 100) / 200 for own in levels}
    lower = {f"lo-{own}": 0.5 - shares[own] for own in reversed(levels)}
    return lower | {f"hi-{own}": 0.5 + shares[own] for own in levels}


def _within(results: Fitted, level: Levels) -> dict[str, Floats]:
    from scipy.special import ndtri

    def on_rows(values: Any) -> Floats:
        return np.asarray(values.reindex(results.endog.index))

    mean = on_rows(results.fittedvalues)
    if isinstance(results, ExactFit):
        return {"fitted": mean} | {f"fitted-{name}": mean for name in _ends(level)}
    # A model that takes logs has its errors in logs.
    fit = fit_of(results)
    outcomes, scale = fit.dynamics.outcomes, on_rows(fit.labels.rows(fit.deviations, fit.index))
    return {"fitted": mean} | {
        f"fitted-{name}": outcomes(mean[:, None], ndtri(share) * scale[:, None])[:, 0]
        for name, share in _ends(level).items()
    }
