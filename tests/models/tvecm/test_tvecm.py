from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsnl
from tsnl.models.tvecm.search import RelationLoss

SPREAD = [1, -1]


@pytest.fixture(scope="module")
def yields(r):
    """tsDyn's `zeroyld`, whose own labels are swapped."""
    return pd.DataFrame(r("unname(as.matrix(zeroyld))"), columns=["long", "short"])


def banded(rows, weights=(1, -2), seed=0):
    """The first series returns to the relation only where that lies beyond 2 on either side."""
    levels = [np.zeros(len(weights))]
    for shock in np.random.default_rng(seed).standard_normal((rows - 1, len(weights))):
        gap = levels[-1] @ weights
        levels.append(levels[-1] + shock / 2 - np.eye(len(weights))[0] * 0.8 * gap * (abs(gap) > 2))
    return np.array(levels)


def sizes(fit):
    """The sum of squares, and the log determinant."""
    resid = fit.resid.to_numpy()
    return (resid**2).sum(), np.linalg.slogdet(resid.T @ resid / len(resid))[1]


def test_hansen_and_seos_point(yields):
    fit = tsnl.TVECM(yields, 1, beta=[1, -0.984], thresholds=-0.63, trim=0.05).fit()
    assert (fit.regimes == 1).sum() == 38
    assert sizes(fit) == pytest.approx((154.042992, -4.737148))
    assert_allclose(fit.alpha[1], [0.341475, 1.411691], atol=1e-6)


def test_the_searches_reach_the_best_known_values(yields):
    model = tsnl.TVECM(yields, 1, trim=0.05, beta_bounds=[-1.2, -0.8])
    for fit in (model.fit(), tsnl.TVECM(yields, 1, trim=0.05).fit()):
        assert sizes(fit)[1] <= -4.7392
        assert fit.beta["ec1"].tolist() == pytest.approx([1, -0.97856], abs=1e-4)
        assert not fit.search.proven
    trace = model.fit(objective="trace")
    assert trace.search.path[-1] == pytest.approx(sizes(trace)[0])
    assert sizes(trace)[0] <= 152.226392
    known = tsnl.TVECM(yields, 1, trim=0.05, beta=SPREAD).fit(objective="trace")
    assert (sizes(known)[0], *known.thresholds) == pytest.approx((158.777965, -0.643))
    assert known.search.proven


@pytest.mark.parametrize("switching", ["all", "loadings"])
def test_tsdyn_agrees(yields, r, switching):
    code = """
        capture.output(fit <- TVECM(zeroyld, lag = 2, trim = 0.1, beta = list(exact = 0.95),
                                    common = common, plot = FALSE, trace = FALSE))
        list(threshold = unname(getTh(fit)), resid = unname(residuals(fit)))
    """
    theirs = r(code, common="All" if switching == "all" else "only_ECT")
    options = {"beta": [1, -0.95], "switching": switching, "trim": 0.1}
    # Its threshold is one of the values, rounded, which moves no row if the value stays below.
    given = tsnl.TVECM(yields, 2, thresholds=theirs["threshold"], **options).fit()
    assert_allclose(given.resid, theirs["resid"], atol=1e-8)
    assert (
        sizes(tsnl.TVECM(yields, 2, **options).fit(objective="trace"))[0] <= sizes(given)[0] + 1e-9
    )


@pytest.mark.parametrize("switching", ["all", "loadings"])
@pytest.mark.parametrize("n_regimes", [2, 3])
@pytest.mark.parametrize("objective", ["determinant", "trace"])
def test_the_thresholds_are_those_of_brute_force(objective, n_regimes, switching):
    levels = banded(62)
    steps, gap = np.diff(levels, axis=0), levels[1:-1] @ [1, -2]
    short_run, found = np.column_stack([np.ones(60), steps[:-1]]), {}
    for thresholds in combinations(np.sort(gap), n_regimes - 1):
        inside = np.searchsorted(thresholds, gap)[:, None] == np.arange(n_regimes)
        if inside.sum(axis=0).min() >= 12:
            own = np.column_stack([gap, short_run]) if switching == "all" else gap[:, None]
            design = np.hstack([short_run, *(own * rows[:, None] for rows in inside.T)])
            resid = steps[1:] - design @ np.linalg.lstsq(design, steps[1:])[0]
            found[thresholds] = getattr(np.linalg, "det" if objective != "trace" else "trace")(
                resid.T @ resid
            )
    options = {"beta": [1, -2], "n_regimes": n_regimes, "switching": switching, "trim": 0.2}
    fit = tsnl.TVECM(levels, 1, **options).fit(objective=objective)
    assert_allclose(fit.thresholds, min(found, key=found.get))


