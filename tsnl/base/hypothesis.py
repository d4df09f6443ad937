"""The outcome of a statistical test, the same for every test in tsnl."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tsnl.base.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class HypothesisTest:
    """The outcome of a test.

    Attributes
    ----------
    name : str
        The test.
    null : str
        Its null hypothesis, in words.
    statistic : float
    pvalue : float
    distribution : str
        What the statistic is referred to, such as ``"F"``, ``"chi2"`` or ``"bootstrap"``.
    df : tuple of float
        That distribution's degrees of freedom, if it has any.
    details : dict
        Further single values, by their label.
    table : pandas.DataFrame or None
        The parts of a test that combines several.
    notes : tuple of str
    """

    name: str
    null: str
    statistic: float
    pvalue: float
    distribution: str
    df: tuple[float, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
    table: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def summary(self) -> Summary:
        """The test as text, HTML, LaTeX or CSV."""
        facts = {
            "Statistic": self.statistic,
            "p-value": self.pvalue,
            "Distribution": reference_of(self),
            **self.details,
            "Null hypothesis": self.null,
        }
        return Summary(self.name, facts, {} if self.table is None else {"": self.table}, self.notes)


def reference_of(test: HypothesisTest) -> str:
    """The test's distribution with its degrees of freedom, such as ``F(2, 96)``."""
    freedom = f"({', '.join(f'{df:.10g}' for df in test.df)})" if test.df else ""
    return test.distribution + freedom
