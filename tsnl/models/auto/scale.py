"""The working scale: from the data to standardised, stationary values, and back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import DataError
from tsnl.base.serialization import Saved
from tsnl.models.auto.choices import Choice, seasons_of
from tsnl.series.regressors import latest, windows
from tsnl.series.sample import Sample

EXOG_LAGS = 2
_CLIP = 5.0  # In interquartile ranges from the median.


@dataclass(frozen=True, eq=False)
class Scale(Saved, saved_as="AutoScale"):
    """Arrays by series. A *level* is a value or its log, less its season's effect.

    The working value is the level or its change, standardised, less the part that `exog` explains.
    """

    log: Bools
    difference: Bools
    floor: Floats  # A later value below this, which may have no log, counts as this.
    peak: Floats  # The largest value in the estimation.
    seasons: Floats  # (season, series)
    centre: Floats
    unit: Floats
    low: Floats  # An observed working value is clipped to these, so that no outlier rules.
    high: Floats
    exog_centre: Floats  # (columns, series), as are the next two.
    exog_unit: Floats
    exog_effect: Floats

    def linked(self, values: Floats) -> Floats:
        """`values`, or their logs."""
        if not self.log.any():
            return values
        linked = values.copy()
        linked[:, self.log] = np.log(np.maximum(values[:, self.log], self.floor[self.log]))
        return linked

    def unlinked(self, linked: Floats) -> Floats:
        """The inverse of `linked`, in place."""
        if self.log.any():
            linked[:, self.log] = np.exp(linked[:, self.log])
        return linked

    def levels(self, values: Floats, deterministic: Floats) -> Floats:
        """The levels of (rows, series) `values`."""
        return self.linked(values) - self.effects(deterministic)

    def effects(self, deterministic: Floats) -> Floats:
        """Each row's seasonal effects."""
        return self.seasons if len(self.seasons) == 1 else self.seasons[seasons_of(deterministic)]

    def standard_exog(self, exog: Floats) -> Floats:
        """(rows, lags, columns, series): standardised `exog`, differenced for a series that is."""
        now, before = exog[:, : EXOG_LAGS + 1, :, None], exog[:, 1 : EXOG_LAGS + 2, :, None]
        own = np.where(self.difference, now - before, now)
        return np.nan_to_num((own - self.exog_centre) / self.exog_unit)

    def offsets(self, exog: Floats | None) -> Floats:
        """What the level or its change is when the working value is zero."""
        if exog is None:
            return self.centre
        return np.asarray(self.centre + self.unit * (exog[:, 0] * self.exog_effect).sum(axis=1))


def exog_windows(sample: Sample) -> Floats:
    """As `State.exog`, for every row of `sample`. Its first row stands in for earlier ones."""
    return windows(np.pad(sample.exog, ((EXOG_LAGS + 1, 0), (0, 0)), "edge"), EXOG_LAGS + 1)


def fit_scale(
    sample: Sample, deterministic: Floats, choices: Sequence[Choice], weights: Floats
) -> tuple[Scale, Floats]:
    """The scale that `choices` lead to, and the clipped working values, given weights by series."""
    log, difference = (
        np.array([getattr(own, n) for own in choices]) for n in ("log", "difference")
    )
    seasons = np.column_stack([own.seasons.effects for own in choices])
    blank = np.zeros((len(sample.exog_names), len(log)))
    ends, unset = (sample.observed.min(axis=0) / 10, sample.observed.max(axis=0)), 0.0 * log
    scale = Scale(
        log, difference, *ends, seasons, unset, unset, unset, unset, blank, blank + 1, blank
    )
    levels = np.column_stack([own.levels for own in choices])
    levels = np.where(weights > 0, scale.levels(sample.values, deterministic), levels)
    values = np.where(difference, np.diff(levels, axis=0, prepend=np.nan), levels)
    counted = np.where(weights > 0, values, np.nan)
    centre, unit = np.nanmean(counted, axis=0), np.nanstd(counted, axis=0)
    for series in np.flatnonzero(~(unit > 1e-12 * np.nanmax(np.abs(levels), axis=0)))[:1]:
        raise DataError(
            f"The series {sample.names[series]!r} follows an exact pattern, such as a straight "
            "line, so it has no errors to model. Check that it is the right column."
        )
    values = (values - centre) / unit
    if sample.exog_names:
        raw = scale.standard_exog(exog_windows(sample.filled))[:, 0]
        spread = np.where(np.ptp(raw, axis=0) > 0, raw.std(axis=0), np.inf)
        scale = replace(scale, exog_centre=raw.mean(axis=0), exog_unit=spread)
        exog = scale.standard_exog(exog_windows(sample))
        effects = [_effect(own, exog[..., at], weights[:, at]) for at, own in enumerate(values.T)]
        scale = replace(scale, exog_effect=np.column_stack(effects))
        values = values - (exog[:, 0] * scale.exog_effect).sum(axis=1)
    quartiles = np.nanpercentile(np.where(weights > 0, values, np.nan), [25, 50, 75], axis=0)
    reach = _CLIP * np.maximum(quartiles[2] - quartiles[0], 0.25)
    low, high = quartiles[1] - reach, quartiles[1] + reach
    return replace(scale, centre=centre, unit=unit, low=low, high=high), values.clip(low, high)


def _effect(values: Floats, exog: Floats, weights: Floats) -> Floats:
    """The effect of each exogenous variable in its own period, given the recent past of all."""
    past = latest(np.nan_to_num(values)[:, None], EXOG_LAGS)[:-1, :, 0]
    design = np.column_stack([exog.reshape(len(values), -1), past, np.ones(len(values))])
    rows = ~np.isnan(values) & (weights > 0)
    slopes = np.linalg.lstsq(design[rows], values[rows], rcond=1e-10)[0]
    return np.asarray(slopes[: exog.shape[2]])
