"""Years in the Japanese eras."""

import re

# The first year of each era, and its last.
_ERAS = {"大正": (1912, 1926), "昭和": (1926, 1989), "平成": (1989, 2019), "令和": (2019, 2300)}
_ERA_NAMES = {short: era for era, letter in zip(_ERAS, "TSHR", strict=True) for short in (era, era[0], letter)}
_ERA = re.compile(rf"({'|'.join(_ERA_NAMES)})\.? ?(元|\d{{1,2}})(?!\d)", re.IGNORECASE)


def with_western_year(text: str) -> str:
    """A text that starts with a year of an era, with the western year in its place. Other text is left as it is.

    Raises:
        ValueError: The era never had that year.
    """
    if not (found := _ERA.match(text)):
        return text
    first, last = _ERAS[_ERA_NAMES[found[1].upper()]]
    year = first - 1 + (1 if found[2] == "元" else int(found[2]))
    # Forms printed before a change of era stay in use for a few years.
    if not first <= year <= last + 5:
        raise ValueError(text)
    return f"{year}{text[found.end() :]}"


def era_year(year: int) -> str:
    """Such as 令和9. A year in which an era began goes by that era, and one before Taishō has none."""
    for era, (first, _) in reversed(_ERAS.items()):
        if year >= first:
            return f"{era}{'元' if year == first else year - first + 1}"
    return ""
