"""tsnl's models as a forecaster of sktime."""

from inspect import Parameter, Signature
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from tsnl.adapters.recipe import Recipe, find_family, option_names
from tsnl.base.errors import OptionError
from tsnl.models.family import families
from tsnl.process.forecast import Forecast

try:
    from sktime.forecasting.base import BaseForecaster
except ModuleNotFoundError as error:
    error.add_note("This adapter needs sktime, which tsnl's extra 'sktime' installs.")
    raise

__all__ = ["TsnlForecaster"]

_OPTIONS = list(dict.fromkeys(name for family in families() for name in option_names(family)))


class TsnlForecaster(BaseForecaster):  # type: ignore[misc]
    """A tsnl model with sktime's interface.

    A model of one series is fitted to each column by itself, and a VAR or ``"Auto"`` to all.

    Parameters
    ----------
    model : str or class
        Such as ``"Auto"``, ``"SETAR"`` or ``"SubsetVAR"``.
    **options
        Arguments of the model and of its `fit`, each a parameter that can be tuned. None stands
        for the model's default, and for `lags` it stands for ``"auto"``.

    Attributes
    ----------
    results_ : Results
        The fit.

    Examples
    --------
    >>> import tsnl
    >>> from tsnl.adapters.sktime import TsnlForecaster
    >>> y = tsnl.Log(base=10)(tsnl.datasets.lynx())
    >>> TsnlForecaster("SETAR", lags=2, delay=2).fit(y).predict([1]).round(2).tolist()
    [3.35]
    """

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "The tsnl developers",
        "maintainers": "The tsnl developers",
        "y_inner_mtype": "pd.DataFrame",
        "requires-fh-in-fit": False,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:categorical_in_X": False,
        "capability:non_contiguous_X": False,
        "capability:update": True,
    }

    def __init__(self, model: Any = "Auto", **options: Any) -> None:
        for name in options.keys() - _OPTIONS:
            raise OptionError(f"No model of tsnl has an option {name!r}.")
        self.model = model
        for name in _OPTIONS:
            setattr(self, name, options.get(name))
        super().__init__()
        self.set_tags(
            **{
                "capability:multivariate": find_family(model).takes_several,
                "capability:missing_values": options.get("missing") == "drop",
            }
        )

    # sktime reads the parameters from the signature, and the families declare them.
    __init__.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter("self", Parameter.POSITIONAL_OR_KEYWORD),
            Parameter("model", Parameter.POSITIONAL_OR_KEYWORD, default="Auto"),
            *(Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in _OPTIONS),
        ]
    )

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The models on which `check_estimator` runs."""
        return [{"model": "AR", "lags": 1}, {"model": "SETAR", "lags": 2}]

    def _fit(self, y: pd.DataFrame, X: pd.DataFrame | None, fh: Any) -> Self:
        given = {name: value for name in _OPTIONS if (value := getattr(self, name)) is not None}
        self._recipe, self._endog, self._exog = Recipe.read(self.model, given), y, _on(y, X)
        self.results_ = self._recipe.fit(y, self._exog)
        return self

    def _update(
        self, y: pd.DataFrame, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        # New rows replace any that they repeat, and the forecast goes on from the last of them.
        endog = _merged(self._endog, y).loc[: y.index[-1]]
        exog = None if self._exog is None else _on(endog, _merged(self._exog, X))
        if update_params:
            return self._fit(endog, exog, None)
        self.results_ = self.results_.apply(endog, exog)
        self._endog, self._exog = endog, exog
        return self

    def _predict(self, fh: Any, X: pd.DataFrame | None) -> pd.DataFrame:
        steps, rows = self._steps(fh), self._endog.index
        parts = [pd.DataFrame(self.results_.fittedvalues).reindex(rows)]
        if steps.max() > 0:
            parts.append(pd.DataFrame(self._forecast(steps, X).predicted_mean))
        places = len(rows) - 1 + steps
        values = np.where(places[:, None] < 0, np.nan, np.vstack(parts)[places.clip(0)])
        return pd.DataFrame(values, fh.to_absolute_index(self.cutoff), self._endog.columns)

    def _predict_quantiles(
        self, fh: Any, X: pd.DataFrame | None, alpha: list[float]
    ) -> pd.DataFrame:
        ahead = self._forecast(self._steps(fh), X)
        values = np.stack([pd.DataFrame(ahead.quantile(share)) for share in alpha], axis=2)
        return self._table(values, fh, self._get_columns("predict_quantiles", alpha=alpha))

    def _predict_var(
        self, fh: Any, X: pd.DataFrame | None = None, cov: bool = False
    ) -> pd.DataFrame:
        ahead = self._forecast(self._steps(fh), X)
        return self._table(ahead.se_mean.to_numpy() ** 2, fh, self._get_columns("predict_var"))

    def _get_fitted_params(self) -> dict[str, Any]:
        return {"results": self.results_, "params": self.results_.params}

    def _steps(self, fh: Any) -> Any:
        return fh.to_relative(self.cutoff).to_numpy().astype(np.int64)

    def _forecast(self, steps: Any, X: pd.DataFrame | None) -> Forecast:
        return self._recipe.forecast(
            self.results_, int(steps.max()), None if self._exog is None else X
        )

    def _table(self, values: Any, fh: Any, columns: Any) -> pd.DataFrame:
        chosen = values.reshape(len(values), -1)[self._steps(fh) - 1]
        return pd.DataFrame(chosen, fh.to_absolute_index(self.cutoff), columns)


def _on(y: pd.DataFrame, X: pd.DataFrame | None) -> pd.DataFrame | None:
    return None if X is None else X.reindex(y.index)


def _merged(old: pd.DataFrame, new: pd.DataFrame | None) -> pd.DataFrame:
    return (
        old if new is None else pd.concat([old.drop(new.index, errors="ignore"), new]).sort_index()
    )
