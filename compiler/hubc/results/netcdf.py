"""Groups of arrays as a NetCDF 4 file, with the conventions that xarray reads."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5netcdf  # type: ignore[import-untyped]
import h5py  # type: ignore[import-untyped]
import numpy as np

from .labelled import Arrays, Labelled

_DATES = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "proleptic_gregorian"}


def write_netcdf(path: Path, groups: Mapping[str, Arrays]) -> None:
    # Made in memory first: HDF5 does not survive a full disk.
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        for name, arrays in groups.items():
            _write_group(file.create_group(name), arrays)
    path.write_bytes(content.getbuffer())


def _write_group(group: Any, arrays: Arrays) -> None:
    others = {name: each for name, each in arrays.coords.items() if each.dims != (name,)}
    group.dimensions = {n: len(each.values) for n, each in arrays.coords.items() if n not in others}
    for name, each in arrays.coords.items():
        values, attrs = each.values, each.attrs
        if values.dtype.kind == "M":
            values, attrs = values.astype("datetime64[s]").astype(np.int64), {**attrs, **_DATES}
        elif values.dtype.kind == "U":
            values = values.astype(h5py.string_dtype())
        group.create_variable(name, each.dims, values.dtype, values).attrs.update(attrs)
    for name, each in arrays.variables.items():
        variable = group.create_variable(name, each.dims, data=each.values, fillvalue=np.nan)
        variable.attrs.update(each.attrs)
        if own := [n for n, other in others.items() if set(other.dims) <= set(each.dims)]:
            variable.attrs["coordinates"] = " ".join(own)
    if others:  # for when no variable has them
        group.attrs["coordinates"] = " ".join(others)


def read_netcdf(path: Path) -> dict[str, Arrays]:
    import xarray as xr

    def plain(arrays: Mapping[Any, xr.DataArray]) -> dict[str, Labelled]:
        return {n: Labelled(tuple(map(str, a.dims)), a.values, a.attrs) for n, a in arrays.items()}

    with xr.open_datatree(path, engine="h5netcdf", decode_timedelta=False) as tree:
        return {
            node.path.lstrip("/"): Arrays(plain(node.data_vars), plain(node.coords))
            for node in tree.subtree
        }
