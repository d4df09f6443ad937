"""The whole job on the yearly sunspot numbers. `make demo` runs it; pictures go to a folder."""

import sys
from pathlib import Path

import tsnl

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "output/demo")
folder.mkdir(parents=True, exist_ok=True)

spots = tsnl.datasets.sunspots()
root = tsnl.BoxCox(0.5, shift=1)
y = root(spots[:"1979"])

print("1. Choose the lags: the best subset of twelve, by BIC\n")
linear = tsnl.AR(y, "auto", maxlags=12).fit()
lags = linear.lags
print(linear.selection.round(2))
print(f"\nLags: {lags}")

print("\n2. Test linearity\n")
print(tsnl.linearity.tsay(y, lags, threshold_lags=[1, 2]))
print(tsnl.linearity.hansen(y, lags, delay=2, robust=True))

print("\n3. Fit a threshold in the plane of lags 1 and 2\n")
res = tsnl.SEMTAR(y, lags, threshold_lags=[1, 2]).fit(cov_type="HC1")
print(res.summary())

print("\n4. Forecast the counts, with 95% intervals\n")
forecast = res.get_forecast(12).back_transform(root)
print(forecast.summary_frame().round(1))

print("\n5. Compare one-step forecasts of 1980 to 1998, with the parameters of 1979\n")
models = {
    "ar": lambda train: tsnl.AR(train, lags),
    "setar": lambda train: tsnl.SETAR(train, lags, delay="auto"),
    "semtar": lambda train: tsnl.SEMTAR(train, lags, threshold_lags=[1, 2]),
}
bt = tsnl.backtest(
    spots[:"1998"], models, start="1980", refit=False, transform=root, point="skeleton"
)
print(bt.summary("ar"))

for name, figure in {"forecast": forecast.plot(), "regimes": res.plot_regimes()}.items():
    figure.savefig(folder / f"{name}.png", dpi=120)
    print(f"Saved {folder / f'{name}.png'}")
