"""A Dask cluster that may lose its scheduler or its workers. Dask itself would raise oddly, or wait for ever."""

import logging
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from typing import Any

from pierrel_bayes.support.errors import ClusterError, InputError
from pierrel_bayes.support.messages import Message, sentences

CONNECT_SECONDS = 20
# Assumed: long enough for a worker to be restarted, or for a network to come back.
PATIENCE_SECONDS = 60
_LOOK_EVERY_SECONDS = 2
_RESUME = Message("The berths that were finished are kept. Mend the cluster, and run the same command again.")


class Cluster:
    """A client of the scheduler at an address. `threads` is what its workers had when it was last asked."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._client = _connect(address)
        self._executor = self._client.get_executor(pure=False)
        # The client logs a traceback for a lost scheduler, of which the user is told once, plainly.
        logging.getLogger("distributed.client").addFilter(self._while_connected)
        logging.getLogger("distributed.batched").setLevel(logging.WARNING)
        self.threads = 0
        self._sound_at = time.monotonic()
        self._look()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Start a job. If the scheduler is gone, its future is cancelled."""
        if self._client.status == "running":
            return self._executor.submit(function, *arguments)
        never: Future[Any] = Future()
        never.set_exception(CancelledError())
        return never

    def finished(self, running: Collection[Future[Any]]) -> list[Future[Any]]:
        """Wait for jobs to end, with a result or with an error of their own. Raise ClusterError if none can."""
        self._sound_at = time.monotonic()
        while True:
            done = wait(running, _LOOK_EVERY_SECONDS, FIRST_COMPLETED).done
            if ended := [future for future in done if not _dropped(future)]:
                return ended
            if done or self._client.status != "running":
                cause = Message("The Dask scheduler at {address} was lost, or dropped the jobs.", address=self.address)
                raise ClusterError(sentences([cause, _RESUME]))
            self._look()

    def close(self) -> None:
        """Leave the cluster, whatever state it is in."""
        with suppress(OSError):  # a scheduler that does not answer
            self._client.close(timeout=_LOOK_EVERY_SECONDS)
        logging.getLogger("distributed.client").removeFilter(self._while_connected)

    def _while_connected(self, record: logging.LogRecord) -> bool:
        return self._client.status == "running"

    def _look(self) -> None:
        where = {"address": self.address, "seconds": PATIENCE_SECONDS}
        try:
            self.threads = sum(self._client.nthreads(callback_timeout=_LOOK_EVERY_SECONDS).values())
            cause = Message("The Dask scheduler at {address} has had no worker for {seconds} s.", **where)
        except (OSError, CancelledError, AttributeError):  # the last, if the client has just let go of its scheduler
            self.threads = 0
            cause = Message("The Dask scheduler at {address} has not answered for {seconds} s.", **where)
        if self.threads:
            self._sound_at = time.monotonic()
        elif time.monotonic() - self._sound_at > PATIENCE_SECONDS:
            raise ClusterError(sentences([cause, _RESUME]))


def _dropped(future: Future[Any]) -> bool:
    """Whether a job ended because of the cluster's connection, and so says nothing about its berth."""
    from asyncio import CancelledError as Interrupted

    # A job's own errors come back as its result, so an OSError here is the network's.
    return future.cancelled() or isinstance(future.exception(), CancelledError | Interrupted | OSError)


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = Message("no Dask scheduler answers at {address} ({reason})", address=address, reason=error)
        remedy = Message("Start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786.")
        raise InputError(cause, place="scheduler", remedy=remedy) from None
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except Exception:
        client.close()
        cause = Message("the scheduler at {address} has no worker", address=address)
        remedy = Message("Start one with `dask worker {address}`.", address=address)
        raise InputError(cause, place="scheduler", remedy=remedy) from None
    return client
