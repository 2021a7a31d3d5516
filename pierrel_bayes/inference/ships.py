"""The distributions of the berthing ship, and their updating from logged berthings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.loading import Ship
from pierrel_bayes.inference.belief import Array, Belief, Check, Draws, Fitted
from pierrel_bayes.inference.model import HELD, POSITIVE, BerthModel
from pierrel_bayes.inference.normal_sample import extreme_p_value
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.inference.definition import Definition

# The parameters: the shift of ln V from its design value, and ln of the sd of ln V; then the same for the mass.
_SPEED_EXPONENT = -0.260
_SPEED_NAMES = "speed_median_m_s", "speed_log_sd", "speed_m_s"
_MASS_NAMES = "mass_t", "mass_log_sd", "displacement_t"


@dataclass(frozen=True)
class ShipLaws:
    """A berthing ship's distributions. Mass, Cm and Ce are normal, each as (mean, CoV); the speed is lognormal."""

    mass_t: tuple[Any, float]
    speed_median_m_s: Any
    speed_log_sd: float
    cm: tuple[Any, Any]
    ce: tuple[Any, Any]


def ship_laws(ship: Ship, dwt: Any) -> ShipLaws:
    """The cargo-ship distributions of NILIM Technical Note 931 at a deadweight in t, or at an array of them.

    A figure that the user sets holds at the design ship's size, and scales with size as a cargo ship's does.
    """
    size = dwt / ship.dwt
    cm = ship.cm_mean or 1.776 - 3.403e-7 * dwt
    ce = ship.ce_mean or 0.616 + 1.840e-7 * dwt
    return ShipLaws(
        mass_t=((ship.mass_t or 1.139 * ship.dwt) * size, _either(ship.mass_cov, 0.052 / 1.139)),
        speed_median_m_s=(ship.speed_median_m_s or 0.563 * ship.dwt**_SPEED_EXPONENT) * size**_SPEED_EXPONENT,
        speed_log_sd=ship.speed_log_sd or 0.522,
        cm=(cm, _either(ship.cm_cov, 0.105 / cm)),
        ce=(ce, _either(ship.ce_cov, 0.023 / ce)),
    )


def _either(given: float | None, otherwise: Any) -> Any:
    return otherwise if given is None else given


def _log_moments(mean: Any, cov: Any) -> tuple[Any, Any]:
    """The mean and variance of ln of a normal variable, to fourth order in its CoV."""
    return np.log(mean) - cov**2 / 2 - 3 * cov**4 / 4, cov**2 + 5 * cov**4 / 2


def log_energy_law(laws: ShipLaws, parameters: Array) -> tuple[Array, Array]:
    """The mean and sd of ln(½·M·V²·Cm·Ce), with the energy in kJ.

    It is taken as normal: the speed, which is lognormal, holds over 99 % of a cargo ship's variance.
    """
    speed_shift, log_speed_sd, mass_shift, log_mass_sd = parameters.T
    (mass, _), (cm, cm_variance), (ce, ce_variance) = (_log_moments(*x) for x in (laws.mass_t, laws.cm, laws.ce))
    mean = np.log(0.5) + mass + mass_shift + 2 * (np.log(laws.speed_median_m_s) + speed_shift) + cm + ce
    return mean, np.sqrt(4 * np.exp(2 * log_speed_sd) + np.exp(2 * log_mass_sd) + cm_variance + ce_variance)


@dataclass(frozen=True)
class ShipBelief(Fitted):
    """The posterior of how the speed and mass of this berth's ships depart from the design statistics."""

    parameters: Belief
    mass_logged: bool = False


def ship_prior(berth: Wharf) -> ShipBelief:
    """The ships of a berth with no log of berthings, for which the design statistics hold exactly."""
    laws = ship_laws(berth.ship, berth.ship.dwt)
    mass_sd = max(_log_moments(*laws.mass_t)[1] ** 0.5, 1e-3)
    return ShipBelief(Belief.gaussian([0, np.log(laws.speed_log_sd), 0, np.log(mass_sd)], np.zeros((4, 4))))


