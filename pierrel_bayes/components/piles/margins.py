"""How far the piles are over their limits on any walls: by β, by the standard's stress check, and by the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.piles.along_weakest import code_ratios, shaken_frame
from pierrel_bayes.components.piles.holing import shares_lost
from pierrel_bayes.components.piles.motions.curve import hinge_beta
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.reliability.walls import Walls
from pierrel_bayes.components.piles.reliability.weakest import median_beta
from pierrel_bayes.components.piles.required_walls import MOTIONS, REQUIRED
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# Assumed: about how far β falls as the stress ratio rises by one, or as a whole wall is lost. It puts the margins on
# one scale, and so steers the search for works. It has no bearing on whether the check is passed.
_BETA_PER_RATIO = 5.0
_GREATEST_RATIO = 3.0


def code_margins(simulation: Simulation, ages: np.ndarray, cases: Sequence[LoadCase]) -> Array:
    """How far the weakest pile's stress ratio is under 1, on β's scale, as age × case."""
    weakest = zip(cases, simulation.follow(cases, ages)[0], strict=True)
    ratios = np.transpose([code_ratios(simulation, case, found, ages).max(axis=1) for case, found in weakest])
    return _BETA_PER_RATIO * (1 - np.minimum(ratios, _GREATEST_RATIO))


def case_margins(simulation: Simulation, ages: np.ndarray, cases: Sequence[LoadCase], rule: Rule) -> Array:
    """Each case's margin under a rule, as age × case. The berth is short where one is negative."""
    if rule == "code_check":
        return code_margins(simulation, ages, cases)
    return np.asarray(median_beta(simulation.beta(ages, cases)).T - [case.limit_beta for case in cases])


@dataclass(frozen=True)
class Motions:
    """The check of recorded motions, with the walls that it requires as row × zone."""

    demand: SeismicDemand
    threshold_beta: float
    required_mm: Array

    @classmethod
    def of(cls, result: Assessment) -> "Motions | None":
        """That of a stored result; None for a berth that has no such check."""
        if result.berth.seismic is None:
            return None
        if (stored := result.fact("seismic_demand")) is None:
            cause = Message("the result of {name} does not hold its recorded motions", name=result.name)
            raise InputError(cause, remedy=Message("Assess the berth again to plan from it."))
        table = result.tree[REQUIRED].to_dataset().sel(age=result.year - result.berth.built, method="pad")
        required_mm = table["required_mm"].sel(check=MOTIONS).to_numpy()[0]
        return cls(
            TypeAdapter(SeismicDemand).validate_python(stored), result.fact("seismic")["threshold_beta"], required_mm
        )

    def margins(self, simulation: Simulation, ages: np.ndarray) -> Array:
        """The seismic β less its threshold, by age."""
        by_pile = hinge_beta(shaken_frame(simulation, ages), self.demand, simulation.seed, ages)
        return by_pile.least().beta - self.threshold_beta


def wall_margins(simulation: Simulation, ages: np.ndarray, motions: Motions | None) -> Array:
    """By age, the least margin of the checks that no load case has: holing, and any recorded motions."""
    margins = np.concatenate(
        [_holing_margins(simulation, simulation.walls(span)).min(axis=(1, 2)) for span in simulation.spans(ages)]
    )
    holing = quantiles(margins, (0.5,))[0]
    return np.minimum(holing, motions.margins(simulation, ages)) if motions else holing


def ring_wall_margins(simulation: Simulation, age: int, motions: Motions | None) -> Iterator[np.ndarray]:
    """For each of those checks, every ring's margin as pile × zone × draw. Its least has the check's own median."""
    walls = simulation.walls(np.array([age]))
    yield _holing_margins(simulation, walls)[0]
    if motions is None:
        return
    nominal_mm = simulation.variables.frame.thinnest_wall_mm
    required_share = np.nan_to_num(motions.required_mm / nominal_mm, nan=0.0, posinf=_GREATEST_RATIO)
    margins = np.empty((walls.n_piles, len(ZONES), walls.shape[-1]), "f4")
    for group in walls.groups:
        share_left = 1 - group.loss_mm[0] / nominal_mm[group.row - 1, :, None]
        margins[group.places] = _BETA_PER_RATIO * (share_left - required_share[group.row - 1, :, None])
    by_walls = quantiles(margins.min(axis=(0, 1)), (0.5,))[0]
    yield margins + np.float32(motions.margins(simulation, np.array([age]))[0] - by_walls)


def _holing_margins(simulation: Simulation, walls: Walls) -> np.ndarray:
    return np.float32(_BETA_PER_RATIO) * (
        np.float32(simulation.berth.prior("corrosion")["holing_share"]) - shares_lost(simulation, walls)
    )
