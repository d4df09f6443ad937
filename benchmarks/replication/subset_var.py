"""Subset VAR: Winker (1994), Tables 1 and 2."""

import warnings

import numpy as np
import pandas as pd

import tsnl
from benchmarks.harness import Row

RUNS = 500
LAGS, ROWS = 20, 240
# Equation (2): (equation, series, lag, coefficient).
PROCESS = [
    *[(0, 0, 1, 0.12), (0, 0, 4, -0.30), (0, 0, 12, 0.30), (0, 1, 1, 0.46), (0, 1, 2, -0.20)],
    *[(1, 0, 1, 0.45), (1, 0, 2, -0.40), (1, 1, 1, 0.30), (1, 1, 3, -0.12), (1, 1, 12, 0.16)],
    (1, 1, 18, -0.17),
]
STRONG = ["L1.x", "L2.x", "L4.x", "L12.x", "L1.y"]
WEAK = ["L2.y", "L3.y", "L12.y", "L18.y"]
# For each c: the mean number of lags, and the percentages of the weak ones. For c = 2 the paper
# prints 7.5, but its column sums to 7.8.
TABLES = {
    1.01: (10.15, [80, 50, 47.5, 85]),
    1.1: (9.825, [80, 45, 50, 85]),
    1.2: (9.45, [80, 42.5, 50, 82.5]),
    1.3: (9.225, [80, 37.5, 45, 80]),
    2.0: (7.8, [40, 40, 40, 60]),
}
AFPE = (8.3, [60, 30, 40, 60])


def samples(process, rows, runs, burn=500):
    draws = process.simulate(rows, repetitions=runs, burn=burn, rng=1994)
    return [draws[run] for run in range(runs)]


def winker_samples():
    coefs = np.zeros((18, 2, 2))
    for equation, series, lag, value in PROCESS:
        coefs[lag - 1, equation, series] = value
    process = tsnl.SubsetVAR.process(coefs, names=["x", "y"])
    return samples(process, ROWS + LAGS, RUNS, burn=ROWS - LAGS)


def paper_model(data, **options):
    return tsnl.SubsetVAR(data, LAGS, structure="shared", trend="n", **options)


def paper_loss(fit, constant):
    """The paper's Hannan-Quinn criterion, from the residuals alone."""
    resid, size = fit.resid.to_numpy(), fit.mask["x"].sum()
    fit_term = np.linalg.slogdet(resid.T @ resid / (ROWS - size))[1]
    return fit_term + 2 * constant * size * np.log(np.log(ROWS)) / ROWS


def table_rows(label, fits, paper, judged):
    shares = pd.concat([fit.mask["x"] for fit in fits], axis=1).mean(axis=1)
    mean, least = shares.sum(), shares[STRONG].min()
    close = ("within 0.4", bool(abs(mean - paper[0]) <= 0.4)) if judged else ()
    yield Row(f"{label}: mean number of lags", f"{paper[0]:g}", f"{mean:.2f}", *close)
    often = ("at least 93%", bool(least >= 0.93)) if judged else ()
    yield Row(f"{label}: the rarest of the five strong lags", "100%", f"{least:.1%}", *often)
    yield Row(
        f"{label}: lags 2, 3, 12 and 18 of y",
        ", ".join(f"{share:g}%" for share in paper[1]),
        ", ".join(f"{share:.0%}" for share in shares[WEAK]),
    )


def share_row(what, reference, outcomes, at_least):
    share = np.mean(outcomes)
    return Row(what, reference, f"{share:.1%}", f"at least {at_least:.0%}", bool(share >= at_least))


def tables(data):
    true_fits = [paper_model(sample, mask=STRONG + WEAK).fit() for sample in data]
    no_worse = []
    for constant, paper in TABLES.items():
        options = {"criterion": "hq-winker", "hq_constant": constant, "moves": 1000}
        fits = [paper_model(sample).fit(**options) for sample in data]
        yield from table_rows(f"HQ, c = {constant:g}", fits, paper, judged=True)
        no_worse += [
            paper_loss(fit, constant) <= paper_loss(true, constant) + 1e-12
            for fit, true in zip(fits, true_fits, strict=True)
        ]
    fits = [paper_model(sample).fit(criterion="afpe", moves=2500) for sample in data]
    yield from table_rows("AFPE", fits, AFPE, judged=False)
    yield share_row("Loss at most the true model's, 1,000 moves", "always", no_worse, 0.99)


def optimum(data):
    for structure, criterion in (("shared", "hq-winker"), ("equation", "aic")):
        hits = []
        for sample in data[:200]:
            model = tsnl.SubsetVAR(sample, 15, structure=structure)
            found, best = (
                model.fit(method, criterion=criterion).search.path[-1]
                for method in ("threshold-accepting", "exact")
            )
            hits.append(found <= best + 1e-6)
        what = f"Finds the exact optimum, 30 candidates, {structure} mask, {criterion}"
        yield share_row(what, "", hits, 0.98)


def size_row(what, pvalues, judged=True):
    size = np.mean(np.array(pvalues) < 0.05)
    verdict = ("2% to 9%", bool(0.02 <= size <= 0.09)) if judged else ()
    return Row(f"Size at 5%: {what}", "", f"{size:.1%}", *verdict)


def sizes():
    """Tests after a search, where y1 drives y2 and y3, and nothing drives y1."""
    coefs = np.array([[[0.6, 0, 0], [0.4, 0.4, 0], [0.3, 0, 0.3]], np.diag([-0.2, 0, 0.2])])
    process = tsnl.SubsetVAR.process(coefs, sigma_u=0.5 + 0.5 * np.eye(3))
    fits = [
        tsnl.SubsetVAR(y, 6).fit("greedy", criterion="aic") for y in samples(process, 300, RUNS)
    ]
    for method in ("unrestricted", "double-selection"):
        pvalues = [fit.test_causality("y1", "y2", method=method).pvalue for fit in fits]
        yield size_row(f"Granger causality, {method}", pvalues)
    naive = [
        fit.test_causality("y1", "y2", method="mask").pvalue
        if fit.mask["y1"].filter(like=".y2").any()
        else 1
        for fit in fits
    ]
    yield size_row("Granger causality, given the mask that AIC chose", naive, judged=False)
    # EBIC often drops a true term here, and the portmanteau test is right to reject then.
    fits = [fit.model.fit("greedy", criterion="bic") for fit in fits]
    pvalues = [fit.test_whiteness(adjusted=True).pvalue for fit in fits]
    yield size_row("adjusted portmanteau test, mask by BIC", pvalues)
    walks = [fit.endog.cumsum() for fit in fits]
    pvalues = [tsnl.johansen_test(y, 2, trend="rc", method="none").pvalue for y in walks]
    yield size_row("Johansen's trace test, the true lag order given", pvalues, judged=False)
    for adjusted in (False, True):
        pvalues = [tsnl.johansen_test(y, 6, trend="rc", adjusted=adjusted).pvalue for y in walks]
        what = "Johansen's trace test, short-run terms chosen" + ", adjusted" * adjusted
        yield size_row(what, pvalues, judged=adjusted)


def run():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.ExplosiveWarning)
        data = winker_samples()
        yield from tables(data)
        yield from optimum(data)
        yield from sizes()
