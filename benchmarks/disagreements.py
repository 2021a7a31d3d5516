"""Trials of what might cause the validation's main disagreements: `python -m benchmarks.disagreements`.

Each changes one thing and prints what follows. None of them is used by the product.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from pierrel_bayes.assessment.forces import forces
from pierrel_bayes.berth import Berth
from pierrel_bayes.components.piles.mechanics.frame import build_frame, line_load_kn_m, solve
from pierrel_bayes.inference.ships import ship_laws
from pierrel_bayes.studies.breakwater import BreakwaterStudy, widths
from pierrel_bayes.studies.breakwater.force_errors import prior_errors, ratio_variable
from pierrel_bayes.studies.breakwater.forces import wave_forces
from pierrel_bayes.studies.breakwater.generated import generated_study
from pierrel_bayes.studies.breakwater.model import CaissonType
from pierrel_bayes.studies.breakwater.modes import Modes
from pierrel_bayes.studies.breakwater.section import MODES, Section
from pierrel_bayes.studies.validation.sections import on_mound, published_sections
from pierrel_bayes.studies.validation.untraced import row_betas, updating_section
from pierrel_bayes.studies.validation.updating import STRUCTURES
from pierrel_bayes.support.defaults import DEFAULT_SEED

# Miyawaki and Nagao, Table 5.
_SYSTEM_BETA: dict[CaissonType, float] = {
    "plain": 2.11,
    "block_covered": 2.64,
    "sloping_top": 2.16,
    "block_covered_sloping_top": 2.63,
}


def speed_as_mean(berth: Berth) -> Berth:
    """Note 931's Table 51 calls the median speed a mean."""
    laws = ship_laws(berth.ship, berth.ship.dwt)
    return berth.replace(ship={"speed_median_m_s": laws.speed_median_m_s * np.exp(-(laws.speed_log_sd**2) / 2)})


def kh_as_median(berth: Berth) -> Berth:
    """The ground's 1.333 taken as the ratio of the median."""
    prior = berth.prior("ground")
    return berth.replace(priors={"ground": {"mean_ratio": prior["mean_ratio"] * np.hypot(1, prior["cov"])}})


def less_stress(berth: Berth) -> Berth:
    """Stress 2 % lower, which is the same as steel that much stronger."""
    rows = [
        row | {"yield_mpa": row["yield_mpa"] / 0.98} if row.get("yield_mpa") else row for row in berth.to_dict()["rows"]
    ]
    return berth.replace(rows=rows, priors={"steel": {"mean_ratio": berth.prior("steel")["mean_ratio"] / 0.98}})


TRIALS: dict[str, Callable[[Berth], Berth]] = {
    "as built": lambda berth: berth,
    "speed as a mean": speed_as_mean,
    "kh as a median": kh_as_median,
    "no fender tolerance": lambda berth: berth.replace(fender={"tolerance": 1.0}),
    "2 % less stress": less_stress,
}


def gaps_to_note_931(trial: Callable[[Berth], Berth]) -> np.ndarray:
    """Our β less the published one, for each pile."""
    gaps = []
    for berth, rows in published_sections():
        beta = row_betas(trial(berth), DEFAULT_SEED).beta
        gaps += [beta[index] - float(line["published_beta"]) for index, _, line in rows if line["published_beta"]]
    return np.array(gaps)


def wharf_trials() -> None:
    """Each trial against both notes. Note 1216's figures are the least of three piles, on its own surface."""
    print("Trial: mean gap to Note 931; Note 1216 by design (2.43), at 235 (1.80), 285 (2.86) and 352 MPa (4.6)")
    for name, trial in TRIALS.items():
        berths = [trial(updating_section("response_surface", mpa)) for mpa in (None, 235.0, 285.0, 352.0)]
        least = [row_betas(berth, DEFAULT_SEED).beta.min() for berth in berths]
        print(f"  {name}: {gaps_to_note_931(trial).mean():+.2f}; {np.round(least, 2)}")


