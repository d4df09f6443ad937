"""From bootstrap draws to the ends of intervals and bands."""

from typing import Any, NamedTuple

import numpy as np

from tsnl.base.arrays import Floats
from tsnl.base.checks import check_alpha, check_flag
from tsnl.base.errors import OptionError
from tsnl.search.ties import ROUNDING

_HORIZON = -3  # The axis that a joint band runs along.


class Levels(NamedTuple):
    """What the bands are to cover."""

    alphas: Floats
    joint: bool = False
    listed: bool = False  # Whether the user gave a list, which makes a dimension.


def read_levels(alpha: Any, joint: bool) -> Levels:
    """The user's arguments, checked."""
    listed = isinstance(alpha, list | tuple) or np.ndim(alpha) > 0
    alphas = [check_alpha(one) for one in (alpha if listed else [alpha])]
    if not alphas or len(set(alphas)) < len(alphas):
        raise OptionError(f"alpha must hold at least one number, and none twice; got {alphas}.")
    return Levels(np.array(alphas), check_flag("joint", joint), listed)


def band(
    draws: Floats,
    levels: Levels,
    blocks: float | None = None,
    *,
    estimate: Floats | None = None,
    method: Any = "weibull",
) -> Floats:
    """(lower or upper, level, ...) from `draws` along the first axis.

    Draws that were made from so many `blocks` are widened. Given the `estimate` that they were
    drawn from, the percentiles are corrected for their median bias (Efron 1981). numpy's
    "weibull" takes the (draws + 1) p-th value, which covers as stated with few draws too.
    """
    from scipy.special import ndtri, stdtrit

    quantile = np.nanquantile if np.isnan(draws).any() else np.quantile
    tails, shape = levels.alphas / 2, (-1, *[1] * (draws.ndim - 1))
    ordered = np.moveaxis(draws, 0, -1).copy()
    ordered.sort()  # It takes a fraction of the time of picking out several ranks.
    found = quantile(ordered, np.r_[0.5, tails, 1 - tails], -1, method=method, overwrite_input=True)
    median, plain = found[0], found[1:].reshape(2, len(tails), *draws.shape[1:])
    ends, factor = plain, np.ones(plain.shape[1:])
    if estimate is not None:
        # Percentiles cannot pass the last draw, which a large bias calls for. A shift can.
        shift, (ends, median) = 2 * (estimate - median), _median_unbiased(draws, estimate, tails)
        ends[0] = np.where(shift < 0, np.minimum(ends[0], plain[0] + shift), ends[0])
        ends[1] = np.where(shift > 0, np.maximum(ends[1], plain[1] + shift), ends[1])
    if blocks is not None:
        widening = stdtrit(blocks - 1, tails) / ndtri(tails) / np.sqrt(1 - 1 / blocks)
        factor = factor * widening.reshape(shape)
    if levels.joint:
        for level, alpha in enumerate(levels.alphas):
            factor[level] *= _joint_factor(draws - found[0], plain[:, level] - found[0], alpha)
    return np.asarray(ends + (factor - 1) * (ends - median))


def _median_unbiased(draws: Floats, estimate: Floats, tails: Floats) -> tuple[Floats, Floats]:
    """The ends and the middle, at percentiles that are moved by twice the draws' median bias."""
    from scipy.special import ndtr, ndtri

    ordered, count = np.sort(draws, axis=0), np.count_nonzero(~np.isnan(draws), axis=0)
    slack = ROUNDING * np.abs(np.nan_to_num(draws)).max(axis=0)
    below = ((draws < estimate - slack).sum(axis=0) + (draws <= estimate + slack).sum(axis=0)) / 2
    # Beyond this the band would shrink to the last few draws.
    bias = ndtri((below + 0.5) / (count + 1)).clip(-0.75, 0.75)
    scores = ndtri(np.r_[0.5, tails, 1 - tails]).reshape(-1, *[1] * bias.ndim)
    places = (ndtr(scores + 2 * bias) * (count + 1) - 1).clip(0, np.maximum(count - 1, 0))
    low, high = (
        np.take_along_axis(ordered, side(places).astype(np.int64), 0)
        for side in (np.floor, np.ceil)
    )
    found = low + places % 1 * (high - low)
    return found[1:].reshape(2, len(tails), *bias.shape), found[0]


def _joint_factor(gaps: Floats, margins: Floats, alpha: float) -> Floats:
    """How much wider than its pointwise `margins` a band must be, to hold whole paths of draws."""
    room = np.abs(np.where(gaps < 0, margins[0], margins[1]))
    # A horizon with no spread, such as an impact that is fixed, has no say.
    moves = room > ROUNDING * np.nan_to_num(room).max(axis=_HORIZON, keepdims=True)
    ratios = np.divide(np.abs(gaps), room, out=np.zeros(gaps.shape), where=moves)
    worst = np.nan_to_num(ratios).max(axis=_HORIZON, keepdims=True)
    return np.asarray(np.maximum(np.quantile(worst, 1 - alpha, axis=0, method="weibull"), 1))
