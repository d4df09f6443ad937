"""The base of every model: the frame around a family's search."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from tsnl.base.checks import Seed, check_seed
from tsnl.base.errors import EstimationWarning, ExplosiveWarning, held_warnings, warn
from tsnl.regression.covariance import check_covariance
from tsnl.regression.specification import Specification
from tsnl.results.estimate import Estimate
from tsnl.series.sample import Sample

if TYPE_CHECKING:
    from tsnl.results.results import Results

FamilyResults = TypeVar("FamilyResults", bound="Results")
FAMILIES: dict[str, type["Model[Any]"]] = {}


def fit_settings(
    method: str, cov_type: str, cov_kwds: Mapping[str, Any] | None, rng: Seed, **others: Any
) -> dict[str, Any]:
    """The arguments of `fit` as plain values, so that ``fit(**settings)`` repeats the fit."""
    covariance = check_covariance(cov_type, cov_kwds)
    return {"method": method, **covariance, "rng": check_seed(rng), **others}


class Model(Specification, ABC, Generic[FamilyResults]):
    """Base of the models.

    A family adds its own arguments to `__init__` and `_options`, writes a `fit` that returns
    ``self._fit(fit_settings(...))``, and does its search in `_estimate`. Its `__init__` must
    accept a `Sample` as `endog`, outside columns included, together with its own `_options()`.
    """

    _results_class: type[FamilyResults]

    def __init_subclass__(cls) -> None:
        FAMILIES[cls.__name__] = cls

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self._options().items())
        return f"{type(self).__name__}(<{len(self._sample)} rows>, {options})"

    if not TYPE_CHECKING:  # A type checker would take every misspelt attribute as valid.

        def __getattr__(self, name: str) -> Any:
            message = f"{type(self).__name__!r} object has no attribute {name!r}"
            if not name.startswith("_") and hasattr(self._results_class, name):
                message += f". Its results have: use .fit().{name}"
            raise AttributeError(message, name=name, obj=self)

    @property
    def endog(self) -> Any:
        """The data, with their dates."""
        return self._labels.rows(self._sample.values, self._sample.index)

    @abstractmethod
    def fit(self) -> FamilyResults:
        """Search for the structure, and estimate the model."""

    @abstractmethod
    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        """Search, and fit the winner. Warnings given through `warn` are kept as notes."""

    def _options(self) -> dict[str, Any]:
        """The constructor's arguments other than data, as values that can be saved."""
        return {
            "lags": "auto" if self._lags is None else list(self._lags),
            "trend": self._deterministic.trend,
            "seasonal": self._deterministic.period or False,
            "hold_back": self._hold_back,
            "maxlags": self._maxlags,
        }

    def _on(self, sample: Sample) -> Self:
        """The same model for other data."""
        return type(self)(sample, **self._options())

    def _fit(self, settings: dict[str, Any]) -> FamilyResults:
        with held_warnings() as held:
            estimate = self._estimate(settings)
            results = self._results_class(self, estimate, settings)
            results._check_residuals()
            if not self._sample.drawn:  # Nobody reads the notes of a bootstrap draw.
                if instability := estimate.dynamics.instability():
                    warn(ExplosiveWarning(instability))
                for doubt in (*results._outliers(), *results._covariance_doubts()):
                    warn(EstimationWarning(doubt))
        results.notes = tuple(dict.fromkeys(str(warning) for warning in held))
        for warning in held:
            warn(warning)
        return results
