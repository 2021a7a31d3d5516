"""Everything that an assessment takes from files, read once so that the rest can run anywhere."""

from dataclasses import dataclass
from typing import Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.records.reading import Records, read_records


@dataclass(frozen=True)
class Inputs:
    """A berth's records, and what its design motion asks of the piles if it has one."""

    records: Records
    seismic: SeismicDemand | None


def read_inputs(berth: Berth, **given: Any) -> Inputs:
    """Read the files that a berth names; `given` is as for `read_records`."""
    records = read_records(berth, **given)
    if berth.seismic is None:
        return Inputs(records, None)
    from pierrel_bayes.components.piles.motions.study import (
        study_motions,  # it loads the frame's solver, which `check` seldom needs
    )

    return Inputs(records, study_motions(berth).demand)
