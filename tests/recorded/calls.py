"""Explicit calls on every model, whose numbers no later release may change.

To record a call that is new here, run `python -m tests.recorded.calls`. It never rewrites a number.
"""

import contextlib
import io
import json
import shlex
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import tsnl
from tsnl.cli.main import main

RECORD = Path(__file__).with_name("numbers.json")

LYNX = np.log10(tsnl.datasets.lynx())
SPOTS = tsnl.BoxCox(0.5, shift=1)(tsnl.datasets.sunspots()[:"1979"])
MACRO = tsnl.datasets.us_macro()
GROWTH = 100 * np.log(MACRO[["realgdp", "realcons", "realinv", "cpi"]]).diff()[1:]
RATE = MACRO["tbilrate"].diff()[1:]
STATES = 100 * np.log(tsnl.datasets.state_income()).diff().iloc[1:, :10]
WAR = pd.Series(LYNX.index.year == 1914, LYNX.index, float, "war")

# The data, the outside columns, and a function of both that fits. The last four rows are kept back.
FITS = {
    "ar": (SPOTS, None, lambda y, x: tsnl.AR(y, "auto").fit()),
    "ar with terms": (
        GROWTH["cpi"],
        RATE,
        lambda y, x: tsnl.AR(y, [1, 3], trend="ct", seasonal=True, exog=x).fit(cov_type="HAC"),
    ),
    "setar": (LYNX, None, lambda y, x: tsnl.SETAR(y, 2, delay=2).fit()),
    "setar with a dummy": (LYNX, WAR, lambda y, x: tsnl.SETAR(y, 2, delay=2, exog=x).fit()),
    "setar chosen": (
        SPOTS,
        None,
        lambda y, x: tsnl.SETAR(y, "auto", delay="auto", n_regimes="auto").fit(
            cov_type="regime", cov_kwds={"regime_df": False}
        ),
    ),
    "setar outside": (
        GROWTH["realgdp"],
        RATE,
        lambda y, x: tsnl.SETAR(
            y, 2, regime_lags=[1, 2, [2]], threshold_variable="tbilrate", exog=x
        ).fit(cov_type="HC3"),
    ),
    "semtar": (SPOTS, None, lambda y, x: tsnl.SEMTAR(y, [1, 2, 9], threshold_lags=2).fit()),
    "semtar by grasp": (
        LYNX,
        WAR,
        lambda y, x: tsnl.SEMTAR(y, 2, threshold_lags=3, n_hyperplanes=2, exog=x).fit(
            iterations=3, construction="static", cov_type="HC1"
        ),
    ),
    "expar": (LYNX, None, lambda y, x: tsnl.EXPAR(y, 2).fit(cov_type="HC1")),
    "expar chosen": (LYNX, None, lambda y, x: tsnl.EXPAR(y, "auto", maxlags=2).fit("grid")),
    "expar indirect": (LYNX, None, lambda y, x: tsnl.EXPAR(y, 2, gamma=1.0).fit("indirect")),
    "subset": (GROWTH, None, lambda y, x: tsnl.SubsetVAR(y, 4).fit(moves=500)),
    "subset by gls": (
        GROWTH,
        RATE,
        lambda y, x: tsnl.SubsetVAR(y, 2, exog=x, exog_lags=[1]).fit(
            "greedy", estimator="fgls", cov_type="HC2"
        ),
    ),
    "subset bagged": (GROWTH, None, lambda y, x: tsnl.SubsetVAR(y, 2).fit("greedy", bag=4)),
    "full mask": (GROWTH, None, lambda y, x: tsnl.SubsetVAR(y, "auto", mask=list(y)).fit()),
    "partitioned": (STATES, None, lambda y, x: tsnl.PartitionedVAR(y, 1, 2, own_lags=1).fit()),
    "partitioned chosen": (
        GROWTH,
        None,
        lambda y, x: tsnl.PartitionedVAR(y, "auto", "auto", maxlags=2).fit("bottom-up"),
    ),
}
DRAWS = {"draws": 5, "method": "residual", "interval": "percentile"}
# Each takes the fit, the rows that were kept back, and the outside columns.
USES = {
    "params": lambda fit, y, x: fit.params,
    "summary": lambda fit, y, x: fit.summary(),
    "fit": lambda fit, y, x: [fit.resid, fit.df_resid, fit.sigma2, fit.n_params, fit.search.path],
    "covariance": lambda fit, y, x: fit.cov_params(),
    "forecast": lambda fit, y, x: fit.get_forecast(4, x, paths=200).summary_frame(),
    "normal": lambda fit, y, x: fit.get_forecast(4, x, method="normal", paths=200).conf_int(),
    "predict": lambda fit, y, x: fit.predict(len(fit.endog) - 3, dynamic=True),
    "simulate": lambda fit, y, x: fit.simulate(9, repetitions=2, rng=1),
    "append": lambda fit, y, x: fit.append(y, x).summary(),
    "diagnostics": lambda fit, y, x: fit.diagnostics(),
    "bootstrap": lambda fit, y, x: fit.bootstrap(**DRAWS).summary(),
    "kept structure": lambda fit, y, x: fit.bootstrap(**DRAWS, search=False).params,
    "wild": lambda fit, y, x: fit.bootstrap(3, method="wild").get_forecast(4, x, paths=9).paths,
    "irf": lambda fit, y, x: fit.irf(3, paths=4, shock=[-1, 2], given="regime")["irf"],
    "bands": lambda fit, y, x: fit.irf(2, paths=2, kind="generalized", **DRAWS)["upper"],
}
OWN_USES = {
    "setar": [
        "threshold_conf_int(robust=False)",
        "threshold_conf_int(robust=True)",
        "regime_params",
    ],
    "semtar": ["hyperplanes", "regime_params", "t_test('h1.L9.sunspots = 0').pvalue"],
    "expar": ["profile(9)", "limit_cycle.path[:9]", "wald_test('L1.lynx = 1').statistic"],
    "subset": [
        "fevd(3, draws=5, method='residual', interval='percentile')['lower']",
        "fevd(3, kind='generalized', normalize=False)['fevd']",
        "test_causality('realinv')",
        "test_causality('realinv', 'cpi', method='double-selection')",
        "test_inst_causality('cpi')",
        "test_whiteness()",
        "test_normality()",
        "sigma_u",
    ],
    "subset bagged": ["inclusion", "test_whiteness()", "test_causality('cpi')"],
    "partitioned": ["predictability", "test_predictability(5)", "model.selection_table(2, 2)"],
}


