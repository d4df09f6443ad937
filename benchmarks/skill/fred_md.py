"""FRED-MD: scores over those of an AR(4), at 1, 3 and 12 steps.

The data (McCracken and Ng) are not shipped. TSNL_FRED_MD names a CSV file with a column of months
and one for each series, already transformed by its code. Ratios are geometric means over series.
"""

import os
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.stats import norm
from scoringrules import crps_normal

import tsnl
from benchmarks.harness import Row
from tsnl.r.embedded import evaluate

# The first and last month forecast, and the origins between fits.
PERIODS = {"1990-2019": ("1990-01", "2019-12", 60), "2020-2023": ("2020-01", "2023-08", 12)}
HORIZONS = [1, 3, 12]
TARGETS = {
    ("1990-2019", "MSE"): {False: (0.97, 0.98, 1.01), True: (0.945, 0.97, 1.00)},
    ("1990-2019", "CRPS"): {False: (0.92, 0.935, 0.96), True: (0.91, 0.935, 0.96)},
    ("2020-2023", "CRPS"): {False: (0.90, 0.93, 0.95), True: (0.89, 0.93, 0.95)},
}
# With its parameters fixed, a linear model's h-step error is a sum of its one-step errors. So each
# peer gives those errors over the whole series, the weights of that sum, and its variance.
PEERS = """
train <- y[seq_len(n)]
ar <- lm(embed(train, 5)[, 1] ~ embed(train, 5)[, -1])
arima <- forecast::auto.arima(train)
ets <- forecast::ets(train, additive.only = TRUE)
theta <- forecast::thetaf(train, 1)$model
smoothing <- c(ets$par, beta = 0, phi = 1)
drifted <- diff(y) - theta$drift
list(
  "AR(4)" = list(
    c(rep(0, 4), embed(y, 5) %*% c(1, -coef(ar)[-1]) - coef(ar)[1]),
    ARMAtoMA(coef(ar)[-1], lag.max = 11), sigma(ar)^2
  ),
  auto.arima = list(
    c(residuals(forecast::Arima(y, model = arima))),
    with(arima$model, ARMAtoMA(
      -convolve(c(1, -phi), rev(c(1, -Delta)), type = "open")[-1], theta, 11
    )),
    arima$sigma2
  ),
  ETS = list(
    c(residuals(forecast::ets(y, model = ets, use.initial.values = TRUE))),
    unname(smoothing["alpha"] + smoothing["beta"] * cumsum(smoothing["phi"]^(1:11))), ets$sigma2
  ),
  Theta = list(
    c(0, stats::filter(drifted, 1 - theta$alpha, "recursive",
      init = residuals(forecast::ses(train, alpha = theta$alpha))[1])),
    rep(unname(theta$alpha), 11), theta$sigma
  )
) |> lapply(setNames, c("errors", "weights", "variance"))
"""


def peer_scores(series, start, refit):
    """For each peer, by horizon: the MSE, the CRPS, and the coverage of the 90% interval."""
    values, rows = series.to_numpy(), {}
    for known in range(start, len(values), refit):
        for name, peer in evaluate(PEERS, y=values, n=known).items():
            weights = np.r_[1, peer["weights"]]
            for horizon in HORIZONS:
                errors = np.convolve(peer["errors"], weights[:horizon])[: len(values)]
                errors = errors[known + horizon - 1 :][:refit]
                spread = np.sqrt(peer["variance"][0] * (weights[:horizon] ** 2).sum())
                inside = np.abs(errors) <= norm.ppf(0.95) * spread
                scores = [errors**2, crps_normal(errors, 0.0, spread), inside]
                rows.setdefault((name, horizon), []).append(np.column_stack(scores))
    means = {key: np.vstack(parts).mean(axis=0) for key, parts in rows.items()}
    return pd.DataFrame(means, ["MSE", "CRPS", "coverage"]).T.rename_axis(["model", "horizon"])


def auto_scores(data, start, refit):
    """The same for Auto by (variable, horizon), with whether any mean forecast blew up."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tsnl.TsnlWarning)
        found = tsnl.backtest(
            data,
            {"Auto": lambda y: tsnl.Auto(y)},
            start=data.index[start],
            steps=12,
            refit=refit,
            levels=[0.9],
        )
    if len(found.failures):
        raise RuntimeError(found.failures)
    table, rows = found.accuracy().loc["Auto"], {}
    forecasts = found.to_xarray()["forecast"][0]
    for name in data:
        own = table.xs(name, level="variable") if data.shape[1] > 1 else table
        low, high = (
            getattr(data[name], end)().to_numpy()[start - 1 : -1, None]
            for end in ("cummin", "cummax")
        )
        ahead = forecasts.sel(variable=name).to_numpy()
        blown = ((ahead < 2 * low - high) | (ahead > 2 * high - low)).any()
        rows[name] = own.assign(MSE=own["rmse"] ** 2, CRPS=own["crps"], blown=blown).loc[HORIZONS]
    return pd.concat(rows, names=["variable"])


def ratios(scores, benchmark, score):
    return np.exp(np.log(scores[score] / benchmark[score]).groupby("horizon").mean())


def in_band(scores):
    return scores["coverage"].xs(1, level="horizon").between(0.85, 0.95).mean()


def shown(values):
    return ", ".join(f"{value:.3f}" for value in values)


def run():
    if not (path := os.environ.get("TSNL_FRED_MD")):
        yield Row("Skipped: pass FRED_MD=path to make", "", "")
        return
    panel = pd.read_csv(path, index_col=0)
    panel.index = pd.PeriodIndex(panel.index, freq="M")
    for period, (first, last, refit) in PERIODS.items():
        data = panel[:last]
        start = data.index.get_loc(first)
        tasks = [data, *(data[[name]] for name in data)]
        together, *apart = Parallel(-1)(delayed(auto_scores)(own, start, refit) for own in tasks)
        parts = Parallel(-1)(delayed(peer_scores)(data[name], start, refit) for name in data)
        every = pd.concat(dict(zip(data, parts, strict=True)), names=["variable"])
        peers = {name: every.xs(name, level="model") for name in every.index.unique("model")}
        benchmark = peers.pop("AR(4)")
        for system, ours in {False: pd.concat(apart), True: together}.items():
            what = f"{period}, {'the panel' if system else 'one series at a time'}"
            for score in ("MSE", "CRPS"):
                theirs = "; ".join(
                    f"{n} {shown(ratios(own, benchmark, score))}" for n, own in peers.items()
                )
                found = ratios(ours, benchmark, score)
                target = TARGETS.get((period, score), {}).get(system)
                met = target and bool((found <= target).all())
                yield Row(
                    f"{score}, {what}",
                    "" if system else theirs,
                    shown(found),
                    shown(target or ()),
                    met,
                )
            theirs = "; ".join(
                f"{name} {in_band(own):.0%}" for name, own in (peers | {"AR(4)": benchmark}).items()
            )
            held, share = period == "1990-2019", in_band(ours)
            mean = ours["coverage"].xs(1, level="horizon").mean()
            yield Row(
                f"Series whose one-step 90% interval covers 85% to 95%, {what}",
                "" if system else theirs,
                f"{share:.0%}; the mean coverage is {mean:.1%}",
                "90%" if held else "",
                bool(share >= 0.9) if held else None,
            )
            count = int(ours["blown"].groupby("variable").any().sum())
            yield Row(f"Series that blow up, {what}", "", str(count), "0", count == 0)
