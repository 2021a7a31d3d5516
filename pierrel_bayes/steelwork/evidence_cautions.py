"""What the user must be told about the evidence behind the numbers."""

from collections.abc import Iterator

import pandas as pd

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import protections
from pierrel_bayes.inference.corrosion.readings import ReducedReadings, piles_that_grew
from pierrel_bayes.records.reading import Records
from pierrel_bayes.steelwork.evidence import SteelEvidence
from pierrel_bayes.steelwork.losses import PLAINLY_FAILED
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.support.messages import Message, clauses, term

_MOST_NAMED = 3


def evidence_warnings(
    simulation: SteelSimulation, evidence: SteelEvidence, records: Records, pooled: bool
) -> Iterator[str]:
    """Warnings of records that were not used as they stand, and of quantities that have no record."""
    berth = simulation.berth
    if evidence.rings is not None:
        yield from _reading_warnings(evidence.rings.readings, records)
        yield from _ring_warnings(berth, evidence.rings)
    elif pooled:
        yield Message("No thickness survey is used: the wall loss rests on the prior and on the port's other berths.")
    elif berth.corrosion.fixed_rate_mm_per_year is None:
        yield Message("No thickness survey is used: the wall loss rests on the prior alone, which is wide and assumed.")
    elif len(records.thickness):
        yield Message("The thickness surveys are not used, because the berth file fixes the corrosion rate.")
    yield from _lining_warnings(simulation)
    yield from _protection_warnings(berth, evidence, records)
    yield from _grade_warnings(berth, records.grades)
    yield from _steel_warnings(berth, records)
    named = {name for _, name in simulation.piles.named}
    for number, repair in enumerate(berth.repairs, 1):
        if unknown := sorted(
            set(repair.piles) - named - set(records.grades.loc[records.grades["grade"] == "a", "pile"])
        ):
            yield Message(
                "Repair {number} has no effect on {piles}: no record in use names such a pile.",
                number=number,
                piles=unknown,
            )


def _reading_warnings(readings: pd.DataFrame, records: Records) -> Iterator[str]:
    findings = {
        "left out": Message("Readings left out, as each looks like a slipped decimal point"),
        "pulled in": Message("Readings far from the rest of their ring, which were pulled in towards it"),
    }
    for status, finding in findings.items():
        if len(wild := readings[readings["status"] == status]):
            examples = clauses(
                Message(
                    "{wall:g} mm on pile {pile} at {level:g} m ({place})",
                    wall=line["thickness_mm"],
                    pile=line["pile"],
                    level=line["level_m"],
                    place=records.place_of(line["index"]),
                )
                for line in wild.head(_MOST_NAMED).to_dict("records")
            )
            yield Message(
                "{finding} (outliers: {count}): {examples}. Check them, or measure again.",
                finding=finding,
                count=wild["copies"].sum(),
                examples=examples,
            )
    if len(holes := readings[readings["hole"]]):
        yield Message(
            "Readings of a hole: {count}, such as on pile {pile} at {level:g} m. "
            "A hole counts towards its ring's mean loss; the stress round it is not checked.",
            count=holes["copies"].sum(),
            pile=holes["pile"].iloc[0],
            level=holes["level_m"].iloc[0],
        )


def _ring_warnings(berth: Berth, rings: ReducedReadings) -> Iterator[str]:
    if grown := piles_that_grew(berth, rings.table):
        yield Message(
            "The wall of pile {piles} reads thicker than in the survey before, so the earlier loss is kept. Check the "
            "pile's name. If it was plated, list that repair; if it was replaced, list a repair of kind "
            '"replacement".',
            piles=grown,
        )
    for index in map(ZONES.index, berth.exposed_zones):
        if not (rings.readings["zone"] == index).any():
            yield Message(
                "No reading lies in the {zone} zone: its loss comes from the prior and the other zones.",
                zone=term(ZONES[index]),
            )


def _lining_warnings(simulation: SteelSimulation) -> Iterator[str]:
    berth = simulation.berth
    rings = simulation.corrosion.posterior.rings
    for number, repair in enumerate(berth.repairs, 1):
        if repair.kind == "lining" and repair.life_years is None:
            yield Message(
                "The lining of {year} (repair {number}) has no life_years, so about {life:g} years are assumed.",
                year=repair.year,
                number=number,
                life=berth.prior("corrosion")["lining_life_years"],
            )
    for work in protections(berth) if len(rings) else ():
        own = rings[(rings["work"] == work.name) & rings["was_read"]]
        if len(failed := own[own["failed_chance"] > PLAINLY_FAILED]):
            yield Message(
                "The coating or lining of {year} had failed on {count} of the {total} rings read under it, on pile "
                "{piles}. They rust as bare steel. "
                "By {last} it had probably failed on {share:.0%} of the unread rings.",
                year=berth.built + work.age,
                count=len(failed),
                total=len(own),
                piles=list(dict.fromkeys(failed["pile"])),
                share=simulation.corrosion.failed_share(work)[min(age := round(own["age"].max()), simulation.ages[-1])],
                last=berth.built + age,
            )


def _protection_warnings(berth: Berth, evidence: SteelEvidence, records: Records) -> Iterator[str]:
    is_kept_up = berth.corrosion.protection == "protected" and not evidence.anodes.contradict
    if is_kept_up and berth.corrosion.fixed_rate_mm_per_year is None:
        yield Message("β assumes that the protection is always renewed in time. A plan costs those renewals.")
    inspected = len(records.potentials) + len(records.anodes)
    anodes = evidence.anodes
    if inspected and berth.corrosion.fixed_rate_mm_per_year:
        yield Message("The potentials and anode masses are not used, because the berth file fixes the corrosion rate.")
    elif anodes.unplaced:
        yield Message(
            "{count} inspections of potential or anode mass are not used: the berth file lists no anodes before them, "
            "or they date from the very year of a renewal.",
            count=anodes.unplaced,
        )
    for work, read in anodes.potentials.sort_values("years").groupby("work"):
        if not read["lapsed"].is_monotonic_increasing:
            yield Message(
                "The potentials show that {work} lapsed, and later protected again. List the anodes' renewal.",
                work=work,
            )


def _grade_warnings(berth: Berth, grades: pd.DataFrame) -> Iterator[str]:
    of_piles = grades[grades["item"].isin(["pile_steel", "coating"]) & grades["grade"].isin(list("abcd"))]
    if len(of_piles) and berth.corrosion.fixed_rate_mm_per_year:
        yield Message("The visual grades do not change β, because the berth file fixes the corrosion rate.")
    elif unnamed := int((of_piles["pile"] == "").sum()):
        yield Message("{count} grades of steel or coating name no pile, and so do not change β.", count=unnamed)
    if (of_piles["item"] == "coating").any() and all(work.cathodic for work in protections(berth)):
        yield Message(
            "Coatings are graded, but the berth file lists no coating or lining. List it, for β to follow them."
        )


def _steel_warnings(berth: Berth, records: Records) -> Iterator[str]:
    known = [number for number, row in enumerate(berth.rows, 1) if row.yield_mpa]
    if known and len(records.mill):
        yield Message("The mill sheets do not apply to row {rows}, whose yield stress is taken as known.", rows=known)
    if berth.inspections.mill_sheets_complete and not len(records.mill):
        yield Message("The mill sheets are declared complete, but none is used: the steel rests on the prior.")
