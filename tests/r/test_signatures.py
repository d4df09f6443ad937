"""The R package has every argument that Python has, with the same default."""

import inspect
import re
from pathlib import Path

import pytest

import tsnl
from scripts.generate_r import sources
from tsnl.evaluation.results import BacktestResults
from tsnl.models.expar.options import METHOD_OPTIONS
from tsnl.models.expar.results import EXPARResults
from tsnl.models.family import families
from tsnl.models.partitioned_var.results import PartitionedVARResults
from tsnl.models.setar.results import SETARResults
from tsnl.r import wire
from tsnl.results.results import Results

VAR = PartitionedVARResults
SOURCES = {
    **{family.r_name: (family.model, family.model.fit) for family in families()},
    **{f"tsnl_{name}_test": (getattr(tsnl.linearity, name),) for name in tsnl.linearity.__all__},
    **{
        f"tsnl_{name.removeprefix('test_')}_test": (getattr(VAR, name),)
        for name in dir(VAR)
        if name.startswith("test_")
    },
    **{
        f"tsnl_{name}_test": (getattr(BacktestResults, name),)
        for name in ("diebold_mariano", "clark_west", "giacomini_white", "mincer_zarnowitz")
    },
    **{
        f"tsnl_{name}": (getattr(VAR, name),)
        for name in ("bootstrap", "irf", "fevd", "diagnostics", "apply", "append")
    },
    "tsnl_johansen_test": (tsnl.johansen_test,),
    "tsnl_unit_root": (tsnl.unit_root,),
    "tsnl_engle_granger_test": (tsnl.engle_granger_test,),
    "tsnl_enders_siklos_test": (tsnl.enders_siklos_test,),
    "tsnl_beta_test": (tsnl.VECMResults.test_beta,),
    "tsnl_alpha_test": (tsnl.VECMResults.test_alpha,),
    "tsnl_weak_exogeneity": (tsnl.VECMResults.weak_exogeneity,),
    "tsnl_backtest": (tsnl.backtest,),
    "tsnl_combine": (BacktestResults.combine,),
    "tsnl_model_confidence_set": (BacktestResults.model_confidence_set,),
    "accuracy.tsnl_backtest": (BacktestResults.accuracy,),
    "predict.tsnl_fit": (Results.get_forecast,),
    "simulate.tsnl_fit": (Results.simulate,),
    "profile.tsnl_setar": (SETARResults.threshold_profile,),
    "profile.tsnl_expar": (EXPARResults.profile,),
    "tsnl_log": (tsnl.Log,),
    "tsnl_box_cox": (tsnl.BoxCox,),
    "tsnl_difference": (tsnl.Difference,),
    "tsnl_moving_average": (tsnl.MovingAverage,),
    "profile.tsnl_star": (tsnl.STARResults.profile,),
    "tsnl_growth": (tsnl.Growth,),
    "tsnl_identify": (VAR.identify,),
    "tsnl_connectedness": (VAR.connectedness,),
    "tsnl_local_projections": (tsnl.local_projections,),
    "tsnl_table": (tsnl.table,),
}
# Where R's own generics name an argument, or R cannot offer it.
EXCEPTIONS = {
    "predict.tsnl_fit": {"steps"},
    "simulate.tsnl_fit": {"repetitions"},
    "tsnl_backtest": {"n_jobs", "id", "date", "value"},  # In R, long tables go through fable.
}
R_DEFAULTS = {"rng": None, "alternative": "two.sided", "by_column": None}


def r_defaults(r, function):
    tsnl.r.session()
    code = """
        defaults <- lapply(formals(get(name, asNamespace("tsnl"))), function(default) {
          if (identical(default, quote(expr = ))) "required" else eval(default)
        })
        as.integer(serialize(defaults, NULL, version = 2))
    """
    return wire.loads(bytes(r(code, name=function).tolist()))


@pytest.mark.parametrize("function", SOURCES)
def test_arguments_and_defaults(r, function):
    ours = {
        name: "required" if parameter.default is parameter.empty else parameter.default
        for source in SOURCES[function]
        for name, parameter in inspect.signature(source).parameters.items()
        if name not in {"self", *EXCEPTIONS.get(function, ())}
        and parameter.kind is not parameter.VAR_KEYWORD
    }
    if function == "tsnl_expar":
        ours |= {name: None for options in METHOD_OPTIONS.values() for name in options}
    ours = {
        name: R_DEFAULTS.get(name, list(value) if isinstance(value, tuple) else value)
        for name, value in ours.items()
    }
    theirs = r_defaults(r, function)
    assert {name: theirs.get(name, "absent") for name in ours} == ours


def test_the_generated_functions_are_up_to_date():
    generated = sources()
    assert set(generated) == set(next(iter(generated)).parent.glob("model_*.R"))
    assert [file.name for file, text in generated.items() if file.read_text("utf-8") != text] == []


def test_the_two_packages_have_one_version():
    description = (Path(__file__).parents[2] / "r_bridge" / "DESCRIPTION").read_text()
    assert re.search(r"^Version: (.*)$", description, re.MULTILINE)[1] == tsnl.__version__


def test_the_generated_help_speaks_r():
    python = r"As in `|`\[|j - 1, i|NaN|selection_table"
    assert [file.name for file, text in sources().items() if re.search(python, text)] == []


def test_the_translated_calls_run_in_r(r):
    """Each is tried on the rate, or on a VAR or a VECM of two series."""
    text = (Path(__file__).parents[2] / "docs/translation.md").read_text("utf-8")
    cells = re.findall(r"^\| `[^|]*\|([^|]*)\|[^|]*\|$", text, re.MULTILINE)
    calls = re.findall("`([^`]*)`", " ".join(cells))
    assert len(calls) > 35
    tsnl.r.session()
    code = """
        data <- `colnames<-`(tsnl_data("us_macro")[1:120, c("tbilrate", "unemp")], c("a", "b"))
        y <- data[, "a"]
        B <- matrix(c(NA, NA, 0, NA), 2); SR <- matrix(NA, 2, 2); LR <- cbind(NA, c(0, 0))
        H <- c(1, -1)
        suppressWarnings(for (call in calls) {
          restricts <- grepl("beta_test|alpha_test", call)
          A <- if (restricts) c(1, 0) else diag(2)
          in_levels <- restricts || grepl("LR", call)
          res <- if (in_levels) tsnl_vecm(data, 1, rank = 1) else tsnl_var(data, 1)
          eval(str2lang(call))
        })
    """
    r(code, calls=calls)
