"""Putting assessed berths in order, and saying how sure the order is."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import erfc, inf, sqrt
from pathlib import Path
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.assessment.changes import Change
from pierrel_bayes.berth.port import RankingSettings
from pierrel_bayes.core.lines import plain
from pierrel_bayes.portfolio.batch import Digested
from pierrel_bayes.portfolio.ranked_berth import BerthFigures, Failure, RankedBerth, Unbuilt
from pierrel_bayes.support.defaults import BASIS
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

if TYPE_CHECKING:
    import pandas as pd

    from pierrel_bayes.assessment.result import Assessment

TABLE_COLUMNS = (
    *("rank", "name", "priority", "beta", "beta_se", "beta_low", "beta_high", "beta_bound", "threshold_beta"),
    *("threshold_year", "due_year", "years_left", "code_check_year", "chance_worst", "risk"),
    *("governing_row", "governing_pile", "governing_zone", "seismic_beta", "seismic_threshold_year"),
    *("prior_only", "flagged", "synthetic", "file"),
    *("governing_case", "limit_beta", "limit_year", "margin"),
    *("rests_on", "survey_year", "chance_under", "piles_under", "code_ratio", "code_case", "fender_overrun"),
    *("governing_block", "grades_facility", "grades_provisional", "governing_check"),
)
_SIMULATED_PORTS = 4000
_PORTS_AT_ONCE = 200


@dataclass(frozen=True, repr=False)
class Ranking:
    """A port's berths, worst first.

    Attributes:
        name: The port's name.
        year: The year that is judged.
        seed: The seed of every random draw.
        by: What the berths are ordered by.
        worst: The k of each berth's chance of being among the worst k.
        priority_years: The most years left in each priority class but the last.
        pooling: Whether the berths learnt their corrosion rates from each other.
        berths: Each berth's figures.
        failed: The `file` and `error` of each berth that could not be assessed.
        folder: Where their stored results are.
        rule: What the years left run to: `limit`; `code_check`; or `design_life`, as in every ranking of format 1.
        currency: That of every amount; empty in a ranking of format 1.
        not_yet_built: The `name`, `file` and `built` of each berth that is built after the year, and so is not ranked.
        by_weakest_pile: Whether each β is the median for the weakest pile, as it is from format 3 on.
        changes: For each berth, its new inputs and how its figures moved since the run that the folder held.
        unlisted: The files of records in the port's folder that no berth lists, and that so count for nothing.
    """

    name: str
    year: int
    seed: int
    by: str
    worst: int
    priority_years: Sequence[int]
    pooling: bool
    berths: Sequence[RankedBerth]
    failed: Sequence[Failure]
    folder: Path
    rule: str = "design_life"
    currency: str = ""
    not_yet_built: Sequence[Unbuilt] = ()
    by_weakest_pile: bool = False
    changes: Sequence[Change] = ()
    unlisted: Sequence[str] = ()

    def lines(self) -> list[dict[str, Any]]:
        """Each berth's figures, by column of the table."""
        return [{column: _cell(berth, column) for column in TABLE_COLUMNS} for berth in self.berths]

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each berth. The berths that failed are in `attrs["failed"]`."""
        import pandas as pd

        table = pd.DataFrame(self.lines(), columns=list(TABLE_COLUMNS))
        table = table.astype({column: "Int64" for column in TABLE_COLUMNS if column.endswith(("_year", "_left"))})
        table.attrs["failed"] = plain(self.failed)
        return table

    def result(self, name: str) -> "Assessment":
        """The whole result of a berth.

        Args:
            name: The berth's name.

        Raises:
            InputError: No ranked berth has that name, or several have.
        """
        from pierrel_bayes.assessment.result import load_result

        files = [berth.result for berth in self.berths if berth.name == name]
        if len(files) != 1:
            raise InputError(Message("{count} of the ranked berths are named {name!r}", count=len(files), name=name))
        return load_result(self.folder / files[0]).in_year(self.year)

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel rank --json` prints."""
        return {"basis": BASIS} | {key: plain(value) for key, value in vars(self).items() if key != "folder"}

    def __repr__(self) -> str:
        return f"<Ranking of {len(self.berths)} berths in {self.year}, {len(self.failed)} failed>"

    def _repr_html_(self) -> str:
        return str(self.table.to_html(index=False, float_format="{:.2f}".format, na_rep=""))


