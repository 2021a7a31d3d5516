"""Keys that earlier releases wrote, and that have lost their meaning. They are dropped as a file is loaded."""

from collections.abc import Mapping
from typing import Any

RETIRED_KEYS = (
    "analysis.max_posterior_draws",
    "economics.tracing_cost",
    "economics.load_test_cost",
    "planning.horizon_years",
)


def is_retired(key: str) -> bool:
    """Whether a key of a berth, or of a port's defaults, is one of them."""
    return key.removeprefix("defaults.") in RETIRED_KEYS


def without_retired(keys: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The keys of a berth file or of a port's, without those."""
    return {
        name: without_retired(value, f"{prefix}{name}.") if isinstance(value, Mapping) else value
        for name, value in keys.items()
        if not is_retired(f"{prefix}{name}")
    }
