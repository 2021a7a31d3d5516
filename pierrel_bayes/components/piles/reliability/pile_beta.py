"""From walls to β: the one function that assessing, sizing works and allowable loads all call.

Solving the frame for every pile, year and draw would take minutes. So for each year it is solved on the median walls
of a group of piles, and then with one ring's wall changed at a time: a ring's own wall over its whole range, and each
other ring's by a little. A pile's stress follows from those solutions, and its β from the fragility curve.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth.blocks import Block
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.reliability.fragility import CURVE_LOG_MPA, PAIR_BETAS, Fragility, RingedFrame
from pierrel_bayes.components.piles.reliability.strength import Strengths
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.steelwork.walls import Pile, PileBetas, PileGroup, Walls
from pierrel_bayes.steelwork.yielding import STEP
from pierrel_bayes.support.compiled import hot_kernel, hot_step
from pierrel_bayes.support.memo import Recent

# The ship's deadweight in t and the surcharge in kPa.
Use = tuple[float, float]

# These set the effort. A ring's own wall is changed in steps of this much in ln wall, up to so many steps each way;
# beyond them its ln stress is taken to go on in a straight line. Another ring's wall is changed by this share.
_WALL_STEP = 0.15
_MOST_THINNER = 12
_MOST_THICKER = 6
_NUDGE = 0.02
_NODES = np.arange(-_MOST_THINNER, _MOST_THICKER + 1)
# The frame is solved on no less than the first share of any wall. A ring with the second share left is all but gone.
_LEAST_MEDIAN_WALL = 0.1
_LEAST_WALL = 1e-3
# A ring that is many times as flexible as the median acts as a hinge, and moves no further load to other rings.
_MOST_SOFTENING = 2.0
_SPARE_CURVES = 24
# The last curves of this process serve the report, the planner and a what-if, while their inputs stand.
_recent_curves: Recent[Fragility] = Recent(24)


class Fragilities:
    """A berth's fragility curves, for any load case and use. Each is computed when it is first needed."""

    def __init__(self, variables: Variables, seed: int, kept: Recent[Fragility] | None = None) -> None:
        self.variables = variables
        self.seed = seed
        self.rings = RingedFrame.of(variables.frame)
        self._strengths = Strengths(variables)
        self._standing_key = variables.standing_key(seed)
        berth = variables.berth
        self._makes = {block.name: berth.make_of(block) for block in (Block("", None, berth.rows), *berth.all_blocks)}
        self._by_make: dict[Hashable, Fragilities] = {}
        # The blocks share one store. It has room for their curves in use, and for those of one trial of loads.
        in_use = len(set(self._makes.values())) * len(variables.cases)
        self._kept = kept or Recent(_SPARE_CURVES + 2 * in_use)

    def of_block(self, name: str) -> "Fragilities":
        """The curves of one block's frame, which blocks of one make share."""
        make = self._makes.get(name, self._makes[""])
        if make == self._makes[""]:
            return self
        if make not in self._by_make:
            self._by_make.setdefault(make, Fragilities(self.variables.of_block(name), self.seed, self._kept))
        return self._by_make[make]

    def of(self, case: LoadCase, use: Use) -> Fragility:
        """The curves of a case under one use of the berth. The ship's size matters only if a ship gives the force."""
        dwt, surcharge_kpa = use
        dwt = dwt if case.scatter is None else self.variables.berth.ship.dwt
        key = self._standing_key, case, dwt, surcharge_kpa

        def computed() -> Fragility:
            return Fragility(
                variables=self.variables.in_use(dwt, surcharge_kpa),
                case=case,
                rings=self.rings,
                strengths=self._strengths,
                seed=self.seed,
            )

        return self._kept.get(lambda: _recent_curves.get(computed, key), key)


