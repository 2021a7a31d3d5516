"""A berth's costs: the owner's where they are given, and marked examples where they are not."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.methods import known_methods
from pierrel_bayes.berth.port import Economics
from pierrel_bayes.berth.toml import read_toml
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

# Assumed. Left out, these costs are multiples of the owner's others, so that they hold in any currency.
_SCALED = {
    "setup_cost": ("jacket_per_m2", 20),
    "steel_per_t": ("jacket_per_m2", 4),
    "pile_cost": ("jacket_per_m2", 100),
    "fender_cost": ("jacket_per_m2", 20),
    "survey_per_pile": ("survey_cost", 0.05),
    "inspection_cost": ("survey_cost", 1),
}


@dataclass(frozen=True)
class PricedMethod:
    """A method of repair, with no figure missing. A plan chooses only those `offered`, which the berth lists."""

    name: str
    kind: str
    price_per_m2: float
    life_years: float
    equivalent_mm: float = 0.0
    offered: bool = True


@dataclass(frozen=True)
class Prices:
    """The keys of `[economics]`, none missing, and the methods that the berth lists or its schemes use.

    `examples` names the figures that are examples, and `scaled` those that are assumed multiples of others.
    """

    frames: int
    consequence: float
    cathodic_per_m2: float
    lining_per_m2: float
    jacket_per_m2: float
    steel_per_t: float
    setup_cost: float
    pile_cost: float
    fender_cost: float
    inspection_cost: float
    survey_cost: float
    survey_per_pile: float
    tracing_cost: float
    load_test_cost: float
    methods: dict[str, PricedMethod]
    examples: tuple[str, ...]
    scaled: tuple[str, ...]


@cache
def _examples() -> dict[str, Any]:
    file = bundled("models/costs/example.toml")
    return validate(Economics, read_toml(file), file).model_dump(exclude_none=True)


def prices_of(berth: Berth, currency: str) -> Prices:
    """The berth's prices. The examples are in yen, so in another currency a missing cost is an InputError."""
    # Where the number of piles is not given, β is that of one block, and so is the bill.
    given = berth.economics.model_dump(exclude_none=True) | {"frames": berth.frames or berth.fender.frames_per_block}
    methods, own = _priced_methods(berth), [method.name for method in berth.methods if method.price_per_m2 is not None]
    examples = [key for key in _examples() if key not in given]
    if berth.frames is None:
        examples.append("frames")
    examples += [f"methods.{name}" for name in methods if name not in own]
    if currency != "JPY" and (missing := [key for key in examples if key != "frames"]):
        raise InputError(
            Message("lacks {keys}, and the example costs are in yen, not {currency}", keys=missing, currency=currency),
            file=berth.path,
            place="economics",
            remedy=Message("Set them there, or under [defaults.economics] in port.toml."),
        )
    known: dict[str, Any] = _examples() | given
    scaled = {key: known[base] * times for key, (base, times) in _SCALED.items() if key not in known}
    return Prices(**scaled, **known, methods=methods, examples=tuple(examples), scaled=tuple(scaled))


def _priced_methods(berth: Berth) -> dict[str, PricedMethod]:
    listed = [method.name for method in berth.methods]
    in_schemes = [repair.method for scheme in berth.schemes for repair in scheme.repairs]
    found = {}
    for name, method in known_methods(berth.methods).items():
        if name in listed and method.price_per_m2 is None:
            place, remedy = f"methods[{listed.index(name) + 1}].price_per_m2", Message("Fill it in.")
            raise InputError(Message("is missing"), file=berth.path, place=place, remedy=remedy)
        if name in (*listed, *in_schemes):
            found[name] = PricedMethod(**method.model_dump(exclude_none=True), offered=name in listed)
    return found
