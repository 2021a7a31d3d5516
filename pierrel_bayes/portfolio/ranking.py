"""Putting assessed berths in order, and saying how sure the order is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import erfc, inf, sqrt
from pathlib import Path
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.berth.port import RankingSettings
from pierrel_bayes.portfolio.batch import Entry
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
    *("governing_block", "grades_facility", "grades_provisional"),
)
_SIMULATED_PORTS, _PORTS_AT_ONCE = 4000, 200
_BULKY = ("beta_draws", "years_left_draws", "surveys")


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
    """

    name: str
    year: int
    seed: int
    by: str
    worst: int
    priority_years: Sequence[int]
    pooling: bool
    berths: Sequence[dict[str, Any]]
    failed: Sequence[dict[str, str]]
    folder: Path
    rule: str = "design_life"
    currency: str = ""
    not_yet_built: Sequence[dict[str, Any]] = ()
    by_weakest_pile: bool = False
    changes: Sequence[dict[str, Any]] = ()

    def lines(self) -> list[dict[str, Any]]:
        """Each berth's figures, by column of the table."""
        flat = [
            berth
            | {
                f"{part}_{key}": value
                for part in ("governing", "seismic", "grades")
                for key, value in (berth.get(part) or {}).items()
            }
            for berth in self.berths
        ]
        return [{column: berth.get(column) for column in TABLE_COLUMNS} for berth in flat]

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each berth. The berths that failed are in `attrs["failed"]`."""
        import pandas as pd

        table = pd.DataFrame(self.lines(), columns=list(TABLE_COLUMNS))
        table = table.astype({column: "Int64" for column in TABLE_COLUMNS if column.endswith(("_year", "_left"))})
        table.attrs["failed"] = list(self.failed)
        return table

    def result(self, name: str) -> "Assessment":
        """The whole result of a berth.

        Args:
            name: The berth's name.

        Raises:
            InputError: No ranked berth has that name, or several have.
        """
        from pierrel_bayes.assessment.result import load_result

        files = [berth["result"] for berth in self.berths if berth["name"] == name]
        if len(files) != 1:
            raise InputError(Message("{count} of the ranked berths are named {name!r}", count=len(files), name=name))
        return load_result(self.folder / files[0]).in_year(self.year)

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel rank --json` prints."""
        return {"basis": BASIS} | {key: value for key, value in vars(self).items() if key != "folder"}

    def __repr__(self) -> str:
        return f"<Ranking of {len(self.berths)} berths in {self.year}, {len(self.failed)} failed>"

    def _repr_html_(self) -> str:
        return str(self.table.to_html(index=False, float_format="{:.2f}".format, na_rep=""))


def order_berths(entries: Sequence[Entry], settings: RankingSettings, year: int, seed: int) -> list[dict[str, Any]]:
    """The lines of the ranking, worst first."""
    lines = [_line(entry, settings, year) for entry in entries]
    for line, chance in zip(lines, _chance_of_worst(entries, settings, year, seed), strict=True):
        line["chance_worst"] = float(chance)

    def badness(line: dict[str, Any]) -> tuple[Any, ...]:
        first = {
            "beta": line["beta"],
            "priority": urgency(line),
            "threshold_year": _earlier(line["due_year"], line) or inf,
            "risk": -(line["risk"] or 0),
        }[settings.by]
        return first, line["beta"], line["threshold_year"] or inf, line["name"], line["file"]

    return [{"rank": rank, **line} for rank, line in enumerate(sorted(lines, key=badness), 1)]


def urgency(line: Mapping[str, Any]) -> tuple[float, bool, float]:
    """What orders berths by priority: the years left; then a measured verdict before an assumed; then the margin."""
    margin = line.get("margin", line["beta"] - line["threshold_beta"])
    if line["years_left"] is None:
        return inf, False, margin
    return line["years_left"], line.get("rests_on") == "assumed", margin


def margin_curve(berth: Mapping[str, Any], rule: str) -> np.ndarray:
    """A ranked berth's margin by age under a rule. It is due where that is negative."""
    if rule == "code_check":
        return 1 - np.array(berth["code_curve"])
    if rule == "limit":
        return np.asarray(np.min([np.subtract(x["curve"], x["limit_beta"]) for x in berth["cases"].values()], axis=0))
    return np.subtract(berth["curve"], berth["threshold_beta"])


