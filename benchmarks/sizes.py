"""How time and memory grow with the readings of one berth, and with the berths of a port."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import pierrel_bayes as pb
from benchmarks.measure import Finding, command, require_agreement, timed
from benchmarks.truth import YEAR, draw_berth, write_berth
from pierrel_bayes import synthetic
from pierrel_bayes.support.seeds import stream

_READINGS_PER_FRAME = 3 * 4 * 4 * 3 * 2  # rows, levels, spots, repeats, surveys


def _surveyed_berth(folder: Path, count: int) -> Path:
    """More readings mean more piles, each of which gets its own β."""
    rng = stream(0, "many readings")
    true, rates = draw_berth(1, rng, "protected"), (0.06, 0.05, 0.05, 0.03, 0.02)
    corrosion = synthetic.true_corrosion(
        true.berth, rng, piles_per_row=count // _READINGS_PER_FRAME + 2, rates_mm_per_year=rates
    )
    readings = replace(true, corrosion=corrosion, survey_years=[2015, 2025]).readings(rng, repeats=3)
    return write_berth(folder / str(count), true.berth, thickness=readings.head(count))


def readings(out: Path) -> Iterator[Finding]:
    """Assessing 100,000 readings, and reading a million."""
    with tempfile.TemporaryDirectory() as scratch:
        files = {count: _surveyed_berth(Path(scratch), count) for count in (10**3, 10**4, 10**5, 10**6)}
        pb.assess(files[10**3])
        (few_s, few), (many_s, many) = (timed(lambda n=n: pb.assess(files[n], year=YEAR)) for n in (10**4, 10**5))
        loss_mm = [result.now["loss_mm"].isel(zone=slice(4)).to_numpy() for result in (few, many)]
        require_agreement(
            "the loss, in widths of its interval",
            (np.abs(loss_mm[0][0] - loss_mm[1][0]) / (loss_mm[0][2] - loss_mm[0][1])).max(),
            1,
        )
        measured = f"{many_s / few_s:.1f} times slower: {many_s:.1f} s against {few_s:.1f} s for 10,000"
        yield Finding("one berth with 100,000 readings", measured, "at most 3 times", many_s <= 3 * few_s)
        # Timed in this process, since a command's start-up varies by more than a tenth takes to read.
        tenth_s, whole_s = (timed(lambda n=n: pb.read_records(pb.load_berth(files[n])), 3)[0] for n in (10**5, 10**6))
        start_mb, tenth_mb, whole_mb = (command("check", files[count])[1] for count in (10**3, 10**5, 10**6))
    growth = whole_s / tenth_s, (whole_mb - start_mb) / (tenth_mb - start_mb)
    measured = f"{whole_s:.1f} s and {whole_mb:.0f} MB; {growth[0]:.1f} and {growth[1]:.1f} times those of a tenth"
    yield Finding("reading a million readings", measured, "about 10 times", max(growth) <= 12)


def berths(out: Path) -> Iterator[Finding]:
    """The berths have fixed rates and no records: all but the sampler runs, and no slow fit hides the overhead."""
    found = []
    for count in (100, 1000):
        with tempfile.TemporaryDirectory() as scratch:
            for number in range(count):
                berth = draw_berth(number, stream(number, "scaling"), "bare").berth
                write_berth(
                    Path(scratch, "port"),
                    berth.replace(corrosion={"fixed_rate_mm_per_year": 0.02 + number % 100 / 5000}),
                )
            found.append(
                command("rank", Path(scratch, "port"), "--year", YEAR, "--out", Path(scratch, "out"), "--no-report")
            )
    for (subject, unit, goal), (small, large) in zip(
        (("time", "s", 11), ("peak memory", "MB", 2)), zip(*found, strict=True), strict=True
    ):
        measured = f"{large / small:.2f} times: {small:.0f} to {large:.0f} {unit}"
        yield Finding(f"from 100 to 1,000 berths: {subject}", measured, f"at most {goal} times", large <= goal * small)
