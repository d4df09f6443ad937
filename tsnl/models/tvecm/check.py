"""What R needs to estimate a threshold VECM again."""

from typing import cast

from tsnl.models.r_check import RCheck
from tsnl.models.threshold_check import check_thresholds
from tsnl.models.tvecm.dynamics import ThresholdCorrection
from tsnl.results.fit import Fit


def check_tvecm(fit: Fit) -> RCheck:
    """R takes the relation as given, and searches for the thresholds along it."""
    check = check_thresholds(fit)
    check.values.update(beta=cast(ThresholdCorrection, fit.dynamics).regressors.beta, confined="")
    reason = check.unchecked.pop("weights of the hyperplane")
    if fit.procedure.options["beta"] is None:
        check.unchecked["weights of the relation"] = reason
    return check