class ShipModel(BerthModel):
    """The design ship's speed and mass, from logged berthings. With no log, each is held at its design value.

    Each logged value is brought to the design ship's size, by the distribution at its own deadweight.
    """

    name = "ships"
    berth: Wharf
    needs = (*_SPEED_NAMES[:2], *_MASS_NAMES[:2])
    dims: ClassVar = {**dict.fromkeys(needs, ()), "speed_m_s": ("timed_berthing",), "displacement_t": ("weighed_ship",)}
    ranges = dict.fromkeys(needs, POSITIVE)

    def __init__(self, berth: Wharf, log: pd.DataFrame) -> None:
        self.berth = berth
        prior = berth.prior("ship")
        (start,) = ship_prior(berth).parameters.centres
        own = ship_laws(berth.ship, log["dwt"].fillna(berth.ship.dwt))
        design = ship_laws(berth.ship, berth.ship.dwt)
        self.designs = np.array([design.speed_median_m_s, 1.0, design.mass_t[0], 1.0])
        # A light ship of unknown size may just be a small one, which says nothing of the design ship.
        displacement_t = log["displacement_t"].where(log["dwt"].notna()).astype(float)
        speed_m_s = (log["speed_m_s"].astype(float) / own.speed_median_m_s * design.speed_median_m_s).dropna()
        mass_t = (displacement_t / own.mass_t[0] * design.mass_t[0]).dropna()
        doubts = [prior[name] for name in ("speed_median_log_sd", "scatter_log_sd", "mass_log_sd", "scatter_log_sd")]
        data = {
            "log_centres": np.log(self.designs) + start,
            "doubts": np.where(np.repeat([len(speed_m_s), len(mass_t)], 2), doubts, HELD),
            # From ln of the centre to the mean of ln of the records. The mass's centre is its mean.
            "log_shifts": np.array([0.0, _log_moments(1.0, design.mass_t[1])[0]]),
            "speed_m_s": np.sort(speed_m_s.to_numpy(float)),
            "displacement_t": np.sort(mass_t.to_numpy(float)),
        }
        coords = {"timed_berthing": range(len(speed_m_s)), "weighed_ship": range(len(mass_t))}
        super().__init__(coords, data, berth.distributions)

    def define(self, model: "Definition") -> None:
        import pymc as pm

        data = model.data
        own = [model.free(name, pm.LogNormal, data.log_centres[i], data.doubts[i]) for i, name in enumerate(self.needs)]
        model.observe("speed_m_s", pm.LogNormal, pm.math.log(own[0]) + data.log_shifts[0], own[1])
        model.observe("displacement_t", pm.LogNormal, pm.math.log(own[2]) + data.log_shifts[1], own[3])

    def update(self, seed: int) -> ShipBelief:
        if not self.observed and not self.priors:
            return ship_prior(self.berth)
        draws, health = self.draw(seed)
        return replace(self.given(draws, seed), health=health, checks=tuple(self._checks(draws)))

    def given(self, draws: Draws, seed: int) -> ShipBelief:
        parameters = np.log(np.column_stack([draws[name] for name in self.needs]) / self.designs)
        return ShipBelief(Belief.drawn(parameters), "displacement_t" in self.observed, draws=draws)

    def _checks(self, draws: Draws) -> Iterator[Check]:
        subjects = (Message("berthing speed"), _SPEED_NAMES), (Message("ship mass"), _MASS_NAMES)
        for (subject, (centre, scatter, records)), design, shift in zip(
            subjects, self.designs[::2], self.data["log_shifts"], strict=True
        ):
            if records in self.observed:
                logs = np.log(self.observed[records]) - shift
                shifted = Message(
                    "the log gives {ratio:.2f} times the law's value. Check its unit and its ships.",
                    ratio=np.exp(logs.mean()) / design,
                )
                yield Check(
                    subject=subject, kind="prior", p_value=float(self.prior_p_value(centre, draws)), finding=shifted
                )
                chance = extreme_p_value(np.log(draws[centre]), draws[scatter], logs)
                yield Check(
                    subject=subject,
                    kind="posterior",
                    p_value=chance,
                    finding=Message("one line lies far from the rest."),
                )
