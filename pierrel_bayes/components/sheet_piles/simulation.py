"""One quay's draws of walls, joined to the fragility curves of its wall."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.cases import LoadCase, load_cases
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.berth.loading import Limit
from pierrel_bayes.berth.model import Use
from pierrel_bayes.components.sheet_piles.fragility import with_method_error
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.components.sheet_piles.wall_curves import FAR_BETA, WallCurves, code_ratio
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief, CorrosionDraws
from pierrel_bayes.inference.corrosion.piles import draw_piles
from pierrel_bayes.inference.steel import SteelBelief
from pierrel_bayes.steelwork.required import TRIED_SHARES, least_passing
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.walls import Pile, PileBetas, Walls
from pierrel_bayes.steelwork.weakest import Weakest
from pierrel_bayes.steelwork.yielding import yield_chances

# A wall's check costs next to nothing, so many more walls are tried than on a frame.
_TRIED_SHARES = np.geomspace(0.01, TRIED_SHARES[-1], 600)


@dataclass(frozen=True, kw_only=True)
class WallSimulation(SteelSimulation):
    """The panels of a quay. `curves_under` gives a case's curves under the surcharge that it has, and keeps them."""

    berth: Quay
    curves_under: Callable[[LoadCase, float], WallCurves]

    @classmethod
    def of(cls, quay: Quay, yields: SteelBelief, posterior: CorrosionBelief, *, seed: int, last_age: int) -> Self:
        """A quay's draws, from age 0 to `last_age`. A panel is many sheets, so none is traced to one mill sheet."""
        wall = quay.sheet_piles
        chances = with_method_error(quay, yield_chances(quay, yields.deliveries[wall.steel], wall.yield_mpa, None))
        corrosion = CorrosionDraws(berth=quay, posterior=posterior, seed=seed, last_age=last_age)

        @cache
        def curves_under(case: LoadCase, surcharge_kpa: float) -> WallCurves:
            return WallCurves(quay=quay, case=case, surcharge_kpa=surcharge_kpa, yield_chances=chances)

        return cls(berth=quay, curves_under=curves_under, corrosion=corrosion, piles=draw_piles(corrosion, ()))

    def under(self, surcharge_kpa: float) -> Self:
        """This simulation on the same walls, with another surcharge at every age."""
        return replace(self, berth=limited_to(self.berth, surcharge_kpa))

    @cached_property
    def cases(self) -> dict[str, LoadCase]:
        return load_cases(self.berth)

    def nominal_mm(self, block: str) -> np.ndarray:
        bare = self.berth.bare_steel_m(1)
        return np.array([[self.berth.sheet_piles.figures.thickness_mm if zone in bare else np.inf for zone in ZONES]])

    def curves(self, block: str, case: LoadCase, use: Use) -> WallCurves:
        own = case if case.loads_the_members else self.cases[self.berth.main_case]
        return self.curves_under(own, own.surcharge_kpa(limited_to(self.berth, use.surcharge_kpa), 0))

    def betas(self, walls: Walls, cases: Sequence[LoadCase], use: Use) -> PileBetas:
        shape = len(cases), walls.shape[0], walls.n_piles, walls.shape[-1]
        found = PileBetas(np.empty(shape, "f4"), np.empty(shape, np.int16))
        for group in walls.groups:
            for index, case in enumerate(cases):
                least = np.full(group.loss_mm[:, :, 0].shape, FAR_BETA, "f4")
                weakest_zone = np.zeros(least.shape, np.int16)
                for zone, beta in self.curves("", case, use).zone_betas(group.loss_mm).items():
                    np.copyto(weakest_zone, zone, where=beta < least)
                    np.minimum(least, beta, out=least)
                found.beta[index][:, group.places] = least
                found.ring[index][:, group.places] = weakest_zone
        return found

    def code_ratios(self, case: LoadCase, found: Weakest, ages: np.ndarray) -> np.ndarray:
        uses = [use_at(self.berth, age) for age in ages.tolist()]
        ratios = np.empty((len(ages), 1))
        for use in set(uses):
            own = np.array([each == use for each in uses])
            ratios[own] = self.curves("", case, use).code_ratios(found.loss_mm[own]).max(axis=0)
        return ratios

    def passing_shares(self, block: str, case: LoadCase, ages: np.ndarray, *, rule: Rule, pile: Pile) -> np.ndarray:
        """The moments do not depend on the loss, so a zone's share is the same at every age."""
        curves = self.curves(block, case, use_at(self.berth, int(ages[0])))
        loss_mm = self.berth.sheet_piles.figures.thickness_mm * (1 - _TRIED_SHARES)
        shares = np.zeros((len(ages), 1, len(ZONES)))
        for stretch in curves.stretches:
            own_mm = loss_mm if stretch.zone else np.zeros(len(loss_mm))
            if rule == "code_check":
                margins = 1 - code_ratio(self.berth, curves.case, stretch, own_mm)
            else:
                margins = curves.beta_after(stretch.zone, own_mm) - curves.case.limit_beta
            # No wall of the zone under the cap makes up for a cap that fails.
            zone = ZONES.index(stretch.zone or next(iter(self.berth.bare_steel_m(1))))
            shares[..., zone] = np.maximum(shares[..., zone], least_passing(_TRIED_SHARES, margins))
        return shares


def limited_to(quay: Quay, surcharge_kpa: float) -> Quay:
    """The quay with one surcharge at every age."""
    return quay.model_copy(update={"limits": (Limit(year=quay.built, surcharge_kpa=surcharge_kpa),)})
