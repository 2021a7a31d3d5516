"""Where a berth's records are, and how each file is to be read."""

import codecs
import datetime
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from pierrel_bayes.berth.base import Number, Table, Whole
from pierrel_bayes.berth.structure import Grade, SheetGrade
from pierrel_bayes.support.messages import Message

RowMap = dict[str, Annotated[Whole, Field(ge=1)]]


class Source(Table):
    """One file of records, with the settings that settle what it leaves open. A bare path will do."""

    file: Annotated[str, Field(min_length=1)]
    sheets: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    date: str | None = None
    columns: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    rows: RowMap = Field(default_factory=dict)
    positive: Literal["up", "down"] | None = None
    # Whether a survey's figures are the remaining walls, or what has been lost of them.
    readings: Literal["wall", "loss"] | None = None
    # What a wall of 0 stands for. A gauge writes it where it gets no echo.
    zero: Literal["hole", "no_reading"] | None = None
    # Dates after today are allowed, as in a study of what a later survey would change.
    future_dates: bool = False
    # The level on chart datum of the file's own zero.
    datum_offset_m: Annotated[Number, Field(ge=-5000, le=5000)] | None = None
    steel: Literal[Grade, SheetGrade] | None = None
    # That of the concrete, for chloride that is given as a percentage of its mass.
    density_kg_m3: Annotated[Number, Field(ge=1400, le=3200)] | None = None
    # What is added to a potential to put it against seawater silver/silver chloride.
    electrode_offset_mv: Annotated[Number, Field(ge=-1500, le=1500)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, entry: Any) -> Any:
        return {"file": entry} if isinstance(entry, str) else entry

    @field_validator("sheets", mode="before")
    @classmethod
    def _one_sheet(cls, sheets: Any) -> Any:
        return [sheets] if isinstance(sheets, str) else sheets

    @field_validator("columns", mode="before")
    @classmethod
    def _one_header(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        return {name: [given] if isinstance(given, str) else given for name, given in columns.items()}

    @field_validator("date", mode="before")
    @classmethod
    def _date_as_text(cls, date: Any) -> Any:
        return str(date) if isinstance(date, int | datetime.date) else date

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            if encoding is not None:
                "a".encode(codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(
                Message("{encoding!r} is not an encoding, such as utf-8, cp932 or cp1252", encoding=encoding)
            ) from None
        return encoding


class Inspections(Table):
    """The files of records, by kind. `rows` gives the row of each pile name, or pattern, for all of them."""

    mill_sheets: tuple[Source, ...] = ()
    thickness: tuple[Source, ...] = ()
    borings: tuple[Source, ...] = ()
    berthings: tuple[Source, ...] = ()
    potentials: tuple[Source, ...] = ()
    anodes: tuple[Source, ...] = ()
    grades: tuple[Source, ...] = ()
    chloride: tuple[Source, ...] = ()
    rows: RowMap = Field(default_factory=dict)
    # The mill sheets list every heat that was delivered.
    mill_sheets_complete: bool = False
    future_dates: bool = False

    @field_validator(
        "mill_sheets", "thickness", "borings", "berthings", "potentials", "anodes", "grades", "chloride", mode="before"
    )
    @classmethod
    def _one_file(cls, files: Any) -> Any:
        return [files] if isinstance(files, str | dict) else files
