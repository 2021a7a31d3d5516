"""Whether the piles that `survey` chooses narrow β's range more than as many that are chosen at random."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import pierrel_bayes as pb
from benchmarks.measure import Finding, on_every_core
from benchmarks.truth import YEAR, draw_berth
from pierrel_bayes import synthetic
from pierrel_bayes.support.seeds import stream

BERTHS, _FRAMES, _READ_BEFORE, _PILES, _YEARS_BEFORE = 24, 10, 2, 8, 10
_EFFORT = {"posterior_draws": 1000}


def one_berth(number: int) -> dict[str, float]:
    """Two piles of each row were read ten years ago. Both new surveys read the same levels, of one true berth."""
    rng = stream(number, "survey")
    drawn = draw_berth(number, rng, "protected" if number % 2 else "bare").berth
    rows = [row | {"thickness_mm": 1.5 * row["thickness_mm"]} for row in drawn.to_dict()["rows"]]
    berth = drawn.replace(rows=rows, economics={"frames": _FRAMES}, analysis=_EFFORT)
    truth = synthetic.true_corrosion(berth, rng, piles_per_row=_FRAMES)
    readings = synthetic.thickness_surveys(berth, truth, [YEAR - _YEARS_BEFORE, YEAR], rng)
    is_new = readings["date"].dt.year == YEAR
    before = ~is_new & (readings["pile"].str[-2:].astype(int) <= _READ_BEFORE)

    def assessed(piles: set[str]) -> pb.Assessment:
        read = readings[before | (is_new & readings["pile"].isin(piles))]
        return pb.assess(berth, year=YEAR, thickness=read)

    first = assessed(set())
    chosen = {f"P{spot['row']}-{spot['frame']:02}" for spot in pb.survey(first, piles=_PILES).spots}
    random = set(rng.choice(readings["pile"].unique(), _PILES, replace=False))
    results = {"before": first, "chosen": assessed(chosen), "random": assessed(random)}
    return {name: float(result.now["beta_high"] - result.now["beta_low"]) for name, result in results.items()}


def run(out: Path) -> Iterator[Finding]:
    """The width of β's 90 % range, as a geometric mean over the berths."""
    widths = pd.DataFrame(on_every_core(one_berth, range(BERTHS)))
    widths.to_csv(out / "survey.csv", index=False)
    logs = np.log(widths[(widths > 0).all(axis=1)])  # a β beyond the reach of the method has no range
    usual, gain = np.exp(logs.mean()), logs["chosen"] - logs["random"]
    measured = "; ".join(f"{name} {width:.2f}" for name, width in usual.items())
    yield Finding(f"width of β's range, {len(logs)} berths, {_PILES} piles", measured, "", None)
    measured = f"{np.exp(gain.mean()):.2f} ± {gain.sem():.2f}; narrower on {(gain < 0).sum()} berths"
    yield Finding("chosen over random", measured, "under 1", gain.mean() < 0)
