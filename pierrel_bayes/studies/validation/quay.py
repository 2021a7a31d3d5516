"""The published example of an anchored sheet-pile wall, recomputed."""

import csv

from pierrel_bayes.berth import load_berth
from pierrel_bayes.components.sheet_piles.forces import quay_forces
from pierrel_bayes.components.sheet_piles.quay import Quay, require_quay
from pierrel_bayes.components.sheet_piles.section import pipe_modulus_cm3
from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.support.files import bundled

EXAMPLE = "models/quays/published-example.toml"
_SOURCE = "a design program's printout of the port standard's method"
# The printout rounds the apparent seismic coefficient to two places, which alone moves its figures by about 0.3 %.
_TOLERANCE = 0.005
# What the example's pipes have lost from their sea face, and from the other.
_SEA_LOSS_MM, _LAND_LOSS_MM = 0.5, 1.0


def comparisons() -> list[Comparison]:
    """Its moments, pulls, ratios and toes in both cases, each to 0.5 %."""
    quay = require_quay(load_berth(bundled(EXAMPLE)))
    found = []
    with bundled("data/published/sheet-pile-example.csv").open(encoding="utf-8", newline="") as table:
        for line in csv.DictReader(table):
            for name, (quantity, ours) in _figures(quay, line["case"]).items():
                published = float(line[name])
                label = f"{quantity}, {line['case']}"
                found.append(Comparison("quay", label, published, ours, _TOLERANCE * abs(published), _SOURCE))
    return found


def _figures(quay: Quay, case: str) -> dict[str, tuple[str, float]]:
    forces = quay_forces(quay, age=0, case=case)
    wall, tie, pipes = forces.wall, forces.tie, quay.sheet_piles.figures
    assert pipes.diameter_mm and pipes.pitch_mm and wall.code_ratio and forces.embedment.least_toe_m
    of_one_cm3 = pipe_modulus_cm3(pipes.diameter_mm, pipes.thickness_mm, _SEA_LOSS_MM, _LAND_LOSS_MM)
    corroded_share = of_one_cm3 * 1000 / pipes.pitch_mm / wall.at.modulus_cm3_m
    return {
        "beam_moment_knm_m": ("the beam's moment (kN·m/m)", wall.beam_moment_knm_m),
        "beam_pull_kn_m": ("the beam's pull (kN/m)", tie.beam_pull_kn_m),
        "moment_knm_m": ("the moment after Rowe (kN·m/m)", wall.moment_knm_m),
        "pull_kn_m": ("the pull after Rowe (kN/m)", tie.force_kn / quay.ties.spacing_m),
        "wall_ratio": ("the wall's ratio", wall.code_ratio / corroded_share),
        "tie_ratio": ("the tie's ratio", tie.code_ratio),
        "least_toe_m": ("the least toe (m)", forces.embedment.least_toe_m),
    }
