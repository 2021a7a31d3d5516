"""The seismic study of one berth: its motions, the moment's distribution, and the seismic β beside berthing's."""

from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pierrel_bayes.assessment.inputs import Inputs
from pierrel_bayes.assessment.run import assess_inputs
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.seismic import CASES
from pierrel_bayes.berth.toml import wharf_from
from pierrel_bayes.components.piles.component import PileFrame
from pierrel_bayes.components.piles.motions.study import MotionStudy, study_motions
from pierrel_bayes.components.piles.result import WharfAssessment, as_wharf
from pierrel_bayes.records.reading import read_records
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.files import claim_stem, user_path, write_bytes
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import Outputs


def motion_outputs(folder: Path, berth_name: str) -> tuple[Outputs, dict[str, str]]:
    """A berth's motions in an output folder, and the name of each one's file."""
    stem = claim_stem(folder, berth_name)
    return Outputs(folder, f"{stem}.motions"), {case: f"{stem}-motion-{case}.csv" for case in CASES}


@dataclass(frozen=True, repr=False)
class SeismicResult:
    """The motions with the moments' law, and the berth's whole assessment.

    Attributes:
        motions: The family of motions, the linear frame's response to them, and the demand.
        assessment: The berth's result, whose `seismic` is the β under these motions.
    """

    motions: MotionStudy
    assessment: WharfAssessment

    def write_motions(self, out: str | PathLike[str]) -> dict[str, Path]:
        """Write the low, mean and high motions as CSV, for a non-linear analysis."""
        outputs, names = motion_outputs(user_path(out), self.assessment.name)
        with outputs.replacing() as draft:
            for case, motion in self.motions.family.three_motions.items():
                samples = zip(motion.time_s, motion.acceleration_m_s2, strict=True)
                text = "time_s,acceleration_m_s2\n" + "".join(f"{time:.10g},{value:.7g}\n" for time, value in samples)
                write_bytes(draft / names[case], text.encode())
        return {case: outputs.folder / name for case, name in names.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel seismic --json` prints."""
        family = self.motions.family
        result = self.assessment
        three = zip(CASES, family.three_motions.values(), family.three_ssfa_m2_s3, family.three_positions, strict=True)
        names = {"age": "age", "year": "year", **{f"beta{end}": f"seismic{end}" for end in ("", "_se", "_bound")}}
        return {
            "name": result.name,
            "synthetic": result.berth.synthetic,
            "year": result.year,
            **(result.seismic or {}),
            "curve": {key: result.curves[name].to_numpy().tolist() for key, name in names.items()},
            "family": {
                "count": len(family),
                "band_hz": family.band_hz,
                "ssfa_m2_s3": family.ssfa_m2_s3.tolist(),
                "ssfa_mean_m2_s3": float(family.ssfa_m2_s3.mean()),
                "ssfa_sd_m2_s3": float(np.std(family.ssfa_m2_s3, ddof=1)),
            },
            "motions": [
                {"case": case, "peak_m_s2": motion.peak_m_s2, "ssfa_m2_s3": float(ssfa), "position": position}
                for case, motion, ssfa, position in three
            ],
            "moments_knm": [
                {"row": law.row, "level_m": law.level_m, **law.law.to_dict()} for law in self.motions.demand.moments
            ],
            "linear_check": self.motions.linear.to_dict(),
            "flagged": result.flagged,
            "warnings": result.warnings,
        }


def assess_seismic(
    berth: Berth | str | PathLike[str],
    *,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress = no_progress,
) -> SeismicResult:
    """Make the motions that `[seismic]` describes, and give the seismic β by age.

    Args:
        berth: A berth with a `[seismic]` table, or the path of its file.
        year: The year to judge in; by default, this one.
        seed: The same seed gives the same numbers.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The motions, the law of the moment, and the berth's assessment.

    Raises:
        InputError: The berth has no `[seismic]`, or it or a record is at fault.
    """
    year = date.today().year if year is None else year
    berth = wharf_from(berth).as_of(year)
    progress(Message("Making the motions"), 0, 1)
    motions = study_motions(berth)
    inputs = Inputs(read_records(berth), {PileFrame.name: motions.demand})
    result = assess_inputs(berth, inputs, year=year, seed=seed, progress=progress)
    return SeismicResult(motions, as_wharf(result))
