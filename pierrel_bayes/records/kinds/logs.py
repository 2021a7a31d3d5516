"""What the exchange formats of boring logs share: a test as it is logged, and the table of them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.kinds import drives
from pierrel_bayes.records.kinds.drives import Drive
from pierrel_bayes.records.kinds.tidy import IN_A_LOG
from pierrel_bayes.records.opening import values
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

CORRECT_LOG = Message("Correct the log.")
EXPORT_AGAIN = Message("Export the log again.")
# Assumed: a collar level further from its datum than this, such as 9999.99, stands for "not known".
_HIGHEST_COLLAR_M = 5000.0


@dataclass(frozen=True)
class LoggedTest:
    """One test. `depth_m` is along the hole, and `below_collar_m` straight down."""

    place: str
    hole: str
    collar_m: float
    depth_m: float
    below_collar_m: float
    drive: Drive
    # The N that the log states, where the drive was worked out from something else.
    reported_n: float = math.nan


def log_number(text: str | None, file: str, place: str) -> float:
    """A number of a log; NaN if it is left out."""
    cell = plain(text or "")
    try:
        return math.nan if values.is_missing(cell) else values.number(values.split_datum(cell)[1])[0]
    except values.BadValue as error:
        raise InputError(error.cause, file=file, place=place, remedy=CORRECT_LOG) from None


def with_remark(drive: Drive, remark: str) -> Drive:
    """What a remark says of a drive with no blows: that the rods sank, or that the sampler would not go in."""
    if drive.blows > 0:
        return drive
    if values.says_no_penetration(remark):
        return Drive(0.0, drive.penetration_mm, refusal=True)
    if values.says_sank(remark):
        # Rods that sank went some way, so a penetration of 0 was simply not filled in.
        return Drive(0.0, drive.penetration_mm or math.nan)
    return Drive(0.0, 0.0) if drive.penetration_mm == 0 else drive


def log_table(tests: list[LoggedTest], file: str, source: Source, notes: Notes) -> pd.DataFrame:
    """The tidy table. Without an offset to chart datum, `level_m` is NaN."""
    if not tests:
        notes.warn(Message("The log has no penetration tests."))
    notes.skip(Message("tests with no blow count"), [test.place for test in tests if math.isnan(test.drive.blows)])
    tests = [test for test in tests if not math.isnan(test.drive.blows) and _is_possible(test, file, notes)]
    if not tests:
        return pd.DataFrame()
    log = pd.DataFrame([vars(test) | vars(test.drive) for test in tests])
    # A test that was refused in its seating drive may be reported as N = 0.
    reported_n = log["reported_n"].mask((log["penetration_mm"] < drives.DRIVE_MM) & (log["reported_n"] == 0))
    differing = drives.disagrees(reported_n, log["blows"], log["penetration_mm"])
    drives.warn_of_disagreement(notes, log["place"][differing].tolist())
    log["collar_m"] = log["collar_m"].where(log["collar_m"].abs() <= _HIGHEST_COLLAR_M)
    offset_m = source.datum_offset_m
    log = log.assign(
        **drives.drive_columns(log["blows"], log["penetration_mm"], log["refusal"].to_numpy()),
        collar_m=(log["collar_m"] + (offset_m or 0.0)).round(9),
        level_m=np.nan if offset_m is None else (log["collar_m"] + offset_m - log["below_collar_m"]).round(9),
        _sheet=log["place"],
        _line=0,
        _column=IN_A_LOG,
    )
    return log if offset_m is None else with_collars(log, notes)


def with_collars(log: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Leave out, with a warning, the holes of a log that have no collar level."""
    lost = log["collar_m"].isna() & (log["_column"] == IN_A_LOG)
    drives.warn_of_holes_with_no_level(notes, log["hole"][lost].tolist(), log["_sheet"][lost].tolist())
    return log[~lost].reset_index(drop=True)


def _is_possible(test: LoggedTest, file: str, notes: Notes) -> bool:
    if not 0 <= test.depth_m <= _HIGHEST_COLLAR_M or test.drive.blows < 0 or test.drive.penetration_mm < 0:
        cause = Message("has no depth, or a negative number")
    elif test.drive.blows > drives.MOST_BLOWS:
        cause = Message("has more blows than any test")
    else:
        return True
    notes.faults.add(InputError(cause, file=file, place=test.place, remedy=CORRECT_LOG))
    return False
