"""The choice among fits with more and more regimes."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regression.criteria import penalties
from tsnl.search.ties import CRITERION_ROUNDING, first_best


class Candidate(NamedTuple):
    """A fitted structure, with its sum of squares over `nobs` rows."""

    dynamics: RegimeDynamics[Any]
    ssr: float
    nobs: int

    def criteria(self) -> dict[str, float]:
        """The sum of squares, and each criterion on the scale of the results' own."""
        count = len(self.dynamics.coefficients) + self.dynamics.n_searched + 1
        variance = max(self.ssr / self.nobs, np.finfo(float).tiny)
        deviance = self.nobs * (math.log(2 * math.pi * variance) + 1)
        prices = penalties(self.nobs)
        return {"ssr": self.ssr} | {
            name: deviance + price * count for name, price in prices.items()
        }


def while_improving(growing: Iterable[Candidate], criterion: str) -> list[Candidate]:
    """The candidates up to and including the first that does not lower the criterion."""
    tried: list[Candidate] = []
    for candidate in growing:
        tried.append(candidate)
        if len(tried) > 1 and best_of(tried[-2:], criterion) is not candidate:
            break
    return tried


def best_of(candidates: Sequence[Candidate], criterion: str) -> Candidate:
    """The first with the least value of the criterion."""
    slack = None if criterion == "ssr" else CRITERION_ROUNDING
    return first_best(candidates, lambda candidate: candidate.criteria()[criterion], slack)


def criteria_table(
    candidates: Sequence[Candidate], labels: Iterable[int], name: str
) -> pd.DataFrame:
    """A row for each candidate."""
    rows = [candidate.criteria() for candidate in candidates]
    return pd.DataFrame(rows, pd.Index(list(labels), name=name))
