"""First yield of a pile under each load case, as a chance for each draw, year and row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.mechanics.frame import Loading, Solution, solve_together
from pierrel_bayes.reliability import kernel, precision
from pierrel_bayes.reliability.load import ForceLaw, force_law
from pierrel_bayes.reliability.points import Points
from pierrel_bayes.reliability.variables import AGES, Pile, Variables


class YieldLaw(NamedTuple):
    """Each member's normal yield stress, as draw × member."""

    mean_mpa: Array
    sd_mpa: Array


@dataclass(frozen=True)
class LimitState:
    """A pile fails when its stress passes χ times its yield stress, or a ring of its wall is gone.

    With no `pile` it is a frame of unmeasured piles, whose outputs are its rows and then the series system.
    A named pile is the only output. `cases` share one solution of the frame; none given means berthing alone.
    `berthings` makes the ship's force the greatest of that many.
    """

    variables: Variables
    pile: Pile = None
    berthings: float = 1.0
    cases: tuple[LoadCase, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "cases", tuple(self.cases) or (self.variables.cases[BERTHING],))

    def narrowed(self, pile: Pile, cases: Sequence[int] | None = None) -> Self:
        """The same limit state for a named pile, and for the cases at these places if any are given."""
        return replace(self, pile=pile, cases=self.cases if cases is None else tuple(self.cases[i] for i in cases))

    @cached_property
    def force_laws(self) -> list[ForceLaw]:
        """The law of each case's horizontal force."""
        return [force_law(self.variables, case, self.berthings) for case in self.cases]

    @property
    def _outputs(self) -> slice:
        return slice(self.pile[0] - 1, self.pile[0]) if self.pile else slice(None)

    def pf(self, points: Points, ages: np.ndarray = AGES, blur_mpa: float = 0.0) -> Array:
        """The chance of failure given each draw, as draw × age × output, with one case's outputs after another's.

        The force and the yield stress are integrated out. `blur_mpa` is a least sd for the yield stress, which
        lets a search feel failures from afar.
        """
        nodes = [law.nodes(points) for law in self.force_laws]
        solutions = self.solve(points, ages, [each.force_kn for each in nodes])
        strength = self.yield_law(points, blur_mpa)
        by_case = [
            # A force passes through every value up to its greatest, so the vertical load alone counts too.
            self.chance_of_yield(strength, stress[..., 1:], stress[..., 0], each.weight, law.phase[ages])
            for law, each, stress in zip(self.force_laws, nodes, (s.stress_mpa for s in solutions), strict=True)
        ]
        return np.concatenate(by_case, axis=-1) if len(by_case) > 1 else by_case[0]

    def pf_by_case(self, points: Points, ages: np.ndarray = AGES) -> Array:
        """`pf`, as draw × age × case × output."""
        return self.pf(points, ages).reshape(len(points), len(ages), len(self.cases), -1)

    def looseness(self, ages: np.ndarray, beta: Array) -> Array:
        """How many times the target error each β may have, for β laid out as `pf` is."""
        by_case = []
        for case, own in zip(self.cases, np.split(beta, len(self.cases), axis=1), strict=True):
            counts = np.array([True]) if self.pile else np.r_[self.variables.unmeasured_rows, False]
            least = own.min(axis=1, where=counts, initial=np.inf)
            loose = precision.looseness(self.variables, case, ages, own, least)
            exact = self.variables.berth.corrosion.fixed_rate_mm_per_year is not None
            by_case.append(np.maximum(loose, np.where(counts | exact, 1.0, precision.LOOSE)))
        return np.hstack(by_case)

    def utilisation(self, points: Points, ages: np.ndarray, force_normals: Array, yield_normals: Array) -> Array:
        """Stress over strength under one simulated force, laid out as `pf` is. Nothing is integrated out.

        `force_normals` is draw × FORCE_NORMALS, and `yield_normals` is draw × member.
        """
        frame, strength = self.variables.frame, self.yield_law(points)
        yield_mpa = np.maximum(strength.mean_mpa + strength.sd_mpa * yield_normals, 1e-9)[:, None]
        forces_kn = [law.simulated_kn(points, force_normals)[..., None] for law in self.force_laws]
        by_case = []
        for solution in self.solve(points, ages, forces_kn):
            by_row = np.maximum.reduceat(solution.stress_mpa.max(axis=-1) / yield_mpa, frame.head_members, axis=-1)
            by_case.append(np.concatenate([by_row, by_row.max(axis=-1, keepdims=True)], axis=-1)[..., self._outputs])
        return np.concatenate(by_case, axis=-1)

    def solve(
        self,
        points: Points,
        ages: np.ndarray,
        forces_kn: Sequence[Array],
        phase: np.ndarray | None = None,
        detailed: bool = False,
    ) -> list[Solution]:
        """The frame in each case: under no force, and then under each of its forces (draw × phase × force).

        `phase` picks each age's forces, in place of the case's own phases.
        """
        variables = self.variables
        loadings = [
            Loading(
                variables.line_load_kn_m(case)[ages],
                np.concatenate([np.zeros((*force_kn.shape[:2], 1)), force_kn], axis=-1),
                law.phase[ages] if phase is None else phase,
                case.directions,
                case.point_loads,
                guide=max(law.failing_node, -force_kn.shape[2]),
            )
            for case, law, force_kn in zip(self.cases, self.force_laws, forces_kn, strict=True)
        ]
        return solve_together(
            variables.frame,
            variables.kh_kn_m3(points),
            variables.loss_mm(points, ages, self.pile),
            loadings,
            only_row=self.pile[0] - 1 if self.pile else -1,
            detailed=detailed,
        )

    def yield_law(self, points: Points, blur_mpa: float = 0.0) -> YieldLaw:
        """The law of the yield stress given each draw, with an sd of at least `blur_mpa`."""
        mean_mpa, sd_mpa = self.variables.yield_law_mpa(points, self.pile)
        return YieldLaw(mean_mpa, np.maximum(sd_mpa, blur_mpa))

    def chance_of_yield(
        self, strength: YieldLaw, stress_mpa: Array, floor_mpa: Array, weight: Array, phase: np.ndarray
    ) -> Array:
        """Σ weight·Φ((stress − mean)/sd) over the nodes of the force, as draw × age × output.

        `stress_mpa` is draw × age × member × node, and counts as at least `floor_mpa` (draw × age × member).
        """
        frame = self.variables.frame
        members = frame.members_of(self.pile[0] - 1) if self.pile else slice(None)
        pf = kernel.chances_of_yield(
            stress_mpa[:, :, members],
            floor_mpa[:, :, members],
            weight,
            phase,
            mean_mpa=strength.mean_mpa[:, members],
            sd_mpa=strength.sd_mpa[:, members],
            member_rows=frame.member_rows[members] - frame.member_rows[members][0],
        )
        return pf[..., :1] if self.pile else pf