def pile_betas(fragilities: Fragilities, walls: Walls, cases: Sequence[LoadCase], use: Use) -> PileBetas:
    """β of every pile in every draw, under one use of the berth."""
    shape = len(cases), walls.shape[0], walls.n_piles, walls.shape[-1]
    found = PileBetas(np.empty(shape, "f4"), np.empty(shape, np.int16))
    for block, rows_mm in walls.rows_mm.items():
        curves = fragilities.of_block(block)
        thinnest_mm = curves.variables.frame.thinnest_wall_mm
        rows_median = _median_wall(rows_mm, thinnest_mm)
        rows_softening = _departures(rows_mm, thinnest_mm, rows_median).softening
        for group in _solved_together(curves.variables, [each for each in walls.groups if each.block == block]):
            own_mm = thinnest_mm[group.row - 1]
            median = rows_median.copy()
            median[:, group.row - 1] = _median_wall(group.typical_mm, own_mm)
            piles = _departures(group.loss_mm, own_mm, median[:, [group.row - 1]])
            own = _GroupWalls(median=median, piles=piles, spanned=_spanned(piles), rows_softening=rows_softening)
            for case, beta, ring in zip(cases, *found, strict=True):
                beta[:, group.places], ring[:, group.places] = _group_betas(curves.of(case, use), group, own)
    return found


def _solved_together(variables: Variables, groups: Sequence[PileGroup]) -> Iterator[PileGroup]:
    """The groups, with each pile of known or traced steel taken out as a group of its own.

    Little is left to chance in such a pile, so 1 % of stress can be 0.5 of β. Solutions about another pile's walls are
    not so exact, so the frame is solved about its own.
    """
    for group in groups:
        known = np.array([variables.steel_is_known(group.row, pile) for pile in group.piles])
        if not known.all():
            yield group.part(np.flatnonzero(~known)) if known.any() else group
        for index in np.flatnonzero(known):
            yield replace(group.part(np.array([index])), typical_mm=group.loss_mm[:, index])


def _wall_share(loss_mm: np.ndarray, thinnest_mm: np.ndarray) -> np.ndarray:
    """The share of each ring's wall that is left, with the draws last. A zone that cannot corrode keeps it all."""
    return 1 - loss_mm * (1 / thinnest_mm[..., None]).astype("f4")


def _median_wall(loss_mm: np.ndarray, thinnest_mm: np.ndarray) -> np.ndarray:
    return np.maximum(quantiles(_wall_share(loss_mm, thinnest_mm), (0.5,))[0], _LEAST_MEDIAN_WALL)


class _Departures(NamedTuple):
    """How draws of some walls, as age × (row or pile) × zone × draw, depart from the median share of wall left.

    Attributes:
        share: The share of the wall that is left.
        steps: The departure in ln wall, in units of _WALL_STEP.
        softening: The relative gain in flexibility over the median. A frame's forces are nearly linear in it.
    """

    share: np.ndarray
    steps: np.ndarray
    softening: np.ndarray


def _departures(loss_mm: np.ndarray, thinnest_mm: np.ndarray, median: np.ndarray) -> _Departures:
    share = _wall_share(loss_mm, thinnest_mm)
    # The arrays are large, so each step writes over the one before.
    ratio = np.maximum(share, _LEAST_WALL)
    ratio *= (1 / median[..., None]).astype("f4")
    steps = np.log(ratio)
    steps *= 1 / _WALL_STEP
    softening = np.reciprocal(ratio, out=ratio)
    softening -= 1
    return _Departures(share, steps, np.minimum(softening, _MOST_SOFTENING, out=softening))


def _spanned(piles: _Departures) -> np.ndarray:
    """Which _NODES span the departures, as age × zone × node. Solving the frame for no others changes no result."""
    extremes = piles.steps.min(axis=(1, 3)), piles.steps.max(axis=(1, 3))
    low, high = np.clip(np.floor(extremes), _NODES[0], _NODES[-2])[..., None]
    return np.asarray((low <= _NODES) & (high + 1 >= _NODES))


class _GroupWalls(NamedTuple):
    """A group's piles, and the frame about them. `median` is the share of wall left, as age × row × zone."""

    median: np.ndarray
    piles: _Departures
    spanned: np.ndarray
    rows_softening: np.ndarray


