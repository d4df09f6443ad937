"""Tests on forecast errors. Each takes arrays by origin, with NaN where there is no forecast."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.base.hypothesis import HypothesisTest

FEWEST_WAVES = 5
_SPELL = 10  # The known origins that are set against each new one.
SPELLS_NOTE = (
    "One model is ahead for long spells, which the variance does not allow for, so the p-value may "
    "be far too small."
)
BARTLETT_NOTE = (
    "The variance estimate with equal weights on the autocovariances was not positive, so "
    "Bartlett's weights are used, at the same horizon."
)


def loss_difference(first: Floats, second: Floats) -> Floats:
    """`first` less `second`, if that is more than rounding error."""
    difference = first - second
    both = ~np.isnan(difference)
    if both.any() and np.abs(difference[both]).max() <= 1e-8 * first[both].max():
        raise EstimationError(
            "The two models have the same loss at every origin, so there is nothing to test."
        )
    return difference


def spacing(values: Floats, horizon: int) -> tuple[slice, int]:
    """The origins that count if only every k-th has (origin, ...) values, and the horizon in k's.

    Forecasts that are made once a year overlap less than their horizon in months implies.
    """
    known = np.flatnonzero(~np.isnan(values.reshape(len(values), -1)).any(axis=1))
    stride = int(np.gcd.reduce(np.diff(known))) if len(known) > 2 else 1
    return slice(int(known[0]) % stride if stride > 1 else 0, None, stride), -(-horizon // stride)


def on_own_spacing(
    test: Callable[..., HypothesisTest], arrays: list[Floats], horizon: int, *options: Any
) -> HypothesisTest:
    """`test` of these arrays by origin, at the `spacing` that they have."""
    rows, overlap = spacing(np.column_stack(arrays), horizon)
    found = test(*(array[rows] for array in arrays), overlap, *options)
    apart = {"Horizon": horizon, "Periods between origins": rows.step} if rows.step > 1 else {}
    return replace(found, details=found.details | apart)


def diebold_mariano(
    difference: Floats, horizon: int, alternative: str, null: str
) -> HypothesisTest:
    """The test of a zero mean in loss differences, with Harvey's correction."""
    from scipy.special import stdtr

    statistic, details, notes = _studentize(difference, horizon, "Mean loss difference")
    freedom = details["Forecasts"] - 1
    below, above = stdtr(freedom, statistic), stdtr(freedom, -statistic)
    pvalue = {"less": below, "greater": above, "two-sided": 2 * min(below, above)}[alternative]
    details["Alternative"] = alternative
    notes += (SPELLS_NOTE,) * comes_in_spells(difference, horizon)
    name = "Diebold-Mariano test"
    return HypothesisTest(
        name, null, statistic, float(pvalue), "t", (freedom,), details, None, notes
    )


def clark_west(small: Floats, large: Floats, horizon: int, null: str) -> HypothesisTest:
    """The test that the errors of a `large` model are no smaller, once its noise is allowed for."""
    from scipy.special import ndtr

    adjusted = loss_difference(small**2, large**2) + (small - large) ** 2
    statistic, details, notes = _studentize(adjusted, horizon, "Adjusted loss difference")
    pvalue = float(ndtr(-statistic))
    name = "Clark-West test"
    return HypothesisTest(name, null, statistic, pvalue, "normal", (), details, None, notes)


