"""What is done to a series before it is modelled: logs, seasons and differences."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats, Ints
from tsnl.base.checks import is_auto
from tsnl.regression.seasons import seasonal_test
from tsnl.search.ties import CRITERION_ROUNDING, first_best, first_least
from tsnl.series.deterministic import Deterministic, candidate_periods, read_deterministic
from tsnl.series.regressors import windows
from tsnl.series.sample import Sample

SEASONAL_SIZE = 0.03
_UNDATED_SIZE = 0.001  # Without dates, a business cycle can pass for one of the periods tried.
# In log likelihood: logs have the benefit of the doubt for a series that trends, and not otherwise.
_LOG_MARGINS = {True: -4.0, False: 5.0}
_HALF_LIVES = (math.inf, 8.0, 4.0, 2.0)  # In cycles, for a seasonal pattern that changes.


class Seasons(NamedTuple):
    """Each season's effect, which sum to zero, and the evidence for them."""

    effects: Floats
    pvalue: float
    n_params: float


class Choice(NamedTuple):
    """What was decided for one series, and why."""

    log: bool
    difference: bool
    seasons: Seasons
    gain_from_log: float
    adf: float
    levels: Floats  # The series or its logs, less the seasons, with straight lines through gaps.

    @property
    def smoothed(self) -> float:
        """Theta's share of the linear pool: half, or in levels as much as a unit root is likely."""
        return 0.5 if self.difference else float(np.interp(self.adf, [-4.0, -2.8], [0, 0.5]))


def choose(
    values: Floats,
    season: Ints,
    period: int,
    size: float,
    log: bool | None,
    difference: bool | None,
) -> Choice:
    """The scale for `values`. Seasons stay if significant at `size`; None leaves a step open."""
    known = np.flatnonzero(~np.isnan(values))
    span, rest = slice(known[0], known[-1] + 1), (known[0], len(values) - known[-1] - 1)
    values, season = values[span], season[span]
    positive = bool(np.nanmin(values) > 0)
    logs = [False, True][: 1 + positive] if log is None else [log]
    found, losses = {}, {}
    for own in logs:
        series = filled(np.log(values) if own else values, season, period)
        seasons = estimate_seasons(series, season, period)
        if seasons.pvalue <= size < 1:
            # A cycle of about the seasons' length fools that test, and not this one.
            dummies = (season[:, None] == np.arange(1, period)).astype(np.float64)
            strict = seasonal_test(series, dummies, dummies[:, :0])[0]
            seasons = seasons._replace(
                pvalue=max(seasons.pvalue, float(np.nan_to_num(strict, nan=1)))
            )
        if seasons.pvalue > size:
            seasons = Seasons(np.zeros(len(seasons.effects)), seasons.pvalue, 0.0)
        levels = series - seasons.effects[season]
        ratio, ssr, rows = _dickey_fuller(levels)
        losses[own] = rows / 2 * math.log(ssr) + (series[-rows:].sum() if own else 0)
        differenced = ratio > stationary_below(len(values)) if difference is None else difference
        levels = np.pad(levels, rest, constant_values=np.nan)
        found[own] = Choice(own, differenced, seasons, math.nan, ratio, levels)
    if len(logs) == 1:
        return found[logs[0]]
    gain, moving = float(losses[False] - losses[True]), found[True]
    margin = _LOG_MARGINS[moving.difference or moving.seasons.n_params > 0]
    return found[gain > margin]._replace(gain_from_log=gain)


def stationary_below(length: int) -> float:
    """The ADF t ratio below which a series stays in levels.

    A short series needs the test's 1% point. In a long one, a root near one is estimated well
    enough that the levels are the safer mistake.
    """
    return float(np.interp(length, [120, 300], [-3.5, -2.3]))


def choose_period(sample: Sample, seasonal: Any) -> tuple[Deterministic, float]:
    """The seasons to try, and the size of the test that keeps them."""
    if not is_auto(seasonal):
        return read_deterministic("c", seasonal, sample.index), 1.0
    periods = candidate_periods(sample.index, 2.5)
    dated = isinstance(sample.index, pd.PeriodIndex | pd.DatetimeIndex)
    tried = [read_deterministic("c", period, sample.index) for period in periods]
    size = SEASONAL_SIZE if dated else _UNDATED_SIZE

    def loss(terms: Deterministic) -> float:
        """The BIC of all series about their trends."""
        season, total = seasons_of(terms.values(sample.index, sample.clock)), 0.0
        for values in sample.values.T:
            series = filled(values, season, terms.period)
            changes = np.diff(
                series - estimate_seasons(series, season, terms.period).effects[season]
            )
            total += len(series) * math.log(changes.var() + 1e-300)
        return total + len(sample.names) * terms.period * math.log(len(sample))

    if len(tried) > 1:
        return first_best(tried, loss, CRITERION_ROUNDING), size
    return tried[0] if tried else Deterministic(), size


