import numpy as np
import pandas as pd
import pytest

import tsnl
from benchmarks.replication.partitioned_var import (
    adjusted_rand,
    garch_noise,
    planted,
    table_3_panel,
)
from tsnl import PartitionedVAR
from tsnl.base.errors import held_warnings
from tsnl.search import pmedian

METHODS = ["stepwise", "bottom-up", "top-down"]
pytestmark = pytest.mark.filterwarnings("error::tsnl.TsnlWarning")


@pytest.fixture(scope="module")
def panel():
    """Twelve series in three groups, with their labels and drivers."""
    values, labels, drivers = planted(np.random.default_rng(0), 12, 400, 3, 0.3)
    index = pd.period_range("1990-01", periods=len(values), freq="M")
    return pd.DataFrame(values, index, list("abcdefghijkl")), labels, drivers


@pytest.fixture(scope="module")
def data(panel):
    return panel[0]


@pytest.fixture(scope="module")
def fit(data):
    return PartitionedVAR(data, 2, 3).fit()


def noise(rows, series, seed=0):
    return np.random.default_rng(seed).normal(size=(rows, series))


def column(frame, term):
    """A term rebuilt from its name."""
    if term in ("const", "trend"):
        return np.ones(len(frame)) if term == "const" else np.arange(1.0, len(frame) + 1)
    lag, name = term[1:].split(".", 1) if "." in term else (0, term)
    return frame[name].shift(int(lag)).to_numpy()


def log_ssr(frame, name, terms, first):
    design = np.column_stack([column(frame, term) for term in terms])[first:]
    return np.log(np.linalg.lstsq(design, frame[name].to_numpy()[first:])[1][0])


def test_planted_groups_and_their_drivers_are_recovered(panel, fit):
    data, labels, drivers = panel
    assert adjusted_rand(labels, fit.groups) == 1
    for name, label in zip(data, labels, strict=True):
        assert fit.predictors[fit.groups[name]] == sorted(data.columns[drivers[label]])
    assert fit.gains.groupby(fit.groups).sum().is_monotonic_decreasing
    assert fit.search.path[-1] == fit.objective
    assert (np.diff(fit.search.path) > 0).all()
    assert not fit.search.proven


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_weak_groups_of_the_papers_size_are_recovered(criterion):
    rng = np.random.default_rng(1)
    agreement = [
        adjusted_rand(labels, PartitionedVAR(values, 2, 5).fit(criterion=criterion).groups)
        for values, labels, _ in (planted(rng) for _ in range(20))
    ]
    assert np.mean(agreement) >= 0.9


@pytest.mark.parametrize("method", ["bottom-up", "top-down"])
def test_penm_and_terrell_recover_strong_groups(panel, method):
    data, labels, _ = panel
    assert adjusted_rand(labels, PartitionedVAR(data, 2, 3).fit(method).groups) == 1


def test_the_objective_on_noise_under_aic():
    fits = [PartitionedVAR(noise(527, 26, seed), 2, 5).fit(criterion="aic") for seed in range(60)]
    assert np.mean([one.objective for one in fits]) == pytest.approx(0.15, abs=0.02)


def test_the_parameter_counts_of_table_3():
    mask = PartitionedVAR(table_3_panel(np.random.default_rng(0)), 2, 5).fit().mask
    assert (mask.to_numpy().sum(), mask.size) == (206, 1378)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("criterion", "price"), [("aic", 2), ("bic", np.log(397)), ("ebic", np.log(397 * 20))]
)
def test_gains_equal_two_regressions_with_every_extension(data, method, criterion, price):
    own = {"a": 1, "b": [2, 3], "c": 2}
    model = PartitionedVAR(
        data.iloc[:, :8], 2, 3, own_lags=own, outside=data[["i", "j"]], exog=data["k"], trend="ct"
    )
    results = model.fit(method, criterion=criterion)
    for name, used in results.mask.items():
        lags = {"a": [1], "b": [2, 3], "c": [1, 2]}.get(name, [])
        reference = ["const", "trend", "k", *(f"L{lag}.{name}" for lag in lags)]
        terms = list(used.index[used])
        assert set(reference) <= set(terms)
        added = {term.split(".")[1] for term in set(terms) - set(reference)}
        assert added | {name} == {*results.predictors[results.groups[name]], name}
        gain = log_ssr(data, name, reference, 3) - log_ssr(data, name, terms, 3)
        expected = gain - price * (len(terms) - len(reference)) / 397
        assert results.gains[name] == pytest.approx(expected, abs=1e-10)
        own_set = results.predictability.loc[f"group {results.groups[name]}", name]
        assert own_set == pytest.approx(expected, abs=1e-10)


