"""The results of `Auto`."""

from typing import Any

import pandas as pd

from tsnl.base.checks import is_auto
from tsnl.base.errors import listed
from tsnl.models.auto.choices import stationary_below
from tsnl.models.auto.validation import LEAST_GAIN, LEAST_RATIO
from tsnl.results.coefficients import by_term
from tsnl.results.results import Results

_MOST_SERIES_SHOWN = 12


def _in_turn(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


class AutoResults(Results):
    """A fitted `Auto`. See `Results` for what every model has.

    `params` holds each linear member's slopes on the standardised working scale. They have no
    standard errors. For a series in logs, `fittedvalues` are medians, and `volatility`, `ssr` and
    `sigma2` are those of the errors in logs.
    """

    @property
    def members(self) -> pd.DataFrame:
        """Each member's `weight` in the pool, and for a searched model its gain in validation."""
        table = self._fit.estimate.details["members"].copy()
        return table if self._fit.labels.system else table.droplevel("series")

    @property
    def choices(self) -> pd.DataFrame:
        """For each series: the choices on logs, seasons and differences, with their evidence."""
        return self._fit.estimate.details["choices"].copy()

    @property
    def resid(self) -> Any:
        """The one-step errors of the rows used, in the data's units."""
        return self._fit.labels.rows(self._fit.target - self._fit.fitted, self._fit.index)

    def _structure_facts(self) -> dict[str, Any]:
        return {"Covariance": "none"}

    def _structure_tables(self) -> dict[str, pd.DataFrame]:
        members = self.members
        if len(self.choices) > _MOST_SERIES_SHOWN:
            weights = members["weight"].unstack(fill_value=0.0, sort=False)
            columns = {"series": (weights > 0).sum(), "mean weight": weights.mean()}
            counts = self.choices[["log", "seasons", "difference"]].astype(bool).sum()
            return {"Choices": counts.to_frame("series"), "Members": pd.DataFrame(columns)}
        return {"Choices": self.choices, "Members": members.dropna(axis=1, how="all")}

    def _coefficient_tables(self, alpha: float) -> dict[str, pd.DataFrame]:
        return {}

    def _summary_notes(self) -> list[str]:
        limit = stationary_below(len(self._fit.estimation.sample))
        options, notes = self._fit.procedure.options, [self._in_words()]
        if is_auto(options["transform"]):
            notes.append(
                f"A series is differenced unless its ADF t is below {limit:.2g}. Logs need "
                "positive values, and a gain in log likelihood of 5; with a trend or seasons, a "
                "loss of under 4."
            )
        if is_auto(options["seasonal"]) and self.choices["seasons p-value"].notna().any():
            notes.append("Seasons stay where their F test is significant, and are shrunk if weak.")
        if self.choices["outliers"].any():
            notes.append("Outliers were left out of the estimates. The latest rows count as given.")
        notes.append(
            f"A searched model joins if its held-out squared errors are {LEAST_GAIN:.0%} below the "
            f"shrunk AR's, with a t above {LEAST_RATIO:g}; a subset AR needs less. One that is not "
            "listed showed no promise."
        )
        return notes

    def _in_words(self) -> str:
        """What was chosen, in one sentence."""
        choices, steps = self.choices, []
        for column, words in {
            "log": "logs",
            "seasons": "seasons",
            "difference": "differences",
        }.items():
            if names := list(choices.index[choices[column] > 0]):
                period = f"{choices[column].max()} " * (column == "seasons")
                steps.append(
                    period + words + f" for {listed(names, 4)}" * (len(names) < len(choices))
                )
        weights = (
            self._fit.estimate.details["members"]["weight"].groupby("member", sort=False).sum()
        )
        pooled = ", ".join(f"{name} {w / len(choices):.0%}" for name, w in weights.items() if w > 0)
        return (
            f"Auto chose {_in_turn(steps) or 'to leave the data as they are'}, and pools {pooled}."
        )

    def _choices(self) -> dict[str, Any]:
        weights = self.members["weight"]
        return {"members": weights > 0, "terms": by_term(self._fit, self._fit.dynamics.estimated)}
