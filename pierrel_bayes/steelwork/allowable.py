"""The surcharge and the ship that a berth can still take."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth
from pierrel_bayes.core.checks import GUESSES
from pierrel_bayes.steelwork.result import SteelAssessment, as_steel
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import pandas as pd

_YEARS_AHEAD = np.array([0, 1, 2, 3, 5, 10, 15, 20, 25, 30])


@dataclass(frozen=True)
class AllowedLoads:
    """The greatest surcharge and the greatest ship in a year, each with the other as it is; None where none will do.

    Ships do not load a quay, so its figures for them are None.
    `restricted` says that the present loads are too much, and `case` has the least margin.
    `dwt_without_surcharge` is the greatest ship on a bare deck, given only where neither will do alone.
    `for_fender` says that the present ship is too large for the fenders, whatever the piles could take.
    Where no load keeps every case, `berthing_short` says whether berthing is among those that fail, and `berthing_dwt`
    is then the greatest ship for berthing alone, on a bare deck.

    `notice` has the figures to post on the quay, which hold together: those of `surcharge_kpa`, `dwt`, `bollard_kn`
    and `rail_kn` that must be lowered. `unmet_cases` are those that no lower load brings to their limit.
    """

    year: int
    restricted: bool
    case: str
    surcharge_kpa: float | None
    dwt: float | None
    dwt_without_surcharge: float | None
    present_surcharge_kpa: float
    present_dwt: float | None
    members: str = "piles"
    for_fender: bool = False
    berthing_short: bool = False
    berthing_dwt: float | None = None
    notice: dict[str, float] = field(default_factory=dict)
    unmet_cases: list[str] = field(default_factory=list)


@dataclass(frozen=True, repr=False)
class Allowable:
    """The loads that keep every load case of a berth at its limit.

    Attributes:
        name: The berth's name.
        limits: The limit of β of each load case.
        years: The loads in the year that is judged, and then in later years.
        warnings: What must be read beside the numbers.
    """

    name: str
    limits: dict[str, float]
    years: Sequence[AllowedLoads]
    warnings: Sequence[str]

    @property
    def surcharge_kpa(self) -> float | None:
        """The greatest surcharge in the year that is judged, in kPa; None if even a bare deck is not enough."""
        return self.years[0].surcharge_kpa

    @property
    def dwt(self) -> float | None:
        """The greatest ship in the year that is judged, in t deadweight; None if no smaller ship is enough."""
        return self.years[0].dwt

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each year."""
        import pandas as pd

        return pd.DataFrame(map(asdict, self.years))

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel allowable --json` prints."""
        return {"name": self.name, **asdict(self.years[0]), **asdict(self)}

    def __repr__(self) -> str:
        return f"<Allowable for {self.name!r} in {self.years[0].year}: {self.surcharge_kpa} kPa, or {self.dwt} DWT>"


def allowable(
    berth: Berth | Assessment | str | PathLike[str],
    *,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress = no_progress,
) -> Allowable:
    """The greatest surcharge, and the greatest ship, that keep every load case and the fender at their limits.

    Args:
        berth: A berth, the path of its file, or its result, which is then not assessed again.
        year: The year to judge in; by default this one, or the result's. Years up to 30 later are given too.
        seed: The same seed gives the same numbers.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The loads by year, in kPa and t deadweight, rounded down. Each holds with the other load unchanged.

    Raises:
        InputError: The berth or its records are at fault, or the berth is not yet built in that year.
    """
    from threadpoolctl import threadpool_limits

    from pierrel_bayes.assessment.run import assess

    if isinstance(berth, Assessment):
        result = as_steel(berth if year is None else berth.in_year(year))
    else:
        result = as_steel(assess(berth, year=year, seed=seed, progress=progress))
    progress(Message("Trying other loads"), 0, 1)
    ages = result.year - result.berth.built + _YEARS_AHEAD
    with threadpool_limits(1):
        years = result.allowed_loads(ages)
    limits = {name: case.limit_beta for name, case in result.cases.items()}
    return Allowable(
        name=result.name, limits=limits, years=years, warnings=[*_cautions(result, years), *result.warnings]
    )


def _cautions(result: SteelAssessment, years: Sequence[AllowedLoads]) -> list[str]:
    berth = result.berth
    guess = Message("These loads rest on assumed corrosion, where no survey has read it. Survey before restricting.")
    is_guess = any(loads.restricted for loads in years) and result.verdict.governing.cause in GUESSES
    more_weight = any((loads.surcharge_kpa or 0) > berth.design_use.surcharge_kpa for loads in years)
    larger_ship = any((loads.dwt or 0) > berth.design_use.dwt for loads in years)
    caution = Message(
        "A load above the design load is what the piles and fenders could take, and is no permission: the deck, the "
        "bollards and the depth of water are not checked. No ship over twice the design ship is tried."
    )
    return [berth.worded(text) for text, holds in ((guess, is_guess), (caution, more_weight or larger_ship)) if holds]
