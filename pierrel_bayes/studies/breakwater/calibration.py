"""Partial factors over a set of cases (Miyawaki and Nagao, section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pierrel_bayes.reliability.design_values import mean_alpha
from pierrel_bayes.reliability.form import Variables
from pierrel_bayes.studies.breakwater import widths
from pierrel_bayes.studies.breakwater.modes import Modes
from pierrel_bayes.studies.breakwater.section import MODES, Section

_GROUND = {"rubble_strength", "seabed_strength", "soil_weight"}
_OUTSIDE = {"sliding": _GROUND, "overturning": _GROUND | {"friction"}, "bearing": {"friction"}}


@dataclass(frozen=True)
class Scatter:
    """The system β of a set of designs: its mean, its sd, and its root mean square miss of the target."""

    mean: float
    sd: float
    rms_from_target: float


def scatter(betas: Sequence[float], target_beta: float) -> Scatter:
    """How a set of β lies about the target."""
    values = np.array(betas)
    miss = float(np.sqrt(np.mean((values - target_beta) ** 2)))
    return Scatter(float(values.mean()), float(values.std()), miss)


@dataclass(frozen=True)
class PartialFactors:
    """`alpha` and `gamma` by mode and variable. Each γ multiplies a characteristic value."""

    mode_beta: float
    alpha: dict[str, dict[str, float]]
    gamma: dict[str, dict[str, float]]


def calibrate_factors(on_target: Sequence[Section], variables: Variables) -> PartialFactors:
    """Factors from sections that just meet the system's target.

    Modes that each met that target would together miss it, so they aim at the mean β of the weakest mode.
    """
    mode_beta = float(np.mean([Modes(section, variables).least_beta for section in on_target]))
    alpha, gamma = {}, {}
    for mode in MODES:
        sized = (widths.by_mode_beta(section, variables, mode, mode_beta) for section in on_target)
        mean = mean_alpha([Modes(section, variables).point(mode).alpha for section in sized])
        # A variable with no scatter still takes its bias, so only those outside the mode are left out.
        alpha[mode] = {name: value for name, value in mean.items() if name not in _OUTSIDE[mode]}
        gamma[mode] = {name: variables[name].partial_factor(a, mode_beta) for name, a in alpha[mode].items()}
    return PartialFactors(mode_beta, alpha, gamma)
