"""Fits going between Python and the embedded R, and what happens where there is no R."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsnl

pytestmark = pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")

ROOT = Path(__file__).parents[2]
LYNX = np.log10(tsnl.datasets.lynx())
MACRO = tsnl.datasets.us_macro()
GROWTH = (400 * np.log(MACRO[["realgdp", "realcons", "realinv"]]).diff()).dropna()
RATES = MACRO[["tbilrate", "unemp"]][1:]
FITS = {
    "ar": lambda: tsnl.AR(GROWTH["realgdp"], [4], exog=RATES, seasonal=True).fit(cov_type="HAC"),
    "setar": lambda: tsnl.SETAR(
        GROWTH["realgdp"], 1, threshold_variable=RATES["unemp"], regime_lags=[[2], None]
    ).fit(),
    "semtar": lambda: tsnl.SEMTAR(
        GROWTH["realgdp"], 1, threshold_lags=[2, "unemp"], exog=RATES
    ).fit(),
    "expar": lambda: tsnl.EXPAR(LYNX, 2).fit("grid", n_points=40),
    "subset_var": lambda: tsnl.SubsetVAR(GROWTH, 2, keep={"realinv": ["own"]}).fit(rng=3),
    "partitioned_var": lambda: tsnl.PartitionedVAR(
        GROWTH, 1, 2, own_lags={"realgdp": [2]}, outside=RATES
    ).fit(),
}


@pytest.mark.parametrize("model", FITS)
def test_a_fit_goes_to_r_is_fitted_again_there_and_comes_back(r, model):
    fit = FITS[model]()
    same = tsnl.r.from_r(tsnl.r.to_r(fit, "handed"))
    assert r("class(handed)")[0] == f"tsnl_{model}"
    np.testing.assert_array_equal(r("vcov(handed)"), fit.cov_params())
    assert str(same.summary()) == str(fit.summary())

    tsnl.r.session()("refitted <- update(handed)")
    assert str(tsnl.r.from_r("refitted").summary()) == str(fit.summary())


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.period_range("2000-03", periods=114, freq="M"), "2009.667"),
        (pd.period_range("2000-01-01", periods=114, freq="D"), "2000-04-24"),
        (pd.period_range("2000Q1", periods=114, freq="Q-MAR"), "2027-10-01"),
        (pd.bdate_range("2021-01-01", periods=114), "2021-06-10"),
        (
            pd.date_range("2021-03-25", periods=114, freq="h", tz="Asia/Tokyo"),
            "2021-03-29 18:00:00",
        ),
        (pd.RangeIndex(114), "114"),
    ],
    ids=["months", "days", "fiscal quarters", "weekdays", "hours", "rows"],
)
def test_dates_from_python_go_on_in_r(r, index, following):
    tsnl.r.to_r(tsnl.AR(LYNX.set_axis(index), 2).fit(), "handed")
    assert r("format(c(time(predict(handed)$pred)))")[0] == following
    assert r("nobs(tsnl_append(handed, predict(handed, 2)$pred))")[0] == 114


def test_what_is_no_fit_is_refused(r):
    with pytest.raises(tsnl.OptionError, match="got a Series"):
        tsnl.r.to_r(LYNX)
    with pytest.raises(tsnl.OptionError, match="no object called 'absent'"):
        tsnl.r.from_r("absent")
    for other in (tsnl.r.session()("lm(dist ~ speed, cars)"), tsnl.r.session()("1"), 3):
        with pytest.raises(tsnl.OptionError, match="the R package tsnl fitted"):
            tsnl.r.from_r(other)


def test_the_users_own_converter_changes_nothing(r):
    from rpy2.robjects import default_converter, pandas2ri

    fit = FITS["expar"]()
    with (default_converter + pandas2ri.converter).context():
        assert tsnl.r.from_r(tsnl.r.to_r(fit)).ssr == fit.ssr
        assert tsnl.r.check(fit).ok


def test_a_python_side_of_another_version_says_what_to_run(r, monkeypatch):
    tsnl.r.session()
    monkeypatch.setattr(tsnl, "__version__", "9.9.0")
    message = r("tryCatch(tsnl_ar(lynx, 2), tsnl_setup_error = conditionMessage)")[0]
    assert "Python side is 9.9.0" in message
    assert "tsnl::install_tsnl(source)" in message


def test_an_interrupt_is_no_error_that_a_loop_could_swallow(r, monkeypatch):
    def interrupted(self):
        raise KeyboardInterrupt

    tsnl.r.session()
    code = 'tryCatch({}, error = function(e) "error", interrupt = function(i) "interrupt")'
    own = 'function(y) signalCondition(structure(list(), class = c("interrupt", "condition")))'
    assert r(code.format(f"tsnl_backtest(lynx, list(own = {own}), 1930)"))[0] == "interrupt"
    monkeypatch.setattr(tsnl.AR, "_options", interrupted)
    assert r(code.format("tsnl_ar(lynx, 2)"))[0] == "interrupt"


def run_python(code, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=300
    )
    return done.stdout + done.stderr


def test_r_cells_in_a_notebook_take_and_give_fits(r, tmp_path):
    pytest.importorskip("IPython")
    cells = [
        "%load_ext rpy2.ipython\nimport tsnl",
        "fit = tsnl.r.to_r(tsnl.AR(tsnl.datasets.lynx(), 2).fit())",
        "%%R -i fit -o longer\nlonger <- update(fit, lags = c(1, 2, 4))\nprint(nobs(fit))",
        "print('lags', tsnl.r.from_r(longer).lags)",
    ]
    code = (
        "from IPython import InteractiveShell\n"
        f"for cell in {cells!r}: InteractiveShell.instance().run_cell(cell).raise_error()"
    )
    printed = run_python(code, IPYTHONDIR=str(tmp_path))
    assert "[1] 112" in printed
    assert "lags [1, 2, 4]" in printed


def test_rpy2_is_imported_only_on_use_and_its_absence_is_explained():
    printed = run_python(
        "import sys, tsnl; print(tsnl.r.check.__name__, 'rpy2' in sys.modules)\n"
        "sys.modules['rpy2'] = None; tsnl.r.check(tsnl.AR(tsnl.datasets.lynx(), 2).fit())"
    )
    assert printed.startswith("check False")
    assert "SetupError: This needs rpy2. Run: python -m pip install" in printed


def test_the_absence_of_r_is_explained(r, tmp_path):
    printed = run_python("import tsnl; tsnl.r.session()", R_HOME=str(tmp_path))
    assert f"SetupError: This needs R, and there is none in {tmp_path}. Install R" in printed


def test_the_manuals_r_examples_run(r):
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    blocks = re.findall(r"^```r\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    code = "\n".join(line for line in "".join(blocks).splitlines() if "install" not in line)
    tsnl.r.session()
    shown = "source(exprs = parse(text = code), local = TRUE, print.eval = TRUE)"
    printed = r(f"pdf(NULL); printed <- capture.output({shown}); dev.off(); printed", code=code)
    assert "Estimate" in " ".join(printed)
