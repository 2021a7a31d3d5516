"""What every berth has, whatever its structure."""

import math
from abc import abstractmethod
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, PrivateAttr, model_validator

from pierrel_bayes.berth.base import LAST_YEAR, KeyFault, Table, Whole, Year, validate
from pierrel_bayes.berth.blocks import Block, Blocks, block_of
from pierrel_bayes.berth.consistency import require_consistent
from pierrel_bayes.berth.grading import Grading
from pierrel_bayes.berth.loading import Limit
from pierrel_bayes.berth.loads import Loads
from pierrel_bayes.berth.methods import Method
from pierrel_bayes.berth.port import Economics
from pierrel_bayes.berth.priors import VARIABLES, Priors, resolve_priors
from pierrel_bayes.berth.retired import without_retired
from pierrel_bayes.berth.settings import Analysis, Threshold
from pierrel_bayes.berth.sources import Inspections
from pierrel_bayes.berth.structure import ZONES, Members, Site, Zone
from pierrel_bayes.berth.works import CathodicProtection, Coating, Corrosion, DatedWork, Repair, Scheme
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import user_path
from pierrel_bayes.support.messages import Message, about_members
from pierrel_bayes.support.registry import STRUCTURES

BERTH_FORMAT = 1
# Curves run to this age at least, and no design life is longer.
LAST_AGE = 100
# The tables of dated works and limits.
WORKS = ("coatings", "cathodic_protection", "repairs", "limits")

_NOT_STANDING = (
    *WORKS,
    "deck_repairs",
    "loads",
    "ship",
    "fender",
    "threshold",
    "schemes",
    "economics",
    "methods",
    "note",
)


class Use(NamedTuple):
    """The largest ship in t deadweight, which is 0 where ships do not load the steel; and the surcharge in kPa."""

    dwt: float
    surcharge_kpa: float


