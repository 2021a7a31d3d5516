"""The wall is planned as piles are, panel by panel. Only its notices are its own."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pierrel_bayes.components.sheet_piles.allowed_loads import notice_for, wall_margins
from pierrel_bayes.components.sheet_piles.simulation import WallSimulation
from pierrel_bayes.planning.offer import Restriction
from pierrel_bayes.steelwork.upkeep.upkeep import SteelUpkeep


@dataclass(frozen=True, eq=False)
class WallUpkeep(SteelUpkeep):
    """Linings, anodes, welded plate and a concrete facing."""

    def notice(self, simulation: WallSimulation, age: int) -> Restriction:
        margins_at = cache(lambda kpa: wall_margins(simulation, np.array([age]), self._rule, kpa)[0])
        return notice_for(simulation.berth, age, margins_at)
