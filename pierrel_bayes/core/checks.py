"""A check: one margin by year, with its place and what it rests on. Nothing else decides a verdict."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from pierrel_bayes.core.lines import Line
from pierrel_bayes.support.messages import Message

# What the years left run to: the limits of β, the berth's own design allowance, or the standard's stress check.
Rule = Literal["limit", "design_life", "code_check"]
EVERY_RULE: tuple[Rule, ...] = get_args(Rule)
RestsOn = Literal["measured", "assumed"]
# Only a check that calls for a repair makes a berth due.
Remedy = Literal["repair", "survey", "protection"]
# The causes of a verdict that only a survey can settle.
GUESSES = ("unsurveyed", "unread_zone", "old_survey", "poor_fit")


class Location(Line):
    """A place on a berth. What is not known, or does not apply, is None.

    Attributes:
        row: Counted from the sea, from 1.
        pile: None for a pile that no one has measured there.
        zone: Such as `splash`.
        level_m: On chart datum.
        block: None if the berth lists no blocks.
        part: Such as `ties`; None on the piles or the wall.
    """

    row: int | None = None
    pile: str | None = None
    zone: str | None = None
    level_m: float | None = None
    block: str | None = None
    part: str | None = None


@dataclass(frozen=True)
class Grounds:
    """Whether a check rests on a measurement or on an assumption, and a few words that say on which."""

    rests_on: RestsOn
    text: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Check:
    """One thing that a berth must pass, as it is judged in one year.

    Attributes:
        name: Its key in results, such as `earthquake`, `fenders` or `hole`.
        title: Its name in a sentence.
        basis: What its margin measures.
        built: The year of the margin's first value.
        year: The year that is judged.
        margin: By age. The check fails where it is negative.
        grounds: What it rests on, in the year in which it fails.
        reason: Why the berth stands where it does in this check, in a sentence or two; it may be empty.
        cause: A word for that, such as `rust` or `as_built`.
        figure: What is checked and its limit, in the year that is judged, in a few words.
        location: Where it fails first, or else where it is now nearest to failing.
        calls_for: What follows when it fails.
        is_of_safety: False for a state of repair, which gives way to any other check that fails in its year.
        rules: The rules of ranking under which it counts.
        sets_margin: Whether its margin is on the rule's own scale, and so can be set against other berths'.
        case: The load case that it belongs to, if any.
        extent: `few` or `whole`, for a check that some members of the berth fail.
        block_margins: The margin of each block. A check that has none is of the whole berth.
        margin_draws: Equally likely margins, as draw × age, where the margin is a median.
    """

    name: str
    title: str
    basis: str
    built: int
    year: int
    margin: np.ndarray
    grounds: Grounds
    reason: str
    cause: str
    figure: str = ""
    location: Location = field(default_factory=Location)
    calls_for: Remedy = "repair"
    is_of_safety: bool = True
    rules: tuple[Rule, ...] = EVERY_RULE
    sets_margin: bool = False
    case: str | None = None
    extent: str | None = None
    block_margins: Mapping[str, np.ndarray] = field(default_factory=dict)
    margin_draws: np.ndarray | None = None

    @property
    def rests_on(self) -> RestsOn:
        """`measured` or `assumed`."""
        return self.grounds.rests_on

    @property
    def failing_year(self) -> int | None:
        """The first year, from the one judged on, in which it fails; None if there is none on its curve."""
        return first_failing_year(self.margin, self.built, self.year)

    @property
    def limit_year(self) -> int | None:
        """The year in which it makes the berth due. A check that calls for no repair has none."""
        return self.failing_year if self.calls_for == "repair" else None

    def until(self, retire_year: int) -> "Check":
        """This check, for a berth that is retired in a year and fails nothing from then on."""
        is_in_use = self.built + np.arange(len(self.margin)) < retire_year

        def passed_later(margin: np.ndarray) -> np.ndarray:
            return np.where(is_in_use, margin, np.maximum(margin, 0))

        check = replace(
            self,
            margin=passed_later(self.margin),
            block_margins={name: passed_later(margin) for name, margin in self.block_margins.items()},
            margin_draws=None if self.margin_draws is None else passed_later(self.margin_draws),
        )
        if check.failing_year == self.failing_year:
            return check
        reason = Message("It is retired in {year}, and has no checks from then on.", year=retire_year)
        return replace(check, reason=reason, cause="none", extent=None)

    def worded(self, word: Callable[[str], str]) -> "Check":
        """This check, with each of its texts passed through `word`."""
        texts = {name: word(getattr(self, name)) for name in ("title", "basis", "reason")}
        return replace(self, grounds=replace(self.grounds, text=word(self.grounds.text)), **texts)  # type: ignore[arg-type]

    def margin_in(self, year: int) -> float:
        """The margin in a calendar year."""
        return float(self.margin[year - self.built])


def first_failing_year(margin: np.ndarray, built: int, year: int) -> int | None:
    """The first calendar year, from `year` on, in which a margin by age is negative."""
    fails = margin[year - built :] < 0
    return year + int(fails.argmax()) if fails.any() else None
