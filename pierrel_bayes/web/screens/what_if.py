"""Scenarios: named, kept, and shown side by side. One changes nothing until it is adopted."""

from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from pierrel_bayes.berth.additions import extended
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.form import layout
from pierrel_bayes.portfolio.plan_lines import ScenarioLine
from pierrel_bayes.portfolio.scenarios import Scenario, load_scenario, scenario_files, scenario_line
from pierrel_bayes.records.folder import SCENARIOS
from pierrel_bayes.report import policy_words
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import file_checksum, safe_stem
from pierrel_bayes.support.messages import Message, labelled, listed
from pierrel_bayes.web import choices
from pierrel_bayes.web.description import Description
from pierrel_bayes.web.draft import field_label, typed_value, value_at
from pierrel_bayes.web.journal import Edit
from pierrel_bayes.web.screens.frame import Screen, amount_in, choice_field, heading, money_field, text_field

_LIMITS = "limits[].surcharge_kpa", "limits[].dwt"
_RETIRED = "economics.retire_year"


async def show(screen: Screen, _of: str) -> None:
    """The question comes first, and the answers under it."""
    _ = screen.words
    heading(_("What if"), level=1)
    ui.label(_("A scenario changes nothing until you adopt it. Keep another change under the same name to add to it."))
    _question(screen)
    await screen.live(partial(_side_by_side, screen))


def _question(screen: Screen) -> None:
    _, port = screen.words, screen.port
    lines = {line.key: line for line in layout.lines()}

    def keep() -> None:
        if not name.value.strip():
            raise InputError(Message("Give the scenario a name."))
        typed = {key: typed_value(field.value, lines[key]) for key, field in fields.items()}
        keys: dict[str, Any] = {"name": name.value.strip()}
        if (amount := amount_in(budget)) is not None:
            keys["budget"] = amount
        if own := _berth_keys(typed, typed_value(since.value, lines["limits[].year"])):
            if berth.value is None:
                raise InputError(Message("Choose the berth that it is about."))
            keys["berths"] = {berth.value: own}
        if keys.keys() == {"name"}:
            raise InputError(Message("Give a budget, a load, a ship or a year of retirement."))
        _keep(screen, keys)
        for field in (budget, *fields.values()):
            field.value = ""

    with ui.element().classes("card"):
        with ui.element().classes("fields"):
            name = text_field(_("Name of the scenario"))
            budget = money_field(_, _("Yearly budget"), port.contents.port.currency)
        with ui.element().classes("fields"):
            berth = choice_field(_("Berth"), {each.name: each.name for each in port.sound_berths.values()})
            fields = {key: text_field(field_label(lines[key], "piles", _.lang)) for key in _LIMITS}
            since = text_field(_("These limits start in"), str(port.year))
            fields[_RETIRED] = text_field(field_label(lines[_RETIRED], "piles", _.lang))
        screen.button(_("Keep and compare"), keep, is_main=True)


def _berth_keys(typed: dict[str, Any], since: Any) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if limits := {key.rpartition(".")[2]: typed[key] for key in _LIMITS if typed[key] is not None}:
        keys["limits"] = [{"year": since, **limits}]
    if typed[_RETIRED] is not None:
        keys["economics"] = {"retire_year": typed[_RETIRED]}
    return keys


def _keep(screen: Screen, added: dict[str, Any]) -> None:
    port = screen.port
    description = Description(port.folder / SCENARIOS / f"{safe_stem(added['name'])}.toml")
    keys = extended(description.own_keys(), added)
    validate(Scenario, keys).applied_to(list(port.sound_berths.items()), description.path)
    port.change(Message("the scenario {name}", name=added["name"]), description.with_keys(keys))


def _side_by_side(screen: Screen) -> None:
    port = screen.port
    files = scenario_files(port.folder)
    figures = {port.folder / line.file: line for line in port.scenarios if port.are_scenarios_current}
    waiting = {file: ScenarioLine(name=_name_of(file), file=file.name) for file in files if file not in figures}
    lines = [(figures | waiting)[file] for file in files]
    columns = [scenario_line(port.plan), *lines] if port.plan else []

    def act(data: dict[str, str]) -> None:
        if "adopt" in data:
            _adopt(screen, files[int(data["adopt"])])
        else:
            file = files[int(data["delete"])]
            port.change(Message("deleting {file}", file=file.name), {file: Edit(None, file_checksum(file))})

    screen.html(
        "app_scenarios.html",
        act,
        columns=columns,
        changes=[_changes_text(file, screen.desk.lang) for file in files],
        headers=policy_words.SCENARIO_HEADERS,
        table=policy_words.scenario_lines(columns, port.contents.port.currency),
        differing=_differing_berths(columns),
    )


def _name_of(file: Path) -> str:
    try:
        return load_scenario(file).name
    except InputError:  # Its line will carry the error.
        return file.stem


def _changes_text(file: Path, lang: str) -> list[str]:
    """What a scenario does to each berth, as far as this screen can ask it."""
    try:
        scenario = load_scenario(file)
    except InputError:
        return []
    lines = {line.key: line for line in layout.lines()}
    found: list[str] = [] if scenario.budget is None else [Message("the budget")]
    for name, keys in scenario.berths.items():
        said = []
        for limit in keys.get("limits", ()):
            values = {key: limit.get(key.rpartition(".")[2]) for key in _LIMITS}
            said += [f"{field_label(lines[key], 'piles', lang)} {x}" for key, x in values.items() if x is not None]
            said.append(Message("from {year} on", year=limit.get("year")))
        if year := value_at(keys, ("economics", "retire_year")):
            said.append(Message("retired in {year}", year=year))
        found.append(labelled(name, listed(*said)))
    return found


def _differing_berths(columns: list[ScenarioLine]) -> dict[str, list[Any]]:
    """The berths that do not fare alike in every scenario, each with its figures in each."""
    by_name = [{berth.name: berth for berth in column.berths} for column in columns]
    names = by_name[0] if by_name else {}
    return {
        name: [own.get(name) for own in by_name]
        for name in names
        if any(own.get(name, names[name]) != names[name] for own in by_name)
    }


def _adopt(screen: Screen, file: Path) -> None:
    port = screen.port
    seen = file_checksum(file)
    scenario = load_scenario(file)
    scenario.applied_to(list(port.sound_berths.items()), file)
    changes: dict[Description, dict[str, Any]] = {
        Description.of_berth(described_in, berth): scenario.berths[berth.name]
        for described_in, berth in port.sound_berths.items()
        if berth.name in scenario.berths
    }
    if scenario.budget is not None:
        changes[Description.of_port(port.folder)] = {"budget": scenario.budget}
    edits = choices.adopt(changes) | {file: Edit(None, seen)}
    port.change(Message("adopting {name}", name=scenario.name), edits, *changes)
    ui.navigate.to("plan")
