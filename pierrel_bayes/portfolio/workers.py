"""Running one function over many jobs: here, in local processes, or on a Dask cluster."""

import gc
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from pierrel_bayes.portfolio.cluster import Cluster
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.garbage import collect_seldom
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.threads import core_count, limit_threads

Label = TypeVar("Label")
_TRIES = 3  # for a job whose worker dies under it
# glibc would hand each chunk's arrays back to the system, and fault them in again for the next.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}
# Past its default of 300 MB, loky takes what later jobs import and keep for a leak, and restarts the worker.
_ROOM_TO_GROW = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e9"}
_most_jobs_here: ContextVar[int] = ContextVar("most_jobs_here", default=1)


def keep_jobs_here(most: int) -> None:
    """A process that stays warm does up to so many jobs itself, sooner than a new pool could start."""
    _most_jobs_here.set(most)


@dataclass
class Workers:
    """A pool that starts only when it has more than one job, and then lasts until it is closed."""

    jobs: int | None = None
    scheduler: str | None = None
    _executor: Executor | None = None
    _cluster: Cluster | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            cause = Message("{given} is out of range", given=self.jobs)
            raise InputError(cause, place="jobs", remedy=Message("Give 1 or more."))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def run(
        self, function: Callable[[Any], Any], jobs: Iterable[tuple[Label, Any]], count: int
    ) -> Iterator[tuple[Label, Any]]:
        """Yield each job's label with its result, or with the exception that it raised, as they finish.

        Jobs are taken from `jobs` only a few at a time, so that memory does not grow with their `count`.
        If a cluster is lost, ClusterError is raised once all that had finished has been yielded.
        """
        if self.scheduler is None and self._executor is None and (self._size == 1 or count <= _most_jobs_here.get()):
            for label, job in jobs:
                yield label, _guarded(function, job, core_count() if self.jobs is None else 1)
            return
        waiting = ((label, job, 1) for label, job in jobs)
        running: dict[Future[Any], tuple[Label, Any, int]] = {}
        again: list[tuple[Label, Any, int]] = []
        while True:
            # A job that may have killed a worker goes alone, so that it cannot take another down with it.
            alone = bool(again) or any(tries > 1 for *_, tries in running.values())
            while len(running) < (1 if alone else 2 * self._size):
                entry = again.pop() if again else None if alone else next(waiting, None)
                if entry is None:
                    break
                running[self._submit(function, entry[1])] = entry
            if not running:
                return
            cluster = self._cluster
            for future in cluster.finished(running) if cluster else wait(running, return_when=FIRST_COMPLETED).done:
                label, job, tries = running.pop(future)
                error = future.exception()
                if isinstance(error, BrokenExecutor) and tries < _TRIES:
                    again.append((label, job, tries + 1))
                else:
                    yield label, error or future.result()

    @property
    def _size(self) -> int:
        if self._cluster is not None:
            return max(1, self._cluster.threads)
        return self.jobs or core_count()

    def _submit(self, function: Callable[[Any], Any], job: Any) -> Future[Any]:
        if self.scheduler is not None:
            self._cluster = self._cluster or Cluster(self.scheduler)
            return self._cluster.submit(_guarded, function, job, 1)
        threads = max(1, core_count() // self._size)
        try:
            return self._started().submit(_in_a_worker, function, job, threads)
        except BrokenExecutor:
            self._stop()
            return self._started().submit(_in_a_worker, function, job, threads)

    def _started(self) -> Executor:
        if self._executor is None:
            # Unlike multiprocessing's, loky's workers do not run the user's script again.
            from loky import ProcessPoolExecutor

            one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
            self._executor = ProcessPoolExecutor(
                self._size,
                initializer=start_worker,
                initargs=(os.getpid(),),
                env=one_thread | _KEEP_FREED_MEMORY | _ROOM_TO_GROW,
            )
        return self._executor

    def _stop(self) -> None:
        if self._cluster is not None:
            self._cluster.close()
        elif self._executor is not None:
            self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
        self._executor = self._cluster = None


def _guarded(function: Callable[[Any], Any], job: Any, threads: int) -> Any:
    try:
        with limit_threads(threads):
            return function(job)
    except Exception as error:  # one berth's fault, of any kind, must stop no other
        return error


def _in_a_worker(function: Callable[[Any], Any], job: Any, threads: int) -> Any:
    outcome = _guarded(function, job, threads)
    # A berth's draws are held in cycles, and are too few objects to wake the collector, so a worker would grow.
    gc.collect()
    # What is left is the libraries, which the next collection need not walk again.
    if not gc.get_freeze_count():
        gc.freeze()
    return outcome


def start_worker(parent_id: int) -> None:
    """Set up a process that works for another."""
    collect_seldom()
    _die_with(parent_id)


def _die_with(parent_id: int) -> None:
    """End this worker if the command is killed, rather than leave it to spin.

    It asks after the parent itself, since on Windows `os.getppid()` goes on giving a dead parent's id.
    """
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_id)  # holds its time of creation, so a reused id does not pass for it
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
