"""The weakest tie of a quay, by age: its loss, its β and its code check."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
import xarray as xr

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.components.sheet_piles.beam import characteristic_ground, tie_factors, tie_force_kn, virtual_beam
from pierrel_bayes.components.sheet_piles.fragility import LOG_MULTIPLES, tie_curve, with_method_error
from pierrel_bayes.components.sheet_piles.quay import PERMANENT, Quay
from pierrel_bayes.components.sheet_piles.tie_model import growth_years
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array, Draws, evenly
from pierrel_bayes.inference.steel import steel_prior
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.steelwork.tables import GIVEN_DRAWS
from pierrel_bayes.steelwork.weakest import RANGE
from pierrel_bayes.steelwork.yielding import yield_chances
from pierrel_bayes.support.defaults import BETA_LIMIT

TIES = "ties"
# They come about as the wall's do; see studies/calibration/quay_limits.py.
TIE_LIMITS = {PERMANENT: 4.2, "earthquake": 2.9, "mooring": 3.1}
# Stands for the share of a rod that has rusted through.
_LEAST_SHARE = 1e-2


def tie_limit(quay: Quay, case: LoadCase) -> float:
    """The β that a tie must keep in a case."""
    return {str(name): beta for name, beta in quay.ties.limits.items()}.get(case.name, TIE_LIMITS[case.name])


def area_share(quay: Quay, loss_mm: Array) -> Array:
    """What is left of a rod's section after a loss of radius. A cable keeps it all."""
    if quay.ties.diameter_mm is None:
        return np.ones(np.shape(loss_mm))
    return np.maximum(np.maximum(1 - 2 * loss_mm / quay.ties.diameter_mm, 0) ** 2, _LEAST_SHARE)


def characteristic_force_kn(quay: Quay, case: LoadCase, surcharge_kpa: float) -> float:
    """The force in one tie at characteristic values."""
    beam = virtual_beam(quay, characteristic_ground(case, surcharge_kpa))
    return float(tie_force_kn(quay, case, beam, case.horizontal_kn))


def built_ratio(quay: Quay, case: LoadCase, surcharge_kpa: float) -> float:
    """m·γS·T/(γR·R) of a tie as built."""
    gamma_s, gamma_r = tie_factors(case)
    return gamma_s * characteristic_force_kn(quay, case, surcharge_kpa) / (gamma_r * quay.ties.capacity_kn)


@dataclass(frozen=True)
class TieDraws:
    """A quay's ties. `values` are those of a `TiePosterior`, and `curve` gives a case's under its surcharge."""

    quay: Quay
    values: Draws
    curve: Callable[[LoadCase, float], Array]

    @classmethod
    def of(cls, quay: Quay, values: Draws) -> Self:
        """No mill sheet is of a tie, so its yield stress has the design statistics, as any grade's has."""
        grade = quay.sheet_piles.steel
        by_stress = yield_chances(quay, steel_prior(quay).deliveries[grade], known_mpa=None, sheet_mpa=None)
        [chance] = with_method_error(quay, by_stress[:1])

        @cache
        def curve(case: LoadCase, surcharge_kpa: float) -> Array:
            return tie_curve(quay, case, surcharge_kpa, chance, CHARACTERISTIC_YIELD_MPA[grade])

        return cls(quay, values, curve)

    def as_built(self) -> Self:
        """The same ties with no loss."""
        nothing = np.zeros(len(self.values["rate"]))
        return replace(self, values={**self.values, "rate": nothing, "worst_rate": nothing})

    def growth_years(self, ages: np.ndarray) -> Array:
        """The loss for a unit rate, as age × draw. New ties start again."""
        renewed_at = (self.quay.ties.renewed or self.quay.built) - self.quay.built
        exposure_years = np.where(ages >= renewed_at, ages - renewed_at, ages)[:, None]
        return growth_years(self.quay.prior("corrosion")["reference_years"], exposure_years, self.values["exponent"])

    def worst_loss_mm(self, ages: np.ndarray) -> Array:
        """The weakest rod's loss of radius, as age × draw."""
        return np.asarray(self.values["worst_rate"] * self.growth_years(ages))

    def _surcharges_kpa(self, case: LoadCase, ages: np.ndarray) -> list[float]:
        return [case.surcharge_kpa(self.quay, age) for age in ages.tolist()]

    def beta(self, case: LoadCase, ages: np.ndarray) -> Array:
        """The weakest tie's β, as age × draw."""
        multiples = -np.log(area_share(self.quay, self.worst_loss_mm(ages)))
        curves = [self.curve(case, surcharge_kpa) for surcharge_kpa in self._surcharges_kpa(case, ages)]
        return np.array([np.interp(own, LOG_MULTIPLES, curve) for own, curve in zip(multiples, curves, strict=True)])

    def least_shares(self, case: LoadCase, ages: np.ndarray, rule: Rule) -> Array:
        """By age, the share of its section that a tie needs to pass a case. It is over 1 if a new one would fail."""
        surcharges_kpa = self._surcharges_kpa(case, ages)
        if rule == "code_check":
            by_load = {kpa: built_ratio(self.quay, case, kpa) for kpa in set(surcharges_kpa)}
        else:
            limit = tie_limit(self.quay, case)
            by_load = {
                kpa: np.exp(-np.interp(-limit, -self.curve(case, kpa), LOG_MULTIPLES)) for kpa in set(surcharges_kpa)
            }
        return np.array([by_load[kpa] for kpa in surcharges_kpa])

    def median_shares(self, ages: np.ndarray) -> Array:
        """By age, the median share of its section that the weakest tie has left."""
        return area_share(self.quay, quantiles(self.worst_loss_mm(ages), (0.5,))[0])

    def margins(self, case: LoadCase, ages: np.ndarray, rule: Rule) -> Array:
        """By age, ln of what the weakest tie has over what it needs, in the median."""
        return np.log(self.median_shares(ages) / self.least_shares(case, ages, rule))

    def case_table(self, case: LoadCase, ages: np.ndarray) -> xr.Dataset:
        """What a result keeps of one case."""
        draws = self.beta(case, ages).clip(-BETA_LIMIT, BETA_LIMIT)
        # The median β is that of the median loss, whichever way the draws are counted.
        high, middle, low = -quantiles(-draws, (RANGE[0], 0.5, RANGE[1]))
        arrays = {
            "tie_beta": ("age", middle),
            "tie_beta_low": ("age", low),
            "tie_beta_high": ("age", high),
            "tie_beta_given": (("draw", "age"), evenly(draws.T, GIVEN_DRAWS).astype("f4")),
            "tie_code_ratio": ("age", self.least_shares(case, ages, "code_check") / self.median_shares(ages)),
        }
        return xr.Dataset(arrays)
