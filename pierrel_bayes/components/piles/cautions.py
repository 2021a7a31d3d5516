"""Warnings about a result: where a berth runs into the limits of the method."""

from collections.abc import Iterator, Mapping

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import ZONE_TITLES
from pierrel_bayes.components.piles.losses import Losses
from pierrel_bayes.components.piles.mechanics.section import SLENDER_WALL_RATIO
from pierrel_bayes.components.piles.reliability.weakest import Weakest
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.reliability.estimate import PRECISE_UP_TO
from pierrel_bayes.support.messages import Message

# Assumed: an error of β this many times the target, and this near a limit, could move the due year by years.
_ROUGH_TIMES_TARGET, _NEAR_LIMIT = 8.0, 0.3


def result_warnings(
    simulation: Simulation, cases: Mapping[str, Weakest], threshold: float, losses: Losses
) -> Iterator[str]:
    """Warnings of the method's limits that this berth runs into, such as thin walls or an imprecise β."""
    berth = simulation.berth
    if threshold > PRECISE_UP_TO:
        yield Message(
            "The threshold is {threshold:.2f}. Above {precise}, β is rough, so the threshold year can be years out. "
            "Set a threshold of your own.",
            threshold=threshold,
            precise=PRECISE_UP_TO,
        )
    if berth.frames is None and not simulation.corrosion.certain:
        yield Message(
            "The number of piles is not given, so β is that of the weakest in one block, with {count} piles in a row. "
            "A longer berth has a weaker one: set frames under [economics].",
            count=berth.fender.frames_per_block,
        )
    for block in berth.kinds_of_block():
        yield from _thinnings(simulation, losses, block)
    yield from _rough_medians(simulation, cases)


def _thinnings(simulation: Simulation, losses: Losses, block: str) -> Iterator[str]:
    """Warnings of when the expected wall first passes the limit of D/t, and is first gone, in one kind of block."""
    frame, named = simulation.variables_of(block), simulation.piles.named
    segments, alike = (
        frame.frame.segments,
        [simulation.variables_of(simulation.berth.block_of(x)) is frame for _, x in named],
    )
    rows, zones = segments.row, segments.zone
    # As age × (the rows' average piles, and then each named pile) × segment.
    loss_mm = np.concatenate([losses.rows_mm[:, None, rows, zones], losses.piles_mm[..., zones].swapaxes(0, 1)], axis=1)
    own = np.array([np.ones(len(rows), bool), *(rows == row - 1 for row, _ in named)]) & ~segments.encased
    own[1:] &= np.array(alike, bool)[:, None]
    wall_mm = segments.wall_mm - loss_mm

    def first(thin: np.ndarray) -> Iterator[tuple[int, str]]:
        for age, pile, segment in np.argwhere(thin & own)[:1].tolist():
            row, zone = rows[segment] + 1, ZONE_TITLES[ZONES[zones[segment]]]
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


def _rough_medians(simulation: Simulation, cases: Mapping[str, Weakest]) -> Iterator[str]:
    """A warning if the standard error of β is large in a year in which β is near its limit."""
    berth, limits = simulation.berth, simulation.variables.cases
    errors = {
        name: found.berth.se * (np.abs(found.berth.beta - limits[name].limit_beta) < _NEAR_LIMIT)
        for name, found in cases.items()
    }
    name = max(errors, key=lambda name: errors[name].max())
    if berth.analysis.method != "plain" and errors[name].max() > _ROUGH_TIMES_TARGET * berth.analysis.target_se:
        yield Message(
            "β's standard error reaches {se:.2f} near its limit, in {year} ({case}). "
            "Allow more draws to lower it (wall_draws, posterior_draws).",
            se=errors[name].max(),
            year=berth.built + errors[name].argmax(),
            case=limits[name].title,
        )
