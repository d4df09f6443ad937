"""What a finished fit is checked for: an exact fit, instability, outliers, thin support."""

import numpy as np

from tsnl.base.errors import (
    DataError,
    EstimationError,
    EstimationWarning,
    ExplosiveWarning,
    listed,
    warn,
)
from tsnl.base.summary import label
from tsnl.regression.covariance import Covariance
from tsnl.results.fit import Fit

_OUTLYING = 10  # Standard deviations of the other residuals.
_MOST_OUTLIERS = 10  # So many can be told, however they inflate the standard deviation.
_FEWEST_OTHERS = 10


def check_fit(fit: Fit) -> None:
    """Refuse a fit that has no errors, and warn of what makes one doubtful."""
    _check_residuals(fit)
    if fit.sample.drawn:  # Nobody reads the notes of a bootstrap draw.
        return
    if instability := fit.dynamics.instability():
        warn(ExplosiveWarning(instability))
    for doubt in (*_outliers(fit), *covariance_notes(fit)):
        warn(EstimationWarning(doubt))


def thin_support(fit: Fit, covariance: Covariance, method: str) -> list[str]:
    """A sentence on each kind of coefficient for which the robust `method` has too few rows."""
    index, notes = fit.estimation.index, []
    # The rows of an auxiliary regression end with the sample's, and may start later.
    index = index[len(index) - covariance.nobs :]
    for exact in (True, False):
        places = dict.fromkeys(
            f"{fit.dynamics.terms[each.term]!r} "
            f"({listed(map(label, index[each.rows]), 3, quoted=False)})"
            for each in covariance.thin_support
            if each.exact == exact
        )
        outcome = (
            f"rows that are fitted exactly, so their {method} standard errors are NaN"
            if exact
            else f"three rows or fewer, so their {method} standard errors are unreliable"
        )
        if places:
            notes.append(
                f"These coefficients rest on {outcome}: {listed(places, quoted=False)}. "
                "If the variance is constant, cov_type='nonrobust' holds for them."
            )
    return notes


def covariance_notes(fit: Fit) -> list[str]:
    """`thin_support` for the fit's own covariance, if that is a robust one."""
    cov_type = fit.settings["cov_type"]
    if cov_type in ("nonrobust", "regime"):
        return []
    try:
        return thin_support(fit, fit.covariance, cov_type)
    except EstimationError:  # There are no standard errors to doubt.
        return []


def _check_residuals(fit: Fit) -> None:
    """Refuse a fit whose residuals are rounding error, since all its inference would be."""
    target = fit.used.weighted(fit.target)
    exact = fit.ssr <= 1e-26 * np.einsum("ij,ij->j", target, target)
    for name, is_exact, ssr in zip(fit.sample.names, exact, fit.ssr, strict=True):
        if is_exact:
            raise DataError(
                f"The series {name!r} is an exact function of its regressors, or constant in "
                "the rows used, so it has no errors to estimate. Drop it, or the regressor."
            )
        if not np.isfinite(ssr):
            raise EstimationError(f"The fit of {name!r} overflowed. Change the data's units.")


def may_have_outliers(peak: float, ssr: float, freedom: int) -> bool:
    """Whether residuals whose largest square is `peak` need a closer look."""
    most = _most_outliers(freedom)
    return most >= 1 and peak * freedom >= _OUTLYING**2 * (ssr - most * peak)


def _most_outliers(freedom: int) -> int:
    return min(_MOST_OUTLIERS, freedom // 20 + 1, freedom - _FEWEST_OTHERS)


def _outliers(fit: Fit) -> list[str]:
    """A sentence on the residuals that dwarf the rest, if there are any."""
    found: list[tuple[float, str]] = []
    weighted = fit.used.weighted(fit.resid)
    for column, name in enumerate(fit.sample.names):
        sizes, freedom = np.abs(weighted[:, column]), int(fit.freedom[column])
        if not may_have_outliers(sizes.max() ** 2, float(sizes @ sizes), freedom):
            continue
        rows = np.argpartition(-sizes, most := _most_outliers(freedom))
        rest = sizes[rows[most:]] @ sizes[rows[most:]]
        rows = rows[:most][np.argsort(sizes[rows[:most]])]
        others = rest + np.r_[0, np.cumsum(sizes[rows[:-1]] ** 2)]
        deviations = np.sqrt(others / (freedom - np.arange(most, 0, -1)))
        for first in np.flatnonzero(sizes[rows] > _OUTLYING * deviations)[:1]:
            with np.errstate(divide="ignore"):
                ratios = sizes[rows[first:]] / deviations[first]
            series = f" in {name!r}" if fit.labels.system else ""
            places = (f"{label(fit.index[row])}{series}" for row in rows[first:])
            found += zip(ratios, places, strict=True)
    if not found:
        return []
    found.sort(key=lambda pair: -pair[0])
    shown = listed((f"{place} ({ratio:.3g})" for ratio, place in found), 5, quoted=False)
    return [
        f"There are outliers among the residuals, in standard deviations of the rest: {shown}. "
        "They can dominate the search and the forecasts. Check the data, or add a dummy."
    ]
