"""A pile whose steel is graded a is mended whatever its β, since the stress round a hole or a dent is not checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pierrel_bayes.berth.structure import UPPER_BAND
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
    plates = Treatment(UPPER_BAND, UPPER_BAND, estimator.planning.jacket_mm)
    for option in options:
        yield _counting_the_unmended(option, piles)
        for year in range(earliest, min(earliest + (1 if option.programme.steps else _YEARS_TRIED), estimator.n_years)):
            if left := [pile for pile in piles if _plated_in(option.programme, pile, estimator.n_years) > year]:
                blocks = [estimator.berth.block_of(name) for _, name in left]
                places = [Place(row, (name,), (x,) * bool(x)) for (row, name), x in zip(left, blocks, strict=True)]
                programme = option.programme.with_steps(year, dict.fromkeys(places, plates))
                yield _counting_the_unmended(replace(option, programme=programme), piles)


def _plated_in(programme: Programme, pile: tuple[int, str], never: int) -> int:
    """The first year in which a pile gets a plate."""
    return min((x.year for x in programme.steps if x.treatment.plated and x.place.holds(*pile)), default=never)


def years_unmended(programme: Programme, piles: Sequence[tuple[int, str]], n_years: int) -> int:
    """The years until the last of these piles has a plate."""
    return max((_plated_in(programme, pile, n_years) for pile in piles), default=0)


def _counting_the_unmended(option: RepairOption, piles: Sequence[tuple[int, str]]) -> RepairOption:
    last = years_unmended(option.programme, piles, len(option.margins))
    return replace(option, margins=[min(x, _UNMENDED_MARGIN) for x in option.margins[:last]] + option.margins[last:])
