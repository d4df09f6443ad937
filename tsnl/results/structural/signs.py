"""Shocks from the signs of their responses, among uniform rotations of Cholesky's."""

from copy import copy
from functools import partial
from itertools import combinations
from typing import Self

import numpy as np

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.process.recursion import MAX_PATH_CELLS
from tsnl.results.bands import Levels, band
from tsnl.results.fit import Fit
from tsnl.results.impact import Impulses, impact_matrices
from tsnl.results.linear_draws import Propagate, propagator
from tsnl.results.resampling import Scheme, batches
from tsnl.results.response_bands import Banded, Findings, Measure
from tsnl.results.scope import Scope
from tsnl.results.structural.identification import Rotated, account_for, completed
from tsnl.results.structural.models import draw_models
from tsnl.search.ties import ROUNDING, first_least

_MOST_TRIED = 2_000_000
_AT_ONCE = 20_000
_IN_EACH_DRAW = 300  # The rotations that a bootstrap draw should be left with.
_MOST_IN_EACH_DRAW = 100_000
_TYPICAL_STEPS = 12


class Signs(Rotated):
    """`signs` is by (horizon, series, shock): 1, -1, or 0 for no restriction.

    The signs leave a set of models. Pointwise medians belong to none of them, so the one that
    stands for the set is that whose responses are nearest to the medians (Fry and Pagan 2011).
    """

    _pooled = False

    def __init__(
        self, fit: Fit, signs: Floats, summed: Bools, names: list[str], wanted: int, seed: int
    ) -> None:
        self._signs, self._summed, self._seed, self._names = signs, summed, seed, names
        form = fit.dynamics.linear_form()
        self._factor = impact_matrices(fit, "orthogonal", False)[0]
        assert form is not None
        width, steps = len(self._factor), max(len(signs), _TYPICAL_STEPS + 1)
        check_limit(
            "Rotations x responses",
            wanted * steps * width**2,
            MAX_PATH_CELLS,
            "Use fewer rotations.",
        )
        responses = propagator(form)(self._factor[None], steps)[0]
        self._warn_if_alike()
        self._columns, self._rate = self._search(self._conditions(responses), wanted, fit)
        paths = responses @ self._columns[:, None]
        spread, gaps = paths.std(axis=0), paths - np.median(paths, axis=0)
        moves = spread > ROUNDING * np.abs(paths).max(axis=(0, 1))
        typical = first_least(((gaps[:, moves] / spread[moves]) ** 2).sum(axis=1))
        impacts = self._factor @ completed(self._columns)
        first = [int(np.argwhere(own)[0, 1]) for own in signs.transpose(2, 0, 1)]
        columns = {name: place for place, name in enumerate(names)}
        super().__init__(Impulses("orthogonal", columns, tuple(first), "signs"), impacts[[typical]])
        self.values |= {"acceptance_rate": self._rate, "impacts": impacts}
        self.facts |= {"Signs": int(np.count_nonzero(signs)), "Rotations kept": len(impacts)}
        self.facts |= {"Acceptance rate": self._rate, "Seed": seed}
        self.notes.append("The impact is that of the rotation that is nearest to the medians.")

    @property
    def shown(self) -> dict[str, int]:
        """With the columns that make up the covariance."""
        rest = range(len(self._names), len(self._factor))
        return self.named.columns | {f"(other {place + 1 - rest.start})": place for place in rest}

    def pooled(self) -> Self:
        twin = copy(self)
        twin._pooled = True  # noqa: SLF001 (a copy of this very object)
        return twin

    def measured(
        self,
        fit: Fit,
        scope: Scope | None,
        measure: Measure,
        scheme: Scheme | None,
        levels: Levels,
    ) -> Findings:
        form = fit.dynamics.linear_form()
        assert form is not None
        size = len(self._columns) * measure.cells
        check_limit("Rotations x values", size, MAX_PATH_CELLS, "Use fewer rotations or steps.")
        found = super().measured(fit, scope, measure, scheme, levels)
        values = _over_rotations(measure, propagator(form), self._factor, self._columns)
        spread = {"median": np.median(values, axis=0), "lowest": values.min(axis=0)}
        return found._replace(arrays=found.arrays | spread | {"highest": values.max(axis=0)})

    def band(
        self,
        source: Fit,
        scope: Scope | None,
        measure: Measure,
        estimate: Floats,
        scheme: Scheme,
        levels: Levels,
    ) -> Banded:
        """From the low end of each draw's set to the high end, so that any member is covered."""
        drawn = draw_models(source, scope, measure, scheme)
        rng = np.random.default_rng([self._seed, 1])
        factors = drawn.draws.factors
        size = int(min(_IN_EACH_DRAW / self._rate, _MOST_IN_EACH_DRAW))
        candidates, kept = self._candidates(size, rng), []
        lost = np.zeros(len(factors), np.bool_)
        for place, factor in enumerate(factors):
            propagate = partial(drawn.draws.propagate, [place])
            conditions = self._conditions(propagate(factor[None], len(self._signs))[0])
            columns = _meeting(candidates, conditions)[0][: 2 * _IN_EACH_DRAW]
            if not len(columns):
                lost[place] = True
                continue
            if self._pooled:
                columns = columns[rng.integers(len(columns), size=10)]
            values = _over_rotations(measure, propagate, factor, columns)
            kept.append(values if self._pooled else [values.min(axis=0), values.max(axis=0)])
        (doubts, attrs), each = account_for(lost), np.array(kept)
        if self._pooled:
            ends = band(np.concatenate(each), levels, drawn.blocks)
        else:
            ends = np.array([band(each[:, end], levels, drawn.blocks)[end] for end in (0, 1)])
        attrs["covers"] = "draws and rotations" if self._pooled else "the identified set"
        return Banded(ends, None, drawn.doubts + doubts, attrs)

    def _conditions(self, responses: Floats) -> list[Floats]:
        """For each shock, rows whose product with its column of a rotation must not be negative."""
        own = responses[: len(self._signs)]
        own = np.where(self._summed[:, None], own.cumsum(axis=0), own)
        return [
            own[signs != 0] * signs[signs != 0, None] for signs in self._signs.transpose(2, 0, 1)
        ]

    def _candidates(self, count: int, rng: np.random.Generator) -> Floats:
        """(shock, series, count): Gram-Schmidt's Q of normal draws, which is uniform."""
        columns = rng.standard_normal((len(self._names), len(self._factor), count))
        for place, column in enumerate(columns):
            for earlier in columns[:place]:
                column -= earlier * (earlier * column).sum(axis=0)
            column /= np.linalg.norm(column, axis=0)
        return columns

    def _search(self, conditions: list[Floats], wanted: int, fit: Fit) -> tuple[Floats, float]:
        """(rotations, series, shock) that meet the `conditions`, and the share that did."""
        for name, own, signs in zip(
            self._names, conditions, self._signs.transpose(2, 0, 1), strict=True
        ):
            for horizon, series in np.argwhere(signs)[~own.any(axis=1)][:1]:
                raise EstimationError(
                    f"No rotation meets the signs of {name!r}: at horizon {horizon} the model has "
                    f"no path to {fit.sample.names[series]!r}, so its response is zero."
                )
        rng, found = np.random.default_rng(self._seed), []
        tried, alone = 0, np.zeros(len(conditions))
        for part in batches(max(_MOST_TRIED, 100 * wanted), 1, _AT_ONCE):
            columns, met = _meeting(self._candidates(part.stop - part.start, rng), conditions)
            found.append(columns)
            tried, alone = part.stop, alone + met
            if sum(map(len, found)) >= wanted:
                break
        columns = np.concatenate(found)
        if not len(columns):
            never = [name for name, count in zip(self._names, alone, strict=True) if not count]
            why = (
                f"Those of {never[0]!r} fail by themselves"
                if never
                else "Each shock's can be met, but not all at once"
            )
            raise EstimationError(
                f"No rotation meets the signs, of {tried:,} that were tried. {why}. Drop a sign, "
                "or ask for fewer horizons."
            )
        if len(columns) < wanted:
            doubt = (
                f"Only {len(columns):,} of {tried:,} rotations meet the signs, so the set that "
                "they leave is poorly mapped, and the data may be at odds with them."
            )
            warn(EstimationWarning(doubt))
        return columns[:wanted], len(columns) / tried

    def _warn_if_alike(self) -> None:
        for first, second in combinations(range(len(self._names)), 2):
            products = self._signs[..., first] * self._signs[..., second]
            if products.min() > -1 or products.max() < 1:
                doubt = (
                    f"The signs do not tell {self._names[first]!r} from {self._names[second]!r}: "
                    "one shock, or its opposite, could meet both sets."
                )
                warn(EstimationWarning(doubt))


