"""A published figure beside ours, and the rule that says whether it was reproduced."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["beta", "fraction", "other"]
Verdict = Literal["reproduced", "fitted", "disagrees"]
VERDICTS: dict[Verdict, str] = {
    "reproduced": "reproduced independently",
    "fitted": "reproduced with fitted inputs",
    "disagrees": "disagrees",
}

# Assumed, by what would matter in a design. They must never be moved to change a count.
BETA_MARGIN = 0.1  # 40 % in the failure probability at β 3, and the step of the limits
FRACTION_MARGIN = 0.01  # for a sensitivity α or a CoV, which may be nil
RELATIVE_MARGIN = 0.03  # about half a millimetre of a pile's wall


@dataclass(frozen=True)
class Comparison:
    """One figure.

    Attributes:
        tolerance: The difference, in the figure's unit, that fails `pierrel validate`. It guards against a change
            in the code, and may be wider than the margin. None marks a figure that cannot fail the command.
        kind: Which of the rule's margins applies.
        fitted: Which input of ours was taken from the published results; empty if none was.
        is_bound: Whether ours is only a lower bound.
    """

    study: str
    quantity: str
    published: float
    ours: float
    tolerance: float | None
    source: str
    note: str = ""
    kind: Kind = "other"
    fitted: str = ""
    is_bound: bool = False

    @property
    def agrees(self) -> bool | None:
        """Whether ours lies within the tolerance; None where there is none."""
        return None if self.tolerance is None else self._within(self.tolerance)

    @property
    def margin(self) -> float:
        """The greatest difference that counts as reproduced: that of its kind, or its tolerance if that is less."""
        of_kind = {"beta": BETA_MARGIN, "fraction": FRACTION_MARGIN, "other": RELATIVE_MARGIN * abs(self.published)}
        return of_kind[self.kind] if self.tolerance is None else min(of_kind[self.kind], self.tolerance)

    @property
    def verdict(self) -> Verdict:
        """The figure's class. A bound reproduces nothing, and a fitted input excuses no miss."""
        if self.is_bound or not self._within(self.margin):
            return "disagrees"
        return "fitted" if self.fitted else "reproduced"

    def _within(self, difference: float) -> bool:
        return bool(abs(self.ours - self.published) <= difference)
