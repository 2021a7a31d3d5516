"""Fragility curves: β against stress, for each zone of each row, in one load case.

The limit-state Monte Carlo runs once, on the walls as built, and gives the distribution of each ring's stress. Other
walls multiply that stress. The multiple is taken at the ring's design points, its likeliest kh and force at failure.
Steel is independent of stress, so Pf for any multiple is a convolution of two tables.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.mechanics.frame import Frame, Loading, solve_together
from pierrel_bayes.components.piles.reliability.load import horizontal_force
from pierrel_bayes.components.piles.reliability.points import FIRST_POINTS, sobol_points
from pierrel_bayes.components.piles.reliability.strength import Strengths
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.belief import REPLICATES, Array
from pierrel_bayes.reliability.estimate import PRECISE_UP_TO, Estimate, beta_of
from pierrel_bayes.steelwork.walls import Pile
from pierrel_bayes.steelwork.yielding import LOG_STRESS_MPA, STEP
from pierrel_bayes.support.compiled import hot_kernel
from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.seeds import stream

# A ring's stress is counted in so many steps below and above its mean under the force at which piles fail.
_BELOW = 500
_ABOVE = 300
# That mean, as ln MPa, at each place along a curve.
CURVE_LOG_MPA = LOG_STRESS_MPA[_BELOW:-_ABOVE]
# A design point moves with β. It is found at the first of these sets of β, and interpolated to the second.
_FOUND_AT_BETAS = np.linspace(-0.5, 5.5, 13)
_DESIGN_BETAS = np.linspace(-0.5, 5.5, 121)
_TO_DESIGN_BETAS = np.transpose(
    [np.interp(_DESIGN_BETAS, _FOUND_AT_BETAS, 1.0 * (x == _FOUND_AT_BETAS)) for x in _FOUND_AT_BETAS]
)
_FIRST_BETA = 2.5  # where the search for a state's design point starts
# A ring may be most stressed at its top in soft ground and at its foot in stiff ground, and other walls then change the
# two stresses unequally. So the grounds in which it fails are cut into so many equal shares, each with a design point.
_GROUNDS = 2
_ON_THE_POINT_STEPS = 1  # a stress this near the yield stress is on the point of failing
# The β of a pile of two grades is tabulated for each pair of these β of its grades.
PAIR_BETAS = np.linspace(-BETA_LIMIT, BETA_LIMIT, 61)
_SLOPE_BEYOND = 0.05  # of β, for each step
_ERROR_STEPS = 8  # the standard error is computed at every so many places along a curve
_HELD_BETAS = np.linspace(0, PRECISE_UP_TO, 451)  # and it is held to the target at these
# These keep logarithms finite for a ring that has corroded through, or that a response surface gives no stress.
_LEAST_MPA = 1e-3
_MOST_MPA = 1e6

Found = TypeVar("Found")


@dataclass(frozen=True)
class RingedFrame:
    """A frame whose members are its rings: each zone of each row, cut in two where the grade of steel changes.

    `zone` gives each ring's zone, and `member` the member of the uncut frame that it lies in.
    """

    frame: Frame
    zone: np.ndarray
    member: np.ndarray

    @classmethod
    def of(cls, frame: Frame) -> Self:
        """The rings of a berth's frame."""
        segments = frame.segments.copy()
        starts = np.r_[True, (np.diff(segments.zone) != 0) | (np.diff(segments.member) != 0)]
        zone = segments.zone[starts]
        member = segments.member[starts]
        segments.member = starts.cumsum() - 1
        return cls(
            replace(frame, segments=segments, members=tuple(frame.members[each] for each in member)), zone, member
        )


class _Sample(NamedTuple):
    """The Monte Carlo on the walls as built. `steps` (ring × draw × node) places each stress in its ring's table."""

    log_kh: Array
    force_kn: Array
    weight: Array
    log_mean_mpa: Array
    steps: Array
    failing_node: int


class _DesignPoints(NamedTuple):
    """Where the rings of a row fail, as ring × each of _DESIGN_BETAS × …."""

    log_scale: Array  # what turns the mean ln stress at the points into a place on the ring's curve
    force_kn: Array  # by ground
    log_kh: Array  # ground × layer


