"""Run R code in this process, with plain values going in and coming out."""

import os
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from tsnl.base.errors import TsnlError

_OLDEST_R = "4.5"  # rpy2 3.6 calls functions that earlier versions lack.


class SetupError(TsnlError):
    """R, rpy2 or an R package is missing, or R cannot be used from here."""


def start() -> Any:
    """`rpy2.robjects`, with R running."""
    if threading.current_thread() is not threading.main_thread():
        raise SetupError("R can be called only from the main thread. Use n_jobs=1.")
    return _import_robjects()


def require_packages(*names: str) -> None:
    """Refuse to go on unless these R packages are installed."""
    code = "Filter(function(name) !nzchar(system.file(package = name)), names)"
    if missing := [str(name) for name in evaluate(code, names=names)]:
        quoted = ", ".join(f'"{name}"' for name in missing)
        raise SetupError(
            f"This needs R packages that are not installed: {', '.join(missing)}. "
            f"In R, run install.packages(c({quoted}))."
        )


def evaluate(code: str, /, **variables: Any) -> Any:
    """Evaluate `code` in a new R environment that holds `variables`.

    Vectors and matrices come back as arrays, named lists as dicts and other lists as lists.
    """
    robjects = start()
    # A converter that the user has switched on would turn R's objects into others on the way.
    with robjects.default_converter.context():
        scope = robjects.r["new.env"]()
        for name, value in variables.items():
            scope[name] = _to_r(value)
        return _from_r(robjects.r["eval"](robjects.r["parse"](text=code), envir=scope))


@cache
def _import_robjects() -> Any:
    try:
        from rpy2 import situation
    except ImportError as error:
        raise SetupError("This needs rpy2. Run: python -m pip install 'rpy2>=3.6,<4'") from error
    remedy = (
        f"Install R {_OLDEST_R} or later, for example with `conda install -c conda-forge r-base`, "
        "and put it on PATH or set R_HOME to the folder that `R RHOME` prints."
    )
    beside = Path(sys.prefix, "lib", "R")  # Where a conda environment has it, activated or not.
    home = os.environ.get("R_HOME") or (str(beside) if beside.is_dir() else situation.get_r_home())
    if not home or not Path(home, "library", "base").is_dir():
        raise SetupError(
            f"This needs R, and there is none{f' in {home}' if home else ''}. {remedy}"
        )
    os.environ["R_HOME"] = home
    try:
        from rpy2 import robjects
    except Exception as error:  # Its kind depends on how rpy2 was built, and on the platform.
        raise SetupError(f"rpy2 cannot start the R in {home} ({error}). {remedy}") from error
    return robjects


def _to_r(value: Any) -> Any:
    from rpy2 import robjects

    if isinstance(value, dict):
        return robjects.ListVector({name: _to_r(item) for name, item in value.items()})
    array = np.asarray(value)
    flat = array.ravel(order="F").tolist()
    kinds = {"b": robjects.BoolVector, "U": robjects.StrVector}
    vector = kinds.get(array.dtype.kind, robjects.FloatVector)(flat)
    if array.ndim > 1:
        vector.do_slot_assign("dim", robjects.IntVector(array.shape))
    return vector


def _from_r(value: Any) -> Any:
    from rpy2 import robjects

    if value is robjects.NULL:
        return None
    if isinstance(value, robjects.ListVector):
        items = [_from_r(item) for item in value]
        return items if value.names is robjects.NULL else dict(zip(value.names, items, strict=True))
    array = np.array(list(value))
    if "dim" in list(value.list_attrs()):
        return array.reshape(tuple(value.do_slot("dim")), order="F")
    return array
