"""Every pile of a berth, measured or not, with how each of its rings departs from its row's mean.

A ring's factor and its class of life do not change with time. So a row's unmeasured piles, however many they are, need
only a few stand-ins: between them they have the worst ring of each zone and class, and one more is for all the rest.
Bad rings that no one has found have stand-ins of their own, which come last.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import driving_ages, protections
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.forecast import CorrosionDraws, OwnRings
from pierrel_bayes.inference.corrosion.law import LIFE_SHARES, N_ZONES, bad_ring_zones
from pierrel_bayes.support.seeds import stream

_BURIED = N_ZONES - 1
_TINY = 1e-12


class _Pile(NamedTuple):
    """One line of `Piles`."""

    row: int
    factors: Array
    lives: np.ndarray
    count: Any = 1.0
    chance: Any = 1.0
    share: Any = 0.0


@dataclass(frozen=True)
class Piles:
    """The stand-ins for unmeasured piles, then the named piles, and then the stand-ins for unfound bad piles.

    Attributes:
        rows: Each one's row, from 1.
        factors: Its rings' factors, as pile × zone × draw.
        lives: Its rings' classes of life, likewise.
        count: How many real piles it stands for, as pile × draw.
        chance: The chance that it is there, as pile × draw; 0 for one that is never the weakest.
        share: Its share in the make-up of any one unmeasured pile of its row, as pile × draw.
        named: The measured or traced piles, as (row, name).
        first_named: The place of the first of those.
        read: Which of their rings were measured, as named pile × zone.
        bad_chance: The chance that each of their rings is a bad one, likewise.
        unnamed: The number of piles in each row that no record names.
        unread: The number of rings that no one has read and that could be bad, as row × zone.
        replacement: The rings of a named pile that was driven at a later age, as zone × draw.
    """

    rows: np.ndarray
    factors: np.ndarray
    lives: np.ndarray
    count: np.ndarray
    chance: np.ndarray
    share: np.ndarray
    named: list[tuple[int, str]]
    first_named: int
    read: np.ndarray
    bad_chance: Array
    unnamed: np.ndarray
    unread: np.ndarray
    replacement: Callable[[tuple[int, str], int], OwnRings]

    @property
    def n_counted(self) -> int:
        """How many come before the unfound bad piles. Only these enter the berth's β."""
        return self.first_named + len(self.named)

    @property
    def unmeasured(self) -> np.ndarray:
        """The number of piles in each row that no survey names."""
        only_traced = self.rows[self.first_named : self.n_counted][~self.read.any(axis=1)]
        return self.unnamed + np.bincount(only_traced - 1, minlength=len(self.unnamed))

    @cached_property
    def median_factors(self) -> np.ndarray:
        """Each ring's median factor, as pile × zone."""
        return np.asarray(np.median(self.factors, axis=-1))

    def pile(self, place: int) -> tuple[int, str] | None:
        """The named pile at a place; None for a stand-in."""
        return self.named[place - self.first_named] if self.first_named <= place < self.n_counted else None

    def rings(self, places: np.ndarray, driven: int) -> OwnRings:
        """Those of the piles that were driven at an age in some places. A stand-in is replaced by its like."""
        own = OwnRings(self.factors[places], self.lives[places])
        for index, pile in enumerate(map(self.pile, places.tolist())) if driven else ():
            if pile:
                own.factors[index], own.lives[index] = self.replacement(pile, driven)
        return own


def unnamed_piles(berth: Berth, named: Iterable[tuple[int, str]]) -> np.ndarray:
    """How many piles of each row no record names. Without `frames` a row has one block's, and at least one such."""
    in_row, frames = Counter(row for row, _ in named), berth.economics.frames
    counts = np.array([in_row[row] for row in range(1, len(berth.rows) + 1)])
    return np.maximum((frames or berth.fender.frames_per_block) - counts, int(frames is None))


def mean_factor(prior: Mapping[str, float], bad_chance: Array) -> Array:
    """The mean factor of sound and bad rings together."""
    return 1 + bad_chance * (prior["bad_factor"] * np.exp(prior["bad_log_sd"] ** 2 / 2) - 1)


def draw_piles(corrosion: CorrosionDraws, traced: Iterable[tuple[int, str]], can_rust: np.ndarray) -> Piles:
    """The piles of a berth. `can_rust` (row × zone) marks the zones in which a row has steel that is not encased."""
    berth, rings = corrosion.berth, corrosion.posterior.rings.to_dict("records")
    measured: dict[tuple[int, str], dict[int, dict]] = {}
    for index, ring in enumerate(rings):
        measured.setdefault((int(ring["row"]), str(ring["pile"])), {})[index] = ring

    @cache
    def own_rings(pile: tuple[int, str], driven: int) -> OwnRings:
        own = _ordinary(corrosion, f"pile {pile} {driven}")
        for index, ring in measured.get(pile, {}).items():
            if ring["driven"] == driven:
                own.factors[ring["zone"]] = corrosion.values["ring_factor"][:, index]
                own.lives[ring["zone"]] = corrosion.values["ring_life_class"][:, index]
        return own

    named, last_read = sorted({*traced, *measured}), max((ring["age"] for ring in rings), default=0)
    unnamed, read = unnamed_piles(berth, named), np.zeros((len(named), N_ZONES), bool)
    bad_chance = np.tile(corrosion.values["bad_pile_share"].mean() * bad_ring_zones(berth), (len(named), 1))
    unread = np.repeat(unnamed[:, None], N_ZONES, axis=1)
    for index, pile in enumerate(named):
        standing = max(age for age in driving_ages(berth, *pile) if age <= round(last_read))
        for ring in measured.get(pile, {}).values():
            read[index, ring["zone"]] = True
            if ring["driven"] == standing:
                bad_chance[index, ring["zone"]] = ring["bad_chance"]
        unread[pile[0] - 1] += ~read[index]
    unread *= can_rust & (np.arange(N_ZONES) != _BURIED) & (not corrosion.certain)
    sound = [pile for row, count in enumerate(unnamed, 1) for pile in _unmeasured(corrosion, row, int(count))]
    bad = [pile for row, zone in np.argwhere(unread) for pile in _unfound(corrosion, row + 1, zone, unread[row, zone])]
    rows, factors, lives, *weights = zip(*sound, *(_Pile(x[0], *own_rings(x, 0)) for x in named), *bad, strict=True)
    own_rings.cache_clear()
    count, chance, share = (
        np.array([np.broadcast_to(each, corrosion.count) for each in column], "f4") for column in weights
    )
    drawn = np.array(rows), np.array(factors, "f4"), np.array(lives, np.int32), count, chance, share
    return Piles(*drawn, named, len(sound), read, bad_chance, unnamed, unread, own_rings)


