"""A finding: what an inspection saw. No model or setting overrules one."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pierrel_bayes.core.checks import Check, Grounds, Location, Remedy
from pierrel_bayes.support.messages import Message, sentences

# A finding has no scale: it stands, or it does not.
_STANDS, _IS_CLEAR = -1.0, 1.0
_BASIS = Message("what an inspection saw; it stands until a work or a later inspection clears it")


@dataclass(frozen=True)
class FindingKind:
    """A kind of finding. `cause` and `is_of_safety` are as in a Check."""

    name: str
    title: str
    calls_for: Remedy
    cause: str
    is_of_safety: bool = True


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One thing that was seen.

    Attributes:
        kind: What it is, and what it calls for.
        date: When it was last seen.
        location: Where.
        text: What was seen and what follows, in a sentence or two.
        standing: Whether nothing has cleared it by the year that is judged.
        query: What must be entered before it can be cleared, if a work of unknown date may have done so.
    """

    kind: FindingKind
    date: datetime.date
    location: Location
    text: str
    standing: bool
    query: str | None = None

    @property
    def pile(self) -> str | None:
        """The pile on which it was seen, if it is of one."""
        return self.location.pile

    def worded(self, word: Callable[[str], str]) -> "Finding":
        """This finding, with each of its texts passed through `word`."""
        return replace(self, text=word(self.text), query=self.query and word(self.query))


class DoneWork(NamedTuple):
    """A work that covers the place of a finding: its year, and its day if that is known."""

    year: int
    completed: datetime.date | None


class Clearance(NamedTuple):
    """Whether a work has cleared a finding; and if none has, the year of one that might have."""

    is_cleared: bool
    undated_year: int | None = None


def clearance(seen: datetime.date, works: Iterable[DoneWork], year: int) -> Clearance:
    """Only a work that is done after the finding was seen, and by the year that is judged, clears it."""
    done = [work for work in works if work.year <= year]
    if any(_is_after(work, seen) for work in done):
        return Clearance(is_cleared=True)
    is_in_doubt = any(work.year == seen.year and work.completed is None for work in done)
    return Clearance(is_cleared=False, undated_year=seen.year if is_in_doubt else None)


def _is_after(work: DoneWork, seen: datetime.date) -> bool:
    if work.completed is None:
        return work.year > seen.year
    return work.completed > seen


def checks_of(findings: Sequence[Finding], blocks: Sequence[str], years: range, year: int) -> list[Check]:
    """One check for each kind of finding that stands. It fails for ever, since a future work clears nothing."""
    standing = [finding for finding in findings if finding.standing]
    kinds = dict.fromkeys(finding.kind for finding in standing)
    return [_check([x for x in standing if x.kind == kind], blocks, years, year) for kind in kinds]


def _check(alike: Sequence[Finding], blocks: Sequence[str], years: range, year: int) -> Check:
    kind = alike[0].kind

    def margin(findings: Iterable[Finding]) -> np.ndarray:
        first_year = min((finding.date.year for finding in findings), default=years.stop)
        return np.where(np.array(years) >= first_year, _STANDS, _IS_CLEAR)

    return Check(
        name=kind.name,
        title=kind.title,
        basis=_BASIS,
        built=years.start,
        year=year,
        margin=margin(alike),
        grounds=Grounds("measured", Message("seen: {finding}", finding=kind.title)),
        reason=_reason(alike),
        cause=kind.cause,
        location=alike[0].location,
        calls_for=kind.calls_for,
        is_of_safety=kind.is_of_safety,
        block_margins={name: margin(x for x in alike if x.location.block in (name, None)) for name in blocks},
    )


def _reason(alike: Sequence[Finding]) -> str:
    first, *others = alike
    piles = list(dict.fromkeys(finding.pile for finding in others if finding.pile not in (None, first.pile)))
    if not piles:
        return first.text
    return sentences([first.text, Message("The same was found on {piles}.", piles=piles)])
