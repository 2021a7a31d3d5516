"""From each pile's β in each draw to the berth's: the median and range of its weakest pile, and where that lies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from pierrel_bayes.inference.belief import REPLICATES, Array
from pierrel_bayes.inference.corrosion.piles import Piles
from pierrel_bayes.reliability.estimate import Estimate, beta_of, pf_of, quantiles
from pierrel_bayes.steelwork.walls import Walls
from pierrel_bayes.support.defaults import BETA_LIMIT

RANGE = (0.05, 0.95)
NO_PILE = -1
# Pf is read from a table of this many steps, which is far quicker than Φ for millions of draws.
_PF_STEPS = 4096
_PF = pf_of(np.linspace(-BETA_LIMIT, BETA_LIMIT, _PF_STEPS + 1)).astype("f4")


class Curves(Protocol):
    """What is asked of the fragility curves of one block, in one load case. A *ring* is an index of theirs."""

    def row_and_zone(self, ring: int) -> tuple[int, int]:
        """Where a ring lies, each counted from 0."""

    def levels_m(self, rings: np.ndarray, loss_mm: Array) -> Array:
        """The most stressed level of each of some rings, on its own walls. `loss_mm` is ring × row × zone."""

    def standard_error(self, row: int, beta: Array) -> Array:
        """The error that a row's curves have at each β."""


@dataclass(frozen=True)
class Weakest:
    """The weakest pile of a berth in one load case. Every array has age first, and every estimate is a median.

    Attributes:
        draws: The β of the berth's weakest pile, in each draw of the walls.
        berth: Their median, which is the berth's β.
        rows: The β of each row's weakest pile.
        unmeasured: The β of an ordinary unmeasured pile of each row; of the row's weakest, where it has none.
        piles: The β of each named pile.
        blocks: The β of each block's weakest pile.
        ordinary: The β of an ordinary unmeasured pile, as age × block × row; of the weakest, where there is none.
        predictive: The β of Pf averaged over the walls, for the worst row or named pile.
        block: The block that governs, by its place among the berth's.
        row: The row that governs, from 1. A place governs if it is most often the weakest in the middle draws.
        pile: The place in `Piles` of the named pile that governs, or NO_PILE.
        zone: The zone that governs.
        level_m: The level in it that is most stressed.
        loss_mm: The median walls of the frame round the weakest pile, as age × row × zone.
    """

    draws: np.ndarray
    berth: Estimate
    rows: Estimate
    unmeasured: Estimate
    piles: Estimate
    blocks: Array
    ordinary: Array
    predictive: Array
    block: np.ndarray
    row: np.ndarray
    pile: np.ndarray
    zone: np.ndarray
    level_m: Array
    loss_mm: Array

    @classmethod
    def joined(cls, parts: "Sequence[Weakest]") -> Self:
        """Join the results of consecutive spans of ages. Once several piles are sure to fail, the first governs."""

        def whole(pieces: list[Any]) -> Any:
            if isinstance(pieces[0], Estimate):
                return Estimate(*(whole([getattr(piece, each.name) for piece in pieces]) for each in fields(Estimate)))
            return np.concatenate(pieces)

        found = cls(*(whole([getattr(part, each.name) for part in parts]) for each in fields(cls)))
        for age in np.flatnonzero((found.berth.bound[:-1] < 0) & (found.berth.bound[1:] < 0)):
            for by_age in (found.block, found.row, found.pile, found.zone, found.level_m):
                by_age[age + 1] = by_age[age]
        return found


class Doubt(NamedTuple):
    """By age: the chance that some pile is under a limit, the expected number, and the chance that an unmeasured
    pile is holed. Unfound bad piles count.
    """

    chance_under: Array
    piles_under: Array
    chance_holed: Array


def median_beta(draws: np.ndarray) -> Array:
    """The median of draws of β along the last axis, clipped to ±BETA_LIMIT."""
    return quantiles(draws, (0.5,))[0].clip(-BETA_LIMIT, BETA_LIMIT)


def weakest(
    beta: np.ndarray,
    ring: np.ndarray,
    walls: Walls,
    piles: Piles,
    fragility_of: Callable[[str], Curves],
    blamable: np.ndarray,
) -> Weakest:
    """Find the weakest pile of one case, from each pile's β and governing ring as age × pile × draw.

    `fragility_of` gives a block's curves. `blamable` (pile × zone) marks the rings for which a pile may be named.
    """
    counted = beta[:, : piles.n_counted]
    rows = piles.rows[: piles.n_counted] - 1
    blocks = piles.blocks
    by_place = np.full((len(beta), len(piles.block_names), walls.shape[1], beta.shape[-1]), np.inf, "f4")
    for place, row in enumerate(rows):
        np.minimum(by_place[:, blocks[place], row], counted[:, place], out=by_place[:, blocks[place], row])
    by_row = by_place.min(axis=1)
    by_block = by_place.min(axis=2)
    draws = by_row.min(axis=1)
    ordinary = by_place
    for place in range(piles.first_named):
        ordinary[:, blocks[place], rows[place]] = counted[:, place]
    ordinary_beta = median_beta(ordinary)
    every_row = np.arange(walls.shape[1])
    least_ordinary = np.take_along_axis(ordinary, ordinary_beta.argmin(axis=1)[:, None, :, None], axis=1)[:, 0]
    place = (counted == draws[:, None]).argmax(axis=1)
    block, row, pile, zone, level_m, loss_mm = _governing(draws, place, ring, walls, piles, fragility_of, blamable)
    fragility = fragility_of(piles.block_names[np.bincount(block).argmax()])
    return Weakest(
        draws=draws.clip(-BETA_LIMIT, BETA_LIMIT),
        berth=_median(draws, row, fragility),
        rows=_median(by_row, every_row, fragility),
        unmeasured=_median(least_ordinary, every_row, fragility),
        piles=_median(counted[:, piles.first_named :], rows[piles.first_named :], fragility),
        blocks=median_beta(by_block),
        ordinary=ordinary_beta,
        predictive=_predictive(beta, piles),
        block=block,
        row=row + 1,
        pile=pile,
        zone=zone,
        level_m=level_m,
        loss_mm=loss_mm,
    )


