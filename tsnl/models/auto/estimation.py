"""The whole fit: the scale, each series' members, and their pool."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.errors import DataError, EstimationError
from tsnl.models.auto.choices import Choice, choose, choose_period, seasons_of
from tsnl.models.auto.dynamics import PoolDynamics
from tsnl.models.auto.linear import MA_VALUES, Members, Training
from tsnl.models.auto.outliers import explained, outliers
from tsnl.models.auto.scale import EXOG_LAGS, Scale, exog_windows, fit_scale
from tsnl.models.auto.validation import Trial, try_searched
from tsnl.regression.covariance import Covariance
from tsnl.regression.estimators import Estimator
from tsnl.regression.least_squares import Regression
from tsnl.results.estimate import Estimate, Search
from tsnl.series.deterministic import Deterministic
from tsnl.series.regressors import latest
from tsnl.series.sample import Sample

LONGEST_LAG = 12
FEWEST_ROWS = 10
# A drift's error adds h / rows to the variance h steps ahead, so it counts as several parameters.
_DRIFT_ERROR = 8
_CROSS_LAGS = {150: 3, 450: 1}  # By the most series for which so many are affordable.


@dataclass(frozen=True, eq=False)
class Pooling(Estimator, saved_as="Pooling"):
    """Shrunk and averaged fits, which amount to `sizes` parameters for each series."""

    sizes: Ints

    def counted(self, estimated: Bools) -> Bools:
        return np.asarray(estimated & (estimated.cumsum(axis=0) <= self.sizes))

    def covariance(
        self, errors: Regression, settings: Mapping[str, Any], regimes: Ints
    ) -> Covariance:
        raise EstimationError("Pooled, shrunk coefficients have no standard errors.")


def fit_pool(sample: Sample, seasonal: Any, log: bool | None, difference: bool | None) -> Estimate:
    """Decide what is left open, fit the members, and pool them."""
    given = np.ones(len(sample)) if sample.weights is None else sample.weights
    given = given * ~np.isnan(sample.exog).any(axis=1)
    counted = np.where(given[:, None] > 0, sample.values, np.nan)
    for series in np.flatnonzero((~np.isnan(counted)).sum(axis=0) < FEWEST_ROWS)[:1]:
        raise DataError(
            f"There are too few rows: Auto needs {FEWEST_ROWS}, and {sample.names[series]!r} has "
            f"{np.count_nonzero(~np.isnan(counted[:, series]))}."
        )
    terms, size = choose_period(replace(sample, values=counted), seasonal)
    season = seasons_of(terms.values(sample.index, sample.clock))
    wild = np.column_stack([outliers(own, season) for own in counted.T])
    tame = np.where(wild, np.nan, counted)
    choices = [choose(own, season, terms.period, size, log, difference) for own in tame.T]
    wild &= ~explained(sample.exog, EXOG_LAGS)[:, None]
    weights = given[:, None] * ~(wild | np.isnan(counted))
    weights[1:] *= (weights[:-1] > 0) | ~np.array([own.difference for own in choices])
    if not any(own.seasons.n_params for own in choices):
        flat = [own._replace(seasons=own.seasons._replace(effects=np.zeros(1))) for own in choices]
        choices, tried, terms = flat, terms.period, Deterministic()
    else:
        tried = terms.period
    scale, values = fit_scale(sample, terms.values(sample.index, sample.clock), choices, weights)
    order, width = max(2, min(LONGEST_LAG, len(sample) // 4)), len(sample.names)
    n_cross = min(next((n for most, n in _CROSS_LAGS.items() if 1 < width <= most), 0), order)
    cross = latest(np.nan_to_num(values), n_cross)[:-1]
    exog = scale.standard_exog(exog_windows(sample))
    members, trials = [], []
    for at, choice in enumerate(choices):
        own = exog[..., at].reshape(len(sample), -1)
        training = Training(values[:, at], order, own, cross, weights[:, at])
        no_drift = -scale.centre[at] / scale.unit[at] if choice.difference else None
        trend = _trend(choice, tried) / scale.unit[at]
        members.append(
            training.members(no_drift, trend, scale.unit[at] * choice.log, choice.smoothed)
        )
        # Validation looks one step ahead, so it cannot judge Theta's part in a trend.
        room = 1 - members[-1].shares[-1] * choice.difference
        found = try_searched(training, sample.names[at])
        trials.append([trial._replace(share=room * trial.share) for trial in found])
    sizes = np.array(
        [
            own.n_params + choice.seasons.n_params
            for own, choice in zip(members, choices, strict=True)
        ]
    )
    dynamics = _pooled(sample, scale, order, members, trials, sizes)
    first = max(order, dynamics.order, int(np.argmax(~np.isnan(sample.values), axis=0).max()) + 1)
    details = {
        "choices": _choice_table(sample, choices, tried).assign(outliers=wild.sum(axis=0)),
        "members": _member_table(sample, dynamics, trials),
    }
    estimator = Pooling(np.minimum(np.rint(sizes), (len(sample) - first) // 2).astype(np.int64))
    search = Search(
        "validation", "held-out squared errors", evaluations=sum(map(len, trials)), proven=False
    )
    return Estimate(dynamics, first, estimator, search, details, deterministic=terms)


def _trend(choice: Choice, period: int) -> float:
    """The slope of a straight line through the series, on the scale of its levels.

    In logs that is the line's slope over the recent size of the series, so growth is not projected
    to compound.
    """
    values = choice.levels[~np.isnan(choice.levels)]
    values = np.exp(values) if choice.log else values
    time = np.arange(len(values)) - (len(values) - 1) / 2
    slope = float(time @ (values - values.mean()) / (time @ time))
    if not choice.log:
        return slope
    # A series that has all but vanished cannot go on falling by the same amounts.
    return max(
        slope / values[-max(period, 4) :].mean(), -abs(time @ np.log(values)) / (time @ time)
    )


def _pooled(
    sample: Sample,
    scale: Scale,
    order: int,
    members: list[Members],
    trials: list[list[Trial]],
    sizes: Floats,
) -> PoolDynamics:
    exog = [f"L{lag}.{name}" for lag in range(EXOG_LAGS + 1) for name in sample.exog_names]
    own = ["const", *(f"L{lag}" for lag in range(1, order + 1)), *exog]
    labels = ["ar", *(f"arma({theta:g})" for theta in MA_VALUES), "theta"]
    n_cross = len(members[0].cross) // len(sample.names)
    names = [f"{label}.{term}" for label in labels for term in own]
    names += [f"panel.L{lag + 1}.{name}" for lag in range(n_cross) for name in sample.names]
    shares = np.column_stack([each.shares for each in members])
    open_to_them = shares.copy()
    open_to_them[-1] *= ~scale.difference
    taken = np.array([sum(trial.share for trial in own) for own in trials])
    shares -= open_to_them * (taken / open_to_them.sum(axis=0)).round(12)
    rows = (~np.isnan(sample.values)).sum(axis=0)
    return PoolDynamics(
        np.column_stack([np.r_[each.slopes.ravel(), each.cross] for each in members]),
        tuple(names),
        scale,
        order,
        np.column_stack([each.thetas for each in members]),
        shares,
        tuple((at, t.dynamics, t.share) for at, own in enumerate(trials) for t in own if t.share),
        np.sqrt(1 + (sizes + _DRIFT_ERROR * scale.difference) / rows),
    )


def _choice_table(sample: Sample, choices: list[Choice], period: int) -> pd.DataFrame:
    columns = {
        "log": [own.log for own in choices],
        "gain from log": [own.gain_from_log for own in choices],
        "seasons": [period * (own.seasons.n_params > 0) for own in choices],
        "seasons p-value": [own.seasons.pvalue if period else math.nan for own in choices],
        "difference": [own.difference for own in choices],
        "ADF t": [own.adf for own in choices],
    }
    return pd.DataFrame(columns, pd.Index(sample.names, name="series"))


def _member_table(sample: Sample, pool: PoolDynamics, trials: list[list[Trial]]) -> pd.DataFrame:
    rows: dict[tuple[str, str], tuple[float, ...]] = {}
    for at, name in enumerate(sample.names):
        shares = pool.shares[:, at]
        linear = {"shrunk AR": shares[0], "ARMA(2, 1)": shares[1:-1].sum()}
        linear |= {"Theta": shares[-1]} if shares[-1] else {}
        rows |= {(name, member): (share, *[math.nan] * 3) for member, share in linear.items()}
        for own in trials[at]:
            rows[name, own.name] = own.share, own.gain, own.ratio, own.latest
    index = pd.MultiIndex.from_tuples(rows, names=["series", "member"])
    return pd.DataFrame(list(rows.values()), index, ["weight", "held-out gain", "t", "latest t"])
