"""Records of ground acceleration: K-NET and KiK-net, PEER AT2, and plain columns."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pierrel_bayes.berth.seismic import MotionFile
from pierrel_bayes.records import limits, units
from pierrel_bayes.records.notes import Notes
from pierrel_bayes.records.text import decode, plain
from pierrel_bayes.support.errors import InputError

_KNET_HEADER_LINES, _KNET_LABEL_WIDTH = 17, 18
_EARTH_RADIUS_KM = 6371.0
_FLOAT = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
_AT2_HEADERS = (rf"NPTS\s*=\s*(\d+)\s*,?\s*DT\s*=\s*({_FLOAT})", rf"^\s*(\d+)\s+({_FLOAT})\s+NPTS\s*,\s*DT")
_UNIT_IN_HEADER = re.compile(r"(?<![a-z])(c?m[/_]s(?:ec)?(?:\^?2|/s)|gal|g)(?![a-z])", re.IGNORECASE)
# Assumed: times printed to few digits wander by this share of a step, and no motion is stronger than this.
_UNEVEN, _STRONGEST_M_S2 = 0.26, 60.0
_FEWEST_SAMPLES = 8


@dataclass(frozen=True, eq=False)
class MotionRecord:
    """Acceleration at even steps. `distance_km` is to the hypocentre, where the file's header gives it."""

    acceleration_m_s2: np.ndarray
    step_s: float
    distance_km: float | None = None

    @property
    def table(self) -> pd.DataFrame:
        """The tidy table."""
        time_s = (self.step_s * np.arange(len(self.acceleration_m_s2))).round(9)
        return pd.DataFrame({"time_s": time_s, "acceleration_m_s2": self.acceleration_m_s2})


def read_motion(given: Path | pd.DataFrame, settings: MotionFile, notes: Notes) -> MotionRecord:
    """Read a record in any of the forms; its content tells which."""
    if isinstance(given, pd.DataFrame):
        file, text = settings.file, given.to_csv(index=False)
    else:
        file, text = str(given), decode(limits.read_bytes(given), str(given), None, notes)
    lines = text.rstrip().splitlines()
    limits.check_extent(len(lines), 1, file)
    sizes = [
        (i, found)
        for i, line in enumerate(lines[:10])
        for form in _AT2_HEADERS
        if (found := re.search(form, line, re.IGNORECASE))
    ]
    if lines and lines[0].startswith("Origin Time"):
        record = _knet(lines, file, notes)
    elif sizes:
        record = _at2(lines, *sizes[0], file)
    else:
        record = _columns(lines, settings, file, notes)
    if len(record.acceleration_m_s2) < _FEWEST_SAMPLES or not 0 < record.step_s < math.inf:
        raise InputError("has too few samples, or no time step", file=file, remedy="Check that the file is whole.")
    if not np.abs(record.acceleration_m_s2).max() <= _STRONGEST_M_S2:
        cause = f"peaks at {np.abs(record.acceleration_m_s2).max():.3g} m/s², more than any earthquake"
        raise InputError(cause, file=file, remedy="Check its unit.")
    return record


def _samples(lines: list[str], first: int, file: str) -> np.ndarray:
    """The numbers of fixed-width lines, where a minus sign may touch the number before it."""
    samples = []
    for number, line in enumerate(lines[first:], first + 1):
        if re.sub(_FLOAT, "", line).strip():
            raise InputError(f"{line.strip()[:40]!r} is not a line of numbers", file=file, place=f"line {number}")
        samples += re.findall(_FLOAT, line.lower().replace("d", "e"))
    return np.array(samples, float)


def _require_count(samples: np.ndarray, count: float, file: str, slack: float = 0) -> None:
    if abs(len(samples) - count) > slack or not len(samples):
        cause = f"has {len(samples):,} samples where its header says {count:,.0f}"
        raise InputError(cause, file=file, remedy="Download it again.")


