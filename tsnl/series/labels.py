"""Arrays dressed in the user's dates and names."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from tsnl.base.arrays import Bools, Floats
from tsnl.base.checks import as_list
from tsnl.base.errors import OptionError, listed
from tsnl.series.dates import as_dates

if TYPE_CHECKING:
    import xarray as xr


class Labels(NamedTuple):
    """The names of a model's series, and whether users see a frame or a single series."""

    names: tuple[str, ...]
    system: bool

    def rows(self, values: Floats | Bools, index: Any) -> Any:
        """A copy of (rows, series) values as a frame for a system, and otherwise as a series."""
        if self.system:
            return pd.DataFrame(values, index, list(self.names), copy=True)
        return pd.Series(values[:, 0].copy(), index, name=self.names[0], copy=False)

    def each(self, values: Any) -> Any:
        """One value for each series: a Series for a system, and otherwise a number."""
        return pd.Series(values, list(self.names), copy=True) if self.system else values[0].item()

    def parts(self, parts: dict[Any, Floats], index: Any) -> pd.DataFrame:
        """Several (rows, series) arrays side by side; in a system, under (variable, part)."""
        if not self.system:
            return pd.DataFrame({part: values[:, 0] for part, values in parts.items()}, index)
        columns = {
            (name, part): values[:, column]
            for column, name in enumerate(self.names)
            for part, values in parts.items()
        }
        return pd.DataFrame(columns, index).rename_axis(columns=["variable", None])

    def columns(self, variables: Any) -> list[int]:
        """The positions of a name, of a list of names, or of all series for None."""
        if variables is None:
            return list(range(len(self.names)))
        wanted = [str(name) for name in as_list(variables)]
        for name in wanted:
            if name not in self.names:
                raise OptionError(f"There is no series {name!r}; there are {listed(self.names)}.")
        return [self.names.index(name) for name in wanted]

    def panels(self, variables: Any, most: int = 12) -> list[int]:
        """As `columns`, but for None only as many as a figure can show."""
        columns = self.columns(variables)
        if not columns:
            raise OptionError("Name at least one series to draw.")
        return columns[: most if variables is None else None]


def formula(weights: Iterable[float], names: Iterable[str]) -> str:
    """A weighted sum in a few symbols, such as ``long - 0.98 short``."""
    parts = [
        ("- " if weight < 0 else "+ ") + f"{abs(weight):.5g} " * (abs(float(weight)) != 1) + name
        for weight, name in zip(weights, names, strict=True)
        if weight
    ]
    return " ".join(parts).removeprefix("+ ")


def name_index(names: tuple[str, ...]) -> pd.Index:
    """An index of `names`. pandas takes longer to build one than a small model takes to fit."""
    return _built_index(names).view()


_built_index = lru_cache(maxsize=256)(lambda names: pd.Index(list(names)))


def storable(index: pd.Index) -> Any:
    """`index` as a coordinate that netCDF can hold: a period becomes its first moment."""
    index = as_dates(index)
    if isinstance(index, pd.DatetimeIndex):
        index = index.tz_localize(None) if index.tz is None else index.tz_convert(None)
    return index.to_numpy()


def dataset(variables: dict[str, Any], coords: dict[str, Any], **attrs: Any) -> "xr.Dataset":
    """An xarray Dataset; xarray is loaded only now."""
    import xarray as xr

    return xr.Dataset(variables, coords, attrs)
