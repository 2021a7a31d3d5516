"""A quay's pressures and checks, worked out line by line. The results are those that the assessment used."""

from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.sheet_piles.beam import BOLLARD_SHARE, characteristic_ground
from pierrel_bayes.components.sheet_piles.chapter.section import level_text
from pierrel_bayes.components.sheet_piles.forces import WallForces
from pierrel_bayes.components.sheet_piles.pressures import active_coefficient
from pierrel_bayes.components.sheet_piles.profile import active_kpa, friction_of, seismic_angle, strata_behind
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.steelwork.chapter.working import Working, figure_text
from pierrel_bayes.support.messages import Message

_STANDARD = Message("the port standard")
_BEAM = Message("the virtual beam")
_GEOMETRY = Message("geometry")
_RATIO = Message("Code check ratio")


class StratumLine(NamedTuple):
    """A stratum above the seabed, with the overburden and the active pressure at its top and at its bottom."""

    name: str
    levels_m: tuple[float, float]
    overburden_kpa: tuple[float, float]
    apparent_coefficient: float
    active_coefficient: float | None
    active_kpa: tuple[float, float]


def stratum_lines(quay: Quay, case: LoadCase, forces: WallForces) -> list[StratumLine]:
    """The earth pressure on the virtual beam."""
    ground = characteristic_ground(case, forces.surcharge_kpa)
    behind = strata_behind(quay, forces.surcharge_kpa)
    lines = []
    for stratum in (each for each in behind if each.top_m > quay.seabed_level_m):
        ends_m = np.array([stratum.top_m, stratum.bottom_m])
        coefficient = active_coefficient(friction_of(stratum.soil, ground), seismic_angle(stratum, ground))
        lines.append(
            StratumLine(
                name=stratum.soil.name,
                levels_m=tuple(ends_m),
                overburden_kpa=tuple(stratum.overburden_at_kpa(ends_m)),
                apparent_coefficient=case.coefficient * stratum.apparent_ratio,
                active_coefficient=float(coefficient) if stratum.soil.friction_deg else None,
                active_kpa=tuple(active_kpa(stratum, ground, ends_m, behind=behind, seabed_m=quay.seabed_level_m)),
            )
        )
    return lines


def wall_workings(quay: Quay, case: LoadCase, forces: WallForces) -> list[Working]:
    """From the beam's moment to the check of the level that governs."""
    wall = forces.wall
    at = forces.wall.at
    section = quay.sheet_piles.figures
    span_m = quay.ties.level_m - quay.seabed_level_m
    stiffness = f"200,000 × {figure_text(section.built_inertia_cm4_m, 0)} × 10⁻⁸"
    x = figure_text(wall.rowe_x, 4)
    slope, offset = ("4.5647", "0.1329") if case.coefficient else ("3.8625", "0.2255")
    moment = figure_text(at.moment_knm_m, 1)
    modulus = figure_text(at.modulus_cm3_m, 0)
    lines = [
        Working(
            Message("Greatest moment of the beam"), "M₀", "", figure_text(wall.beam_moment_knm_m, 1), "kN·m/m", _BEAM
        ),
        Working(
            Message("Rowe's number"),
            "x = (lh·HT⁴/EI)^−0.2",
            f"({quay.sheet_piles.subgrade_mn_m3:g} × {span_m:g}⁴ / ({stiffness}))^−0.2",
            x,
            "",
            _STANDARD,
        ),
        Working(
            Message("Factor on the moment"),
            f"μ = max({slope}·x + {offset}, 1)",
            f"{slope} × {x} + {offset}",
            figure_text(wall.rowe_factor, 3),
            "",
            _STANDARD,
        ),
        Working(
            Message("Moment at {level} m", level=level_text(at.level_m)),
            "M = μ·M₀(z)",
            f"{figure_text(wall.rowe_factor, 3)} × {figure_text(at.moment_knm_m / wall.rowe_factor, 1)}",
            moment,
            "kN·m/m",
            _BEAM,
        ),
        Working(Message("Section modulus"), *_modulus_formula(quay, at.loss_mm), modulus, "cm³/m", _GEOMETRY),
    ]
    if at.stress_mpa is None or at.code_ratio is None:
        return lines
    stress = figure_text(at.stress_mpa, 1)
    figures = f"{wall.gamma_s:g} × {stress} / ({wall.gamma_r:g} × {wall.yield_mpa:g})"
    return [
        *lines,
        Working(Message("Stress"), "S = M/Z", f"1,000 × {moment} / {modulus}", stress, "MPa", _GEOMETRY),
        Working(_RATIO, "m·γS·S/(γR·σyk)", figures, figure_text(at.code_ratio, 3), "", _STANDARD),
    ]


