"""Models as another package would define them, from public names alone."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tsnl.extend import CustomModel, Structure


@dataclass(frozen=True)
class Split(Structure, saved_as="outside.Split"):
    threshold: float

    def columns(self, past):
        above = past.lag(1) > self.threshold
        return {f"above.{term}": column * above for term, column in past.items()}


class TwoRegimes(CustomModel, saved_as="outside.TwoRegimes"):
    defaults: ClassVar = {"trim": 0.15}

    def search(self, rows):
        values = np.sort(rows.past.lag(1))
        least = int(np.ceil(self.options["trim"] * len(values)))
        pairs = zip(values[least - 1 : -least], values[least:], strict=False)
        apart = 1e-9 * values.std()
        return rows.best(Split((low + high) / 2) for low, high in pairs if high - low > apart)


@dataclass(frozen=True)
class Nothing(Structure, saved_as="outside.Nothing"):
    def columns(self, past):
        return {}


class RidgeVAR(CustomModel, saved_as="outside.RidgeVAR", system=True):
    defaults: ClassVar = {"penalty": 20.0}

    def search(self, rows):
        return Nothing()

    def solve(self, design, target):
        penalties = self.options["penalty"] * np.diag(design.var(axis=0))
        penalties[0, 0] = 0
        return np.linalg.solve(design.T @ design + penalties, design.T @ target)
