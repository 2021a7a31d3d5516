"""Money, works and restrictions as a manager reads them. Each text is a Message."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.blocks import block_of
from pierrel_bayes.berth.structure import ZONE_TITLES, ZONES
from pierrel_bayes.portfolio.plan_lines import BerthRestriction, PolicyWork
from pierrel_bayes.report.words import amount_text
from pierrel_bayes.support.messages import Message, about_members, clauses, sentences
from pierrel_bayes.support.phrases import some_names

if TYPE_CHECKING:
    from pierrel_bayes.steelwork.allowable import AllowedLoads

WORK_TITLES = {
    "nothing": Message("nothing"),
    "survey": Message("thickness survey"),
    "survey_every_pile": Message("survey of every unmeasured pile"),
    "cathodic_protection": Message("cathodic protection"),
    "lining": Message("lining"),
    "jacketing": Message("jacketing"),
    "new_pile": Message("new pile"),
    "fenders": Message("new fenders"),
    "survey_ties": Message("digging out tie rods to measure them"),
    "ties": Message("new ties"),
    "deck": Message("works on the deck"),
    "survey_deck": Message("coring and grading the deck"),
    "deck_patch": Message("patching the deck"),
    "deck_coating": Message("coating the deck"),
    "deck_cathodic": Message("cathodic protection of the deck"),
    "tracing": Message("tracing the mill sheets"),
    "load_test": Message("load test"),
}
# For a load case that no lower load brings to its limit.
_UNMET = {
    "berthing": Message("No ship is small enough to berth."),
    "earthquake": Message("A clear deck is not enough: do not count on it in the design earthquake."),
    "mooring": Message("No ship may moor."),
    "crane": Message("The crane may not work."),
    "permanent": Message("A clear apron is not enough: close the quay."),
}
# For a check that no limit on loads would meet, with the piles that it is at.
_WHATEVER_THE_LOAD: dict[str, Callable[[str], str]] = {
    "hole": lambda piles: Message(
        "Keep cargo and vehicles off the deck over {piles}, found holed or graded a.", piles=piles
    ),
    "holing": lambda piles: Message(
        "Keep cargo and vehicles off the deck over {piles}, which may be holed.", piles=piles
    ),
    "motions": lambda _: Message("Do not count on it in the recorded earthquakes."),
}
METHOD_TITLES = {
    "petrolatum": Message("petrolatum"),
    "mortar": Message("mortar"),
    "paint": Message("paint"),
    "concrete": Message("reinforced concrete"),
}
_MOST_NAMED = 4


def money_text(amount: float, currency: str, *, at_least: bool = False) -> str:
    """An amount with its currency; `at_least` rounds up, for a sum that must be enough."""
    if currency != "JPY":
        return f"{amount_text(amount, at_least=at_least)} {currency}".rstrip()
    return Message("{yen}", yen=math.ceil(amount / 1e5) * 1e5 if at_least else amount)


def work_title(work: PolicyWork) -> str:
    """The kind of work, with its plate or as a renewal."""
    return about_members(_work_title(work), work.members)


def _work_title(work: PolicyWork) -> str:
    title = WORK_TITLES[work.work]
    if work.work == "jacketing" and work.method:
        title = Message("jacket")
    if method := work.method:
        title = Message("{work} ({method})", work=title, method=METHOD_TITLES.get(method, method))
    if work.plate_mm and method:
        return Message("{work}, equal to {mm:g} mm of steel", work=title, mm=work.plate_mm)
    if work.get("thicker"):
        return Message("a further plate of {mm:g} mm", mm=work.plate_mm)
    if work.renewal:
        return Message("{work}, renewed", work=title)
    # The plate for a pile that has yet to be found is a guess.
    sized = work.plate_mm and not _is_a_sum(work)
    return Message("{work} with {mm:g} mm plate", work=title, mm=work.plate_mm) if sized else title


def zones_text(zones: Sequence[str]) -> str:
    """Zones, as a range where three or more adjoin."""
    titles, first = [ZONE_TITLES[zone] for zone in ZONES if zone in zones], min(map(ZONES.index, zones), default=0)
    if len(zones) > 2 and tuple(zones) == ZONES[first : first + len(zones)]:
        return Message("{low} to {high}", low=titles[0], high=titles[-1])
    return Message("{names}", names=titles)


def levels_text(top_m: float, bottom_m: float) -> str:
    """A stretch of pile, by its levels."""
    top, bottom = (f"{level_m:+.2f}".replace("-", "−") for level_m in (top_m, bottom_m))
    return Message("{low} to {high}", low=top, high=bottom)


def piles_text(works: Sequence[PolicyWork], *, every_name: bool = False) -> str:
    """The piles, or the other members, of some works of one kind."""
    return about_members(_piles_text(works, every_name), works[0].members)


def _piles_text(works: Sequence[PolicyWork], every_name: bool) -> str:
    first, count = works[0], sum(work.pile_count for work in works)
    if first.members == "ties":
        return Message("about {count} ties", count=max(round(count), 1))
    if first.members == "deck":
        return _deck_text(works, every_name)
    if first.work == "fenders":
        values = {"count": first.fender_count, "energy": first.energy_knm, "reaction": first.reaction_kn}
        return Message("{count}, each to absorb {energy:,.0f} kN·m at no more than {reaction:,.0f} kN", **values)
    rows = sorted({row for work in works for row in work.rows})
    where = Message("row {row}", row=rows[0]) if len(rows) == 1 else Message("rows {rows}", rows=rows)
    if blocks := first.blocks:
        where = Message("{rows} in {blocks}", rows=where, blocks=list(blocks))
    if first.frames:
        where = Message("{rows}, frames {first} to {last}", rows=where, first=first.frames[0], last=first.frames[1])
    if first.piles:
        names = [name for work in works for name in work.piles or ()]
        if len(names) > _MOST_NAMED and not every_name:
            return Message("{count} named piles", count=len(names))
        return Message("pile {name}", name=names[0]) if len(names) == 1 else Message("piles {names}", names=names)
    if first.work == "survey":  # only a plan of an earlier version names none
        return Message("about {count} piles", count=round(count))
    if first.work == "survey_every_pile":
        return Message("{count} piles in {rows}", count=round(count), rows=where)
    if _is_a_sum(first):
        return Message(
            "the piles that the survey finds thin (about {count}, in {rows})", count=round(count), rows=where
        )
    every = Message("all {count} piles of {rows}", count=round(count), rows=where)
    anode_count = sum(work.anode_count for work in works)
    return Message("{count} anodes, for {piles}", count=anode_count, piles=every) if anode_count else every


def _deck_text(works: Sequence[PolicyWork], every_name: bool) -> str:
    first, area_m2 = works[0], sum(work.area_m2 for work in works)
    if all(work.piles for work in works):
        names = [name for work in works for name in work.piles or ()]
        return Message("members {names}", names=names if every_name else some_names(names))
    if not area_m2:
        return Message("the whole deck")
    area = Message("about {area:,.0f} m²", area=area_m2)
    if len(works) == 1 and first.frames:
        return Message("{rows}, frames {first} to {last}", rows=area, first=first.frames[0], last=first.frames[1])
    blocks = [block for work in works for block in work.blocks]
    return Message("{rows} in {blocks}", rows=area, blocks=blocks) if blocks else area


def _is_a_sum(work: PolicyWork) -> bool:
    """Whether it is money for piles that a survey has yet to find."""
    return work.work == "jacketing" and not (work.berth_file_lines or work.committed)


@dataclass(frozen=True)
class Campaign:
    """One berth's works in one year."""

    name: str
    file: str
    year: int
    works: list[PolicyWork]

    @property
    def cost(self) -> float:
        """What they all cost."""
        return float(sum(work.cost for work in self.works))

    @property
    def summary(self) -> str:
        """Each kind of work with its number of piles, in one phrase."""
        by_title: dict[str, list[PolicyWork]] = {}
        for work in self.works:
            title = WORK_TITLES[work.work]
            title = Message("{work}, renewed", work=title) if work.renewal else title
            by_title.setdefault(title, []).append(work)
        return clauses(_counted(title, works) for title, works in by_title.items())

    @property
    def texts(self) -> list[str]:
        """A phrase for each kind of work, in which rows that get the same are put together."""
        if not any(
            work.rows or work.fender_count or work.pile_count or work.members == "deck" for work in self.works
        ):  # A plan of format 1 has no quantities.
            return [work_title(work) for work in self.works]
        alike: dict[Any, list[PolicyWork]] = {}
        for work in self.works:
            if _is_provisional_steel(work):
                alike.setdefault(None, []).append(work)
                continue
            kind = (
                work_title(work),
                tuple(work.zones),
                bool(work.piles),
                _is_a_sum(work),
            )
            alike.setdefault((*kind, *work.blocks, *(work.frames or ())), []).append(work)
        return [about_members(_phrase(works), works[0].members) for works in alike.values()]


