"""What a user's search finds, and the dynamics that follow from it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tsnl.base.arrays import Floats
from tsnl.base.errors import OptionError, listed, shown
from tsnl.base.serialization import Saved
from tsnl.process.dynamics import Dynamics
from tsnl.series.regressors import Reads, Regressors, State


class Past(Mapping[str, Floats]):
    """What is known before each of many rows: the columns of the linear model, by their terms.

    The terms are named as in `params`, such as ``"const"``, ``"L1.gdp"`` and the columns of `exog`.
    The rows may be those of the data, or one step of many simulated paths.
    """

    def __init__(self, regressors: Regressors, state: State) -> None:
        self._regressors, self._width = regressors, state.endog.shape[2]
        self._matrix = regressors.matrix(state)
        self._matrix.flags.writeable = False

    def __getitem__(self, term: str) -> Floats:
        if term not in self._regressors.terms:
            raise KeyError(f"There is no term {term!r}; there are {listed(self, 12)}.")
        return self._matrix[:, self._regressors.terms.index(term)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._regressors.terms)

    def __len__(self) -> int:
        return len(self._regressors.terms)

    def lag(self, lag: int, series: int = 0) -> Floats:
        """The values `lag` periods back, of the series in that column of the data."""
        lags = self._regressors.lags
        if lag not in lags:
            raise OptionError(f"The structure reads lag {lag}, and the model has {list(lags)}.")
        if not 0 <= series < self._width:
            raise OptionError(f"series must be from 0 to {self._width - 1}; got {series}.")
        start = self._regressors.lag_columns.start + lags.index(lag) * self._width
        return self._matrix[:, start + series]

    def to_numpy(self) -> Floats:
        """All the columns, by (row, term)."""
        return self._matrix


class Structure(Saved, ABC):
    """What a search finds, such as a threshold. It adds terms to an autoregression or a VAR.

    A subclass is a frozen dataclass with a name for saved files, as in
    ``class Kink(Structure, saved_as="mypackage.Kink")``. Its fields are numbers, text, arrays or
    tuples of those. Each float among them counts as a parameter, and the bootstrap reports its
    spread. Whole numbers and text are choices, such as a delay, which the criteria do not count.
    """

    def __init_subclass__(cls, saved_as: str | None = None) -> None:
        super().__init_subclass__(saved_as and own_name(saved_as))

    @abstractmethod
    def columns(self, past: Past) -> Mapping[str, ArrayLike]:
        """The added regressors, by name. Each row's value may depend on that row's past alone."""


def own_name(saved_as: str) -> str:
    """A user's saved name, which no later release of tsnl can take."""
    if not isinstance(saved_as, str) or "." not in saved_as.strip("."):
        raise OptionError(
            f"saved_as must name your package too, as 'mypackage.Kink' does; got {shown(saved_as)}."
        )
    return saved_as


def check_structure(structure: Any, what: str) -> Structure:
    """`structure`, if it is one that can be saved."""
    if not (isinstance(structure, Structure) and is_dataclass(structure)):
        raise OptionError(f"{what} must be a dataclass of Structure; got {shown(structure)}.")
    return structure


def entries(structure: Any) -> dict[str, Any]:
    """Every single value in the fields, by a name such as ``knot`` or ``knots[0]``."""
    found = {}
    for field in fields(structure):
        values = np.asarray(getattr(structure, field.name), object)
        for place, value in np.ndenumerate(values):
            found[field.name + str(list(place)) * bool(place)] = value
    return found


def parameters(structure: Structure) -> dict[str, float]:
    """The `entries` that are real numbers."""
    pairs = entries(structure).items()
    return {name: float(own) for name, own in pairs if isinstance(own, float | np.floating)}


def full_design(structure: Structure, past: Past) -> tuple[tuple[str, ...], Floats]:
    """The names and the columns of the linear terms, and then of the added ones."""
    added, linear, owner = structure.columns(past), past.to_numpy(), type(structure).__name__
    if not isinstance(added, Mapping):
        raise OptionError(f"{owner}.columns must return columns by name; got {shown(added)}.")
    for name, column in added.items():
        if not isinstance(name, str) or name in past:
            raise OptionError(f"{owner}.columns needs a new name for each column; got {name!r}.")
        if np.shape(column) != (len(linear),):
            raise OptionError(
                f"The column {name!r} of {owner} has the shape {np.shape(column)}. It needs one "
                f"value for each of the {len(linear):,} rows."
            )
    return (*past, *added), np.column_stack([linear, *added.values()]).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class CustomDynamics(Dynamics, saved_as="CustomDynamics"):
    """A linear model with the columns that a user's structure adds."""

    regressors: Regressors
    structure: Structure
    names: tuple[str, ...]
    n_parameters: int  # Of the structure, if it was searched for.

    @property
    def terms(self) -> tuple[str, ...]:
        return self.names

    @property
    def order(self) -> int:
        return self.regressors.order

    @property
    def exog_delays(self) -> dict[int, int]:
        return self.regressors.exog_delays()

    @property
    def reads(self) -> Reads:
        return self.regressors.reads

    @property
    def n_searched(self) -> int:
        return self.n_parameters

    def design(self, state: State) -> Floats:
        terms, design = full_design(self.structure, Past(self.regressors, state))
        if terms != self.names:  # As when the class has changed since the fit was saved.
            raise OptionError(
                f"{type(self.structure).__name__}.columns now gives the terms {listed(terms, 12)}, "
                f"and the fit has {listed(self.names, 12)}."
            )
        return design
