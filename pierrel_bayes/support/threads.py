"""How many threads this process may use, so that workers and threads do not fight for cores."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


def core_count() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """The threads that the sampler and the frame kernel use."""
    return _limit.get() or core_count()


@contextmanager
def limit_threads(count: int) -> Iterator[None]:
    """Use at most `count` threads inside the block."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)