def test_gains_keep_their_digits_on_trending_levels():
    levels = np.log(tsnl.datasets.state_income()["1950":])
    with held_warnings():
        results = PartitionedVAR(levels, 1, 3, own_lags=2).fit()
    for name, used in results.mask.items():
        reference = log_ssr(levels, name, ["const", f"L1.{name}", f"L2.{name}"], 2)
        penalty = np.log(58) * (used.sum() - 3) / 58
        expected = reference - np.log(results.ssr[name]) - penalty
        assert results.gains[name] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_each_equation_equals_lm(r, data, method):
    model = PartitionedVAR(data.iloc[:, :9], 2, 3, own_lags=1, outside=data.iloc[:, 9:])
    results = model.fit(method)
    for name, used in results.mask.items():
        terms = list(used.index[used])
        x = np.column_stack([column(data, term) for term in terms[1:]])[2:]
        table = r("coef(summary(lm(y ~ x)))", x=x, y=data[name].to_numpy()[2:])
        ours = [getattr(results, part).loc[terms, name] for part in ("params", "bse", "pvalues")]
        np.testing.assert_allclose(np.transpose(ours), table[:, [0, 1, 3]], rtol=1e-8)


def test_the_matrix_of_sets_by_series(data, fit):
    model = PartitionedVAR(data, [1, 3], 3)
    assert list(model.predictability().index) == ["(none)", *data]
    matrix = model.predictability([[], "a", ["c", "b"]], criterion="aic")
    assert list(matrix.index) == ["(none)", "a", "c, b"]
    assert not matrix.loc["(none)"].any()
    terms = ["const", "L1.b", "L3.b", "L1.c", "L3.c"]
    expected = log_ssr(data, "e", ["const"], 3) - log_ssr(data, "e", terms, 3) - 2 * 4 / 397
    assert matrix.loc["c, b", "e"] == pytest.approx(expected, abs=1e-12)
    pd.testing.assert_frame_equal(fit.predictability.iloc[3:], fit.model.predictability())
    np.testing.assert_allclose(fit.predictability.iloc[:3].max(), fit.gains)


def test_an_outside_predictor_is_found_and_forecasts_ask_only_for_its_future():
    outside = pd.DataFrame(noise(300, 3, 1), columns=["oil", "rate", "idle"])
    values = noise(300, 6)
    values[1:, :3] += outside[["oil"]].to_numpy()[:-1]
    values[1:, 3:] -= outside[["rate"]].to_numpy()[:-1]
    results = PartitionedVAR(values, 1, 2, outside=outside).fit()
    assert sorted(results.predictors.values()) == [["oil"], ["rate"]]
    const, slope = results.params.loc[["const", "L1.oil"], "y1"]
    assert results.forecast(1)["y1"].item() == pytest.approx(const + slope * outside.oil.iloc[-1])
    with pytest.raises(tsnl.DataError, match="future values of 'oil', 'rate' for"):
        results.forecast(2)
    future = pd.DataFrame({"oil": [5.0], "rate": [0.0]}, index=[300])
    assert results.forecast(2, future)["y1"].iloc[1] == pytest.approx(const + 5 * slope)


def test_series_that_nothing_predicts_stay_ungrouped(panel):
    data, labels, _ = panel
    wider = data.assign(u=noise(400, 1, 1), v=noise(400, 1, 2))
    results = PartitionedVAR(wider, 2, 3, min_predictability=0.15).fit(criterion="aic")
    assert adjusted_rand(labels, results.groups[data.columns]) == 1
    assert list(results.groups.index[results.groups == 0]) == ["u", "v"]
    assert results.mask[["u", "v"]].sum().tolist() == [1, 1]
    assert results.gains[data.columns].min() > 0.15
    assert results.summary().tables["Groups"].loc["none", "members"] == "u, v"


