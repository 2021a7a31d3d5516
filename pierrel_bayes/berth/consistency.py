"""The checks that span a berth's tables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.base import KeyFault, raise_all
from pierrel_bayes.berth.blocks import block_of
from pierrel_bayes.berth.methods import known_methods, method_faults
from pierrel_bayes.berth.works import Repair
from pierrel_bayes.support.errors import suggest
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.berth.model import Berth


def require_consistent(berth: "Berth") -> None:
    """Raise every fault that is found. The blocks are checked last, since they are laid out from the rest."""
    raise_all([*berth.faults(), *_history_faults(berth), *_method_faults(berth), *_unused_key_faults(berth)])
    raise_all(berth.block_faults())
    raise_all(_place_faults(berth))


def layer_order_faults(layers: Sequence[Any]) -> Iterator[KeyFault]:
    """Layers of soil have names of their own, and are listed from the top down."""
    for number, layer in enumerate(layers[1:], 2):
        if layer.name in [earlier.name for earlier in layers[: number - 1]]:
            yield KeyFault(
                f"layers[{number}].name",
                Message("{name!r} is used twice", name=layer.name),
                Message("Name each layer apart."),
            )
        if layer.bottom_level_m >= layers[number - 2].bottom_level_m:
            yield KeyFault(
                f"layers[{number}].bottom_level_m",
                Message("{level} m is not below the layer before it", level=layer.bottom_level_m),
                Message("List the layers from the top down."),
            )


def _unused_key_faults(berth: "Berth") -> Iterator[KeyFault]:
    given = berth.model_dump(exclude_defaults=True) if berth.unused_keys else {}
    for place in _places_in(given):
        if re.sub(r"\[\d+\]", "[]", place) in berth.unused_keys:
            yield KeyFault(place, Message("means nothing for this kind of structure"), Message("Remove it."))


def _places_in(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """The place of every key in a table and in those within it, such as `repairs[2].rows`."""
    for name, value in table.items():
        yield f"{prefix}{name}"
        entries = enumerate(value, 1) if isinstance(value, tuple) else ()
        for place, inner in {"": value, **{f"[{number}]": entry for number, entry in entries}}.items():
            if isinstance(inner, Mapping):
                yield from _places_in(inner, f"{prefix}{name}{place}.")


def _place_faults(berth: "Berth") -> Iterator[KeyFault]:
    names = [block.name for block in berth.all_blocks if block.name]
    for key, work in (*_repairs(berth), *_listed(berth, "cathodic_protection")):
        for name in (name for name in work.blocks if name not in names):
            cause = Message("there is no block named {name!r}", name=name)
            yield KeyFault(f"{key}.blocks", cause, suggest(name, names) if names else "")
        if work.frames and (names or work.frames[1] > (berth.frames or 0)):
            remedy = Message("Set frames under [economics]. On a berth that lists blocks, name the blocks instead.")
            yield KeyFault(f"{key}.frames", Message("is not a run of this berth's frames"), remedy)
    for key, repair in _repairs(berth):
        for pile in (pile for pile in repair.piles if names and block_of(pile) not in (repair.blocks or names)):
            yield KeyFault(f"{key}.piles", *in_no_block(pile, repair.blocks or names))


def in_no_block(pile: str, blocks: Sequence[str]) -> tuple[str, str]:
    """The cause and the remedy of that error."""
    cause = Message("pile {pile} lies in none of the blocks {blocks}", pile=pile, blocks=list(blocks))
    return cause, Message("Give its block in a column, or in its name, as in {block}/A-1.", block=blocks[0])


def _history_faults(berth: "Berth") -> Iterator[KeyFault]:
    years = {
        f"{table}[{number}].year": event.year
        for table in ("coatings", "cathodic_protection", "repairs", "limits")
        for number, event in enumerate(getattr(berth, table), 1)
    }
    yield from faults_before_building(berth, years)
    for key, repair in _repairs(berth):
        yield from (no_such_row(berth, row, f"{key}.rows") for row in repair.rows if row > len(berth.rows))


def faults_before_building(berth: "Berth", years: Mapping[str, int | None]) -> Iterator[KeyFault]:
    """One for each key whose year is before the berth was built."""
    for key, year in years.items():
        if year is not None and year < berth.built:
            yield KeyFault(key, Message("{year} is before built ({built})", year=year, built=berth.built))


def _repairs(berth: "Berth") -> Iterator[tuple[str, Repair]]:
    return _listed(berth, "repairs")


def _listed(berth: "Berth", table: str) -> Iterator[tuple[str, Any]]:
    """The berth's works in one table and those of its schemes, each with its key."""
    lists = {table: getattr(berth, table)}
    lists |= {f"schemes[{number}].{table}": getattr(scheme, table) for number, scheme in enumerate(berth.schemes, 1)}
    return ((f"{key}[{number}]", work) for key, own in lists.items() for number, work in enumerate(own, 1))


def _method_faults(berth: "Berth") -> Iterator[KeyFault]:
    yield from method_faults(berth.methods)
    known = known_methods(berth.methods)
    for key, repair in _repairs(berth):
        fitting = [name for name, each in known.items() if (each.kind == "lining") == (repair.kind == "lining")]
        if repair.method is not None and repair.method not in fitting:
            cause = Message("{name!r} is no method for this kind of repair", name=repair.method)
            remedy = Message("Choose from {names}, or add it under [[methods]].", names=fitting)
            yield KeyFault(f"{key}.method", cause, remedy)
    for number, scheme in enumerate(berth.schemes, 1):
        if scheme.name in [earlier.name for earlier in berth.schemes[: number - 1]]:
            yield KeyFault(f"schemes[{number}].name", Message("{name!r} is used twice", name=scheme.name))


def no_such_row(berth: "Berth", row: int, key: str) -> KeyFault:
    """The fault of a key that names a row which the berth lacks."""
    return KeyFault(key, Message("there is no row {row}: the berth has {count}", row=row, count=len(berth.rows)))
