"""A dataset as a netCDF file that xarray reads back."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np

from tsnl.base.files import PathLike, atomic_path

if TYPE_CHECKING:
    import xarray as xr

_UNITS = {"D": "days", "s": "seconds", "us": "microseconds", "ns": "nanoseconds"}
# xarray decodes dates as nanoseconds from their reference date, which reach 292 years either way.
_DECODABLE = (1678, 2261)


def write_netcdf(path: PathLike, dataset: "xr.Dataset") -> None:
    """Write `dataset` atomically. Dates that xarray could not decode are written as text."""
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    encoding: dict[Any, Any] = {}
    for name, coordinate in list(dataset.coords.items()):
        if coordinate.dtype.kind != "M":
            continue
        dates = coordinate.to_numpy()
        unit = next(unit for unit in _UNITS if (dates.astype(f"M8[{unit}]") == dates).all())
        years = dates.astype("M8[Y]").astype(np.int64) + 1970
        if _DECODABLE[0] <= years.min() and years.max() <= _DECODABLE[1]:
            encoding[name] = {"units": f"{_UNITS[unit]} since 1970-01-01", "dtype": "int64"}
        else:
            dataset = dataset.assign_coords({name: dates.astype(f"M8[{unit}]").astype(str)})
    # HDF5 crashes the process if the disk fills under it, so it writes to memory.
    # Given a buffer itself, older xarray would write another format.
    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        store: Any = H5NetCDFStore
        dataset.dump_to_store(store(file, mode="w"), encoding=encoding)
    with atomic_path(path) as scratch:
        scratch.write_bytes(buffer.getbuffer())
