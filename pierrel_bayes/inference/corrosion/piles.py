"""Every pile of a berth, measured or not, with how each of its rings departs from its row's mean.

A ring's factor and its class of life do not change with time. So a row's unmeasured piles, however many they are, need
only a few stand-ins: between them they have the worst ring of each zone and class, and one more is for all the rest.
Bad rings that no one has found have stand-ins of their own, which come last.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.blocks import any_pile_of
from pierrel_bayes.berth.history import driving_ages
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.forecast import CorrosionDraws, OwnRings
from pierrel_bayes.inference.corrosion.law import LIFE_SHARES, N_ZONES, bad_ring_zones
from pierrel_bayes.support.seeds import stream

_TINY = 1e-12


class _Pile(NamedTuple):
    """One pile or stand-in, with the fields that `Piles` describes."""

    block: str
    row: int
    factors: Array
    lives: np.ndarray
    count: Any = 1.0
    chance: Any = 1.0
    share: Any = 0.0


class _Pace(NamedTuple):
    """One ring's zone, the age at which it was last read, and the draws of its pace from then on."""

    zone: int
    read_age: int
    draws: Array


@dataclass(frozen=True)
class Piles:
    """The stand-ins for unmeasured piles, then the named piles, and then the stand-ins for unfound bad piles.

    Attributes:
        block_names: The berth's blocks.
        blocks: Each one's block, by its place among those.
        rows: Each one's row, from 1.
        factors: Its rings' factors, as pile × zone × draw.
        lives: Its rings' classes of life, likewise.
        count: How many real piles it stands for, as pile × draw.
        chance: The chance that it is there, as pile × draw; 0 for one that is never the weakest.
        share: Its share in the make-up of any one unmeasured pile of its row, as pile × draw.
        named: The measured, traced or graded piles, as (row, name).
        first_named: The place of the first of those.
        is_measured: Whether a survey has read each of them.
        read: Which of their rings were measured or graded as defective, as named pile × zone.
        bad_chance: The chance that each of their rings is a bad one, likewise.
        unnamed: The number of piles in each row that no record names, over all the blocks.
        unread: The number of rings that no one has read and that could be bad, as row × zone.
        replacement: The rings of a named pile that was driven at a later age, as zone × draw.
        paces: By a pile's index and its age of driving, the rings that were read on it, if any ring was read twice.
        bad_zones: The zone of the bad ring in each pair of stand-ins for unfound bad piles.
    """

    block_names: list[str]
    blocks: np.ndarray
    rows: np.ndarray
    factors: np.ndarray
    lives: np.ndarray
    count: np.ndarray
    chance: np.ndarray
    share: np.ndarray
    named: list[tuple[int, str]]
    first_named: int
    is_measured: np.ndarray
    read: np.ndarray
    bad_chance: Array
    unnamed: np.ndarray
    unread: np.ndarray
    replacement: Callable[[tuple[int, str], int], OwnRings]
    paces: Mapping[tuple[int, int], list[_Pace]]
    bad_zones: list[int]

    @property
    def n_counted(self) -> int:
        """The number of stand-ins and named piles before the unfound bad piles. Only these enter the berth's β."""
        return self.first_named + len(self.named)

    @property
    def unmeasured(self) -> np.ndarray:
        """The number of piles in each row that no survey names."""
        only_named = self.rows[self.first_named : self.n_counted][~self.is_measured]
        return self.unnamed + np.bincount(only_named - 1, minlength=len(self.unnamed))

    @cached_property
    def median_factors(self) -> np.ndarray:
        """Each ring's median factor, as pile × zone."""
        return np.asarray(np.median(self.factors, axis=-1))

    def pile(self, place: int) -> tuple[int, str] | None:
        """The (row, name) of the named pile at an index in this list; None for a stand-in."""
        return self.named[place - self.first_named] if self.first_named <= place < self.n_counted else None

    def block(self, place: int) -> str:
        """The name of the block of the pile at an index."""
        return self.block_names[self.blocks[place]]

    def name(self, place: int) -> str | None:
        """The name by which works are matched to the pile at an index. A stand-in's name gives only its block."""
        return (self.pile(place) or (0, any_pile_of(self.block(place))))[1]

    def rings(self, places: np.ndarray, driven: int) -> OwnRings:
        """The rings of the piles at some indices, as driven at the age `driven`. A new stand-in is like the old."""
        own = OwnRings(self.factors[places], self.lives[places])
        for index, pile in enumerate(map(self.pile, places.tolist())) if driven else ():
            if pile:
                own.factors[index], own.lives[index], *_ = self.replacement(pile, driven)
        read = [(at, ring) for at, place in enumerate(places.tolist()) for ring in self.paces.get((place, driven), ())]
        if not read:
            return own
        paces = np.ones_like(own.factors)
        read_ages = np.zeros(own.factors.shape[:2], int)
        for index, ring in read:
            paces[index, ring.zone] = ring.draws
            read_ages[index, ring.zone] = ring.read_age
        return own._replace(paces=paces, read_ages=read_ages)


