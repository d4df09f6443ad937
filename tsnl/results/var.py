"""The results that all VARs share, whichever of their coefficients are zero."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.checks import check_choice, check_flag, check_integer
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.messages import call
from tsnl.process.linear import LinearDynamics
from tsnl.process.stability import dominant_eigenvalue
from tsnl.results import causality, residual_tests
from tsnl.results.coefficients import by_term
from tsnl.results.doubts import changing_series
from tsnl.results.system import LinearSystemResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PERSISTENT = 15  # A root within this many 1 / rows of 1 about doubles the size of a Wald test.


class MaskedVARResults(LinearSystemResults):
    """A fitted VAR with zero restrictions. See `LinearSystemResults` for the rest."""

    _dynamics: LinearDynamics

    @property
    def mask(self) -> pd.DataFrame:
        """Which terms each equation has: a boolean frame of terms by equations."""
        return by_term(self._fit, self._dynamics.mask)

    def test_causality(
        self, caused: Any = None, causing: Any = None, *, kind: str = "f", method: str = "auto"
    ) -> HypothesisTest:
        """Test that the past of `causing` does not help to predict `caused`.

        The test uses the fit's `cov_type`.

        Parameters
        ----------
        caused, causing : str or list of str
            Series. Give either or both; the one left out is all the others.
        kind : {"f", "wald"}
            Refer to the F distribution or to chi-squared.
        method : {"auto", "unrestricted", "double-selection", "mask"}
            ``"unrestricted"`` tests every lag in the VAR with all terms. ``"double-selection"``
            tests every lag too, among controls chosen to predict either side, and works with
            more terms than rows. ``"mask"`` tests the lags that the fit has, and rejects far too
            often if a search chose them. ``"auto"`` is ``"mask"`` if nothing was searched for,
            and otherwise ``"unrestricted"`` if there are twice as many rows as terms.

        Returns
        -------
        HypothesisTest
        """
        kind = check_choice("kind", kind, ("f", "wald"))
        method = check_choice("method", method, causality.METHODS)
        effects, causes = self._effects_and_causes(caused, causing)
        null = (
            f"The past of {self._listed(causes)} does not help to predict {self._listed(effects)}."
        )
        source, regressors = self._fit.estimation, self._dynamics.regressors
        test = causality.granger_causality(source, regressors, effects, causes, kind, method, null)
        if dominant_eigenvalue(self.coefs, max(1 - _PERSISTENT / source.nobs, 0.8)) is None:
            return test
        return _doubted(
            test,
            f"The series are persistent for {source.nobs} rows, so this test rejects too often. "
            "Take differences, or see the bands of " + call("irf") + ".",
        )

    def test_whiteness(self, nlags: int | None = None, *, adjusted: bool = False) -> HypothesisTest:
        """The portmanteau test, on series x series x `nlags` less the free lag coefficients.

        In a VECM the loadings count among those, and the longest lag is that of the levels.

        Parameters
        ----------
        nlags : int, optional
            The autocorrelations to test. It must exceed the longest lag in the model; by default
            it does so by 10.
        adjusted : bool
            Use the small-sample weights of Ljung and Box.

        Returns
        -------
        HypothesisTest
        """
        fit, (order, count) = self._fit.estimation, self._dynamic_terms()
        nlags = min(order + 10, fit.nobs - 1) if nlags is None else check_integer("nlags", nlags)
        adjusted = check_flag("adjusted", adjusted)
        test = residual_tests.portmanteau(fit.innovation_resid, nlags, order, count, adjusted)
        if not (names := changing_series(fit, fit.innovation_resid)):
            return test
        return _doubted(
            test,
            f"The errors' variance changes over time in {names}, so this test rejects too often. "
            "Fit with volatility='garch'.",
        )

    def plot_mask(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the terms of each equation, coloured by their standardised coefficients."""
        from tsnl.plots.subset import plot_mask

        fit, dynamics = self._fit.estimation, self._dynamics
        spreads = dynamics.design(fit.state).std(axis=0)[:, None] / fit.sample.observed.std(axis=0)
        sizes = by_term(self._fit, np.where(dynamics.mask, dynamics.coefficients * spreads, np.nan))
        regressors, width = dynamics.regressors, len(fit.sample.names)
        groups = [f"lag {lag}" for lag in regressors.lags for _ in range(width)]
        groups += ["exog"] * len(regressors.exog) + [f"ma {lag}" for _, lag in regressors.errors]
        if not groups:
            raise EstimationError("The model has no lags and no exog, so there is no mask to draw.")
        return plot_mask(sizes.iloc[regressors.n_deterministic :], groups, ax)

    def plot_search(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the criterion as the search went on."""
        from tsnl.plots.subset import plot_path

        search = self.search
        if not len(search.path):
            raise EstimationError("The structure was given, so there is no search to draw.")
        return plot_path(pd.Series(search.path, name=self._path_name()), search.method, ax)

    def _path_name(self) -> str:
        """What `search.path` measures."""
        return self.search.criterion

    def _dynamic_terms(self) -> tuple[int, int]:
        """The longest lag that is used, and how many coefficients the past has."""
        regressors = self._dynamics.regressors
        free = self._fit.free[regressors.lag_columns]
        lags = np.repeat(regressors.lags, free.shape[1])
        order = int(lags[free.any(axis=1)].max(initial=0))
        return order, int(free.sum() + self._fit.free[regressors.error_columns].sum())


def _doubted(test: HypothesisTest, doubt: str) -> HypothesisTest:
    warn(EstimationWarning(doubt))
    return replace(test, notes=(*test.notes, doubt))
