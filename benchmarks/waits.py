"""What a person waits for, beside the last release. It needs the project's git history."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pierrel_bayes as pb
from benchmarks.measure import PRESENT, Cost, Finding, command, install_release
from benchmarks.truth import YEAR, write_surveyed_port

_PORT_SIZES = 2, 10


def _new_machine(folder: Path) -> dict[str, str]:
    """Empty caches for Numba, PyTensor and Matplotlib."""
    return {
        "NUMBA_CACHE_DIR": str(folder / "numba"),
        "PYTENSOR_FLAGS": f"base_compiledir={folder / 'pytensor'}",
        "MPLCONFIGDIR": str(folder / "matplotlib"),
    }


def _against_release(subject: str, now: Cost, then: Cost, goal: float) -> Finding:
    measured = f"{then.seconds / now.seconds:.2f} times as fast: {now.seconds:.1f} s against {then.seconds:.1f} s"
    measured += f" ({now.core_seconds:.1f} against {then.core_seconds:.1f} core-seconds); {now.megabytes:.0f} MB"
    return Finding(subject, measured, f"{goal:g} times", then.seconds >= goal * now.seconds)


def _precision(folder: Path) -> str:
    result = pb.load_result(next(folder.glob("*.nc")))
    least = min(fit["ess"] for fit in result.fact("sampler"))
    return f"standard error {float(result.now['beta_se']):.3f}, least effective sample {least:.0f}"


def run(out: Path) -> Iterator[Finding]:
    """Each version starts on a new machine, with its own demo. Then both get the same files, with reports."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        codes = {"now": PRESENT, "then": install_release(out)}

        def both(label: str, *arguments: object) -> list[Cost]:
            return [
                command(
                    *arguments,
                    "--year",
                    YEAR,
                    "--out",
                    folder / f"{name}-{label}",
                    env=_new_machine(folder / name),
                    code=code,
                )
                for name, code in codes.items()
            ]

        yield _against_release("`pierrel demo` on a new machine", *both("demo", "demo"), 1)
        # The release's North 1 has mill sheets, borings and two surveys.
        berth = codes["then"].checkout / "data" / "demo" / "north-1.toml"
        now, then = (min(runs) for runs in zip(*(both("one", "assess", berth) for _ in range(2)), strict=True))
        yield _against_release("a warm `pierrel assess`", now, then, 1.5)
        yield Finding(
            "its precision", f"{_precision(folder / 'now-one')}; the release's: {_precision(folder / 'then-one')}"
        )
        few, many = (both(str(count), "rank", write_surveyed_port(folder / str(count), count)) for count in _PORT_SIZES)
        more = _PORT_SIZES[1] - _PORT_SIZES[0]
        now, then = (
            Cost(
                (large.seconds - small.seconds) / more,
                large.megabytes,
                (large.core_seconds - small.core_seconds) / more,
            )
            for small, large in zip(few, many, strict=True)
        )
        yield _against_release("one more surveyed berth in a port", now, then, 1.5)
