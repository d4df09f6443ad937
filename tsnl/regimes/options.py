"""The arguments that regime models and linearity tests share, and the regression that follows."""

import re
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.checks import MAX_LAG, as_list, check_integer, check_limit, is_auto
from tsnl.base.errors import OptionError, listed, shown
from tsnl.regimes.naming import lagged, named_variables, read_candidates, read_threshold_lags
from tsnl.regimes.variables import ThresholdVariable, reads_of
from tsnl.regression.specification import Specification, read_exog_lags
from tsnl.series.observations import Observations
from tsnl.series.regressors import Regressors

_MOST_WEIGHTED = 10


class Layout(NamedTuple):
    """The rows and regressors of a regime model, and which of those are `common` to all regimes."""

    rows: Observations
    regressors: Regressors
    common: Bools


class RegimeOptions:
    """Checked arguments. An exogenous threshold variable joins the sample of `spec`."""

    def __init__(
        self,
        spec: Specification,
        threshold_variable: Any = None,
        delay: Any = 1,
        common: Any = None,
        exog_lags: Any = 0,
        threshold_lags: Any = None,
    ) -> None:
        self._spec, self.named = spec, threshold_variable is not None
        self.candidates = read_candidates(spec, threshold_variable)
        self.exog_lags = read_exog_lags(exog_lags, spec.sample.n_regressors)
        self.delay = None
        if not is_auto(delay):  # Only an exogenous variable is known in its own period.
            least = int(any(each.is_own for each in self.candidates))
            self.delay = check_integer("delay (1 is the period before)", delay, least, MAX_LAG)
        self.threshold_lags = None
        if threshold_lags is not None:
            self.threshold_lags = read_threshold_lags(spec, threshold_lags)
            if self.threshold_lags is None or self.named or self.delay != 1:
                raise OptionError(
                    "threshold_lags lists the variables of a hyperplane, in place of "
                    "threshold_variable and delay. Give one or the other, and not 'auto'."
                )
            count = len(self.threshold_lags)
            check_limit("The variables of a hyperplane", count, _MOST_WEIGHTED, "Use fewer.")
        self.common = as_list(common)
        if not all(isinstance(name, str) for name in self.common):
            raise OptionError(f"common must be a list of names of terms; got {shown(common)}.")

    @property
    def saved(self) -> dict[str, Any]:
        """The arguments as values that can be saved."""
        names = [each.name for each in self.candidates]
        return {
            "delay": "auto" if self.delay is None else self.delay,
            "threshold_variable": names if len(names) > 1 else names[0] if self.named else None,
        } | self.saved_terms

    @property
    def saved_terms(self) -> dict[str, Any]:
        """Those of them that concern the regressors."""
        return {"common": self.common or None, "exog_lags": list(self.exog_lags)}

    @property
    def is_hyperplane(self) -> bool:
        """Whether the `variables` are to be weighted and summed, and not chosen among."""
        return len(self.threshold_lags or ()) > 1

    @property
    def chooses(self) -> str | None:
        """The argument under which the threshold variable is searched for, if it is."""
        if len(self.candidates) > 1:
            return "threshold_variable"
        return "delay" if self.delay is None else None

    def variables(self, lags: Sequence[int]) -> list[ThresholdVariable]:
        """Each candidate at the delay, or at each delay up to `maxlags` or the longest lag."""
        if self.threshold_lags is not None:
            return named_variables(self._spec, self.threshold_lags)
        longest = self._spec.maxlags or max(lags, default=1)
        delays = range(1, longest + 1) if self.delay is None else [self.delay]
        found = (lagged(self._spec.sample, each, lag) for each in self.candidates for lag in delays)
        return list(dict.fromkeys(found))

    def layout(
        self,
        lags: Sequence[int],
        variables: Sequence[ThresholdVariable],
        rows_needed: Callable[[int], int],
        first: int = 0,
        most_lags: int | None = None,
    ) -> Layout:
        """The regression on the rows from `first` or later in which all `variables` are known.

        `rows_needed` goes from the number of a regime's regressors to the fewest rows. No regime
        has more than `most_lags` of the lags.
        """
        spec, count = self._spec, len(lags) if most_lags is None else most_lags
        regressors, width = spec.regressors(lags, self.exog_lags), len(spec.sample.names)
        common = self._common_in(regressors)
        if common.all():
            raise OptionError(
                "There are no terms to differ between regimes. "
                + ("Name fewer in common." if common.any() else "Add a lag or a constant.")
            )
        fixed = len(regressors.terms) - len(lags) * width
        first = spec.first_row(
            max(first, regressors.order, *(variable.reach for variable in variables)),
            lambda order: rows_needed(fixed + min(order, count) * width),
        )
        idle = spec.forgiven(regressors, first)
        regressors = regressors.without(idle)
        rows = spec.observations(first, regressors.reads | reads_of(variables))
        return Layout(rows, regressors, common[~idle])

    def common_among(self, regressors: Regressors) -> list[str]:
        """The names of the common terms among `regressors`."""
        return list(compress(regressors.terms, self._common_in(regressors)))

    def _common_in(self, regressors: Regressors) -> Bools:
        terms, sample = regressors.terms, self._spec.sample
        marks = np.zeros(len(terms), np.bool_)
        if not self.common:
            return marks
        places = np.arange(len(terms))
        owners = [""] * regressors.n_deterministic + [*sample.names] * len(regressors.lags)
        owners += [sample.exog_names[column] for column, _ in regressors.exog]
        groups: dict[str, Any] = {
            "lags": places[regressors.lag_columns],
            "exog": places[regressors.exog_columns],
            "seasonal": [at for at in places if not owners[at] and terms[at].startswith("s(")],
        }
        for name in self.common:
            found = [at for at in places if name and name in (terms[at], owners[at])]
            found = found or list(groups.get(name, ()))
            lag = re.fullmatch(r"L\d+\.(.+)", name)
            unchosen = self._spec.lags is None and (lag[1] if lag else name) in (
                "lags",
                *sample.names,
            )
            if not found and not unchosen:
                raise OptionError(
                    f"common names {name!r}, which the model does not have. Its terms are "
                    f"{listed(terms, 12)}; 'lags', 'seasonal', 'exog' and a column's name stand "
                    "for several."
                )
            marks[found] = True
        return marks
