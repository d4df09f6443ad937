"""Partitioned VAR (Hauser 2001)."""

import numpy as np

import tsnl
from benchmarks.harness import Row
from tsnl.models.partitioned_var.search import PartitionProblem
from tsnl.search import partition, pmedian

SERIES, ROWS, LAGS, GROUPS = 26, 525, 2, 5

# The paper's Table 1: the empty set and five single predictors, by five series.
TABLE_1 = np.array(
    [
        [0.000, 0.000, 0.000, 0.000, 0.000],
        [0.028, -0.009, -0.009, -0.004, 0.030],
        [0.005, -0.006, -0.010, -0.005, 0.020],
        [0.004, 0.012, 0.009, -0.006, 0.011],
        [0.004, -0.008, -0.005, -0.006, 0.015],
        [0.006, -0.002, -0.010, -0.006, 0.027],
    ]
)
# The paper's Table 3: each group's number of predictors and of members.
TABLE_3 = [(2, 5), (2, 5), (3, 4), (4, 7), (6, 5)]


def planted(rng, series=SERIES, rows=ROWS + LAGS, groups=GROUPS, size=0.15):
    """A panel whose groups each follow two lags of two series, its labels, and those series."""
    labels = np.arange(series) % groups
    drivers = rng.permutation(series)[: 2 * groups].reshape(groups, 2)
    weights = size * rng.choice([-1, 1], (LAGS, series, 2))
    values = rng.normal(size=(rows + 50, series))
    for t in range(LAGS, len(values)):
        values[t] += (weights * values[t - LAGS : t][:, drivers[labels]]).sum(axis=(0, 2))
    return values[50:], labels, drivers


def garch_noise(rng, series=SERIES, rows=ROWS + LAGS, autocorrelation=0.0):
    """Correlated series that share a GARCH(1, 1) variance, and do not predict each other."""
    market = rng.normal(size=(rows + 100, 1))
    values = np.sqrt(0.3) * market + np.sqrt(0.7) * rng.normal(size=(rows + 100, series))
    variance = 1.0
    for t in range(1, len(values)):
        variance = 0.05 + (0.85 + 0.1 * market[t - 1, 0] ** 2) * variance
        values[t] = autocorrelation * values[t - 1] + np.sqrt(variance) * values[t]
    return values[100:]


def adjusted_rand(first, second):
    """Hubert and Arabie's agreement of two labellings: 1 if they are the same, 0 by chance."""
    upper = np.triu_indices(len(first), 1)
    a, b = (np.equal.outer(labels, labels)[upper] for labels in map(np.asarray, (first, second)))
    chance = a.mean() * b.mean()
    return ((a & b).mean() - chance) / ((a.mean() + b.mean()) / 2 - chance)


def worked_example():
    printed = {1: "0.036, set 1", 2: "0.075, sets 1 and 3", 3: "0.085, a misprint"}
    for k, value in {1: 0.036, 2: 0.075, 3: 0.079}.items():
        found, proven = pmedian.pam(TABLE_1, k), pmedian.exact(TABLE_1, k)
        ours = f"{found.objective:.3f}, sets {found.rows.tolist()}"
        met = np.allclose([found.objective, proven.objective], value)
        yield Row(f"Table 1, k = {k}: objective", printed[k], ours, str(value), met)


def table_3_panel(rng):
    """A panel with strong effects in the pattern of Table 3."""
    labels = np.repeat(np.arange(GROUPS), [members for _, members in TABLE_3])
    ends = np.cumsum([predictors for predictors, _ in TABLE_3])
    sets = np.split(rng.permutation(SERIES), ends)
    weights = np.zeros((LAGS, SERIES, SERIES))
    for series, label in enumerate(labels):
        weights[:, series, sets[label]] = 0.2 * rng.choice([-1, 1], (LAGS, len(sets[label])))
    values = rng.normal(size=(ROWS + LAGS, SERIES))
    for t in range(LAGS, len(values)):
        values[t] += weights[0] @ values[t - 1] + weights[1] @ values[t - 2]
    return values


def parameter_counts():
    mask = tsnl.PartitionedVAR(table_3_panel(np.random.default_rng(0)), LAGS, GROUPS).fit().mask
    free, full = int(mask.to_numpy().sum()), mask.size
    yield Row("Table 3's structure, planted: coefficients", "206", str(free), "206", free == 206)
    yield Row("The full model's coefficients", "1,404, a slip", f"{full:,}", "1,378", full == 1378)


