"""Impulse responses: in closed form for a linear model, and by simulation for any other."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.checks import check_array, check_choice, check_flag, check_integer
from tsnl.base.errors import EstimationError, OptionError
from tsnl.process.innovations import Innovations
from tsnl.process.recursion import Course, Shocks, check_bounded, check_paths, recurse
from tsnl.regression.least_squares import full_rank_correlation
from tsnl.results.fit import Fit
from tsnl.series.dates import future_index, locate
from tsnl.series.labels import dataset, storable
from tsnl.series.regressors import State

if TYPE_CHECKING:
    import xarray as xr

KINDS = ("orthogonal", "generalized", "unit")
MOST_HISTORIES = 1000  # A longer sample is thinned evenly, unless the user names the histories.


def impact_matrices(fit: Fit, kind: str) -> Floats:
    """(regime, response, impulse): the errors that each impulse stands for.

    One matrix serves all regimes, unless the error model gives each its own covariance.
    """
    source = fit.estimation
    regimes = source.regimes if fit.estimate.error_model.by_regime else None
    errors = Innovations.from_residuals(source.scaled_resid, regimes, fit.dynamics.n_regimes, False)
    return np.array([_impact(sigma, kind) for sigma in errors.sigmas])


def _impact(sigma: Floats, kind: str) -> Floats:
    deviation = np.sqrt(np.diag(sigma))
    if kind == "unit":
        return np.eye(len(sigma))
    if kind == "generalized":
        return np.asarray(sigma / deviation)
    correlation = full_rank_correlation(sigma, "An orthogonal response, unlike a generalized one,")
    return np.asarray(deviation[:, None] * np.linalg.cholesky(correlation))


@dataclass(frozen=True)
class Experiment:
    """Which shocks hit after which histories. It is run on the fit and on each bootstrap draw."""

    origin: Fit  # Whose data give the histories.
    steps: int
    kind: str
    sizes: Floats
    given: str
    rows: Ints  # The rows in which a shock hits.
    groups: Ints  # The group that each of those is averaged in.
    paths: int
    cumulative: bool
    seed: int

    def responses(self, fit: Fit) -> Floats:
        """(group, size, horizon, response, impulse) under the parameters of `fit`."""
        impact, labels = impact_matrices(fit, self.kind), np.unique(self.groups)
        if (form := fit.dynamics.linear_form()) is not None:
            with np.errstate(all="ignore"):
                unit = form.moving_average(self.steps + 1) @ impact[0]
            sized = self.sizes[:, None, None, None] * check_bounded(unit, None, "the response")
            responses = np.repeat(sized[None], len(labels), axis=0)
        else:
            # A draw with longer lags than the fit cannot start from the earliest rows.
            usable = self.rows >= fit.dynamics.order
            if not usable.any():
                raise EstimationError(
                    "Its lags reach back before the data from every one of the histories. Name "
                    "later histories, or use search=False."
                )
            each = self._by_history(fit, impact, self.rows[usable])
            responses = np.full((len(labels), *each.shape[1:]), np.nan)
            for position, label in enumerate(labels):
                if (members := self.groups[usable] == label).any():
                    responses[position] = each[members].mean(axis=0)
        return responses.cumsum(axis=2) if self.cumulative else responses

    def label(self, arrays: dict[str, Floats], one_size: bool) -> "xr.Dataset":
        """Arrays shaped as `responses`, with their coordinates."""
        sample = self.origin.sample
        groups = (
            storable(sample.index[self.rows])
            if self.given == "history"
            else np.unique(self.groups) + 1
        )
        coords = {
            self.given: groups,
            "shock": self.sizes,
            "horizon": np.arange(self.steps + 1),
            "response": list(sample.names),
            "impulse": list(sample.names),
        }
        variables = {name: (tuple(coords), values) for name, values in arrays.items()}
        labelled = dataset(variables, coords, kind=self.kind, cumulative=int(self.cumulative))
        single = ["all"] * (self.given == "all") + ["shock"] * one_size
        return labelled.squeeze(single, drop=True).transpose("horizon", "response", "impulse", ...)

    def _by_history(self, fit: Fit, impact: Floats, rows: Ints) -> Floats:
        """Koop, Pesaran and Potter's response: the mean path with the shock, less that without."""
        width = impact.shape[1]
        responses = np.empty((len(rows), len(self.sizes), self.steps + 1, width, width))
        course = self._course(fit, np.repeat(rows, self.paths))

        def mean_path(first: Floats | None) -> Floats:
            paths = recurse(fit.dynamics, course, len(rows) * self.paths, self._shocks(fit, first))
            check_bounded(paths, fit.sample.observed, "a simulated response")
            return paths.reshape(-1, len(rows), self.paths, width).mean(axis=2).swapaxes(0, 1)

        baseline = mean_path(None)
        for position, size in enumerate(self.sizes):
            for impulse, errors in enumerate(impact.transpose(2, 0, 1)):
                responses[:, position, :, :, impulse] = mean_path(size * errors) - baseline
        return responses

    def _shocks(self, fit: Fit, first: Floats | None) -> Shocks:
        """The same random errors on every call, but for `first`, by regime, in the first step."""
        rng = np.random.default_rng(self.seed)
        draw = fit.innovations("bootstrap").shocks(fit.dynamics, rng, stratified=False)

        def shocks(step: int, state: State) -> Floats:
            errors = draw(step, state)
            if step:
                return errors
            if first is not None:
                return first[fit.dynamics.regime(state)] if len(first) > 1 else first
            # With a mean of exactly zero after each history, the impact has no simulation error.
            grouped = errors.reshape(-1, self.paths, errors.shape[1])
            centred: Floats = grouped - grouped.mean(axis=1, keepdims=True)
            return centred.reshape(errors.shape) * float(np.sqrt(self.paths / (self.paths - 1)))

        return shocks

    def _course(self, fit: Fit, rows: Ints) -> Course:
        sample, order = self.origin.sample.filled, fit.dynamics.order
        index = sample.index.append(future_index(sample.index, self.steps + 1))
        terms = fit.deterministic.values(index, sample.clock)
        check_paths(
            order + self.steps + 1,
            len(rows),
            len(sample.names) + terms.shape[1] + sample.exog.shape[1],
        )
        times = np.arange(-order, self.steps + 1)[:, None] + rows
        # Past the end of the sample, outside columns keep their last values.
        exog = sample.exog[np.minimum(times, len(sample) - 1)]
        # Each draw's own errors on the data are what its moving-average terms remember.
        memory = self.origin.changed(dynamics=fit.dynamics, first=fit.first).memory(rows)
        return Course(
            sample.values[times[:order]], terms[times[order:]], exog, memory, self.origin.bounds
        )


