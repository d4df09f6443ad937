"""What the results of every system with regimes have."""

from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_choice, check_integer
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.process.innovations import FEWEST_OWN_ERRORS
from tsnl.regression.restrictions import wald_statistic
from tsnl.results.coefficients import counts_regime_rows
from tsnl.results.regimes import OneVariableResults
from tsnl.results.system import SystemResults

_COLUMNS = ["statistic", "df", "pvalue"]


class RegimeSystemResults(OneVariableResults, SystemResults):
    """A fitted system with regimes."""

    @property
    def regime_sigma_u(self) -> pd.DataFrame:
        """The covariance of each regime's errors, by (regime, series), on the scale of `sigma_u`.

        Under ``regime_covariance=False`` it is `sigma_u` in each.
        """
        source, names = self._fit.estimation, list(self._fit.sample.names)
        frames = {}
        for regime in range(self._switching.n_regimes):
            own = source.scaled_resid[source.regimes == regime]
            separate = source.estimate.error_model.by_regime and len(own) >= FEWEST_OWN_ERRORS
            own = own if separate else source.scaled_resid
            frames[regime + 1] = pd.DataFrame(own.T @ own / len(own), names, names)
        return pd.concat(frames, names=["regime", "series"])

    def test_causality(
        self,
        caused: Any = None,
        causing: Any = None,
        *,
        regime: int | None = None,
        kind: str = "f",
        method: str = "auto",
    ) -> HypothesisTest:
        """Test that the lags of `causing` are absent from the equations of `caused`.

        The test uses the fit's `cov_type`, and takes the threshold variable as given.

        Parameters
        ----------
        caused, causing : str or list of str
            Series. Give either or both; the one left out is all the others.
        regime : int, optional
            The regime, counted from 1. By default the test is of all together.
        kind : {"f", "wald"}
            Refer to the F distribution or to chi-squared.
        method : {"auto", "unrestricted", "mask"}
            These differ only after a subset search, which only ``"mask"`` accepts. It tests the
            lags that were kept, and rejects far too often.

        Returns
        -------
        HypothesisTest
            Its `table` has the test in each regime.
        """
        kind, count = check_choice("kind", kind, ("f", "wald")), self._switching.n_regimes
        method = check_choice("method", method, ("auto", "unrestricted", "mask"))
        regime = None if regime is None else check_integer("regime", regime, 1, count)
        if self._fit.procedure.options["subset"] is True and method != "mask":
            raise OptionError(
                "The terms were chosen for their fit, so a test of them would reject far too "
                "often. Fit without subset, or insist with method='mask'."
            )
        effects, causes = self._effects_and_causes(caused, causing)
        dynamics, width = self._switching, len(self._fit.sample.names)
        regressors, (blocks, terms) = dynamics.regressors, np.nonzero(dynamics.used)
        lagged = np.arange(len(regressors.terms))[regressors.lag_columns].reshape(-1, width)
        owners = lagged[:, causes].reshape(-1, 1) == terms
        sums = {
            own + 1: owners * weights[blocks]
            for own, weights in enumerate(dynamics.transition.regime_weights)
        }
        tests = {own: self._wald(rows, effects, kind) for own, rows in sums.items()}
        whole = self._wald(np.eye(len(terms))[owners.any(axis=0)], effects, kind)
        statistic, size, pvalue, freedom = whole if regime is None else tests[regime]
        where = "any regime" if regime is None else f"regime {regime}"
        if not size:
            raise EstimationError(f"These equations have no lag of the causing series in {where}.")
        table = pd.DataFrame([own[:3] for own in tests.values()], list(tests), _COLUMNS)
        null = (
            f"The lags of {self._listed(causes)} do not enter {self._listed(effects)} in {where}."
        )
        switches = any(part.is_own and part.series in causes for part in self._variable.parts)
        note = "A causing series sets the regime, and so helps to predict even if this null holds."
        return HypothesisTest(
            "Granger causality test",
            null,
            statistic,
            pvalue,
            "F" if kind == "f" else "chi2",
            (size, freedom)[: 1 + (kind == "f")],
            {"Covariance": self.cov_type},
            table.rename_axis("regime"),
            (note,) * switches,
        )

    def _wald(
        self, sums: Floats, equations: list[int], kind: str
    ) -> tuple[float, int, float, float]:
        """The test that `sums` are zero in all `equations`: statistic, df, p-value and F's df."""
        from scipy.special import chdtrc, fdtrc

        weights = np.kron(np.eye(len(equations)), sums[sums.any(axis=1)])
        if not (size := len(weights)):
            return np.nan, 0, np.nan, np.nan
        involved = weights.any(axis=0)
        covariance = self._fit.covariance.matrix(equations)[np.ix_(involved, involved)]
        effect = weights @ self._dynamics.coefficients[:, equations].T.ravel()
        part = weights[:, involved]
        statistic = wald_statistic(effect, part @ covariance @ part.T)
        if kind == "wald":
            return statistic, size, float(chdtrc(size, statistic)), np.inf
        # Those of the whole system, as in a VAR; with a variance for each regime, of its own rows.
        freedom = float(self._fit.freedom.sum())
        if counts_regime_rows(self._fit):
            own = self._fit.covariance.freedom(equations[0], sums[sums.any(axis=1)])
            freedom = float(own.min().round(6)) * len(self._fit.sample.names)
        return statistic / size, size, float(fdtrc(size, freedom, statistic / size)), freedom

    def _summary_notes(self) -> list[str]:
        fit, notes = self._fit, super()._summary_notes()
        if fit.estimate.error_model.by_regime and fit.settings["objective"] != "likelihood":
            notes.append(
                "The likelihood and the criteria have a covariance for each regime, and the search "
                "had one for all. To compare models by them, fit with regime_covariance=False."
            )
        return notes
