"""How a result shows itself. The package's top level says where each view is, so a result imports no report."""

from pkgutil import resolve_name
from typing import Any

# Each view's function, as "module:name". It is imported when it is first used.
HOMES: dict[str, str] = {}


def show_as(view: str, result: Any, **options: Any) -> Any:
    """Draw a result in one of the views."""
    return resolve_name(HOMES[view])(result, **options)
