"""The result of a berth whose structure is rows of corroding steel."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment.case_result import CaseResult
from pierrel_bayes.assessment.grades import GRADED
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.core.verdict import Verdict
from pierrel_bayes.steelwork.coverage import Coverage
from pierrel_bayes.store.result_file import fact_texts
from pierrel_bayes.support.memo import Memo

if TYPE_CHECKING:
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
    from pierrel_bayes.steelwork.allowable import AllowedLoads
    from pierrel_bayes.steelwork.simulation import SteelSimulation


@dataclass(frozen=True, eq=False, repr=False)
class SteelAssessment(Assessment):
    """What the assessments of a wharf and of a quay share. On a quay, a pile is a panel of the wall."""

    def simulation(self, last_age: int) -> "SteelSimulation":
        """The draws of walls and the fragility curves that it was made from. Nothing is fitted again."""
        raise NotImplementedError

    def simulation_then(self, job: "Job", berth: Berth, year: int, corrosion: "CorrosionBelief") -> "SteelSimulation":
        """The same, of the berth as it was in an earlier year, with the posterior of its corrosion then."""
        raise NotImplementedError

    def with_timeline(self, memo: Memo | None = None) -> Self:
        from pierrel_bayes.assessment.again import job_of
        from pierrel_bayes.assessment.models import health_line
        from pierrel_bayes.steelwork.timeline import all_stages, timeline_table

        if "timeline" in self.tree.children:
            return self
        with threadpool_limits(1):
            stages = all_stages(self, job_of(self, memo))
        fits = [health for stage in stages for health in stage.health]
        facts = {
            "sampler": [*self.fact("sampler"), *(health_line(fit, "corrosion", of_timeline=True) for fit in fits)],
            "warnings": [*self.fact("warnings"), *(fit.warning for fit in fits if fit.warning)],
        }
        return self._with(fact_texts(facts), {"timeline": timeline_table(stages, self.berth.built)})

    def allowed_loads(self, ages: np.ndarray) -> "list[AllowedLoads]":
        """The allowable loads at each of some rising ages. `allowable` gives them with their warnings."""
        raise NotImplementedError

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
        """The first year in which the stress check fails in the main case."""
        return self.main_case.code_check_year

    @property
    def piles(self) -> pd.DataFrame:
        """Each measured or traced pile's β in the main case in the year, worst first."""
        return self.main_case.piles

    @property
    def condemned_piles(self) -> list[tuple[int, str]]:
        """The row and name of each pile whose steel is graded a, and that has not been mended by the year."""
        graded = [x.location for x in self.findings if x.standing and x.kind.cause == GRADED]
        return sorted((place.row, place.pile) for place in graded if place.row and place.pile)

    @property
    def most_stressed(self) -> CaseResult:
        """The load case in which the members have their greatest ratio in the standard's stress check, in the year."""
        return max(self.cases.values(), key=lambda case: case.code_ratio)

    @cached_property
    def members_verdict(self) -> Verdict:
        """The verdict on the members alone, without the berth's other components."""
        structure, *_ = self.components
        return Verdict(self.checks_of(structure, "limit"))

    @cached_property
    def coverage(self) -> Coverage:
        """Which rings the surveys have read, and when."""
        is_fit_poor = not self.is_fit_sound("corrosion", "steel", "ground", "ships")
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


def as_steel(result: Assessment) -> SteelAssessment:
    """The result of a berth whose structure is of steel, under that type."""
    if not isinstance(result, SteelAssessment):
        raise TypeError(f"{result.name} has no steel structure")
    return result
