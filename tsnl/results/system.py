"""The results of any system of series, and those of a linear one."""

from copy import deepcopy
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_seed
from tsnl.base.errors import OptionError, held_warnings, listed
from tsnl.base.hypothesis import HypothesisTest
from tsnl.process.stability import companion_eigenvalues, dominant_eigenvalue
from tsnl.results import figures, residual_tests
from tsnl.results.bands import read_levels
from tsnl.results.connectedness import Connectedness, RollingConnectedness, connectedness
from tsnl.results.fit import Fit
from tsnl.results.resampling import read_bands
from tsnl.results.response_bands import measure_with_bands
from tsnl.results.results import Results, fit_of
from tsnl.results.structural.choice import identify
from tsnl.results.structural.identification import Identification
from tsnl.results.structural.results import StructuralResults
from tsnl.results.variance_decomposition import design_decomposition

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
        given: str = "all",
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
        given : {"all", "regime"}
            Average over all histories, or over those of each regime.

        Returns
        -------
        xarray.Dataset
            `fevd` by (horizon, response, impulse), and the other variables of `irf`.
        """
        seed, levels = check_seed(rng), read_levels(alpha, joint)
        shares = design_decomposition(self._fit, steps, kind, normalize, seed, given)
        scheme = read_bands(draws, method, search, n_jobs, seed, interval)
        return shares.label(measure_with_bands(self._fit, self._scope(), shares, scheme, levels))

    def identify(
        self,
        order: Any = None,
        *,
        long_run: Any = None,
        a: Any = None,
        b: Any = None,
        signs: Any = None,
        instrument: Any = None,
        shocks: Any = None,
        horizons: Any = 0,
        cumulative: Any = False,
        rotations: int = 1000,
        target: str | None = None,
        unit_effect: bool = True,
        rng: Seed = 0,
    ) -> StructuralResults:
        """Turn the errors u into shocks that have a meaning. With no argument, by Cholesky.

        In a matrix of restrictions NaN is a free entry. Rows are series and columns are shocks. A
        frame is matched by the series' names, and its columns name the shocks. A system with
        regimes takes `order` alone.

        Parameters
        ----------
        order : list of str, optional
            A recursive order: a shock moves no earlier series at once.
        long_run : bool or array_like, optional
            True makes the long-run effects recursive, in `order` (Blanchard and Quah 1989). Or a
            matrix with zeros where a shock has no long-run effect, alone or with `b`.
        a, b : array_like, optional
            The fixed entries in A u = B e, where e are the shocks, by maximum likelihood. Alone,
            `b` restricts the impact. Without it, B is diagonal.
        signs : dict or array_like, optional
            As in ``{"policy": {"rate": "+", "prices": "-"}}``, or a matrix of 1, -1 and NaN. A
            string such as ``".--"`` gives a sign, or none, for each horizon from 0.
        instrument : array_like, optional
            A series that is correlated with one shock and with no other. It may have gaps, and
            with dates it may cover a part of the sample.
        shocks : str or list of str, optional
            The shocks' names. By default they are those of the series, the signs or the instrument.
        horizons : int or list of int
            Where single signs hold: from 0 up to a horizon, or at those listed.
        cumulative : bool, str or list of str
            The series whose signs are those of the summed response.
        rotations : int
            How many rotations that meet the signs to keep.
        target : str, optional
            The series that the instrumented shock raises; by default the first.
        unit_effect : bool
            Whether that shock raises it by 1, or else is of one standard deviation.
        rng : int or numpy.random.Generator
            The seed of the rotations.

        Returns
        -------
        StructuralResults
        """
        options = {"horizons": horizons, "cumulative": cumulative, "rotations": rotations}
        options |= {"target": target, "unit_effect": unit_effect, "rng": check_seed(rng)}
        schemes = {"order": order, "long_run": long_run, "a": a, "b": b}
        schemes |= {"signs": signs, "instrument": instrument}
        found = identify(self._fit, schemes, shocks, options)
        # A copy, since the user's arrays may have changed by the time that bands are asked for.
        again = partial(self._identified_wider, *deepcopy((schemes, shocks, options)))
        return StructuralResults(self._fit, self._scope(), *found, again)

    def historical_decomposition(self) -> "xr.Dataset":
        """That of a linear system's shocks, in the columns' order. For others, see `identify`."""
        return self.identify().historical_decomposition()

    def connectedness(
        self,
        steps: int = 10,
        *,
        groups: Any = None,
        window: int | None = None,
        stride: int = 1,
        search: bool = False,
        kind: str = "generalized",
    ) -> "Connectedness | RollingConnectedness":
        """Diebold and Yilmaz's (2012) shares of forecast variance that pass between series.

        Parameters
        ----------
        steps : int
            The forecast horizon, which is the number of responses that are summed.
        groups : dict or pandas.Series, optional
            Each series' group, or each group's series. The measures are then between groups.
        window : int, optional
            Estimate again on each run of this many fitted rows.
        stride : int
            The rows from one window to the next. The last ends with the data.
        search : bool
            Search again in each window. Otherwise the structure is that of the whole sample.
        kind : {"generalized", "orthogonal"}
            As in `fevd`.

        Returns
        -------
        Connectedness or RollingConnectedness
        """
        return connectedness(self._fit, self._scope(), steps, groups, window, stride, search, kind)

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

    def plot_fevd(
        self, steps: int = 20, *, responses: Any = None, ax: Any = None, **options: Any
    ) -> "Figure":
        """Draw `fevd`, which takes the `options`, as `tsnl.plot_fevd` does."""
        return figures.plot_fevd(self.fevd(steps, **options), responses=responses, ax=ax)

    def _wider(self) -> "SystemResults | None":
        """After a search that `_scope` cannot undo: the fit with every term that was open."""
        return None

    def _identified_wider(self, *request: Any) -> tuple[Fit, Identification] | None:
        if (wider := self._wider()) is None:
            return None
        with held_warnings():
            return fit_of(wider), identify(fit_of(wider), *request)[0]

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

    def _effects_and_causes(self, caused: Any, causing: Any) -> tuple[list[int], list[int]]:
        """Their columns. The one that is left out is all the rest."""
        if caused is None and causing is None:
            raise OptionError("Name the series that are caused, those that cause, or both.")
        if caused is None:
            causes, effects = self._two_blocks(causing, None)
            return effects, causes
        return self._two_blocks(caused, causing)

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