def _distinct_piles(works: Sequence[PolicyWork]) -> int:
    """How many piles some works treat. Several lines may treat one pile, in other zones or both by name and by row."""
    whole = {
        (tuple(work.rows), block, *(work.frames or ())): work.pile_count / len(work.blocks or [""])
        for work in works
        if not work.piles
        for block in work.blocks or [""]
    }
    named = {
        (tuple(work.rows), pile)
        for work in works
        for pile in work.piles or ()
        if not {(tuple(work.rows), block) for block in ("", block_of(pile))} & {key[:2] for key in whole}
    }
    return round(sum(whole.values())) + len(named)


def _counted(title: str, works: Sequence[PolicyWork]) -> str:
    if works[0].members in ("ties", "deck"):
        return Message("{title} ({unit})", title=title, unit=piles_text(works))
    if (piles := _distinct_piles(works)) == 1:
        title = Message("{work} (1 pile)", work=title)
    elif piles:
        title = Message("{work} ({count} piles)", work=title, count=piles)
    return about_members(title, works[0].members)


def _is_provisional_steel(work: PolicyWork) -> bool:
    return bool(work.work == "jacketing" and work.assumed)


def _phrase(works: Sequence[PolicyWork]) -> str:
    first = works[0]
    if _is_provisional_steel(first):
        zones = [zone for zone in ZONES if any(zone in work.zones for work in works)]
        return Message("provisional sum for jackets, if the survey shows the need: {zones}", zones=zones_text(zones))
    if first.work == "survey" and tuple(first.zones) == ("buried",):
        return Message("{work}: {piles}, dug out below the seabed", work=work_title(first), piles=piles_text(works))
    if first.work in ("lining", "jacketing", "survey"):
        values = {"work": work_title(first), "piles": piles_text(works), "zones": zones_text(first.zones)}
        return Message("{work}: {piles}, {zones}", **values)
    return Message("{work}: {piles}", work=work_title(first), piles=piles_text(works))


