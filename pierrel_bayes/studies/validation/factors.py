"""The partial factors of NILIM Technical Note 931, Tables 61 to 68."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.studies.calibration import calibrate, study_section
from pierrel_bayes.studies.calibration.failure_point import failure_points
from pierrel_bayes.studies.calibration.formats import Factors
from pierrel_bayes.studies.calibration.sections import STUDY_SECTIONS
from pierrel_bayes.studies.calibration.study import PUBLISHED_TARGET_PF, CalibratedPile, factors_by_depth
from pierrel_bayes.studies.calibration.trials import design_variables
from pierrel_bayes.studies.calibration.walls import with_walls
from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.validation.sections import on_mound
from pierrel_bayes.studies.validation.tables import FITTED_ON_LEVEL, FITTED_ON_MOUND, TN931, published_table

_SYMBOLS = {
    "gamma_h": "γH",
    "gamma_kh_sand": "γkh sand",
    "gamma_kh_rubble": "γkh rubble",
    "gamma_s": "γS",
    "gamma_r": "γR",
    "ratio": "γS/γR",
}
# For the factors that the port standard took up.
_TOLERANCES = {"gamma_s": 0.07, "gamma_r": 0.07, "ratio": 0.04}
_SPACE = (
    "Ours are at the point nearest the origin in standard normal space. The note takes its point from its "
    "samples, and seems to rank them by their density in kh and the speed themselves, which favours softer "
    "ground: done that way (`--space physical`), the rms difference over this table goes from {:.3f} to {:.3f}. "
)
_RIVALS = (
    "γS/γR is the same at any failure point. The single factors are not: two points compete, the fender's "
    "ceiling with ordinary steel and its plateau with weak steel, and on deep sections a small change moves "
    "a pile from one to the other. The ground levels of the −18 m sections are inferred by analogy."
)


def comparisons(seed: int) -> list[Comparison]:
    """The 16 sections calibrated to each of the note's three targets."""
    berths = [study_section(number) for number in STUDY_SECTIONS]
    mounds = {berth.name: "yes" if on_mound(berth) else "no" for berth in berths}
    format_a, format_c = published_table("factors-format-a"), published_table("factors-format-c")
    found = []
    for target in dict.fromkeys(line["target_pf"] for line in format_c):
        piles = calibrate(berths, target_pf=float(target), seed=seed).piles
        both = piles, _in_physical_space(berths, piles)
        for form, table in (("C", format_c), ("A", format_a)):
            if lines := [line for line in table if line["target_pf"] == target]:
                found += _compare(f"Format {form} at Pf {target}", lines, *(_ours(lines, p, mounds) for p in both))
    return found


def _in_physical_space(berths: Sequence[Wharf], piles: Sequence[CalibratedPile]) -> list[CalibratedPile]:
    moved = []
    for berth in berths:
        own = [pile for pile in piles if pile.section == berth.name]
        variables = design_variables(with_walls(berth, [pile.wall.thickness_mm for pile in own]))
        for pile, point in zip(own, failure_points(variables, "physical"), strict=True):
            moved.append(replace(pile, failure_point=point, factors=Factors.at(point)))
    return moved


def _ours(lines: list[dict[str, str]], piles: Sequence[CalibratedPile], mounds: dict[str, str]) -> list[float]:
    """Our value for each figure of the lines, in their order."""
    values = []
    for line in lines:
        (depth,) = factors_by_depth(
            [
                pile
                for pile in piles
                if pile.design_depth_m == float(line["design_depth_m"])
                and line.get("rubble") in (None, mounds[pile.section])
            ]
        )
        factors = dict([*depth.positions.items(), ("mean", depth.mean)])[line["position"]]
        named = factors.of("A") | factors.of("C") | {"ratio": factors.ratio}
        values += [named[key.replace("kh_", "kh.")] for key in _SYMBOLS if line.get(key)]
    return values


def _compare(study: str, lines: list[dict[str, str]], ours: list[float], physical: list[float]) -> list[Comparison]:
    figures = [(line, key) for line in lines for key in _SYMBOLS if line.get(key)]
    given = np.array([float(line[key]) for line, key in figures])
    note = _SPACE.format(*(np.sqrt(((values - given) ** 2).mean()) for values in (ours, physical))) + _RIVALS
    found, in_physical = [], []
    for (line, key), published, value, other in zip(figures, given.tolist(), ours, physical, strict=True):
        depth_m, mean = float(line["design_depth_m"]), line["position"] == "mean"
        ground = {"yes": ", mound", "no": ", level"}.get(line.get("rubble", ""), "")
        quantity = f"−{depth_m:g} m{ground}, {line['position']}: {_SYMBOLS[key]}"
        adopted = mean and "ratio" in line and float(line["target_pf"]) == PUBLISHED_TARGET_PF and depth_m < 18
        tolerance, source = _TOLERANCES[key] if adopted else None, f"{TN931}, Table {line['table']}"
        fitted = FITTED_ON_LEVEL if line.get("rubble") == "no" else FITTED_ON_MOUND
        found.append(Comparison(study, quantity, published, value, tolerance, source, note, fitted=fitted))
        if mean and key != "ratio":
            quantity, fitted = f"{quantity}, physical space", f"{fitted}, space"
            in_physical.append(Comparison(study, quantity, published, other, None, source, note, fitted=fitted))
    return found + in_physical
