"""One berth's draws of walls, joined to its fragility curves. Works are applied to walls here, and nowhere else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, Self

import numpy as np

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.blocks import any_pile_of
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.berth.history import Protection, added_steel, protections, use_at, years_of_change
from pierrel_bayes.berth.model import Use
from pierrel_bayes.berth.works import CathodicProtection, Repair
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.corrosion.forecast import CorrosionDraws, OwnRings, standing_piles
from pierrel_bayes.inference.corrosion.piles import Piles
from pierrel_bayes.steelwork.walls import Pile, PileBetas, PileGroup, Walls
from pierrel_bayes.steelwork.weakest import Curves, Doubt, Weakest, doubt, weakest
from pierrel_bayes.support.threads import map_in_threads

# Walls are made for so many rings, years and draws at a time, which bounds the memory that a large berth takes.
_MOST_VALUES = 3_000_000
# The frame is solved on a named pile's own walls if a ring of it has lost this many times its row's mean.
UNUSUAL_FACTOR = 2.0


def over_the_blocks(berth: Berth, of_block: Callable[[str], np.ndarray]) -> np.ndarray:
    """The mean of `of_block` over a berth's blocks, weighted by their frames. Like blocks share one call."""
    frames = {block.name: block.frames or 1 for block in berth.all_blocks}
    groups = berth.like_blocks()
    if len(groups) == 1:
        return of_block(groups[0][0])
    return np.asarray(sum(sum(map(frames.__getitem__, x)) / sum(frames.values()) * of_block(x[0]) for x in groups))


class Sifted(NamedTuple):
    """From an age, the rings of some blocks get steel if they would lose over `most_loss_mm` by `until_age`.

    That is what a provisional sum buys after a survey of every pile. `most_loss_mm` is row × zone.
    """

    blocks: Collection[str]
    age: int
    until_age: int
    most_loss_mm: np.ndarray
    least_plate_mm: float


