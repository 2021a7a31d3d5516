"""Reading large surveys, against the last release. It needs the project's git history."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from benchmarks.measure import PRESENT, Finding, Installation, install_release, require_agreement

_REPEATS, _MOST_TIMES = 3, 2.0
# Run in a new process with either version. The first read pays for the imports, and is not timed.
_TIMED = """
import json, sys, time
import pierrel_bayes as pb
small, large = sys.argv[1:]
berth = pb.load_berth("models/section-01.toml")
pb.read_records(berth, thickness=small)
start = time.process_time()
table = pb.read_records(berth, thickness=large).thickness
seconds = time.process_time() - start
print(json.dumps({"seconds": seconds, "sum": (table.thickness_mm * table.level_m).sum()}))
"""


def _survey(count: int) -> pd.DataFrame:
    """Synthetic readings: two surveys of piles in three rows, at four levels and on four sides."""
    spot = np.arange(count) // 2
    pile = spot // 16
    return pd.DataFrame(
        {
            "date": np.array(["2015-06-01", "2025-06-01"])[np.arange(count) % 2],
            "pile": [f"P-{number}" for number in pile],
            "row": pile % 3 + 1,
            "level_m": np.array([0.8, -0.5, -2.0, -4.0])[spot // 4 % 4],
            "position": np.array(list("NESW"))[spot % 4],
            "thickness_mm": np.random.default_rng(0).normal(9.5, 0.4, count).round(2),
        }
    )


def _write(file: Path, survey: pd.DataFrame, *, formatted: bool) -> Path:
    if file.suffix == ".csv":
        survey.to_csv(file, index=False)
        return file
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        codes = {"level_m": '"D.L."+0.0;"D.L."-0.0', "thickness_mm": '0.0"mm"'} if formatted else {}
        for index, name in enumerate(survey):
            sheet.write(0, index, name)
            sheet.write_column(
                1, index, survey[name].tolist(), book.add_format({"num_format": codes.get(name, "General")})
            )
    return file


def _timed(code: Installation, small: Path, large: Path) -> dict[str, float]:
    command = [str(code.python), "-c", _TIMED, str(small), str(large)]
    done = subprocess.run(
        command,
        cwd=code.checkout,
        env=os.environ | {"PYTHONPATH": str(code.checkout)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(done.stdout)


def run(out: Path) -> Iterator[Finding]:
    """The least processor time of a few reads, with the two versions taking turns."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        release = install_release(out)
        for subject, suffix, count, formatted in (
            ("a million readings in CSV", "csv", 10**6, False),
            ("100,000 readings in xlsx", "xlsx", 10**5, False),
            ("the same, with a datum and a unit in the formats", "xlsx", 10**5, True),
        ):
            files_read = [_write(folder / f"{n}.{suffix}", _survey(n), formatted=formatted) for n in (32, count)]
            turns = [[_timed(code, *files_read) for code in (PRESENT, release)] for _ in range(_REPEATS)]
            now, then = (min(runs, key=lambda found: found["seconds"]) for runs in zip(*turns, strict=True))
            require_agreement(subject, abs(now["sum"] - then["sum"]), 1e-6)
            ratio = now["seconds"] / then["seconds"]
            measured = f"{ratio:.2f} times the release's time: {now['seconds']:.2f} s against {then['seconds']:.2f} s"
            yield Finding(subject, measured, f"at most {_MOST_TIMES:g} times", ratio <= _MOST_TIMES)
