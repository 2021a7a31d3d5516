"""What a validation finds."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.validation.untraced import Placements

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Validation:
    """Each published figure beside ours, and the distributions behind the study of untraced sheets."""

    seed: int
    comparisons: tuple[Comparison, ...]
    placements: tuple[Placements, ...]

    @property
    def misses(self) -> list[Comparison]:
        """The figures outside their tolerance."""
        return [each for each in self.comparisons if each.agrees is False]

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel validate --json` prints."""
        comparisons = [
            asdict(each) | {"difference": each.ours - each.published, "agrees": each.agrees}
            for each in self.comparisons
        ]
        untraced = [each.to_dict() for each in self.placements]
        return {"seed": self.seed, "ok": not self.misses, "comparisons": comparisons, "untraced_sheets": untraced}

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each figure."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["comparisons"])
