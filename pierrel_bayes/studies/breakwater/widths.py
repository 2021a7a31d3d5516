"""The least width that meets safety factors, a target β, or partial factors."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from pierrel_bayes.reliability.form import Variables
from pierrel_bayes.studies.breakwater.model import Targets
from pierrel_bayes.studies.breakwater.modes import Modes
from pierrel_bayes.studies.breakwater.section import MODES, Section
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message, term

_WIDEST_M = 150.0
_PRECISION_M = 0.005
_GROWTH = 1.15  # small steps keep FORM near widths that make sense


def _least_width(section: Section, margin: Callable[[Section], float], aim: str) -> Section:
    """Step from the section's own width until `margin` changes sign, then close in."""
    at = cache(lambda width_m: margin(replace(section, width_m=width_m)))
    narrowest = section.case.caisson.least_width_m
    low = high = max(section.width_m, narrowest)
    while at(high) < 0:
        if high >= _WIDEST_M:
            raise ConvergenceError(
                Message(
                    "{name}: no width up to {width:.0f} m meets {aim}. "
                    "Lower the target, or give the section more weight or firmer ground.",
                    name=section.case.name,
                    width=_WIDEST_M,
                    aim=aim,
                )
            )
        low, high = high, min(high * _GROWTH, _WIDEST_M)
    while at(low) >= 0:
        if low <= narrowest:
            return replace(section, width_m=narrowest)
        low, high = max(low / _GROWTH, narrowest), low
    return replace(section, width_m=brentq(at, low, high, xtol=_PRECISION_M))


def _meeting_every_mode(section: Section, margin: Callable[[Section, str], float], aim: str) -> Section:
    # The margins differ in unit, but only the sign of the least one matters.
    return _least_width(section, lambda trial: min(margin(trial, mode) for mode in MODES), aim)


def by_safety_factors(section: Section, targets: Targets) -> Section:
    """The narrowest section with every safety factor at or above its target."""
    return _meeting_every_mode(
        section, lambda trial, mode: getattr(trial, mode)({}, getattr(targets, mode)), Message("the safety factors")
    )


def by_partial_factors(section: Section, gamma: Mapping[str, Mapping[str, float]]) -> Section:
    """The narrowest section that stands in each mode with that mode's factors on its variables."""
    return _meeting_every_mode(
        section, lambda trial, mode: getattr(trial, mode)(gamma[mode]), Message("the partial factors")
    )


def by_system_beta(section: Section, variables: Variables, beta: float) -> Section:
    """The narrowest section whose series system reaches `beta`."""
    return _least_width(section, lambda trial: Modes(trial, variables).system_beta - beta, f"β {beta:.2f}")


def by_mode_beta(section: Section, variables: Variables, mode: str, beta: float) -> Section:
    """The narrowest section that reaches `beta` in one mode."""
    return _least_width(
        section,
        lambda trial: Modes(trial, variables).point(mode).beta - beta,
        Message("β {beta:.2f} in {mode}", beta=beta, mode=term(mode)),
    )
