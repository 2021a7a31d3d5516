"""Synthetic records with a known truth, for the demo, the tests and the calibration.

The truth is stepped through year by year, and read spot by spot. It shares no code with the corrosion model, and
makes none of its approximations; only the figures of the priors are the same.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, stdtrit

from pierrel_bayes.berth import LAST_AGE, ZONES, Berth
from pierrel_bayes.berth.history import added_steel, protections

Array = NDArray[np.float64]
POSITIONS = ("N", "E", "S", "W")
_REFUSAL_BLOWS = 50
_DRIFT_YEARS, _MOST_RISE = 5, 3
_LIFE_QUANTILES = (np.arange(40) + 0.5) / 40


@dataclass
class TrueCorrosion:
    """How a berth really rusts. Change a field to make a wharf that breaks the model's assumptions."""

    rates_mm_per_year: Array  # by zone
    exponent: float
    row_factors: Array  # row × zone
    speeds: Array  # zone × year: the factor on the rate
    lives_years: Array  # by coating, set of anodes and lining
    cathodic_efficiency: float
    pile_scatter: Array  # by zone
    spot_scatter: Array  # by zone
    bad_pile_share: float
    delivered_wall_mm: float  # over the nominal
    ring_factors: dict[tuple[int, str], Array]  # by zone, for each (row, pile)
    # Likewise, the life of a coating or a lining on each ring over its median; and those of many piles, as pile × zone.
    life_factors: dict[tuple[int, str], Array] = field(default_factory=dict)
    all_life_factors: Array = field(default_factory=lambda: np.ones((1, len(ZONES))))

    def zone_loss_mm(self, berth: Berth, row: int = 1, pile: str | None = None) -> Array:
        """The mean loss of a row's sound rings, under the works that reach a pile, as zone × age."""
        return np.mean([self._loss_mm(berth, row, pile, factors) for factors in self.all_life_factors], axis=0)

    def _loss_mm(self, berth: Berth, row: int, pile: str | None, life_factors: Array) -> Array:
        prior, years = berth.prior("corrosion"), np.arange(LAST_AGE) + 0.5
        exposed, works = np.ones((len(ZONES), LAST_AGE)), protections(berth)
        for work, life_years in zip(works, self.lives_years, strict=True):
            renewals = [other.age for other in works if work.cathodic and other.cathodic and other.age > work.age]
            in_service = (years > work.age) & (years < min(renewals, default=np.inf))
            own_years = life_years * (np.ones(len(ZONES)) if work.cathodic else life_factors)[:, None]
            overdue = ((years - work.age) / own_years - 1) / prior["breakdown_share"]
            stopped = (
                in_service * (self.cathodic_efficiency if work.cathodic else 1) / (1 + np.exp(overdue.clip(max=50)))
            )
            # The rates of a protected berth are those under its protection.
            if berth.corrosion.protection != "protected" or work.is_of_named_piles:
                exposed *= 1 - stopped * [[work.covers(zone, row, pile)] for zone in ZONES]
        steady = prior["reference_years"] * (exposed.cumsum(axis=1) / prior["reference_years"]) ** self.exponent
        growth = np.pad((np.diff(steady, prepend=0) * self.speeds).cumsum(axis=1), ((0, 0), (1, 0)))
        return (self.rates_mm_per_year * self.row_factors[row - 1])[:, None] * growth

    def ring_loss_mm(self, berth: Berth, row: int, pile: str) -> Array:
        """One pile's loss, as zone × age."""
        life_factors = self.life_factors.get((row, pile), np.ones(len(ZONES)))
        return self._loss_mm(berth, row, pile, life_factors) * self.ring_factors[row, pile][:, None]


