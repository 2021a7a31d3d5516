"""How time and memory grow with the readings of one berth, and with the berths of a port."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import pierrel_bayes as pb
from benchmarks.measure import Finding, command, require_agreement, timed
from benchmarks.truth import YEAR, draw_berth, write_berth, write_surveyed_port
from pierrel_bayes import synthetic
from pierrel_bayes.support.seeds import stream

_READINGS_PER_FRAME = 3 * 4 * 4 * 3 * 2  # rows, levels, spots, repeats, surveys
_PORT_SIZES = 4, 40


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


def berths(out: Path) -> Iterator[Finding]:
    """Ranking ten times as many surveyed berths."""
    costs = []
    for count in _PORT_SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            port = write_surveyed_port(Path(scratch, "port"), count)
            costs.append(command("rank", port, "--year", YEAR, "--out", Path(scratch, "out"), "--no-report"))
    (few, many), subject = costs, "from {} to {} surveyed berths".format(*_PORT_SIZES)
    for what, unit, goal, small, large in (
        ("time", "s", 11, few.seconds, many.seconds),
        ("peak memory", "MB", 2, few.megabytes, many.megabytes),
    ):
        measured = f"{large / small:.2f} times: {small:.0f} to {large:.0f} {unit}"
        yield Finding(f"{subject}: {what}", measured, f"at most {goal} times", large <= goal * small)
