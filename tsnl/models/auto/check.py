"""What R can say of a pool."""

from tsnl.base.errors import OptionError
from tsnl.models.r_check import RCheck
from tsnl.results.fit import Fit


def check_auto(fit: Fit) -> RCheck:
    """R has no counterpart of the pool, so it is refused."""
    raise OptionError(
        "R has no way to estimate Auto's pool. Check a single model, or set the pool against "
        "auto.arima and ets in a backtest."
    )
