"""Groups of arrays as a NetCDF 4 file, with the conventions that xarray reads.

It is written as the HDF5 file that it is, in a third of the time that h5netcdf takes.
"""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5py  # type: ignore[import-untyped]
import numpy as np

from .labelled import Arrays, Labelled

_DATES = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "proleptic_gregorian"}


def write_netcdf(path: Path, groups: Mapping[str, Arrays]) -> None:
    # Made in memory first: HDF5 does not survive a full disk.
    content = io.BytesIO()
    with h5py.File(content, "w", track_order=True) as file:
        for name, arrays in groups.items():
            group = file
            for part in name.split("/"):
                group = group[part] if part in group else group.create_group(part, track_order=True)
            _write_group(group, arrays)
    path.write_bytes(content.getbuffer())


def _write_group(group: Any, arrays: Arrays) -> None:
    """A NetCDF dimension is an HDF5 dimension scale."""
    others = {name: each for name, each in arrays.coords.items() if each.dims != (name,)}
    scales = {n: _dataset(group, n, each) for n, each in arrays.coords.items() if n not in others}
    for name, scale in scales.items():
        scale.make_scale(name)
    for name, each in {**others, **arrays.variables}.items():
        dataset = _dataset(group, name, each)
        for number, dim in enumerate(each.dims):
            h5py.h5ds.attach_scale(dataset.id, scales[dim].id, number)
        own = [n for n, other in others.items() if set(other.dims) <= set(each.dims)]
        if own and name not in others:
            dataset.attrs["coordinates"] = " ".join(own)
    if others:  # for when no variable has them
        group.attrs["coordinates"] = " ".join(others)


def _dataset(group: Any, name: str, array: Labelled) -> Any:
    values, attrs = array.values, array.attrs
    if values.dtype.kind == "M":
        values, attrs = values.astype("datetime64[s]").astype(np.int64), {**attrs, **_DATES}
    elif values.dtype.kind == "U":
        values = values.astype(h5py.string_dtype())
    dataset = group.create_dataset(name, data=values, track_order=True)
    dataset.attrs.update(attrs)
    return dataset


def read_netcdf(path: Path) -> dict[str, Arrays]:
    import xarray as xr

    def plain(arrays: Mapping[Any, xr.DataArray]) -> dict[str, Labelled]:
        return {n: Labelled(tuple(map(str, a.dims)), a.values, a.attrs) for n, a in arrays.items()}

    with xr.open_datatree(path, engine="h5netcdf", decode_timedelta=False) as tree:
        return {
            node.path.lstrip("/"): Arrays(plain(node.data_vars), plain(node.coords))
            for node in tree.subtree
        }
