"""Likelihood-ratio tests of restrictions on a VECM's relations and loadings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from scipy.linalg import null_space

from tsnl.base.arrays import Floats
from tsnl.base.checks import Seed, as_list, check_integer, check_seed
from tsnl.base.errors import EstimationError, EstimationWarning, OptionError, listed, warn
from tsnl.base.hypothesis import HypothesisTest
from tsnl.base.summary import Summary
from tsnl.cointegration.draws import bootstrap_pvalue, draw_facts
from tsnl.cointegration.reduced_rank import ReducedRank
from tsnl.cointegration.regression import ErrorCorrection
from tsnl.cointegration.relations import read_columns, read_normalize
from tsnl.cointegration.restrictions import (
    Maximum,
    Restrictions,
    beta_errors,
    count_parameters,
    maximize,
    within,
)
from tsnl.cointegration.terms import relation_names
from tsnl.models.vecm.dynamics import CorrectionDynamics
from tsnl.models.vecm.rank import are_weak
from tsnl.models.vecm.relations import known_span
from tsnl.regression.restrictions import read_restrictions
from tsnl.results.doubts import changing_series
from tsnl.results.fit import Fit
from tsnl.results.resampling import MAX_DRAWS

_STARTS_IN_DRAWS = 2
_ROWS_FOR_TERM = 25  # With fewer, the chi-squared limit rejects too often.


@dataclass(frozen=True, eq=False, repr=False)
class RestrictionTest(HypothesisTest):
    """The outcome of `test_beta` or `test_alpha`.

    Attributes
    ----------
    beta, alpha : pandas.DataFrame
        The estimates under the restrictions.
    beta_bse : pandas.DataFrame
        The standard errors of `beta`, for errors of one variance. They are NaN where a weight is
        fixed, and throughout if the restrictions do not identify the relations.
    """

    beta: pd.DataFrame = field(default_factory=pd.DataFrame)
    alpha: pd.DataFrame = field(default_factory=pd.DataFrame)
    beta_bse: pd.DataFrame = field(default_factory=pd.DataFrame)

    def summary(self) -> Summary:
        """The test as text, HTML, LaTeX or CSV."""
        summary = super().summary()
        summary.tables |= {"Restricted beta": self.beta, "Restricted alpha": self.alpha}
        return summary


class _Span(NamedTuple):
    """The columns that a vector combines, and any row that must give it the value 1."""

    columns: Floats
    unit: Floats | None = None


def long_run_names(fit: Fit) -> list[str]:
    """The rows of beta."""
    confined = cast(CorrectionDynamics, fit.dynamics).regressors.confined
    return [*fit.sample.names, *([confined] if confined else [])]


def has_weak_relations(fit: Fit) -> bool:
    """`are_weak` of the relations that the fit's data give."""
    rank, trend = cast(CorrectionDynamics, fit.dynamics).rank, fit.procedure.options["trend"]
    return are_weak(fit.estimate.details["eigenvalues"], rank, fit.nobs, trend)


