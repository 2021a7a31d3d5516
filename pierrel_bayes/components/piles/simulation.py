"""One wharf's draws of walls, joined to the fragility curves of its frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.berth.model import Use
from pierrel_bayes.components.piles import required
from pierrel_bayes.components.piles.along_weakest import by_chosen_method
from pierrel_bayes.components.piles.frames import code_ratios
from pierrel_bayes.components.piles.reliability.fragility import Fragility
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.pile_beta import Fragilities, pile_betas
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.corrosion.forecast import CorrosionDraws
from pierrel_bayes.inference.corrosion.piles import draw_piles
from pierrel_bayes.loads.fender import ForceCurve
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.walls import Pile, PileBetas, Walls
from pierrel_bayes.steelwork.weakest import Doubt, Weakest


@dataclass(frozen=True, kw_only=True)
class Simulation(SteelSimulation):
    """The piles of an open wharf, with its `fragilities`."""

    berth: Wharf
    fragilities: Fragilities

    @classmethod
    def of(cls, variables: Variables, seed: int, last_age: int) -> Self:
        """A berth's draws, from age 0 to `last_age`."""
        corrosion = CorrosionDraws(
            berth=variables.berth, posterior=variables.posteriors.corrosion, seed=seed, last_age=last_age
        )
        traced = [(row, pile) for row, pile, _ in variables.posteriors.steel.traced_mpa]
        return cls(
            berth=variables.berth,
            fragilities=Fragilities(variables, seed),
            corrosion=corrosion,
            piles=draw_piles(corrosion, traced),
        )

    def with_fender(self, curve: ForceCurve) -> Self:
        """This simulation on the same walls, behind other fenders."""
        return replace(self, fragilities=Fragilities(replace(self.variables, force_curve=curve), self.seed))

    @property
    def variables(self) -> Variables:
        """The steel, ground and ships."""
        return self.fragilities.variables

    def variables_of(self, block: str) -> Variables:
        """The random steel, ground and ships, on the frame of one block."""
        return self.fragilities.of_block(block).variables

    def limit_state(self, cases: tuple[LoadCase, ...] = ()) -> LimitState:
        """The direct Monte Carlo's limit state on the rows' mean walls, which at fixed rates are every pile's."""
        return LimitState(self.variables, self.rows_mm(self.ages).mean(axis=-1, dtype=float), cases=cases)

    @cached_property
    def traced(self) -> set[tuple[int, str]]:
        """The piles that are traced to a mill sheet."""
        return {key[:2] for key in self.variables.posteriors.steel.traced_mpa}

    @property
    def cases(self) -> dict[str, LoadCase]:
        return self.variables.cases

    def nominal_mm(self, block: str) -> np.ndarray:
        return self.variables_of(block).frame.thinnest_wall_mm

    def betas(self, walls: Walls, cases: Sequence[LoadCase], use: Use) -> PileBetas:
        return pile_betas(self.fragilities, walls, cases, use)

    def follow_every_case(self) -> tuple[dict[str, Weakest], Doubt]:
        """β is by the method that `[analysis]` chooses."""
        by_case, doubt = super().follow_every_case()
        return {name: by_chosen_method(self, self.cases[name], found) for name, found in by_case.items()}, doubt

    def curves(self, block: str, case: LoadCase, use: Use) -> Fragility:
        return self.fragilities.of_block(block).of(case, use)

    def prepare_curves(self, block: str, case: LoadCase, use: Use) -> None:
        self.curves(block, case, use).prepare()

    def code_ratios(self, case: LoadCase, found: Weakest, ages: np.ndarray) -> np.ndarray:
        return code_ratios(self.fragilities, self, case, found=found, ages=ages)

    def passing_shares(self, block: str, case: LoadCase, ages: np.ndarray, *, rule: Rule, pile: Pile) -> np.ndarray:
        curves = self.fragilities.of_block(block)
        use = use_at(self.berth, int(ages[0]))
        others_mm = required.other_rings_mm(self, block, ages)
        if rule == "code_check":
            return required.for_the_code(curves, case=case, use=use, others_mm=others_mm)
        return required.for_a_case(curves, case=case, use=use, others_mm=others_mm, pile=pile)
