"""How often the 90 % intervals hold the true loss 20 years ahead, also where the model is wrong."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Finding, on_every_core
from benchmarks.truth import YEAR, TrueBerth, draw_berth
from pierrel_bayes.berth import ZONES
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.steelwork.losses import mean_loss_mm
from pierrel_bayes.steelwork.weakest import RANGE
from pierrel_bayes.support.seeds import stream

PRIOR, ROWS, BAD_PILES, CHANGE, PITTING, BIAS, SLOW, SOME_FAIL, ALL_FAIL, DOUBLING = (
    "from the prior",
    "one row rusts 2.5 times as fast",
    "a pile in six has a ring 3 to 8 times as fast",
    "the rate triples, or falls to a third, at the first of three surveys",
    "a tenth of the spots pit four times as deep",
    "the gauge reads 0.3 mm thick",
    "bare steel at a fifth of the prior rate",
    "a lining fails early on a pile in four, and lasts on the rest",
    "a lining fails early on every pile",
    "the rate doubles after the last survey",
)
# The prior's berths get the default effort, so that they also show how often a fit is flagged.
BERTHS = {PRIOR: 70} | dict.fromkeys((ROWS, BAD_PILES, CHANGE, PITTING, BIAS, SLOW, SOME_FAIL, ALL_FAIL), 28)
_ROUGH_DRAWS, _AHEAD_YEARS, _SURVEYED, _LOW_WATER = 600, 20, slice(4), ZONES.index("low_water")
_PITTED_SHARE, _PIT_DEPTH, _BAD_SHARE, _BAD_FACTORS = 0.1, 4.0, 1 / 6, (3, 8)
_FAILING_SHARE = 0.25
_LEVELS = RANGE[0], 0.5, RANGE[1]


def _wharf(case: str, number: int) -> tuple[TrueBerth, pd.DataFrame, np.ndarray]:
    """A berth that breaks one assumption, its readings, and by zone its mean ring over its mean sound one."""
    rng = stream(number, f"coverage {case}")
    true = draw_berth(number, rng, "bare" if case in (SLOW, SOME_FAIL, ALL_FAIL) else None)
    if case in (SOME_FAIL, ALL_FAIL):
        true = _lined(true, 1.0 if case == ALL_FAIL else _FAILING_SHARE, rng)
    truth, prior = true.corrosion, true.berth.prior("corrosion")
    shares = np.array([1, 1, 12, 1, 0]) / 15 * truth.bad_pile_share
    with_bad = 1 + shares * (prior["bad_factor"] * np.exp(prior["bad_log_sd"] ** 2 / 2) - 1)
    if case == SLOW:
        truth.rates_mm_per_year /= 5
    if case == ROWS:
        truth.row_factors[number % len(true.berth.rows)] *= 2.5
    if case == BAD_PILES:
        for factors in truth.ring_factors.values():
            factors[_LOW_WATER] = rng.uniform(*_BAD_FACTORS) if rng.random() < _BAD_SHARE else factors[_LOW_WATER]
        with_bad[_LOW_WATER] = 1 + _BAD_SHARE * (np.mean(_BAD_FACTORS) - 1)
    if case == CHANGE:
        true = replace(true, survey_years=[YEAR - 11, YEAR - 6, YEAR - 1])
        truth.speeds[_SURVEYED, true.survey_years[0] - true.berth.built :] *= 3.0 ** (-1) ** number
    readings = true.readings(rng)
    if case == PITTING:
        nominal_mm = np.array([row.thickness_mm for row in true.berth.rows])[readings["row"] - 1]
        spot = readings.groupby(["pile", "level_m", "position"]).ngroup()
        pitted = (rng.random(spot.max() + 1) < _PITTED_SHARE)[spot]
        lost_mm = (nominal_mm + truth.delivered_wall_mm - readings["thickness_mm"]).clip(lower=0)
        readings["thickness_mm"] = (readings["thickness_mm"] - (_PIT_DEPTH - 1) * pitted * lost_mm).clip(lower=0)
        readings["hole"] = readings["thickness_mm"] <= 0
        truth.rates_mm_per_year[_SURVEYED] *= 1 + _PITTED_SHARE * (_PIT_DEPTH - 1)
    if case == BIAS:
        readings["thickness_mm"] += 0.3 * ~readings["hole"]
    return true, readings, with_bad


def _lined(true: TrueBerth, failing_share: float, rng: np.random.Generator) -> TrueBerth:
    """A lining of no stated life, 12 to 20 years before the last survey. It fails after 3 to 12 years, or after 40."""
    year = max(true.survey_years[-1] - int(rng.integers(12, 21)), true.berth.built)
    berth, truth = true.berth.replace(repairs=[{"year": year, "kind": "lining", "zones": ZONES[:3]}]), true.corrosion

    def lives_years(count: int) -> np.ndarray:
        return np.where(rng.random((count, 1)) < failing_share, rng.uniform(3, 12, (count, len(ZONES))), 40.0)

    truth.lives_years, truth.all_life_factors = np.ones(1), lives_years(200)
    truth.life_factors = dict(zip(truth.ring_factors, lives_years(len(truth.ring_factors)), strict=True))
    return replace(true, berth=berth)


def one_berth(job: tuple[str, int]) -> list[dict]:
    """Fit one berth, and score its rows and its measured rings. The doubling truth shares the prior's fit."""
    case, number = job
    true, readings, with_bad = _wharf(case, number)
    berth = true.berth if case == PRIOR else true.berth.replace(analysis={"posterior_draws": _ROUGH_DRAWS})
    visits = reduce_readings(berth, readings).table
    corrosion = CorrosionModel(berth, visits).update(number, rough=case != PRIOR)
    variables = Variables(berth, replace(Posteriors.prior(berth), corrosion=corrosion), force_curve(berth.fender))
    last = true.survey_years[-1] - berth.built
    ahead = np.array([last + _AHEAD_YEARS])
    simulation = Simulation.of(variables, number, ahead[0])
    rows_mm = np.quantile(mean_loss_mm(simulation.corrosion, ahead)[0, :, _SURVEYED], _LEVELS, axis=-1)
    places = np.arange(simulation.piles.first_named, simulation.piles.n_counted)
    by_pile = [simulation.walls(ahead, place).groups[0].loss_mm[0, 0, _SURVEYED] for place in places[:, None]]
    rings_mm = np.quantile(by_pile, _LEVELS, axis=-1)
    line_mm, line_se_mm = _straight_line(visits, last)

    def score(name: str) -> dict:
        truth = true.corrosion
        sound_mm = np.array([truth.zone_loss_mm(berth, row + 1)[:, ahead[0]] for row in range(len(berth.rows))])
        true_rings_mm = np.array([truth.ring_loss_mm(berth, *pile)[:, ahead[0]] for pile in simulation.piles.named])
        true_rows_mm, true_rings_mm = (
            mm[:, _SURVEYED] - min(truth.delivered_wall_mm, 0) for mm in (sound_mm * with_bad, true_rings_mm)
        )
        scores = {"case": name, "flagged": not corrosion.health[0].ok}
        for part, (low, middle, high), true_mm in (("rows", rows_mm, true_rows_mm), ("rings", rings_mm, true_rings_mm)):
            scores[f"{part} held"] = np.mean((low <= true_mm) & (true_mm <= high))
            scores[f"{part} over"] = np.mean(true_mm > high)
            scores[f"{part} width"] = np.median((high - low) / np.maximum(middle, 0.1))
            scores[f"{part} width_mm"] = np.median(high - low)
        return scores | {"line held": np.mean(np.abs(line_mm - true_rows_mm.mean(axis=0)) <= 1.645 * line_se_mm)}

    scores = [score(case)]
    if case == PRIOR:
        true.corrosion.speeds[:, last:] *= 2
        scores.append(score(DOUBLING))
    return scores


