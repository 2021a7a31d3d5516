"""A berth's β by age: its rows, its measured piles, the least of them, and the band round that."""

from dataclasses import dataclass

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.mechanics import kernel as frame_kernel
from pierrel_bayes.reliability import monte_carlo
from pierrel_bayes.reliability.estimate import Estimate, beta_of, by_replicate, weighted_quantiles
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.monte_carlo import Run
from pierrel_bayes.reliability.points import Points
from pierrel_bayes.reliability.variables import AGES, Pile, Variables
from pierrel_bayes.support.defaults import BETA_LIMIT

BAND = (0.05, 0.95)
# A named pile governs only if its β is under every row's by more than this; at age 0 they all tie.
_TIE = 0.002
# These set the effort: draws for the first look at each pile, by how many there are, and how many piles
# are then run to the target error.
_FIRST_LOOK = ((24, 256), (96, 128), (np.inf, 64))
_MOST_REFINED = 6
_LOCATING_DRAWS = 128


@dataclass(frozen=True)
class Curves:
    """`members` has a column for each row, then for each of `piles`; `governing` picks the least at each age.

    `given` is the berth's β given each of `points`, as point × age: what full knowledge would show.
    """

    members: Estimate
    series: Estimate
    piles: list[tuple[int, str]]
    governing: np.ndarray
    given: Array
    points: Points
    draws: int

    @property
    def berth(self) -> Estimate:
        """The berth's β."""
        return self.members.column(self.governing)

    @property
    def n_rows(self) -> int:
        """How many of the members are rows."""
        return self.members.beta.shape[1] - len(self.piles)

    def pile_of(self, member: int) -> Pile:
        """The named pile in a column, or None for a row."""
        return self.piles[member - self.n_rows] if member >= self.n_rows else None

    def row_of(self, member: int) -> int:
        """The row, from 1, of a column."""
        return pile[0] if (pile := self.pile_of(member)) else member + 1

    @property
    def band(self) -> Array:
        """The 5 and 95 % points of β given what inspection could reveal, as 2 × age."""
        return weighted_quantiles(self.given, self.points.weight, BAND)


def berth_curves(variables: Variables, seed: int) -> Curves:
    """β for every row and named pile at every age."""
    n_rows, piles = variables.frame.n_rows, variables.piles
    frame_run = monte_carlo.run(LimitState(variables), seed)
    by_plain_method = variables.berth.analysis.method == "plain"
    frame = monte_carlo.plain(LimitState(variables), seed) if by_plain_method else frame_run.estimate
    rows = frame.column(slice(n_rows))
    by_pile = [_first_look(LimitState(variables, pile), frame_run, len(piles)) for pile in piles]

    refined: set[int] = set()
    while True:
        members = Estimate.side_by_side([rows, *by_pile])
        governing = _least(members, n_rows)
        berth = members.column(governing)
        rough = berth.se > variables.berth.analysis.target_se
        waiting = governing[(berth.beta >= 0) & monte_carlo.matters(berth.beta) & (rough | by_plain_method)] - n_rows
        waiting = [index for index in waiting if index >= 0 and index not in refined]
        if not waiting or len(refined) >= _MOST_REFINED:
            break
        index = int(np.bincount(waiting).argmax())
        state = LimitState(variables, piles[index])
        if by_plain_method:
            by_pile[index] = monte_carlo.plain(state, seed)
        else:
            ages = _contested_ages(by_pile[index], berth)
            by_pile[index] = by_pile[index].with_ages(ages, monte_carlo.run(state, seed, ages=ages).estimate.column(0))
        refined.add(index)

    given_pf = frame_run.pf[..., :n_rows].max(axis=-1)
    for member in deciding_piles(governing, berth.beta, n_rows):
        state = LimitState(variables, piles[member - n_rows])
        own = monte_carlo.evaluate(monte_carlo.chance_of_failure(state), frame_run.points, keep=True)
        given_pf = np.maximum(given_pf, own[2][..., 0])
    draws = variables.berth.analysis.plain_draws if by_plain_method else frame_run.draws
    return Curves(members, frame.column(n_rows), piles, governing, beta_of(given_pf), frame_run.points, draws)


def _contested_ages(pile: Estimate, berth: Estimate) -> np.ndarray:
    """The span of ages in which a pile governs, or is within its error of doing so."""
    near = pile.beta - 2 * pile.se <= berth.beta + 2 * berth.se + _TIE
    return AGES[near.argmax() : len(AGES) - near[::-1].argmax()]


