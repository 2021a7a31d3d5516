"""The distribution of each load case's horizontal force: as nodes to integrate over, and as single draws.

Each draw places its nodes at random, so the integral is unbiased however sharply the pile's strength is known.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri_exp

from pierrel_bayes.berth.cases import LoadCase, Scatter
from pierrel_bayes.components.piles.reliability.points import Points
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.ships import log_energy_law
from pierrel_bayes.loads.berthing import chance_above
from pierrel_bayes.loads.fender import ForceCurve, berthing_energy_kj
from pierrel_bayes.reliability.design_values import log_moments
from pierrel_bayes.reliability.estimate import density

# How many standard normal values one simulated force takes: a berthing's M, V, Cm and Ce.
FORCE_NORMALS = 4
# These set the effort, not the answer: the most that a stratum of the fender's curve spans of the greatest
# force, and of the upper tail of ln energy in standard deviations.
_FORCE_STEP = 0.25
_TAIL_STEP = 1.0
_TAIL_SDS = 6.0
# A lognormal force's nodes, in standard deviations: the lowest place, the step, and how many there are.
_LOWEST_SD = -3.0
_NODE_STEP = 1.2
_N_NODES = 8


class Nodes(NamedTuple):
    """Rising forces and their probabilities, each as draw × phase × node. A phase is a state of the berth's use."""

    force_kn: Array
    weight: Array


@dataclass(frozen=True)
class ShipForce:
    """The distribution of the force that the hardest of `berthings` berthings puts on a frame through the fender."""

    variables: Variables
    berthings: float
    # The node under which piles most likely fail, counted from the greatest: the fender's ceiling.
    failing_node = -1

    @cached_property
    def _edges_kj(self) -> Array:
        parameters = self.variables.posteriors.ships.parameters.centres.mean(axis=0)
        log_mean, log_sd = log_energy_law(self.variables.ships[0], parameters)
        return strata_edges_kj(self.variables.force_curve, float(log_mean), float(log_sd))

    def nodes(self, points: Points) -> Nodes:
        """One force in each stratum of the energy. Where the fender's curve is flat, that is exact."""
        log_mean, log_sd = self.variables.log_energy(self.variables.ship_parameters(points))
        energy = log_mean[..., None], log_sd[..., None], self.berthings
        above = chance_above(self._edges_kj, *energy)
        weight = above[..., :-1] - above[..., 1:]
        chance = above[..., 1:] + points.jitter[:, None, None] * weight
        return Nodes(force_exceeded_kn(self.variables.force_curve, chance, *energy), weight)

    def simulated_kn(self, points: Points, normals: Array) -> Array:
        """The force of one simulated berthing for each draw, as draw × phase."""
        variables = self.variables
        speed_shift, log_speed_sd, mass_shift, log_mass_sd = variables.ship_parameters(points).T
        z_mass, z_speed, z_cm, z_ce = normals.T
        energy_kj = []
        for laws in variables.ships:
            mass_t, cm, ce = (
                mean * (1 + cov * z) for (mean, cov), z in ((laws.mass_t, z_mass), (laws.cm, z_cm), (laws.ce, z_ce))
            )
            if variables.posteriors.ships.mass_logged:
                mass_t = laws.mass_t[0] * np.exp(mass_shift - laws.mass_t[1] ** 2 / 2 + np.exp(log_mass_sd) * z_mass)
            speed_m_s = laws.speed_median_m_s * np.exp(speed_shift + np.exp(log_speed_sd) * z_speed)
            energy_kj.append(berthing_energy_kj(mass_t, speed_m_s, cm, ce))
        return variables.force_curve(np.transpose(energy_kj))


@dataclass(frozen=True)
class LognormalForce:
    """A force that scatters about its characteristic value, which is given by phase."""

    characteristic_kn: Array
    scatter: Scatter
    failing_node = -4  # two to three standard deviations up

    def _at_kn(self, normal: Array) -> Array:
        log_mean, log_sd = log_moments(self.scatter.bias, self.scatter.bias * self.scatter.cov)
        return self.characteristic_kn[:, None] * np.exp(log_mean + log_sd * normal)[:, None]

    def nodes(self, points: Points) -> Nodes:
        """The nodes of the trapezoid rule over a standard normal value. The first also takes the tail below it."""
        normal = _LOWEST_SD + _NODE_STEP * (np.arange(_N_NODES) + points.jitter[:, None])
        weight = _NODE_STEP * density(normal)
        weight[:, 0] = 1 - weight[:, 1:].sum(axis=1)
        force_kn = self._at_kn(normal)
        return Nodes(force_kn, np.broadcast_to(weight[:, None], force_kn.shape))

    def simulated_kn(self, points: Points, normals: Array) -> Array:
        """One force for each draw, as draw × phase."""
        return self._at_kn(normals[:, :1])[..., 0]


HorizontalForce = ShipForce | LognormalForce


def horizontal_force(variables: Variables, case: LoadCase) -> HorizontalForce:
    """The distribution of a case's force on this berth."""
    if case.scatter is None:
        return ShipForce(variables, case.berthings)
    return LognormalForce(variables.characteristic_kn(case), case.scatter)


def strata_edges_kj(curve: ForceCurve, log_mean: float, log_sd: float) -> Array:
    """Energies, from zero to infinity, that cut the curve into flat strata and short rising ones."""
    rising = np.diff(curve.force_kn) > 0
    turns = np.flatnonzero(np.diff(np.r_[False, rising, False]))
    tail_kj = np.exp(log_mean + log_sd * np.arange(0, _TAIL_SDS, _TAIL_STEP))
    edges_kj = [0.0, np.inf]
    for first, last in list(pairwise(turns))[::2]:
        energy_kj = curve.energy_kj[first : last + 1]
        force_kn = curve.force_kn[first : last + 1]
        steps = int(np.ceil((force_kn[-1] - force_kn[0]) / (_FORCE_STEP * curve.force_kn[-1])))
        cuts_kn = np.linspace(force_kn[0], force_kn[-1], steps + 1)
        edges_kj += [*np.interp(cuts_kn**2, force_kn**2, energy_kj)]
        edges_kj += [*tail_kj[(tail_kj > energy_kj[0]) & (tail_kj < energy_kj[-1])]]
    return np.unique(edges_kj)


def force_exceeded_kn(curve: ForceCurve, chance: Array, log_mean: Array, log_sd: Array, berthings: float) -> Array:
    """The force that the hardest of so many berthings passes with the given chance."""
    with np.errstate(divide="ignore"):
        return curve(np.exp(log_mean + log_sd * ndtri_exp(np.log1p(-chance) / berthings)))