def giacomini_white(
    difference: Floats, horizon: int, null: str, method: str = "auto"
) -> HypothesisTest:
    """The test that a constant and the last known loss difference do not predict the next."""
    from scipy.special import chdtrc, fdtrc

    usable_origins(difference, horizon, "loss differences", 2 * horizon + 3)
    later, known = difference[horizon:], difference[:-horizon]
    used = usable_origins(
        later + known, horizon, "loss differences that follow a known one", horizon + 3
    )
    scale = _spread(difference[~np.isnan(difference)])
    moments = np.where(used[:, None], np.c_[later, later * known / scale] / scale, 0)
    details = _details(used, horizon) | {"Mean loss difference": later[used].mean()}
    name, total = "Giacomini-White test", moments.sum(axis=0)
    if method == "uncentered" or (method == "auto" and horizon == 1):
        covariance, notes = _long_run_sum(moments, horizon)
        statistic = float(total @ np.linalg.solve(covariance, total))
        pvalue = float(chdtrc(2, statistic))
        return HypothesisTest(name, null, statistic, pvalue, "chi2", (2,), details, None, notes)
    waves, notes = max(int(used.sum()) // (horizon + 1), 2), ()
    wald = float(total @ np.linalg.solve(_cosine_sum(moments[used], waves), total))
    statistic, freedom = wald * (waves - 1) / (2 * waves), (2, waves - 1)
    if waves < FEWEST_WAVES:
        notes = (
            f"At horizon {horizon}, {used.sum()} forecasts are too few to estimate the variance "
            "well, so the test has little power. Use a shorter horizon, or an earlier start.",
        )
        warn(EstimationWarning(notes[0]))
    pvalue = float(fdtrc(*freedom, statistic))
    return HypothesisTest(name, null, statistic, pvalue, "F", freedom, details, None, notes)


def pooled_losses(losses: Floats, places: Ints | None = None) -> Floats:
    """(origin, model), from (origin, model, series): the mean over series, each in its own scale.

    A series' scale is its mean loss over these models, so it favours none of them. At each origin
    only the series count that all of the models forecast. Where series differ in their origins,
    `places` has the row of the result for each (origin, series).
    """
    known = ~np.isnan(losses).any(axis=1, keepdims=True)
    filled = np.where(known, losses, 0)
    scales = filled.mean(axis=1).sum(axis=0) / np.maximum(known.sum(axis=(0, 1)), 1)
    scaled = filled / np.where(scales > 0, scales, 1)
    counts, totals = known.sum(axis=2), scaled.sum(axis=2)
    if places is not None:
        used = known[:, 0]
        counts = np.bincount(places[used])[:, None]
        totals = np.column_stack(
            [np.bincount(places[used], own[used]) for own in scaled.swapaxes(0, 1)]
        )
    return np.asarray(totals / np.where(counts > 0, counts, np.nan))


def mincer_zarnowitz(error: Floats, forecast: Floats, horizon: int, null: str) -> HypothesisTest:
    """The test of intercept 0 and slope 1 in the regression of outcomes on forecasts."""
    from scipy.special import fdtrc

    used = usable_origins(error, horizon, "forecasts", 6 * horizon - 2)
    count, center, spread = int(used.sum()), forecast[used].mean(), forecast[used].std()
    if spread <= 1e-13 * abs(center):
        raise EstimationError("The forecasts are constant, so the regression has no slope.")
    # With orthonormal regressors the coefficients are the means of these moments.
    design = np.c_[np.ones(len(error)), (forecast - center) / spread]
    scale = _spread(error[used])
    moments = design * error[:, None] / scale
    means = moments[used].mean(axis=0)
    covariance, notes = _long_run_sum(np.where(used[:, None], moments - means, 0), horizon)
    wald = count**2 * _harvey(count, horizon) * float(means @ np.linalg.solve(covariance, means))
    # Hotelling's F, for as many rows as there are windows of 2 horizon - 1 origins.
    rows = count / (2 * horizon - 1)
    statistic, freedom = wald * (rows - 2) / (rows - 1) / 2, (2, rows - 2)
    level, tilt = scale * means
    details = _details(used, horizon)
    details |= {"Intercept": level - tilt / spread * center, "Slope": 1 + tilt / spread}
    name = "Mincer-Zarnowitz test"
    pvalue = float(fdtrc(*freedom, statistic))
    return HypothesisTest(name, null, statistic, pvalue, "F", freedom, details, None, notes)


def comes_in_spells(difference: Floats, horizon: int) -> bool:
    """Whether the loss differences that are known at an origin clearly predict the next."""
    gaps = np.nan_to_num(difference - np.nanmean(difference)) / np.nanmax(np.abs(difference))
    known = np.convolve(gaps, np.ones(_SPELL))[: len(gaps) - horizon]
    products = gaps[horizon:] * known
    return bool(products.sum() > 1.65 * np.sqrt(horizon * products @ products))


def _studentize(
    values: Floats, horizon: int, heading: str
) -> tuple[float, dict[str, Any], tuple[str, ...]]:
    """The t ratio of the mean, as corrected by Harvey, Leybourne and Newbold (1997)."""
    used = usable_origins(values, horizon, "forecasts", max(horizon + 1, 3))
    count, mean, scale = int(used.sum()), values[used].mean(), _spread(values[used])
    variance, notes = _long_run_sum(np.where(used, values - mean, 0)[:, None] / scale, horizon)
    statistic = count * mean / scale * np.sqrt(_harvey(count, horizon) / variance[0, 0])
    return float(statistic), _details(used, horizon) | {heading: mean}, notes


def _harvey(count: int, horizon: int) -> float:
    """The share of the variance that is left in its estimate once the mean is taken out."""
    return (count - horizon) * (count - horizon + 1) / count**2


def _long_run_sum(moments: Floats, horizon: int) -> tuple[Floats, tuple[str, ...]]:
    """The covariance of the sum of rows that overlap up to `horizon` - 1 apart.

    A missing origin is a row of zeros, so that the others keep their distance in time.
    """
    from statsmodels.stats.sandwich_covariance import (
        S_hac_simple,
        weights_bartlett,
        weights_uniform,
    )

    sizes = np.sqrt((moments**2).sum(axis=0))
    for weights, notes in ((weights_uniform, ()), (weights_bartlett, (BARTLETT_NOTE,))):
        covariance = S_hac_simple(moments, horizon - 1, weights)
        if sizes.all() and np.linalg.eigvalsh(covariance / np.outer(sizes, sizes))[0] > 1e-12:
            return covariance, notes
    raise EstimationError("The errors vary too little over the origins for this test.")


def _cosine_sum(moments: Floats, waves: int) -> Floats:
    """The covariance of the sum of the rows, from their slowest `waves`, which no mean moves."""
    from scipy.fft import dct

    slow = dct(moments, axis=0, norm="ortho")[1 : waves + 1]
    sizes = np.linalg.norm(slow, axis=0)
    if not sizes.all() or np.linalg.svd(slow / sizes, compute_uv=False)[-1] < 1e-7:
        raise EstimationError("The errors vary too little over the origins for this test.")
    return np.asarray(len(moments) * slow.T @ slow / waves)


def _spread(values: Floats) -> float:
    """A scale for `values`, which must vary."""
    size = float(np.abs(values).max())
    if np.ptp(values) <= 1e-12 * size:
        raise EstimationError("The values to test are the same at every origin.")
    return size


def usable_origins(values: Floats, horizon: int, what: str, fewest: int) -> Bools:
    """Where `values` are not missing, if that is often enough."""
    used = ~np.isnan(values)
    if used.sum() < fewest:
        raise EstimationError(
            f"At horizon {horizon} this test needs at least {fewest} {what} on common origins, and "
            f"there are {used.sum()}. Use a shorter horizon, or an earlier start."
        )
    return used


def _details(used: Bools, horizon: int) -> dict[str, Any]:
    return {"Forecasts": int(used.sum()), "Horizon": horizon}
