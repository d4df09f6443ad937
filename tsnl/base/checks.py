"""Checks of arguments. Each returns the value in its plain form, or names what is wrong."""

import math
from collections.abc import Collection, Iterable, Iterator
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import LimitError, OptionError, TsnlWarning, shown, warn

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Lags: TypeAlias = int | Iterable[int] | str

MAX_LAG = 10_000
MAX_DESIGN_CELLS = 400_000_000


def is_auto(value: object) -> bool:
    """Whether `value` is ``"auto"``; safe for arrays, which `==` would compare by element."""
    return isinstance(value, str) and value == "auto"


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """One of `choices`."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise OptionError(f"{name} must be one of {listed}; got {shown(value)}.")
    return value


def check_flag(name: str, value: object) -> bool:
    """True or False."""
    if not isinstance(value, bool | np.bool_):
        raise OptionError(f"{name} must be True or False; got {shown(value)}.")
    return bool(value)


def check_integer(name: str, value: Any, minimum: int = 1, maximum: int | None = None) -> int:
    """A whole number in a range. 2.0 counts, because that is how R spells 2."""
    whole = isinstance(value, int | Integral)
    whole = whole or (isinstance(value, Real) and float(value).is_integer())
    if isinstance(value, bool) or not whole or value < minimum:
        raise OptionError(
            f"{name} must be a whole number of at least {minimum}; got {shown(value)}."
        )
    if maximum is not None and value > maximum:
        raise OptionError(f"{name} must be at most {maximum:,}; got {shown(value)}.")
    return int(value)


def check_number(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """A finite number strictly between `above` and `below`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        bounds = [
            f" {word} {bound:g}"
            for word, bound in (("above", above), ("below", below))
            if math.isfinite(bound)
        ]
        raise OptionError(
            f"{name} must be a finite number{' and'.join(bounds)}; got {shown(value)}."
        )
    return float(value)


def check_alpha(value: Any) -> float:
    """The share that an interval leaves out, with a warning if it looks like the share inside."""
    alpha = check_number("alpha", value, 0, 1)
    if alpha >= 0.8:
        warn(
            TsnlWarning(
                f"alpha={alpha:g} gives {100 * (1 - alpha):.4g}% intervals. For {100 * alpha:g}% "
                f"intervals, pass alpha={1 - alpha:.4g}."
            )
        )
    return alpha


def check_array(name: str, value: Any) -> Floats:
    """Finite numbers, as a new array of any shape."""
    try:
        # np.array would not copy a Series under pandas 2.2.
        array = np.asarray(value, dtype=np.float64).copy()
    except (TypeError, ValueError) as error:
        raise OptionError(
            f"{name} must hold numbers, in rows of one length; got {shown(value)}."
        ) from error
    if not np.isfinite(array).all():
        raise OptionError(f"{name} must hold finite numbers; got {shown(value)}.")
    return array


def check_lags(name: str, value: Any) -> tuple[int, ...]:
    """Sorted lags, from an order (2 means lags 1 and 2) or from a list."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str) or not isinstance(value, Iterable):
        return tuple(range(1, check_integer(name, value, 0, MAX_LAG) + 1))
    lags = [check_integer(f"Each of {name}", lag, 1, MAX_LAG) for lag in value]
    if len(set(lags)) < len(lags):
        raise OptionError(f"{name} names a lag twice: {lags}.")
    return tuple(sorted(lags))


def check_process_lags(value: Any, count: int) -> tuple[int, ...]:
    """The lags of `count` known coefficients. Sorting them would part them from those."""
    value = list(value) if isinstance(value, Iterator) else value
    lags = check_lags("lags", count if value is None else value)
    if np.ndim(value) and list(value) != list(lags):
        raise OptionError(
            f"lags must be in rising order, as their coefficients are; got {shown(value)}."
        )
    return lags


def check_seed(rng: Seed) -> int:
    """The integer that stands for `rng`, so that any call can be recorded and repeated."""
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        # 53 bits survive a trip through R or JavaScript.
        return int(np.random.default_rng(rng).integers(2**53))
    return check_integer("rng", rng, 0)


def check_limit(what: str, size: int, limit: int, advice: str) -> None:
    """Refuse work of `size` beyond `limit`. Call it before any memory is taken."""
    if size > limit:
        raise LimitError(f"{what} would be {size:,}, and the limit is {limit:,}. " + advice)


def as_list(value: Any) -> list[Any]:
    """One value, several, or None, as a list. Text is one value."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return list(value) if several else [] if value is None else [value]
