"""A pile whose steel is graded a is mended whatever its β, since the stress round a hole or a dent is not checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pierrel_bayes.assessment.grades import band_to_mend
from pierrel_bayes.berth import ZONES
from pierrel_bayes.planning.bill import Estimator
from pierrel_bayes.planning.options import RepairOption
from pierrel_bayes.planning.programme import Place, Programme, Treatment

# While such a pile is left as it is, the optimiser takes the berth to have this margin at most, and so to be short.
_UNMENDED_MARGIN = -1e-3
_YEARS_TRIED = 3


def with_patches(
    options: Sequence[RepairOption], piles: Sequence[tuple[int, str]], estimator: Estimator, earliest: int
) -> Iterator[RepairOption]:
    """Each option as it is, and with the thinnest plates in one of the first years on those piles that it leaves."""
    for option in options:
        yield _counting_the_unmended(option, piles, estimator)
        for year in range(earliest, min(earliest + (1 if option.programme.steps else _YEARS_TRIED), estimator.n_years)):
            if left := [pile for pile in piles if _plated_in(option.programme, pile, estimator) > year]:
                programme = _patched(option.programme, year, left, estimator)
                yield _counting_the_unmended(replace(option, programme=programme), piles, estimator)


def _patched(programme: Programme, year: int, piles: Sequence[tuple[int, str]], estimator: Estimator) -> Programme:
    """A pile that has a step of its own in that year has that step widened, so that no zone is paid for twice."""
    for row, name in piles:
        done = [x.treatment.plated for x in programme.steps if x.year <= year and x.place.holds(row, name)]
        band = set(band_to_mend(estimator.berth, row, name)).difference(*done)
        own = [x for x in programme.steps if x.year == year and x.place.piles and x.place.holds(row, name)]
        steps = [x for x in programme.steps if x not in own]
        for step in own:
            if others := tuple(pile for pile in step.place.piles if pile != name):
                steps.append(replace(step, place=replace(step.place, piles=others)))
        before = own[0].treatment if own else Treatment()
        lined, plated = (tuple(z for z in ZONES if z in (*zones, *band)) for zones in (before.lined, before.plated))
        plates = Treatment(lined, plated, max(before.plate_mm, estimator.planning.jacket_mm))
        block = estimator.berth.block_of(name)
        place = Place(row, (name,), (block,) * bool(block))
        programme = replace(programme, steps=tuple(steps)).with_steps(year, {place: plates})
    return programme


def _plated_in(programme: Programme, pile: tuple[int, str], estimator: Estimator) -> int:
    """The first year by which a pile is plated over the whole upper band. A grade does not say where its hole is."""
    own, never = [step for step in programme.steps if step.place.holds(*pile)], estimator.n_years
    zones = band_to_mend(estimator.berth, *pile)
    return max(min((x.year for x in own if zone in x.treatment.plated), default=never) for zone in zones)


def years_unmended(programme: Programme, piles: Sequence[tuple[int, str]], estimator: Estimator) -> int:
    """The years until the last of these piles has a plate."""
    return max((_plated_in(programme, pile, estimator) for pile in piles), default=0)


def _counting_the_unmended(
    option: RepairOption, piles: Sequence[tuple[int, str]], estimator: Estimator
) -> RepairOption:
    last = years_unmended(option.programme, piles, estimator)
    return replace(option, margins=[min(x, _UNMENDED_MARGIN) for x in option.margins[:last]] + option.margins[last:])
