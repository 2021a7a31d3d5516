"""Many berthings on given walls: the annual and cumulative β, and conditioning on survival."""

import numpy as np

from pierrel_bayes.components.piles.reliability import load, monte_carlo
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.points import Points
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.support.seeds import stream


def repeated_beta(state: LimitState, seed: int) -> Estimate:
    """Each row's β as age × curve × row, in the order of `REPEATED`. The state's case must hold a year's berthings."""
    berth = state.variables.berth
    survived_age = None if berth.analysis.survived_until is None else berth.analysis.survived_until - berth.built

    def measure(points: Points, ages: np.ndarray, first: int) -> tuple[Array, Array]:
        # A draw keeps its history whichever ages it is asked about.
        chances = [
            stream(seed, f"hardest berthings {start}").random((len(state.ages), monte_carlo.CHUNK)).T
            for start in range(first, first + len(points), monte_carlo.CHUNK)
        ]
        return _chances(state, points, ages, np.concatenate(chances), survived_age)

    return monte_carlo.run(state, seed, measure=measure)


def _greatest_before_mpa(state: LimitState, points: Points, last_age: int, year_chances: Array) -> Array:
    """The greatest stress before each age, as draw × age × member. `year_chances` picks each year's worst ship."""
    variables = state.variables
    past = np.arange(max(last_age, 1))
    by_phase = variables.log_energy(variables.ship_parameters(points))
    berthings = state.cases[0].berthings
    log_mean, log_sd = (each[:, variables.phase(past)] for each in by_phase)
    hardest_kn = load.force_exceeded_kn(variables.force_curve, year_chances[:, past], log_mean, log_sd, berthings)
    past_mpa = state.solve(points, past, [hardest_kn[..., None]], phase=past)[0].stress_mpa
    so_far_mpa = np.maximum.accumulate(np.maximum(past_mpa[..., 0], past_mpa[..., 1]), axis=1)
    return np.concatenate([np.full_like(so_far_mpa[:, :1], -np.inf), so_far_mpa], axis=1)


def _chances(
    state: LimitState, points: Points, ages: np.ndarray, year_chances: Array, survived_age: int | None
) -> tuple[Array, Array]:
    """The numerators and denominators of the REPEATED curves, as draw × age × curve × row.

    Steel and ground stay the same from berthing to berthing, so a pile has stood a history if its yield stress
    is above that history's greatest stress. The past is simulated, and the year in hand is integrated out.
    """
    before_mpa = _greatest_before_mpa(state, points, ages.max(), year_chances)
    counts = (state.cases[0].berthings, 1.0)[: 1 + (survived_age is not None)]
    nodes = [load.ShipForce(state.variables, count).nodes(points) for count in counts]
    stress_mpa = state.solve(points, ages, [np.concatenate([each.force_kn for each in nodes], axis=-1)])[0].stress_mpa
    under_nodes_mpa = np.split(stress_mpa[..., 1:], len(nodes), axis=-1)
    phase = state.variables.phase(ages)
    strength = state.yield_stress(points)

    def fails(stood_mpa: Array | float, one_berthing: bool = False) -> Array:
        floor_mpa = np.maximum(stress_mpa[..., 0], stood_mpa)
        weight = nodes[one_berthing].weight
        return state.chance_of_yield(strength, under_nodes_mpa[one_berthing], floor_mpa, weight, phase)[..., :-1]

    curves = [fails(-np.inf), ever := fails(before_mpa[:, ages])]
    if survived_age is None:
        return np.stack(curves, axis=-2), np.ones((len(points), 1, 1, 1))
    proven_mpa = before_mpa[:, np.minimum(ages, survived_age + 1)]
    certain = np.ones((len(points), 1, 1))
    lost = state.chance_of_yield(strength, proven_mpa[..., None], proven_mpa, certain, 0 * phase)[..., :-1]
    curves += [np.maximum(pf - lost, 0.0) for pf in (fails(proven_mpa, True), fails(proven_mpa), ever)]
    return np.stack(curves, axis=-2), np.stack([np.ones_like(lost)] * 2 + [1 - lost] * 3, axis=-2)
