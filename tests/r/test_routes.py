"""The R package in a process of its own, through reticulate and through rpy2."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tsnl

ROOT = Path(__file__).parents[2]
LYNX = np.log10(tsnl.datasets.lynx()).rename("y")
MACRO = tsnl.datasets.us_macro()[["realgdp", "realcons", "realinv"]]
GROWTH = 400 * np.log(MACRO).diff().dropna()

# Each in R, and in Python. R computes the data by itself.
DATA = """
y <- log10(lynx)
macro <- tsnl_data("us_macro")[, c("realgdp", "realcons", "realinv")]
growth <- 400 * diff(log(macro))
"""
FITS = {
    'tsnl_ar(y, "auto", criterion = "hq", trend = "ct", cov_type = "HC3")': lambda: tsnl.AR(
        LYNX, "auto", trend="ct"
    ).fit(criterion="hq", cov_type="HC3"),
    'tsnl_setar(y, 2, delay = "auto", regime_lags = list(c(1, 3), 2))': lambda: tsnl.SETAR(
        LYNX, 2, delay="auto", regime_lags=[[1, 3], 2]
    ).fit(),
    'tsnl_semtar(y, 2, 2, method = "grasp", iterations = 2, rng = 4)': lambda: tsnl.SEMTAR(
        LYNX, 2, threshold_lags=2
    ).fit("grasp", iterations=2, rng=4),
    'tsnl_expar(y, 2, method = "genetic", generations = 9, rng = 5)': lambda: tsnl.EXPAR(
        LYNX, 2
    ).fit("genetic", generations=9, rng=5),
    'tsnl_subset_var(growth, 3, keep = list(realgdp = "own"), seasonal = TRUE, rng = 6)': lambda: (
        tsnl.SubsetVAR(GROWTH, 3, keep={"realgdp": ["own"]}, seasonal=True).fit(rng=6)
    ),
    'tsnl_partitioned_var(growth, 2, 2, cov_type = "HAC", cov_kwds = list(maxlags = 2))': lambda: (
        tsnl.PartitionedVAR(GROWTH, 2, 2).fit(cov_type="HAC", cov_kwds={"maxlags": 2})
    ),
}
OF_EACH_FIT = {
    "fit$params": lambda fit: fit.params,
    "vcov(fit)": lambda fit: fit.cov_params(),
    "residuals(fit)": lambda fit: fit.resid,
    "c(logLik(fit), AIC(fit), BIC(fit))": lambda fit: [fit.llf, fit.aic, fit.bic],
    "predict(fit, 4, rng = 1)$pred": lambda fit: fit.forecast(4, rng=1),
    "predict(fit, 4, rng = 1)$upper": lambda fit: fit.get_forecast(4, rng=1).quantile(0.975),
    "simulate(fit, nobs = 9, rng = 2)": lambda fit: fit.simulate(9, rng=2),
    "tsnl_irf(fit, 2, paths = 4, rng = 3)$irf": lambda fit: (
        fit.irf(2, paths=4, rng=3)["irf"].to_numpy().ravel()
    ),
    "tsnl_bootstrap(fit, 3, rng = 4)$params": lambda fit: fit.bootstrap(3, rng=4).params,
}
BACKTEST = """backtest <- tsnl_backtest(lynx, start = 1915, steps = 2, refit = 10, rng = 8,
  transform = tsnl_log(), list(ar = function(y) tsnl_ar(y, 2), tar = function(y) tsnl_setar(y, 2)))
