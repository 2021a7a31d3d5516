"""Yield stress: a delivery's mean, the scatter between its heats, and the scatter within a heat."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Berth
from pierrel_bayes.inference.belief import Array, Belief, Check, Draws, Fit, Fitted
from pierrel_bayes.inference.model import HELD, Model
from pierrel_bayes.inference.normal_sample import NormalSample, extreme_p_value, prior_p_value
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream


@dataclass(frozen=True)
class Delivery:
    """One grade. Its parameters are the mean of its heats in MPa, and ln of their sd."""

    parameters: Belief
    within_heat_sd_mpa: float
    heats_mpa: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class SteelBelief(Fitted):
    """Each grade's delivery, and the mill value of each traced pile by (row, pile, grade)."""

    deliveries: Mapping[str, Delivery]
    traced_mpa: Mapping[tuple[int, str, str], float] = field(default_factory=dict)


def split_scatter(berth: Berth, grade: str) -> tuple[float, float, float, float]:
    """The prior mean, and the sd between deliveries, between heats and within a heat, all in MPa."""
    prior = berth.prior("steel")
    mean_mpa = prior["mean_ratio"] * CHARACTERISTIC_YIELD_MPA[grade]
    total_mpa = prior["cov"] * mean_mpa
    within_mpa = prior["within_heat_share"] * total_mpa
    rest, share = total_mpa**2 - within_mpa**2, prior["delivery_variance_share"]
    return mean_mpa, (share * rest) ** 0.5, ((1 - share) * rest) ** 0.5, within_mpa


def steel_prior(berth: Berth) -> SteelBelief:
    """The design statistics. The scatter is held at its design value, so that the sum is exactly normal."""
    deliveries: dict[str, Delivery] = {}
    for grade in berth.grades:
        mean_mpa, delivery_mpa, heat_mpa, within_mpa = split_scatter(berth, grade)
        belief = Belief.gaussian([mean_mpa, np.log(heat_mpa)], np.diag([delivery_mpa**2, 0.0]))
        deliveries[grade] = Delivery(belief, within_mpa)
    return SteelBelief(deliveries)


def heat_scatter_prior(berth: Berth, grade: str) -> tuple[float, float]:
    """The mean and sd of ln of the scatter between heats, such that its mean square is the design value's."""
    doubt = berth.prior("steel")["heat_scatter_log_sd"]
    return float(np.log(split_scatter(berth, grade)[2])) - doubt**2, doubt


