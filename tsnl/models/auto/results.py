"""The results of `Auto`."""

from itertools import compress
from typing import Any, Self

import numpy as np
import pandas as pd

from tsnl.base.checks import is_auto
from tsnl.base.errors import EstimationWarning, in_turn, listed, warn
from tsnl.models.auto.choices import stationary_below
from tsnl.models.auto.validation import LEAST_GAIN, LEAST_RATIO
from tsnl.results.coefficients import by_term
from tsnl.results.columns import Column, TableParts
from tsnl.results.results import Results, fit_of
from tsnl.series.sample import Sample

_MOST_SERIES_SHOWN = 12
_LASTING, _ASTRAY = 3, 5


class AutoResults(Results):
    """A fitted `Auto`. See `Results` for what every model has.

    `params` holds each linear member's slopes on the standardised working scale. They have no
    standard errors. For a series in logs, `fittedvalues` are medians. Residuals and their
    measures are in the data's units.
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
    def volatility(self) -> Any:
        """The standard deviation of each row's error. For a series in logs, to the first order."""
        fit = self._fit
        levels = np.where(self.choices["log"].to_numpy(), fit.fitted, 1)
        return fit.labels.rows(fit.deviations * levels, fit.index)

    def _on(self, sample: Sample, refit: bool) -> Self:
        """Values far outside those of the estimation are clipped, so a lasting move is missed."""
        results = super()._on(sample, refit)
        fit = fit_of(results)
        latest = fit.resid[-_LASTING:] / fit.estimation.resid.std(axis=0)
        lost = (latest > _ASTRAY).all(axis=0) | (latest < -_ASTRAY).all(axis=0)
        if len(latest) == _LASTING and lost.any():
            warn(
                EstimationWarning(
                    f"The last {_LASTING} errors of {listed(compress(fit.sample.names, lost), 4)} "
                    f"are each over {_ASTRAY} standard deviations, on one side. The data have left "
                    "the range that Auto was fitted to, so its forecasts lag behind. Fit it again."
                )
            )
        return results

    def _table_parts(self) -> TableParts:
        empty = np.zeros(0)
        columns = [Column(at, None, [], empty, empty, empty) for at in range(len(self.choices))]
        return TableParts(columns, {f"Weight of {name}": w for name, w in self._weights.items()})

    @property
    def _weights(self) -> pd.Series:
        """The mean weight of each member that has any."""
        weights = self._fit.estimate.details["members"]["weight"]
        means = weights.groupby("member", sort=False).sum() / len(self.choices)
        return means[means > 0]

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
            f"shrunk AR's, with a t above {LEAST_RATIO:g}; a subset AR needs less. It stays out if "
            f"its t in the latest fifth of the rows is below {-LEAST_RATIO:g}. One that is not "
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
        pooled = ", ".join(f"{name} {weight:.0%}" for name, weight in self._weights.items())
        return (
            f"Auto chose {in_turn(steps) or 'to leave the data as they are'}, and pools {pooled}."
        )

    def _choices(self) -> dict[str, Any]:
        weights = self.members["weight"]
        return {"members": weights > 0, "terms": by_term(self._fit, self._fit.dynamics.estimated)}
