"""What a person waits for, beside the release. It needs the project's git history."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pierrel_bayes as pb
from benchmarks.measure import PRESENT, ROOT, Cost, Finding, Installation, command, faster, install_release, new_machine
from benchmarks.policies import write_port
from benchmarks.truth import YEAR
from pierrel_bayes import synthetic

_FEW_BERTHS, _MANY_BERTHS = 2, 10
# The first of a made-up port's berths is bare, and these are lined.
_LINED = 2, 5, 8


@dataclass(frozen=True)
class Side:
    """One version, with caches and results of its own in `folder`."""

    code: Installation
    folder: Path

    def command(self, label: str, *arguments: object) -> Cost:
        """Run `pierrel`, into the output folder of that label."""
        options = "--year", YEAR, "--out", self.folder / label
        return command(*arguments, *options, env=new_machine(self.folder), code=self.code)

    def in_process(self, *arguments: object) -> list[float]:
        """The seconds that `in_process.py` prints."""
        variables = os.environ | new_machine(self.folder) | {"PYTHONPATH": str(self.code.checkout)}
        line = [self.code.python, ROOT / "benchmarks" / "in_process.py", *arguments]
        return [float(word) for word in subprocess.check_output(list(map(str, line)), env=variables).split()]


def _against_release(subject: str, now: Cost, then: Cost, goal: float) -> Finding:
    measured = f"{then.seconds / now.seconds:.2f} times as fast: {now.seconds:.1f} s against {then.seconds:.1f} s"
    measured += f" ({now.core_seconds:.1f} against {then.core_seconds:.1f} core-seconds); {now.megabytes:.0f} MB"
    return Finding(subject, measured, f"{goal:g} times", then.seconds >= goal * now.seconds)


def _one_berth(now: Side, then: Side, file: Path) -> Iterator[Finding]:
    # The better of two runs is taken, each into an empty folder.
    warm = [min(side.command(label, "assess", file) for label in "ab") for side in (now, then)]
    yield _against_release("a warm `pierrel assess`", *warm, 1.5)
    in_process_s = now.in_process("what-ifs", file)
    berth = pb.load_berth(file)
    what_ifs = {
        "load": {"deck": {"surcharge_kpa": berth.deck.surcharge_kpa / 2}},
        "future works": {"repairs": [{"year": YEAR + 4, "kind": "lining", "zones": ["splash", "tidal"]}]},
    }
    for (label, changes), seconds in zip(what_ifs.items(), in_process_s, strict=True):
        keys = berth.replace(**changes).model_dump(mode="json", exclude_defaults=True)
        file.write_text(synthetic.berth_file_text(keys), encoding="utf-8")
        ours, theirs = (side.command("a", "assess", file) for side in (now, then))
        yield _against_release(f"again, after a change of {label}", ours, theirs, 2.5)
        yield faster("the same in a running process", seconds, theirs.seconds, "the release's command", 6)


def _one_more_berth(side: Side, ports: Path) -> Cost:
    few, many = (side.command(str(count), "rank", ports / str(count)) for count in (_FEW_BERTHS, _MANY_BERTHS))
    more = _MANY_BERTHS - _FEW_BERTHS
    return Cost((many.seconds - few.seconds) / more, many.megabytes, (many.core_seconds - few.core_seconds) / more)


def _ports(now: Side, then: Side, ports: Path) -> Iterator[Finding]:
    for count in (_FEW_BERTHS, _MANY_BERTHS):
        write_port(ports / str(count), count)
    added = [_one_more_berth(side, ports) for side in (now, then)]
    yield _against_release("one more surveyed berth in a port", *added, 2)
    files = sorted((ports / str(_MANY_BERTHS)).glob("*.toml"))
    fitted = [files[number] for number in (0, *_LINED)]
    ours_s, theirs_s = (sum(side.in_process("fits", *fitted)) / len(_LINED) for side in (now, then))
    yield faster(f"the fit of a lined berth, as the mean of {len(_LINED)}", ours_s, theirs_s, "the release", 2)


def run(out: Path) -> Iterator[Finding]:
    """Each version starts on a new machine, with its own demo. Then both get the same files."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        now = Side(PRESENT, folder / "now")
        then = Side(install_release(out), folder / "then")
        demo = shutil.copytree(then.code.checkout / "data" / "demo", folder / "berths")
        cold = [side.command("demo", "demo") for side in (now, then)]
        yield _against_release("`pierrel demo` on a new machine", *cold, 1)
        # North 1 has mill sheets, borings and two surveys.
        yield from _one_berth(now, then, demo / "north-1.toml")
        yield from _ports(now, then, folder)
