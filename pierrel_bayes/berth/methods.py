"""The owner's table of repair methods, laid over the examples that come with the package."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field

from pierrel_bayes.berth.base import KeyFault, Number, Table
from pierrel_bayes.berth.money import Amount
from pierrel_bayes.berth.works import Life
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

# What drawings and forms call the examples.
_CALLED = {
    "petrolatum": "petrolatum|ペトロラタム",
    "mortar": "mortar|モルタル",
    "paint": "paint|(?:水中硬化形)?塗装|水中硬化形",
    "concrete": "(?:reinforced )?concrete|rc|(?:鉄筋)?コンクリート",
}
_ENDING = r"(?: lining| jacket| coating|被覆|ライニング|巻き?立て?)?(?:防食)?(?:工法?)?"


class Method(Table):
    """A kind of lining, or a jacket that shields the pile and counts as `equivalent_mm` of steel plate.

    `petrolatum`, `mortar`, `paint` and `concrete` have examples, which stand in for the keys that are left out.
    """

    name: Annotated[str, Field(min_length=1, max_length=60)]
    kind: Literal["lining", "jacket"] | None = None
    price_per_m2: Amount | None = None
    life_years: Life | None = None
    equivalent_mm: Annotated[Number, Field(ge=1, le=60)] | None = None


@cache
def example_methods() -> dict[str, Method]:
    """The examples, by name."""
    listed = tomllib.loads(bundled("models/costs/methods.toml").read_text(encoding="utf-8"))["methods"]
    return {keys["name"]: Method(**keys) for keys in listed}


def known_methods(listed: Sequence[Method]) -> dict[str, Method]:
    """The examples and the owner's methods by name, with the owner's figures in place of an example's."""
    examples = example_methods()
    return examples | {
        x.name: examples.get(x.name, x).model_copy(update=x.model_dump(exclude_none=True)) for x in listed
    }


def with_example_names(keys: dict[str, Any]) -> dict[str, Any]:
    """A berth's or a port's keys, with a method such as モルタル被覆 under its example's name.

    A name stays as it is if the owner has described a method of that name in full.
    """
    methods = [x for x in keys["methods"] if isinstance(x, dict)] if isinstance(keys.get("methods"), list) else []
    own = [method.get("name") for method in methods if "kind" in method and "life_years" in method]

    def named(name: Any) -> Any:
        plain = unicodedata.normalize("NFKC", str(name)).strip().casefold()
        examples = (example for example, words in _CALLED.items() if re.fullmatch(f"(?:{words}){_ENDING}", plain))
        return name if name in own else next(examples, name)

    def renamed(table: Any, name_key: str = "") -> Any:
        if isinstance(table, list):
            return [renamed(entry, name_key) for entry in table]
        if not isinstance(table, dict):
            return table
        lists = {"methods": "name", "repairs": "method", "schemes": ""}
        within = {key: renamed(table[key], inner) for key, inner in lists.items() if key in table}
        return table | within | ({name_key: named(table[name_key])} if name_key in table else {})

    return dict(renamed(keys))


def method_faults(listed: Sequence[Method]) -> Iterator[KeyFault]:
    """Each name is used once, and a method that has no example gives its own kind, life and strength."""
    known = known_methods(listed)
    for number, name in enumerate((method.name for method in listed), 1):
        key, method = f"methods[{number}]", known[name]
        if name in [earlier.name for earlier in listed[: number - 1]]:
            yield KeyFault(f"{key}.name", Message("{name!r} is used twice", name=name))
        for needed in ("kind", "life_years", *["equivalent_mm"] * (method.kind == "jacket")):
            if getattr(method, needed) is None:
                remedy = Message("Fill it in. Only {names} have examples.", names=list(example_methods()))
                yield KeyFault(f"{key}.{needed}", Message("is missing"), remedy)
        if method.kind == "lining" and method.equivalent_mm:
            remedy = Message('Remove it, or set kind = "jacket".')
            yield KeyFault(f"{key}.equivalent_mm", Message("a lining adds no steel"), remedy)
