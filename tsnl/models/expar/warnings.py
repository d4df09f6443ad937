"""The warnings that a fit of the exponential autoregression can give."""

import numpy as np

from tsnl.base.arrays import Bools
from tsnl.base.errors import BoundaryWarning, EstimationWarning, ExplosiveWarning, warn
from tsnl.base.messages import remedy
from tsnl.models.expar.dynamics import ExponentialDynamics
from tsnl.models.expar.limit_cycle import trace_limit_cycle
from tsnl.models.expar.search import GammaSearch

_NEAR = 0.005  # Gamma is on an edge if a change of this share would cross it.


def warn_of_doubts(problem: GammaSearch, dynamics: ExponentialDynamics) -> None:
    """Warn of a gamma on an edge or unidentified, and of an explosive model."""
    if not problem.fixed:
        _warn_of_bounds(problem, dynamics)
        _warn_of_binding_conditions(problem, dynamics)
        _warn_if_unidentified(problem, dynamics)
    cycle = trace_limit_cycle(dynamics, problem.rows.state, problem.spec.sample.observed[:, 0])
    if cycle.behaviour == "explosive":
        warn(
            ExplosiveWarning(
                "The fitted model is explosive: run on from the last observations without errors, "
                "it grows without bound. Use fewer lags or gammas, or fit(conditions=['I']); if "
                "the data trend, take differences."
            )
        )
    elif not cycle.conditions["I"]:
        warn(
            ExplosiveWarning(
                "The fitted model is explosive far from the centre, since condition I fails. A "
                "simulated path that strays there can ruin a long forecast: check it, or use "
                "fit(conditions=['I'])."
            )
        )


def _named(dynamics: ExponentialDynamics, marked: Bools) -> str:
    """The marked gammas, with their verb."""
    names = np.array(dynamics.terms[-len(marked) :])[marked]
    return f"{', '.join(names)} {'is' if len(names) == 1 else 'are'}"


def _warn_of_bounds(problem: GammaSearch, dynamics: ExponentialDynamics) -> None:
    ends = np.array([problem.span.lower, problem.span.upper])
    if problem.settings["method"] == "grid":
        ends = problem.grid()[[0, -1]]
    lower, upper = ends / problem.unit**2
    sides = (
        ("lower", lower, dynamics.gamma < lower * (1 + _NEAR), "the model turns cubic"),
        ("upper", upper, dynamics.gamma > upper * (1 - _NEAR), "pi rests on ever fewer rows"),
    )
    for side, bound, marked, meaning in sides:
        if marked.any():
            warn(
                BoundaryWarning(
                    f"{_named(dynamics, marked)} on the {side} bound, {bound:.4g}, so the standard "
                    f"errors are unreliable. In that direction {meaning}. See "
                    + remedy("see the profile", "plot_profile()")
                    + ", and gamma_bounds."
                )
            )


def _warn_of_binding_conditions(problem: GammaSearch, dynamics: ExponentialDynamics) -> None:
    regression, gamma = problem.regression, dynamics.gamma * problem.unit**2
    if not regression.conditions or problem.settings["method"].startswith("indirect"):
        return
    steps = _NEAR * np.diag(gamma)
    marked = np.isinf([max(regression.ssr(gamma - s), regression.ssr(gamma + s)) for s in steps])
    if marked.any():
        warn(
            BoundaryWarning(
                f"{_named(dynamics, marked)} on the edge of the values that meet the conditions, "
                "so the standard errors are unreliable. Compare the fit without them."
            )
        )


def _warn_if_unidentified(problem: GammaSearch, dynamics: ExponentialDynamics) -> None:
    from scipy.special import fdtrc

    if not dynamics.gamma_free.all():
        warn(
            EstimationWarning(
                f"{_named(dynamics, ~dynamics.gamma_free)} not identified: the other coefficients "
                "can undo any change. The standard errors hold it fixed."
            )
        )
    regression = problem.regression
    solution = regression.solve(dynamics.gamma * problem.unit**2)
    if solution is None or not solution.ssr:
        return
    added = len(dynamics.pi) + len(dynamics.gamma)
    freedom = len(regression.target) - regression.unscored - len(dynamics.terms)
    statistic = max(regression.linear_ssr / solution.ssr - 1, 0) * freedom / added
    # The F distribution is only a guide here, since gamma means nothing when pi is 0.
    if fdtrc(added, freedom, statistic) > 0.05:
        warn(
            EstimationWarning(
                "gamma may be unidentified: the exponential terms add no more to the fit than "
                "chance would, and without them gamma has no meaning. Compare the linear AR."
            )
        )
