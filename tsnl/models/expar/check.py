"""What R needs to estimate an EXPAR again, with `check.R`."""

from typing import cast

import numpy as np

from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.models.expar.search import GammaSearch
from tsnl.models.r_check import RCheck, start_check
from tsnl.results.fit import Fit


def check_expar(fit: Fit) -> RCheck:
    """R searches for gamma too, by nls."""
    dynamics = cast(ExponentialDynamics, fit.dynamics)
    check = start_check(fit, dynamics.regressors)
    settings, options = fit.settings, fit.procedure.options
    is_free = settings["method"] == "profile" and not (settings["conditions"] or settings["padded"])
    problem = GammaSearch.of(fit)
    check.values.update(
        gamma_bounds=np.array([problem.span.lower, problem.span.upper]) / problem.unit**2,
        mask=check.values["mask"][: -len(dynamics.gamma)],
        delay=dynamics.delay,
        center=options["center"],
        counted=np.ones(len(fit.sample), bool)
        if fit.sample.weights is None
        else fit.sample.weights > 0,
        gamma=dynamics.gamma,
        gamma_free=dynamics.gamma_free,
        use_nls=bool(is_free and dynamics.gamma_free.any()),
    )
    if settings["padded"] or settings["method"].startswith("indirect"):
        check.take_coefficients(fit, "They are not those of least squares on the rows used.")
    if isinstance(options["gamma"], str) and not (is_free and np.all(dynamics.gamma_free)):
        reason = "nls finds a free least-squares optimum; this gamma, or part of it, is not one."
        check.unchecked["search for gamma"] = reason
    check.searched.update(dynamics.named_gammas)
    return check
