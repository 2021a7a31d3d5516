"""Carrying the fitted corrosion forward: each row's mean loss at every age, for each draw.

What the records bear on comes from the posterior draws. All else, the drift to come above all, comes from
standard normal values, where importance sampling can reach its tails.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection, protections
from pierrel_bayes.inference.belief import Array, Belief, Draws, Fitted
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.inputs import corrosion_inputs
from pierrel_bayes.inference.corrosion.prior import CorrosionPrior, logistic_of_normal
from pierrel_bayes.inference.corrosion.readings import RING, no_rings

# Beyond the records, the drift's periods are merged into these, in years. Its variance at their middles is kept.
_LATER_PERIODS = np.array([5, 5, 10, 10, 20, 20, 30])
# What an unsurveyed berth takes from the prior. The scatter of spots and the gauges do not bear on β.
_FROM_PRIOR = (
    *("rate_mm_per_year", "time_exponent", "row_effect", "row_zone_effect"),
    *("berth_pile_scatter", "pile_scatter", "cathodic_efficiency"),
)
_LAST_VISIT = [*RING, "survey", "age", "loss_mm", "n_spots", "noise_share", "censored"]


def last_visits(visits: pd.DataFrame) -> pd.DataFrame:
    """Each ring as it was last seen. A wall does not grow back, so its loss is at least what any survey found."""
    most_mm = visits.groupby(RING)["loss_mm"].transform("max")
    return visits.assign(loss_mm=most_mm).groupby(RING).tail(1)[_LAST_VISIT].reset_index(drop=True)


@cache
def _no_visits() -> pd.DataFrame:
    """Made once: pandas takes as long over it as a whole curve of β does."""
    return last_visits(no_rings())


@dataclass(frozen=True)
class CorrosionBelief(Fitted):
    """`fitted` names the variables that come from the draws, and `works` those whose lives are among them.

    `rates` is a prior learnt from other berths. Drawn rates are taken for the `measured_zones`.
    """

    rates: law.RatePrior | None = None
    fitted: tuple[str, ...] = ()
    works: tuple[str, ...] = ()
    rings: pd.DataFrame = field(default_factory=_no_visits)
    measured_zones: tuple[int, ...] = tuple(range(law.N_ZONES))
    statistics: Draws = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    planned: tuple[str, ...] = ()  # works whose lives take the last normal values


@dataclass(frozen=True)
class Courses:
    """The distinct ways in which a frame's rings rust. A course is a zone under one set of works."""

    covers: Array  # set × work
    zone: np.ndarray  # by course
    works: np.ndarray  # by course: its set
    of_ring: np.ndarray  # by row and then zone: its course

    @classmethod
    def of(cls, covers: Array) -> Self:
        """`covers`, as row × zone × work, says which works reach each ring."""
        sets, in_set = np.unique(covers.reshape(len(covers) * law.N_ZONES, -1), axis=0, return_inverse=True)
        pairs = np.c_[np.tile(np.arange(law.N_ZONES), len(covers)), in_set.ravel()]
        courses, of_ring = np.unique(pairs, axis=0, return_inverse=True)
        return cls(sets, courses[:, 0], courses[:, 1], of_ring.ravel())


