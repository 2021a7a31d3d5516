"""Priors as data: the bundled set, with a berth's own figures laid over it."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from pierrel_bayes.berth.base import KeyFault
from pierrel_bayes.support.errors import suggest
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

Overrides = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Prior:
    """One figure of the prior set. `source` starts with "assumed" where no source gives it."""

    value: float
    meaning: str
    source: str
    low: float
    high: float


@cache
def _default_priors() -> dict[str, dict[str, Prior]]:
    groups = tomllib.loads(bundled("models/priors/default.toml").read_text(encoding="utf-8"))
    return {group: {key: Prior(**entry) for key, entry in table.items()} for group, table in groups.items()}


def resolve_priors(overrides: Overrides) -> dict[str, dict[str, Prior]]:
    """The whole prior set, by group and key."""
    priors = {group: dict(table) for group, table in _default_priors().items()}
    for group, table in overrides.items():
        if group not in priors:
            raise KeyFault(f"priors.{group}", Message("unknown key"), suggest(group, priors))
        for key, value in table.items():
            if key not in priors[group]:
                raise KeyFault(f"priors.{group}.{key}", Message("unknown key"), suggest(key, priors[group]))
            default = priors[group][key]
            if not default.low <= value <= default.high:
                raise KeyFault(
                    f"priors.{group}.{key}",
                    Message("{value} is out of range", value=value),
                    Message("Give a value from {low:g} to {high:g}.", low=default.low, high=default.high),
                )
            priors[group][key] = replace(default, value=value, source="set in the berth file")
    return priors
