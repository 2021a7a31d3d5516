"""What a sheet shows beyond its values."""

import re
from dataclasses import dataclass, field

# Counted from 0, as (line, column).
SheetPosition = tuple[int, int]
RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARK = "[⁰¹²³⁴-⁹₀-₉①-⑳]"
_MARK_BY_A_DIGIT = re.compile(rf"\d[.,]?{_MARK}|{_MARK}\d")


@dataclass(frozen=True)
class Style:
    """What matters of a cell's style. `code` is its number format, if that can change its meaning."""

    struck: bool
    code: str
    # A date format that the reader of values does not know.
    east_asian_date: bool


@dataclass(frozen=True)
class Appearance:
    """How one sheet is shown."""

    styled: dict[Style, list[SheetPosition]] = field(default_factory=dict)
    errors: dict[SheetPosition, str] = field(default_factory=dict)
    # Formulas with no saved value.
    uncalculated: dict[SheetPosition, str] = field(default_factory=dict)
    # What is left of each text that has struck-out parts.
    corrected: dict[SheetPosition, str] = field(default_factory=dict)
    # Each text that has raised digits, written with ¹ and the like.
    raised: dict[SheetPosition, str] = field(default_factory=dict)
    # The words that are in no cell: text boxes, comments, and the header and footer of the printed page.
    asides: list[str] = field(default_factory=list)
    hidden_lines: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    hides_zeros: bool = False
    counts_from_1904: bool = False
    # A conditional format can strike cells out or change their number format.
    has_conditional_meaning: bool = False


def has_mark_by_a_digit(text: str) -> bool:
    """Such as A-2¹ or 10.4①, whose mark would pass for one more digit in plain text."""
    return not text.isascii() and bool(_MARK_BY_A_DIGIT.search(text))
