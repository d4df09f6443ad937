"""A VAR with known parameters."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_array
from tsnl.base.errors import OptionError
from tsnl.process.linear import LinearDynamics
from tsnl.process.simulation import Process
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels
from tsnl.series.regressors import name_regressors


def var_process(
    coefs: Any,
    *,
    const: Any = 0.0,
    sigma_u: Any = None,
    names: Sequence[str] | None = None,
) -> Process:
    """A VAR with known parameters.

    Parameters
    ----------
    coefs : array_like
        The lag matrices: ``coefs[j - 1, i, k]`` is lag j of series k in equation i.
    const : float or array_like
        The intercepts.
    sigma_u : array_like, optional
        The covariance of the errors; by default the identity.
    names : list of str, optional
        The series; by default y1, y2, and so on.
    """
    matrices, intercepts = check_array("coefs", coefs), check_array("const", const).ravel()
    if matrices.ndim != 3 or not 0 < matrices.shape[1] == matrices.shape[2]:
        raise OptionError(
            f"coefs must have the shape (lags, series, series); got {matrices.shape}."
        )
    order, width = matrices.shape[:2]
    labels = tuple(f"y{n + 1}" for n in range(width)) if names is None else tuple(map(str, names))
    if not len(labels) == len(set(labels)) == width or len(intercepts) not in (1, width):
        raise OptionError(
            f"names and const need one entry for each of the {width} series, and no name twice."
        )
    slopes = matrices.transpose(0, 2, 1).reshape(order * width, width)
    coefficients = np.vstack([np.broadcast_to(intercepts, width), slopes])
    regressors = name_regressors(Deterministic(), labels, range(1, order + 1))
    dynamics = LinearDynamics(coefficients, regressors, coefficients != 0)
    sigma = np.eye(width) if sigma_u is None else _read_sigma(sigma_u, width)
    return Process(dynamics, Deterministic(), Labels(labels, True), [sigma])


def _read_sigma(value: Any, width: int) -> Floats:
    sigma = check_array("sigma_u", value)
    if sigma.shape == (width, width):
        rounding = 1e-10 * np.abs(sigma).max()
        if np.abs(sigma - sigma.T).max() <= rounding and np.linalg.eigvalsh(sigma)[0] >= -rounding:
            return sigma
    raise OptionError(
        f"sigma_u must be a covariance matrix: {width} by {width}, symmetric and positive "
        "semi-definite."
    )
