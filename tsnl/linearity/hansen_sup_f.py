"""Hansen's bootstrap test of the number of regimes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, Seed, check_flag, check_integer, check_seed
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.parallel import run_tasks, task_seeds
from tsnl.cointegration.draws import bootstrap_pvalue
from tsnl.linearity.autoregression import LINEAR, Autoregression, LinearityTest
from tsnl.process.innovations import Innovations
from tsnl.process.recursion import check_bounded, plan_course, recurse
from tsnl.regimes.arranged import Arranged, check_trim
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable
from tsnl.regression.least_squares import orthonormal_basis
from tsnl.results.resampling import MAX_DRAWS
from tsnl.search.thresholds import Rows, least_of_each
from tsnl.search.ties import first_best
from tsnl.series.deterministic import Deterministic
from tsnl.series.regressors import State, sample_state

_SIGNS = np.array([-1.0, 1.0])
_Draw = Callable[[int, np.random.Generator], list[float]]
_DRAWS_IN_TASK = 125
_CELLS_IN_TASK = 10_000_000


def hansen(
    endog: Any,
    lags: Lags,
    delay: int | str = 1,
    *,
    regimes: Sequence[int] = (1, 2),
    trim: float = 0.15,
    draws: int = 999,
    robust: bool = False,
    threshold_variable: Any = None,
    common: Any = None,
    exog_lags: int | Sequence[int] = 0,
    trend: str = "c",
    seasonal: bool | int = False,
    exog: Any = None,
    hold_back: int | None = None,
    missing: str = "raise",
    n_jobs: int = 1,
    rng: Seed = 0,
) -> HypothesisTest:
    """Hansen's sup-F test of the number of regimes in a threshold autoregression.

    The statistic is ``nobs * (SSR0 - SSR1) / SSR1``, each at its exact least-squares thresholds.
    The p-value is ``(1 + draws at least as large) / (1 + draws)``, so it is never 0.

    For several series it is Lo and Zivot's test of a VAR against `tsnl.TVAR`, whose statistic is
    ``nobs * (ln det S0 - ln det S1)``, at the thresholds with the least determinant.

    Parameters
    ----------
    endog, lags, trend, seasonal, exog, hold_back, missing
        The autoregression, as in `tsnl.AR`. `lags` cannot be ``"auto"``.
    delay : int or "auto"
        The threshold variable is y(t - delay). ``"auto"`` searches each delay up to the longest
        lag, in the data and again in every draw.
    regimes : {(1, 2), (1, 3), (2, 3)}
        The number of regimes under the null and under the alternative.
    trim : float
        The least share of the rows in a regime.
    draws : int
        The number of bootstrap series.
    robust : bool
        By default each series is generated from the null model with resampled residuals, which
        takes the errors to have one variance. The robust form allows any heteroskedasticity: it
        holds the regressors fixed and gives each residual, corrected for leverage, a random sign.
    threshold_variable, common, exog_lags
        As in `tsnl.SETAR`. The p-value allows for the search over a list of candidates.
    n_jobs : int
        Workers, through joblib. The result does not depend on it.
    rng : int or numpy.random.Generator
        The seed.

    Returns
    -------
    HypothesisTest
        `details` has the critical values, and `table` the two models.

    References
    ----------
    Hansen (1996), Econometrica 64, 413-430; (1999), Journal of Economic Surveys 13, 551-576.
    Lo and Zivot (2001), Macroeconomic Dynamics 5, 533-576.
    """
    pair = _read_regimes(regimes)
    trim, robust = check_trim(trim, pair[1]), check_flag("robust", robust)
    draws, seed = check_integer("draws", draws, 1, MAX_DRAWS), check_seed(rng)
    options = {"trend": trend, "seasonal": seasonal, "exog": exog, "hold_back": hold_back}
    options["missing"] = missing
    test = LinearityTest(
        endog, lags, delay, threshold_variable, common, exog_lags, takes_system=True, **options
    )
    width = len(test.spec.sample.names)
    regression = test.regression(test.variables, lambda size: pair[1] * (size + width))
    comparison = _Comparison(regression, test.spec.deterministic, test.variables, pair, trim)
    (null, null_ssr), (other, other_ssr) = (comparison.fit(count) for count in pair)
    statistic = comparison.statistic(regression.state, regression.target)
    if math.isnan(statistic):
        raise EstimationError(
            f"{pair[1]} regimes fit the series exactly, so it has no errors to test."
        )
    drawn = comparison.bootstrap(null, robust, draws, n_jobs, seed)
    pvalue = bootstrap_pvalue(drawn, statistic)
    details = regression.facts(other.transition.variables) | {"Draws": len(drawn), "Seed": seed}
    details["Bootstrap"] = "wild, fixed regressors" if robust else "residual"
    details |= {f"Critical value, {size}%": np.percentile(drawn, 100 - size) for size in (10, 5, 1)}
    sizes = {"ssr": np.array([null_ssr, other_ssr])}
    if width > 1:
        sizes = {"log det": width * np.log(sizes["ssr"] / len(regression.target))}
    table = pd.DataFrame(
        {
            **sizes,
            "thresholds": [m.transition.thresholds.tolist() for m in (null, other)],
        },
        pd.Index(pair, name="regimes"),
    )
    author, subject = ("Hansen", "series") if width == 1 else ("Lo and Zivot", "system")
    name = f"{author}'s test of {pair[0]} against {pair[1]} regimes"
    hypothesis = (
        LINEAR.replace("series", subject) if pair[0] == 1 else f"The {subject} has two regimes"
    )
    notes = tuple(other.omissions())
    return HypothesisTest(
        name, hypothesis, statistic, pvalue, "bootstrap", (), details, table, notes
    )


def _read_regimes(regimes: Any) -> tuple[int, int]:
    for pair in ((1, 2), (1, 3), (2, 3)):
        if isinstance(regimes, list | tuple | np.ndarray) and tuple(regimes) == pair:
            return pair
    raise OptionError(f"regimes must be (1, 2), (1, 3) or (2, 3); got {regimes!r}.")


@dataclass(frozen=True)
class _Comparison:
    """Two numbers of regimes, set against each other on the data or on a draw."""

    regression: Autoregression
    deterministic: Deterministic
    variables: Sequence[ThresholdVariable]
    regimes: tuple[int, int]
    trim: float

    def fit(self, n_regimes: int) -> tuple[RegimeDynamics[Thresholds], float]:
        """The best model of the data with this many regimes, and its sum of squares."""
        fits = []
        for arranged in self._arrange(self.regression.state, self.regression.target):
            used = arranged.all_terms(n_regimes)
            if (cuts := arranged.search(used, self.trim)) is not None:
                fits.append(arranged.fit(used, arranged.thresholds(cuts.positions), searched=True))
        if not fits:
            raise arranged.no_split(n_regimes, self.trim)
        return first_best(fits, lambda fit: fit[1])

    def statistic(self, state: State, target: Floats) -> float:
        """sup F; NaN if the rows cannot be split, or are fitted exactly."""
        least = [math.inf, math.inf]
        for arranged in self._arrange(state, target):
            for model, count in enumerate(self.regimes):
                if (cuts := arranged.search(arranged.all_terms(count), self.trim)) is not None:
                    least[model] = min(least[model], cuts.ssr)
        if not 1e-24 * least[0] < least[1] < math.inf:
            return math.nan
        ratio, width = least[0] / least[1], self.regression.width
        return max(len(target) * (ratio - 1 if width == 1 else width * math.log(ratio)), 0.0)

    def bootstrap(
        self, null: RegimeDynamics[Thresholds], robust: bool, draws: int, n_jobs: int, seed: int
    ) -> Floats:
        """The statistic in each draw from `null` that has one."""
        size = max(1, min(_DRAWS_IN_TASK, _CELLS_IN_TASK // self.regression.target.size))
        counts = [min(size, draws - done) for done in range(0, draws, size)]
        draw = self._wild(null) if robust else partial(self._recursive, null)
        parts = run_tasks(
            lambda task: draw(task[0], np.random.default_rng(task[1])),
            list(zip(counts, task_seeds(seed, len(counts)), strict=True)),
            n_jobs,
            "Hansen's test",
        )
        drawn = np.concatenate(parts)
        if failed := int(np.isnan(drawn).sum()):
            message = (
                f"{failed} of {draws} bootstrap series could not be split into regimes, as happens "
                "when the null model is explosive. robust=True generates no series from it."
            )
            if 2 * failed > draws:
                raise EstimationError(message)
            warn(EstimationWarning(message))
        return drawn[~np.isnan(drawn)]

    def _arrange(self, state: State, target: Floats) -> list[Arranged]:
        data = self.regression
        objective = "trace" if data.width == 1 else "determinant"
        return [
            Arranged(data.regressors, variable, state, target, None, data.common, objective)
            for variable in self.variables
        ]

    def _recursive(
        self, null: RegimeDynamics[Thresholds], count: int, rng: np.random.Generator
    ) -> list[float]:
        data, first = self.regression, self.regression.first
        resid = data.used.target - null.mean(data.state)
        errors = Innovations.from_residuals(resid, None, 1, resample=True)
        # Series are drawn right through any gaps, and then lose the rows that the data lost.
        whole, rows = data.sample.filled, data.used.rows
        _, course = plan_course(whole, self.deterministic, null, first, len(whole) - first)
        paths = recurse(null, course, count, errors.shocks(null, rng, stratified=False))
        found = []
        for path in check_bounded(paths, None, "a bootstrap series").transpose(1, 0, 2):
            sample = replace(whole, values=np.vstack([whole.values[:first], path]))
            state = sample_state(sample, self.deterministic, first).take(rows)
            found.append(self.statistic(state, path[rows]))
        return found

    def _wild(self, null: RegimeDynamics[Thresholds]) -> _Draw:
        """With fixed regressors, one factorisation serves every draw."""
        data, state = self.regression, self.regression.state
        fitted, basis = null.mean(state), orthonormal_basis(null.design(state), null.terms)[0]
        spare = (1 - (basis**2).sum(axis=1, keepdims=True)).clip(min=1e-8)
        sizes = (data.used.target - fitted) / np.sqrt(spare)
        at_once = self.regimes == (1, 2) and data.width == 1 and not data.common.any()
        unit = sizes[:, 0] / np.abs(sizes).max()

        def draw(count: int, rng: np.random.Generator) -> list[float]:
            signs = _SIGNS.take(rng.integers(2, size=(count, len(sizes))))
            if at_once:
                return self._statistics(np.multiply(signs, unit, out=signs).T, basis)
            return [self.statistic(state, fitted + sizes * sign[:, None]) for sign in signs]

        return draw

    @cached_property
    def _sorted(self) -> list[tuple[Arranged, Floats, int, int]]:
        """By variable: the sorted data, a regime's design, its optional terms and fewest rows."""
        found = []
        for arranged in self._arrange(self.regression.state, self.regression.target):
            used = arranged.all_terms(2)
            design, n_optional, _ = arranged.regime_rows(used[0])
            found.append((arranged, design[:, :-1], n_optional, arranged.min_rows(used, self.trim)))
        return found

    def _statistics(self, errors: Floats, basis: Floats) -> list[float]:
        """`statistic` for many columns of `errors` about a linear fit, which moves none of them."""
        linear = np.einsum("td,td->d", errors, errors) - ((basis.T @ errors) ** 2).sum(axis=0)
        least = np.full(len(linear), np.inf)
        for arranged, design, n_optional, min_rows in self._sorted:
            values = np.empty((len(design), design.shape[1] + len(linear)))
            values[:, : design.shape[1]] = design
            values[:, design.shape[1] :] = errors[arranged.order]
            rows = Rows(values, n_optional, len(linear))
            least = np.minimum(least, least_of_each(rows, arranged.values, min_rows))
        least = np.where((1e-24 * linear < least) & (least < np.inf), least, np.nan)
        return list(np.maximum(len(errors) * (linear / least - 1), 0).tolist())