def _group_betas(fragility: Fragility, group: PileGroup, walls: _GroupWalls) -> tuple[np.ndarray, np.ndarray]:
    """β and the governing ring of a group's piles, each as age × pile × draw."""
    row = group.row - 1
    own = fragility.rings.frame.members_of(group.row - 1)
    zones = fragility.rings.zone[own]
    grades = fragility.rings.member[own] - fragility.rings.member[own.start]
    steel = group.piles[0]  # the piles of a group have one kind of steel
    states = _States(fragility, row, steel, walls.median)
    by_own_wall = states.by_own_wall(walls.spanned[:, zones])
    slopes = states.slopes()
    in_pile = slopes[:, :, row].copy()
    slopes[:, :, row] = 0.0
    n_ages, n_piles, _, n_draws = walls.piles.share.shape
    by_other_rows = slopes.reshape(n_ages, len(zones), -1) @ walls.rows_softening.reshape(n_ages, -1, n_draws)
    by_grade = np.full((grades.max() + 1, n_ages, n_piles, n_draws), _FAR_BETA, "f4")
    ring = np.zeros(by_grade.shape[1:], np.int16)
    stresses = _Stresses(by_own_wall, in_pile, by_other_rows, zones, grades)
    curves = _Curves(fragility.curves(row, steel), fragility.overlaps(row, steel))
    _read_curves(stresses, walls.piles, curves, PileBetas(by_grade, ring), np.empty((len(zones) + 2, n_draws), "f4"))
    return by_grade[0] if len(by_grade) == 1 else _either_grade(fragility.pairs[row], by_grade), ring + own.start


def _either_grade(pairs: np.ndarray, by_grade: np.ndarray) -> np.ndarray:
    """The β of piles of two grades. A pair that lies near the table's upper end is read further down its diagonal."""
    from scipy.ndimage import map_coordinates

    least = by_grade.min(axis=0)
    over = np.maximum(least - (PAIR_BETAS[-1] - 1), 0)
    places = (by_grade - over - PAIR_BETAS[0]) / (PAIR_BETAS[1] - PAIR_BETAS[0])
    return np.minimum(map_coordinates(pairs, places, order=1, mode="nearest") + over, least)


@dataclass(frozen=True)
class _States:
    """The states in which one pile's frame is solved, about the `median` share of wall left (age × row × zone)."""

    fragility: Fragility
    row: int
    steel: Pile
    median: np.ndarray

    def by_own_wall(self, spanned: np.ndarray) -> np.ndarray:
        """Each ring's ln stress at the nodes of its own wall, as age × ring × node; zero where not `spanned`."""
        ages, rings, nodes = np.nonzero(spanned)
        shares = self.median[ages]
        shares[np.arange(len(ages)), self.row, self._zones[rings]] *= np.exp(_WALL_STEP * _NODES[nodes])
        loss_mm = self._loss_mm(shares)
        beta = self.fragility.rough_beta(self.row, self.steel, rings, loss_mm)
        table = np.zeros(spanned.shape, "f4")
        table[spanned] = self.fragility.log_stress_mpa(self.row, self.steel, rings, loss_mm, beta=beta)
        return table

    def slopes(self) -> np.ndarray:
        """The change of each ring's ln stress with the softening of every other ring, as age × ring × row × zone."""
        (n_ages, n_rows, n_zones) = self.median.shape
        n_rings = len(self._zones)
        ages, rings = np.indices((n_ages, n_rings)).reshape(2, -1)
        beta = self.fragility.rough_beta(self.row, self.steel, rings, self._loss_mm(self.median[ages]))
        # The median walls come first, and then a nudge of each ring in turn.
        nudges = _NUDGE * np.eye(1 + n_rows * n_zones)[:, 1:].reshape(-1, n_rows, n_zones)
        loss_mm = self._loss_mm(self.median[:, None] / (1 + nudges))[ages].reshape(-1, n_rows, n_zones)
        rings = rings.repeat(len(nudges))
        beta = beta.repeat(len(nudges))
        found = self.fragility.log_stress_mpa(self.row, self.steel, rings, loss_mm, beta=beta).reshape(len(ages), -1)
        slopes = ((found[:, 1:] - found[:, :1]) / _NUDGE).reshape(n_ages, n_rings, n_rows, n_zones)
        slopes[:, np.arange(n_rings), self.row, self._zones] = 0.0
        return slopes.astype("f4")

    @property
    def _zones(self) -> np.ndarray:
        return self.fragility.rings.zone[self.fragility.rings.frame.members_of(self.row)]

    def _loss_mm(self, shares: np.ndarray) -> np.ndarray:
        return np.nan_to_num(self.fragility.rings.frame.thinnest_wall_mm, posinf=0.0) * (1 - shares)


class _Stresses(NamedTuple):
    """The terms of ln stress in each ring of a group's piles. The arrays are age × ring × …."""

    by_own_wall: np.ndarray  # at each node
    in_pile: np.ndarray  # for each unit of softening in each zone of the same pile
    by_other_rows: np.ndarray  # in each draw
    zones: np.ndarray  # by ring
    grades: np.ndarray  # by ring: 0, or 1 for a pile's second grade


