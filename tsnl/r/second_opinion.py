"""A fit beside the same model as R estimates it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_number
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.summary import Summary
from tsnl.models.family import family_named
from tsnl.models.r_check import FORECAST_STEPS, RCheck
from tsnl.r.embedded import evaluate, require_packages
from tsnl.r.fits import coefficient_names
from tsnl.results.fit import Fit
from tsnl.results.results import Results, fit_of

AGREES, DIFFERS, BETTER, UNCHECKED = "agrees", "DIFFERS", "tsnl fits better", "not checked"
_MOST_ROWS_SHOWN = 60
_SEARCHES = {
    "tsdyn": "by tsDyn",
    "scan": "by lm at every value",
    "nls": "by nls",
    "optim": "by optim",
    "arima": "by arima",
    "cancor": "by cancor",
    "urca": "by urca",
}
_NLS_PRECISION = 1e-4  # An optimum is flat, so it is located far less closely than its value.


class _Row(NamedTuple):
    quantity: str
    ours: float
    theirs: float
    verdict: str


@dataclass(frozen=True, eq=False, repr=False)
class SecondOpinion:
    """What `check` found. Printing it shows the table.

    Attributes
    ----------
    table : pandas.DataFrame
        `tsnl`, `R`, their `difference` and a `verdict`, by quantity. The verdict is ``"agrees"``,
        ``"DIFFERS"``, ``"not checked"``, or ``"tsnl fits better"`` where R's search ends at a
        larger sum of squares.
    notes : tuple of str
        Why each quantity that was not checked was not.
    """

    table: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether nothing differs."""
        return bool((self.table["verdict"] != DIFFERS).all())

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def summary(self) -> Summary:
        """The table as text, HTML, LaTeX or CSV. A long one shows what does not agree first."""
        table, notes = self.table, list(self.notes)
        if len(table) > _MOST_ROWS_SHOWN:
            notes.append(f"{_MOST_ROWS_SHOWN} of {len(table):,} rows are shown; see table.")
            first = np.argsort((table["verdict"] == AGREES).to_numpy(), kind="stable")
            table = table.iloc[first[:_MOST_ROWS_SHOWN]]
        counts = self.table["verdict"].value_counts()
        facts = {"ok": self.ok} | {verdict: int(count) for verdict, count in counts.items()}
        return Summary("R's second opinion", facts, {"": table}, notes)


def check(results: Results, *, tolerance: float = 1e-7) -> SecondOpinion:
    """Have R estimate a fitted model again, and compare.

    R gets the raw series and the structure, and builds its own design. It fits by `lm`, or by
    systemfit under FGLS, and takes standard errors from sandwich. It searches for a SETAR's
    thresholds with tsDyn and for gamma with `nls` or `optim`, and forecasts a VAR with vars.

    Parameters
    ----------
    results : Results
        After `apply` or `append`, the original estimation is what is checked.
    tolerance : float
        The relative difference that counts as agreement; for a coefficient, relative to its
        standard error if that is larger. It widens where the data's level is so large beside the
        errors that rounding alone would exceed it.

    Returns
    -------
    SecondOpinion
        Its `ok` sums up its `table`.

    Raises
    ------
    SetupError
        If R, rpy2 or one of those R packages is missing.
    """
    if not isinstance(results, Results):
        raise OptionError(f"check takes a fitted model; got a {type(results).__name__}.")
    fit, tolerance = fit_of(results).estimation, check_number("tolerance", tolerance, 0, 1)
    family = family_named(fit.procedure.family)
    spec = family.r_check(fit)
    if fit is not fit_of(results):
        spec.unchecked["the new data"] = "R checks the estimation."
    require_packages(*spec.packages)
    shared = map(Path(__file__).with_name, ("estimate.R", "regimes.R"))
    files = (*shared, *family.folder.glob("check.R"))
    code = "\n".join(file.read_text(encoding="utf-8") for file in files)
    theirs = evaluate(f"{code}\nestimate_in_r(spec)", spec=spec.values)
    level = np.abs(fit.sample.observed).max(axis=0) / theirs["resid"].std(axis=0)
    tolerance = max(tolerance, 1e3 * np.finfo(float).eps * level.max())
    rows = [
        *_searches(fit, theirs, spec, tolerance),
        *_measures(fit, theirs, spec, tolerance),
        *_coefficients(fit, theirs, spec, tolerance),
        *(_Row(quantity, np.nan, np.nan, UNCHECKED) for quantity in spec.unchecked),
    ]
    table = pd.DataFrame(rows, columns=["quantity", "tsnl", "R", "verdict"]).set_index("quantity")
    table.insert(2, "difference", table["tsnl"] - table["R"])
    notes = tuple(f"Not checked: {what}. {why}" for what, why in spec.unchecked.items())
    return SecondOpinion(table, notes)


