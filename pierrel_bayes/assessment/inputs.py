"""Everything that an assessment takes from files, read once so that the rest can run anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pierrel_bayes.assessment.component import components_of
from pierrel_bayes.berth import Berth
from pierrel_bayes.records.kinds.registry import record_files
from pierrel_bayes.records.reading import Records, checked_records
from pierrel_bayes.support.memo import Memo


@dataclass(frozen=True)
class Inputs:
    """A berth's records, and what each component read from files of its `own`, by its name."""

    records: Records
    own: Mapping[str, Any] = field(default_factory=dict)


def read_inputs(berth: Berth, memo: Memo | None = None, **given: Any) -> Inputs:
    """Read the files that a berth names; `given` is as for `read_records`."""
    records = checked_records(berth, given, memo)
    return Inputs(records, {component.name: component.read(berth) for component in components_of(berth)})


def input_files(berth: Berth) -> list[Path]:
    """Every file that `read_inputs` would open."""
    own = [file for component in components_of(berth) for file in component.files(berth)]
    return [*record_files(berth), *own]
