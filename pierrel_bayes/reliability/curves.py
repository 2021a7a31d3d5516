"""A berth's β by age: its rows, its measured piles, the least of them, and the band round that."""

from dataclasses import dataclass

import numpy as np

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability import monte_carlo, precision
from pierrel_bayes.reliability.estimate import Estimate, beta_of, weighted_quantiles
from pierrel_bayes.reliability.first_look import first_looks, steadied
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.points import Points
from pierrel_bayes.reliability.variables import AGES, Pile, Variables
from pierrel_bayes.support.defaults import BETA_LIMIT

BAND = (0.05, 0.95)
# A named pile governs only if its β is under every row's by more than this; at age 0 they all tie.
_TIE = 0.002
# These set the effort: how many piles are run to the target error, and with what share of the draws.
_MOST_REFINED, _FEWER_DRAWS_FOR_A_PILE = 6, 4
# A first look has too few draws to know its own error well, so it stands only within this share of what is allowed.
_TRUSTED_SHARE = 0.5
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
    """β in berthing, for every row and named pile at every age."""
    return state_curves(LimitState(variables), seed)[0]


def case_curves(variables: Variables, seed: int) -> dict[str, Curves]:
    """The same for every load case, by name. All rest on the same draws."""
    state = LimitState(variables, cases=tuple(variables.cases.values()))
    return dict(zip(variables.cases, state_curves(state, seed), strict=True))


def state_curves(state: LimitState, seed: int) -> list[Curves]:
    """The curves of each case of a limit state."""
    variables, analysis = state.variables, state.variables.berth.analysis
    frame_run = monte_carlo.run(state, seed)
    frame = monte_carlo.plain(state, seed) if analysis.method == "plain" else frame_run.estimate
    draws = analysis.plain_draws if analysis.method == "plain" else frame_run.draws
    n_rows, by_case = variables.frame.n_rows, []
    looks = steadied(state, first_looks(state, frame_run), seed)
    for case, members in enumerate(_members(state, frame, looks, seed)):
        rows, governing = _rows_of(case, n_rows), _least(members, variables)
        deciding = deciding_piles(governing, members.column(governing).beta, n_rows)
        pile_states = [state.narrowed(variables.piles[member - n_rows], [case]) for member in deciding]
        given = _beta_given_draws(
            frame_run.pf[..., rows][..., variables.unmeasured_rows], pile_states, frame_run.points
        )
        by_case.append(
            Curves(members, frame.column(rows.stop), variables.piles, governing, given, frame_run.points, draws)
        )
    return by_case


def berth_beta(variables: Variables, seed: int) -> Array:
    """The berth's β alone, without its band, as age × case."""
    state = LimitState(variables, cases=tuple(variables.cases.values()))
    frame_run = monte_carlo.run(state, seed)
    by_case = _members(state, frame_run.estimate, first_looks(state, frame_run), seed)
    return np.transpose([members.column(_least(members, variables)).beta for members in by_case])


def _rows_of(case: int, n_rows: int) -> slice:
    """A case's rows among the frame's outputs. Its series system follows them."""
    return slice(case * (n_rows + 1), case * (n_rows + 1) + n_rows)


def _members(state: LimitState, frame: Estimate, looks: list[Estimate], seed: int) -> list[Estimate]:
    """For each case, the β of every row and then of every named pile."""
    by_case = []
    for case in range(len(state.cases)):
        rows = frame.column(_rows_of(case, state.variables.frame.n_rows))
        members = Estimate.side_by_side([rows, *(look.column(case) for look in looks)])
        by_case.append(_refined(state.narrowed(None, [case]), members, seed))
    return by_case


