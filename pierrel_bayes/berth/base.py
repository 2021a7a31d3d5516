"""What every described thing shares: frozen models, bounded numbers, and errors that name the key."""

import difflib
from collections.abc import Mapping, Sequence
from os import PathLike
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from pierrel_bayes.support.errors import InputError, suggest

_UNITS = {
    "_mm_per_year": "millimetres a year",
    "_kn_m3": "kN/m³",
    "_m_s": "metres a second",
    "_knm2": "kN·m²",
    "_knm": "kN·m",
    "_kn": "kN",
    "_kpa": "kPa",
    "_mpa": "MPa (N/mm²)",
    "_mm": "millimetres",
    "_m": "metres",
    "_t": "tonnes",
}


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(_refuse_truth_value)]
Whole = Annotated[int, BeforeValidator(_refuse_truth_value)]
Year = Annotated[Whole, Field(ge=1850, le=2300)]
Level = Annotated[Number, Field(ge=-150, le=50)]


class Table(BaseModel):
    """One TOML table. It cannot be changed, and refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)


class KeyFault(ValueError):
    """Raised inside a validator, to blame `key` (a path below the table being checked)."""

    def __init__(self, key: str, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        self.key, self.cause, self.remedy = key, cause, remedy


TableT = TypeVar("TableT", bound=BaseModel)


def validate(model: type[TableT], data: Mapping[str, Any], file: str | PathLike[str] | None = None) -> TableT:
    """Build `model` from parsed TOML, or raise one InputError that names the first key at fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the cause.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        place, cause, remedy = _explain(model, first)
        raise InputError(cause, file=file, place=place, remedy=remedy) from None


def _explain(model: type[BaseModel], fault: ErrorDetails) -> tuple[str, str, str]:
    location, context = fault["loc"], fault.get("ctx", {})
    place = _key_path(location)
    raised = context.get("error")
    if isinstance(raised, KeyFault):
        return ".".join(filter(None, (place, raised.key))), raised.cause, raised.remedy
    if raised is not None:
        return place, str(raised), ""
    given = fault["input"]
    match fault["type"]:
        case "extra_forbidden":
            return place, "unknown key", _unknown_key_remedy(model, location)
        case "missing":
            return place, "is missing", "Add it to the file."
        case "greater_than" | "greater_than_equal" | "less_than" | "less_than_equal":
            unit = next((name for end, name in _UNITS.items() if place.endswith(end)), None)
            remedy = f"Check the value and its unit: this key is in {unit}." if unit else "Check the value."
            return place, f"{given} is out of range: it {fault['msg'].removeprefix('Input ')}", remedy
        case "model_type" | "dict_type":
            return place, "should be a table of keys", f"Write it under the heading [{location[-1]}]."
        case "tuple_type" | "list_type":
            remedy = f"Write a list in square brackets, or a [[{location[-1]}]] heading for each entry."
            return place, "should be a list", remedy
        case "too_short":
            return place, "is empty", "Give at least one entry."
        case "string_too_short":
            return place, "is empty", "Write something between the quotation marks."
    return place, f"{given!r} is not accepted: it {fault['msg'].removeprefix('Input ')}", ""


def _key_path(location: Sequence[str | int]) -> str:
    """`rows[2].x_m`, with entries counted from 1 as the rows are."""
    parts = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(parts).lstrip(".")


def _unknown_key_remedy(model: type[BaseModel], location: Sequence[str | int]) -> str:
    key, table = str(location[-1]), model
    for step in location[:-1]:
        if isinstance(step, str) and step in table.model_fields:
            table = _table_in(table.model_fields[step].annotation) or table
    if table is not model and key in model.model_fields:
        return "It belongs at the top of the file, above the first [heading]."
    for field in table.model_fields.values():
        entry = _table_in(field.annotation)
        if entry is not None and {key, "file"} <= entry.model_fields.keys():
            return f'It belongs to one file: write {{ file = "…", {key} = … }} in place of that path.'
    if not difflib.get_close_matches(key, table.model_fields, n=1, cutoff=0.8):
        for name, field in model.model_fields.items():
            other = _table_in(field.annotation)
            if other is not None and key in other.model_fields:
                return f"It belongs under {name}."
    return suggest(key, table.model_fields)


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) in (tuple, list, Union, UnionType, Annotated):
        return next(filter(None, map(_table_in, get_args(annotation))), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
