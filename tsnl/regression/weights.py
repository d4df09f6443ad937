"""Row weights that discount turbulent spells."""

from dataclasses import replace

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError
from tsnl.regression.specification import Specification
from tsnl.search.subset_problem import Candidates
from tsnl.series.observations import Observations
from tsnl.series.sample import Sample

_LONGEST_PILOT = 12
_SMOOTHED_ROWS = 12  # The standard deviation of the smoothing window.
_LEAST_SMOOTHED = 0.2  # As a share of the mean, so that no calm spell takes over.


def volatility_weighted(sample: Sample, spec: Specification) -> Sample:
    """`sample` with weights of mean one, inverse to the local variance of the errors.

    Those come from each series' own autoregression. A system's rows take their geometric mean.
    """
    sample = replace(sample, weights=None, drop_missing=True)
    longest = min(max(spec.lags or [_LONGEST_PILOT]), _LONGEST_PILOT, len(sample) // 6)
    lags = [lag for lag in spec.lags or range(1, longest + 1) if lag <= longest]
    fixed = spec.regressors(())
    rows = Observations(
        sample, spec.deterministic, longest, fixed.reads | spec.regressors(lags).reads
    )
    if len(rows) <= 2 * (len(fixed.terms) + len(lags)):
        raise DataError(f"There are too few rows to estimate their volatility: {len(rows)}.")
    known, errors = fixed.matrix(rows.state), np.empty(rows.target.shape)
    for series, target in enumerate(rows.target.T):
        own = rows.state.endog[:, np.array(lags, np.int64) - 1, series]
        net = Candidates(own[:, :0], np.hstack([known, own])).net(target[:, None])
        errors[:, series] = net[0][:, 0]
    sizes = np.exp(np.log(np.maximum(smoothed_sizes(errors), 1e-100)).mean(axis=1))
    weights = np.interp(np.arange(len(sample)), rows.positions, (sizes / sizes.min()) ** -2.0)
    return replace(sample, weights=weights / weights.mean(), drop_missing=spec.sample.drop_missing)


def smoothed_sizes(errors: Floats) -> Floats:
    """(rows, series): absolute `errors` smoothed over the rows on both sides, in their units."""
    from scipy.ndimage import gaussian_filter1d

    smooth = gaussian_filter1d(np.abs(errors), _SMOOTHED_ROWS, axis=0, mode="reflect")
    return np.asarray(np.maximum(smooth, _LEAST_SMOOTHED * smooth.mean(axis=0)))
