"""The rows that a user's search sees, and the loss of a structure on them."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError, EstimationError, OptionError
from tsnl.extend.structure import Past, Structure, check_structure, full_design
from tsnl.regression.least_squares import least_squares
from tsnl.search.ties import ROUNDING, first_least
from tsnl.series.observations import Observations

Solver = Callable[[Floats, Floats], Floats]


class StructureFitter(NamedTuple):
    """The regression of the rows `used` on a structure's terms: by `solver`, or least squares."""

    used: Observations
    past: Past
    solver: Solver | None

    def fit(self, structure: Structure) -> tuple[tuple[str, ...], Floats, Floats]:
        """The terms, their coefficients by (term, series), and the weighted residuals."""
        terms, design = full_design(check_structure(structure, "A candidate"), self.past)
        for column in np.flatnonzero(~np.isfinite(design).all(axis=0))[:1]:
            raise DataError(f"The column {terms[column]!r} of {structure} is not finite.")
        # Weights of mean one, so that a penalty does not depend on their scale.
        design, target = map(self.used.relatively_weighted, (design, self.used.target))
        if len(design) < len(terms) + target.shape[1]:
            raise DataError(f"There are too few rows: {len(design)} for {len(terms)} terms.")
        if self.solver is None:
            coefficients = least_squares(design, target, terms)
        else:
            coefficients = np.array(self.solver(design, target), np.float64)
            if coefficients.shape != (wanted := (len(terms), target.shape[1])):
                raise OptionError(
                    f"solve must return an array by (term, series), of the shape {wanted}; got "
                    f"{coefficients.shape}."
                )
        return terms, coefficients, target - design @ coefficients


class Rows:
    """The rows that are fitted. Those with a missing value or no weight have been taken out.

    Attributes
    ----------
    past : Past
        What was known before each.
    target : numpy.ndarray
        The outcomes, by (row, series).
    weights : numpy.ndarray
        Those of the rows, or ones.
    rng : numpy.random.Generator
        For a search that is random, so that the seed of `fit` decides it.
    losses : list of float
        Every `loss` so far, which the results keep as the record of the search.
    """

    def __init__(self, fitter: StructureFitter, seed: int) -> None:
        self._fitter, used = fitter, fitter.used
        self.past, self.target = fitter.past, used.target.copy()
        self.weights = np.ones(len(used)) if used.weights is None else used.weights.copy()
        self.rng, self.losses = np.random.default_rng(seed), list[float]()

    def loss(self, structure: Structure) -> float:
        """The log of the structure's sum of squared residuals, under any weights.

        For a system it is the log determinant of their cross products. It is infinite where the
        structure cannot be estimated.
        """
        try:
            resid = self._fitter.fit(structure)[2]
        except DataError:
            loss = math.inf
        else:
            sizes = np.abs(np.linalg.qr(resid, mode="r").diagonal())
            loss = 2 * float(np.log(sizes.clip(min=1e-300)).sum())
        self.losses.append(loss)
        return loss

    def best(self, candidates: Iterable[Structure]) -> Structure:
        """The candidate of least `loss`. Among those that only rounding parts, the first wins."""
        if not (listed := list(candidates)):
            raise EstimationError("The search has no candidates in these data.")
        return listed[first_least([self.loss(each) for each in listed], ROUNDING)]
