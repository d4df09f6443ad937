"""What R's `vcov` and the package sandwich ask of a fit."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import EstimationWarning, warn
from tsnl.r.fits import coefficient_names
from tsnl.r.values import matrix
from tsnl.r.wire import WithAttributes
from tsnl.results.coefficients import covariance_table, free_entries, free_index
from tsnl.results.fit import Fit
from tsnl.results.results import Results, fit_of
from tsnl.results.warnings import covariance_notes, thin_support


def coefficients(fit: Results) -> WithAttributes:
    """Estimates, standard errors, t ratios and p-values; NaN where there are none."""
    state = fit_of(fit)
    chosen, parts = state.dynamics.estimated.T, [state.dynamics.coefficients]
    if state.no_covariance is None:
        # The results' own, since a family may withhold a test.
        parts += [
            np.reshape(each, chosen.T.shape)
            for each in map(np.asarray, (fit.bse, fit.tvalues, fit.pvalues))
        ]
    else:
        parts += [np.full(chosen.T.shape, np.nan)] * 3
    table = np.column_stack([part.T[chosen] for part in parts])
    return WithAttributes(table, {"dimnames": [coefficient_names(state) or None, None]})


def covariance(fit: Results, cov_type: str | None, cov_kwds: Any) -> WithAttributes:
    state = fit_of(fit)
    if cov_type is not None or cov_kwds is not None:
        state = state.with_covariance(fit.cov_type if cov_type is None else cov_type, cov_kwds)
        for note in covariance_notes(state):
            warn(EstimationWarning(note))
    return matrix(covariance_table(state))


def estimation_ssr(fit: Results) -> Any:
    state = fit_of(fit).estimation
    return state.labels.each(state.ssr)


def design(fit: Results) -> WithAttributes:
    state = fit_of(fit).estimation
    return _by_coefficient(state, np.ones(state.resid.shape))


def scores(fit: Results) -> WithAttributes:
    """Each row's part in the normal equations: sandwich's `estfun`."""
    state = fit_of(fit).estimation
    return _by_coefficient(state, _score_errors(state))


def exactly_fitted(fit: Results) -> Bools:
    """Which coefficients no robust covariance can tell of, with the warning that says so."""
    robust = fit_of(fit).with_covariance("HC0")
    for note in thin_support(robust, robust.covariance, "robust"):
        warn(EstimationWarning(note))
    return free_entries(robust, robust.covariance.exactly_fitted)


def bread(fit: Results) -> WithAttributes:
    """The inverse of the mean derivative of `scores`: sandwich's `bread`."""
    state = fit_of(fit).estimation
    _score_errors(state)
    inverse, index = state.covariance.inverse_information(), free_index(state)
    return matrix(pd.DataFrame(state.nobs * inverse, index, index))


def _score_errors(fit: Fit) -> Floats:
    _ = fit.covariance  # An estimator that has none says why, better than `score_errors` can.
    return fit.estimate.estimator.score_errors(fit.errors.target)


def _by_coefficient(fit: Fit, factors: Floats) -> WithAttributes:
    """Each free coefficient's regressor, times its equation's column of `factors`."""
    equations, terms = np.nonzero(fit.free.T)
    values = fit.errors.design[:, terms] * factors[:, equations]
    return matrix(pd.DataFrame(values, columns=free_index(fit)), row_names=False)