class _Curves(NamedTuple):
    """A row's `Fragility.curves` and `Fragility.overlaps`."""

    beta: np.ndarray
    overlaps: np.ndarray


# The kernel works in single precision throughout.
_FIRST_NODE, _FIRST_STEP, _PER_STEP = np.array([_NODES[0], CURVE_LOG_MPA[0] / STEP, 1 / STEP], "f4")
_FAR_BETA, _LEAST_OVERLAP, _ZERO, _QUARTER, _HALF, _ONE = np.array([99, 1e-9, 0, 0.25, 0.5, 1], "f4")


@hot_kernel
def _read_curves(
    stresses: _Stresses, walls: _Departures, curves: _Curves, found: PileBetas, scratch: np.ndarray
) -> None:
    """Lower each grade's β to that of any of its rings yielding, and note the weakest ring.

    Each inner loop runs over the draws and has no branch, so that the compiler can use the processor's vector units.
    """
    n_ages, n_piles, n_zones, n_draws = walls.share.shape
    shed = scratch[-2]
    least = scratch[-1]
    for age in range(n_ages):
        for pile in range(n_piles):
            least[:] = _FAR_BETA
            for ring in range(len(stresses.zones)):
                zone = stresses.zones[ring]
                grade = stresses.grades[ring]
                values = scratch[ring]
                shed[:] = 0
                for each in range(n_zones):
                    _add(shed, stresses.in_pile[age, ring, each], walls.softening[age, pile, each])
                _interpolate(stresses.by_own_wall[age, ring], walls.steps[age, pile, zone], _FIRST_NODE, values)
                by_other_rows = stresses.by_other_rows[age, ring]
                for draw in range(n_draws):
                    # A pile's forces go as 1 / (1 − shed), whose logarithm is this to second order.
                    log_mpa = values[draw] + shed[draw] * (_ONE + _HALF * shed[draw]) + by_other_rows[draw]
                    shed[draw] = log_mpa * _PER_STEP
                _interpolate(curves.beta[ring], shed, _FIRST_STEP, values)
                of_grade = found.beta[grade, age, pile]
                _keep_least(values, walls.share[age, pile, zone], ring, (least, of_grade), found.ring[age, pile])
                for other in range(ring):
                    if stresses.grades[other] == grade:
                        _lower_to_either(values, scratch[other], curves.overlaps[ring, other], of_grade)


@hot_step
def _add(total: np.ndarray, factor: np.float32, values: np.ndarray) -> None:
    for draw in range(len(total)):
        total[draw] += factor * values[draw]


@hot_step
def _interpolate(table: np.ndarray, places: np.ndarray, first: np.float32, values: np.ndarray) -> None:
    """Read a table whose entries stand one apart from `first`. Past its ends it goes on in a straight line."""
    last = np.float32(len(table) - 2)
    for draw in range(len(places)):
        place = places[draw] - first
        below = np.floor(min(max(place, _ZERO), last))
        low = table[np.uint32(below)]
        high = table[np.uint32(below) + np.uint32(1)]
        values[draw] = low + (place - below) * (high - low)


@hot_step
def _keep_least(beta: np.ndarray, share: np.ndarray, ring: int, least: tuple, governing: np.ndarray) -> None:
    """Lower the `least` β so far, of the pile and of the ring's grade, and mark the ring where it is the weakest."""
    of_pile, of_grade = least
    for draw in range(len(beta)):
        beta[draw] = beta[draw] if share[draw] > 0 else -_FAR_BETA
        governing[draw] = ring if beta[draw] < of_pile[draw] else governing[draw]
    for draw in range(len(beta)):
        of_pile[draw] = min(of_pile[draw], beta[draw])
        of_grade[draw] = min(of_grade[draw], beta[draw])


@hot_step
def _lower_to_either(one: np.ndarray, other: np.ndarray, overlap: np.float32, beta: np.ndarray) -> None:
    """Lower β to that of either of two rings yielding.

    That is `overlap` below theirs where they are equal, and joins the lesser along a parabola as they part.
    """
    per_gap = _QUARTER / max(overlap, _LEAST_OVERLAP)
    for draw in range(len(beta)):
        nearness = max(_ONE - abs(one[draw] - other[draw]) * per_gap, _ZERO)
        beta[draw] = min(beta[draw], min(one[draw], other[draw]) - overlap * nearness * nearness)
