"""The search of one SEMTAR fit, between the user's units and those of the sweeps."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import EstimationError, EstimationWarning, warn
from tsnl.linearity.autoregression import Autoregression
from tsnl.regimes.checks import warn_if_small, warn_of_trim
from tsnl.regimes.dynamics import RegimeDynamics
from tsnl.regimes.hyperplanes import MAX_HYPERPLANES, Hyperplanes, optional_shifts
from tsnl.regimes.rows import least_rows, search_rows
from tsnl.regimes.selection import Candidate
from tsnl.regimes.variables import ThresholdVariable, check_varying, stack
from tsnl.regression.least_squares import least_squares
from tsnl.results.estimate import Search
from tsnl.search.grasp import HyperplaneSearch, Settings, Solution
from tsnl.search.hyperplanes import Plane, Sweeps, widest_margin
from tsnl.search.ties import ROUNDING, tie_width

# The exact search takes time that grows as the rows squared: under a second at the first figure.
AFFORDABLE_EXACT_ROWS = 2_000
MAX_EXACT_ROWS = 30_000
MAX_GRASP_ROWS = 2_000_000
MAX_VARIABLES = 50


def fit_hyperplanes(
    regression: Autoregression,
    variables: tuple[ThresholdVariable, ...],
    hyperplanes: Floats,
    searched: bool,
) -> Candidate:
    """Least squares, given the hyperplanes."""
    transition, regressors = Hyperplanes(variables, searched, hyperplanes), regression.regressors
    if not searched:
        widths = [tie_width(np.sort(heights)) for heights in transition.heights(regression.state)]
        transition = replace(transition, tolerance=np.array(widths) / 2)
    used = np.ones((len(hyperplanes) + 1, len(regressors.terms)), np.bool_)
    used[1:, regression.common] = False
    shape = RegimeDynamics(np.zeros((used.sum(), 1)), regressors, transition, used, used)
    shape = shape.estimable_in(regression.state)
    design, target = map(
        regression.used.weighted, (shape.design(regression.state), regression.target)
    )
    for plane, upper in enumerate(transition.sides(regression.state).sum(axis=1).tolist(), 1):
        size = max(int(shape.used[plane].sum()), 1)
        if min(upper, len(target) - upper) < size:
            raise EstimationError(
                f"Hyperplane {plane} has {upper} of the {len(target)} rows on its upper side, and "
                f"each side needs {size}. Move it, or use fewer terms."
            )
    coefficients = least_squares(design, target, shape.terms)
    resid = target - design @ coefficients
    fitted = replace(shape, coefficients=coefficients[:, None])
    return Candidate(fitted, float(resid @ resid), regression.used)


def warn_of_regimes(candidate: Candidate, regression: Autoregression) -> None:
    """Warn of terms left out, and of each regime whose few rows have coefficients to themselves."""
    for omission in candidate.dynamics.omissions():
        warn(EstimationWarning(omission))
    rows = np.bincount(candidate.dynamics.regime(regression.state))
    occupied = np.flatnonzero(rows)
    if len(occupied) == 1:
        return
    blocks = candidate.dynamics.transition.regime_weights[occupied]
    size = int((~regression.common).sum())
    # Where hyperplanes cross, the other regimes' rows pin down a small regime's coefficients.
    leverage = (np.linalg.qr(blocks * np.sqrt(rows[occupied, None]))[0] ** 2).sum(axis=1)
    for regime in occupied[leverage > 0.5].tolist():
        warn_if_small(regime, int(rows[regime]), size)


class SemtarSearch:
    """Hyperplanes in `variables` for `regression`, under the `settings` of `fit`."""

    def __init__(
        self,
        regression: Autoregression,
        variables: tuple[ThresholdVariable, ...],
        trim: float,
        settings: Mapping[str, Any],
    ) -> None:
        self._regression, self._variables, self._trim = regression, variables, trim
        n_rows = len(regression.target)
        exact = _is_exact(settings["method"], n_rows, len(variables))
        check_varying(variables, regression.state)
        self._points, self._scale, resolution = _standard_points(stack(variables, regression.state))
        regressors = regression.regressors
        self._min_rows = least_rows(regressors, ~regression.common, n_rows, trim)
        rows = search_rows(regressors, regression.rows).values
        optional = optional_shifts(regressors)
        if (common := regression.common[regressors.by_priority]).any():
            rows = rows[:, np.append(np.argsort(common, kind="stable"), -1)]
            optional = optional[~common]
        sweeps = Sweeps(rows, self._points, self._min_rows, resolution, optional)
        how = Settings(
            exact, *(settings[key] for key in ("iterations", "construction", "reestimate"))
        )
        self._search, self._seed = HyperplaneSearch(sweeps, how, settings["rng"]), settings["rng"]
        self._path_lengths, self._solutions = [1], [Solution([])]

    def growing(self) -> Iterator[Candidate]:
        """The fit with no hyperplane, with one, and so on while another can be placed."""
        yield self._fit([])
        for solution in islice(self._search.solutions(), MAX_HYPERPLANES):
            self._path_lengths.append(len(self._search.path))
            self._solutions.append(solution)
            yield self._fit(solution.planes)

    def best(self, count: int) -> Candidate:
        """The fit with `count` hyperplanes."""
        found = list(islice(self.growing(), count + 1))
        if len(found) <= count:
            raise EstimationError(
                f"No place was found for hyperplane {len(found)} that leaves each side "
                f"trim={self._trim:g} of the rows, with lags that are not collinear. Use "
                "fewer hyperplanes or terms, a smaller trim, or other threshold variables; and "
                "look for a gross outlier."
            )
        return found[-1]

    def record(self, winner: Candidate) -> Search:
        """How `winner` was found."""
        count, exact = winner.dynamics.n_regimes.bit_length() - 1, self._search.settings.exact
        earlier = np.array(self._search.path[: self._path_lengths[count] - 1])
        path = np.append(self._regression.units[0] ** 2 * earlier, winner.ssr)
        proven = exact and len(self._path_lengths) <= 2
        evaluations, seed = self._search.sweeps.evaluations, None if exact else self._seed
        method, (_, starts, hits) = "exact" if exact else "grasp", self._solutions[count]
        return Search(method, "ssr", path, evaluations, proven, seed, starts, hits)

    def warn_of_bounds(self, winner: Candidate) -> None:
        """Warn of each hyperplane with a side that could not be smaller."""
        for plane, upper in enumerate(
            winner.dynamics.transition.sides(self._regression.state).sum(axis=1), 1
        ):
            if min(upper, len(winner.rows) - upper) == self._min_rows:
                warn_of_trim(f"A side of hyperplane {plane}", self._trim)

    def _fit(self, planes: list[Plane]) -> Candidate:
        found = sorted(map(self._in_data_units, planes), key=lambda pair: pair[0])
        hyperplanes = np.array([row for _, row in found]).reshape(-1, len(self._variables) + 1)
        return fit_hyperplanes(self._regression, self._variables, hyperplanes, searched=True)

    def _in_data_units(self, plane: Plane) -> tuple[int, Floats]:
        """The rows below the hyperplane, and its unit normal and offset.

        It faces so that its first weight is positive, and lies midway between the two sides.
        """
        side, normal = plane.side(self._points), widest_margin(plane, self._points).normal
        if normal[np.argmax(np.abs(normal) > 1e-6)] < 0:
            side, normal = ~side, -normal
        weights = normal / self._scale
        weights /= np.linalg.norm(weights)
        heights = stack(self._variables, self._regression.state) @ weights
        offset = (heights[side].min() + heights[~side].max()) / 2
        return int((~side).sum()), np.append(weights, offset)


def _is_exact(method: str, n_rows: int, n_variables: int) -> bool:
    """Whether the search is the exact one, if the size allows it."""
    check_limit("The threshold variables", n_variables, MAX_VARIABLES, "Use fewer.")
    check_limit("The rows in a search for hyperplanes", n_rows, MAX_GRASP_ROWS, "Use fewer.")
    if method == "auto":
        return n_variables == 1 or (n_variables == 2 and n_rows <= AFFORDABLE_EXACT_ROWS)
    if method == "exact" and n_variables > 1:
        advice = "Use method='grasp'."
        check_limit("The threshold variables in an exact search", n_variables, 2, advice)
        check_limit("The rows in an exact search", n_rows, MAX_EXACT_ROWS, advice)
    return method == "exact"


def _standard_points(values: Floats) -> tuple[Floats, Floats, float]:
    """Points of order one whatever the outliers, their scales, and what rounding lets be told."""
    level = np.median(values, axis=0)
    distances = np.abs(values - level)
    widths = [min(tie_width(np.sort(column)), np.ptp(column) / 4) for column in values.T]
    pairs = zip(distances.T, widths, strict=True)
    scale = np.array([np.median(column[column > width]) for column, width in pairs])
    resolution = ROUNDING + 8 * np.finfo(float).eps * float((np.abs(level) / scale).sum())
    return (values - level) / scale, scale, resolution
