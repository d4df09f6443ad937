"""What R needs to estimate a SETAR again, with `check.R`."""

from typing import cast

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


def check_setar(fit: Fit) -> RCheck:
    """R searches for the thresholds too, by tsDyn and by a regression at every value."""
    dynamics = cast(RegimeDynamics[Thresholds], fit.dynamics)
    check, transition = start_check(fit, dynamics.regressors), dynamics.transition
    values, trim, searched = check.values, fit.procedure.options["trim"], dynamics.n_searched > 0
    is_small = fit.nobs <= MOST_ROWS_SEARCHED
    suits_tsdyn = (
        dynamics.n_regimes <= 3
        and is_plain(fit)
        and dynamics.used[:, dynamics.regressors.lag_columns].any(axis=1).all()
        and values["trend"] != "t"
        and not (values["period"] or values["exog_lags"])
    )
    values.update(
        threshold_variables(transition),
        thresholds=transition.thresholds,
        slack=transition.tolerance,
        used=dynamics.used,
        specified=dynamics.specified,
        required=~dynamics.regressors.optional,
        searched=searched,
        trim=trim,
        fewest=least_rows(dynamics.regressors, dynamics.used, fit.nobs, trim),
        use_tsdyn=bool(searched and is_small and suits_tsdyn),
        use_scan=searched and is_small,
    )
    if searched and not is_small:
        check.unchecked["search for the thresholds"] = "There are too many rows for R's search."
    elif searched and not suits_tsdyn:
        check.unchecked["thresholds by tsDyn"] = "tsDyn does not fit a model with these terms."
    check.packages.extend(["tsDyn"] * values["use_tsdyn"])
    check.searched.update(transition.named)
    return check