class Berth(Table):
    """One berth as its file describes it: a `Wharf` or a `Quay`. Keys carry their units.

    Its steel stands in `rows`, counted from the sea, from 1. A quay has one row, whose members are its panels.

    Example:
        >>> import pierrel_bayes as pb
        >>> smaller_ship = pb.study_section(1).replace(ship={"dwt": 3000})
        >>> smaller_ship.ship.dwt, smaller_ship.rows[0].diameter_mm
        (3000.0, 600.0)
    """

    # The table whose presence says that a file describes this structure.
    marked_by: ClassVar[str]
    # What a reader calls it.
    title: ClassVar[str]
    # The table that holds its surcharge.
    surcharged: ClassVar[str]
    # The load case whose β is the berth's own, and what its members are called in messages.
    main_case: ClassVar[str]
    members: ClassVar[str]
    # Keys that every berth's tables have, and that mean nothing for this structure.
    unused_keys: ClassVar[tuple[str, ...]] = ()
    # The function that draws its form's sketch, as "module:name"; and the bundled file that a new one starts from.
    sketch: ClassVar[str]
    starter: ClassVar[str]

    format: Literal[1]
    name: Annotated[str, Field(min_length=1, max_length=200)]
    built: Year
    design_life_years: Annotated[Whole, Field(ge=1, le=LAST_AGE)] = 50
    synthetic: bool = False
    note: str = ""
    site: Site
    loads: Loads = Loads()
    corrosion: Corrosion = Corrosion()
    threshold: Threshold = Threshold()
    inspections: Inspections = Inspections()
    grading: Grading = Grading()
    coatings: tuple[Coating, ...] = ()
    cathodic_protection: tuple[CathodicProtection, ...] = ()
    repairs: tuple[Repair, ...] = ()
    schemes: tuple[Scheme, ...] = ()
    limits: tuple[Limit, ...] = ()
    priors: Priors = Field(default_factory=dict)
    analysis: Analysis = Analysis()
    economics: Economics = Economics()
    methods: tuple[Method, ...] = ()

    # As text, since a path of Windows cannot be unpickled by a worker on Linux.
    _path: str | None = PrivateAttr(default=None)
    _form_warnings: tuple[str, ...] = PrivateAttr(default=())

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], path: Path | None = None, warnings: Sequence[str] = ()) -> Self:
        """A berth from the keys of a berth file. Its records are looked for beside `path`."""
        structure: Any = structure_of(data)
        berth: Self = validate(structure, without_retired(data), path)
        berth._path, berth._form_warnings = str(path.absolute()) if path else None, tuple(warnings)
        return berth

    def to_dict(self) -> dict[str, Any]:
        """The keys of the berth file, with the defaults filled in."""
        return self.model_dump(mode="json", exclude_none=True)

    def standing_keys(self) -> dict[str, Any]:
        """Its keys without its use, works, limits and money, on which neither a sheet's reading nor a fit depends.

        A model takes what it needs of the works into its own data.
        """
        standing = {table: keys for table, keys in self.to_dict().items() if table not in _NOT_STANDING}
        standing[self.surcharged].pop("surcharge_kpa", None)
        return standing | {"frames": self.frames, "frames_per_block": self.frames_per_block}

    def replace(self, **changes: Any) -> Self:
        """A checked copy with keys changed. A table is merged (`ship={"dwt": 3000}`); a list is replaced."""
        return self.from_dict(overlay(self.to_dict(), changes), self.path, self._form_warnings)

    def dated_works(self) -> dict[str, tuple[DatedWork, ...]]:
        """Its works that can be planned and completed, by their table."""
        lists = {name: entries for name, entries in self if isinstance(entries, tuple) and entries}
        return {name: works for name, works in lists.items() if isinstance(works[0], DatedWork)}

    def as_of(self, year: int) -> Self:
        """The berth without the planned works whose year has passed with no date. A warning names each such year."""
        tables = self.dated_works()
        overdue = [work for works in tables.values() for work in works if work.is_pending and work.year < year]
        if not overdue:
            return self
        warning = Message(
            "Works that were planned for {years} have no date of completion, and are not taken as done. "
            "Give each its day as completed, or a later year.",
            years=sorted({work.year for work in overdue}),
        )
        kept = {table: tuple(work for work in works if work not in overdue) for table, works in tables.items()}
        berth = self.model_copy(update=kept)
        berth._form_warnings = (*self._form_warnings, warning)
        return berth

    @property
    def path(self) -> Path | None:
        """The file that this berth came from, if any."""
        return Path(self._path) if self._path else None

    @property
    def form_warnings(self) -> tuple[str, ...]:
        """What was set aside when its form was read, or by `as_of`."""
        return self._form_warnings

    def locate(self, file: str) -> Path:
        """A path written in the berth file, which is relative to that file."""
        return (self.path.parent if self.path else Path()) / user_path(file.replace("\\", "/"))

    def prior(self, group: str) -> dict[str, float]:
        """The figures of one group of priors: `steel`, `corrosion`, `ground`, `ship`, `quay` or `deck`."""
        return {key: prior.value for key, prior in resolve_priors(self.priors)[group].items()}

    @property
    def distributions(self) -> Mapping[str, Any]:
        """The priors that `[priors.variables]` gives, by the name of their variable."""
        return self.priors.get(VARIABLES, {})

    if TYPE_CHECKING:

        @property
        def rows(self) -> Sequence[Members]:
            """Its rows of steel."""

        @property
        def blocks(self) -> Sequence[Blocks]:
            """The blocks that it lists, if any."""

        @property
        def layers(self) -> Sequence[Any]:
            """Its layers of soil."""

    @property
    @abstractmethod
    def soffit_level_m(self) -> float:
        """The level at which its steel leaves the concrete."""

    @property
    @abstractmethod
    def design_use(self) -> Use:
        """The ship and the surcharge that it was built for."""

    @property
    @abstractmethod
    def frames(self) -> int | None:
        """The number of members in each row of the whole berth, if it is known."""

    @property
    @abstractmethod
    def frames_per_block(self) -> int:
        """The number in each row of one block. It stands in for `frames` where that is not known."""

    @abstractmethod
    def as_designed(self) -> Self:
        """The berth with no evidence and no works, the default priors, and the design rate in every zone."""

    def keys_as_designed(self) -> dict[str, Any]:
        """Its keys without the records, the works and the priors, which must not lower the threshold."""
        keys = {key: value for key, value in self.to_dict().items() if key not in (*WORKS, "inspections", "priors")}
        return keys | {"corrosion": {"fixed_rate_mm_per_year": self.threshold.design_rate_mm_per_year}}

    def without_tests(self) -> Self:
        """The berth without the measurements that its own file lists."""
        return self

    def faults(self) -> Iterator[KeyFault]:
        """What is wrong between this structure's own tables."""
        return iter(())

    def block_faults(self) -> Iterator[KeyFault]:
        """What is wrong with how its blocks are listed. They cannot be laid out until there is nothing."""
        return iter(())

    def member_along(self, distance_m: float) -> str | None:
        """The name of the member at a distance from the berth's start; None where distances name no member."""
        return None

    @property
    def sheet_width_m(self) -> float | None:
        """The width of one sheet of a wall, if it is known."""
        return None

    @property
    def all_blocks(self) -> tuple[Block, ...]:
        """Each block, in the order of their names. A berth that lists none has one, with no name."""
        return (Block("", self.frames, tuple(self.rows)),)

    def of_block(self, name: str) -> Self:
        """One block as a berth of its own. With no name, it is the berth as it is."""
        return self

    def make_of(self, block: Block) -> Hashable:
        """What blocks of one make have in common."""
        return block.rows

    def worded(self, message: str) -> str:
        """A message about piles, in this berth's own word for its members."""
        return about_members(message, self.members)

    def zone_at(self, row: int, level_m: float) -> Zone:
        """The zone of a level on a row's pile. A boundary belongs to the water below it, or above the ground."""
        if level_m < self.rows[row - 1].ground_level_m:
            return "buried"
        return ZONES[sum(level_m <= bottom_m for bottom_m in self.site.zone_bottoms_m)]

    def bare_steel_m(self, row: int) -> dict[Zone, tuple[float, float]]:
        """The top and bottom level of each zone in which a row's piles have steel that is not encased."""
        pile = self.rows[row - 1]
        top_m = min(self.soffit_level_m, math.inf if pile.encased_to_level_m is None else pile.encased_to_level_m)
        water_m = [min(max(level_m, pile.ground_level_m), top_m) for level_m in self.site.zone_bottoms_m]
        edges_m = pairwise([top_m, *water_m, pile.ground_level_m, pile.tip_level_m])
        return {zone: (high, low) for zone, (high, low) in zip(ZONES, edges_m, strict=True) if high > low}

    @property
    def exposed_zones(self) -> list[Zone]:
        """The zones above the ground in which some pile has steel that is not encased."""
        rows = range(1, len(self.rows) + 1)
        found = {zone for own in self.kinds_of_block().values() for row in rows for zone in own.bare_steel_m(row)}
        return [zone for zone in ZONES[:-1] if zone in found]

    def block_of(self, pile: str | None) -> str:
        """The name of the block in which a pile stands; empty if the berth lists no blocks."""
        return block_of(pile) if self.blocks else ""

    def like_blocks(self) -> list[tuple[str, ...]]:
        """The blocks' names, in groups that are of one make and have the same repairs."""
        groups: dict[Any, tuple[str, ...]] = {}
        for block in self.all_blocks:
            key = self.make_of(block), tuple(block.name in repair.blocks for repair in self.repairs)
            groups[key] = (*groups.get(key, ()), block.name)
        return list(groups.values())

    def kinds_of_block(self) -> dict[str, Self]:
        """One block of each make, as a berth of its own, by its name."""
        first = {self.make_of(block): block.name for block in reversed(self.all_blocks)}
        return {block.name: self.of_block(block.name) for block in self.all_blocks if block.name in first.values()}

    @property
    def grades(self) -> tuple[str, ...]:
        """The grades of steel in the berth, each once."""
        rows = [*self.rows, *(row for block in self.all_blocks for row in block.rows)]
        return tuple(dict.fromkeys(grade for row in rows for grade in row.grades))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_consistent(self)
        resolve_priors(self.priors)
        return self


def structures() -> list[type[Berth]]:
    """The kinds of berth that there are."""
    return [resolve_name(name) for name in STRUCTURES]


def structure_of(keys: Mapping[str, Any]) -> type[Berth]:
    """The kind of berth that some keys describe. Those that mark none are taken for the first, a wharf."""
    usual, *others = structures()
    return next((structure for structure in others if structure.marked_by in keys), usual)


def with_defaults(defaults: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    """A berth's keys, laid over those of its port's defaults that its structure has a use for."""
    structure = structure_of(keys)
    of_others = {name for other in structures() for name in other.model_fields} - structure.model_fields.keys()
    return overlay(_without(defaults, {*of_others, *structure.unused_keys}), keys)


def _without(table: Mapping[str, Any], keys: Collection[str], prefix: str = "") -> dict[str, Any]:
    return {
        name: _without(value, keys, f"{prefix}{name}.") if isinstance(value, Mapping) else value
        for name, value in table.items()
        if prefix + name not in keys
    }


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
