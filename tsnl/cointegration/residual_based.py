"""Tests of cointegration on the residuals of one series' regression on the others."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_choice, check_flag, check_limit, check_number, is_auto
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.cointegration.doubts import steps_shift
from tsnl.cointegration.draws import SIZES, bootstrap_pvalue, draw_facts
from tsnl.cointegration.setup import SystemTest
from tsnl.cointegration.terms import check_several
from tsnl.cointegration.unit_roots import LagRule, standardized
from tsnl.cointegration.univariate import DickeyFuller, by_order, deviations
from tsnl.regimes.arranged import check_trim
from tsnl.regression.least_squares import least_squares
from tsnl.regression.specification import Specification
from tsnl.series.labels import formula

_NULL = "The series are not cointegrated."
_SHIFT = (
    "The variance of the series shifts over the sample, so this p-value may be too small. That of "
    "Enders and Siklos's test allows for it."
)
_MOST_SERIES = 12  # Those of arch's tables.


@dataclass(frozen=True, eq=False, repr=False)
class ResidualTest(HypothesisTest):
    """The outcome of `engle_granger_test` or `enders_siklos_test`.

    Attributes
    ----------
    beta : pandas.Series
        The relation whose values are the residuals. The first series has the weight 1.
    """

    beta: pd.Series = field(default_factory=pd.Series)


def engle_granger_test(
    endog: Any,
    lags: int | str = "auto",
    *,
    trend: str = "c",
    criterion: str = "aic",
    maxlags: int | None = None,
) -> ResidualTest:
    """Engle and Granger's test of no cointegration, from the package arch.

    It is the Dickey-Fuller test on the residuals of the first series' regression on the others,
    with p-values that allow for that regression. The result depends on which series is first.

    Parameters
    ----------
    endog : array_like
        The series in levels, in columns.
    lags, criterion, maxlags
        The lagged differences of the residuals, as in `unit_root`.
    trend : {"c", "ct"}
        A constant in the regression, or a trend too, which series that drift need.

    Returns
    -------
    HypothesisTest
        It also has the relation, `beta`. `details` has the critical values.
    """
    from arch.unitroot.cointegration import engle_granger

    spec, beta, order, _ = _first_step(
        "Engle and Granger's test", endog, lags, trend, criterion, maxlags
    )
    values, names = spec.sample.values, spec.sample.names
    check_limit("The series in Engle and Granger's test", len(names), _MOST_SERIES, "Use fewer.")
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    test = engle_granger(values[:, 0], values[:, 1:], trend, lags=order)
    details = _facts(len(values), beta, order)
    details |= {f"Critical value, {size}%": float(test.critical_values[size]) for size in SIZES}
    outcome = float(test.stat), float(test.pvalue), "Engle-Granger"
    notes = (_SHIFT,) * steps_shift(values)
    for note in notes:
        warn(EstimationWarning(note))
    return ResidualTest(
        "Engle-Granger cointegration test", _NULL, *outcome, details=details, notes=notes, beta=beta
    )


def enders_siklos_test(
    endog: Any,
    lags: int | str = "auto",
    *,
    momentum: bool = False,
    threshold: float | str = 0.0,
    trim: float = 0.15,
    trend: str = "c",
    criterion: str = "aic",
    maxlags: int | None = None,
    draws: int = 999,
    rng: Seed = 0,
) -> ResidualTest:
    """Enders and Siklos's test of no cointegration, against adjustment that is asymmetric.

    The residuals of the first series' regression on the others return at one speed above a
    threshold and at another below it. The statistic is the F statistic for both speeds. Its null is
    simulated from the VAR in differences, whose rows keep their residuals with a random sign. Each
    draw repeats the regression, and any search for the lags or the threshold.

    Parameters
    ----------
    endog, lags, trend, criterion, maxlags
        As in `engle_granger_test`.
    momentum : bool
        Let the residual's last change set the regime, in place of its level. There is then at least
        one lag.
    threshold : float or "auto"
        The threshold, or ``"auto"`` for the one of least squares.
    trim : float
        The least share of the rows on each side of a threshold that is searched for.
    draws : int
        The series drawn.
    rng : int or numpy.random.Generator
        The seed.

    Returns
    -------
    HypothesisTest
        It also has the relation, `beta`. `table` has both speeds. Under a given threshold `details`
        has the F test that they are equal, for series that are cointegrated. As published, it
        hardly ever rejects at a level of 0, because the residuals have lost their mean. So read
        the p-value after it, from the same regression with a constant.

    References
    ----------
    Enders and Siklos (2001), Journal of Business and Economic Statistics 19, 166-176.
    """
    from scipy.special import fdtrc

    owner = "Enders and Siklos's test"
    momentum, trim = check_flag("momentum", momentum), check_trim(trim, 2)
    given = (
        None if is_auto(threshold) else check_number("threshold, unless it is 'auto',", threshold)
    )
    spec, beta, order, rule = _first_step(owner, endog, lags, trend, criterion, maxlags)
    order = max(order, int(momentum))
    # Series that drift call for a trend in the regression, so without one the null has no drift.
    drift = "c" if trend == "ct" else "n"
    test = SystemTest(
        owner, spec.sample, order, lambda size, width: size + 2 * width + 1, draws, rng, trend=drift
    )

    def residuals(levels: Floats) -> Floats:
        return deviations(levels[:, :, 0], trend, levels[:, :, 1:])

    def split(resid: Floats, order: int) -> tuple[DickeyFuller, Floats]:
        regression = DickeyFuller(resid, order)
        if given is None:
            return regression, regression.best_thresholds(momentum, trim)
        return regression, given / regression.scales

    def under(resid: Floats, order: int) -> Floats:
        regression, thresholds = split(resid, order)
        return regression.phi(momentum, thresholds, strict=given is None)

    def statistics(levels: Floats) -> Floats:
        resid = residuals(levels)
        return by_order(under, resid, rule.of_draws(resid).clip(min=int(momentum)))

    regression, thresholds = split(residuals(spec.sample.values[None]), order)
    statistic = regression.phi(momentum, thresholds, strict=given is None).item()
    if np.isnan(statistic):
        raise EstimationError(
            "No rows lie on one side of the threshold. Choose another, or lower trim."
        )
    batches = test.regression.draw(test.terms.beta, test.draws, test.generator)
    drawn = test.gather(float, chain.from_iterable(map(statistics, batches)))
    (factor,), freedom = regression.two_sides(momentum, thresholds, strict=given is None)
    inverse = np.linalg.inv(factor[:2, :2])
    speeds, influence = inverse @ factor[:2, 2], inverse * abs(factor[2, 2]) / freedom**0.5
    details = _facts(len(spec.sample), beta, order) | {
        "Regime set by": "last change" if momentum else "level"
    }
    details["Threshold"] = (thresholds * regression.scales).item() if given is None else given
    if given is not None:
        equal = float(np.diff(speeds)[0] ** 2 / (np.diff(influence, axis=0) ** 2).sum())
        details |= {
            "F of equal speeds": equal,
            "p-value of equal speeds": float(fdtrc(1, freedom, equal)),
        }
        (with_constant,), spare = regression.asymmetry(momentum, thresholds)
        details["The same with a constant"] = float(fdtrc(1, spare, with_constant))
    table = {"speed": speeds, "std err": np.linalg.norm(influence, axis=1)}
    return ResidualTest(
        "Enders-Siklos threshold cointegration test",
        _NULL,
        statistic,
        bootstrap_pvalue(drawn, statistic),
        "bootstrap",
        details=details | draw_facts(drawn, test.seed),
        table=pd.DataFrame(table, pd.Index(["above", "below"], name="regime")),
        beta=beta,
    )


def _first_step(
    owner: str, endog: Any, lags: Any, trend: str, criterion: str, maxlags: int | None
) -> tuple[Specification, pd.Series, int, LagRule]:
    """The checked data, the relation, the lagged differences of its values, and their rule."""
    spec = Specification(
        owner, endog, 0, system=True, trend=check_choice("trend", trend, ("c", "ct"))
    )
    check_several(spec, owner)
    sample, criterion = spec.sample, check_choice("criterion", criterion, ("aic", "bic"))
    names = [*sample.names, *spec.deterministic.terms]
    columns = np.hstack([sample.values, spec.deterministic.values(sample.index, 0)])
    least_squares(columns, columns[:, 0], names)
    weights = np.append(1, -least_squares(columns[:, 1:], columns[:, 0], names[1:]))
    resid = standardized(columns @ weights, "the relation")
    rule = LagRule(len(resid), "the relation", lags, maxlags, criterion, "n")
    return spec, pd.Series(weights, names, name="ec1"), rule.of_data(resid), rule


def _facts(length: int, beta: pd.Series, order: int) -> dict[str, Any]:
    relation = formula(beta.to_numpy(), list(beta.index))
    return {"Observations": length - order - 1, "Lagged differences": order, "Relation": relation}
