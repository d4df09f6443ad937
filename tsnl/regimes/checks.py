"""Checks and warnings that both threshold models share."""

from typing import Any

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, check_array, check_process_lags
from tsnl.base.errors import BoundaryWarning, OptionError, SmallRegimeWarning, warn
from tsnl.series.deterministic import Deterministic
from tsnl.series.regressors import Regressors, name_regressors


def read_coefs(coefs: Any, lags: Lags | None, n_rows: int, row: str) -> tuple[Floats, Regressors]:
    """The coefficients of a process, with a constant and the lags in each of `n_rows` rows."""
    table = check_array("coefs", coefs)
    if table.ndim == 2 and table.size:
        chosen = check_process_lags(lags, table.shape[1] - 1)
        if table.shape == (n_rows, len(chosen) + 1):
            return table, name_regressors(Deterministic(), ["y"], chosen)
    raise OptionError(
        f"coefs needs {n_rows} rows, one for each {row}, with a constant and a value for each "
        f"lag; its shape is {table.shape}."
    )


def warn_if_small(regime: int, rows: int, n_terms: int) -> None:
    """Warn of a regime, counted from 0, with fewer than ten rows or three for each term."""
    if rows < max(10, 3 * n_terms):
        warn(
            SmallRegimeWarning(
                f"Regime {regime + 1} has only {rows} rows, and {n_terms} coefficients. "
                "Raise trim, or use fewer regimes or terms."
            )
        )


def warn_of_trim(what: str, trim: float) -> None:
    """Warn that `what`, a regime or a side, is as small as the search allowed."""
    warn(
        BoundaryWarning(
            f"{what} is as small as trim={trim:g} allows, so the estimate is on the edge of the "
            "range searched. Try a smaller trim, and test linearity."
        )
    )
