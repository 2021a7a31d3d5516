"""How time and memory grow with the size of a berth, and of a port."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import pierrel_bayes as pb
from benchmarks.measure import Cost, Finding, command, require_agreement, timed
from benchmarks.policies import made_up_wharf
from benchmarks.truth import YEAR, draw_berth, write_berth, write_surveyed_port
from pierrel_bayes import synthetic
from pierrel_bayes.support.seeds import stream

_READINGS_PER_FRAME = 3 * 4 * 4 * 3 * 2  # rows, levels, spots, repeats, surveys
_PILES = 30, 300
_BLOCKS = 4, 40
_WORKS = 2, 20
_PORT_SIZES = 4, 40
_MOST_MEGABYTES = 1500


def _surveyed_berth(folder: Path, count: int) -> Path:
    """More readings mean more piles, each of which gets its own β."""
    rng = stream(0, "many readings")
    true, rates = draw_berth(1, rng, "protected"), (0.06, 0.05, 0.05, 0.03, 0.02)
    corrosion = synthetic.true_corrosion(
        true.berth, rng, piles_per_row=count // _READINGS_PER_FRAME + 2, rates_mm_per_year=rates
    )
    gauges = stream(0, "gauges")  # every size gets the same biases, which no number of readings averages away
    readings = replace(true, corrosion=corrosion, survey_years=[2015, 2025]).readings(gauges, repeats=3)
    return write_berth(folder / str(count), true.berth, thickness=readings.head(count))


def readings(out: Path) -> Iterator[Finding]:
    """Assessing 100,000 readings, and reading a million."""
    with tempfile.TemporaryDirectory() as scratch:
        files = {count: _surveyed_berth(Path(scratch), count) for count in (10**3, 10**4, 10**5, 10**6)}
        pb.assess(files[10**3])
        few_cost, many_cost = (
            command("assess", files[n], "--year", YEAR, "--out", Path(scratch, str(n)), "--no-report")
            for n in (10**4, 10**5)
        )
        few, many = (pb.load_result(next(Path(scratch, str(n)).glob("*.nc"))) for n in (10**4, 10**5))
        few_s, many_s = few_cost.seconds, many_cost.seconds
        loss_mm = [result.now["loss_mm"].isel(zone=slice(4)).to_numpy() for result in (few, many)]
        require_agreement(
            "the loss, in widths of its interval",
            (np.abs(loss_mm[0][0] - loss_mm[1][0]) / (loss_mm[0][2] - loss_mm[0][1])).max(),
            1,
        )
        measured = f"{many_s / few_s:.1f} times slower: {many_s:.1f} s against {few_s:.1f} s for 10,000"
        yield Finding("one berth with 100,000 readings", measured, "at most 11 times", many_s <= 11 * few_s)
        yield Finding("its peak memory", f"{many_cost.megabytes:.0f} MB", "under 1 GB", many_cost.megabytes < 1000)
        # Timed in this process, since a command's start-up varies by more than a tenth takes to read.
        tenth_s, whole_s = (timed(lambda n=n: pb.read_records(pb.load_berth(files[n])), 3)[0] for n in (10**5, 10**6))
        start_mb, tenth_mb, whole_mb = (command("check", files[count])[1] for count in (10**3, 10**5, 10**6))
    growth = whole_s / tenth_s, (whole_mb - start_mb) / (tenth_mb - start_mb)
    measured = f"{whole_s:.1f} s and {whole_mb:.0f} MB; {growth[0]:.1f} and {growth[1]:.1f} times those of a tenth"
    yield Finding("reading a million readings", measured, "about 10 times", max(growth) <= 12)


def _grown(subject: str, few: Cost, many: Cost, *, most_megabytes: float | None = _MOST_MEGABYTES) -> Finding:
    measured = f"{many.seconds / few.seconds:.1f} times: {few.seconds:.1f} to {many.seconds:.1f} s; "
    measured += f"{few.megabytes:.0f} to {many.megabytes:.0f} MB"
    fits = most_megabytes is None or many.megabytes < most_megabytes
    return Finding(subject, measured, "11 times, and 1.5 GB for one berth", many.seconds <= 11 * few.seconds and fits)


def _with_blocks(count: int) -> pb.Berth:
    """Each block has walls of its own, so that none can share another's work."""
    berth = made_up_wharf(0).berth
    rows = [[{"thickness_mm": row.thickness_mm + number / 10} for row in berth.rows] for number in range(count)]
    blocks = [{"names": [f"{number + 1}BL"], "frames": 5, "rows": own} for number, own in enumerate(rows)]
    return berth.replace(blocks=blocks, economics={"frames": None})


def _with_works(count: int) -> tuple[pb.Berth, pd.DataFrame]:
    """Each past work is the lining of one measured pile, in one of the last fifteen years."""
    wharf = made_up_wharf(0)
    piles = wharf.readings["pile"].unique()
    repairs = [
        {"year": YEAR - 2 - number % 14, "kind": "lining", "zones": ["splash"], "piles": [piles[number % len(piles)]]}
        for number in range(count)
    ]
    return wharf.berth.replace(repairs=repairs), wharf.readings


def growth(out: Path) -> Iterator[Finding]:
    """Ten times the measured piles, the blocks, the past works and the berths, each through its command."""
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)

        def cost(name: str, path: Path, *options: object) -> Cost:
            results = top / f"{path.parent.name}-{path.name}-out"
            return command(name, path, *options, "--year", YEAR, "--out", results, "--no-report")

        files = [_surveyed_berth(top, piles * _READINGS_PER_FRAME // 3) for piles in _PILES]
        pb.assess(files[0])  # so that no compiling is timed
        yield _grown("from {} to {} measured piles".format(*_PILES), *(cost("assess", file) for file in files))
        files = [write_berth(top / f"blocks-{count}", _with_blocks(count)) for count in _BLOCKS]
        costs = [cost("plan", file.parent, "--budget", 1e8) for file in files]
        yield _grown("planning from {} to {} unlike blocks".format(*_BLOCKS), *costs)
        costs = []
        for count in _WORKS:
            berth, thickness = _with_works(count)
            costs.append(cost("assess", write_berth(top / f"works-{count}", berth, thickness=thickness)))
        yield _grown("from {} to {} past works".format(*_WORKS), *costs)
        costs = [cost("rank", write_surveyed_port(top / f"port-{count}", count)) for count in _PORT_SIZES]
        yield _grown("ranking from {} to {} surveyed berths".format(*_PORT_SIZES), *costs, most_megabytes=None)
