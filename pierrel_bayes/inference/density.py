"""A compiled log density with its data, in the form in which nutpie's threads can call it without Python."""

import ctypes
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from numba import types

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.compiled import c_function, hot_step

_DOUBLES = types.CPointer(types.double)
_NOT_FINITE = 3  # nutpie takes a positive status for a divergence, and a negative one for a fault


class Density:
    """`function(size, position, gradient, result, data)` takes pointers, and ends by calling `hand_over`.

    It finds `data`, a tuple of arrays, floats and such tuples, at `data[0]`. It is compiled once for data of any size.
    """

    def __init__(self, function: Callable[..., int], data: tuple[Any, ...]) -> None:
        self.data, self.words = data, np.array(list(_words(data)), np.int64)
        pointers = _DOUBLES, _DOUBLES, _DOUBLES, types.CPointer(numba.typeof(data))
        self.compiled = c_function(function, types.int64(types.int64, *pointers))
        self._call = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * 4)(self.compiled.address)

    def __call__(self, position: Array) -> tuple[float, Array]:
        """The log density and its gradient."""
        arrays = np.ascontiguousarray(position, float), np.empty(len(position)), np.empty(1), self.words
        self._call(len(position), *(array.ctypes.data for array in arrays))
        return float(arrays[2][0]), arrays[1]


@hot_step
def hand_over(value: float, slopes: Array, result: Any, gradient: Any) -> int:
    """Write a log density and its slopes to the sampler's pointers, and give the status that it expects."""
    result[0] = total = value
    for index in range(len(slopes)):
        gradient[index] = slopes[index]
        total += slopes[index]
    return 0 if np.isfinite(total) else _NOT_FINITE


def _words(value: Any) -> Iterator[int]:
    """A value as Numba lays it out in memory. An array has no owner there, so its threads share no count."""
    if isinstance(value, tuple):
        for each in value:
            yield from _words(each)
    elif isinstance(value, np.ndarray):
        yield from (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
    elif isinstance(value, float):
        yield int(np.float64(value).view(np.int64))
    else:
        raise TypeError(f"a density's data cannot hold a {type(value).__name__}")
