"""The wall's fragility in one load case: each zone's β and code check against its loss."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, ZONES
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.sheet_piles.beam import Beam, characteristic_ground, rowe, virtual_beam
from pierrel_bayes.components.sheet_piles.fragility import LOG_MULTIPLES, beta_curve, states_of
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.inference.belief import REPLICATES, Array

# A zone's β is tabled in steps of this much loss, from so much added steel to the whole wall.
_STEP_MM = 0.002
_MOST_ADDED_MM = 70.0
# Stands for the β of a zone that has no moment, and less it for that of one that has rusted through.
FAR_BETA = 99.0


class Stretch(NamedTuple):
    """A stretch of wall above the seabed, with its greatest moment after Rowe's correction, and the level of that.

    `zone` is None for the steel in the cap.
    """

    zone: str | None
    top_m: float
    bottom_m: float
    level_m: float
    moment_knm_m: float


@dataclass(frozen=True, eq=False)
class WallCurves:
    """The curves under one surcharge. A ring is a zone. `yield_chances` has the method's error in it, by replicate."""

    quay: Quay
    case: LoadCase
    surcharge_kpa: float
    yield_chances: Array

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The cap and each bare zone, from the top down, at characteristic values."""
        return stretches_of(self.quay, self.case, self.surcharge_kpa)

    @cached_property
    def _by_stretch(self) -> dict[str | None, tuple[Array, Array]]:
        """Each stretch's stress as built in every state, with the states' chances."""
        states = states_of(self.quay, self.case, self.surcharge_kpa)
        beam = virtual_beam(self.quay, states.ground)
        per_knm_mpa = rowe(self.quay, is_shaken=self.case.coefficient > 0).moment * 1000 / self._modulus_cm3_m(0.0)
        return {
            x.zone: (
                per_knm_mpa * np.abs(beam.moments_knm_m[:, _within(beam, x.top_m, x.bottom_m)]).max(axis=1),
                states.chances,
            )
            for x in self.stretches
        }

    def _modulus_cm3_m(self, loss_mm: np.ndarray | float) -> np.ndarray:
        return np.asarray(self.quay.sheet_piles.figures.modulus_after_cm3_m(loss_mm))

    def beta_after(self, zone: str | None, loss_mm: np.ndarray | float) -> Array:
        """One stretch's own β after a loss."""
        share = self._modulus_cm3_m(loss_mm) / self._modulus_cm3_m(0.0)
        beta = np.interp(-np.log(np.maximum(share, 1e-9)), LOG_MULTIPLES, self._curves[zone])
        return np.where(share > 0, beta, -FAR_BETA)

    @cached_property
    def _curves(self) -> dict[str | None, Array]:
        return {zone: beta_curve(*own, self.yield_chances.mean(axis=0)) for zone, own in self._by_stretch.items()}

    @cached_property
    def _tables(self) -> dict[int, np.ndarray]:
        """Each bare zone's β by loss. The cap does not rust, so its one β is a ceiling on the zone under it."""
        loss_mm = np.arange(-_MOST_ADDED_MM, self.quay.sheet_piles.figures.thickness_mm + 2 * _STEP_MM, _STEP_MM)
        tables = {ZONES.index(x.zone): self.beta_after(x.zone, loss_mm) for x in self.stretches if x.zone}
        if None in self._curves:
            tables[min(tables)] = np.minimum(tables[min(tables)], self.beta_after(None, 0.0))
        return {zone: table.astype("f4") for zone, table in tables.items()}

    def zone_betas(self, loss_mm: np.ndarray) -> dict[int, np.ndarray]:
        """The β of each bare zone above the seabed, by its index. The last axes of `loss_mm` are zone × draw."""
        return {
            zone: table.take(
                (loss_mm[..., zone, :] / _STEP_MM + (_MOST_ADDED_MM / _STEP_MM + 0.5)).astype(np.intp), mode="clip"
            )
            for zone, table in self._tables.items()
        }

    def code_ratios(self, loss_mm: np.ndarray) -> Array:
        """Each stretch's ratio in the code check, as stretch × …, from losses whose last axis is the zone."""
        return np.array([code_ratio(self.quay, self.case, x, loss_of(x, loss_mm)) for x in self.stretches])

    def row_and_zone(self, ring: int) -> tuple[int, int]:
        """Where a ring lies, each counted from 0."""
        return 0, ring

    def levels_m(self, rings: np.ndarray, loss_mm: Array) -> Array:
        """The level of the greatest moment in each of some zones."""
        by_zone_m = {stretch.zone: stretch.level_m for stretch in self.stretches}
        return np.array([by_zone_m[ZONES[ring]] for ring in rings.tolist()])

    def standard_error(self, row: int, beta: Array) -> Array:
        """The error at each β, which comes only from the draws of the steel's posterior."""
        curve, errors = self._errors
        return np.interp(-beta, -curve, errors)

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        zone = max(self.stretches, key=lambda stretch: stretch.moment_knm_m).zone
        by_replicate = np.array([beta_curve(*self._by_stretch[zone], each) for each in self.yield_chances])
        return self._curves[zone], (by_replicate - by_replicate[0]).std(axis=0) / np.sqrt(REPLICATES - 1)


