"""The backtest, of one series, a system or a long table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tsnl.base.checks import Seed, as_list
from tsnl.base.errors import OptionError, TsnlWarning, warn
from tsnl.base.summary import label
from tsnl.evaluation.competitors import read_competitors
from tsnl.evaluation.many_series import run_series
from tsnl.evaluation.origins import WARNED, run_origins
from tsnl.evaluation.plan import BacktestPlan, read_design, with_data, with_start
from tsnl.evaluation.results import BacktestResults
from tsnl.evaluation.scores import BacktestRecord, with_grid
from tsnl.series.long_form import is_long, read_long
from tsnl.series.transforms import Transform


def backtest(
    data: Any,
    models: Mapping[str, Any],
    *,
    start: Any,
    steps: int = 1,
    window: int | None = None,
    refit: int | bool = 1,
    exog: Any = None,
    transform: Transform | None = None,
    point: str = "mean",
    by_column: Any = (),
    levels: Any = (0.5, 0.8, 0.9, 0.95),
    period: int | None = None,
    n_jobs: int = 1,
    rng: Seed = 0,
    id: str | None = None,
    date: str | None = None,
    value: str | None = None,
) -> BacktestResults:
    """Forecast out of sample from every origin, and score the forecasts.

    Parameters
    ----------
    data : array_like
        A series, or a frame of them, oldest first; or a long table, whose series are each run by
        themselves. A missing value is passed on to the models, and is not scored.
    models : dict
        For each name, a function of the training data (a pandas object) or a benchmark:
        ``"naive"``, ``"drift"``, ``"seasonal-naive"`` or ``"mean"``. The function returns a model
        of tsnl or statsmodels, its fitted results, their ``bootstrap()``, or the forecasts
        themselves. It also gets those of the arguments `steps`, `exog` and `future_exog` that it
        names; a second argument of any other name is `exog`.
    start : period
        The first period forecast. A whole number is a label if the index holds numbers, and a
        position if it holds dates. In a long table, -12 tests the last 12 rows of each series.
    steps : int
        The longest horizon.
    window : int, optional
        The rows of `data` that each fit uses. By default all up to the origin.
    refit : int or False
        Search and fit again at every `refit`-th origin, or only once. Between fits the parameters
        stay and the data advance. A function that returns forecasts is called at every origin.
    exog : array_like, optional
        Exogenous variables, a row for each row of `data`. Forecasts get their future values, so
        lag those that would not have been known. tsnl's models leave a dummy out of the fits in
        which it does not vary yet. For a long table, the names of columns in it.
    transform : Transform, optional
        The functions get transformed data, and their forecasts are put back before they are
        scored. The benchmarks work on the untransformed data.
    point : {"mean", "median", "skeleton"}
        The point forecast: of the distribution, or the path with no shocks.
    by_column : list of str
        The models to run on each column by itself.
    levels : sequence of float
        The probabilities of the intervals to score. With none, only points are scored, which is
        faster.
    period : int, optional
        The seasons in a cycle, for ``"seasonal-naive"`` and MASE; by default from the dates.
    n_jobs : int
        Workers, through joblib; 1 runs in the calling thread. The result does not depend on it.
    rng : int or numpy.random.Generator
        The seed given to each fit and forecast.
    id, date, value : str, optional
        The columns of a long table. Usual names need not be given, such as `unique_id`, `ds` and
        `y`, or `id`, `date` and `value`.

    Returns
    -------
    BacktestResults

    Examples
    --------
    >>> import tsnl
    >>> models = {"naive": "naive", "ar": lambda y: tsnl.AR(y, lags=[1, 2, 9])}
    >>> bt = tsnl.backtest(
    ...     tsnl.datasets.sunspots()[:"1998"], models, start="1980", refit=False,
    ...     transform=tsnl.BoxCox(0.5, shift=1), point="skeleton",
    ... )
    >>> print(f"{bt.accuracy().loc[('ar', 1), 'rmse']:.2f}")
    16.54
    """
    design = read_design(steps, window, refit, transform, point, levels, period, rng)
    if (id, date, value) != (None, None, None) or is_long(data):
        if np.ndim(exog) > 1 or hasattr(exog, "columns"):
            raise OptionError("With a long table, exog lists the names of columns in it.")
        table = read_long(data, id, date, value, as_list(exog))
        record, troubles = run_series(table, models, design, start, n_jobs)
    else:
        plan = with_start(with_data(design, data, exog), start)
        record, troubles = _run_together(plan, models, by_column, n_jobs)
    for trouble in troubles:
        record.notes.append(str(trouble))
        warn(trouble)
    if unknown := record.n_missing:
        record.notes.append(f"Missing outcomes, which are not scored: {unknown:,}.")
    return BacktestResults(record)


def _run_together(
    plan: BacktestPlan, models: Any, by_column: Any, n_jobs: int
) -> tuple[BacktestRecord, list[TsnlWarning]]:
    """The record, and one warning for each model and kind of trouble."""
    competitors = read_competitors(models, by_column, plan)
    plan = with_grid(plan, len(competitors))
    record, troubles, (error, cause) = run_origins(plan, competitors, n_jobs)
    if np.isnan(record.forecast).all():
        raise error(
            f"No model gave a forecast at any origin. {competitors[0].name!r} failed at "
            f"{label(plan.origins[0])}: {cause}"
        )
    fits = len(plan.ends[:: plan.refit or len(plan.ends)])
    found = []
    for (name, verb, kind), texts in troubles.items():
        count = f"{len(texts)} of {len(plan.ends)} origins"
        if verb == WARNED and len(texts) <= fits < len(plan.ends):
            count += f", of which {fits} had a fit"
        first = label(plan.origins[min(texts)])
        found.append(kind(f"{name!r} {verb} at {count}, first at {first}: " + texts[min(texts)]))
    return record, found