@dataclass(frozen=True)
class Forecast:
    """The corrosion of one berth, which may have more works than when it was fitted."""

    berth: Berth
    belief: CorrosionBelief

    @cached_property
    def works(self) -> tuple[Protection, ...]:
        """Everything that slows the loss, past or planned."""
        return protections(self.berth)

    @cached_property
    def _prior(self) -> CorrosionPrior:
        return CorrosionPrior(corrosion_inputs(self.berth, rates=self.belief.rates))

    @cached_property
    def _prior_scores(self) -> np.ndarray:
        """Which of the prior's scores are drawn."""
        places = [self._prior.places[name] for name in _FROM_PRIOR if "rate_mm_per_year" not in self.belief.fitted]
        return np.r_[tuple(places)] if places else np.empty(0, int)

    @cached_property
    def _log_rate(self) -> Belief | None:
        """The rate of a zone with no reading is Gaussian given the others, so its far tail needs no draws."""
        if "rate_mm_per_year" not in self.belief.fitted:
            return None
        rates, draws = self.belief.rates or law.rate_prior(self.berth), self.belief.draws["rate_mm_per_year"]
        measured = np.isin(range(law.N_ZONES), self.belief.measured_zones)
        return Belief.updated(rates.mean, rates.covariance, np.log(draws), measured)

    @cached_property
    def _new_works(self) -> list[int]:
        new = [index for index, work in enumerate(self.works) if work.name not in self.belief.works]
        return sorted(new, key=lambda index: self.works[index].name in self.belief.planned)

    @cached_property
    def _columns(self) -> dict[str, slice]:
        sizes = {
            "prior": len(self._prior_scores),
            "log_rate": self._log_rate.n_normals if self._log_rate else 0,
            "drift": len(_LATER_PERIODS) * (1 + len(law.DRIFTING_ZONES)),
            "lives": len(self._new_works),
        }
        stops = np.cumsum(list(sizes.values()))
        return {name: slice(stop - size, stop) for (name, size), stop in zip(sizes.items(), stops, strict=True)}

    @property
    def n_normals(self) -> int:
        """How many standard normal values one draw takes. Those of the works' lives come last."""
        return 0 if self.berth.corrosion.fixed_rate_mm_per_year else int(self._columns["lives"].stop)

    @cached_property
    def bad_pile_shares(self) -> Array:
        """Equally likely values of the share of piles that have a bad ring."""
        if self.berth.corrosion.fixed_rate_mm_per_year:
            return np.zeros(1)
        if "bad_pile_share" in self.belief.fitted:
            return self.belief.draws["bad_pile_share"]
        prior, count = self._prior.inputs.prior, 20_000
        return expit(prior["bad_share_logit"] + prior["bad_share_logit_sd"] * ndtri((np.arange(count) + 0.5) / count))

    def values(self, place: Array, normals: Array) -> dict[str, Array]:
        """The variables for each draw. `place`, from 0 to 1, says how far along the posterior it is taken."""
        if (fixed := self.berth.corrosion.fixed_rate_mm_per_year) is not None:
            return self._certain([getattr(fixed, zone) for zone in ZONES])
        belief, own = self.belief, {name: normals[:, columns] for name, columns in self._columns.items()}
        values = {}
        if len(self._prior_scores):
            scores = np.zeros((len(place), len(self._prior.centre)))
            scores[:, self._prior_scores] = own["prior"]
            values = self._prior.at(scores)
        for name in belief.fitted:
            values[name] = belief.draws[name][(place * len(belief.draws[name])).astype(int)]
        if self._log_rate:
            values["rate_mm_per_year"] = np.exp(self._log_rate.at(place, own["log_rate"]))
        values["life_years"] = self._lives(values.get("life_years"), own["lives"])
        values["drift"] = self._drift(values.get("drift_step"), own["drift"])
        return values

    def _certain(self, rates_mm_per_year: list[float]) -> dict[str, Array]:
        """One draw, of a straight line at the berth file's rates; works last just their stated lives."""
        return {
            "rate_mm_per_year": np.array([rates_mm_per_year]),
            "time_exponent": np.ones(1),
            "row_effect": np.zeros((1, len(self.berth.rows))),
            "row_zone_effect": np.zeros((1, 1, 1)),
            "cathodic_efficiency": np.array([self.figures["cathodic_efficiency"]]),
            "life_years": self._stated_lives[None],
            "drift": np.ones((1, law.N_ZONES, len(self._period_starts))),
        }

    @cached_property
    def _stated_lives(self) -> Array:
        return np.array([work.life_years or law.FOR_GOOD_YEARS for work in self.works], float)

    def _lives(self, fitted_years: Array | None, normals: Array) -> Array:
        lives = np.tile(self._stated_lives, (len(normals), 1))
        lives[:, self._new_works] *= np.exp(self._prior.inputs.prior["life_log_sd"] * normals)
        if fitted_years is not None:
            names = [work.name for work in self.works]
            lives[:, [names.index(name) for name in self.belief.works]] = fitted_years
        return lives

    def _drift(self, fitted_steps: Array | None, normals: Array) -> Array:
        """The factor on each zone's rate, as draw × zone × period."""
        apart_years = (np.r_[law.PERIOD_YEARS, _LATER_PERIODS[:-1]] + _LATER_PERIODS) / 2
        scores = logistic_of_normal(normals).reshape(len(normals), len(apart_years), -1).transpose(0, 2, 1)
        prior, shared, own = self._prior.inputs.prior, scores[:, :1], scores[:, 1:]
        later = (prior["drift_scale"] * shared + prior["drift_zone_scale"] * own) * np.sqrt(
            apart_years / law.PERIOD_YEARS
        )
        steps = np.zeros((len(normals), law.N_ZONES, len(self._period_starts)))
        steps[:, :-1, 1:] = later if fitted_steps is None else np.concatenate([fitted_steps, later], axis=-1)
        return np.exp(steps.cumsum(axis=-1))

    @cached_property
    def _period_starts(self) -> Array:
        """The age at which each period of drift starts: those that were fitted, and then the later ones."""
        n_fitted = self.belief.draws["drift_step"].shape[-1] if "drift_step" in self.belief.fitted else 0
        return np.r_[0, np.full(1 + n_fitted, law.PERIOD_YEARS), _LATER_PERIODS[:-1]].cumsum()

    @cached_property
    def figures(self) -> dict[str, float]:
        """The figures of the berth's priors."""
        return self.berth.prior("corrosion")

    def sound_loss_mm(self, values: Mapping[str, Array], courses: Courses, ages: np.ndarray) -> Array:
        """The mean corrosion of sound rings, as draw × age × row × zone. The ages need not be whole."""
        edges = np.union1d(self._period_starts[self._period_starts <= ages.max()], ages)
        exposure_years = np.tile(edges, (1, len(courses.covers), 1))
        if courses.covers.any():
            years = np.arange(int(ages.max()) + 1)
            efficiency = np.where([work.cathodic for work in self.works], values["cathodic_efficiency"][:, None], 1.0)
            in_service_years, breakdown = law.years_in_service(self.works, len(years)), self.figures["breakdown_share"]
            share = law.share_let_through(
                np, courses.covers, in_service_years, values["life_years"], efficiency, breakdown
            )
            exposure_years = share @ np.clip(edges - years[:, None], 0, 1)
        exponent = values["time_exponent"][:, None, None]
        steady = law.steady_growth_years(np, exposure_years, exponent, self.figures["reference_years"])
        period = np.searchsorted(self._period_starts, edges[:-1], "right") - 1
        by_span = np.diff(steady)[:, courses.works] * values["drift"][:, courses.zone].take(period, axis=-1)
        growth = np.zeros((len(by_span), len(edges), len(courses.zone)))
        np.cumsum(by_span.transpose(0, 2, 1), axis=1, out=growth[:, 1:])
        effect = values["row_effect"][..., None] + values["row_zone_effect"]
        rate = (values["rate_mm_per_year"][:, None] * np.exp(effect)).reshape(len(growth), 1, -1)
        # Rings run along one axis, as NumPy is slow over a short last one.
        by_ring = growth.take(np.searchsorted(edges, ages), axis=1).take(courses.of_ring, axis=-1) * rate
        return by_ring.reshape(len(growth), len(ages), -1, law.N_ZONES)