def _knet(lines: list[str], file: str, notes: Notes) -> MotionRecord:
    header = {line[:_KNET_LABEL_WIDTH].strip(): line[_KNET_LABEL_WIDTH:] for line in lines[:_KNET_HEADER_LINES]}

    def numbers(label: str, count: int = 1) -> list[float]:
        found = [float(each) for each in re.findall(r"-?\d+\.?\d*", header.get(label, ""))]
        if len(found) != count or (count > 1 and not all(found)):
            raise InputError("is missing from the header, or cannot be read", file=file, place=label)
        return found

    (rate_hz,), (gal, counts) = numbers("Sampling Freq(Hz)"), numbers("Scale Factor", 2)
    samples = _samples(lines, _KNET_HEADER_LINES, file)
    # The duration is rounded to a second.
    _require_count(samples, rate_hz * numbers("Duration Time(s)")[0], file, slack=rate_hz)
    notes.assume("The mean is removed, as the counts carry an offset.")
    north, east, station_north, station_east = (
        math.radians(numbers(label)[0]) for label in ("Lat.", "Long.", "Station Lat.", "Station Long.")
    )
    haversine = (
        math.sin((north - station_north) / 2) ** 2
        + math.cos(north) * math.cos(station_north) * math.sin((east - station_east) / 2) ** 2
    )
    distance_km = math.hypot(
        2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(abs(haversine), 1))), numbers("Depth. (km)")[0]
    )
    return MotionRecord((samples - samples.mean()) * gal / counts / 100, 1 / rate_hz if rate_hz else 0, distance_km)


def _at2(lines: list[str], index: int, size: re.Match[str], file: str) -> MotionRecord:
    if not re.search(r"ACCELERATION.*UNITS OF G\b", " ".join(lines[:index]), re.IGNORECASE):
        raise InputError("is a PEER file, but not of acceleration in g", file=file, remedy="Use the .AT2 file.")
    samples = _samples(lines, index + 1, file)
    _require_count(samples, int(size[1]), file)
    return MotionRecord(samples * units.GRAVITY_M_S2, float(size[2].lower().replace("d", "e")))


def _fields(line: str) -> list[str]:
    line = plain(line.replace("\t", ";")).replace('"', "")
    if ";" in line or re.search(r"\d,\d+ +-?\d+,\d", line):
        line = line.replace(",", ".")
    return [field for field in re.split(r"[ ,;|]+", line) if field]


def _columns(lines: list[str], settings: MotionFile, file: str, notes: Notes) -> MotionRecord:
    rows = [(number, fields) for number, line in enumerate(lines, 1) if (fields := _fields(line))]
    numeric = [all(re.fullmatch(_FLOAT, field) for field in fields) for _, fields in rows]
    if not any(numeric):
        raise InputError("is not K-NET, KiK-net or PEER AT2, and has no columns of numbers", file=file)
    first, stop = numeric.index(True), len(numeric) - numeric[::-1].index(True)
    notes.skip("titles and notes", [f"line {number}" for number, _ in (*rows[: max(first - 1, 0)], *rows[stop:])])
    width = len(rows[first][1])
    for (number, fields), good in zip(rows[first:stop], numeric[first:stop], strict=True):
        if not good or len(fields) != width:
            raise InputError(
                f"does not hold {width} number(s), as the first line does", file=file, place=f"line {number}"
            )
    table = np.array([[field.lower().replace("d", "e") for field in fields] for _, fields in rows[first:stop]], float)
    stated = {
        units.unit_name(found) for line in lines[: rows[first][0] - 1] for found in _UNIT_IN_HEADER.findall(plain(line))
    }
    unit = settings.unit or (stated.pop() if len(stated) == 1 else None)
    if unit not in units.ACCELERATION:
        raise InputError("gives no unit for the acceleration", file=file, remedy='Set unit = "m/s2", "gal" or "g".')
    column = settings.column or (width if width <= 2 else 0)
    if not 1 <= column <= width:
        raise InputError(
            f"has {width} columns", file=file, remedy="Say which holds the acceleration, counted from 1: column = 2."
        )
    step_s = settings.step_s or _step_s(table[:, 0] if column > 1 else None, rows[first:], file)
    return MotionRecord(table[:, column - 1] * units.ACCELERATION[unit], step_s)


def _step_s(time_s: np.ndarray | None, rows: list[tuple[int, list[str]]], file: str) -> float:
    if time_s is None or len(time_s) < 2:
        raise InputError("has no column of times", file=file, remedy="Give the time step: step_s = 0.01.")
    step_s = float(time_s[-1] - time_s[0]) / (len(time_s) - 1)
    off = np.abs(np.diff(time_s) - step_s) > _UNEVEN * step_s
    if off.any():
        raise InputError(
            "the times are not evenly spaced",
            file=file,
            place=f"line {rows[off.argmax() + 1][0]}",
            remedy="Resample the record.",
        )
    if step_s > 0.1:
        raise InputError(
            f"has a time step of {step_s:g} s, too long for a record",
            file=file,
            remedy="Give it in seconds: step_s = 0.01.",
        )
    return round(step_s, 9)
