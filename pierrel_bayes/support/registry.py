"""Parts that the package's top level names, so that the code which uses them need not import them."""

from pkgutil import resolve_name
from typing import Any

# Each entry is a "module:name", which is imported when it is first used.
COMPONENTS: list[str] = []
# The kinds of berth, each a subclass of `Berth`.
STRUCTURES: list[str] = []
# The functions by which a result shows itself.
HOMES: dict[str, str] = {}


def show_as(view: str, result: Any, **options: Any) -> Any:
    """Draw a result in one of the views."""
    return resolve_name(HOMES[view])(result, **options)
