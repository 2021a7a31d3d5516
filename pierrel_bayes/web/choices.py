"""A planner's choices, each as an edit of the port's files."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.additions import entries_of, extended, identity_of
from pierrel_bayes.berth.port import RuledOut
from pierrel_bayes.berth.works import DatedWork, last_day_of
from pierrel_bayes.portfolio.plan_lines import PolicyWork
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.web.description import Description
from pierrel_bayes.web.journal import Edit

Edits = dict[Path, Edit]
Entry = dict[str, Any]
# What becomes of a work's entry. None takes it out.
Rewrite = Callable[[Entry], Entry | None]


def in_year(year: int) -> Rewrite:
    """Commit a work for a year."""
    return lambda entry: entry | {"year": year}


def done_on(day: date) -> Rewrite:
    """Complete a work. One that was finished outside its year goes into the fiscal year of that day."""
    if day > date.today():
        raise InputError(Message("{day} has not come yet", day=day), remedy=Message("Give the day it was finished."))
    fiscal_year = day.year - 1 if day <= last_day_of(day.year - 1) else day.year

    def completed(entry: Entry) -> Entry:
        is_in_its_year = date(entry["year"], 1, 1) <= day <= last_day_of(entry["year"])
        return entry | {"year": entry["year"] if is_in_its_year else fiscal_year, "completed": day}

    return completed


def withdrawn(entry: Entry) -> None:
    """Leave a work to the plan again."""


def commit(description: Description, works: Sequence[PolicyWork], rewrite: Rewrite) -> Edits:
    """Write the plan's own works into their berth."""
    tables = tomllib.loads("\n".join(work.berth_file_lines for work in works))
    return description.with_additions({table: list(map(rewrite, entries)) for table, entries in tables.items()})


def open_works(berth: Berth, first_year: int) -> dict[int, list[tuple[str, DatedWork]]]:
    """A berth's committed works that are not completed, each with its table, by year."""
    by_year: dict[int, list[tuple[str, DatedWork]]] = {}
    for table, works in berth.dated_works().items():
        for work in works:
            if work.completed is None and (work.planned or work.year >= first_year):
                by_year.setdefault(work.year, []).append((table, work))
    return dict(sorted(by_year.items()))


def revise(description: Description, works: Sequence[tuple[str, DatedWork]], rewrite: Rewrite) -> Edits:
    """Change committed works. One that a workbook lists can only be completed from here."""
    keys, of_the_workbook = description.own_keys(), description.workbook_keys()
    for table, work in works:
        own = keys.setdefault(table, [])
        listed = next((entry for entry in of_the_workbook.get(table, []) if _is_entry_of(entry, work)), None)
        entry = listed or next((entry for entry in own if _is_entry_of(entry, work)), None)
        revised = entry and rewrite(entry)
        if entry is None or (listed and identity_of(revised) != identity_of(listed)):
            cause = Message("lists this work itself, or takes it from the port's defaults")
            raise InputError(cause, file=description.path.name, remedy=Message("Change it there, and save."))
        if entry in own:
            own.remove(entry)
        if revised is not None:
            own.append(revised)
    return description.with_keys({name: value for name, value in keys.items() if value != []})


def _is_entry_of(entry: Entry, work: DatedWork) -> bool:
    return type(work).model_validate(entry) == work


def rule_out(description: Description, work: str, until: int | None) -> Edits:
    """Bar a kind of work, up to a year or altogether."""
    rule = RuledOut.model_validate({"work": work, "until": until})
    return description.with_additions({"economics": {"ruled_out": [rule.model_dump(exclude_none=True)]}})


def allow_again(description: Description, rule: RuledOut) -> Edits:
    """Lift such a bar."""
    keys = description.own_keys()
    rules = keys.get("economics", {}).get("ruled_out", [])
    kept = [entry for entry in rules if RuledOut.model_validate(entry) != rule]
    if kept == rules:
        cause = Message("lists this work itself, or takes it from the port's defaults")
        raise InputError(cause, file=description.path.name, remedy=Message("Change it there, and save."))
    keys["economics"]["ruled_out"] = kept
    return description.with_keys(keys)


def set_budget(port: Description, amount: float | None, year: int | None = None) -> Edits:
    """The money for every year, or for one. With no amount, that year has the usual budget again."""
    keys = port.own_keys()
    whole = amount if amount is None or not amount.is_integer() else int(amount)
    if year is None:
        return port.with_keys(keys | {"budget": whole})
    budgets = keys.setdefault("planning", {}).setdefault("budgets", {})
    budgets.pop(str(year), None)
    if whole is not None:
        budgets[str(year)] = whole
    return port.with_keys(keys)


def list_file(description: Description, listed_as: str, source: Mapping[str, Any]) -> Edits:
    """List a file of records with exactly these settings."""
    keys = description.keys_to_extend({"inspections": {listed_as: []}})
    entries = entries_of(keys.setdefault("inspections", {}).get(listed_as, []))
    identities = [identity_of(entry) for entry in entries]
    if identity_of(source) in identities:
        entries[identities.index(identity_of(source))] = dict(source)
    else:
        entries.append(dict(source))
    keys["inspections"][listed_as] = entries
    return description.with_keys(keys)


def unlist_file(description: Description, listed_as: str, source: Mapping[str, Any]) -> Edits:
    """Stop using a file of records. The file itself stays."""
    keys = description.own_keys()
    entries = entries_of(keys.get("inspections", {}).get(listed_as, []))
    kept = [entry for entry in entries if identity_of(entry) != identity_of(source)]
    if kept == entries:
        cause = Message("lists this file itself, or takes it from the port's defaults")
        raise InputError(cause, file=description.path.name, remedy=Message("Change it there, and save."))
    keys["inspections"][listed_as] = kept
    return description.with_keys(keys)


def adopt(changes: Mapping[Description, Mapping[str, Any]]) -> Edits:
    """Add to several descriptions at once. The berths of one spreadsheet share one file of additions."""
    by_file: dict[Description, dict[str, Any]] = {}
    for description, additions in changes.items():
        if description.line_name is None:
            by_file[description] = dict(additions)
        else:
            sheet = Description(description.path)
            by_file[sheet] = extended(by_file.get(sheet, {}), {description.line_name: additions})
    return {file: edit for each, keys in by_file.items() for file, edit in each.with_additions(keys).items()}
