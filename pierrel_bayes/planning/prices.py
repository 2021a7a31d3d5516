"""A berth's costs: the owner's where they are given, and marked examples where they are not."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.port import Economics
from pierrel_bayes.berth.toml import read_toml
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

# Assumed. Left out, these costs are multiples of the owner's others, so that they hold in any currency.
_SCALED = {
    "setup_cost": ("jacket_per_m2", 20),
    "steel_per_t": ("jacket_per_m2", 4),
    "survey_per_pile": ("survey_cost", 0.05),
}


@dataclass(frozen=True)
class Prices:
    """The keys of `[economics]`, none missing. `examples` names those that are examples."""

    frames: int
    consequence: float
    cathodic_per_m2: float
    lining_per_m2: float
    jacket_per_m2: float
    steel_per_t: float
    setup_cost: float
    survey_cost: float
    survey_per_pile: float
    tracing_cost: float
    load_test_cost: float
    examples: tuple[str, ...]


@cache
def _examples() -> dict[str, Any]:
    file = bundled("models/costs/example.toml")
    return validate(Economics, read_toml(file), file).model_dump(exclude_none=True)


def prices_of(berth: Berth, currency: str) -> Prices:
    """The berth's prices. The examples are in yen, so in another currency a missing cost is an InputError."""
    given = berth.economics.model_dump(exclude_none=True) | ({"frames": berth.frames} if berth.blocks else {})
    examples = tuple(key for key in _examples() if key not in given)
    if currency != "JPY" and (missing := [key for key in examples if key != "frames"]):
        raise InputError(
            Message("lacks {keys}, and the example costs are in yen, not {currency}", keys=missing, currency=currency),
            file=berth.path,
            place="economics",
            remedy=Message("Set them there, or under [defaults.economics] in port.toml."),
        )
    known: dict[str, Any] = _examples() | given
    return Prices(**{key: known[base] * times for key, (base, times) in _SCALED.items()} | known, examples=examples)
