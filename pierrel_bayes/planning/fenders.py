"""New fenders for a berth whose ships bring more energy than the present ones can take."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pierrel_bayes.components.fenders.overrun import overrun_chance
from pierrel_bayes.components.piles.reliability.pile_beta import Fragilities
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.planning.programme import Programme

# Assumed: a taller fender can absorb these multiples of the present energy, at the present reaction.
_ENERGY_FACTORS = (1.25, 1.5, 2.0, 2.5, 3.0, 4.0)


@dataclass(frozen=True, eq=False)
class Fenders:
    """Whether a berth's fenders are large enough at the `ages` of a horizon, and the new ones if they are not."""

    simulation: Simulation
    ages: np.ndarray

    def _with_energy(self, factor: float) -> Variables:
        variables = self.simulation.variables
        curve = replace(variables.force_curve, energy_kj=factor * variables.force_curve.energy_kj)
        return replace(variables, force_curve=curve)

    def _overrun(self, factor: float) -> np.ndarray:
        variables = self._with_energy(factor)
        chance = overrun_chance(variables.berth, variables.posteriors.ships, variables.force_curve, ages=self.ages)
        return np.asarray(chance > variables.berth.fender.overrun_limit)

    @cached_property
    def _overrun_now(self) -> np.ndarray:
        return self._overrun(1.0)

    @cached_property
    def factor(self) -> float | None:
        """The least multiple of the fenders' energy that is enough; None if they are enough now, or if none is."""
        return next((x for x in _ENERGY_FACTORS if self._overrun_now.any() and not self._overrun(x).any()), None)

    @property
    def due_year(self) -> int:
        """The first year of the horizon, from 0, in which the present fenders are too small."""
        return int(self._overrun_now.argmax())

    @property
    def rating(self) -> tuple[float, float] | None:
        """The new fenders' energy in kN·m and reaction in kN. A maker's curve is rated at its last point."""
        if self.factor is None:
            return None
        fender, curve = self.simulation.berth.fender, self.simulation.variables.force_curve
        to_frame = fender.tolerance * fender.fenders_per_block / fender.frames_per_block
        energy_knm = curve.limit_energy_kj / fender.tolerance if fender.curve else fender.energy_knm
        return round(self.factor * (energy_knm or 0), 1), round(curve.characteristic_kn / to_frame, 1)

    @cached_property
    def refitted(self) -> Simulation:
        """The berth's simulation with the new fenders."""
        fragilities = Fragilities(self._with_energy(self.factor or 1.0), self.simulation.seed)
        return replace(self.simulation, fragilities=fragilities)

    def too_small(self, programme: Programme, n_years: int) -> np.ndarray:
        """Whether, in each year, the present fenders are too small and the programme has not yet replaced them."""
        fitted = min((step.year for step in programme.steps if step.work == "fenders"), default=n_years)
        return np.asarray(self._overrun_now & (np.arange(n_years) < fitted))
