"""Reading a whole netCDF-4 file at once. It gives what `xarray.open_datatree` does, in about a quarter of the time.

That call looks each dimension up again for every variable, which takes most of a second for a result's many small ones.
"""

import io
from typing import Any

import h5py
import numpy as np
import xarray as xr

_ONLY_A_DIMENSION = b"This is a netCDF dimension but not a netCDF variable."
# The attributes by which netCDF lays itself over HDF5.
_HIDDEN = {
    *("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"),
    *("_Netcdf4Dimid", "_Netcdf4Coordinates", "_NCProperties", "_nc3_strict"),
}


def whole_tree(stored: bytes) -> xr.DataTree:
    """The groups of a file's bytes, decoded and in memory."""
    groups: dict[str, xr.Dataset] = {}
    with h5py.File(io.BytesIO(stored), "r") as file:
        _read_group(file, {}, groups)
    return xr.DataTree.from_dict(groups)


def _read_group(group: h5py.Group, outer_dims: dict[Any, str], found: dict[str, xr.Dataset]) -> None:
    members = dict(group.items())
    arrays = {name: member for name, member in members.items() if isinstance(member, h5py.Dataset)}
    dims = outer_dims | {array.id: name for name, array in arrays.items() if array.is_scale}
    variables = {}
    for name, array in arrays.items():
        if not array.is_scale:
            own_dims = [dims[group[scales[0]].id] for scales in array.attrs.get("DIMENSION_LIST", ())]
            variables[name] = xr.Variable(own_dims, _values(array), _attributes(array))
        elif not array.attrs["NAME"].startswith(_ONLY_A_DIMENSION):
            variables[name] = xr.Variable([name], _values(array), _attributes(array))
    found[group.name] = xr.decode_cf(xr.Dataset(variables, attrs=_attributes(group))).load()
    for member in members.values():
        if isinstance(member, h5py.Group):
            _read_group(member, dims, found)


def _values(array: h5py.Dataset) -> np.ndarray:
    return np.asarray(array.asstr()[()], str) if array.dtype.kind == "O" else np.asarray(array[()])


def _attributes(member: h5py.Dataset | h5py.Group) -> dict[str, Any]:
    stored = member.attrs
    values = {name: stored[name] for name in stored if name not in _HIDDEN}
    return {name: value[0] if np.shape(value) == (1,) else value for name, value in values.items()}
