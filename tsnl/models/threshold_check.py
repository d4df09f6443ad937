"""What R needs to estimate a SETAR or a TVAR again, with `threshold_model`."""

from typing import cast

import numpy as np

from tsnl.models.r_check import (
    MOST_ROWS_SEARCHED,
    RCheck,
    is_plain,
    start_check,
    threshold_variables,
)
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.rows import least_rows
from tsnl.regimes.thresholds import Thresholds
from tsnl.results.fit import Fit


def check_thresholds(fit: Fit) -> RCheck:
    """R searches for the thresholds too, by tsDyn and by a regression at every value."""
    dynamics = cast(RegimeDynamics[Thresholds], fit.dynamics)
    check, transition = start_check(fit, dynamics.regressors), dynamics.transition
    values, trim, searched = check.values, fit.procedure.options["trim"], dynamics.n_searched > 0
    own = dynamics.used[: dynamics.n_regimes]
    if fit.procedure.options["subset"]:  # Its search kept room in each regime for every term.
        own = np.ones_like(own)
    is_small = fit.nobs <= MOST_ROWS_SEARCHED
    suits_tsdyn = (
        dynamics.n_regimes <= 3
        and is_plain(fit)
        and not (fit.labels.system or transition.has_common)
        and dynamics.used[:, dynamics.regressors.lag_columns].any(axis=1).all()
        and values["trend"] != "t"
        and not (values["period"] or values["exog_lags"])
    )
    values.update(
        threshold_variables(fit, transition),
        thresholds=transition.thresholds,
        slack=transition.tolerance,
        used=dynamics.used,
        specified=dynamics.specified,
        required=~dynamics.regressors.optional,
        searched=searched,
        trim=trim,
        fewest=least_rows(dynamics.regressors, own, fit.nobs, trim, len(fit.sample.names)),
        use_tsdyn=bool(searched and is_small and suits_tsdyn),
        use_scan=searched and is_small,
    )
    if searched and not is_small:
        check.unchecked["search for the thresholds"] = "There are too many rows for R's search."
    elif searched and not (suits_tsdyn or fit.labels.system):
        check.unchecked["thresholds by tsDyn"] = "tsDyn does not fit a model with these terms."
    if len(transition.variables[0].parts) > 1:
        check.unchecked["weights of the hyperplane"] = "R takes them as given."
    check.packages.extend(["tsDyn"] * values["use_tsdyn"])
    check.searched.update(transition.named)
    return check
