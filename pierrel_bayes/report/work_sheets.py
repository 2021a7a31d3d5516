"""A plan's works as sheets that can be copied into the berths' forms."""

import tomllib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from pierrel_bayes.berth.form import is_workbook
from pierrel_bayes.portfolio.plan_lines import PolicyWork
from pierrel_bayes.support.files import safe_stem, write_bytes

FOLDER = "works"


def write_work_sheets(works: Sequence[PolicyWork], out: Path, lang: str) -> None:
    """Write one workbook for each berth that is described in a form, and that has works to take into it."""
    from pierrel_bayes.berth.form.writing import works_sheet_bytes

    lines = defaultdict(list)
    for work in works:
        if work.berth_file_lines and is_workbook(Path(work.file)):
            lines[work.file].append(work.berth_file_lines)
    for file, own in lines.items():
        keys = tomllib.loads("\n".join(own))
        write_bytes(out / FOLDER / f"{safe_stem(Path(file).stem)}-works.xlsx", works_sheet_bytes(keys, lang))
