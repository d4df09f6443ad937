"""The forecast that the flags ask for, and its table."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.errors import DataError, listed
from tsnl.cli.comparison import default_steps
from tsnl.cli.options import Options
from tsnl.process.forecast import Forecast
from tsnl.results.results import Results

_COLUMNS = {"mean_se": "se", "mean_ci_lower": "lower", "mean_ci_upper": "upper"}


def forecast_of(args: Namespace, options: Options, results: Results, future: Any) -> Forecast:
    """The forecast on the scale of `--scale`, given the `future` exogenous variables."""
    steps = args.steps or default_steps(results.endog.index)
    ahead = results.get_forecast(steps, future, **options.for_forecast, rng=args.seed)
    return _in_levels(ahead, results) if _returns_to_levels(args, results) else ahead


def scale_of(args: Namespace, results: Results) -> str:
    """The scale of `forecast_of`. A fit saved from Python may not say what its data were."""
    untransformed = "transform" in results.attrs and results.attrs["transform"] is None
    return "levels" if untransformed or _returns_to_levels(args, results) else "as fitted"


def _returns_to_levels(args: Namespace, results: Results) -> bool:
    return args.scale == "levels" and results.attrs.get("transform") is not None


def _in_levels(ahead: Forecast, results: Results) -> Forecast:
    transform, levels = results.attrs["transform"], results.attrs.get("levels")
    fitted = pd.DataFrame(results.endog)
    if levels is not None:
        # In Python a fit can be moved on to other data, and its attrs then go with it.
        implied = pd.DataFrame(transform(levels)).reindex(fitted.index[-1:])
        if not np.allclose(implied, fitted.iloc[-1:], rtol=1e-9, atol=0, equal_nan=True):
            raise DataError(
                f"The levels saved with the fit of {listed(fitted)} do not match its data. Save "
                'it with attrs["levels"] up to date, or pass --scale transformed.'
            )
    return ahead.back_transform(transform, levels)


def forecast_table(ahead: Forecast, alpha: float) -> pd.DataFrame:
    """A row for each series and period, whatever the model."""
    frame: Any = ahead.summary_frame(alpha)
    mean = pd.DataFrame(ahead.predicted_mean)
    parts = {name: frame[name] if frame.columns.nlevels > 1 else frame for name in mean}
    return pd.concat(parts, names=["series", "period"]).rename(columns=_COLUMNS)


def on_intervals(args: Namespace) -> str:
    """The note on what the intervals leave out."""
    return f"The {100 * (1 - args.alpha):g}% intervals take the model and its estimates as known."