def unnamed_piles(berth: Berth, named: Iterable[tuple[int, str]]) -> dict[tuple[str, int], int]:
    """How many piles no record names, by block and row. Without `frames`, a row has one block's, and one at least."""
    in_row = Counter((berth.block_of(pile), row) for row, pile in named)
    return {
        (name, row): max((frames or berth.frames_per_block) - in_row[name, row], int(frames is None))
        for name, frames, _ in berth.all_blocks
        for row in range(1, len(berth.rows) + 1)
    }


def mean_factor(prior: Mapping[str, float], bad_chance: Array) -> Array:
    """The mean of a ring's factor on its row's loss, when the ring is bad with this chance."""
    return 1 + bad_chance * (prior["bad_factor"] * np.exp(prior["bad_log_sd"] ** 2 / 2) - 1)


def draw_piles(corrosion: CorrosionDraws, traced: Iterable[tuple[int, str]]) -> Piles:
    """Draw every pile of a berth, with the `traced` ones named. A row's stand-ins in like blocks are consecutive."""
    berth = corrosion.berth
    rings = corrosion.posterior.rings.to_dict("records")
    measured: dict[tuple[int, str], dict[int, dict]] = {}
    for index, ring in enumerate(rings):
        measured.setdefault((int(ring["row"]), str(ring["pile"])), {})[index] = ring

    @cache
    def own_rings(pile: tuple[int, str], driven: int) -> OwnRings:
        own = _ordinary(corrosion, pile[0], f"pile {pile} {driven}")
        for index, ring in measured.get(pile, {}).items():
            if ring["driven"] == driven:
                own.factors[ring["zone"]] = corrosion.values["ring_factor"][:, index]
                own.lives[ring["zone"]] = corrosion.values["ring_life_class"][:, index]
        return own

    named = sorted({*traced, *measured})
    last_read = max((ring["age"] for ring in rings), default=0)
    unnamed = unnamed_piles(berth, named)
    read = np.zeros((len(named), N_ZONES), bool)
    bad_chance = np.tile(corrosion.values["bad_pile_share"].mean() * bad_ring_zones(berth), (len(named), 1))
    for index, pile in enumerate(named):
        standing = max(age for age in driving_ages(berth, *pile) if age <= round(last_read))
        for ring in measured.get(pile, {}).values():
            read[index, ring["zone"]] = True
            if ring["driven"] == standing:
                bad_chance[index, ring["zone"]] = ring["bad_chance"]
    sound = []
    bad = []
    unread = np.zeros((len(berth.rows), N_ZONES), int)
    for alike, row in product(berth.like_blocks(), range(1, len(berth.rows) + 1)):
        in_row = sum(count for (_, own), count in unnamed.items() if own == row)
        sound += [pile for block in alike for pile in _unmeasured(corrosion, block, row, unnamed[block, row], in_row)]
        own = [own == row and berth.block_of(pile) in alike for own, pile in named]
        counts = sum(unnamed[block, row] for block in alike) + (~read[np.array(own, bool)]).sum(axis=0)
        counts *= np.isin(ZONES, [zone for zone in berth.of_block(alike[0]).bare_steel_m(row) if zone != "buried"])
        for zone in np.flatnonzero(counts * (not corrosion.certain)).tolist():
            unread[row - 1, zone] += counts[zone]
            bad.append((alike[0], row, zone, counts[zone]))
    unfound = [pile for each in bad for pile in _unfound(corrosion, *each, unread[each[1] - 1, each[2]])]
    lines = [*sound, *(_Pile(berth.block_of(x[1]), x[0], *own_rings(x, 0)[:2]) for x in named), *unfound]
    blocks, rows, factors, lives, *weights = zip(*lines, strict=True)
    own_rings.cache_clear()
    count, chance, share = (
        np.array([np.broadcast_to(each, corrosion.count) for each in column], "f4") for column in weights
    )
    names = [block.name for block in berth.all_blocks]
    by_row = np.reshape(list(unnamed.values()), (len(names), -1)).sum(axis=0)
    gauged = np.array([any(x["was_read"] for x in measured.get(pile, {}).values()) for pile in named], bool)
    paces = _paces(corrosion, {pile: len(sound) + index for index, pile in enumerate(named)})
    return Piles(
        block_names=names,
        blocks=np.array([names.index(block) for block in blocks]),
        rows=np.array(rows),
        factors=np.array(factors, "f4"),
        lives=np.array(lives, np.int32),
        count=count,
        chance=chance,
        share=share,
        named=named,
        first_named=len(sound),
        is_measured=gauged,
        read=read,
        bad_chance=bad_chance,
        unnamed=by_row,
        unread=unread,
        replacement=own_rings,
        paces=paces,
        bad_zones=[zone for _, _, zone, _ in bad],
    )


