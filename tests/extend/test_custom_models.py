import pickle
import subprocess
import sys
from dataclasses import dataclass

import cloudpickle
import numpy as np
import pytest
import statsmodels.api as sm

import tsnl
from tests.extend.outside import Nothing, RidgeVAR, Split, TwoRegimes
from tsnl.extend import CustomModel, Structure, check_family
from tsnl.extend.case import Case, example_data
from tsnl.extend.contract import CHECKS
from tsnl.models.family import families

LYNX = np.log10(tsnl.datasets.lynx())
PANEL = example_data(system=True)
OWN_GENERATOR = np.random.default_rng(0)


def test_a_threshold_model_from_outside_is_setar():
    ours, theirs = TwoRegimes(LYNX, 2).fit(), tsnl.SETAR(LYNX, 2).fit()
    np.testing.assert_allclose(ours.resid, theirs.resid, atol=1e-10)
    assert (ours.n_params, ours.bic) == pytest.approx((theirs.n_params, theirs.bic))
    np.testing.assert_allclose(ours.forecast(1), theirs.forecast(1))


def test_weights_and_covariances_are_those_of_statsmodels():
    weights = np.linspace(0.2, 5, len(LYNX))
    ours = TwoRegimes(LYNX, 1, structure=Split(2.9)).fit(weights=weights, cov_type="HC1")
    linear = sm.add_constant(LYNX.to_numpy()[:-1])
    design = np.hstack([linear, linear * (linear[:, 1:] > 2.9)])
    theirs = sm.WLS(LYNX.to_numpy()[1:], design, weights[1:]).fit(cov_type="HC1")
    for name in ("params", "bse", "llf"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), err_msg=name)
    assert ours.n_params == 5  # A known threshold is no parameter.


def test_the_bootstrap_searches_again_or_keeps_the_structure():
    res = TwoRegimes(LYNX, 1, trim=0.4).fit()
    low, high = res.bootstrap(20).structure_conf_int().loc["threshold"]
    assert low < res.structure.threshold < high
    assert res.bootstrap(5, search=False).structure["threshold"].nunique() == 1


def test_another_estimator_gets_no_standard_errors_from_least_squares():
    res = RidgeVAR(PANEL, 1).fit()
    lagged = sm.add_constant(PANEL.to_numpy()[:-1])
    rows = np.vstack([lagged, np.diag(np.sqrt(20) * lagged.std(axis=0))])
    expected = np.linalg.lstsq(rows, np.vstack([PANEL[1:], np.zeros((5, 4))]))[0]
    np.testing.assert_allclose(res.params, expected)
    with pytest.raises(tsnl.EstimationError, match="no covariance"):
        _ = res.bse
    assert "no covariance" in str(res.summary())
    # Refitted by least squares, the draws would not shrink.
    drawn = RidgeVAR(PANEL, 1, penalty=1e9).fit().bootstrap(5, search=False).params
    assert drawn.filter(like="L1.").abs().max(axis=None) < 1e-5
    assert res.fevd(2)["fevd"].shape[-1] == 4


def test_models_from_outside_pass_the_checks():
    assert check_family(RidgeVAR) == list(CHECKS)
    assert check_family(TwoRegimes, LYNX.to_numpy(), 1, trim=0.45) == list(CHECKS)
    assert "outside.RidgeVAR" not in [family.name for family in families()]


@dataclass(frozen=True)
class Centred(Structure):
    def columns(self, past):
        return {"high": past.lag(1) > past.lag(1).mean()}


def with_search(search):
    return type("Faulty", (TwoRegimes,), {"search": lambda self, rows: search(rows)})


@pytest.mark.parametrize(
    ("search", "check"),
    [
        (lambda rows: Centred(), "a mean depends on its own past alone"),
        (lambda rows: Split(rows.target.mean() + 1e-9 * OWN_GENERATOR.random()), "the seed"),
        (lambda rows: Split(float(np.round(rows.target.mean(), 2))), "units and the last bit"),
        (lambda rows: Split(np.sort(rows.target[:, 0])[70]), "awkward data"),
    ],
)
def test_the_checks_find_planted_faults(search, check):
    (name,) = [name for name in CHECKS if name.startswith(check)]
    with pytest.raises(AssertionError, match=f"Faulty fails 1 of 1 checks.\n- {name}: "):
        check_family(with_search(search), skip=set(CHECKS) - {name})
    CHECKS[name](Case(TwoRegimes, options={"trim": 0.45}))


def test_a_file_names_what_must_be_imported_and_a_notebooks_model_crosses_processes(tmp_path):
    @dataclass(frozen=True)
    class Square(Structure, saved_as="notebook.Square"):
        def columns(self, past):
            return {"square": past.lag(1) ** 2}

    class Local(CustomModel, saved_as="notebook.Local"):
        def search(self, rows):
            return Square()

    res = Local(LYNX, 1).fit()
    res.save(tmp_path / "fit.json")
    code = """if True:
        import pickle, sys, tsnl
        try:
            tsnl.load(sys.argv[1])
        except tsnl.FileError as error:
            pickle.dump((str(error), pickle.load(sys.stdin.buffer).fit().params), sys.stdout.buffer)
    """
    command = [sys.executable, "-c", code, tmp_path / "fit.json"]
    done = subprocess.run(command, input=cloudpickle.dumps(res.model), capture_output=True)
    message, params = pickle.loads(done.stdout)
    assert "import that package" in message
    assert "('notebook.Square')" in message
    assert params.equals(res.params)


def giving(columns):
    return dataclass(type("Odd", (Structure,), {"columns": lambda self, past: columns(past)}))()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trimm": 0.1}, "no argument 'trimm'; it has 'trim'"),
        ({"lags": "auto"}, "needs the lags themselves"),
        ({"structure": 2.5}, "must be a dataclass of Structure"),
        ({"trim": 0.6}, "no candidates"),
        ({"structure": Split(9.0)}, "above.const"),
        ({"structure": giving(lambda past: {"x": past.lag(3)})}, r"reads lag 3.*\[1, 2\]"),
        ({"structure": giving(lambda past: past.lag(1))}, "columns by name"),
        ({"structure": giving(lambda past: {"const": past.lag(1)})}, "a new name"),
        ({"structure": giving(lambda past: {"x": past.lag(1)[1:]})}, "each of the 112 rows"),
        ({"structure": giving(lambda past: {"x": past.lag(1) * np.nan})}, "'x' .* not finite"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(tsnl.TsnlError, match=message):
        TwoRegimes(LYNX, **{"lags": 2} | options).fit()


def test_saved_names_cannot_collide():
    with pytest.raises(tsnl.OptionError, match="must name your package"):
        type("Mine", (CustomModel,), {}, saved_as="MSAR")
    with pytest.raises(tsnl.OptionError, match="belongs to"):
        type("Mine", (Structure,), {}, saved_as="outside.Split")
    with pytest.raises(tsnl.OptionError, match="no saved name"):
        type("Mine", (CustomModel,), {"search": lambda self, rows: Nothing()})(LYNX, 1)
