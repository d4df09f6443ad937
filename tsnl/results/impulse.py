"""Impulse responses: in closed form for a linear model, and by simulation for any other."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tsnl.base.arrays import Bools, Floats, Ints
from tsnl.base.checks import check_array, check_choice, check_flag, check_integer, check_number
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, listed, warn
from tsnl.process.recursion import Course, Shocks, check_bounded, check_paths, recurse
from tsnl.results.fit import Fit
from tsnl.results.impact import Impulses, Kind, other_shocks
from tsnl.results.linear_draws import Propagate, propagator
from tsnl.results.response_bands import Findings
from tsnl.series.dates import future_index, locate
from tsnl.series.labels import Labels, storable
from tsnl.series.regressors import State

if TYPE_CHECKING:
    import xarray as xr

KINDS = ("orthogonal", "generalized", "unit")
MOST_HISTORIES = 1000  # A longer sample is thinned evenly, unless the user names the histories.


@dataclass(frozen=True)
class Experiment:
    """Which shocks hit after which histories. It is run on the fit and on each bootstrap draw."""

    origin: Fit  # Whose data give the histories.
    steps: int
    named: Impulses
    sizes: Floats
    given: str
    rows: Ints  # The rows in which a shock hits.
    groups: Ints  # The group that each of those is averaged in.
    paths: int
    seed: int
    impulses: list[str]
    responses: list[int]
    summed: Bools  # Which of the responses are cumulated.
    impact: float | None  # What an impulse is to move its own series by.
    by_regime: bool  # Whether each regime has its own standard deviations.

    squares: ClassVar[None] = None
    name: ClassVar[str] = "irf"

    @property
    def kind(self) -> Kind:
        return self.named.kind

    def of(self, fit: Fit, impacts: Floats) -> Floats:
        """(group, size, horizon, response, impulse) under the parameters of `fit`."""
        if (form := fit.dynamics.linear_form()) is not None:
            return np.asarray(self.of_linear(propagator(form), impacts[:1])[0])
        return self._simulated(fit, impacts, with_error=False)[0]

    def estimates(self, fit: Fit, impacts: Floats) -> dict[str, Floats]:
        """The responses and, where they are simulated, the standard error of that."""
        if fit.dynamics.linear_form() is not None:
            return {self.name: self.of(fit, impacts)}
        responses, errors = self._simulated(fit, impacts, with_error=True)
        return {self.name: responses, "simulation_error": errors}

    def of_linear(self, propagate: Propagate, impacts: Floats) -> Floats:
        """The same for each of many linear models, in which one group stands for all."""
        unit = self._shown(propagate(self._errors(impacts), self.steps + 1))
        return np.asarray(self.sizes[:, None, None, None] * unit[:, None, None])

    @property
    def between_regimes(self) -> bool:
        return self.given == "difference"

    @property
    def in_deviations(self) -> bool:
        """Whether the shocks are measured in standard deviations."""
        return self.kind != "unit" and self.impact is None

    @property
    def cells(self) -> int:
        """The numbers that one linear model's responses take."""
        width = len(self.origin.sample.names)
        return len(self.sizes) * (self.steps + 1) * width * len(self.impulses)

    def label(self, found: Findings, one_size: bool) -> "xr.Dataset":
        """Arrays shaped as those of `of`, with their coordinates."""
        sample, names = self.origin.sample, np.array(self.origin.sample.names, object)
        groups: Any = np.unique(self.groups) + 1
        if self.given == "history":
            groups = storable(sample.index[self.rows])
        elif self.given == "difference":
            groups = [f"regime {own} less regime {groups[0]}" for own in groups[1:]]
        coords = {
            self.given: groups,
            "shock": self.sizes,
            "horizon": np.arange(self.steps + 1),
            "response": names[self.responses].tolist(),
            "impulse": self.impulses,
        }
        attrs: dict[str, Any] = {"kind": self.named.scheme, "cumulative": int(self.summed.any())}
        attrs["size"] = self._size
        if self.summed.any():
            attrs["cumulated"] = ", ".join(names[self.responses][self.summed])
        single = ["all"] * (self.given == "all") + ["shock"] * one_size
        labelled = found.labelled(coords, attrs).squeeze(single, drop=True)
        return labelled.transpose("horizon", "response", "impulse", ...)

    @property
    def _size(self) -> str:
        if not self.in_deviations:
            names, named = self.origin.sample.names, self.named
            return size_in_units(
                self.impact or 1,
                {one: names[named.anchors[named.columns[one]]] for one in self.impulses},
            )
        if self.origin.dynamics.n_regimes == 1:
            return "one standard deviation"
        whose = " of the regime that it hits in" if self.by_regime else ", pooled over regimes"
        return "one standard deviation" + whose

    def _errors(self, impacts: Floats) -> Floats:
        """The columns of the chosen impulses, at any impact that was asked for."""
        columns = [self.named.columns[name] for name in self.impulses]
        if self.impact is None:
            return impacts[..., columns]
        own = impacts[..., [self.named.anchors[column] for column in columns], columns]
        return np.asarray(self.impact * impacts[..., columns] / own[..., None, :])

    def _shown(self, responses: Floats) -> Floats:
        chosen = responses[..., self.responses, :]
        if not self.summed.any():
            return chosen
        return np.where(self.summed[:, None], chosen.cumsum(axis=-3), chosen)

    def _simulated(self, fit: Fit, impacts: Floats, with_error: bool) -> tuple[Floats, Floats]:
        """The mean response in each group, and its simulation error, or else zeros."""
        # A draw with longer lags than the fit cannot start from the earliest rows.
        usable, labels = self.rows >= fit.dynamics.order, np.unique(self.groups)
        if not usable.any():
            raise EstimationError(
                "Its lags reach back before the data from every one of the histories. Name "
                "later histories, or use search=False."
            )
        each, spreads = self._by_history(fit, impacts, self.rows[usable], with_error)
        responses, variances = np.full((2, len(labels), *each.shape[1:]), np.nan)
        for position, label in enumerate(labels):
            if (members := self.groups[usable] == label).any():
                responses[position] = each[members].mean(axis=0)
                variances[position] = spreads[members].mean(axis=0) / members.sum() / self.paths
        responses, variances = self._shown(responses), variances[..., self.responses, :]
        if self.given == "difference":
            responses, variances = responses[1:] - responses[0], variances[1:] + variances[0]
        return responses, np.sqrt(variances)

    def _by_history(
        self, fit: Fit, impacts: Floats, rows: Ints, with_spread: bool
    ) -> tuple[Floats, Floats]:
        """Koop, Pesaran and Potter's response: the mean path with the shock, less that without.

        With it comes, if asked for, the variance of that difference over the paths.
        """
        width, chosen = impacts.shape[1], self._errors(impacts)
        shape = (2, len(rows), len(self.sizes), self.steps + 1, width, len(self.impulses))
        responses, spreads = np.zeros(shape)
        course, total = self._course(fit, rows), len(rows) * self.paths
        raw = self._uniforms[: (self.steps + 1) * total].reshape(-1, total, 1)
        draw = fit.innovations("bootstrap").repeatable(raw, fit.dynamics)

        def run(first: Floats | None, others: Floats | None) -> tuple[Floats, Floats]:
            paths = recurse(fit.dynamics, course, total, self._shocks(fit, draw, first, others))
            check_bounded(paths, fit.sample.observed, "a simulated response")
            paths = paths.reshape(-1, len(rows), self.paths, width)
            # Paths that are kept make the next run ask for fresh memory, which is slow.
            kept = paths if with_spread else np.empty(0)
            return kept, np.einsum("hrps->rhs", paths) / self.paths

        unshocked, baseline = run(None, None)
        summed = np.array(self.responses)[self.summed]
        for impulse, name in enumerate(self.impulses):
            others = other_shocks(impacts, self.kind, self.named.columns[name])
            for position, size in enumerate(self.sizes):
                paths, means = run(size * chosen[..., impulse], others)
                responses[:, position, :, :, impulse] = means - baseline
                if with_spread:
                    paths -= unshocked
                    paths[0] = 0
                    paths[..., summed] = paths[..., summed].cumsum(axis=0)
                    spreads[:, position, :, :, impulse] = _net_variance(paths, unshocked[0])
        return responses, spreads

    @cached_property
    def _uniforms(self) -> Floats:
        """Those behind the errors of every run, with a shock or without, in every draw."""
        size = (self.steps + 1) * len(self.rows) * self.paths
        return np.random.default_rng(self.seed).random(size)

    def _shocks(
        self, fit: Fit, draw: Shocks, first: Floats | None, others: Floats | None
    ) -> Shocks:
        """The errors of `draw`, but in the first step `first` and what `others` keep of them.

        Both of those are by regime, or have one entry for all.
        """

        def shocks(step: int, state: State) -> Floats:
            errors = draw(step, state)
            if step:
                return errors
            # With a mean of exactly zero after each history, the impact has no simulation error.
            grouped = errors.reshape(-1, self.paths, errors.shape[1])
            centred: Floats = (grouped - grouped.mean(axis=1, keepdims=True)).reshape(errors.shape)
            centred *= float(np.sqrt(self.paths / (self.paths - 1)))
            if first is None or others is None:
                return centred
            regimes = fit.dynamics.regime(state) if len(first) > 1 else np.zeros(1, np.int64)
            return np.asarray(first[regimes] + (others[regimes] @ centred[..., None])[..., 0])

        return shocks

    def _course(self, fit: Fit, rows: Ints) -> Course:
        key, rows = (fit.dynamics.order, fit.deterministic), np.repeat(rows, self.paths)
        if (course := self._courses.get(key)) is None:
            course = self._courses[key] = self._known(fit, rows)
        if not fit.dynamics.memory and self.origin.volatility is None:
            return course
        # Each draw's own errors on the data are what its moving-average terms remember.
        memory = self.origin.changed(dynamics=fit.dynamics, first=fit.first).memory(rows)
        return course._replace(memory=memory)

    @cached_property
    def _courses(self) -> dict[Any, Course]:
        return {}

    def _known(self, fit: Fit, rows: Ints) -> Course:
        sample, order = self.origin.sample.filled, fit.dynamics.order
        index = sample.index.append(future_index(sample.index, self.steps + 1))
        terms = fit.deterministic.values(index, sample.clock)
        check_paths(
            order + self.steps + 1,
            len(rows),
            len(sample.names) + terms.shape[1] + sample.exog.shape[1],
        )
        times = np.arange(-order, self.steps + 1)[:, None] + rows
        # Past the end of the sample, exogenous variables keep their last values.
        exog = sample.exog[np.minimum(times, len(sample) - 1)]
        return Course(
            sample.values[times[:order]], terms[times[order:]], exog, None, self.origin.bounds
        )