def priority_class(years_left: int | None, priority_years: Sequence[int]) -> str:
    """A, B, C … by the most years left in each class."""
    return ascii_uppercase[sum(years_left is None or years_left > most for most in priority_years)]


def _earlier(year: int | None, digest: Mapping[str, Any]) -> int | None:
    """That year, or the one in which the recorded motions put the berth under its seismic threshold."""
    return min(filter(None, (year, (digest["seismic"] or {}).get("due_year"))), default=None)


def _line(entry: Entry, settings: RankingSettings, year: int) -> dict[str, Any]:
    digest, consequence = entry.digest, entry.berth.economics.consequence
    if settings.rule == "limit":
        due = _earlier(digest["limit_year"], digest)
        margin = min(case["beta"] - case["limit_beta"] for case in digest["cases"].values())
        if due != digest["limit_year"]:
            digest = digest | {"standing": digest["standing"] | {"cause": "motions", "limit_year": due}}
    elif settings.rule == "code_check":
        ahead = np.array(digest["code_curve"][year - digest["built"] :])
        fails_in = year + int((ahead > 1).argmax()) if (ahead > 1).any() else None
        whatever_the_check = digest["fender_year"], year * bool(digest["standing"]["condemned_piles"])
        due, margin = min(filter(None, (fails_in, *whatever_the_check)), default=None), float(1 - ahead[0])
        digest = digest | {"standing": digest["standing"] | {"fails_check_in": fails_in}}
    else:
        due, margin = _earlier(digest["due_year"], digest), digest["beta"] - digest["threshold_beta"]
    years_left = None if due is None else due - year
    return {key: value for key, value in digest.items() if key not in _BULKY} | {
        "years_left": years_left,
        "margin": margin,
        "priority": priority_class(years_left, settings.priority_years),
        "risk": None if consequence is None else consequence * _pf(_yearly_beta(digest)),
        "prior_only": "records" not in digest["evidence"].values(),
        "file": entry.file,
        "result": entry.result_file,
    }


def _yearly_beta(digest: Mapping[str, Any]) -> float:
    """The β for a year's berthings; that for one, where the traffic is not given."""
    return float(digest["beta"] if digest["beta_annual"] is None else digest["beta_annual"])


def _pf(beta: float) -> float:
    return erfc(beta / sqrt(2)) / 2


def _chance_of_worst(entries: Sequence[Entry], settings: RankingSettings, year: int, seed: int) -> np.ndarray:
    """How often each berth is among the worst k when every berth's state is drawn on its own."""
    if len(entries) <= settings.worst:
        return np.ones(len(entries))
    # The stress check is made on median walls and has no draws, so the years to the limit of β stand in for it.
    by_priority = "design_life" if settings.rule == "design_life" else "limit"
    rule = {"priority": by_priority, "threshold_year": "design_life"}.get(settings.by)
    digests = [entry.digest for entry in entries]
    draws = np.array([each["years_left_draws"][rule] if rule else each["beta_draws"] for each in digests], float)
    if rule:
        draws = np.minimum(draws, [[((each["seismic"] or {}).get("due_year") or inf) - year] for each in digests])
    if settings.by == "risk":
        draws += [[_yearly_beta(each) - each["beta"]] for each in digests]
        draws = -np.vectorize(_pf)(draws) * [[entry.berth.economics.consequence or 0] for entry in entries]
    rng, hits = stream(seed, "order"), np.zeros(len(entries))
    for _ in range(_SIMULATED_PORTS // _PORTS_AT_ONCE):
        picks = rng.integers(draws.shape[1], size=(len(entries), _PORTS_AT_ONCE))
        ports = np.take_along_axis(draws, picks, axis=1)
        last = np.partition(ports, settings.worst - 1, axis=0)[settings.worst - 1]
        within, tied = ports < last, ports == last
        hits += (within + tied * (settings.worst - within.sum(axis=0)) / tied.sum(axis=0)).sum(axis=1)
    return hits / _SIMULATED_PORTS
