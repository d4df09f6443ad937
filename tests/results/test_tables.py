"""`tsnl.table`, in every format."""

import csv
import html
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import tsnl

LYNX = np.log10(tsnl.datasets.lynx())
PARTS = ["estimate", "std err", "p-value"]


@pytest.fixture(scope="module")
def fits():
    return {"AR": tsnl.AR(LYNX, 1).fit(), "SETAR": tsnl.SETAR(LYNX, 2, delay=2).fit(cov_type="HC0")}


def rows_of(table):
    """The text's cells, by the label of their row; brackets go under that of the row before."""
    found, name = {}, ""
    for line in table.as_text().splitlines():
        label, *cells = re.split(r" {2,}", line)
        name = label or f"({name})"
        found[name] = cells
    return found


@pytest.mark.parametrize("common", [None, "const"])
def test_a_regime_has_the_estimates_of_its_regression(common):
    fit = tsnl.SETAR(LYNX, 2, delay=2, common=common).fit(cov_type="HC0")
    lags = np.column_stack([LYNX[1:-1], LYNX[:-2]])
    marks = [(fit.regimes == regime).to_numpy()[:, None] * 1.0 for regime in (1, 2)]
    constants = [np.ones(len(lags))] if common else marks
    design = np.column_stack([*constants, *(mark * lags for mark in marks)])
    theirs = sm.OLS(LYNX.to_numpy()[2:], design).fit(cov_type="HC0", use_t=True)
    ours = tsnl.table(fit).numbers.loc[:, ("lynx", "Regime 2")]
    for term, place in {"const": len(constants) - 1, "L1.lynx": -2, "L2.lynx": -1}.items():
        expected = [theirs.params[place], theirs.bse[place], theirs.pvalues[place]]
        assert_allclose([ours[term, part] for part in PARTS], expected, rtol=1e-7)
    assert ours["Observations", ""] == marks[1].sum()


def test_the_outer_regime_of_a_smooth_model_sums_its_parts():
    fit = tsnl.STAR(LYNX, 2, delay=2, gamma=5, thresholds=3.3).fit()
    names = [name for name in fit.params.index if name.endswith("L2.lynx")]
    test, ours = fit.t_test(" + ".join(names) + " = 0"), tsnl.table(fit).numbers.iloc[:, 1]
    expected = np.ravel([test.effect[0], test.sd.item(), test.pvalue.item()])
    assert_allclose([ours["L2.lynx", part] for part in PARTS], expected)


def test_every_system_shows_its_own_terms(system):
    numbers = tsnl.table(system, statistics=["sigma", "aic"]).numbers
    for part, values in zip(PARTS, (system.params, system.bse, system.pvalues), strict=True):
        shown = numbers.xs(part, level="part").reindex(values.index).astype(float)
        assert_allclose(shown, values.where(system.mask))
    if (system.weights == 1).all():
        assert_allclose(numbers.iloc[-2].astype(float), np.sqrt(np.diag(system.sigma_u)))
    assert numbers.iloc[-1, 0] == system.aic


def test_digits_stars_and_structure(fits):
    table = tsnl.table(fits, digits=2, stars=True, statistics=["nobs", "bic"])
    rows = rows_of(table)
    assert rows["L1.lynx"] == ["0.79***", "1.26***", "1.60***"]
    assert rows["const"] == ["0.61***", "0.59***", "1.17"]
    assert rows["(L1.lynx)"][0] == "(0.06)"
    assert (rows["Threshold variable"], rows["threshold1"]) == (["L2.lynx"], ["3.31"])
    assert rows["Observations"] == ["113", "78", "34"]
    assert rows["BIC"] == [f"{fit.bic:.2f}" for fit in fits.values()]
    for words in ("SETAR: HC0", "*** p < 0.01", "of SETAR was searched", "samples differ"):
        assert words in table.notes[0]
    assert rows_of(tsnl.table(fits, stars=[1e-9]))["const"] == ["0.606", "0.588", "1.166"]
    assert "*" not in str(tsnl.table(fits))


