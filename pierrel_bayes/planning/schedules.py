"""The programmes that a berth can choose from, and how each would fare. None of it depends on the budget."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pierrel_bayes.planning.programme import Place, Programme, Treatment
from pierrel_bayes.planning.sizing import Designer, RowDesign, Treatments

# Works are sized for these years, and for the berth's due year.
_SIZED_YEARS = (0, 2, 5, 10, 16, 22, 29, 40, 55, 75)
# Works may start in any of the first years, or of those round the due year; and otherwise in every second year.
_EVERY_YEAR_UNTIL, _ROUND_DUE_YEARS = 10, 3
_MOST_STAGED_STARTS, _GROUPED_YEARS = 5, 5


@dataclass(frozen=True)
class Scheduler:
    """Lays one berth's works out in time. None comes before `earliest`."""

    designer: Designer
    earliest: int

    @property
    def _n_years(self) -> int:
        return len(self.designer.outlook.ages)

    @property
    def due(self) -> int:
        """The berth's first year under a limit."""
        return min(self.designer.due_years.values())

    @cached_property
    def start_years(self) -> list[int]:
        """The years in which works may start."""
        return [
            year
            for year in range(self.earliest, self._n_years)
            if year < _EVERY_YEAR_UNTIL
            or abs(year - self.due) <= _ROUND_DUE_YEARS
            or year % 2 == 0
            or year in self._row_designs
        ]

    @cached_property
    def sized_years(self) -> list[int]:
        """The years for which works are sized."""
        years = {*_SIZED_YEARS, self.earliest, self.due, self._n_years - 1}
        return sorted(year for year in years if self.earliest <= year < self._n_years)

    @cached_property
    def _row_designs(self) -> dict[int, RowDesign]:
        """By year, in order. Before the berth is due, a design is also kept for the last year that it would do."""
        designs = {year: self.designer.rows(year) for year in self.sized_years}
        for year, later in pairwise(self.sized_years):
            if later <= self.due and designs[year] != designs[later]:
                designs[self._last_chance(designs[year], range(year, later))] = designs[year]
        return dict(sorted(designs.items()))

    def _last_chance(self, design: RowDesign, years: range) -> int:
        """The last of these years in which a design for the first of them still holds."""
        return years[bisect(years[1:], False, key=lambda year: not self.designer.lasts(design, year))]

    @cached_property
    def _pile_designs(self) -> dict[tuple[int, bool], Treatments]:
        return {}

    @property
    def _rows(self) -> list[Place]:
        return self.designer.due_rows

    def _sized_for(self, year: int) -> int:
        """A year with no design of its own takes that of the next."""
        return next(each for each in self._row_designs if each >= year)

    def _pile_treatment(self, place: Place, year: int, with_rows: bool) -> Treatment:
        """What some piles need: beside the works on whole rows in that year, or with no help from those."""
        key = self._sized_for(year), with_rows and bool(self._rows)
        if key not in self._pile_designs:
            context = self._row_designs[key[0]].in_year(key[0]) if key[1] else Programme()
            self._pile_designs[key] = self.designer.piles(key[0], context)
        return self._pile_designs[key][place]

    def programme(self, years: dict[Place, int], row_sizes: dict[Place, int]) -> Programme:
        """Each place that is due, treated in its year. Each row is sized as if all were done in its `row_sizes`."""
        designs = {row: self._row_designs[self._sized_for(row_sizes[row])] for row in self._rows}
        programme = Programme(anodes_year=min((years[row] for row in designs if designs[row].anodes), default=None))
        for place, year in years.items():
            if place.piles:
                size = row_sizes.get(place, year)
                treatment = self._pile_treatment(place, size, {years[row] for row in designs} == {year})
            else:
                treatment = designs[place].treatments[place]
            programme = programme.with_steps(year, {place: treatment})
        return programme

    def at_once(self, year: int, sized_for: int | None = None) -> Programme:
        """Everything in one campaign."""
        places = self.designer.due_years
        return self.programme(
            dict.fromkeys(places, year), dict.fromkeys(places, year if sized_for is None else sized_for)
        )

    def in_stages(self, years: dict[Place, int]) -> Programme:
        """Each row sized for its own year; or, if rows so unlike would overload each other, all for the last."""
        outlook, own = self.designer.outlook, self.programme(years, years)
        alike = self.programme(years, dict.fromkeys(self._rows, max((years[row] for row in self._rows), default=0)))
        return own if own == alike or outlook.margins(own, [self._n_years - 1])[0] >= 0 else alike

    def programmes(self) -> list[Programme]:
        """Doing nothing, and then each distinct programme."""
        stages = {tuple(sorted(years.items())): years for years in self._staged()}.values()
        staged = [self.in_stages(years) for years in stages]
        grouped = [_grouped(each) for each in staged if each.work_years[:1] == [max(self.earliest, self.due)]]
        found = [Programme(), *map(self.at_once, self.start_years), *staged, *grouped]
        return list(dict.fromkeys([*found, *self._urgent_first(), *self._block_by_block()]))

    def _staged(self) -> Iterator[dict[Place, int]]:
        """Ways to spread the places over the years, for a small budget or a late need."""
        due, last = self.designer.due_years, self._n_years - 1
        if len(due) < 2:
            return
        starts = [year for year in self.start_years if year >= self.due - len(self._rows)]
        for start in starts[:_MOST_STAGED_STARTS]:
            yield {place: max(start, year) for place, year in due.items()}
            for urgent in list(due.values())[1:]:
                yield {place: start if year < urgent else max(start, urgent) for place, year in due.items()}
        for start in self.start_years if len(self._rows) > 1 else ():
            if start in starts[:_MOST_STAGED_STARTS] or start in self.sized_years:
                row_by_row = {row: min(start + turn, last) for turn, row in enumerate(self._rows)}
                yield dict.fromkeys(due, min(start, max(self.earliest, self.due))) | row_by_row

    def _urgent_first(self) -> Iterator[Programme]:
        """The thin piles as soon as the berth is due, and whole rows later or never."""
        first, apart = max(self.earliest, self.due), [place for place in self.designer.due_years if place.piles]
        for year in range(first, min(first + _ROUND_DUE_YEARS, self._n_years)) if self._rows and apart else ():
            yield (
                begun := Programme().with_steps(year, {each: self._pile_treatment(each, year, False) for each in apart})
            )
            for later in self.start_years if year == first and begun.steps else ():
                design = self._row_designs[self._sized_for(later)]
                if later > year and (later <= year + _ROUND_DUE_YEARS or later % 2 == 0):
                    yield replace(begun, anodes_year=later if design.anodes else None).with_steps(
                        later, design.treatments
                    )

    def _block_by_block(self) -> Iterator[Programme]:
        """One block a year, or half of them, from those that are due first. All are sized for the last year."""
        blocks = list(dict.fromkeys(block for row in self._rows for block in row.blocks))
        for per_year in sorted({1, -(-len(blocks) // 2)}) if len(blocks) > 1 else ():
            turns = (len(blocks) - 1) // per_year
            for start in sorted({max(self.earliest, self.due - early) for early in (0, turns)}):
                if start + turns >= self._n_years:
                    continue
                design = self._row_designs[self._sized_for(start + turns)]
                apart = {x: self._pile_treatment(x, start, False) for x in self.designer.due_years if x.piles}
                programme = Programme(anodes_year=start if design.anodes else None).with_steps(start, apart)
                for turn in range(turns + 1):
                    now = blocks[turn * per_year :][:per_year]
                    parts = {replace(x, blocks=tuple(b for b in x.blocks if b in now)): x for x in design.treatments}
                    own = {part: design.treatments[row] for part, row in parts.items() if part.blocks}
                    programme = programme.with_steps(start + turn, own)
                yield programme

    def whole_jackets(self) -> Iterator[tuple[Programme, np.ndarray]]:
        """The usual remedy in each year, with its β: every pile jacketed wherever it may be.

        It is only for comparison, so β is computed for the years that are sized, and lent to the years before them.
        """
        outlook, estimator = self.designer.outlook, self.designer.estimator
        zones = estimator.planning.jacket_zones
        jacket = Treatment(zones, zones, estimator.planning.jacket_mm)
        every_row = dict.fromkeys(estimator.whole_rows, jacket)
        known = {year: outlook.where_it_turns(Programme().with_steps(year, every_row)) for year in self.sized_years}
        for year in range(self._n_years):
            sized = next(each for each in known if each >= year)
            later = known[sized][np.maximum(np.arange(year, self._n_years), sized)]
            yield Programme().with_steps(year, every_row), np.concatenate([outlook.untouched[:year], later])


def _grouped(programme: Programme) -> Programme:
    """The same works, with those that soon follow the first campaign brought into it, to save their set-up."""
    first = programme.work_years[0]

    def sooner(year: int) -> int:
        return first if year <= first + _GROUPED_YEARS else year

    grouped = Programme(anodes_year=None if programme.anodes_year is None else sooner(programme.anodes_year))
    for step in programme.steps:
        grouped = grouped.with_steps(sooner(step.year), {step.place: step.treatment})
    return grouped
