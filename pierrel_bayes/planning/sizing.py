"""Sizing the works: for a given year, the lightest treatment of each place that holds the limits to the horizon.

A design starts from the cheapest standard treatment that holds, and then sheds whatever it can do without.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import UPPER_BAND, Zone
from pierrel_bayes.planning.bill import Estimator, plates_mm
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.places import due_places
from pierrel_bayes.planning.programme import Place, Programme, Treatment

# Assumed: works are sized to this much over the limit, so that a new fit of the same records does not undo them.
_SPARE_BETA = 0.05
_AS_GOOD_BETA = 0.15
# Where nothing lasts to the horizon, a span this much shorter is tried, and so on.
_SHORTER_BY_YEARS = 8
_FIRST_FEW = 5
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
    """What treatments in `year` must do beside the works of `context`: keep some piles' margin up to year `end`."""

    outlook: Outlook
    context: Programme
    year: int
    end: int
    piles: np.ndarray
    needed: float

    def holds(self, treatments: Treatments) -> bool:
        years = sorted({self.end, *(year for year in self.outlook.turning_years if self.year <= year < self.end)})
        margins = self.outlook.margins(self.context.with_steps(self.year, treatments), years, self.piles)
        return bool(margins.min() >= self.needed)

    def first_that_holds(self, starts: list[Treatments], strongest: list[Treatments]) -> Treatments | None:
        """Past the first few, the search goes on only if one of the `strongest` holds."""
        if (start := next(filter(self.holds, starts[:_FIRST_FEW]), None)) is not None:
            return start
        return next(filter(self.holds, starts[_FIRST_FEW:]), None) if any(map(self.holds, strongest)) else None


