"""What a reader must be told beneath a table of fitted models."""

import numpy as np

from tsnl.base.summary import without_hints
from tsnl.results.columns import TableParts
from tsnl.results.fit import Fit
from tsnl.results.report import covariance_name
from tsnl.results.warnings import covariance_notes

_LIKELIHOODS = {"llf", "aic", "bic", "hqic"}


def table_notes(
    fits: dict[str, Fit], parts: dict[str, TableParts], levels: list[float], statistics: list[str]
) -> list[str]:
    """One paragraph, or none. `levels` are those of the stars."""

    def whose(names: list[str]) -> str:
        return f" of {', '.join(names)}" * (len(names) < len(fits))

    kinds = {name: covariance_name(fit) for name, fit in fits.items() if not fit.no_covariance}
    notes = []
    if len(distinct := set(kinds.values())) > 1:
        each = "; ".join(f"{name}: {kind}" for name, kind in kinds.items())
        notes.append(f"Standard errors in brackets ({each}).")
    elif distinct:
        kind = distinct.pop()
        notes.append("Standard errors in brackets" + f" ({kind})" * (kind != "nonrobust") + ".")
    if levels:
        notes.append(", ".join(f"{'*' * at} p < {one:g}" for at, one in enumerate(levels, 1)) + ".")
    if changes := [name for name, own in parts.items() if own.in_differences]:
        notes.append(f"The equations{whose(changes)} explain differences by lagged differences.")
    for name, fit in fits.items():
        doubts = [*parts[name].doubts, *covariance_notes(fit)]
        notes += [f"{name}: " * (len(fits) > 1) + without_hints(doubt) for doubt in doubts]
    if searched := [name for name in kinds if fits[name].estimate.search.method != "none"]:
        notes.append(
            f"The structure{whose(searched)} was searched for; standard errors take it as given."
        )
    if _LIKELIHOODS & set(statistics):
        errors = {name: _errors_in_words(fit) for name, fit in fits.items()}
        for words in dict.fromkeys(filter(None, errors.values())):
            alike = [name for name, own in errors.items() if own == words]
            notes.append(f"The likelihood{whose(alike)} has {words}.")
        if not all(_same_outcomes(fit, next(iter(fits.values()))) for fit in fits.values()):
            notes.append("The models' samples differ, so their likelihoods cannot be compared.")
    return [" ".join(notes)] * bool(notes)


def _errors_in_words(fit: Fit) -> str:
    model = fit.estimate.error_model
    parts = ["a covariance for each regime"] * model.by_regime
    parts += [f"{model.name} volatility"] * (model.start is not None)
    parts += ["row weights"] * (model.start is None and fit.used.weights is not None)
    return " and ".join(parts)


def _same_outcomes(fit: Fit, other: Fit) -> bool:
    """Whether both explain the same values, with the series in any order."""
    if fit.target.shape != other.target.shape:
        return False
    return bool(np.allclose(np.sort(fit.target), np.sort(other.target), 1e-9, 0))
