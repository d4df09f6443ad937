"""What R needs to estimate a SEMTAR again, with `check.R`."""

from typing import cast

import numpy as np

from tsnl.models.r_check import RCheck, start_check, threshold_variables
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.hyperplanes import Hyperplanes
from tsnl.results.fit import Fit


def check_semtar(fit: Fit) -> RCheck:
    """R takes the hyperplanes as given."""
    dynamics = cast(RegimeDynamics[Hyperplanes], fit.dynamics)
    check, transition = start_check(fit, dynamics.regressors), dynamics.transition
    check.values.update(
        threshold_variables(fit, transition),
        hyperplanes=transition.hyperplanes,
        used=dynamics.used,
        slack=np.broadcast_to(transition.tolerance, len(transition.hyperplanes)),
    )
    if dynamics.n_searched:
        check.unchecked["search for the hyperplanes"] = "R takes them as given."
    return check
