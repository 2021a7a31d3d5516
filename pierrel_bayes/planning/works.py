"""One line of a bill of quantities."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

TIE_SURVEY = "survey_ties"
DECK_SURVEY = "survey_deck"
SURVEYS = ("survey", "survey_every_pile", TIE_SURVEY, DECK_SURVEY)
# Assumed: the years over which the value of new steel is written off.
STEEL_LIFE_YEARS = 50.0
_QUANTITIES = ("cost", "pile_count", "area_m2", "steel_t", "fender_count", "anode_count", "piles_under")


@dataclass(frozen=True)
class Sifting:
    """What a provisional sum is to buy: steel wherever a survey shows that more will be lost by a year than may be.

    `most_loss_mm` is by row and zone.
    """

    until_year: int
    most_loss_mm: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Work:
    """A priced work. `cost` holds `setup_cost`, which the first work of a berth's year carries.

    `members` says what `piles` and `pile_count` are of, such as a quay's `panels` or `ties`, or the `deck`.
    `piles` is None for whole rows, which may be those of some `blocks`, or of a run of `frames` out of `berth_frames`.
    `levels_m` gives the top and bottom of each stretch. A `provisional` work waits for a survey: its very need may be
    `assumed`, or it may renew protection of an `assumed_date`. New fenders must absorb `energy_knm` at no more than
    `reaction_kn`. `piles_under` is the expected number of piles that are under a limit without it. `entries` are its
    tables and keys in a berth file, but for its year and its part of the berth.
    """

    work: str
    cost: float
    year: int = 0
    members: str = "piles"
    rows: tuple[int, ...] = ()
    piles: tuple[str, ...] | None = None
    zones: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()
    frames: tuple[int, int] | None = None
    berth_frames: int | None = None
    pile_count: float = 0
    levels_m: tuple[tuple[float, float], ...] = ()
    area_m2: float = 0.0
    plate_mm: float | None = None
    steel_t: float = 0.0
    setup_cost: float = 0.0
    method: str | None = None
    life_years: float | None = None
    renewal: bool = False
    provisional: bool = False
    assumed: bool = False
    assumed_date: bool = False
    committed: bool = False
    done: bool = False
    anode_count: int = 0
    fender_count: int = 0
    energy_knm: float | None = None
    reaction_kn: float | None = None
    piles_under: float = 0.0
    sifting: Sifting | None = None
    entries: tuple[tuple[str, dict[str, Any]], ...] = ()

    @property
    def run(self) -> tuple[int, int] | None:
        """Its `frames`, unless they are all that the berth has."""
        return None if self.frames == (1, self.berth_frames) else self.frames

    @property
    def dated_entries(self) -> list[tuple[str, dict[str, Any]]]:
        """Its whole entries in a berth file."""
        named_as = "members" if self.members == "deck" else "piles"
        place = {"blocks": list(self.blocks), "frames": list(self.run or ()), named_as: list(self.piles or ())}
        narrowed = {key: value for key, value in place.items() if value}
        return [(table, {"year": self.year, **keys, **narrowed, "planned": True}) for table, keys in self.entries]

    @property
    def berth_file_lines(self) -> str:
        """The work as TOML, to paste at the end of the berth file."""
        tables = []
        for table, keys in self.dated_entries:
            lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items()]
            tables.append(f"[[{table}]]\n" + "".join(lines))
        return "\n".join(tables)


def joined(works: Iterable[Work]) -> list[Work]:
    """The works, with those that differ only in their blocks, their piles or their adjoining frames as one line."""
    lines: dict[str, list[Work]] = {}
    for work in sorted(works, key=lambda work: work.frames or (0, 0)):
        nothing: dict[str, Any] = dict.fromkeys(_QUANTITIES, 0)
        kind = replace(work, blocks=(), frames=None, piles=work.piles and (), **nothing)
        alike = lines.setdefault(repr(kind), [])
        if alike and _adjoins(alike[-1], work):
            alike[-1] = _sum(alike[-1], work)
        else:
            alike.append(work)
    return [work for alike in lines.values() for work in alike]


def _adjoins(first: Work, second: Work) -> bool:
    if first.frames is None or second.frames is None:
        return first.frames == second.frames
    return first.frames[1] + 1 == second.frames[0]


def _sum(first: Work, second: Work) -> Work:
    return replace(
        first,
        blocks=first.blocks + second.blocks,
        piles=first.piles + second.piles if first.piles and second.piles else None,
        frames=(first.frames[0], second.frames[1]) if first.frames and second.frames else None,
        **{name: getattr(first, name) + getattr(second, name) for name in _QUANTITIES},
    )
