"""Everything that an assessment takes from files, read once so that the rest can run anywhere."""

from dataclasses import dataclass
from typing import Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.motions.demand import SeismicDemand, seismic_demand
from pierrel_bayes.records.reading import Records, read_records


@dataclass(frozen=True)
class Inputs:
    """A berth's records, and what its design motion asks of the piles if it has one."""

    records: Records
    seismic: SeismicDemand | None


def read_inputs(berth: Berth, **given: Any) -> Inputs:
    """Read the files that a berth names; `given` is as for `read_records`."""
    return Inputs(read_records(berth, **given), seismic_demand(berth))
