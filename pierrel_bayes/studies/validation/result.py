"""What a validation finds."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from pierrel_bayes.studies.published import VERDICTS, Comparison, Verdict
from pierrel_bayes.studies.validation.untraced import Placements

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Validation:
    """Each published figure beside ours, and the distributions behind the study of untraced sheets.

    Attributes:
        seed: The seed of the run.
        comparisons: The figures. Each has `published`, `ours`, `source`, and a `verdict` of "reproduced",
            "fitted" (reproduced, with an input taken from the published results) or "disagrees".
        placements: The study of untraced sheets on each structural model; empty if that part was not run.
    """

    seed: int
    comparisons: tuple[Comparison, ...]
    placements: tuple[Placements, ...]

    @property
    def misses(self) -> list[Comparison]:
        """The figures outside their tolerance, which fail the command. Many more disagree: see `counts`."""
        return [each for each in self.comparisons if each.agrees is False]

    @property
    def counts(self) -> dict[Verdict, int]:
        """How many figures have each verdict."""
        return {verdict: sum(each.verdict == verdict for each in self.comparisons) for verdict in VERDICTS}

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel validate --json` prints."""
        comparisons = [
            asdict(each)
            | {
                "difference": each.ours - each.published,
                "agrees": each.agrees,
                "margin": each.margin,
                "verdict": each.verdict,
            }
            for each in self.comparisons
        ]
        untraced = [each.to_dict() for each in self.placements]
        return {
            "seed": self.seed,
            "ok": not self.misses,
            "counts": self.counts,
            "comparisons": comparisons,
            "untraced_sheets": untraced,
        }

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each figure."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["comparisons"])