@pytest.mark.parametrize("switching", ["all", "loadings"])
def test_a_planted_band_is_found(switching):
    model = tsnl.TVECM(banded(800), 0, n_regimes=3, switching=switching, trim=0.03)
    fit = model.fit(n_points=60)
    assert_allclose(fit.beta["ec1"], [1, -2], atol=0.02)
    assert_allclose(fit.thresholds, [-2, 2], atol=0.15)
    assert_allclose(fit.alpha.loc["y1"], [-0.8, 0, -0.8], atol=0.25)
    assert not fit.notes


def test_two_weights_are_searched_for_under_any_normalisation():
    levels = banded(400, (1, -2, 0.5))
    truth = tsnl.TVECM(levels, 0, beta=[1, -2, 0.5], trim=0.05).fit()
    fit = tsnl.TVECM(levels, 0, trim=0.05, normalize="y2").fit(n_points=100)
    assert_allclose(fit.beta["ec1"], [-0.5, 1, -0.25], atol=0.05)
    assert sizes(fit)[1] <= sizes(truth)[1]
    assert fit.n_params == truth.n_params + 2


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ({}, {"weights": 1 + np.arange(120) % 3}),
        ({"switching": "loadings"}, {"objective": "trace"}),
        ({"seasonal": 2, "common": "lags", "exog": np.eye(120)[50]}, {}),
        ({"n_regimes": 3, "trend": "n"}, {"objective": "likelihood"}),
    ],
)
def test_each_candidate_is_judged_as_its_own_fit_would_be(monkeypatch, options, settings):
    levels, judged, exact = banded(120), [], RelationLoss.exact

    def watched(self, beta, count):
        judged.append((beta, exact(self, beta, count)))
        return judged[-1][1]

    monkeypatch.setattr(RelationLoss, "exact", watched)
    tsnl.TVECM(levels, 1, **options).fit(n_points=10, **settings)
    betas, losses = zip(*judged[:5], strict=True)
    fits = [tsnl.TVECM(levels, 1, beta=beta, **options).fit(**settings) for beta in betas]
    assert np.ptp(losses) > 1e-6
    assert_allclose(
        np.diff(losses), np.diff(np.log([fit.search.path[-1] for fit in fits])), atol=1e-9
    )


def test_the_units_of_a_series_change_nothing():
    levels = banded(200)
    fit, moved = (tsnl.TVECM(y, 1).fit(n_points=30) for y in (levels, levels * [1, 1e4] + [50, 0]))
    assert_allclose(moved.beta["ec1"] * [1, 1e4], fit.beta["ec1"], rtol=1e-7)
    assert moved.regimes.equals(fit.regimes)


def test_forecasts_switch_regime_along_the_path():
    levels = banded(300)
    fit = tsnl.TVECM(levels, 1, beta=[1, -2], n_regimes=3, trim=0.05).fit()
    path, met = [*levels[-2:-1], levels[-1] + [9, 0]], set()
    ours = fit.apply(np.vstack([levels[:-1], path[-1]])).forecast(6, method="skeleton")
    for _ in range(6):
        gap = path[-1] @ [1, -2]
        met.add(regime := 1 + np.searchsorted(fit.thresholds, gap))
        path.append(path[-1] + [1, *(path[-1] - path[-2]), gap] @ fit.regime_params[regime])
    assert len(met) > 1
    assert_allclose(ours, path[2:])


