"""The steps between a stored result's inputs and its β, for someone who checks it by hand."""

from dataclasses import dataclass

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, ZONES
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.piles.draws import stored_simulation
from pierrel_bayes.components.piles.forces import StressTerms, stress_terms
from pierrel_bayes.components.piles.mechanics.code_check import characteristic_loading
from pierrel_bayes.components.piles.mechanics.frame import build_frame, characteristic_kh_kn_m3, solve_together
from pierrel_bayes.components.piles.mechanics.plain import PileForces, solve_plainly
from pierrel_bayes.components.piles.reliability.fragility import CURVE_LOG_MPA
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.core.checks import Location
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.defaults import BETA_LIMIT


@dataclass(frozen=True)
class GoverningSection:
    """The section of the weakest pile that sets β in the governing load case, at characteristic values.

    Attributes:
        case: That load case.
        place: The row, pile, zone and block, as `CaseResult.governing` gives them.
        terms: The section's properties and its stress, on the weakest pile's median walls.
        axial_kn: The axial force. Compression is positive.
        curve_mpa: Multiples of the section's stress S/χ, at which its fragility curve is given.
        curve_beta: The β of the section at each of those stresses.
    """

    case: LoadCase
    place: Location
    terms: StressTerms
    axial_kn: float
    curve_mpa: Array
    curve_beta: Array

    @property
    def effective_mpa(self) -> float:
        """S/χ, which is the stress to set against the yield stress."""
        return self.terms.stress_mpa / self.terms.chi

    @property
    def ratio(self) -> float:
        """The ratio of the code check at this section."""
        gamma_s, gamma_r = self.case.factors
        return gamma_s * self.effective_mpa / (gamma_r * CHARACTERISTIC_YIELD_MPA[self.terms.steel])

    @property
    def beta(self) -> float:
        """The β that the curve gives at the section's own stress."""
        return float(np.interp(self.effective_mpa, self.curve_mpa, self.curve_beta))


def governing_section(result: WharfAssessment) -> GoverningSection | None:
    """The section that governs in the year judged. There is none if the pile has rusted through, or before format 3."""
    if not result.by_weakest_pile:
        return None
    own = result.cases[result.governing_case]
    age = int(result.now["age"])
    case = own.case
    place = own.governing
    loss_mm = own.now["weakest_loss_mm"].to_numpy().astype(float)
    assert place.row and place.zone
    block = place.block or ""
    berth = result.berth.of_block(block)
    row = place.row - 1
    fragilities = stored_simulation(result.tree, result.berth, max(age, 1)).fragilities.of_block(block)
    fragility = fragilities.of(case, use_at(berth, age))
    frame = fragilities.rings.frame
    if (loss_mm[row] >= frame.thinnest_wall_mm[row]).any():
        return None
    rings = frame.members_of(row)
    pile = (place.row, place.pile) if place.pile else None
    in_pile = np.arange(rings.stop - rings.start)
    states = row, pile, in_pile, np.broadcast_to(loss_mm, (len(in_pile), *loss_mm.shape))
    log_mpa = fragility.log_stress_mpa(*states, beta=fragility.rough_beta(*states))
    curves = fragility.curves(row, pile).astype(float)
    # A zone holds two rings where the grade of steel changes within it.
    in_zone = np.flatnonzero(fragilities.rings.zone[rings] == ZONES.index(place.zone))
    ring = min(in_zone, key=lambda each: np.interp(log_mpa[each], CURVE_LOG_MPA, curves[each]))
    loading = characteristic_loading(case, float(own.now["force_kn"]), case.line_load_kn_m(berth, age))
    [solution] = solve_together(frame, characteristic_kh_kn_m3(berth), loss_mm, [loading])
    worst = solution.details[0, 0, rings.start + ring]
    terms = stress_terms(frame, worst, loss_mm[row])
    curve_mpa = terms.stress_mpa / terms.chi * np.exp(CURVE_LOG_MPA - log_mpa[ring])
    curve_beta = curves[ring].clip(-BETA_LIMIT, BETA_LIMIT)
    return GoverningSection(
        case=case,
        place=place,
        terms=terms,
        axial_kn=float(worst["axial_kn"]),
        curve_mpa=curve_mpa,
        curve_beta=curve_beta,
    )


def forces_along_piles(result: WharfAssessment, name: str) -> tuple[int, list[PileForces]]:
    """A load case's worse direction (1 is landward), and each row's forces then, on the walls of its stress check."""
    own = result.cases[name]
    age = int(result.now["age"])
    case = own.case
    berth = result.berth.of_block(own.governing.block or "")
    loss_mm = own.now["weakest_loss_mm"]
    force_kn = result.forces(name).force_kn
    loaded = build_frame(berth), characteristic_kh_kn_m3(berth), loss_mm.to_numpy(), case.line_load_kn_m(berth, age)
    by_direction = {way: solve_plainly(*loaded, way * force_kn, case.point_loads) for way in case.directions}
    row = int(own.now["code_ratio"].to_numpy().argmax())
    return max(by_direction.items(), key=lambda pair: pair[1][row].stress_mpa)