def test_the_lags_of_different_subsets_stand_in_order():
    table = tsnl.table([tsnl.AR(LYNX, lags).fit() for lags in ([1, 10], [2, 9])], statistics=None)
    assert list(table.numbers.index.unique("term"))[1:] == [f"L{lag}.lynx" for lag in (1, 2, 9, 10)]
    assert table.notes == ["Standard errors in brackets."]


def test_a_choice_of_terms_and_equations_with_labels(var):
    options = {"equations": ["rate", "growth"], "terms": "L2.rate", "statistics": None}
    rows = rows_of(tsnl.table(var, **options, labels={"rate": "Bill rate"}))
    expected = var.params.loc["L2.rate", ["rate", "growth"]]
    assert rows["Bill rate, lag 2"] == [f"{value:.3f}" for value in expected]
    assert ["Bill rate", "growth"] in rows.values()
    assert "const" not in rows


def test_a_vecm_shows_its_relation_and_says_that_it_is_in_differences(macro, var):
    fit = tsnl.VECM(macro, 1, rank=1).fit()
    table = tsnl.table({"VAR": var, "VECM": fit})
    rows = rows_of(table)
    assert rows["ec1:rate"] == [f"{fit.beta.loc['rate', 'ec1']:.3f}"]
    assert rows["(ec1:rate)"] == [f"({fit.beta_bse.loc['rate', 'ec1']:.3f})"]
    assert "(ec1:growth)" not in rows
    assert "equations of VECM explain differences" in table.notes[0]


def test_every_format_holds_the_same_numbers(fits, tmp_path):
    table = tsnl.table(fits, digits=4, stars=True)
    table.notes = []
    expected = re.findall(r"-?\d+\.\d{4}", table.as_text())
    assert len(expected) > 20
    for suffix in (".tex", ".html", ".md", ".txt"):
        table.save(path := tmp_path / f"table{suffix}")
        assert re.findall(r"-?\d+\.\d{4}", path.read_text()) == expected
    table.save(tmp_path / "table.csv")
    saved = pd.read_csv(tmp_path / "table.csv", index_col=[0, 1], dtype=str)
    assert float(saved.iloc[3, 0]) == fits["AR"].params["L1.lynx"]
    with pytest.raises(tsnl.OptionError, match="must end in one of"):
        table.save(tmp_path / "table.docx")


def test_names_stay_text(fits):
    name = "=1|<b>$_&"
    table = tsnl.table({name: fits["AR"]}, labels={"const": name})
    assert table.as_html().count(html.escape(name)) == 2
    assert table.as_markdown().count(r"=1\|\<b\>\$\_\&") == 2
    assert table.as_latex().count(r"=1\textbar{}\textless{}b\textgreater{}\$\_\&") == 2
    assert next(csv.reader(io.StringIO(table.as_csv())))[-1] == f"'{name}"


def test_a_frame_is_set_as_it_is(var):
    impact = var.identify().impact
    assert rows_of(tsnl.table(impact, digits=1))["rate"] == [f"{x:.1f}" for x in impact.iloc[2]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": {}}, "needs fitted models"),
        ({"models": [tsnl.AR(LYNX, 1)]}, "not the results of a fit"),
        ({"models": pd.DataFrame({"x": [1]}), "stars": True}, "not for a frame"),
        ({"digits": -1}, "digits"),
        ({"stars": [5]}, "Each of stars"),
        ({"statistics": "f"}, "Each of statistics"),
        ({"terms": "L9.lynx"}, "No model has the term"),
        ({"labels": ["a"]}, "labels must map"),
    ],
)
def test_bad_options(fits, options, message):
    with pytest.raises(tsnl.OptionError, match=message):
        tsnl.table(**{"models": fits} | options)


