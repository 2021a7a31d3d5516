"""Checking berths and their records, with no sampling."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from pierrel_bayes.assessment.inputs import read_inputs
from pierrel_bayes.assessment.plausibility import unit_warnings
from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.records.folder import list_berths
from pierrel_bayes.support.errors import InputError


def check(path: str | PathLike[str]) -> dict[str, Any]:
    """What was read, skipped and assumed for a berth file, or for each berth of a folder.

    A bad berth file raises InputError; in a folder, it is listed under `failed` and stops no other.
    """
    place = Path(path)
    if not place.is_dir():
        return {"berths": [_checked(place.name, load_berth(place))], "failed": []}
    berths, failed = [], []
    for file, berth in list_berths(place):
        try:
            if isinstance(berth, InputError):
                raise berth
            berths.append(_checked(file, berth))
        except InputError as error:
            failed.append({"file": file, "error": error.message})
    return {"berths": berths, "failed": failed}


def _checked(file: str, berth: Berth) -> dict[str, Any]:
    inputs = read_inputs(berth)
    records = inputs.records
    tested = berth.load_tests or berth.kh_tests or berth.period_tests
    known = {
        "steel": len(records.mill) or all(row.yield_mpa for row in berth.rows),
        "corrosion": len(records.thickness) or berth.corrosion.fixed_rate_mm_per_year,
        "ground": len(records.boring) or tested,
        "ships": len(records.berthings),
    }
    return {
        "file": file,
        "name": berth.name,
        "files": [asdict(report) for report in records.files],
        "on_priors": [name for name, evidence in known.items() if not evidence],
        "warnings": [*unit_warnings(berth), *records.warnings, *(inputs.seismic.warnings if inputs.seismic else ())],
    }
