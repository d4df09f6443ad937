"""Threshold variables, as users name them.

Each has a spelling in text, which is what is saved and what R and the command line pass:
``gdp``, ``diff4(gdp)``, ``mean4(gdp)`` or ``time``. With no series named, the first is meant.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.checks import MAX_LAG, check_integer, check_lags, is_auto
from tsnl.base.errors import DataError, OptionError, listed, shown
from tsnl.base.messages import use_model
from tsnl.regimes.derived import MovingAverage
from tsnl.regimes.variables import Clocked, ThresholdVariable
from tsnl.regression.specification import Specification
from tsnl.series.coercion import as_table
from tsnl.series.dates import same_kind
from tsnl.series.sample import Sample
from tsnl.series.transforms import Difference, Transform

DERIVED = re.compile(r"(diff|mean)([1-9]\d{0,3})(?:\((.+)\))?", re.DOTALL)
_LAGGED = re.compile(r"L([1-9]\d{0,3})\.(.+)", re.DOTALL)
_FORMS = {Difference: "diff", MovingAverage: "mean"}


def read_candidates(spec: Specification, value: Any) -> list[ThresholdVariable]:
    """The variables, before any delay, that `threshold_variable` offers.

    An exogenous series joins the sample of `spec`.
    """
    value = value.tolist() if isinstance(value, np.ndarray) and value.dtype.kind == "U" else value
    entries = value if isinstance(value, list | tuple) and value else [value]
    if value is None:
        spellings = [spec.sample.names[0]]
    elif all(map(_is_spelling, entries)):
        spellings = [text for entry in entries for text in _spellings(entry)]
    elif any(isinstance(entry, Transform | Mapping) for entry in entries) and len(entries) > 1:
        raise OptionError(
            "A list of threshold variables holds names, Difference and MovingAverage. Put an "
            "exogenous series in exog, and name it."
        )
    else:
        spellings = [_add_exog(spec, value)]
    found = [_variable(spec, "threshold_variable", text) for text in spellings]
    if len(set(found)) < len(found):
        raise OptionError(f"threshold_variable names a candidate twice: {spellings}.")
    return found


def lagged(sample: Sample, variable: ThresholdVariable, lag: int) -> ThresholdVariable:
    """`variable` at `lag`, unless that would give away what is to be explained."""
    if not lag and variable.column is not None:
        column = sample.exog[:, variable.column]
        if any(np.array_equal(column, own, equal_nan=True) for own in sample.values.T):
            raise DataError(
                f"The threshold variable {variable.name!r} is the series itself in the same "
                "period, so the regime would give away the value to be explained. Use a delay of "
                "at least 1."
            )
    return variable.at(lag)


def read_threshold_lags(spec: Specification, value: Any) -> list[int | str] | None:
    """Lags and spellings of variables, in the user's order; None for "auto"."""
    if is_auto(value):
        return None
    value = value.tolist() if isinstance(value, np.ndarray) else value
    value = [value] if _is_spelling(value) else value
    if not isinstance(value, Iterable):
        value = check_lags("threshold_lags", value)
    entries: list[int | str] = []
    for entry in value:
        if _is_spelling(entry):
            entries += _spellings(entry)
        else:
            entries.append(check_integer("Each of threshold_lags", entry, 1, MAX_LAG))
    if not entries or len(set(named_variables(spec, entries))) < len(entries):
        raise OptionError(f"threshold_lags must name at least one variable, each once: {entries}.")
    return entries


def named_variables(spec: Specification, entries: Iterable[int | str]) -> list[ThresholdVariable]:
    """The variables that `read_threshold_lags` listed.

    A number is a lag of the first series. A name is the latest known value, or ``L2.name`` a lag.
    """
    sample, variables = spec.sample, []
    for entry in entries:
        lag, text = (None, entry) if isinstance(entry, str) else (entry, sample.names[0])
        if text not in (*sample.names, *sample.exog_names) and (found := _LAGGED.fullmatch(text)):
            lag, text = int(found[1]), found[2]
        variable = _variable(spec, "threshold_lags", text)
        variables.append(lagged(sample, variable, lag or int(variable.is_own)))
    return variables


def _is_spelling(entry: Any) -> bool:
    if isinstance(entry, Mapping):
        return bool(entry) and all(isinstance(each, Transform) for each in entry.values())
    return isinstance(entry, str | Transform)


def _spellings(entry: Any) -> list[str]:
    if isinstance(entry, Mapping):
        return [f"{_spellings(change)[0]}({name})" for name, change in entry.items()]
    if isinstance(entry, str):
        return [entry]
    if type(entry) not in _FORMS:
        raise OptionError(
            f"A threshold variable can be a Difference or a MovingAverage; got {shown(entry)}."
        )
    return [f"{_FORMS[type(entry)]}{check_integer('periods', entry.periods, 1, MAX_LAG - 1)}"]


def _variable(spec: Specification, argument: str, text: str) -> ThresholdVariable:
    sample = spec.sample
    if text in sample.exog_names:
        return ThresholdVariable(text, 0, sample.exog_names.index(text))
    if text in sample.names:
        return ThresholdVariable(text, 0, series=sample.names.index(text))
    if text == "time":
        spec.deterministic = Clocked(*astuple(spec.deterministic))
        return ThresholdVariable(text, 0, form="time")
    if found := DERIVED.fullmatch(text):
        form, periods = found[1], int(found[2])
        plain = _variable(spec, argument, found[3] or sample.names[0])
        if plain.form == "level":
            return replace(plain, name=f"{form}{periods}({plain.name})", form=form, periods=periods)
    have = f"its columns are {list(sample.exog_names)}" if sample.exog_names else "there is none"
    raise OptionError(
        f"{argument} names {text!r}, which is not a column of exog: {have}. It may also be a "
        f"series ({listed(sample.names)}), 'time', or of the form 'diff4(name)' or 'mean4(name)'."
    )


def _add_exog(spec: Specification, data: Any) -> str:
    """Add an exogenous series to the sample, cut to its dates if longer, and give its name."""
    sample, table = spec.sample, as_table(data, "threshold_variable", "z")
    if len(table.names) > 1:
        raise DataError(
            "threshold_variable must be one series. For several, use " + use_model("SEMTAR") + "."
        )
    index = table.index
    # Rows that are only numbered say nothing of which periods they are.
    dated = table.dated and index.is_unique and not (index.dtype.kind == "i" and index[0] in (0, 1))
    if len(index) > len(sample) and dated and same_kind(sample.index, index):
        rows = index.get_indexer(sample.index)
        if rows.min() >= 0:
            data = pd.Series(table.values[rows, 0], sample.index, name=table.names[0])
            data = data if table.named else data.rename(None)
    spec.sample = sample.with_exog(data, "threshold_variable", "z")
    return spec.sample.exog_names[-1]
