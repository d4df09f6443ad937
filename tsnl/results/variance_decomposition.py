"""The share of each impulse in the variance of a system's forecast errors."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.checks import check_choice, check_flag, check_integer
from tsnl.base.errors import OptionError
from tsnl.process.recursion import check_paths
from tsnl.results.fit import Fit
from tsnl.results.impact import Impulses, Kind, own_impacts
from tsnl.results.impulse import design_experiment
from tsnl.results.linear_draws import Propagate, propagator
from tsnl.results.response_bands import Findings

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Decomposition:
    """Shares by (horizon, response, impulse), for 1 to `steps` ahead. It is a `Measure`."""

    names: tuple[str, ...]
    steps: int
    named: Impulses
    normalize: bool
    seed: int
    by_regime: bool
    regimes: Ints | None  # If given, the shares of each of these make a first axis.

    in_deviations: ClassVar[bool] = False
    between_regimes: ClassVar[bool] = False
    name: ClassVar[str] = "fevd"

    @property
    def kind(self) -> Kind:
        return self.named.kind

    @property
    def cells(self) -> int:
        return self.steps * len(self.names) ** 2

    def label(self, found: Findings) -> "xr.Dataset":
        """Arrays shaped as those of `of`, with their coordinates."""
        coords: dict[str, Any] = {"horizon": np.arange(1, self.steps + 1)}
        coords |= {"response": list(self.names), "impulse": list(self.named.columns)}
        first = {} if self.regimes is None else {"regime": self.regimes + 1}
        return found.labelled(first | coords, {"kind": self.named.scheme}).transpose(*coords, ...)

    def of(self, fit: Fit, impacts: Floats) -> Floats:
        """Without a closed form, Lanne and Nyberg's (2016), averaged over histories and signs."""
        if (form := fit.dynamics.linear_form()) is not None:
            return np.asarray(self.of_linear(propagator(form), impacts[:1])[0])
        if not self.normalize:
            raise OptionError("A nonlinear system's shares always sum to one. Leave out normalize.")
        experiment = design_experiment(
            fit, self.steps - 1, self.named, [-1, 1], "history", None, 50, self.seed
        )
        parts = (experiment.of(fit, impacts) ** 2).cumsum(axis=2)
        shares = parts / parts.sum(axis=4, keepdims=True)
        if self.regimes is None:
            return np.asarray(shares.mean(axis=(0, 1)))
        starts = fit.regimes[fit.used.positions.searchsorted(experiment.rows)]
        each = np.full((len(self.regimes), *shares.shape[2:]), np.nan)
        for place, regime in enumerate(self.regimes):
            if regime in starts:
                each[place] = shares[starts == regime].mean(axis=(0, 1))
        return each

    def estimates(self, fit: Fit, impacts: Floats) -> dict[str, Floats]:
        return {self.name: self.of(fit, impacts)}

    def of_linear(self, propagate: Propagate, impacts: Floats) -> Floats:
        squares = self.squares(propagate, impacts)
        return np.asarray(squares[..., :-1] / squares[..., -1:])

    def squares(self, propagate: Propagate, impacts: Floats) -> Floats:
        """Each impulse's part in the variance, and last the total that shares are taken of."""
        responses = propagate(impacts, self.steps)
        parts = whole = responses**2
        if not self.normalize and self.kind == "generalized":
            # A generalized impact times its own standard deviation is a column of the covariance.
            deviations = np.eye(impacts.shape[1]) * own_impacts(impacts)
            whole = responses * propagate(deviations, self.steps)
        parts = parts[..., list(self.named.columns.values())]
        return np.concatenate([parts, whole.sum(axis=3, keepdims=True)], axis=3).cumsum(axis=1)


def design_decomposition(
    fit: Fit, steps: int, kind: str | Impulses, normalize: bool, seed: int, given: str = "all"
) -> Decomposition:
    """The user's arguments, checked."""
    steps, names = check_integer("steps", steps), fit.sample.names
    if not isinstance(kind, Impulses):
        kind = Impulses.of_series(names, check_choice("kind", kind, ("orthogonal", "generalized")))
    check_paths(steps, len(names), len(names))
    apart = check_choice("given", given, ("all", "regime")) == "regime"
    if apart and fit.dynamics.n_regimes == 1:
        raise OptionError("given='regime' is for a model with regimes, and this one has none.")
    by_regime = fit.estimate.error_model.by_regime
    regimes = np.unique(fit.regimes) if apart else None
    return Decomposition(
        names, steps, kind, check_flag("normalize", normalize), seed, by_regime, regimes
    )
