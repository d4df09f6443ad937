"""Models, equations and regimes side by side, as a paper shows them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import as_list, check_choice, check_integer, check_number
from tsnl.base.errors import EstimationError, OptionError, TsnlWarning, listed, shown, warn
from tsnl.base.grid import Grid, one_line
from tsnl.base.hypothesis import HypothesisTest, reference_of
from tsnl.base.paper_table import PaperTable
from tsnl.base.summary import MOST_DIGITS, format_value, frame_grid, label
from tsnl.results.columns import Column, TableParts
from tsnl.results.fit import Fit
from tsnl.results.results import Results, fit_of, table_parts
from tsnl.results.structural.results import StructuralResults
from tsnl.results.table_notes import table_notes
from tsnl.series.dates import span

Name = TypeVar("Name")

_STARS = (0.1, 0.05, 0.01)
_STATISTICS = {
    "sample": "Sample",
    "nobs": "Observations",
    "sigma": "Std. dev. of errors",
    "r2": "R-squared",
    "ssr": "SSR",
    "n_params": "Parameters",
    "llf": "Log likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "hqic": "HQIC",
}
_PARTS = ("estimate", "std err", "p-value")


class _Entry(NamedTuple):
    """A column with its place in the table."""

    key: tuple[str, str, str]  # The model, the equation and the regime.
    column: Column
    pvalues: Floats
    below: dict[tuple[str, str], Any]  # The structure, by name and part.
    statistics: dict[str, Any]


def table(
    models: Any,
    *,
    digits: int = 3,
    stars: Any = False,
    statistics: Any = ("nobs", "sigma", "llf", "aic", "bic"),
    equations: Any = None,
    terms: Any = None,
    labels: Mapping[str, str] | None = None,
) -> PaperTable:
    """Estimates side by side, with their standard errors in brackets.

    Each model has a column for each of its equations and regimes.

    Parameters
    ----------
    models : dict of Results, list of Results, Results, tests or pandas.DataFrame
        The fits, by the names that head their columns. A frame, such as an impact matrix or a
        backtest's accuracy, is set as it is. Tests get a row each.
    digits : int
        The number of decimals.
    stars : bool or list of float
        Mark p-values below 0.1, 0.05 and 0.01, or below the levels given.
    statistics : list of str
        The last rows, from ``"sample"``, ``"nobs"``, ``"sigma"``, ``"r2"``, ``"ssr"``,
        ``"n_params"``, ``"llf"``, ``"aic"``, ``"bic"`` and ``"hqic"``. One that belongs to a whole
        model stands in its first column.
    equations, terms : str or list of str, optional
        Those to show, in this order; by default all.
    labels : dict, optional
        Words to show in place of terms, series and other names. A series' label serves its lags.

    Returns
    -------
    PaperTable

    Examples
    --------
    >>> import tsnl
    >>> lynx = tsnl.Log(10)(tsnl.datasets.lynx())
    >>> print(tsnl.table({"AR": tsnl.AR(lynx, 1).fit()}, digits=2, statistics="nobs"))
    =====================
                      AR
    ---------------------
    const           0.61
                   (0.17)
    L1.lynx         0.79
                   (0.06)
    ---------------------
    Observations     113
    =====================
    Standard errors in brackets.
    """
    digits, rename = check_integer("digits", digits, 0, MOST_DIGITS), _Labels(labels)
    models = _as_frame_of_tests(models)
    if isinstance(models, pd.DataFrame | pd.Series):
        if stars is not False or equations is not None or terms is not None:
            raise OptionError("stars, equations and terms are for fitted models, not for a frame.")
        return _of_frame(pd.DataFrame(models), digits, rename)
    fits, levels = _read_models(models), _read_stars(stars)
    wanted = [check_choice("Each of statistics", one, _STATISTICS) for one in as_list(statistics)]
    known = _merged(fit_of(results).sample.names for results in fits.values())
    series = None if equations is None else _among("equation", equations, known)
    parts = {name: table_parts(results) for name, results in fits.items()}
    entries = [
        entry
        for name, results in fits.items()
        for entry in _entries(name, fit_of(results).estimation, parts[name], series, wanted)
    ]
    rows = _lags_in_order(_merged(entry.column.terms for entry in entries), known)
    rows = rows if terms is None else _among("term", terms, rows)
    grid = _grid(entries, rows, digits, levels, rename)
    sources = {name: fit_of(results).estimation for name, results in fits.items()}
    numbers = _numbers(entries, rows)
    _warn_of_zeros(numbers[numbers.index.get_level_values("part") == "std err"], digits, False)
    return PaperTable(grid, numbers, table_notes(sources, parts, levels, wanted))


class _Labels:
    """The user's words for names."""

    def __init__(self, labels: Mapping[str, str] | None) -> None:
        if not isinstance(labels, Mapping | None):
            raise OptionError(f"labels must map names to their labels; got {shown(labels)}.")
        self._words = {label(name): str(words) for name, words in (labels or {}).items()}

    def __call__(self, name: str) -> str:
        lag, _, series = name.partition(".")
        if name not in self._words and (inner := re.fullmatch(r"(\w+\.\w+\()(.+)\)", name)):
            return one_line(f"{inner[1]}{self._words.get(inner[2], inner[2])})")  # L1.mean4(gdp)
        if name not in self._words and series in self._words and lag.removeprefix("L").isdigit():
            return one_line(f"{self._words[series]}, lag {lag[1:]}")
        return one_line(self._words.get(name, name))