class Fragility:
    """The fragility curves of one load case. The berth of `variables` must have one phase of use."""

    def __init__(
        self, variables: Variables, case: LoadCase, rings: RingedFrame, strengths: Strengths, seed: int
    ) -> None:
        self.rings = rings
        self._variables = variables
        self._case = case
        self._strengths = strengths
        self._load_kn_m = variables.line_load_kn_m(case)
        # A cache of bound methods would be a cycle, and would hold the sample until the collector next ran.
        self._found: dict[tuple[str, int, Pile], Any] = {}
        count = FIRST_POINTS
        analysis = variables.berth.analysis
        while True:
            self._sample = self._sampled(count, seed)
            self._demand = _histograms(self._sample)
            self._errors = {ring: self._with_errors(ring) for ring in self._weakest_rings()}
            se = np.max([self.standard_error(row, _HELD_BETAS) for row in range(rings.frame.n_rows)], axis=0)
            rough = Estimate.of(_HELD_BETAS, se).misses(analysis.target_se).any()
            if not rough or 2 * count > analysis.max_draws:
                break
            count *= 2
        self.draws = count

    def prepare(self) -> None:
        """Find now the design points and the overlaps of each row's untraced piles."""
        for row in range(self.rings.frame.n_rows):
            self._kept(self._located, row, None)
            self.overlaps(row)

    def traced(self, pile: Pile) -> Pile:
        """The pile if it is traced to a mill sheet, and so has curves of its own; otherwise None."""
        return pile if pile in self._traced_piles else None

    def curves(self, row: int, pile: Pile = None) -> np.ndarray:
        """β along CURVE_LOG_MPA for each ring of a pile in a row (from 0)."""
        return self._kept(self._convolved, row, self.traced(pile))

    def overlaps(self, row: int, pile: Pile = None) -> np.ndarray:
        """How far the β of either of two rings yielding is below theirs when theirs are equal, as ring × ring."""
        return self._kept(self._overlapped, row, self._traced_piles.get(pile))

    def rough_beta(self, row: int, pile: Pile, rings: np.ndarray, loss_mm: Array) -> Array:
        """A first estimate of each state's β, to choose its design points. See `log_stress_mpa` for the arguments."""
        log_mpa = self.log_stress_mpa(row, pile, rings, loss_mm, beta=np.full(len(rings), _FIRST_BETA))
        places = ((log_mpa - CURVE_LOG_MPA[0]) / STEP).clip(0, len(CURVE_LOG_MPA) - 1)
        curves = self.curves(row, pile)
        below = places.astype(int).clip(max=len(CURVE_LOG_MPA) - 2)
        low = curves[rings, below]
        high = curves[rings, below + 1]
        return np.asarray(low + (places - below) * (high - low))

    def log_stress_mpa(self, row: int, pile: Pile, rings: np.ndarray, loss_mm: Array, *, beta: Array) -> Array:
        """The ln stress at which to read a ring's curve, in each of some states of the walls.

        `rings` gives each state's ring, counted within the pile, and `loss_mm` is state × row × zone. Each state is
        solved at that ring's design points for its `beta`.
        """
        points = self._kept(self._located, row, self._traced_piles.get(pile))
        return self._at_design_points(row, points, (rings, np.searchsorted(_DESIGN_BETAS[:-1], beta)), loss_mm)

    def standard_error(self, row: int, beta: Array) -> Array:
        """The error that this Monte Carlo leaves in a β that is read from the curves of a row (from 0)."""
        own = [curve for ring, curve in self._errors.items() if self.rings.frame.member_rows[ring] == row]
        return np.max([np.interp(-beta, -curve.beta, curve.se) for curve in own], axis=0)

    def row_and_zone(self, ring: int) -> tuple[int, int]:
        """Where a ring lies, each counted from 0."""
        return self.rings.frame.member_rows[ring], self.rings.zone[ring]

    def levels_m(self, rings: np.ndarray, loss_mm: Array) -> Array:
        """The level at which each of some rings is most stressed. Each has its own loss, as row × zone."""
        rows = self.rings.frame.member_rows.tolist()
        first = self.rings.frame.head_members
        level = np.searchsorted(_DESIGN_BETAS, _FIRST_BETA)
        points = [(self._kept(self._located, rows[ring], None), (ring - first[rows[ring]], level)) for ring in rings]
        force_kn = np.array([own.force_kn[at].mean() for own, at in points])
        kh_kn_m3 = np.exp([own.log_kh[at].mean(axis=0) for own, at in points])
        loading = Loading(
            load_kn_m=self._load_kn_m,
            force_kn=force_kn[:, None, None],
            phase=0,
            directions=self._case.directions,
            point_loads=self._case.point_loads,
        )
        [found] = solve_together(self.rings.frame, kh_kn_m3, loss_mm[:, None], [loading])
        return np.asarray(found.level_m[np.arange(len(rings)), 0, rings])

    @cached_property
    def pairs(self) -> dict[int, Array]:
        """For each row of two grades, its β for each pair of their PAIR_BETAS. Given stress, they are independent."""
        tables = {}
        leading = self._weakest_rings()
        for row in range(self.rings.frame.n_rows):
            if len(pair := [ring for ring in leading if self.rings.frame.member_rows[ring] == row]) == 2:
                upper, lower = (self._chances_at(ring, PAIR_BETAS) for ring in pair)
                weight = self._sample.weight.ravel() / self._sample.weight.sum()
                either = (upper @ weight)[:, None] + lower @ weight - (upper * weight) @ lower.T
                tables[row] = np.minimum(beta_of(either), np.minimum.outer(PAIR_BETAS, PAIR_BETAS))
        return tables

    def _kept(self, find: Callable[[int, Pile], Found], row: int, pile: Pile) -> Found:
        key = find.__name__, row, pile
        if key not in self._found:
            self._found[key] = find(row, pile)
        return self._found[key]

    def _solved(self, kh_kn_m3: Array, force_kn: Array, loss_mm: Any, only_row: int = -1, guide: int = -1) -> Array:
        """The stress over χ, as draw × state × ring × force. It is at least that under no horizontal force."""
        case = self._case
        forces_kn = np.concatenate([np.zeros((len(force_kn), 1)), force_kn], axis=1)[:, None]
        loading = Loading(
            load_kn_m=self._load_kn_m,
            force_kn=forces_kn,
            phase=0,
            directions=case.directions,
            point_loads=case.point_loads,
            guide=guide,
        )
        [found] = solve_together(self.rings.frame, kh_kn_m3, loss_mm, [loading], only_row=only_row, detailed=False)
        return np.maximum(found.stress_mpa[..., :1], found.stress_mpa[..., 1:]).clip(_LEAST_MPA, _MOST_MPA)

    def _at_design_points(self, row: int, points: _DesignPoints, at: tuple[np.ndarray, ...], loss_mm: Array) -> Array:
        """Compute `log_stress_mpa`. `at` gives each state's ring, and its place among _DESIGN_BETAS."""
        kh_kn_m3 = np.exp(points.log_kh[at]).reshape(len(loss_mm) * _GROUNDS, -1)
        states_mm = loss_mm[:, None].repeat(_GROUNDS, axis=0)
        found_mpa = self._solved(kh_kn_m3, points.force_kn[at].reshape(-1, 1), states_mm, only_row=row)
        rings = self._rings_of(row).start + at[0].repeat(_GROUNDS)
        own_mpa = found_mpa[np.arange(len(rings)), 0, rings, 0].reshape(-1, _GROUNDS)
        return np.asarray(np.log(own_mpa).mean(axis=1) + points.log_scale[at])

    def _sampled(self, count: int, seed: int) -> _Sample:
        variables = self._variables
        force = horizontal_force(self._variables, self._case)
        points = sobol_points(variables.columns["ground"].stop, count, stream(seed, "fragility"))
        kh_kn_m3 = variables.kh_kn_m3(points)
        (force_kn, weight) = (each[:, 0] for each in force.nodes(points))
        log_mpa = np.log(
            self._solved(kh_kn_m3, force_kn, 0.0, guide=force.failing_node)[:, 0].swapaxes(0, 1), order="C"
        )
        log_mean_mpa = np.average(log_mpa[..., force.failing_node], axis=1, weights=points.weight)
        steps = ((log_mpa - log_mean_mpa[:, None, None]) / STEP + _BELOW).clip(0, _BELOW + _ABOVE - 1)
        return _Sample(
            log_kh=np.log(kh_kn_m3),
            force_kn=force_kn,
            weight=weight * points.weight[:, None],
            log_mean_mpa=log_mean_mpa,
            steps=steps,
            failing_node=force.failing_node,
        )

    def _weakest_rings(self) -> list[int]:
        """The most stressed ring of each member, as built."""
        by_member = np.where(self.rings.member == np.unique(self.rings.member)[:, None], self._sample.log_mean_mpa, -99)
        return by_member.argmax(axis=1).tolist()

    def _yield_chance(self, ring: int, pile: Pile = None) -> Array:
        return self._strengths.of(self.rings.member[ring], pile).mean(axis=0)

    def _rings_of(self, row: int) -> range:
        return range(len(self.rings.zone))[self.rings.frame.members_of(row)]

    @cached_property
    def _traced_piles(self) -> dict[Pile, Pile]:
        """Each traced pile, with the first of its row that is traced in the same grades.

        Sheets differ in their mean and not in their scatter, so at one β such piles fail at the same design points.
        """
        grades: dict[tuple[int, str], set[str]] = {}
        for row, name, grade in self._variables.posteriors.steel.traced_mpa:
            grades.setdefault((row, name), set()).add(grade)
        first: dict[tuple, Pile] = {}
        kinds = {pile: (pile[0], frozenset(own)) for pile, own in grades.items()}
        for pile, kind in kinds.items():
            first.setdefault(kind, pile)
        return {pile: first[kind] for pile, kind in kinds.items()}

    def _convolved(self, row: int, pile: Pile) -> np.ndarray:
        """Compute `curves`. Past ±BETA_LIMIT each is given a slope, only so that the weakest ring is still known."""
        demands = {ring: self._demand[ring].sum(axis=0) for ring in self._rings_of(row)}
        beta = beta_of([np.correlate(self._yield_chance(ring, pile), own) / own.sum() for ring, own in demands.items()])
        beyond = (beta >= BETA_LIMIT)[:, ::-1].cumsum(axis=1)[:, ::-1] - (beta <= -BETA_LIMIT).cumsum(axis=1)
        return (beta + _SLOPE_BEYOND * beyond).astype("f4")

    def _with_errors(self, ring: int) -> Estimate:
        """A ring's curve with its standard error, at every few steps; for a traced pile if any, as that errs most."""
        member = self.rings.member[ring]
        pile = next((pile for pile in self._traced_piles if self._variables.sheet_mpa(member, pile)), None)
        demand = self._demand[ring]
        strength = self._strengths.of(member, pile)
        windows = sliding_window_view(strength, demand.shape[1], axis=1)[:, ::_ERROR_STEPS]
        return Estimate.from_sums(np.einsum("rps,rs->rp", windows, demand), demand.sum(axis=1, keepdims=True))

    def _places(self, ring: int, pile: Pile, betas: Array) -> Array:
        """The steps along a ring's curve at which it has these β."""
        row = int(self.rings.frame.member_rows[ring])
        curve = self._kept(self._convolved, row, pile)[self._rings_of(row).index(ring)]
        return np.interp(-betas, -curve, np.arange(len(curve)))

    def _chances_at(self, ring: int, betas: Array, pile: Pile = None) -> Array:
        """Each sampled stress's chance of yield, as β × sample, when it is so multiplied that the ring has that β."""
        chance = self._yield_chance(ring, pile)
        steps = self._places(ring, pile, betas)[:, None] + self._sample.steps[ring].ravel()
        below = steps.astype(int)
        return np.asarray(chance[below] + (steps - below) * np.diff(chance, append=1.0)[below])

    def _overlapped(self, row: int, pile: Pile) -> np.ndarray:
        """Compute `overlaps`. Two rings of one grade share their steel, so in each sample the more stressed decides."""
        weight = self._sample.weight.ravel() / self._sample.weight.sum()
        chances = np.vstack([self._chances_at(ring, np.array([_FIRST_BETA]), pile) for ring in self._rings_of(row)])
        either = beta_of([np.maximum(own, chances) @ weight for own in chances])
        return (np.minimum.outer(either.diagonal(), either.diagonal()) - either).astype("f4")

    def _located(self, row: int, pile: Pile) -> _DesignPoints:
        """Find the design points of a row's rings, and tie their stress as built to the curves."""
        rings = self._rings_of(row)
        means = (_TO_DESIGN_BETAS @ np.array([self._failing_means(ring, pile) for ring in rings])).swapaxes(1, 2)
        shape = len(rings), len(_DESIGN_BETAS)
        unscaled = _DesignPoints(np.zeros(shape), force_kn=means[..., 0], log_kh=means[..., 1:])
        every = tuple(np.indices(shape).reshape(2, -1))
        no_loss_mm = np.zeros((len(every[0]), *self.rings.frame.thinnest_wall_mm.shape))
        as_built = self._at_design_points(row, unscaled, every, no_loss_mm).reshape(shape)
        shifts = [self._strengths.log_shift(self.rings.member[ring]) for ring in rings]
        on_curve = self._sample.log_mean_mpa[rings] + shifts
        return unscaled._replace(log_scale=on_curve[:, None] - as_built)

    def _failing_means(self, ring: int, pile: Pile) -> Array:
        """The mean of the samples in which a ring is on the point of failing, as ground × _FOUND_AT_BETAS × value.

        The values are the force, and then ln kh of each layer.
        """
        sample = self._sample
        steps = self._sample.steps[ring]
        chance = np.pad(self._yield_chance(ring, pile), _ON_THE_POINT_STEPS, "edge")
        near = chance[2 * _ON_THE_POINT_STEPS :] - chance[: -2 * _ON_THE_POINT_STEPS] + 1e-30
        places = self._places(ring, pile, _FOUND_AT_BETAS).round().astype(int)
        # The draws of the ground are shared out in the order of the stress that they give this ring.
        order = steps[:, sample.failing_node].argsort()
        weight, force_kn = np.zeros((2, len(places), len(steps)))
        _weigh_draws(near, places, steps, (sample.weight, sample.force_kn), (weight, force_kn))
        weight = weight[:, order]
        force_kn = force_kn[:, order]
        so_far = weight.cumsum(axis=1) * (_GROUNDS / weight.sum(axis=1, keepdims=True))
        shares = np.diff((so_far - np.arange(_GROUNDS)[:, None, None]).clip(0, 1), prepend=0)
        return np.dstack([np.einsum("gbd,bd->gb", shares, force_kn), shares @ sample.log_kh[order]])