def _straight_line(visits: pd.DataFrame, age: int) -> tuple[np.ndarray, np.ndarray]:
    """Practice: the last survey's mean loss over the age is the rate. Its interval is that of the rings' mean."""
    last = visits[visits["survey"] == visits["survey"].max()]
    mean_mm, se_mm = last.groupby("zone")["loss_mm"].agg(["mean", "sem"]).to_numpy().T * (age + _AHEAD_YEARS) / age
    return mean_mm, se_mm


def findings(scores: pd.DataFrame) -> Iterator[Finding]:
    """Shares are means over the berths, and widths are medians."""
    for case, own in scores.groupby("case", sort=False):
        mean, median = own.mean(numeric_only=True), own.median(numeric_only=True)
        low, high = (0.85, 0.95) if case == PRIOR else (0.8, 1.0)
        goal = "" if case == DOUBLING else f"{low:.0%} to {high:.0%}"
        for part in ("rows", "rings"):
            held = mean[f"{part} held"]
            measured = f"held {held:.1%} ± {own[f'{part} held'].sem():.1%} of {len(own)} berths; "
            measured += f"the truth was worse in {mean[f'{part} over']:.0%}; "
            measured += f"width {median[f'{part} width_mm']:.1f} mm, {median[f'{part} width']:.0%} of the loss"
            measured += f"; a straight line held {mean['line held']:.0%}" * (part == "rows")
            yield Finding(f"{case}: {part}", measured, goal, low <= held <= high if goal else None)
        if case == PRIOR:
            yield Finding(f"{case}: flagged", f"{mean['flagged']:.1%}", "under 2 %", mean["flagged"] < 0.02)


def run(out: Path) -> Iterator[Finding]:
    """Every score is also written to `out`."""
    jobs = [(case, number) for case, count in BERTHS.items() for number in range(count)]
    scores = pd.DataFrame([score for found in on_every_core(one_berth, jobs) for score in found])
    scores.to_csv(out / "coverage.csv", index=False)
    yield from findings(scores)
