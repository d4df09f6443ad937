"""Checks of the arguments that only the exponential autoregression has."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.checks import check_array, check_choice, check_integer, check_limit, check_number
from tsnl.base.errors import OptionError
from tsnl.search.exponential.conditions import CONDITIONS
from tsnl.search.genetic import GeneticSettings

MAX_LAGS = 200
MAX_GAMMAS = 50
N_STARTS = 20
_GENETIC = asdict(GeneticSettings())
_INDIRECT = {"auxiliary": "exponential", "n_simulations": 10, "start_gamma": None}
METHOD_OPTIONS: dict[str, dict[str, Any]] = {
    "profile": {"n_starts": N_STARTS},
    "grid": {"n_points": 10_000},
    "genetic": _GENETIC,
    "indirect": _INDIRECT,
    "indirect-genetic": _INDIRECT | _GENETIC,
}
_WHOLE_RANGES = {
    "n_starts": (0, 10_000),
    "n_points": (2, 10_000_000),
    "n_simulations": (1, 10_000),
    "population": (2, 100_000),
    "generations": (1, 1_000_000),
    "bits": (2, 52),
}
MAX_CHROMOSOMES = 20_000_000


class Shape(NamedTuple):
    """The model's own arguments, checked."""

    gamma: str | list[float]
    delay: int | str
    gamma_bounds: list[float] | None
    center: bool

    @property
    def fixed(self) -> bool:
        """Whether gamma is given."""
        return not isinstance(self.gamma, str)

    def count_gammas(self, n_lags: int) -> int:
        """How many a model with `n_lags` lags has."""
        if isinstance(self.gamma, str):
            return n_lags if self.gamma == "per_lag" else 1
        return len(self.gamma)

    def check_lag_count(self, count: int) -> int:
        """`count`, unless it is too many lags."""
        limit = MAX_GAMMAS if self.gamma == "per_lag" else MAX_LAGS
        check_limit("The number of lags", count, limit, "Name the lags that matter.")
        return count


def read_gamma(gamma: Any, lags: tuple[int, ...] | None) -> str | list[float]:
    """``"common"``, ``"per_lag"``, or fixed values: one, or one for each of `lags`."""
    if isinstance(gamma, str):
        return check_choice("gamma, if it is not fixed at numbers,", gamma, ("common", "per_lag"))
    values = check_array("gamma", gamma).ravel()
    if not (values > 0).all():
        raise OptionError(f"gamma must be positive; got {gamma!r}.")
    if len(values) != 1 and (lags is None or len(values) != len(lags)):
        each = "when lags is 'auto'" if lags is None else f"or one for each of the {len(lags)} lags"
        raise OptionError(f"A fixed gamma needs one value {each}; got {len(values)}.")
    return [float(value) for value in values]


def read_bounds(bounds: Any, gamma: str | list[float]) -> list[float] | None:
    """The ends of the search for `gamma`, if the user gave them."""
    if bounds is None:
        return None
    if not isinstance(gamma, str):
        raise OptionError("gamma is fixed, so gamma_bounds would have no effect. Drop one of them.")
    ends = check_array("gamma_bounds", bounds)
    if ends.shape != (2,) or not 0 <= ends[0] < ends[1] * (1 - 1e-6):
        raise OptionError(
            f"gamma_bounds must be (lower, upper) with 0 <= lower < upper; got {bounds!r}."
        )
    return [float(end) for end in ends]


def read_conditions(conditions: Any, per_lag: bool) -> list[str]:
    """The names of the conditions to impose."""
    if isinstance(conditions, bool | np.bool_):
        return ["I", "II", "III'" if per_lag else "III"] if conditions else []
    listed = isinstance(conditions, Iterable) and not isinstance(conditions, str)
    names = [
        check_choice("conditions, if not True or False,", name, CONDITIONS)
        for name in (conditions if listed else [conditions])
    ]
    if per_lag and "III" in names:
        raise OptionError("Condition III needs a common gamma. With one for each lag, use III'.")
    return [name for name in CONDITIONS if name in names]


def read_method_options(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """All the options of `method`: those `given`, checked, and the defaults of the rest."""
    options = dict(METHOD_OPTIONS[check_choice("method", method, METHOD_OPTIONS)])
    for name, value in given.items():
        if name not in options:
            raise OptionError(
                f"method={method!r} has no option {name!r}. Its options are {', '.join(options)}."
            )
        options[name] = _read_option(name, value)
    if "population" in options:
        size = options["population"] * options["generations"]
        check_limit("Population x generations", size, MAX_CHROMOSOMES, "Use fewer of either.")
    return options


def genetic_settings(settings: Mapping[str, Any]) -> GeneticSettings:
    """The genetic algorithm's part of a fit's settings."""
    return GeneticSettings(**{name: settings[name] for name in _GENETIC})


def _read_option(name: str, value: Any) -> Any:
    if name in _WHOLE_RANGES:
        return check_integer(name, value, *_WHOLE_RANGES[name])
    if name == "auxiliary":
        return check_choice(name, value, ("exponential", "ar"))
    if name == "start_gamma":
        return None if value is None else check_number(name, value, above=0)
    if not 0 <= check_number(name, value) <= 1:
        raise OptionError(f"{name} must be a probability, from 0 to 1; got {value!r}.")
    return float(value)
