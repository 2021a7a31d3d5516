"""The programmes that one berth can choose from. None of them depends on the budget.

Each starts from a choice of protection, and gets steel wherever that is not enough. The owner's ordinary policies are
among them. The best also comes sooner, later and in phases, so that the port's berths can share a budget.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement, product

from pierrel_bayes.planning import phasing
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.programme import STEEL, Programme, Step
from pierrel_bayes.planning.sizing import Designer

# These set the effort. A programme is brought forward by so many years, or put off; its steel is never much early.
_SOONER_YEARS, _LATER_YEARS, _MOST_EARLY_STEEL_YEARS = (1, 2, 3, 6), (1, 2, 4), 3
# So many years late, its works are sized again.
_RESIZED_AFTER_YEARS = (6, 14)
_URGENT_AND_REST_YEARS = ((0, 1), (0, 3), (1, 2), (1, 4))
_GROUPED_YEARS = _SPARED_YEARS = 5


@dataclass(frozen=True)
class Strategies:
    """Builds the programmes that one berth can choose from.

    `earliest` has the first year for a `renewal`, and for a `new` work, which may have to wait for a survey.
    `due_on_assumption` says that the berth comes due within the horizon, in a zone that no survey has read.
    """

    designer: Designer
    earliest: dict[str, int]
    due_on_assumption: bool = False

    @property
    def outlook(self) -> Outlook:
        """The outlook that judges the berth's programmes."""
        return self.designer.outlook

    @cached_property
    def corrective(self) -> Programme:
        """The programme that renews no protection, and adds steel where and when a limit is reached."""
        return self._completed((), 0, relined=False)

    @cached_property
    def preventive(self) -> Programme:
        """The programme that renews all protection when spent, protects bare steel now, and adds steel as needed."""
        return self._completed(self._all_protection, 0)

    @cached_property
    def _all_protection(self) -> list[Step]:
        protections, first = self.outlook.protections, self.earliest["renewal"]
        return [replace(step, year=max(step.year, first)) for step in (*protections.renewals, *protections.additions)]

    @cached_property
    def designs(self) -> dict[Programme, list[Step]]:
        """Each programme that was sized for its own years, with the protection that it started from; the best first.

        All but the corrective one renew on time what the berth has. They differ in what they add to that, and when.
        """
        found = {self.corrective: [], self.preventive: self._all_protection}
        renewals = self._not_before(self.outlook.protections.renewals, 0)
        for added in self._choices_of_new_protection(Programme().adding(renewals)):
            now = [*renewals, *self._not_before(added, 0)]
            found[at_once := self._completed(now, 0)] = now
            later = [*renewals, *self._not_before(added, self._latest_start(added, at_once))]
            found[self._completed(later, 0)] = later
        if self.due_on_assumption and self.corrective.steps:
            # The survey may find it too late for protection alone, so a sum for the first steel may go beside that.
            first = [step for step in self.corrective.steps if step.year == self.corrective.steps[0].year]
            found[self._completed([*self._all_protection, *first], 0)] = self._all_protection
        best = min(found, key=self._merit)
        found.setdefault(phasing.with_steel_in_one_campaign(best, _GROUPED_YEARS), found[best])
        return {design: found[design] for design in sorted(found, key=self._merit)}

    @cached_property
    def best(self) -> Programme:
        """The design with the fewest years short, then the fewest pile-years, and then the least life-cycle cost."""
        return next(iter(self.designs))

    def on_time(self) -> list[Programme]:
        """Variants of the best design that are brought forward, or spread over several years."""
        sooner = [self._sooner(self.best, years) for years in _SOONER_YEARS]
        return [*sooner, *(each for design in (self.best, sooner[1]) for each in self._phased(design))]

    def for_want_of_money(self) -> list[Programme]:
        """The best design for a tight budget: with its protection or all of it late, no steel, or urgent work first."""
        best, protection = self.best, self.designs[self.best]
        urgent = [step for step in best.steps if step.place.piles or step.work == "fenders"]
        found = [Programme().adding(protection), Programme().adding(urgent), *self._phased(self.corrective)[-1:]]
        found += [each.later_by(years) for each in (best, *self._phased(best)[-1:]) for years in _LATER_YEARS]
        found += [each.later_by(years) for each in self._in_smaller_parts() for years in (0, 1)]
        # Holed piles and fenders cost little and cannot wait, so they may also go ahead of the rest.
        rest = Programme().adding(step for step in best.steps if step not in urgent)
        for each in (rest, *self._phased(rest)[-1:]) if urgent and rest.steps else ():
            for first, later in _URGENT_AND_REST_YEARS:
                found.append(each.later_by(later).adding(Programme().adding(urgent).later_by(first).steps))
        for first in (step.year + years for step in best.steps[:1] for years in _RESIZED_AFTER_YEARS):
            late = self._not_before(protection, first)
            for start in (0, first) if first < self.outlook.n_years else ():
                design = self._completed(late, start)
                found += [design, *self._phased(design)[-1:], self._sooner(design, _MOST_EARLY_STEEL_YEARS)]
        # Two berths' renewals may meet in the last years. That is no reason to move the works of the first years.
        spared = [replace(each, spared_years=_SPARED_YEARS) for each in (*self._phased(best)[-1:], *found)]
        n_years = self.outlook.n_years
        return [*found, *(x for x in spared if x.dated(n_years) != replace(x, spared_years=0).dated(n_years))]

    def _in_smaller_parts(self) -> list[Programme]:
        """Prevention in phases; and it and the best design in parts of a block, for when a whole one is too dear.

        The first works are urgent, so they may go in larger parts than the later ones.
        """
        estimator, found = self.outlook.estimator, self._phased(self.preventive)[-1:]
        counts = combinations_with_replacement(phasing.finer_phase_counts(estimator), 2)
        for design, (first_count, later_count) in product((self.best, self.preventive), counts):
            urgent = [step for step in design.steps if step.year < design.steps[0].year + _GROUPED_YEARS]
            first, later = Programme().adding(urgent), Programme().adding(x for x in design.steps if x not in urgent)
            later = phasing.phased(later, estimator, later_count, self.earliest)
            found.append(phasing.phased(first, estimator, first_count, self.earliest).adding(later.steps))
        return found

    def _sooner(self, programme: Programme, years: int) -> Programme:
        if any(step.work in STEEL for step in programme.steps):
            years = min(years, _MOST_EARLY_STEEL_YEARS)
        return phasing.brought_forward(programme, years, self.earliest)

    def _phased(self, programme: Programme) -> list[Programme]:
        estimator = self.outlook.estimator
        return [phasing.phased(programme, estimator, count, self.earliest) for count in phasing.phase_counts(estimator)]

    def _merit(self, programme: Programme) -> tuple[int, int, float]:
        short, pile_years = self.outlook.shortfall(programme)
        return sum(short), pile_years, self.outlook.estimator.life_cycle_cost(programme)

    def _completed(self, protection: Sequence[Step], first: int, *, relined: bool = True) -> Programme:
        """A programme of this protection, with the fenders, mending and steel that it needs from the year `first`."""
        fenders = self.outlook.fenders
        refit = [Step(max(fenders.due_year, first), "fenders")] * (fenders.factor is not None)
        if self.outlook.have_anodes_lapsed:
            others = [step for step in protection if step.work != "cathodic_protection"]
            protection = [*others, replace(self.outlook.protections.anodes(first), renewal=True, repeats=relined)]
        programme = self.designer.mending(Programme().adding([*protection, *refit]), first, relined=relined)
        return self.designer.strengthened(programme, max(first, self.earliest["new"]), relined=relined)

    def _choices_of_new_protection(self, renewed: Programme) -> list[tuple[Step, ...]]:
        """The new protection to try: none, all, linings or anodes alone, and linings only on piles that come due."""
        additions, last = self.outlook.protections.additions, self.outlook.n_years - 1
        if not additions or self._is_safe(renewed):
            return [()]
        linings = tuple(step for step in additions if step.work == "lining")
        anodes = tuple(step for step in additions if step.work != "lining")
        due = self.designer.places_due(renewed, last)
        where_due = tuple(replace(x, place=place) for place in due for x in linings if x.place.contains(place))
        return list(dict.fromkeys([(), additions, linings, anodes, where_due, (*where_due, *anodes)]))

    def _not_before(self, steps: Sequence[Step], year: int) -> list[Step]:
        return [replace(x, year=max(x.year, year, self.earliest["renewal" if x.renewal else "new"])) for x in steps]

    def _is_safe(self, programme: Programme) -> bool:
        """Whether not one whole pile is expected to be under a limit at the end."""
        return round(self.outlook.state(programme, self.outlook.n_years - 1).piles_under) == 0

    def _latest_start(self, added: Sequence[Step], at_once: Programme) -> int:
        """The year to which new protection may wait and still be safe, or that of the first steel on whole rows."""
        if steel := [step.year for step in at_once.steps if step.work in STEEL and not step.place.piles]:
            return min(steel)
        others = Programme().adding(step for step in at_once.steps if step not in self._not_before(added, 0))
        low, high = 0, self.outlook.n_years if added and self._is_safe(at_once) else 0
        while high > low + 1:
            middle = (low + high) // 2
            is_safe = self._is_safe(others.adding(self._not_before(added, middle)))
            low, high = (middle, high) if is_safe else (low, middle)
        return low
