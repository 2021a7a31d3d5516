"""Warnings that need no assessment: likely slips, thin walls, and checks left out. Their limits are assumed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.loads import BOLLARD_PULL_KN
from pierrel_bayes.components.piles.mechanics.section import SLENDER_WALL_RATIO
from pierrel_bayes.loads.fender import berthing_energy_kj
from pierrel_bayes.support.messages import Message, labelled

if TYPE_CHECKING:
    import pandas as pd

_LIGHTEST_DECK_KPA = 5.0
_LONGEST_STROKE_M = 2.0  # energy over reaction


def unit_warnings(berth: Wharf) -> Iterator[str]:
    """Warnings of likely slips: tonnes typed for kN, counts of frames that disagree, and ground with N = 0."""
    from pierrel_bayes.inference.ships import ship_laws  # here, so that `forces` needs no statistics

    fender = berth.fender
    laws = ship_laws(berth.ship, berth.ship.dwt)
    if berth.deck.self_weight_kpa < _LIGHTEST_DECK_KPA:
        yield Message(
            "A self weight of {value:g} kPa is very light. Check that it is not in t/m².",
            value=berth.deck.self_weight_kpa,
        )
    if berth.blocks and berth.economics.frames not in (None, berth.frames):
        yield Message(
            "The blocks have {count} piles in a row, so frames under [economics] is not used.", count=berth.frames
        )
    mooring = berth.loads.mooring
    if mooring and mooring.traction_kn and mooring.traction_kn < BOLLARD_PULL_KN[0][1]:
        yield Message(
            "A pull of {value:g} kN is less than the standard gives for the smallest ship. Check that it is not in t.",
            value=mooring.traction_kn,
        )
    for layer in berth.layers:
        if layer.spt_n == 0:
            yield Message(
                "Layer '{name}' has N = 0, and is taken to give almost no support (kh {kh:g} kN/m³). "
                "If it is clay, give its unconfined strength.",
                name=layer.name,
                kh=layer.characteristic_kh_kn_m3,
            )
    if fender.curve or not (fender.energy_knm and fender.reaction_kn):
        return
    if fender.energy_knm > _LONGEST_STROKE_M * fender.reaction_kn:
        yield Message(
            "A reaction of {value:g} kN is very small for the fender's energy. Check that it is not in t.",
            value=fender.reaction_kn,
        )
    if fender.energy_knm < berthing_energy_kj(laws.mass_t[0], laws.speed_median_m_s, laws.cm[0], laws.ce[0]):
        yield Message(
            "Most berthings of the design ship bring more than the fender's {value:g} kN·m, and β "
            "leaves out a fender that bottoms out. Check that the energy is not in t·m.",
            value=fender.energy_knm,
        )


def slender_warning(diameter_over_wall: float) -> str:
    """What to say of a wall that is too thin for the rule for local buckling."""
    return Message(
        "D/t reaches {ratio:.0f}. The rule for local buckling is meant for D/t under {most}, "
        "so the strength is less sure.",
        ratio=diameter_over_wall,
        most=SLENDER_WALL_RATIO,
    )


def thin_wall_warnings(berth: Wharf, thickness: "pd.DataFrame") -> Iterator[str]:
    """A warning for each row whose D/t is past the rule for local buckling, as built or as read round a pile."""
    rings = thickness.groupby(["row", "pile", "date", "level_m"])["thickness_mm"].mean() if len(thickness) else {}
    for number, row in enumerate(berth.rows, 1):
        walls_mm = [row.thickness_mm, *(section.thickness_mm for section in row.sections)]
        walls_mm += [wall_mm for ring, wall_mm in rings.items() if ring[0] == number and wall_mm > 0]
        if (ratio := row.diameter_mm / min(walls_mm)) > SLENDER_WALL_RATIO:
            yield labelled(Message("Row {row}", row=number), slender_warning(ratio))


def unchecked_earthquake(berth: Wharf) -> Iterator[str]:
    """A warning if the berth has no earthquake load case."""
    if berth.loads.earthquake is None and berth.seismic is None:
        yield Message("Earthquakes were not checked, and often govern. Give a seismic coefficient to check them.")
    elif berth.loads.earthquake is None:
        yield Message("Earthquakes were not checked by a seismic coefficient, only by the recorded motions.")


def unchecked_capacities(berth: Wharf) -> Iterator[str]:
    """A warning that names the rows whose axial capacity is not checked, as the berth file gives none."""
    if rows := [number for number, row in enumerate(berth.rows, 1) if row.push_capacity_kn is None]:
        yield Message("The capacity in push and pull was not checked for row {rows}, as none is given.", rows=rows)
