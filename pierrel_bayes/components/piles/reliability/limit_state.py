"""First yield of a pile under each load case, on given walls, as a chance for each draw, year and row."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.components.piles.mechanics.frame import Loading, Solution, solve_together
from pierrel_bayes.components.piles.reliability import kernel
from pierrel_bayes.components.piles.reliability.load import HorizontalForce, horizontal_force
from pierrel_bayes.components.piles.reliability.points import Points
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.steelwork.walls import Pile


class YieldStress(NamedTuple):
    """The normal distribution of each member's yield stress, as draw × member."""

    mean_mpa: Array
    sd_mpa: Array


@dataclass(frozen=True)
class LimitState:
    """The limit state on given walls: a pile fails when its stress passes χ·σy, or when a ring of it is gone.

    `loss_mm` is age × row × zone, from age 0, and may have an axis of draws in front. The outputs are the frame's rows
    and then its series system. `pile` gives its row that pile's steel. `cases` share one solution of the frame; none
    given means berthing alone.
    """

    variables: Variables
    loss_mm: Array
    pile: Pile = None
    cases: tuple[LoadCase, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "cases", tuple(self.cases) or (self.variables.cases[BERTHING],))

    @property
    def ages(self) -> np.ndarray:
        """Every age for which the walls are given."""
        return np.arange(self.loss_mm.shape[-3])

    @cached_property
    def forces(self) -> list[HorizontalForce]:
        """The distribution of each case's horizontal force."""
        return [horizontal_force(self.variables, case) for case in self.cases]

    def pf(self, points: Points, ages: np.ndarray) -> Array:
        """The chance of failure given each draw, as draw × age × output, with one case's outputs after another's.

        The force and the yield stress are integrated out.
        """
        nodes = [force.nodes(points) for force in self.forces]
        solutions = self.solve(points, ages, [each.force_kn for each in nodes])
        strength = self.yield_stress(points)
        phase = self.variables.phase(ages)
        by_case = [
            # A force passes through every value up to its greatest, so the vertical load alone counts too.
            self.chance_of_yield(strength, stress[..., 1:], stress[..., 0], each.weight, phase)
            for each, stress in zip(nodes, (solution.stress_mpa for solution in solutions), strict=True)
        ]
        return np.concatenate(by_case, axis=-1)

    def utilisation(self, points: Points, ages: np.ndarray, force_normals: Array, yield_normals: Array) -> Array:
        """Stress over strength under one simulated force, laid out as `pf` is. Nothing is integrated out.

        `force_normals` is draw × FORCE_NORMALS, and `yield_normals` is draw × member.
        """
        frame = self.variables.frame
        strength = self.yield_stress(points)
        yield_mpa = np.maximum(strength.mean_mpa + strength.sd_mpa * yield_normals, 1e-9)[:, None]
        forces_kn = [force.simulated_kn(points, force_normals)[..., None] for force in self.forces]
        by_case = []
        for solution in self.solve(points, ages, forces_kn):
            by_row = np.maximum.reduceat(solution.stress_mpa.max(axis=-1) / yield_mpa, frame.head_members, axis=-1)
            by_case += [by_row, by_row.max(axis=-1, keepdims=True)]
        return np.concatenate(by_case, axis=-1)

    def solve(
        self, points: Points, ages: np.ndarray, forces_kn: Sequence[Array], phase: np.ndarray | None = None
    ) -> list[Solution]:
        """Solve the frame in each case: under no force, and then under each of its forces (draw × phase × force).

        `phase` picks each age's forces, in place of the berth's own phases.
        """
        variables = self.variables
        own_phase = self.variables.phase(ages)
        loadings = [
            Loading(
                load_kn_m=variables.line_load_kn_m(case)[own_phase],
                force_kn=np.concatenate([np.zeros((*force_kn.shape[:2], 1)), force_kn], axis=-1),
                phase=own_phase if phase is None else phase,
                directions=case.directions,
                point_loads=case.point_loads,
                guide=max(force.failing_node, -force_kn.shape[2]),
            )
            for case, force, force_kn in zip(self.cases, self.forces, forces_kn, strict=True)
        ]
        loss_mm = self.loss_mm[..., ages, :, :]
        return solve_together(variables.frame, variables.kh_kn_m3(points), loss_mm, loadings, detailed=False)

    def yield_stress(self, points: Points) -> YieldStress:
        """The distribution of the yield stress given each draw."""
        return YieldStress(*self.variables.yield_law_mpa(points, self.pile))

    def chance_of_yield(
        self, strength: YieldStress, stress_mpa: Array, floor_mpa: Array, weight: Array, phase: np.ndarray
    ) -> Array:
        """Σ weight·Φ((stress − mean)/sd) over the nodes of the force, as draw × age × output.

        `stress_mpa` is draw × age × member × node, and counts as at least `floor_mpa` (draw × age × member).
        """
        rows = self.variables.frame.member_rows
        return kernel.chances_of_yield(stress_mpa, floor_mpa, weight, phase, **strength._asdict(), member_rows=rows)
