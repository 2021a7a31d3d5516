"""What the direct Monte Carlo gives on the median walls of the weakest pile, where fragility curves cannot serve."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.components.piles.frames import on_its_frame
from pierrel_bayes.components.piles.motions.curve import ShakenFrame
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.repeated import REPEATED, repeated_beta
from pierrel_bayes.components.piles.reliability.shares import total_effects
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate, quantiles
from pierrel_bayes.steelwork.weakest import Weakest
from pierrel_bayes.support.defaults import BETA_LIMIT

# These set the effort of figures that stand beside the answer and decide nothing.
_LOOSER_ERROR, _FEWER_DRAWS, _EVERY_YEARS = 3, 8, 10


def _beside_the_answer(simulation: Simulation, variables: Variables, case: LoadCase, found: Weakest) -> LimitState:
    """A limit state on the weakest pile's median walls, with fewer draws, for figures that decide nothing."""
    analysis = simulation.berth.analysis
    effort: dict[str, float] = {"max_draws": max(analysis.max_draws // _FEWER_DRAWS, 512)}
    effort |= {} if simulation.corrosion.certain else {"target_se": min(_LOOSER_ERROR * analysis.target_se, 0.5)}
    return LimitState(replace(variables, berth=variables.berth.replace(analysis=effort)), found.loss_mm, cases=(case,))


def _governing_piles(simulation: Simulation, found: Weakest) -> list[tuple[int, str | None]]:
    """The row that governs at each age, with the name of its pile if that is traced to a mill sheet."""
    piles = map(simulation.piles.pile, found.pile.tolist())
    names = [pile[1] if pile in simulation.traced else None for pile in piles]
    return list(zip(found.row.tolist(), names, strict=True))


def by_chosen_method(simulation: Simulation, case: LoadCase, found: Weakest) -> Weakest:
    """`found`, with β from the direct or the plain Monte Carlo instead if `[analysis] method` asks for one.

    At fixed rates on one frame, that gives every row and pile.
    Otherwise it gives the berth's β, on its weakest pile's median walls.
    """
    if (method := simulation.berth.analysis.method) == "conditional":
        return found
    sample: Callable[[LimitState, int], Estimate] = monte_carlo.plain if method == "plain" else monte_carlo.run

    def of_piles(variables: Variables, members: list[tuple[int, str | None]]) -> Estimate:
        state = LimitState(variables, found.loss_mm, cases=(case,))
        return monte_carlo.of_piles(state, members, lambda own: sample(own, simulation.seed))

    if not simulation.corrosion.certain or simulation.berth.blocks:
        members, ages = _governing_piles(simulation, found), simulation.ages
        own = on_its_frame(simulation.fragilities, found, lambda variables: of_piles(variables, members)[ages, ages])
        return replace(found, berth=Estimate(own.beta, np.hypot(own.se, found.berth.se) * (own.bound == 0), own.bound))
    piles = simulation.piles
    rows = piles.rows[: piles.n_counted]
    members = [piles.pile(place) or (row, None) for place, row in enumerate(rows.tolist())]
    by_pile = of_piles(simulation.variables, members)
    in_row, berth = rows == np.unique(rows)[:, None], by_pile.least()
    by_row = Estimate.stacked([by_pile.least(among) for among in in_row])
    return replace(
        found,
        draws=berth.beta[:, None],
        berth=berth,
        rows=by_row,
        unmeasured=by_pile[:, in_row.argmax(axis=1)],
        piles=by_pile[:, piles.first_named :],
        predictive=berth.beta,
    )


def series_beta(simulation: Simulation, case: LoadCase, found: Weakest) -> Estimate:
    """The β of any pile yielding in the frame that holds the weakest pile.

    What the frame's other piles take off that pile's β is computed every ten years and at each work, and interpolated.
    """
    ages = simulation.ages
    knots = np.intersect1d(ages, [*ages[::_EVERY_YEARS], ages[-1], *simulation.turning_ages])

    def drop_on(variables: Variables) -> Array:
        beta = monte_carlo.run(_beside_the_answer(simulation, variables, case, found), simulation.seed, knots).beta
        return np.interp(ages, knots, beta[:, :-1].min(axis=1) - beta[:, -1])

    drop = on_its_frame(simulation.fragilities, found, drop_on) * (found.berth.bound == 0)
    return replace(found.berth, beta=np.maximum(found.berth.beta - drop, -BETA_LIMIT))


def repeated_curves(simulation: Simulation, berthing: Weakest) -> dict[str, Estimate]:
    """β for many berthings, by REPEATED name: the least of the piles that ever govern. Empty with no traffic given."""
    if (berthings := simulation.berth.ship.berthings_per_year) is None:
        return {}
    case = replace(simulation.variables.cases[BERTHING], berthings=berthings)
    piles = list(dict.fromkeys(_governing_piles(simulation, berthing)))

    def least_on(variables: Variables) -> Estimate:
        state = _beside_the_answer(simulation, variables, case, berthing)
        return monte_carlo.of_piles(state, piles, lambda own: repeated_beta(own, simulation.seed)).least()

    least = on_its_frame(simulation.fragilities, berthing, least_on)
    return {name: least[:, index] for index, name in enumerate(REPEATED[: least.beta.shape[1]])}


def uncertainty_shares(simulation: Simulation, berthing: Weakest) -> Array:
    """Each source's share of the variance of the weakest pile's ln(stress / yield), as age × source.

    They are computed every ten years, and interpolated.
    """
    ages, piles, effects = simulation.ages, _governing_piles(simulation, berthing), []
    knots = np.unique([*ages[::_EVERY_YEARS], ages[-1]])
    for age in knots.tolist():
        (row, name), at = piles[age], np.array([age])
        block = simulation.piles.block_names[berthing.block[age]]
        [alike] = (names for names in simulation.berth.like_blocks() if block in names)
        in_row = np.flatnonzero(simulation.piles.rows[: simulation.piles.n_counted] == row)
        places = in_row[[simulation.piles.block(place) in alike for place in in_row.tolist()]]
        [beta] = simulation.pile_betas(at, [simulation.variables.cases[BERTHING]], places)
        frames_mm = simulation.walls(at, places).frames_mm(beta[0].argmin(axis=1))[0]
        effects.append(
            total_effects(
                simulation.variables_of(block), age, frames_mm, row, (row, name) if name else None, simulation.seed
            )
        )
    by_age = np.transpose([np.interp(ages, knots, effect) for effect in np.transpose(effects)])
    total = by_age.sum(axis=1, keepdims=True)
    return np.divide(by_age, total, out=np.zeros_like(by_age), where=total > 0)


def shaken_frame(simulation: Simulation, ages: np.ndarray | None = None) -> ShakenFrame:
    """The frame on which recorded motions are tried: in each row and zone, the median of the greatest loss.

    The piles to check are each row's untraced one, if it has any, and its weakest traced one. With `ages`, the loss
    at any other age is left at nothing.
    """
    berth = simulation.berth
    loss_mm = np.zeros((len(simulation.ages), len(berth.rows), len(ZONES)))
    for span in simulation.spans(simulation.ages if ages is None else ages):
        walls = simulation.walls(span)
        most_mm = np.full(walls.shape, -np.inf, "f4")
        for group in walls.groups:
            most_mm[:, group.row - 1] = np.maximum(most_mm[:, group.row - 1], group.loss_mm.max(axis=1))
        loss_mm[span] = quantiles(most_mm, (0.5,))[0]
    piles: list[tuple[int, str | None]] = []
    sheets = sorted(simulation.variables.posteriors.steel.traced_mpa.items(), key=lambda pair: pair[1])
    for row, unnamed in enumerate(simulation.piles.unnamed, 1):
        if unnamed or any(pile[0] == row and pile not in simulation.traced for pile in simulation.piles.named):
            piles.append((row, None))
        for grade in berth.rows[row - 1].grades:
            piles += [(row, name) for (own, name, its), _ in sheets if (own, its) == (row, grade)][:1]
    return ShakenFrame(replace(simulation.variables, berth=berth), loss_mm, piles)
