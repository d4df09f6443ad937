"""Scores over many series, in forms that do not depend on their units."""

from typing import Any

import numpy as np

from tsnl.base.arrays import Bools, Floats


def over_series(scores: dict[str, Any], benchmark: int) -> dict[str, Any]:
    """From scores by (model, horizon, variable) to scores by (model, horizon).

    A series counts only if every model has a score for it, so that none gains by failing on the
    hard ones. A model with no score for any series is left aside.
    """
    rmse, counts = scores["rmse"], scores["n"]
    used = _shared(np.isfinite(rmse))
    with np.errstate(divide="ignore", invalid="ignore"):
        # A tie, as between two forms of one model, is half a win.
        ratio = scores["rmse_ratio"]
        wins = np.where(np.isnan(ratio) | (np.abs(ratio - 1) < 1e-9), 0.5, ratio < 1)
        pooled = {
            "series": used.sum(axis=2),
            "n": np.where(used, counts, 0).sum(axis=2),
            "mase": _mean(scores["mase"], used),
            "rmse_ratio": np.exp(_mean(np.log(ratio), used)),
            "wins": _mean(np.where(used[benchmark], wins, np.nan), used),
        }
        if "crps" in scores:
            crps = scores["crps"]
            pooled["crps_ratio"] = np.exp(_mean(np.log(crps / crps[benchmark]), used))
            pooled["coverage"] = _mean(scores["coverage"], used, counts)
    return pooled


def _shared(present: Bools) -> Bools:
    shared: Bools = present & (present | ~present.any(axis=2, keepdims=True)).all(axis=0)
    return shared


def _mean(values: Floats, used: Bools, weights: Any = 1) -> Floats:
    used = _shared(used & np.isfinite(values))
    return np.asarray(
        (np.where(used, values, 0) * weights).sum(axis=2) / (used * weights).sum(axis=2)
    )
