"""The stored result: one netCDF file that describes itself, and opens in plain xarray."""

import json
import threading
from collections.abc import Mapping
from os import PathLike
from typing import Any

import netCDF4
import xarray as xr

from pierrel_bayes.store.result_formats import RESULT_FORMAT, up_to_date
from pierrel_bayes.support import messages
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import os_reason, user_path
from pierrel_bayes.support.messages import Message

_TITLE = "Pierrel Bayes assessment"
# The netCDF library is not safe for threads.
_ONE_AT_A_TIME = threading.Lock()
_COMPRESS_FROM = 100_000  # values; the small arrays are quicker left plain
_COMPRESSED = {"zlib": True, "complevel": 1, "shuffle": True}


def new_tree(groups: Mapping[str, xr.Dataset], facts: Mapping[str, Any], numbers: Mapping[str, float]) -> xr.DataTree:
    """A result's tree, from its groups of arrays. `numbers` become attributes as they are, and `facts` as JSON."""
    tree = xr.DataTree.from_dict(dict(groups))
    tree.attrs = {"title": _TITLE, "format_version": RESULT_FORMAT, **numbers, **fact_texts(facts)}
    return tree


def fact_texts(facts: Mapping[str, Any]) -> dict[str, str]:
    """Plain data as the attributes of a result."""
    return {name: json.dumps(messages.stored(fact), allow_nan=False) for name, fact in facts.items()}


def tree_bytes(tree: xr.DataTree) -> bytes:
    """A result as netCDF bytes. They are made in memory, as HDF5 crashes the process when a write to disk fails."""
    # `to_netcdf` would import Dask to choose a lock, and on a worker would ask the scheduler for one.
    with _ONE_AT_A_TIME:
        file = netCDF4.Dataset("result.nc", "w", memory=0)
        for node in tree.subtree:
            arrays = node.to_dataset(inherit=False)
            large = [name for name, x in arrays.items() if x.size >= _COMPRESS_FROM and x.dtype.kind in "fiub"]
            store = xr.backends.NetCDF4DataStore(file, group=node.path, mode="w")
            arrays.dump_to_store(store, encoding=dict.fromkeys(large, _COMPRESSED))
        return bytes(file.close())


def read_tree(path: str | PathLike[str]) -> xr.DataTree:
    """Read a result. Its bytes are read first, so that another program that has the file open does not hinder it."""
    file = user_path(path)
    if not file.is_file():
        raise InputError(Message("there is no such file"), file=path, remedy=Message("Check the path."))
    try:
        stored = file.read_bytes()
    except OSError as error:
        cause = Message("cannot be read ({reason})", reason=os_reason(error))
        raise InputError(cause, file=path, remedy=Message("Close it if it is open in another program.")) from None
    return tree_from_bytes(stored, path)


def tree_from_bytes(stored: bytes, path: str | PathLike[str] | None = None) -> xr.DataTree:
    """The result in a file's bytes. `path` is for errors."""
    try:
        with _ONE_AT_A_TIME:
            tree = xr.load_datatree(stored, engine="netcdf4")
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        cause = Message("is not a netCDF result, or is damaged ({error})", error=error)
        raise InputError(cause, file=path, remedy=Message("Assess the berth again.")) from None
    if tree.attrs.get("title") != _TITLE:
        raise InputError(Message("is a netCDF file, but not a result of Pierrel Bayes"), file=path)
    if (found := tree.attrs["format_version"]) > RESULT_FORMAT:
        cause = Message(
            "is format {found}, and this version reads up to format {known}", found=found, known=RESULT_FORMAT
        )
        raise InputError(cause, file=path, remedy=Message("Upgrade Pierrel Bayes."))
    for node in tree.subtree:
        for variable in node.variables.values():
            variable.encoding = {}
    return up_to_date(tree)
