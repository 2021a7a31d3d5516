"""The bill for the works that a berth file dates from the plan's first year on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import life_years_of
from pierrel_bayes.berth.works import DatedWork, Repair
from pierrel_bayes.planning.prices import PricedMethod
from pierrel_bayes.planning.works import Work, joined
from pierrel_bayes.steelwork.upkeep.quantities import Estimator
from pierrel_bayes.steelwork.upkeep.units import Unit

Named = Sequence[tuple[int, str]]


def committed_works(estimator: Estimator, listed: Berth, named: Named) -> list[Work]:
    """The dated works of the estimator's berth, which may have a scheme's beside those that the file has `listed`.

    `named` gives piles their rows.
    """
    berth = estimator.berth
    first_year = estimator.terms.first_year
    coatings = [Repair(year=x.year, kind="lining", zones=x.zones, life_years=x.life_years) for x in berth.coatings]
    repairs = [repair for repair in (*coatings, *berth.repairs) if repair.year >= first_year]
    priced: list[tuple[DatedWork, Work]] = [
        (x, work) for x in repairs for work in _priced(estimator, x, repairs, named)
    ]
    for anodes in (anodes for anodes in berth.cathodic_protection if anodes.year >= first_year):
        units = [unit for unit in estimator.units if anodes.reaches(unit.block, unit.frames)]
        priced += [(anodes, estimator.anodes(unit, anodes.anode_life_years)) for unit in units]
    works = []
    for entry, work in priced:
        if entry in (*coatings, *listed.repairs, *listed.cathodic_protection):
            work = replace(work, committed=True, done=entry.completed is not None, entries=())
        if work.cost:
            works.append(replace(work, year=entry.year))
    return joined(works)


def _places(estimator: Estimator, repair: Repair, named: Named) -> Iterator[tuple[Unit, int, list[str]]]:
    """Each unit and row that a repair is on, with its piles there if it names any."""
    rows = repair.rows or estimator.rows
    if not repair.piles:
        units = (unit for unit in estimator.units if repair.reaches(unit.block, unit.frames))
        yield from ((unit, row, []) for unit in units for row in rows)
    for pile in repair.piles:
        # A pile that no record names is billed in the first row that the repair may be in.
        row = next((row for row, name in named if name == pile and row in rows), rows[0])
        yield estimator.unit_of(estimator.berth.block_of(pile)), row, [pile]


def _priced(estimator: Estimator, repair: Repair, others: Sequence[Repair], named: Named) -> Iterator[Work]:
    prices = estimator.terms.prices
    for unit, row, piles in _places(estimator, repair, named):
        if repair.kind == "replacement":
            yield estimator.new_piles(unit, row, piles)
        elif repair.added_mm:
            method = prices.methods[repair.method] if repair.method else estimator.plate(repair.added_mm)
            method = replace(method, equivalent_mm=repair.added_mm)
            yield estimator.jacket(unit, row, repair.zones, method=method, piles=piles)
        else:
            price = prices.methods[repair.method].price_per_m2 if repair.method else prices.lining_per_m2
            method = PricedMethod(
                name=repair.method or "",
                kind="lining",
                price_per_m2=price,
                life_years=life_years_of(estimator.berth, repair),
            )
            steel = [x for x in others if x.year == repair.year and x.kind != "lining" and _is_on(x, unit, row, piles)]
            bare = [zone for zone in repair.zones if not any(zone in (x.zones or [zone]) for x in steel)]
            yield estimator.lining(unit, row, bare, method=method, piles=piles)


def _is_on(repair: Repair, unit: Unit, row: int, piles: Sequence[str]) -> bool:
    """Whether new steel takes in those piles, or the whole row. Its price holds their first lining."""
    has_piles = not repair.piles or (bool(piles) and set(piles) <= set(repair.piles))
    return has_piles and row in (repair.rows or [row]) and repair.reaches(unit.block, unit.frames)
