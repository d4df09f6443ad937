"""Shocks from fixed entries of A and B in A u = B e, and from zeros among the long-run effects."""

import numpy as np
import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, listed, warn
from tsnl.results.fit import Fit
from tsnl.results.impact import Impulses, impact_matrices
from tsnl.results.linear_draws import Forms
from tsnl.results.residual_tests import chi2_test
from tsnl.results.structural.identification import PointIdentified, Solved
from tsnl.results.structural.models import LongRun, Models
from tsnl.results.structural.scoring import Likelihood, Space
from tsnl.search.ties import first_least

_STARTS = 30
_EXACT = 1e-10  # A discrepancy below this is none.
_RANK = 1e-8
_WEAK = 1e-5


class Zeros(PointIdentified):
    """Amisano and Giannini's AB model. With long-run `zeros`, A is the identity.

    The work is done on errors of unit variance, in equations of about unit size.
    """

    def __init__(
        self,
        fit: Fit,
        pattern: Floats,
        zeros: Bools | None,
        long_run: LongRun | None,
        names: list[str],
        order: list[int],
    ) -> None:
        factor, self._names = impact_matrices(fit, "orthogonal", False), names
        self._order = order  # The series that is each shock's own.
        self._scales = np.linalg.norm(factor[0], axis=1)
        self._units = _units(pattern, self._scales)
        self._likelihood = Likelihood(pattern / self._units)
        self.long_run_zeros, self._long_run, self._rank = zeros, long_run, 0
        space = self._space(None if long_run is None else long_run.multiplier[None], count=True)
        starts = space.nearest(self._starts())
        self._spare = self._check_identified(starts, space)
        discrepancy = self._estimate(starts, space, factor / self._scales[:, None])
        matrices = self._likelihood.matrices(self._entries) * self._units
        scheme = "A and B" if zeros is None else "short- and long-run zeros"
        columns = {name: place for place, name in enumerate(names)}
        named = Impulses("orthogonal", columns, tuple(order), scheme)
        super().__init__(named, self._impacts(self._entries))
        self._report(fit, matrices[0], space, discrepancy)

    def solve(self, models: Models, source: Fit) -> Solved:
        impacts, multipliers = np.full(models.factors.shape, np.nan), None
        settle = np.ones(len(impacts), np.bool_)
        if self._long_run is not None:
            settle = self._long_run.settle(forms := models.forms())
            multipliers = self._long_run.multipliers(Forms(*(part[settle] for part in forms)))
        if settle.any():
            factors = models.factors[settle] / self._scales[:, None]
            starts = np.repeat(self._entries, len(factors), axis=0)
            entries, losses = self._likelihood.maximised(starts, self._space(multipliers), factors)
            met = losses < (np.inf if self._spare else _EXACT)
            impacts[np.flatnonzero(settle)[met]] = self._impacts(entries[met])
        return Solved(_like(impacts, self.impacts[0]), None if self._long_run is None else ~settle)

    def point_like(self, impact: Floats) -> None:
        self.impacts = _like(self.impacts, impact)

    def _impacts(self, entries: Floats) -> Floats:
        a, b = self._likelihood.matrices(entries).swapaxes(0, 1)
        impacts = np.linalg.solve(a, b)
        # Pivoting leaves rounding error where the restrictions imply a zero.
        return np.asarray(np.where(np.abs(impacts) < 1e-14, 0, impacts) * self._scales[:, None])

    def _space(self, multipliers: Floats | None, count: bool = False) -> Space:
        """The free entries that meet the long-run zeros. The fit itself sets their `count`."""
        likelihood, size = self._likelihood, int(self._likelihood.free.sum())
        if multipliers is None or self.long_run_zeros is None:
            return Space(np.zeros((1, size)), np.eye(size)[None])
        scaled = multipliers * self._scales / self._scales[:, None]
        scaled = (
            scaled / np.abs(scaled).max(axis=(1, 2), keepdims=True) / np.diag(likelihood.pattern[0])
        )
        series, shocks = np.nonzero(self.long_run_zeros)
        _, rows, columns = np.nonzero(likelihood.free)
        weights = scaled[:, series][:, :, rows] * (shocks[:, None] == columns)
        fixed = (scaled @ np.nan_to_num(likelihood.pattern[1]))[:, series, shocks, None]
        left, sizes, right = np.linalg.svd(weights)
        # With cointegration, some zeros follow from others.
        rank = self._rank = int((sizes[0] > _RANK).sum()) if count else self._rank
        along = left[..., :rank].swapaxes(1, 2) @ fixed / sizes[:, :rank, None]
        origin = -right[:, :rank].swapaxes(1, 2) @ along
        if count and np.abs(weights @ origin + fixed).max(initial=0) > _RANK:
            raise OptionError("No shocks meet these restrictions: b contradicts a long-run zero.")
        return Space(origin[..., 0], right[:, rank:].swapaxes(1, 2))

    def _starts(self) -> Floats:
        """Points ever further from the identity. They are the same in every call."""
        free = self._likelihood.free
        noise = np.random.default_rng(0).standard_normal((_STARTS, free.sum()))
        identity = np.broadcast_to(np.eye(free.shape[1]), free.shape)[free]
        return np.asarray(identity + np.geomspace(0.05, 3, _STARTS)[:, None] * noise)

    def _check_identified(self, starts: Floats, space: Space) -> int:
        """The restrictions to spare, if the rank condition holds at an arbitrary point."""
        width, size = len(self._scales), space.basis.shape[2]
        conditions = np.linalg.cond(self._likelihood.matrices(starts)).max(axis=1)
        if conditions.min() > 1e11:
            hint = ""
            if self._long_run is not None and (roots := self._long_run.unit_roots):
                hint = f" At most {width - roots} of them can have no long-run effect at all."
            raise OptionError(
                "No shocks meet these restrictions: whatever the free entries, A or B is "
                f"singular, so some shock has no effect of its own.{hint}"
            )
        point = starts[[first_least(conditions)]]
        sizes, idle = self._idle(point, space)
        if lacking := size - int((sizes > _RANK).sum()):
            moments = width * (width + 1) // 2
            why = (
                f"they leave {size} free parameters, and the errors' covariance has {moments}"
                if size > moments
                else "they are enough in number, but the rank condition fails"
            )
            raise OptionError(
                f"The restrictions do not identify {listed(idle) or 'A and B'}: {why}. "
                f"Add at least {lacking} more, or place them elsewhere."
            )
        return int(width * (width + 1) // 2 - size)

    def _idle(self, point: Floats, space: Space, below: float = _RANK) -> tuple[Floats, list[str]]:
        """The Jacobian's singular values, and the shocks that can change at no cost in fit."""
        jacobian = self._likelihood.jacobian(point, space)[0]
        if not len(jacobian):
            return np.zeros(0), []
        turns = self._likelihood.turns(point, space)[0]
        lengths = np.linalg.norm(turns, axis=(1, 2))
        left, sizes, _ = np.linalg.svd(jacobian / lengths[:, None])
        free = np.tensordot(left[:, (sizes > below).sum() :] / lengths[:, None], turns, (0, 0))
        moves = np.abs(free).max(axis=(0, 1), initial=0)
        return sizes, [name for name, move in zip(self._names, moves, strict=True) if move > 1e-3]

    def _estimate(self, starts: Floats, space: Space, factor: Floats) -> float:
        factors = np.repeat(factor, len(starts), axis=0)
        found, losses = self._likelihood.maximised(starts, space, factors)
        best = first_least(losses, _EXACT)
        if not self._spare and losses[best] > _EXACT:
            raise EstimationError(
                f"No shocks meet these restrictions in these data: from {_STARTS} starts, no "
                "rotation reproduces the errors' covariance. Place the restrictions elsewhere."
            )
        self._entries = self._signed(found[[best]])
        rivals = self._impacts(found[losses <= losses[best] + _EXACT])
        turned = np.abs(np.linalg.solve(self._impacts(self._entries), rivals))
        sizes, idle = self._idle(self._entries, space, _WEAK)
        if sizes.min(initial=1) < _WEAK:
            doubt = (
                f"At the estimate the restrictions hardly identify {listed(idle) or 'A and B'}, "
                "whose effects can change at almost no cost in fit."
            )
            warn(EstimationWarning(doubt))
        elif np.abs(turned - np.eye(len(self._names))).max() > 1e-3:
            doubt = (
                "The restrictions identify the shocks only locally: others that meet them fit "
                "just as well. These results and their bands are those of one solution."
            )
            warn(EstimationWarning(doubt))
        return max(float(losses[best]), 0.0)

    def _signed(self, entries: Floats) -> Floats:
        """`entries` with positive diagonals, as far as the fixed entries allow."""
        likelihood = self._likelihood
        matrices, fixed = likelihood.matrices(entries)[0], ~likelihood.free
        for place in range(len(self._names)):
            sign = np.where(np.arange(len(self._names)) == place, -1, 1)
            choices = []
            for equation, shock in ((1, 1), (1, sign), (sign, 1), (sign, sign)):
                a, b = matrices * np.reshape(equation, (-1, 1))
                if np.array_equal((own := np.array([a, b * shock]))[fixed], matrices[fixed]):
                    choices.append(own)
            # Where the diagonal is restricted to zero, the column's first entry stands for it.
            leading = np.r_[self._order[place], 0 : len(sign)]
            leads = [[side[leading, place] for side in own] for own in choices]
            negative = [sum(one[np.argmax(one != 0)] < 0 for one in own) for own in leads]
            matrices = choices[first_least(negative)]
        return np.asarray(matrices[likelihood.free][None])

    def _report(self, fit: Fit, matrices: Floats, space: Space, discrepancy: float) -> None:
        nobs, series = fit.estimation.nobs, list(fit.sample.names)
        if self._spare:
            statistic, null = nobs * discrepancy, "The restrictions that are to spare hold."
            name = "Likelihood ratio test of overidentification"
            self.overidentification = chi2_test(name, null, statistic, self._spare)
            self.facts |= {"Spare restrictions": self._spare, "Likelihood ratio": statistic}
            self.facts["Its p-value"] = self.overidentification.pvalue
        self.values["a"] = pd.DataFrame(matrices[0], series, series)
        self.values["b"] = pd.DataFrame(matrices[1], series, self._names)
        if self._long_run is not None:  # The slopes are uncertain too, which only bands allow for.
            return
        jacobian, free = self._likelihood.jacobian(self._entries, space)[0], self._likelihood.free
        errors = np.linalg.norm(np.linalg.pinv(jacobian), axis=0) * np.sqrt(2 / nobs)
        labels = [
            ("AB"[side], series[row], (series, self._names)[side][column])
            for side, row, column in np.argwhere(free)
        ]
        self.values["params"] = self.tables["Free entries"] = pd.DataFrame(
            {"estimate": matrices[free], "std err": errors * self._units[free]},
            pd.MultiIndex.from_tuples(labels, names=["matrix", "row", "column"]),
        )


def _like(impacts: Floats, model: Floats) -> Floats:
    """`impacts`, with each column turned to resemble that of the `model`.

    A sign that is read off one small entry would flip between draws (Waggoner and Zha 2003).
    """
    likeness = np.einsum("ij,dji->di", np.linalg.inv(model), impacts)
    return np.asarray(impacts * np.where(likeness < 0, -1, 1)[:, None])


def _units(pattern: Floats, scales: Floats) -> Floats:
    """The usual size of each entry, given the errors' `scales` and the entries that are fixed."""
    columns = np.array([1 / scales, np.ones(len(scales))])[:, None]
    sizes = np.abs(np.nan_to_num(pattern) / columns).max(axis=(0, 2))
    return np.asarray(np.where(sizes > 0, sizes, scales)[:, None] * columns)
