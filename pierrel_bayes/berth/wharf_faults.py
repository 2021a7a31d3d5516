"""The checks that span the tables of a wharf."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from pierrel_bayes.berth.base import KeyFault
from pierrel_bayes.berth.blocks import listing_faults
from pierrel_bayes.berth.consistency import faults_before_building, layer_order_faults, no_such_row
from pierrel_bayes.berth.loads import BOLLARD_PULL_KN, Loads, bollard_pull_kn
from pierrel_bayes.berth.structure import LEVELS_ARE_UPWARD, Row
from pierrel_bayes.support.errors import suggest
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.berth.wharf import Wharf


def wharf_faults(berth: "Wharf") -> Iterator[KeyFault]:
    """All but those of its blocks."""
    for check in (_row_faults, _layer_faults, _load_faults, _year_faults, _ground_test_faults):
        yield from check(berth)


def block_faults(berth: "Wharf") -> Iterator[KeyFault]:
    """Those of the list of blocks; and if it has none, those of each kind of block."""
    if in_the_list := list(listing_faults(berth.rows, berth.blocks)):
        yield from in_the_list
        return
    for number, entry in enumerate(berth.blocks, 1):
        own = berth.of_block(entry.names[0])
        for fault in (*_row_faults(own), *_layer_faults(own)):
            key = f"blocks[{number}].{fault.key}" if fault.key.startswith("rows") else fault.key
            yield KeyFault(key, fault.cause, fault.remedy)
    if any(block.rows != berth.rows for block in berth.all_blocks):
        for key, given in (("seismic", berth.seismic), ("analysis.structure", berth.analysis.structure != "frame")):
            if given:
                remedy = Message("Give each kind of block a berth file of its own for this.")
                yield KeyFault(key, Message("holds for one frame, and the blocks differ"), remedy)


def _year_faults(berth: "Wharf") -> Iterator[KeyFault]:
    survived_until = berth.analysis.survived_until
    years = {f"period_tests[{number}].year": test.year for number, test in enumerate(berth.period_tests, 1)}
    yield from faults_before_building(berth, years | {"analysis.survived_until": survived_until})
    if survived_until is not None and berth.ship.berthings_per_year is None:
        yield KeyFault(
            "analysis.survived_until",
            Message("needs to know how many berthings were survived"),
            Message("Set berthings_per_year under [ship]."),
        )


def _row_faults(berth: "Wharf") -> Iterator[KeyFault]:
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


def _has_room(row: Row, seaward: Sequence[Row]) -> bool:
    """Whether a pile shares a head with piles of other rakes, or else stands clear of the row before it."""
    before = seaward[-1]
    if row.x_m == before.x_m:
        return all(other.rake_deg != row.rake_deg for other in seaward if other.x_m == row.x_m)
    return row.x_m - before.x_m >= (row.diameter_mm + before.diameter_mm) / 2000


def _beyond_the_deck(berth: "Wharf", x_m: float) -> str:
    return Message("{x} m is beyond the deck's width_m ({width} m)", x=x_m, width=berth.deck.width_m)


def _layer_faults(berth: "Wharf") -> Iterator[KeyFault]:
    yield from layer_order_faults(berth.layers)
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


def _load_faults(berth: "Wharf") -> Iterator[KeyFault]:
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


def _ground_test_faults(berth: "Wharf") -> Iterator[KeyFault]:
    for number, load_test in enumerate(berth.load_tests, 1):
        if load_test.row > len(berth.rows):
            yield no_such_row(berth, load_test.row, f"load_tests[{number}].row")
        elif load_test.load_level_m < berth.rows[load_test.row - 1].ground_level_m:
            yield KeyFault(f"load_tests[{number}].load_level_m", Message("is below that row's ground_level_m"))
    names = [layer.name for layer in berth.layers]
    for number, kh_test in enumerate(berth.kh_tests, 1):
        if kh_test.layer not in names:
            cause = Message("there is no layer named {name!r}", name=kh_test.layer)
            yield KeyFault(f"kh_tests[{number}].layer", cause, suggest(kh_test.layer, names))