def backtest():
    models = {"ar": lambda y: tsnl.AR(y, 2), "tar": lambda y: tsnl.SETAR(y, 2), "naive": "naive"}
    lynx = tsnl.datasets.lynx()
    scored = tsnl.backtest(lynx, models, start="1910", steps=2, refit=9, transform=tsnl.Log())
    return [scored.accuracy(), scored.clark_west("ar", "tar"), scored.model_confidence_set()]


OTHERS = {
    "tsay": lambda: tsnl.linearity.tsay(SPOTS, [1, 2, 9], threshold_lags="auto"),
    "hansen": lambda: tsnl.linearity.hansen(LYNX, 2, "auto", regimes=(2, 3), draws=19),
    "hansen robust": lambda: tsnl.linearity.hansen(LYNX, 2, 2, robust=True, draws=19, exog=WAR),
    "smooth transition": lambda: tsnl.linearity.smooth_transition(LYNX, 2, "auto", robust=True),
    "johansen": lambda: tsnl.johansen_test(np.log(MACRO[["realgdp", "realcons"]]), 3),
    "backtest": backtest,
    "processes": lambda: [
        process.simulate(5, rng=0)
        for process in (
            tsnl.AR.process([0.5], const=1),
            tsnl.SETAR.process([[0.5, 0.8], [-0.5, -0.4]], 0.0, sigma=[1, 2]),
            tsnl.SEMTAR.process([[0.5, 0.8, -0.2], [-0.5, -1.2, 0.7]], [[1, -1, 1]]),
            tsnl.EXPAR.process([0.5], [0.4], 1),
            tsnl.SubsetVAR.process([[[0.5, 0], [0.4, 0.3]]]),
        )
    ],
}
COMMANDS = [
    "fit lynx",
    "fit us_macro --columns realgdp unemp --model subset-var --lags 2 -O estimator=fgls",
    "fit lynx --model expar --lags 2 -O method=grid -O n_points=50",
    "fit state_income --model partitioned-var --lags 1 -O n_groups=2",
    "forecast sunspots --model semtar --lags 2 --transform boxcox:0.5:1",
    "forecast us_macro --columns realgdp --model ar --steps 3",
    "compare lynx --models setar expar naive --refit 40",
]
R_FITS = [
    'tsnl_ar(log10(lynx), "auto", "ct", FALSE, NULL, NULL, 5, "order", "aic", "HC1")',
    "tsnl_setar(log10(lynx), 2, 2, 3)",
    "tsnl_semtar(log10(lynx), 2, 2)",
    'tsnl_expar(log10(lynx), 2, method = "grid", n_points = 50)',
    'tsnl_subset_var(100 * diff(log(EuStockMarkets)), 2, method = "greedy", estimator = "fgls")',
    "tsnl_partitioned_var(100 * diff(log(EuStockMarkets)), 1, 2, 1)",
]


