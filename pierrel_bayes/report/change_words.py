"""What changed for a berth since the run before, in a few sentences."""

import re
from typing import Any

from pierrel_bayes.assessment.changes import Change, PlanState
from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.form.naming import label_of
from pierrel_bayes.report.work_words import money_text
from pierrel_bayes.support.messages import Message, sentences
from pierrel_bayes.support.phrases import beta_text

_WORTH_SAYING = 0.1  # a move of a block's β


def change_text(change: Change, currency: str = "") -> str | None:
    """None if nothing did."""
    if change.berth:
        return Message("It is new in this run.") if change.berth == "new" else Message("It is not in this run.")
    said = [] if change.comparable else [Message("The run before was of an earlier version, so its β may differ.")]
    if change.new:
        said.append(Message("New: {names}.", names=list(map(_input_title, change.new))))
    if change.changed:
        said.append(Message("Changed: {names}.", names=list(map(_input_title, change.changed))))
    if change.removed:
        said.append(Message("No longer used: {names}.", names=list(map(_input_title, change.removed))))
    if change.year[0] != change.year[1]:
        said.append(Message("The year judged went from {before} to {now}.", before=change.year[0], now=change.year[1]))
    pairs: dict[str, list[Any]] = {
        "beta": [beta_text(beta) for beta in change.beta],
        "limit_year": change.limit_year,
        "survey_year": change.survey_year,
    }
    if said or any(before != now for before, now in pairs.values()):
        moves = {name: _moved(*pair) for name, pair in pairs.items()}
        said.append(Message("β: {beta}; due: {limit_year}; survey by: {survey_year}.", **moves))
    for name, (earlier, beta) in change.blocks.items():
        if earlier is not None and beta is not None and abs(beta - earlier) >= _WORTH_SAYING:
            moved = _moved(beta_text(earlier), beta_text(beta))
            said.append(Message("β of {block}: {beta}.", block=name, beta=moved))
    if change.plan and (said or change.plan[0] != change.plan[1]):
        said.append(Message("Plan: {works}.", works=_moved(*(_plan_text(each, currency) for each in change.plan))))
    return sentences(said) if said else None


def _input_title(name: str) -> str:
    """A table or a key of the berth file, in the form's words. Any other input is a file, and keeps its name."""
    if name == "seed":
        return Message("the seed")
    key = "economics.frames" if name == "frames" else name
    is_of_the_form = any(re.match(rf"{re.escape(key)}($|[.\[])", line.key) for line in layout.lines())
    return label_of(key) if is_of_the_form else name


def _moved(before: Any, now: Any) -> str:
    before, now = (Message("none") if each is None else each for each in (before, now))
    return Message("still {now}", now=now) if before == now else Message("{before} → {now}", before=before, now=now)


def _plan_text(plan: PlanState, currency: str) -> str:
    if not plan.works:
        return Message("nothing")
    values = {"count": plan.works, "year": plan.first_year, "cost": money_text(plan.cost, currency)}
    return Message("{count} works from {year}, for {cost}", **values)
