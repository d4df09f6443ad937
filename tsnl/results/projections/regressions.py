"""The regressions of one impulse, and each row's influence on their coefficients."""

from typing import NamedTuple

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import DataError
from tsnl.search.collinear import estimable, standardize

_SPARE_ROWS = 5
_NOTHING_LEFT = 1e-9


class Rows(NamedTuple):
    """What the regressions need, by the period in which the impulse hits. NaN is missing."""

    controls: Floats  # (rows, terms)
    has_constant: bool
    impulse: Floats
    instrument: Floats | None
    outcomes: Floats  # (horizon, rows, response)


class Projected(NamedTuple):
    """Responses to a unit impulse, by (horizon, response)."""

    responses: Floats
    centre: Floats  # Without their bias.
    influences: Floats  # (rows, horizon, response): they sum to the estimation error.
    freedom: Floats  # (horizon)
    nobs: Floats  # (horizon)
    surprises: Floats  # (rows): what the controls leave of the impulse, at horizon 0.
    first_stage: Floats  # (rows): the influence on the instrument's coefficient, relative to it.


def project(rows: Rows, wanted: Bools, cov_type: str, where: str) -> Projected:
    """Regress each horizon's outcomes on the impulse and the controls, in the `wanted` rows."""
    steps, length, width = rows.outcomes.shape
    instrument = rows.impulse if rows.instrument is None else rows.instrument
    wanted = wanted & ~np.isnan(rows.controls.sum(axis=1) + rows.impulse + instrument)
    responses, centre = np.zeros((2, steps, width))
    influences, (freedom, nobs) = np.zeros((length, steps, width)), np.zeros((2, steps))
    surprises, first_stage = np.full(length, np.nan), np.zeros(length)
    for step, outcomes in enumerate(rows.outcomes):
        used = wanted & ~np.isnan(outcomes).any(axis=1)
        basis = _basis(rows, used, f" at horizon {step}{where}")
        given = np.column_stack([rows.impulse, instrument, outcomes])[used]
        given = given - given.mean(axis=0) * rows.has_constant
        net, lengths = given - basis @ (basis.T @ given), np.linalg.norm(given, axis=0)
        for column in np.flatnonzero(
            np.linalg.norm(net[:, :2], axis=0) <= _NOTHING_LEFT * lengths[:2]
        ):
            raise DataError(
                f"The {('impulse', 'instrument')[column]} is constant at horizon {step}{where}, or "
                "an exact function of the controls, so it has no effect to measure."
            )
        # What the controls fit exactly, such as an earlier series at impact, does not respond.
        net[:, np.linalg.norm(net, axis=0) <= _NOTHING_LEFT * lengths] = 0
        impulse, proxy, left = net[:, 0], net[:, 1], net[:, 2:]
        weights, squares = proxy / (proxy @ impulse), proxy**2 / (proxy @ proxy)
        responses[step] = weights @ left
        inflation = np.ones(len(net))
        if cov_type == "HC3":  # A row that is fitted exactly has no error to inflate.
            inflation = 1 / (1 - (basis**2).sum(axis=1) - squares).clip(min=1e-6)
        errors = left - np.outer(impulse, responses[step])
        errors[:, np.linalg.norm(errors, axis=0) <= _NOTHING_LEFT * lengths[2:]] = 0
        influences[used, step] = (weights * inflation)[:, None] * errors
        # Satterthwaite's count: an impulse that is mostly zero rests on few rows.
        nobs[step] = len(net)
        freedom[step] = min(1 / (squares @ squares), len(net) - basis.shape[1] - 1)
        centre[step] = responses[step] + _overlaps(basis, used, step) @ centre[:step][::-1]
        if not step:
            surprises[used] = impulse * np.sqrt(len(net) / (len(net) - basis.shape[1]))
            unexplained = impulse - proxy * (proxy @ impulse) / (proxy @ proxy)
            first_stage[used] = weights * inflation * unexplained
    return Projected(responses, centre, influences, freedom, nobs, surprises, first_stage)


def window_sums(influences: Floats, lags: int) -> Floats:
    """Rows whose cross products make Newey and West's variance of the sum of `influences`."""
    if not lags:
        return influences
    totals = np.pad(influences, [(lags + 1, lags), *[(0, 0)] * (influences.ndim - 1)]).cumsum(
        axis=0
    )
    return np.asarray((totals[lags + 1 :] - totals[: -lags - 1]) / np.sqrt(lags + 1))


def _basis(rows: Rows, used: Bools, where: str) -> Floats:
    """An orthonormal basis of the controls. A dummy that is idle in these rows is left out."""
    controls = rows.controls[used]
    if len(controls) < controls.shape[1] + _SPARE_ROWS:
        raise DataError(
            f"There are too few rows{where}: {len(controls)} for {controls.shape[1] + 1} "
            "coefficients. Use fewer steps, lags or series."
        )
    if not controls.shape[1]:
        return controls
    controls = standardize(controls, rows.has_constant)
    return np.asarray(
        np.linalg.qr(controls[:, estimable(controls, np.ones(controls.shape[1], np.bool_))])[0]
    )


def _overlaps(basis: Floats, used: Bools, step: int) -> Floats:
    """How much of the response j periods earlier the controls absorb, for j from 1 to `step`.

    It is the weight in Herbst and Johannsen's (2024) first-order bias.
    """
    placed = np.zeros((len(used), basis.shape[1]))
    placed[used] = basis
    return np.array([np.vdot(placed[lag:], placed[:-lag]) for lag in range(1, step + 1)]) / len(
        basis
    )
