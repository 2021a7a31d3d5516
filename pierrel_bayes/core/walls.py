"""The wall that a ring of steel must keep."""

from pierrel_bayes.core.lines import Line


class RequiredWall(Line):
    """The wall at which one zone of one row just meets its checks.

    Attributes:
        block: None if the berth lists no blocks.
        row: Counted from the sea, from 1.
        zone: Such as `splash`.
        required_mm: None if no wall would do.
        nominal_mm: The zone's thinnest wall as built. A thicker part of the zone may lose as much, and no more.
        check: The name of the check that sets it.
    """

    block: str | None
    row: int
    zone: str
    required_mm: float | None
    nominal_mm: float
    check: str
