"""Johansen's test of the cointegration rank, with short-run terms chosen by a subset search."""

from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, Seed, check_choice, check_flag, check_number
from tsnl.base.errors import (
    DataError,
    EstimationWarning,
    ExplosiveWarning,
    OptionError,
    held_warnings,
    warn,
)
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary
from tsnl.cointegration.doubts import variance_shifts
from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.terms import read_case
from tsnl.models.subset_var.model import SubsetVAR
from tsnl.models.subset_var.results import SubsetVARResults
from tsnl.models.subset_var.search import METHODS
from tsnl.models.subset_var.terms import Terms, candidate_terms
from tsnl.models.vecm.rank import RankTests, check_draws
from tsnl.process.linear import LinearDynamics
from tsnl.regression.least_squares import orthonormal_basis
from tsnl.regression.specification import Specification
from tsnl.results.coefficients import by_term
from tsnl.results.fit import Fit
from tsnl.results.results import fit_of
from tsnl.series.sample import Sample, read_sample

_MOST_SERIES_CHECKED = 12
_MOST_REGRESSORS = 0.2  # As a share of the rows.
_MOST_SHORT_RUN = 0.4  # The same for lagged differences, counted in all equations.
_MOST_EXCESS = {False: 0.25, True: 0.75}  # Without the small-sample adjustment, and with it.
# The cases whose limits need the levels to grow, with the case that does not and the
# degree of the differences' trend.
_WITHOUT_DRIFT = {"c": ("rc", "a drift", 0), "ct": ("rt", "a quadratic trend", 1)}
_CLEAR_DRIFT = 0.001
_WAVES = 20


@dataclass(frozen=True, eq=False, repr=False)
class JohansenTest(HypothesisTest):
    """The outcome of `johansen_test`. `statistic` and `pvalue` are the trace test's of rank 0.

    Attributes
    ----------
    table : pandas.DataFrame
        By the rank under the null: the eigenvalue, and the trace and maximum-eigenvalue
        statistics with their p-values.
    rank : int
        The first rank that the trace test does not reject.
    beta : pandas.DataFrame
        The candidate relations in columns, the strongest first, each scaled so that the first
        series has the weight 1.
    terms : tuple of str
        The lagged differences in the model; ``"L2.gdp"`` is the second lag of gdp's difference.
    critical_values : pandas.DataFrame
        Those of both statistics at 10%, 5% and 1%, from the distribution behind the p-values.
    """

    rank: int = 0
    beta: pd.DataFrame = field(default_factory=pd.DataFrame)
    terms: tuple[str, ...] = ()
    critical_values: pd.DataFrame = field(default_factory=pd.DataFrame)

    def summary(self) -> Summary:
        """The test as text, HTML, LaTeX or CSV."""
        summary = super().summary()
        summary.tables["Critical values"] = self.critical_values
        return summary


