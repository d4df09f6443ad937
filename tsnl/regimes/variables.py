"""Threshold variables, as the tests and the threshold models name them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import MAX_LAG, check_integer, check_lags, is_auto
from tsnl.base.errors import DataError, OptionError
from tsnl.base.messages import use_model
from tsnl.base.serialization import Saved
from tsnl.series.regressors import Reads, State
from tsnl.series.sample import Sample


@dataclass(frozen=True)
class ThresholdVariable(Saved, saved_as="ThresholdVariable"):
    """A lag of one of the series, or of the outside column `column`."""

    name: str
    lag: int
    column: int | None = None
    series: int = 0

    def values(self, state: State) -> Floats:
        """Its value in each row of `state`."""
        if self.column is None:
            return state.endog[:, self.lag - 1, self.series]
        return state.exog[:, self.lag, self.column]


def reads_of(variables: Iterable[ThresholdVariable]) -> Reads:
    """The observations that a row needs for `variables`."""
    return frozenset((variable.column, variable.lag) for variable in variables)


def lagged(sample: Sample, lag: int, outside: str | None = None) -> ThresholdVariable:
    """A lag of the series in `sample`, or of its column called `outside`."""
    if outside is None:
        return ThresholdVariable(f"L{lag}.{sample.names[0]}", lag)
    column = sample.exog_names.index(outside)
    if not lag and np.array_equal(sample.exog[:, column], sample.values[:, 0], equal_nan=True):
        raise DataError(
            f"The threshold variable {outside!r} is the series itself in the same period, so the "
            "regime would give away the value to be explained. Use a delay of at least 1."
        )
    return ThresholdVariable(f"L{lag}.{outside}" if lag else outside, lag, column)


def stack(variables: Sequence[ThresholdVariable], state: State) -> Floats:
    """(rows, variables): their values."""
    return np.column_stack([variable.values(state) for variable in variables])


def read_outside(sample: Sample, threshold_variable: Any) -> tuple[Sample, str | None]:
    """`sample` with the user's threshold variable among its outside columns, and its name there."""
    if threshold_variable is None:
        return sample, None
    if isinstance(threshold_variable, str):
        return sample, _check_column("threshold_variable", threshold_variable, sample)
    wider = sample.with_outside(threshold_variable, "threshold_variable", "z")
    if len(wider.exog_names) > len(sample.exog_names) + 1:
        raise DataError(
            "threshold_variable must be one series. For several, use " + use_model("SEMTAR") + "."
        )
    return wider, wider.exog_names[-1]


def read_delay(delay: Any, outside: str | None) -> int | None:
    """The delay, or None for "auto". Only an outside variable is known in its own period."""
    if is_auto(delay):
        return None
    return check_integer("delay (1 is the period before)", delay, int(outside is None), MAX_LAG)


def delay_candidates(
    sample: Sample, delay: int | None, outside: str | None, longest: int
) -> list[ThresholdVariable]:
    """The variable at `delay` or, if that is None, at each delay from 1 to `longest`."""
    delays = range(1, max(longest, 1) + 1) if delay is None else [delay]
    return [lagged(sample, lag, outside) for lag in delays]


def read_threshold_lags(sample: Sample, value: Any) -> list[int | str] | None:
    """Lags and names of outside columns, in the user's order; None for "auto"."""
    if is_auto(value):
        return None
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(value, Iterable):
        value = check_lags("threshold_lags", value)
    entries = [
        _check_column("threshold_lags", entry, sample)
        if isinstance(entry, str)
        else check_integer("Each of threshold_lags", entry, 1, MAX_LAG)
        for entry in ([value] if isinstance(value, str) else value)
    ]
    if not entries or len(set(entries)) < len(entries):
        raise OptionError(f"threshold_lags must name at least one variable, each once: {entries}.")
    return entries


def named_variables(sample: Sample, entries: Iterable[int | str]) -> list[ThresholdVariable]:
    """The variables that `read_threshold_lags` listed."""
    return [
        lagged(sample, 0, entry) if isinstance(entry, str) else lagged(sample, entry)
        for entry in entries
    ]


def check_varying(variables: Sequence[ThresholdVariable], state: State) -> None:
    """Refuse a threshold variable that cannot split the rows."""
    for variable in variables:
        if not np.ptp(variable.values(state)):
            raise DataError(
                f"The threshold variable {variable.name!r} is constant in the rows used. "
                "Choose another."
            )


def _check_column(argument: str, name: str, sample: Sample) -> str:
    if name not in sample.exog_names:
        have = (
            f"its columns are {list(sample.exog_names)}" if sample.exog_names else "there is none"
        )
        raise OptionError(f"{argument} names {name!r}, which is not a column of exog: {have}.")
    return name
