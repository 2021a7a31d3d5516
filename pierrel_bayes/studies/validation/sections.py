"""The fender, and the forces, β and redesigns of the study sections of NILIM Technical Note 931."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pierrel_bayes.assessment.forces import forces
from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.loading import Fender
from pierrel_bayes.inference.ships import ship_laws
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.reliability.estimate import beta_of, pf_of
from pierrel_bayes.studies.calibration import design, study_section
from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.validation.tables import (
    FITTED_ON_LEVEL,
    FITTED_ON_MOUND,
    FITTED_ON_SURFACE,
    TN931,
    published_table,
)
from pierrel_bayes.studies.validation.untraced import row_betas

_LOWER = "Ours is lower on every pile, by about what 2 % more stress would give. The cause is not found."
_MOUND = (
    "The ground levels of a mound section are inferred, and a wall is sensitive to them: a thicker pile draws "
    "more load, so its stress falls only slowly with its wall."
)


def fender() -> list[Comparison]:
    """The worked example of the model fender, and the design forces and speeds."""
    example = Fender(
        type="v",
        reaction_kn=265.6,
        energy_knm=44.62,
        overload_ratio=1.59,
        tolerance=1.0,
        fenders_per_block=1,
        frames_per_block=1,
    )
    curve, study, source = force_curve(example), "Fender and ship", f"{TN931}, equations 4.43 to 4.45"
    rise_kn = 250.0 * (0.501 * 46 - 21.247) ** 0.5
    rounded = "The note's equation has a slope of three digits, which leaves its result uncertain by 0.7 %."
    found = [
        Comparison(study, "reaction over √energy on the first rise", 79.52, float(curve(1.0)), 0.005, source),
        Comparison(study, "energy where the plateau starts (kJ)", 11.2, float(curve.energy_kj[1]), 0.05, source),
        Comparison(study, "reaction at 46 kJ (kN)", rise_kn, float(curve(46.0)), 0.007 * rise_kn, source, rounded),
        Comparison(study, "energy at the limit strain (kJ)", 48.1, curve.limit_energy_kj, 0.05, source),
    ]
    for number, force_kn, speed_m_s in ((1, 268.0, 0.0614), (5, 419.8, 0.0386), (13, 877.8, 0.0269)):
        berth = study_section(number)
        depth = f"−{berth.site.design_depth_m:g} m"
        ours_kn = force_curve(berth.fender).characteristic_kn
        ours_m_s = ship_laws(berth.ship, berth.ship.dwt).speed_median_m_s
        note = "Table 43 takes a reaction of 1,330 kN; Table 44, and so ours, 1,331 kN." * (number == 13)
        found += [
            Comparison(
                study, f"force on a frame, {depth} (kN)", force_kn, ours_kn, force_kn / 1e3, f"{TN931}, Table 43", note
            ),
            Comparison(study, f"median speed, {depth} (m/s)", speed_m_s, ours_m_s, 1e-4, f"{TN931}, Table 25"),
        ]
    return found


def published_sections() -> Iterator[tuple[Wharf, list[tuple[int, str, dict[str, str]]]]]:
    """Each section that has published results, with each row's index, label and line of the table."""
    table = published_table("section-results")
    for number in dict.fromkeys(line["section"] for line in table):
        lines = [line for line in table if line["section"] == number]
        rows = [(int(line["row"]) - 1, f"section {number}, row {line['row']}", line) for line in lines]
        yield study_section(int(number)), rows


def on_mound(berth: Wharf) -> bool:
    """Whether a study section stands on rubble."""
    return berth.layers[0].name == "rubble"


def _fitted(berth: Wharf) -> str:
    return FITTED_ON_MOUND if on_mound(berth) else FITTED_ON_LEVEL


def head_forces() -> list[Comparison]:
    """Head moments to 3 %, and axial forces to 1.5 %."""
    moments, axials = [], []
    for berth, rows in published_sections():
        solved = forces(berth).rows
        compare = partial(
            Comparison, source=f"{TN931}, Tables 6 and 7", fitted="mound, beam" if on_mound(berth) else "beam"
        )
        for index, label, line in rows:
            moment_knm, axial_kn = solved[index].moment_knm, solved[index].axial_kn
            assert moment_knm is not None and axial_kn is not None
            given = float(line["published_moment_knm"])
            moments.append(compare("Head moments (kN·m)", label, given, moment_knm, 0.03 * given))
            given = float(line["published_axial_kn"])
            axials.append(compare("Axial forces (kN)", label, given, axial_kn, 0.015 * given))
    return moments + axials


def reliability(seed: int) -> list[Comparison]:
    """β of each pile to 0.3, and the mean failure probabilities that the note takes as its targets."""
    compare = partial(Comparison, "β of the study sections", source=f"{TN931}, Table 71", note=_LOWER, kind="beta")
    found, by_depth = [], {7.5: [], 12.0: []}  # type: list[Comparison], dict[float, list[float]]
    for berth, rows in published_sections():
        beta = row_betas(berth, seed).beta
        by_depth[berth.site.design_depth_m] += beta.tolist()
        found += [
            compare(label, float(line["published_beta"]), float(beta[index]), 0.3, fitted=_fitted(berth))
            for index, label, line in rows
            if line["published_beta"]
        ]
    berth, rows = next(published_sections())
    beta = row_betas(berth.replace(analysis={"structure": "response_surface"}), seed).beta
    for index, label, line in rows:
        label += ", on the published surface"
        found.append(compare(label, float(line["published_beta"]), float(beta[index]), None, fitted=FITTED_ON_SURFACE))
    some = "The note averages every section of that depth; ours are those whose walls it gives."
    compare = partial(compare, source=f"{TN931}, Table 56", note=some, fitted=FITTED_ON_MOUND)
    for depth_m, mean_pf in ((7.5, 9.27e-4), (12.0, 1.52e-4)):
        given, ours = float(beta_of(mean_pf)), float(beta_of(pf_of(np.array(by_depth[depth_m])).mean()))
        found.append(compare(f"β of the mean Pf, −{depth_m:g} m", given, ours, None))
    return found


def redesigns(seed: int) -> list[Comparison]:
    """The least walls by the published factors, to 0.3 mm on level ground."""
    found = []
    for berth, rows in published_sections():
        designed = design(berth, seed=seed).rows
        tolerance_mm, note = (None, _MOUND) if on_mound(berth) else (0.3, "")
        found += [
            Comparison(
                "Walls by the published factors (mm)",
                label,
                float(line["published_redesign_mm"]),
                designed[index].thickness_mm,
                tolerance_mm,
                f"{TN931}, Table 71",
                note,
                fitted=_fitted(berth),
            )
            for index, label, line in rows
            if line["published_redesign_mm"]
        ]
    return found