def _cell(berth: RankedBerth, column: str) -> Any:
    """A column such as `governing_row` is one key of a part of the line."""
    if column in berth:
        return berth[column]
    part, _, key = column.partition("_")
    return (berth[part] or {}).get(key)


def order_berths(berths: Sequence[Digested], settings: RankingSettings, year: int, seed: int) -> list[RankedBerth]:
    """The lines of the ranking, worst first."""

    def badness(berth: Digested) -> tuple[Any, ...]:
        figures = berth.digest.figures
        first = {
            "beta": figures.beta,
            "priority": urgency(figures),
            "threshold_year": berth.digest.allowance_year or inf,
            "risk": -(_yearly_risk(berth) or 0),
        }[settings.by]
        return first, figures.beta, figures.threshold_year or inf, figures.name, berth.entry.file

    with_chances = zip(berths, _chance_of_worst(berths, settings, seed), strict=True)
    in_order = sorted(with_chances, key=lambda pair: badness(pair[0]))
    return [
        RankedBerth(
            **berth.digest.figures,
            rank=rank,
            priority=priority_class(berth.digest.figures.years_left, settings.priority_years),
            risk=_yearly_risk(berth),
            chance_worst=chance,
            prior_only="records" not in berth.digest.figures.evidence.values(),
            file=berth.entry.file,
            result=berth.entry.result_file,
        )
        for rank, (berth, chance) in enumerate(in_order, 1)
    ]


def urgency(berth: BerthFigures) -> tuple[float, bool, float]:
    """What orders berths by priority: the years left; then a measured verdict before an assumed; then the margin."""
    if berth.years_left is None:
        return inf, False, berth.margin
    return berth.years_left, berth.rests_on == "assumed", berth.margin


def priority_class(years_left: int | None, priority_years: Sequence[int]) -> str:
    """A, B, C … by the most years left in each class."""
    return ascii_uppercase[sum(years_left is None or years_left > most for most in priority_years)]


def _yearly_risk(berth: Digested) -> float | None:
    """The Pf of a single berthing is no yearly figure, so a berth whose traffic is not given has no risk."""
    consequence = berth.entry.berth.economics.consequence
    beta = berth.digest.figures.beta_annual
    return None if consequence is None or beta is None else consequence * _pf(beta)


def _pf(beta: float) -> float:
    return erfc(beta / sqrt(2)) / 2


def _draws_of_badness(berth: Digested, settings: RankingSettings) -> np.ndarray:
    """Equally likely values of what the berths are ordered by. The least is the worst."""
    digest = berth.digest
    if settings.by == "beta":
        return np.array(digest.beta_draws)
    if settings.by == "risk":
        assert digest.figures.beta_annual is not None
        annual = np.array(digest.beta_draws) + digest.figures.beta_annual - digest.figures.beta
        return -np.vectorize(_pf)(annual) * berth.entry.berth.economics.consequence
    by_allowance = settings.by == "threshold_year" or settings.rule == "design_life"
    return np.array(digest.years_left_draws["design_life" if by_allowance else "limit"])


def _chance_of_worst(entries: Sequence[Digested], settings: RankingSettings, seed: int) -> np.ndarray:
    """How often each berth is among the worst k when every berth's state is drawn on its own."""
    if len(entries) <= settings.worst:
        return np.ones(len(entries))
    draws = np.array([_draws_of_badness(berth, settings) for berth in entries], float)
    rng = stream(seed, "order")
    hits = np.zeros(len(entries))
    for _ in range(_SIMULATED_PORTS // _PORTS_AT_ONCE):
        picks = rng.integers(draws.shape[1], size=(len(entries), _PORTS_AT_ONCE))
        ports = np.take_along_axis(draws, picks, axis=1)
        last = np.partition(ports, settings.worst - 1, axis=0)[settings.worst - 1]
        within = ports < last
        tied = ports == last
        hits += (within + tied * (settings.worst - within.sum(axis=0)) / tied.sum(axis=0)).sum(axis=1)
    return hits / _SIMULATED_PORTS
