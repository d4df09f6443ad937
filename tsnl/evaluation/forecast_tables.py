"""Tables of forecasts that were made elsewhere: which column holds what."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats, Ints
from tsnl.base.checks import check_integer
from tsnl.base.errors import DataError, OptionError, TsnlWarning, listed, warn
from tsnl.base.summary import label
from tsnl.evaluation.quantiles import Quantiles
from tsnl.series import long_form
from tsnl.series.long_form import find_column, numeric_columns, read_dates, read_numbers

UNNAMED = "forecast"

_ORIGINS = ("origin", "cutoff")
_HORIZONS = ("horizon", "h", "step")
_ACTUALS = ("actual", "y", "outcome", "observed")
_PROBABILITIES = ("quantile", "probability")
_SCORES = ("error", "crps", "pit")  # What `to_frame` adds.
_NUMBER = r"\d*\.?\d+"
_PART = re.compile(
    r"(?P<model>.+?[-_. ])??(?:"
    rf"(?P<side>lo|lower|hi|upper)[-_. ]?(?P<level>{_NUMBER})%?"
    rf"|(?:q|quantile)[-_]?(?P<quantile>{_NUMBER})"
    rf"|(?P<percent>{_NUMBER})%"
    r"|(?P<word>median|se|sd|lower|upper))",
    re.IGNORECASE,
)
_POINT, _DEVIATION = "point", "se"


@dataclass(frozen=True, eq=False)
class Entry:
    """The forecasts of one model."""

    rows: Ints  # Of the table.
    points: Floats
    quantiles: Quantiles | None
    normal: bool = False  # Whether the quantiles only stand for a standard error.


@dataclass(frozen=True, eq=False)
class ForecastTable:
    """For each row: its series, and as many as were given of its date, origin and horizon."""

    series: Ints
    names: tuple[str, ...] | None
    date: pd.Index | None
    origin: pd.Index | None
    horizon: Ints | None
    actual: Floats | None
    entries: dict[str, Entry]
    notes: list[str]

    def place(self, row: int) -> str:
        """A row, for a message."""
        dates, word = (self.origin, "from") if self.date is None else (self.date, "for")
        series = "" if self.names is None else f" of {self.names[self.series[row]]!r}"
        return f"{series} {word} {label(dates[row])}"  # type: ignore[index]


def read_forecasts(
    data: Any,
    id: Any,
    date: Any,
    origin: Any,
    horizon: Any,
    actual: Any = None,
    variables: Collection[str] = (),
) -> ForecastTable:
    """Read a frame of any library. Columns that are named after `variables` forecast those."""
    frame = long_form.with_index_as_columns(data, "the forecasts")
    roles = {
        "id": find_column(frame, "id", id, long_form.ID_NAMES),
        "origin": find_column(frame, "origin", origin, _ORIGINS),
        "model": find_column(frame, "model", None, ("model",)),
        "probability": find_column(frame, "quantile", None, _PROBABILITIES),
    }
    steps = check_integer("horizon", horizon) if isinstance(horizon, Real) else None
    roles["horizon"] = None if steps else find_column(frame, "horizon", horizon, _HORIZONS)
    roles["date"] = long_form.find_date_column(frame, date, list(roles.values()))
    if roles["date"] is None and roles["origin"] is None:
        raise OptionError(
            "Forecasts are matched by date. Name the column of the periods forecast as date=, or "
            f"that of their origins as origin=; the table has {listed(map(str, frame), 12)}."
        )
    free = [name for name in numeric_columns(frame) if name not in (*roles.values(), *_SCORES)]
    if roles["id"] is None and len(variables) > 1 and {*map(str, free)} <= {*variables} and free:
        kept = [name for name in roles.values() if name is not None]
        frame = frame.melt(kept, free, var_name="variable", value_name=UNNAMED)
        roles["id"], free = "variable", [UNNAMED]
    # A lone column is the forecast, whatever its name.
    roles["actual"] = find_column(frame, "actual", actual, _ACTUALS if len(free) > 1 else ())
    free = [name for name in free if name != roles["actual"]]
    notes = _check_unused(frame, [*roles.values(), *free, *_SCORES])
    if roles["probability"] is not None:
        frame, free = _widened(frame, roles, free)
    columns = {
        role: frame[name] for role, name in roles.items() if name is not None and name in frame
    }
    if steps is None and "horizon" not in columns and not {"origin", "date"} <= set(columns):
        steps = 1
        notes.append("The forecasts are taken as one step ahead. If they are not, give horizon.")
        warn(TsnlWarning(notes[-1]))
    series, names = (
        long_form.read_ids(columns["id"]) if "id" in columns else (np.zeros(len(frame), int), None)
    )
    return ForecastTable(
        series,
        names,
        _read_dates(columns.get("date")),
        _read_dates(columns.get("origin")),
        np.full(len(frame), steps) if steps else _read_horizons(columns.get("horizon")),
        read_numbers(columns["actual"]) if "actual" in columns else None,
        _read_entries(frame[free], columns.get("model")),
        notes,
    )


def _check_unused(frame: pd.DataFrame, used: list[Any]) -> list[str]:
    """A note on the columns that are left out. One of numbers with a stray word is an error."""
    unused = [name for name in frame if name not in used]
    for name in unused:
        cells = frame[name].dropna()
        if cells.dtype.kind == "O" and pd.to_numeric(cells, errors="coerce").notna().mean() > 0.5:
            read_numbers(cells)
            raise DataError(f"{name!r} holds numbers as text. Convert it, or drop it.")
    return [f"Left out, holding no numbers: {listed(map(str, unused))}."] if unused else []


def _read_dates(column: pd.Series | None) -> pd.Index | None:
    if column is None:
        return None
    if column.isna().any():
        row = int(np.argmax(column.isna())) + 1
        raise DataError(f"Row {row} of the forecasts has no {column.name!r}.")
    return read_dates(column)


def _read_horizons(column: pd.Series | None) -> Ints | None:
    if column is None:
        return None
    steps = read_numbers(column)
    for step in steps[~((steps >= 1) & (steps < 1e6) & (steps == np.floor(steps)))][:1]:
        raise DataError(
            f"{column.name!r} must hold whole numbers from 1, and has {step:g}. A horizon counts "
            "from the last period that is known, so a nowcast has horizon 1."
        )
    return steps.astype(np.int64)


def _widened(
    frame: pd.DataFrame, roles: dict[str, Any], free: list[Any]
) -> tuple[pd.DataFrame, list[Any]]:
    """A table with a row for each quantile, as one with a column for each."""
    keys = [name for role, name in roles.items() if name is not None and role != "probability"]
    shares = read_numbers(frame[roles["probability"]])
    if ((shares <= 0) | (shares >= 1)).any():
        raise DataError(f"{roles['probability']!r} must hold probabilities between 0 and 1.")
    groups = frame.groupby(keys, sort=False, dropna=False, observed=True).ngroup().to_numpy()
    if pd.MultiIndex.from_arrays([groups, shares]).has_duplicates:
        raise DataError("Two rows hold the same quantile of one forecast. Keep one of them.")
    wide = frame[keys].iloc[np.unique(groups, return_index=True)[1]].reset_index(drop=True)
    values = frame[free].set_axis(pd.MultiIndex.from_arrays([groups, shares])).unstack()
    values.columns = [name if np.isnan(p) else f"{name}-q{p:.12f}" for name, p in values]
    return pd.concat([wide, values], axis=1), list(values)


def _read_entries(frame: pd.DataFrame, models: pd.Series | None) -> dict[str, Entry]:
    parts: dict[str, dict[Any, Floats]] = {}
    for column in frame:
        model, part = _meaning(column)
        if part in parts.setdefault(model, {}):
            raise DataError(f"The column {column!r} repeats another. Drop one of them.")
        parts[model][part] = read_numbers(frame[column])
    if not parts:
        raise DataError("No column holds forecasts.")
    # Bare quantiles go with the only point forecast, and those of a stem such as "pred" too.
    others = [name for name in parts if name != UNNAMED]
    if UNNAMED in parts and _POINT not in parts[UNNAMED] and len(others) == 1:
        parts = {others[0]: parts[UNNAMED] | parts[others[0]]}
    everywhere = np.arange(len(frame))
    if models is None:
        return {name: _entry(name, own, everywhere) for name, own in parts.items()}
    if len(parts) > 1:
        raise DataError(
            f"With a column of models, one column holds their forecasts; there are {listed(parts)}."
        )
    codes, names = long_form.read_ids(models)
    (shared,) = parts.values()
    return {name: _entry(name, shared, everywhere[codes == at]) for at, name in enumerate(names)}


def _meaning(column: Any) -> tuple[str, Any]:
    """The model of a column, and its part: the point, the standard error or a probability."""
    name = label(column)
    if re.fullmatch(r"0?\.\d+", name) and float(name):
        return UNNAMED, float(name)
    found = _PART.fullmatch(name)
    if found is None:
        return UNNAMED if name.lower() in ("0", "mean", "point", "value") else name, _POINT
    model, word = (found["model"] or "")[:-1], (found["word"] or "").lower()
    model = UNNAMED if model.lower() in ("", "mean", "point", "value") else model
    if word in ("lower", "upper"):
        raise DataError(
            f"The column {name!r} does not say what its interval covers. Name the ends of a 95% "
            "interval 'lo-95' and 'hi-95', or drop them."
        )
    if word:
        return model, 0.5 if word == "median" else _DEVIATION
    number = float(found["level"] or found["quantile"] or found["percent"])
    share = number / 100 if number >= 1 or found["percent"] else number
    if not 0 < share < 1:
        raise DataError(f"The column {name!r} names a probability that is not between 0 and 1.")
    if found["side"]:
        share = (1 - share) / 2 if found["side"].lower().startswith("lo") else (1 + share) / 2
    return model, round(share, 12)


def _entry(name: str, parts: dict[Any, Floats], rows: Ints) -> Entry:
    from scipy.special import ndtr

    parts = {part: own[rows] for part, own in parts.items() if not np.isnan(own[rows]).all()}
    if any((np.abs(own) > 1e150).any() for own in parts.values()):
        raise DataError(f"A forecast of {name!r} is infinite. Correct it, or make it missing.")
    probabilities = sorted(part for part in parts if not isinstance(part, str))
    points = parts.get(_POINT, parts.get(0.5))
    if len(probabilities) > 1:
        values = np.column_stack([parts[share] for share in probabilities])
        if crossing := int((np.diff(values) < 0).any(axis=1).sum()):
            warn(
                TsnlWarning(
                    f"The quantiles of {name!r} cross in {crossing:,} rows, and are sorted."
                )
            )
        values = np.where(np.isnan(values).any(axis=1, keepdims=True), np.nan, np.sort(values))
        quantiles = Quantiles(values, np.array(probabilities))
        return Entry(
            rows, quantiles.at(np.array([0.5]))[:, 0] if points is None else points, quantiles
        )
    if points is None and parts:
        raise DataError(f"{name!r} needs a point forecast, a median or two quantiles.")
    if points is None or _DEVIATION not in parts:
        return Entry(rows, np.full(len(rows), np.nan) if points is None else points, None)
    if (parts[_DEVIATION] < 0).any():
        raise DataError(f"A standard error of {name!r} is negative.")
    sides = np.array([-1.0, 1.0])
    ends = points[:, None] + np.outer(parts[_DEVIATION], sides)
    return Entry(rows, points, Quantiles(ends, ndtr(sides)), normal=True)
