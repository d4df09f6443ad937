"""Tests against threshold cointegration: of linear adjustment, and of no cointegration."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import Lags, Seed, check_choice, check_limit
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.cointegration.draws import bootstrap_pvalue, draw_facts
from tsnl.cointegration.relations import read_relation
from tsnl.cointegration.setup import SystemTest
from tsnl.cointegration.switching import SWITCHING, common_terms
from tsnl.regimes.arranged import check_trim, most_rows
from tsnl.regimes.options import RegimeOptions
from tsnl.search.threshold_adjustment import band_statistic, score_statistics
from tsnl.search.thresholds import fewest_rows
from tsnl.search.ties import first_least, tied_cuts
from tsnl.series.labels import formula

_METHODS = ("auto", "fixed-regressor", "wild", "residual")
_ROWS_PER_SCORE = 3  # In a regime with fewer, normal multipliers make the test reject too often.


def hansen_seo(
    endog: Any,
    lags: Lags,
    *,
    beta: Any = None,
    trim: float = 0.05,
    draws: int = 999,
    method: str = "auto",
    switching: str = "all",
    common: Any = None,
    trend: str = "c",
    seasonal: bool | int = False,
    exog: Any = None,
    hold_back: int | None = None,
    rng: Seed = 0,
) -> HypothesisTest:
    """Hansen and Seo's test of linear cointegration against a `tsnl.TVECM` with two regimes.

    The statistic is the greatest, over every threshold, of a score statistic that allows for
    heteroskedasticity. It takes the series to be cointegrated; `seo` tests that.

    Parameters
    ----------
    endog, lags, switching, common, trend, seasonal, exog, hold_back
        As in `tsnl.TVECM`. `lags` counts lagged differences, and cannot be ``"auto"``.
    beta : array_like, optional
        The known relation, such as ``[1, -1]``. By default it is the linear model's estimate.
    trim : float
        The least share of the rows in a regime.
    draws : int
        The number of bootstrap series.
    method : {"auto", "fixed-regressor", "wild", "residual"}
        The paper's ``"fixed-regressor"`` holds the regressors and the relation, and multiplies each
        row's residuals by a normal number. That rejects too often if a regime may have fewer than
        three rows for each coefficient tested, so ``"auto"`` then takes ``"wild"``, which
        multiplies by a random sign. Both allow any heteroskedasticity. ``"residual"`` generates
        series from the linear model, and estimates the relation again in each.
    rng : int or numpy.random.Generator
        The seed.

    Returns
    -------
    HypothesisTest
        `details` has the relation, the threshold of the greatest statistic, and critical values.

    References
    ----------
    Hansen and Seo (2002), Journal of Econometrics 110, 293-318.
    """
    trim, method = check_trim(trim, 2), check_choice("method", method, _METHODS)
    options = {"trend": trend, "seasonal": seasonal, "exog": exog, "hold_back": hold_back}
    test = SystemTest(
        "Hansen and Seo's test",
        endog,
        lags,
        lambda size, width: 2 * (size + 2) * width,
        draws,
        rng,
        **options,
    )
    known = None if beta is None else read_relation(beta, test.names)
    regression, switching = test.regression, check_choice("switching", switching, SWITCHING)
    shared = common_terms(test.spec, RegimeOptions(test.spec, common=common), test.terms, switching)
    # `columns` has the lagged differences after exog, and the relation will follow both.
    places = np.arange(len(shared))
    order = [*places[: test.terms.n_deterministic], *places[test.terms.exog_columns]]
    shared = shared[[*order, *places[test.terms.lag_columns], -1]]

    def scores_of(levels: Floats) -> _Scores:
        relation = regression.reduced(levels[None])[0].relations(1) if known is None else known
        relation = relation / relation[0] if known is None else known
        return _Scores(regression.columns(levels[None])[0], relation, shared, trim)

    if known is None:
        test.problem.normalized(test.problem.relations(1), [0], test.names)
    scores = scores_of(regression.levels)
    if not scores.allowed.any():
        raise _no_split(2, trim)
    profile = scores.profile(scores.resid)
    cut = first_least(-profile)
    if method == "auto":
        method = "fixed-regressor" if scores.rows_per_score >= _ROWS_PER_SCORE else "wild"
    if method == "residual":
        series = chain.from_iterable(
            regression.draw(scores.beta, test.draws, test.generator, resample=True)
        )
        drawn = test.gather(lambda levels: scores_of(levels).greatest(), series)
    else:
        normal = (test.generator.standard_normal(len(test.rows)) for _ in range(test.draws))
        drawn = test.gather(scores.greatest, map(np.sign, normal) if method == "wild" else normal)
    details = test.facts | {"Relation": formula(scores.beta[:, 0], test.names)}
    details |= {"Threshold": float(scores.values[cut - 1]), "Bootstrap": method}
    return HypothesisTest(
        "Hansen and Seo's test of linear against threshold cointegration",
        "The series adjust to their relation in the same way at any distance from it",
        float(profile[cut]),
        bootstrap_pvalue(drawn, profile[cut]),
        "bootstrap",
        details=details | draw_facts(drawn, test.seed),
    )


def seo(
    endog: Any,
    lags: Lags,
    beta: Any,
    *,
    trim: float = 0.1,
    draws: int = 999,
    trend: str = "c",
    seasonal: bool | int = False,
    exog: Any = None,
    hold_back: int | None = None,
    rng: Seed = 0,
) -> HypothesisTest:
    """Seo's test of no cointegration, against adjustment to a known relation outside a band.

    The relation at t - 1 enters with one loading below the band and another above it, and the other
    terms do not switch. The statistic is the greatest Wald statistic for those loadings over every
    pair of thresholds. Each bootstrap series comes from the VAR in differences, whose rows keep
    their residuals with a random sign, and has its own relation and thresholds.

    Parameters
    ----------
    endog, lags, trend, seasonal, exog, hold_back
        As in `tsnl.TVECM`. `lags` counts lagged differences, and cannot be ``"auto"``.
    beta : array_like
        The known relation, such as ``[1, -1]``. One that was estimated from the same data makes
        the p-value too small.
    trim : float
        The least share of the rows below the band, in it, and above it.
    draws : int
        The number of bootstrap series.
    rng : int or numpy.random.Generator
        The seed.

    Returns
    -------
    HypothesisTest
        `details` has the band of the greatest statistic, and critical values.

    References
    ----------
    Seo (2006), Journal of Econometrics 134, 129-150.
    """
    trim = check_trim(trim, 3)
    options = {"trend": trend, "seasonal": seasonal, "exog": exog, "hold_back": hold_back}
    test = SystemTest(
        "Seo's test", endog, lags, lambda size, width: size + 3 * (width + 1), draws, rng, **options
    )
    if beta is None:
        raise OptionError("Seo's test needs a known relation, such as beta=[1, -1].")
    regression, known = test.regression, read_relation(beta, test.names)
    check_limit("The rows in Seo's test", len(test.rows), most_rows(3, joint=True), "Use fewer.")
    least, width = fewest_rows(len(test.rows), trim, 1), len(test.names)

    def greatest(columns: Floats) -> tuple[float, list[float]]:
        values = columns[:, -2 * width : -width] @ known[:, 0]
        order = values.argsort()
        basis = np.linalg.qr(np.hstack([columns[:, : -2 * width], columns[:, -width:]]))[0][order]
        parts, values = (basis[:, :-width].copy(), basis[:, -width:].copy()), values[order]
        found, *cuts = band_statistic(
            values / np.abs(values).max(), *parts, ~tied_cuts(values), least
        )
        return found if found >= 0 else math.nan, values[np.array(cuts) - 1].tolist()

    def series() -> Iterator[Floats]:
        for levels in regression.draw(known[:, :0], test.draws, test.generator):
            yield from regression.columns(levels)

    statistic, band = greatest(regression.columns(regression.levels[None])[0])
    if math.isnan(statistic):
        raise _no_split(3, trim)
    drawn = test.gather(lambda columns: greatest(columns)[0], series())
    details = test.facts | {"Relation": formula(known[:, 0], test.names), "Thresholds": band}
    return HypothesisTest(
        "Seo's test of no cointegration against threshold cointegration",
        "The series do not adjust to the relation",
        statistic,
        bootstrap_pvalue(drawn, statistic),
        "bootstrap",
        details=details | draw_facts(drawn, test.seed),
    )


def _no_split(n_regimes: int, trim: float) -> EstimationError:
    return EstimationError(
        f"No thresholds of the relation give {n_regimes} regimes that each have trim={trim:g} of "
        "the rows, and more rows than coefficients. Use a smaller trim, or fewer lags."
    )


class _Scores:
    """The linear model's regression in the order of its relation."""

    def __init__(self, columns: Floats, beta: Floats, common: Bools, trim: float) -> None:
        width, self.beta = len(beta), beta
        values = columns[:, -2 * width : -width] @ beta[:, 0]
        self._order, self._switching = values.argsort(), int((~common).sum())
        design = np.column_stack([columns[:, : -2 * width], values])
        joined = np.hstack([design[:, np.argsort(common, kind="stable")], columns[:, -width:]])
        basis = np.linalg.qr(joined)[0][self._order]
        self._basis, self.resid = basis[:, :-width].copy(), basis[:, -width:].copy()
        self.values, cuts = values[self._order], np.arange(len(values) + 1)
        # The covariance of the scores has a row for each switching term in each equation.
        least = fewest_rows(len(values), trim, self._switching * width)
        self.rows_per_score = least / (self._switching * width)
        self.allowed = ~tied_cuts(self.values) & (cuts >= least) & (cuts <= len(values) - least)

    def profile(self, resid: Floats) -> Floats:
        """By cut, the statistic of these residuals."""
        return score_statistics(self._basis, resid, self._switching, self.allowed)

    def greatest(self, multipliers: Floats | None = None) -> float:
        """The test's statistic, with each row's residuals times any `multipliers`."""
        resid = self.resid
        if multipliers is not None:
            resid = resid * multipliers[self._order, None]
            resid -= self._basis @ (self._basis.T @ resid)
        return float(self.profile(resid).max()) if self.allowed.any() else math.nan