def _compare(names: Any, ours: Any, theirs: Any, tolerance: float, scale: Any = 0) -> list[_Row]:
    ours, theirs = np.ravel(ours).astype(float), np.ravel(theirs).astype(float)
    close = np.abs(ours - theirs) <= tolerance * np.maximum(np.abs(theirs), scale)
    close |= np.isnan(ours) & np.isnan(theirs)
    verdicts = np.where(close, AGREES, DIFFERS).tolist()
    return [_Row(*parts) for parts in zip(names, ours, theirs, verdicts, strict=True)]


def _worst(name: str, ours: Any, theirs: Floats, tolerance: float, scale: Floats) -> list[_Row]:
    """The cell of (rows, series) values that is furthest apart, in units of `scale`."""
    ours = np.reshape(ours, theirs.shape)
    row, column = np.unravel_index(np.argmax(np.abs(ours - theirs) / scale), theirs.shape)
    return _compare([name], ours[row, column], theirs[row, column], tolerance, scale[column])


def _measures(fit: Fit, theirs: dict[str, Any], spec: RCheck, tolerance: float) -> Iterator[_Row]:
    names = [f"ssr {name}" for name in fit.sample.names] if fit.labels.system else ["ssr"]
    deviation = np.sqrt(theirs["ssr"] / fit.nobs)
    yield from _compare(["nobs"], fit.nobs, theirs["nobs"], 0)
    yield from _compare(names, fit.ssr, theirs["ssr"], tolerance)
    yield from _worst(
        "residual furthest apart",
        fit.used.weighted(fit.resid),
        theirs["resid"],
        tolerance,
        deviation,
    )
    yield from () if fit.volatility is not None else _criteria(fit, theirs, spec, tolerance)
    if (ahead := _attempt(theirs, "vars", "forecasts by vars", spec)) is not None:
        ours, name = Results(fit).forecast(FORECAST_STEPS), "forecast furthest apart, by vars"
        yield from _worst(name, ours, ahead["values"], tolerance, deviation)


def _criteria(fit: Fit, theirs: dict[str, Any], spec: RCheck, tolerance: float) -> Iterator[_Row]:
    spec.unchecked["llf, aic, bic"] = "The residual covariance is singular."
    with suppress(EstimationError):
        ours: Any = {"llf": fit.llf, "aic": fit.criterion("aic"), "bic": fit.criterion("bic")}
        for name, value in ours.items():
            yield from _compare([name], value, theirs[name], tolerance, fit.nobs)
        del spec.unchecked["llf, aic, bic"]


def _coefficients(
    fit: Fit, theirs: dict[str, Any], spec: RCheck, tolerance: float
) -> Iterator[_Row]:
    if "given" in spec.values:
        return
    names, chosen, count = coefficient_names(fit), fit.dynamics.estimated.T, len(theirs["coefs"])
    params, errors = fit.dynamics.coefficients.T[chosen], fit.standard_errors.T[chosen]
    if not spec.values["with_errors"]:
        yield from _compare(
            [f"coef {name}" for name in names],
            params,
            theirs["coefs"],
            tolerance,
            np.nan_to_num(errors),
        )
        return
    # Gamma comes last. R is given it, and estimates only its standard error here.
    linear = [f"coef {name}" for name in names[:count]]
    scale = np.nan_to_num(theirs["errors"][:count])
    yield from _compare(linear, params[:count], theirs["coefs"], tolerance, scale)
    yield from _compare([f"se {name}" for name in names], errors, theirs["errors"], tolerance)


def _searches(fit: Fit, theirs: dict[str, Any], spec: RCheck, tolerance: float) -> Iterator[_Row]:
    """R's own search fails a fit only by finding a smaller sum of squares."""
    structure = spec.searched
    for key, tool in _SEARCHES.items():
        found = _attempt(theirs, key, f"search {tool}", spec)
        if found is None:
            continue
        if not np.isfinite(found["ssr"][0]):
            spec.unchecked[f"search {tool}"] = (
                "It ends at a model that tsnl rules out: a regime smaller than trim allows, or a "
                "moving average that is not invertible."
            )
            continue
        names = [f"{name} {tool}" for name in structure]
        precision = _NLS_PRECISION * (key in ("nls", "arima", "optim"))
        excess = theirs["size"][0] / found["ssr"][0] - 1
        otherwise = DIFFERS if excess > tolerance else BETTER if excess < -tolerance else AGREES
        for row in _compare(names, list(structure.values()), found["values"], precision):
            yield row if row.verdict == AGREES else row._replace(verdict=otherwise)


def _attempt(theirs: dict[str, Any], key: str, quantity: str, spec: RCheck) -> Any:
    """What one of R's tools found, if it was tried and did not stop."""
    found = (theirs["again"] or {}).get(key)
    if found is not None and "reason" in found:
        spec.unchecked[quantity] = f"R stopped: {found['reason'][0]}"
        return None
    return found
