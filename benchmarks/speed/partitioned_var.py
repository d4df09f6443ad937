"""Partitioned VAR."""

import numpy as np

import tsnl
from benchmarks.harness import Row, duration, in_new_process, seconds, speedup
from benchmarks.replication.partitioned_var import GROUPS, LAGS, ROWS, SERIES, planted
from tsnl.search.partition import Stepwise


class OneRegressionEach:
    """Stands in for the cross-products: `lstsq` for each series and each set not met before."""

    def __init__(self, values):
        self.target = values[LAGS:]
        self.lagged = np.hstack([values[LAGS - lag : -lag] for lag in range(1, LAGS + 1)])
        self.known = {}
        self.reference = self.log_ssr(())

    def log_ssr(self, columns):
        if columns not in self.known:
            design = np.column_stack([np.ones(ROWS), self.lagged[:, columns]])
            ssr = [np.linalg.lstsq(design, series)[1][0] for series in self.target.T]
            self.known[columns] = np.log(ssr)
        return self.known[columns]

    def score(self, sets):
        sets = [tuple(sorted(row[row >= 0].tolist())) for row in sets]
        return np.array([self.reference - self.log_ssr(one) - 2 * len(one) / ROWS for one in sets])


def against_lstsq(what, values):
    def ours():
        return tsnl.PartitionedVAR(values, LAGS, GROUPS).fit(criterion="aic").objective

    def peer():
        blocks = np.arange(LAGS * SERIES).reshape(LAGS, SERIES).T
        return list(Stepwise(OneRegressionEach(values), blocks).ladder(GROUPS))[-1].objective

    np.testing.assert_allclose(ours(), peer())
    what = f"26 series, 525 rows, 2 lags, 5 groups, AIC, {what}: the whole fit"
    return speedup(what, "the search alone by lstsq", seconds(peer), seconds(ours), 100)


def growth():
    sizes, times = [50, 100, 200, 500], []
    for series in sizes:
        model = tsnl.PartitionedVAR(planted(np.random.default_rng(0), series)[0], LAGS, GROUPS)
        times.append(seconds(model.fit))
        yield Row(f"{series} series in 5 planted groups", "", duration(times[-1]))
    power = np.polyfit(np.log(sizes), np.log(times), 1)[0]
    yield Row("Growth of that time from 50 to 500 series", "", f"series to the power {power:.1f}")


def wide(what, call):
    setup = (
        "import numpy as np, tsnl\n"
        "from benchmarks.replication.partitioned_var import planted\n"
        "values = planted(np.random.default_rng(0), 500)[0]\n"
        "tsnl.PartitionedVAR(values[:, :9], 2, 5).fit()"
    )
    elapsed, peak = in_new_process(f"str(tsnl.PartitionedVAR(values, {call}.summary())", setup)
    ours, met = f"{duration(elapsed)}, {peak:.0f} MB", elapsed < 10 and peak < 1000
    return Row(f"500 series, 5 groups, {what}: fit and summary", "", ours, "10 s, 1 GB", met)


def run():
    rng = np.random.default_rng(0)
    yield against_lstsq("planted groups", planted(rng)[0])
    yield against_lstsq("noise", rng.normal(size=(ROWS + LAGS, SERIES)))
    yield from growth()
    yield wide("BIC", "2, 5).fit()")
    yield wide("AIC, 2 own lags", "2, 5, own_lags=2).fit(criterion='aic')")