def design_experiment(
    fit: Fit,
    steps: int,
    kind: str,
    shock: Any,
    given: str,
    histories: Any,
    paths: int | None,
    cumulative: bool,
    seed: int,
) -> Experiment:
    """The user's arguments, checked."""
    steps, sizes = check_integer("steps", steps, 0), check_array("shock", shock).ravel()
    given = check_choice("given", given, ("all", "regime", "history"))
    rows = _history_rows(fit, histories)
    if not len(sizes) or not len(rows):
        raise OptionError("An impulse response needs at least one shock and one history.")
    groups = {
        "all": 0 * rows,
        "regime": fit.regimes[fit.used.positions.searchsorted(rows)],
        "history": rows,
    }[given]
    if paths is None:
        paths = max(10_000 // len(rows), 200 if given == "history" else 20)
    width, paths = len(fit.sample.names), check_integer("paths", paths, 2)
    linear = fit.dynamics.linear_form() is not None
    kept = len(np.unique(groups)) if linear else len(rows)
    check_paths(steps + 1, kept * len(sizes) * width, width)
    if not linear:
        check_paths(steps + 1, len(rows) * paths, width)
    kind, cumulative = check_choice("kind", kind, KINDS), check_flag("cumulative", cumulative)
    return Experiment(fit, steps, kind, sizes, given, rows, groups, paths, cumulative, seed)


def _history_rows(fit: Fit, histories: Any) -> Ints:
    if histories is None:
        stride = max(-(-fit.nobs // MOST_HISTORIES), 1)
        starts = np.arange(0, fit.nobs, stride)
        # Every fourth row would be one season alone. Golden-ratio offsets fall in with no cycle.
        offsets = np.arange(len(starts)) * (5**0.5 - 1) / 2 % 1
        widths = np.minimum(stride, fit.nobs - starts)
        return np.asarray(fit.used.positions[starts + (offsets * widths).astype(np.int64)])
    labels = histories if np.ndim(histories) else [histories]
    rows = np.unique([locate(fit.sample.index, label, "histories") for label in labels])
    if not np.isin(rows, fit.used.positions).all():
        raise OptionError("histories must be among the rows used, those of resid.")
    return rows.astype(np.int64)
