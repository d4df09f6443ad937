"""A model with known parameters, which needs no data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, check_array, check_integer, check_seed
from tsnl.base.errors import DataError, OptionError
from tsnl.process.dynamics import Dynamics
from tsnl.process.innovations import Innovations
from tsnl.process.recursion import Course, Shocks, check_bounded, check_paths, recurse
from tsnl.series.coercion import as_table, check_finite
from tsnl.series.deterministic import Deterministic
from tsnl.series.labels import Labels


class Process:
    """A model with known parameters and normal errors.

    Build one with a model's ``process`` class method, as in ``tsnl.AR.process([0.5])``.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        deterministic: Deterministic,
        labels: Labels,
        sigmas: list[Floats],
        n_exog: int = 0,
    ) -> None:
        self._dynamics, self._deterministic, self._labels = dynamics, deterministic, labels
        self._innovations, self._n_exog = Innovations(sigmas), n_exog

    def __repr__(self) -> str:
        return f"<Process of {len(self._labels.names)} series, order {self._dynamics.order}>"

    @property
    def params(self) -> Any:
        """The coefficients, laid out as in fitted results."""
        return self._labels.rows(self._dynamics.coefficients, list(self._dynamics.terms))

    def simulate(
        self,
        nobs: int,
        *,
        repetitions: int | None = None,
        burn: int = 500,
        initial: Any = None,
        exog: Any = None,
        shocks: Any = None,
        rng: Seed = None,
    ) -> Any:
        """Draw series from the process.

        Parameters
        ----------
        nobs : int
            The rows to return.
        repetitions : int, optional
            Draw this many independent series at once, as columns; in a system the columns are
            (repetition, variable).
        burn : int
            Rows drawn first and thrown away, so that the start is forgotten.
        initial : array_like, optional
            The values before the first row drawn, oldest first. Zero by default.
        exog : array_like, optional
            The exogenous variables, for `nobs` rows. Earlier rows hold their mean.
        shocks : array_like, optional
            Errors to use in place of random ones, for ``burn + nobs`` rows. Zeros give the
            skeleton.
        rng : int or numpy.random.Generator, optional
            The seed. By default each call differs.
        """
        nobs, burn = check_integer("nobs", nobs), check_integer("burn", burn, 0)
        paths = 1 if repetitions is None else check_integer("repetitions", repetitions)
        order, width = self._dynamics.order, len(self._labels.names)
        check_paths(order + burn + nobs, paths, width)
        history = np.zeros((order, width))
        if initial is not None:
            history = _rows("initial", initial, order, width, self._labels.names)
        exogenous = np.zeros((order + burn + nobs, self._n_exog))
        if self._n_exog or exog is not None:
            exogenous[-nobs:] = _rows("exog", exog, nobs, self._n_exog)
            exogenous[:-nobs] = exogenous[-nobs:].mean(axis=0)
        terms = self._deterministic.values(pd.RangeIndex(burn + nobs), -burn)
        course = Course(history[:, None], terms[:, None], exogenous[:, None])
        values = recurse(self._dynamics, course, paths, self._shocks(shocks, burn + nobs, rng))
        check_bounded(values, None, "the simulated series")
        return label_paths(values[burn:], pd.RangeIndex(nobs), self._labels, repetitions)

    def _shocks(self, shocks: Any, steps: int, rng: Seed) -> Shocks:
        if shocks is None:
            generator = np.random.default_rng(check_seed(rng))
            return self._innovations.shocks(self._dynamics, generator, stratified=False)
        given = _rows("shocks", shocks, steps, len(self._labels.names), self._labels.names)
        return lambda step, _: given[step : step + 1]


def label_paths(values: Floats, index: pd.Index, labels: Labels, repetitions: int | None) -> Any:
    """(steps, paths, series) values as `simulate` returns them."""
    if repetitions is None:
        return labels.rows(values[:, 0], index)
    columns = pd.RangeIndex(values.shape[1], name="repetition")
    if labels.system:
        columns = pd.MultiIndex.from_product(
            [columns, labels.names], names=[columns.name, "variable"]
        )
    return pd.DataFrame(values.reshape(len(values), -1), index, columns)


def read_deviations(sigma: Any, n_regimes: int = 1) -> list[Floats]:
    """The variances for `Process`, from one standard deviation or one for each regime."""
    deviations = check_array("sigma", sigma).ravel()
    if len(deviations) not in (1, n_regimes) or (deviations < 0).any():
        each = f", or one for each of the {n_regimes} regimes" if n_regimes > 1 else ""
        raise OptionError(
            f"sigma must be one standard deviation{each}, not below 0; got {sigma!r}."
        )
    return [np.array([[deviation**2]]) for deviation in deviations]


def _rows(name: str, data: Any, rows: int, columns: int, names: Sequence[str] = ()) -> Floats:
    if data is None:
        raise DataError(f"The process needs {name}, with {rows} rows and {columns} columns.")
    table = as_table(data, name, name)
    check_finite(table, name)
    if table.values.shape != (rows, columns):
        raise DataError(
            f"{name} needs {rows} rows and {columns} columns; its shape is {table.values.shape}."
        )
    if table.named and set(table.names) == set(names):
        return table.values[:, [table.names.index(series) for series in names]]
    return table.values
