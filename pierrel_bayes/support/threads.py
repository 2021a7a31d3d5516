"""How many threads this process may use, so that workers and threads do not fight for cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Found = TypeVar("Found")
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


def map_in_threads(work: Callable[[Item], Found], items: Sequence[Item]) -> list[Found]:
    """`work` for each item, on every allowed thread. A thread takes the next item as soon as it is free."""
    if thread_count() == 1 or len(items) <= 1:
        return [work(item) for item in items]

    def alone(item: Item) -> Found:
        with limit_threads(1):
            return work(item)

    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(alone, items))
