"""Updating corrosion from thickness surveys, potentials and anode masses."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference import sampler
from pierrel_bayes.inference.belief import Array, Draws, Health
from pierrel_bayes.inference.corrosion import checks, law, model, rings
from pierrel_bayes.inference.corrosion.anodes import AnodeRecords
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief, last_visits
from pierrel_bayes.inference.corrosion.inputs import corrosion_inputs
from pierrel_bayes.inference.corrosion.prior import CorrosionPrior
from pierrel_bayes.inference.corrosion.readings import no_rings
from pierrel_bayes.inference.model import Model
from pierrel_bayes.support.messages import Message

# No forecast uses these: they only tie the others together.
_LINKS = ("rate_score", "berth_drift_step", "berth_pile_scatter", "berth_spot_scatter")
_OBSERVED_DIMS = {
    "ring_loss_mm": ("ring", "visit"),
    "ring_holed": ("holed_ring",),
    "variance_mm2": ("variance",),
    "lapsed": ("potential_date",),
    "anode_consumed": ("anode_date",),
}


class Sample(NamedTuple):
    """What the sampler gives: the draws, their health, its own statistics, and any notes for the user."""

    draws: Draws
    health: Health
    statistics: Draws
    notes: tuple[str, ...]


class CorrosionModel(Model):
    """`visits` has a line for each ring in each survey. `rates` is a prior learnt from the berth's neighbours."""

    name = "corrosion"

    def __init__(
        self,
        berth: Berth,
        visits: pd.DataFrame | None = None,
        anodes: AnodeRecords | None = None,
        rates: law.RatePrior | None = None,
    ) -> None:
        self.berth, self.rates, self.visits = berth, rates, no_rings() if visits is None else visits
        self.inputs = corrosion_inputs(berth, self.visits, anodes, rates)
        self.prior, tables = CorrosionPrior(self.inputs), self.inputs.tables
        self.coords, self.dims = self.inputs.coords, self.prior.dims | _OBSERVED_DIMS
        self.needs = tuple(name for name in self.prior.dims if name not in _LINKS)
        records = (tables.rings["loss_mm"], np.ones(len(tables.holes)), tables.variances["variance_mm2"])
        records += (tables.potentials["lapsed"], tables.anodes["consumed"])  # type: ignore[assignment]
        self.observed = {name: each for name, each in zip(_OBSERVED_DIMS, records, strict=True) if each.size}

    def pymc(self) -> Any:
        return model.corrosion_model(self.inputs)

    def prior_draws(self, count: int, rng: np.random.Generator) -> Draws:
        return self.prior.at(rng.standard_normal((count, len(self.prior.centre))))

    def predict(self, draws: Draws, rng: np.random.Generator) -> Draws:
        count = len(draws["rate_mm_per_year"])
        each = [self._predict({name: values[index] for name, values in draws.items()}, rng) for index in range(count)]
        return {name: np.array([one[name] for one in each]) for name in self.observed}

    def _predict(self, values: Draws, rng: np.random.Generator) -> dict[str, Array]:
        inputs, predicted = self.inputs, {}
        mean_mm = model.cell_loss_mm(np, values, inputs) if len(self.visits) else None
        if "ring_loss_mm" in self.observed:
            predicted["ring_loss_mm"] = rings.simulate(*model.ring_law(values, inputs, mean_mm), rng=rng)
        if "ring_holed" in self.observed:
            predicted["ring_holed"] = rng.binomial(1, model.chance_holed(np, values, inputs, mean_mm))
        if "variance_mm2" in self.observed:
            shape = inputs.tables.variances["shape"]
            predicted["variance_mm2"] = rng.gamma(shape, model.expected_variance_mm2(np, values, inputs) / shape)
        if "lapsed" in self.observed:
            predicted["lapsed"] = rng.binomial(1, expit(model.lapse_log_odds(np, values, inputs)))
        if "anode_consumed" in self.observed:
            predicted["anode_consumed"] = rng.normal(*model.consumed_law(np, values, inputs))
        return predicted

    def update(self, seed: int, *, rough: bool = False) -> CorrosionBelief:
        """A `rough` fit is held to looser limits."""
        return self.fitted(self.sample(seed, rough), seed) if self.observed else CorrosionBelief(self.rates)

    def fitted(self, sample: Sample, seed: int) -> CorrosionBelief:
        """The posterior that a sample of this model stands for, with its checks."""
        draws, health, statistics, notes = sample
        found = checks.corrosion_checks(self.inputs, draws)
        belief = replace(self.given(draws, seed), health=(health,), checks=found, statistics=statistics, notes=notes)
        if self.visits.empty:
            return replace(belief, fitted=("life_years",))
        return replace(belief, measured_zones=tuple(np.unique(self.visits["zone"]).tolist()))

    def sample(self, seed: int, rough: bool) -> Sample:
        """Run the sampler."""
        from pierrel_bayes.inference.corrosion.twin import Twin

        effort: Any = {"name": Message("corrosion"), "seed": seed, "draws": self.berth.analysis.posterior_draws}
        twin = Twin(self.prior)
        try:
            fit = sampler.sample_density(twin.density, twin.start, rough=rough, bent=twin.bent, **effort)
        except sampler.UnavailableError as error:
            note = Message(
                "This version of nutpie lacks the quick way to sample ({error}). The PyMC model was compiled in its "
                "place, which gives the same posterior and takes minutes.",
                error=error,
            )
            return Sample(*sampler.sample_model(self.pymc(), rough=rough, **effort), (note,))
        return Sample(twin.variables(fit.flat), fit.health, fit.statistics, ())

    def given(self, draws: Draws, seed: int) -> CorrosionBelief:
        works = tuple(self.coords["work"])
        return CorrosionBelief(self.rates, self.needs, works, last_visits(self.visits), draws=draws)
