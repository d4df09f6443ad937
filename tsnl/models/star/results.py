"""The results of a STAR fit."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import EstimationWarning, warn
from tsnl.base.messages import call
from tsnl.models.smooth.results import SmoothResults
from tsnl.models.star.dynamics import SmoothDynamics
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.smooth import Smooth
from tsnl.results.diagnostics import added_to_jacobian, diagnose
from tsnl.search.collinear import standardize


class STARResults(SmoothResults):
    """A fitted `STAR`. See `Results` for what every model has.

    `params` holds the base, each transition's shift, and then the transitions' own parameters.
    """

    _dynamics: SmoothDynamics

    @property
    def _switching(self) -> RegimeDynamics[Smooth]:
        return self._dynamics.switching

    @property
    def n_transitions(self) -> int:
        """The number of transitions."""
        return len(self.gamma)

    @property
    def tvalues(self) -> Any:
        """`params` over `bse`. A gamma has NaN: at 0 the other parameters are not identified."""
        return super().tvalues.mask(self._is_gamma)

    @property
    def pvalues(self) -> Any:
        """Two-sided p-values of `tvalues`."""
        return super().pvalues.mask(self._is_gamma)

    @property
    def _is_gamma(self) -> Any:
        places = np.arange(len(self._dynamics.terms)) - len(self._switching.terms)
        return (places >= 0) & (places < self.n_transitions)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals from the standard errors, with a warning if a transition's are among them."""
        if self._smooth.free.any():
            warn(
                EstimationWarning(
                    "Intervals from standard errors are too short for gamma and the thresholds. "
                    "Use " + call("gamma_conf_int") + " and " + call("threshold_conf_int") + "."
                )
            )
        return super().conf_int(alpha)

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """The tests of every model, which complete Eitrheim and Teräsvirta's three with two more.

        Theirs are F tests of columns added to the Jacobian. ``"serial correlation"`` adds lagged
        residuals. ``"remaining nonlinearity"`` adds the terms that shift times the first three
        powers of the threshold variable. ``"parameter constancy"`` adds all regressors, shifts
        included, times those of time.

        Parameters
        ----------
        lags : int, optional
            As in `Results.diagnostics`.
        """
        fit, dynamics = self._fit.estimation, self._switching
        regressors, shifting = dynamics.regressors, dynamics.used[1:].any(axis=0)
        centre = regressors.has_constant and bool(dynamics.used[:, 0].all())
        matrix = standardize(regressors.matrix(fit.state), centre)
        blocks, terms = np.nonzero(dynamics.used)
        design = matrix[:, terms] * self._smooth.weights(fit.state)[:, blocks]
        products = {
            "remaining nonlinearity": (matrix[:, shifting], self._variable.values(fit.state)),
            "parameter constancy": (design, fit.used.positions),
        }
        further = {}
        for name, (columns, values) in products.items():
            standard = ((values - values.mean()) / values.std())[:, None]
            added = np.hstack([columns * standard**power for power in (1, 2, 3)])
            further[fit.sample.names[0], name] = added_to_jacobian(fit, added)
        return diagnose(fit, lags, further)

    def _coefficient_tables(self, alpha: float) -> dict[str, pd.DataFrame]:
        tables = super()._coefficient_tables(alpha)
        tables["Coefficients"].iloc[len(self._switching.terms) :, 2:] = np.nan
        return tables

    def _choices(self) -> dict[str, Any]:
        return super()._choices() | {"n_transitions": pd.Series(True, [self.n_transitions])}