class SteelModel(Model):
    """Each grade's delivery, from its mill sheets. Lines that share a heat number are one observation."""

    name = "steel"

    def __init__(self, berth: Berth, mill: pd.DataFrame) -> None:
        self.berth, self.mill = berth, mill
        self.samples = {grade: self._sample(grade) for grade in berth.grades}
        heats = [sample.values for sample in self.samples.values()]
        self.grade_of_heat = np.repeat(np.arange(len(heats)), [len(each) for each in heats])
        self.within_heat_sd_mpa = np.array([split_scatter(berth, grade)[3] for grade in berth.grades])
        self.needs = ("delivery_mean_mpa", "heat_sd_mpa")
        self.dims = dict.fromkeys((*self.needs, "yield_mpa"), ("grade",)) | {"heat_yield_mpa": ("heat",)}
        self.coords = {"grade": list(berth.grades), "heat": list(range(len(self.grade_of_heat)))}
        self.observed = {"heat_yield_mpa": np.concatenate(heats)} if len(self.grade_of_heat) else {}

    def _sample(self, grade: str) -> NormalSample:
        mean_mpa, delivery_mpa, heat_mpa, _ = split_scatter(self.berth, grade)
        sheets = self.mill[self.mill["steel"] == grade].reset_index(drop=True)
        if sheets.empty:
            return NormalSample((mean_mpa, delivery_mpa), (np.log(heat_mpa), HELD))
        heat = ("heat " + sheets["heat"].astype(str)).where(sheets["heat"] != "", sheets.index.astype(str))
        heats_mpa = np.sort(sheets.groupby(heat)["yield_mpa"].mean().to_numpy(float))
        return NormalSample((mean_mpa, delivery_mpa), heat_scatter_prior(self.berth, grade), heats_mpa)

    def pymc(self) -> Any:
        import pymc as pm

        samples, of_heat = self.samples.values(), self.grade_of_heat
        with pm.Model(coords=self.labels) as model:
            mean = pm.Normal("delivery_mean_mpa", *np.transpose([each.mean for each in samples]), dims="grade")
            sd = pm.LogNormal("heat_sd_mpa", *np.transpose([each.log_sd for each in samples]), dims="grade")
            for name, heats_mpa in self.observed.items():
                pm.Normal(name, mean[of_heat], sd[of_heat], observed=heats_mpa, dims="heat")
            # A pile that is not traced to its sheet.
            static = mean - self.berth.prior("steel")["mill_offset_mpa"]
            pm.Normal("yield_mpa", static, pm.math.sqrt(sd**2 + self.within_heat_sd_mpa**2), dims="grade")
        return model

    def _named(self, by_grade: list[Array]) -> Draws:
        mean_mpa, log_sd = np.transpose(by_grade)
        return {"delivery_mean_mpa": mean_mpa, "heat_sd_mpa": np.exp(log_sd)}

    def _with_untraced(self, draws: Draws, rng: np.random.Generator, *, listed: bool) -> Draws:
        heat_mpa = rng.normal(draws["delivery_mean_mpa"], draws["heat_sd_mpa"])
        for index, sample in enumerate(self.samples.values()):
            if listed and sample.values.size:
                heat_mpa[:, index] = rng.choice(sample.values, len(heat_mpa))
        static_mpa = heat_mpa - self.berth.prior("steel")["mill_offset_mpa"]
        return {**draws, "yield_mpa": rng.normal(static_mpa, self.within_heat_sd_mpa)}

    def prior_draws(self, count: int, rng: np.random.Generator) -> Draws:
        draws = self._named([sample.prior_draws(count, rng) for sample in self.samples.values()])
        return self._with_untraced(draws, rng, listed=False)

    def predict(self, draws: Draws, rng: np.random.Generator) -> Draws:
        mean_mpa, sd_mpa = (draws[name][:, self.grade_of_heat] for name in self.needs)
        return {"heat_yield_mpa": rng.normal(mean_mpa, sd_mpa)}

    def update(self, seed: int) -> SteelBelief:
        prior, count = steel_prior(self.berth), self.berth.analysis.posterior_draws
        if not self.observed:
            return prior
        fits = {g: each.fit(Message("{grade} steel", grade=g), seed, count) for g, each in self.samples.items()}
        belief = self.given(self._named([fit.flat for fit in fits.values()]), seed)
        fits = {grade: fit for grade, fit in fits.items() if self.samples[grade].values.size}
        return replace(
            belief,
            deliveries={grade: (belief if grade in fits else prior).deliveries[grade] for grade in self.samples},
            health=tuple(fit.health for fit in fits.values()),
            checks=tuple(check for grade, fit in fits.items() for check in _checks(grade, self.samples[grade], fit)),
        )

    def given(self, draws: Draws, seed: int) -> SteelBelief:
        parameters = np.stack([draws["delivery_mean_mpa"], np.log(draws["heat_sd_mpa"])], axis=-1)
        deliveries: dict[str, Delivery] = {
            grade: Delivery(Belief.drawn(parameters[:, index]), self.within_heat_sd_mpa[index], sample.values)
            for index, (grade, sample) in enumerate(self.samples.items())
        }
        # A pile welded from several heats is as strong as the weakest.
        traced = self.mill[(self.mill["pile"] != "") & self.mill["row"].notna()]
        weakest = traced.groupby(["row", "pile", "steel"], observed=True)["yield_mpa"].min()
        traced_mpa = {(int(row), str(pile), str(grade)): float(mpa) for (row, pile, grade), mpa in weakest.items()}
        listed = self.berth.inspections.mill_sheets_complete
        return SteelBelief(
            deliveries, traced_mpa, draws=self._with_untraced(draws, stream(seed, "heats"), listed=listed)
        )


def _checks(grade: str, sample: NormalSample, fit: Fit) -> tuple[Check, Check]:
    subject, heats_mpa = Message("{grade}'s yield stress", grade=grade), sample.values
    shifted = Message(
        "the sheets average {mean:.0f} MPa where {usual:.0f} is usual. "
        "Check the grade, and that the column is not the tensile strength.",
        mean=heats_mpa.mean(),
        usual=sample.mean[0],
    )
    stray = Message(
        "one heat lies far from the rest ({low:.0f} to {high:.0f} MPa). Check it.", low=heats_mpa[0], high=heats_mpa[-1]
    )
    return (
        Check(subject, "prior", prior_p_value(fit, sample.mean), shifted),
        Check(subject, "posterior", extreme_p_value(fit, heats_mpa), stray),
    )
