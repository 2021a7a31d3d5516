"""Many berthings: the annual and cumulative β, conditioning on survival, and overrunning the fender."""

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability import load, monte_carlo
from pierrel_bayes.reliability.curves import Curves, deciding_piles
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.limit_state import REPEATED, LimitState
from pierrel_bayes.reliability.points import Points
from pierrel_bayes.reliability.variables import AGES, Pile, Variables
from pierrel_bayes.support.seeds import stream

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
        least[name] = members.column(members.beta.argmin(axis=1))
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
        return state.repeated(points, ages, np.concatenate(chances), survived_age)

    return monte_carlo.run(state, seed, measure, max_draws=variables.berth.analysis.max_draws // _FEWER_DRAWS).estimate


def overrun_chance(variables: Variables, points: Points, berthings: float = 1.0) -> Array:
    """The chance, by age, that the hardest of so many berthings brings more energy than the fender can take."""
    limit_kj = np.array(variables.force_curve.limit_energy_kj)
    chance = load.chance_above(limit_kj, *variables.log_energy(points), berthings)
    return np.average(chance, axis=0, weights=points.weight)[variables.ships[1]]