def johansen_test(
    endog: Any,
    lags: Lags,
    *,
    trend: str = "c",
    seasonal: bool | int = False,
    exog: Any = None,
    keep: Any = None,
    exclude: Any = None,
    method: str = "threshold-accepting",
    criterion: str = "hq",
    adjusted: bool = False,
    alpha: float = 0.05,
    rng: Seed = 0,
    draws: int = 0,
) -> JohansenTest:
    """Test the cointegration rank, with a chosen subset of the lagged differences.

    The differences are regressed on the levels at t - 1 and on lagged differences. One set of
    those is shared by all equations. It is chosen first without the levels, and then extended
    with them: a single search with the levels favours terms that make them look significant.
    Without `draws`, p-values are asymptotic, from Doornik's (1998) gamma approximation, and a
    warning says where they are unsafe.

    Parameters
    ----------
    endog : array_like
        The series in levels.
    lags : int, list of int or "auto"
        The candidate lags of the differences. A VAR(p) in levels has p - 1.
    trend : {"c", "n", "rc", "rt", "ct"}
        A free constant; nothing; a constant in the relations only; a free constant and a trend
        in the relations only; or a free constant and trend.
    seasonal : bool or int
        Centred seasonal dummies, as many as in `AR`.
    exog : array_like, optional
        Further short-run regressors. The p-values hold only if these do not accumulate to a
        trend of any kind: impulse dummies do not, and step dummies do.
    keep, exclude : list of str, optional
        Lagged differences that must or must not be chosen, named as in `SubsetVAR`.
    method : {"threshold-accepting", "greedy", "exact", "none"}
        The search. ``"none"`` keeps every lagged difference that is not excluded.
    criterion, rng
        As in `SubsetVAR.fit`.
    adjusted : bool
        Scale the statistics by the rows less the stochastic regressors, in place of the rows, as
        Reinsel and Ahn (1992) do. Without it the test rejects too often in small samples.
    alpha : float
        The level of the tests that decide `rank`.
    draws : int
        For bootstrap p-values, the series to draw from the model estimated under each rank
        (Cavaliere, Rahbek and Taylor 2012). They keep the chosen terms, and each row's residuals
        with a random sign.

    Returns
    -------
    JohansenTest
    """
    method = check_choice("method", method, (*METHODS, "none"))
    alpha = check_number("alpha", alpha, 0, 1)
    (terms, confined), draws = read_case(trend, seasonal), check_draws(draws, alpha)
    sample = read_sample(endog, exog)
    model = {"lags": lags, "trend": terms, "seasonal": seasonal, "keep": keep, "exclude": exclude}
    with held_warnings() as held:
        fit = fit_of(_error_correction(sample, model, method, criterion=criterion, rng=rng))
    for warning in held:
        # The roots of a VAR in differences say nothing when the levels are among its regressors.
        if not isinstance(warning, ExplosiveWarning):
            warn(warning)
    eigenvalues, beta = _reduced_rank(fit, confined)
    stochastic = int(fit.free[len(fit.deterministic.terms) :, 0].sum())
    rows = fit.nobs - stochastic * check_flag("adjusted", adjusted)
    details = {"Observations": fit.nobs, "Trend": trend, "Small-sample adjustment": adjusted}
    if method != "none":
        details["Lagged differences chosen by"] = (
            f"{method} on {criterion}; method='none' keeps all"
        )
    tests, notes = RankTests(eigenvalues, rows, trend), []
    if draws:
        details |= {"Draws": draws, "Seed": fit.settings["rng"]}
        arrays = _as_arrays(fit, sample, confined)
        notes = tests.bootstrap(arrays, beta.to_numpy(), draws, fit.settings["rng"])
        notes += tests.close_calls(draws, alpha)
    rank = tests.rank(alpha)
    if not draws:
        notes = _limit_doubts(fit, trend, stochastic, adjusted)
    width = len(sample.names)
    short_run = width * (stochastic - width)
    if stochastic > _MOST_REGRESSORS * fit.nobs or short_run > _MOST_SHORT_RUN * fit.nobs:
        notes.append(
            f"With {width} series and {stochastic} regressors in {fit.nobs} rows, the test can "
            "reject too often even with draws. Use fewer series or lags."
        )
    for note in notes:
        warn(EstimationWarning(note))
    return _outcome(fit, tests, beta, details | {f"Rank at {100 * alpha:g}%": rank}, rank, notes)


def _error_correction(
    levels: Sample, options: dict[str, Any], method: str, **settings: Any
) -> SubsetVARResults:
    """The differences on their chosen lags, with the lagged levels as the last regressors."""
    if len(levels) < 4:
        raise DataError(f"There are too few rows: the data have {len(levels)}. No lag is feasible.")
    values, exog = np.diff(levels.values, axis=0), levels.exog[1:]
    changes = replace(levels, values=values, index=levels.index[1:], exog=exog)
    with_levels = replace(
        changes,
        exog=np.hstack([exog, levels.values[:-1]]),
        exog_names=(*levels.exog_names, *(f"level of {name}" for name in levels.names)),
        n_regressors=levels.n_regressors + len(levels.names),
    )
    terms = {name: options[name] for name in ("trend", "seasonal")}
    spec = Specification("johansen_test", with_levels, options["lags"], system=True, **terms)
    regressors = candidate_terms(spec)
    reader = Terms(regressors, with_levels)
    named = {
        name: reader.plain(name, options.get(name))
        for name in ("mask", "keep", "exclude", "optional")
    }
    space = reader.space(**named)
    allowed = space.allowed
    if not np.delete(allowed, regressors.lag_columns, axis=0).all():
        raise OptionError("exclude can name only lagged differences. Use trend to drop a constant.")
    options = options | {"structure": "shared", "lags": regressors.lags}
    if method == "none":
        options["keep"] = allowed
        return SubsetVAR(with_levels, **options).fit(**settings)
    # The model with the levels needs more rows, so it is the one to name the feasible lag.
    spec.first_row(regressors.order, lambda order: space.rows_needed(order, method, "ols", True))
    options["keep"] = SubsetVAR(changes, **options).fit(method, **settings).mask
    return SubsetVAR(with_levels, **options).fit(method, **settings)


def _split_terms(fit: Fit, confined: str | None) -> tuple[Floats, list[int], list[int]]:
    """The design with centred seasons, and its columns of the short run and of the long run."""
    dynamics, period = cast(LinearDynamics, fit.dynamics), fit.deterministic.period
    design, terms = dynamics.design(fit.state), dynamics.terms
    if period:
        end = dynamics.regressors.n_deterministic
        design[:, end - period + 1 : end] -= 1 / period
    levels = range(len(terms) - len(fit.sample.names), len(terms))
    long_run = [*levels, *([terms.index(confined)] if confined else [])]
    short_run = [int(row) for row in np.flatnonzero(dynamics.mask[:, 0]) if row not in long_run]
    return design, short_run, long_run