def pam_against_the_optimum(runs=100):
    """On the last step's candidates, in the paper's setting on noise."""
    rng, cold, warm = np.random.default_rng(1), [], []
    for _ in range(runs):
        model = tsnl.PartitionedVAR(rng.normal(size=(ROWS + LAGS, SERIES)), LAGS, GROUPS)
        problem = PartitionProblem(model._space, [1, 2], {"method": "stepwise", "criterion": "aic"})
        chosen = problem.search(GROUPS).sets
        blocks = [set(block) for block in problem.blocks.tolist()]
        near = [tuple(set(base) ^ block) for base in [*chosen, ()] for block in blocks]
        values = partition.score_sets(problem.panel, [*chosen, (), *near])
        best = pmedian.exact(values, GROUPS).objective - 1e-9
        cold.append(pmedian.pam(values, GROUPS).objective >= best)
        warm.append(pmedian.pam(values, GROUPS, range(len(chosen))).objective >= best)
    yield Row(f"PAM finds the last step's optimum, {runs} runs: cold", "", f"{np.mean(cold):.0%}")
    share = np.mean(warm)
    yield Row("The same, also from the incumbents", "", f"{share:.0%}", "95%", bool(share >= 0.95))


def noise(runs=300):
    rng, found = np.random.default_rng(2), {"aic": [], "bic": []}
    for _ in range(runs):
        values = rng.normal(size=(2 * ROWS, SERIES))
        for criterion, outcomes in found.items():
            fit = tsnl.PartitionedVAR(values[: ROWS + LAGS], LAGS, GROUPS).fit(criterion=criterion)
            errors = fit.apply(values[ROWS:]).resid.to_numpy()
            of_mean = values[ROWS + LAGS :] - values[LAGS : ROWS + LAGS].mean(axis=0)
            ratio = np.mean(errors**2) / np.mean(of_mean**2)
            outcomes.append((fit.objective, fit.mask.to_numpy().sum(), ratio))
    for criterion, outcomes in found.items():
        objective, count, ratio = np.mean(outcomes, axis=0)
        target = ("0.13 to 0.17", bool(abs(objective - 0.15) <= 0.02)) if criterion == "aic" else ()
        what = f"Independent noise, {criterion.upper()}, {runs} runs"
        yield Row(f"{what}: mean objective", "", f"{objective:.3f}", *target)
        yield Row(f"{what}: coefficients; MSE over the mean's", "", f"{count:.0f}; {ratio:.3f}")


def recovery(runs=200):
    rng = np.random.default_rng(3)
    panels = [planted(rng) for _ in range(runs)]
    for criterion in ("aic", "bic", "ebic"):
        agreement, right = [], []
        for values, labels, drivers in panels:
            fit = tsnl.PartitionedVAR(values, LAGS, GROUPS).fit(criterion=criterion)
            agreement.append(adjusted_rand(labels, fit.groups))
            truth = {frozenset(f"y{driver + 1}" for driver in pair) for pair in drivers}
            right.append(set(map(frozenset, fit.predictors.values())) == truth)
        mean = np.mean(agreement)
        target = () if criterion == "ebic" else ("0.9", bool(mean >= 0.9))
        what = f"Planted groups, {criterion.upper()}, {runs} runs"
        yield Row(f"{what}: adjusted Rand index", "", f"{mean:.3f}", *target)
        yield Row(f"{what}: all predictor sets right", "", f"{np.mean(right):.0%}")
    fits = [tsnl.PartitionedVAR(one[0], "auto", "auto", maxlags=4).fit() for one in panels[:100]]
    share = np.mean([(fit.n_groups, fit.lags) == (GROUPS, [1, 2]) for fit in fits])
    yield Row("Planted groups, 100 runs: auto finds 5 groups and 2 lags", "", f"{share:.0%}")


def rejections(panel, runs, seed, criterion, **options):
    rng, rejected = np.random.default_rng(seed), []
    for _ in range(runs):
        fit = tsnl.PartitionedVAR(panel(rng), LAGS, GROUPS, **options).fit(criterion=criterion)
        # With 19 draws, a p-value of 5% has exactly that chance under exchangeability.
        rejected.append(fit.test_predictability(19, rng=rng).pvalue <= 0.05)
    return np.mean(rejected)


def size_and_power():
    def autocorrelated(rng):
        return garch_noise(rng, autocorrelation=0.6)

    for what, runs, size in [
        ("GARCH noise, AIC", 400, rejections(garch_noise, 400, 4, "aic")),
        ("AR(1)-GARCH, own lags, BIC", 300, rejections(autocorrelated, 300, 5, "bic", own_lags=1)),
    ]:
        met = bool(0.02 <= size <= 0.09)
        yield Row(f"Sign-flip test at 5%, {what}, {runs} runs", "", f"{size:.1%}", "2% to 9%", met)
    power = rejections(lambda rng: planted(rng, size=0.05)[0], 50, 6, "aic")
    yield Row("Its power at coefficients of 0.05, AIC, 50 runs", "", f"{power:.0%}")


def run():
    yield from worked_example()
    yield from parameter_counts()
    yield from pam_against_the_optimum()
    yield from noise()
    yield from recovery()
    yield from size_and_power()