def ratio_test(fit: Fit, on_beta: Any, on_alpha: Any, draws: int, rng: Seed) -> RestrictionTest:
    """The test of both sets of restrictions, against the model of that rank with every term."""
    from scipy.special import chdtrc

    terms, rows = cast(CorrectionDynamics, fit.dynamics).regressors, long_run_names(fit)
    draws, seed = check_integer("draws", draws, 0, MAX_DRAWS), check_seed(rng)
    if not terms.rank:
        raise EstimationError("The rank is 0, so there are no relations or loadings to restrict.")
    regression = ErrorCorrection.of(fit.used, terms)
    problem, known = regression.checked(terms, fit.sample.names), fit.procedure.options["beta"]
    on_beta, scales = _with_scales(fit, on_beta, rows)
    free, spans = Restrictions.none(problem, terms.rank), _read("H", on_beta, rows, terms.rank)
    if on_beta is None and known is not None:
        spans = [_Span(known_span(problem, known))] * terms.rank
        free = free._replace(beta=[span.columns for span in spans])
    loadings = _read("A", on_alpha, fit.sample.names, terms.rank)
    if any(span.unit is not None for span in loadings):
        raise OptionError(
            "A loading's size depends on how beta is scaled, so A can only set zeros or ratios. "
            "Use t_test."
        )
    null = Restrictions(*([span.columns for span in side] for side in (spans, loadings)))
    count, df = _degrees_of_freedom(problem, null, free)
    best = maximize(problem, null)
    statistic = max(fit.nobs * (best.loss - maximize(problem, free).loss), 0.0)
    pvalue, details, notes = float(chdtrc(df, statistic)), {"Rank": terms.rank}, _doubts(fit, draws)
    if draws:
        drawn = [
            maximize(each, null, _STARTS_IN_DRAWS).loss - maximize(each, free).loss
            for part in regression.draw(best.beta, draws, np.random.default_rng(seed), best.alpha)
            for each in regression.reduced(part)
        ]
        pvalue = bootstrap_pvalue(fit.nobs * np.array(drawn), statistic)
        details |= {"Restrictions": df} | draw_facts(fit.nobs * np.array(drawn), seed)
    if not best.converged:
        notes.append("The restricted estimate did not converge, so the statistic may be too large.")
    for note in notes:
        warn(EstimationWarning(note))
    best, moves = _normalized(fit, problem, best, spans, null.are_common, on_beta is None)
    errors = np.full(best.beta.shape, np.nan)
    if (
        null.are_common
        or count == sum(span.shape[1] for side in null for span in side) - terms.rank
    ):
        errors = beta_errors(problem, best, moves, fit.nobs - regression.n_short - terms.rank)
        spreads = problem.spreads[:, None]
        errors[errors * spreads <= 1e-12 * np.linalg.norm(best.beta * spreads, axis=0)] = np.nan
    else:
        notes.append("The restrictions do not identify beta: other relations fit equally well.")
    given = {"beta": on_beta, "alpha": on_alpha}
    given = {name: value for name, value in given.items() if value is not None}
    columns = list(relation_names(terms.rank))
    return RestrictionTest(
        f"Likelihood-ratio test of restrictions on {' and '.join(given)}",
        " ".join(_in_words(name, value) for name, value in given.items()),
        statistic,
        pvalue,
        "bootstrap" if draws else "chi2",
        () if draws else (df,),
        details,
        notes=(*notes, *scales),
        beta=pd.DataFrame(best.beta + 0.0, rows, columns),
        alpha=pd.DataFrame(best.alpha + 0.0, list(fit.sample.names), columns),
        beta_bse=pd.DataFrame(errors, rows, columns),
    )


def _with_scales(fit: Fit, value: Any, names: Sequence[str]) -> tuple[Any, list[str]]:
    """Restrictions on beta with the scale that they are meant on, and notes on any other scale.

    "income = -1" means that beside the fit's weight of 1. By itself it would only rescale.
    """
    options, notes = fit.procedure.options, []
    relations = relation_names(cast(CorrectionDynamics, fit.dynamics).rank)
    solved_for = dict(
        zip(relations, read_normalize(options["normalize"], fit.labels), strict=False)
    )

    def scaled(own: Any, relation: str | None) -> Any:
        if own is None or not _is_text(own):
            return own
        weights, constants = read_restrictions(own, names)
        if not (sized := constants != 0).any():
            return own
        weights, first = weights[sized] / constants[sized, None], solved_for.get(relation or "")
        if first is not None and options["beta"] is None and weights[:, first].any():
            return own
        ones = [row for row in weights if np.count_nonzero(row) == 1 and row.sum() == 1]
        if ones:
            name = names[int(ones[0].argmax())]
            notes.append(f"{name} = 1 only sets the relation's scale, and is not tested.")
            return own
        if first is None or options["beta"] is not None:
            raise OptionError(
                f"The restrictions {own!r} give weights without a scale. Set one weight to 1 in "
                "them, relation by relation if there are several."
            )
        return [f"{names[first]} = 1", *as_list(own)]

    if isinstance(value, Mapping):
        return {key: scaled(own, str(key)) for key, own in value.items()}, notes
    return scaled(value, relations[0] if len(relations) == 1 else None), notes


def _is_text(value: Any) -> bool:
    texts = value if isinstance(value, list | tuple) and value else [value]
    return all(isinstance(text, str) for text in texts)


