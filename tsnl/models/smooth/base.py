"""The arguments and the steps of a fit that STAR and STVAR share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.checks import check_array, check_flag, check_number
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, listed, shown, warn
from tsnl.linearity.autoregression import Autoregression
from tsnl.models.base import FamilyResults, Model
from tsnl.models.smooth.search import Bounds, Found, SmoothSearch
from tsnl.regimes.checks import read_thresholds, warn_if_small
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.options import RegimeOptions
from tsnl.regimes.smooth import Smooth
from tsnl.regimes.variables import ThresholdVariable
from tsnl.results.estimate import Estimate, Search
from tsnl.results.fit import Fit
from tsnl.series.sample import Sample

_FAR = 4  # A bootstrap series this many of the data's ranges away from them has exploded.


def read_bounds(gamma: Any, gamma_bounds: Any, thresholds: Any, trim: float) -> Bounds:
    """The range of the search. A known `gamma` is a range of one point."""
    ends = check_array("gamma_bounds", gamma_bounds)
    if ends.shape != (2,) or not 1e-3 <= ends[0] <= ends[1] <= 1e6:
        raise OptionError(
            f"gamma_bounds must be two rising numbers from 0.001 to 1e6; got {shown(gamma_bounds)}."
        )
    if gamma is not None:
        ends[:] = check_number("gamma", gamma, 1e-3 - 1e-12, 1e6 + 1e-3)
    known = None if thresholds is None else read_thresholds(thresholds)
    if known is not None and not len(known):
        raise OptionError("thresholds must hold a number for each transition; it is empty.")
    return Bounds((float(ends[0]), float(ends[1])), trim, known)


class SmoothModel(Model[FamilyResults]):
    """Base of the models with smooth transitions. A family's constructor calls `_read`."""

    _abrupt: str  # The family with a step in place of the transition.

    def _read(self, regime: RegimeOptions, bounds: Bounds, shape: str, subset: Any) -> None:
        if bounds.thresholds is not None and (regime.chooses or len(regime.variables([1])) > 1):
            raise OptionError("Known thresholds need one known threshold variable and delay.")
        self._regime, self._bounds, self._shape = regime, bounds, shape
        named = isinstance(subset, str | list | tuple | np.ndarray)
        self._subset: bool | list[str] = (
            np.ravel(subset).astype(str).tolist() if named else check_flag("subset", subset)
        )

    def _options(self) -> dict[str, Any]:
        known = self._bounds.thresholds
        return (
            super()._options()
            | self._regime.saved
            | {
                "transition": self._shape,
                "threshold_lags": self._regime.threshold_lags,
                "gamma_bounds": list(self._bounds.gamma),
                "thresholds": None if known is None else known.tolist(),
                "trim": self._bounds.trim,
                "subset": self._subset,
            }
        )

    def _kept(self, dynamics: RegimeDynamics[Smooth], first: int) -> dict[str, Any]:
        """The options under which only the transition's parameters are estimated again."""
        smooth, variable = dynamics.transition, dynamics.transition.variables[0]
        options: dict[str, Any] = {"transition": smooth.shape, "hold_back": first}
        if self._spec.lags is None:
            options["lags"] = list(dynamics.regressors.lags)
            options["common"] = self._regime.common_among(dynamics.regressors) or None
        if self._regime.chooses:
            source = variable.name.removeprefix(f"L{variable.lag}.")
            options |= {"threshold_variable": source, "delay": variable.lag}
        return options | ({"subset": list(dynamics.terms)} if self._subset is True else {})

    def _repeat(self, sample: Sample, settings: dict[str, Any], kept: Estimate | None) -> Fit:
        if sample.drawn:
            data, drawn = self._spec.sample.observed, sample.observed
            margin = _FAR * np.ptp(data, axis=0)
            if ((drawn < data.min(axis=0) - margin) | (drawn > data.max(axis=0) + margin)).any():
                raise EstimationError(
                    f"The series drawn lies more than {_FAR} times the data's range away from "
                    "them, so the model is explosive there. Fit with clip=True, or with fewer lags."
                )
        return super()._repeat(sample, settings, kept)

    def _search(
        self,
        regression: Autoregression,
        variables: Sequence[ThresholdVariable],
        shape: str,
        used: Bools,
        objective: str,
    ) -> SmoothSearch:
        """The search in which the common terms, and those that `subset` omits, do not shift."""
        used, terms = used.copy(), regression.regressors.terms
        used[0] |= regression.common
        used[1:] &= ~regression.common
        if isinstance(self._subset, list):
            prefixes = ["", *(f"g{block}." for block in range(1, len(used)))]
            names = np.array([[prefix + term for term in terms] for prefix in prefixes], object)
            if unknown := set(self._subset) - set(names[used]):
                raise OptionError(
                    f"subset names {min(unknown)!r}, which is not among {listed(names[used], 12)}."
                )
            fixed = np.arange(len(terms)) < regression.regressors.n_deterministic
            used &= np.isin(names, self._subset) | fixed
        if not used[1:].any(axis=1).all():
            raise OptionError("Each transition needs a term to shift. Add a lag or a constant.")
        return SmoothSearch(regression, variables, shape, used, self._bounds, objective)

    def _finish(
        self, search: SmoothSearch, found: Found, settings: dict[str, Any]
    ) -> tuple[RegimeDynamics[Smooth], Search]:
        """Prune the terms if that was asked for, give the warnings, and record the search."""
        path, rows = [found.candidate.ssr], found.candidate.rows
        if self._subset is True:
            found = search.pruned(found, settings["criterion"])
            path.append(found.candidate.ssr)
        dynamics = found.candidate.dynamics
        search.warn_of_bounds(dynamics.transition, self._abrupt)
        dynamics = search.identified(dynamics)
        for omission in dynamics.omissions():
            warn(EstimationWarning(omission))
        if dynamics.transition.shape == "logistic":
            sizes = np.bincount(dynamics.regime(rows.state), minlength=dynamics.n_regimes)
            for regime, size in enumerate(sizes.tolist()):
                warn_if_small(regime, size, int(dynamics.used[max(regime, 1)].sum()))
        if not (dynamics.n_searched or self._subset is True):
            return dynamics, Search()
        seed = settings["rng"] if len(dynamics.transition.variables[0].parts) > 2 else None
        objective, count = settings.get("objective", "ssr"), search.kernel.evaluations
        return dynamics, Search("grid", objective, np.array(path), count, False, seed)
