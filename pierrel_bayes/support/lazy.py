"""An xarray variable whose values are worked out when they are first read."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing


class _Deferred(BackendArray):
    def __init__(self, values: Callable[[], np.ndarray], shape: tuple[int, ...], dtype: Any) -> None:
        self.values, self.shape, self.dtype = values, shape, np.dtype(dtype)

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._part)

    def _part(self, key: tuple[Any, ...]) -> np.ndarray:
        return np.asarray(self.values(), self.dtype)[key]


def lazy_variable(sizes: Mapping[str, int], values: Callable[[], np.ndarray], dtype: Any = float) -> xr.Variable:
    """A variable with these dimensions. `values` is called at every reading, and so should keep what it finds."""
    return xr.Variable(tuple(sizes), indexing.LazilyIndexedArray(_Deferred(values, tuple(sizes.values()), dtype)))
