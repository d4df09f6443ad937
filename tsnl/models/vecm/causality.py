"""Granger causality among series with unit roots (Toda and Yamamoto 1995)."""

from dataclasses import replace

import numpy as np

from tsnl.base.hypothesis import HypothesisTest
from tsnl.regression.covariance import Covariance
from tsnl.regression.least_squares import Regression, masked_least_squares
from tsnl.regression.restrictions import wald_statistic
from tsnl.results.causality import granger_outcome
from tsnl.results.fit import Fit
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors, name_regressors


def lag_augmented_test(
    fit: Fit, own: Regressors, caused: list[int], causing: list[int], kind: str, null: str
) -> HypothesisTest:
    """Wald's test in the VAR in levels with one more lag, which is not tested.

    That lag keeps the limit chi-squared, whatever the rank.
    """
    sample, order, width = fit.sample, max(own.lags, default=0) + 1, len(fit.sample.names)
    lags = range(1, order + 2)
    terms = name_regressors(fit.deterministic, sample.names, lags, sample.exog_names, own.exog)
    gaps_allowed = replace(sample, drop_missing=True)
    rows = Observations(gaps_allowed, fit.deterministic, max(fit.first, terms.order), terms.reads)
    (design, target), free = rows.matrices(terms), ~terms.idle(rows.state)
    every, names = np.tile(free[:, None], len(caused)), [sample.names[at] for at in caused]
    coefficients = masked_least_squares(design, target[:, caused], every, terms.terms, names)
    errors = Regression(
        design, target[:, caused] - design @ coefficients, every, terms.terms, names
    )
    covariance = Covariance(errors, fit.settings, np.zeros(len(rows), np.int64))
    places = np.arange(len(free))[terms.lag_columns].reshape(-1, width)[:order, causing]
    tested = np.tile(np.isin(np.flatnonzero(free), places), len(caused))
    matrix = covariance.matrix(list(range(len(caused))))[np.ix_(tested, tested)]
    statistic, count = wald_statistic(coefficients.T[every.T][tested], matrix), len(matrix)
    freedom = width * (len(rows) - int(free.sum()))
    return granger_outcome(fit, null, "lag-augmented", kind, statistic, count, freedom)
