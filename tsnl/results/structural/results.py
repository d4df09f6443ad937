"""What `identify` returns."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_flag, check_seed
from tsnl.base.errors import EstimationWarning, OptionError, TsnlError, TsnlWarning, shown, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary, notebook_html
from tsnl.results import figures
from tsnl.results.bands import read_levels
from tsnl.results.fit import Fit
from tsnl.results.impact import Impulses
from tsnl.results.impulse import design_experiment, read_impulses, warn_of_regimes
from tsnl.results.resampling import read_bands
from tsnl.results.scope import Scope
from tsnl.results.structural.history import historical_decomposition, structural_shocks
from tsnl.results.structural.identification import Identification
from tsnl.results.structural.models import LongRun
from tsnl.results.unsearched import banded_without_search
from tsnl.results.variance_decomposition import design_decomposition
from tsnl.series.dates import span

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_MOST_SHOCKS_SHOWN = 12


class StructuralResults:
    """A fitted system with identified shocks, from ``results.identify``.

    A shock is of one standard deviation, unless it is an instrument's with a unit effect. Under
    signs, every single value is that of the rotation whose responses are nearest to the medians.

    Attributes
    ----------
    names : list of str
        The identified shocks.
    notes : tuple of str
        The warnings given while they were identified.
    """

    def __init__(
        self,
        fit: Fit,
        scope: Scope | None,
        found: Identification,
        held: list[TsnlWarning],
        unsearched: Callable[[], tuple[Fit, Identification] | None] | None = None,
    ) -> None:
        self._fit, self._scope, self._found, self._unsearched = fit, scope, found, unsearched
        self.names, self.notes = list(found.named.columns), tuple(map(str, held))

    def __repr__(self) -> str:
        return f"<StructuralResults, {self._found.named.scheme}: {', '.join(self.names)}>"

    def _repr_html_(self) -> str:
        return notebook_html(self.summary())

    @property
    def impact(self) -> pd.DataFrame:
        """What each shock does at once: series by shocks, or (regime, series) by shocks."""
        frames = {regime: self._frame(own) for regime, own in enumerate(self._found.impacts, 1)}
        return frames[1] if len(frames) == 1 else pd.concat(frames, names=["regime", "series"])

    @property
    def long_run(self) -> pd.DataFrame:
        """The sum of all responses, which is the effect on the level of a differenced series.

        In a model with unit roots, such as a VECM, it is the limit of the responses.
        """
        effects = LongRun(self._fit).multiplier @ self._found.impacts[0]
        zeros = self._found.long_run_zeros
        return self._frame(effects if zeros is None else np.where(zeros, 0, effects))

    @property
    def shocks(self) -> pd.DataFrame:
        """The estimated shocks of the rows used, in standard deviations."""
        values = structural_shocks(self._fit, self._found)[self._fit.used.rows]
        columns = list(self._found.named.columns.values())
        return pd.DataFrame(values[:, columns], self._fit.index, self.names)

    @property
    def a(self) -> pd.DataFrame:
        """A in A u = B e."""
        return self._value("a", "a, b or long-run zeros").copy()

    @property
    def b(self) -> pd.DataFrame:
        """B in A u = B e."""
        return self._value("b", "a, b or long-run zeros").copy()

    @property
    def params(self) -> pd.DataFrame:
        """The free entries of A and B, with standard errors that assume normal shocks."""
        return self._value("params", "a or b alone").copy()

    @property
    def first_stage_f(self) -> float:
        """The instrument's F for the errors of its target, robust to heteroskedasticity."""
        return float(self._value("first_stage_f", "an instrument"))

    @property
    def acceptance_rate(self) -> float:
        """The share of rotations that meet the signs, with any column turned round if need be."""
        return float(self._value("acceptance_rate", "signs"))

    @property
    def impacts(self) -> Floats:
        """(rotation, series, shock): the impact matrix of every rotation that was kept."""
        return np.array(self._value("impacts", "signs"))

    def test_overidentification(self) -> HypothesisTest:
        """The likelihood ratio test of the restrictions beyond those that identify the shocks."""
        if self._found.overidentification is None:
            raise OptionError("These shocks have no restriction to spare, so none can be tested.")
        return self._found.overidentification

    def summary(self) -> Summary:
        """The scheme, its evidence, and the effects at once and in the long run."""
        fit, found = self._fit, self._found
        facts = {"Identification": found.named.scheme, "Sample": span(fit.estimation.index)}
        tables, notes = {"Impact": self.impact}, list(self.notes)
        # The sum of a persistent series' responses is of use only to those who restrict it.
        with suppress(TsnlError):
            if found.long_run_zeros is not None or LongRun(fit).unit_roots:
                tables["Long-run effects"] = self.long_run
        if len(self.names) > _MOST_SHOCKS_SHOWN:
            notes.append(f"The first {_MOST_SHOCKS_SHOWN} of {len(self.names)} shocks are shown.")
        tables = {name: own[self.names[:_MOST_SHOCKS_SHOWN]] for name, own in tables.items()}
        title = f"Shocks of {type(fit.procedure.model).__name__}"
        return Summary(title, facts | found.facts, tables | found.tables, notes + found.notes)

    @banded_without_search
    def irf(
        self,
        steps: int = 20,
        *,
        shock: Any = 1.0,
        given: str = "all",
        histories: Any = None,
        cumulative: Any = False,
        paths: int | None = None,
        draws: int = 0,
        alpha: Any = 0.05,
        method: str = "residual",
        search: bool | None = None,
        n_jobs: int = 1,
        rng: Seed = 0,
        impulses: Any = None,
        responses: Any = None,
        impact: Any = None,
        by_regime: bool | None = None,
        interval: str = "auto",
        joint: bool = False,
        pooled: bool = False,
    ) -> "xr.Dataset":
        """Responses to the shocks, which are identified again in every draw.

        The arguments and the result are those of ``results.irf``, but for these.

        Parameters
        ----------
        impulses : str or list of str, optional
            The names of shocks.
        impact : float or dict, optional
            Scale each shock to move its own series by this much at once, or, as in
            ``{"rate": 0.25}``, the series named. Under signs, a shock's own series is the first
            that it restricts.
        pooled : bool
            Under signs, take the bands over draws and rotations together (Uhlig 2005). They are
            narrower, and rest on the uniform prior. By default they cover the whole set.

        Returns
        -------
        xarray.Dataset
            Signs add the `median`, `lowest` and `highest` over the rotations. With draws, `attrs`
            hold the shares that were left out as `explosive` or `unsolved`.
        """
        fit, seed, levels = self._fit, check_seed(rng), read_levels(alpha, joint)
        named, impact = self._scaled(impact, impulses)
        chosen = {"impulses": impulses, "responses": responses, "cumulative": cumulative}
        chosen |= {"impact": impact, "by_regime": by_regime}
        experiment = design_experiment(
            fit, steps, named, shock, given, histories, paths, seed, **chosen
        )
        search = fit.dynamics.linear_form() is None if search is None else search
        scheme = read_bands(draws, method, search, n_jobs, seed, interval)
        warn_of_regimes(experiment, by_regime is not None)
        found = self._banding(pooled).measured(fit, self._scope, experiment, scheme, levels)
        return experiment.label(found, one_size=np.ndim(shock) == 0)

    @banded_without_search
    def fevd(
        self,
        steps: int = 20,
        *,
        draws: int = 0,
        alpha: Any = 0.05,
        method: str = "residual",
        search: bool = False,
        n_jobs: int = 1,
        rng: Seed = 0,
        interval: str = "auto",
        joint: bool = False,
        given: str = "all",
        pooled: bool = False,
    ) -> "xr.Dataset":
        """Each shock's share in the variance of forecast errors, as in ``results.fevd`` and `irf`.

        Where only some shocks are identified, the shares sum to less than one.
        """
        fit, seed, levels = self._fit, check_seed(rng), read_levels(alpha, joint)
        shares = design_decomposition(fit, steps, self._found.named, True, seed, given)
        scheme = read_bands(draws, method, search, n_jobs, seed, interval)
        found = self._banding(pooled).measured(fit, self._scope, shares, scheme, levels)
        return shares.label(found)

    def historical_decomposition(self) -> "xr.Dataset":
        """What each shock has contributed to each series, in a linear system.

        Returns
        -------
        xarray.Dataset
            `contribution` by (time, response, impulse), and `baseline` and `actual` by (time,
            response). The baseline is the path from the first observations with no shocks, and
            with the contributions it sums to `actual`. ``"(others)"`` holds the shocks that are
            not identified, and ``"(gaps)"`` those that missing values hide.
        """
        return historical_decomposition(self._fit, self._found)

    def plot_irf(
        self,
        steps: int = 20,
        *,
        responses: Any = None,
        impulses: Any = None,
        ax: Any = None,
        **options: Any,
    ) -> "Figure":
        """Draw `irf`, which takes the `options`, as `tsnl.plot_irf` does."""
        names = self._fit.sample.names, self.names
        return figures.plot_computed(self.irf, steps, *names, responses, impulses, ax, options)

    def plot_fevd(
        self, steps: int = 20, *, responses: Any = None, ax: Any = None, **options: Any
    ) -> "Figure":
        """Draw `fevd`, which takes the `options`, as `tsnl.plot_fevd` does."""
        return figures.plot_fevd(self.fevd(steps, **options), responses=responses, ax=ax)

    def plot_historical_decomposition(self, responses: Any = None, *, ax: Any = None) -> "Figure":
        """Draw `historical_decomposition`, as `tsnl.plot_historical_decomposition` does."""
        parts = self.historical_decomposition()
        return figures.plot_historical_decomposition(parts, responses=responses, ax=ax)

    def _wider(self) -> "StructuralResults | None":
        """The same shocks in the model with every open term, if bands are to come from that."""
        if self._unsearched is None or (wider := self._unsearched()) is None:
            return None
        wider[1].point_like(self._found.impacts[0])
        return StructuralResults(wider[0], None, wider[1], [])

    def _frame(self, effects: Floats) -> pd.DataFrame:
        found = self._found
        size = found.impacts[0, found.named.anchors[0], 0] if found.unit_effect else 1
        shown = effects[:, list(found.shown.values())] / size
        return pd.DataFrame(shown, list(self._fit.sample.names), list(found.shown))

    def _value(self, name: str, scheme: str) -> Any:
        if name not in self._found.values:
            raise AttributeError(f"Only shocks that are identified by {scheme} have {name}.")
        return self._found.values[name]

    def _banding(self, pooled: bool) -> Identification:
        return self._found.pooled() if check_flag("pooled", pooled) else self._found

    def _scaled(self, impact: Any, impulses: Any) -> tuple[Impulses, Any]:
        """The shocks with the series that `impact` scales them by, and its size."""
        named, series = self._found.named, self._fit.sample.names
        if isinstance(impact, Mapping):
            if len(impact) != 1:
                raise OptionError(f"impact must name one series and its move; got {shown(impact)}.")
            ((name, impact),) = impact.items()
            anchor = self._fit.labels.columns(str(name))[0]
            named = named._replace(anchors=(anchor,) * len(series))
        impact = 1.0 if impact is None and self._found.unit_effect else impact
        for name in () if impact is None else read_impulses(self._fit, named, impulses):
            row = named.anchors[named.columns[name]]
            if not self._found.impacts[:, row, named.columns[name]].all():
                raise OptionError(
                    f"The shock {name!r} does not move {series[row]!r} at once, so impact cannot "
                    "scale it by that series. Name another, or choose other impulses."
                )
            rotated = self._found.values.get("impacts", self._found.impacts[:1])
            sizes = np.abs(rotated[:, row, named.columns[name]])
            if sizes.min() < 0.1 * np.median(sizes):
                doubt = (
                    f"In some rotations {name!r} hardly moves {series[row]!r}, so impact makes "
                    "their responses huge, and the identified set has no bounds. Use pooled=True "
                    "and the median, or leave impact out."
                )
                warn(EstimationWarning(doubt))
        return named, impact
