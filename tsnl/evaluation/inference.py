"""The first layer of a backtest's results: the tests that compare its models."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import (
    Seed,
    as_list,
    check_choice,
    check_flag,
    check_integer,
    check_number,
    check_seed,
)
from tsnl.base.errors import EstimationError, OptionError, listed
from tsnl.base.hypothesis import HypothesisTest
from tsnl.evaluation import comparisons
from tsnl.evaluation.comparisons import on_own_spacing
from tsnl.evaluation.confidence_set import confidence_set
from tsnl.evaluation.scores import LOSSES, BacktestRecord
from tsnl.series.labels import Labels


class Inference:
    """Tests on the origins at which every model concerned has a forecast."""

    def __init__(self, record: BacktestRecord) -> None:
        self._record, self._plan = record, record.plan
        self._labels = Labels(self._plan.raw.names, len(self._plan.raw.names) > 1)

    def diebold_mariano(
        self,
        a: str,
        b: str,
        horizon: int = 1,
        *,
        variable: Any = None,
        loss: str = "squared",
        alternative: str = "two-sided",
        pooled: bool = False,
    ) -> HypothesisTest:
        """Test for equal expected loss, as R's ``forecast::dm.test`` does.

        The statistic has the correction of Harvey, Leybourne and Newbold (1997), and is negative
        where `a` is the more accurate. If one model nests the other, use `clark_west`.

        Parameters
        ----------
        a, b : str
            The models.
        horizon : int
            The steps ahead.
        variable : str, optional
            The series, in a system.
        loss : {"squared", "absolute", "crps"}
            What is compared.
        alternative : {"two-sided", "less", "greater"}
            ``"less"`` says that `a` has the smaller loss.
        pooled : bool
            Test the mean loss over a panel's series, or over a list of them in `variable`. Each
            series' losses are divided by their mean over the models, so units do not matter.
            Series may be correlated in any way.
        """
        check_choice("alternative", alternative, ("two-sided", "less", "greater"))
        horizon = self._horizon(horizon)
        losses = self._losses([a, b], horizon, variable, loss, pooled)
        whose = ", pooled over the series" if pooled else self._of(variable)
        null = f"{a!r} and {b!r} have the same expected {_loss_name(loss)}{whose}"
        difference = comparisons.loss_difference(*losses.T)
        return on_own_spacing(comparisons.diebold_mariano, [difference], horizon, alternative, null)

    def clark_west(
        self, small: str, large: str, horizon: int = 1, *, variable: str | None = None
    ) -> HypothesisTest:
        """Test whether a model forecasts better than one nested in it (Clark and West 2007).

        Under the null the larger model estimates parameters that are zero, and its squared errors
        are adjusted for that noise. The test is one-sided: a large statistic favours `large`.

        Parameters
        ----------
        small, large : str
            The nested model, and the one that nests it.
        horizon, variable
            As in `diebold_mariano`.
        """
        errors = self._select(self._record.error, [small, large], horizon, variable)
        null = f"{large!r} adds nothing to {small!r}{self._of(variable)}"
        return on_own_spacing(comparisons.clark_west, list(errors.T), self._horizon(horizon), null)

    def giacomini_white(
        self,
        a: str,
        b: str,
        horizon: int = 1,
        *,
        variable: str | None = None,
        loss: str = "squared",
        method: str = "auto",
    ) -> HypothesisTest:
        """Test for equal conditional predictive ability (Giacomini and White 2006).

        The instruments are a constant and the last loss difference known at the origin. Models
        may be nested, but the window must be rolling or the parameters fixed.

        Parameters
        ----------
        a, b, horizon, variable, loss
            As in `diebold_mariano`.
        method : {"auto", "cosine", "uncentered"}
            The variance comes from slow cosine transforms, with an F test; or from autocovariances
            about zero, with a chi-squared test. Beyond one step the second cannot reject a model
            that is far worse, so ``"auto"`` takes it at one step only.
        """
        check_choice("method", method, ("auto", "cosine", "uncentered"))
        horizon = self._horizon(horizon)
        difference = comparisons.loss_difference(*self._losses([a, b], horizon, variable, loss).T)
        null = (
            f"Given the past, {a!r} and {b!r} have the same expected {_loss_name(loss)}"
            f"{self._of(variable)}"
        )
        test = on_own_spacing(comparisons.giacomini_white, [difference], horizon, null, method)
        if self._plan.window is None and self._plan.refit:
            note = "The test's theory needs a rolling window or refit=False; this window expands."
            return replace(test, notes=(*test.notes, note))
        return test

    def mincer_zarnowitz(
        self, model: str, horizon: int = 1, *, variable: str | None = None
    ) -> HypothesisTest:
        """Test for intercept 0 and slope 1 in the regression of outcomes on a model's forecasts.

        It is Hotelling's test that the error, and its product with the forecast, have mean zero,
        which allows for heteroskedasticity and for overlapping errors.
        `horizon` and `variable` are as in `diebold_mariano`.
        """
        error, forecast = (
            self._select(values, [model], horizon, variable)[:, 0]
            for values in (self._record.error, self._record.forecast)
        )
        null = f"The forecasts of {model!r} are unbiased and efficient{self._of(variable)}"
        horizon = self._horizon(horizon)
        return on_own_spacing(comparisons.mincer_zarnowitz, [error, forecast], horizon, null)

    def model_confidence_set(
        self,
        horizon: int = 1,
        *,
        models: Any = None,
        variable: Any = None,
        loss: str = "squared",
        alpha: float = 0.1,
        method: str = "wild",
        draws: int = 999,
        block: int | None = None,
        rng: Seed = 0,
        pooled: bool = False,
    ) -> pd.DataFrame:
        """The models that cannot be told from the best (Hansen, Lunde and Nason 2011).

        Parameters
        ----------
        horizon, variable, loss, pooled
            As in `diebold_mariano`.
        models : list of str, optional
            By default, all that have this loss.
        alpha : float
            The set holds the best models with probability 1 - alpha.
        method : {"wild", "stationary"}
            How the range statistic is bootstrapped: by a random sign for each block of loss
            differences, or by the paper's resampling of blocks. The second drops good models too
            often where forecasts are few or the horizon is long.
        draws : int
            The bootstrap draws.
        block : int, optional
            The block length: by default the fourth root of the number of forecasts, plus
            ``horizon - 1``.
        rng : int or numpy.random.Generator
            The seed.

        Returns
        -------
        pandas.DataFrame
            The mean `loss`, the `pvalue` and whether it is `included`, for each model.
        """
        alpha, draws = check_number("alpha", alpha, 0, 1), check_integer("draws", draws, 19)
        check_choice("method", method, ("wild", "stationary"))
        block = None if block is None else check_integer("block", block)
        values = self._record.loss(check_choice("loss", loss, LOSSES))
        pooled = check_flag("pooled", pooled)
        columns = self._pool(variable) if pooled else [self._column(variable)]
        names = self._scored(values, models, horizon, columns)
        if len(names) < 2:
            raise OptionError(f"A confidence set needs two models or more; there are {names}.")
        losses = self._losses(names, horizon, variable, loss, pooled)
        overlap = comparisons.spacing(losses, self._horizon(horizon))[1]
        mean, pvalues = confidence_set(losses, overlap, method, draws, block, check_seed(rng))
        table = {"loss": mean, "pvalue": pvalues, "included": pvalues > alpha}
        return pd.DataFrame(table, pd.Index(names, name="model"))

    def _model(self, name: Any) -> int:
        return self._record.models.index(check_choice("The model", name, self._record.models))

    def _horizon(self, horizon: Any) -> int:
        horizon = check_integer("horizon", horizon)
        if horizon > self._plan.steps:
            raise OptionError(
                f"horizon={horizon} is beyond the backtest's steps={self._plan.steps}. "
                "Run it with more steps."
            )
        return int(horizon)

    def _column(self, variable: Any) -> int:
        if variable is None and self._labels.system:
            raise OptionError(f"Name one of the series {listed(self._labels.names)} as variable=.")
        return self._labels.columns(None if variable is None else str(variable))[0]

    def _of(self, variable: Any) -> str:
        return f" for {variable!r}" if self._labels.system else ""

    def _scored(self, values: Floats, models: Any, horizon: Any, columns: list[int]) -> list[str]:
        """The models named; by default, those that have these values for the series."""
        if models is not None:
            return list(dict.fromkeys(as_list(models)))
        some = ~np.isnan(values[:, :, self._horizon(horizon) - 1][..., columns]).all(axis=1)
        # In a long table a model may fail on a series, and in a system it may be for a few only.
        enough = some.all(axis=1) if self._record.own_dates is None else some.any(axis=1)
        return list(compress(self._record.models, enough))

    def _select(self, values: Floats, models: list[str], horizon: Any, variable: Any) -> Floats:
        """(origin, model) values at one horizon, of one variable."""
        columns = [self._column(variable)]
        return self._take(values, models, horizon, columns, self._of(variable))[..., 0]

    def _take(
        self, values: Floats, models: list[str], horizon: Any, columns: list[int], whose: str = ""
    ) -> Floats:
        """(origin, model, series) values at one horizon, of which each model must have some."""
        rows = [self._model(name) for name in models]
        chosen = values[rows, :, self._horizon(horizon) - 1][..., columns]
        for name, own in zip(models, chosen, strict=True):
            if np.isnan(own).all():
                what = "forecasts"
                if values is self._record.crps or values is self._record.pit:
                    what = "forecast distributions"
                raise EstimationError(f"{name!r} has no {what} at horizon {horizon}{whose}.")
        return chosen.transpose(1, 0, 2)

    def _pool(self, variables: Any) -> list[int]:
        """The series to pool."""
        columns = list(dict.fromkeys(self._labels.columns(variables)))
        if len(columns) < 2:
            raise OptionError(f"pooled=True needs two series or more; got {len(columns)}.")
        return columns

    def _losses(
        self, models: list[str], horizon: Any, variable: Any, loss: str, pooled: bool = False
    ) -> Floats:
        """(origin, model) losses at one horizon, of one variable or pooled over several."""
        values = self._record.loss(check_choice("loss", loss, LOSSES))
        if not check_flag("pooled", pooled):
            return self._select(values, models, horizon, variable)
        columns = self._pool(variable)
        return comparisons.pooled_losses(
            self._take(values, models, horizon, columns), self._record.dates.pooling(columns)
        )


def _loss_name(loss: str) -> str:
    return "CRPS" if loss == "crps" else f"{loss} error"
