"""Every pile of a berth, measured or not, with the factor by which each of its rings departs from its row's mean.

A ring's factor does not change with time. So a row's unmeasured piles, however many they are, need only a few
stand-ins: the pile that has the worst ring of each zone, and one for all the rest. Bad rings that no one has found
have stand-ins of their own, which come last.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import protections
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.forecast import CorrosionDraws
from pierrel_bayes.inference.corrosion.law import LEAST_AGE_YEARS, N_ZONES, bad_ring_zones
from pierrel_bayes.inference.corrosion.ring_factors import MeasuredRing, bad_factors, sound_factors

_BURIED = N_ZONES - 1


class _Pile(NamedTuple):
    """One line of `Piles`."""

    row: int
    factors: Array
    count: Any = 1.0
    chance: Any = 1.0
    share: Any = 0.0


@dataclass(frozen=True)
class Piles:
    """The stand-ins for unmeasured piles, then the named piles, and then the stand-ins for unfound bad piles.

    Attributes:
        rows: Each one's row, from 1.
        factors: Its rings' factors, as pile × zone × draw.
        count: How many real piles it stands for, as pile × draw.
        chance: The chance that it is there, as pile × draw; 0 for one that is never the weakest.
        share: Its share in the make-up of any one unmeasured pile of its row, as pile × draw.
        named: The measured or traced piles, as (row, name).
        first_named: The place of the first of those.
        read: Which of their rings were measured, as named pile × zone.
        bad_chance: The chance that each of their rings is a bad one, likewise.
        unnamed: The number of piles in each row that no record names.
        unread: The number of rings that no one has read and that could be bad, as row × zone.
    """

    rows: np.ndarray
    factors: np.ndarray
    count: np.ndarray
    chance: np.ndarray
    share: np.ndarray
    named: list[tuple[int, str]]
    first_named: int
    read: np.ndarray
    bad_chance: Array
    unnamed: np.ndarray
    unread: np.ndarray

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


def unnamed_piles(berth: Berth, named: Iterable[tuple[int, str]]) -> np.ndarray:
    """How many piles of each row no record names. Without `frames` a row has one block's, and at least one such."""
    in_row, frames = Counter(row for row, _ in named), berth.economics.frames
    counts = np.array([in_row[row] for row in range(1, len(berth.rows) + 1)])
    return np.maximum((frames or berth.fender.frames_per_block) - counts, int(frames is None))


def draw_piles(corrosion: CorrosionDraws, traced: Iterable[tuple[int, str]], can_rust: np.ndarray) -> Piles:
    """The piles of a berth. `can_rust` (row × zone) marks the zones in which a row has steel that is not encased."""
    berth = corrosion.berth
    measured: dict[tuple[int, str], list] = {}
    for ring in corrosion.posterior.rings.to_dict("records") if len(corrosion.posterior.rings) else ():
        measured.setdefault((int(ring["row"]), str(ring["pile"])), []).append(ring)
    named = sorted({*traced, *measured})
    unnamed, read = unnamed_piles(berth, named), np.zeros((len(named), N_ZONES), bool)
    bad_chance = np.tile(corrosion.values["bad_pile_share"].mean() * bad_ring_zones(berth), (len(named), 1))
    unread, lines = np.repeat(unnamed[:, None], N_ZONES, axis=1), []
    for index, pile in enumerate(named):
        factors = _ordinary(corrosion, f"pile {pile}")
        for zone, factor, is_bad in _measured_rings(corrosion, pile, measured.get(pile, [])):
            factors[zone], bad_chance[index, zone], read[index, zone] = factor, is_bad, True
        unread[pile[0] - 1] += ~read[index]
        lines.append(_Pile(pile[0], factors))
    unread *= can_rust & (np.arange(N_ZONES) != _BURIED) & (not corrosion.certain)
    sound = [pile for row, count in enumerate(unnamed, 1) for pile in _unmeasured(corrosion, row, int(count))]
    bad = [pile for row, zone in np.argwhere(unread) for pile in _unfound(corrosion, row + 1, zone, unread[row, zone])]
    rows, factors, *weights = zip(*sound, *lines, *bad, strict=True)
    count, chance, share = (
        np.array([np.broadcast_to(each, corrosion.count) for each in column], "f4") for column in weights
    )
    drawn = np.array(rows), np.array(factors, "f4"), count, chance, share
    return Piles(*drawn, named, len(sound), read, bad_chance, unnamed, unread)


