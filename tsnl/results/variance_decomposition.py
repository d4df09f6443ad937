"""The share of each impulse in the variance of a system's forecast errors."""

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import OptionError
from tsnl.process.recursion import check_bounded
from tsnl.results.fit import Fit
from tsnl.results.impulse import design_experiment, impact_matrices


def variance_shares(fit: Fit, steps: int, kind: str, normalize: bool, seed: int) -> Floats:
    """(horizon, response, impulse), for 1 to `steps` ahead."""
    if (form := fit.dynamics.linear_form()) is None:
        return _simulated_shares(fit, steps, kind, normalize, seed)
    with np.errstate(all="ignore"):
        weights = form.moving_average(steps)
        responses = weights @ impact_matrices(fit, kind)[0]
    parts: Floats = (check_bounded(responses, None, "the response") ** 2).cumsum(axis=0)
    if normalize or kind == "orthogonal":
        return np.asarray(parts / parts.sum(axis=2, keepdims=True))
    resid = fit.estimation.scaled_resid
    variance = ((weights @ (resid.T @ resid / len(resid))) * weights).sum(axis=2).cumsum(axis=0)
    return np.asarray(parts / variance[:, :, None])


def _simulated_shares(fit: Fit, steps: int, kind: str, normalize: bool, seed: int) -> Floats:
    """Lanne and Nyberg's (2016) shares of squared responses, averaged over histories and signs."""
    if not normalize:
        raise OptionError("A nonlinear system's shares always sum to one. Leave out normalize.")
    experiment = design_experiment(fit, steps - 1, kind, [-1, 1], "history", None, 50, False, seed)
    parts = (experiment.responses(fit) ** 2).cumsum(axis=2)
    return np.asarray((parts / parts.sum(axis=4, keepdims=True)).mean(axis=(0, 1)))
