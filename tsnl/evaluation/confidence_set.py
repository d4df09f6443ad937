"""The model confidence set of Hansen, Lunde and Nason (2011), with the range statistic."""

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_limit
from tsnl.base.errors import EstimationWarning, warn
from tsnl.evaluation.comparisons import usable_origins

MAX_BOOTSTRAP_CELLS = 100_000_000
FEWEST_BLOCKS = 6  # With fewer, signs alone cannot give a p-value below 5%.


def confidence_set(
    losses: Floats, horizon: int, method: str, draws: int, block: int | None, seed: int
) -> tuple[Floats, Floats]:
    """The mean of each column of (origin, model) losses, and its p-value."""
    totals = losses.sum(axis=1)
    count = int(np.count_nonzero(~np.isnan(totals)))
    block = block or max(round(count**0.25), 1) + horizon - 1
    losses = losses[usable_origins(totals, horizon, "forecasts", max(2 * block, 5))]
    pairs, blocks = losses.shape[1] ** 2, count // block
    size = max(draws * pairs, draws * blocks, blocks * pairs)
    check_limit("The cells of the bootstrap", size, MAX_BOOTSTRAP_CELLS, "Use fewer draws.")
    if blocks < FEWEST_BLOCKS:
        warn(
            EstimationWarning(
                f"The {count} forecasts make only {blocks} blocks of {block}, too few to tell "
                "models apart. Use a shorter horizon, or an earlier start."
            )
        )
    # Models that forecast alike, up to rounding, stand or fall together.
    unit = losses / (np.median(losses[losses > 0]) if losses.any() else 1)
    twins = [
        next(first for first, other in enumerate(unit.T) if np.allclose(other, own, 1e-8, 1e-8))
        for own in unit.T
    ]
    distinct, places = np.unique(twins, return_inverse=True)
    procedure = _wild if method == "wild" or len(distinct) == 1 else _stationary
    shares = procedure(unit[:, distinct], draws, block, seed)
    return losses.mean(axis=0), (1 + draws * shares[places]) / (1 + draws)


def _wild(losses: Floats, draws: int, block: int, seed: int) -> Floats:
    """For each model, the share of draws beyond the statistic that removed it, or an earlier one.

    Signs leave the sum of squares of the blocks as it is, so every draw is studentised as the
    data are. That keeps the size where there are few forecasts.
    """
    (count, width), blocks = losses.shape, len(losses) // block
    sums = np.add.reduceat(losses, np.arange(blocks) * count // blocks)
    gaps = sums[:, :, None] - sums[:, None]
    sizes = np.sqrt((gaps**2).sum(axis=0))
    gaps /= np.where(sizes > 0, sizes, 1)
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (draws, blocks))
    observed, drawn = gaps.sum(axis=0), np.tensordot(signs, gaps, 1)
    shares, share, left = np.ones(width), 0.0, list(range(width))
    while len(left) > 1:
        worst = observed[np.ix_(left, left)].max(axis=1)
        largest = drawn[:, left][:, :, left].max(axis=(1, 2))
        share = max(share, float(np.mean(largest >= worst.max() - 1e-10)))
        shares[left.pop(int(worst.argmax()))] = share
    return shares


def _stationary(losses: Floats, draws: int, block: int, seed: int) -> Floats:
    from arch.bootstrap import MCS

    procedure = MCS(losses, 0.1, draws, block, seed=seed)
    procedure.compute()
    return np.asarray(procedure.pvalues["Pvalue"].sort_index())
