"""What the studies share: seeded runs, hostile errors, and the rows of the table."""

import numpy as np

import tsnl
from benchmarks.harness import Row
from tsnl.base.errors import held_warnings

BURN = 100
NORMAL, MILD, STRONG = "normal errors", "GARCH(0.05, 0.9)", "GARCH(0.15, 0.8)"
HEAVY, BREAK = "t(5) errors", "a scale that triples for the last third"
_GARCH = {MILD: (0.05, 0.9), STRONG: (0.15, 0.8)}


def repeat(runs, one):
    """`one(rng)` for each run, stacked. tsnl's warnings are kept quiet."""
    with held_warnings():
        return np.array([one(np.random.default_rng([300, run])) for run in range(runs)])


def warned(call, words):
    """What `call` returns, and whether it gave a warning with any of these `words`."""
    with held_warnings() as held:
        value = call()
    return value, any(word in str(warning) for warning in held for word in words)


def errors(rng, rows, width=1, kind=NORMAL, correlation=0.3):
    """(BURN + rows, width) with a mean variance of 1, correlated as correlation^|i - j|."""
    shape = (BURN + rows, width)
    draws = rng.standard_t(5, shape) * 0.6**0.5 if kind == HEAVY else rng.standard_normal(shape)
    if kind == BREAK:
        draws[-(rows // 3) :] *= 3
        draws /= np.sqrt(1 + 8 * (rows // 3) / rows)
    if kind in _GARCH:
        (news, memory), variance = _GARCH[kind], np.ones(width)
        for row in draws:
            row *= variance**0.5
            variance = 1 - news - memory + news * row**2 + memory * variance
    return draws @ impact(width, correlation).T


def impact(width, correlation=0.3):
    """The Cholesky factor of the covariance of `errors`."""
    places = np.arange(width)
    return np.linalg.cholesky(correlation ** np.abs(places[:, None] - places))


def var_series(rng, slopes, rows, kind=NORMAL, correlation=0.3):
    """`rows` of a VAR with the lag matrices `slopes`. Its series are y1, y2, and so on."""
    slopes = np.array(slopes, float)
    shocks = errors(rng, rows, slopes.shape[1], kind, correlation)
    return tsnl.VAR.process(slopes).simulate(rows, burn=BURN, shocks=shocks)


def scored(lower, upper, truth):
    """(covered or width, ...)."""
    lower, upper = np.asarray(lower), np.asarray(upper)
    return np.array([(lower <= truth) & (truth <= upper), upper - lower])


def coverage_row(what, scores, least=None, most=1.0, nominal=0.95, warnings=None):
    """From `scored` values by (run, covered or width, cell). `least` is for all cells, or each."""
    scores = scores.reshape(len(scores), 2, -1)
    shares, widths = scores[:, 0].mean(axis=0), np.median(scores[:, 1], axis=0)
    ours = f"covers {_listed(shares, '.1%')}; width {_listed(widths, '.2f')}"
    row = (f"{what}; {len(scores):,} runs", f"{nominal:.0%}", ours + _warns(warnings))
    if least is None:
        return Row(*row)
    target = (
        f"at least {_listed(np.ravel(least), '.0%')}" if most == 1 else f"{least:.0%} to {most:.0%}"
    )
    return Row(*row, target, bool(np.all(least <= shares) and shares.max() <= most))


def rejection_row(what, null, alternative, holds=True, most=0.09, power=None, warnings=None):
    """From p-values under the null and an alternative. Only a test that `holds` has a target."""
    size, found = np.mean(null <= 0.05), np.mean(alternative <= 0.05)
    runs = f"{len(null):,}" + f" and {len(alternative):,}" * (len(alternative) != len(null))
    row = (f"{what}; {runs} runs", "5%", f"size {size:.1%}; power {found:.0%}{_warns(warnings)}")
    if not holds:
        return Row(*row)
    target = f"2% to {most:.0%}" + (f"; power {power:.0%}" if power else "")
    return Row(*row, target, bool(0.02 <= size <= most and found >= (power or 0)))


def _listed(values, form):
    return ", ".join(format(value, form) for value in values)


def _warns(warnings):
    return "" if warnings is None else f"; warns in {np.mean(warnings):.0%}"