def doubt(beta: np.ndarray, limits: Sequence[float], holed: np.ndarray, piles: Piles) -> Doubt:
    """How likely piles are to be under the limit of any case, from their β as case × age × pile × draw.

    `holed` marks the stand-ins that have a hole, as age × pile × draw.
    """
    under = (beta < np.array(limits, "f4")[:, None, None, None]).any(axis=0)
    expected = np.minimum(np.einsum("apd,pd->ad", under, piles.count), piles.count[: piles.n_counted].sum(axis=0))
    some_under, some_holed = (1 - (1 - each * piles.chance).prod(axis=1) for each in (under, holed))
    return Doubt(*(each.mean(axis=-1, dtype=float) for each in (some_under, expected, some_holed)))


def _median(draws: np.ndarray, rows: np.ndarray, fragility: Curves) -> Estimate:
    """The median β along the last axis, with its error. `rows` (from 0) gives the row whose curves each came from.

    The replicates differ in their share of draws under the median. The draws' density turns that into an error of β.
    """
    low, middle, high = quantiles(draws, (0.4, 0.5, 0.6))
    se = np.zeros(middle.shape)
    rows = np.broadcast_to(rows, middle.shape)
    if draws.shape[-1] > 1:
        under = draws < middle[..., None].astype("f4")
        shares = under.reshape(*middle.shape, REPLICATES, draws.shape[-1] // REPLICATES).mean(axis=-1)
        per_share = (high.clip(max=BETA_LIMIT) - low.clip(min=-BETA_LIMIT)) / 0.2
        se = shares.std(axis=-1, ddof=1) / np.sqrt(REPLICATES) * per_share
    for row in np.unique(rows):
        se[rows == row] = np.hypot(se[rows == row], fragility.standard_error(row, middle[rows == row]))
    return Estimate.of(middle.clip(-BETA_LIMIT, BETA_LIMIT), se)


def _predictive(beta: np.ndarray, piles: Piles) -> Array:
    """By age, the β of Pf averaged over the draws of the walls, for the worst row or named pile."""
    steps = (beta.clip(-BETA_LIMIT, BETA_LIMIT) + BETA_LIMIT) * (_PF_STEPS / 2 / BETA_LIMIT) + 0.5
    pf = _PF.take(steps.astype(np.intp))
    in_row = piles.rows[:, None] == np.flatnonzero(piles.unnamed) + 1
    by_row = np.einsum("apd,pd->ap", pf, piles.share) @ in_row / beta.shape[-1]
    return np.asarray(
        beta_of(np.hstack([by_row, pf[:, piles.first_named : piles.n_counted].mean(axis=-1)]).max(axis=1))
    )


def _governing(
    draws: np.ndarray,
    place: np.ndarray,
    ring: np.ndarray,
    walls: Walls,
    piles: Piles,
    fragility_of: Callable[[str], Curves],
    blamable: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """The block, row, named pile, zone, level and median walls at each age. `place` is the weakest, as age × draw."""
    n_draws = draws.shape[-1]
    frames_mm = walls.frames_mm(place)
    frames = list(walls.rows_mm)
    frame_of = np.zeros(walls.n_piles, int)
    for group in walls.groups:
        frame_of[group.places] = frames.index(group.block)
    middles = draws.argsort(axis=-1)[:, n_draws // 4 : n_draws - n_draws // 4]
    found = []
    for age, middle in enumerate(middles):
        codes = ring[age, place[age, middle], middle] * len(frames) + frame_of[place[age, middle]]
        usual, frame = divmod(int(np.bincount(codes).argmax()), len(frames))
        alike = middle[codes == usual * len(frames) + frame]
        row, zone = fragility_of(frames[frame]).row_and_zone(usual)
        blamed = np.where(blamable[place[age, alike], zone], place[age, alike], NO_PILE)
        pile = np.bincount(blamed - NO_PILE).argmax() + NO_PILE
        block = np.bincount(piles.blocks[place[age, alike][blamed == pile]]).argmax()
        loss_mm = quantiles(frames_mm[age][..., alike], (0.5,))[0]
        found.append((frame, usual, block, row, pile, zone, loss_mm))
    in_frame, at_ring, blocks, rows, names, zones, losses_mm = map(np.array, zip(*found, strict=True))
    levels_m = np.empty(len(found))
    for each in np.unique(in_frame):
        own = in_frame == each
        levels_m[own] = fragility_of(frames[each]).levels_m(at_ring[own], losses_mm[own])
    return blocks, rows, names, zones, levels_m, losses_mm
