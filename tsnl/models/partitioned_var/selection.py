"""The table of a partitioned VAR by groups and lags, and the rule that chooses from it."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tsnl.base.parallel import progress_bar
from tsnl.models.partitioned_var.search import PartitionProblem
from tsnl.models.partitioned_var.space import PartitionSpace
from tsnl.search.ties import ROUNDING, first_least


def selection_table(
    space: PartitionSpace,
    counts: Sequence[int],
    lag_sets: Sequence[Sequence[int]],
    settings: dict[str, Any],
) -> tuple[pd.DataFrame, int]:
    """The partitions for each number of groups and set of lags, all on the same rows.

    With it comes the number of sets that were scored.
    """
    rows, evaluations, first = {}, 0, space.start(lag_sets[-1], settings["method"])
    with progress_bar(counts[-1] * len(lag_sets), "Groups and lags") as bar:
        # The largest problem comes first, so that one beyond a limit is refused at once.
        for lags in reversed(lag_sets):
            problem = PartitionProblem(space, lags, settings, first)
            for count, found in enumerate(problem.ladder(counts[-1]), 1):
                rows[count, lags[-1]] = {
                    "objective": found.objective,
                    "coefficients": int(problem.mask(found).sum()),
                    "groups_used": len(found.sets),
                    "score": found.objective - problem.grouping_charge(found),
                }
                bar.update()
            evaluations += problem.grouping.evaluations
            del problem  # Its cross-products can be large, so free them before the next are made.
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["n_groups", "lags"])
    return table.sort_index().loc[list(counts)], evaluations


def choose(table: pd.DataFrame) -> tuple[int, int]:
    """Each number of groups takes the lags with the best objective; then the best score wins.

    Ties go to the fewest lags and groups.
    """

    def best(values: pd.Series) -> Any:
        return values.index[first_least(-values.to_numpy(), ROUNDING)]

    best_lags = [best(own) for _, own in table["objective"].groupby(level="n_groups")]
    count, order = best(table.loc[best_lags, "score"])
    return int(count), int(order)
