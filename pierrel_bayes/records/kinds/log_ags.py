"""Boring logs in AGS4. A test is a seating drive of two increments, and then a main drive of four."""

import csv
import io
import logging
import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from pierrel_bayes.records.kinds.drives import DRIVE_MM, STOPPING_BLOWS, Drive, drop_per_metre
from pierrel_bayes.records.kinds.logs import EXPORT_AGAIN, LoggedTest, log_number, with_remark
from pierrel_bayes.records.opening import units
from pierrel_bayes.records.opening.grid import place_name
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_STEP_MM, _SEATING_MM, _MAIN_STEPS = 75.0, 150.0, 4
# The main drive in a report such as "N=50 (2,4/50 for 261mm)", "(5,7/10,14,17,17 for 20mm)" or "50/100mm".
_MAIN_DRIVE = re.compile(
    r"(?:^|[/(=] ?)(\d{1,4}(?: ?, ?\d{1,4}){0,3}) ?(?:(?:for|/) ?(\d{1,4}) ?mm\)?|\))$", re.IGNORECASE
)
_STATED_N = re.compile(r"(?:N ?)?(=|>|^) ?(\d{1,4})(?: ?\(|$)", re.IGNORECASE)


@dataclass(frozen=True)
class _Line:
    """One line of data, with its group's units."""

    cells: dict[str, Any]
    stated_units: dict[str, str]
    file: str

    @property
    def place(self) -> str:
        return place_name("", self.cells["line_number"], None)

    def text(self, heading: str) -> str:
        return plain(self.cells.get(heading, ""))

    def number(self, heading: str) -> float:
        return log_number(self.cells.get(heading), self.file, self._place_of(heading))

    def length(self, heading: str, known: units.Units) -> float:
        unit = units.unit_name(self.stated_units.get(heading) or next(iter(known))) or ""
        if unit not in known:
            cause = Message("{unit!r} is not a unit of length", unit=self.stated_units[heading])
            raise InputError(cause, file=self.file, place=heading)
        return self.number(heading) * known[unit]

    def _place_of(self, heading: str) -> str:
        return Message("{file}, {place}", file=self.place, place=heading)


def ags_tests(text: str, file: str, notes: Notes) -> list[LoggedTest]:
    """The tests of every hole."""
    groups = _groups(text, file)
    holes = {line.text("LOCA_ID"): line for line in groups["LOCA"]}
    tests = []
    for line in groups["ISPT"]:
        with notes.faults.caught():
            hole, depth_m = line.text("LOCA_ID"), line.length("ISPT_TOP", units.METRES)
            collar_m = holes[hole].length("LOCA_GL", units.METRES) if hole in holes else math.nan
            below_m = _below_collar_m(depth_m, [each for each in groups["HORN"] if each.text("LOCA_ID") == hole], notes)
            drive = with_remark(_drive(line), f"{line.text('ISPT_REP')} {line.text('ISPT_REM')}".strip())
            tests.append(LoggedTest(line.place, hole, collar_m, depth_m, below_m, drive, _reported(line).blows))
    return tests


def _groups(text: str, file: str) -> dict[str, list[_Line]]:
    from python_ags4 import AGS4

    # It logs each fault that it also raises.
    logging.getLogger("python_ags4").addHandler(logging.NullHandler())
    try:
        groups = AGS4.AGS4_to_dict(io.StringIO(text, newline=None), get_line_numbers=True)[0]
        return {name: _data_lines(groups.get(name, {}), file) for name in ("LOCA", "HORN", "ISPT")}
    except (AGS4.AGS4Error, csv.Error, LookupError, ValueError, NameError) as error:
        raise InputError(
            Message("is not valid AGS4 ({reason})", reason=error), file=file, remedy=EXPORT_AGAIN
        ) from None


def _data_lines(group: dict[str, list[Any]], file: str) -> list[_Line]:
    lines = [dict(zip(group, cells, strict=True)) for cells in zip(*group.values(), strict=True)]
    stated = next((line for line in lines if line["HEADING"] == "UNIT"), {})
    return [_Line(line, stated, file) for line in lines if line["HEADING"] == "DATA"]


def _below_collar_m(depth_m: float, stretches: list[_Line], notes: Notes) -> float:
    """HORN gives the dip of each stretch of a hole, down from the horizontal."""
    below_m = depth_m
    for stretch in stretches:
        top_m, base_m = (stretch.length(heading, units.METRES) for heading in ("HORN_TOP", "HORN_BASE"))
        along_m = max(np.fmin(base_m, depth_m) - np.fmax(top_m, 0.0), 0.0)
        below_m -= along_m * (1 - drop_per_metre(90 - abs(stretch.number("HORN_INCL")), stretch.text("LOCA_ID"), notes))
    return below_m