def _of_frame(frame: pd.DataFrame, digits: int, rename: _Labels) -> PaperTable:
    if frame.empty:
        raise OptionError("The frame is empty, so there is no table.")
    grid = frame_grid(frame, "", digits)
    _warn_of_zeros(frame.filter(regex="^(?!.*(?i:p-?value|P>))"), digits, True)
    if frame.columns.nlevels > 1:
        header = [
            [""] * grid.levels + [label(key) for key in frame.columns.get_level_values(level)]
            for level in range(frame.columns.nlevels)
        ]
        header[-1][: grid.levels] = grid.header[0][: grid.levels]
        grid = replace(grid, header=header)
    body = [[*map(rename, cells[: grid.levels]), *cells[grid.levels :]] for cells in grid.body]
    header = [list(map(rename, names)) for names in grid.header]
    return PaperTable(replace(grid, header=header, body=body), frame.copy(), [])


def _as_frame_of_tests(given: Any) -> Any:
    """A test, or several by name or in a list, as a frame; anything else as it is."""
    several = isinstance(given, Mapping | list | tuple)
    tests = list(given.values() if isinstance(given, Mapping) else given) if several else [given]
    if not tests or not all(isinstance(test, HypothesisTest) for test in tests):
        return given
    names = list(given) if isinstance(given, Mapping) else [test.null for test in tests]
    rows = [(test.statistic, reference_of(test), test.pvalue) for test in tests]
    return pd.DataFrame(rows, names, ["statistic", "distribution", "p-value"])


def _warn_of_zeros(numbers: pd.DataFrame, digits: int, whole_columns: bool) -> None:
    """Warn if rounding leaves nothing of a number; or, under `whole_columns`, of a column."""
    sizes = numbers.apply(lambda own: own.map(lambda x: abs(x) if isinstance(x, float) else np.nan))
    values = np.asarray(sizes.max() if whole_columns else sizes, np.float64)
    if (lost := values[(values > 1e-12) & (values < 0.5 * 10.0**-digits)]).size:
        what = "A whole column" if whole_columns else "A standard error"
        warn(
            TsnlWarning(
                f"{what} rounds to zero at digits={digits}: it is of the size {lost.min():.1e}. "
                "Raise digits, or change the data's units."
            )
        )


