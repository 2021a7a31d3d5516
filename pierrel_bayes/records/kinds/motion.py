"""Reading records of ground acceleration: K-NET and KiK-net, PEER AT2, and plain columns."""

import math
import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from pierrel_bayes.berth.seismic import MotionFile
from pierrel_bayes.records.kinds import knet
from pierrel_bayes.records.kinds.motion_record import (
    FLOAT,
    VERTICAL,
    Event,
    MotionRecord,
    fixed_width_samples,
    require_count,
)
from pierrel_bayes.records.opening import units
from pierrel_bayes.records.opening.grid import place_name
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.text import decode, plain
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets import limits

_AT2_SIZES = (rf"NPTS\s*=\s*(\d{{1,9}})\s*,?\s*DT\s*=\s*({FLOAT})", rf"^\s*(\d{{1,9}})\s+({FLOAT})\s+NPTS\s*,\s*DT")
_AT2_AZIMUTHS_DEG = {"NS": 0.0, "N": 0.0, "EW": 90.0, "E": 90.0} | dict.fromkeys(
    ("UP", "DWN", "UD", "V", "Z"), VERTICAL
)
_UNIT_IN_HEADER = re.compile(r"(?<![a-z])(c?m[/_]s(?:ec)?(?:\^?2|/s)|gal|g)(?![a-z])", re.IGNORECASE)
# Assumed: times printed to few digits wander by this share of a step, and no motion is stronger than this.
_UNEVEN, _STRONGEST_M_S2 = 0.26, 60.0
_FEWEST_SAMPLES, _LONGEST_STEP_S = 8, 0.1


def read_motion(given: Path | pd.DataFrame, settings: MotionFile, notes: Notes) -> MotionRecord:
    """Read a record in any of the forms; its content tells which."""
    if isinstance(given, pd.DataFrame):
        file, text = settings.file, given.to_csv(index=False)
    else:
        file, text = str(given), decode(limits.read_bytes(given), str(given), None, notes)
    lines = text.rstrip().splitlines() or [""]
    limits.check_extent(len(lines), 1, file)
    # A number too large to hold is refused just below.
    with np.errstate(over="ignore", invalid="ignore"):
        record = _any_form(lines, settings, file, notes)
    if len(record.acceleration_m_s2) < _FEWEST_SAMPLES or not 0 < record.step_s < math.inf:
        cause = Message("has too few samples, or no time step")
        raise InputError(cause, file=file, remedy=Message("Check that the file is whole."))
    if not (peak_m_s2 := np.abs(record.acceleration_m_s2).max()) <= _STRONGEST_M_S2:
        cause = Message("peaks at {peak:.3g} m/s², more than any earthquake", peak=peak_m_s2)
        raise InputError(cause, file=file, remedy=Message("Check its unit."))
    return record


def _any_form(lines: list[str], settings: MotionFile, file: str, notes: Notes) -> MotionRecord:
    if lines[0].startswith("Origin Time"):
        return knet.read_knet(lines, file, notes)
    if re.match(r'"?#Ki?K?-NET CSV', lines[0], re.IGNORECASE):
        return knet.read_knet_csv(lines, settings, file, notes)
    for index, line in enumerate(lines[:10]):
        for form in _AT2_SIZES:
            if size := re.search(form, line, re.IGNORECASE):
                return _at2(lines, index, size, file)
    return _columns(lines, settings, file, notes)


def _at2(lines: list[str], index: int, size: re.Match[str], file: str) -> MotionRecord:
    if not re.search(r"ACCELERATION.*UNITS OF G\b", " ".join(lines[:index]), re.IGNORECASE):
        cause = Message("is a PEER file, but not of acceleration in g")
        raise InputError(cause, file=file, remedy=Message("Use the .AT2 file."))
    samples = fixed_width_samples(lines, index + 1, file)
    require_count(samples, int(size[1]), file)
    step_s = float(size[2].lower().replace("d", "e"))
    return MotionRecord(samples * units.GRAVITY_M_S2, step_s, None, _at2_azimuth_deg(lines[1]), _at2_event(lines[1]))


