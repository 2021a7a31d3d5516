"""Carrying the fitted corrosion forward: draws of each row's mean loss at every age, under any works.

What the records bear on comes from the posterior draws. All else, such as the drift to come and the lives of future
works, is drawn here. Each of those has its own stream of random numbers, so a further work changes no other draw.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection
from pierrel_bayes.inference.belief import REPLICATES, Array, Belief, Draws, Fitted, evenly
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.inputs import corrosion_inputs
from pierrel_bayes.inference.corrosion.prior import CorrosionPrior, logistic_of_normal
from pierrel_bayes.inference.corrosion.readings import RING, no_rings
from pierrel_bayes.support.seeds import stream

# Beyond the records, the drift's periods are merged into these, in years. Its variance at their middles is kept.
_LATER_PERIODS = np.array([5, 5, 10, 10, 20, 20, 30])
_KEPT_GROWTHS = 256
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


class CorrosionDraws:
    """Equally likely draws of one berth's corrosion, from age 0 to `last_age`. A fixed rate has only one.

    `values` has the model's variables, each with its draws along the first axis.
    """

    def __init__(self, berth: Berth, posterior: CorrosionBelief, seed: int, last_age: int) -> None:
        self.berth, self.posterior, self.last_age, self._seed = berth, posterior, last_age, seed
        self.figures, self.certain = berth.prior("corrosion"), berth.corrosion.fixed_rate_mm_per_year is not None
        self.count = 1 if self.certain else -(-berth.analysis.wall_draws // REPLICATES) * REPLICATES
        self.values = self._at_fixed_rates() if self.certain else self._drawn()
        self._steady_years = lru_cache(_KEPT_GROWTHS)(self._steady_yearly_growth)
        self._growth_years = lru_cache(_KEPT_GROWTHS)(self._growth)

    def uniforms(self, purpose: str, *shape: int) -> Array:
        """Uniform values with the draws last. Those of each replicate are a Latin hypercube."""
        rng, size = stream(self._seed, purpose), self.count // REPLICATES
        strata = rng.permuted(np.tile(np.arange(size), (*shape, REPLICATES, 1)), axis=-1)
        return ((strata + rng.uniform(1e-9, 1 - 1e-9, strata.shape)) / size).reshape(*shape, self.count)

    def sound_loss_mm(self, row: int, pile: str | None, works: Sequence[Protection], ages: np.ndarray) -> np.ndarray:
        """The mean corrosion of a row's sound rings, under those works that reach a pile, as age × zone × draw."""
        by_zone = [
            self._growth_years(zone, tuple(self._alike(work) for work in works if work.covers(name, row, pile)))[ages]
            for zone, name in enumerate(ZONES)
        ]
        return np.stack(by_zone, axis=1) * self._rates_mm_per_year[row - 1]

    @cached_property
    def thin_delivery_mm(self) -> np.ndarray:
        """By how much the wall was delivered thin, which weakens it as corrosion does.

        One that seems thick gets no credit, since a gauge that reads thick in every survey would look the same.
        """
        return np.maximum(-self.values.get("delivered_wall_mm", np.zeros(self.count)), 0).astype("f4")

    def _at_fixed_rates(self) -> dict[str, Array]:
        """A straight line at the berth file's rates."""
        return {
            "rate_mm_per_year": np.array([[getattr(self.berth.corrosion.fixed_rate_mm_per_year, z) for z in ZONES]]),
            "time_exponent": np.ones(1),
            "row_effect": np.zeros((1, len(self.berth.rows))),
            "row_zone_effect": np.zeros((1, 1, 1)),
            "cathodic_efficiency": np.array([self.figures["cathodic_efficiency"]]),
            "bad_pile_share": np.zeros(1),
            "drift": np.ones((1, law.N_ZONES, len(self._period_starts))),
        }

    def _drawn(self) -> dict[str, Array]:
        posterior, values = self.posterior, {}
        if "rate_mm_per_year" not in posterior.fitted:
            prior = CorrosionPrior(corrosion_inputs(self.berth, rates=posterior.rates))
            values = prior.at(ndtri(self.uniforms("prior", len(prior.centre))).T)
        # A result keeps its draws in single precision, and must give the same walls when it is opened again.
        values |= {
            name: evenly(posterior.draws[name], self.count).astype("f4").astype(float) for name in posterior.fitted
        }
        if "rate_mm_per_year" in posterior.fitted:
            values["rate_mm_per_year"] = self._with_unread_zones(values["rate_mm_per_year"])
        return values | {"drift": self._drift(values.get("drift_step"))}

    def _with_unread_zones(self, rates_mm_per_year: Array) -> Array:
        """The rate of a zone with no reading is Gaussian given the others, and is drawn afresh to spare it noise."""
        rates = self.posterior.rates or law.rate_prior(self.berth)
        measured = np.isin(range(law.N_ZONES), self.posterior.measured_zones)
        log_rate = Belief.updated(rates.mean, rates.covariance, np.log(rates_mm_per_year), measured)
        return np.exp(log_rate.centres + (log_rate.factor @ ndtri(self.uniforms("rates", log_rate.n_normals))).T)

    def _drift(self, fitted_steps: Array | None) -> Array:
        """The factor on each zone's rate, as draw × zone × period."""
        apart_years = (np.r_[law.PERIOD_YEARS, _LATER_PERIODS[:-1]] + _LATER_PERIODS) / 2
        normals = ndtri(self.uniforms("drift", 1 + len(law.DRIFTING_ZONES), len(apart_years)))
        shared, own = np.split(logistic_of_normal(normals).transpose(2, 0, 1), [1], axis=1)
        later = self.figures["drift_log_sd"] * shared + self.figures["drift_zone_log_sd"] * own
        later *= law.LOGISTIC_SCALE * np.sqrt(apart_years / law.PERIOD_YEARS)
        steps = np.zeros((self.count, law.N_ZONES, len(self._period_starts)))
        steps[:, :-1, 1:] = later if fitted_steps is None else np.concatenate([fitted_steps, later], axis=-1)
        return np.exp(steps.cumsum(axis=-1))

    @cached_property
    def _period_starts(self) -> Array:
        """The age at which each period of drift starts: those that were fitted, and then the later ones."""
        n_fitted = self.posterior.draws["drift_step"].shape[-1] if "drift_step" in self.posterior.fitted else 0
        return np.r_[0, np.full(1 + n_fitted, law.PERIOD_YEARS), _LATER_PERIODS[:-1]].cumsum()

    @cached_property
    def _rates_mm_per_year(self) -> np.ndarray:
        """Each row's rate, as row × zone × draw."""
        effect = self.values["row_effect"][..., None] + self.values["row_zone_effect"]
        return (self.values["rate_mm_per_year"][:, None] * np.exp(effect)).transpose(1, 2, 0).astype("f4", order="C")

    def _alike(self, work: Protection) -> Protection:
        """A work without what does not bear on its effect, so that works of one kind and year share their growth."""
        return Protection(work.name * (work.name in self.posterior.works), work.age, work.life_years, (), work.cathodic)

    def _life_years(self, work: Protection) -> Array:
        """Fitted, or else drawn about the stated life. Works of one kind and year are assumed to last alike."""
        if work.name:
            return self.values["life_years"][:, self.posterior.works.index(work.name)]
        normals = np.zeros(1) if self.certain else ndtri(self.uniforms(f"life {work.age} {work.cathodic}"))
        return (work.life_years or law.FOR_GOOD_YEARS) * np.exp(self.figures["life_log_sd"] * normals)

    def _steady_yearly_growth(self, works: tuple[Protection, ...]) -> np.ndarray:
        """Each year's loss for a unit rate that does not drift, as year × draw."""
        share: np.ndarray = np.ones((1, self.last_age))
        if works:
            efficiency = np.where([work.cathodic for work in works], self.values["cathodic_efficiency"][:, None], 1.0)
            lives = np.transpose([self._life_years(work) for work in works])
            terms = np.ones(len(works)), law.years_in_service(works, self.last_age), lives, efficiency
            covers, served, lives, efficiency = (each.astype("f4") for each in terms)
            share = law.share_let_through(np, covers, served, lives, efficiency, self.figures["breakdown_share"])
        exposure_years = np.pad(share.T.cumsum(axis=0, dtype=float), ((1, 0), (0, 0)))
        steady = law.steady_growth_years(
            np, exposure_years, self.values["time_exponent"], self.figures["reference_years"]
        )
        return np.diff(steady, axis=0).astype("f4")

    def _growth(self, zone: int, works: tuple[Protection, ...]) -> np.ndarray:
        """The loss for a unit rate, as age × draw."""
        period = np.searchsorted(self._period_starts, np.arange(self.last_age), "right") - 1
        growth = np.zeros((self.last_age + 1, self.count), "f4")
        np.cumsum(self._steady_years(works) * self.values["drift"][:, zone].T.astype("f4")[period], 0, out=growth[1:])
        return growth
