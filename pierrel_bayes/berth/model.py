"""A whole berth, and the checks that span its tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from pierrel_bayes.berth.base import LAST_YEAR, KeyFault, Table, Whole, Year, raise_all, validate
from pierrel_bayes.berth.blocks import Block, Blocks, block_of, each_block, listing_faults
from pierrel_bayes.berth.grading import Grading
from pierrel_bayes.berth.ground_tests import KhTest, LoadTest, PeriodTest
from pierrel_bayes.berth.loading import Fender, Limit, Ship
from pierrel_bayes.berth.loads import BOLLARD_PULL_KN, Loads, bollard_pull_kn
from pierrel_bayes.berth.port import Economics
from pierrel_bayes.berth.priors import VARIABLES, Priors, resolve_priors
from pierrel_bayes.berth.seismic import Seismic
from pierrel_bayes.berth.settings import Analysis, Threshold
from pierrel_bayes.berth.sources import Inspections
from pierrel_bayes.berth.structure import LEVELS_ARE_UPWARD, ZONES, Deck, Grade, Layer, Row, Site, Zone
from pierrel_bayes.berth.works import CathodicProtection, Coating, Corrosion, Repair
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

BERTH_FORMAT = 1
# Curves run to this age at least, and no design life is longer.
LAST_AGE = 100


class Berth(Table):
    """One berth as its file describes it. Keys carry their units; rows are counted from the sea, from 1.

    Example:
        >>> import pierrel_bayes as pb
        >>> smaller_ship = pb.study_section(1).replace(ship={"dwt": 3000})
        >>> smaller_ship.ship.dwt, smaller_ship.rows[0].diameter_mm
        (3000.0, 600.0)
    """

    format: Literal[1]
    name: Annotated[str, Field(min_length=1, max_length=200)]
    built: Year
    design_life_years: Annotated[Whole, Field(ge=1, le=LAST_AGE)] = 50
    synthetic: bool = False
    note: str = ""
    site: Site
    deck: Deck
    rows: Annotated[tuple[Row, ...], Field(min_length=1)]
    blocks: tuple[Blocks, ...] = ()
    layers: Annotated[tuple[Layer, ...], Field(min_length=1)]
    ship: Ship
    fender: Fender
    loads: Loads = Loads()
    corrosion: Corrosion = Corrosion()
    threshold: Threshold = Threshold()
    inspections: Inspections = Inspections()
    grading: Grading = Grading()
    coatings: tuple[Coating, ...] = ()
    cathodic_protection: tuple[CathodicProtection, ...] = ()
    repairs: tuple[Repair, ...] = ()
    limits: tuple[Limit, ...] = ()
    load_tests: tuple[LoadTest, ...] = ()
    kh_tests: tuple[KhTest, ...] = ()
    period_tests: tuple[PeriodTest, ...] = ()
    priors: Priors = Field(default_factory=dict)
    analysis: Analysis = Analysis()
    economics: Economics = Economics()
    seismic: Seismic | None = None

    _path: Path | None = PrivateAttr(default=None)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], path: Path | None = None) -> Self:
        """A berth from the keys of a berth file. Its records are looked for beside `path`."""
        berth = validate(cls, data, path)
        berth._path = path and path.absolute()
        return berth

    def to_dict(self) -> dict[str, Any]:
        """The keys of the berth file, with the defaults filled in."""
        return self.model_dump(mode="json", exclude_none=True)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with keys changed. A table is merged (`ship={"dwt": 3000}`); a list is replaced."""
        return self.from_dict(overlay(self.to_dict(), changes), self._path)

    @property
    def path(self) -> Path | None:
        """The file that this berth came from, if any."""
        return self._path

    def locate(self, file: str) -> Path:
        """A path written in the berth file, which is relative to that file."""
        return (self._path.parent if self._path else Path()) / file.replace("\\", "/")

    def prior(self, group: str) -> dict[str, float]:
        """The figures of one group of priors: `steel`, `corrosion`, `ground` or `ship`."""
        return {key: prior.value for key, prior in resolve_priors(self.priors)[group].items()}

    @property
    def distributions(self) -> Mapping[str, Any]:
        """The priors that `[priors.variables]` gives, by the name of their variable."""
        return self.priors.get(VARIABLES, {})

    def zone_at(self, row: int, level_m: float) -> Zone:
        """The zone of a level on a row's pile. A boundary belongs to the water below it, or above the ground."""
        if level_m < self.rows[row - 1].ground_level_m:
            return "buried"
        return ZONES[sum(level_m <= bottom_m for bottom_m in self.site.zone_bottoms_m)]

    def bare_steel_m(self, row: int) -> dict[Zone, tuple[float, float]]:
        """The top and bottom level of each zone in which a row's piles have steel that is not encased."""
        pile = self.rows[row - 1]
        top_m = min(self.deck.soffit_level_m, math.inf if pile.encased_to_level_m is None else pile.encased_to_level_m)
        water_m = [min(max(level_m, pile.ground_level_m), top_m) for level_m in self.site.zone_bottoms_m]
        edges_m = pairwise([top_m, *water_m, pile.ground_level_m, pile.tip_level_m])
        return {zone: (high, low) for zone, (high, low) in zip(ZONES, edges_m, strict=True) if high > low}

    @property
    def exposed_zones(self) -> list[Zone]:
        """The zones above the ground in which some pile has steel that is not encased."""
        rows = range(1, len(self.rows) + 1)
        found = {zone for own in self.kinds_of_block().values() for row in rows for zone in own.bare_steel_m(row)}
        return [zone for zone in ZONES[:-1] if zone in found]

    @property
    def all_blocks(self) -> tuple[Block, ...]:
        """Each block, in the order of their names. A berth that lists none has one, with no name."""
        return each_block(self.rows, self.blocks) or (Block("", self.economics.frames, self.rows),)

    @property
    def frames(self) -> int | None:
        """The number of piles in each row of the whole berth, if it is known."""
        return sum(len(entry.names) * entry.frames for entry in self.blocks) or self.economics.frames

    def block_of(self, pile: str | None) -> str:
        """The name of the block in which a pile stands; empty if the berth lists no blocks."""
        return block_of(pile) if self.blocks else ""

    def of_block(self, name: str) -> Self:
        """One block as a berth of its own, with its rows and its repairs. With no name, it is the berth as it is."""
        if not name:
            return self
        [block] = (each for each in self.all_blocks if each.name == name)
        repairs = [each.model_copy(update={"blocks": ()}) for each in self.repairs if name in (each.blocks or [name])]
        own = {"rows": block.rows, "blocks": (), "repairs": tuple(repairs)}
        return self.model_copy(update=own | {"economics": self.economics.model_copy(update={"frames": block.frames})})

    def like_blocks(self) -> list[tuple[str, ...]]:
        """The blocks' names, in groups that have the same rows and the same repairs."""
        groups: dict[Any, tuple[str, ...]] = {}
        for block in self.all_blocks:
            key = block.rows, tuple(block.name in repair.blocks for repair in self.repairs)
            groups[key] = (*groups.get(key, ()), block.name)
        return list(groups.values())

    def kinds_of_block(self) -> dict[str, Self]:
        """One block of each make, as a berth of its own, by its name."""
        first = {block.rows: block.name for block in reversed(self.all_blocks)}
        return {block.name: self.of_block(block.name) for block in self.all_blocks if block.name in first.values()}

    @property
    def grades(self) -> tuple[Grade, ...]:
        """The grades of steel in the berth, each once."""
        rows = [*self.rows, *(row for block in self.all_blocks for row in block.rows)]
        return tuple(dict.fromkeys(grade for row in rows for grade in row.grades))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        checks = _row_faults, _layer_faults, _load_faults, _history_faults, _ground_test_faults
        raise_all(fault for check in checks for fault in check(self))
        raise_all(listing_faults(self.rows, self.blocks))
        raise_all(_block_faults(self))
        resolve_priors(self.priors)
        return self


