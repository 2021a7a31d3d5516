"""What every described thing shares: frozen models, bounded numbers, and errors that name the key."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from pierrel_bayes.support.errors import InputError, nearest, suggest
from pierrel_bayes.support.messages import Message

_UNITS = {
    "_mm_per_year": Message("millimetres a year"),
    "_kn_m3": "kN/m³",
    "_m_s": Message("metres a second"),
    "_knm2": "kN·m²",
    "_knm": "kN·m",
    "_kn": "kN",
    "_kpa": "kPa",
    "_mpa": "MPa (N/mm²)",
    "_mm": Message("millimetres"),
    "_m": Message("metres"),
    "_t": Message("tonnes"),
    "_deg": Message("degrees"),
}
# By pydantic's name for the fault: the limit's name in its context, and what the value should be.
_BOUNDS: dict[str, tuple[str, Callable[[str], str]]] = {
    "greater_than": ("gt", lambda limit: Message("should be greater than {limit}", limit=limit)),
    "greater_than_equal": ("ge", lambda limit: Message("should be {limit} or more", limit=limit)),
    "less_than": ("lt", lambda limit: Message("should be less than {limit}", limit=limit)),
    "less_than_equal": ("le", lambda limit: Message("should be {limit} or less", limit=limit)),
}
# By the first word of pydantic's name for the fault.
_WANTED = {
    "float": Message("a number, with no unit and a point for decimals"),
    "finite": Message("a finite number"),
    "int": Message("a whole number"),
    "string": Message("text, in quotation marks"),
    "bool": Message("true or false"),
    "date": Message("a date, such as 2025-03-31"),
}


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(Message("must be a number, not true or false"))
    return value


Number = Annotated[float, BeforeValidator(_refuse_truth_value)]
Whole = Annotated[int, BeforeValidator(_refuse_truth_value)]
LAST_YEAR = 2300
Year = Annotated[Whole, Field(ge=1850, le=LAST_YEAR)]
Level = Annotated[Number, Field(ge=-150, le=50)]


class Table(BaseModel):
    """One TOML table. It cannot be changed, and refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)


class KeyFault(ValueError):
    """Raised inside a validator, to blame `key` (a path below the table being checked)."""

    def __init__(self, key: str, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        self.key, self.cause, self.remedy = key, cause, remedy
        self.others: tuple[KeyFault, ...] = ()


def raise_all(faults: Iterable[KeyFault]) -> None:
    """Inside a validator, blame several keys at once. With no faults, nothing is raised."""
    if found := list(faults):
        found[0].others = tuple(found[1:])
        raise found[0]


TableT = TypeVar("TableT", bound=BaseModel)


def validate(model: type[TableT], data: Mapping[str, Any], file: str | PathLike[str] | None = None) -> TableT:
    """Build `model` from parsed TOML, or raise one InputError that names every key at fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        explained = (each for fault in _causes(model, error.errors()) for each in _explain(model, fault))
        raise InputError.of(
            InputError(each.cause, file=file, place=each.key, remedy=each.remedy) for each in explained
        ) from None


def _causes(model: type[BaseModel], faults: list[ErrorDetails]) -> list[ErrorDetails]:
    """The faults without their echoes: a misspelt key makes the right one missing, and bad entries empty a list."""
    unknown = [fault for fault in faults if fault["type"] == "extra_forbidden"]
    meant = {
        (*fault["loc"][:-1], nearest(str(fault["loc"][-1]), _table_at(model, fault["loc"]).model_fields))
        for fault in unknown
    }

    def echoes(fault: ErrorDetails) -> bool:
        if fault["type"] == "missing":
            return fault["loc"] in meant or any(fault["loc"][-1] == other["loc"][-1] for other in unknown)
        return fault["type"] == "too_short" and len(fault["input"]) >= fault["ctx"]["min_length"]

    return [*unknown, *(fault for fault in faults if fault["type"] != "extra_forbidden" and not echoes(fault))]


def _explain(model: type[BaseModel], fault: ErrorDetails) -> list[KeyFault]:
    place, raised = _key_path(fault["loc"]), fault.get("ctx", {}).get("error")
    if isinstance(raised, KeyFault):
        return [KeyFault(".".join(filter(None, (place, f.key))), f.cause, f.remedy) for f in (raised, *raised.others)]
    if isinstance(raised, ValueError):
        return [KeyFault(place, raised.args[0])]
    return [KeyFault(place, *_cause_and_remedy(model, fault, place))]


def _cause_and_remedy(model: type[BaseModel], fault: ErrorDetails, place: str) -> tuple[str, str]:
    kind, given, location, context = fault["type"], fault["input"], fault["loc"], fault.get("ctx", {})
    if kind in _BOUNDS:
        name, rule = _BOUNDS[kind]
        cause = Message("{given} is out of range: it {rule}", given=str(given), rule=rule(f"{context[name]:,.15g}"))
        if unit := next((name for end, name in _UNITS.items() if place.endswith(end)), None):
            return cause, Message("Check the value and its unit: this key is in {unit}.", unit=unit)
        return cause, Message("Check the value.")
    match kind:
        case "extra_forbidden":
            return Message("unknown key"), _unknown_key_remedy(model, location)
        case "missing":
            return Message("is missing"), Message("Fill it in.")
        case "model_type" | "dict_type":
            return Message("should be a table of keys"), Message("Write it under the heading [{key}].", key=place)
        case "tuple_type" | "list_type":
            remedy = Message("Write a list in square brackets, or a [[{key}]] heading for each entry.", key=place)
            return Message("should be a list"), remedy
        case "too_short":
            return Message("is empty"), Message("Give at least one entry.")
        case "string_too_short":
            return Message("is empty"), Message("Fill it in.")
        case "too_long" | "string_too_long":
            return Message("is longer than the limit of {most}", most=context["max_length"]), ""
    choices = context["expected"].replace(" or ", ", ") if kind == "literal_error" else None
    wanted = Message("one of {choices}", choices=choices) if choices else _WANTED.get(kind.partition("_")[0])
    if wanted is None:
        return Message("{given} is not accepted ({reason})", given=repr(given), reason=fault["msg"]), ""
    return Message("{given} is not accepted: it should be {wanted}", given=repr(given), wanted=wanted), ""


def _key_path(location: Sequence[str | int]) -> str:
    """`rows[2].x_m`, with entries counted from 1 as the rows are."""
    parts = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(parts).lstrip(".")


def _table_at(model: type[BaseModel], location: Sequence[str | int]) -> type[BaseModel]:
    """The table that holds the last key of `location`."""
    for step in location[:-1]:
        if isinstance(step, str) and step in model.model_fields:
            model = _table_in(model.model_fields[step].annotation) or model
    return model


def _unknown_key_remedy(model: type[BaseModel], location: Sequence[str | int]) -> str:
    key, table = str(location[-1]), _table_at(model, location)
    if table is not model and key in model.model_fields:
        return Message("It belongs at the top of the file, above the first [heading].")
    for field in table.model_fields.values():
        entry = _table_in(field.annotation)
        if entry is not None and {key, "file"} <= entry.model_fields.keys():
            return Message('It belongs to one file: write {{ file = "…", {key} = … }} in place of that path.', key=key)
    if not difflib.get_close_matches(key, table.model_fields, n=1, cutoff=0.8):
        for name, field in model.model_fields.items():
            other = _table_in(field.annotation)
            if other is not None and key in other.model_fields:
                return Message("It belongs under {name}.", name=name)
    return suggest(key, table.model_fields)


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) in (tuple, list, Union, UnionType, Annotated):
        return next(filter(None, map(_table_in, get_args(annotation))), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
