"""The search of one SETAR or TVAR fit, over thresholds, variables, regimes and terms."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NoReturn

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import DataError, EstimationError, EstimationWarning, warn
from tsnl.linearity.autoregression import Autoregression
from tsnl.linearity.tsay_arranged import tsay_tests
from tsnl.regimes.arranged import MOST_JOINT_REGIMES, Arranged, most_rows
from tsnl.regimes.checks import MAX_REGIMES, warn_if_small, warn_of_trim
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.options import Layout
from tsnl.regimes.rows import least_rows
from tsnl.regimes.selection import Candidate, criteria_table, objective_table
from tsnl.regimes.subsets import MOST_ROUNDS, best_terms
from tsnl.regimes.thresholds import Thresholds
from tsnl.regimes.variables import (
    ThresholdVariable,
    WeightedSum,
    check_independent,
    check_varying,
    leading_one,
    stack,
)
from tsnl.search.directions import good_directions, whitening
from tsnl.search.ties import first_best


class ThresholdSearch:
    """Fits along each of `variables`, all on the rows of `layout`.

    `used` marks the regressors of each regime; a single row stands for every regime.
    """

    def __init__(
        self,
        layout: Layout,
        variables: Sequence[ThresholdVariable],
        used: Bools,
        thresholds: Floats | None,
        trim: float,
        objective: str = "trace",
    ) -> None:
        self._rows, self._regressors, self._common = layout
        self._variables, self._objective = variables, objective
        self._used, self._thresholds, self._trim = used & ~self._common, thresholds, trim
        self._state, self._target = self._rows.state, self._rows.target
        self._fits: dict[int, list[Candidate]] = {}
        self.first, self.evaluations = self._rows.first, 0

    def best(self, n_regimes: int) -> Candidate | None:
        """The best delay and thresholds for this many regimes, if the rows can be split so."""
        fits = self._by_delay(n_regimes)
        return first_best(fits, lambda fit: fit.ssr) if len(fits) > 1 else next(iter(fits), None)

    def refuse(self, n_regimes: int) -> NoReturn:
        """Say why `best` found nothing."""
        check_varying(self._variables, self._state)
        raise self._arrange(self._variables[0]).no_split(n_regimes, self._trim)

    def growing(self) -> Iterator[Candidate]:
        """The best fit with one regime, with two, and so on."""
        yield self.best(1) or self.refuse(1)
        joint = bool(self._common.any())
        for n_regimes in range(2, (MOST_JOINT_REGIMES if joint else MAX_REGIMES) + 1):
            if len(self._target) > most_rows(n_regimes, joint):
                warn(EstimationWarning(f"There are too many rows to try {n_regimes} regimes."))
                return
            if (candidate := self.best(n_regimes)) is None:
                return
            yield candidate

    def pruned(self, whole: Candidate, criterion: str) -> Candidate:
        """The terms given the thresholds, and the thresholds given the terms, until both stay."""
        variable, count = whole.dynamics.transition.variables[0], whole.dynamics.n_regimes
        every, full = self._every(count), self._arrange(variable)
        # No regime may become too small for all the terms, which each round offers again.
        trim, current = full.min_rows(every, self._trim) / len(self._target), whole.dynamics
        for _ in range(MOST_ROUNDS):
            used = best_terms(current, self._rows, criterion)
            common = used[-1] if current.transition.has_common else self._common
            arranged, thresholds = self._arrange(variable, common), current.transition.thresholds
            best = Candidate(
                *arranged.fit(used[:count], thresholds, current.transition.searched), self._rows
            )
            if self._thresholds is not None or not (cuts := arranged.search(used[:count], trim)):
                break
            self.evaluations += cuts.evaluations
            if list(cuts.positions) == arranged.edges(thresholds)[1:-1]:
                break
            current = full.fit(every, arranged.thresholds(cuts.positions), True)[0]
        return best

    def combine_variables(self, n_regimes: int, seed: int) -> None:
        """Replace the variables by the best weighted sum of them that is found."""
        check_independent(self._variables, self._state)
        values, used = stack(self._variables, self._state), self._every(n_regimes)
        whiten, spreads = whitening(values), values.std(axis=0)

        def index(direction: Floats) -> WeightedSum:
            return WeightedSum.of(self._variables, leading_one(whiten @ direction, spreads))

        def loss(direction: Floats) -> float:
            if (cuts := self._arrange(index(direction)).search(used, self._trim)) is None:
                return math.inf
            self.evaluations += cuts.evaluations
            return math.log(cuts.ssr)

        found = good_directions(loss, np.linalg.inv(whiten).T, seed, zooms=2)
        self._variables = [index(found[0])] if found else self.refuse(n_regimes)

    def variable_table(self, n_regimes: int, name: str) -> pd.DataFrame:
        """The fit along each variable that has one, and for a single series Tsay's test."""
        fits = self._by_delay(n_regimes) or self._by_delay(1)
        groups = [fit.dynamics.transition.variables for fit in fits]
        labels = [group[0].lag if name == "delay" else group[0].name for group in groups]
        if self._target.shape[1] > 1:
            return objective_table(fits, labels, name, self._objective)
        table = criteria_table(fits, labels, name)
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
        values = np.sort(dynamics.transition.variables[0].values(self._state))
        tolerance = dynamics.transition.tolerance
        cuts = values.searchsorted(dynamics.transition.thresholds + tolerance, "right")
        edges = [0, *cuts.tolist(), len(values)]
        n_terms = dynamics.used[: dynamics.n_regimes].sum(axis=1)
        least = least_rows(
            self._regressors, self._used, len(values), self._trim, self._target.shape[1]
        )
        for omission in dynamics.omissions():
            warn(EstimationWarning(omission))
        for regime, terms in enumerate(n_terms.tolist()):
            own = values[edges[regime] : edges[regime + 1]]
            warn_if_small(regime, len(own), terms)
            # What would be left of the regime if a threshold moved in by one distinct value.
            shrunk = [len(own) - own.searchsorted(own[0] + 2 * tolerance, "right")] * (regime > 0)
            shrunk += [own.searchsorted(own[-1] - 2 * tolerance)] * (regime < len(n_terms) - 1)
            if dynamics.transition.searched and any(terms < rows < least for rows in shrunk):
                warn_of_trim(f"Regime {regime + 1}", self._trim)

    def _arrange(self, variable: ThresholdVariable, common: Bools | None = None) -> Arranged:
        common = self._common if common is None else common
        data = self._state, self._target, self._rows.weights
        return Arranged(self._regressors, variable, *data, common, self._objective)

    def _every(self, n_regimes: int) -> Bools:
        return self._used.repeat(n_regimes // len(self._used), axis=0)

    def _by_delay(self, n_regimes: int) -> list[Candidate]:
        if n_regimes not in self._fits:
            used = self._every(n_regimes)
            # One regime is the same at any delay, but for rounding.
            fits = [
                self._fit(variable, used)
                for variable in self._variables[: None if n_regimes > 1 else 1]
            ]
            self._fits[n_regimes] = [fit for fit in fits if fit is not None]
        return self._fits[n_regimes]

    def _fit(self, variable: ThresholdVariable, used: Bools) -> Candidate | None:
        arranged, thresholds = self._arrange(variable), self._thresholds
        if thresholds is not None:
            self.evaluations += 1
            arranged.check_reached(thresholds)
            return Candidate(*arranged.fit(used, thresholds, False), self._rows)
        if (cuts := arranged.search(used, self._trim)) is None:
            return None
        self.evaluations += cuts.evaluations
        return Candidate(*arranged.fit(used, arranged.thresholds(cuts.positions), True), self._rows)