def campaigns(works: Sequence[PolicyWork]) -> list[Campaign]:
    """Dated works by year and berth."""
    found: dict[tuple[str, str, int], list[PolicyWork]] = {}
    for work in works:
        if work.year is not None:
            found.setdefault((work.name, work.file, work.year), []).append(work)
    return [Campaign(*key, lines) for key, lines in found.items()]


def forecast_lines(sums: Sequence[PolicyWork]) -> dict[tuple[str, str], dict[int | None, PolicyWork]]:
    """A forecast by berth and kind of work, and then by the first year of each period."""
    found: dict[tuple[str, str], dict[int | None, PolicyWork]] = {}
    for line in sorted(sums, key=lambda line: (line.name, line.work)):
        title = Message("surveys and steel") if line.work == "jacketing" else WORK_TITLES[line.work]
        title = Message("{work}, committed", work=WORK_TITLES[line.work]) if line.committed else title
        found.setdefault((line.name, title), {})[line.year] = line
    return found


def years_text(restriction: BerthRestriction) -> str:
    """The year of a restriction, or its run of years. One that outlasts the horizon has no end."""
    first, last = restriction.from_year, restriction.to_year
    if restriction.until_works:
        return Message("until the works of {year} are finished", year=first)
    if restriction.open_ended:
        return Message("from {year} on", year=first)
    return Message("in {year}", year=first) if first == last else Message("{first}–{last}", first=first, last=last)


def restriction_text(loads: "BerthRestriction | AllowedLoads") -> str:
    """The notice that keeps a berth at its limits."""
    return about_members(_restriction_text(loads), loads.members)


def _restriction_text(loads: "BerthRestriction | AllowedLoads") -> str:
    if loads.case in _WHATEVER_THE_LOAD:
        piles = getattr(loads, "piles", [])
        where = Message("pile {name}", name=some_names(piles)) if piles else Message("the thinnest piles")
        return _WHATEVER_THE_LOAD[loads.case](where)
    notice, figures = loads.notice, []
    if "surcharge_kpa" in notice:
        kpa = notice["surcharge_kpa"]
        figures.append(Message("no cargo on the deck") if kpa < 1 else Message("surcharge {kpa:g} kPa", kpa=kpa))
    figures += [Message("ships {dwt:,.0f} DWT", dwt=notice["dwt"])] if "dwt" in notice else []
    figures += [Message("pull on a bollard {kn:,.0f} kN", kn=notice["bollard_kn"])] if "bollard_kn" in notice else []
    if "rail_kn" in notice:
        figures.append(
            Message(
                "crane {kn:,.0f} kN on its heavier rail for each frame, and its other loads in proportion",
                kn=notice["rail_kn"],
            )
        )
    said = [Message("Limit: {figures}.", figures=clauses(figures))] if figures else []
    alone_kpa = getattr(loads, "surcharge_kpa", None)
    if alone_kpa is not None and "surcharge_kpa" not in notice:
        said.append(Message("Or else keep the surcharge to {kpa:g} kPa.", kpa=alone_kpa))
    said += [Message("The fenders are too small for larger ships.")] * (loads.for_fender and "dwt" in notice)
    if "permanent" in loads.unmet_cases:
        return _UNMET["permanent"]
    return sentences([*said, *(_UNMET[case] for case in loads.unmet_cases)])