def gap_against_moment() -> None:
    """How far the gap in β follows the gap in the head moment."""
    excess = [
        100 * (forces(berth).rows[index].moment_knm / float(line["published_moment_knm"]) - 1)
        for berth, rows in published_sections()
        for index, _, line in rows
        if line["published_beta"]
    ]
    gaps = gaps_to_note_931(TRIALS["as built"])
    slope, at_no_excess = np.polyfit(excess, gaps, 1)
    print(f"Gap = {at_no_excess:+.2f} {slope:+.2f} for each 1 % of moment; r = {np.corrcoef(excess, gaps)[0, 1]:.2f}")


def rigid_beam() -> None:
    """The level sections' forces with nothing fitted."""
    errors = []
    for berth, rows in published_sections():
        solved = forces(berth.replace(deck={"beam_ei_knm2": 1e9})).rows
        for index, _, line in rows if not on_mound(berth) else ():
            errors.append(solved[index].moment_knm / float(line["published_moment_knm"]) - 1)
            errors.append(solved[index].axial_kn / float(line["published_axial_kn"]) - 1)
    print(f"With a rigid beam, the level sections' forces are within {np.abs(errors).max():.1%}")


def soft_ground() -> None:
    """Each pile's stress at the fender's ceiling, inside and outside the range that the surface was fitted to."""
    kh_kn_m3 = [[3500, 7500], [1120, 2399], [100, 7500], [3500, 300]]
    print(f"Stress (MPa) of the three piles at kh (rubble, sand) of {kh_kn_m3}")
    for structure in STRUCTURES:
        berth = updating_section(structure)
        ceiling_kn = forces(berth).berthing_force_kn * berth.fender.overload_ratio
        solved = solve(build_frame(berth), kh_kn_m3, 0.0, line_load_kn_m(berth, berth.deck.surcharge_kpa), ceiling_kn)
        print(f"  {structure}: {solved.stress_mpa[:, 0, :, 0].round().tolist()}")


def _caisson_betas(study: BreakwaterStudy) -> np.ndarray:
    """The mean, over the cases, of each figure that `breakwater_trials` names."""
    laws = prior_errors(study) | {name: ratio for name, ratio in study.statistics if ratio}
    variables, found = {name: ratio_variable(ratio) for name, ratio in laws.items()}, []
    for case in study.cases:
        trial = Section(case, wave_forces(case, study.type), 2 * case.wave.max_height_m)
        usual = widths.by_safety_factors(trial, study.targets)
        firm = case.materials.model_copy(update={"rubble_friction_deg": 40, "seabed_friction_deg": 45})
        on_firm = widths.by_safety_factors(
            replace(usual, case=case.model_copy(update={"materials": firm})), study.targets
        )
        sliding_m = brentq(
            lambda width_m, s=usual: replace(s, width_m=width_m).sliding({}, 1.2), case.caisson.least_width_m, 150
        )
        modes = Modes(usual, variables)
        found.append(
            [
                *(modes.point(mode).beta for mode in MODES),
                modes.system_beta,
                usual.safety_factors()["sliding"],
                Modes(on_firm, variables).system_beta,
                Modes(replace(usual, width_m=sliding_m), variables).point("sliding").beta,
            ]
        )
    return np.mean(found, axis=0)


def breakwater_trials() -> None:
    """The synthetic caissons as designed, on firmer ground, and sized by sliding alone."""
    print(f"β in {', '.join(MODES)}, system; sliding's safety factor; system on firm ground; sliding at a factor 1.2")
    for kind, published in _SYSTEM_BETA.items():
        print(f"  {kind} ({published}): {_caisson_betas(generated_study(kind, 8)).round(2)}")


if __name__ == "__main__":
    for run in (wharf_trials, gap_against_moment, rigid_beam, soft_ground, breakwater_trials):
        run()