def test_r_squared_and_ssr_are_those_of_the_regression():
    weights = np.linspace(1, 3, len(LYNX))
    plain, weighted = (tsnl.AR(LYNX, 1).fit(weights=own) for own in (None, weights))
    numbers = tsnl.table([plain, weighted], statistics=["r2", "ssr"]).numbers.droplevel("part")
    y, design = LYNX.to_numpy()[1:], sm.add_constant(LYNX.to_numpy()[:-1])
    assert_allclose(numbers.loc["R-squared", "(1)"], sm.OLS(y, design).fit().rsquared)
    assert_allclose(numbers.loc["SSR", "(2)"], sm.WLS(y, design, weights[1:]).fit().ssr)


def test_an_error_correction_model_has_the_r_squared_of_its_differences():
    levels = np.log(tsnl.datasets.us_macro()[["realcons", "realgdp"]])
    changes, spread = np.diff(levels, axis=0), levels.to_numpy() @ [1, -1]
    design = sm.add_constant(np.column_stack([changes[:-1], spread[1:-1]]))
    expected = [sm.OLS(own, design).fit().rsquared for own in changes[1:].T]
    table = tsnl.table(tsnl.VECM(levels, 1, beta=[1, -1]).fit(), statistics="r2")
    assert_allclose(table.numbers.loc[("R-squared", "")].astype(float), expected)
    switching = tsnl.table(tsnl.TVECM(levels, 1, beta=[1, -1]).fit(), statistics="r2")
    found = switching.numbers.loc[("R-squared", "")].dropna().astype(float)
    assert ((found > expected) & (found < 0.5)).all()


def test_a_table_says_that_a_relation_is_weak():
    walks = pd.DataFrame(np.random.default_rng(0).standard_normal((200, 2)).cumsum(axis=0))
    (note,) = tsnl.table(tsnl.VECM(walks, 1, rank=1).fit()).notes
    assert "The evidence for this rank is slight" in note
    assert "draws=" not in note
    walks[1] = walks[0] + np.random.default_rng(1).standard_normal(200)
    assert "slight" not in tsnl.table(tsnl.VECM(walks, 1, rank=1).fit()).notes[0]


def test_the_notes_say_when_likelihoods_are_not_alike():
    plain, garch = (tsnl.AR(LYNX, 2).fit(volatility=kind) for kind in ("constant", "garch"))
    (note,) = tsnl.table({"A": plain, "B": garch}).notes
    assert note.endswith("The likelihood of B has GARCH(1, 1) volatility.")
    (note,) = tsnl.table([plain, tsnl.AR(10**LYNX, 2).fit()]).notes
    assert note.endswith("their likelihoods cannot be compared.")
    (note,) = tsnl.table([plain, garch], statistics="nobs").notes
    assert "likelihood" not in note


def test_a_standard_error_that_rounds_to_zero_is_warned_of():
    small = tsnl.AR(LYNX / 1e4, 1).fit()
    with pytest.warns(tsnl.TsnlWarning, match="A standard error rounds to zero at digits=3"):
        tsnl.table(small)
    with pytest.warns(tsnl.TsnlWarning, match="A whole column rounds to zero"):
        tsnl.table(small.resid[:3])
    with warnings.catch_warnings(action="error"):
        tsnl.table(small, digits=6)
        tsnl.table(pd.DataFrame({"pvalue": [1e-9]}))


def test_tests_get_a_row_each():
    tests = {"Tsay": tsnl.linearity.tsay(LYNX, 2), "LST": tsnl.linearity.smooth_transition(LYNX, 2)}
    numbers = tsnl.table(tests).numbers
    assert numbers["p-value"].to_dict() == {name: test.pvalue for name, test in tests.items()}
    assert numbers.loc["LST", "distribution"] == "F(6, 103)"
    with pytest.raises(tsnl.OptionError, match="needs a frame"):
        tsnl.table(tsnl.AR(LYNX, 1).fit().irf(2))
