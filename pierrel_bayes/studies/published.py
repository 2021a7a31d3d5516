"""A published figure beside ours, as `pierrel validate` prints it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    """One figure. `tolerance` is absolute, in the figure's unit; None marks one that is only reported."""

    study: str
    quantity: str
    published: float
    ours: float
    tolerance: float | None
    source: str
    note: str = ""

    @property
    def agrees(self) -> bool | None:
        """Whether ours lies within the tolerance; None where there is none."""
        return None if self.tolerance is None else bool(abs(self.ours - self.published) <= self.tolerance)
