"""Compiling kernels with Numba, and spreading them over threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba

from pierrel_bayes.support.threads import limit_threads, thread_count

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the code on disk: beside the source, or in the user's cache folder.

    Numba notices a change only in the kernel's own file, so kernels that call each other share one.
    """
    return _compile(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so can drop the reference counting that would double its time."""
    return _compile(function, _nrt=False, fastmath={"contract", "arcp"})


def inline_kernel(function: Function) -> Function:
    """A hot kernel that is written into its callers, so that their loops can be vectorised."""
    return _compile(function, _nrt=False, fastmath={"contract", "arcp"}, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder at all can be written
        return numba.njit(**options)(function)


def in_threads(work: Callable[[int, int], None], count: int, *, least: int) -> None:
    """Call `work(start, stop)` over `range(count)` in pieces of at least `least`, on every allowed thread.

    Plain threads over kernels that free the GIL are safe to fork and to nest; Numba's own pool is neither.
    """
    threads = min(thread_count(), count // least)
    if threads <= 1:
        work(0, count)
        return
    edges = [count * index // threads for index in range(threads + 1)]

    def piece(start: int, stop: int) -> None:
        with limit_threads(1):
            work(start, stop)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(piece, edges, edges[1:]))
