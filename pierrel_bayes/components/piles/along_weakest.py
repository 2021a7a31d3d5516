"""What the direct Monte Carlo gives on the median walls of the weakest pile, where fragility curves cannot serve."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.frames import Governing, on_its_frame
from pierrel_bayes.components.piles.motions.curve import ShakenFrame
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.reliability.estimate import Estimate, quantiles
from pierrel_bayes.steelwork.weakest import Weakest

if TYPE_CHECKING:
    from pierrel_bayes.components.piles.simulation import Simulation


def governing_piles(simulation: "Simulation", found: Weakest | Governing) -> list[tuple[int, str | None]]:
    """The row that governs at each age, with the name of its pile if that is traced to a mill sheet."""
    piles = map(simulation.piles.pile, found.pile.tolist())
    names = [pile[1] if pile in simulation.traced else None for pile in piles]
    return list(zip(found.row.tolist(), names, strict=True))


def by_chosen_method(simulation: "Simulation", case: LoadCase, found: Weakest) -> Weakest:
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
        members = governing_piles(simulation, found)
        ages = simulation.ages
        own = on_its_frame(simulation.fragilities, found, lambda variables: of_piles(variables, members)[ages, ages])
        return replace(found, berth=Estimate(own.beta, np.hypot(own.se, found.berth.se) * (own.bound == 0), own.bound))
    piles = simulation.piles
    rows = piles.rows[: piles.n_counted]
    members = [piles.pile(place) or (row, None) for place, row in enumerate(rows.tolist())]
    by_pile = of_piles(simulation.variables, members)
    in_row = rows == np.unique(rows)[:, None]
    berth = by_pile.least()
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


def shaken_frame(simulation: "Simulation", ages: np.ndarray | None = None) -> ShakenFrame:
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
