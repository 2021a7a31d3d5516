"""Warnings about a result: where a berth runs into the limits of the method."""

from collections.abc import Iterator, Mapping

import numpy as np

from pierrel_bayes.berth import ZONES, Wharf
from pierrel_bayes.berth.structure import ZONE_TITLES
from pierrel_bayes.components.piles.mechanics.section import SLENDER_WALL_RATIO
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.ground import layer_of_tests
from pierrel_bayes.records.reading import Records
from pierrel_bayes.steelwork.cautions import rough_medians, threshold_warnings
from pierrel_bayes.steelwork.losses import Losses
from pierrel_bayes.steelwork.weakest import Weakest
from pierrel_bayes.support.messages import Message


def result_warnings(
    simulation: Simulation, cases: Mapping[str, Weakest], threshold: float, losses: Losses
) -> Iterator[str]:
    """Warnings of the method's limits that this berth runs into, such as thin walls or an imprecise β."""
    berth = simulation.berth
    yield from threshold_warnings(threshold)
    if berth.frames is None and not simulation.corrosion.certain:
        yield Message(
            "The number of piles is not given, so β is that of the weakest in one block, with {count} piles in a row. "
            "A longer berth has a weaker one: set frames under [economics].",
            count=berth.fender.frames_per_block,
        )
    for block in berth.kinds_of_block():
        yield from _thinnings(simulation, losses, block)
    yield from rough_medians(simulation, cases)


def _thinnings(simulation: Simulation, losses: Losses, block: str) -> Iterator[str]:
    """Warnings of when the expected wall first passes the limit of D/t, and is first gone, in one kind of block."""
    frame = simulation.variables_of(block)
    named = simulation.piles.named
    segments = frame.frame.segments
    alike = [simulation.variables_of(simulation.berth.block_of(x)) is frame for _, x in named]
    rows = segments.row
    zones = segments.zone
    # As age × (the rows' average piles, and then each named pile) × segment.
    loss_mm = np.concatenate([losses.rows_mm[:, None, rows, zones], losses.piles_mm[..., zones].swapaxes(0, 1)], axis=1)
    own = np.array([np.ones(len(rows), bool), *(rows == row - 1 for row, _ in named)]) & ~segments.encased
    own[1:] &= np.array(alike, bool)[:, None]
    wall_mm = segments.wall_mm - loss_mm

    def first(thin: np.ndarray) -> Iterator[tuple[int, str]]:
        for age, pile, segment in np.argwhere(thin & own)[:1].tolist():
            row = rows[segment] + 1
            zone = ZONE_TITLES[ZONES[zones[segment]]]
            place = Message("row {row}, {zone} zone", row=row, zone=zone)
            place = Message("{block}, {place}", block=block, place=place) if block else place
            if pile:
                place = Message("pile {pile}, row {row}, {zone} zone", pile=named[pile - 1][1], row=row, zone=zone)
            yield simulation.berth.built + age, place

    for year, place in first(1000 * segments.diameter_m - 2 * loss_mm > SLENDER_WALL_RATIO * wall_mm):
        yield Message(
            "D/t is expected to pass {ratio} in {year} ({place}). The rule for local buckling is not meant for so "
            "thin a wall, so β is less sure from then on.",
            ratio=SLENDER_WALL_RATIO,
            year=year,
            place=place,
        )
    for year, place in first(wall_mm <= 0):
        yield Message("A ring of wall is expected to have rusted through by {year} ({place}).", year=year, place=place)


def record_warnings(berth: Wharf, records: Records) -> Iterator[str]:
    """Warnings of borings and logged berthings that were not used as they stand."""
    yield from _boring_warnings(berth, records)
    if larger := int((records.berthings["dwt"] > berth.ship.dwt).sum()):
        yield Message("{count} logged ships are larger than the design ship, and β does not cover them.", count=larger)
    if unsized := int((records.berthings["displacement_t"].notna() & records.berthings["dwt"].isna()).sum()):
        yield Message("{count} logged displacements are not used, as their lines give no dwt.", count=unsized)


def _boring_warnings(berth: Wharf, records: Records) -> Iterator[str]:
    layers = layer_of_tests(berth, records.boring)
    if outside := int((layers < 0).sum()):
        yield Message(
            "{count} boring tests lie above the ground or below the last layer, and are not used.", count=outside
        )
    for index, layer in enumerate(berth.layers):
        blows = records.boring.loc[layers == index, "n"]
        if len(blows) and layer.spt_n is None:
            yield Message(
                "{count} boring tests in layer '{name}' are not used, as it is not given by its N.",
                count=len(blows),
                name=layer.name,
            )
        elif len(blows) and (blows == 0).mean() >= 0.5:
            yield Message(
                "Half or more of the tests in layer '{name}' have N = 0. kh = 1500·N is a rule for sand.",
                name=layer.name,
            )
