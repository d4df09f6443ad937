"""The results of any system of series, and those of a linear one."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_choice, check_flag, check_integer, check_seed
from tsnl.base.errors import OptionError, listed
from tsnl.base.hypothesis import HypothesisTest
from tsnl.process.recursion import check_paths
from tsnl.process.stability import companion_eigenvalues, dominant_eigenvalue
from tsnl.results import residual_tests
from tsnl.results.bands import read_levels
from tsnl.results.resampling import read_bands
from tsnl.results.response_bands import measure_with_bands
from tsnl.results.results import Results
from tsnl.results.variance_decomposition import Decomposition

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_MOST_NAMES_SHOWN = 6


class SystemResults(Results):
    """A fitted system, linear or not. See `Results` for what every model has."""

    @property
    def sigma_u(self) -> pd.DataFrame:
        """The errors' covariance: cross products over the geometric mean of the two `df_resid`."""
        resid = self._fit.estimation.scaled_resid
        return self._fit.labels.rows(resid.T @ resid / len(resid), list(self._fit.sample.names))

    def fevd(
        self,
        steps: int = 20,
        *,
        kind: str = "orthogonal",
        normalize: bool = True,
        draws: int = 0,
        alpha: Any = 0.05,
        method: str = "residual",
        search: bool = False,
        n_jobs: int = 1,
        rng: Seed = 0,
        interval: str = "auto",
        joint: bool = False,
    ) -> "xr.Dataset":
        """The share of each impulse in the variance of forecast errors, 1 to `steps` ahead.

        In a nonlinear system the shares are those of simulated responses, averaged over histories.

        Parameters
        ----------
        steps : int
            The last horizon.
        kind : {"orthogonal", "generalized"}
            By Cholesky, in the order of the columns; or Pesaran and Shin's (1998), which does
            not depend on the order.
        normalize : bool
            Scale generalized shares to sum to one, as Diebold and Yilmaz (2012) do.
        draws, alpha, method, n_jobs, rng, interval, joint
            As in `irf`.
        search : bool
            As in `irf`, except that by default the draws keep the fit's structure.

        Returns
        -------
        xarray.Dataset
            `fevd` by (horizon, response, impulse), and the other variables of `irf`.
        """
        steps, names = check_integer("steps", steps), list(self._fit.sample.names)
        kind = check_choice("kind", kind, ("orthogonal", "generalized"))
        normalize, levels = check_flag("normalize", normalize), read_levels(alpha, joint)
        check_paths(steps, len(names), len(names))
        seed, by_regime = check_seed(rng), self._fit.estimate.error_model.by_regime
        shares = Decomposition(steps, kind, normalize, seed, by_regime, steps * len(names) ** 2)
        scheme = read_bands(draws, method, search, n_jobs, seed, interval)
        found = measure_with_bands("fevd", self._fit, self._scope(), shares, scheme, levels)
        coords = {"horizon": np.arange(1, steps + 1), "response": names, "impulse": names}
        return found.labelled(coords, {"kind": kind}).transpose(*coords, ...)

    def test_inst_causality(self, causing: Any, caused: Any = None) -> HypothesisTest:
        """Test that the errors of two groups of series are uncorrelated.

        Parameters
        ----------
        causing, caused : str or list of str
            Series. By default `caused` is all the others. The test is symmetric.

        Returns
        -------
        HypothesisTest
        """
        first, second = self._two_blocks(causing, caused)
        ours, theirs = self._listed(first), self._listed(second)
        null = f"The errors of {ours} are uncorrelated with those of {theirs}."
        resid = self._fit.estimation.innovation_resid
        return residual_tests.instantaneous_causality(resid[:, first], resid[:, second], null)

    def test_normality(self) -> HypothesisTest:
        """The multivariate Jarque-Bera test, which depends on the order of the columns.

        Returns
        -------
        HypothesisTest
            Its `table` holds the parts for skewness and kurtosis.
        """
        return residual_tests.normality(self._fit.estimation.innovation_resid)

    def plot_fevd(self, steps: int = 20, *, responses: Any = None, **options: Any) -> "Figure":
        """Draw `fevd`, which takes the `options`, for `responses` or the first six series.

        The shares are stacked; with ``draws=`` they are lines in their bands.
        """
        from tsnl.plots.variance import plot_shares

        shown = self._fit.labels.panels(responses, 6)
        return plot_shares(self.fevd(steps, **options).isel(response=shown).to_dataframe())

    def _two_blocks(self, given: Any, other: Any) -> tuple[list[int], list[int]]:
        """The columns of two groups of series; the second is by default all the rest."""
        first = set(self._fit.labels.columns(given))
        second = set(self._fit.labels.columns(other)) - (first if other is None else set())
        if not first or not second or first & second:
            raise OptionError(
                "The test needs two groups of series, neither empty and with no series in both; "
                f"got {given!r} and {'the rest' if other is None else repr(other)}."
            )
        return sorted(first), sorted(second)

    def _listed(self, columns: list[int]) -> str:
        names = [self._fit.sample.names[column] for column in columns]
        return listed(names, _MOST_NAMES_SHOWN, quoted=False)


class LinearSystemResults(SystemResults):
    """A fitted system that is linear in its past. See `SystemResults` for the rest."""

    @property
    def coefs(self) -> Floats:
        """The lag matrices: ``coefs[j - 1, i, k]`` is lag j of series k in equation i."""
        form = self._fit.dynamics.linear_form()
        assert form is not None
        return form.lag_matrices

    @property
    def roots(self) -> NDArray[np.complex128]:
        """The roots of det(I - A1 z - ... - Ap z^p), the largest in modulus first.

        As in statsmodels, they lie outside the unit circle if the VAR is stable. R's vars reports
        their inverses. Zero restrictions lower the degree, so there can be few.
        """
        eigenvalues = companion_eigenvalues(self.coefs)
        roots = 1 / eigenvalues[np.abs(eigenvalues) > 1e-12]
        return np.asarray(roots[np.argsort(-np.abs(roots), kind="stable")])

    def is_stable(self) -> bool:
        """Whether all `roots` lie outside the unit circle."""
        return dominant_eigenvalue(self.coefs, 1 - 1e-12) is None
