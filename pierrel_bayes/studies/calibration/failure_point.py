"""The most likely way for a row of new piles to yield.

The force has plateaus and kinks, where a gradient search stalls or stops at the wrong point. So the fender's
curve is cut at its kinks. Each piece is smooth: it is scanned, and searched from its best point.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri
from scipy.stats import qmc

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.components.piles.mechanics.frame import Solution, characteristic_kh_kn_m3, solve
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.ships import log_energy_law
from pierrel_bayes.inference.steel import split_scatter

# "standard" is the point nearest the origin in standard normal space, which no change of variable can move.
# "physical" has the greatest density in kh and the speed themselves, which favours low values of both.
Space = Literal["standard", "physical"]

# These set the effort, not the answer.
_REACH = 8.0  # standard deviations
_SCAN_DRAWS, _SCAN_WIDTH, _SCAN_ENERGIES = 256, 2.0, 7
_PIECES_SEARCHED = 3
_NUDGE = 1e-4


@dataclass(frozen=True)
class State:
    """The values that the formats put factors on. The moment is at the level where the stress is greatest."""

    force_kn: float
    kh_kn_m3: dict[str, float]
    axial_kn: float
    moment_knm: float
    stress_mpa: float
    yield_mpa: float


@dataclass(frozen=True)
class FailurePoint:
    """The point, and the same pile at characteristic values. `distance` is in standard normal space."""

    distance: float
    energy_kj: float
    values: State
    characteristic: State


def failure_points(variables: Variables, space: Space = "standard") -> list[FailurePoint]:
    """Each row's most likely failure point, with no corrosion. Of two grades in a pile, the likelier counts."""
    search = _Search(variables, space)
    found = [search.best(member) for member in range(len(variables.frame.members))]
    return [
        min((found[member] for member in np.flatnonzero(variables.frame.member_rows == row)), key=lambda x: x[0])[1]
        for row in range(variables.frame.n_rows)
    ]