def _sound_factors(corrosion: CorrosionDraws, quantile: Array) -> Array:
    """The factors of ordinary rings at these quantiles, as … × zone × draw."""
    scatter = corrosion.values["pile_scatter"].T
    return np.exp(scatter * ndtri(quantile.clip(_TINY, 1 - _TINY)) - scatter**2 / 2)


def _life_shares(corrosion: CorrosionDraws) -> Array:
    """The share of the rings in each class of life. Where no work fails ring by ring, all are in the first."""
    by_ring = any(map(corrosion.fails_by_ring, protections(corrosion.berth) if corrosion.posterior.works else ()))
    return LIFE_SHARES if by_ring else np.eye(len(LIFE_SHARES))[0]


def _ordinary(corrosion: CorrosionDraws, purpose: str) -> OwnRings:
    """The rings of a pile of which nothing is known, as zone × draw."""
    if corrosion.certain:
        return OwnRings(np.ones((N_ZONES, 1)), np.zeros((N_ZONES, 1), int))
    quantile, chance = corrosion.uniforms(purpose, 2, N_ZONES)
    return OwnRings(_sound_factors(corrosion, quantile), np.searchsorted(LIFE_SHARES.cumsum()[:-1], chance))


def _unmeasured(corrosion: CorrosionDraws, row: int, count: int) -> list[_Pile]:
    """Stand-ins for so many ordinary piles. The last is one of the common run. A few piles stand for themselves."""
    classes = len(LIFE_SHARES)
    if corrosion.certain:
        return [_Pile(row, *_ordinary(corrosion, ""), count, share=1.0)][:count]
    if count <= classes + 1:
        return [_Pile(row, *_ordinary(corrosion, f"row {row}, {each}"), share=1 / count) for each in range(count)]
    rng = stream(corrosion.seed, f"lives in row {row}")
    in_class = rng.multinomial(count, _life_shares(corrosion), (N_ZONES, corrosion.count)).transpose(2, 0, 1)
    worst = corrosion.uniforms(f"worst of row {row}", classes, N_ZONES) ** (1 / np.maximum(in_class, 1))
    # Each stand-in starts with rings of the common run: those that are not the worst of their class.
    chance, quantiles = corrosion.uniforms(f"rest of row {row}", 2, classes + 1, N_ZONES)
    passed = np.maximum(in_class - 1, 0).cumsum(axis=0)
    lives = (passed < chance[:, None] * passed[-1]).sum(axis=1)
    quantiles *= np.take_along_axis(worst, lives, axis=0)
    for life, zone in np.ndindex(classes, N_ZONES):
        place = (life + zone) % classes, zone, in_class[life, zone] > 0  # so that early failures lie on several piles
        quantiles[place], lives[place] = worst[life, zone, place[-1]], life
    stand_ins = zip(_sound_factors(corrosion, quantiles), lives, [1] * classes + [count - classes], strict=True)
    return [_Pile(row, factors, own, number, share=number / count) for factors, own, number in stand_ins]


def _unfound(corrosion: CorrosionDraws, row: int, zone: int, count: int) -> list[_Pile]:
    """Stand-ins for the bad rings among so many unread ones: the worst, given that there is one, and the rest.

    Each draw has its own share of bad piles. Most sites have none, so the mean share would overstate their chance.
    """
    each = np.clip(corrosion.values["bad_pile_share"] * bad_ring_zones(corrosion.berth)[zone], _TINY, 1 - _TINY)
    any_bad, purpose = -np.expm1(count * np.log1p(-each)), f"bad ring in row {row}, {zone}"
    first, second = corrosion.uniforms(purpose, 2)
    worst = -np.expm1(np.log1p(-first * any_bad) / count) / each
    others = any_bad * (count - 1) * each * (1 - worst) / (1 - each * worst)
    ordinary, prior = _ordinary(corrosion, f"pile with a {purpose}"), corrosion.figures
    factors, share_above = np.array([ordinary.factors] * 2), np.array([worst, worst + second * (1 - worst)])
    factors[:, zone] = prior["bad_factor"] * np.exp(-prior["bad_log_sd"] * ndtri(share_above.clip(_TINY, 1 - _TINY)))
    return [
        _Pile(row, factors[0], ordinary.lives, any_bad, any_bad, any_bad / count),
        _Pile(row, factors[1], ordinary.lives, others, 0, others / count),
    ]
