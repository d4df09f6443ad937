"""The declaration of a family, from which loading, the command line and R follow."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

from tsnl.base.errors import OptionError
from tsnl.base.serialization import full_name
from tsnl.models.r_check import RCheck, check_linear
from tsnl.results.fit import Fit
from tsnl.results.results import Results

ModelClass = TypeVar("ModelClass", bound=type)

_DECLARED: dict[str, "Family"] = {}
# Kept on the class, so that it goes with a model of a notebook to other processes.
_OWN = "__family__"


@dataclass(frozen=True, eq=False)
class Family:
    """What shared code needs to know of a model. Its arguments are read from its signatures.

    Attributes
    ----------
    name : str
        Its name in saved files, which never changes.
    results : type
        What `fit` returns.
    rank : int
        Its place in lists. Simpler families come first, and win ties.
    example : dict
        Arguments that suit the example data, besides two lags: for R's help and the contract tests.
    r_check : callable
        Tells R how to estimate a fit again.
    system : bool
        Whether it takes several series.
    panels : bool
        Whether, being for one series, it also takes several.
    in_levels : bool
        Whether it takes differences itself, so that the command line must not.
    required : dict
        What the command line passes for arguments that have no default, `lags` aside.
    rival : callable, optional
        From the lags of the benchmark autoregression to the options under which ``tsnl compare``
        enters it. Without this it takes part only by name.
    nests_ar : bool
        Whether that autoregression is a special case of it, under those options.
    members : callable, optional
        From promising lags to the options under which `Auto` tries it as a member.
    default_for : range
        The numbers of series for which ``tsnl fit`` picks it, with `default_options`.
    exog_argument : str, optional
        The argument that takes exogenous variables which are not regressors.
    method_options : tuple of str
        The names that `fit` takes as further keywords.
    on_demand : tuple of str
        Attributes of the results that can take longer than the fit, so that R's list omits them.
    custom : bool
        Whether it is a user's, which R and the command line do not offer.
    """

    name: str
    results: type[Results]
    _: KW_ONLY
    rank: int
    example: Mapping[str, Any] = field(default_factory=dict)
    r_check: Callable[[Fit], RCheck] = check_linear
    system: bool = False
    panels: bool = False
    in_levels: bool = False
    required: Mapping[str, Any] = field(default_factory=dict)
    rival: Callable[[list[int]], Mapping[str, Any]] | None = None
    nests_ar: bool = False
    members: Callable[[list[int]], list[dict[str, Any]]] | None = None
    default_for: range = range(0)
    default_options: Mapping[str, Any] = field(default_factory=dict)
    exog_argument: str | None = None
    method_options: tuple[str, ...] = ()
    on_demand: tuple[str, ...] = ()
    custom: bool = False
    model: Any = None

    def __call__(self, model: ModelClass) -> ModelClass:
        """Declare the class `model` as this family."""
        taken = _DECLARED.get(self.name)
        if taken is not None and full_name(taken.model) != full_name(model):
            raise OptionError(f"The saved name {self.name!r} belongs to {full_name(taken.model)}.")
        _DECLARED[self.name] = replace(self, model=model)
        setattr(model, _OWN, _DECLARED[self.name])
        return model

    @property
    def takes_several(self) -> bool:
        """Whether it can be given more than one series."""
        return self.system or self.panels

    @property
    def command(self) -> str:
        """Its name on the command line, such as ``subset-var``."""
        return re.sub("(?<=[a-z])(?=[A-Z])", "-", self.name).lower()

    @property
    def r_name(self) -> str:
        """Its function in R, which is the class of its fits too, such as ``tsnl_subset_var``."""
        return "tsnl_" + self.command.replace("-", "_")

    @property
    def components(self) -> list[str]:
        """The results' own attributes that a fit in R holds."""
        own = (name for name in dir(self.results) if not hasattr(Results, name))
        return [
            name
            for name in own
            if not (name.startswith("_") or name in (*self.on_demand, "roots"))
            and not callable(getattr(self.results, name))
        ]

    @property
    def folder(self) -> Path:
        """Where its own R code lies."""
        return Path(inspect.getfile(self.model)).parent

    @property
    def model_arguments(self) -> dict[str, Any]:
        """The constructor's arguments, with their defaults."""
        return _defaults(self.model)

    @property
    def fit_arguments(self) -> dict[str, Any]:
        """Those of `fit`. A method's own options have None, which stands for their defaults."""
        return _defaults(self.model.fit) | dict.fromkeys(self.method_options)

    def fit(self, **arguments: Any) -> Results:
        """Build and fit the model, from the arguments of both steps together."""
        own = {name: arguments.pop(name) for name in self.model_arguments if name in arguments}
        for name in self.method_options:
            if arguments.get(name) is None:
                arguments.pop(name, None)
        results: Results = self.model(**own).fit(**arguments)
        return results


def families(custom: bool = False) -> list[Family]:
    """The family of each folder here with a `model.py`; with `custom`, the user's too."""
    _import_folders()
    wanted = (family for family in _DECLARED.values() if custom or not family.custom)
    return sorted(wanted, key=lambda family: family.rank)


def family_named(name: str) -> Family:
    """The family with this saved name."""
    _import_folders()
    return _DECLARED[name]


def family_of(model: type) -> Family:
    """The family of a class, or of the nearest declared class that it derives from."""
    for parent in model.__mro__:
        if _OWN in vars(parent):
            return cast(Family, vars(parent)[_OWN])
    raise OptionError(
        f"{model.__name__} has no saved name. Declare it as "
        f"class {model.__name__}(CustomModel, saved_as='mypackage.{model.__name__}')."
    )


@cache
def _import_folders() -> None:
    for file in sorted(Path(__file__).parent.glob("*/model.py")):
        import_module(f"{__package__}.{file.parent.name}.model")


def _defaults(function: Any) -> dict[str, Any]:
    return {
        name: each.default
        for name, each in inspect.signature(function).parameters.items()
        if name != "self" and each.kind is not each.VAR_KEYWORD
    }
