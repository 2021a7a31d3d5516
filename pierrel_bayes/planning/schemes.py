"""An owner's scheme as a programme."""

from collections.abc import Iterator, Sequence

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import CATHODIC_ZONES
from pierrel_bayes.berth.works import Repair, Scheme
from pierrel_bayes.planning.bill import Estimator
from pierrel_bayes.planning.programme import Kind, Place, Programme, Step
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_WORKS: dict[str, Kind] = {"lining": "lining", "jacket": "jacketing", "plate": "jacketing", "replacement": "new_pile"}


def require_schemes_ahead(berth: Berth, first_year: int) -> None:
    """Raise an InputError for a work of a scheme that is past. One beyond the horizon is simply not reached."""
    for number, scheme in enumerate(berth.schemes, 1):
        for table in ("repairs", "cathodic_protection"):
            for index, work in enumerate(getattr(scheme, table), 1):
                if work.year < first_year:
                    raise InputError(
                        Message("{year} is before the plan's first year, {first}", year=work.year, first=first_year),
                        file=berth.path,
                        place=f"schemes[{number}].{table}[{index}].year",
                        remedy=Message("Give a later year. If the work is done, move it to the berth's own works."),
                    )


def scheme_programme(scheme: Scheme, estimator: Estimator, piles: Sequence[tuple[int, str]]) -> Programme:
    """A scheme's works just as they are listed, with no renewal. `piles` has each named pile as (row, name)."""
    anodes = [
        Step(x.year - estimator.first_year, "cathodic_protection", zones=CATHODIC_ZONES, life_years=x.anode_life_years)
        for x in scheme.cathodic_protection
    ]
    return Programme().adding(
        [*anodes, *(step for x in scheme.repairs for step in _steps(x, estimator, piles, scheme))]
    )


def _steps(repair: Repair, estimator: Estimator, piles: Sequence[tuple[int, str]], scheme: Scheme) -> Iterator[Step]:
    if unknown := [name for name in repair.piles if not any(x == name and repair.covers(row, x) for row, x in piles)]:
        cause = Message("{name!r} names piles that no record has: {piles}", name=scheme.name, piles=unknown)
        remedy = Message("Check the names against the surveys, or give whole rows.")
        raise InputError(cause, file=estimator.berth.path, place="schemes", remedy=remedy)
    life_years = estimator.prices.methods[repair.method].life_years if repair.method else 0.0
    if repair.kind == "lining":
        life_years = repair.life_years or life_years or estimator.berth.prior("corrosion")["lining_life_years"]
    for row in repair.rows or range(1, len(estimator.berth.rows) + 1):
        own = tuple(name for at, name in piles if at == row and name in repair.piles)
        for place in estimator.rows_in(Place(row, own, repair.blocks)) if own or not repair.piles else ():
            if (zones := estimator.zones_of(place, repair.zones)) or repair.kind == "replacement":
                year, plate_mm = repair.year - estimator.first_year, repair.added_mm or 0.0
                yield Step(year, _WORKS[repair.kind], place, zones, repair.method or "", life_years, plate_mm)
