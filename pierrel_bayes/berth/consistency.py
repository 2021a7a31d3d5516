"""The checks that span a berth's tables."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.base import KeyFault, raise_all
from pierrel_bayes.berth.blocks import block_of, listing_faults
from pierrel_bayes.berth.loads import BOLLARD_PULL_KN, Loads, bollard_pull_kn
from pierrel_bayes.berth.methods import known_methods, method_faults
from pierrel_bayes.berth.structure import LEVELS_ARE_UPWARD, Row
from pierrel_bayes.berth.works import Repair
from pierrel_bayes.support.errors import suggest
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.berth.model import Berth


def require_consistent(berth: "Berth") -> None:
    """Raise every fault that is found. The blocks are checked last, since they are laid out from the rest."""
    checks = _row_faults, _layer_faults, _load_faults, _history_faults, _method_faults, _ground_test_faults
    raise_all(fault for check in checks for fault in check(berth))
    raise_all(listing_faults(berth.rows, berth.blocks))
    raise_all(_block_faults(berth))


def _row_faults(berth: "Berth") -> Iterator[KeyFault]:
    soffit_m = berth.deck.soffit_level_m
    for number, row in enumerate(berth.rows, 1):
        key = f"rows[{number}]"
        if row.x_m > berth.deck.width_m:
            yield KeyFault(f"{key}.x_m", _beyond_the_deck(berth, row.x_m))
        if number > 1 and not _has_room(row, berth.rows[: number - 1]):
            yield KeyFault(
                f"{key}.x_m",
                Message(
                    "{x} m is not clear of, and landward of, row {row} ({before} m)",
                    x=row.x_m,
                    row=number - 1,
                    before=berth.rows[number - 2].x_m,
                ),
                Message("List the rows from the sea. Coupled piles have the same x_m, and each its own rake_deg."),
            )
        if row.ground_level_m >= soffit_m:
            cause = Message(
                "the ground ({ground} m) is not below the soffit ({soffit} m)",
                ground=row.ground_level_m,
                soffit=soffit_m,
            )
            yield KeyFault(f"{key}.ground_level_m", cause, LEVELS_ARE_UPWARD)
        tops_m = {
            "sections[1].top_level_m": row.sections[0].top_level_m if row.sections else None,
            "encased_to_level_m": row.encased_to_level_m,
        }
        for name, level_m in tops_m.items():
            if level_m is not None and level_m >= soffit_m:
                yield KeyFault(f"{key}.{name}", Message("is not below the soffit ({soffit} m)", soffit=soffit_m))


def _block_faults(berth: "Berth") -> Iterator[KeyFault]:
    for number, entry in enumerate(berth.blocks, 1):
        own = berth.of_block(entry.names[0])
        for fault in (*_row_faults(own), *_layer_faults(own)):
            yield KeyFault(
                f"blocks[{number}].{fault.key}" if fault.key[0] == "r" else fault.key, fault.cause, fault.remedy
            )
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
    if any(block.rows != berth.rows for block in berth.all_blocks):
        for key, given in (("seismic", berth.seismic), ("analysis.structure", berth.analysis.structure != "frame")):
            if given:
                remedy = Message("Give each kind of block a berth file of its own for this.")
                yield KeyFault(key, Message("holds for one frame, and the blocks differ"), remedy)


def in_no_block(pile: str, blocks: Sequence[str]) -> tuple[str, str]:
    """The cause and the remedy of that error."""
    cause = Message("pile {pile} lies in none of the blocks {blocks}", pile=pile, blocks=list(blocks))
    return cause, Message("Give its block in a column, or in its name, as in {block}/A-1.", block=blocks[0])


def _has_room(row: Row, seaward: Sequence[Row]) -> bool:
    """Whether a pile shares a head with piles of other rakes, or else stands clear of the row before it."""
    before = seaward[-1]
    if row.x_m == before.x_m:
        return all(other.rake_deg != row.rake_deg for other in seaward if other.x_m == row.x_m)
    return row.x_m - before.x_m >= (row.diameter_mm + before.diameter_mm) / 2000


def _beyond_the_deck(berth: "Berth", x_m: float) -> str:
    return Message("{x} m is beyond the deck's width_m ({width} m)", x=x_m, width=berth.deck.width_m)


def _layer_faults(berth: "Berth") -> Iterator[KeyFault]:
    for number, layer in enumerate(berth.layers[1:], 2):
        if layer.name in [earlier.name for earlier in berth.layers[: number - 1]]:
            yield KeyFault(
                f"layers[{number}].name",
                Message("{name!r} is used twice", name=layer.name),
                Message("Name each layer apart."),
            )
        if layer.bottom_level_m >= berth.layers[number - 2].bottom_level_m:
            yield KeyFault(
                f"layers[{number}].bottom_level_m",
                Message("{level} m is not below the layer before it", level=layer.bottom_level_m),
                Message("List the layers from the top down."),
            )
    deepest_tip_m, bottom_m = (
        min(row.tip_level_m for row in berth.rows),
        min(layer.bottom_level_m for layer in berth.layers),
    )
    if bottom_m > deepest_tip_m:
        yield KeyFault(
            f"layers[{len(berth.layers)}].bottom_level_m",
            Message(
                "the layers stop at {bottom} m, above a pile's tip_level_m ({tip} m)",
                bottom=bottom_m,
                tip=deepest_tip_m,
            ),
            Message("Describe the ground down to the deepest tip."),
        )


def _load_faults(berth: "Berth") -> Iterator[KeyFault]:
    loads = berth.loads
    if loads != Loads() and berth.analysis.structure != "frame":
        yield KeyFault(
            "analysis.structure", Message("the response surface holds for berthing alone"), Message('Use "frame".')
        )
    for number, rail in enumerate(loads.crane.rails if loads.crane else (), 1):
        if rail.x_m > berth.deck.width_m:
            yield KeyFault(f"loads.crane.rails[{number}].x_m", _beyond_the_deck(berth, rail.x_m))
    if loads.mooring is not None and loads.mooring.traction_kn is None:
        if berth.ship.gt is None:
            remedy = Message("Give it, or the ship's gross tonnage as gt under [ship].")
            yield KeyFault("loads.mooring.traction_kn", Message("is missing"), remedy)
        elif bollard_pull_kn(berth.ship.gt) is None:
            yield KeyFault(
                "ship.gt",
                Message(
                    "{gt:,.0f} is beyond the table of bollard pulls, which ends at {most:,} GT",
                    gt=berth.ship.gt,
                    most=BOLLARD_PULL_KN[-1][0],
                ),
                Message("Give traction_kn under [loads.mooring]."),
            )


def _history_faults(berth: "Berth") -> Iterator[KeyFault]:
    survived_until = berth.analysis.survived_until
    years = {
        f"{table}[{number}].year": event.year
        for table in ("coatings", "cathodic_protection", "repairs", "limits", "period_tests")
        for number, event in enumerate(getattr(berth, table), 1)
    }
    for key, year in (years | {"analysis.survived_until": survived_until}).items():
        if year is not None and year < berth.built:
            yield KeyFault(key, Message("{year} is before built ({built})", year=year, built=berth.built))
    for key, repair in _repairs(berth):
        yield from (_no_such_row(berth, row, f"{key}.rows") for row in repair.rows if row > len(berth.rows))
    if survived_until is not None and berth.ship.berthings_per_year is None:
        yield KeyFault(
            "analysis.survived_until",
            Message("needs to know how many berthings were survived"),
            Message("Set berthings_per_year under [ship]."),
        )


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


def _ground_test_faults(berth: "Berth") -> Iterator[KeyFault]:
    for number, load_test in enumerate(berth.load_tests, 1):
        if load_test.row > len(berth.rows):
            yield _no_such_row(berth, load_test.row, f"load_tests[{number}].row")
        elif load_test.load_level_m < berth.rows[load_test.row - 1].ground_level_m:
            yield KeyFault(f"load_tests[{number}].load_level_m", Message("is below that row's ground_level_m"))
    names = [layer.name for layer in berth.layers]
    for number, kh_test in enumerate(berth.kh_tests, 1):
        if kh_test.layer not in names:
            cause = Message("there is no layer named {name!r}", name=kh_test.layer)
            yield KeyFault(f"kh_tests[{number}].layer", cause, suggest(kh_test.layer, names))


def _no_such_row(berth: "Berth", row: int, key: str) -> KeyFault:
    return KeyFault(key, Message("there is no row {row}: the berth has {count}", row=row, count=len(berth.rows)))
