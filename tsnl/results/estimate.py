"""What a family returns from its search and its final regression."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.serialization import Saved
from tsnl.process.dynamics import Dynamics
from tsnl.process.error_model import ErrorModel
from tsnl.regression.estimators import Estimator
from tsnl.series.deterministic import Deterministic


@dataclass(frozen=True, eq=False)
class Search(Saved, saved_as="Search"):
    """How the structure was found.

    Attributes
    ----------
    method : str
        The search, or ``"none"`` where the structure was given.
    criterion : str
        What it optimised.
    path : numpy.ndarray
        The criterion as the search went on. The last value is the winner's.
    evaluations : int
        How many candidates were evaluated.
    proven : bool
        Whether no candidate can be better than the winner.
    seed : int or None
        The seed, if the search was random.
    starts, hits : int
        In a search from many starts, their number, and how many of them reached the winner's
        value. With few hits, more starts may find a better one.
    """

    method: str = "none"
    criterion: str = ""
    path: Floats = field(default_factory=lambda: np.zeros(0))
    evaluations: int = 0
    proven: bool = True
    seed: int | None = None
    starts: int = 0
    hits: int = 0


@dataclass(frozen=True, eq=False)
class Estimate(Saved, saved_as="EstimatedModel"):
    """A fitted model without its data: all that is saved of the search and the estimation."""

    dynamics: Dynamics
    first: int  # The first row of the sample that is fitted; at least the order.
    estimator: Estimator
    search: Search = field(default_factory=Search)
    details: dict[str, Any] = field(default_factory=dict)  # The family's own tables and arrays.
    error_model: ErrorModel = field(default_factory=ErrorModel)
    deterministic: Deterministic | None = None  # If the fit chose these terms, and not the user.
