"""A quay's table for a workbook."""

from pierrel_bayes.assessment.component import Lines
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.components.sheet_piles.result import as_quay
from pierrel_bayes.report.workbook import Formula
from pierrel_bayes.support.messages import Message


def wall_check_lines(result: Assessment) -> Lines:
    """The check of each load case and zone, as formulas that hold our own figure until Excel computes them."""
    own = as_quay(result)
    lines: Lines = []
    for name in own.cases_of_members:
        wall = own.forces(name).wall
        for level in wall.levels:
            line = {"case": name, "zone": level.zone, "level_m": level.level_m, "loss_mm": level.loss_mm}
            line |= {"moment_knm_m": level.moment_knm_m, "modulus_cm3_m": level.modulus_cm3_m}
            line |= {"yield_mpa": wall.yield_mpa, "gamma_s": wall.gamma_s, "gamma_r": wall.gamma_r}
            if level.stress_mpa is None or level.code_ratio is None:
                lines.append(line | {"our_ratio": Message("rusted through")})
                continue
            stress = Formula("1000*[moment_knm_m]/[modulus_cm3_m]", level.stress_mpa)
            ratio = Formula("[gamma_s]*[stress_mpa]/([gamma_r]*[yield_mpa])", level.code_ratio)
            lines.append(line | {"stress_mpa": stress, "ratio": ratio, "our_ratio": level.code_ratio})
    return lines
