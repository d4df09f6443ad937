"""`check_family`: the contract, run on a user's model."""

import warnings
from collections.abc import Collection
from typing import Any

from tsnl.base.checks import Lags, as_list, check_choice
from tsnl.base.errors import DataError, OptionError, TsnlWarning, shown
from tsnl.extend.case import Case
from tsnl.extend.contract import CHECKS
from tsnl.models.base import Model

_FEWEST_ROWS = 100


def check_family(
    model: type, data: Any = None, lags: Lags = 2, *, skip: Collection[str] = (), **options: Any
) -> list[str]:
    """Run on a model the checks that tsnl's own models pass.

    They find a search that looks ahead, depends on units or rounding, ignores the seed or the
    weights, or breaks on awkward data, and a structure that does not survive saving. They cannot
    tell whether the search finds the truth: test that on simulated series.

    Parameters
    ----------
    model : type
        A subclass of `CustomModel`.
    data : array_like, optional
        At least 100 complete rows that suit the model. By default they are the sunspots, or for a
        system four US growth rates.
    lags : int or list of int
        The model's lags.
    skip : list of str
        The names of checks that the model is not meant to pass.
    **options
        Its own arguments.

    Returns
    -------
    list of str
        The names of the checks that passed.

    Raises
    ------
    AssertionError
        If any failed. It names each of those, and has the first one's traceback as its cause.
    """
    if not (isinstance(model, type) and issubclass(model, Model)):
        raise OptionError(f"check_family takes the class of a model; got {shown(model)}.")
    skipped = {check_choice("Each of skip", name, CHECKS) for name in as_list(skip)}
    wanted, failures = [name for name in CHECKS if name not in skipped], {}
    with warnings.catch_warnings(action="ignore", category=TsnlWarning):
        case = Case(model, data, lags, options)
        case.data = case.results.endog
        if len(case.data) < _FEWEST_ROWS:
            raise DataError(f"The checks need {_FEWEST_ROWS} rows; the data have {len(case.data)}.")
        for name in wanted:
            try:
                CHECKS[name](case)
            except Exception as error:  # One fault must not hide the others.
                failures[name] = error
    if failures:
        lines = (f"\n- {name}: {type(own).__name__}: {own}" for name, own in failures.items())
        count = f"{model.__name__} fails {len(failures)} of {len(wanted)} checks."
        raise AssertionError(count + "".join(lines)) from next(iter(failures.values()))
    return wanted
