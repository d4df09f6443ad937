"""The information criteria that choose among regressions."""

import math

CRITERIA = ("aic", "hq", "bic")


def penalty(criterion: str, nobs: int) -> float:
    """What `criterion` charges for a parameter, on the scale of -2 llf."""
    if criterion == "aic":
        return 2.0
    return math.log(nobs) if criterion == "bic" else 2 * math.log(math.log(nobs))


def penalties(nobs: int) -> dict[str, float]:
    """The same for each criterion."""
    return {criterion: penalty(criterion, nobs) for criterion in CRITERIA}