@pytest.mark.parametrize(("least", "group", "count"), [(None, 1, 1), (0, 0, 0), (0.5, 0, 0)])
@pytest.mark.parametrize("method", METHODS)
def test_a_search_that_keeps_nothing_forecasts_the_mean(method, least, group, count):
    values = noise(2000, 4, 2)
    results = PartitionedVAR(values, 1, 3, min_predictability=least).fit(method, criterion="ebic")
    assert (set(results.groups), results.n_groups, results.objective) == ({group}, count, 0)
    np.testing.assert_allclose(results.forecast(2), [values[1:].mean(axis=0)] * 2)
    assert f"a use for {count} of the 3 groups" in str(results.summary())
    assert results.test_predictability(9).pvalue == 1
    assert results.plot_predictability().axes[0].images[0].get_array().shape == (count + 4, 4)


def test_the_table_holds_the_fits_on_common_rows(data):
    table = PartitionedVAR(data, 1, 1).selection_table([2, 4], 3, criterion="aic")
    assert list(table.index) == [(count, order) for count in (2, 4) for order in (1, 2, 3)]
    for (count, order), row in table.iterrows():
        alone = PartitionedVAR(data, order, count, hold_back=3).fit(criterion="aic")
        assert row.objective == pytest.approx(alone.objective)
        assert (row.coefficients, row.groups_used) == (alone.mask.sum().sum(), alone.n_groups)


def test_the_score_is_the_stated_rule(data):
    row = PartitionedVAR(data, 2, 3).selection_table([3], [2]).iloc[0]
    charge = 3 * (4 * np.log(12 / 4) + np.log(12 * 11 / 2))
    assert row.score == pytest.approx(row.objective - 2 * charge / 398)


def test_the_objective_never_falls_as_groups_are_added():
    growth = np.log(tsnl.datasets.state_income()).diff().dropna()
    table = PartitionedVAR(growth, 1, 1, own_lags=1).selection_table(6, 2)
    assert (table.objective.unstack().diff().dropna() >= 0).all().all()


@pytest.mark.parametrize(("lags", "n_groups"), [("auto", "auto"), (2, "auto"), ("auto", 3)])
def test_auto_finds_the_planted_numbers(data, fit, lags, n_groups):
    results = PartitionedVAR(data, lags, n_groups, maxlags=4).fit()
    pd.testing.assert_frame_equal(results.params, fit.params)
    assert len(results.selection) == (4 if lags == "auto" else 1) * (1 if n_groups == 3 else 10)
    assert fit.selection is None


def test_auto_finds_one_group_in_noise_and_warns_on_its_bounds(data):
    assert PartitionedVAR(noise(527, 26), 2, "auto").fit(criterion="aic").n_groups == 1
    with pytest.warns(tsnl.BoundaryWarning) as caught:
        PartitionedVAR(data, "auto", "auto", maxlags=2, max_groups=3).fit()
    assert [str(one.message).split()[-1] for one in caught] == ["max_groups.", "maxlags."]


@pytest.mark.parametrize("method", METHODS)
def test_the_exact_step(data, method, monkeypatch):
    model = PartitionedVAR(data, 1, 4)
    results = model.fit(method, criterion="aic", exact=True)
    assert results.objective >= model.fit(method, criterion="aic").objective
    assert results.summary().facts["Last step proven"] is True
    monkeypatch.setattr(pmedian, "exact", pmedian.pam)
    with pytest.warns(tsnl.EstimationWarning, match="out of time"):
        model.fit(method, exact=True)


@pytest.mark.parametrize("own_lags", [0, 2])
def test_units_level_and_column_order_change_nothing(data, own_lags):
    plain = PartitionedVAR(data, 2, 4, own_lags=own_lags).fit(criterion="aic")
    scales = np.logspace(-6, 6, 12)
    for changed in (data * scales, data + 1e9, data.iloc[:, ::-1]):
        results = PartitionedVAR(changed, 2, 4, own_lags=own_lags).fit(criterion="aic")
        assert results.groups.to_dict() == plain.groups.to_dict()
        np.testing.assert_allclose(results.gains[data.columns], plain.gains, atol=1e-6)


def test_the_sign_flip_test_rejects_planted_groups_for_any_number_of_workers(fit):
    test = fit.test_predictability(19)
    assert (test.statistic, test.pvalue) == (fit.objective, 1 / 20)
    loose = fit.model.fit(criterion="aic")
    serial, parallel = (loose.test_predictability(9, n_jobs=n).details for n in (1, 2))
    assert serial == parallel
    assert 0 < serial["Mean under the null"] < 0.2


