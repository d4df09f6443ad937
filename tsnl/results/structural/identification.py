"""What every way of identifying shocks supplies, and the two recursive ways."""

from abc import ABC, abstractmethod
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import EstimationError, OptionError
from tsnl.base.hypothesis import HypothesisTest
from tsnl.results.bands import Levels
from tsnl.results.fit import Fit
from tsnl.results.impact import Impulses, impact_matrices, own_impacts
from tsnl.results.linear_draws import Forms
from tsnl.results.resampling import Scheme, batches
from tsnl.results.response_bands import (
    Banded,
    Findings,
    Measure,
    corrected_band,
    measure_with_bands,
    refitted_band,
)
from tsnl.results.scope import Scope
from tsnl.results.structural.models import Drawn, LongRun, Models, draw_models

_FEW_LOST = 0.01  # A smaller share of draws is left out without a warning.


class Identification:
    """Shocks of unit variance, as the columns of `impacts`, which is by (regime, series, shock).

    The matrices are square. Columns that `named` does not list only make up the covariance.
    """

    unit_effect = False  # Whether users see a shock scaled to move its own series by 1.
    long_run_zeros: Bools | None = None
    overidentification: HypothesisTest | None = None

    def __init__(self, named: Impulses, impacts: Floats) -> None:
        self.named, self.impacts = named, impacts
        self.facts: dict[str, Any] = {}
        self.values: dict[str, Any] = {}  # Attributes of the results that only some schemes have.
        self.notes: list[str] = []
        self.tables: dict[str, pd.DataFrame] = {}

    @property
    def shown(self) -> dict[str, int]:
        """The columns of the matrices that users see."""
        return self.named.columns

    def point_like(self, impact: Floats) -> None:
        """Give the shocks the signs that they have in `impact`, where a sign is arbitrary."""

    def pooled(self) -> "Identification":
        """The same, with bands over draws and rotations together."""
        raise OptionError("pooled is for sign restrictions, which leave many rotations.")

    def measured(
        self,
        fit: Fit,
        scope: Scope | None,
        measure: Measure,
        scheme: Scheme | None,
        levels: Levels,
    ) -> Findings:
        """As `measure_with_bands`."""
        return measure_with_bands(fit, scope, measure, scheme, levels)


def recursive(fit: Fit, order: list[int], names: list[str]) -> Identification:
    """Cholesky's factor in this `order`; by regime, if each has its own covariance."""
    named = Impulses(
        tuple(order), dict(zip(names, order, strict=True)), tuple(sorted(order)), "recursive"
    )
    found = Identification(
        named, impact_matrices(fit, named.kind, fit.estimate.error_model.by_regime)
    )
    found.facts["Order"] = [fit.sample.names[series] for series in order]
    return found


class Solved(NamedTuple):
    """The impact matrices of many models, with NaN where there is none."""

    impacts: Floats
    explosive: Bools | None = None  # The models that long-run restrictions could not be put on.


class Rotated(Identification, ABC):
    """Shocks that are a rotation of Cholesky's, found again in every draw."""

    def measured(
        self,
        fit: Fit,
        scope: Scope | None,
        measure: Measure,
        scheme: Scheme | None,
        levels: Levels,
    ) -> Findings:
        return measure_with_bands(fit, scope, measure, scheme, levels, self)

    @abstractmethod
    def band(
        self,
        source: Fit,
        scope: Scope | None,
        measure: Measure,
        estimate: Floats,
        scheme: Scheme,
        levels: Levels,
    ) -> Banded:
        """See `Rotation`."""


