"""The choice of a VECM's short-run terms and loadings, once its relations are known."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import OptionError
from tsnl.cointegration.terms import CorrectionTerms
from tsnl.models.subset_var.search import Selector
from tsnl.models.subset_var.terms import Space, Terms
from tsnl.regression.covariance import Covariance, check_covariance
from tsnl.regression.least_squares import Regression, masked_least_squares
from tsnl.results.estimate import Search
from tsnl.search.ties import first_least
from tsnl.series.sample import Sample


class TermsWithLoadings(Terms):
    """As `Terms`, where the loadings are candidates too, and ``"loadings"`` names them all."""

    def __init__(self, regressors: CorrectionTerms, sample: Sample) -> None:
        super().__init__(regressors, sample)
        self._loadings = regressors.relation_columns
        self._meanings["loadings"].append(range(len(self._terms))[self._loadings])

    def space(self, mask: Any, keep: Any, exclude: Any, optional: Any) -> Space:
        space = super().space(mask, keep, exclude, optional)
        named = self._flags("keep", keep if mask is None else mask)[self._loadings]
        # A mask that names no loading gets them all, and a table says which it means.
        if mask is None or (named.any() and not isinstance(mask, pd.DataFrame)):
            space.keep[self._loadings] = named
        return space

    def space_of(self, terms: Sequence[str], choices: Mapping[str, Any]) -> Space:
        """The part of `space` that concerns `terms`."""
        space, rows = self.space(**choices), [self._terms.index(term) for term in terms]
        return Space(space.keep[rows], space.allowed[rows], space.own[rows], space.lags[rows])


def choose_mask(
    whole: Regression, space: Space, loadings: slice, settings: Mapping[str, Any]
) -> tuple[Bools, Search]:
    """The terms of each equation, with loadings enough to keep the rank."""
    rank = loadings.stop - loadings.start
    if _structural_rank(space.allowed[loadings]) < rank:
        raise OptionError(
            f"The loadings that are left cannot have rank {rank}: each relation must enter an "
            "equation of its own. Allow more of them, or lower the rank."
        )
    if settings["method"] == "none" or not space.n_free.any():
        return space.allowed, Search()
    selector = Selector(space, {**settings, "hq_constant": 1.0}, False, whole.terms, whole.names)
    mask, search = selector.select(whole.design, whole.target)
    while (reached := _structural_rank(mask[loadings])) < rank:
        strength = np.where(space.allowed, _t_ratios(whole), -np.inf)[loadings]
        for cell in np.ndindex(strength.shape):
            trial = mask[loadings].copy()
            trial[cell] = True
            strength[cell] = strength[cell] if _structural_rank(trial) > reached else -np.inf
        # Where no single loading raises the rank, the strongest of all is a step toward it.
        if not np.isfinite(strength).any():
            strength = np.where(space.allowed & ~mask, _t_ratios(whole), -np.inf)[loadings]
        mask[loadings].flat[first_least(-strength)] = True
    return mask, search


def _structural_rank(marks: Bools) -> int:
    """The rank of a matrix that may have any values in the marked cells."""
    from scipy.optimize import linear_sum_assignment

    return int(marks[linear_sum_assignment(marks, maximize=True)].sum())


def _t_ratios(whole: Regression) -> Floats:
    """Their sizes, in the model with every term."""
    coefficients = masked_least_squares(*whole[:5])
    errors = whole._replace(target=whole.target - whole.design @ coefficients)
    one_regime = np.zeros(len(whole.target), np.int64)
    covariance = Covariance(errors, check_covariance("nonrobust", None), one_regime)
    return np.asarray(np.abs(coefficients) / covariance.standard_errors)
