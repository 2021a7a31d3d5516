"""The section of a wall: a rolled sheet or a row of pipes, as built and after corrosion."""

import math
import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from pierrel_bayes.berth.base import KeyFault, Number, Table
from pierrel_bayes.berth.structure import Wall
from pierrel_bayes.support.messages import Message

# Assumed: the surface of one face of a rolled wall over its length. Common U and hat sections have 1.3 to 1.6.
_ROLLED_SURFACE_RATIO = 1.5
# What a drawing writes round a section's name, as in FSP-Ⅲ型 or SP-25H.
_ROUND_A_NAME = re.compile(r"^[A-Z]{0,2}SP[ -]?|[型形]$", re.IGNORECASE)
_ROMAN = {"2": "II", "3": "III", "4": "IV", "5": "V", "6": "VI"}


class Section(Table):
    """A wall's section. Pipes have `diameter_mm` and `pitch_mm`; a rolled sheet has its figures for a metre of wall."""

    thickness_mm: Wall
    modulus_cm3_m: Annotated[Number, Field(ge=100, le=100_000)] | None = None
    inertia_cm4_m: Annotated[Number, Field(ge=500, le=1e7)] | None = None
    width_mm: Annotated[Number, Field(ge=200, le=3000)] | None = None
    diameter_mm: Annotated[Number, Field(ge=300, le=3000)] | None = None
    pitch_mm: Annotated[Number, Field(ge=300, le=4000)] | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = {name for name, value in self if value is not None} - {"thickness_mm"}
        if given != {"diameter_mm", "pitch_mm"} and given - {"width_mm"} != {"modulus_cm3_m", "inertia_cm4_m"}:
            raise KeyFault(
                "", Message("needs diameter_mm and pitch_mm for pipes, or else modulus_cm3_m and inertia_cm4_m")
            )
        if self.diameter_mm and self.pitch_mm and self.pitch_mm < self.diameter_mm:
            raise KeyFault(
                "pitch_mm", Message("is less than the pipes' diameter"), Message("Give it from centre to centre.")
            )
        return self

    @property
    def built_inertia_cm4_m(self) -> float:
        """I of a metre of wall, as built."""
        if self.diameter_mm and self.pitch_mm:
            return math.pi / 64 * (self.diameter_mm**4 - self._bore_mm**4) / self.pitch_mm / 10
        return self.inertia_cm4_m or 0.0

    @property
    def _bore_mm(self) -> float:
        return (self.diameter_mm or 0.0) - 2 * self.thickness_mm

    @property
    def surface_m2_m(self) -> float:
        """The surface that faces the sea, for each metre of wall and of level."""
        if self.diameter_mm and self.pitch_mm:
            return (math.pi / 2 * self.diameter_mm + self.pitch_mm - self.diameter_mm) / self.pitch_mm
        return _ROLLED_SURFACE_RATIO

    def modulus_after_cm3_m(self, loss_mm: Any) -> Any:
        """Z of a metre of wall after a loss, which is negative where steel is added.

        A rolled sheet's falls in proportion to its wall. A pipe is taken to lose as much behind as on its sea face.
        """
        loss_mm = np.minimum(loss_mm, self.thickness_mm)
        if self.diameter_mm and self.pitch_mm:
            return pipe_modulus_cm3(self.diameter_mm, self.thickness_mm, loss_mm, loss_mm) * 1000 / self.pitch_mm
        return self.modulus_cm3_m * (1 - loss_mm / self.thickness_mm)


def pipe_modulus_cm3(diameter_mm: float, wall_mm: float, sea_loss_mm: Any, land_loss_mm: Any) -> Any:
    """The lesser Z of one pipe whose halves have each lost some of their outside; from the geometry of half discs."""
    bore_mm = diameter_mm / 2 - wall_mm
    sea_mm = diameter_mm / 2 - sea_loss_mm
    land_mm = diameter_mm / 2 - land_loss_mm
    area_mm2 = np.maximum(math.pi / 2 * (sea_mm**2 + land_mm**2 - 2 * bore_mm**2), 1e-9)
    centroid_mm = 2 / 3 * (sea_mm**3 - land_mm**3) / area_mm2
    inertia_mm4 = math.pi / 8 * (sea_mm**4 + land_mm**4 - 2 * bore_mm**4) - area_mm2 * centroid_mm**2
    return inertia_mm4 / np.maximum(sea_mm - centroid_mm, land_mm + centroid_mm) / 1000


@cache
def named_sections() -> dict[str, Section]:
    """The rolled sections that are known by name."""
    listed = tomllib.loads(Path(__file__).with_name("sections.toml").read_text(encoding="utf-8"))
    return {name: Section(**keys) for name, keys in listed.items()}


def section_name(written: str) -> str:
    """The name in our table of a section as a drawing writes it, such as FSP-Ⅲ型 or 3w."""
    plain = _ROUND_A_NAME.sub("", unicodedata.normalize("NFKC", written).strip())
    roman = re.sub(r"^\d(?![\dH])", lambda digit: _ROMAN.get(digit[0], digit[0]), plain, flags=re.IGNORECASE)
    known = {name.casefold(): name for name in named_sections()}
    if roman.casefold() not in known:
        cause = Message("{name!r} is no section that is known by name", name=written)
        remedy = Message("The names are {names}. For any other, give its figures.", names=list(named_sections()))
        raise KeyFault("", cause, remedy)
    return known[roman.casefold()]
