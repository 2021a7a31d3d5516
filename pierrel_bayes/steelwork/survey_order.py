"""`survey`: the divers' order for one berth."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth
from pierrel_bayes.core.lines import Line, plain
from pierrel_bayes.steelwork.places import piles_of
from pierrel_bayes.steelwork.required_walls import required_at_level_mm
from pierrel_bayes.steelwork.result import SteelAssessment, as_steel
from pierrel_bayes.steelwork.survey_sample import choose_piles
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import pandas as pd


class Spot(Line):
    """One ring to read, with the wall that it must have there."""

    pile: str
    row: int
    level_m: float
    zone: str
    block: str | None
    frame: int
    reason: str
    required_mm: float | None


@dataclass(frozen=True, repr=False)
class SurveyOrder:
    """Which piles to measure next, and at which levels. `write_report` writes the order and its blank sheet.

    Attributes:
        result: The assessment that it is to settle.
        spots: The `pile`, `row`, `level_m`, `zone`, `block`, `frame`, `reason` and `required_mm` of each ring to read.
        warnings: What must be read beside it.
    """

    result: SteelAssessment
    spots: Sequence[Spot]
    warnings: Sequence[str]

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each ring to read."""
        import pandas as pd

        return pd.DataFrame(plain(self.spots))

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel survey --json` prints, beside the paths of its files."""
        return {
            "name": self.result.name,
            "year": self.result.year,
            "spots": plain(self.spots),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return f"<Survey of {self.result.name!r}: {len(self.spots)} rings>"


def survey(
    berth: Berth | Assessment | str | PathLike[str],
    *,
    piles: int,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress = no_progress,
) -> SurveyOrder:
    """Choose the piles and levels whose readings would best settle a berth's verdict.

    Args:
        berth: A berth, the path of its file, or its result, which is then not assessed again.
        piles: How many piles can be measured.
        year: The year to judge in; by default this one, or the result's.
        seed: The same seed gives the same choice.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The rings to read, in their order along the berth.

    Raises:
        InputError: The berth or its records are at fault, its rate of corrosion is fixed, or `piles` is under 1.
    """
    from pierrel_bayes.assessment.run import assess

    if piles < 1:
        raise InputError(
            Message("{given} is out of range", given=piles), place="piles", remedy=Message("Give 1 or more.")
        )
    if isinstance(berth, Assessment):
        result = as_steel(berth if year is None else berth.in_year(year))
    else:
        result = as_steel(assess(berth, year=year, seed=seed, progress=progress))
    if result.berth.corrosion.fixed_rate_mm_per_year is not None:
        cause = Message("is set, so no survey would be used")
        remedy = Message("Remove it to learn the rate.")
        raise InputError(
            cause, file=getattr(berth, "path", None), place="corrosion.fixed_rate_mm_per_year", remedy=remedy
        )
    chosen = choose_piles(result, result.simulation(result.last_year - result.berth.built), piles)
    required = {(wall.block or "", wall.row, wall.zone): wall for wall in result.required_walls}
    spots = []
    for pile, reason, levels_m in chosen:
        for zone, level_m in levels_m.items():
            wall = required.get((pile.block, pile.row, zone))
            spots.append(
                Spot(
                    pile=pile.name,
                    row=pile.row,
                    level_m=level_m,
                    zone=zone,
                    block=pile.block or None,
                    frame=pile.frame,
                    reason=reason,
                    required_mm=required_at_level_mm(result.berth, wall, level_m) if wall else None,
                )
            )
    return SurveyOrder(result, spots, list(map(result.berth.worded, _cautions(result, len(chosen) < piles))))


def _cautions(result: SteelAssessment, has_fewer: bool) -> list[str]:
    places = piles_of(result)
    found: list[str] = []
    if has_fewer:
        found.append(Message("The berth has only {count} piles, and all are to be measured.", count=len(places)))
    if result.berth.frames is None:
        found.append(Message("The number of piles is not given. Set frames under [economics], or list the blocks."))
    if astray := [place.name for place in places if not place.sure]:
        found.append(
            Message("The names of these piles give no place, so the plan view guesses it: {piles}.", piles=astray)
        )
    if result.when_due.governing.zone == "buried":
        found.append(
            Message("The steel below the seabed governs, and is not in this order. It must be dug out to be read.")
        )
    return found