def _modulus_formula(quay: Quay, loss_mm: float) -> tuple[str, str]:
    section = quay.sheet_piles.figures
    if section.diameter_mm is None:
        built = figure_text(section.modulus_cm3_m or 0.0, 0)
        return "Z = Z₀·(1 − Δt/t)", f"{built} × (1 − {figure_text(loss_mm, 2)} / {section.thickness_mm:g})"
    outer = figure_text(section.diameter_mm - 2 * loss_mm, 1)
    bore = figure_text(section.diameter_mm - 2 * section.thickness_mm, 1)
    return "Z = π(D⁴ − d⁴)/(32·D·p)", f"π × ({outer}⁴ − {bore}⁴) / (32 × {outer} × {section.pitch_mm:g})"


def tie_workings(quay: Quay, case: LoadCase, forces: WallForces) -> list[Working]:
    """From the beam's pull to the check of the weakest tie."""
    tie = forces.tie
    ties = quay.ties
    slope, offset = ("2.3174", "0.5514") if case.coefficient else ("1.8259", "0.6232")
    pull = figure_text(tie.beam_pull_kn_m, 1)
    factor = figure_text(tie.rowe_factor, 3)
    force = figure_text(tie.force_kn, 1)
    capacity = figure_text(tie.capacity_kn, 1)
    formula = "T = τ·A·s"
    figures = f"{factor} × {pull} × {ties.spacing_m:g}"
    if case.horizontal_kn:
        formula = f"{formula} + P/{1 / BOLLARD_SHARE:g}"
        figures = f"{figures} + {case.horizontal_kn:g} / {1 / BOLLARD_SHARE:g}"
    of_capacity = "R", ""
    if ties.diameter_mm:
        left = f"({ties.diameter_mm:g} − 2 × {figure_text(tie.loss_mm, 2)})²"
        of_capacity = "R = σyk·π(d − 2Δr)²/4", f"{ties.yield_mpa:g} × π × {left} / 4,000"
    of_ratio = f"{tie.gamma_s:g} × {force} / ({tie.gamma_r:g} × {capacity})"
    return [
        Working(Message("Pull of the beam on its tie"), "A", "", pull, "kN/m", _BEAM),
        Working(
            Message("Factor on the pull"),
            f"τ = max({slope}·x + {offset}, 1)",
            f"{slope} × {figure_text(forces.wall.rowe_x, 4)} + {offset}",
            factor,
            "",
            _STANDARD,
        ),
        Working(Message("Force in one tie"), formula, figures, force, "kN", _STANDARD),
        Working(Message("Yield force of the weakest tie"), *of_capacity, capacity, "kN", _GEOMETRY),
        Working(Message("The tie's ratio"), "m·γS·T/(γR·R)", of_ratio, figure_text(tie.code_ratio, 3), "", _STANDARD),
    ]


def toe_workings(forces: WallForces) -> list[Working]:
    """The check of the embedment."""
    toe = forces.embedment
    active = figure_text(toe.active_knm_m, 0)
    passive = figure_text(toe.passive_knm_m, 0)
    figures = f"{toe.gamma_s:g} × {active} / ({toe.gamma_r:g} × {passive})"
    lines = [
        Working(
            Message("The embedment's ratio"), "m·γS·Ma/(γR·Mp)", figures, figure_text(toe.code_ratio, 3), "", _STANDARD
        )
    ]
    if toe.least_toe_m is not None:
        lines.append(
            Working(Message("Highest toe that would pass"), "", "", level_text(toe.least_toe_m), "m", _STANDARD)
        )
    return lines