@cache
def fitted(name):
    y, x, fit = FITS[name]
    later = None if x is None else x[-4:]
    return fit(y[:-4], None if x is None else x[:-4]), y[-4:], later


def command(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*shlex.split(line), "--format", "json"]) == 0
    content = json.loads(out.getvalue())
    return [pd.DataFrame(**table) for table in content["tables"].values()]


def in_r(line):
    return tsnl.r.session()(
        f"""fit <- suppressWarnings({line})
        c(coef(fit), vcov(fit), sandwich::vcovHC(fit), AIC(fit), predict(fit, 3, rng = 1)$upper)"""
    )


CALLS = {
    **{
        f"{name}: {use}": lambda name=name, use=use: USES[use](*fitted(name))
        for name in FITS
        for use in USES
        if (name, use) != ("subset bagged", "covariance")
    },
    **{
        f"{name}: {code}": lambda name=name, code=code: eval(
            f"fit.{code}", {"fit": fitted(name)[0]}
        )
        for name, codes in OWN_USES.items()
        for code in codes
    },
    **OTHERS,
    **{f"tsnl {line}": partial(command, line) for line in COMMANDS},
}
R_CALLS = {line: partial(in_r, line) for line in R_FITS}


def numbers(value):
    """Every number in `value`, in order."""
    if hasattr(value, "null"):
        return np.array([value.statistic, value.pvalue])
    if hasattr(value, "facts"):
        return numbers([*value.facts.values(), *value.tables.values()])
    if isinstance(value, list):
        return np.concatenate([[], *map(numbers, value)])
    if isinstance(value, pd.DataFrame):
        return value.select_dtypes("number").to_numpy(float, na_value=np.nan).ravel()
    return np.zeros(0) if isinstance(value, str) else np.asarray(value, float).ravel()


def digest(value):
    """The count of the finite numbers, and three sums that a change in any of them would move."""
    found = numbers(value)
    # Large and small numbers count alike, and each weight depends on the position.
    sizes, turns = np.arcsinh(found[np.isfinite(found)]), np.flatnonzero(np.isfinite(found)) + 1
    return [len(sizes), *(float(f"{sizes @ np.cos(turns * rate):.12g}") for rate in (0, 1, 7))]


if __name__ == "__main__":
    warnings.simplefilter("ignore", tsnl.TsnlWarning)
    known = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    lines = [
        f"{json.dumps(name)}: {json.dumps(known.get(name) or digest(call()))}"
        for name, call in (CALLS | R_CALLS).items()
    ]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