def deciding_piles(governing: np.ndarray, beta: Array, n_rows: int) -> list[int]:
    """The columns of the named piles that govern longest while the berth is more likely to stand than not."""
    members, years = np.unique(governing[(governing >= n_rows) & (beta >= 0)], return_counts=True)
    first_doomed = governing[beta < 0][:1]
    chosen = [*first_doomed[first_doomed >= n_rows], *members[np.argsort(-years, kind="stable")][:3]]
    return sorted({int(member) for member in chosen})


def _least(members: Estimate, n_rows: int) -> np.ndarray:
    governing = (members.beta + _TIE * (np.arange(members.beta.shape[1]) >= n_rows)).argmin(axis=1)
    # Once several are certain to fail, the one that failed first goes on governing.
    for age in AGES[1:]:
        if members.beta[age, governing[age - 1]] <= -BETA_LIMIT:
            governing[age] = governing[age - 1]
    return governing


def _first_look(state: LimitState, frame_run: Run, n_piles: int) -> Estimate:
    """A named pile on the frame's first draws: directly, or as a difference from its row where that is surer."""
    assert state.pile is not None
    count = next(draws for most, draws in _FIRST_LOOK if n_piles <= most)
    points, row = frame_run.points[:count], state.pile[0] - 1
    failed, base, _ = monte_carlo.evaluate(monte_carlo.chance_of_failure(state), points)
    direct = Estimate.from_sums(failed, base).column(0)
    rough = Estimate.from_sums(by_replicate(frame_run.pf[:count, :, row : row + 1], points.weight), base).column(0)
    precise = frame_run.estimate.column(row)
    shifted = Estimate(
        np.clip(precise.beta + direct.beta - rough.beta, -BETA_LIMIT, BETA_LIMIT),
        precise.departures + direct.departures - rough.departures,
        direct.bound,
    )
    all_estimates = (direct.bound == 0) & (rough.bound == 0) & (precise.bound == 0)
    return shifted.where(all_estimates & (shifted.se < direct.se), direct)


def governing_places(variables: Variables, curves: Curves) -> tuple[np.ndarray, Array]:
    """The zone, and the level in m, where the governing pile most likely yields at each age."""
    frame, points = variables.frame, curves.points[:_LOCATING_DRAWS]
    zone, level_m = np.zeros(len(AGES), int), np.zeros(len(AGES))
    for member in np.unique(curves.governing):
        ages, pile = AGES[curves.governing == member], curves.pile_of(member)
        state = LimitState(variables, pile)
        pf, greatest_kn = state.pf(points, ages), state.nodes(points, 1.0)[0][..., -1:]
        solution = state.solve(points, ages, greatest_kn, variables.ships[1][ages], detailed=True)
        votes = (pf[..., 0 if pile else member] + 1e-30) * points.weight[:, None]
        utilisation = solution.stress_mpa[..., -1] / variables.yield_law_mpa(points, pile)[0][:, None]
        utilisation[..., frame.member_rows != curves.row_of(member) - 1] = -1
        worst = utilisation.argmax(axis=-1)[..., None]
        segment = np.take_along_axis(solution.segment, worst, -1)[..., 0].astype(int)
        levels_m = np.take_along_axis(solution.level_m, worst, -1)[..., 0]
        in_segment = segment[..., None] == np.arange(len(frame.indices))
        chosen = np.einsum("da,das->as", votes, in_segment).argmax(axis=1)
        zone[ages] = frame.indices[chosen, frame_kernel.ZONE]
        for index, age in enumerate(ages):
            weight = votes[:, index] * (segment[:, index] == chosen[index])
            level_m[age] = weighted_quantiles(levels_m[:, index, None], weight, [0.5])[0, 0]
    return zone, level_m


def first_age_below(beta: Array, threshold: float) -> np.ndarray:
    """The first age, along the last axis, with β under the threshold; one past the last age if there is none."""
    below = beta < threshold
    return np.where(below.any(axis=-1), below.argmax(axis=-1), beta.shape[-1])


def threshold_age_chances(curves: Curves, threshold: float) -> Array:
    """The chance that full knowledge would put the crossing at each age, and last that it never comes."""
    weight = curves.points.weight
    return np.bincount(first_age_below(curves.given, threshold), weight, len(AGES) + 1) / weight.sum()
