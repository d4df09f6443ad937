"""A model with its options and no data yet, which is what a framework holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tsnl.adapters.exact import ExactFit
from tsnl.base.errors import DataError, EstimationWarning, OptionError, listed, shown, warn
from tsnl.models.family import Family, families
from tsnl.process.forecast import Forecast
from tsnl.results.results import Results

Fitted = Results | ExactFit

_LEFT_TO_FRAMEWORK = ("endog", "exog", "n_jobs")


def option_names(family: Family) -> list[str]:
    """The arguments of the family's constructor and of its `fit` that an adapter takes."""
    return [
        name
        for name in family.model_arguments | family.fit_arguments
        if name not in _LEFT_TO_FRAMEWORK
    ]


def find_family(model: Any) -> Family:
    """The family of a class, or of a name in any spelling, such as "SubsetVAR" or "subset-var"."""
    wanted = model.lower().replace("_", "-") if isinstance(model, str) else None
    for family in families(custom=True):
        if model is family.model or wanted in (family.name.lower(), family.command):
            return family
    names = listed((family.name for family in families()), 30)
    raise OptionError(f"model must be one of {names}; got {shown(model)}.")


@dataclass(frozen=True)
class Recipe:
    """The name of a family, and the options of its constructor and of `fit` together."""

    model: str
    options: dict[str, Any]

    @classmethod
    def read(cls, model: Any, options: Mapping[str, Any]) -> "Recipe":
        """Check the names. Lags that are not given are chosen."""
        family = find_family(model)
        known = option_names(family)
        for name in options:
            if name not in known:
                raise OptionError(
                    f"{family.name} has no option {name!r}; it has {listed(known, 40)}."
                )
        lags = {"lags": "auto"} if "lags" in known else {}
        return cls(family.name, {**lags, **family.required, **options})

    def fit(self, endog: Any, exog: Any) -> Fitted:
        """Search and estimate. A series with no noise must not stop a run on hundreds."""
        try:
            return find_family(self.model).fit(endog=endog, exog=exog, **self.options)
        except DataError:
            if (exact := ExactFit.find(endog, exog)) is None:
                raise
        warn(
            EstimationWarning(
                f"A series is a constant, a line or a function of its regressors, so {self.model} "
                "has nothing to estimate. It is forecast by that rule, with intervals of no width."
            )
        )
        return exact

    def forecast(self, results: Fitted, steps: int, exog: Any) -> Forecast:
        """The forecast, with the seed of the fit."""
        return results.get_forecast(steps, exog, rng=self.options.get("rng", 0))
