"""Errors whose scale follows their recent size."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from tsnl.base.arrays import Floats, Ints
from tsnl.base.errors import BoundaryWarning, DataError, warn
from tsnl.process.error_model import ErrorModel
from tsnl.search.filters import adaptive_scales, garch_scales

VOLATILITIES = ("constant", "adaptive", "garch")

# The weights of the slow level and of the last error, the level's rate, and the least scale.
_ADAPTIVE = np.array([0.15, 0.2, 0.01, 0.01])
_CAP = 8.0  # An error counts for at most this many scales, so that one outlier is soon forgotten.
_FEWEST_FOR_GARCH = 50


@dataclass(frozen=True, eq=False)
class Adaptive(ErrorModel, saved_as="AdaptiveVolatility"):
    """A scale that moves towards the last absolute error, and back towards their slow average.

    Its constants are fixed, which forecasts more reliably than estimating them.
    """

    mean_size: Floats  # Of each series' errors in the estimation.
    draw_size: Floats  # The mean capped size of an innovation.
    ceiling: Floats  # The largest scale of the estimation, above which no path's scale rises.

    name: ClassVar[str] = "adaptive"

    @classmethod
    def of(cls, resid: Floats, used: slice | Ints) -> Self:
        """That of consecutive errors, of which the rows `used` were fitted."""
        sizes = np.abs(resid[used])
        size = sizes.mean(axis=0)
        for _ in range(4):  # Each round divides what an outlier adds by about rows / cap.
            size = np.minimum(sizes, _CAP * size).mean(axis=0)
        model = cls(size, size, size)
        scales = model.filter(resid)[:, 0]
        innovations = model.draws((resid / scales[:-1])[used])
        sizes = np.minimum(np.abs(innovations - innovations.mean(axis=0)), _CAP)
        return cls(size, sizes.mean(axis=0), scales.max(axis=0))

    @property
    def start(self) -> Floats:
        return np.array([self.mean_size, self.mean_size])

    def advance(self, volatility: Floats, errors: Floats) -> Floats:
        scale, level = volatility[:, 0], volatility[:, 1]
        # Sizes of mean one keep the scale from drifting along a path.
        size = np.minimum(np.abs(errors), _CAP * scale) / self.draw_size
        later = np.empty(volatility.shape)
        later[:, 0] = scale + _ADAPTIVE[0] * (level - scale) + _ADAPTIVE[1] * (size - scale)
        # Unbounded, a run of large draws would make the mean of a series in logs explode.
        highest = np.maximum(scale, self.ceiling)
        later[:, 0] = later[:, 0].clip(_ADAPTIVE[3] * self.mean_size, highest)
        later[:, 1] = level + _ADAPTIVE[2] * (size - level)
        return later

    def filter(self, resid: Floats) -> Floats:
        return adaptive_scales(np.ascontiguousarray(resid), self.mean_size, _ADAPTIVE, _CAP)

    def draws(self, innovations: Floats) -> Floats:
        # Centring an uncapped outlier would move every other draw, and so the whole interval.
        return innovations.clip(-_CAP, _CAP)


@dataclass(frozen=True, eq=False)
class Garch(ErrorModel, saved_as="GarchVolatility"):
    """A GARCH(1, 1) for each series, whose innovations keep their correlations."""

    parameters: Floats  # (3, series): omega, alpha and beta.
    first_scale: Floats

    name: ClassVar[str] = "GARCH(1, 1)"

    @classmethod
    def of(cls, resid: Floats, used: slice | Ints) -> Self:
        """Gaussian quasi-maximum likelihood on the rows `used`, by the package arch."""
        from arch import arch_model

        if len(resid := resid[used]) < _FEWEST_FOR_GARCH:
            raise DataError(
                f"A GARCH needs {_FEWEST_FOR_GARCH} rows, and there are {len(resid)}. "
                "Use volatility='adaptive'."
            )
        units, parameters, scales = np.sqrt((resid**2).mean(axis=0)), [], []
        # Rounded, since the optimiser would blow the last bits up.
        for column in np.round(resid / units, 8).T:
            model = arch_model(column, mean="Zero", rescale=False)
            found = model.fit(disp="off", show_warning=False, tol=1e-12)
            parameters.append(found.params.to_numpy())
            scales.append(found.conditional_volatility[0])
        table = np.array(parameters).T.copy()
        if (table[1] + table[2] > 0.999).any():
            warn(
                BoundaryWarning(
                    "The GARCH's alpha and beta sum to 1, so a burst of volatility never fades "
                    "from its forecasts. Compare volatility='adaptive'."
                )
            )
        table[0] *= units**2
        return cls(table, np.array(scales) * units)

    @property
    def start(self) -> Floats:
        return self.first_scale[None]

    def advance(self, volatility: Floats, errors: Floats) -> Floats:
        omega, alpha, beta = self.parameters
        return np.asarray(np.sqrt(omega + alpha * errors[:, None] ** 2 + beta * volatility**2))

    def filter(self, resid: Floats) -> Floats:
        return garch_scales(np.ascontiguousarray(resid), self.first_scale, self.parameters)

    def n_params(self, width: int, n_regimes: int) -> int:
        return super().n_params(width, n_regimes) + 2 * width

    def table(self) -> dict[str, Floats]:
        return dict(zip(("omega", "alpha", "beta"), self.parameters, strict=True))


def with_volatility(model: ErrorModel, kind: str, resid: Floats, used: slice | Ints) -> ErrorModel:
    """`model` with volatility of this `kind`, fitted to `resid`."""
    if kind == "constant":
        return model
    fitted = Adaptive.of(resid, used) if kind == "adaptive" else Garch.of(resid, used)
    return replace(fitted, by_regime=model.by_regime)
