"""What a person waits for, beside the last release. It needs the project's git history."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pierrel_bayes as pb
from benchmarks.measure import PRESENT, ROOT, Cost, Finding, Installation, command, faster, install_release
from benchmarks.policies import write_port
from benchmarks.truth import YEAR
from pierrel_bayes import synthetic

_PORT_SIZES, _BUDGET = (2, 10), 1e8
# The demo's berths from one load case and few measured piles to four cases and many.
_FROM_POSTERIOR = "north-1", "east-2", "west-2"


def _new_machine(folder: Path) -> dict[str, str]:
    """Empty caches for our models, Numba, PyTensor and Matplotlib."""
    return {
        "PIERREL_CACHE": str(folder / "models"),
        "NUMBA_CACHE_DIR": str(folder / "numba"),
        "PYTENSOR_FLAGS": f"base_compiledir={folder / 'pytensor'}",
        "MPLCONFIGDIR": str(folder / "matplotlib"),
    }


def _against_release(subject: str, now: Cost, then: Cost, goal: float) -> Finding:
    measured = f"{then.seconds / now.seconds:.2f} times as fast: {now.seconds:.1f} s against {then.seconds:.1f} s"
    measured += f" ({now.core_seconds:.1f} against {then.core_seconds:.1f} core-seconds); {now.megabytes:.0f} MB"
    return Finding(subject, measured, f"{goal:g} times", then.seconds >= goal * now.seconds)


def _from_posterior(codes: list[Installation], demo: Path) -> Iterator[Finding]:
    arguments = [ROOT / "benchmarks" / "from_posterior.py", *(demo / f"{name}.toml" for name in _FROM_POSTERIOR)]
    now, then = (map(float, subprocess.check_output([code.python, *arguments]).split()) for code in codes)
    for name, now_s, then_s in zip(_FROM_POSTERIOR, now, then, strict=True):
        yield faster(f"β from a posterior: {name}", now_s, then_s, "the release", 5)


def _one_more_berth(few: Cost, many: Cost) -> Cost:
    more = _PORT_SIZES[1] - _PORT_SIZES[0]
    return Cost((many.seconds - few.seconds) / more, many.megabytes, (many.core_seconds - few.core_seconds) / more)


def run(out: Path) -> Iterator[Finding]:
    """Each version starts on a new machine, with its own demo. Then both get the same files."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        codes = {"now": PRESENT, "then": install_release(out)}
        demo = shutil.copytree(codes["then"].checkout / "data" / "demo", folder / "berths")

        def both(label: str, *arguments: object) -> list[Cost]:
            options = {name: ("--year", YEAR, "--out", folder / f"{name}-{label}") for name in codes}
            return [
                command(*arguments, *options[name], env=_new_machine(folder / name), code=code)
                for name, code in codes.items()
            ]

        yield _against_release("`pierrel demo` on a new machine", *both("demo", "demo"), 1)
        yield from _from_posterior(list(codes.values()), demo)
        # North 1 has mill sheets, borings and two surveys.
        file = demo / "north-1.toml"
        now, then = (min(runs) for runs in zip(*(both(label, "assess", file) for label in "ab"), strict=True))
        yield _against_release("a warm `pierrel assess`", now, then, 1)
        berth = pb.load_berth(file)
        for label, changes in {
            "load": {"deck": {"surcharge_kpa": berth.deck.surcharge_kpa / 2}},
            "future works": {"repairs": [{"year": YEAR + 4, "kind": "lining", "zones": ["splash", "tidal"]}]},
        }.items():
            keys = berth.replace(**changes).model_dump(mode="json", exclude_defaults=True)
            file.write_text(synthetic.berth_file_text(keys), encoding="utf-8")
            yield _against_release(f"assessing again after a change of {label}", *both("a", "assess", file), 2)
        for count in _PORT_SIZES:
            write_port(folder / str(count), count)
        few, many = (both(str(count), "rank", folder / str(count)) for count in _PORT_SIZES)
        yield _against_release("one more surveyed berth in a port", *map(_one_more_berth, few, many), 1.5)
        planning = both(str(count), "plan", folder / str(count), "--budget", _BUDGET, "--no-report")
        yield _against_release(f"planning {count} surveyed berths from stored results", *planning, 5)
        now, _ = both(str(count), "plan", folder / str(count), "--budget", _BUDGET / 4, "--no-report")
        yield _against_release("a change of budget, against that release's first plan", now, planning[1], 10)
