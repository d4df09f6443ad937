"""The models by their names on the command line, and the way of an option to its argument."""

from argparse import Namespace
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tsnl.base.checks import as_list
from tsnl.base.errors import OptionError
from tsnl.cli.messages import MODEL_FLAGS
from tsnl.models.family import families
from tsnl.regimes.naming import DERIVED
from tsnl.results.results import Results

FAMILIES = {family.command: family for family in families()}

_FORECAST = "forecast"
_THRESHOLD = "threshold_variable"
_FORECAST_ARGUMENTS = ("method", "paths", "by_regime")
_OWN_FLAG = {"exog": "--exog", "rng": "--seed", "endog": "--columns"}
_COLUMN_OPTIONS = {family.exog_argument for family in FAMILIES.values() if family.exog_argument}


@dataclass(frozen=True)
class Options:
    """What the flags say about the models. A key is (model, name), with "" for any model."""

    given: dict[tuple[str, str], Any]
    regressor_names: list[str]  # Those of --exog.
    seed: int
    series: list[str] | None = None  # Those that are modelled; None if every column may be.
    untransformed: bool = False  # Whether --transform is none.
    seasons: int | None = None  # The period that the command has found.

    @classmethod
    def read(cls, args: Namespace) -> "Options":
        """Gather `--option` and the flags that stand for one."""
        flags = [(n, getattr(args, n)) for n in MODEL_FLAGS if getattr(args, n) is not None]
        given = {}
        for key, value in [*flags, *args.option]:
            model, _, name = key.rpartition(".")
            name = name.replace("-", "_")
            if name in _OWN_FLAG:
                raise OptionError(f"Give {name} with {_OWN_FLAG[name]}, not with --option.")
            if (model, name) in given:
                raise OptionError(f"The option {key} is given twice.")
            given[model, name] = value
        if given.get(("", "lags")) == "auto":  # The default, under which models share their lags.
            del given["", "lags"]
        family = FAMILIES.get(getattr(args, "model", None) or "")
        series = args.columns
        if not (series or (family and family.system and family.exog_argument == _THRESHOLD)):
            series = []
        return cls(given, args.exog or [], args.seed, series, args.transform == ["none"])

    @property
    def exog_names(self) -> list[str]:
        """Every exogenous variable that the options name."""
        names = list(self.regressor_names)
        for (_, option), value in self.given.items():
            if option in _COLUMN_OPTIONS:
                names += self._exog_in(option, value)
        return list(dict.fromkeys(names))

    def _exog_in(self, option: str, value: Any) -> list[str]:
        """The exogenous variables in an option. A threshold variable may come from the series."""
        names = list(map(str, as_list(value)))
        if option != _THRESHOLD:
            return names
        own = names if self.series is None else ["time", *self.series]
        return [name for name in names if name not in own and not DERIVED.fullmatch(name)]

    @property
    def for_forecast(self) -> dict[str, Any]:
        """The arguments of `get_forecast`."""
        return {name: value for (model, name), value in self.given.items() if model == _FORECAST}

    @property
    def shape_a_model(self) -> bool:
        """Whether any option is a model's. That on missing values is about the data."""
        return any(key[0] != _FORECAST and key != ("", "missing") for key in self.given)

    @property
    def leaves_seasons_open(self) -> bool:
        """Whether no flag says if the autoregression has seasons."""
        return "seasonal" not in self.of("ar")

    def with_seasons(self, period: int) -> "Options":
        """These options, with seasonal dummies in every model that has no say of its own."""
        return replace(self, seasons=period)

    def check(self, models: list[str], forecasts: bool = False) -> None:
        """Refuse an option that none of `models` takes; with no models, one that any lacks."""
        for model, name in self.given:
            key = f"{model}.{name}".lstrip(".")
            if model == _FORECAST and forecasts:
                if name not in _FORECAST_ARGUMENTS:
                    known = ", ".join(_FORECAST_ARGUMENTS)
                    raise OptionError(f"A forecast has no option {name}; it has {known}.")
            elif model and model not in models:
                raise OptionError(f"The option {key} is for {model}, which is not run here.")
            elif not models:
                if name in ("method", "ma_lags") or name not in _arguments("ar"):
                    raise OptionError(f"Not every model has the option {key}. Name a --model.")
            elif not any(_takes(each, name) for each in ([model] if model else models)):
                takers = [model] if model else models
                known = ", ".join(sorted({own for each in takers for own in _arguments(each)}))
                raise OptionError(f"There is no option {name} for {', '.join(takers)}: {known}.")

    def of(self, model: str) -> dict[str, Any]:
        """The options of one model. Its own come before those for any."""
        shared = {n: v for (m, n), v in self.given.items() if not m and _takes(model, n)}
        own = {name: value for (m, name), value in self.given.items() if m == model}
        implied: dict[str, Any] = {"seasonal": self.seasons} if self.seasons else {}
        if chooses_its_scale(model):
            implied = {"transform": "none"} if self.untransformed else {}
        return implied | shared | own

    def regressors(self, endog: Any, exog: pd.DataFrame | None) -> pd.DataFrame | None:
        """The columns of `--exog` on the rows of `endog`."""
        if exog is None or not self.regressor_names:
            return None
        return exog.loc[endog.index, self.regressor_names]

    def fit(self, model: str, endog: Any, exog: pd.DataFrame | None, **defaults: Any) -> Results:
        """Fit `model`, with `defaults` where no option says otherwise."""
        family = FAMILIES[model]
        options = {"lags": "auto"} if "lags" in family.model_arguments else {}
        options = {**options, **family.required} | defaults | self.of(model)
        for name in _COLUMN_OPTIONS:
            columns = self._exog_in(name, options.get(name))
            among_regressors = set(columns) <= set(self.regressor_names)
            by_name = among_regressors and (name == _THRESHOLD or len(columns) < 2)
            if exog is not None and not by_name:
                if len(columns) < len(as_list(options[name])):
                    raise OptionError(f"Among several candidates, {columns[0]} must be in --exog.")
                options[name] = exog.loc[endog.index, columns]
        return family.fit(endog=endog, exog=self.regressors(endog, exog), rng=self.seed, **options)


def chooses_its_scale(model: str) -> bool:
    """Whether `model` decides on logs, seasons and differences itself, as `Auto` does."""
    return model in FAMILIES and "transform" in FAMILIES[model].model_arguments


def _arguments(model: str) -> set[str]:
    return {*FAMILIES[model].model_arguments, *FAMILIES[model].fit_arguments} - set(_OWN_FLAG)


def _takes(model: str, name: str) -> bool:
    return name in _arguments(model)


def rivals(system: bool) -> dict[str, Callable[[list[int]], Mapping[str, Any]]]:
    """The families that are set against the autoregression, with their `Family.rival`."""
    return {
        name: own.rival
        for name, own in FAMILIES.items()
        if own.rival and (own.panels or own.system == system)
    }
