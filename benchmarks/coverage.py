"""How often the 90 % intervals hold the truth, also where the model is wrong, beside a straight line."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Finding, on_every_core
from benchmarks.truth import TrueBerth, draw_berth
from pierrel_bayes.assessment.design_case import design_curve
from pierrel_bayes.berth import ZONES
from pierrel_bayes.inference.beliefs import Beliefs
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import update_corrosion
from pierrel_bayes.mechanics.fender import force_curve
from pierrel_bayes.reliability.curves import BAND, berth_curves, first_age_below, threshold_age_chances
from pierrel_bayes.reliability.expected import average_loss_mm
from pierrel_bayes.reliability.variables import AGES, Variables
from pierrel_bayes.support.seeds import stream

BERTHS = 200
_AHEAD_YEARS, _SURVEYED = 20, slice(4)
# Heavy pitting: this share of the spots has lost this many times as much.
_PITTED_SHARE, _PIT_DEPTH = 0.1, 4.0
PRIOR, DOUBLING, PITTING, BIAS, SLOW = (
    "from the prior",
    "rate doubles after the last survey",
    "heavy pitting",
    "gauge reads 0.3 mm thick",
    "bare steel at a fifth of the prior rate",
)


def one_berth(job: tuple[str, int]) -> list[dict]:
    """Fit one berth, and score the fit against its truth. The doubling truth shares the prior's fit."""
    case, number = job
    rng = stream(number, "coverage")
    true = draw_berth(number, rng, "bare" if case == SLOW else None)
    if case == SLOW:
        true.corrosion.parameters[law.RATE] -= np.log(5)
    # The band needs no precise mean, and a looser error saves most of the time.
    berth, readings = true.berth.replace(analysis={"target_se": 0.03}), true.readings(rng)
    nominal_mm = np.array([row.thickness_mm for row in berth.rows])[readings["row"] - 1]
    if case == PITTING:
        spot = readings.groupby(["pile", "level_m", "position"]).ngroup()
        pitted = (rng.random(spot.max() + 1) < _PITTED_SHARE)[spot]
        deeper_mm = (_PIT_DEPTH - 1) * pitted * (nominal_mm - readings["thickness_mm"]).clip(lower=0)
        readings["thickness_mm"] = (readings["thickness_mm"] - deeper_mm).clip(lower=0)
        readings["hole"] = readings["thickness_mm"] <= 0
        true.corrosion.parameters[law.RATE] += np.log1p(_PITTED_SHARE * (_PIT_DEPTH - 1)) * (np.arange(5) < 4)
    if case == BIAS:
        readings["thickness_mm"] += 0.3 * ~readings["hole"]

    curve, last = force_curve(berth.fender), true.survey_years[-1] - berth.built
    corrosion = update_corrosion(berth, reduce_readings(berth, readings).table, seed=number)
    variables = Variables(berth, replace(Beliefs.prior(berth), corrosion=corrosion), curve)
    threshold = float(design_curve(true.berth, curve, 0).beta[berth.design_life_years])
    curves = berth_curves(variables, number)
    low_mm, middle_mm, high_mm = np.quantile(
        average_loss_mm(variables)[:, last + _AHEAD_YEARS, _SURVEYED], [BAND[0], 0.5, BAND[1]], axis=0
    )
    first, final = np.searchsorted(threshold_age_chances(curves, threshold).cumsum(), BAND)
    line_mm, line_se_mm, line_age = _straight_line(
        true, readings.assign(loss_mm=nominal_mm - readings["thickness_mm"]), threshold
    )

    def score(name: str, zones_mm: np.ndarray, piles_mm: np.ndarray) -> dict:
        loss_mm, age = (zones_mm[last + _AHEAD_YEARS, _SURVEYED], first_age_below(true.beta(piles_mm), threshold))
        return {
            "case": name,
            "loss held": np.mean((low_mm <= loss_mm) & (loss_mm <= high_mm)),
            "loss error": np.mean(np.abs(middle_mm / loss_mm - 1)),
            "year held": first <= age <= final,
            "year error": abs(first_age_below(curves.berth.beta, threshold) - age),
            "line held": np.mean(np.abs(line_mm - loss_mm) <= 1.645 * line_se_mm),
            "line error": np.mean(np.abs(line_mm / loss_mm - 1)),
            "line year error": abs(line_age - age),
            "flagged": not corrosion.health[0].ok,
        }

    zones_mm, piles_mm = true.corrosion.zone_loss_mm(berth).T, true.losses_mm()
    scores = [score(case, zones_mm, piles_mm)]
    if case == PRIOR:
        since = np.minimum(AGES, last)
        scores.append(score(DOUBLING, 2 * zones_mm - zones_mm[since], 2 * piles_mm - piles_mm[:, since]))
    return scores


def _straight_line(true: TrueBerth, readings: pd.DataFrame, threshold: float) -> tuple[np.ndarray, np.ndarray, int]:
    """Practice: the last survey's mean loss over the age is the rate. Its interval is that of the rings' mean."""
    berth, last = true.berth, readings[readings["date"] == readings["date"].max()]
    rings = last.groupby(["row", "pile", "level_m"], as_index=False)["loss_mm"].mean()
    zones = [berth.zone_at(row, level_m) for row, level_m in zip(rings["row"], rings["level_m"], strict=True)]
    age = true.survey_years[-1] - berth.built
    rate, se = (rings["loss_mm"].groupby(zones).agg(["mean", "sem"]).loc[list(ZONES[_SURVEYED])] / age).to_numpy().T
    rates = dict(zip(ZONES, [*rate.clip(0, 5), berth.threshold.design_rate_mm_per_year], strict=True))
    steady = berth.replace(corrosion={"fixed_rate_mm_per_year": rates}, coatings=[], cathodic_protection=[])
    beta = berth_curves(Variables(steady, Beliefs.prior(steady), force_curve(berth.fender)), 0).berth.beta
    return rate * (age + _AHEAD_YEARS), se * (age + _AHEAD_YEARS), int(first_age_below(beta, threshold))


def run(out: Path) -> Iterator[Finding]:
    """Errors are medians over the berths. Every score is also written to `out`."""
    jobs = [(case, number) for case in (PRIOR, PITTING, BIAS, SLOW) for number in range(BERTHS)]
    scores = pd.DataFrame([score for found in on_every_core(one_berth, jobs) for score in found])
    scores.to_csv(out / "coverage.csv", index=False)
    for case, own in scores.groupby("case", sort=False):
        mean, median, goal = (
            own.mean(numeric_only=True),
            own.median(numeric_only=True),
            "85 to 95 %" * (case == PRIOR),
        )
        line = f"line: held {mean['line held']:.1%}, error {median['line error']:.0%}"
        texts = {
            "loss": f"error {median['loss error']:.0%}; {line}",
            "year": f"error {median['year error']:g} years; line: error {median['line year error']:g} years",
        }
        for name, text in texts.items():
            held = mean[f"{name} held"]
            yield Finding(f"{case}: {name}", f"held {held:.1%}, {text}", goal, 0.85 <= held <= 0.95 if goal else None)
        if case != DOUBLING:
            flagged = mean["flagged"]
            yield Finding(f"{case}: flagged", f"{flagged:.1%}", goal and "under 2 %", flagged < 0.02 if goal else None)
