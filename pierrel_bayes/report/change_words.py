"""What changed for a berth since the run before, in a few sentences."""

from collections.abc import Mapping
from typing import Any

from pierrel_bayes.report.words import beta_text
from pierrel_bayes.report.work_words import money_text
from pierrel_bayes.support.messages import Message, sentences

_WORTH_SAYING = 0.1  # a move of a block's β


def change_text(change: Mapping[str, Any], currency: str = "") -> str | None:
    """None if nothing did. A change of a port's run may also have `berth` (new or gone), and `plan`."""
    if change.get("berth"):
        return Message("It is new in this run.") if change["berth"] == "new" else Message("It is not in this run.")
    said = [] if change["comparable"] else [Message("The run before was of an earlier version, so its β may differ.")]
    for key, text in (
        ("new", Message("New: {names}.", names=change["new"])),
        ("changed", Message("Changed: {names}.", names=change["changed"])),
        ("removed", Message("No longer used: {names}.", names=change["removed"])),
    ):
        said += [text] * bool(change[key])
    before, now = ({name: change[name][at] for name in ("year", "beta", "limit_year", "survey_year")} for at in (0, 1))
    if before["year"] != now["year"]:
        said.append(Message("The year judged went from {before} to {now}.", before=before["year"], now=now["year"]))
    before["beta"], now["beta"] = beta_text(before["beta"]), beta_text(now["beta"])
    if said or before != now:
        moves = {name: _moved(before[name], now[name]) for name in ("beta", "limit_year", "survey_year")}
        said.append(Message("β in berthing: {beta}; due: {limit_year}; survey by: {survey_year}.", **moves))
    for name, (earlier, beta) in change["blocks"].items():
        if earlier is not None and abs(beta - earlier) >= _WORTH_SAYING:
            moved = _moved(beta_text(earlier), beta_text(beta))
            said.append(Message("β of {block}: {beta}.", block=name, beta=moved))
    if (plan := change.get("plan")) and (said or plan[0] != plan[1]):
        said.append(Message("Plan: {works}.", works=_moved(*(_plan_text(each, currency) for each in plan))))
    return sentences(said) if said else None


def _moved(before: Any, now: Any) -> str:
    before, now = (Message("none") if each is None else each for each in (before, now))
    return Message("still {now}", now=now) if before == now else Message("{before} → {now}", before=before, now=now)


def _plan_text(plan: Mapping[str, Any], currency: str) -> str:
    if not plan["works"]:
        return Message("nothing")
    values = {"count": plan["works"], "year": plan["first_year"], "cost": money_text(plan["cost"], currency)}
    return Message("{count} works from {year}, for {cost}", **values)
