"""A berth's β against its true weakest pile, on synthetic berths; and how far that β moves from seed to seed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

import pierrel_bayes as pb
from benchmarks import reference
from benchmarks.measure import ROOT, Finding, on_every_core
from benchmarks.truth import YEAR, TrueBerth, draw_berth
from pierrel_bayes import synthetic
from pierrel_bayes.support.seeds import stream

BERTHS, _FRAMES, _MEASURED, _SEEDS = 40, 20, 4, 5
# A berth counts if our β for it is in this range. Choosing by the truth would bias the comparison.
_BETA_RANGE = 0.5, 4.5
_TRUTHS = {"with no bad pile": {"bad_pile_share": 1e-9}, "with bad piles as the prior has them": {}}
_SEEDED = [ROOT / "data" / "demo" / f"{name}.toml" for name in ("north-1", "west-2")]
_SEEDED += [ROOT / "tests" / "assessment" / "wharves" / "stout.toml"]


def true_beta(true: TrueBerth) -> float:
    """The weakest pile by the reference, with each pile in its own true frame."""
    berth, frames_mm = true.berth, true.losses_mm()[:, YEAR - true.berth.built]
    piles = [(frame_mm, row) for frame_mm in frames_mm for row in range(1, len(berth.rows) + 1)]
    return reference.weakest_beta(berth, pb.load_cases(berth)["berthing"], piles)


def one_berth(job: tuple[str, int]) -> dict[str, object]:
    """Draw berths from the prior, with walls up to half as thick again, until one has a β in range."""
    truth, number = job
    for attempt in count():
        rng = stream(number, f"weakest {truth} {attempt}")
        drawn, times = draw_berth(number, rng), rng.uniform(1.1, 1.5)
        rows = [row | {"thickness_mm": times * row["thickness_mm"]} for row in drawn.berth.to_dict()["rows"]]
        berth = drawn.berth.replace(rows=rows, economics={"frames": _FRAMES})
        as_it_rusts = berth.replace(priors={"corrosion": _TRUTHS[truth]})
        true = replace(drawn, berth=berth, corrosion=synthetic.true_corrosion(as_it_rusts, rng, piles_per_row=_FRAMES))
        readings = synthetic.thickness_surveys(berth, true.corrosion, true.survey_years, rng)
        read = readings[readings["pile"].str[-2:].astype(int) <= _MEASURED]
        now = pb.assess(berth, year=YEAR, thickness=read).now
        ours = {name: float(now[name]) for name in ("beta", "beta_low", "beta_high")}
        if _BETA_RANGE[0] <= ours["beta"] <= _BETA_RANGE[1]:
            break
    return {"truth": truth, "true": true_beta(true), **ours}


def run(out: Path) -> Iterator[Finding]:
    """A fifth of each berth's piles are measured."""
    table = pd.DataFrame(on_every_core(one_berth, [(truth, number) for truth in _TRUTHS for number in range(BERTHS)]))
    table.to_csv(out / "weakest.csv", index=False)
    for truth, own in table.groupby("truth", sort=False):
        error, held = own["beta"] - own["true"], own["true"].between(own["beta_low"], own["beta_high"]).mean()
        measured = f"{error.mean():+.2f} ± {error.sem():.2f}; median {error.median():+.2f}; "
        measured += f"{error.abs().mean():.2f} without its sign"
        yield Finding(f"mean error of β, {len(own)} berths {truth}", measured, "under 0.1", abs(error.mean()) < 0.1)
        yield Finding("the range holds the truth", f"{held:.0%}", "80 to 95 %", 0.8 <= held <= 0.95)


def _with_seed(job: tuple[Path, int]) -> tuple[float, float, int | None]:
    result = pb.assess(job[0], year=YEAR, seed=job[1])
    now = result.cases[result.governing_case].now
    return float(now["beta"]), float(now["beta_se"]), result.limit_year


def seeds(out: Path) -> Iterator[Finding]:
    """Each seed fits the records again."""
    for file in _SEEDED:
        beta, se, due = zip(*on_every_core(_with_seed, [(file, seed) for seed in range(1, _SEEDS + 1)]), strict=True)
        sd = np.std(beta, ddof=1)
        measured = f"sd {sd:.3f} against a stated {np.mean(se):.3f}; due in {min(due)} to {max(due)}"
        met = sd < 0.025 and max(due) - min(due) <= 1
        yield Finding(f"β over {_SEEDS} seeds: {file.stem}", measured, "0.025, and one year", met)
