"""The corrosion of the tie rods. They lie in the fill, where neither a diver's gauge nor the anodes reach.

So they start from the prior of bare steel in the ground, and only rods that were dug out update it.
"""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pierrel_bayes.berth import ZONES
from pierrel_bayes.components.sheet_piles.keys import DugTie
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.inference.belief import Array, Check, Draws, Fitted, evenly
from pierrel_bayes.inference.corrosion.forecast import uniforms, wall_draw_count
from pierrel_bayes.inference.corrosion.law import bare_rate_prior
from pierrel_bayes.inference.corrosion.readings import age_at
from pierrel_bayes.inference.model import HELD, POSITIVE, BerthModel
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.inference.definition import Definition

_BURIED = ZONES.index("buried")
# A rod that is read in its first year shows no rate.
_LEAST_YEARS = 1.0


@dataclass(frozen=True)
class TiePosterior(Fitted):
    """Equally likely `values` of the ties' mean `rate`, the time `exponent`, their `scatter` and the `worst_rate`."""

    values: Draws = field(default_factory=dict)


def growth_years(reference_years: Any, exposure_years: Array, exponent: Array) -> Array:
    """The loss for a unit rate, by the corrosion model's power law."""
    return reference_years * (exposure_years / reference_years) ** exponent


def last_readings(quay: Quay) -> list[DugTie]:
    """The last reading of each rod that still stands. One of the very year of a renewal may be of the new rod."""
    by_date = sorted(quay.ties.readings, key=lambda reading: (reading.date, -reading.diameter_mm))
    return list({x.name: x for x in by_date if x.date.year >= (quay.ties.renewed or 0)}.values())


def read_losses(quay: Quay) -> tuple[Array, Array]:
    """Each of those rods' loss of radius in mm, and its years in the ground by then."""
    readings = last_readings(quay)
    loss_mm = np.array([((quay.ties.diameter_mm or 0.0) - x.diameter_mm) / 2 for x in readings], float)
    ages = age_at(quay, pd.to_datetime(pd.Series([x.date for x in readings], dtype=object))).to_numpy(float)
    return loss_mm, np.maximum(ages - ((quay.ties.renewed or quay.built) - quay.built), _LEAST_YEARS)


class TieModel(BerthModel):
    """The rods' mean rate, and how they scatter about it."""

    name = "ties"
    dims: ClassVar = {
        **dict.fromkeys(("tie_rate_mm_per_year", "tie_time_exponent", "tie_scatter"), ()),
        "tie_loss_mm": ("tie",),
    }
    ranges: ClassVar = dict.fromkeys(("tie_rate_mm_per_year", "tie_time_exponent", "tie_scatter"), POSITIVE)
    needs = tuple(ranges)

    def __init__(self, quay: Quay) -> None:
        self.berth: Quay = quay
        prior = quay.prior("corrosion")
        rates = bare_rate_prior(quay)
        loss_mm, years = read_losses(quay)
        data = {
            "log_rate": rates.mean[_BURIED],
            "log_rate_sd": np.sqrt(
                rates.covariance[_BURIED, _BURIED] + prior["row_log_sd"] ** 2 + prior["row_zone_log_sd"] ** 2
            ),
            "log_exponent": np.log(prior["exponent"]),
            "exponent_log_sd": max(prior["exponent_log_sd"], HELD),
            "log_scatter": np.log(prior["pile_scatter"]),
            "scatter_log_sd": max(prior["scatter_log_sd"], HELD),
            "reference_years": prior["reference_years"],
            "error_mm": quay.prior("quay")["rod_error_mm"],
            "tie_years": years,
            "tie_loss_mm": loss_mm,
        }
        super().__init__({"tie": [reading.name for reading in last_readings(quay)]}, data, quay.distributions)

    def define(self, model: "Definition") -> None:
        import pymc as pm

        data = model.data
        rate = model.free("tie_rate_mm_per_year", pm.LogNormal, data.log_rate, data.log_rate_sd)
        exponent = model.free("tie_time_exponent", pm.LogNormal, data.log_exponent, data.exponent_log_sd)
        scatter = model.free("tie_scatter", pm.LogNormal, data.log_scatter, data.scatter_log_sd)
        mean_mm = rate * growth_years(data.reference_years, data.tie_years, exponent)
        between_rods_mm2 = mean_mm**2 * (pm.math.exp(scatter**2) - 1)
        model.observe("tie_loss_mm", pm.Normal, mean_mm, pm.math.sqrt(between_rods_mm2 + data.error_mm**2))

    def update(self, seed: int) -> TiePosterior:
        draws, health = self.draw(seed)
        found = self.given(draws, seed)
        if not self.observed:
            return found
        finding = Message(
            "the rods have lost far more, or far less, than steel in the ground does. Check the readings."
        )
        p_value = float(self.prior_p_value("tie_rate_mm_per_year", draws))
        return replace(
            found,
            health=health,
            checks=(Check(subject=Message("the tie rods"), kind="prior", p_value=p_value, finding=finding),),
        )

    def given(self, draws: Draws, seed: int) -> TiePosterior:
        count = wall_draw_count(self.berth)
        rate, exponent, scatter = (evenly(draws[name], count) for name in self.needs)
        n_unread = self.berth.tie_count - len(self.coords["tie"])
        worst_rate = self._read_rates(exponent, seed).max(axis=0, initial=0.0)
        if n_unread > 0:
            score = ndtri(uniforms(seed, count, "worst tie") ** (1 / n_unread))
            worst_rate = np.maximum(worst_rate, rate * np.exp(scatter * score - scatter**2 / 2))
        return TiePosterior(
            {"rate": rate, "exponent": exponent, "scatter": scatter, "worst_rate": worst_rate}, draws=draws
        )

    def _read_rates(self, exponent: Array, seed: int) -> Array:
        """The rate of each rod that was read, as rod × draw. It is as it was read, give or take the reading's error."""
        growth = growth_years(self.data["reference_years"], self.data["tie_years"][:, None], exponent)
        errors_mm = self.data["error_mm"] * ndtri(uniforms(seed, len(exponent), "read ties", len(growth)))
        return np.asarray((self.data["tie_loss_mm"][:, None] + errors_mm) / growth)


def at_a_fixed_rate(quay: Quay) -> TiePosterior:
    """One draw, for cables or for a rate that the file fixes. That rate does not overrule a rod that read thinner."""
    fixed = quay.corrosion.fixed_rate_mm_per_year
    rate = fixed.buried if fixed and quay.ties.diameter_mm else 0.0
    loss_mm, years = read_losses(quay)
    values = {"rate": rate, "exponent": 1.0, "scatter": 0.0, "worst_rate": (loss_mm / years).max(initial=rate)}
    return TiePosterior({name: np.array([value]) for name, value in values.items()})


def is_learnt(quay: Quay) -> bool:
    """Whether the ties are rods whose rate the file does not fix."""
    return quay.ties.diameter_mm is not None and quay.corrosion.fixed_rate_mm_per_year is None
