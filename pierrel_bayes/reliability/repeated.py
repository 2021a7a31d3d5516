"""Many berthings: the annual and cumulative β, conditioning on survival, and overrunning the fender."""

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability import load, monte_carlo
from pierrel_bayes.reliability.curves import Curves, deciding_piles
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.points import Points
from pierrel_bayes.reliability.variables import AGES, Pile, Variables
from pierrel_bayes.support.seeds import stream

# The curves, in order. The last three are given that the pile has stood every berthing so far.
REPEATED = ("annual", "cumulative", "survived", "annual_survived", "cumulative_survived")
# Each draw needs its whole history solved, and these curves only stand beside the answer.
_FEWER_DRAWS = 4


def repeated_curves(variables: Variables, curves: Curves, seed: int) -> dict[str, Estimate]:
    """The berth's REPEATED curves, each the least over its rows and deciding piles; none without a traffic."""
    berthings = variables.berth.ship.berthings_per_year
    if berthings is None:
        return {}
    piles = map(curves.pile_of, deciding_piles(curves.governing, curves.berth.beta, curves.n_rows))
    estimates = [member_curves(variables, pile, berthings, seed) for pile in (None, *piles)]
    least = {}
    for index, name in enumerate(REPEATED[: estimates[0].beta.shape[-1]]):
        members = Estimate.side_by_side(
            [Estimate(each.beta[..., index], each.departures[..., index], each.bound[..., index]) for each in estimates]
        )
        counts = np.r_[variables.unmeasured_rows, np.ones(len(estimates) - 1, bool)]
        least[name] = members.column(np.where(counts, members.beta, np.inf).argmin(axis=1))
    return least


def member_curves(variables: Variables, pile: Pile, berthings: float, seed: int) -> Estimate:
    """The REPEATED curves of each row, or of one named pile, as age × row × curve."""
    state, until = LimitState(variables, pile, berthings), variables.berth.analysis.survived_until
    survived_age = None if until is None else until - variables.berth.built

    def measure(points: Points, ages: np.ndarray, first: int) -> tuple[Array, Array]:
        # A draw keeps its history whichever ages it is asked about.
        chances = [
            stream(seed, f"hardest berthings {start}").random((monte_carlo.CHUNK, len(AGES)))
            for start in range(first, first + len(points), monte_carlo.CHUNK)
        ]
        return _chances(state, points, ages, np.concatenate(chances), survived_age)

    return monte_carlo.run(state, seed, measure, max_draws=variables.berth.analysis.max_draws // _FEWER_DRAWS).estimate


def _greatest_before_mpa(state: LimitState, points: Points, last_age: int, year_chances: Array) -> Array:
    """The greatest stress before each age, as draw × age × member. `year_chances` picks each year's worst ship."""
    variables, past = state.variables, AGES[: max(last_age, 1)]
    log_mean, log_sd = (law[:, variables.ships[1][past]] for law in variables.log_energy(points))
    hardest_kn = load.force_exceeded_kn(variables.force_curve, year_chances[:, past], log_mean, log_sd, state.berthings)
    past_mpa = state.solve(points, past, [hardest_kn[..., None]], phase=past)[0].stress_mpa
    so_far_mpa = np.maximum.accumulate(np.maximum(past_mpa[..., 0], past_mpa[..., 1]), axis=1)
    return np.concatenate([np.full_like(so_far_mpa[:, :1], -np.inf), so_far_mpa], axis=1)


def _chances(
    state: LimitState, points: Points, ages: np.ndarray, year_chances: Array, survived_age: int | None
) -> tuple[Array, Array]:
    """The numerators and denominators of the REPEATED curves, as draw × age × row × curve.

    Steel and ground stay the same from berthing to berthing, so a pile has stood a history if its yield stress
    is above that history's greatest stress. The past is simulated, and the year in hand is integrated out.
    """
    before_mpa = _greatest_before_mpa(state, points, ages.max(), year_chances)
    counts = (state.berthings,) if survived_age is None else (state.berthings, 1.0)
    nodes = [load.ShipForce(state.variables, count).nodes(points) for count in counts]
    stress_mpa = state.solve(points, ages, [np.concatenate([each.force_kn for each in nodes], axis=-1)])[0].stress_mpa
    under_nodes_mpa = np.split(stress_mpa[..., 1:], len(nodes), axis=-1)
    phase, strength = state.variables.ships[1][ages], state.yield_law(points)
    rows = slice(None) if state.pile else slice(-1)

    def fails(stood_mpa: Array | float, one_berthing: bool = False) -> Array:
        floor_mpa, weight = np.maximum(stress_mpa[..., 0], stood_mpa), nodes[one_berthing].weight
        return state.chance_of_yield(strength, under_nodes_mpa[one_berthing], floor_mpa, weight, phase)[..., rows]

    curves = [fails(-np.inf), ever := fails(before_mpa[:, ages])]
    if survived_age is None:
        return np.stack(curves, axis=-1), np.ones((len(points), 1, 1, 1))
    proven_mpa, certain = before_mpa[:, np.minimum(ages, survived_age + 1)], np.ones((len(points), 1, 1))
    lost = state.chance_of_yield(strength, proven_mpa[..., None], proven_mpa, certain, 0 * phase)[..., rows]
    curves += [np.maximum(pf - lost, 0.0) for pf in (fails(proven_mpa, True), fails(proven_mpa), ever)]
    return np.stack(curves, axis=-1), np.stack([np.ones_like(lost)] * 2 + [1 - lost] * 3, axis=-1)


def overrun_chance(variables: Variables, points: Points, berthings: float = 1.0) -> Array:
    """The chance, by age, that the hardest of so many berthings brings more energy than the fender can take."""
    limit_kj = np.array(variables.force_curve.limit_energy_kj)
    chance = load.chance_above(limit_kj, *variables.log_energy(points), berthings)
    return np.average(chance, axis=0, weights=points.weight)[variables.ships[1]]
