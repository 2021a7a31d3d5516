"""The result of an open wharf: all that any berth's has, and what is peculiar to piles."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth, Wharf
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.components.piles.axial import greatest_axial
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.components.piles.forces import Forces
    from pierrel_bayes.components.piles.simulation import Simulation
    from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
    from pierrel_bayes.steelwork.allowable import AllowedLoads


@dataclass(frozen=True, eq=False, repr=False)
class WharfAssessment(SteelAssessment):
    """The assessment of an open wharf on steel pipe piles."""

    if TYPE_CHECKING:
        berth: Wharf

    def simulation(self, last_age: int) -> "Simulation":
        from pierrel_bayes.components.piles.draws import stored_simulation

        return stored_simulation(self.tree, self.berth, last_age)

    def simulation_then(self, job: "Job", berth: Berth, year: int, corrosion: "CorrosionBelief") -> "Simulation":
        from pierrel_bayes.components.piles.evidence import as_known_then

        return as_known_then(job, self.simulation(1).variables, berth, year, corrosion)

    def allowed_loads(self, ages: np.ndarray) -> "list[AllowedLoads]":
        from pierrel_bayes.components.piles.allowed_loads import allowed_loads

        return list(allowed_loads(self.simulation(int(ages[-1])), ages))

    @property
    def seismic(self) -> dict[str, Any] | None:
        """The seismic β in the year, with its own basis, threshold and years; None without `[seismic]`."""
        stored = self.fact("seismic")
        if stored is None:
            return None
        below = self.curves["seismic"].to_numpy() < stored["threshold_beta"]
        return stored | {
            **{f"beta{end}": self.now[f"seismic{end}"].item() for end in ("", "_se", "_bound")},
            "threshold_year": self._first_year(below),
            "due_year": self._first_year(below & self._from_now),
            "governing": dict(zip(("row", "pile"), stored["governing"][int(self.now["age"])], strict=True)),
        }

    @property
    def overrun(self) -> np.ndarray:
        """The chance, by age, that one berthing brings more energy than the fender can take."""
        return self.curves["overrun"].to_numpy()

    @property
    def fender_limit(self) -> float:
        """The most that this chance may be."""
        return self.berth.fender.overrun_limit

    @property
    def fender_year(self) -> int | None:
        """The first year, from the one judged on, in which it is more. Formats 1 and 2 did not judge the fender."""
        return self.limit_year_of("fenders")

    @property
    def period_s(self) -> float | None:
        """The frame's natural period in the year, with the expected wall loss; None in format 1."""
        return float(self.now["period_s"]) if "period_s" in self.now else None

    @cached_property
    def axial(self) -> list[dict[str, Any]]:
        """Each row's greatest push and pull in the year, in kN, with their cases and the ratio to its capacity.

        A result of format 1 has none.
        """
        if "push_kn" not in self.now:
            return []
        return greatest_axial(self.berth, {name: case.now for name, case in self.cases.items()})

    def forces(self, case: str = BERTHING, *, weakest: bool = False) -> "Forces":
        """The frame under a load case at characteristic values in the year, in the block that governs it.

        Args:
            case: The load case's name.
            weakest: Take the median walls round the weakest pile, as `code_ratio` does, in place of the expected loss.
                Formats 1 and 2 have only the expected loss.
        """
        from pierrel_bayes.components.piles.forces import forces_with_loss

        loss_mm = self.now["expected_loss_mm"]
        basis = Message("the expected loss")
        if weakest and self.by_weakest_pile and case in self.cases:
            loss_mm = self.cases[case].now["weakest_loss_mm"]
            basis = Message("the weakest pile's median walls")
        fender_kn = float(self.tree.attrs["berthing_force_kn"])
        block = (self.cases[case].governing.block or "") if case in self.cases else ""
        return forces_with_loss(self.berth, int(self.now["age"]), fender_kn, loss_mm.to_numpy(), basis, case, block)


def as_wharf(result: Assessment) -> WharfAssessment:
    """The result of a berth that has piles, under its own type."""
    if not isinstance(result, WharfAssessment):
        raise TypeError(f"{result.name} is not an open wharf")
    return result
