"""What a partitioned VAR's search may choose: the predictors, the groups and the rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from tsnl.base.checks import check_integer, check_lags, check_number, is_auto
from tsnl.base.errors import DataError, OptionError
from tsnl.regression.specification import RowsNeeded, Specification

DEFAULT_MAX_GROUPS = 10


class PartitionSpace:
    """The model's own arguments, checked against the data of `spec`."""

    def __init__(
        self,
        spec: Specification,
        n_groups: int | str,
        own_lags: Any,
        min_predictability: float | None,
        max_groups: int | None,
        **_: Any,
    ) -> None:
        self.spec, sample = spec, spec.sample
        self.predictor_names = (*sample.names, *sample.exog_names[sample.n_regressors :])
        self.n_groups = None if is_auto(n_groups) else self.check_count(n_groups)
        self.max_groups = None if max_groups is None else check_integer("max_groups", max_groups)
        self.own_lags = self._read_own_lags(own_lags)
        self.min_predictability = _check_least(min_predictability)

    @property
    def options(self) -> dict[str, Any]:
        """The arguments, as values that can be saved."""
        own = dict(zip(self.spec.sample.names, map(list, self.own_lags), strict=True))
        return {
            "n_groups": self.n_groups or "auto",
            "own_lags": own if len(set(self.own_lags)) > 1 else list(self.own_lags[0]),
            "min_predictability": self.min_predictability,
            "max_groups": self.max_groups,
        }

    @property
    def auto_counts(self) -> Sequence[int]:
        """The numbers of groups that "auto" considers."""
        most = min(self.max_groups or DEFAULT_MAX_GROUPS, len(self.spec.sample.names))
        return range(1, most + 1)

    def auto_orders(self, method: str) -> Sequence[int]:
        """The orders that "auto" considers."""
        return range(1, self.spec.longest_candidate(self._rows_needed(None, method)) + 1)

    def _rows_needed(self, n_lags: int | None, method: str) -> RowsNeeded:
        """Rows for the reference model and one predictor, or for all if the search starts there."""
        n_predictors = len(self.predictor_names) if method == "top-down" else 1
        n_own = max(map(len, self.own_lags))
        return lambda order: (
            self.spec.n_fixed_terms
            + min(order, n_own)
            + n_predictors * min(order, n_lags or order)
            + 2
        )

    def start(self, lags: Sequence[int], method: str) -> int:
        """The first row to fit."""
        order = max({*lags}.union(*self.own_lags))
        try:
            return self.spec.first_row(order, self._rows_needed(len(lags), method))
        except DataError as error:
            if method != "top-down":
                raise
            raise DataError(
                str(error) + " The other methods need far fewer than 'top-down'."
            ) from None

    def check_count(self, n_groups: Any) -> int:
        """A number of groups that the panel can have."""
        if isinstance(n_groups, str):
            raise OptionError(f"n_groups must be a whole number or 'auto'; got {n_groups!r}.")
        count, n_series = check_integer("n_groups", n_groups), len(self.spec.sample.names)
        if count > n_series:
            raise OptionError(
                f"There are more groups than series: n_groups is {count}, and the data have "
                f"{n_series} series. Use at most {n_series}, or 'auto'."
            )
        return count

    def _read_own_lags(self, own_lags: Any) -> tuple[tuple[int, ...], ...]:
        if not isinstance(own_lags, Mapping | pd.Series):
            return (check_lags("own_lags", own_lags),) * len(self.spec.sample.names)
        named = dict(own_lags.items())
        by_column = {
            column: check_lags(f"own_lags of {name!r}", named[name])
            for name, column in zip(named, self.spec.labels.columns(named), strict=True)
        }
        return tuple(by_column.get(column, ()) for column in range(len(self.spec.sample.names)))

    def read_set(self, names: Any) -> list[int]:
        """The positions of the predictors that are named."""
        predictors = self.spec.labels._replace(names=self.predictor_names)
        return list(dict.fromkeys(predictors.columns([names] if names is None else names)))


def _check_least(least: float | None) -> float | None:
    if least is None:
        return None
    if check_number("min_predictability", least) < 0:
        raise OptionError(
            f"min_predictability must be at least 0, the reference model's own; got {least!r}."
        )
    return float(least)
