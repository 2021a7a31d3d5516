"""Timing, memory, and the form of a benchmark's findings."""

import contextlib
import io
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from pierrel_bayes.portfolio.workers import Workers

RELEASE = "5294bf7"
ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Finding:
    """One line of a benchmark's table. `met` is None for a figure that has no goal."""

    subject: str
    measured: str
    goal: str = ""
    met: bool | None = None


class DisagreementError(Exception):
    """The two sides of a comparison did not give the same answer, so their times mean nothing."""


def require_agreement(subject: str, difference: float, allowed: float) -> None:
    """Stop unless the difference is within what is allowed."""
    if not difference <= allowed:
        raise DisagreementError(f"{subject}: the answers differ by {difference:.3g}, over {allowed:.3g}")


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median seconds of some calls, and the last one's result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return sorted(seconds)[repeats // 2], result


def faster(subject: str, ours_s: float, peer_s: float, peer: str, goal: float) -> Finding:
    """A ratio of times against its goal."""
    measured = f"{peer_s / ours_s:,.1f} times faster: {ours_s:.3g} s against {peer_s:.3g} s for {peer}"
    return Finding(subject, measured, f"{goal:g} times", peer_s / ours_s >= goal)


class Cost(NamedTuple):
    """Of a command and its workers together."""

    seconds: float
    megabytes: float
    core_seconds: float


class Installation(NamedTuple):
    """A checkout, and the Python that has its libraries."""

    checkout: Path
    python: Path


PRESENT = Installation(ROOT, Path(sys.executable))


def install_release(out: Path) -> Installation:
    """The last release, from the project's git history, in an environment of its own. It is kept for the next run."""
    checkout = out.resolve() / f"release-{RELEASE}"
    python, done = checkout / ".venv" / Path(sys.executable).parent.name / "python", checkout / ".installed"
    if not done.exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(checkout, filter="data")
        subprocess.run([sys.executable, "-m", "venv", checkout / ".venv"], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--editable", checkout], check=True)
        done.touch()
    return Installation(checkout, python)


def new_machine(folder: Path) -> dict[str, str]:
    """Empty caches for our models, Numba, PyTensor and Matplotlib."""
    return {
        "PIERREL_CACHE": str(folder / "models"),
        "NUMBA_CACHE_DIR": str(folder / "numba"),
        "PYTENSOR_FLAGS": f"base_compiledir={folder / 'pytensor'}",
        "MPLCONFIGDIR": str(folder / "matplotlib"),
    }


def command(*arguments: Any, env: Mapping[str, str] | None = None, code: Installation = PRESENT) -> Cost:
    """Run `pierrel`."""
    start, peak, used_s = time.perf_counter(), 0, {}
    line = [str(code.python), "-m", "pierrel_bayes", *map(str, arguments)]
    variables = {**os.environ, "PYTHONPATH": str(code.checkout), **(env or {})}
    process = psutil.Popen(line, stdout=subprocess.DEVNULL, env=variables, cwd=code.checkout)
    while process.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            family = (process, *process.children(recursive=True))
            peak = max(peak, sum(each.memory_info().rss for each in family))
            used_s |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
        with contextlib.suppress(psutil.TimeoutExpired):
            process.wait(0.1)
    if process.wait():
        raise RuntimeError(f"pierrel {arguments[0]} ended with status {process.wait()}")
    return Cost(time.perf_counter() - start, peak / 1e6, sum(used_s.values()))


def on_every_core(function: Callable[[Any], Any], jobs: Iterable[Any]) -> list[Any]:
    """The function's results, in the order of the jobs."""
    listed = list(enumerate(jobs))
    with Workers() as workers:
        results = dict(workers.run(function, listed, len(listed)))
    for result in results.values():
        if isinstance(result, BaseException):
            raise result
    return [results[index] for index, _ in listed]
