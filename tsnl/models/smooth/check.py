"""What R needs to estimate a model with smooth transitions again, with `smooth_model`."""

import numpy as np

from tsnl.models.r_check import RCheck, start_check, threshold_variables
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.smooth import Smooth
from tsnl.results.fit import Fit


def check_smooth(fit: Fit, dynamics: RegimeDynamics[Smooth]) -> RCheck:
    """R searches again, by optim from nearby, for the parameters that are not on a bound."""
    check, smooth = start_check(fit, dynamics.regressors), dynamics.transition
    check.values.update(
        threshold_variables(fit, smooth),
        mask=dynamics.estimated,
        used=dynamics.used,
        exponential=smooth.shape == "exponential",
        parameters=np.array(list(smooth.named.values())),
        free=smooth.free,
    )
    pairs = zip(smooth.named.items(), smooth.free, strict=True)
    check.searched.update(pair for pair, free in pairs if free)
    if smooth.free.sum() < smooth.n_estimated:
        check.unchecked["parameters on a bound"] = "R takes them as given."
    return check
