"""Standard penetration tests: from blows and penetration to N, and from a depth along a hole to a level."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.support.messages import Message

DRIVE_MM = 300.0
# A test is usually stopped at this many blows, so ground that takes no penetration has at least this N.
STOPPING_BLOWS = 50.0
MOST_BLOWS = 10_000
# Assumed: a drive shorter than this counts as this long, so that N stays finite.
_LEAST_DRIVE_MM = 10.0
# Assumed: no hammer falls in a hole that is further from the vertical than this.
_FLATTEST_DEG = 60.0


@dataclass(frozen=True)
class Drive:
    """The blows and the penetration of one test; NaN where a log does not give them."""

    blows: float = math.nan
    penetration_mm: float = math.nan
    refusal: bool = False


def drive_columns(blows: Any, penetration_mm: Any, refusal: Any = False, n: Any = np.nan) -> dict[str, np.ndarray]:
    """N per 300 mm from whatever a log gives. A drive that was stopped short is a refusal, and is never N = 0."""
    blows, penetration_mm, n = np.broadcast_arrays(*(np.asarray(each, float) for each in (blows, penetration_mm, n)))
    struck = np.fmax(blows, n)
    refusal = refusal | ((penetration_mm < DRIVE_MM) & (struck > 0)) | ((penetration_mm == 0) & (struck == 0))
    uncounted = refusal & ~(struck > 0)
    blows, n = np.where(uncounted, np.nan, blows), np.where(uncounted, STOPPING_BLOWS, n)
    penetration_mm = np.where(np.isnan(penetration_mm) & ~refusal, DRIVE_MM, penetration_mm)
    scaled = blows * DRIVE_MM / np.maximum(np.nan_to_num(penetration_mm, nan=DRIVE_MM), _LEAST_DRIVE_MM)
    n = np.where(np.isnan(blows), n, scaled.round(9))
    blows = np.where(np.isnan(blows) & (penetration_mm == DRIVE_MM) & ~uncounted, n, blows)
    return {"n": n, "blows": blows, "penetration_mm": penetration_mm, "refusal": refusal}


def disagrees(reported_n: Any, blows: Any, penetration_mm: Any) -> Any:
    """Whether a reported N is none of: the blows, the blows scaled to 300 mm, or the count at which logs stop."""
    scaled = blows * DRIVE_MM / np.fmax(np.nan_to_num(penetration_mm, nan=DRIVE_MM), _LEAST_DRIVE_MM)
    capped = (reported_n >= STOPPING_BLOWS) & (scaled >= reported_n)
    return (np.abs(reported_n - blows) >= 0.5) & (np.abs(reported_n - scaled) >= 1) & ~capped


def warn_of_disagreement(notes: Notes, places: list[str]) -> None:
    """Say where the blows and the reported N differ."""
    if places:
        notes.warn(
            Message(
                "In {count} tests the blows do not add up to the reported N, such as at {place}. The blows are used.",
                count=len(places),
                place=places[0],
            )
        )


def warn_of_holes_with_no_level(notes: Notes, holes: list[str], places: list[str]) -> None:
    """Say which holes are left out, and count their tests."""
    if places:
        notes.skip(Message("tests in a hole with no level"), places)
        notes.warn(Message("Holes with no collar level are left out: {holes}.", holes=list(dict.fromkeys(holes))))


def drop_per_metre(from_vertical_deg: float, hole: str, notes: Notes) -> float:
    """How far a hole goes down for each metre along it."""
    if math.isnan(from_vertical_deg) or from_vertical_deg == 0:
        return 1.0
    if abs(from_vertical_deg) > _FLATTEST_DEG:
        notes.warn(
            Message(
                "Hole {hole} is logged at {angle:g}° from the vertical, too flat for a penetration test. It is taken "
                "as vertical. Check its angle.",
                hole=hole,
                angle=from_vertical_deg,
            )
        )
        return 1.0
    notes.assume(
        Message(
            "Hole {hole} is {angle:g}° from the vertical, and its levels allow for that.",
            hole=hole,
            angle=from_vertical_deg,
        )
    )
    return math.cos(math.radians(from_vertical_deg))
