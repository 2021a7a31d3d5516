"""Piles that must be mended whatever their β, since the stress round a hole or a dent is not checked."""

from typing import NamedTuple

from pierrel_bayes.assessment.grades import band_to_mend
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.components.piles.standing import holed_rings
from pierrel_bayes.planning.programme import STEEL, Programme


class Defect(NamedTuple):
    """A pile, and the zones of it that need new steel."""

    row: int
    pile: str
    zones: tuple[Zone, ...]


def defects_of(result: Assessment) -> tuple[Defect, ...]:
    """The piles that a survey found holed, and those graded a. A grade does not say where in the band its hole is."""
    rings = {*holed_rings(result)}
    rings |= {(*pile, zone) for pile in result.condemned_piles for zone in band_to_mend(result.berth, *pile)}
    piles = sorted({ring[:2] for ring in rings})
    return tuple(Defect(*pile, tuple(zone for zone in ZONES if (*pile, zone) in rings)) for pile in piles)


def years_unmended(programme: Programme, defect: Defect, n_years: int) -> int:
    """The years until a programme has put new steel on all of a defect; the whole horizon if it never does."""
    own = [step for step in programme.steps if step.work in STEEL and step.place.holds(defect.row, defect.pile)]
    return max(
        min([n_years, *(step.year for step in own if step.work == "new_pile" or zone in step.zones)])
        for zone in defect.zones
    )
