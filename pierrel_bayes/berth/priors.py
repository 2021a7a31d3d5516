"""Priors as data: the bundled set, with a berth's own figures laid over it."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, ValidatorFunctionWrapHandler, WrapValidator

from pierrel_bayes.berth.base import KeyFault, Number
from pierrel_bayes.support.errors import suggest
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

Overrides = Mapping[str, Mapping[str, Any]]
# The group that holds distributions, by the name of their variable. Every other group holds figures.
VARIABLES = "variables"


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
        if group == VARIABLES:
            continue
        if group not in priors:
            raise KeyFault(f"priors.{group}", Message("unknown key"), suggest(group, [*priors, VARIABLES]))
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


def _with_distributions(given: Any, of_figures: ValidatorFunctionWrapHandler) -> Any:
    """Only the form of a distribution is checked here. Its names are looked up where PyMC is known."""
    if not isinstance(given, Mapping) or VARIABLES not in given:
        return of_figures(given)
    if not isinstance(given[VARIABLES], Mapping):
        raise KeyFault(VARIABLES, Message("should be a table of keys"))
    distributions = {name: _distribution(f"{VARIABLES}.{name}", each) for name, each in given[VARIABLES].items()}
    return of_figures({key: each for key, each in given.items() if key != VARIABLES}) | {VARIABLES: distributions}


def _distribution(key: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping) or not isinstance(given.get("dist"), str):
        remedy = Message('Write it as {{ dist = "Uniform", lower = 0.6, upper = 1.0 }}.')
        raise KeyFault(key, Message("names no distribution"), remedy)
    return {name: each.strip() if name == "dist" else _numbers(f"{key}.{name}", each) for name, each in given.items()}


def _numbers(key: str, given: Any) -> Any:
    """A number or a list of them. A cell of the form gives a list as text, with a space after each comma."""
    parts = re.split(r"[,;] |[;、]", given) if isinstance(given, str) else None
    try:
        values = np.array(given if parts is None else parts if len(parts) > 1 else parts[0], float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if isinstance(given, bool) or not values.size or not np.isfinite(values).all():
        wanted = Message("a number, or a list of numbers")
        raise KeyFault(key, Message("{given} is not accepted: it should be {wanted}", given=repr(given), wanted=wanted))
    return values.tolist()


Priors = Annotated[dict[str, dict[str, Number]], WrapValidator(_with_distributions), PlainSerializer(lambda each: each)]