def true_corrosion(
    berth: Berth,
    rng: np.random.Generator,
    *,
    piles_per_row: int,
    rates_mm_per_year: Sequence[float] | None = None,
    lives_years: Sequence[float] | None = None,
) -> TrueCorrosion:
    """A truth drawn from the prior or, given the zones' rates, a steady one: a straight line, and no bad ring."""
    prior, n_rows, n_zones = berth.prior("corrosion"), len(berth.rows), len(ZONES)
    doubt = float(rates_mm_per_year is None)

    def normal(*sds: str, size: Any = None) -> Any:
        return doubt * np.linalg.norm([prior[sd] for sd in sds]) * rng.standard_normal(size)

    def heavy(sd: str, size: Any, *, t: bool = False) -> Array:
        """Logistic; or at the same quantile of Student's t, with 4 degrees of freedom."""
        drawn = rng.logistic(size=size)
        return doubt * prior[sd] * (stdtrit(4, expit(drawn)) / np.sqrt(2) if t else drawn * np.sqrt(3) / np.pi)

    def share(median: str, sd: str) -> float:
        return 1 / (1 + (1 / prior[median] - 1) * np.exp(normal(sd)))

    def scatter(median: str) -> Array:
        shared = prior["scatter_zone_correlation"]
        own = normal("scatter_log_sd", size=n_zones)
        return prior[median] * np.exp(shared**0.5 * normal("scatter_log_sd") + (1 - shared) ** 0.5 * own)

    if rates_mm_per_year is None:
        common, by_zone = ("port_log_sd", "berth_log_sd"), ("port_zone_log_sd", "berth_zone_log_sd")
        names = ["protected"] * n_zones if berth.corrosion.protection == "protected" else ZONES
        log_factor = (
            normal(*common) + normal(*by_zone, size=n_zones) - sum(prior[sd] ** 2 for sd in common + by_zone) / 2
        )
        rates_mm_per_year = [prior[f"{name}_rate_mm_per_year"] for name in names] * np.exp(log_factor)
    n_periods = LAST_AGE // _DRIFT_YEARS
    steps = heavy("drift_log_sd", n_periods, t=True) + heavy("drift_zone_log_sd", (n_zones, n_periods), t=True)
    steps = steps.clip(max=np.log(_MOST_RISE))
    steps[:, 0] = steps[ZONES.index("buried")] = 0
    stated_years = np.array([work.life_years for work in protections(berth)])
    truth = TrueCorrosion(
        rates_mm_per_year=np.array(rates_mm_per_year, float),
        exponent=prior["exponent"] ** doubt * np.exp(normal("exponent_log_sd")),
        row_factors=np.exp(heavy("row_log_sd", (n_rows, 1)) + heavy("row_zone_log_sd", (n_rows, n_zones))),
        speeds=np.exp(steps.cumsum(axis=1)).repeat(_DRIFT_YEARS, axis=1),
        lives_years=np.array(lives_years or stated_years * np.exp(normal("life_log_sd", size=len(stated_years)))),
        cathodic_efficiency=share("cathodic_efficiency", "cathodic_logit_sd"),
        pile_scatter=scatter("pile_scatter"),
        spot_scatter=scatter("spot_scatter"),
        bad_pile_share=doubt * share("bad_pile_share", "bad_share_logit_sd"),
        delivered_wall_mm=normal("delivered_wall_mm"),
        ring_factors={},
    )
    elsewhere = (1 - prior["bad_low_water_share"]) / 3
    bad_chance = truth.bad_pile_share * np.array([elsewhere, elsewhere, prior["bad_low_water_share"], elsewhere, 0])
    for row, number in np.ndindex(n_rows, piles_per_row):
        sound = rng.lognormal(-(truth.pile_scatter**2) / 2, truth.pile_scatter)
        bad = rng.lognormal(np.log(prior["bad_factor"]), prior["bad_log_sd"], n_zones)
        truth.ring_factors[row + 1, f"P{row + 1}-{number + 1:02}"] = np.where(
            rng.random(n_zones) < bad_chance, bad, sound
        )
    if doubt and any(not work.cathodic for work in protections(berth)):
        life_scatter = prior["life_scatter"] * np.exp(normal("life_scatter_log_sd"))
        truth.all_life_factors = np.tile(-np.log2(_LIFE_QUANTILES)[:, None], n_zones) ** life_scatter
        truth.life_factors = {x: (-np.log2(rng.random(n_zones))) ** life_scatter for x in truth.ring_factors}
    return truth


def survey_levels_m(berth: Berth, row: int) -> list[float]:
    """The middle of each zone that a diver can reach."""
    top_m, ground_m = berth.soffit_level_m, berth.rows[row - 1].ground_level_m
    edges = np.clip([top_m, *berth.site.zone_bottoms_m, ground_m], ground_m, top_m)
    return [round((high + low) / 2, 2) for high, low in pairwise(edges) if high > low]


