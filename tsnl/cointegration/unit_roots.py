"""The usual tests of a unit root and the nonlinear ones, in one table."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tsnl.base.arrays import Floats, Ints
from tsnl.base.checks import MAX_LAG, Seed, check_choice, check_integer, check_seed, is_auto
from tsnl.base.errors import DataError, EstimationWarning, OptionError, listed, warn
from tsnl.base.parallel import progress_bar
from tsnl.cointegration.doubts import steps_shift
from tsnl.cointegration.draws import SIZES, bootstrap_pvalue, critical_values
from tsnl.cointegration.regression import ErrorCorrection, ExplosiveDrawsError
from tsnl.cointegration.univariate import DickeyFuller, best_orders, by_order, deviations
from tsnl.regimes.arranged import check_trim
from tsnl.results.resampling import MAX_DRAWS
from tsnl.series.coercion import as_table, at_the_ends, check_finite
from tsnl.series.dates import check_index

FROM_ARCH = ("ADF", "DF-GLS", "PP", "KPSS")
SIMULATED = ("KSS", "TAR", "M-TAR", "BBC")
_COLUMNS = ["null", "statistic", "pvalue", "lags", "nobs", *(f"{size}%" for size in SIZES)]
_FEWEST_ROWS = 20
_ROWS_FOR_LIMITS = 100  # The tables of DF-GLS and KPSS are those of an endless sample.


def unit_root(
    data: Any,
    lags: int | str = "auto",
    *,
    trend: str = "c",
    tests: str | Sequence[str] | None = None,
    criterion: str = "aic",
    maxlags: int | None = None,
    trim: float = 0.1,
    draws: int = 999,
    rng: Seed = 0,
) -> pd.DataFrame:
    """Test each series for a unit root, against linear and nonlinear mean reversion.

    ADF, DF-GLS, PP and KPSS come from the package arch. The null of KPSS is stationarity, and that
    of every other test is a unit root. The others are run on deviations from the mean or trend:

    - KSS (Kapetanios, Shin and Snell 2003): a pull that grows smoothly with the distance.
    - TAR and M-TAR (Enders and Granger 1998): a pull that depends on the sign of the deviation, or
      of its last change.
    - BBC (Bec, Ben Salem and Carrasco 2004): three regimes, cut by a symmetric band that is
      searched for. The statistic is their Wald form.

    Their nulls are simulated from the series' own autoregression in differences, whose residuals
    get random signs. Each draw repeats the removal of the mean or trend, the choice of lags, and
    the search.

    Parameters
    ----------
    data : array_like
        A series, or several in columns. Each may start late or end early, with no gap between.
    lags : int or "auto"
        The lagged differences. ``"auto"`` takes the best number for each series' ADF regression.
        M-TAR has at least one. PP and KPSS choose a bandwidth instead, which the table gives.
    trend : {"c", "ct"}
        Whether a stationary series would return to a mean, or to a trend.
    tests : str or list of str, optional
        The tests to run, by those names; by default all.
    criterion : {"aic", "bic"}
        What chooses the lags.
    maxlags : int, optional
        The most that ``"auto"`` considers; by default 12 (rows / 100)^(1/4), or fewer in a short
        sample.
    trim : float
        The least share of the rows in each of BBC's regimes.
    draws : int
        The series drawn for each simulated null.
    rng : int or numpy.random.Generator
        The seed. A series gets the same numbers alone as among others.

    Returns
    -------
    pandas.DataFrame
        By test, or by (series, test): the `null`, the `statistic`, its `pvalue`, the `lags`, the
        rows used, and the critical values at 10%, 5% and 1%.

    Examples
    --------
    >>> import tsnl
    >>> table = tsnl.unit_root(tsnl.datasets.us_macro()["tbilrate"], tests=["ADF", "KSS"])
    >>> table["null"].to_dict()
    {'ADF': 'unit root', 'KSS': 'unit root'}
    """
    trend, trim = check_choice("trend", trend, ("c", "ct")), check_trim(trim, 3)
    wanted, criterion = _read_tests(tests), check_choice("criterion", criterion, ("aic", "bic"))
    draws, seed = check_integer("draws", draws, 1, MAX_DRAWS), check_seed(rng)
    table, shifting, short = as_table(data, "the data", "y"), [], []
    rows: dict[tuple[str, str], list[Any]] = {}
    check_index(table.index, "the data")
    check_finite(table, "the data", at_the_ends)
    with progress_bar(len(table.names), "Unit roots") as bar:
        for name, column in zip(table.names, table.values.T, strict=True):
            values = standardized(column[~np.isnan(column)], name)
            rule = LagRule(len(values), name, lags, maxlags, criterion, trend)
            found = dict(_from_arch(values, rule.of_data(values), trend, wanted))
            found |= _simulated(values, rule, trend, wanted, trim, draws, seed)
            rows |= {(name, test): found[test] for test in wanted}
            shifting += [name] * steps_shift(values)
            short += [name] * (len(values) < _ROWS_FOR_LIMITS)
            bar.update()
    _warn_of_tables(wanted, shifting, short)
    index = pd.MultiIndex.from_tuples(rows, names=["series", "test"])
    result = pd.DataFrame(list(rows.values()), index, _COLUMNS)
    if undefined := [f"{test} of {name!r}" for name, test in index[result["pvalue"].isna()]]:
        warn(
            EstimationWarning(
                f"These have no p-value: {listed(undefined, quoted=False)}. The series cannot be "
                "split into regimes of enough rows, or its differences are explosive. Try a "
                "smaller trim, fewer lags, or logs."
            )
        )
    return result if len(table.names) > 1 else result.droplevel("series")


def standardized(values: Floats, name: str) -> Floats:
    """`values` free of their level and units, which no test depends on."""
    if len(values) < _FEWEST_ROWS:
        raise DataError(
            f"There are too few rows: {name!r} has {len(values)}, and a test needs {_FEWEST_ROWS}."
        )
    values = values - values.mean()
    values /= np.abs(values).max() or 1
    if np.ptp(np.diff(values)) < 1e-12:
        raise DataError(f"The series {name!r} is constant or a straight line, so it has no errors.")
    return np.asarray(values / values.std())


class LagRule:
    """The user's lags, or their choice, which draws repeat: otherwise a test rejects too often."""

    def __init__(
        self, length: int, name: str, lags: Any, maxlags: int | None, criterion: str, trend: str
    ) -> None:
        self._name, self._criterion, self._trend = name, criterion, trend
        self._searched, most = is_auto(lags), (length - 8) // 4
        self._longest = min(int(np.ceil(12 * (length / 100) ** 0.25)), most // 2)
        if maxlags is not None or not self._searched:
            what, given = ("maxlags", maxlags) if self._searched else ("lags", lags)
            self._longest = check_integer(what, given, 0, MAX_LAG)
        if self._longest > most:
            raise DataError(
                f"There are too few rows: {name!r} has {length}. The largest feasible lag is "
                f"{most}."
            )

    def of_draws(self, values: Floats) -> Ints:
        """The lags of each of (series, rows) `values`."""
        if not self._searched:
            return np.full(len(values), self._longest)
        with np.errstate(divide="ignore"):
            return best_orders(values, self._longest, self._criterion, self._trend)

    def of_data(self, values: Floats) -> int:
        """Those of one series, unless they leave it no errors."""
        order = int(self.of_draws(values[None])[0])
        regression = DickeyFuller(values[None], order)
        parts = np.ones(regression.nobs), regression.lagged, regression.level, regression.target
        columns = np.dstack(parts)[0]
        if np.linalg.matrix_rank(columns, 1e-9 * np.abs(regression.target).max()) < order + 3:
            raise DataError(
                f"The series {self._name!r} follows an exact pattern, so it has no errors to test."
            )
        return order


def _warn_of_tables(wanted: list[str], shifting: list[str], short: list[str]) -> None:
    """Name the series and tests whose tabulated p-values are unsafe."""
    causes = (
        (shifting, FROM_ARCH, f"The variance of {listed(shifting)} shifts over the sample"),
        (short, ("DF-GLS", "KPSS"), f"There are under {_ROWS_FOR_LIMITS} rows of {listed(short)}"),
    )
    for series, tests, cause in causes:
        if series and (named := [test for test in tests if test in wanted]):
            warn(
                EstimationWarning(
                    f"{cause}, so {listed(named, quoted=False)} can reject too often. The "
                    f"p-values of {listed(SIMULATED, quoted=False)} allow for that."
                )
            )


def _read_tests(tests: Any) -> list[str]:
    known = (*FROM_ARCH, *SIMULATED)
    named = known if tests is None else [tests] if np.ndim(tests) == 0 else tests
    if not len(named):
        raise OptionError(f"tests must name at least one of {listed(known)}.")
    return list(
        dict.fromkeys(check_choice("Each of tests", str(own).upper(), known) for own in named)
    )


def _from_arch(
    values: Floats, order: int, trend: str, wanted: list[str]
) -> Iterator[tuple[str, list[Any]]]:
    from arch.unitroot import ADF, DFGLS, KPSS, PhillipsPerron

    for name, kind in zip(FROM_ARCH, (ADF, DFGLS, PhillipsPerron, KPSS), strict=True):
        if name in wanted:
            with warnings.catch_warnings():  # arch 7 remarks on how KPSS chooses its bandwidth.
                warnings.simplefilter("ignore", DeprecationWarning)
                test = kind(values, order if kind in (ADF, DFGLS) else None, trend)
                found = [test.stat, test.pvalue, test.lags, test.nobs]
            null = "stationary" if name == "KPSS" else "unit root"
            yield name, [null, *found, *(test.critical_values[f"{size}%"] for size in SIZES)]


def _simulated(
    values: Floats, rule: LagRule, trend: str, wanted: list[str], trim: float, draws: int, seed: int
) -> dict[str, list[Any]]:
    if not (tests := [name for name in wanted if name in SIMULATED]):
        return {}

    def under(resid: Floats, lags: int) -> Floats:
        plain, momentum = DickeyFuller(resid, lags), DickeyFuller(resid, max(lags, 1))
        return np.array(
            [_statistic(momentum if name == "M-TAR" else plain, name, trim) for name in tests]
        )

    def statistics(levels: Floats) -> Floats:
        """(tests, series), each with its rejections on the high side."""
        resid = deviations(levels[:, :, 0], trend)
        return by_order(under, resid, rule.of_draws(resid))

    order = rule.of_data(values)
    # The null has a drift only where a trend is removed, and then the drift changes nothing.
    drift, lags = np.ones((len(values) - order - 1, len(trend) - 1)), np.arange(1, order + 1)
    null = ErrorCorrection(values[:, None], drift, drift[:, :0], lags, 0 * lags)
    try:
        batches = null.draw(np.zeros((1, 0)), draws, np.random.default_rng(seed))
        drawn = np.hstack([statistics(levels) for levels in batches])
    except ExplosiveDrawsError:
        drawn = np.full((len(tests), 1), np.nan)
    rows = {}
    for name, (observed,), own in zip(tests, statistics(null.levels[None]), drawn, strict=True):
        sign, own = -1 if name == "KSS" else 1, own[~np.isnan(own)]
        pvalue, critical = np.nan, np.full(len(SIZES), np.nan)
        if 4 * len(own) >= draws and not np.isnan(observed):
            pvalue, critical = bootstrap_pvalue(own, observed), critical_values(own)
        used = max(order, int(name == "M-TAR"))
        nobs = len(values) - used - 1
        rows[name] = ["unit root", sign * observed, pvalue, used, nobs, *sign * critical]
    return rows


def _statistic(regression: DickeyFuller, name: str, trim: float) -> Floats:
    if name == "BBC":
        return regression.bbc(trim)
    return -regression.kss() if name == "KSS" else regression.phi(name == "M-TAR")
