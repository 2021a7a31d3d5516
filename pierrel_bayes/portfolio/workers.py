"""Running one function over many jobs: here, in local processes, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.threads import core_count, limit_threads

Label = TypeVar("Label")
_TRIES = 3  # for a job whose worker dies under it
_CONNECT_SECONDS = 20
# glibc would hand each chunk's arrays back to the system, and fault them in again for the next.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


@dataclass
class Workers:
    """A pool that starts only when it has more than one job, and then lasts until it is closed."""

    jobs: int | None = None
    scheduler: str | None = None
    _executor: Executor | None = None
    _client: Any = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"{self.jobs} is out of range", place="jobs", remedy="Give 1 or more.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def run(
        self, function: Callable[[Any], Any], jobs: Iterable[tuple[Label, Any]], count: int
    ) -> Iterator[tuple[Label, Any]]:
        """Yield each job's label with its result, or with the exception that it raised, as they finish.

        Jobs are taken from `jobs` only a few at a time, so that memory does not grow with their `count`.
        """
        if self.scheduler is None and self._executor is None and min(self._size, count) <= 1:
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
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                label, job, tries = running.pop(future)
                error = future.exception()
                if isinstance(error, BrokenExecutor) and tries < _TRIES:
                    again.append((label, job, tries + 1))
                else:
                    yield label, error or future.result()

    @property
    def _size(self) -> int:
        if self._client is not None:
            return max(1, sum(self._client.nthreads().values()))
        return self.jobs or core_count()

    def _submit(self, function: Callable[[Any], Any], job: Any) -> Future[Any]:
        threads = 1 if self.scheduler else max(1, core_count() // self._size)
        try:
            return self._started().submit(_guarded, function, job, threads)
        except BrokenExecutor:
            self._stop()
            return self._started().submit(_guarded, function, job, threads)

    def _started(self) -> Executor:
        if self._executor is None and self.scheduler is not None:
            self._client = _connect(self.scheduler)
            self._executor = self._client.get_executor(pure=False)
        elif self._executor is None:
            # Unlike multiprocessing's, loky's workers do not run the user's script again.
            from loky import ProcessPoolExecutor

            one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
            self._executor = ProcessPoolExecutor(
                self._size, initializer=_die_with, initargs=(os.getpid(),), env=one_thread | _KEEP_FREED_MEMORY
            )
        return self._executor

    def _stop(self) -> None:
        if self._client is not None:
            self._client.close()
        elif self._executor is not None:
            self._executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
        self._executor = self._client = None


def _guarded(function: Callable[[Any], Any], job: Any, threads: int) -> Any:
    try:
        with limit_threads(threads):
            return function(job)
    except Exception as error:  # one berth's fault, of any kind, must stop no other
        return error


def _die_with(parent: int) -> None:
    """End this worker if the command is killed, rather than leave it to spin."""

    def watch() -> None:
        started_under = os.getppid()
        while os.getppid() in (parent, started_under) and os.getppid() != 1:
            time.sleep(1)
        os._exit(1)

    if parent != 1:
        threading.Thread(target=watch, daemon=True).start()


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786."
        raise InputError(
            f"no Dask scheduler answers at {address} ({error})", place="scheduler", remedy=remedy
        ) from None
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except Exception:
        client.close()
        remedy = f"Start one with `dask worker {address}`."
        raise InputError(f"the scheduler at {address} has no worker", place="scheduler", remedy=remedy) from None
    return client