def _reduced_rank(fit: Fit, confined: str | None) -> tuple[Floats, pd.DataFrame]:
    """The squared canonical correlations of differences and levels, and the levels' vectors."""
    design, short_run, long_run = _split_terms(fit, confined)
    terms, names = fit.dynamics.terms, fit.sample.names

    def beyond_short_run(columns: Floats, labels: list[str]) -> tuple[Floats, Floats]:
        joined = np.hstack([design[:, short_run], columns])
        basis = orthonormal_basis(joined, [*(terms[row] for row in short_run), *labels])
        own = slice(len(short_run), None)
        return basis.orthonormal[:, own], basis.inverse_factor[own, own]

    changes = beyond_short_run(fit.target, list(names))[0]
    relations, to_levels = beyond_short_run(design[:, long_run], [terms[row] for row in long_run])
    directions, correlations, _ = np.linalg.svd(relations.T @ changes, full_matrices=False)
    if correlations[0] > 1 - 1e-12:
        raise DataError(
            "The levels fit a combination of the differences exactly: there are too few rows, or "
            "an identity links the series. Use fewer lags or series."
        )
    vectors = to_levels @ directions
    vectors /= np.where(vectors[0] == 0, 1, vectors[0])
    index = [*names, *([confined] if confined else [])]
    return correlations**2, pd.DataFrame(vectors, index, range(1, len(names) + 1))


def _as_arrays(fit: Fit, levels: Sample, confined: str | None) -> ErrorCorrection:
    design, short_run, long_run = _split_terms(fit, confined)
    regressors, width = cast(LinearDynamics, fit.dynamics).regressors, len(levels.names)
    lagged = range(len(regressors.terms))[regressors.lag_columns]
    lags, series = np.divmod(np.flatnonzero(np.isin(lagged, short_run)), width)
    return ErrorCorrection(
        levels.values,
        design[:, [column for column in short_run if column not in lagged]],
        design[:, long_run[width:]],
        np.array(regressors.lags, np.int64)[lags],
        series,
    )


def _limit_doubts(fit: Fit, trend: str, stochastic: int, adjusted: bool) -> list[str]:
    """A sentence on what makes the asymptotic p-values unsafe, if anything does."""
    width, causes = len(fit.sample.names), []
    # About how many standard deviations too large the trace statistic of rank 0 is.
    excess = width * stochastic / fit.nobs
    if width > _MOST_SERIES_CHECKED or excess > _MOST_EXCESS[bool(adjusted)]:
        causes.append(f"{fit.nobs} rows are few for {width} series and {stochastic} regressors")
    if trend in _WITHOUT_DRIFT:
        case, growth, degree = _WITHOUT_DRIFT[trend]
        if not _grows(fit.target, degree):
            causes.append(
                f"trend={trend!r} assumes {growth} in the levels, and they show none clearly "
                f"(trend={case!r} does not)"
            )
    if variance_shifts(fit.resid):
        causes.append("the errors' variance shifts over the sample")
    if not causes:
        return []
    return [f"The asymptotic p-values may be far too small: {'; '.join(causes)}. Pass draws=499."]


def _grows(changes: Floats, degree: int) -> bool:
    """Whether the mean (0) or the slope (1) of any series' `changes` dwarfs their slow swings."""
    from scipy.fft import dct
    from scipy.special import stdtrit

    waves = dct(changes, axis=0, norm="ortho")[degree:]
    slow = waves[1 : min(_WAVES, len(changes) // 4) + 2]
    critical = -stdtrit(len(slow), _CLEAR_DRIFT / changes.shape[1] / 2)
    return bool((waves[0] ** 2 > critical**2 * (slow**2).mean(axis=0)).any())


def _outcome(
    fit: Fit,
    tests: RankTests,
    beta: pd.DataFrame,
    details: dict[str, Any],
    rank: int,
    notes: list[str],
) -> JohansenTest:
    regressors = cast(LinearDynamics, fit.dynamics).regressors
    lagged = by_term(fit, fit.free).iloc[regressors.lag_columns, 0]
    terms, table = tuple(lagged.index[lagged]), tests.table
    return JohansenTest(
        "Johansen cointegration test",
        "The series are not cointegrated.",
        float(table["trace"].iloc[0]),
        float(table["trace pvalue"].iloc[0]),
        "bootstrap" if "Draws" in details else "Johansen trace",
        details=details | {"Lagged differences": list(terms) or "none"},
        table=table,
        notes=tuple(notes),
        rank=rank,
        beta=beta,
        terms=terms,
        critical_values=tests.critical_values,
    )
