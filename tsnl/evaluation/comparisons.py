"""Tests on forecast errors. Each takes arrays by origin, with NaN where there is no forecast."""

from typing import Any

import numpy as np

from tsnl.core.errors import EstimationError
from tsnl.core.hypothesis import HypothesisTest
from tsnl.search.compiled import Bools, Floats

BARTLETT_NOTE = (
    "The variance estimate with equal weights on the autocovariances was not positive, so "
    "Bartlett's weights are used, at the same horizon."
)


def loss_difference(first: Floats, second: Floats) -> Floats:
    """`first` less `second`, if that is more than rounding error."""
    difference = first - second
    both = ~np.isnan(difference)
    if both.any() and np.abs(difference[both]).max() <= 1e-10 * first[both].max():
        raise EstimationError(
            "The two models have the same loss at every origin, so there is nothing to test."
        )
    return difference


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


def giacomini_white(difference: Floats, horizon: int, null: str) -> HypothesisTest:
    """The test that a constant and the last known loss difference do not predict the next."""
    from scipy.special import chdtrc

    _used(difference, horizon, "loss differences", 2 * horizon + 3)
    later, known = difference[horizon:], difference[:-horizon]
    used = _used(later + known, horizon, "loss differences that follow a known one", horizon + 3)
    scale = _spread(difference[~np.isnan(difference)])
    moments = np.where(used[:, None], np.c_[later, later * known / scale] / scale, 0)
    statistic, notes = _zero_mean_statistic(moments, horizon)
    details = _details(used, horizon) | {"Mean loss difference": later[used].mean()}
    name, pvalue = "Giacomini-White test", float(chdtrc(2, statistic))
    return HypothesisTest(name, null, statistic, pvalue, "chi2", (2,), details, None, notes)


def mincer_zarnowitz(error: Floats, forecast: Floats, horizon: int, null: str) -> HypothesisTest:
    """The test of intercept 0 and slope 1 in the regression of outcomes on forecasts."""
    from scipy.special import fdtrc

    used = _used(error, horizon, "forecasts", horizon + 3)
    count, center, spread = int(used.sum()), forecast[used].mean(), forecast[used].std()
    if spread <= 1e-13 * abs(center):
        raise EstimationError("The forecasts are constant, so the regression has no slope.")
    # With orthonormal regressors the coefficients are the means of these moments.
    design = np.c_[np.ones(len(error)), (forecast - center) / spread]
    moments = np.where(used[:, None], design * error[:, None], 0)
    level, tilt = moments.sum(axis=0) / count
    wald, notes = _zero_mean_statistic(moments / _spread(error[used]), horizon)
    statistic = wald / 2
    details = _details(used, horizon)
    details |= {"Intercept": level - tilt / spread * center, "Slope": 1 + tilt / spread}
    name, freedom = "Mincer-Zarnowitz test", (2, count - 2)
    pvalue = float(fdtrc(*freedom, statistic))
    return HypothesisTest(name, null, statistic, pvalue, "F", freedom, details, None, notes)


def confidence_set(
    losses: Floats, horizon: int, draws: int, block: int | None, seed: int
) -> tuple[Floats, Floats]:
    """The mean of each column of (origin, model) losses, and its p-value in the confidence set."""
    from arch.bootstrap import MCS

    losses = losses[_used(losses.sum(axis=1), horizon, "forecasts", max(horizon + 1, 5))]
    block = block or max(round(len(losses) ** (1 / 3)), horizon)
    if block >= len(losses):
        raise EstimationError(f"block must be below the {len(losses)} forecasts; got {block}.")
    # Models that forecast alike, up to rounding, stand or fall together.
    unit = losses / (np.median(losses[losses > 0]) if losses.any() else 1)
    twins = [
        next(first for first, other in enumerate(unit.T) if np.allclose(other, own, 1e-9, 1e-9))
        for own in unit.T
    ]
    distinct, places = np.unique(twins, return_inverse=True)
    shares = np.ones(1)
    if len(distinct) > 1:
        procedure = MCS(unit[:, distinct], 0.1, draws, block, seed=seed)
        procedure.compute()
        shares = procedure.pvalues["Pvalue"].sort_index().to_numpy()
    return losses.mean(axis=0), (1 + draws * shares[places]) / (1 + draws)


def _studentize(
    values: Floats, horizon: int, heading: str
) -> tuple[float, dict[str, Any], tuple[str, ...]]:
    """The t ratio of the mean, as corrected by Harvey, Leybourne and Newbold (1997)."""
    used = _used(values, horizon, "forecasts", max(horizon + 1, 3))
    count, mean, scale = int(used.sum()), values[used].mean(), _spread(values[used])
    variance, notes = _long_run_sum(np.where(used, values - mean, 0)[:, None] / scale, horizon)
    correction = (count - horizon) * (count - horizon + 1) / count**2
    statistic = count * mean / scale * np.sqrt(correction / variance[0, 0])
    return float(statistic), _details(used, horizon) | {heading: mean}, notes


def _zero_mean_statistic(moments: Floats, horizon: int) -> tuple[float, tuple[str, ...]]:
    """The chi-squared statistic for a zero mean, with the covariance formed under that null."""
    covariance, notes = _long_run_sum(moments, horizon)
    total = moments.sum(axis=0)
    return float(total @ np.linalg.solve(covariance, total)), notes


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


def _spread(values: Floats) -> float:
    """A scale for `values`, which must vary."""
    size = float(np.abs(values).max())
    if np.ptp(values) <= 1e-12 * size:
        raise EstimationError("The values to test are the same at every origin.")
    return size


def _used(values: Floats, horizon: int, what: str, fewest: int) -> Bools:
    used = ~np.isnan(values)
    if used.sum() < fewest:
        raise EstimationError(
            f"At horizon {horizon} this test needs at least {fewest} {what} on common origins, and "
            f"there are {used.sum()}. Use a shorter horizon, or an earlier start."
        )
    return used


def _details(used: Bools, horizon: int) -> dict[str, Any]:
    return {"Forecasts": int(used.sum()), "Horizon": horizon}
