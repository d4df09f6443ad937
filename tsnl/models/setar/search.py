"""The search of one SETAR fit, over thresholds, delays and numbers of regimes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NoReturn

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import DataError, EstimationError, EstimationWarning, warn
from tsnl.linearity.autoregression import Autoregression
from tsnl.linearity.tsay_arranged import tsay_tests
from tsnl.regimes.arranged import Arranged, most_rows
from tsnl.regimes.checks import warn_if_small, warn_of_trim
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.rows import least_rows
from tsnl.regimes.selection import Candidate, best_of, criteria_table
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import ThresholdVariable, check_varying, reads_of
from tsnl.regression.specification import Specification
from tsnl.series.regressors import Regressors

MAX_REGIMES = 20


class ThresholdSearch:
    """Fits along each of `variables`, all on the rows from `first`.

    `used` marks the regressors of each regime; a single row stands for every regime.
    """

    def __init__(
        self,
        spec: Specification,
        regressors: Regressors,
        variables: Sequence[ThresholdVariable],
        first: int,
        used: Bools,
        thresholds: Floats | None,
        trim: float,
    ) -> None:
        self._regressors, self._variables = regressors, variables
        self._used, self._thresholds, self._trim = used, thresholds, trim
        self._rows = spec.observations(first, regressors.reads | reads_of(variables))
        self._state, self._target = self._rows.state, self._rows.target[:, 0]
        self._fits: dict[int, list[Candidate]] = {}
        self.first, self.evaluations = first, 0

    def best(self, n_regimes: int) -> Candidate | None:
        """The best delay and thresholds for this many regimes, if the rows can be split so."""
        fits = self._by_delay(n_regimes)
        return best_of(fits, "ssr") if fits else None

    def refuse(self, n_regimes: int) -> NoReturn:
        """Say why `best` found nothing."""
        check_varying(self._variables, self._state)
        raise self._arrange(self._variables[0]).no_split(n_regimes, self._trim)

    def growing(self) -> Iterator[Candidate]:
        """The best fit with one regime, with two, and so on."""
        yield self.best(1) or self.refuse(1)
        for n_regimes in range(2, MAX_REGIMES + 1):
            if len(self._target) > most_rows(n_regimes):
                warn(EstimationWarning(f"There are too many rows to try {n_regimes} regimes."))
                return
            if (candidate := self.best(n_regimes)) is None:
                return
            yield candidate

    def delay_table(self, n_regimes: int) -> pd.DataFrame:
        """The fit at each delay that has one, beside Tsay's test along that delay."""
        fits = self._by_delay(n_regimes) or self._by_delay(1)
        groups = [fit.dynamics.transition.variables for fit in fits]
        table = criteria_table(fits, (group[0].lag for group in groups), "delay")
        tests = {}
        with suppress(DataError, EstimationError):  # The tests inform, and do not choose.
            tests = tsay_tests(Autoregression(self._rows, self._regressors), groups)
        table["tsay"] = [tests[group].statistic if group in tests else np.nan for group in groups]
        table["pvalue"] = [tests[group].pvalue if group in tests else np.nan for group in groups]
        return table

    def warn_of_doubts(self, dynamics: RegimeDynamics[Thresholds]) -> None:
        """Warn of regimes that lack a term, are small, or could not be made any smaller."""
        if dynamics.n_regimes == 1:
            return
        regimes, values = (
            dynamics.regime(self._state),
            dynamics.transition.variables[0].values(self._state),
        )
        tolerance = 2 * dynamics.transition.tolerance
        n_terms = dynamics.used.sum(axis=1)
        least = least_rows(self._regressors, self._used, len(values), self._trim)
        for omission in dynamics.omissions():
            warn(EstimationWarning(omission))
        for regime, terms in enumerate(n_terms.tolist()):
            own = values[regimes == regime]
            warn_if_small(regime, len(own), terms)
            borders = [own.min()] * (regime > 0) + [own.max()] * (regime < len(n_terms) - 1)
            shrunk = [np.count_nonzero(np.abs(own - border) > tolerance) for border in borders]
            if dynamics.transition.searched and any(terms < rows < least for rows in shrunk):
                warn_of_trim(f"Regime {regime + 1}", self._trim)

    def _arrange(self, variable: ThresholdVariable) -> Arranged:
        return Arranged(self._regressors, variable, self._state, self._target, self._rows.weights)

    def _by_delay(self, n_regimes: int) -> list[Candidate]:
        if n_regimes not in self._fits:
            used = np.broadcast_to(self._used, (n_regimes, self._used.shape[1])).copy()
            # One regime is the same at any delay, but for rounding.
            fits = [
                self._fit(variable, used)
                for variable in self._variables[: None if n_regimes > 1 else 1]
            ]
            self._fits[n_regimes] = [fit for fit in fits if fit is not None]
        return self._fits[n_regimes]

    def _fit(self, variable: ThresholdVariable, used: Bools) -> Candidate | None:
        arranged, thresholds = self._arrange(variable), self._thresholds
        if thresholds is None:
            if (cuts := arranged.search(used, self._trim)) is None:
                return None
            thresholds = arranged.thresholds(cuts.positions)
            self.evaluations += cuts.evaluations
        else:
            self.evaluations += 1
        return Candidate(*arranged.fit(used, thresholds, self._thresholds is None), self._rows)
