from itertools import combinations

import numpy as np
import pytest
from scipy.signal import lfilter

import tsnl
from tsnl.linearity import hansen_seo, seo

SPREAD = [1, -1]


@pytest.fixture(scope="module")
def yields(r):
    return r("unname(as.matrix(zeroyld))")


def pair(rows, root, seed=0):
    """Two series whose spread has this root."""
    shocks = np.random.default_rng(seed).standard_normal((rows, 2))
    walk = shocks[:, 1].cumsum()
    return np.column_stack([walk + lfilter([1], [1, -root], shocks[:, 0]), walk])


def parts(levels, *others):
    """The differences, the short-run terms with one lag, and the spread."""
    steps = np.diff(levels, axis=0)
    short_run = np.column_stack([np.ones(len(steps) - 1), steps[:-1], *(x[2:] for x in others)])
    return steps[1:], short_run, levels[1:-1] @ SPREAD


def net(values, design):
    return values - design @ np.linalg.lstsq(design, values)[0]


def test_hansen_and_seos_reference_values(yields):
    test = hansen_seo(yields, 1, draws=1999)
    assert test.statistic == pytest.approx(20.599420)
    assert test.details["Relation"] == "y1 - 1.0221 y2"
    assert test.details["Bootstrap"] == "fixed-regressor"
    assert hansen_seo(yields[:200], 1, draws=1).details["Bootstrap"] == "wild"
    assert test.pvalue == pytest.approx(0.054, abs=0.02)
    others = (yields, 2, None), (yields, 1, SPREAD), (yields[:, ::-1], 1, None)
    found = [hansen_seo(y, lags, beta=beta, draws=1).statistic for y, lags, beta in others]
    assert found == pytest.approx([28.760808, 21.558620, 20.599420])


def test_tsdyn_agrees(yields, r):
    code = """
        y <- zeroyld[1:70, ]
        capture.output(seo <- TVECM.SeoTest(y, 1, beta = 1, trim = 0.15, nboot = 1, plot = FALSE))
        c(TVECM.HStest(zeroyld, lag = 1, trim = 0.05, nboot = 0)$stat, seo$supW)
    """
    theirs = r(code)
    assert hansen_seo(yields, 1, draws=1).statistic == pytest.approx(theirs[0])
    # tsDyn divides the residuals' cross products by all the rows, and tsnl by those fitted.
    assert seo(yields[:70], 1, SPREAD, trim=0.15, draws=1).statistic == pytest.approx(
        theirs[1] * 68 / 70
    )
    assert seo(yields[:120], 1, SPREAD, draws=1).statistic == pytest.approx(14.029197)


@pytest.mark.parametrize(
    ("options", "switches"),
    [
        ({}, [0, 1, 2, 3, 4]),
        ({"switching": "loadings"}, [4]),
        ({"common": "lags"}, [0, 3, 4]),
        ({"common": "exog"}, [0, 1, 2, 4]),
    ],
)
def test_the_score_statistic_is_that_of_brute_force(options, switches):
    levels, x = pair(102, 0.6), np.cos(np.arange(102) ** 2)
    steps, short_run, gap = parts(levels, x)
    design, found = np.column_stack([short_run, gap]), {}
    for threshold in np.sort(gap)[19:80]:
        added = net(design[:, switches] * (gap <= threshold)[:, None], design)
        scores = np.hstack([added * own[:, None] for own in net(steps, design).T])
        found[threshold] = scores.sum(0) @ np.linalg.solve(scores.T @ scores, scores.sum(0))
    test = hansen_seo(levels, 1, beta=SPREAD, trim=0.2, exog=x, draws=1, **options)
    assert test.statistic == pytest.approx(max(found.values()))
    assert test.details["Threshold"] == pytest.approx(max(found, key=found.get))


def test_the_wald_statistic_is_that_of_brute_force():
    levels, x = pair(52, 0.9), np.cos(np.arange(52) ** 2)
    (steps, short_run, gap), found = parts(levels, x), {}
    for low, high in combinations(np.sort(gap), 2):
        sides = gap <= low, gap > high
        if min(*map(sum, sides), 50 - np.sum(sides)) >= 10:
            resid = net(steps, np.column_stack([short_run, *(gap * side for side in sides)]))
            gain = net(steps, short_run).T @ net(steps, short_run) - resid.T @ resid
            found[low, high] = 50 * np.trace(np.linalg.solve(resid.T @ resid, gain))
    test = seo(levels, 1, SPREAD, trim=0.2, exog=x, draws=1)
    assert test.statistic == pytest.approx(max(found.values()))
    assert test.details["Thresholds"] == pytest.approx(max(found, key=found.get))


@pytest.mark.parametrize(
    ("test", "root"),
    [
        (lambda y, **own: hansen_seo(y, 1, trim=0.15, **own), 0.7),
        (lambda y, **own: hansen_seo(y, 1, trim=0.15, method="residual", **own), 0.7),
        (lambda y, **own: seo(y, 1, SPREAD, **own), 1),
    ],
)
def test_the_draws_are_like_fresh_series_under_the_null(test, root):
    fresh = [test(pair(100, root, seed), draws=9) for seed in range(60)]
    assert 0.42 < np.mean([each.pvalue for each in fresh]) < 0.68


def test_seos_draws_have_no_cointegration_though_the_data_do():
    strong, none = (seo(pair(200, root), 1, SPREAD, draws=199) for root in (0.3, 1))
    assert strong.pvalue == 1 / 200
    assert strong.details["Critical value, 5%"] < 1.5 * none.details["Critical value, 5%"]


def test_a_threshold_is_detected():
    levels = [np.zeros(2)]
    for shock in np.random.default_rng(0).standard_normal((400, 2)):
        gap = levels[-1] @ SPREAD
        levels.append(levels[-1] + shock + [1.5 - 0.5 * gap if gap < -1 else -0.2 * gap, 0])
    for method in ("fixed-regressor", "wild", "residual"):
        test = hansen_seo(np.array(levels), 1, method=method, draws=99)
        assert test.pvalue == 0.01
        assert test.details["Threshold"] == pytest.approx(-1, abs=0.3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: hansen_seo(y[:, 0], 1), "at least two series"),
        (lambda y: hansen_seo(y, "auto"), "needs the lags themselves"),
        (lambda y: hansen_seo(y[:15], 1), "too few rows"),
        (lambda y: seo(y[:10], 1, SPREAD), "too few rows"),
        (lambda y: seo(y, 1, None), "needs a known relation"),
        (lambda y: seo(y, 1, 1), "a weight for each series"),
        (lambda y: seo(y, 1, SPREAD, trim=0.4), "from 0 to 0.333"),
        (lambda y: seo(np.c_[y[:, 1] + (y[:, 0] > y[:, 1]), y[:, 1]], 1, SPREAD), "No thresholds"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        call(pair(100, 0.5))
