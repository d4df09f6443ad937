"""The model for someone who just wants the best forecast."""

from typing import Any

import pandas as pd

from tsnl.base.checks import Seed, check_choice, is_auto
from tsnl.base.errors import OptionError
from tsnl.models.auto.check import check_auto
from tsnl.models.auto.estimation import fit_pool
from tsnl.models.auto.results import AutoResults
from tsnl.models.base import Model, fit_settings
from tsnl.models.family import Family
from tsnl.results.estimate import Estimate
from tsnl.series.transforms import Difference, Log, Transform

_STEPS = {
    "none": (False, False),
    "log": (True, False),
    "diff": (False, True),
    "log,diff": (True, True),
}


@Family("Auto", AutoResults, rank=90, panels=True, r_check=check_auto, rival=lambda _: {})
class Auto(Model[AutoResults]):
    """A forecast that chooses for itself, for one series or a panel.

    It decides on logs, seasons and differences. It then pools a shrunk autoregression, an
    ARMA(2, 1) and, for a trending series, the Theta method, all of which discount outliers,
    turbulent spells and the distant past. The subset, threshold, smooth and exponential
    autoregressions join where cross-validation supports them. In a panel, each series also draws
    on the others.

    Parameters
    ----------
    endog : array_like
        One series, or several in columns, oldest row first.
    exog : array_like, optional
        Regressors, with one row for each row of `endog`. Forecasts need their future values.
    transform : {"auto", "none", "log", "diff", "log,diff"}
        The scale on which every series is modelled. Forecasts are always in the data's units.
    seasonal : "auto", bool or int
        ``"auto"`` tests each series for the seasons that its dates imply. True takes them from the
        dates with no test, and a number gives how many.
    missing : {"raise", "drop"}
        Refuse a missing value, or leave its row out and let its forecast stand in for it.

    Examples
    --------
    >>> import tsnl
    >>> results = tsnl.Auto(tsnl.datasets.us_macro()["realgdp"]).fit()
    >>> results.choices[["log", "seasons", "difference"]].values.tolist()
    [[True, 0, True]]
    """

    def __init__(
        self,
        endog: Any,
        *,
        exog: Any = None,
        transform: Any = "auto",
        seasonal: bool | int | str = "auto",
        missing: str = "raise",
    ) -> None:
        given: Any = False if is_auto(seasonal) else seasonal
        super().__init__(endog, 0, seasonal=given, exog=exog, missing=missing)
        self._seasonal = "auto" if is_auto(seasonal) else self._spec.options["seasonal"]
        self._transform = _read_transform(transform)
        sample = self._spec.sample
        if self._transform.startswith("log"):
            Log()(pd.DataFrame(sample.values, sample.index, sample.names))

    def fit(
        self, *, weights: Any = None, volatility: str = "adaptive", rng: Seed = 0
    ) -> AutoResults:
        """Choose, estimate and pool.

        Parameters
        ----------
        weights : array_like, optional
            A weight for each row, on top of those that the members set. Zero leaves a row out.
        volatility
            As in `AR.fit`.
        rng : int or numpy.random.Generator
            Accepted as by every model; the choice does not depend on it.
        """
        # Every member discounts turbulent spells already.
        weights = None if isinstance(weights, str) and weights == "volatility" else weights
        return self._fit(fit_settings("validation", "nonrobust", None, rng, weights, volatility))

    def _options(self) -> dict[str, Any]:
        own = {"transform": self._transform, "seasonal": self._seasonal}
        return own | ({"missing": "drop"} if self._spec.sample.drop_missing else {})

    def _estimate(self, settings: dict[str, Any]) -> Estimate:
        return fit_pool(
            self._spec.sample, self._seasonal, *_STEPS.get(self._transform, (None, None))
        )


def _read_transform(transform: Any) -> str:
    """The name of the steps, which may also be given as None or as tsnl's transformations."""
    known = {"log": Log(), "diff": Difference(), "log,diff": Log().then(Difference())}
    if transform is None or transform is False:
        return "none"
    if not isinstance(transform, Transform):
        return check_choice("transform", transform, ("auto", *_STEPS))
    for name, own in known.items():
        if own == transform:
            return name
    raise OptionError(
        f"Auto models logs and first differences, and not {transform!r}. Apply that to the data, "
        "pass transform='none', and undo it with back_transform."
    )
