"""A berth's design conditions, its works and its priors, in the words of the Excel form."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.history import life_years_of, protections
from pierrel_bayes.berth.priors import resolve_priors
from pierrel_bayes.berth.works import DatedWork, Repair
from pierrel_bayes.report.words import Words
from pierrel_bayes.report.work_words import METHOD_TITLES, WORK_TITLES, zones_text
from pierrel_bayes.support.messages import Message, listed

_MOST_COLUMNS = 8


class Conditions(NamedTuple):
    """A table whose lines are each a label, a unit and its values. A list's table has a header for each entry."""

    title: str
    headers: list[str]
    lines: list[tuple[str, str, list[str]]]


def list_table(key: str, entries: Sequence[Mapping[str, Any]], headers: list[str], _: Words) -> Iterator[Conditions]:
    """The entries of a list side by side, in as many tables as they need."""
    for first in range(0, len(entries), _MOST_COLUMNS):
        yield conditions_table(key, entries[first : first + _MOST_COLUMNS], headers[first : first + _MOST_COLUMNS], _)


def named_list_table(key: str, entries: Sequence[Mapping[str, Any]], _: Words) -> Iterator[Conditions]:
    """The same, with each entry's name as its header."""
    unnamed = [{name: value for name, value in entry.items() if name != "name"} for entry in entries]
    return list_table(key, unnamed, [entry["name"] for entry in entries], _)


def conditions_table(key: str, entries: Sequence[Mapping[str, Any]], headers: list[str], _: Words) -> Conditions:
    """The keys of one table of the berth file, with a column for each of `entries`."""
    form = {line.key: line for line in layout.lines()}
    lines = []
    for name in dict.fromkeys(name for entry in entries for name in entry):
        path = f"{key}.{name}".lstrip(".")
        values = [entry.get(name) for entry in entries]
        if all(value in (None, "") or isinstance(value, list | dict) for value in values):
            continue
        line = form.get(path)
        label = layout.label(layout.own_part("keys" if line else "tables", path, _.members), path, _.lang)
        unit = layout.unit(line, _.lang) if line else ""
        lines.append((label, unit, [_shown(value, line, _) for value in values]))
    return Conditions(layout.label("tables", key, _.lang), headers, lines)


def _shown(value: Any, line: layout.Line | None, _: Words) -> str:
    if value in (None, ""):
        return "–"
    if line and line.choices:
        return layout.choice_text(value, _.lang)
    return f"{value:,.10g}".replace("-", "−") if isinstance(value, float) else str(value)


def works_history(berth: Berth) -> list[dict[str, Any]]:
    """Every coating, set of anodes and repair, past or planned, by year."""
    kinds = {"lining": WORK_TITLES["lining"], "jacket": WORK_TITLES["jacketing"], "plate": Message("plate")}
    kinds["replacement"] = WORK_TITLES["new_pile"]
    lines: list[tuple[Any, ...]] = [
        (x.year, Message("coating"), x.zones, None, x.life_years, Message("every pile")) for x in berth.coatings
    ]
    for anodes in berth.cathodic_protection:
        title = _marked(WORK_TITLES["cathodic_protection"], anodes)
        lines.append((anodes.year, title, (), None, anodes.anode_life_years, _place_text(anodes)))
    for x in berth.repairs:
        title = kinds[x.kind]
        if x.method:
            title = Message("{work} ({method})", work=title, method=METHOD_TITLES.get(x.method, x.method))
        life_years = life_years_of(berth, x) if x.kind == "lining" or x.method else None
        lines.append((x.year, _marked(title, x), x.zones, x.added_mm, life_years, _place_text(x)))
    return [
        {"year": year, "work": work, "zones": zones_text(zones), "added_mm": mm, "life_years": life, "piles": piles}
        for year, work, zones, mm, life, piles in sorted(lines, key=lambda line: line[0])
    ]


def _marked(title: str, work: DatedWork) -> str:
    return Message("{work}, planned", work=title) if work.is_pending else title


def _place_text(work: DatedWork) -> str:
    places = list(work.blocks)
    if work.frames:
        places.append(Message("frames {first} to {last}", first=work.frames[0], last=work.frames[1]))
    if isinstance(work, Repair) and work.rows:
        places.append(Message("rows {rows}", rows=work.rows))
    if isinstance(work, Repair):
        places.extend(work.piles)
    return listed(*places or [Message("every pile")])


def protection_titles(berth: Berth) -> dict[str, str]:
    """What a reader calls each coating, lining and set of anodes, by its name in a result."""
    anodes = WORK_TITLES["cathodic_protection"]
    lining = Message("Coating or lining")
    return {
        x.name: Message("{work}, {year}", work=anodes if x.cathodic else lining, year=berth.built + x.age)
        for x in protections(berth)
    }


def own_priors(stored: Mapping[str, Mapping[str, Any]]) -> list[tuple[str, float]]:
    """The meaning and value of each of a result's priors that is not the default."""
    defaults = resolve_priors({})
    return [
        (usual.meaning if usual else prior["meaning"], prior["value"])
        for group, table in stored.items()
        for key, prior in table.items()
        if not (usual := defaults.get(group, {}).get(key)) or usual.value != prior["value"]
    ]
