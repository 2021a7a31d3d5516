"""β against a multiple of the stress, for the wall and for a tie.

The ground and the loads have at most three random variables, so their joint distribution is integrated on a grid, with
no sampling error. The method's error and the yield stress are then folded in.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.berth.cases import LoadCase, Scatter
from pierrel_bayes.components.sheet_piles.beam import tie_force_kn, virtual_beam
from pierrel_bayes.components.sheet_piles.profile import Ground, strata_behind
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.steelwork.yielding import LOG_STRESS_MPA, STEP

# These set the effort: the grid's step and its reach, in standard deviations.
_GRID_STEP = 0.5
_GRID_REACH = 7.0
# The curves run so far to each side of the steel as built, in ln stress.
LOG_MULTIPLES = np.arange(-600, 1401) * STEP
# Pf is held within this of 0 and of 1. Beyond, β goes on along a line, which only keeps the members in order.
_LEAST_CHANCE = 1e-13
_BETA_PER_LOG_BEYOND = 1.0


class States(NamedTuple):
    """The grid: the ground and a bollard's pull in kN in each state, and the state's chance."""

    ground: Ground
    bollard_kn: Array
    chances: Array


def lognormal(scatter: Scatter, normals: Array) -> Array:
    """The values of a lognormal factor at standard normal ones."""
    log_sd = np.sqrt(np.log1p(scatter.cov**2))
    return np.asarray(scatter.bias * np.exp(log_sd * normals - log_sd**2 / 2))


def states_of(quay: Quay, case: LoadCase, surcharge_kpa: float) -> States:
    """Only the variables that bear on the wall above the seabed get an axis."""
    prior = quay.prior("quay")
    soils = [stratum.soil for stratum in strata_behind(quay, 0.0) if stratum.top_m > quay.seabed_level_m]
    scatters = (
        Scatter(1.0, prior["friction_cov"]) if any(soil.friction_deg for soil in soils) else None,
        Scatter(1.0, prior["cohesion_cov"]) if any(soil.cohesion_kpa for soil in soils) else None,
        case.scatter,
    )
    axis = np.arange(-_GRID_REACH, _GRID_REACH + _GRID_STEP / 2, _GRID_STEP)
    normals = np.array(list(product(*(axis if scatter else [0.0] for scatter in scatters))))
    normals = normals[(normals**2).sum(axis=1) <= _GRID_REACH**2]
    weights = np.exp(-(normals**2).sum(axis=1) / 2)
    friction, cohesion, load = (
        lognormal(x or Scatter(1.0, 0.0), own) for x, own in zip(scatters, normals.T, strict=True)
    )
    ground = Ground(
        surcharge_kpa=surcharge_kpa,
        coefficient=case.coefficient * load[:, None],
        friction_factor=friction[:, None],
        cohesion_factor=cohesion[:, None],
    )
    return States(ground, case.horizontal_kn * load, weights / weights.sum())


def with_method_error(quay: Quay, yield_chances: Array) -> Array:
    """The chance of yield under each computed stress of LOG_STRESS_MPA, given the error of the method."""
    log_sd = max(np.sqrt(np.log1p(quay.prior("quay")["method_cov"] ** 2)), STEP / 10)
    reach = int(_GRID_REACH * log_sd / STEP) + 1
    weights = np.exp(-(((np.arange(-reach, reach + 1) * STEP + log_sd**2 / 2) / log_sd) ** 2) / 2)
    padded = np.pad(yield_chances, ((0, 0), (reach, reach)), mode="edge")
    return np.array([np.correlate(each, weights / weights.sum()) for each in padded])


def beta_curve(stress_mpa: Array, chances: Array, yield_chance: Array) -> Array:
    """β at each of LOG_MULTIPLES of a stress, which has a value and a chance in each state."""
    steps = (np.log(np.maximum(stress_mpa, 1e-9)) - LOG_STRESS_MPA[0]) / STEP
    steps = steps.clip(-len(LOG_MULTIPLES), len(LOG_STRESS_MPA) + len(LOG_MULTIPLES))
    below = np.floor(steps).astype(int)
    first = below.min()
    # Each state is shared between the two steps on either side of it.
    length = below.max() - first + 2
    spread = np.bincount(below - first, chances * (1 - steps + below), length)
    spread += np.bincount(below - first + 1, chances * (steps - below), length)
    read = first + round(LOG_MULTIPLES[0] / STEP) + np.arange(length + len(LOG_MULTIPLES) - 1)
    pf = np.correlate(yield_chance.take(read, mode="clip"), spread)
    beta = -ndtri(pf.clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE))
    steps_too_safe = np.cumsum(pf[::-1] < _LEAST_CHANCE)[::-1]
    steps_too_sure = np.cumsum(pf > 1 - _LEAST_CHANCE)
    return np.asarray(beta + _BETA_PER_LOG_BEYOND * STEP * (steps_too_safe - steps_too_sure))


def tie_curve(quay: Quay, case: LoadCase, surcharge_kpa: float, yield_chance: Array, yield_mpa: float) -> Array:
    """A tie's β at each of LOG_MULTIPLES of its stress as built. `yield_chance` is of steel of that `yield_mpa`."""
    states = states_of(quay, case, surcharge_kpa)
    force_kn = tie_force_kn(quay, case, virtual_beam(quay, states.ground), states.bollard_kn)
    return beta_curve(force_kn / quay.ties.capacity_kn * yield_mpa, states.chances, yield_chance)
