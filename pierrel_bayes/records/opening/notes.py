"""The account of one file: what was used, what was skipped and why, and what was assumed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pierrel_bayes.support.errors import Faults
from pierrel_bayes.support.messages import Message

NOT_CHOSEN = Message("sheets that are hidden or not chosen")
_MOST_PLACES = 3


@dataclass(frozen=True)
class Skipped:
    """How many lines or cells were left out for one reason, with the places of the first few."""

    reason: str
    count: int
    places: tuple[str, ...]


@dataclass(frozen=True)
class FileReport:
    """What became of one file. `used` counts its records."""

    file: str
    kind: str
    sha256: str
    used: int
    skipped: tuple[Skipped, ...]
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class BlockPile:
    """The two parts of a name such as 1BL/A-1."""

    block: str
    pile: str


@dataclass
class Notes:
    """Gathers the account while a file is read."""

    skipped: dict[str, Skipped] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Errors that did not stop the reading. They are raised together, once every file has been read.
    faults: Faults = field(default_factory=Faults)
    # The piles whose names were joined to their blocks', by the whole name.
    block_piles: dict[str, BlockPile] = field(default_factory=dict)

    def skip(
        self, reason: str, items: Sequence[Any] | np.ndarray, place: Callable[[Any], str] = lambda name: name
    ) -> None:
        """Count `items` as left out; `place` says where one of them is."""
        if len(items):
            before = self.skipped.get(reason, Skipped(reason, 0, ()))
            places = (*before.places, *map(place, items[:_MOST_PLACES]))[:_MOST_PLACES]
            self.skipped[reason] = Skipped(reason, before.count + len(items), places)

    def assume(self, assumption: str) -> None:
        """Record a choice that the file left open."""
        if assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def warn(self, warning: str) -> None:
        """Record what must also stand beside the results."""
        if warning not in self.warnings:
            self.warnings.append(warning)