def _paces(corrosion: CorrosionDraws, places: Mapping[tuple[int, str], int]) -> dict[tuple[int, int], list[_Pace]]:
    found: dict[tuple[int, int], list[_Pace]] = {}
    if "ring_pace" not in corrosion.values:
        return found
    by_ring = np.ascontiguousarray(corrosion.values["ring_pace"].T)
    for ring, draws in zip(corrosion.posterior.rings.to_dict("records"), by_ring, strict=True):
        pile = places[int(ring["row"]), str(ring["pile"])], int(ring["driven"])
        found.setdefault(pile, []).append(_Pace(int(ring["zone"]), round(ring["age"]), draws))
    return found


def _unholed(corrosion: CorrosionDraws, row: int, log_median: Any, log_sd: Any) -> tuple[Any, Any]:
    """Of lognormal rings, by zone and draw: the share that would have been holed at the last visual inspection, and
    the share of those that no inspector would have seen.
    """
    if "holing_factor" not in corrosion.values:
        return np.zeros((N_ZONES, 1)), 1.0
    holed = ndtr((log_median - np.log(corrosion.values["holing_factor"][:, row - 1].T)) / log_sd)
    return holed, corrosion.values["unseen_hole_share"][0, row - 1]


def _lognormal(share_above: Array, log_median: Any, log_sd: Any, holed: Any, unseen: Any) -> Array:
    """The lognormal factor that `share_above` of the rings exceed, given that no hole was seen in them."""
    among_all = share_above * (1 - holed * (1 - unseen))
    among_all = np.where(among_all < holed * unseen, among_all / unseen, among_all + holed * (1 - unseen))
    return np.exp(log_median - log_sd * ndtri(among_all.clip(_TINY, 1 - _TINY)))


def _sound_factors(corrosion: CorrosionDraws, row: int, quantile: Array) -> Array:
    """The factors of ordinary rings at these quantiles, as … × zone × draw."""
    shape = -(corrosion.values["pile_scatter"].T ** 2) / 2, corrosion.values["pile_scatter"].T
    return _lognormal(1 - quantile, *shape, *_unholed(corrosion, row, *shape))


def _life_shares(corrosion: CorrosionDraws) -> Array:
    """The share of the unread rings in each class of life, as draw × class."""
    shares = corrosion.values.get("unread_life_shares", np.tile(corrosion.classes.shares, (corrosion.count, 1))).astype(
        float
    )
    return shares / shares.sum(axis=1, keepdims=True)


def _ordinary(corrosion: CorrosionDraws, row: int, purpose: str) -> OwnRings:
    """Draw the rings of a pile of which nothing is known, as zone × draw."""
    if corrosion.certain:
        return OwnRings(np.ones((N_ZONES, 1)), np.zeros((N_ZONES, 1), int))
    quantile, chance = corrosion.uniforms(purpose, 2, N_ZONES)
    lives = (_life_shares(corrosion).cumsum(axis=1)[:, :-1] < chance[..., None]).sum(axis=-1)
    return OwnRings(_sound_factors(corrosion, row, quantile), lives)