def thickness_surveys(
    berth: Berth, truth: TrueCorrosion, years: Sequence[int], rng: np.random.Generator, *, repeats: int = 1
) -> pd.DataFrame:
    """A tidy table of readings, to 0.1 mm, at four spots of each ring on 1 July of each year."""
    prior = berth.prior("corrosion")
    n_years, n_spots = len(years), len(POSITIONS)
    ages = np.array(years) - berth.built
    offset_mm = truth.delivered_wall_mm + rng.normal(0, prior["gauge_bias_mm"], (n_years, 1))
    offset_mm = offset_mm + rng.normal(0, prior["zone_bias_mm"], (n_years, len(ZONES)))
    noise_mm = prior["gauge_noise_mm"] * rng.lognormal(0, prior["gauge_noise_log_sd"], (n_years, 1, 1))
    lasting = prior["spot_persistence"]
    rings, walls_mm = [], []
    for row, pile in truth.ring_factors:
        ring_loss_mm = truth.ring_loss_mm(berth, row, pile)
        for level_m in survey_levels_m(berth, row):
            zone = ZONES.index(berth.zone_at(row, level_m))
            scatter = truth.spot_scatter[zone]
            spots = np.sqrt(lasting) * rng.standard_normal(n_spots)
            spots = spots + np.sqrt(1 - lasting) * rng.standard_normal((n_years, n_spots))
            loss_mm = ring_loss_mm[zone, ages, None] * np.exp(scatter * spots - scatter**2 / 2)
            wall_mm = berth.rows[row - 1].make_at(level_m)[0] + rng.normal(0, prior["plate_wall_mm"])
            wall_mm += sum(mm * (ages[:, None] >= age) for age, mm in added_steel(berth, ZONES[zone], row, pile))
            left_mm = (wall_mm + offset_mm[:, zone, None] - loss_mm)[..., None]
            read_mm = left_mm + noise_mm * rng.standard_normal((n_years, n_spots, repeats))
            walls_mm.append(np.where(left_mm > 0, read_mm.round(1).clip(0), 0.0))
            rings.append((pile, row, level_m))
    ring, year, spot, _ = np.indices(np.shape(walls_mm)).reshape(4, -1)
    table = pd.DataFrame(rings, columns=["pile", "row", "level_m"]).iloc[ring].reset_index(drop=True)
    table.insert(0, "date", pd.to_datetime([f"{y}-07-01" for y in years])[year])
    thickness_mm = np.ravel(walls_mm)
    return table.assign(
        thickness_mm=thickness_mm, position=np.array(POSITIONS)[spot], nominal_mm=np.nan, hole=thickness_mm <= 0
    )


def borings(
    berth: Berth, mean_n: Mapping[str, float], rng: np.random.Generator, *, holes: int, scatter: float = 0.5
) -> pd.DataFrame:
    """A tidy table of tests, one a metre, in the layers whose true mean N is given."""
    lines, top_m = [], min(row.ground_level_m for row in berth.rows)
    for layer in berth.layers:
        if layer.name in mean_n:
            for hole in range(1, holes + 1):
                for level_m in np.arange(top_m - 0.65, layer.bottom_level_m, -1.0):
                    blows = round(mean_n[layer.name] * rng.lognormal(-(scatter**2) / 2, scatter))
                    lines.append((f"B-{hole}", round(level_m, 2), min(blows, _REFUSAL_BLOWS), blows > _REFUSAL_BLOWS))
        top_m = min(top_m, layer.bottom_level_m)
    return pd.DataFrame(lines, columns=["hole", "level_m", "n", "refusal"])


def berth_file_text(keys: Mapping[str, Any]) -> str:
    """A berth's keys as TOML."""

    def named(key: str) -> str:
        return key if re.fullmatch(r"[\w-]+", key, re.ASCII) else written(key)

    def written(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{named(key)} = {written(inner)}" for key, inner in value.items()) + " }"
        return (
            f"[{', '.join(map(written, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
        )

    def lines(table: Mapping[str, Any]) -> str:
        return "".join(f"{key} = {written(value)}\n" for key, value in table.items())

    text = lines({key: value for key, value in keys.items() if not isinstance(value, dict | list)})
    for key, value in keys.items():
        if isinstance(value, dict):
            text += f"\n[{key}]\n{lines(value)}"
        elif isinstance(value, list):
            text += "".join(f"\n[[{key}]]\n{lines(entry)}" for entry in value)
    return text
