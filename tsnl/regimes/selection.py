"""The choice among fits with more and more regimes."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regression.criteria import penalties
from tsnl.search.ties import CRITERION_ROUNDING, first_best
from tsnl.series.observations import Observations


class Candidate(NamedTuple):
    """A fitted structure, with its sum of squares over `rows`; in a system, its `residual_size`."""

    dynamics: RegimeDynamics[Any]
    ssr: float
    rows: Observations

    def criteria(self) -> dict[str, float]:
        """One series' sum of squares, and each criterion on the scale of the results' own."""
        count = self.dynamics.coefficients.size + self.dynamics.n_searched + 1
        deviance = float(self.rows.deviance(max(self.ssr, 1e-300)))
        prices = penalties(len(self.rows))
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
    if len(candidates) == 1:
        return candidates[0]
    return first_best(candidates, lambda each: each.criteria()[criterion], CRITERION_ROUNDING)


def criteria_table(
    candidates: Sequence[Candidate], labels: Iterable[int | str], name: str
) -> pd.DataFrame:
    """A row for each candidate."""
    rows = [candidate.criteria() for candidate in candidates]
    return pd.DataFrame(rows, pd.Index(list(labels), name=name))


def objective_table(
    candidates: Sequence[Candidate], labels: Iterable[int | str], name: str, objective: str
) -> pd.DataFrame:
    """The same for a system: the sum of squares, or the log determinant of the covariance."""
    sizes, index = np.array([each.ssr for each in candidates]), pd.Index(list(labels), name=name)
    if objective == "trace":
        return pd.DataFrame({"ssr": sizes}, index)
    rows, width = candidates[0].rows.target.shape
    return pd.DataFrame({"log det": width * np.log(sizes / rows)}, index)
