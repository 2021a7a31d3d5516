"""From standard normal values and posterior draws to walls, ground, steel and ships."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pierrel_bayes.berth import LAST_AGE, ZONES, Berth
from pierrel_bayes.berth.cases import BERTHING, LoadCase, load_cases
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.beliefs import Beliefs
from pierrel_bayes.inference.ships import ShipLaws, log_energy_law, ship_laws
from pierrel_bayes.mechanics.fender import ForceCurve
from pierrel_bayes.mechanics.frame import Frame, build_frame
from pierrel_bayes.reliability.points import GROUPS, Points
from pierrel_bayes.reliability.walls import Walls

# A named pile, as (row from 1, name). None stands for a frame of piles that no one has measured.
Pile = tuple[int, str] | None
AGES = np.arange(LAST_AGE + 1)
_STEEL, _CORROSION, _GROUND, _SHIPS = range(len(GROUPS))


class RareStates(NamedTuple):
    """States that each come about when one standard normal value passes its threshold."""

    columns: np.ndarray
    thresholds: Array


@dataclass(frozen=True)
class Variables:
    """A berth's random variables. A named pile stands in a frame whose other piles are unmeasured."""

    berth: Berth
    beliefs: Beliefs
    force_curve: ForceCurve
    # Draw each untraced pile's heat, rather than leave it in the yield law, so that tracing can be valued.
    draw_heats: bool = False
    sifted: tuple[tuple[int, int], ...] = ()  # as `Walls` has it
    wanted_ages: range = range(LAST_AGE + 1)  # β at any other age is held to no error

    @cached_property
    def frame(self) -> Frame:
        """The frame, cut into segments."""
        return build_frame(self.berth)

    @cached_property
    def walls(self) -> Walls:
        """The wall loss of its piles."""
        return Walls(self.berth, self.beliefs.corrosion, self.frame.thinnest_wall_mm, self.sifted)

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Which normal values each part takes, keyed `group` or `group.part`; the weightiest come first."""
        beliefs = self.beliefs
        sizes = {f"steel.{grade}": each.parameters.n_normals for grade, each in beliefs.steel.deliveries.items()}
        sizes["ground"] = beliefs.ground.parameters.n_normals
        sizes["steel.heats"] = len(self.frame.members) * (
            self.draw_heats or self.berth.inspections.mill_sheets_complete
        )
        sizes["corrosion"] = self.walls.n_normals
        stops = np.cumsum(list(sizes.values()))
        return {name: slice(stop - size, stop) for (name, size), stop in zip(sizes.items(), stops, strict=True)}

    @property
    def n_normals(self) -> int:
        """How many standard normal values one draw takes."""
        return int(self.columns["corrosion"].stop)

    def rare_states(self, pile: Pile = None) -> RareStates:
        """The bad state of each ring that has one; for a named pile, those of its own row."""
        rings = self.walls.rare_normals
        rings = rings[rings // len(ZONES) == pile[0] - 1] if pile else rings
        chances = self.walls.bad_chance[rings % len(ZONES)] if len(rings) else np.zeros(0)
        return RareStates(self.columns["corrosion"].start + rings[chances > 0], -ndtri(chances[chances > 0]))

    @cached_property
    def piles(self) -> list[tuple[int, str]]:
        """The piles that were measured or traced."""
        traced = {(row, pile) for row, pile, _ in self.beliefs.steel.traced_mpa}
        return sorted(traced | set(self.walls.measured))

    @cached_property
    def last_survey_age(self) -> int:
        """The age at the last survey of the walls; 0 if there has been none."""
        return int(max((ring["age"] for rings in self.walls.measured.values() for ring in rings), default=0))

    @cached_property
    def unmeasured_rows(self) -> np.ndarray:
        """Whether each row has a pile with no β of its own. It has, unless `frames` says that all are named."""
        named, frames = Counter(row for row, _ in self.piles), self.berth.economics.frames
        return np.array([frames is None or named[row] < frames for row in range(1, len(self.berth.rows) + 1)])

    @property
    def turning_ages(self) -> np.ndarray:
        """The ages on each side of a repair or a limit, where β turns or jumps."""
        years = [repair.year for repair in self.berth.repairs] + [limit.year for limit in self.berth.limits]
        ages = np.array([*(year - self.berth.built for year in years), *(age for _, age in self.sifted)], np.int64)
        return np.clip(np.r_[ages - 1, ages], 0, LAST_AGE)

    @cached_property
    def cases(self) -> dict[str, LoadCase]:
        """The berth's load cases by name, with berthing first."""
        return load_cases(self.berth)

    def _by_age(self, value_at: Callable[[int], float]) -> Array:
        """Something that changes only where a limit on the berth's use begins."""
        starts = sorted({0, *(limit.year - self.berth.built for limit in self.berth.limits)})
        return np.array([value_at(age) for age in starts])[np.searchsorted(starts, AGES, "right") - 1]

    def line_load_kn_m(self, case: LoadCase) -> Array:
        """A case's even load on the beam, by age."""
        return self._by_age(lambda age: case.line_load_kn_m(self.berth, age))

    def characteristic_kn(self, case: LoadCase) -> Array:
        """A case's characteristic horizontal force, by age."""
        return self._by_age(lambda age: case.force_kn(self.berth, age, self.force_curve.characteristic_kn))

    @cached_property
    def load_kn_m(self) -> Array:
        """The even load on the beam during a berthing, by age."""
        return self.line_load_kn_m(self.cases[BERTHING])

    @cached_property
    def ships(self) -> tuple[list[ShipLaws], np.ndarray]:
        """The laws of each ship size that is ever in force, and which of these phases holds at each age."""
        sizes, phase = np.unique(self._by_age(lambda age: use_at(self.berth, age)[0]), return_inverse=True)
        return [ship_laws(self.berth.ship, dwt) for dwt in sizes], phase.astype(np.int64)

    def kh_kn_m3(self, points: Points) -> Array:
        """As draw × layer."""
        normals = points.normals[:, self.columns["ground"]]
        return np.exp(self.beliefs.ground.parameters.at(points.place[:, _GROUND], normals))

    def ship_parameters(self, points: Points) -> Array:
        """The departures from the ship's laws."""
        return self.beliefs.ships.parameters.at(points.place[:, _SHIPS], points.normals[:, :0])

    def log_energy(self, points: Points) -> tuple[Array, Array]:
        """The mean and sd of ln energy, each as draw × phase."""
        parameters = self.ship_parameters(points)
        mean, sd = np.array([log_energy_law(laws, parameters) for laws in self.ships[0]]).transpose(1, 2, 0)
        return mean, sd

    def yield_law_mpa(self, points: Points, pile: Pile = None) -> tuple[Array, Array]:
        """The mean and sd of each member's normal yield stress, each as draw × member."""
        steel, prior = self.beliefs.steel, self.berth.prior("steel")
        mean, sd = np.zeros((2, len(points), len(self.frame.members)))
        for member, (row, grade) in enumerate(self.frame.members):
            delivery, known_mpa = steel.deliveries[grade], self.berth.rows[row].yield_mpa
            sheet_mpa = steel.traced_mpa.get((row + 1, pile[1], grade)) if pile and pile[0] == row + 1 else None
            if known_mpa is not None:
                mean[:, member] = known_mpa
                continue
            sd[:, member] = delivery.within_heat_sd_mpa
            if sheet_mpa is not None:
                mean[:, member] = sheet_mpa
            elif self.berth.inspections.mill_sheets_complete and len(heats_mpa := delivery.heats_mpa):
                rank = ndtr(points.normals[:, self.columns["steel.heats"]][:, member]) * len(heats_mpa)
                mean[:, member] = heats_mpa[np.minimum(rank.astype(int), len(heats_mpa) - 1)]
            else:
                normals = points.normals[:, self.columns[f"steel.{grade}"]]
                mean[:, member], log_sd = delivery.parameters.at(points.place[:, _STEEL], normals).T
                if self.draw_heats:
                    mean[:, member] += np.exp(log_sd) * points.normals[:, self.columns["steel.heats"]][:, member]
                else:
                    sd[:, member] = np.hypot(np.exp(log_sd), delivery.within_heat_sd_mpa)
            mean[:, member] -= prior["mill_offset_mpa"]
        return mean, sd

    def mean_loss_mm(self, points: Points, ages: np.ndarray) -> Array:
        """The mean loss of each row's piles, as draw × age × row × zone. It is not cut off at the wall."""
        return self.walls.mean_loss_mm(*self._corrosion(points), ages)

    def loss_mm(self, points: Points, ages: np.ndarray, pile: Pile = None) -> Array:
        """Each ring's loss less any steel added, as draw × age × row × zone."""
        return self.walls.loss_mm(*self._corrosion(points), ages, pile)

    def _corrosion(self, points: Points) -> tuple[Array, Array]:
        return points.place[:, _CORROSION], points.normals[:, self.columns["corrosion"]]
