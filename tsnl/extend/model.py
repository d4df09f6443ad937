"""The base of a user's model: a search of their own, and everything else from tsnl."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, Seed, check_flag
from tsnl.base.errors import OptionError, listed
from tsnl.extend.rows import Rows, StructureFitter
from tsnl.extend.structure import (
    CustomDynamics,
    Past,
    Structure,
    check_structure,
    entries,
    own_name,
    parameters,
)
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.models.r_check import RCheck
from tsnl.regression.estimators import Estimator, LeastSquares
from tsnl.regression.least_squares import least_squares
from tsnl.results.estimate import Estimate, Search
from tsnl.results.fit import Fit
from tsnl.results.results import Results
from tsnl.results.system import SystemResults

_SHARED = ("trend", "seasonal", "exog", "hold_back", "maxlags", "missing")


class CustomResults(Results):
    """A fitted `CustomModel`. See `Results` for what every model has."""

    _dynamics: CustomDynamics

    @property
    def structure(self) -> Structure:
        """What the search found."""
        return self._dynamics.structure

    def _structure_facts(self) -> dict[str, Any]:
        return {"Lags": list(self._dynamics.regressors.lags) or "none"} | entries(self.structure)

    def _structure_values(self) -> dict[str, float]:
        return parameters(self.structure) if self._dynamics.n_parameters else {}


class CustomSystemResults(CustomResults, SystemResults):
    """The same for several series, with what `SystemResults` add."""


@dataclass(frozen=True, eq=False)
class CustomEstimator(Estimator, saved_as="CustomEstimator"):
    """A user's `solve`, of which nothing is assumed."""


class CustomModel(Model[CustomResults]):
    """Base of a model of your own: an autoregression or a VAR, with terms that a search adds.

    A subclass writes `search`, and names itself for saved files, as in
    ``class KinkAR(CustomModel, saved_as="mypackage.KinkAR")``. With ``system=True`` there it takes
    several series. Its own arguments are declared in `defaults`, so it needs no ``__init__``.

    Parameters
    ----------
    endog : array_like
        The series, oldest row first.
    lags : int or list of int
        An order, or the lags themselves. A structure can read only these.
    structure : Structure, optional
        A known one, which is fitted with no search.
    **options
        `trend`, `seasonal`, `exog`, `hold_back` and `missing`, as in `AR`; and the subclass's own.

    Attributes
    ----------
    defaults : dict
        The subclass's own arguments, with their defaults.
    options : dict
        Their values in this model.
    """

    defaults: ClassVar[Mapping[str, Any]] = {}

    def __init_subclass__(cls, saved_as: str | None = None, system: bool = False) -> None:
        super().__init_subclass__()
        for name in cls.defaults.keys() & {*_SHARED, "endog", "lags", "structure"}:
            raise OptionError(f"Every model has the argument {name!r}, so defaults cannot name it.")
        if saved_as is not None:
            results = CustomSystemResults if check_flag("system", system) else CustomResults
            own: dict[str, Any] = {"system": system, "r_check": _refuse_check, "custom": True}
            Family(own_name(saved_as), results, rank=0, **own)(cls)

    def __init__(
        self, endog: Any, lags: Lags, *, structure: Structure | None = None, **options: Any
    ) -> None:
        shared, owner = {n: options.pop(n) for n in _SHARED if n in options}, type(self).__name__
        for name in options.keys() - self.defaults.keys():
            known = listed([*self.defaults, "structure", *_SHARED], 30)
            raise OptionError(f"{owner} has no argument {name!r}; it has {known}.")
        super().__init__(endog, lags, **shared)
        if self._spec.lags is None:
            raise OptionError(f"{owner} needs the lags themselves. Take them from an AR or a VAR.")
        self.options = {**self.defaults, **options}
        self._known = None if structure is None else check_structure(structure, "structure")

    @abstractmethod
    def search(self, rows: Rows) -> Structure:
        """Find the structure. The bootstrap and backtests call this again on other data."""

    def solve(self, design: Floats, target: Floats) -> Floats:
        """Override this to estimate the coefficients, by (term, series), in another way.

        Both arrays carry any weights. The default is least squares. tsnl cannot know the
        covariance of another estimator, so its standard errors come from the bootstrap alone.
        """
        return least_squares(design, target, [f"column {at}" for at in range(design.shape[1])])

    def fit(
        self,
        *,
        weights: Any = None,
        volatility: str = "constant",
        clip: bool = False,
        cov_type: str = "nonrobust",
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Seed = 0,
    ) -> CustomResults:
        """Search for the structure, unless it is known, and estimate the coefficients.

        Parameters
        ----------
        weights, volatility, clip, cov_type, cov_kwds
            As in `SETAR.fit`. Standard errors take the structure as given.
        rng : int or numpy.random.Generator
            The seed of `Rows.rng`.
        """
        clip = check_flag("clip", clip)
        return self._fit(
            fit_settings("custom", cov_type, cov_kwds, rng, weights, volatility, clip=clip)
        )

    def _options(self) -> dict[str, Any]:
        return super()._options() | self.options | {"structure": self._known}

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        assert isinstance(estimate.dynamics, CustomDynamics)
        return {"structure": estimate.dynamics.structure}

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        spec, width = self._spec, len(self._spec.sample.names)
        lags = spec.lags or ()
        regressors = spec.regressors(lags)
        first = spec.first_row(
            regressors.order, lambda p: spec.n_fixed_terms + (min(p, len(lags)) + 1) * width + 1
        )
        regressors = regressors.without(spec.forgiven(regressors, first))
        solver = None if type(self).solve is CustomModel.solve else self.solve
        used = spec.observations(first, regressors.reads)
        fitter = StructureFitter(used, Past(regressors, used.state), solver)
        structure, search, count = self._known, Search(), 0
        if structure is None:
            rows = Rows(fitter, settings["rng"])
            what = f"What {type(self).__name__}.search returns"
            structure = check_structure(self.search(rows), what)
            path, count = np.minimum.accumulate([np.inf, *rows.losses]), len(parameters(structure))
            record = path[np.isfinite(path)], len(rows.losses), False, settings["rng"]
            search = Search("custom", "log determinant" if width > 1 else "log SSR", *record)
        terms, coefficients, _ = fitter.fit(structure)
        dynamics = CustomDynamics(coefficients, regressors, structure, terms, count)
        estimator = LeastSquares() if solver is None else CustomEstimator()
        return Estimate(dynamics, first, estimator, search)


def _refuse_check(fit: Fit) -> RCheck:
    raise OptionError("R does not know a custom model. Check it with tsnl.extend.check_family.")