def _in_words(name: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(_in_words(f"{name} of {key}", own) for key, own in value.items())
    if _is_text(value):
        return f"In {name}, {value if isinstance(value, str) else ', '.join(value)}."
    return f"The given columns span {name}."


def _read(what: str, value: Any, names: Sequence[str], rank: int) -> list[_Span]:
    """For each relation, the span that `value` leaves its vector."""
    if not isinstance(value, Mapping):
        return [_read_one(what, value, names)] * rank
    relations = relation_names(rank)
    if unknown := [str(key) for key in value if key not in relations]:
        raise OptionError(
            f"{what} names the relation {unknown[0]!r}, and the model has {listed(relations)}."
        )
    return [_read_one(what, value.get(name), names) for name in relations]


def _read_one(what: str, value: Any, names: Sequence[str]) -> _Span:
    if value is None:
        return _Span(np.eye(len(names)))
    if not _is_text(value):
        return _Span(read_columns(what, value, names))
    weights, constants = read_restrictions(value, names)
    unit = None
    if constants.any():  # A relation has no scale of its own, so one such restriction only sets it.
        first = int(np.flatnonzero(constants)[0])
        unit = weights[first] / constants[first]
        weights = np.delete(weights - np.outer(constants, unit), first, axis=0)
    # Names that no restriction touches, and those that one sets to zero, stay exact.
    involved = weights.any(axis=0)
    combined = (
        np.eye(len(names))[:, involved] @ null_space(weights[:, involved])
        if involved.any()
        else weights.T[:, :0]
    )
    columns = np.hstack([np.eye(len(names))[:, ~involved], combined * (np.abs(combined) > 1e-15)])
    if not columns.size or (
        unit is not None and np.abs(unit @ columns).max() < 1e-12 * np.abs(unit).max()
    ):
        raise OptionError(f"The restrictions {value!r} contradict each other, or leave only zeros.")
    return _Span(columns, unit)


def _degrees_of_freedom(
    problem: ReducedRank, null: Restrictions, free: Restrictions
) -> tuple[int, int]:
    """The parameters under the `null`, and how many fewer that is than without it."""
    if (count := count_parameters(problem, null)) is None:
        raise OptionError(
            f"The restrictions leave too little freedom for {len(null.beta)} independent relations "
            "with independent loadings. Drop some, or restrict the relations one by one."
        )
    if not (df := cast(int, count_parameters(problem, free)) - count):
        raise OptionError(
            "The restrictions only scale or identify the relations. Every estimate can meet them, "
            "so there is nothing to test."
        )
    return count, df


def _doubts(fit: Fit, draws: int) -> list[str]:
    if draws:
        return []
    causes = []
    if fit.nobs < _ROWS_FOR_TERM * len(fit.sample.names) * fit.dynamics.order:
        causes.append(f"{fit.nobs} rows are few for this many series and lags")
    if has_weak_relations(fit):
        causes.append("the evidence for this rank is slight")
    if names := changing_series(fit, fit.used.weighted(fit.resid)):
        causes.append(f"the errors' variance changes over time in {names}")
    note = f"The chi-squared p-value may be too small: {'; '.join(causes)}. Pass draws=499."
    return [note] * bool(causes)


def _normalized(
    fit: Fit, problem: ReducedRank, best: Maximum, spans: list[_Span], common: bool, as_fitted: bool
) -> tuple[Maximum, list[Floats]]:
    """`best` as near to the fit's scaling as it can be, and the ways each relation can move."""
    options, rank, rows = fit.procedure.options, len(spans), np.eye(len(best.beta))
    order = [
        *read_normalize(options["normalize"], fit.labels),
        *range(len(fit.sample.names), len(rows)),
    ]
    if as_fitted and options["beta"] is not None:
        units = [np.linalg.pinv(known_span(problem, options["beta"]))[:rank]] * rank
    elif common and (rank > 1 or spans[0].unit is None):
        units = [rows[_first_usable(problem, best.beta, order)]] * rank
    else:
        units = [
            rows[_first_usable(problem, best.beta[:, [at]], order)]
            if span.unit is None
            else span.unit[None]
            for at, span in enumerate(spans)
        ]
    if len(units[0]) == rank and common:
        scaling = units[0] @ best.beta
    elif len(units[0]) == rank > 1:  # Mixing the relations would undo what restricts each one.
        scaling, units = np.eye(rank), [np.linalg.pinv(best.beta[:, [at]]) for at in range(rank)]
    else:
        scaling = np.diag(
            [(unit @ own).item() for unit, own in zip(units, best.beta.T, strict=True)]
        )
    beta = np.linalg.solve(scaling.T, best.beta.T).T
    free_of_units = np.abs(beta) * problem.spreads[:, None]
    beta[free_of_units < 1e-13 * free_of_units.max(axis=0)] = 0
    moves = [within(span.columns, unit) for span, unit in zip(spans, units, strict=True)]
    return best._replace(beta=beta, alpha=best.alpha @ scaling.T), moves


def _first_usable(problem: ReducedRank, beta: Floats, order: Sequence[int]) -> list[int]:
    """The first rows in `order` that the relations can be solved for."""
    chosen: list[int] = []
    for row in order:
        if len(chosen) < beta.shape[1] and problem.can_normalize(beta, [*chosen, row]):
            chosen.append(row)
    return chosen