def _meeting(candidates: Floats, conditions: list[Floats]) -> tuple[Floats, Floats]:
    """The rotations that meet all `conditions`, and how many meet those of each shock.

    A column's sign is arbitrary, so one that has every sign wrong is turned round.
    """
    turns = np.empty((len(conditions), candidates.shape[2]))
    for place, (columns, own) in enumerate(zip(candidates, conditions, strict=True)):
        products = own @ columns
        turns[place] = 1.0 * (products.min(axis=0) >= 0) - (products.max(axis=0) <= 0)
    met = turns.all(axis=0)
    return (candidates[..., met] * turns[:, None, met]).T, np.count_nonzero(turns, axis=1) * 1.0


def _over_rotations(
    measure: Measure, propagate: Propagate, factor: Floats, columns: Floats
) -> Floats:
    """The measure of one model under each of many rotations' first `columns`."""

    def spread(errors: Floats, steps: int) -> Floats:
        weights = propagate(np.eye(len(factor))[None], steps)[0]
        return np.asarray(np.tensordot(errors, weights, (1, 2)).transpose(0, 2, 3, 1))

    if measure.squares is None:
        return measure.of_linear(spread, factor @ columns)
    total = measure.squares(propagate, factor[None])[..., -1:]
    return np.asarray(measure.squares(spread, factor @ columns)[..., :-1] / total)