def test_every_draw_searches_for_beta_unless_it_is_known():
    levels = banded(150)
    fit = tsnl.TVECM(levels, 0).fit(n_points=10)
    assert fit.bootstrap(4).structure["ec1:y2"].nunique() == 4
    assert fit.bootstrap(4, search=False).structure["ec1:y2"].nunique() == 1
    with pytest.raises(tsnl.EstimationError, match="beta was estimated too"):
        fit.threshold_conf_int()
    known = tsnl.TVECM(levels, 0, beta=[1, -2]).fit()
    assert list(known.bootstrap(4).structure) == ["threshold1"]
    lower, upper = known.threshold_conf_int().iloc[0]
    assert lower <= known.thresholds[0] <= upper


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ({}, {"n_points": 10}),
        ({"beta": [1, -2], "n_regimes": 3, "switching": "loadings"}, {"objective": "trace"}),
        ({"beta": [1, -2], "seasonal": 4, "common": "seasonal", "trend": "ct"}, {}),
    ],
)
def test_r_agrees(r, options, settings):
    levels = banded(90) + np.eye(90)[40, :, None] * 8  # With an outlier.
    fit = tsnl.TVECM(levels, 1, exog=np.cos(np.arange(90) ** 2), **options).fit(**settings)
    opinion = tsnl.r.check(fit)
    assert opinion.ok, opinion
    assert (opinion.table["verdict"] == "agrees").sum() > 5


def test_r_notices_a_wrong_loading(r):
    fit = tsnl.TVECM(banded(90), 1, beta=[1, -2]).fit()
    fit._dynamics.coefficients[-1, 0] *= 1.01
    assert not tsnl.r.check(fit).ok


def test_the_plot_has_the_relation_and_the_thresholds():
    levels = banded(200)
    fit = tsnl.TVECM(levels, 0, beta=[1, -2], thresholds=[-2, 2], trim=0.02).fit()
    relation, *borders = fit.plot_relations().axes[0].lines
    assert_allclose(relation.get_ydata(), levels @ [1, -2])
    assert [line.get_ydata()[0] for line in borders] == [-2, 2]


def test_doubts_of_the_range_of_beta():
    with pytest.warns(tsnl.BoundaryWarning, match="beta is on the edge"):
        tsnl.TVECM(banded(200), 0, beta_bounds=[-1.7, -1.5]).fit(n_points=10)
    with pytest.warns(tsnl.EstimationWarning, match="opposite signs"):
        tsnl.TVECM(banded(200), 0, beta_bounds=[1.5, 2.5]).fit(n_points=10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": 1}, "a weight for each series"),
        ({"beta": np.eye(2)}, "follow one relation"),
        ({"beta": [0, 0]}, "is zero"),
        ({"beta": SPREAD, "beta_bounds": [-2, 0]}, "cannot go with it"),
        ({"beta_bounds": [0, -2]}, "a least and then a greatest"),
        ({"thresholds": 0}, "need a known relation"),
        ({"n_regimes": 4}, "n_regimes"),
        ({"switching": "some"}, "switching"),
        ({"lags": 40}, "too few rows.*largest feasible lag is 18"),
        ({"beta": SPREAD, "thresholds": 1e3}, "rows"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        tsnl.TVECM(banded(100), **{"lags": 1} | options).fit()


def test_a_relation_that_cannot_be_normalised():
    levels = np.column_stack([banded(99, seed=1)[:, 1], banded(99)])
    mirrored = np.vstack([levels, np.full(3, np.nan), levels * [-1, 1, 1]])
    with pytest.raises(tsnl.EstimationError, match="cannot be normalised on 'y1'"):
        tsnl.TVECM(mirrored, 1, missing="drop").fit()


def test_a_threshold_counts_as_a_parameter_only_if_it_was_searched_for(yields):
    found = tsnl.TVECM(yields, 1, beta=SPREAD).fit()
    given = tsnl.TVECM(yields, 1, beta=SPREAD, thresholds=found.thresholds).fit()
    assert (given.llf, given.aic) == pytest.approx((found.llf, found.aic - 2))
