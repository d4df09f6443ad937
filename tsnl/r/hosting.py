"""The R package tsnl in an embedded R, and fits going to it and back."""

import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from tsnl.base.errors import OptionError
from tsnl.models.loading import from_text
from tsnl.r.embedded import SetupError, evaluate, require_packages, start
from tsnl.results.results import Results, record_of

_PARTS = ("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "man")


def session() -> Any:
    """Start R in this process, with the R package tsnl attached.

    The R package comes with the Python one, and is installed into R's temporary folder. It calls
    back into this Python, without reticulate. ``%%R`` cells in Jupyter use the same R.

    Returns
    -------
    rpy2.robjects.R
        Call it with R code, or index it by the name of an R object.

    Raises
    ------
    SetupError
        If R, rpy2, or one of the R packages generics and zoo is missing.
    """
    robjects = start()
    _attach()
    return robjects.r


def to_r(results: Results, name: str | None = None) -> Any:
    """Hand a fit to R, where it has all the methods of a fit made there.

    Annual, quarterly and monthly periods become a `ts`, and any other index a `zoo`.

    Parameters
    ----------
    results : Results
    name : str, optional
        Assign the fit to this name in R's global environment too.

    Returns
    -------
    rpy2.robjects.ListVector
    """
    if not isinstance(results, Results):
        raise OptionError(f"to_r takes a fitted model; got a {type(results).__name__}.")
    robjects, r = start(), session()
    with robjects.default_converter.context():
        fit = r("tsnl:::restore_fit")(record_of(results))
        if name is not None:
            robjects.globalenv[name] = fit
    return fit


def from_r(fit: Any) -> Any:
    """The Python results of a fit in R. Nothing is estimated again.

    Parameters
    ----------
    fit : str or R object
        A name in R's global environment, an object from rpy2, or what ``%%R -o`` gives.

    Returns
    -------
    Results
        Of the model's own class.
    """
    if isinstance(fit, str):
        robjects = start()
        with robjects.default_converter.context():
            if fit not in robjects.globalenv:
                raise OptionError(f"R's global environment has no object called {fit!r}.")
            fit = robjects.globalenv[fit]
    # rpy2's lists have their names as an attribute, and its converted lists as a method.
    names = getattr(fit, "names", None)
    names = names() if callable(names) else names
    if not names or "record" not in (keys := list(names)):
        raise OptionError("from_r takes a model that the R package tsnl fitted, or its name.")
    return from_text(str(fit[keys.index("record")][0]), "The fit's record")


@cache
def _attach() -> Any:
    """Returns the callback, which R can use only while Python holds it too."""
    from rpy2 import rinterface

    from tsnl.r.entry import answer

    def to_raw(data: bytearray) -> Any:
        return rinterface.ByteSexpVector.from_memoryview(memoryview(data))

    def enter(request: Any, ask_r: Any) -> Any:
        def ask(data: bytearray) -> Any:
            return np.array(ask_r(to_raw(data)))

        return to_raw(answer(np.array(request), None if ask_r is rinterface.NULL else ask))

    require_packages("generics", "zoo")
    callback = rinterface.rternalize(enter)
    rinterface.baseenv["options"](**{"tsnl.embedded": callback})
    if not evaluate('isNamespaceLoaded("tsnl")')[0]:
        evaluate(".libPaths(c(library, .libPaths()))", library=str(_install()))
    evaluate("suppressPackageStartupMessages(library(tsnl))")
    return callback


def _install() -> Path:
    """Install the R package that ships with this tsnl, so that the two sides always match."""
    scratch, home = (Path(path) for path in evaluate('c(tempfile("tsnl"), R.home("bin"))'))
    shipped = Path(__file__).with_name("package")
    source = scratch / "tsnl"
    library = scratch / "lib"
    origin = shipped if shipped.is_dir() else Path(__file__).parents[2] / "r_bridge"
    library.mkdir(parents=True)
    for part in _PARTS:
        # File by file, since copies of read-only folders would be read-only too.
        for file in [origin / part] if (origin / part).is_file() else (origin / part).iterdir():
            copy = source / file.relative_to(origin)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    # R would refuse to install it without reticulate, which this route never loads.
    description = source / "DESCRIPTION"
    description.write_text(re.sub(r" *reticulate \(.*\n", "", description.read_text()))
    options = ["--no-test-load", "--no-byte-compile", "--no-staged-install", f"--library={library}"]
    done = subprocess.run(
        [str(home / "R"), "CMD", "INSTALL", *options, str(source)],
        env=os.environ | {"R_LIBS": os.pathsep.join(evaluate(".libPaths()"))},
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise SetupError(f"R could not install the package tsnl:\n{done.stderr}")
    return library
