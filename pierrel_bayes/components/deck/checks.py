"""The deck's check and its findings. It is a state of repair, and so has no β and limits no load."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pierrel_bayes.assessment.component import Judgement
from pierrel_bayes.berth.concrete import DECK_LIVES_YEARS, DeckRepair
from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.components.deck.forecast import DeckForecast
from pierrel_bayes.components.deck.members import GRADE_A, GRADE_B, UNGRADED, deck_grades, is_after, reached_by
from pierrel_bayes.components.deck.model import DECK
from pierrel_bayes.core.checks import Check, Grounds, Location, first_failing_year
from pierrel_bayes.core.findings import Finding, FindingKind
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.phrases import some_names

GRADED_A = FindingKind(
    name="deck_grade", title=Message("deck graded A"), calls_for="repair", cause=DECK, is_of_safety=False
)


def judge_deck(deck: DeckForecast) -> Judgement:
    """The forecast's check, the items that were graded A, and a remark that names the members at a."""
    check = _check(deck)
    findings = list(_findings(deck))
    if any(finding.standing for finding in findings):
        check = replace(check, reason="")
    return Judgement(checks=[check], findings=findings, remarks=list(_remarks(deck)))


def doubt_of(deck: DeckForecast) -> str | None:
    """Which of GUESSES the forecast is; None if it is measured."""
    if deck.result.evidence[DECK] == "prior" and (deck.members["grade"] == UNGRADED).all():
        return "unsurveyed"
    return None if deck.result.is_fit_sound(DECK) else "poor_fit"


def grounds_of(deck: DeckForecast) -> Grounds:
    """What the forecast rests on."""
    texts = {
        "unsurveyed": Message("assumed: the deck has no cores or grades"),
        "poor_fit": Message("assumed: the fit is poor"),
    }
    doubt = doubt_of(deck)
    return Grounds("assumed", texts[doubt]) if doubt else Grounds("measured", Message("measured"))


def _check(deck: DeckForecast) -> Check:
    result = deck.result
    margin = deck.margin_by_age()
    due_year = first_failing_year(margin, result.berth.built, result.year)
    by_item = deck.item_margins(deck.grades[(due_year or result.year) - result.berth.built])
    item = min(by_item, key=lambda name: by_item[name].mean())
    is_of_item = (deck.members["item"] == item).to_numpy()
    share_now = float((deck.grades[result.year - result.berth.built][:, is_of_item] >= GRADE_B).mean())
    blocks = deck.members["block"]
    return Check(
        name=DECK,
        title=Message("the deck's concrete"),
        basis=Message("the forecast grades of the deck's members, against those that make an item A"),
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=grounds_of(deck),
        reason=_reason(due_year, ITEM_TITLES[item], is_assumed=doubt_of(deck) is not None),
        cause="none" if due_year is None else doubt_of(deck) or DECK,
        figure=Message("{share:.0%} at a or b", share=share_now),
        location=Location(part=DECK),
        is_of_safety=False,
        block_margins={name: deck.margin_by_age((blocks == name).to_numpy()) for name in blocks.unique() if name},
        margin_draws=deck.margins(deck.grades).T,
    )


def _reason(due_year: int | None, item: str, *, is_assumed: bool) -> str:
    if due_year is None:
        return ""
    if is_assumed:
        return Message(
            "On assumed salt, the deck ({item}) would be graded A from {year}. Core and grade it to settle that.",
            item=item,
            year=due_year,
        )
    return Message(
        "The deck ({item}) is forecast at grade A from {year}. That limits no load.", item=item, year=due_year
    )


def _mending_works(deck: DeckForecast, *, with_committed: bool = False) -> list[DeckRepair]:
    works = [work for work in deck.berth.deck_repairs if work.kind not in DECK_LIVES_YEARS]
    return [work for work in works if with_committed or (work.year <= deck.result.year and not work.is_pending)]


def standing_grades(deck: DeckForecast, *, with_committed: bool = False) -> np.ndarray:
    """Each member's last grade by the year that is judged, or d if it has since been mended."""
    members = deck.members
    grades = members["grade"].where(members["date"].dt.year <= deck.result.year, UNGRADED).to_numpy()
    for work in _mending_works(deck, with_committed=with_committed):
        is_later = np.array([pd.notna(date) and is_after(work, date) for date in members["date"]])
        is_mended = reached_by(work, members) & is_later & (work.restarts_all | (grades >= GRADE_B))
        grades = np.where(is_mended & (grades != UNGRADED), 0, grades)
    return np.asarray(grades)


def graded_a(deck: DeckForecast) -> list[str]:
    """The named members that were graded a, and have not been mended."""
    return [name for name in deck.members["name"][standing_grades(deck) == GRADE_A] if name]


def engineers_grades(deck: DeckForecast) -> pd.DataFrame:
    """The last A to D that an engineer gave each item, unless its members were graded again in a later year."""
    lines = deck_grades(deck.result.records("grades"))
    if lines.empty:
        return pd.DataFrame(columns=["item", "grade", "date"])
    lines = lines[lines["date"].dt.year <= deck.result.year]
    last = lines[lines["date"].dt.year == lines.groupby("item")["date"].transform("max").dt.year]
    return last[last["grade"].str.isupper()].sort_values("grade").drop_duplicates("item")


def _findings(deck: DeckForecast) -> Iterator[Finding]:
    members = deck.members
    by_engineer = engineers_grades(deck)
    for line in by_engineer[by_engineer["grade"] == "A"].itertuples():
        is_mended = any(is_after(work, line.date) for work in _mending_works(deck))
        yield _finding(line.item, line.date, standing=not is_mended)
    standing = standing_grades(deck)
    is_ours = (standing != UNGRADED) & ~members["item"].isin(by_engineer["item"]).to_numpy()
    now = deck.item_margins(standing, is_ours)
    for item, margin in deck.item_margins(members["grade"].to_numpy(), is_ours).items():
        if margin < 0:
            yield _finding(
                item, members["date"][is_ours & (members["item"] == item)].max(), standing=bool(now[item] < 0)
            )


def _finding(item: str, date: pd.Timestamp, *, standing: bool) -> Finding:
    text = Message(
        "The deck ({item}) was graded A on {date}. It is due for repair, and that limits no load.",
        item=ITEM_TITLES[item],
        date=date.date(),
    )
    return Finding(kind=GRADED_A, date=date.date(), location=Location(part=DECK), text=text, standing=standing)


def _remarks(deck: DeckForecast) -> Iterator[str]:
    if names := graded_a(deck):
        yield Message("Members of the deck graded a, to be patched first: {names}.", names=some_names(names))
