"""K-NET and KiK-net records, in their ASCII form and their CSV form."""

import math
import re
from datetime import datetime, timedelta

import numpy as np

from pierrel_bayes.berth.seismic import MotionFile
from pierrel_bayes.records.kinds.motion_record import VERTICAL, Event, MotionRecord, fixed_width_samples, require_count
from pierrel_bayes.records.opening.grid import place_name
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_HEADER_LINES, _LABEL_WIDTH = 17, 18
_EARTH_RADIUS_KM = 6371.0
# KiK-net numbers its channels: 1 to 3 in the borehole, and 4 to 6 at the surface.
_AZIMUTHS_DEG = {"N-S": 0.0, "E-W": 90.0, "U-D": VERTICAL}
_AZIMUTHS_DEG |= dict(zip("123456", [*_AZIMUTHS_DEG.values()] * 2, strict=True))
_BOREHOLE, _SURFACE = tuple("123"), tuple("456")
# The CSV form starts each line with the clock time and the time from the start.
_FIRST_CHANNEL = 3
_MEAN_REMOVED = Message("The mean is removed, as the counts carry an offset.")


class _Header:
    """A header's values by their labels."""

    def __init__(self, values: dict[str, str], file: str) -> None:
        self.values, self.file = values, file

    def numbers(self, label: str, count: int) -> list[float]:
        found = [float(each) for each in re.findall(r"-?\d{1,15}\.?\d*", self.values.get(label, ""))]
        if len(found) != count or (count > 1 and not all(found)):
            raise InputError(Message("is missing from the header, or cannot be read"), file=self.file, place=label)
        return found

    def number(self, label: str) -> float:
        return self.numbers(label, 1)[0]

    def event(self, label: str) -> Event | None:
        """Origin times are given to the minute."""
        try:
            year, month, day, hour, minute = map(int, re.findall(r"\d+", self.values.get(label, ""))[:5])
            return Event(datetime(year, month, day, hour, minute), timedelta(seconds=30))
        except (ValueError, OverflowError):
            return None


def read_knet(lines: list[str], file: str, notes: Notes) -> MotionRecord:
    """The ASCII form, which has one channel."""
    header = _Header({line[:_LABEL_WIDTH].strip(): line[_LABEL_WIDTH:].strip() for line in lines[:_HEADER_LINES]}, file)
    rate_hz, (gal, counts) = header.number("Sampling Freq(Hz)"), header.numbers("Scale Factor", 2)
    samples = fixed_width_samples(lines, _HEADER_LINES, file)
    # The duration is rounded to a second.
    require_count(samples, rate_hz * header.number("Duration Time(s)"), file, slack=rate_hz)
    notes.assume(_MEAN_REMOVED)
    _name_the_sensor(header.values.get("Dir.", ""), notes)
    labels = ("Lat.", "Long.", "Depth. (km)", "Station Lat.", "Station Long.")
    return MotionRecord(
        acceleration_m_s2=(samples - samples.mean()) * gal / counts / 100,
        step_s=1 / rate_hz if rate_hz else 0,
        distance_km=_distance_km(*map(header.number, labels)),
        azimuth_deg=_AZIMUTHS_DEG.get(header.values.get("Dir.", "")),
        event=header.event("Origin Time"),
    )


def read_knet_csv(lines: list[str], settings: MotionFile, file: str, notes: Notes) -> MotionRecord:
    """The CSV form, which has every channel, in gal. `column` chooses one."""
    rows = [[cell.strip('" ') for cell in line.strip('" ').removeprefix("#").rstrip(",").split(",")] for line in lines]
    start = next((index for index, row in enumerate(rows[:50], 1) if row[0] == "Time"), 0)
    if not start:
        raise InputError(Message("is missing from the header, or cannot be read"), file=file, place="#Time")
    event, station = (_Header(_under(rows[:start], first), file) for first in ("OriginTime", "Code"))
    record = _Header(_under(rows[:start], "SamplingFrequency(Hz)") | _under(rows[:start], "DurationTime(s)"), file)
    column = _chosen_column(rows[start - 1], settings, file)
    gal = np.array([_sample(row, column, number, file) for number, row in enumerate(rows[start:], start + 1)])
    rate_hz = record.number("SamplingFrequency(Hz)")
    require_count(gal, rate_hz * record.number("DurationTime(s)"), file, slack=rate_hz)
    notes.assume(_MEAN_REMOVED)
    _name_the_sensor(rows[start - 1][column].removesuffix("(gal)"), notes)
    hypocentre = map(event.number, ("Latitude", "Longitude", "Depth(km)"))
    return MotionRecord(
        acceleration_m_s2=(gal - gal.mean()) / 100,
        step_s=1 / rate_hz if rate_hz else 0,
        distance_km=_distance_km(*hypocentre, *map(station.number, ("Latitude", "Longitude"))),
        azimuth_deg=_AZIMUTHS_DEG.get(rows[start - 1][column].removesuffix("(gal)")),
        event=event.event("OriginTime"),
    )


def _channel_text(label: str) -> str:
    """A channel with its direction and its sensor, where KiK-net gives only its number."""
    if (number := label.removesuffix("(gal)")) not in (*_BOREHOLE, *_SURFACE):
        return label
    values = {"number": number, "direction": ("N-S", "E-W", "U-D")[(int(number) - 1) % 3]}
    if number in _BOREHOLE:
        return Message("channel {number}, {direction} in the borehole", **values)
    return Message("channel {number}, {direction} at the surface", **values)


def _name_the_sensor(channel: str, notes: Notes) -> None:
    if channel in _BOREHOLE:
        text = Message(
            "This is {channel}, which shakes less than the surface does. Channels 4 to 6 are at the surface.",
            channel=_channel_text(channel),
        )
        notes.warn(text)
    elif channel in _SURFACE:
        notes.assume(Message("This is {channel}.", channel=_channel_text(channel)))


def _under(rows: list[list[str]], first: str) -> dict[str, str]:
    """The values under the line of labels that starts with `first`."""
    at = next((index for index, row in enumerate(rows[:-1]) if row[0] == first), None)
    return {} if at is None else dict(zip(rows[at], rows[at + 1], strict=False))


def _chosen_column(labels: list[str], settings: MotionFile, file: str) -> int:
    channels = dict(enumerate(labels[_FIRST_CHANNEL - 1 :], _FIRST_CHANNEL))
    column = settings.column or (_FIRST_CHANNEL if len(channels) == 1 else 0)
    if column not in channels:
        choices = [
            Message("column = {number} → {channel}", number=number, channel=_channel_text(label))
            for number, label in channels.items()
        ]
        cause = Message("holds {count} components", count=len(channels))
        raise InputError(cause, file=file, remedy=Message("Choose one: {choices}.", choices=choices))
    return column - 1


def _sample(row: list[str], column: int, line: int, file: str) -> float:
    try:
        if math.isfinite(value := float(row[column])):
            return value
    except (ValueError, IndexError):
        pass
    cause = Message("{text!r} is not a line of numbers", text=",".join(row)[:40])
    raise InputError(cause, file=file, place=place_name("", line, None))


def _distance_km(north_deg: float, east_deg: float, depth_km: float, at_north_deg: float, at_east_deg: float) -> float:
    """From a hypocentre to a station, by the haversine formula."""
    north, east, at_north, at_east = map(math.radians, (north_deg, east_deg, at_north_deg, at_east_deg))
    haversine = (
        math.sin((north - at_north) / 2) ** 2
        + math.cos(north) * math.cos(at_north) * math.sin((east - at_east) / 2) ** 2
    )
    return math.hypot(2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(abs(haversine), 1))), depth_km)
