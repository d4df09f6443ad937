"""The results that all VARs share, and the analysis that is run on them."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_alpha, check_choice, check_flag, check_integer
from tsnl.base.errors import EstimationError, OptionError, listed
from tsnl.base.hypothesis import HypothesisTest
from tsnl.process.dynamics import LinearDynamics
from tsnl.process.recursion import check_bounded, check_paths
from tsnl.process.stability import companion_eigenvalues, dominant_eigenvalue
from tsnl.results import causality, residual_tests
from tsnl.results.impulse import impact_matrix
from tsnl.results.resampling import percentile_bands, read_scheme
from tsnl.results.results import Results
from tsnl.series.labels import dataset

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMES_SHOWN = 6


class VARResults(Results):
    """A fitted VAR with zero restrictions. See `Results` for what every model has."""

    _dynamics: LinearDynamics

    @property
    def mask(self) -> pd.DataFrame:
        """Which terms each equation has: a boolean frame of terms by equations."""
        return self._labels.rows(self._dynamics.mask, list(self._dynamics.terms))

    @property
    def coefs(self) -> Floats:
        """The lag matrices: ``coefs[j - 1, i, k]`` is lag j of series k in equation i."""
        return self._dynamics.lag_matrices()

    @property
    def sigma_u(self) -> pd.DataFrame:
        """The errors' covariance: cross products over the geometric mean of the two `df_resid`."""
        resid = self._estimation._scaled_resid
        return self._labels.rows(resid.T @ resid / len(resid), list(self._sample.names))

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

    def fevd(
        self,
        steps: int = 20,
        *,
        kind: str = "orthogonal",
        normalize: bool = True,
        draws: int = 0,
        alpha: float = 0.05,
        method: str = "residual",
        search: bool = False,
        n_jobs: int = 1,
        rng: Seed = 0,
    ) -> "xr.Dataset":
        """The share of each impulse in the variance of forecast errors, 1 to `steps` ahead.

        Parameters
        ----------
        steps : int
            The last horizon.
        kind : {"orthogonal", "generalized"}
            By Cholesky, in the order of the columns; or Pesaran and Shin's (1998), which does
            not depend on the order.
        normalize : bool
            Scale generalized shares to sum to one, as Diebold and Yilmaz (2012) do.
        draws : int
            Bootstrap draws for percentile bands; 0 for none.
        alpha : float
            The bands cover 1 - alpha.
        method, search, n_jobs, rng
            As in `bootstrap`, except that by default the draws keep the fit's terms.

        Returns
        -------
        xarray.Dataset
            `fevd`, with `lower` and `upper` if there are draws, by (horizon, response, impulse).
        """
        steps, names = check_integer("steps", steps), list(self._sample.names)
        kind = check_choice("kind", kind, ("orthogonal", "generalized"))
        normalize, alpha = check_flag("normalize", normalize), check_alpha(alpha)
        check_paths(steps, len(names), len(names))

        def shares(fit: VARResults) -> Floats:
            return fit._variance_shares(steps, kind, normalize)

        arrays = {"fevd": shares(self)}
        if check_integer("draws", draws, 0):
            scheme = read_scheme(draws, method, search, n_jobs, rng)
            bands = percentile_bands(self, shares, arrays["fevd"].size, scheme, alpha)
            arrays["lower"], arrays["upper"] = bands
        coords = {"horizon": np.arange(1, steps + 1), "response": names, "impulse": names}
        variables = {name: (tuple(coords), values) for name, values in arrays.items()}
        return dataset(variables, coords, kind=kind)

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
        if caused is None:
            causes, effects = self._two_blocks(causing, None)
        else:
            effects, causes = self._two_blocks(caused, causing)
        null = (
            f"The past of {self._listed(causes)} does not help to predict {self._listed(effects)}."
        )
        return causality.granger_causality(self._estimation, effects, causes, kind, method, null)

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
        resid = self._estimation._resid
        return residual_tests.instantaneous_causality(resid[:, first], resid[:, second], null)

    def test_whiteness(self, nlags: int | None = None, *, adjusted: bool = False) -> HypothesisTest:
        """The portmanteau test, on series x series x `nlags` less the free lag coefficients.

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
        fit, regressors = self._estimation, self._dynamics.regressors
        free = self._dynamics.free[regressors.lag_columns]
        lags = np.repeat(regressors.lags, free.shape[1])
        order = int(lags[free.any(axis=1)].max(initial=0))
        nlags = min(order + 10, fit.nobs - 1) if nlags is None else check_integer("nlags", nlags)
        adjusted = check_flag("adjusted", adjusted)
        return residual_tests.portmanteau(fit._resid, nlags, order, int(free.sum()), adjusted)

    def test_normality(self) -> HypothesisTest:
        """The multivariate Jarque-Bera test, which depends on the order of the columns.

        Returns
        -------
        HypothesisTest
            Its `table` holds the parts for skewness and kurtosis.
        """
        return residual_tests.normality(self._estimation._resid)

    def plot_mask(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the terms of each equation, coloured by their standardised coefficients."""
        from tsnl.plots.subset import plot_mask

        fit, dynamics = self._estimation, self._dynamics
        spreads = dynamics.design(fit._state).std(axis=0)[:, None] / fit._sample.values.std(axis=0)
        sizes = self._by_term(np.where(dynamics.mask, dynamics.coefficients * spreads, np.nan))
        regressors, width = dynamics.regressors, len(fit._sample.names)
        groups = [f"lag {lag}" for lag in regressors.lags for _ in range(width)]
        groups += ["exog"] * len(regressors.exog)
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

    def plot_fevd(self, steps: int = 20, *, responses: Any = None, **options: Any) -> "Figure":
        """Draw `fevd`, which takes the `options`, for `responses` or the first six series.

        The shares are stacked; with ``draws=`` they are lines in their bands.
        """
        from tsnl.plots.variance import plot_shares

        shown = self._labels.panels(responses, 6)
        return plot_shares(self.fevd(steps, **options).isel(response=shown).to_dataframe())

    def _path_name(self) -> str:
        """What `search.path` measures."""
        return self.search.criterion

    def _variance_shares(self, steps: int, kind: str, normalize: bool) -> Floats:
        with np.errstate(all="ignore"):
            weights = self._dynamics.moving_average(steps)
            responses = weights @ impact_matrix(self, kind)
        parts: Floats = (check_bounded(responses, None, "the response") ** 2).cumsum(axis=0)
        if normalize or kind == "orthogonal":
            return np.asarray(parts / parts.sum(axis=2, keepdims=True))
        variance = ((weights @ self.sigma_u.to_numpy()) * weights).sum(axis=2).cumsum(axis=0)
        return np.asarray(parts / variance[:, :, None])

    def _two_blocks(self, given: Any, other: Any) -> tuple[list[int], list[int]]:
        """The columns of two groups of series; the second is by default all the rest."""
        first = set(self._labels.columns(given))
        second = set(self._labels.columns(other)) - (first if other is None else set())
        if not first or not second or first & second:
            raise OptionError(
                "The test needs two groups of series, neither empty and with no series in both; "
                f"got {given!r} and {'the rest' if other is None else repr(other)}."
            )
        return sorted(first), sorted(second)

    def _listed(self, columns: list[int]) -> str:
        names = [self._sample.names[column] for column in columns]
        return listed(names, _MOST_NAMES_SHOWN, quoted=False)