def _at2_azimuth_deg(title: str) -> float | None:
    """From a title such as `KOBE 01/16/95 2046, NISHI-AKASHI, 090 (CUE)`."""
    found = re.search(r", *(\d{1,3}|[A-Z]{1,3}) *(\(.*\))? *$", title)
    return found and (float(found[1]) if found[1].isdigit() else _AT2_AZIMUTHS_DEG.get(found[1]))


def _at2_event(title: str) -> Event | None:
    """Only its day is given, in no stated time zone."""
    found = re.search(r"\d\d?/\d\d?/(\d{4}|\d\d)\b", title)
    try:
        day = found and datetime.strptime(found[0], "%m/%d/%Y" if len(found[1]) == 4 else "%m/%d/%y")
    except ValueError:
        return None
    if day and day > datetime.now():
        day = day.replace(year=day.year - 100)
    return Event(day + timedelta(hours=12), timedelta(days=1)) if day else None


def _fields(line: str) -> list[str]:
    line = plain(line.replace("\t", ";")).replace('"', "")
    if ";" in line or re.search(r"\d,\d+ +-?\d+,\d", line):
        line = line.replace(",", ".")
    return [field for field in re.split(r"[ ,;|]+", line) if field]


def _columns(lines: list[str], settings: MotionFile, file: str, notes: Notes) -> MotionRecord:
    line_numbers, table = _block_of_numbers(lines, file, notes)
    stated = {
        units.unit_name(found)
        for line in lines[: line_numbers[0] - 1]
        for found in _UNIT_IN_HEADER.findall(plain(line))
    }
    unit = settings.unit or (stated.pop() if len(stated) == 1 else None)
    if unit not in units.ACCELERATION:
        cause = Message("gives no unit for the acceleration")
        raise InputError(cause, file=file, remedy=Message('Set unit = "m/s2", "gal" or "g".'))
    width = table.shape[1]
    column = settings.column or (width if width <= 2 else 0)
    if not 1 <= column <= width:
        remedy = Message("Say which holds the acceleration, counted from 1: column = 2.")
        raise InputError(Message("has {count} columns", count=width), file=file, remedy=remedy)
    step_s = settings.step_s or _step_s(table[:, 0] if column > 1 else None, line_numbers, file)
    return MotionRecord(table[:, column - 1] * units.ACCELERATION[unit], step_s)


def _block_of_numbers(lines: list[str], file: str, notes: Notes) -> tuple[list[int], np.ndarray]:
    """The lines from the first of numbers to the last, with the number of each in the file."""
    rows = [(number, fields) for number, line in enumerate(lines, 1) if (fields := _fields(line))]
    numeric = [all(re.fullmatch(FLOAT, field) for field in fields) for _, fields in rows]
    if not any(numeric):
        raise InputError(Message("is not K-NET, KiK-net or PEER AT2, and has no columns of numbers"), file=file)
    first, stop = numeric.index(True), len(numeric) - numeric[::-1].index(True)
    notes.skip(
        Message("titles and notes"), rows[: max(first - 1, 0)] + rows[stop:], lambda row: place_name("", row[0], None)
    )
    block, width = rows[first:stop], len(rows[first][1])
    for (number, fields), good in zip(block, numeric[first:stop], strict=True):
        if not good or len(fields) != width:
            cause = Message("does not hold {count} number(s), as the first line does", count=width)
            raise InputError(cause, file=file, place=place_name("", number, None))
    table = np.array([[field.lower().replace("d", "e") for field in fields] for _, fields in block], float)
    return [number for number, _ in block], table


def _step_s(time_s: np.ndarray | None, line_numbers: list[int], file: str) -> float:
    if time_s is None or len(time_s) < 2:
        raise InputError(
            Message("has no column of times"), file=file, remedy=Message("Give the time step: step_s = 0.01.")
        )
    step_s = float(time_s[-1] - time_s[0]) / (len(time_s) - 1)
    if (off := np.abs(np.diff(time_s) - step_s) > _UNEVEN * step_s).any():
        place, remedy = place_name("", line_numbers[off.argmax() + 1], None), Message("Resample the record.")
        raise InputError(Message("the times are not evenly spaced"), file=file, place=place, remedy=remedy)
    if step_s > _LONGEST_STEP_S:
        cause = Message("has a time step of {step:g} s, too long for a record", step=step_s)
        raise InputError(cause, file=file, remedy=Message("Give it in seconds: step_s = 0.01."))
    return round(step_s, 9)