class _Search:
    """A point is the standard normal value of the energy, and then of each layer's kh.

    The yield stress is not searched for: the likeliest one that fails is the stress itself.
    """

    def __init__(self, variables: Variables, space: Space) -> None:
        self.variables, self.ground = variables, variables.posteriors.ground.parameters
        laws, self.load_kn_m = variables.ships[0], variables.line_load_kn_m(variables.cases[BERTHING])[0]
        self.log_mean, self.log_sd = log_energy_law(laws, variables.posteriors.ships.parameters.centres[0])
        # A lognormal density is the normal one times exp(−sd·u). The speed has its share of the energy's u.
        speed_tilt = 2 * laws.speed_log_sd**2 / self.log_sd
        self.tilt = np.r_[speed_tilt, self.ground.factor.sum(axis=0)] * (space == "physical")

        energy_kj = variables.force_curve.energy_kj
        kinks = (np.log(energy_kj[energy_kj > 0]) - self.log_mean) / self.log_sd
        self.pieces = list(pairwise(np.unique(np.clip(np.r_[-_REACH, kinks, _REACH], -_REACH, _REACH))))
        energies = np.array([np.linspace(*piece, _SCAN_ENERGIES) for piece in self.pieces])
        uniform = qmc.Sobol(self.ground.n_normals, scramble=False).random(_SCAN_DRAWS)[1:]
        grounds = _SCAN_WIDTH * ndtri(uniform)
        # As ground × piece × energy × coordinate. One solve of the frame serves every energy.
        self.scan = np.empty((len(grounds), *energies.shape, len(self.tilt)))
        self.scan[..., 0], self.scan[..., 1:] = energies, grounds[:, None, None]
        stress_mpa = self._solve(self._kh(grounds), self._force_kn(energies.ravel())[None]).stress_mpa[:, 0]
        self.scan_mpa = np.maximum(stress_mpa[..., :1], stress_mpa[..., 1:])

    def best(self, member: int) -> tuple[float, FailurePoint]:
        """The least cost for one member, and its point."""
        cost = self._cost(self.scan, self.scan_mpa[:, member].reshape(self.scan.shape[:-1]), member)
        by_piece = cost.min(axis=(0, 2))
        found = []
        for piece in np.argsort(by_piece)[:_PIECES_SEARCHED]:
            start = self.scan[:, piece].reshape(-1, len(self.tilt))[cost[:, piece].argmin()]
            bounds = [self.pieces[piece], *[(-_REACH, _REACH)] * self.ground.n_normals]
            found.append(minimize(self._sloped_cost, start, (member, bounds), "L-BFGS-B", True, bounds=bounds))
        least = min(found, key=lambda result: result.fun)
        return float(least.fun), self._describe(least.x, member)

    def _kh(self, normals: Array) -> Array:
        return np.exp(self.ground.centres[0] + normals @ self.ground.factor.T)

    def _force_kn(self, normal: Array) -> Array:
        return self.variables.force_curve(np.exp(self.log_mean + self.log_sd * normal))

    def _solve(self, kh_kn_m3: Array, force_kn: Array) -> Solution:
        """Under no force, which every berthing passes through, and then under `force_kn` (draw × force)."""
        forces = np.pad(force_kn, ((0, 0), (1, 0)))[:, None]
        return solve(self.variables.frame, kh_kn_m3, 0.0, self.load_kn_m, forces)

    def _yield_law_mpa(self, member: int) -> tuple[float, float]:
        berth = self.variables.berth
        mean_mpa, *parts_mpa = split_scatter(berth, self.variables.frame.members[member][1])
        return mean_mpa - berth.prior("steel")["mill_offset_mpa"], float(np.linalg.norm(parts_mpa))

    def _yield_normal(self, stress_mpa: Array, member: int) -> Array:
        mean_mpa, sd_mpa = self._yield_law_mpa(member)
        return np.minimum((stress_mpa - mean_mpa) / sd_mpa, 0.0)

    def _cost(self, points: Array, stress_mpa: Array, member: int) -> Array:
        """Minus ln of the density, but for a constant."""
        return ((points**2).sum(axis=-1) + self._yield_normal(stress_mpa, member) ** 2) / 2 + points @ self.tilt

    def _sloped_cost(self, point: Array, member: int, bounds: list) -> tuple[float, Array]:
        """The cost and its gradient, by differences that never reach across a kink."""
        nudges = _NUDGE * np.eye(len(point))
        ahead, behind = (np.clip(point + way * nudges, *np.transpose(bounds)) for way in (1, -1))
        points = np.vstack([point, ahead, behind])
        solution = self._solve(self._kh(points[:, 1:]), self._force_kn(points[:, :1]))
        cost = self._cost(points, solution.stress_mpa[:, 0, member].max(axis=-1), member)
        return float(cost[0]), np.subtract(*np.split(cost[1:], 2)) / np.diag(ahead - behind)

    def _describe(self, point: Array, member: int) -> FailurePoint:
        berth, curve = self.variables.berth, self.variables.force_curve

        def state(kh_kn_m3: Array, force_kn: float, yield_mpa: float | None) -> State:
            solution, at = self._solve(kh_kn_m3, np.array([[force_kn]])), (0, 0, member)
            stress_mpa = float(solution.stress_mpa[at].max())
            return State(
                force_kn,
                {layer.name: kh for layer, kh in zip(berth.layers, kh_kn_m3.tolist(), strict=True)},
                float(solution.axial_kn[at]),
                float(solution.moment_knm[at]),
                stress_mpa,
                yield_mpa or min(stress_mpa, self._yield_law_mpa(member)[0]),
            )

        there = state(self._kh(point[1:]), float(self._force_kn(point[0])), None)
        grade = self.variables.frame.members[member][1]
        usual = state(characteristic_kh_kn_m3(berth), curve.characteristic_kn, CHARACTERISTIC_YIELD_MPA[grade])
        distance = np.linalg.norm([*point, self._yield_normal(np.array(there.stress_mpa), member)])
        return FailurePoint(float(distance), float(np.exp(self.log_mean + self.log_sd * point[0])), there, usual)