def _drive(line: _Line) -> Drive:
    """From the increments; failing those, from the report's text, or from the totals."""
    steps = _increments(line)
    seating, main = _summed(steps[:2]), _summed(steps[2:])
    if main.blows > 0 or main.penetration_mm > 0:
        return main if main.penetration_mm > 0 else Drive(main.blows, _main_length_mm(line, main.blows, steps))
    reported, written = _reported(line), _written(line.text("ISPT_REP"))
    if written.blows > 0:
        return written
    if reported.blows > 0:
        main_mm = sum(step.penetration_mm for step in steps[2:] if step.penetration_mm > 0)
        return replace(reported, penetration_mm=main_mm or _length_from_total_mm(line, reported.blows))
    total_mm = line.length("ISPT_NPEN", units.MILLIMETRES)
    seated = Drive(np.fmax(seating.blows, line.number("ISPT_SEAT")), seating.penetration_mm or total_mm)
    if seated.blows > 0 and seated.penetration_mm <= _SEATING_MM and not total_mm > _SEATING_MM:
        return replace(seated, refusal=True)
    if line.length("ISPT_SWP", units.MILLIMETRES) >= _SEATING_MM + DRIVE_MM:
        return Drive(0.0)
    return Drive(np.fmax(reported.blows, written.blows), 0.0 if total_mm == 0 else math.nan)


def _increments(line: _Line) -> list[Drive]:
    lengths_mm = [line.length(f"ISPT_PEN{step}", units.MILLIMETRES) for step in range(1, 7)]
    given_mm = [length for length in lengths_mm if length > 0]
    if len(given_mm) > 2 and all(upper < lower for upper, lower in pairwise(given_mm)) and given_mm[2] > _SEATING_MM:
        lengths_mm = np.diff(lengths_mm, prepend=0).tolist()  # logged as a running total
    return [Drive(line.number(f"ISPT_INC{step}"), length) for step, length in enumerate(lengths_mm, 1)]


def _summed(steps: list[Drive]) -> Drive:
    """The penetration is 0 unless each increment with blows has its own."""
    counted = [step for step in steps if not math.isnan(step.blows)]
    is_whole = not any(step.blows > 0 and math.isnan(step.penetration_mm) for step in counted)
    length_mm = sum(step.penetration_mm for step in steps if step.penetration_mm > 0) if counted and is_whole else 0.0
    return Drive(sum(step.blows for step in counted), length_mm)


def _main_length_mm(line: _Line, blows: float, steps: list[Drive]) -> float:
    """For increments that lack their penetrations."""
    if (written := _written(line.text("ISPT_REP"))).blows == blows:
        return written.penetration_mm
    if not math.isnan(from_total_mm := _length_from_total_mm(line, blows)):
        return from_total_mm
    if blows < STOPPING_BLOWS:
        return DRIVE_MM
    counted = [step for step in steps[2:] if not math.isnan(step.blows)]
    return sum(_STEP_MM if math.isnan(step.penetration_mm) else step.penetration_mm for step in counted)


def _length_from_total_mm(line: _Line, blows: float) -> float:
    """The total takes in the seating drive, though some logs give a full main drive as 300."""
    total_mm = line.length("ISPT_NPEN", units.MILLIMETRES)
    if total_mm >= _SEATING_MM + DRIVE_MM or (total_mm == DRIVE_MM and blows < STOPPING_BLOWS):
        return DRIVE_MM
    was_stopped = blows >= STOPPING_BLOWS or math.isnan(line.number("ISPT_NVAL"))
    if was_stopped and total_mm > 0:
        return total_mm - _SEATING_MM if total_mm > _SEATING_MM else total_mm
    return math.nan


def _reported(line: _Line) -> Drive:
    """The main drive's blows as the log totals them, or its N."""
    stated = _STATED_N.match(line.text("ISPT_REP"))
    counts = [line.number("ISPT_NVAL"), line.number("ISPT_MAIN"), float(stated[2]) if stated else math.nan]
    if line.length("ISPT_NPEN", units.MILLIMETRES) < _SEATING_MM + DRIVE_MM and counts[1] > 0:
        counts.pop(0)  # the N of a short drive may have been scaled up
    blows = next((count for count in counts if not math.isnan(count)), math.nan)
    return Drive(blows, refusal=bool(stated and stated[1] == ">"))


def _written(report: str) -> Drive:
    """A length after several increments is the last one's, unless it is too long for that."""
    if (found := _MAIN_DRIVE.search(report)) is None:
        return Drive()
    blows = [float(each) for each in found[1].split(",")]
    if found[2] is None:
        return Drive(sum(blows), DRIVE_MM) if len(blows) == _MAIN_STEPS else Drive()
    before_mm = _STEP_MM * (len(np.trim_zeros(blows, "b") or [0]) - 1) if float(found[2]) <= _STEP_MM else 0.0
    return Drive(sum(blows), before_mm + float(found[2]))