def _read_models(models: Any) -> dict[str, Results]:
    if hasattr(models, "data_vars") or isinstance(models, StructuralResults):
        raise OptionError(
            "A table of responses or shocks needs a frame, such as irf['irf'].sel(impulse=name)"
            ".to_pandas() or shocks.impact."
        )
    if isinstance(models, Results):
        models = {"": models}
    elif isinstance(models, list | tuple):
        models = {f"({place})": results for place, results in enumerate(models, 1)}
    if not isinstance(models, Mapping) or not models:
        raise OptionError(f"A table needs fitted models by name, or a frame; got {shown(models)}.")
    for name, results in models.items():
        if not isinstance(results, Results):
            raise OptionError(f"{name!r} is not the results of a fit; it is {shown(results)}.")
    return {label(name): results for name, results in models.items()}


def _read_stars(stars: Any) -> list[float]:
    """The levels, from that of one star on."""
    if isinstance(stars, bool | np.bool_):
        return list(_STARS) if stars else []
    return sorted({check_number("Each of stars", one, 0, 1) for one in as_list(stars)})[::-1]


def _among(what: str, chosen: Any, known: list[str]) -> list[str]:
    names = list(dict.fromkeys(map(str, as_list(chosen))))
    for name in names:
        if name not in known:
            raise OptionError(f"No model has the {what} {name!r}; there are {listed(known, 12)}.")
    if not names:
        raise OptionError(f"Name at least one {what}.")
    return names


def _merged(lists: Iterable[Sequence[Name]]) -> list[Name]:
    """Every name once. A new one goes before the next name of its own list that is known."""
    merged: list[Name] = []
    for names in lists:
        place, known = len(merged), set(merged)
        for name in reversed(names):
            if name in known:
                place = merged.index(name)
            else:
                merged.insert(place, name)
    return merged


def _lags_in_order(terms: list[str], series: list[str]) -> list[str]:
    """Models with different subsets of lags leave the order of their union open."""
    keys = {}
    for term in terms:
        if (found := re.fullmatch(r"L([0-9]+)\.(.*)", term, re.S)) and found[2] in series:
            keys[term] = int(found[1]), series.index(found[2])
    ordered = iter(sorted(keys, key=keys.__getitem__))
    return [next(ordered) if term in keys else term for term in terms]


def _entries(
    name: str, fit: Fit, parts: TableParts, series: list[str] | None, statistics: list[str]
) -> list[_Entry]:
    from scipy.special import stdtr

    names, columns, entries, structure = fit.sample.names, parts.columns, list[_Entry](), {}
    terms = {term for column in columns for term in column.terms}
    for key, value in parts.structure.items():
        if key in terms:
            continue
        structure[key, ""] = value
        if not np.isnan(error := parts.errors.get(key, np.nan)):
            structure[key, "std err"] = error
    if series is not None:
        columns = [own for one in series for own in columns if names[own.equation] == one]
        if not columns:
            raise OptionError(f"The model {name!r} has no equation for {listed(series)}.")
    for column in columns:
        first, equation = not entries, names[column.equation]
        opens = first or entries[-1].column.equation != column.equation
        found = _measures(fit, column, opens, parts.in_differences) | (
            _whole_measures(fit) if first else {}
        )
        regime = "" if column.regime is None else f"Regime {column.regime}"
        place = (name, equation if fit.labels.system or not name else "", regime)
        with np.errstate(all="ignore"):
            pvalues = 2 * stdtr(column.freedom, -np.abs(column.estimates / column.errors))
        chosen = {_STATISTICS[one]: found.get(one) for one in statistics}
        entries.append(_Entry(place, column, pvalues, structure if first else {}, chosen))
    return entries


def _measures(
    fit: Fit, column: Column, opens_equation: bool, in_differences: bool
) -> dict[str, Any]:
    """Those of the column's own rows. A regime's errors are on the scale of the equation's."""
    rows = slice(None) if column.regime is None else fit.regimes == column.regime - 1
    resid = fit.unexplained[rows, column.equation]
    weighted = fit.used.weighted(fit.unexplained)[rows, column.equation]
    found: dict[str, Any] = {"nobs": len(resid), "ssr": float(weighted @ weighted)}
    if len(resid):
        freedom = len(resid) * fit.freedom[column.equation] / fit.nobs
        found["sigma"] = float(np.sqrt(resid @ resid / freedom))
    if opens_equation:
        target = fit.target[:, column.equation]
        errors = fit.unexplained[:, column.equation]
        if in_differences:
            target = target - fit.state.endog[:, 0, column.equation]
        found["r2"] = float(1 - (errors**2).mean() / target.var())
    return found


