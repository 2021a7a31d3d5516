"""An anchored sheet-pile quay, as its file describes it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from pierrel_bayes.berth.base import KeyFault
from pierrel_bayes.berth.blocks import Blocks
from pierrel_bayes.berth.cases import (
    EARTHQUAKE_COV,
    EARTHQUAKE_FACTORS,
    EARTHQUAKE_SURCHARGE_SHARE,
    MOORING_SCATTER,
    Factors,
    LoadCase,
    Scatter,
    limit_of,
    load_cases,
)
from pierrel_bayes.berth.model import Berth, Use
from pierrel_bayes.components.sheet_piles.faults import quay_faults
from pierrel_bayes.components.sheet_piles.keys import SheetPiles, Soil, Ties
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

PERMANENT = "permanent"
# About the least β at age 50 of quays that only just pass the case's code check.
# See studies/calibration/quay_limits.py.
WALL_LIMITS = {PERMANENT: 2.5, "earthquake": 1.0}
# The port standard's factors on a wall's stress in the permanent case.
_PERMANENT_FACTORS = Factors(gamma_s=1.18, gamma_r=0.84)
# Assumed: works are let in runs of about this length, as a wharf's are in blocks.
_RUN_M = 20.0
_NARROWINGS = (
    *("repairs[].blocks", "cathodic_protection[].blocks"),
    *("schemes[].repairs[].blocks", "schemes[].cathodic_protection[].blocks"),
)
_OF_FRAMES = ("structure", "method", "buckling_length", "max_draws", "plain_draws", "survived_until")


@dataclass(frozen=True)
class Panels:
    """The wall as a row of members. `ground_level_m` is that of the seabed."""

    wall: SheetPiles
    ground_level_m: float
    encased_to_level_m: None = None

    @property
    def tip_level_m(self) -> float:
        """The toe of the wall."""
        return self.wall.tip_level_m

    @property
    def yield_mpa(self) -> float | None:
        """Its yield stress, if that is known exactly."""
        return self.wall.yield_mpa

    @property
    def grades(self) -> tuple[str, ...]:
        """Its one grade."""
        return (self.wall.steel,)

    def girth_m(self, plate_mm: float = 0.0) -> float:
        """The surface of one panel's sea face in a metre of level. The panels share the wall's length equally."""
        return self.wall.figures.surface_m2_m * self.wall.length_m / _panel_count(self.wall)

    def make_at(self, level_m: float) -> tuple[float, str]:
        """The nominal wall in mm, and the grade."""
        return self.wall.figures.thickness_mm, self.wall.steel


def _panel_count(wall: SheetPiles) -> int:
    return math.ceil(round(wall.length_m / wall.panel_m, 6))


class Quay(Berth):
    """A berth whose fill is held by a wall of steel sheet piles, with one level of ties. Its β is the wall's."""

    marked_by = "sheet_piles"
    surcharged = "sheet_piles"
    main_case = PERMANENT
    members = "panels"
    sketch = f"{__package__}.chapter.sketch:sketch_png"
    title = Message("sheet-pile quay")
    starter = "models/quays/starter.toml"
    unused_keys = (
        *("loads.crane", "loads.mooring.frames_sharing", "loads.mooring.limit_beta", "limits[].dwt"),
        *("economics.frames", "economics.fender_cost", "inspections.borings", "inspections.berthings"),
        *("inspections.chloride", *(f"economics.deck_{work}_per_m2" for work in ("patch", "coating", "cathodic"))),
        *_NARROWINGS,
        *(f"analysis.{key}" for key in _OF_FRAMES),
    )

    sheet_piles: SheetPiles
    ties: Ties
    layers: Annotated[tuple[Soil, ...], Field(min_length=1)]

    @model_validator(mode="before")
    @classmethod
    def _is_anchored(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("ties") is None:
            cause = Message("is missing, and a wall with no tie is not covered by the method")
            raise KeyFault(
                "ties", cause, Message("Describe the ties, or list its works under [[other_works]] in port.toml.")
            )
        return keys

    @property
    def rows(self) -> tuple[Panels]:
        """The wall, as its one row."""
        return (Panels(self.sheet_piles, self.seabed_level_m),)

    @property
    def blocks(self) -> tuple[Blocks, ...]:
        """A quay lists none."""
        return ()

    @property
    def seabed_level_m(self) -> float:
        """The design depth, as a level."""
        return -self.site.design_depth_m

    @property
    def soffit_level_m(self) -> float:
        return self.sheet_piles.soffit_level_m

    @property
    def design_use(self) -> Use:
        return Use(dwt=0.0, surcharge_kpa=self.sheet_piles.surcharge_kpa)

    @property
    def frames(self) -> int:
        return _panel_count(self.sheet_piles)

    @property
    def frames_per_block(self) -> int:
        return min(max(round(_RUN_M / self.sheet_piles.panel_m), 1), self.frames)

    @property
    def tie_count(self) -> int:
        """The ties along the whole quay."""
        return math.ceil(round(self.sheet_piles.length_m / self.ties.spacing_m, 6))

    @property
    def sheet_width_m(self) -> float | None:
        section = self.sheet_piles.figures
        width_mm = section.width_mm or section.pitch_mm
        return None if width_mm is None else width_mm / 1000

    def member_along(self, distance_m: float) -> str | None:
        if not 0 <= distance_m <= self.sheet_piles.length_m:
            return None
        # A joint goes with the panel before it, as does the sheet that ends there.
        return f"P{max(math.ceil(round(distance_m / self.sheet_piles.panel_m, 6)), 1)}"

    def as_designed(self) -> Self:
        keys = self.without_tests().keys_as_designed()
        keys["sheet_piles"].pop("yield_mpa", None)
        return self.from_dict(keys, self.path)

    def without_tests(self) -> Self:
        return self.model_copy(update={"ties": self.ties.model_copy(update={"readings": ()})})

    def faults(self) -> Iterator[KeyFault]:
        return quay_faults(self)


def require_quay(berth: Berth) -> Quay:
    """A berth that must be a quay for what is asked of it."""
    if not isinstance(berth, Quay):
        raise InputError(Message("is not a sheet-pile quay, and this is only for those"), file=berth.path)
    return berth


@load_cases.register
def _quay_cases(quay: Quay) -> dict[str, LoadCase]:
    permanent = LoadCase(
        name=PERMANENT,
        title=Message("the permanent case"),
        basis=Message(
            "first yield of the wall under the earth, the water and the design surcharge; not an annual figure"
        ),
        limit_beta=limit_of(quay, PERMANENT, quay.threshold.beta, WALL_LIMITS[PERMANENT]),
        factors=_PERMANENT_FACTORS,
    )
    cases = [permanent]
    if earthquake := quay.loads.earthquake:
        shaken = LoadCase(
            name="earthquake",
            title=Message("earthquake"),
            basis=Message("first yield of the wall, given that the design earthquake occurs; not an annual figure"),
            limit_beta=limit_of(quay, "earthquake", earthquake.limit_beta, WALL_LIMITS["earthquake"]),
            factors=EARTHQUAKE_FACTORS,
            scatter=Scatter(earthquake.bias, EARTHQUAKE_COV),
            coefficient=earthquake.coefficient,
            surcharge_share=EARTHQUAKE_SURCHARGE_SHARE,
            own_surcharge_kpa=earthquake.surcharge_kpa,
        )
        cases.append(shaken)
    if mooring := quay.loads.mooring:
        pulled = replace(
            permanent,
            name="mooring",
            title=Message("mooring"),
            basis=Message("first yield in one design pull on a bollard, which loads a tie alone; not an annual figure"),
            scatter=MOORING_SCATTER,
            horizontal_kn=mooring.traction_kn or 0.0,
            loads_the_members=False,
        )
        cases.append(pulled)
    return {case.name: case for case in cases}