def _unmeasured(corrosion: CorrosionDraws, block: str, row: int, count: int, in_row: int) -> list[_Pile]:
    """Stand-ins for `count` ordinary piles of a block, in a row that has `in_row` such piles in all.

    The last stands for all that are not the worst. If there are only a few piles, each is drawn for itself.
    """
    classes = len(LIFE_SHARES)
    where = f"row {row}{block}"
    if corrosion.certain:
        return [_Pile(block, row, *_ordinary(corrosion, row, "")[:2], count, share=count / max(in_row, 1))][:count]
    if count <= classes + 1:
        own = (_ordinary(corrosion, row, f"{where}, {each}") for each in range(count))
        return [_Pile(block, row, rings.factors, rings.lives, share=1 / in_row) for rings in own]
    # The classes are drawn even where no work tells them apart, so that a further work changes no pile.
    rng = stream(corrosion.seed, f"lives in {where}")
    in_class = rng.multinomial(count, _life_shares(corrosion), (N_ZONES, corrosion.count)).transpose(2, 0, 1)
    worst = corrosion.uniforms(f"worst of {where}", classes, N_ZONES) ** (1 / np.maximum(in_class, 1))
    # Each stand-in starts with ordinary rings: those that are not the worst of their class.
    chance, quantiles = corrosion.uniforms(f"rest of {where}", 2, classes + 1, N_ZONES)
    passed = np.maximum(in_class - 1, 0).cumsum(axis=0)
    lives = (passed < chance[:, None] * passed[-1]).sum(axis=1)
    quantiles *= np.take_along_axis(worst, lives, axis=0)
    for life, zone in np.ndindex(classes, N_ZONES):
        place = (life + zone) % classes, zone, in_class[life, zone] > 0  # so that early failures lie on several piles
        quantiles[place] = worst[life, zone, place[-1]]
        lives[place] = life
    stand_ins = zip(_sound_factors(corrosion, row, quantiles), lives, [1] * classes + [count - classes], strict=True)
    *thin, rest = (_Pile(block, row, factors, own, number, share=number / in_row) for factors, own, number in stand_ins)
    return [*thin, *_worst_alone(thin, rest), rest]


def _worst_alone(thin: list[_Pile], rest: _Pile) -> Iterator[_Pile]:
    """Each zone's worst ring again, on an otherwise ordinary pile. These repeat a ring, so they count for no pile.

    A stand-in that has a thin ring in every zone is softer than a real pile, and sheds load from its worst one.
    """
    factors = np.array([pile.factors for pile in thin])
    lives = np.array([pile.lives for pile in thin])
    holder = factors.argmax(axis=0)[None]
    worst_factors, worst_lives = (np.take_along_axis(each, holder, axis=0)[0] for each in (factors, lives))
    for is_own in np.eye(N_ZONES, dtype=bool)[..., None]:
        own_factors = np.where(is_own, worst_factors, rest.factors)
        own_lives = np.where(is_own, worst_lives, rest.lives)
        yield rest._replace(factors=own_factors, lives=own_lives, count=0.0, share=0.0)


def _unfound(corrosion: CorrosionDraws, block: str, row: int, zone: int, count: int, in_row: int) -> list[_Pile]:
    """Two stand-ins for the bad rings among `count` unread ones: the worst, given that there is one, and the rest.

    Each draw has its own share of bad piles. Most sites have none, so the mean share would overstate their chance.
    """
    shape = np.log(corrosion.figures["bad_factor"]), corrosion.figures["bad_log_sd"]
    holed, unseen = _unholed(corrosion, row, *shape)
    each = corrosion.values["bad_pile_share"] * bad_ring_zones(corrosion.berth)[zone] * (1 - holed[zone] * (1 - unseen))
    each = each.clip(_TINY, 1 - _TINY)
    purpose = f"bad ring in row {row}{block}, {zone}"
    any_bad = -np.expm1(count * np.log1p(-each))
    (first, second) = corrosion.uniforms(purpose, 2)
    worst = -np.expm1(np.log1p(-first * any_bad) / count) / each
    others = any_bad * (count - 1) * each * (1 - worst) / (1 - each * worst)
    ordinary = _ordinary(corrosion, row, f"pile with a {purpose}")
    factors = np.array([ordinary.factors] * 2)
    factors[:, zone] = _lognormal(np.array([worst, worst + second * (1 - worst)]), *shape, holed[zone], unseen)
    return [
        _Pile(block, row, factors[0], ordinary.lives, any_bad, any_bad, any_bad / in_row),
        _Pile(block, row, factors[1], ordinary.lives, others, 0, others / in_row),
    ]
