"""From the statistics of drawn series to a p-value and critical values."""

from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.search.ties import count_at_least

SIZES = (10, 5, 1)  # In percent.


def bootstrap_pvalue(drawn: Floats, observed: float) -> float:
    """The share of the draws and the data that reach the `observed` statistic. It is never 0."""
    return (1 + count_at_least(drawn, observed)) / (1 + len(drawn))


def critical_values(drawn: Floats) -> Floats:
    """What a statistic must exceed at each of `SIZES`: the (draws + 1) p-th value."""
    return np.asarray(np.percentile(drawn, 100 - np.array(SIZES), method="weibull"))


def draw_facts(drawn: Floats, seed: int) -> dict[str, Any]:
    """What a test reports of its draws."""
    pairs = zip(SIZES, critical_values(drawn).tolist(), strict=True)
    return {"Draws": len(drawn), "Seed": seed} | {f"Critical value, {s}%": v for s, v in pairs}
