"""The warm process that does the app's long work, one call at a time."""

import asyncio
import multiprocessing
import os
import signal
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from pierrel_bayes.portfolio.workers import keep_jobs_here, start_worker
from pierrel_bayes.support.confinement import confine_to
from pierrel_bayes.support.defaults import Progress
from pierrel_bayes.support.errors import message_of
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

# Assumed: a pool's start costs about what its second core saves on this many berths.
_MOST_JOBS_HERE = 8
_PROGRESS, _DONE, _FAILED, _STOPPED = range(4)


class Stopped(BaseException):
    """The work was cancelled, or gave way to newer work."""


class WorkError(Exception):
    """The work ended in an error, whose message is the one argument."""


def confine(folder: Path) -> None:
    """Hold this process to a port's folder, and to the package's own tables."""
    confine_to(folder, bundled("models"), bundled("data"))


class Worker:
    """It is started again whenever it has been killed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._turn = asyncio.Lock()
        self._is_cancelled = False
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, its_end = context.Pipe()
        # A flag with no lock, since a killed process could leave one held.
        self._must_yield = context.RawValue("b", 0)
        self._process = context.Process(target=_work, args=(its_end, self._must_yield, self._folder, os.getpid()))
        self._process.start()
        its_end.close()

    async def call(self, function: Callable[..., Any], arguments: dict[str, Any], progress: Progress) -> Any:
        """What a function that takes `progress` returns there. It raises Stopped or WorkError."""
        async with self._turn:
            if not self._process.is_alive():
                self._start()
            self._must_yield.value = 0
            self._is_cancelled = False
            return await asyncio.to_thread(self._exchange, function, arguments, progress)

    def _exchange(self, function: Callable[..., Any], arguments: dict[str, Any], progress: Progress) -> Any:
        try:
            self._pipe.send((function, arguments))
            kind, value = self._pipe.recv()
            while kind == _PROGRESS:
                progress(*value)
                kind, value = self._pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            if self._is_cancelled:
                raise Stopped from None
            raise WorkError(Message("The calculation ended without an answer, perhaps for want of memory.")) from None
        if kind == _STOPPED:
            raise Stopped
        if kind == _FAILED:
            raise WorkError(value)
        return value

    def ask_to_yield(self) -> None:
        """The running call stops at its next step, and the process stays warm."""
        self._must_yield.value = 1

    def kill(self) -> None:
        """End the running call at once. What it has finished is already stored."""
        self._is_cancelled = True
        self._process.kill()


def _work(pipe: Any, must_yield: Any, folder: Path, parent_id: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the app, which then ends this process
    start_worker(parent_id)
    confine(folder)
    keep_jobs_here(_MOST_JOBS_HERE)
    for module in ("portfolio.planning", "assessment.run"):
        import_module(f"pierrel_bayes.{module}")

    def progress(step: str, done: int, total: int) -> None:
        if must_yield.value:
            raise Stopped
        pipe.send((_PROGRESS, (step, done, total)))

    while True:
        try:
            function, arguments = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send((_DONE, function(**arguments, progress=progress)))
        except Stopped:
            pipe.send((_STOPPED, None))
        except Exception as error:  # whatever went wrong is shown, and the next call may succeed
            pipe.send((_FAILED, message_of(error)))
