"""Adding steel to a programme where and when a limit needs it.

Each campaign starts from nothing, and puts a jacket on whichever zone of whichever piles is to blame, or a stronger
one, until the berth holds. It then drops whatever it can do without.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.components.piles.coverage import RowZone
from pierrel_bayes.planning.bill import Estimator
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.programme import Place, Programme, Step

# Assumed: works are sized to this much over the limit, so that a new fit of the same records does not undo them.
_SPARE_BETA = 0.05
# Assumed: a campaign takes in all that comes due within so many years, and a row is treated whole once this share of
# its piles needs it.
_CAMPAIGN_YEARS, _WHOLE_ROW_SHARE = 10, 0.75
# A berth is short when its chance of a pile under a limit passes one half. Piles are taken up until those that are
# left alone have no more than the first chance; or the second, where piles that cannot be helped have nearly as much.
_CHANCE_LEFT, _LEAST_CHANCE_LEFT = 0.4, 0.1
_MOST_ROUNDS, _PILES_FOR_A_STEP = 12, 0.5
_AS_GOOD_BETA = 0.15

# For a zone of a row or of one pile, its jacket's place in `Estimator.jackets`. The place past the last is a new pile.
Jackets = dict[tuple[Place, Zone], int]
CanHelp = Callable[[Place, Zone], bool]


def is_guessed(guessed: Collection[RowZone], place: Place, zones: Collection[Zone]) -> bool:
    """Whether the corrosion is assumed in any of some zones, at a place in one row."""
    return any(RowZone(block, place.row, zone) in guessed for block in place.blocks or [""] for zone in zones)


@dataclass(frozen=True)
class Designer:
    """Sizes one berth's steel. `guessed` has the rows and zones whose corrosion is assumed."""

    outlook: Outlook
    guessed: Collection[RowZone]

    @property
    def estimator(self) -> Estimator:
        """The estimator that measures and prices the berth's works."""
        return self.outlook.estimator

    def strengthened(self, programme: Programme, first: int, *, relined: bool = True) -> Programme:
        """A programme with a campaign of steel in each year, from `first` on, in which it would fall under a limit.

        With `relined`, the lining of the new steel is renewed in its turn.
        """
        while run := next(self.outlook.years_under(programme, first), None):
            first = min(run.start + _CAMPAIGN_YEARS, run.stop)
            programme = self._campaign(programme, run.start, first - 1, relined)
        return programme

    def mending(self, programme: Programme, year: int, *, relined: bool = True) -> Programme:
        """A programme with the weakest jacket on every defect. A hole below the seabed needs a new pile."""
        jackets = {
            (place, zone): 0 if zone != "buried" else len(self.estimator.jackets)
            for defect in self.outlook.defects
            for place in self.estimator.rows_in(Place(defect.row, (defect.pile,)))
            for zone in defect.zones
        }
        steps = self._steps(programme, year, _grouped(jackets), relined)
        return programme.adding(replace(step, provisional=False) for step in steps)

    def places_due(self, programme: Programme, year: int) -> list[Place]:
        """The rows, and the groups of named piles, that take the berth under a limit in a year."""
        taken_up = self._taken_up(programme, year, lambda *_: True)
        return list(dict.fromkeys(place for place, _ in _grouped({(place, ZONES[0]): 0 for place, _ in taken_up})))

    def _campaign(self, programme: Programme, year: int, until: int, relined: bool) -> Programme:
        """The lightest steel found that, put on in `year`, keeps the berth over its limits in the year `until`."""

        def with_steel(jackets: Jackets) -> Programme:
            return programme.adding(self._steps(programme, year, jackets, relined))

        def margin(jackets: Jackets) -> float:
            return self.outlook.state(with_steel(jackets), until).margin

        tried: list[Jackets] = [{}]
        while len(tried) <= _MOST_ROUNDS and margin(_grouped(last := tried[-1])) < _SPARE_BETA:
            stronger = self._stronger(last, with_steel(_grouped(last)), until)
            if stronger == last:
                break
            tried.append(stronger)
        # Where nothing reaches the limit, the lightest that does about as well as any still keeps piles over it.
        best = max(margin(_grouped(each)) for each in tried)
        needed = min(best, _SPARE_BETA) if best >= 0 else best - _AS_GOOD_BETA
        jackets = next(grouped for each in tried if margin(grouped := _grouped(each)) >= needed)
        for key in reversed(list(jackets)) if best >= 0 and len(jackets) > 1 else ():
            without = {other: level for other, level in jackets.items() if other != key}
            if margin(without) >= needed:
                jackets = without
            elif jackets[key] and margin(weaker := jackets | {key: jackets[key] - 1}) >= needed:
                jackets = weaker
        return with_steel(self._robust(jackets, lambda each: self.outlook.state(with_steel(each), until).piles_under))

    def _robust(self, jackets: Jackets, piles_under: Callable[[Jackets], float]) -> Jackets:
        """Strengthen the jackets, one size at a time, for as long as each size is likely to keep a pile over the limit.

        The median says where jackets must go. Once they go there, a thicker plate adds little to their cost.
        """
        strongest = len(self.estimator.jackets) - 1
        while jackets and piles_under(jackets) >= _PILES_FOR_A_STEP:
            stronger = {key: level + (level < strongest) for key, level in jackets.items()}
            if piles_under(stronger) > piles_under(jackets) - _PILES_FOR_A_STEP:
                break
            jackets = stronger
        return jackets

    def _stronger(self, jackets: Jackets, programme: Programme, year: int) -> Jackets:
        """The jackets, one size stronger on each zone that is to blame in that year, where a stronger size is left."""

        def next_level(place: Place, zone: Zone) -> int | None:
            new_pile = len(self.estimator.jackets)
            level = jackets.get((place, zone), -1) + 1 if zone in self.estimator.planning.jacket_zones else new_pile
            # No one buys a new pile for a whole row, or against assumed corrosion.
            may_replace = (
                place.piles and not is_guessed(self.guessed, place, [zone]) and jackets.get((place, zone)) != new_pile
            )
            return level if level < new_pile + bool(may_replace) else None

        taken_up = self._taken_up(programme, year, lambda place, zone: next_level(place, zone) is not None)
        return jackets | {key: level for key in taken_up if (level := next_level(*key)) is not None}

    @cached_property
    def _units(self) -> list[tuple[Place, np.ndarray]]:
        """The unmeasured piles of each row in like blocks, and each named pile; with their places among the piles."""
        piles = self.outlook.simulation.piles
        whole = {(block, x.row): x for x in self.estimator.whole_rows for block in x.blocks or ("",)}
        rows = [whole[piles.block(index), piles.rows[index]] for index in range(piles.n_counted)]
        unmeasured = [(row, np.array([*own])) for row, own in groupby(range(piles.first_named), rows.__getitem__)]
        named = enumerate(piles.named, piles.first_named)
        return [*unmeasured, *((replace(rows[at], piles=(name,)), np.array([at])) for at, (_, name) in named)]

    def _taken_up(self, programme: Programme, year: int, can_help: CanHelp) -> list[tuple[Place, Zone]]:
        """The (place, zone) pairs to repair: those likeliest to be under a limit, until the rest are unlikely to be."""
        margins, zones, _ = self.outlook.piles(programme, year)
        under = {
            (place, zone): ((margins[own] < _SPARE_BETA) & (zones[own] == index)).any(axis=0)
            for place, own in self._units
            if margins[own].min() < _SPARE_BETA
            for index, zone in enumerate(ZONES)
        }
        never = np.zeros(margins.shape[1], bool)
        beyond_help = np.any([never, *(under.pop(key) for key in list(under) if not can_help(*key))], axis=0).mean()
        allowed = _CHANCE_LEFT if beyond_help > 0.5 else max(_CHANCE_LEFT - beyond_help, _LEAST_CHANCE_LEFT)
        found: list[tuple[Place, Zone]] = []
        for key in sorted(under, key=lambda key: -under[key].sum()):
            if np.any([never, *under.values()], axis=0).mean() <= allowed:
                break
            found.append(key)
            del under[key]
        return self._by_rows(found, can_help)

    def _by_rows(self, found: list[tuple[Place, Zone]], can_help: CanHelp) -> list[tuple[Place, Zone]]:
        """Replace named piles by their whole row, if that is to be repaired too or if they are most of it."""
        in_row = defaultdict(list)
        for place, zone in found:
            in_row[replace(place, piles=()), zone].append(place)
        kept = []
        for (row, zone), places in in_row.items():
            is_most = len(places) >= _WHOLE_ROW_SHARE * self.estimator.count(row) and can_help(row, zone)
            kept += [(row, zone)] if row in places or is_most else [(place, zone) for place in places]
        return kept

    def _steps(self, programme: Programme, year: int, jackets: Jackets, relined: bool) -> Iterator[Step]:
        """Each jacket or new pile, with the lining that it needs."""
        estimator, alike = self.estimator, defaultdict(list)
        replaced = {place for (place, _), level in jackets.items() if level == len(estimator.jackets)}
        for (place, zone), level in self._in_one_piece(jackets).items():
            alike[place, None if place in replaced else level].append(zone)
        for (place, strength), blamed in alike.items():
            provisional = is_guessed(self.guessed, place, blamed)
            if strength is None:
                step, zones = Step(year, "new_pile", place), self.outlook.protections.band(place)
            else:
                jacket, zones = estimator.jackets[strength], estimator.zones_of(place, blamed)
                step = Step(year, "jacketing", place, zones, jacket.name, jacket.life_years, jacket.equivalent_mm)
            yield replace(step, provisional=provisional or self._rests_on_a_lapse(programme, year))
            if not step.method:
                yield from self._linings(programme, replace(step, zones=zones), relined)

    def _in_one_piece(self, jackets: Jackets) -> Jackets:
        """The jackets, with any two that would overlap on a pile both given the greater strength."""
        joined = dict(jackets)
        for place in {place for place, _ in jackets}:
            for upper, lower in pairwise(self.estimator.zones_of(place, ZONES)):
                both = (place, upper), (place, lower)
                if all(key in joined for key in both) and self.estimator.runs_into_the_next(place, upper):
                    joined |= dict.fromkeys(both, max(joined[key] for key in both))
        return joined

    def _rests_on_a_lapse(self, programme: Programme, year: int) -> bool:
        lapses = self.outlook.protections.lapses(programme.dated(self.outlook.n_years))
        return any(lapsed < year for years in lapses.values() for lapsed in years)

    def _linings(self, programme: Programme, steel: Step, relined: bool) -> Iterator[Step]:
        """The steps that line new steel at once. They repeat only if `relined`, where the row's lining does not."""
        rows = (x for x in programme.steps if x.work == "lining" and x.repeats and x.place.contains(steel.place))
        with_row = {zone for step in rows for zone in step.zones}
        for repeats, zones in groupby(steel.zones, lambda zone: relined and zone not in with_row):
            yield replace(self.outlook.protections.lining(steel.year, steel.place, tuple(zones)), repeats=repeats)


def _grouped(jackets: Jackets) -> Jackets:
    """The jackets, with the named piles of a row that get identical ones merged into one place."""
    by_place: dict[Place, set[tuple[Zone, int]]] = defaultdict(set)
    for (place, zone), level in jackets.items():
        by_place[place].add((zone, level))
    alike: dict[tuple[Place, bool, frozenset[tuple[Zone, int]]], list[str]] = defaultdict(list)
    for place, own in by_place.items():
        alike[replace(place, piles=()), bool(place.piles), frozenset(own)] += place.piles
    return {
        (replace(row, piles=tuple(sorted(piles))), zone): level
        for (row, _, own), piles in alike.items()
        for zone, level in sorted(own)
    }
