"""The data as the sum of what each shock has done to them."""

from typing import TYPE_CHECKING

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import EstimationError, OptionError
from tsnl.process.recursion import check_paths, recurse
from tsnl.results.fit import Fit
from tsnl.results.linear_draws import Forms, filtered, side_by_side
from tsnl.results.structural.identification import Identification
from tsnl.series.labels import dataset, storable

if TYPE_CHECKING:
    import xarray as xr

OTHERS, GAPS = "(others)", "(gaps)"


def structural_shocks(fit: Fit, found: Identification) -> Floats:
    """(rows from the first fitted, shocks); NaN where a missing value hides a row's errors."""
    regimes = fit.dynamics.regime(fit.every_state) if len(found.impacts) > 1 else 0
    shocks = np.empty(fit.every_resid.shape)
    for regime, impact in enumerate(found.impacts):
        rows = np.broadcast_to(regimes == regime, len(shocks))
        shocks[rows] = fit.every_resid[rows] @ np.linalg.inv(impact).T
    return shocks


def historical_decomposition(fit: Fit, found: Identification) -> "xr.Dataset":
    """Each shock's errors passed through the model, beside the path that it takes with none."""
    if (form := fit.dynamics.linear_form()) is None:
        raise OptionError(
            "A historical decomposition needs a linear system: with regimes, the effects of "
            "shocks do not add up to the data."
        )
    shocks, impact = structural_shocks(fit, found), found.impacts[0]
    actual, names = fit.sample.values[fit.first :], list(found.named.columns)
    check_paths(len(shocks), len(names) + 2, len(impact))
    known, own = np.nan_to_num(shocks), list(found.named.columns.values())
    errors = known[:, None, own] * impact[:, own]
    if rest := sorted(set(range(len(impact))) - set(own)):
        errors = np.dstack([errors, known[:, rest] @ impact[:, rest].T])
        names.append(OTHERS)
    forms, pushes = Forms.of([form]), errors.copy()
    for lag, matrix in enumerate(forms.errors[0], 1):
        pushes[lag:] += matrix @ errors[:-lag]
    parts = filtered(side_by_side(forms.lags), pushes[None])[0]
    whole = Fit(fit.procedure, fit.estimate, fit.sample.filled)
    course = whole.course(fit.first, len(actual))[1]
    baseline = recurse(fit.dynamics, course._replace(bounds=None))[:, 0]
    left = actual - baseline - parts.sum(axis=2)
    if np.isnan(shocks).any():  # The shocks of rows that a gap hides are known only together.
        parts, names = np.dstack([parts, left]), [*names, GAPS]
    elif not (np.abs(left) <= 1e-6 * np.abs(actual).max(axis=0)).all():
        raise EstimationError(
            "The model is explosive, so the parts grow until rounding swamps their sum."
        )
    axes = ("time", "response")
    arrays = {"contribution": ((*axes, "impulse"), parts), "baseline": (axes, baseline)}
    coords = {"time": storable(fit.sample.index[fit.first :]), "response": list(fit.sample.names)}
    return dataset(
        arrays | {"actual": (axes, actual.copy())},
        coords | {"impulse": names},
        kind=found.named.scheme,
    )