def test_the_sign_flip_test_takes_own_lags_as_its_null():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(30):
        values = garch_noise(rng, 6, 150, autocorrelation=0.6)
        results = PartitionedVAR(values, 1, 2, own_lags=1).fit(criterion="aic")
        pvalues.append(results.test_predictability(9, rng=rng).pvalue)
    assert np.mean(pvalues) == pytest.approx(0.55, abs=0.16)  # Three standard errors.
    assert PartitionedVAR(values, 1, 2).fit().test_predictability(19).pvalue == 0.05


def test_the_sign_flip_test_keeps_a_burst_of_volatility_in_its_place():
    scales = np.where(np.arange(150) // 10 == 7, 8, 1)[:, None]
    with pytest.warns(tsnl.EstimationWarning, match="outliers"):
        fits = [PartitionedVAR(scales * noise(150, 6, seed), 1, 2).fit() for seed in range(30)]
    pvalues = [fit.test_predictability(9).pvalue for fit in fits]
    assert np.mean(pvalues) == pytest.approx(0.55, abs=0.16)


def test_series_that_are_left_ungrouped_make_no_pair():
    fit = PartitionedVAR(noise(500, 3), 1, 2, min_predictability=0.5).fit()
    assert fit.bootstrap(3).frequencies["pairs"].tolist() == [0, 0, 0]


def test_the_bootstrap_counts_pairs_that_are_grouped_together(fit):
    shares = fit.bootstrap(10).frequencies
    together = [fit.groups[one] == fit.groups[other] for one, other in shares["pairs"].index]
    assert len(together) == 66
    np.testing.assert_array_equal(shares["pairs"], together)
    used = sorted(name for names in fit.predictors.values() for name in names)
    assert list(shares["predictors"].index[shares["predictors"] == 1]) == used
    unstable = PartitionedVAR(noise(200, 8), 1, 3).fit(criterion="aic").bootstrap(20)
    assert unstable.frequencies["pairs"].between(0, 1, "neither").mean() > 0.9


def test_the_bootstrap_works_with_few_more_rows_than_series():
    assert PartitionedVAR(noise(45, 40), 1, 2).fit().bootstrap(5).failures == []


def test_a_saved_fit_keeps_its_structure_and_can_search_again(data, tmp_path):
    model = PartitionedVAR(
        data.iloc[:, :9], 2, "auto", own_lags={"a": [3]}, outside=data.iloc[:, 9:],
        min_predictability=0.01,
    )  # fmt: skip
    results = model.fit("bottom-up")
    results.save(tmp_path / "fit.json")
    loaded = tsnl.load(tmp_path / "fit.json")
    assert str(loaded.summary()) == str(results.summary())
    pd.testing.assert_frame_equal(loaded.selection, results.selection)
    pd.testing.assert_frame_equal(loaded.predictability, results.predictability)
    again = loaded.apply(data.iloc[:, :9], data.iloc[:, 9:], refit=True)
    pd.testing.assert_frame_equal(again.params, results.params)


def test_the_summary_opens_with_the_groups(fit):
    tables = fit.summary().tables
    assert list(tables) == ["Groups", "Coefficients"]
    first = tables["Groups"].loc[1]
    assert first.predictors == ", ".join(fit.predictors[1])
    assert first.members == ", ".join(fit.gains[fit.groups == 1].nlargest(4).index)


def test_the_summary_shows_lags_where_a_set_holds_only_some():
    values = noise(300, 3)
    values[2:, 1:] += values[:-2, :1]
    results = PartitionedVAR(values, 2, 1).fit("bottom-up", criterion="ebic")
    assert results.summary().tables["Groups"].predictors.tolist() == ["y1 (L2)"]


def test_a_panel_wider_than_it_is_long():
    values, labels, _ = planted(np.random.default_rng(0), 300, 250, 5, 0.24)
    results = PartitionedVAR(values, 2, 5).fit()
    assert adjusted_rand(labels, results.groups) > 0.95
    assert len(str(results.summary()).splitlines()) < 50
    assert (results.get_forecast(2, method="normal").se_mean > 0).all().all()
    by_hand = results.params.loc["const"] + results.coefs[0] @ values[-1]
    np.testing.assert_allclose(results.forecast(1).iloc[0], by_hand + results.coefs[1] @ values[-2])


@pytest.mark.parametrize("method", ["stepwise", "bottom-up"])
def test_no_equation_takes_more_than_half_the_rows(method):
    with held_warnings() as held:
        results = PartitionedVAR(noise(21, 80), 1, 12).fit(method, criterion="aic")
    assert results.mask.sum().max() == 10
    assert any("as many terms as 20 rows allow" in str(warning) for warning in held)


def test_a_set_is_never_collinear_in_a_wide_panel_with_a_total():
    values = noise(40, 50)
    values[1:, 3:] += values[:-1, [0]] - values[:-1, [1]]
    values[:, 2] = values[:, 0] + values[:, 1]
    results = PartitionedVAR(values, 1, 2).fit()
    assert max(len({"y1", "y2", "y3"} & set(names)) for names in results.predictors.values()) == 2


BAD_OPTIONS = [
    ({"n_groups": 13}, "more groups than series.*at most 12"),
    ({"n_groups": 0}, "n_groups must be"),
    ({"n_groups": "many"}, "whole number or 'auto'"),
    ({"lags": 0}, "at least one lag"),
    ({"own_lags": {"z": 1}}, "no series 'z'"),
    ({"own_lags": {"a": -1}}, "own_lags of 'a'"),
    ({"min_predictability": -0.1}, "at least 0"),
    ({"min_predictability": np.nan}, "finite number"),
    ({"max_groups": 0}, "max_groups"),
    ({"own_lags": 4, "hold_back": 2}, "longest lag, 4"),
]


@pytest.mark.parametrize(("options", "message"), BAD_OPTIONS)
def test_bad_options(data, options, message):
    with pytest.raises(tsnl.OptionError, match=message):
        PartitionedVAR(data, **{"lags": 2, "n_groups": 3} | options).fit()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.fit("forward"), "method must be"),
        (lambda model: model.fit(criterion="fpe"), "criterion must be"),
        (lambda model: model.fit(exact="yes"), "exact must be"),
        (lambda model: model.selection_table(13), "more groups than series"),
        (lambda model: model.selection_table(2, 0), "at least one number"),
        (lambda model: model.predictability([["a", "z"]]), "no series 'z'"),
        (lambda model: model.predictability([]), "at least one set"),
        (lambda model: model.fit().plot_objective(pd.DataFrame()), "selection_table"),
    ],
)
def test_bad_arguments(data, call, message):
    with pytest.raises(tsnl.OptionError, match=message):
        call(PartitionedVAR(data, 2, 3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: y.assign(copy=2 * y.c), "'c' and 'copy' are collinear"),
        (lambda y: y[:10].assign(copy=y.c), "'c' and 'copy' are collinear"),
        (lambda y: y.assign(late=y.c[5:] ** 2), "'late'.*do not all start and end together"),
        (lambda y: y.assign(flat=1.0), "'flat' is constant"),
        (lambda y: y.assign(time=np.arange(400)), "lags of 'time' are collinear"),
        (lambda y: y.assign(last=np.arange(400) == 399), "lags of 'last' are collinear"),
        (lambda y: y.assign(echo=y.c.shift(2)).dropna(), "'echo' is an exact function"),
        (lambda y: y[:6], "largest feasible lag is 1"),
    ],
)
def test_bad_data(data, change, message):
    with pytest.raises(tsnl.DataError, match=message):
        PartitionedVAR(change(data), 2, 3).fit()


