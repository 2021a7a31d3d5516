"""A record of ground acceleration, and what its header says of where it came from."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from os import PathLike

import numpy as np
import pandas as pd

from pierrel_bayes.records.opening.grid import place_name
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

FLOAT = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
# In place of an azimuth.
VERTICAL = math.inf
# Assumed: two sensors that are turned from each other by more than this record different components.
_SAME_COMPONENT_DEG = 30.0


@dataclass(frozen=True)
class Event:
    """When an earthquake began, give or take what the header leaves open."""

    origin: datetime
    within: timedelta


@dataclass(frozen=True, eq=False)
class MotionRecord:
    """Acceleration at even steps. The rest is None unless the header gives it; `distance_km` is to the hypocentre."""

    acceleration_m_s2: np.ndarray
    step_s: float
    distance_km: float | None = None
    azimuth_deg: float | None = None
    event: Event | None = None

    @property
    def table(self) -> pd.DataFrame:
        """The tidy table."""
        time_s = (self.step_s * np.arange(len(self.acceleration_m_s2))).round(9)
        return pd.DataFrame({"time_s": time_s, "acceleration_m_s2": self.acceleration_m_s2})


def require_a_pair(target: MotionRecord, reference: MotionRecord, file: PathLike[str] | None, place: str) -> None:
    """Refuse two records whose headers show two earthquakes, or two components."""
    one, other = target.event, reference.event
    if one and other and abs(one.origin - other.origin) > one.within + other.within:
        cause = Message("the records are of two earthquakes, of {one} and {other}", one=one.origin, other=other.origin)
        raise InputError(cause, file=file, place=place, remedy=Message("Give both sites' records of one earthquake."))
    if target.azimuth_deg is None or reference.azimuth_deg is None or target.azimuth_deg == reference.azimuth_deg:
        return
    turn_deg = abs(target.azimuth_deg - reference.azimuth_deg)
    if turn_deg == VERTICAL or min(turn_deg % 180, -turn_deg % 180) > _SAME_COMPONENT_DEG:
        names = [_component(each) for each in (target.azimuth_deg, reference.azimuth_deg)]
        cause = Message("the records are of two components, {one} and {other}", one=names[0], other=names[1])
        raise InputError(cause, file=file, place=place, remedy=Message("Give the same component at both sites."))


def _component(azimuth_deg: float) -> str:
    return {0.0: "N-S", 90.0: "E-W", VERTICAL: "U-D"}.get(azimuth_deg, f"{azimuth_deg:g}°")


def fixed_width_samples(lines: list[str], first: int, file: str) -> np.ndarray:
    """The numbers of fixed-width lines, where a minus sign may touch the number before it."""
    samples = []
    for number, line in enumerate(lines[first:], first + 1):
        if re.sub(FLOAT, "", line).strip():
            cause = Message("{text!r} is not a line of numbers", text=line.strip()[:40])
            raise InputError(cause, file=file, place=place_name("", number, None))
        samples += re.findall(FLOAT, line.lower().replace("d", "e"))
    return np.array(samples, float)


def require_count(samples: np.ndarray, count: float, file: str, slack: float = 0) -> None:
    """Refuse a record that is cut short."""
    if abs(len(samples) - count) > slack or not len(samples):
        cause = Message("has {found:,} samples where its header says {count:,.0f}", found=len(samples), count=count)
        raise InputError(cause, file=file, remedy=Message("Download it again."))