def last_age_for(berth: Berth, year: int, horizon_years: int) -> int:
    """The age to which a berth's curves run: LAST_AGE, or the end of a horizon that starts in `year` if later."""
    if year < berth.built:
        raise InputError(
            Message("the berth is not yet built in {year}: it dates from {built}", year=year, built=berth.built),
            file=berth.path,
            place="year",
            remedy=Message("Choose a later year with --year."),
        )
    if year > LAST_YEAR:
        remedy = Message("Give a year up to {last}.", last=LAST_YEAR)
        raise InputError(Message("{value} is out of range", value=year), place="year", remedy=remedy)
    return max(LAST_AGE, year - berth.built + horizon_years - 1)


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` laid over `base`: tables are merged key by key. A distribution, and all else, is replaced."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping) and "dist" not in value
        merged[key] = overlay(merged[key], value) if both_tables else value
    return merged


def _row_faults(berth: Berth) -> Iterator[KeyFault]:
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


def _block_faults(berth: Berth) -> Iterator[KeyFault]:
    for number, entry in enumerate(berth.blocks, 1):
        own = berth.of_block(entry.names[0])
        for fault in (*_row_faults(own), *_layer_faults(own)):
            yield KeyFault(
                f"blocks[{number}].{fault.key}" if fault.key[0] == "r" else fault.key, fault.cause, fault.remedy
            )
    names = [block.name for block in berth.all_blocks if block.name]
    for number, repair in enumerate(berth.repairs, 1):
        for name in (name for name in repair.blocks if name not in names):
            cause = Message("there is no block named {name!r}", name=name)
            yield KeyFault(f"repairs[{number}].blocks", cause, suggest(name, names) if names else "")
        for pile in (pile for pile in repair.piles if names and block_of(pile) not in (repair.blocks or names)):
            yield KeyFault(f"repairs[{number}].piles", *in_no_block(pile, repair.blocks or names))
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


def _beyond_the_deck(berth: Berth, x_m: float) -> str:
    return Message("{x} m is beyond the deck's width_m ({width} m)", x=x_m, width=berth.deck.width_m)


def _layer_faults(berth: Berth) -> Iterator[KeyFault]:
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


def _load_faults(berth: Berth) -> Iterator[KeyFault]:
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


def _history_faults(berth: Berth) -> Iterator[KeyFault]:
    survived_until = berth.analysis.survived_until
    years = {
        f"{table}[{number}].year": event.year
        for table in ("coatings", "cathodic_protection", "repairs", "limits", "period_tests")
        for number, event in enumerate(getattr(berth, table), 1)
    }
    for key, year in (years | {"analysis.survived_until": survived_until}).items():
        if year is not None and year < berth.built:
            yield KeyFault(key, Message("{year} is before built ({built})", year=year, built=berth.built))
    for number, repair in enumerate(berth.repairs, 1):
        yield from (_no_such_row(berth, row, f"repairs[{number}].rows") for row in repair.rows if row > len(berth.rows))
    if survived_until is not None and berth.ship.berthings_per_year is None:
        yield KeyFault(
            "analysis.survived_until",
            Message("needs to know how many berthings were survived"),
            Message("Set berthings_per_year under [ship]."),
        )


def _ground_test_faults(berth: Berth) -> Iterator[KeyFault]:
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


def _no_such_row(berth: Berth, row: int, key: str) -> KeyFault:
    return KeyFault(key, Message("there is no row {row}: the berth has {count}", row=row, count=len(berth.rows)))
