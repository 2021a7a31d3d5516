"""Yield stress: a delivery's mean, the scatter between its heats, and the scatter within a heat."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Berth
from pierrel_bayes.inference.belief import Array, Belief, Check, Draws, Fitted
from pierrel_bayes.inference.model import ANY, HELD, POSITIVE, BerthModel
from pierrel_bayes.inference.normal_sample import extreme_p_value
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

if TYPE_CHECKING:
    from pierrel_bayes.inference.definition import Definition


@dataclass(frozen=True)
class Delivery:
    """The steel delivered of one grade. Its parameters are the mean yield of its heats in MPa, and ln of their sd."""

    parameters: Belief
    within_heat_sd_mpa: float
    heats_mpa: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class SteelBelief(Fitted):
    """The posterior of the steel: each grade's delivery, and each traced pile's mill value by (row, pile, grade)."""

    deliveries: Mapping[str, Delivery]
    traced_mpa: Mapping[tuple[int, str, str], float] = field(default_factory=dict)


def split_scatter(berth: Berth, grade: str) -> tuple[float, float, float, float]:
    """The prior mean, and the sd between deliveries, between heats and within a heat, all in MPa."""
    prior = berth.prior("steel")
    mean_mpa = prior["mean_ratio"] * CHARACTERISTIC_YIELD_MPA[grade]
    total_mpa = prior["cov"] * mean_mpa
    within_mpa = prior["within_heat_share"] * total_mpa
    rest = total_mpa**2 - within_mpa**2
    share = prior["delivery_variance_share"]
    return mean_mpa, (share * rest) ** 0.5, ((1 - share) * rest) ** 0.5, within_mpa


def steel_prior(berth: Berth) -> SteelBelief:
    """The steel by the design statistics. The scatter is held at its design value, so the yield is exactly normal."""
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


class SteelModel(BerthModel):
    """Each grade's delivery, from its mill sheets. Lines that share a heat number are one observation."""

    name = "steel"
    dims: ClassVar = {
        **dict.fromkeys(("delivery_mean_mpa", "heat_sd_mpa", "yield_mpa"), ("grade",)),
        "heat_yield_mpa": ("heat",),
    }
    ranges: ClassVar = {"delivery_mean_mpa": ANY, "heat_sd_mpa": POSITIVE}
    needs = tuple(ranges)

    def __init__(self, berth: Berth, mill: pd.DataFrame) -> None:
        self.berth = berth
        self.mill = mill
        self.heats_mpa = [_heats_mpa(mill[mill["steel"] == grade]) for grade in berth.grades]
        mean_mpa, delivery_mpa, heat_mpa, within_mpa = np.transpose([split_scatter(berth, g) for g in berth.grades])
        log_sd, doubt = np.transpose([heat_scatter_prior(berth, grade) for grade in berth.grades])
        counts = np.array([len(each) for each in self.heats_mpa])
        data = {
            "mean_mpa": mean_mpa,
            "between_deliveries_mpa": delivery_mpa,
            "log_heat_sd": np.where(counts, log_sd, np.log(heat_mpa)),
            "heat_sd_doubt": np.where(counts, doubt, HELD),
            "within_heat_sd_mpa": within_mpa,
            "mill_offset_mpa": berth.prior("steel")["mill_offset_mpa"],
            "grade_of_heat": np.repeat(np.arange(len(counts), dtype=np.int64), counts),
            "heat_yield_mpa": np.concatenate(self.heats_mpa),
        }
        super().__init__({"grade": berth.grades, "heat": range(counts.sum())}, data, berth.distributions)

    def define(self, model: "Definition") -> None:
        import pymc as pm

        data = model.data
        mean = model.free("delivery_mean_mpa", pm.Normal, data.mean_mpa, data.between_deliveries_mpa)
        sd = model.free("heat_sd_mpa", pm.LogNormal, data.log_heat_sd, data.heat_sd_doubt)
        model.observe("heat_yield_mpa", pm.Normal, mean[data.grade_of_heat], sd[data.grade_of_heat])
        # A pile that is not traced to its sheet.
        model.free(
            "yield_mpa", pm.Normal, mean - data.mill_offset_mpa, pm.math.sqrt(sd**2 + data.within_heat_sd_mpa**2)
        )

    def other_inputs(self) -> pd.DataFrame:
        return self.mill

    def update(self, seed: int) -> SteelBelief:
        prior = steel_prior(self.berth)
        if not self.observed and not self.priors:
            return prior
        draws, health = self.draw(seed)
        found = self.given(draws, seed)
        tested = [index for index, each in enumerate(self.heats_mpa) if each.size]
        # A grade that nothing bears on keeps the design statistics exactly.
        drawn = self.berth.grades if self.priors else [self.berth.grades[index] for index in tested]
        deliveries: dict[str, Delivery] = {
            grade: (found if grade in drawn else prior).deliveries[grade] for grade in self.berth.grades
        }
        checks = tuple(check for index in tested for check in self._checks(index, draws))
        return replace(found, deliveries=deliveries, health=health, checks=checks)

    def given(self, draws: Draws, seed: int) -> SteelBelief:
        parameters = np.stack([draws["delivery_mean_mpa"], np.log(draws["heat_sd_mpa"])], axis=-1)
        deliveries: dict[str, Delivery] = {
            grade: Delivery(Belief.drawn(parameters[:, index]), self.data["within_heat_sd_mpa"][index], heats_mpa)
            for index, (grade, heats_mpa) in enumerate(zip(self.berth.grades, self.heats_mpa, strict=True))
        }
        # A pile welded from several heats is as strong as the weakest.
        traced = self.mill[(self.mill["pile"] != "") & self.mill["row"].notna()]
        weakest = traced.groupby(["row", "pile", "steel"], observed=True)["yield_mpa"].min()
        traced_mpa = {(int(row), str(pile), str(grade)): float(mpa) for (row, pile, grade), mpa in weakest.items()}
        return SteelBelief(deliveries, traced_mpa, draws={**draws, "yield_mpa": self._untraced_mpa(draws, seed)})

    def _untraced_mpa(self, draws: Draws, seed: int) -> Array:
        """Draw an untraced pile's yield stress, as draw × grade. With complete sheets, it is of a listed heat."""
        rng = stream(seed, "heats")
        heat_mpa = rng.normal(draws["delivery_mean_mpa"], draws["heat_sd_mpa"])
        for index, listed_mpa in enumerate(self.heats_mpa):
            if self.berth.inspections.mill_sheets_complete and listed_mpa.size:
                heat_mpa[:, index] = rng.choice(listed_mpa, len(heat_mpa))
        return rng.normal(heat_mpa - self.data["mill_offset_mpa"], self.data["within_heat_sd_mpa"])

    def _checks(self, index: int, draws: Draws) -> tuple[Check, Check]:
        subject = Message("{grade}'s yield stress", grade=self.berth.grades[index])
        heats_mpa = self.heats_mpa[index]
        shifted = Message(
            "the sheets average {mean:.0f} MPa where {usual:.0f} is usual. "
            "Check the grade, and that the column is not the tensile strength.",
            mean=heats_mpa.mean(),
            usual=self.data["mean_mpa"][index],
        )
        stray = Message(
            "one heat lies far from the rest ({low:.0f} to {high:.0f} MPa). Check it.",
            low=heats_mpa[0],
            high=heats_mpa[-1],
        )
        mean_mpa, sd_mpa = (draws[name][:, index] for name in self.needs)
        return (
            Check(
                subject=subject,
                kind="prior",
                p_value=float(self.prior_p_value("delivery_mean_mpa", draws)[index]),
                finding=shifted,
            ),
            Check(
                subject=subject, kind="posterior", p_value=extreme_p_value(mean_mpa, sd_mpa, heats_mpa), finding=stray
            ),
        )


def _heats_mpa(sheets: pd.DataFrame) -> Array:
    """The mean yield stress of each heat, in rising order. A sheet with no heat number is a heat of its own."""
    sheets = sheets.reset_index(drop=True)
    heat = ("heat " + sheets["heat"].astype(str)).where(sheets["heat"] != "", sheets.index.astype(str))
    return np.sort(sheets.groupby(heat)["yield_mpa"].mean().to_numpy(float))
