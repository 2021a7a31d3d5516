"""Compiling kernels with Numba, and spreading them over threads."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from pierrel_bayes.support.threads import map_in_threads, thread_count

Function = TypeVar("Function", bound=Callable[..., Any])

_PLAIN = {"error_model": "numpy"}
# Code that allocates nothing can drop the reference counting that would double its time.
_HOT = _PLAIN | {"_nrt": False, "fastmath": {"contract", "arcp"}}
_steps: set[Callable[..., Any]] = set()


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the code on disk: beside the source, or in the user's cache folder."""
    return _on_disk(function, partial(numba.njit, nogil=True, no_cfunc_wrapper=True, **_PLAIN))


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing."""
    return _on_disk(function, partial(numba.njit, nogil=True, no_cfunc_wrapper=True, **_HOT))


def callback(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """A kernel that a library calls by its address. It is compiled, or read from disk, as its module is imported."""
    return partial(_on_disk, compiler=partial(numba.cfunc, signature, fastmath={"reassoc"}, **_PLAIN))


def step(function: Function) -> Function:
    """A part of a kernel. It has no compiled entry from Python, which would take longer to compile than the part."""
    return _as_step(function, **_PLAIN)


def hot_step(function: Function) -> Function:
    """A step that allocates nothing, and returns no array."""
    return _as_step(function, **_HOT)


def inline_step(function: Function) -> Function:
    """A hot step that is written into its callers, so that their loops can be vectorised."""
    return _as_step(function, forceinline=True, **_HOT)


def _as_step(function: Function, **options: Any) -> Function:
    _steps.add(function)
    return register_jitable(no_cfunc_wrapper=True, **options)(function)


def _on_disk(function: Callable[..., Any], compiler: Callable[..., Any]) -> Any:
    # Numba notices a change only in the kernel's own file. It names the cache after the function, so a name
    # that carries what the file takes from others gives changed code a cache of its own.
    name, taken = function.__qualname__, _taken_by(sys.modules[function.__module__], set())
    function.__qualname__ = f"{name}_{hashlib.sha256(repr(sorted(taken)).encode()).hexdigest()[:10]}"
    try:
        _drop_damaged_cache(function)
        return compiler(cache=True)(function)
    except RuntimeError:  # no folder at all can be written
        return compiler()(function)
    finally:
        function.__qualname__ = name


def _drop_damaged_cache(function: Callable[..., Any]) -> None:
    """A full disk or a crash can leave a file cut short. Numba would then fail on it in every later run."""
    with suppress(OSError):
        folder = Path(FunctionCache(function).cache_path)
        files = list(folder.glob(f"*.{function.__qualname__}-*.nb[ic]"))
        # Each is a pickle, and a whole one ends in a full stop.
        if not all(file.read_bytes().endswith(b".") for file in files):
            for file in files:
                file.unlink()


def _taken_by(module: ModuleType, seen: set[ModuleType]) -> Iterator[str]:
    """What a module's kernels can have compiled into them: its constants, and the code that it imports."""
    seen.add(module)
    package = module.__name__.partition(".")[0]
    for name, value in list(vars(module).items()):
        if not name.startswith("__") and (constant := _constant(value)) is not None:
            yield f"{module.__name__}.{name} = {constant}"
        function = getattr(value, "py_func", value)
        home = sys.modules.get(function.__module__) if isinstance(function, FunctionType) else value
        if isinstance(home, ModuleType) and home not in seen and home.__name__.partition(".")[0] == package:
            yield Path(home.__file__).read_text(encoding="utf-8") if home.__file__ else ""
            if function is not value or home is value or function in _steps:  # these may lead to further code
                yield from _taken_by(home, seen)


def _constant(value: Any) -> str | None:
    """A value that Numba would freeze into a kernel, as text that is the same in every process."""
    if isinstance(value, np.ndarray):
        return f"{value.shape} {value.dtype} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return repr([_constant(each) for each in value])
    if isinstance(value, type) and issubclass(value, tuple):
        return repr(getattr(value, "_fields", ()))
    return repr(value) if isinstance(value, int | float | complex | str | np.generic) else None


def in_threads(work: Callable[[int, int], None], count: int, *, least: int) -> None:
    """Call `work(start, stop)` over `range(count)` in pieces of at least `least`, on every allowed thread.

    Plain threads over kernels that free the GIL are safe to fork and to nest; Numba's own pool is neither.
    """
    threads = min(thread_count(), count // least)
    if threads <= 1:
        work(0, count)
        return
    edges = [count * index // threads for index in range(threads + 1)]
    map_in_threads(lambda ends: work(*ends), list(pairwise(edges)))
