"""Sizing the works: for a given year, the lightest treatment of each place that holds the limits to the horizon.

A design starts from the cheapest standard treatment that holds, and then sheds whatever it can do without.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pierrel_bayes.assessment.places import Group
from pierrel_bayes.assessment.programme import Place, Programme, Treatment
from pierrel_bayes.assessment.scenarios import Outlook
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.portfolio.bill import Estimator, plates_mm

# Works are sized to this much over the limit, for the error of the few draws that size them. Where the rust is
# uncertain that error grows in the far tail, so a limit above _TAIL_FROM_BETA gets more for each unit of β.
_SPARE_BETA, _TAIL_FROM_BETA, _SPARE_PER_BETA = 0.05, 2.3, 0.13
# Groups that never come this near the limit are not followed while works are sized and compared.
_NEAR_BETA = 0.25
_WORTH_SIFTING_BETA, _AS_GOOD_BETA = 0.05, 0.15
# Where nothing lasts to the horizon, a span this much shorter is tried, and so on.
_SHORTER_BY_YEARS = 8
_FIRST_FEW = 5
# A lining runs in one piece from the soffit to a metre under low water, as is the practice; anodes work below it.
_UPPER_BAND: tuple[Zone, ...] = ("splash", "tidal", "low_water")
Treatments = dict[Place, Treatment]


@dataclass(frozen=True)
class RowDesign:
    """The treatment of whole rows, and whether anodes go with it."""

    treatments: Treatments
    anodes: bool = False

    def in_year(self, year: int) -> Programme:
        """All of it, done at once."""
        return Programme(anodes_year=year if self.anodes else None).with_steps(year, self.treatments)


@dataclass(frozen=True)
class _Trial:
    """What treatments in `year` must do beside the works of `context`: keep the margins `needed` up to year `end`."""

    outlook: Outlook
    context: Programme
    year: int
    end: int
    needed: dict[Group, np.ndarray]

    def holds(self, treatments: Treatments, first_row: int = 0) -> bool:
        years = sorted({self.end, *(year for year in self.outlook.turning_years if self.year <= year < self.end)})
        likeliest_first = sorted(self.needed, key=lambda group: (group.row != first_row, bool(group.piles)))
        needed = {group: self.needed[group] for group in likeliest_first}
        return self.outlook.holds(self.context.with_steps(self.year, treatments), years, needed)

    def first_that_holds(self, starts: list[Treatments], strongest: list[Treatments]) -> Treatments | None:
        """Past the first few, the search goes on only if one of the `strongest` holds."""
        if (start := next(filter(self.holds, starts[:_FIRST_FEW]), None)) is not None:
            return start
        return next(filter(self.holds, starts[_FIRST_FEW:]), None) if any(map(self.holds, strongest)) else None


@dataclass(frozen=True)
class Designer:
    """Sizes one berth's works. `doubt_beta` is by how much the outlook was found to overrate them."""

    outlook: Outlook
    estimator: Estimator
    doubt_beta: float = 0.0

    @cached_property
    def due_years(self) -> dict[Place, int]:
        """The first year under a limit, or within the doubt of it, of each place that has one; the earliest first."""
        due: dict[Place, int] = {}
        for group in self.outlook.groups:
            if (under := self.outlook.untouched_margin(group) < self.doubt_beta).any():
                due[group.place] = min(int(under.argmax()), due.get(group.place, len(under)))
        return dict(sorted(due.items(), key=lambda pair: (pair[1], pair[0])))

    @cached_property
    def followed(self) -> list[Group]:
        """The groups that could fall under a limit. The rows' unmeasured piles all come from one solution."""
        outlook = self.outlook
        return [g for g in outlook.groups if not g.piles or outlook.untouched_margin(g).min() < _NEAR_BETA]

    @cached_property
    def _spare_beta(self) -> np.ndarray:
        """By load case."""
        uncertain = self.outlook.result.berth.corrosion.fixed_rate_mm_per_year is None
        in_tail = uncertain * _SPARE_PER_BETA * np.maximum(self.outlook.limits - _TAIL_FROM_BETA, 0)
        return np.asarray(_SPARE_BETA + self.doubt_beta + in_tail)

    @cached_property
    def _row_groups(self) -> list[Group]:
        return [group for group in self.followed if not group.place.piles]

    @cached_property
    def _due_rows(self) -> list[Place]:
        return [place for place in self.due_years if not place.piles]

    @cached_property
    def _rows_to_sift(self) -> list[Place]:
        """The rows whose β is held down by the chance of a bad pile that no one has measured."""
        counts, last = self.estimator.counts, [len(self.outlook.ages) - 1]
        groups = [g for g in self._row_groups if not g.piles and g.place in self._due_rows and counts[g.row - 1].bad]
        if not groups:
            return []
        sifted = Programme().with_steps(0, {group.place: Treatment(sifted=True) for group in groups})
        after, before = (self.outlook.margins(each, sorted({0, *last}), groups) for each in (sifted, Programme()))
        return [
            g.place for g, gain in zip(groups, (after - before).max(axis=0), strict=True) if gain > _WORTH_SIFTING_BETA
        ]

    def fare(self, programme: Programme) -> np.ndarray:
        """The berth's β under a programme, as year × case, closely enough to compare programmes."""
        beta = self.outlook.curves(programme, self.followed)
        after = np.s_[min(programme.work_years, default=len(beta)) :]
        beta[after] = np.maximum(beta[after] - self.doubt_beta, np.minimum(beta, self.outlook.untouched)[after])
        return beta

    def rows(self, year: int) -> RowDesign:
        """The cheapest works on whole rows, with or without anodes and a survey of every pile."""
        if not self._due_rows:
            return RowDesign({})
        found = []
        for sifted in dict.fromkeys([(), tuple(self._rows_to_sift)]):
            for anodes in (False, True)[: 1 + (self.outlook.result.berth.corrosion.protection != "protected")]:
                context = Programme(anodes_year=year if anodes else None)
                treatments, lack = self._lightest(self._due_rows, self._row_groups, year, context, sifted)
                design = RowDesign(treatments, anodes)
                found.append((lack, self.estimator.present_cost(design.in_year(year)), len(sifted), design))
                if not lack and not any("submerged" in each.lined for each in treatments.values()):
                    break  # anodes have nothing to add
        return min(found, key=lambda entry: entry[:3])[-1]

    def lasts(self, design: RowDesign, year: int) -> bool:
        """Whether works that were sized for another year would hold to the horizon if done in this one."""
        needed = {group: self._margin_to_keep(group) for group in self._row_groups}
        context = Programme(anodes_year=year if design.anodes else None)
        return _Trial(self.outlook, context, year, len(self.outlook.ages) - 1, needed).holds(design.treatments)

    def light_programmes(self, year: int) -> list[Programme]:
        """Linings, or the thinnest plates, on every place that is due: what good news might leave enough."""
        thinnest_mm = plates_mm(self.estimator.planning)[0]
        light = [each for each in self._standard if each.lined and each.plate_mm <= thinnest_mm]
        return [Programme().with_steps(year, dict.fromkeys(self.due_years, each)) for each in light]

    def piles(self, place: Place, year: int, context: Programme) -> Treatment:
        """The cheapest treatment of some named piles, beside other works."""
        groups = [group for group in self.outlook.groups if group.place == place]
        return self._lightest([place], groups, year, context)[0][place]

    def _lightest(
        self, places: list[Place], groups: list[Group], year: int, context: Programme, sifted: Sequence[Place] = ()
    ) -> tuple[Treatments, int]:
        """The treatments, and by how many years they fall short of the horizon where nothing lasts so long."""
        outlook, last = self.outlook, len(self.outlook.ages) - 1
        aim = {group: self._margin_to_keep(group) for group in groups}

        def starts(treatments: Sequence[Treatment]) -> list[Treatments]:
            return [{place: replace(each, sifted=place in sifted) for place in places} for each in treatments]

        by_cost = sorted(
            starts(self._standard), key=lambda start: self.estimator.present_cost(context.with_steps(year, start))
        )
        for end in [*range(last, year, -_SHORTER_BY_YEARS), year]:
            trial = _Trial(outlook, context, year, end, aim)
            if (start := trial.first_that_holds(by_cost, starts(self._strongest))) is not None:
                return self._shed(start, trial), last - end

        # Nothing reaches the limit, even when new. The cheapest that does about as well as any still lowers the risk.
        def reached(start: Treatments) -> np.ndarray:
            return np.asarray(outlook.margins(context.with_steps(year, start), [year], groups)[0])

        best = max(reached(start).min() for start in starts(self._strongest))
        start, margins = next((each, own) for each in by_cost if (own := reached(each)).min() > best - _AS_GOOD_BETA)
        needed = {
            group: np.minimum(aim[group], margin - _SPARE_BETA) for group, margin in zip(groups, margins, strict=True)
        }
        return self._shed(start, _Trial(outlook, context, year, year, needed)), last + 1 - year

    def _margin_to_keep(self, group: Group) -> np.ndarray:
        """By load case. No steel is added only to give a group more to spare than it has today."""
        margin, spare = self.outlook.untouched_margin(group), self._spare_beta
        if margin.min() >= self.doubt_beta:
            return np.minimum(margin.min(), spare) / 2
        return np.full_like(spare, margin[0] / 2) if self.doubt_beta < margin[0] < _SPARE_BETA else spare

    def _shed(self, start: Treatments, trial: "_Trial") -> Treatments:
        """Do one thing less for as long as that holds. What could not be spared once is not tried again.

        The soundest place goes first, or it would be left with plates that only draw load off the thin one.
        """
        best = dict(start)
        for place in reversed(start):
            refused: set[str] = set()
            while change := next((pair for pair in self._lighter(best[place]) if pair[0] not in refused), None):
                if trial.holds(best | {place: change[1]}, first_row=place.row):
                    best[place] = change[1]
                else:
                    refused.add(change[0])
        return best

    def _within(self, zones: Sequence[Zone], allowed: Sequence[Zone]) -> tuple[Zone, ...]:
        present = {zone for stretches in self.estimator.stretches_m for zone in stretches}
        return tuple(zone for zone in ZONES if zone in zones and zone in allowed and zone in present)

    @cached_property
    def _standard(self) -> list[Treatment]:
        """Nothing; linings; and plates of each thickness, on the upper band or on all that may be plated."""
        planning = self.estimator.planning
        band, whole = (self._within(zones, planning.lining_zones) for zones in (_UPPER_BAND, ZONES))
        upper_plates, all_plates = (self._within(zones, planning.jacket_zones) for zones in (_UPPER_BAND, ZONES))
        found = [Treatment(), Treatment(band), Treatment(whole)]
        for plate_mm in plates_mm(planning):
            for lined, plated in ((band, upper_plates), (whole, upper_plates), (whole, all_plates)):
                found.append(Treatment(self._within((*lined, *plated), ZONES), plated, plate_mm * bool(plated)))
        return list(dict.fromkeys(found))

    @cached_property
    def _strongest(self) -> list[Treatment]:
        """The widest treatment, in its thickest plate and its thinnest: a stiffer pile draws more load."""
        widest = self._standard[-1]
        alike = [each for each in self._standard if (each.lined, each.plated) == (widest.lined, widest.plated)]
        return list(dict.fromkeys([widest, alike[0]]))

    def _lighter(self, treatment: Treatment) -> Iterator[tuple[str, Treatment]]:
        """Each way to do one thing less, with its name; about the greatest saving first."""
        planning = self.estimator.planning
        # A jacket is shortened only from its ends, so that it stays in one piece.
        for zone in (*treatment.plated[-1:], *treatment.plated[:1]):
            plated = tuple(each for each in treatment.plated if each != zone)
            lined = self._within(treatment.lined, (*planning.lining_zones, *plated))
            yield f"no plate: {zone}", Treatment(lined, plated, treatment.plate_mm * bool(plated), treatment.sifted)
        for name, kept in (("lined down to low water", _UPPER_BAND), ("only the plates lined", ())):
            if (lined := self._within(treatment.lined, (*kept, *treatment.plated))) != treatment.lined:
                yield name, replace(treatment, lined=lined)
        if thinner := [mm for mm in plates_mm(planning) if mm < treatment.plate_mm]:
            yield "thinner plate", replace(treatment, plate_mm=thinner[-1])
        if treatment.sifted:
            yield "no survey", replace(treatment, sifted=False)
