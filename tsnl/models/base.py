"""The base of every model: the frame around a family's search."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from tsnl.base.checks import Lags, Seed, check_choice, check_seed
from tsnl.base.errors import OptionError, held_warnings, listed, warn
from tsnl.models.family import family_of
from tsnl.process.volatility import VOLATILITIES, with_volatility
from tsnl.regression.covariance import check_covariance
from tsnl.regression.specification import Specification
from tsnl.regression.weights import volatility_weighted
from tsnl.results.estimate import Estimate
from tsnl.results.fit import Fit, Procedure
from tsnl.results.results import Results
from tsnl.results.warnings import check_fit
from tsnl.series.sample import Sample

FamilyResults = TypeVar("FamilyResults", bound=Results)


def fit_settings(
    method: str,
    cov_type: str,
    cov_kwds: Mapping[str, Any] | None,
    rng: Seed,
    weights: Any = None,
    volatility: str = "constant",
    **others: Any,
) -> dict[str, Any]:
    """The arguments of `fit` as plain values, but for given weights, which `Model._fit` takes."""
    settings = {"method": method, **check_covariance(cov_type, cov_kwds), "rng": check_seed(rng)}
    if isinstance(weights, str):
        check_choice("weights, if they are not numbers,", weights, ("volatility",))
    volatility = check_choice("volatility", volatility, VOLATILITIES)
    return settings | {"weights": weights, "volatility": volatility} | others


def check_method(method: Any, choices: Collection[str]) -> str:
    """The first argument of `fit`, where users of statsmodels write the order."""
    if isinstance(method, Real):
        raise OptionError(
            f"method must be one of {listed(choices)}; got {method}. The lags go to the model, "
            "after the data."
        )
    return check_choice("method", method, choices)


class Model(ABC, Generic[FamilyResults]):
    """Base of the models.

    A family adds its own arguments to `__init__` and `_options`, writes a `fit` that returns
    ``self._fit(fit_settings(...))``, and does its search in `_estimate`. Its `__init__` must
    accept a `Sample` as `endog`, exogenous variables included, together with its own `_options()`.
    """

    def __init__(
        self,
        endog: Any,
        lags: Lags,
        trend: str = "c",
        seasonal: bool | int = False,
        exog: Any = None,
        hold_back: int | None = None,
        maxlags: int | None = None,
        missing: str = "raise",
    ) -> None:
        family = family_of(type(self))
        self._spec = Specification(
            type(self).__name__,
            endog,
            lags,
            system=None if family.panels else family.system,
            trend=trend,
            seasonal=seasonal,
            exog=exog,
            hold_back=hold_back,
            maxlags=maxlags,
            missing=missing,
        )

    def __repr__(self) -> str:
        options = ", ".join(f"{name}={value!r}" for name, value in self._options().items())
        return f"{type(self).__name__}(<{len(self._spec.sample)} rows>, {options})"

    if not TYPE_CHECKING:  # A type checker would take every misspelt attribute as valid.

        def __getattr__(self, name: str) -> Any:
            message = f"{type(self).__name__!r} object has no attribute {name!r}"
            if not name.startswith("_") and hasattr(family_of(type(self)).results, name):
                message += f". Its results have: use .fit().{name}"
            raise AttributeError(message, name=name, obj=self)

    @property
    def endog(self) -> Any:
        """The data, with their dates."""
        return self._spec.labels.rows(self._spec.sample.values, self._spec.sample.index)

    @abstractmethod
    def fit(self, *, rng: Seed = 0) -> FamilyResults:
        """Search for the structure, and estimate the model."""

    @abstractmethod
    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        """Search, and fit the winner. Warnings given through `warn` are kept as notes."""

    def _options(self) -> dict[str, Any]:
        """The constructor's arguments other than data, as values that can be saved."""
        return self._spec.options

    def _keeping(self, estimate: Estimate) -> dict[str, Any]:
        """Options that keep the structure of `estimate`, where its estimator cannot refit it."""
        return {}

    def _fit(self, settings: dict[str, Any]) -> FamilyResults:
        sample, weights = self._spec.sample, settings["weights"]
        if not (weights is None or isinstance(weights, str)):
            sample, settings = sample.with_weights(weights), settings | {"weights": "given"}
        elif sample.weights is not None:  # As in the model of a loaded fit.
            sample = replace(sample, weights=None)
        return cast(FamilyResults, family_of(type(self)).results(self._run(settings, sample)))

    def _run(self, settings: dict[str, Any], sample: Sample) -> Fit:
        """The fit to `sample`, which differs from this model's in its weights at most."""
        if settings.get("weights") == "volatility":
            sample = volatility_weighted(sample, self._spec)
        same = sample is self._spec.sample
        model: Model[Any] = self if same else type(self)(sample, **self._options())
        with held_warnings() as held:
            fit = Fit(model._procedure(settings), model._estimate(settings))
            check_fit(fit)
            if (kind := settings.get("volatility", "constant")) != "constant":
                errors = with_volatility(
                    fit.estimate.error_model, kind, fit.every_resid, fit.used.rows
                )
                fit = fit.changed(error_model=errors)
        fit.notes = tuple(dict.fromkeys(str(warning) for warning in held))
        for warning in held:
            warn(warning)
        return fit

    def _procedure(self, settings: dict[str, Any]) -> Procedure:
        name = family_of(type(self)).name
        return Procedure(name, self, self._spec, self._options(), settings, self._repeat)

    def _repeat(self, sample: Sample, settings: dict[str, Any], kept: Estimate | None) -> Fit:
        options = self._options() | ({} if kept is None else self._keeping(kept))
        model: Model[Any] = type(self)(sample, **options)
        return model._run(settings, sample)


def procedure_of(model: Model[Any], settings: dict[str, Any]) -> Procedure:
    """How `model` is fitted under `settings`, for an estimate that is already known."""
    return model._procedure(settings)  # noqa: SLF001 (loading's way in, which users do not see)
