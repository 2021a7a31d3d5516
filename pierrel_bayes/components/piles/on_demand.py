"""The curves of a wharf that decide nothing, and so are worked out from its result only when they are read."""

from dataclasses import replace

import numpy as np

from pierrel_bayes.assessment.case_result import case_group
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.along_weakest import governing_piles
from pierrel_bayes.components.piles.frames import Governing, on_its_frame
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.repeated import repeated_beta
from pierrel_bayes.components.piles.reliability.shares import total_effects
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.steelwork.tables import stored_estimate
from pierrel_bayes.steelwork.weakest import NO_PILE
from pierrel_bayes.support.defaults import BETA_LIMIT

# These set the effort.
_LOOSER_ERROR = 3
_FEWER_DRAWS = 8
_EVERY_YEARS = 10


def stored_case(result: WharfAssessment, name: str) -> tuple[Simulation, LoadCase, Governing]:
    """A result's simulation, with one of its cases and that case's weakest pile."""
    simulation = result.simulation(result.last_year - result.berth.built)
    curves = result.tree[case_group(result.berth, name)].to_dataset()
    piles = simulation.piles
    places = {pile: place for place, pile in enumerate(piles.named, piles.first_named)}
    rows = curves["governing_row"].to_numpy()
    named = zip(rows.tolist(), curves["governing_pile"].to_numpy().tolist(), strict=True)
    blocks = curves["governing_block"].to_numpy().tolist() if result.berth.blocks else [""] * len(rows)
    governing = Governing(
        berth=stored_estimate(curves, "beta"),
        block=np.array([piles.block_names.index(block) for block in blocks]),
        row=rows,
        pile=np.array([places.get(pile, NO_PILE) for pile in named]),
        loss_mm=curves["weakest_loss_mm"].to_numpy(),
    )
    return simulation, simulation.cases[name], governing


def series_beta(simulation: Simulation, case: LoadCase, found: Governing) -> Estimate:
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


def repeated_curves(simulation: Simulation, one_berthing: LoadCase, berthing: Governing) -> Estimate:
    """β for many berthings, as age × REPEATED curve: the least of the piles that ever govern."""
    case = replace(one_berthing, berthings=simulation.berth.ship.berthings_per_year or 1)
    piles = list(dict.fromkeys(governing_piles(simulation, berthing)))

    def least_on(variables: Variables) -> Estimate:
        state = _beside_the_answer(simulation, variables, case, berthing)
        return monte_carlo.of_piles(state, piles, lambda own: repeated_beta(own, simulation.seed)).least()

    return on_its_frame(simulation.fragilities, berthing, least_on)


def uncertainty_shares(simulation: Simulation, case: LoadCase, berthing: Governing) -> Array:
    """Each source's share of the variance of the weakest pile's ln(stress / yield), as age × source.

    They are computed every ten years, and interpolated.
    """
    ages = simulation.ages
    piles = governing_piles(simulation, berthing)
    effects = []
    knots = np.unique([*ages[::_EVERY_YEARS], ages[-1]])
    for age in knots.tolist():
        (row, name) = piles[age]
        at = np.array([age])
        block = simulation.piles.block_names[berthing.block[age]]
        [alike] = (names for names in simulation.berth.like_blocks() if block in names)
        in_row = np.flatnonzero(simulation.piles.rows[: simulation.piles.n_counted] == row)
        places = in_row[[simulation.piles.block(place) in alike for place in in_row.tolist()]]
        [beta] = simulation.pile_betas(at, [case], places)
        frames_mm = simulation.walls(at, places).frames_mm(beta[0].argmin(axis=1))[0]
        effects.append(
            total_effects(
                simulation.variables_of(block), age, frames_mm, row, (row, name) if name else None, simulation.seed
            )
        )
    by_age = np.transpose([np.interp(ages, knots, effect) for effect in np.transpose(effects)])
    total = by_age.sum(axis=1, keepdims=True)
    return np.divide(by_age, total, out=np.zeros_like(by_age), where=total > 0)


def _beside_the_answer(simulation: Simulation, variables: Variables, case: LoadCase, found: Governing) -> LimitState:
    """A limit state on the weakest pile's median walls, with fewer draws, for figures that decide nothing."""
    analysis = simulation.berth.analysis
    effort: dict[str, float] = {"max_draws": max(analysis.max_draws // _FEWER_DRAWS, 512)}
    effort |= {} if simulation.corrosion.certain else {"target_se": min(_LOOSER_ERROR * analysis.target_se, 0.5)}
    return LimitState(replace(variables, berth=variables.berth.replace(analysis=effort)), found.loss_mm, cases=(case,))
