"""A wharf's design conditions, in the words of the Excel form."""

from collections.abc import Iterator
from typing import Any

from pierrel_bayes.berth import Wharf
from pierrel_bayes.report.words import Words
from pierrel_bayes.steelwork.chapter.conditions import Conditions, conditions_table, list_table, named_list_table


def single_tables(berth: Wharf, _: Words) -> list[Conditions]:
    """The tables that have one value for each key: the site, the deck, the ship, the fenders and the other loads."""
    keys = berth.to_dict()
    own = {"built": berth.built, "design_life_years": berth.design_life_years, "economics.frames": berth.frames}
    own |= {"corrosion.protection": keys["corrosion"]["protection"]}
    tables = {"": own} | {name: keys[name] for name in ("site", "deck", "ship", "fender")}
    tables |= {f"loads.{name}": table for name, table in keys["loads"].items()}
    tables["corrosion.fixed_rate_mm_per_year"] = keys["corrosion"].get("fixed_rate_mm_per_year", {})
    return [table for key, entry in tables.items() if (table := conditions_table(key, [entry], [], _)).lines]


def list_tables(berth: Wharf, _: Words) -> Iterator[Conditions]:
    """The piles of each kind of block, the ground, the crane's rails, the limits on use and the tests of the ground."""
    for names in berth.like_blocks():
        rows = [_with_sections(row) for row in berth.of_block(names[0]).to_dict()["rows"]]
        for table in list_table("rows[]", rows, [_("Row {row}", row=x) for x in range(1, len(rows) + 1)], _):
            yield table._replace(title=_(": ").join(filter(None, (table.title, _(", ").join(names)))))
    keys = berth.to_dict()
    layers = [x | {"kh_kn_m3": y.characteristic_kh_kn_m3} for x, y in zip(keys["layers"], berth.layers, strict=True)]
    yield from named_list_table("layers[]", layers, _)
    lists = {"loads.crane.rails": keys["loads"].get("crane", {}).get("rails", ())}
    for key, entries in (lists | {x: keys[x] for x in ("limits", "load_tests", "kh_tests", "period_tests")}).items():
        yield from list_table(f"{key}[]", entries, [str(x) for x in range(1, len(entries) + 1)], _)


def _with_sections(row: dict[str, Any]) -> dict[str, Any]:
    """A row whose changes of wall or grade are one line, without the keys that change nothing."""
    sections = [
        " ".join(filter(None, (f"{x['top_level_m']:+g} m: t{x['thickness_mm']:g}", x.get("steel"))))
        for x in row["sections"]
    ]
    plain = {"rake_deg": 0, "kh_factor": 1}
    return {key: value for key, value in row.items() if plain.get(key) != value} | {"sections": "; ".join(sections)}
