"""The one entry point that the R package calls, through reticulate or through rpy2."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import tsnl
from tsnl.base.errors import TsnlError, TsnlWarning
from tsnl.r import (
    backtests,
    cointegration,
    covariance,
    distributions,
    files,
    fits,
    operations,
    structural,
    wire,
)
from tsnl.r.embedded import SetupError
from tsnl.r.messages import in_r_terms
from tsnl.r.values import plain

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "fit": fits.fit_model,
    "load": fits.load,
    "restore": fits.restore,
    "apply": fits.apply,
    "append": fits.append,
    "net_residuals": fits.net_residuals,
    "attribute": operations.attribute,
    "method": operations.method,
    "summary": operations.summary,
    "coefficients": covariance.coefficients,
    "covariance": covariance.covariance,
    "estimation_ssr": covariance.estimation_ssr,
    "design": covariance.design,
    "scores": covariance.scores,
    "exactly_fitted": covariance.exactly_fitted,
    "bread": covariance.bread,
    "wald_test": operations.wald_test,
    "forecast": operations.forecast,
    "pool": distributions.pool,
    "distribution": distributions.distribution,
    "paths": distributions.paths,
    "simulate": operations.simulate,
    "bootstrap": operations.bootstrap,
    "irf": operations.irf,
    "data_test": operations.data_test,
    "unit_root": cointegration.unit_root,
    "relations": cointegration.relations,
    "transform": operations.transform,
    "dataset": operations.dataset,
    "read_file": files.read_file,
    "balance": files.balance_series,
    "backtest": backtests.run,
    "backtest_method": backtests.method,
    "backtest_frame": backtests.frame,
    **structural.OPERATIONS,
}


def answer(request: Any, ask_r: Callable[[bytearray], Any] | None = None) -> bytearray:
    """The serialized reply to a serialized request. It holds any error, which is never raised.

    `ask_r` runs the user's own R functions, in the same terms.
    """
    reply: dict[str, Any] = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TsnlWarning)
        try:
            # Written here, so that a value that cannot cross is an error like any other.
            reply["value"] = wire.Written(plain(_run(wire.loads(bytes(request)), ask_r)))
        except KeyboardInterrupt:
            reply["interrupted"] = True
        except Exception as error:
            reply["error"] = _describe_error(error)
    distinct = {str(held.message): held.category for held in caught}
    reply["warnings"] = [
        {"class": _kind(category, TsnlWarning), "message": in_r_terms(message)}
        for message, category in distinct.items()
    ]
    return bytearray(wire.dumps(reply))  # reticulate turns only a bytearray into a raw vector.


def _run(request: dict[str, Any], ask_r: Callable[[bytearray], Any] | None) -> Any:
    if request["version"].split(".")[:2] != tsnl.__version__.split(".")[:2]:
        raise SetupError(
            f"The R package tsnl is version {request['version']}, and its Python side is "
            f"{tsnl.__version__}. Install both from one source: run tsnl::install_tsnl(source) "
            "with the path or git URL that the R package came from, and restart R."
        )
    arguments = request["arguments"] or {}
    if "fit" in arguments:
        arguments["fit"] = fits.from_record(arguments["fit"]["text"])
    if ask_r is not None:
        arguments["ask_r"] = lambda value: wire.loads(bytes(ask_r(bytearray(wire.dumps(value)))))
    return _OPERATIONS[request["operation"]](**arguments)


def _describe_error(error: Exception) -> dict[str, str]:
    if isinstance(error, TsnlError):
        return {"class": _kind(type(error), TsnlError), "message": in_r_terms(str(error))}
    return {"class": "internal", "message": f"{error} ({type(error).__name__} in Python)"}


def _kind(condition: type, base: type) -> str:
    """``small_regime`` for SmallRegimeWarning, which R calls ``tsnl_small_regime_warning``."""
    own = condition is not base and issubclass(condition, base)
    return "_".join(re.findall("[A-Z][a-z]*", condition.__name__)[:-1]).lower() if own else "other"
