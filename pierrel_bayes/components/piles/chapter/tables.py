"""The pile frame's tables for a workbook."""

import math
from typing import Any

from pierrel_bayes.assessment.component import Lines
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.components.piles.forces import Forces, RowForces
from pierrel_bayes.components.piles.mechanics.section import COLUMN_CURVES, ELASTIC_BUCKLING_FROM, YOUNG_KPA
from pierrel_bayes.components.piles.result import as_wharf
from pierrel_bayes.report.workbook import Formula
from pierrel_bayes.support.messages import Message


def stress_check_lines(result: Assessment) -> Lines:
    """The stress check of each load case and row, as formulas."""
    wharf = as_wharf(result)
    checks = [wharf.forces(name, weakest=True) for name in wharf.cases]
    return [_stress_line(check, row) for check in checks for row in check.rows]


def _stress_line(check: Forces, row: RowForces) -> dict[str, Any]:
    """A row's inputs, and then its check as formulas on them. Each holds our own figure until Excel computes it."""
    line: dict[str, Any] = {"block": check.block, "case": check.case, "row": row.row}
    if row.at is None or row.ratio is None:
        return line | {"our_ratio": Message("rusted through")}
    at = vars(row.at)
    line |= {key: at[key] for key in ("zone", "level_m", "steel", "diameter_mm", "nominal_wall_mm", "wall_mm")}
    line |= {"buckling_length_m": at["buckling_length_m"], "axial_kn": row.axial_kn, "moment_knm": at["moment_knm"]}
    line |= {"yield_mpa": row.yield_mpa, "gamma_s": check.gamma_s, "gamma_r": check.gamma_r}
    curve = COLUMN_CURVES[at["steel"]]
    outer_mm = at["diameter_mm"] - 2 * (at["nominal_wall_mm"] - at["wall_mm"])
    inner = "([outer_mm]-2*[wall_mm])"
    thinness = f"[yield_mpa]*[outer_mm]/(0.6*{YOUNG_KPA / 1000:g}*[wall_mm])"
    column = f"{curve.scale}/({curve.offset}+[slenderness]^2),1-{curve.slope}*MAX([slenderness]-{curve.full},0)"
    radius_mm = math.sqrt(at["modulus_mm3"] * outer_mm / 2 / at["area_mm2"])
    formulas = {
        "outer_mm": "[diameter_mm]-2*([nominal_wall_mm]-[wall_mm])",
        "area_mm2": f"PI()*([outer_mm]^2-{inner}^2)/4",
        "modulus_mm3": f"PI()*([outer_mm]^4-{inner}^4)/(32*[outer_mm])",
        "slenderness": "1000*[buckling_length_m]/SQRT([modulus_mm3]*[outer_mm]/2/[area_mm2])",
        "red": f"IF([axial_kn]<=0,1,IF([slenderness]>{curve.knee},{column}))",
        "chi": f"IF({thinness}>{ELASTIC_BUCKLING_FROM},1/({thinness}),MIN(1,1.047-0.274*{thinness}))",
        "stress_mpa": "1000*ABS([axial_kn])/([area_mm2]*[red])+1000000*[moment_knm]/[modulus_mm3]",
        "ratio": "[gamma_s]*[stress_mpa]/([gamma_r]*[chi]*[yield_mpa])",
    }
    ours = at | {"outer_mm": outer_mm, "slenderness": 1000 * at["buckling_length_m"] / radius_mm, "ratio": row.ratio}
    return line | {key: Formula(text, ours[key]) for key, text in formulas.items()} | {"our_ratio": row.ratio}
