"""The checked input of a test of cointegration, with the regression that it starts from."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import Lags, Seed, check_integer, check_seed
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.parallel import progress_bar
from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.terms import check_several, correction_rows, correction_terms
from tsnl.regression.specification import Specification
from tsnl.results.resampling import MAX_DRAWS


class SystemTest:
    """`rows_needed` goes from the short-run terms and the series to the fewest rows.

    `options` are those of a `Specification`.
    """

    def __init__(
        self,
        owner: str,
        endog: Any,
        lags: Lags,
        rows_needed: Callable[[int, int], int],
        draws: int,
        rng: Seed,
        **options: Any,
    ) -> None:
        self.draws, self.seed = check_integer("draws", draws, 1, MAX_DRAWS), check_seed(rng)
        self.spec = spec = Specification(owner, endog, lags, system=True, **options)
        check_several(spec, owner)
        if spec.lags is None:
            raise OptionError(f"{owner} needs the lags themselves. Take them from a fitted VECM.")
        if spec.deterministic.period and "c" not in spec.deterministic.trend:
            raise OptionError("Seasonal dummies need a constant. Use trend='c' or 'ct'.")
        self.names, self.generator = spec.sample.names, np.random.default_rng(self.seed)
        self.rows, self.terms = correction_rows(
            spec, correction_terms(spec, spec.lags), lambda size: rows_needed(size, len(self.names))
        )
        self.regression = ErrorCorrection.of(self.rows, self.terms)
        self.problem = self.regression.checked(self.terms, self.names)

    @property
    def facts(self) -> dict[str, Any]:
        """What every such test reports of its data."""
        return {
            "Observations": len(self.rows),
            "Lagged differences": list(self.terms.lags) or "none",
        }

    def gather(self, statistic: Callable[[Any], float], drawn: Any) -> Floats:
        """`statistic` of each of the draws that has one."""
        found = []
        with progress_bar(self.draws, "Bootstrap") as bar:
            for each in drawn:
                found.append(statistic(each))
                bar.update()
        values = np.array(found)
        if 2 * np.isnan(values).sum() > len(values):
            raise EstimationError("Most drawn series cannot be split into regimes. Lower trim.")
        return np.asarray(values[~np.isnan(values)])
