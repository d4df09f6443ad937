"""The user's ways of naming coefficients, and which of them a search may touch."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Ints
from tsnl.base.checks import check_lags, check_limit
from tsnl.base.errors import OptionError, listed
from tsnl.base.messages import remedy
from tsnl.regression.specification import Specification
from tsnl.series.coercion import to_pandas
from tsnl.series.frames import is_foreign
from tsnl.series.regressors import Regressors
from tsnl.series.sample import Sample

MAX_CANDIDATES = 10_000
_ROWS_TO_SEARCH = 10  # Beyond those that the kept terms take.


def candidate_terms(
    spec: Specification, exog_lags: Sequence[int] = (0,), ma_lags: Sequence[int] = ()
) -> Regressors:
    """Every term that could be chosen. Under ``lags="auto"`` they reach up to `maxlags`."""
    lags = spec.lags
    if lags is None:
        longest = spec.longest_candidate(lambda order: spec.n_fixed_terms + order + 1)
        lags = check_lags("maxlags", longest)
    count = (len(lags) + len(ma_lags)) * len(spec.sample.names)
    count += len(exog_lags) * spec.sample.n_regressors
    check_limit("The candidate terms", count, MAX_CANDIDATES, "Use fewer lags or series.")
    return spec.regressors(lags, exog_lags).with_errors(spec.sample.names, ma_lags)


@dataclass(frozen=True, eq=False)
class Space:
    """The masks that may be chosen: all those between `keep` and `allowed`."""

    keep: Bools  # (terms, equations)
    allowed: Bools
    own: Bools  # Where a term is a lag of the equation's own series.
    lags: Ints  # Of each term; 0 where it is no lag.

    @property
    def fixed(self) -> Bools:
        """The terms that every equation must have."""
        return np.asarray(self.keep.all(axis=1))

    def without(self, barred: Bools) -> "Space":
        """This space with none of the terms that are marked."""
        open_terms = ~barred[:, None]
        return replace(self, keep=self.keep & open_terms, allowed=self.allowed & open_terms)

    @property
    def n_free(self) -> Ints:
        """For each equation, the terms that are left to the search."""
        return np.asarray((self.allowed & ~self.keep).sum(axis=0))

    def rows_needed(self, order: int, method: str, estimator: str, shared: bool) -> int:
        """The fewest rows for a search and a fit, with lags up to `order`."""
        searching, reached = bool(self.n_free.any()), self.lags <= order
        terms = int(self.keep[reached].sum(axis=0).max()) + _ROWS_TO_SEARCH * searching
        if method == "exact":
            terms = max(terms, int(self.allowed[reached].sum(axis=0).max()))
        together = estimator == "fgls" or (searching and shared)
        return terms + (self.keep.shape[1] if together else 1)


class Terms:
    """Reads a choice of coefficients: names, a dict of names by equation, or a table of flags."""

    def __init__(self, regressors: Regressors, sample: Sample) -> None:
        self._terms, self._names = list(regressors.terms), list(sample.names)
        self._lag_rows, width = regressors.lag_columns, len(sample.names)
        self._lags = np.zeros(len(self._terms), np.int64)
        self._lags[self._lag_rows] = np.repeat(regressors.lags, width)
        self._own = np.zeros((len(self._terms), width), bool)
        self._own[self._lag_rows] = np.tile(np.eye(width, dtype=bool), (len(regressors.lags), 1))
        rows = range(len(self._terms))
        exog: dict[str, list[int]] = defaultdict(list)
        for row, (column, lag) in enumerate(regressors.exog, self._lag_rows.stop):
            self._lags[row] = lag
            exog[sample.exog_names[column]].append(row)
            exog[f"L{lag}.{sample.exog_names[column]}"].append(row)
        self._error_rows = regressors.error_columns
        for row, (series_at, lag) in enumerate(regressors.errors, self._error_rows.start):
            self._lags[row], self._own[row, series_at] = lag, True
        deterministic = self._terms[: regressors.n_deterministic]
        groups: dict[str, Sequence[int]] = {
            "exog": rows[regressors.exog_columns],
            "seasonal": [row for row, term in enumerate(deterministic) if term.startswith("s(")],
        }
        groups |= {"ma": rows[self._error_rows]} if regressors.errors else {}
        series = {name: rows[self._lag_rows][at::width] for at, name in enumerate(self._names)}
        terms = {term: [row] for row, term in enumerate(self._terms) if term not in exog}
        # Where meanings share a name, the last holds in a saved fit; a new fit is refused.
        self._meanings: dict[str, list[Sequence[int] | None]] = defaultdict(list, own=[None])
        for meanings in (groups, series, terms, exog):
            for name, its_rows in meanings.items():
                self._meanings[name].append(its_rows)

    def space(self, mask: Any, keep: Any, exclude: Any, optional: Any) -> Space:
        """The masks that the model's arguments leave open, each in the form that `plain` gives."""
        given = np.ones(self._own.shape, bool)
        given[self._lag_rows] = False
        if mask is not None:
            if any(choice is not None for choice in (keep, exclude, optional)):
                raise OptionError(
                    "mask fixes the whole structure, so keep, exclude and optional cannot go with "
                    "it. Pass mask alone, or leave it out to search."
                )
            if isinstance(mask, pd.DataFrame):
                self._check_complete(mask)
                given[np.isin(self._terms, mask.index)] = False
            chosen = self._flags("mask", mask)
            given[self._error_rows] &= not chosen[self._error_rows].any()
            chosen = chosen | given
            return Space(chosen, chosen, self._own, self._lags)
        given[self._error_rows] = False
        kept, barred = self._flags("keep", keep), self._flags("exclude", exclude)
        for row, equation in np.argwhere(kept & barred)[:1]:
            raise OptionError(
                f"The term {self._terms[row]!r} in the equation of {self._names[equation]!r} is "
                "in both keep and exclude. Take it out of one."
            )
        kept |= given & ~barred & ~self._flags("optional", optional)
        return Space(kept, ~barred, self._own, self._lags)

    def longest_lag_named(self, *choices: Any) -> int:
        """The longest lag of a series that `choices` name by its term; for a table, that of all."""
        lagged = dict(zip(self._terms[self._lag_rows], self._lags[self._lag_rows], strict=True))
        names: list[str] = []
        for choice in choices:
            if isinstance(choice, pd.DataFrame):
                return int(self._lags[self._lag_rows].max(initial=0))
            for own in choice.values() if isinstance(choice, dict) else [choice]:
                names += own or []
        return int(max((lagged.get(name, 0) for name in names), default=0))

    def plain(self, what: str, choice: Any) -> Any:
        """`choice` as a value that can be saved: a list of names, a dict of them, or a frame."""
        if choice is None:
            return None
        if isinstance(choice, Mapping):
            return {str(name): _read_names(what, terms) for name, terms in choice.items()}
        if isinstance(choice, pd.DataFrame):
            labels = [[str(label) for label in axis] for axis in choice.axes]
            return pd.DataFrame(_booleans(what, choice), *labels)
        if is_foreign(choice) and isinstance(table := to_pandas(choice, what), pd.DataFrame):
            # Its rows have no labels, and its columns do.
            choice = table.iloc[:, np.argsort(_positions(what, "equation", table, self._names))]
        items = np.asarray(choice, dtype=object)
        if items.ndim < 2:
            return _read_names(what, choice)
        flags = _booleans(what, items)
        for terms in (self._terms, self._terms[self._lag_rows]):
            if flags.shape == (len(terms), len(self._names)):
                return pd.DataFrame(flags, terms, self._names)
        raise OptionError(
            f"{what} needs a row for each of the {len(self._terms)} terms, or for each of the "
            f"{len(self._terms[self._lag_rows])} lagged series, and a column for each of the "
            f"equations {listed(self._names)}; its shape is {flags.shape}."
        )

    def _flags(self, what: str, choice: Any) -> Bools:
        flags = np.zeros(self._own.shape, bool)
        if isinstance(choice, pd.DataFrame):
            rows = _positions(what, "term", choice.index, self._terms)
            columns = _positions(what, "equation", choice.columns, self._names)
            flags[np.ix_(rows, columns)] = choice.to_numpy()
        elif isinstance(choice, dict):
            columns = _positions(what, "equation", choice, self._names)
            for column, names in zip(columns, choice.values(), strict=True):
                flags[:, column] = self._flags(what, names)[:, column]
        else:
            for name in choice or ():
                flags |= self._named(what, name)
        return flags

    def check_unambiguous(self, what: str, choice: Any) -> None:
        """Refuse a name with two meanings, such as a series called "own", unless they agree."""
        if isinstance(choice, dict):
            for names in choice.values():
                self.check_unambiguous(what, names)
        for name in choice if isinstance(choice, list) else ():
            if len(meanings := self._meanings[name]) > 1:
                # The list of all series means the same whatever they are called.
                rest = self._flags(what, [other for other in choice if other != name])
                readings = [rest | marks for marks in map(self._marks, meanings) if marks.any()]
                all_series = set(self._names) <= set(choice) and name not in self._terms
                if not all_series and any((one != readings[0]).any() for one in readings):
                    raise OptionError(
                        f"{what} names {name!r}, which is both a column of the data and one of "
                        f"tsnl's own names for terms. Rename the column, or list the terms."
                    )

    def _marks(self, rows: Sequence[int] | None) -> Bools:
        places = np.arange(len(self._terms))[:, None]
        return (
            self._own & (places < self._error_rows.start) if rows is None else np.isin(places, rows)
        )

    def _named(self, what: str, name: str) -> Bools:
        if name in self._meanings:
            return self._marks(self._meanings[name][-1])
        raise OptionError(
            f"{what} names {name!r}, which is no term or series, nor 'own', 'exog' or 'seasonal'. "
            f"The terms are {listed(self._terms)}."
        )

    def _check_complete(self, mask: pd.DataFrame) -> None:
        missing = [name for name in self._names if name not in mask.columns]
        missing += [term for term in self._terms[self._lag_rows] if term not in mask.index]
        if missing:
            raise OptionError(
                "mask needs a column for each equation and a row for each lagged series, and has "
                f"none for {listed(missing)}."
            )


def _read_names(what: str, names: Any) -> list[str]:
    given = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not all(isinstance(name, str) for name in given):
        raise OptionError(
            f"{what} must be names of terms, "
            + remedy("mapping", "a dict")
            + " of them by equation, or a table of True and "
            f"False with terms in rows and equations in columns; got {names!r}."
        )
    return [str(name) for name in given]


def _booleans(what: str, table: Any) -> Bools:
    values = np.asarray(table, dtype=object)
    if pd.isna(values).any() or not ((values == 0) | (values == 1)).all():
        raise OptionError(f"A table given as {what} must hold only True and False, or 1 and 0.")
    return values.astype(bool)


def _positions(what: str, kind: str, labels: Iterable[str], known: list[str]) -> list[int]:
    unused = {label: position for position, label in enumerate(known)}
    positions = []
    for label in labels:
        if label not in unused:
            fault = " twice" if label in known else f", and the model has only {listed(known)}"
            raise OptionError(f"{what} names the {kind} {label!r}{fault}.")
        positions.append(unused.pop(label))
    return positions