@dataclass(frozen=True)
class Designer:
    """Sizes one berth's works: first those on whole rows, and then those on the piles that are mended apart."""

    outlook: Outlook

    @property
    def estimator(self) -> Estimator:
        """What measures and prices the works."""
        return self.outlook.estimator

    @cached_property
    def due_years(self) -> dict[Place, int]:
        """The places to treat, each with the year in which it is due; the earliest first."""
        return due_places(self.outlook)

    @cached_property
    def due_rows(self) -> list[Place]:
        """Those that are whole rows."""
        return [place for place in self.due_years if not place.piles]

    @cached_property
    def _is_apart(self) -> np.ndarray:
        """Whether each of the berth's piles is mended apart from its row."""
        piles, apart = (
            self.outlook.simulation.piles,
            {(each.row, name) for each in self.due_years for name in each.piles},
        )
        return np.array([piles.pile(place) in apart for place in range(piles.n_counted)])

    @cached_property
    def _with_their_rows(self) -> np.ndarray:
        return np.flatnonzero(~self._is_apart)

    @cached_property
    def _rows_spare_beta(self) -> float:
        """No steel is added only to give the rows more to spare than they have today."""
        [today] = self.outlook.margins(Programme(), [0], self._with_their_rows)
        return float(today / 2) if 0 < today < _SPARE_BETA else _SPARE_BETA

    def _rows_trial(self, year: int, anodes: bool) -> _Trial:
        context, last = Programme(anodes_year=year if anodes else None), len(self.outlook.ages) - 1
        return _Trial(self.outlook, context, year, last, self._with_their_rows, self._rows_spare_beta)

    def rows(self, year: int) -> RowDesign:
        """The cheapest works on whole rows, with or without anodes."""
        if not self.due_rows:
            return RowDesign({})
        found, has_lapsed = [], self.outlook.simulation.corrosion.posterior.has_lapsed
        for anodes in (False, True)[: 1 + (has_lapsed or self.estimator.berth.corrosion.protection != "protected")]:
            treatments, lack = self._lightest(self.due_rows, self._rows_trial(year, anodes))
            design = RowDesign(treatments, anodes)
            found.append((lack, self.estimator.present_cost(design.in_year(year)), design))
            if not lack and not any("submerged" in each.lined for each in treatments.values()):
                break  # anodes have nothing to add
        return min(found, key=lambda entry: entry[:2])[-1]

    def lasts(self, design: RowDesign, year: int) -> bool:
        """Whether works that were sized for another year would hold to the horizon if done in this one."""
        return self._rows_trial(year, design.anodes).holds(design.treatments)

    def light_programmes(self, year: int) -> list[Programme]:
        """Linings, or the thinnest plates, on every place that is due: what good news might leave enough."""
        thinnest_mm = plates_mm(self.estimator.planning)[0]
        light = [each for each in self._standard if each.lined and each.plate_mm <= thinnest_mm]
        return [Programme().with_steps(year, dict.fromkeys(self.due_years, each)) for each in light]

    def piles(self, year: int, context: Programme) -> Treatments:
        """The cheapest treatments of the piles that are mended apart, beside other works.

        The whole berth must then hold its limits, with half of what the rest have to spare. If the rest do not hold
        them, these piles are judged by themselves.
        """
        places, last = [place for place in self.due_years if place.piles], len(self.outlook.ages) - 1
        trial = _Trial(self.outlook, context, year, last, np.flatnonzero(self._is_apart), _SPARE_BETA)
        if len(rest := self._with_their_rows) and (spare := self.outlook.margins(context, [last], rest)[0]) > 0:
            trial = replace(trial, piles=np.arange(len(self._is_apart)), needed=min(spare / 2, _SPARE_BETA))
        return self._lightest(places, trial)[0]

    def _lightest(self, places: list[Place], aim: _Trial) -> tuple[Treatments, int]:
        """The treatments, and by how many years they fall short of the horizon where nothing lasts so long."""
        year, context = aim.year, aim.context

        def starts(treatments: Sequence[Treatment]) -> list[Treatments]:
            return [dict.fromkeys(places, each) for each in treatments]

        by_cost = sorted(starts(self._standard), key=lambda start: self._price(tuple(start.items())))
        for end in [*range(aim.end, year, -_SHORTER_BY_YEARS), year]:
            trial = replace(aim, end=end)
            if (start := trial.first_that_holds(by_cost, starts(self._strongest))) is not None:
                return self._shed(start, trial), aim.end - end

        # Nothing reaches the limit, even when new. The cheapest that does about as well as any still lowers the risk.
        def reached(start: Treatments) -> float:
            return float(self.outlook.margins(context.with_steps(year, start), [year], aim.piles)[0])

        best = max(map(reached, starts(self._strongest)))
        start, margin = next((each, own) for each in by_cost if (own := reached(each)) > best - _AS_GOOD_BETA)
        trial = replace(aim, end=year, needed=min(aim.needed, margin - _SPARE_BETA))
        return self._shed(start, trial), aim.end + 1 - year

    @cached_property
    def _price(self) -> Callable[[tuple[tuple[Place, Treatment], ...]], float]:
        """The cost of some treatments if they were done now, which puts them in order for any year."""
        return cache(lambda treatments: self.estimator.present_cost(Programme().with_steps(0, dict(treatments))))

    def _shed(self, start: Treatments, trial: _Trial) -> Treatments:
        """Do one thing less for as long as that holds. What could not be spared once is not tried again.

        The soundest place goes first, or it would be left with plates that only draw load off the thin one.
        """
        best = dict(start)
        for place in reversed(start):
            refused: set[str] = set()
            while change := next((pair for pair in self._lighter(best[place]) if pair[0] not in refused), None):
                if trial.holds(best | {place: change[1]}):
                    best[place] = change[1]
                else:
                    refused.add(change[0])
        return best

    def _within(self, zones: Sequence[Zone], allowed: Sequence[Zone]) -> tuple[Zone, ...]:
        present = self.estimator.zones
        return tuple(zone for zone in ZONES if zone in zones and zone in allowed and zone in present)

    @cached_property
    def _standard(self) -> list[Treatment]:
        """Nothing; linings; and plates of each thickness, on the upper band or on all that may be plated."""
        planning = self.estimator.planning
        band, whole = (self._within(zones, planning.lining_zones) for zones in (UPPER_BAND, ZONES))
        upper_plates, all_plates = (self._within(zones, planning.jacket_zones) for zones in (UPPER_BAND, ZONES))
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
            yield f"no plate: {zone}", Treatment(lined, plated, treatment.plate_mm * bool(plated))
        for name, kept in (("lined down to low water", UPPER_BAND), ("only the plates lined", ())):
            if (lined := self._within(treatment.lined, (*kept, *treatment.plated))) != treatment.lined:
                yield name, replace(treatment, lined=lined)
        if thinner := [mm for mm in plates_mm(planning) if mm < treatment.plate_mm]:
            yield "thinner plate", replace(treatment, plate_mm=thinner[-1])