def size_in_units(impact: float, series: dict[str, str]) -> str:
    """In words, the size of impulses that move these `series`, by impulse, by `impact`."""
    if all(impulse == own for impulse, own in series.items()):
        return f"{impact:g} in the impulse's own units"
    return f"{impact:g} in the units of {', '.join(dict.fromkeys(series.values()))}"


def _net_variance(gaps: Floats, first: Floats) -> Floats:
    """(history, horizon, series): the variance over paths of `gaps`, given the `first` step.

    That step's errors are centred, so what is linear in them adds no error to a mean.
    """
    paths, width = first.shape[1:]
    gaps = (gaps - gaps.mean(axis=2, keepdims=True)).swapaxes(0, 1)
    if paths <= width + 2:
        return np.asarray(gaps.var(axis=2, ddof=1))
    basis = np.linalg.qr(first - first.mean(axis=1, keepdims=True))[0][:, None]
    return np.asarray((gaps - basis @ (basis.mT @ gaps)).var(axis=2, ddof=1 + width))


def design_experiment(
    fit: Fit,
    steps: int,
    kind: str | Impulses,
    shock: Any,
    given: str,
    histories: Any,
    paths: int | None,
    seed: int,
    *,
    cumulative: Any = False,
    impulses: Any = None,
    responses: Any = None,
    impact: float | None = None,
    by_regime: bool | None = None,
) -> Experiment:
    """The user's arguments, checked."""
    steps, sizes = check_integer("steps", steps, 0), check_array("shock", shock).ravel()
    given = check_choice("given", given, ("all", "regime", "difference", "history"))
    rows = _history_rows(fit, histories)
    if not len(sizes) or not len(rows):
        raise OptionError("An impulse response needs at least one shock and one history.")
    regimes = fit.regimes[fit.used.positions.searchsorted(rows)]
    groups = {"all": 0 * rows, "history": rows}.get(given, regimes)
    if given == "difference" and not np.ptp(groups):
        raise OptionError("given='difference' needs histories in two regimes or more.")
    if paths is None:
        paths = max(10_000 // len(rows), 200 if given == "history" else 20)
    width, paths = len(fit.sample.names), check_integer("paths", paths, 2)
    linear = fit.dynamics.linear_form() is not None
    kept = len(np.unique(groups)) if linear else len(rows)
    if not isinstance(kind, Impulses):
        kind = Impulses.of_series(fit.sample.names, check_choice("kind", kind, KINDS))
    hit, seen = read_impulses(fit, kind, impulses), read_series(fit.labels, "responses", responses)
    check_paths(steps + 1, kept * len(sizes) * len(hit), width)
    if not linear:
        check_paths(steps + 1, len(rows) * paths, width)
    summed = read_cumulative(fit.labels, cumulative)[seen]
    impact = read_impact(impact)
    own = fit.estimate.error_model.by_regime if by_regime is None else by_regime
    shocks = hit, seen, summed, impact, check_flag("by_regime", own)
    return Experiment(fit, steps, kind, sizes, given, rows, groups, paths, seed, *shocks)


def warn_of_regimes(experiment: Experiment, size_was_chosen: bool) -> None:
    """Say where a regime model's responses may not be the ones that the user has in mind."""
    fit = experiment.origin.estimation
    if fit.dynamics.n_regimes == 1:
        return
    state = fit.state
    if (fit.dynamics.regime(state._replace(exog=state.exog[::-1])) != fit.regimes).any():
        warn(
            EstimationWarning(
                "The regimes depend on an exogenous variable, which keeps its observed path "
                "whatever the shock. No shock can switch regimes through it, so the responses may "
                "show no asymmetry in sign or size. If it responds to the series, model it too."
            )
        )
    pooled = experiment.in_deviations and not experiment.by_regime
    if pooled and not size_was_chosen and fit.variances_differ:
        warn(
            EstimationWarning(
                "The errors' variance differs by regime, and the shock is one standard deviation "
                "pooled over regimes. Pass by_regime=True for each one's own, or False to keep it."
            )
        )


def read_impact(impact: Any) -> float | None:
    """What an impulse is to move its own series by, or None for one standard deviation."""
    if impact is None:
        return None
    if not (size := check_number("impact", impact)):
        raise OptionError("impact is what an impulse moves its own series by, so it cannot be 0.")
    return size


def read_series(labels: Labels, what: str, names: Any) -> list[int]:
    """The columns of the series that the argument `what` names."""
    if not (columns := labels.columns(names)):
        raise OptionError(f"{what} must name at least one series.")
    return list(dict.fromkeys(columns))


def read_cumulative(labels: Labels, cumulative: Any) -> Bools:
    """Which series' responses are summed over horizons."""
    if isinstance(cumulative, str) or np.ndim(cumulative):
        return np.isin(np.arange(len(labels.names)), labels.columns(cumulative))
    return np.full(len(labels.names), check_flag("cumulative, unless it names series,", cumulative))


def read_impulses(fit: Fit, named: Impulses, chosen: Any) -> list[str]:
    """The names of the `chosen` shocks; by default, of all."""
    shocks = Labels(tuple(named.columns), True)
    if set(shocks.names) != set(fit.sample.names) and chosen is not None:
        for name in map(str, np.ravel(chosen)):
            if name not in named.columns:
                raise OptionError(f"There is no shock {name!r}; there are {listed(shocks.names)}.")
    return [shocks.names[place] for place in read_series(shocks, "impulses", chosen)]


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
