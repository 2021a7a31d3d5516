"""The result of an open wharf: all that any berth's has, and what is peculiar to piles."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.assessment.grades import GRADED
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.components.piles.axial import greatest_axial
from pierrel_bayes.components.piles.coverage import Coverage
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.components.piles.forces import Forces


@dataclass(frozen=True, eq=False, repr=False)
class WharfAssessment(Assessment):
    """The assessment of an open wharf on steel pipe piles."""

    @property
    def losses(self) -> xr.Dataset | None:
        """Wall loss by row and by measured pile, and the chances of bad piles; None for a result of format 1."""
        return self.tree["losses"].to_dataset() if "losses" in self.tree.children else None

    @property
    def pile_count(self) -> int | None:
        """The number of piles among which the weakest is sought; None in formats 1 and 2."""
        return int(self.tree.attrs["pile_count"]) if "pile_count" in self.tree.attrs else None

    @property
    def piles_under(self) -> float | None:
        """The expected number of piles under a limit in the year; None in formats 1 and 2."""
        return float(self.now["piles_under"]) if "piles_under" in self.now else None

    @property
    def code_check_year(self) -> int | None:
        """The first year in which the stress check fails in berthing."""
        return self.cases[BERTHING].code_check_year

    @property
    def piles(self) -> pd.DataFrame:
        """Each measured or traced pile's β in berthing in the year, worst first."""
        return self.cases[BERTHING].piles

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
    def condemned_piles(self) -> list[tuple[int, str]]:
        """The row and name of each pile whose steel is graded a, and that has not been mended by the year."""
        graded = [x.location for x in self.findings if x.standing and x.kind.cause == GRADED]
        return sorted((place.row, place.pile) for place in graded if place.row and place.pile)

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

    @cached_property
    def coverage(self) -> Coverage:
        """Which rings the surveys have read, and when."""
        is_fit_poor = not all(fit["ok"] for fit in self.fact("sampler") if not fit["of_timeline"])
        return Coverage(self.berth, self.records("thickness"), self.year, is_fit_poor=is_fit_poor)

    @cached_property
    def read_zones(self) -> dict[int, list[Zone]]:
        """The zones in which a reading was used, for each row that has any."""
        read = sorted({(row, zone) for _, row, zone in self.coverage.last_read})
        return {row: [ZONES[zone] for own, zone in read if own == row] for row, _ in read}

    @property
    def unread_zones(self) -> dict[int, list[Zone]]:
        """For each row, the zones that have no reading in any block, unless the rate of corrosion is fixed."""
        zones = ZONES if self.berth.corrosion.fixed_rate_mm_per_year is None else ()
        rows = range(1, len(self.berth.rows) + 1)
        return {row: [zone for zone in zones if zone not in self.read_zones.get(row, ())] for row in rows}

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

        loss_mm, basis = self.now["expected_loss_mm"], Message("the expected loss")
        if weakest and self.by_weakest_pile and case in self.cases:
            loss_mm, basis = self.cases[case].now["weakest_loss_mm"], Message("the weakest pile's median walls")
        fender_kn = float(self.tree.attrs["berthing_force_kn"])
        block = (self.cases[case].governing.block or "") if case in self.cases else ""
        return forces_with_loss(self.berth, int(self.now["age"]), fender_kn, loss_mm.to_numpy(), basis, case, block)


def as_wharf(result: Assessment) -> WharfAssessment:
    """The result of a berth that has piles, under its own type."""
    if not isinstance(result, WharfAssessment):
        raise TypeError(f"{result.name} is not an open wharf")
    return result
