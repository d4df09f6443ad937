"""Which searched models join the pool: those that win on rows that they were not fitted to."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.errors import TsnlError, held_warnings
from tsnl.models.auto.linear import Training
from tsnl.models.family import Family, families, family_named
from tsnl.process.dynamics import Dynamics
from tsnl.regression.added_terms import robust_added_terms_test
from tsnl.results.fit import Fit
from tsnl.results.results import fit_of
from tsnl.search.ties import first_best
from tsnl.series.sample import Sample

LEAST_GAIN, LEAST_RATIO = 0.05, 2.0
_FOLDS = 5
_FEWEST_ROWS, _MOST_ROWS = 60, 1500
_SCREEN_SIZE = 0.01


class Trial(NamedTuple):
    """A searched model, set against the shrunk autoregression."""

    name: str
    dynamics: Dynamics
    gain: float  # The share by which its held-out squared errors are smaller.
    ratio: float  # That gain's t ratio.
    latest: float  # The same in the last block, against an autoregression that favours recent rows.
    share: float = 0.0

    @property
    def admitted(self) -> bool:
        """A linear model can do little harm, so it needs less evidence.

        After a break, a model can win on the old rows and lose on those that forecasts start from.
        """
        if self.latest < -LEAST_RATIO:
            return False
        bar = 1 if self.dynamics.linear_form() is None else 0.5
        return self.gain > bar * LEAST_GAIN and self.ratio > bar**2 * LEAST_RATIO


def try_searched(training: Training, name: str) -> list[Trial]:
    """Each model that was promising enough to validate, with its share of the pool."""
    count = min(len(training.values) - training.start, _MOST_ROWS)
    values, weights = training.values[-count:], training.precision[-count:].copy()
    weights[: training.order] = 0
    if np.count_nonzero(weights) < _FEWEST_ROWS:
        return []
    sample = Sample(values[:, None], (name,), pd.RangeIndex(count), np.empty((count, 0)))
    folds = np.array_split(np.flatnonzero(weights), _FOLDS)

    def fitted(family: Family, options: dict[str, Any], own: Floats) -> Fit:
        shared: dict[str, Any] = {"hold_back": training.order, "weights": own}
        return fit_of(family.fit(endog=sample, **shared, **options))

    def held_out(errors: Callable[[Floats], Floats], first: int = 0) -> Floats:
        parts = [
            errors(weights * ~np.isin(range(count), fold))[fold - count] * np.sqrt(weights[fold])
            for fold in folds[first:]
        ]
        return np.concatenate(parts)

    def searched_errors(family: Family, options: dict[str, Any], own: Floats) -> Floats:
        fit = fitted(family, options, own)
        return np.asarray(
            values[fit.first :] - fit.every_mean[:, 0].clip(values.min(), values.max())
        )

    def linear_errors(own: Floats, recent: bool = False) -> Floats:
        return training.held_out_errors(np.r_[np.zeros(len(training.values) - count), own], recent)

    with held_warnings():
        shrunk = float(weights @ linear_errors(weights)[-count:] ** 2)
        promising = _promising(partial(fitted, own=weights), training.order, shrunk)
        trials, errors = [], [held_out(linear_errors)] if promising else []
        last = slice(-len(folds[-1]), None)
        latest = held_out(partial(linear_errors, recent=True), -1) if promising else np.zeros(0)
        for family, options, fit in promising:
            with suppress(TsnlError):
                errors.append(held_out(partial(searched_errors, family, options)))
                gains = errors[0] ** 2 - errors[-1] ** 2
                gain = gains.sum() / (errors[0] @ errors[0])
                ratios = _t_ratio(gains), _t_ratio(latest**2 - errors[-1][last] ** 2)
                trials.append(Trial(family.name, fit.dynamics, gain, *ratios))
    return _shared_out(trials, errors)


def _t_ratio(gains: Floats) -> float:
    return float(gains.mean() / (gains.std() or math.inf) * math.sqrt(len(gains)))


def _promising(
    fitted: Callable[[Family, dict[str, Any]], Fit], order: int, shrunk_ssr: float
) -> list[tuple[Family, dict[str, Any], Fit]]:
    """The best form of each family, if it beats the linear model on all the rows."""
    options: dict[str, Any] = {"lags": "auto", "maxlags": order}
    try:
        linear = fitted(family_named("AR"), options)
    except TsnlError:
        return []
    # No margin: the shrunk model has more lags, which flatter it on the rows that it was fitted to.
    found = [(family_named("AR"), options, linear)] * bool(linear.ssr[0] < shrunk_ssr)
    lags = sorted({1, 2, *(lag for _, lag in linear.dynamics.reads)})
    screened = None
    for family in families():
        # The first family is cheap, and the rest are searched only if it or a test finds something.
        if family.members is None or screened is False:
            continue
        forms = []
        for options in family.members(lags):
            with suppress(TsnlError):
                forms.append((family, options, fitted(family, options)))
        forms = [
            form for form in forms if form[2].criterion("bic") < linear.criterion("bic") - 1e-6
        ]
        screened = screened or bool(forms) or _is_curved(linear)
        found += [first_best(forms, lambda form: form[2].criterion("bic"), 1e-6)] if forms else []
    return found


def _is_curved(linear: Fit) -> bool:
    """Whether squares, cubes and products of the first three lags add to the fit."""
    past = linear.state.endog[:, :3, 0]
    terms = [
        past[:, own].prod(axis=1)
        for n in (2, 3)
        for own in combinations_with_replacement(range(3), n)
    ]
    design, resid = linear.errors[:2]
    added = linear.used.weighted(np.column_stack(terms))
    # A changing variance would pass for curvature in the F test.
    return robust_added_terms_test(resid[:, 0], design, added)[3] < _SCREEN_SIZE


def _shared_out(trials: list[Trial], errors: list[Floats]) -> list[Trial]:
    """The shares of those admitted, under which the pool's held-out errors are least."""
    admitted = [at for at, own in enumerate(trials) if own.admitted]
    if not admitted:
        return trials
    from scipy.optimize import nnls

    columns = np.column_stack([errors[0], *(errors[at + 1] for at in admitted)])
    columns /= np.linalg.norm(errors[0])
    # A little ridge parts the shares of members whose errors are the same.
    rows = np.vstack([columns, 0.03 * np.eye(columns.shape[1]), np.ones(columns.shape[1])])
    shares = nnls(rows, np.r_[np.zeros(len(rows) - 1), 1])[0]
    shares[shares < 1e-9] = 0
    found = dict(zip(admitted, (shares[1:] / shares.sum()).tolist(), strict=True))
    return [own._replace(share=found.get(at, 0.0)) for at, own in enumerate(trials)]