@hot_kernel
def _weigh_draws(near: Array, places: np.ndarray, steps: Array, nodes: tuple, found: tuple) -> None:
    """At each place, find each draw's weight of being on the point of failing, and its mean force there.

    `nodes` has the weights and the forces as draw × node, and `found` gets those two as place × draw.
    """
    node_weight, node_force_kn = nodes
    weight, force_kn = found
    n_draws, n_nodes = steps.shape
    for draw in range(n_draws):
        for node in range(n_nodes):
            step = int(steps[draw, node] + 0.5)
            for index, place in enumerate(places):
                own = near[place + step] * node_weight[draw, node]
                weight[index, draw] += own
                force_kn[index, draw] += own * node_force_kn[draw, node]
        for index in range(len(places)):
            force_kn[index, draw] /= weight[index, draw]


def _histograms(sample: _Sample) -> Array:
    """The distribution of each ring's stress, as ring × replicate × step. A stress is shared by its two steps."""
    size = _BELOW + _ABOVE + 1
    tables = []
    first = (np.arange(len(sample.weight)) % REPLICATES * size)[:, None]
    for steps in sample.steps:
        below = steps.astype(int)
        places = (first + below).ravel()
        upper = (sample.weight * (steps - below)).ravel()
        table = np.bincount(places, sample.weight.ravel() - upper, REPLICATES * size)
        tables.append(table + np.bincount(places + 1, upper, REPLICATES * size))
    return np.reshape(tables, (len(tables), REPLICATES, size))