class PointIdentified(Rotated):
    """Restrictions that leave one impact matrix in each model."""

    @abstractmethod
    def solve(self, models: Models, source: Fit) -> Solved:
        """The shocks of `models`, which are near the fit `source`."""

    def redrawn(self, drawn: Drawn, scheme: Scheme) -> Solved:
        """Those of the bootstrap's draws."""
        return self.solve(drawn.draws, drawn.source)

    def band(
        self,
        source: Fit,
        scope: Scope | None,
        measure: Measure,
        estimate: Floats,
        scheme: Scheme,
        levels: Levels,
    ) -> Banded:
        drawn = draw_models(source, scope, measure, scheme)
        impacts, explosive = self.redrawn(drawn, scheme)
        lost = np.isnan(impacts).any(axis=(1, 2))
        doubts, attrs = account_for(lost, explosive)
        kept, corrected = np.flatnonzero(~lost), drawn.centre is not None
        find = (measure.squares if corrected else None) or measure.of_linear
        parts = batches(len(kept), 3 * measure.cells + source.free.size + source.resid.size)
        values = np.concatenate(
            [
                find(partial(drawn.draws.propagate, kept[part]), impacts[kept[part]])
                for part in parts
            ]
        )
        if drawn.centre is None:
            ends = refitted_band(source, measure, values, estimate, scheme, levels)
            return Banded(ends, None, doubts, attrs)
        impact = self.solve(drawn.centre, drawn.source).impacts
        if np.isnan(impact).any():
            raise EstimationError(
                "Once its bias is removed the model is explosive, or no longer meets the "
                "restrictions, so it has no corrected band. Use interval='percentile'."
            )
        centre = find(partial(drawn.centre.propagate, None), impact)[0]
        ends, centre = corrected_band(measure, values, centre, levels, drawn.blocks)
        return Banded(ends, centre, drawn.doubts + doubts, attrs)


def account_for(lost: Bools, explosive: Bools | None = None) -> tuple[list[str], dict[str, Any]]:
    """What users are told of the draws that have no shocks, unless most have none."""
    unsolved = lost if explosive is None else lost & ~explosive
    attrs, reasons = {"unsolved": float(unsolved.mean())}, []
    if explosive is not None:
        attrs["explosive"] = float(explosive.mean())
    if attrs.get("explosive"):
        reasons.append(f"{attrs['explosive']:.1%} are explosive, and have no long-run effects")
    if attrs["unsolved"]:
        reasons.append(f"in {attrs['unsolved']:.1%} no shocks meet the restrictions")
    said = f"Of the bootstrap's draws, {' and '.join(reasons)}."
    if 2 * lost.sum() >= len(lost):
        raise EstimationError(f"{said} That leaves too few for bands.")
    return [f"{said} The bands leave them out."] * bool(lost.mean() >= _FEW_LOST), attrs


class LongRunOrder(PointIdentified):
    """Blanchard and Quah's scheme: a shock has no long-run effect on the series before it."""

    def __init__(self, fit: Fit, long_run: LongRun, order: list[int], names: list[str]) -> None:
        self._long_run, self._order = long_run, order
        factor = impact_matrices(fit, "orthogonal", False)
        named = Impulses(
            "orthogonal", {name: at for at, name in enumerate(names)}, tuple(order), "long-run"
        )
        super().__init__(named, self._rotated(factor, long_run.multiplier[None]))
        self.long_run_zeros = triangle(order)
        self.facts["Long-run order"] = [fit.sample.names[series] for series in order]

    def solve(self, models: Models, source: Fit) -> Solved:
        forms, impacts = models.forms(), np.full(models.factors.shape, np.nan)
        settle = self._long_run.settle(forms)
        multipliers = self._long_run.multipliers(Forms(*(part[settle] for part in forms)))
        impacts[settle] = self._rotated(models.factors[settle], multipliers)
        return Solved(impacts, ~settle)

    def _rotated(self, factors: Floats, multipliers: Floats) -> Floats:
        lasting = (multipliers @ factors)[:, self._order]
        rotations, triangles = np.linalg.qr(lasting.swapaxes(1, 2))
        return np.asarray(factors @ rotations * np.sign(own_impacts(triangles)))


def triangle(order: list[int]) -> Bools:
    """(series, shock): the zeros of a recursive `order`."""
    return np.asarray(np.argsort(order)[:, None] < np.arange(len(order)))


def completed(columns: Floats) -> Floats:
    """Orthogonal matrices that start with the orthonormal `columns`."""
    whole = np.linalg.qr(columns, mode="complete")[0]
    whole[..., : columns.shape[-1]] = columns
    return np.asarray(whole)
