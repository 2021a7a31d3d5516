"""An open wharf on steel pipe piles."""

from collections.abc import Hashable, Iterator
from typing import Annotated, Self

from pydantic import Field

from pierrel_bayes.berth.base import KeyFault
from pierrel_bayes.berth.blocks import Block, Blocks, each_block
from pierrel_bayes.berth.concrete import Concrete, DeckRepair
from pierrel_bayes.berth.ground_tests import GROUND_TESTS, KhTest, LoadTest, PeriodTest
from pierrel_bayes.berth.loading import Fender, Ship
from pierrel_bayes.berth.model import Berth, Use
from pierrel_bayes.berth.seismic import Seismic
from pierrel_bayes.berth.structure import Deck, Layer, Row
from pierrel_bayes.berth.wharf_faults import block_faults, wharf_faults
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

BERTHING = "berthing"


class Wharf(Berth):
    """A berth whose deck stands on rows of piles. Its β is that of berthing."""

    marked_by = "rows"
    surcharged = "deck"
    main_case = BERTHING
    members = "piles"
    sketch = "pierrel_bayes.berth.form.sketch:sketch_png"
    title = Message("open wharf")
    starter = "models/starter.toml"

    deck: Deck
    rows: Annotated[tuple[Row, ...], Field(min_length=1)]
    blocks: tuple[Blocks, ...] = ()
    layers: Annotated[tuple[Layer, ...], Field(min_length=1)]
    ship: Ship
    fender: Fender
    load_tests: tuple[LoadTest, ...] = ()
    kh_tests: tuple[KhTest, ...] = ()
    period_tests: tuple[PeriodTest, ...] = ()
    seismic: Seismic | None = None
    concrete: Concrete | None = None
    deck_repairs: tuple[DeckRepair, ...] = ()

    @property
    def soffit_level_m(self) -> float:
        return self.deck.soffit_level_m

    @property
    def design_use(self) -> Use:
        return Use(self.ship.dwt, self.deck.surcharge_kpa)

    @property
    def frames_per_block(self) -> int:
        return self.fender.frames_per_block

    def as_designed(self) -> Self:
        keys = self.without_tests().keys_as_designed()
        for row in (*keys["rows"], *(row for entry in keys["blocks"] for row in entry["rows"])):
            row.pop("yield_mpa", None)
        return self.from_dict(keys, self.path)

    def without_tests(self) -> Self:
        return self.model_copy(update=dict.fromkeys(GROUND_TESTS, ()))

    def faults(self) -> Iterator[KeyFault]:
        return wharf_faults(self)

    def block_faults(self) -> Iterator[KeyFault]:
        return block_faults(self)

    def of_block(self, name: str) -> Self:
        """One block as a berth of its own, with its rows, loads and repairs. With no name, it is the berth as it is."""
        if not name:
            return self
        [block] = (each for each in self.all_blocks if each.name == name)
        repairs = [each.model_copy(update={"blocks": ()}) for each in self.repairs if name in (each.blocks or [name])]
        own = {"rows": block.rows, "blocks": (), "repairs": tuple(repairs), "fender": self._fender_of(name)}
        if self.loads.mooring:
            mooring = self.loads.mooring.model_copy(update={"frames_sharing": self.frames_sharing_pull(name)})
            own["loads"] = self.loads.model_copy(update={"mooring": mooring})
        return self.model_copy(update=own | {"economics": self.economics.model_copy(update={"frames": block.frames})})

    def _listing_of(self, block: str) -> Blocks | None:
        return next((entry for entry in self.blocks if block in entry.names), None)

    def _fender_of(self, block: str) -> Fender:
        entry = self._listing_of(block)
        return entry.own_fender(self.fender) if entry else self.fender

    def fender_force_factor(self, block: str) -> float:
        """The berthing force on a frame of one block, over that which the counts under `[fender]` give."""
        return self._fender_of(block).per_frame / self.fender.per_frame

    def frames_sharing_pull(self, block: str = "") -> int:
        """How many frames share the pull on a bollard. In a listed block they are no more than it has."""
        mooring, entry = self.loads.mooring, self._listing_of(block)
        frames = (mooring and mooring.frames_sharing) or self.fender.frames_per_block
        return min(frames, entry.frames) if entry else frames

    def make_of(self, block: Block) -> Hashable:
        """What blocks of one make have in common: their rows, and the forces on each frame."""
        sharing = self.frames_sharing_pull(block.name) if self.loads.mooring else None
        return block.rows, self._fender_of(block.name).per_frame, sharing

    @property
    def frames(self) -> int | None:
        """The number of piles in each row of the whole berth, if it is known."""
        return sum(len(entry.names) * entry.frames for entry in self.blocks) or self.economics.frames

    @property
    def all_blocks(self) -> tuple[Block, ...]:
        """Each block, in the order of their names. A berth that lists none has one, with no name."""
        return each_block(self.rows, self.blocks) or (Block("", self.economics.frames, self.rows),)


def require_wharf(berth: Berth) -> Wharf:
    """A berth that must be a wharf for what is asked of it."""
    if not isinstance(berth, Wharf):
        raise InputError(Message("is not an open wharf on piles, and this is only for those"), file=berth.path)
    return berth
