"""Inference on the coefficients, with the structure taken as given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_flag
from tsnl.regression.restrictions import read_restrictions, wald_statistic
from tsnl.results.fit import Fit
from tsnl.series.labels import Labels, name_index


def uses_t(fit: Fit) -> bool:
    """Whether tests refer to Student's t, and not to the normal."""
    return bool(fit.settings["cov_kwds"].get("use_t", True))


def freedom_of(fit: Fit, equation: int, sums: Floats) -> Floats:
    """The degrees of freedom of `sums` of an equation's free coefficients; infinite if normal."""
    if not uses_t(fit):
        return np.full(len(sums), np.inf)
    if counts_regime_rows(fit):
        return fit.covariance.freedom(equation, sums)
    return np.full(len(sums), float(fit.freedom[equation]))


def t_freedom(fit: Fit) -> Floats:
    """(terms, equations): those of each coefficient."""
    freedom = np.tile(np.where(uses_t(fit), fit.freedom, np.inf), (len(fit.free), 1))
    for equation, free in enumerate(fit.free.T) if counts_regime_rows(fit) else ():
        freedom[free, equation] = freedom_of(fit, equation, np.eye(free.sum()))
    return freedom


def counts_regime_rows(fit: Fit) -> bool:
    """Whether tests count the rows of the regimes that they concern, and not all rows."""
    regimes = bool(fit.settings["cov_kwds"].get("regime_df")) and fit.dynamics.n_regimes > 1
    return regimes and fit.no_covariance is None


def tvalues(fit: Fit) -> Floats:
    """(terms, equations)."""
    with np.errstate(all="ignore"):  # A regime of counts can be fitted exactly.
        return fit.dynamics.coefficients / fit.standard_errors


def pvalues(fit: Fit) -> Floats:
    """(terms, equations), two-sided."""
    from scipy.special import stdtr

    return np.asarray(2 * stdtr(t_freedom(fit), -np.abs(tvalues(fit))))


def free_index(fit: Fit) -> pd.Index:
    """The labels of the free coefficients: terms, or in a system (equation, term)."""
    return term_index(fit.labels, fit.dynamics.terms, fit.free)


def term_index(labels: Labels, terms: Sequence[str], marked: Bools) -> pd.Index:
    """The same for the coefficients that are `marked`."""
    equations, rows = np.nonzero(marked.T)
    names = np.array(terms, object)[rows].tolist()
    if not labels.system:
        return pd.Index(names)
    owners = np.array(labels.names, object)[equations].tolist()
    return pd.MultiIndex.from_arrays([owners, names], names=["equation", "term"])


def free_entries(fit: Fit, values: NDArray[Any]) -> NDArray[Any]:
    """The entries of a (terms, equations) array that belong to free coefficients."""
    return values.T[fit.free.T]


def by_term(fit: Fit, values: Floats | Bools) -> Any:
    """A (terms, equations) array as users see it."""
    return fit.labels.rows(values, name_index(fit.dynamics.terms))


def intervals(fit: Fit, alpha: float) -> pd.DataFrame:
    """`lower` and `upper` for each free coefficient."""
    from scipy.special import stdtrit

    critical = -stdtrit(t_freedom(fit), alpha / 2)
    margin = free_entries(fit, critical * fit.standard_errors)
    centre = free_entries(fit, fit.dynamics.coefficients)
    return pd.DataFrame({"lower": centre - margin, "upper": centre + margin}, free_index(fit))


def covariance_table(fit: Fit) -> pd.DataFrame:
    """The covariance of the free coefficients."""
    matrix, index = fit.covariance.matrix(list(range(len(fit.sample.names)))), free_index(fit)
    return pd.DataFrame(matrix, index, index, copy=True)


def t_test(fit: Fit, r_matrix: Any) -> Any:
    """Each restriction by itself."""
    from statsmodels.stats.contrast import ContrastResults

    effect, value, covariance, each, _ = _contrast(fit, r_matrix)
    deviation = np.sqrt(np.diag(covariance))
    statistic = (effect - value) / deviation
    if uses_t(fit):
        freedom = each if np.ptp(each) else each[0].item()
        return ContrastResults(effect=effect, t=statistic, sd=deviation, df_denom=freedom)
    return ContrastResults(effect=effect, statistic=statistic, sd=deviation, distribution="norm")


def wald_test(fit: Fit, r_matrix: Any, use_f: bool | None) -> Any:
    """The restrictions jointly."""
    from statsmodels.stats.contrast import ContrastResults

    effect, value, covariance, _, freedom = _contrast(fit, r_matrix)
    statistic, count = wald_statistic(effect - value, covariance), len(effect)
    if uses_t(fit) if use_f is None else check_flag("use_f", use_f):
        return ContrastResults(F=statistic / count, df_num=count, df_denom=freedom)
    return ContrastResults(
        chi2=statistic,
        statistic=statistic,
        df_denom=count,
        distribution="chi2",
        dist_args=(count,),
    )


def _contrast(fit: Fit, r_matrix: Any) -> tuple[Floats, Floats, Floats, Floats, float]:
    """R b, q, the covariance of R b, and the degrees of freedom of each restriction and of all."""
    names = [":".join(name) if fit.labels.system else name for name in free_index(fit)]
    weights, value = read_restrictions(r_matrix, names)
    owner = np.nonzero(fit.free.T)[0]
    involved = (weights != 0) @ (owner[:, None] == np.arange(len(fit.sample.names)))
    equations = np.flatnonzero(involved.any(axis=0)).tolist()
    part = weights[:, np.isin(owner, equations)]
    whole = fit.covariance.matrix(equations)
    covariance, unknown = part @ np.nan_to_num(whole) @ part.T, np.isnan(np.diag(whole))
    touched = part[:, unknown].any(axis=1)
    covariance[touched] = covariance[:, touched] = np.nan
    effect = weights @ free_entries(fit, fit.dynamics.coefficients)
    if not counts_regime_rows(fit):
        return effect, value, covariance, involved @ fit.freedom, int(fit.freedom[equations].sum())
    own = np.column_stack([fit.covariance.freedom(at, weights[:, owner == at]) for at in equations])
    # Together, an equation's restrictions have the freedom of the one that has the least.
    together = np.where(involved[:, equations], own, np.inf).min(axis=0).sum()
    return effect, value, covariance, (own * involved[:, equations]).sum(axis=1), float(together)
