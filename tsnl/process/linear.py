"""The dynamics of an autoregression or a VAR."""

import math
from dataclasses import dataclass

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import listed
from tsnl.process.dynamics import Dynamics
from tsnl.process.linear_form import LinearForm
from tsnl.process.stability import dominant_eigenvalue, participation
from tsnl.search.ties import stable_order
from tsnl.series.regressors import Regressors, State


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
    def estimated(self) -> Bools:
        return self.mask

    @property
    def linear_horizon(self) -> float:
        return math.inf

    def design(self, state: State) -> Floats:
        return self.regressors.matrix(state)

    def linear_form(self) -> LinearForm:
        return LinearForm(self.regressors.lag_matrices(self.coefficients))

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