def _whole_measures(fit: Fit) -> dict[str, Any]:
    found: dict[str, Any] = {"sample": span(fit.index), "n_params": fit.n_params}
    with suppress(EstimationError):  # A wide system has no likelihood.
        found |= {"llf": fit.llf, "aic": fit.criterion("aic"), "bic": fit.criterion("bic")}
        found["hqic"] = fit.criterion("hq")
    return found


def _grid(
    entries: list[_Entry], terms: list[str], digits: int, levels: list[float], rename: _Labels
) -> Grid:
    def text(value: Any) -> str:
        return rename(value) if isinstance(value, str) else format_value(value, digits=digits)

    cells = []
    for entry in entries:
        parts = zip(entry.column.estimates, entry.column.errors, entry.pvalues, strict=True)
        pairs = [
            (
                text(value) + "*" * sum(pvalue < level for level in levels),
                "" if np.isnan(error) else f"({text(error)})",
            )
            for value, error, pvalue in parts
        ]
        cells.append(dict(zip(entry.column.terms, pairs, strict=True)))
    body, attached, rules = [], set(), set()
    for term in terms:
        estimates, errors = zip(*(own.get(term, ("", "")) for own in cells), strict=True)
        body.append([rename(term), *estimates])
        if any(errors):
            attached.add(len(body))
            body.append(["", *errors])
    rules.add(len(body))
    for name, part in _structure_rows(entries):
        values = [text(entry.below.get((name, part))) for entry in entries]
        if part:
            attached.add(len(body))
        body.append(
            ["", *(own and f"({own})" for own in values)] if part else [rename(name), *values]
        )
    rules.add(len(body))
    for name in entries[0].statistics:
        body.append([rename(name), *(text(entry.statistics[name]) for entry in entries)])
    header = [["", *map(rename, names)] for names in _header([entry.key for entry in entries])]
    numeric = [False] + [True] * len(entries)
    return Grid(header, body, numeric, 1, "", frozenset(rules - {0}), frozenset(attached), True)


def _structure_rows(entries: list[_Entry]) -> list[tuple[str, str]]:
    """Those of all models, with the weights of relations, such as ``ec1:gdp``, together."""
    rows = _merged(list(entry.below) for entry in entries)
    return sorted(rows, key=lambda row: not re.match(r"ec\d+:", row[0]))


def _header(keys: list[tuple[str, str, str]]) -> list[tuple[str, ...]]:
    """The rows of names, less those that are empty."""
    return [names for names in zip(*keys, strict=True) if any(names)]


def _numbers(entries: list[_Entry], terms: list[str]) -> pd.DataFrame:
    columns = []
    for entry in entries:
        values = zip(entry.column.estimates, entry.column.errors, entry.pvalues, strict=True)
        own: dict[tuple[str, str], Any] = {
            (term, part): float(value)
            for term, three in zip(entry.column.terms, values, strict=True)
            for part, value in zip(_PARTS, three, strict=True)
        }
        statistics = {(name, ""): one for name, one in entry.statistics.items() if one is not None}
        columns.append(own | entry.below | statistics)
    rows = [(term, part) for term in terms for part in _PARTS]
    rows += _structure_rows(entries)
    rows += [(name, "") for name in entries[0].statistics]
    header = _header([entry.key for entry in entries])
    return pd.DataFrame(
        [[own.get(row, np.nan) for own in columns] for row in rows],
        pd.MultiIndex.from_tuples(rows, names=["term", "part"]),
        pd.MultiIndex.from_arrays(header) if len(header) > 1 else list(header[0]),
    )