def _refined(state: LimitState, members: Estimate, seed: int) -> Estimate:
    """Run the named piles that govern a case to the target error, the longest governing first."""
    variables, analysis = state.variables, state.variables.berth.analysis
    n_rows, by_plain_method = variables.frame.n_rows, analysis.method == "plain"
    refined: set[int] = set()
    most_draws = max(analysis.max_draws // _FEWER_DRAWS_FOR_A_PILE, monte_carlo.FIRST_DRAWS)
    while len(refined) < _MOST_REFINED:
        governing = _least(members, variables)
        berth = members.column(governing)
        standing = (berth.beta >= 0) & monte_carlo.matters(berth.beta)
        rough = standing & ((error_over_allowed(variables, state.cases[0], berth) > _TRUSTED_SHARE) | by_plain_method)
        waiting = [member for member in governing[rough] if member >= n_rows and member not in refined]
        if not waiting:
            break
        member = int(np.bincount(waiting).argmax())
        own = state.narrowed(variables.piles[member - n_rows])
        ages = AGES if by_plain_method else _contested_ages(state, members.column(member), berth)
        better = (
            monte_carlo.plain(own, seed)
            if by_plain_method
            else monte_carlo.run(own, seed, ages=ages, max_draws=most_draws).estimate
        )
        refined.add(member)
        # A rare draw misleads the first look at all of a row's piles alike, and the least of many would follow it.
        looks = members.at_ages(ages)
        for other, (row, _) in enumerate(() if by_plain_method else variables.piles, n_rows):
            if row == variables.piles[member - n_rows][0] and other not in refined:
                helped = looks.column(other).helped_by(looks.column(member), better.column(0))
                members = members.with_column(other, ages, helped)
        members = members.with_column(member, ages, better.column(0))
    return members


def error_over_allowed(variables: Variables, case: LoadCase, berth: Estimate) -> Array:
    """The standard error of a berth's β over what it may be, by age; 0 where yield is more likely than not."""
    loose = precision.looseness(variables, case, AGES, berth.beta[:, None], berth.beta)[:, 0]
    return (berth.beta >= 0) * berth.se / (loose * variables.berth.analysis.target_se)


def _beta_given_draws(rows_pf: Array, piles: list[LimitState], points: Points) -> Array:
    """The berth's β given each draw, as draw × age: the least over some rows and some named piles."""
    piles_pf = [monte_carlo.evaluate(monte_carlo.chance_of_failure(pile), points, keep=True)[2] for pile in piles]
    return beta_of(np.concatenate([rows_pf, *piles_pf], axis=-1).max(axis=-1))


def _contested_ages(state: LimitState, pile: Estimate, berth: Estimate) -> np.ndarray:
    """The span of ages in which a pile's β is held to an error, and governs or is within its error of doing so."""
    near = pile.beta - 2 * pile.se <= berth.beta + 2 * berth.se + _TIE
    near &= error_over_allowed(state.variables, state.cases[0], pile) > 0
    return AGES[near.argmax() : len(AGES) - near[::-1].argmax()]


def deciding_piles(governing: np.ndarray, beta: Array, n_rows: int) -> list[int]:
    """The columns of the named piles that govern longest while the berth is more likely to stand than not."""
    members, years = np.unique(governing[(governing >= n_rows) & (beta >= 0)], return_counts=True)
    first_doomed = governing[beta < 0][:1]
    chosen = [*first_doomed[first_doomed >= n_rows], *members[np.argsort(-years, kind="stable")][:3]]
    return sorted({int(member) for member in chosen})


def _least(members: Estimate, variables: Variables) -> np.ndarray:
    """The column that governs at each age. A row whose piles all have their own β stands for no pile."""
    handicap = np.r_[np.where(variables.unmeasured_rows, 0.0, np.inf), np.full(len(variables.piles), _TIE)]
    governing = (members.beta + handicap).argmin(axis=1)
    # Once several are certain to fail, the one that failed first goes on governing.
    for age in AGES[1:]:
        if members.beta[age, governing[age - 1]] <= -BETA_LIMIT:
            governing[age] = governing[age - 1]
    return governing


def governing_places(variables: Variables, curves: Curves, case: LoadCase | None = None) -> tuple[np.ndarray, Array]:
    """The zone, and the level in m, where the governing pile most likely yields at each age."""
    frame, points = variables.frame, curves.points[:_LOCATING_DRAWS]
    zone, level_m = np.zeros(len(AGES), int), np.zeros(len(AGES))
    for member in np.unique(curves.governing):
        ages, pile = AGES[curves.governing == member], curves.pile_of(member)
        state = LimitState(variables, pile, cases=(case,) if case else ())
        pf = state.pf(points, ages)
        [solution] = state.solve(points, ages, [state.force_laws[0].failing_kn(points)], detailed=True)
        votes = (pf[..., 0 if pile else member] + 1e-30) * points.weight[:, None]
        utilisation = solution.stress_mpa[..., -1] / variables.yield_law_mpa(points, pile)[0][:, None]
        utilisation[..., frame.member_rows != curves.row_of(member) - 1] = -1
        worst = utilisation.argmax(axis=-1)[..., None]
        segment = np.take_along_axis(solution.segment, worst, -1)[..., 0].astype(int)
        levels_m = np.take_along_axis(solution.level_m, worst, -1)[..., 0]
        in_segment = segment[..., None] == np.arange(len(frame.segments))
        chosen = np.einsum("da,das->as", votes, in_segment).argmax(axis=1)
        zone[ages] = frame.segments.zone[chosen]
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
