"""A berth's costs: the owner's where they are given, and marked examples where they are not."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.methods import known_methods
from pierrel_bayes.berth.port import Economics, Planning, Port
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
    "deck_patch_per_m2": ("jacket_per_m2", 0.6),
    "deck_coating_per_m2": ("jacket_per_m2", 0.1),
    "deck_cathodic_per_m2": ("jacket_per_m2", 0.5),
    "survey_per_pile": ("survey_cost", 0.05),
    "inspection_cost": ("survey_cost", 1),
}
_OF_SURVEYS = ("survey_cost", "survey_per_pile", "inspection_cost")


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
    """The keys of `[economics]`, none missing, and the methods that the berth lists or that its works to come use.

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
    deck_patch_per_m2: float
    deck_coating_per_m2: float
    deck_cathodic_per_m2: float
    inspection_cost: float
    survey_cost: float
    survey_per_pile: float
    methods: dict[str, PricedMethod]
    examples: tuple[str, ...]
    scaled: tuple[str, ...]

    def examples_behind(self, key: str) -> list[str]:
        """The example that a price is, or that it is a multiple of; none if it follows from the owner's figures."""
        source = _SCALED[key][0] if key in self.scaled else key
        return [source] if source in self.examples else []


@cache
def _examples() -> dict[str, Any]:
    file = bundled("models/costs/example.toml")
    return _amounts(validate(Economics, read_toml(file), file))


def _amounts(economics: Economics) -> dict[str, Any]:
    return economics.model_dump(exclude_none=True, exclude={"no_work_years", "retire_year", "ruled_out"})


def markup(planning: Planning, *, is_survey: bool) -> float:
    """What the budget pays for each unit of a price. A survey needs no design."""
    design_share = 0.0 if is_survey else planning.design_share
    return (1 + design_share) * (1 + planning.overhead_share) * (1 + planning.tax_share)


def prices_of(berth: Berth, port: Port, first_year: int) -> Prices:
    """The berth's prices, marked up. The examples are in yen, so in another currency none may be missing."""
    currency = port.currency
    # Where the number of piles is not given, β is that of one block, and so is the bill.
    given = _amounts(berth.economics) | {"frames": berth.frames or berth.frames_per_block}
    methods = _priced_methods(berth, first_year, markup(port.planning, is_survey=False))
    own = [method.name for method in berth.methods if method.price_per_m2 is not None]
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
    amounts = known | scaled
    for key in amounts.keys() - {"frames", "consequence"}:
        amounts[key] *= markup(port.planning, is_survey=key in _OF_SURVEYS)
    return Prices(**amounts, methods=methods, examples=tuple(examples), scaled=tuple(scaled))


def _priced_methods(berth: Berth, first_year: int, factor: float) -> dict[str, PricedMethod]:
    listed = [method.name for method in berth.methods]
    repairs = [*berth.repairs, *(repair for scheme in berth.schemes for repair in scheme.repairs)]
    used = [repair.method for repair in repairs if repair.year >= first_year]
    found = {}
    for name, method in known_methods(berth.methods).items():
        if name in listed and method.price_per_m2 is None:
            place = f"methods[{listed.index(name) + 1}].price_per_m2"
            remedy = Message("Fill it in.")
            raise InputError(Message("is missing"), file=berth.path, place=place, remedy=remedy)
        if name in (*listed, *used):
            keys = method.model_dump(exclude_none=True)
            keys["price_per_m2"] *= factor
            found[name] = PricedMethod(**keys, offered=name in listed)
    return found
