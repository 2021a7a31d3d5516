"""Money as people write it: 60000, "60,000", "6万円", "1億2,000万円" or "150百万円"."""

import re
import unicodedata
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from pierrel_bayes.berth.base import KeyFault, Number
from pierrel_bayes.support.messages import Message

_UNITS = {"兆": 10**12, "億": 10**8, "千万": 10**7, "百万": 10**6, "万": 10**4, "千": 10**3, "": 1}
# A comma counts only between groups of three, since "1,5" may be meant as one and a half.
_FIGURE = r"(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?"
_TERM = re.compile(rf"({_FIGURE}) *({'|'.join(_UNITS)}) *")


def read_amount(text: str) -> float | None:
    """The amount that a text stands for; None if it is not plainly one."""
    plain = unicodedata.normalize("NFKC", text).strip().removeprefix("¥").removesuffix("円").strip()
    try:
        return float(plain)
    except ValueError:
        terms = _TERM.findall(plain)
    if not terms or _TERM.sub("", plain) or not all(unit for _, unit in terms[:-1]):
        return None
    amounts = [Decimal(figure.replace(",", "")) * _UNITS[unit] for figure, unit in terms]
    each_fits_under_the_last = all(amount < _UNITS[unit] for amount, (_, unit) in zip(amounts[1:], terms, strict=False))
    return float(sum(amounts)) if each_fits_under_the_last else None


def _from_text(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if (amount := read_amount(value)) is None:
        raise KeyFault("", Message("{text!r} is not an amount of money", text=value), how_to_write_money())
    return amount


def how_to_write_money() -> str:
    """The remedy for an amount that cannot be read."""
    return Message('Write it like 1500000, "1,500,000", "150万円" or "1.5百万円".')


Amount = Annotated[Number, Field(ge=0, le=1e15), BeforeValidator(_from_text)]