var <- tsnl_subset_var(growth, 2, rng = 0)
groups <- tsnl_partitioned_var(growth, 1, 2)"""


def others():
    """R code, and what Python gives for it."""
    models = {"ar": lambda y: tsnl.AR(y, 2), "tar": lambda y: tsnl.SETAR(y, 2)}
    design = {"start": "1915", "steps": 2, "refit": 10, "transform": tsnl.Log(), "rng": 8}
    backtest = tsnl.backtest(tsnl.datasets.lynx(), models, **design)
    var, groups = tsnl.SubsetVAR(GROWTH, 2).fit(), tsnl.PartitionedVAR(GROWTH, 1, 2).fit()
    tests = {
        "tsnl_tsay_test(y, 2, threshold_lags = 1:2)": tsnl.linearity.tsay(
            LYNX, 2, threshold_lags=[1, 2]
        ),
        "tsnl_hansen_test(y, 2, regimes = 2:3, draws = 19, rng = 1)": tsnl.linearity.hansen(
            LYNX, 2, regimes=(2, 3), draws=19, rng=1
        ),
        "tsnl_johansen_test(log(macro), 2, rng = 1)": tsnl.johansen_test(np.log(MACRO), 2, rng=1),
        'tsnl_causality_test(var, "realinv")': var.test_causality("realinv"),
        'tsnl_inst_causality_test(var, "realinv")': var.test_inst_causality("realinv"),
        "tsnl_whiteness_test(var, 8, TRUE)": var.test_whiteness(8, adjusted=True),
        "tsnl_normality_test(var)": var.test_normality(),
        "tsnl_predictability_test(groups, 9, rng = 1)": groups.test_predictability(9, rng=1),
        'tsnl_clark_west_test(backtest, "ar", "tar", 2)': backtest.clark_west("ar", "tar", 2),
        'tsnl_giacomini_white_test(backtest, "ar", "tar")': backtest.giacomini_white("ar", "tar"),
        'tsnl_mincer_zarnowitz_test(backtest, "tar")': backtest.mincer_zarnowitz("tar"),
    }
    return {
        **{
            f"with({code}, c(statistic, p.value))": [test.statistic, test.pvalue]
            for code, test in tests.items()
        },
        "accuracy(backtest)[-(1:2)]": backtest.accuracy(),
        "tsnl_model_confidence_set(backtest, rng = 1)$pvalue": backtest.model_confidence_set(rng=1)[
            "pvalue"
        ],
        "tsnl_predictability(groups)": groups.predictability,
        "tsnl_limit_cycle(tsnl_expar(y, 2))$path[1:9]": tsnl.EXPAR(LYNX, 2)
        .fit()
        .limit_cycle.path[:9],
    }


@pytest.fixture(scope="module")
def expected():
    """The lines of R that give numbers, each with those that Python gives."""
    lines = []
    for number, (call, build) in enumerate(FITS.items(), 1):
        fit = build()
        lines.append((f"(fit <- saved[[{number}]] <- {call})$nobs", fit.nobs))
        lines += [(code, of(fit)) for code, of in OF_EACH_FIT.items()]
    return [*lines, *others().items()]


def run_r(route, script, library, **variables):
    """Run `script` in a new process. It must end by itself, and not hang at exit."""
    host = f"import tsnl; tsnl.r.session()['source']({str(script)!r})"
    command = ["Rscript", script] if route == "reticulate" else [sys.executable, "-c", host]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "RETICULATE_PYTHON": sys.executable}
    if route == "reticulate":
        environment["R_LIBS"] = str(library)
    done = subprocess.run(
        command,
        cwd=script.parent,
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module", params=["reticulate", "rpy2"])
def folder(request, library, expected, tmp_path_factory):
    """Where one route has left its numbers, its saved fits and the outcome of testthat."""
    folder = tmp_path_factory.mktemp(request.param)
    shutil.copytree(ROOT / "r_bridge" / "tests" / "testthat", folder / "testthat")
    # These are slow, and R CMD check runs them through reticulate.
    for name in ("fable", "rivals", "tidy") if request.param == "reticulate" else ():
        (folder / "testthat" / f"test-{name}.R").unlink()
    script = folder / "run.R"
    script.write_text(
        "\n".join(
            [
                "library(tsnl); set.seed(1); saved <- list()",
                'put <- function(x) cat(sprintf("%a", as.double(as.matrix(x))), "\\n", '
                'file = "numbers.txt", append = TRUE)',
                DATA,
                BACKTEST,
                *(f"put({code})" for code, _ in expected),
                'saveRDS(saved, "fits.rds")',
                'check <- testthat::CheckReporter$new(file = file.path(getwd(), "testthat.txt"))',
                'testthat::test_dir("testthat", reporter = check, stop_on_failure = FALSE,',
                '  package = "tsnl", load_package = "installed")',
                f'stopifnot(isNamespaceLoaded("reticulate") == {request.param == "reticulate":d})',
            ]
        )
    )
    run_r(request.param, script, library)
    return folder


# One test for each route, so that parallel workers do not each run it.
@pytest.mark.filterwarnings("ignore::tsnl.TsnlWarning")
def test_the_suite_passes_with_pythons_numbers_and_fits_outlive_the_process(folder, expected, r):
    report = (folder / "testthat.txt").read_text()
    assert "FAIL 0 | WARN 0 | SKIP 0 | PASS" in report, report

    lines = (folder / "numbers.txt").read_text().splitlines()
    for line, (code, values) in zip(lines, expected, strict=True):
        ours = np.asarray(values, float).ravel(order="F")
        theirs = [float.fromhex(word.replace("NA", "nan")) for word in line.split()]
        scale = np.nanmax(np.abs(ours))
        np.testing.assert_allclose(theirs, ours, rtol=1e-10, atol=1e-12 * scale, err_msg=code)

    tsnl.r.session()
    code = "lapply(readRDS(path), function(fit) predict(fit, 4, rng = 1)$pred)"
    forecasts = [values for line, values in expected if line.endswith("$pred")]
    for theirs, ours in zip(r(code, path=str(folder / "fits.rds")), forecasts, strict=True):
        np.testing.assert_allclose(theirs, ours, rtol=1e-10)


def test_a_python_without_tsnl_gets_a_message_that_says_what_to_run(library, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    script = tmp_path / "run.R"
    script.write_text("tryCatch(tsnl::tsnl_ar(lynx, 2), tsnl_setup_error = print)")
    python = str(tmp_path / "bare" / "bin" / "python")
    printed = run_r("reticulate", script, library, RETICULATE_PYTHON=python, PYTHONPATH="")
    assert "No module named 'tsnl'" in printed
    assert "tsnl::install_tsnl(source)" in printed


def test_inside_rpy2_the_package_asks_for_a_session_and_leaves_reticulate_alone(library):
    code = (
        "from rpy2.robjects import r; "
        "print(r('tryCatch(tsnl::tsnl_ar(lynx, 2), tsnl_setup_error = conditionMessage)')[0])"
    )
    environment = os.environ | {"R_LIBS": str(library)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, timeout=300)
    assert b"Run tsnl.r.session()" in printed
