"""From standard normal values and posterior draws to ground, steel and ships. The walls are not among them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtr

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import LoadCase, load_cases
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.berth.loading import Limit
from pierrel_bayes.berth.model import WORKS
from pierrel_bayes.components.piles.mechanics.frame import Frame, build_frame
from pierrel_bayes.components.piles.reliability.points import GROUPS, Points
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.ships import ShipLaws, log_energy_law, ship_laws
from pierrel_bayes.loads.fender import ForceCurve
from pierrel_bayes.steelwork.walls import Pile
from pierrel_bayes.support.keys import key_of

_STEEL, _GROUND, _SHIPS = range(len(GROUPS))


@dataclass(frozen=True)
class Variables:
    """The random steel, ground and ships of a berth, which are integrated out of its β.

    A phase is a state of the berth's use: the first is as it was built, and each entry of `[[limits]]` starts another.
    """

    berth: Wharf
    posteriors: Posteriors
    force_curve: ForceCurve

    @cached_property
    def frame(self) -> Frame:
        """The frame, cut into segments."""
        return build_frame(self.berth)

    @cached_property
    def cases(self) -> dict[str, LoadCase]:
        """The berth's load cases by name, with berthing first."""
        return load_cases(self.berth)

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Which normal values each part takes, keyed `group` or `group.part`. The ground's come first."""
        sizes = {"ground": self.posteriors.ground.parameters.n_normals}
        for grade, delivery in self.posteriors.steel.deliveries.items():
            sizes[f"steel.{grade}"] = delivery.parameters.n_normals
        sizes["steel.heats"] = len(self.frame.members) * self.berth.inspections.mill_sheets_complete
        stops = np.cumsum(list(sizes.values()))
        return {name: slice(stop - size, stop) for (name, size), stop in zip(sizes.items(), stops, strict=True)}

    @property
    def n_normals(self) -> int:
        """How many standard normal values one draw takes."""
        return int(self.columns["steel.heats"].stop)

    @cached_property
    def phase_ages(self) -> list[int]:
        """The age at which each phase starts."""
        return sorted({0, *(limit.year - self.berth.built for limit in self.berth.limits)})

    def phase(self, ages: np.ndarray) -> np.ndarray:
        """The phase that holds at each age."""
        return np.searchsorted(self.phase_ages, ages, "right") - 1

    def standing_key(self, seed: int) -> str:
        """A key of all that a fragility curve depends on, but its load case and the berth's use."""
        berth = {table: keys for table, keys in self.berth.to_dict().items() if table not in WORKS}
        steel = self.posteriors.steel
        ships = self.posteriors.ships
        traced_mpa = list(steel.traced_mpa.items())
        ground = self.posteriors.ground.parameters
        return key_of(berth, steel.deliveries, traced_mpa, ground, ships.parameters, self.force_curve, seed)

    def of_block(self, name: str) -> Self:
        """The same variables, on the frame of one block and under its share of the fenders' force."""
        if not name:
            return self
        curve = self.force_curve.times(self.berth.fender_force_factor(name))
        return replace(self, berth=self.berth.of_block(name), force_curve=curve)

    def in_use(self, dwt: float, surcharge_kpa: float) -> Self:
        """The same variables with one phase, in which the berth takes this ship and this surcharge."""
        limit = Limit(year=self.berth.built, dwt=dwt, surcharge_kpa=surcharge_kpa)
        return replace(self, berth=self.berth.model_copy(update={"limits": (limit,)}))

    def line_load_kn_m(self, case: LoadCase) -> Array:
        """A case's even load on the beam, by phase."""
        return np.array([case.line_load_kn_m(self.berth, age) for age in self.phase_ages])

    def characteristic_kn(self, case: LoadCase) -> Array:
        """A case's characteristic horizontal force, by phase."""
        return np.array([case.force_kn(self.berth, age, self.force_curve.characteristic_kn) for age in self.phase_ages])

    @cached_property
    def ships(self) -> list[ShipLaws]:
        """The distributions of the largest ship that may berth, by phase."""
        return [ship_laws(self.berth.ship, use_at(self.berth, age)[0]) for age in self.phase_ages]

    def kh_kn_m3(self, points: Points) -> Array:
        """Each layer's kh, as draw × layer."""
        normals = points.normals[:, self.columns["ground"]]
        return np.exp(self.posteriors.ground.parameters.at(points.place[:, _GROUND], normals))

    def ship_parameters(self, points: Points) -> Array:
        """How this berth's ships depart from the design statistics, for each draw."""
        return self.posteriors.ships.parameters.at(points.place[:, _SHIPS], points.normals[:, :0])

    def log_energy(self, parameters: Array) -> tuple[Array, Array]:
        """The mean and sd of ln of a berthing's energy in kJ, each as draw × phase, for draws of `ship_parameters`."""
        mean, sd = np.array([log_energy_law(laws, parameters) for laws in self.ships]).transpose(1, 2, 0)
        return mean, sd

    def sheet_mpa(self, member: int, pile: Pile) -> float | None:
        """The yield stress on the mill sheet of that member of a pile, if the pile is traced to one."""
        row, grade = self.frame.members[member]
        return self.posteriors.steel.traced_mpa.get((*pile, grade)) if pile and pile[0] == row + 1 else None

    def steel_is_known(self, row: int, pile: Pile) -> bool:
        """Whether a pile of a row (from 1) has a known yield stress, or is traced to a mill sheet."""
        traced_mpa = self.posteriors.steel.traced_mpa
        traced = pile is not None and any((*pile, grade) in traced_mpa for grade in self.berth.rows[row - 1].grades)
        return traced or self.berth.rows[row - 1].yield_mpa is not None

    def yield_law_mpa(self, points: Points, pile: Pile = None) -> tuple[Array, Array]:
        """The mean and sd of each member's normal yield stress given each draw, both as draw × member."""
        mean, sd = np.zeros((2, len(points), len(self.frame.members)))
        for member, (row, grade) in enumerate(self.frame.members):
            delivery = self.posteriors.steel.deliveries[grade]
            known_mpa = self.berth.rows[row].yield_mpa
            if known_mpa is not None:
                mean[:, member] = known_mpa
                continue
            sd[:, member] = delivery.within_heat_sd_mpa
            if (sheet_mpa := self.sheet_mpa(member, pile)) is not None:
                mean[:, member] = sheet_mpa
            elif self.berth.inspections.mill_sheets_complete and len(heats_mpa := delivery.heats_mpa):
                rank = ndtr(points.normals[:, self.columns["steel.heats"]][:, member]) * len(heats_mpa)
                mean[:, member] = heats_mpa[np.minimum(rank.astype(int), len(heats_mpa) - 1)]
            else:
                normals = points.normals[:, self.columns[f"steel.{grade}"]]
                mean[:, member], log_sd = delivery.parameters.at(points.place[:, _STEEL], normals).T
                sd[:, member] = np.hypot(np.exp(log_sd), delivery.within_heat_sd_mpa)
            mean[:, member] -= self.berth.prior("steel")["mill_offset_mpa"]
        return mean, sd
