"""Piles that must be mended whatever their β, since the stress round a hole or a dent is not checked."""

from typing import NamedTuple

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.components.piles.findings import band_to_mend
from pierrel_bayes.planning.programme import STEEL, Programme


class Defect(NamedTuple):
    """A pile, and the zones of it that need new steel."""

    row: int
    pile: str
    zones: tuple[Zone, ...]


def defects_of(result: Assessment) -> tuple[Defect, ...]:
    """The piles that have a finding which calls for a repair. A grade does not say where in the band its hole is."""
    rings = set()
    for place in (x.location for x in result.findings if x.standing and x.kind.calls_for == "repair"):
        if place.row and place.pile:
            zones = [place.zone] if place.zone else band_to_mend(result.berth, place.row, place.pile)
            rings |= {(place.row, place.pile, zone) for zone in zones}
    piles = sorted({ring[:2] for ring in rings})
    return tuple(Defect(*pile, tuple(zone for zone in ZONES if (*pile, zone) in rings)) for pile in piles)


def years_unmended(programme: Programme, defect: Defect, n_years: int) -> int:
    """The years until a programme has put new steel on all of a defect; the whole horizon if it never does."""
    own = [step for step in programme.steps if step.work in STEEL and step.place.holds(defect.row, defect.pile)]
    return max(
        min([n_years, *(step.year for step in own if step.work == "new_pile" or zone in step.zones)])
        for zone in defect.zones
    )
