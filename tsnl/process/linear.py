"""The dynamics of an autoregression or a VAR."""

import math
from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import MAX_DESIGN_CELLS, check_limit
from tsnl.base.errors import listed
from tsnl.process.dynamics import Dynamics
from tsnl.process.linear_form import LinearForm
from tsnl.process.stability import dominant_eigenvalue, participation
from tsnl.search.filters import invert_moving_average
from tsnl.search.ties import stable_order
from tsnl.series.observations import Observations
from tsnl.series.regressors import Reads, Regressors, State, latest


@dataclass(frozen=True, eq=False)
class LinearDynamics(Dynamics, saved_as="LinearDynamics"):
    """An autoregression or a VAR, in which `mask` marks the coefficients that are not zero."""

    regressors: Regressors
    mask: Bools

    @property
    def terms(self) -> tuple[str, ...]:
        return self.regressors.terms

    @property
    def order(self) -> int:
        return self.regressors.order

    @property
    def exog_delays(self) -> dict[int, int]:
        return self.regressors.exog_delays(self.mask.any(axis=1))

    @property
    def reads(self) -> Reads:
        return self.regressors.reads

    @property
    def estimated(self) -> Bools:
        return self.mask

    @property
    def linear_horizon(self) -> float:
        return math.inf

    def design(self, state: State) -> Floats:
        return self.regressors.matrix(state)

    def linear_form(self) -> LinearForm:
        matrices = self.regressors.lag_matrices(self.coefficients)
        return LinearForm(matrices, self.error_matrices if self.memory else None)

    @property
    def error_matrices(self) -> Floats:
        """(lags, equation, series): the coefficients of past errors."""
        return self.regressors.error_matrices(self.coefficients)

    @property
    def memory(self) -> int:
        own = self.mask[self.regressors.error_columns].any()
        return max(lag for _, lag in self.regressors.errors) if own else 0

    def recall(self, rows: Observations) -> Floats:
        """An error before the first row is zero, and so is one that a missing value hides."""
        rest = rows.sample.values[rows.first :] - self.mean(rows.every)
        errors = invert_moving_average(rest[:, :, None], self.error_matrices)[:, :, 0]
        return latest(errors, self.memory)

    def derivatives(self, state: State, hidden: Bools) -> tuple[Floats, Floats | None]:
        design, width = self.design(state), self.mask.shape[1]
        if not self.regressors.errors:
            return design, None
        # A coefficient moves past errors too, and through them every equation's mean.
        equations, terms = np.nonzero(self.mask.T) if width > 1 else (0, np.arange(len(self.mask)))
        cells = len(design) * width * len(terms)
        check_limit("Rows x series x coefficients", cells, MAX_DESIGN_CELLS // 4, "Use fewer.")
        direct = np.zeros((len(design), width, len(terms)))
        direct[:, equations, np.arange(len(terms))] = design[:, terms]
        direct[hidden] = np.nan
        jacobian = invert_moving_average(direct, self.error_matrices)
        return (design, jacobian) if width > 1 else (jacobian[:, 0], None)

    def instability(self) -> str | None:
        matrices = self.regressors.lag_matrices(self.coefficients)
        if (eigenvalue := dominant_eigenvalue(matrices)) is None:
            return None
        modulus, where, width = abs(eigenvalue), "", matrices.shape[1]
        if width > 1:
            shares = participation(matrices, eigenvalue)
            names = [term.partition(".")[2] for term in self.terms[self.regressors.lag_columns]]
            leading = stable_order(-shares, 1e-6)[: np.count_nonzero(shares > shares.max() / 4)]
            where = f", which stems from {listed(names[series] for series in leading)}"
        digits = max(6, 2 - math.floor(math.log10(modulus - 1)))
        return (
            f"The fitted model is explosive: its largest eigenvalue has modulus "
            f"{modulus:.{digits}g}{where}. If the data trend, take logs or differences."
        )
