"""The laws of the berthing ship, and their updating from logged berthings."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.loading import Ship
from pierrel_bayes.inference.belief import Array, Belief, Check, Draws, Fitted
from pierrel_bayes.inference.model import HELD, Model
from pierrel_bayes.inference.normal_sample import NormalSample, extreme_p_value, prior_p_value
from pierrel_bayes.support.messages import Message

# The parameters: the shift of ln V from its law and ln of the sd of ln V; then the same for the mass.
SPEED, MASS = slice(0, 2), slice(2, 4)
_SPEED_EXPONENT = -0.260
_SPEED_NAMES = "speed_median_m_s", "speed_log_sd", "speed_m_s"
_MASS_NAMES = "mass_t", "mass_log_sd", "displacement_t"


@dataclass(frozen=True)
class ShipLaws:
    """Mass, Cm and Ce are normal, each given as (mean, CoV); the speed is lognormal."""

    mass_t: tuple[Any, float]
    speed_median_m_s: Any
    speed_log_sd: float
    cm: tuple[Any, Any]
    ce: tuple[Any, Any]


def ship_laws(ship: Ship, dwt: Any) -> ShipLaws:
    """The cargo-ship laws of NILIM Technical Note 931 at a deadweight, or at an array of them.

    A law that the user sets holds at the design ship's size, and scales with size as a cargo ship's does.
    """
    size = dwt / ship.dwt
    cm, ce = ship.cm_mean or 1.776 - 3.403e-7 * dwt, ship.ce_mean or 0.616 + 1.840e-7 * dwt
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
    """How this berth's ships depart from the laws."""

    parameters: Belief
    mass_logged: bool = False


def ship_prior(berth: Berth) -> ShipBelief:
    """With no log, the laws hold exactly."""
    laws = ship_laws(berth.ship, berth.ship.dwt)
    mass_sd = max(_log_moments(*laws.mass_t)[1] ** 0.5, 1e-3)
    return ShipBelief(Belief.gaussian([0, np.log(laws.speed_log_sd), 0, np.log(mass_sd)], np.zeros((4, 4))))


class _Logged(NamedTuple):
    """Speed or mass. Each logged value is brought to the design ship's size, by the law at its own deadweight."""

    subject: str
    names: tuple[str, str, str]  # of its centre, its scatter, and its records
    design: float
    log_shift: float  # from ln centre to the mean of ln value
    sample: NormalSample


class ShipModel(Model):
    """The design ship's speed and mass, from logged berthings. With no log, each is held at its law."""

    name = "ships"

    def __init__(self, berth: Berth, log: pd.DataFrame) -> None:
        self.berth, prior, (start,) = berth, berth.prior("ship"), ship_prior(berth).parameters.centres
        own, design = ship_laws(berth.ship, log["dwt"].fillna(berth.ship.dwt)), ship_laws(berth.ship, berth.ship.dwt)

        def sample(departures: pd.Series, columns: slice, doubt: str) -> NormalSample:
            values = np.sort(departures.dropna().to_numpy(float))
            doubts = (prior[doubt], prior["scatter_log_sd"]) if values.size else (HELD, HELD)
            return NormalSample((0.0, doubts[0]), (start[columns][1], doubts[1]), values)

        # A light ship of unknown size may just be a small one, which says nothing of the design ship.
        displacement_t = log["displacement_t"].where(log["dwt"].notna()).astype(float)
        speed = sample(np.log(log["speed_m_s"].astype(float) / own.speed_median_m_s), SPEED, "speed_median_log_sd")
        mass = sample(np.log(displacement_t) - _log_moments(*own.mass_t)[0], MASS, "mass_log_sd")
        mass_shift = _log_moments(1.0, design.mass_t[1])[0]
        self.speed = _Logged(Message("berthing speed"), _SPEED_NAMES, design.speed_median_m_s, 0.0, speed)
        self.mass = _Logged(Message("ship mass"), _MASS_NAMES, design.mass_t[0], mass_shift, mass)
        self.needs = (*_SPEED_NAMES[:2], *_MASS_NAMES[:2])
        self.dims = dict.fromkeys(self.needs, ()) | {
            "speed_m_s": ("timed_berthing",),
            "displacement_t": ("weighed_ship",),
        }
        self.coords = {"timed_berthing": list(range(speed.values.size)), "weighed_ship": list(range(mass.values.size))}
        self.observed = {
            each.names[2]: each.design * np.exp(each.log_shift + each.sample.values)
            for each in (self.speed, self.mass)
            if each.sample.values.size
        }

    def pymc(self) -> Any:
        import pymc as pm

        with pm.Model(coords=self.labels) as model:
            for _, (centre, scatter, records), design, log_shift, sample in (self.speed, self.mass):
                pm.LogNormal(centre, np.log(design), sample.mean[1])
                pm.LogNormal(scatter, *sample.log_sd)
                if records in self.observed:
                    log_mean, logged = pm.math.log(model[centre]) + log_shift, self.observed[records]
                    pm.LogNormal(records, log_mean, model[scatter], observed=logged, dims=self.dims[records])
        return model

    def _named(self, parameters: Array) -> Draws:
        return dict(zip(self.needs, (np.exp(parameters) * self._designs).T, strict=True))

    @property
    def _designs(self) -> Array:
        return np.array([self.speed.design, 1.0, self.mass.design, 1.0])

    def prior_draws(self, count: int, rng: np.random.Generator) -> Draws:
        return self._named(np.hstack([each.sample.prior_draws(count, rng) for each in (self.speed, self.mass)]))

    def predict(self, draws: Draws, rng: np.random.Generator) -> Draws:
        return {
            records: rng.lognormal(
                np.log(draws[centre]) + shift, draws[scatter], (sample.values.size, len(draws[centre]))
            ).T
            for _, (centre, scatter, records), _, shift, sample in (self.speed, self.mass)
            if records in self.observed
        }

    def update(self, seed: int) -> ShipBelief:
        if not self.observed:
            return ship_prior(self.berth)
        count, parts, health, checks = self.berth.analysis.posterior_draws, [], [], []
        for subject, *_, sample in (self.speed, self.mass):
            fit = sample.fit(subject, seed, count)
            parts.append(fit.flat)
            if sample.values.size:
                ratio = np.exp(sample.values.mean())
                shifted = Message(
                    "the log gives {ratio:.2f} times the law's value. Check its unit and its ships.", ratio=ratio
                )
                stray = Message("one line lies far from the rest.")
                health.append(fit.health)
                checks.append(Check(subject, "prior", prior_p_value(fit, sample.mean), shifted))
                checks.append(Check(subject, "posterior", extreme_p_value(fit, sample.values), stray))
        return replace(self.given(self._named(np.hstack(parts)), seed), health=tuple(health), checks=tuple(checks))

    def given(self, draws: Draws, seed: int) -> ShipBelief:
        parameters = np.log(np.column_stack([draws[name] for name in self.needs]) / self._designs)
        return ShipBelief(Belief.drawn(parameters), "displacement_t" in self.observed, draws=draws)