def _ordinary(corrosion: CorrosionDraws, purpose: str) -> Array:
    """The factors of a pile of which nothing is known, as zone × draw."""
    if corrosion.certain:
        return np.ones((N_ZONES, 1))
    return sound_factors(corrosion.values["pile_scatter"].T, corrosion.uniforms(purpose, N_ZONES))


def _measured_rings(
    corrosion: CorrosionDraws, pile: tuple[int, str], rings: list[dict]
) -> Iterator[tuple[int, Array, float]]:
    """The zone of each, its factor in each draw, and its chance of being bad."""
    works, shares = protections(corrosion.berth), bad_ring_zones(corrosion.berth)
    quantiles = corrosion.uniforms(f"rings {pile}", N_ZONES) if rings else np.empty(0)
    for ring in rings:
        zone, age = ring["zone"], np.clip(ring["age"], LEAST_AGE_YEARS, corrosion.last_age - LEAST_AGE_YEARS)
        before_mm, after_mm = corrosion.sound_loss_mm(*pile, works, int(age) + np.arange(2))[:, zone]
        bad_chance = corrosion.values["bad_pile_share"] * shares[zone]
        mean_mm = before_mm + age % 1 * (after_mm - before_mm)
        found = MeasuredRing(corrosion.figures, corrosion.values, ring, mean_mm, bad_chance)
        yield zone, found.factors(quantiles[zone]), found.bad_chance


def _unmeasured(corrosion: CorrosionDraws, row: int, count: int) -> list[_Pile]:
    """Stand-ins for so many ordinary piles. The last is one of the common run. A few piles stand for themselves."""
    if corrosion.certain:
        return [_Pile(row, _ordinary(corrosion, ""), count, share=1.0)][:count]
    if count <= N_ZONES + 1:
        return [_Pile(row, _ordinary(corrosion, f"row {row}, {each}"), share=1 / count) for each in range(count)]
    worst = corrosion.uniforms(f"worst of row {row}", N_ZONES) ** (1 / count)
    quantiles = worst * corrosion.uniforms(f"rest of row {row}", N_ZONES + 1, N_ZONES)
    quantiles[range(N_ZONES), range(N_ZONES)] = worst
    factors, counts = sound_factors(corrosion.values["pile_scatter"].T, quantiles), [1] * N_ZONES + [count - N_ZONES]
    return [_Pile(row, own, number, share=number / count) for own, number in zip(factors, counts, strict=True)]


def _unfound(corrosion: CorrosionDraws, row: int, zone: int, count: int) -> list[_Pile]:
    """Stand-ins for the bad rings among so many unread ones: the worst, given that there is one, and the rest.

    Each draw has its own share of bad piles. Most sites have none, so the mean share would overstate their chance.
    """
    each = np.clip(corrosion.values["bad_pile_share"] * bad_ring_zones(corrosion.berth)[zone], 1e-12, 1 - 1e-12)
    any_bad, purpose = -np.expm1(count * np.log1p(-each)), f"bad ring in row {row}, {zone}"
    first, second = corrosion.uniforms(purpose, 2)
    worst = -np.expm1(np.log1p(-first * any_bad) / count) / each
    others = any_bad * (count - 1) * each * (1 - worst) / (1 - each * worst)
    factors = np.array([_ordinary(corrosion, f"pile with a {purpose}")] * 2)
    factors[:, zone] = bad_factors(corrosion.figures, np.array([worst, worst + second * (1 - worst)]))
    return [
        _Pile(row, factors[0], any_bad, any_bad, any_bad / count),
        _Pile(row, factors[1], others, 0, others / count),
    ]