def _within(beam: Beam, top_m: float, bottom_m: float) -> np.ndarray:
    return np.asarray((beam.levels_m <= top_m + 1e-9) & (beam.levels_m >= bottom_m - 1e-9))


def stretches_of(quay: Quay, case: LoadCase, surcharge_kpa: float) -> list[Stretch]:
    """The virtual beam ends at the seabed, so the buried zone has no moment and is no stretch."""
    beam = virtual_beam(quay, characteristic_ground(case, surcharge_kpa))
    factor = rowe(quay, is_shaken=case.coefficient > 0).moment
    bounds_m: dict[str | None, tuple[float, float]] = {}
    if quay.sheet_piles.ground_level_m > quay.soffit_level_m:
        bounds_m[None] = quay.sheet_piles.ground_level_m, quay.soffit_level_m
    bounds_m |= {zone: own for zone, own in quay.bare_steel_m(1).items() if zone != "buried"}
    stretches = []
    for zone, (top_m, bottom_m) in bounds_m.items():
        moments_knm_m = np.where(_within(beam, top_m, bottom_m), np.abs(beam.moments_knm_m), -1.0)
        worst = moments_knm_m.argmax()
        level_m = float(beam.levels_m[worst])
        moment_knm_m = float(factor * moments_knm_m[worst])
        stretches.append(
            Stretch(zone=zone, top_m=top_m, bottom_m=bottom_m, level_m=round(level_m, 3), moment_knm_m=moment_knm_m)
        )
    return stretches


def loss_of(stretch: Stretch, loss_mm: np.ndarray) -> np.ndarray:
    """A stretch's loss, from losses whose last axis is the zone."""
    return np.zeros(loss_mm.shape[:-1]) if stretch.zone is None else loss_mm[..., ZONES.index(stretch.zone)]


def code_ratio(quay: Quay, case: LoadCase, stretch: Stretch, loss_mm: np.ndarray) -> Array:
    """m·γS·S/(γR·σyk), with S = M/Z; infinite where the wall is gone."""
    modulus_cm3_m = np.asarray(quay.sheet_piles.figures.modulus_after_cm3_m(loss_mm), float)
    strength_mpa = case.factors.gamma_r * CHARACTERISTIC_YIELD_MPA[quay.sheet_piles.steel]
    needed_cm3_m = 1000 * case.factors.gamma_s * stretch.moment_knm_m / strength_mpa
    return np.divide(needed_cm3_m, modulus_cm3_m, out=np.full(modulus_cm3_m.shape, np.inf), where=modulus_cm3_m > 0)