def test_bad_data_for_an_option(data):
    for outside, message in [
        (-data.c.rename("oil"), "'oil' duplicates 'c'"),
        (data.c[1:] ** 2, "outside is misaligned"),
        (np.ones(400), "lags of 'outside' are collinear"),
    ]:
        with pytest.raises(tsnl.DataError, match=message):
            PartitionedVAR(data, 2, 3, outside=outside).fit()
    with pytest.raises(tsnl.DataError, match="trend='c'"):
        PartitionedVAR(data + 1e9, 1, 3, trend="n").fit()
    with pytest.raises(tsnl.DataError, match=r"feasible lag is 2\. The other methods"):
        PartitionedVAR(data[:30], 3, 3).fit("top-down")
    with pytest.raises(tsnl.DataError, match="'top-down' starts from all lags"):
        PartitionedVAR(data.assign(echo=data.c.shift()).dropna(), 2, 3).fit("top-down")


def test_limits():
    values = noise(60, 1200)
    with pytest.raises(tsnl.LimitError, match="Series x lags"):
        PartitionedVAR(values, 12, 5).fit()
    with pytest.raises(tsnl.LimitError, match="fewer groups"):
        PartitionedVAR(values, 1, 100).fit()
    with pytest.raises(tsnl.LimitError, match="exact=False"):
        PartitionedVAR(values, 1, 2).fit(exact=True)