def seasons_of(deterministic: Floats) -> Ints:
    """The season of each row, from a constant and the dummies of all seasons but the first."""
    return np.asarray(deterministic @ np.arange(deterministic.shape[1])).astype(np.int64)


def filled(series: Floats, season: Ints, period: int) -> Floats:
    """`series` with its gaps filled by straight lines and the seasons, to serve these choices."""
    rows, known = np.arange(len(series)), ~np.isnan(series)
    whole, effects = series, np.zeros(len(series))
    for _ in range(0 if known.all() else 3):
        whole = np.interp(rows, rows[known], (series - effects)[known]) + effects
        effects = estimate_seasons(whole, season, period).effects[season]
    return whole


def estimate_seasons(series: Floats, season: Ints, period: int) -> Seasons:
    """Mean deviations from a centred moving average, in which recent cycles may count more.

    They are shrunk by the share of their variance that noise would explain.
    """
    from scipy.special import fdtrc

    window = np.ones(period + 1 - period % 2)
    window[[0, -1]] -= (1 - period % 2) / 2
    if period < 2 or len(series) < len(window) + period + 2:
        return Seasons(np.zeros(max(period, 1)), 1.0, 0.0)
    inner = slice(len(window) // 2, len(series) - len(window) // 2)
    deviations = series[inner] - np.convolve(series, window / period, "valid")
    season = season[inner]
    ages = np.arange(len(deviations))[::-1] // period
    weights = 0.5 ** (ages / _half_life(deviations, season, period))
    totals = np.maximum(np.bincount(season, weights, period), 1e-300)
    effects = np.bincount(season, weights * deviations, period) / totals
    effects -= effects.mean()
    share = float(np.mean(np.bincount(season, weights**2, period) / totals / totals))
    freedom = len(deviations) - period
    noise = ((deviations - effects[season]) ** 2).sum() / freedom * share
    ratio = float(effects @ effects / (period - 1) / (noise + 1e-300))
    kept = max(1 - 1 / ratio, 0) if ratio else 0
    pvalue = float(fdtrc(period - 1, freedom, ratio))
    return Seasons(kept * effects, pvalue, kept * (period - 1))


def _half_life(deviations: Floats, season: Ints, period: int) -> float:
    """That under which earlier cycles best predict each season. Few cycles cannot tell."""
    from scipy.signal import lfilter

    count = int(np.bincount(season, minlength=period).min())
    if count < 12:
        return 4.0
    cycles = np.column_stack([deviations[season == own][-count:] for own in range(period)])
    losses = []
    for half_life in _HALF_LIVES:
        decay = [1, -(0.5 ** (1 / half_life))]
        means = lfilter([1], decay, cycles, axis=0) / lfilter([1], decay, np.ones(count))[:, None]
        losses.append(((cycles[1:] - means[:-1]) ** 2).sum())
    # A pattern that changes must gain enough to be believed.
    return _HALF_LIVES[first_least(np.array(losses) * [0.97, 1, 1, 1])]


def _dickey_fuller(series: Floats) -> tuple[float, float, int]:
    """ADF's t ratio with a constant, and the sum of squares and rows of its regression."""
    lags, unit = min(4, len(series) // 12), float(np.ptp(series)) or 1.0
    series = (series - series.mean()) / unit
    changes = windows(np.diff(series)[:, None], lags)[:, :, 0]
    rows = np.column_stack([np.ones(len(changes)), changes[:, 1:], series[lags:-1], changes[:, 0]])
    factor = np.linalg.qr(rows, mode="r")
    rest = max(abs(factor[-1, -1]), 1e-9)
    ratio = factor[-2, -1] * np.sign(factor[-2, -2]) / rest * math.sqrt(len(rows) - lags - 2)
    return float(ratio), float((rest * unit) ** 2), len(rows)