@dataclass(frozen=True, kw_only=True)
class SteelSimulation(ABC):
    """One berth's draws of walls, and their β. A component adds its mechanics.

    The same posteriors and seed give the same draws.

    Attributes:
        berth: The berth, with its works and its limits of use. It may have more of them than when it was fitted.
        corrosion: Draws of its rows' corrosion.
        piles: Draws of how each pile departs from its row.
        whole_zones: Each (block, row, zone) in which no corrosion is counted, to see what holds if none is assumed.
        lapses: By zone, the ages at which the protection of a berth that is called protected is not kept up.
        sifted: The steel that goes on whichever rings need it in each draw.
    """

    berth: Berth
    corrosion: CorrosionDraws
    piles: Piles
    whole_zones: Collection[tuple[str, int, str]] = ()
    lapses: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    sifted: Sequence[Sifted] = ()

    @property
    @abstractmethod
    def cases(self) -> dict[str, LoadCase]:
        """The load cases by name, with the berth's main one first."""

    @abstractmethod
    def nominal_mm(self, block: str) -> np.ndarray:
        """The thinnest wall as built in a block, as row × zone; infinite where there is no bare steel."""

    @abstractmethod
    def betas(self, walls: Walls, cases: Sequence[LoadCase], use: Use) -> PileBetas:
        """β of every member in every draw, under one use of the berth."""

    @abstractmethod
    def curves(self, block: str, case: LoadCase, use: Use) -> Curves:
        """The fragility curves behind those."""

    @abstractmethod
    def code_ratios(self, case: LoadCase, found: Weakest, ages: np.ndarray) -> np.ndarray:
        """The standard's stress ratio on the weakest member's median walls, as age × row. `found` is at those ages."""

    @abstractmethod
    def passing_shares(self, block: str, case: LoadCase, ages: np.ndarray, *, rule: Rule, pile: Pile) -> np.ndarray:
        """The share of its nominal wall at which each ring just passes a case, as age × row × zone.

        The berth's use is the same at all of `ages`. The share is infinite where no wall would do.
        """

    def prepare_curves(self, block: str, case: LoadCase, use: Use) -> None:
        """Work out what every age needs of some curves, so that threads do not each do it."""
        self.curves(block, case, use)

    @property
    def traced(self) -> set[tuple[int, str]]:
        """The members that are traced to a mill sheet."""
        return set()

    @property
    def seed(self) -> int:
        """The seed of every draw."""
        return self.corrosion.seed

    def with_works(self, repairs: Sequence[Repair], anodes: Sequence[CathodicProtection]) -> Self:
        """This simulation on the same draws, with further works."""
        berth = self.berth
        added = {"repairs": (*berth.repairs, *repairs), "cathodic_protection": (*berth.cathodic_protection, *anodes)}
        return replace(self, berth=berth.model_copy(update=added))

    @property
    def ages(self) -> np.ndarray:
        """Every age that the draws reach."""
        return np.arange(self.corrosion.last_age + 1)

    @property
    def turning_ages(self) -> list[int]:
        """The age before and the age of each repair or limit of use, where β turns or jumps."""
        return [year - self.berth.built + step for year in years_of_change(self.berth) for step in (-1, 0)]

    def rows_mm(self, ages: np.ndarray, block: str | None = None) -> np.ndarray:
        """The loss of an average pile of each row, less any steel added, as age × row × zone × draw.

        It is that in one block, or else the mean over the whole berth.
        """
        if block is None:
            return over_the_blocks(self.berth, lambda block: self.rows_mm(ages, block))
        return np.hstack([self._loss_mm(row, any_pile_of(block), ages) for row in range(1, len(self.berth.rows) + 1)])

    def losses_mm(self, ages: np.ndarray, places: np.ndarray) -> np.ndarray:
        """The loss of the piles at some places, less any steel added, as age × pile × zone × draw."""
        loss_mm = np.empty((len(ages), len(places), len(ZONES), self.corrosion.count), "f4")
        for (block, row, covered, *_), members in self._alike(places).items():
            name = self.piles.name(places[members[0]]) if any(covered) else any_pile_of(block)
            loss_mm[:, members] = self._loss_mm(row, name, ages, places[members])
        return loss_mm

    def _alike(self, places: np.ndarray) -> dict[tuple, list[int]]:
        """The indices among `places` of the piles of each kind."""
        alike: dict[tuple, list[int]] = {}
        for index, place in enumerate(places.tolist()):
            alike.setdefault(self._kinds[place], []).append(index)
        return alike

    def walls(self, ages: np.ndarray, places: np.ndarray | None = None) -> Walls:
        """The walls of the piles at some places in `piles`; by default, of all that enter the berth's β."""
        places = np.arange(self.piles.n_counted) if places is None else places
        alike = self._alike(places)
        rows_mm = {block: self.rows_mm(ages, block) for block in dict.fromkeys(x[0] for x in alike)}
        groups = []
        for (block, row, covered, _, unusual), members in alike.items():
            piles = [self.piles.pile(place) for place in places[members].tolist()]
            name = self.piles.name(places[members[0]]) if any(covered) else any_pile_of(block)
            if any(covered) or unusual is not None:
                typical_mm = self._loss_mm(row, name, ages, None if unusual is None else places[members], median=True)
            else:
                typical_mm = rows_mm[block][:, [row - 1]]
            loss_mm = self._loss_mm(row, name, ages, places[members])
            groups.append(
                PileGroup(
                    row=row,
                    places=np.array(members),
                    piles=piles,
                    typical_mm=typical_mm[:, 0],
                    loss_mm=loss_mm,
                    block=block,
                )
            )
        return Walls(rows_mm, groups)

    def beta(self, ages: np.ndarray, cases: Sequence[LoadCase], places: np.ndarray | None = None) -> np.ndarray:
        """The β of the weakest of some piles, by default the berth's, as case × age × draw."""
        return np.concatenate([beta.min(axis=2) for beta in self.pile_betas(ages, cases, places)], axis=1)

    def pile_betas(
        self, ages: np.ndarray, cases: Sequence[LoadCase], places: np.ndarray | None = None
    ) -> Iterator[np.ndarray]:
        """The β of each pile at `places`, as case × age × pile × draw, for one span of the ages after another."""
        for span in self.spans(ages):
            yield self.betas(self.walls(span, places), cases, use_at(self.berth, span[0])).beta

    def follow(self, cases: Sequence[LoadCase], ages: np.ndarray | None = None) -> tuple[list[Weakest], Doubt]:
        """Each case's weakest pile by age, and the chance and number of piles under the limit of any case."""
        spans = list(self.spans(self.ages if ages is None else ages))
        first_use = use_at(self.berth, spans[0][0])
        kinds = [(block, case) for block in self.berth.kinds_of_block() for case in cases]
        map_in_threads(lambda kind: self.prepare_curves(*kind, first_use), kinds)
        parts = map_in_threads(partial(self._follow_span, cases), spans)
        by_span, doubts = zip(*parts, strict=True)
        return [Weakest.joined(pieces) for pieces in zip(*by_span, strict=True)], Doubt(*np.hstack(doubts))

    def follow_every_case(self) -> tuple[dict[str, Weakest], Doubt]:
        """What `follow` gives for all the cases and ages, by the name of the case."""
        by_case, found_doubt = self.follow(list(self.cases.values()))
        return dict(zip(self.cases, by_case, strict=True)), found_doubt

    def _follow_span(self, cases: Sequence[LoadCase], ages: np.ndarray) -> tuple[list[Weakest], Doubt]:
        walls = self.walls(ages, np.arange(len(self.piles.rows)))
        use = use_at(self.berth, ages[0])
        found = self.betas(walls, cases, use)

        by_case = [
            weakest(beta, ring, walls, self.piles, partial(self.curves, case=case, use=use), self._blamable)
            for case, beta, ring in zip(cases, *found, strict=True)
        ]
        return by_case, doubt(found.beta, [case.limit_beta for case in cases], self._holed(walls), self.piles)

    def _holed(self, walls: Walls) -> np.ndarray:
        """Whether each stand-in has a hole above the ground, as age × pile × draw."""
        holed = np.zeros((walls.shape[0], walls.n_piles, walls.shape[-1]), bool)
        for group in walls.groups:
            wall_mm = self.nominal_mm(group.block)[group.row - 1, :-1, None]
            holed[:, group.places] = (group.loss_mm[:, :, :-1] > self.corrosion.figures["holing_share"] * wall_mm).any(
                2
            )
        holed[:, self.piles.first_named : self.piles.n_counted] = False
        return holed

    def spans(self, ages: np.ndarray) -> Iterator[np.ndarray]:
        """The ages in runs that fit in memory, and in each of which the berth's use stays the same."""
        uses = [use_at(self.berth, age) for age in ages.tolist()]
        most = _MOST_VALUES // self.piles.factors.size + 1
        for run in np.split(ages, [at for at in range(1, len(ages)) if uses[at] != uses[at - 1]]):
            yield from np.array_split(run, -(-len(run) // most))

    @cached_property
    def _protections(self) -> tuple[Protection, ...]:
        return protections(self.berth)

    @cached_property
    def _kinds(self) -> list[tuple[str, int, tuple[bool, ...], bool, int | None]]:
        """Each pile's frame, row, works and tracing. Like piles are solved together, and an unusual one alone."""
        own_works = [repair for repair in self.berth.repairs if repair.piles]
        kinds = []
        unusual = self.piles.median_factors.max(axis=1) > UNUSUAL_FACTOR
        frames = {name: alike[0] for alike in self.berth.like_blocks() for name in alike}
        for place, row in enumerate(self.piles.rows.tolist()):
            pile = self.piles.pile(place)
            frame = frames[self.piles.block(place)]
            covered = tuple(bool(pile and repair.covers(*pile)) for repair in own_works)
            kinds.append((frame, row, covered, pile in self.traced, place if pile and unusual[place] else None))
        return kinds

    def blamed_name(self, place: int, zone: int) -> str:
        """The name of the pile at a place, if it may be blamed for that zone; otherwise nothing."""
        pile = self.piles.pile(place)
        return pile[1] if pile and self._blamable[place, zone] else ""

    @cached_property
    def _blamable(self) -> np.ndarray:
        """Where a pile may be named as governing, as pile × zone: where it was read, or anywhere if it is traced."""
        blamable = np.zeros(self.piles.factors.shape[:2], bool)
        for place, pile in enumerate(self.piles.named):
            blamable[self.piles.first_named + place] = self.piles.read[place] | (pile in self.traced)
        return blamable

    def _loss_mm(
        self, row: int, name: str | None, ages: np.ndarray, places: np.ndarray | None = None, *, median: bool = False
    ) -> np.ndarray:
        """The loss less added steel, as age × pile × zone × draw, of piles that have the works of the one named.

        Without `places` there is one pile, an average one. With `median`, each ring has its median factor.
        """
        sifted = [each for each in self.sifted if self.berth.block_of(name) in each.blocks]
        every_age = np.r_[ages, [each.until_age for each in sifted]].astype(int)
        loss_mm = self._listed_loss_mm(row, name, every_age, places, median=median)
        for index, each in enumerate(sifted, len(ages)):
            most_mm = each.most_loss_mm[row - 1, :, None].astype("f4")
            is_plated = (loss_mm[index] > most_mm) & (every_age >= each.age)[:, None, None, None]
            loss_mm = np.where(is_plated, np.minimum(loss_mm - np.float32(each.least_plate_mm), most_mm), loss_mm)
        return loss_mm[: len(ages)]

    def _listed_loss_mm(
        self, row: int, name: str | None, ages: np.ndarray, places: np.ndarray | None, *, median: bool
    ) -> np.ndarray:
        """That loss under the works that the berth lists."""
        parts = []
        for driven, standing in standing_piles(self.berth, row, name, ages):
            rings = None if places is None else self.piles.rings(places, driven)
            if rings and median:
                rings = rings._replace(factors=np.median(rings.factors, axis=-1, keepdims=True))
            parts.append((standing, self._since_driving_mm(row, name, driven, ages[standing], rings)))
        if len(parts) == 1:
            return parts[0][1]
        loss_mm = np.empty((len(ages), *parts[0][1].shape[1:]), "f4")
        for standing, own_mm in parts:
            loss_mm[standing] = own_mm
        return loss_mm

    def _since_driving_mm(
        self, row: int, name: str | None, driven: int, ages: np.ndarray, rings: OwnRings | None
    ) -> np.ndarray:
        """The loss as in `_loss_mm`, for piles that were driven at the age `driven` and stand at all of `ages`."""
        block = self.berth.block_of(name)
        whole = [index for index, zone in enumerate(ZONES) if (block, row, zone) in self.whole_zones]

        def corroded_mm(ages: np.ndarray) -> np.ndarray:
            loss_mm = self.corrosion.loss_mm(row, name, driven, self._protections, ages, rings, self.lapses)
            loss_mm[:, :, whole] = 0
            loss_mm += self.corrosion.thin_delivery_mm
            return loss_mm

        loss_mm = corroded_mm(ages)
        plates = [
            sorted(each for each in added_steel(self.berth, zone, row, name) if driven <= each[0] <= ages.max())
            for zone in ZONES
        ]
        when_mm = {age: corroded_mm(np.array([age]))[0] for age in {age for own in plates for age, _ in own}}
        for zone, wall_mm in enumerate(self.nominal_mm(self.berth.block_of(name))[row - 1].tolist()):
            gained_mm = np.float32(0)
            for age, added_mm in plates[zone]:
                # Corrosion cannot take more than the wall that was there, so a jacket starts whole.
                more_mm = np.maximum(when_mm[age][:, zone] - gained_mm - wall_mm, 0) + added_mm
                loss_mm[ages >= age, :, zone] -= more_mm
                gained_mm = gained_mm + more_mm
        return loss_mm
