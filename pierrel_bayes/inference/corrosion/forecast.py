"""Carrying corrosion forward: draws of each ring's loss at every age, under any works.

It starts from the arrays of a `CorrosionBelief`, and knows nothing of the model behind them. Only the lives of works
that no record has seen are drawn here. Each has its own random numbers, so a further work changes no other draw.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection, driving_ages, protections, works_on
from pierrel_bayes.inference.belief import REPLICATES, Array, Draws, Fitted
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.support.seeds import stream

# Each table takes up to 2 MB. The steps on the way to a growth are kept only for the zones and works that share them.
_KEPT_GROWTHS = 256
_KEPT_STEPS = 32
_ROUNDING = 1e-5  # of a slope, in a table that is kept in single precision
Ages = tuple[int, ...] | None  # None stands for every age


@dataclass(frozen=True)
class CorrosionBelief(Fitted):
    """The posterior of corrosion, as the arrays that a forecast needs. It is empty if the rate is fixed.

    Attributes:
        values: Equally likely draws, along the first axis, of `row_rate_mm_per_year` (row × zone), `growth_years`,
            the drift's `speed` (zone × period), `cathodic_efficiency`, `life_years`, `life_scatter`, `pile_scatter`,
            `bad_pile_share`, `thin_delivery_mm`, and each ring's `ring_factor` and `ring_life_class`.
            If some ring was read twice, `ring_pace` is each one's rate after its last visit, over its lifelong one.
            Visual grades add those of `Graded.of_the_rest`. `lapsed_share` and `protected_zones` are those of
            `AnodeRecords`, and have one line for all the draws.
        works: The names of the works whose lives are among them.
        unlisted: Those of these works that the berth file does not list.
        rings: The rings that were read (`was_read`) or graded as defective, each with its `bad_chance`, its latest
            coating or lining as `work`, and the `failed_chance` of that at its last visit.
        has_lapsed: Whether the berth is called protected, and its potentials contradict that.
        statistics: The sampler's statistics of each draw.
    """

    values: Draws = field(default_factory=dict)
    works: tuple[str, ...] = ()
    unlisted: tuple[Protection, ...] = ()
    rings: pd.DataFrame = field(default_factory=pd.DataFrame)
    has_lapsed: bool = False
    statistics: Draws = field(default_factory=dict)


class OwnRings(NamedTuple):
    """How some piles depart from their row: each ring's factor and class of life, as pile × zone × draw.

    After the age in `read_ages`, which is pile × zone, a ring's rate is `paces` times its lifelong one.
    """

    factors: np.ndarray
    lives: np.ndarray
    paces: np.ndarray | None = None
    read_ages: np.ndarray | None = None


def wall_draw_count(berth: Berth) -> int:
    """The number of draws of the walls, which the replicates share equally."""
    return -(-berth.analysis.wall_draws // REPLICATES) * REPLICATES


def uniforms(seed: int, count: int, purpose: str, *shape: int) -> Array:
    """Uniform random values, as `shape` × draw. The draws of each replicate are a Latin hypercube."""
    rng = stream(seed, purpose)
    size = count // REPLICATES
    strata = rng.permuted(np.tile(np.arange(size), (*shape, REPLICATES, 1)), axis=-1)
    return ((strata + rng.uniform(1e-9, 1 - 1e-9, strata.shape)) / size).reshape(*shape, count)


def standing_piles(berth: Berth, row: int, pile: str | None, ages: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """For the original pile and each replacement that stands at some of `ages`: its driving age, and their mask."""
    driven = driving_ages(berth, row, pile)
    standing = np.searchsorted(driven, ages, "right") - 1
    return ((driven[index], standing == index) for index in np.unique(standing).tolist())


class CorrosionDraws:
    """Equally likely draws of one berth's corrosion, from age 0 to `last_age`. A fixed rate has only one."""

    def __init__(self, berth: Berth, posterior: CorrosionBelief, seed: int, last_age: int) -> None:
        self.berth = berth
        self.posterior = posterior
        self.last_age = last_age
        self.seed = seed
        self.figures = berth.prior("corrosion")
        self.certain = berth.corrosion.fixed_rate_mm_per_year is not None
        self.values = self._at_fixed_rates() if self.certain else posterior.values
        self.count, self.thin_delivery_mm = len(self.values["speed"]), self.values["thin_delivery_mm"].astype("f4")
        self.classes = law.life_classes(float(self.values.get("lapsed_share", np.ones(1))[0]))
        self._protected = self.values.get("protected_zones", np.zeros((1, law.N_ZONES)))[0].astype(bool).tolist()
        self._let_through = lru_cache(_KEPT_STEPS)(self._share_let_through)
        self._steady_years = lru_cache(_KEPT_STEPS)(self._steady_yearly_growth)
        self._growth_years = lru_cache(_KEPT_GROWTHS)(self._growth)

    def uniforms(self, purpose: str, *shape: int) -> Array:
        """Uniform random values, as `shape` × draw, from the stream that `purpose` names."""
        return uniforms(self.seed, self.count, purpose, *shape)

    def loss_mm(
        self,
        row: int,
        pile: str | None,
        driven: int,
        works: Sequence[Protection],
        ages: np.ndarray,
        rings: OwnRings | None = None,
        lapses: Mapping[str, tuple[int, ...]] | None = None,
    ) -> np.ndarray:
        """The wall loss of piles that have had the same works as `pile`, as age × pile × zone × draw.

        They were driven at the age `driven`. Without `rings` there is one pile, the mean of the row's sound ones.
        `lapses` gives, by zone, the ages at which a berth that is called protected corrodes as bare steel does.
        """
        loss_mm = np.empty((len(ages), 1 if rings is None else len(rings.factors), law.N_ZONES, self.count), "f4")
        for zone, name in enumerate(ZONES):
            own = works_on((*self.posterior.unlisted, *works), name, row, pile, driven)
            rate = self._rates_mm_per_year[row - 1, zone]
            factors = 1 if rings is None else rings.factors[:, zone]
            grown = partial(self._ring_growth_years, zone=zone, driven=driven, ages=ages, rings=rings)
            slowing = law.slowing(own, is_protected=self._protected[zone])
            growth = grown(slowing)
            ring_rate = rate * factors
            np.multiply(growth, ring_rate, out=loss_mm[:, :, zone])
            # Protection that the readings do not show yet is no second one. It stops only what protected steel
            # would not lose.
            renewals = [work for work in own if work not in slowing and not self._was_read_under(work, name)]
            pace = 1 if rings is None or rings.paces is None else rings.paces[:, zone]
            if renewals and (excess := self._excess_share(zone, ring_rate * pace)).any():
                loss_mm[:, :, zone] -= (growth - grown([*slowing, *renewals])) * (excess * ring_rate)
            if bare_ages := (lapses or {}).get(name):
                faster = np.maximum(self._bare_rates_mm_per_year[zone] - rate, 0) * factors
                loss_mm[:, :, zone] += grown(own, only_at=bare_ages) * faster
        return loss_mm

    def _ring_growth_years(
        self,
        works: Sequence[Protection],
        *,
        zone: int,
        driven: int,
        ages: np.ndarray,
        rings: OwnRings | None,
        only_at: Ages = None,
    ) -> np.ndarray:
        """The loss for a unit rate under some works, as age × pile × draw."""
        growth = self._growth_years(zone, tuple(map(self._alike, works)), driven, only_at)
        by_ring = self._by_ring(growth[ages], zone, rings)
        if rings is None or rings.paces is None or rings.read_ages is None or only_at:
            return by_ring
        life_class = rings.lives[:, zone] if growth.shape[1] > 1 else 0
        when_read = growth[rings.read_ages[:, zone, None].clip(max=self.last_age), life_class, np.arange(self.count)]
        return np.asarray(by_ring + (rings.paces[:, zone] - 1) * np.maximum(by_ring - when_read, 0))

    def _was_read_under(self, work: Protection, zone: str) -> bool:
        return (work.name, zone) in self._read_under

    @cached_property
    def _read_under(self) -> set[tuple[str, str]]:
        """The name and zone of each work under which some ring was read."""
        rings = self.posterior.rings.to_dict("records")
        works = protections(self.berth)
        return {
            (work.name, ZONES[ring["zone"]])
            for ring in rings
            for work in works_on(works, ZONES[ring["zone"]], ring["row"], ring["pile"], ring["driven"])
            if ring["was_read"] and work.age < ring["age"]
        }

    def _excess_share(self, zone: int, ring_rate_mm_per_year: np.ndarray) -> np.ndarray:
        """The share of each ring's expected latest rate that a new protection stops, on a berth called protected."""
        renewed_mm_per_year = self.figures["renewed_rate_ratio"] * self.figures["protected_rate_mm_per_year"]
        latest_mm_per_year = (ring_rate_mm_per_year * self._latest_speed[zone]).mean(axis=-1, keepdims=True)
        return np.asarray(np.maximum(1 - renewed_mm_per_year / latest_mm_per_year, 0))

    @cached_property
    def _latest_speed(self) -> np.ndarray:
        """The drift's factor on the rate at the last record of any ring, as zone × draw."""
        last_age = max(self.posterior.rings.get("age", ()), default=0)
        return self.values["speed"][:, :, int(last_age // law.PERIOD_YEARS)].T.astype("f4", order="C")

    def _by_ring(self, growth: np.ndarray, zone: int, rings: OwnRings | None) -> np.ndarray:
        """Give each ring the growth of its class of life: from age × class × draw to age × pile × draw."""
        if growth.shape[1] == 1:
            return growth
        if rings is None:
            # Taken about the first class, the mean is exact in the years before the classes part.
            first = growth[:, :1]
            return first + (self.classes.shares.astype("f4") @ (growth - first))[:, None]
        return growth.reshape(len(growth), -1)[:, rings.lives[:, zone] * self.count + np.arange(self.count)]

    def failed_share(self, work: Protection) -> Array:
        """The expected share of the rings on which a coating or a lining has failed, by age."""
        served_years = np.arange(self.last_age + 1)[:, None, None] - work.age
        return (self._life_years(self._alike(work)) < served_years).mean(axis=-1) @ self.classes.shares

    def new_let_through(self, life_years: float, *, cathodic: bool) -> np.ndarray:
        """The share of the bare rate that a new work lets through in each year of its life, as year × class × draw."""
        work = Protection(name="", age=self.last_age, life_years=life_years, zones=(), cathodic=cathodic)
        shares = self._share_let_through(work, tuple(np.arange(int(life_years)) + 0.5))
        return np.broadcast_to(shares, (len(shares), len(self.classes.shares), self.count))

    def was_inspected(self, work: Protection) -> bool:
        """Whether a work is a coating or a lining whose life the records bear on."""
        return work.name in self.posterior.works and not work.cathodic

    def _at_fixed_rates(self) -> dict[str, Array]:
        """The `values` of a single draw, in which the loss grows linearly at the berth file's fixed rates."""
        rates = [getattr(self.berth.corrosion.fixed_rate_mm_per_year, zone) for zone in ZONES]
        return {
            "row_rate_mm_per_year": np.tile(rates, (1, len(self.berth.rows), 1)),
            "growth_years": 1.0 * law.EXPOSURE_YEARS[None],
            "speed": np.ones((1, law.N_ZONES, 1)),
            "cathodic_efficiency": np.array([self.figures["cathodic_efficiency"]]),
            "bad_pile_share": np.zeros(1),
            "thin_delivery_mm": np.zeros(1),
        }

    @cached_property
    def _rates_mm_per_year(self) -> np.ndarray:
        return self.values["row_rate_mm_per_year"].transpose(1, 2, 0).astype("f4", order="C")

    @cached_property
    def _bare_rates_mm_per_year(self) -> np.ndarray:
        """Draws from the prior of bare steel, as zone × draw. The surveys of protected steel say nothing of it."""
        prior = law.bare_rate_prior(self.berth)
        normals = np.linalg.cholesky(prior.covariance) @ ndtri(self.uniforms("bare rates", law.N_ZONES))
        return np.asarray(np.exp(prior.mean[:, None] + normals), "f4")

    def _alike(self, work: Protection) -> Protection:
        """A work without what does not bear on its effect, so that works of one kind and year share their growth."""
        return Protection(
            name=work.name * (work.name in self.posterior.works),
            age=work.age,
            life_years=work.life_years,
            zones=(),
            cathodic=work.cathodic,
        )

    def _life_years(self, work: Protection) -> Array:
        """A work's life as class × draw: fitted, or else drawn about the stated life, once for a kind and year."""
        if self.certain:
            return np.full((1, 1), float(work.life_years))
        if work.name:
            median_years = self._fitted_life_years(work.name)
        else:
            normals = ndtri(self.uniforms(f"life {work.age} {work.cathodic}"))
            median_years = work.life_years * np.exp(self.figures["life_log_sd"] * normals)
        if not work.cathodic:
            return law.ring_life(np, median_years, self.values["life_scatter"], self.classes.scores[:, None])
        if (holding := law.holding_name(work.name)) in self.posterior.works:
            return np.where(self.classes.holds[:, None], self._fitted_life_years(holding), median_years)
        return median_years[None]

    def _fitted_life_years(self, name: str) -> Array:
        return self.values["life_years"][:, self.posterior.works.index(name)]

    def _share_let_through(self, work: Protection, in_service_years: tuple[float, ...]) -> np.ndarray:
        """The share of the bare rate of corrosion that one work lets through, as year × class × draw."""
        efficiency = self.values["cathodic_efficiency"] if work.cathodic else np.ones(1)
        years = np.array(in_service_years, "f4").reshape(-1, 1, 1)
        life_years = self._life_years(work).astype("f4")
        return law.share_let_through(np, years, life_years, efficiency.astype("f4"), self.figures["breakdown_share"])

    def _steady_yearly_growth(self, works: tuple[Protection, ...], driven: int, only_at: Ages) -> np.ndarray:
        """Each year's loss for a unit rate that does not drift, as year × class × draw."""
        years = np.arange(self.last_age)
        share = ((years >= driven) & (only_at is None or np.isin(years, only_at))).astype("f4")[:, None, None]
        for work, served in zip(works, law.years_in_service(works, self.last_age).tolist(), strict=True):
            share = share * self._let_through(work, tuple(served))
        return np.diff(self._growth_after(_summed_by_year(share)), axis=0).clip(min=0).astype("f4", copy=False)

    def _growth_after(self, exposure_years: np.ndarray) -> np.ndarray:
        """As `law.growth_after`, but passing over the knots at which the table runs straight, as a power law does."""
        dtype = float if self.certain else "f4"
        knots = np.log(law.EXPOSURE_YEARS)
        log_table = np.log(self.values["growth_years"].T, dtype=float)
        slopes = np.diff(log_table, axis=0) / np.diff(knots)[:, None]
        log_years = np.log(exposure_years + law.LEAST_EXPOSURE_YEARS, dtype=dtype)
        log_growth = slopes[0].astype(dtype) * log_years + (log_table[0] - slopes[0] * knots[0]).astype(dtype)
        for knot, bend in zip(knots[1:-1].tolist(), np.diff(slopes, axis=0), strict=True):
            if np.abs(bend).max() > _ROUNDING:
                log_growth += bend.astype(dtype) * np.maximum(log_years - knot, 0)
        return np.asarray(np.exp(log_growth))

    def _growth(self, zone: int, works: tuple[Protection, ...], driven: int, only_at: Ages) -> np.ndarray:
        """The loss for a unit rate, as age × class × draw. The last period of drift runs on."""
        speed = self.values["speed"][:, zone].T.astype("f4")
        steady = self._steady_years(works, driven, only_at)
        period = np.minimum(np.arange(self.last_age) // law.PERIOD_YEARS, len(speed) - 1)
        return _summed_by_year(steady * speed[period, None])


def _summed_by_year(yearly: np.ndarray) -> np.ndarray:
    """Zero, and then the running sum along the first axis. NumPy's `cumsum` takes ten times as long on that axis."""
    total = np.zeros((len(yearly) + 1, *yearly.shape[1:]), yearly.dtype)
    for year, each in enumerate(yearly):
        np.add(total[year], each, out=total[year + 1])
    return total
