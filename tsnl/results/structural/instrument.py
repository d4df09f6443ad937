"""One shock from an external instrument (Stock and Watson 2012; Mertens and Ravn 2013)."""

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.errors import DataError, EstimationWarning, warn
from tsnl.results.fit import Fit
from tsnl.results.impact import BlockWeights, Impulses, impact_matrices, impacts_of, moved
from tsnl.results.resampling import Scheme
from tsnl.results.scope import ROWS_PER_TERM
from tsnl.results.structural.identification import PointIdentified, Solved, completed
from tsnl.results.structural.models import Drawn, Models

WEAK_F = 10  # Staiger and Stock's rule.
_FEWEST_ROWS = 10


class Instrumented(PointIdentified):
    """The shock whose impact is proportional to the errors' covariance with the instrument.

    `values` has one for each row of the sample, and NaN where it is not known.
    """

    def __init__(self, fit: Fit, values: Floats, target: int, name: str, unit_effect: bool) -> None:
        source, self._values, self._target = fit.estimation, values, target
        own = values[source.used.positions]
        known = ~np.isnan(own)
        if known.sum() < _FEWEST_ROWS or not np.ptp(own[known]):
            raise DataError(
                f"The instrument must vary, and be known in at least {_FEWEST_ROWS} of the rows "
                f"fitted; it is known in {known.sum()}, with {len(np.unique(own[known]))} values."
            )
        factor = impact_matrices(fit, "orthogonal", False)
        anchors = (target,) * factor.shape[1]
        super().__init__(
            Impulses("orthogonal", {name: 0}, anchors, "instrument"),
            self._impacts(factor, self._loadings(source)[None]),
        )
        self.unit_effect = unit_effect
        strengths, series = _first_stage(own[known], source.resid[known]), fit.sample.names
        self.values["first_stage_f"] = strength = float(strengths[target])
        self.facts |= {"Instrumented series": series[target], "First-stage F": strength}
        self.facts["Rows with the instrument"] = int(known.sum())
        if strength < WEAK_F:
            best = int(strengths.argmax())
            other = f" With target={series[best]!r} it is {strengths[best]:.3g}."
            warn(
                weak_instrument(
                    strength, f" for {series[target]!r}", other * bool(strengths[best] >= WEAK_F)
                )
            )

    def solve(self, models: Models, source: Fit) -> Solved:
        return Solved(
            self._impacts(models.factors, self._loadings(source, models.factors[0])[None])
        )

    def redrawn(self, drawn: Drawn, scheme: Scheme) -> Solved:
        """The errors and the instrument get the same random weights, in blocks of rows.

        Random signs would leave their covariance as it is (Jentsch and Lunsford 2019).
        """
        source, count = drawn.source, len(drawn.draws.factors)
        resid, factor = source.scaled_resid, impact_matrices(source, "orthogonal", False)[0]
        weights = BlockWeights(source, count, scheme.generator(4))
        joint = weights.moments(np.column_stack([resid, self._net(source)]), np.arange(len(resid)))
        # Under method="block", the band itself is widened for the number of blocks.
        spread = weights.spread[:, None] if drawn.blocks is None else np.ones((count, 1))
        centre = factor if drawn.centre is None else drawn.centre.factors[0]
        factors = moved(
            impacts_of(joint[:, :-1, :-1], "orthogonal"), factor, centre, spread[..., None]
        )
        usual = self._covariances(source)
        covariances = usual + spread * (joint[:, :-1, -1] - usual)
        return Solved(
            self._impacts(factors, np.linalg.solve(factors, covariances[..., None])[..., 0])
        )

    def _impacts(self, factors: Floats, loadings: Floats) -> Floats:
        """From the instrument's covariances with Cholesky's shocks."""
        unit = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
        impacts = factors @ completed(unit[..., None])
        return np.asarray(impacts * np.where(impacts[:, [self._target], :1] < 0, -1, 1))

    def _loadings(self, source: Fit, factor: Floats | None = None) -> Floats:
        factor = impact_matrices(source, "orthogonal", False)[0] if factor is None else factor
        return np.asarray(np.linalg.solve(factor, self._covariances(source)))

    def _centred(self, source: Fit) -> Floats:
        own = self._values[source.used.positions]
        return np.asarray(np.nan_to_num(own - np.nanmean(own)))

    def _covariances(self, source: Fit) -> Floats:
        return np.asarray(self._centred(source) @ source.scaled_resid / source.nobs)

    def _net(self, source: Fit) -> Floats:
        """The instrument less what the lags predict of it, which allows for estimated residuals."""
        centred, resid = self._centred(source), source.resid
        design = source.dynamics.design(source.state)[:, source.free.any(axis=1)]
        if not 0 < ROWS_PER_TERM * design.shape[1] <= len(design):
            return centred
        predicted = _projected(centred, design)
        # Under zero restrictions the residuals meet that part, and the covariances must not move.
        return np.asarray(centred - predicted + _projected(predicted, resid))


def weak_instrument(strength: float, where: str, advice: str = "") -> EstimationWarning:
    """The warning for a first-stage F of this `strength`."""
    return EstimationWarning(
        f"The instrument is weak: its robust first-stage F{where} is {strength:.3g}, under "
        f"{WEAK_F}. The responses may be far off, and their bands cover too little.{advice}"
    )


def _projected(values: Floats, columns: Floats) -> Floats:
    basis = np.linalg.qr(columns)[0]
    return np.asarray(basis @ (basis.T @ values))


def _first_stage(instrument: Floats, resid: Floats) -> Floats:
    """For each series, the squared HC1 t of its errors on the instrument and a constant."""
    centred, rows = instrument - instrument.mean(), len(instrument)
    slopes = centred @ resid / (centred @ centred)
    left = resid - resid.mean(axis=0) - np.outer(centred, slopes)
    variances = centred**2 @ left**2 / (centred @ centred) ** 2 * rows / (rows - 2)
    with np.errstate(divide="ignore"):
        return np.asarray(slopes**2 / variances)
