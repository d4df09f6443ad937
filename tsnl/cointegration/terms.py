"""The terms and the rows of a regression of differences on their lags and on relations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_choice
from tsnl.base.errors import DataError, OptionError
from tsnl.regression.specification import Specification
from tsnl.series.observations import Observations
from tsnl.series.regressors import Reads, Regressors, State

# For each case: the model's deterministic terms, and the one that is confined to the relations.
CASES = {
    "n": ("n", None),
    "rc": ("c", "const"),
    "c": ("c", None),
    "rt": ("ct", "trend"),
    "ct": ("ct", None),
}


def read_case(trend: str, seasonal: object) -> tuple[str, str | None]:
    """The entry of `CASES` for the user's `trend`."""
    if check_choice("trend", trend, CASES) == "n" and seasonal:
        raise OptionError("Seasonal dummies need a constant. Use trend='rc' or 'c'.")
    return CASES[trend]


def relation_names(rank: int) -> tuple[str, ...]:
    """The names of the error-correction terms."""
    return tuple(f"ec{number}" for number in range(1, rank + 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectionTerms(Regressors, saved_as="CorrectionTerms"):
    """Free deterministic terms with centred seasons, lagged differences, exog, and relations.

    ``L2.gdp`` is the second lag of gdp's difference, and ``ec1`` the first relation at t - 1.
    """

    beta: Floats  # (the series and then any confined term, relations)
    confined: str | None = None
    period: int = 0

    @property
    def width(self) -> int:
        """The number of series."""
        return len(self.beta) - bool(self.confined)

    @property
    def rank(self) -> int:
        return int(self.beta.shape[1])

    @cached_property
    def reads(self) -> Reads:
        lags = {1, *self.lags, *(lag + 1 for lag in self.lags)}
        return frozenset([*((None, lag) for lag in lags), *self.exog])

    @cached_property
    def order(self) -> int:
        return max(lag for _, lag in self.reads)

    @property
    def lag_columns(self) -> slice:
        return slice(self.n_deterministic, self.n_deterministic + len(self.lags) * self.width)

    @property
    def exog_columns(self) -> slice:
        return slice(self.lag_columns.stop, self.relation_columns.start)

    @property
    def relation_columns(self) -> slice:
        """Where the error-correction terms stand."""
        return slice(len(self.terms) - self.rank, len(self.terms))

    @cached_property
    def optional(self) -> Bools:
        marks = np.ones(len(self.terms), np.bool_)
        marks[self.lag_columns] = marks[self.relation_columns] = marks[: self.has_constant] = False
        return marks

    def with_beta(self, beta: Floats) -> Self:
        """These terms with other relations."""
        short_run, added = self.terms[: self.relation_columns.start], relation_names(beta.shape[1])
        if taken := set(short_run) & set(added):
            raise DataError(f"The model has a term named {min(taken)!r}. Rename that column.")
        return replace(self, terms=(*short_run, *added), beta=np.ascontiguousarray(beta))

    def without_lags(self) -> Regressors:
        return Regressors.without_lags(self.with_beta(self.beta[:, :0]))

    def long_run(self, state: State) -> Floats:
        """What the relations combine: the levels at t - 1, and any confined term then."""
        if not self.confined:
            return state.endog[:, 0]
        term = state.deterministic[:, 1] - 1 if self.confined == "trend" else 1.0
        return np.column_stack([state.endog[:, 0], np.broadcast_to(term, len(state.endog))])

    def matrix(self, state: State) -> Floats:
        matrix = np.empty((len(state.endog), len(self.terms)), order="F")
        start, seasons = self.n_deterministic, max(self.period - 1, 0)
        matrix[:, : start - seasons] = state.deterministic[:, : start - seasons]
        if seasons:
            matrix[:, start - seasons : start] = state.deterministic[:, -seasons:] - 1 / self.period
        for lag in self.lags:
            matrix[:, start : start + self.width] = state.endog[:, lag - 1] - state.endog[:, lag]
            start += self.width
        for position, (column, lag) in enumerate(self.exog, start):
            matrix[:, position] = state.exog[:, lag, column]
        matrix[:, self.relation_columns] = self.long_run(state) @ self.beta
        return matrix

    def lag_matrices(self, coefficients: Floats) -> Floats:
        """(lags, equation, series): those of the VAR in levels."""
        short_run = np.pad(super().lag_matrices(coefficients), ((1, 1), (0, 0), (0, 0)))
        matrices = np.diff(short_run, axis=0)
        loadings = coefficients[self.relation_columns].T
        matrices[0] += np.eye(self.width) + loadings @ self.beta[: self.width].T
        return matrices

    def stationary_form(self, coefficients: Floats) -> Floats:
        """(lags, equation, variable): the VAR of the differences and the relations together.

        It has the roots of the VAR in levels, less the unit roots of the common trends.
        """
        short_run, width = super().lag_matrices(coefficients), self.width
        own = np.zeros((max(len(short_run), 1), width, width + self.rank))
        own[: len(short_run), :, :width] = short_run
        own[0, :, width:] = coefficients[self.relation_columns].T
        matrices = np.concatenate([own, self.beta[:width].T @ own], axis=1)
        matrices[0, width:, width:] += np.eye(self.rank)
        return matrices


def correction_terms(
    spec: Specification,
    lags: Sequence[int],
    exog_lags: Sequence[int] = (0,),
    confined: str | None = None,
) -> CorrectionTerms:
    """The terms of a model of rank 0."""
    plain, width = spec.regressors(lags, exog_lags), len(spec.sample.names)
    return CorrectionTerms(
        tuple(term for term in plain.terms if term != confined),
        plain.n_deterministic - bool(confined),
        plain.lags,
        plain.exog,
        beta=np.zeros((width + bool(confined), 0)),
        confined=confined,
        period=spec.deterministic.period,
    )


def check_several(spec: Specification, owner: str) -> None:
    """Refuse a single series."""
    if len(spec.sample.names) < 2:
        raise DataError(f"{owner} needs at least two series, in columns; the data have one.")


class Changes(Observations):
    """The rows of an error-correction model, whose `target` is the differences."""

    def __init__(self, rows: Observations) -> None:
        vars(self).update(vars(rows))
        self.target = rows.target - rows.state.endog[:, 0]


def first_row(
    spec: Specification, terms: CorrectionTerms, rows_needed: Callable[[int], int]
) -> int:
    """As `Specification.first_row`, where a lag of the differences reaches one row further back.

    `rows_needed` goes from the number of short-run terms to the fewest rows.
    """
    length, longest = len(spec.sample), max(terms.lags, default=0)
    fixed = terms.relation_columns.start - len(terms.lags) * terms.width

    def rows(lag: int) -> int:
        return rows_needed(fixed + min(lag, len(terms.lags)) * terms.width)

    if spec.hold_back is not None and spec.hold_back < terms.order:
        raise OptionError(
            f"hold_back must be at least {terms.order}, since lagged differences reach one row "
            f"further back than their lag; got {spec.hold_back}."
        )
    if length - terms.order >= rows(longest):
        return spec.first_row(terms.order, lambda _: rows(longest))
    feasible = [lag for lag in range(min(longest, length)) if length - lag - 1 >= rows(lag)]
    raise DataError(
        f"There are too few rows: the data have {length:,}, and this model needs "
        f"{terms.order + rows(longest):,} with differences lagged up to {longest}. "
        + (f"The largest feasible lag is {feasible[-1]}." if feasible else "No lag is feasible.")
    )


def correction_rows(
    spec: Specification, terms: CorrectionTerms, rows_needed: Callable[[int], int]
) -> tuple[Changes, CorrectionTerms]:
    """The rows to fit, and those of `terms` that they can estimate."""
    first = first_row(spec, terms, rows_needed)
    kept = terms.without(spec.forgiven(terms, first))
    assert isinstance(kept, CorrectionTerms)
    rows = Changes(spec.observations(first, kept.reads))
    if len(rows) < (needed := rows_needed(kept.relation_columns.start)):
        raise DataError(
            f"There are too few rows: missing values and zero weights leave {len(rows)}, and this "
            f"model needs {needed}. Use fewer lags, or more of the data."
        )
    return rows, kept
