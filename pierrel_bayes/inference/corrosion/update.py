"""Updating corrosion from thickness surveys, potentials, anode masses and visual grades."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import protections, works_on
from pierrel_bayes.inference.belief import Array, Draws, Sample, evenly
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.anodes import AnodeRecords
from pierrel_bayes.inference.corrosion.checks import corrosion_checks
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief, uniforms, wall_draw_count
from pierrel_bayes.inference.corrosion.graded import Graded
from pierrel_bayes.inference.corrosion.inputs import corrosion_inputs
from pierrel_bayes.inference.corrosion.looks import reduce_grades
from pierrel_bayes.inference.corrosion.measured import measured_rings
from pierrel_bayes.inference.corrosion.paces import ring_paces
from pierrel_bayes.inference.corrosion.readings import RING, no_rings
from pierrel_bayes.inference.model import ANY, POSITIVE, SHARE, BerthModel
from pierrel_bayes.inference.positions import UNCONSTRAINED
from pierrel_bayes.support.messages import Message, term
from pierrel_bayes.support.seeds import stream

if TYPE_CHECKING:
    from pierrel_bayes.inference.definition import Definition

# Each variable that may have a prior of the user's, with its dimensions and the values that it can take.
_VARIABLES = {
    "rate_score": (("zone",), ANY),
    "rate_mm_per_year": (("zone",), POSITIVE),
    "time_exponent": ((), POSITIVE),
    "row_effect": (("row",), ANY),
    "row_zone_effect": (("row", "zone"), ANY),
    "berth_drift_step": (("period",), ANY),
    "drift_step": (("drifting_zone", "period"), ANY),
    "berth_pile_scatter": ((), POSITIVE),
    "pile_scatter": (("zone",), POSITIVE),
    "berth_spot_scatter": ((), POSITIVE),
    "spot_scatter": (("zone",), POSITIVE),
    "bad_pile_share": ((), SHARE),
    "cathodic_efficiency": ((), SHARE),
    "life_years": (("work",), POSITIVE),
    "life_scatter": ((), POSITIVE),
    "delivered_wall_mm": ((), ANY),
    "gauge_bias_mm": (("survey",), ANY),
    "zone_bias_mm": (("survey", "zone"), ANY),
    "gauge_noise_mm": (("survey",), POSITIVE),
}
_OTHER_DIMS = {
    "growth_years": ("exposure_years",),
    "ring_loss_mm": ("ring", "visit"),
    "ring_holed": ("holed_ring",),
    "variance_mm2": ("variance",),
    "lapsed": ("potential_date",),
    "anode_consumed": ("anode_date",),
    "graded_holed": ("steel_group",),
    "graded_unprotected": ("coating_group",),
}
# No forecast uses these: they only lead to the others.
_LINKS = ("rate_score", "time_exponent", "berth_drift_step", "berth_pile_scatter", "berth_spot_scatter")
_HAVE_DEFAULTS = ("growth_years", "life_scatter")
_FORECAST_AS_THEY_ARE = (
    *("growth_years", "cathodic_efficiency", "life_years", "life_scatter", "pile_scatter", "bad_pile_share"),
)
_LATER_PERIODS = 20  # the last of which runs on


class CorrosionModel(BerthModel):
    """One berth's model of corrosion, with its records.

    `visits` has a line for each ring in each survey. `rates` is a prior learnt from the berth's neighbours.
    """

    name = "corrosion"
    dims = {name: dims for name, (dims, _) in _VARIABLES.items()} | _OTHER_DIMS
    ranges: ClassVar = {name: ends for name, (_, ends) in _VARIABLES.items()}

    def __init__(
        self,
        berth: Berth,
        visits: pd.DataFrame | None = None,
        anodes: AnodeRecords | None = None,
        rates: law.RatePrior | None = None,
        grades: pd.DataFrame | None = None,
    ) -> None:
        self.berth = berth
        self.visits = no_rings() if visits is None else visits
        self.anodes = anodes or AnodeRecords()
        works = [*protections(berth), *self.anodes.unlisted]
        rates = self.anodes.rate_prior(berth, rates or law.rate_prior(berth))
        self.looks = reduce_grades(berth, works, grades, self.visits)
        self.inputs = corrosion_inputs(berth, works, self.visits, self.anodes, self.looks, rates)
        super().__init__(self.inputs.coords, self.inputs.data, berth.distributions)
        unused = _LINKS if len(self.visits) else (*_LINKS, "delivered_wall_mm")
        self.needs = tuple(x for x in (*_VARIABLES, "growth_years") if x not in unused and all(self.shape(x)))

    def define(self, model: "Definition") -> None:
        from pierrel_bayes.inference.corrosion.model import define_corrosion

        define_corrosion(model)

    def other_inputs(self) -> Any:
        return self.inputs.rings, self.inputs.holes, self.inputs.works, self.anodes, self.looks

    def _start(self) -> Array:
        """The search's start: the priors' centres, but losses as read. From far below, every ring may seem bad."""
        start = self.layout.centre.copy()
        if law.has_usual_rates(self.priors):
            unread = self.data["log_rate"] - np.log(self.data["anchor_knee_mm"])
            moved = np.where(np.isnan(self.inputs.start), unread, self.inputs.start)
            self.layout.split(start)[UNCONSTRAINED + "rate_score"][:] = moved
        return start

    def sample(self, seed: int, count: int, subject: str = "", *, rough: bool = False) -> Sample:
        """Draws of the posterior, by NUTS. A `rough` fit is held to looser limits of convergence."""
        effort: Any = {"name": subject or term(self.name), "seed": seed, "draws": count, "rough": rough}
        effort["bent"] = bool(self.data["spell_work"].size)  # a work's life trades off against the rate
        return self.sample_by_nuts(self._start(), **effort)

    def update(self, seed: int, *, rough: bool = False) -> CorrosionBelief:
        """The posterior after the records, or the prior with none. `rough` loosens the limits of convergence."""
        if not self.observed:
            return self.given(self.draw(seed)[0], seed)
        return self.fitted(self.sample(seed, self.berth.analysis.chain_draws, rough=rough), seed)

    def fitted(self, sample: Sample, seed: int) -> CorrosionBelief:
        """The posterior that a sample of this model stands for, with its checks."""
        found = self.given(sample.draws, seed)
        checks = corrosion_checks(self, sample.draws)
        slow = Message(
            "The corrosion fit was slow, because its density needs PyTensor's {operation}. The figures are unaffected. "
            "A more usual distribution under [priors.variables] is fitted in seconds.",
            operation=sample.lacking_operation,
        )
        notes = (slow,) if sample.lacking_operation else ()
        return replace(found, health=(sample.health,), checks=checks, notes=notes, statistics=sample.statistics)

    def needs_among(self, posterior: xr.Dataset) -> tuple[str, ...]:
        """The variables to take from a user's draws.

        Without `growth_years` the power law of `time_exponent` holds, and without `life_scatter` lives do not scatter.
        """
        needs = tuple(name for name in self.needs if name in posterior or name not in _HAVE_DEFAULTS)
        if "growth_years" in posterior and not self._is_power_law_of_a_result(posterior["growth_years"]):
            return needs
        return (*(name for name in needs if name != "growth_years"), "time_exponent")

    def _is_power_law_of_a_result(self, growth: xr.DataArray) -> bool:
        """Whether a table of growth only repeats a result's time exponent, which the user may have changed since."""
        if not growth.attrs.get("of_time_exponent") or growth.sizes.get("exposure_years") != len(law.EXPOSURE_YEARS):
            return False
        table = growth.transpose(..., "exposure_years").to_numpy()
        years = self.data["reference_years"]
        return np.allclose(table, law.power_law(1 - np.log(table[..., :1]) / np.log(years), years), rtol=1e-4)

    def given(self, draws: Draws, seed: int) -> CorrosionBelief:
        count = wall_draw_count(self.berth)
        draws = self._with_defaults(draws)
        own = {name: evenly(draws[name], count) for name in self.needs}
        effect = own["row_effect"][..., None] + own["row_zone_effect"]
        values = {name: own[name] for name in _FORECAST_AS_THEY_ARE if name in own} | {
            "row_rate_mm_per_year": own["rate_mm_per_year"][:, None] * np.exp(effect),
            "speed": self._speed(own, count, seed),
            # A wall that seems thick gets no credit, since a gauge that always reads thick would look the same.
            "thin_delivery_mm": np.maximum(-own.get("delivered_wall_mm", np.zeros(count)), 0),
            "lapsed_share": np.array([self.anodes.lapsed_share]),
            "protected_zones": self.anodes.protected_zones(self.berth)[None],
        }
        rings = pd.concat([self.inputs.rings, self.inputs.holes])[[*RING, "age"]].assign(was_read=True)
        chances = partial(uniforms, seed, count)
        found = [measured_rings(self, self.inputs.rings, own, chances)] if len(rings) else []
        if self.looks.steel or self.looks.coating:
            graded = Graded(self, self.looks, own)
            more, defective = graded.defective_rings(rings, chances)
            rings = pd.concat([rings, more.assign(was_read=False)] if defective else [rings])
            found = found + defective
            values |= graded.of_the_rest(self.berth)
        if found:
            factor, life_class, bad_chance = map(np.hstack, zip(*found, strict=True))
            values |= {"ring_factor": factor, "ring_life_class": life_class}
            if len(self.coords["visit"]) > 1:
                values["ring_pace"] = self._paces(own, life_class, chances("paces", len(self.inputs.rings)).T)
            rings = rings.assign(bad_chance=bad_chance.mean(axis=0), **self._failures(rings[[*RING, "age"]], values))
        rings = rings.reset_index(drop=True)
        # A result keeps these in single precision, and must give the same walls when it is opened again.
        values = {name: each.astype("f4" if each.dtype.kind == "f" else "i1") for name, each in values.items()}
        works = tuple(self.coords["work"])
        anodes = self.anodes
        return CorrosionBelief(
            values=values, works=works, unlisted=anodes.unlisted, rings=rings, has_lapsed=anodes.contradict, draws=draws
        )

    def _paces(self, draws: Draws, life_class: np.ndarray, chances: Array) -> Array:
        """Each ring's pace, as draw × ring. Those that are holed or only graded come last, and keep their own."""
        paces = np.ones(life_class.shape)
        read = slice(len(self.inputs.rings))
        paces[:, read] = ring_paces(self.berth, self, draws=draws, life_class=life_class[:, read], chances=chances)
        return paces

    def _with_defaults(self, draws: Draws) -> Draws:
        defaults = {"life_scatter": np.zeros(len(draws["row_effect"]))}
        if "growth_years" not in draws:
            defaults["growth_years"] = law.power_law(draws["time_exponent"][:, None], self.data["reference_years"])
        return {**defaults, **draws}

    def _speed(self, draws: Draws, count: int, seed: int) -> Array:
        """The drift's factor on each zone's rate, as draw × zone × period. The periods to come are of the prior."""
        later = self._drawn(count, stream(seed, "drift"), period=_LATER_PERIODS)["drift_step"].clip(
            max=np.log(law.MOST_RISE)
        )
        steps = np.concatenate([draws.get("drift_step", later[..., :0]), later], axis=-1)
        return np.exp(np.pad(steps, ((0, 0), (0, law.N_ZONES - steps.shape[1]), (1, 0))).cumsum(axis=-1))

    def _failures(self, rings: pd.DataFrame, values: Draws) -> dict[str, list[Any]]:
        """Each ring's latest coating or lining, and the chance that it had failed there by the ring's last visit."""
        found = []
        works = self.inputs.works
        for index, (row, pile, zone, driven, age) in enumerate(rings.itertuples(index=False)):
            laid = [work for work in works_on(works, ZONES[zone], row, pile, driven) if not work.cathodic]
            own = law.slowing(laid, is_protected=values["protected_zones"][0, zone])
            if work := max((work for work in own if work.age < age), key=lambda work: work.age, default=None):
                score = self.data["class_score"][values["ring_life_class"][:, index].astype(int)]
                life_years = law.ring_life(
                    np, values["life_years"][:, works.index(work)], values["life_scatter"], score
                )
            found.append((work.name, np.mean(life_years < age - work.age)) if work else ("", 0.0))
        return dict(zip(("work", "failed_chance"), map(list, zip(*found, strict=True)), strict=True))
