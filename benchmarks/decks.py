"""The deck's model: on real cores, on synthetic decks of two kinds, by calibration, and what it adds to a wait."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import pierrel_bayes as pb
from benchmarks.measure import ROOT, Finding, on_every_core, timed
from benchmarks.truth import YEAR
from pierrel_bayes.components.deck.chloride import chloride_kg_m3, salt_ratio, surface_kg_m3, years_to_rust
from pierrel_bayes.components.deck.cores import WASHED_MM
from pierrel_bayes.components.deck.members import GRADE_B, GRADES
from pierrel_bayes.components.deck.model import DeckModel, cover_log_sd, misgrading, waits_years
from pierrel_bayes.inference.belief import Draws
from pierrel_bayes.support.seeds import stream

DECKS, _MEMBERS, _AHEAD_YEARS = 40, 60, 15
_RANKED = ("diffusion_cm2_year", "diffusion_scatter", "surface_factor", "wait_factor")
_BUILT, _DEPTHS_MM = 1980, np.arange(10.0, 100, 20)


def wharf(built: int = _BUILT, **changes: object) -> pb.Wharf:
    """A wharf whose piles need no fit."""
    return pb.study_section(1).replace(built=built, concrete={}, **changes)


def _fitted(berth: pb.Wharf, seed: int, **records: pd.DataFrame) -> tuple[Draws, bool]:
    fit = DeckModel(berth, pb.read_records(berth, **records)).update(seed)
    return fit.draws, fit.health[0].ok


def _bridge(cores: pd.DataFrame) -> tuple[pb.Wharf, pd.DataFrame]:
    """Its heights are over high water."""
    berth = wharf(analysis={"posterior_draws": 2000})
    date = pd.Timestamp(_BUILT, 7, 1) + pd.Timedelta(days=round(365.25 * cores["age_years"].iloc[0]))
    records = cores[["core", "depth_mm", "chloride_kg_m3"]].assign(date=date)
    return berth, records.assign(level_m=cores["height_m"] + berth.site.hwl_m)


def _left_out(job: tuple[pd.DataFrame, int]) -> np.ndarray:
    """Whether each slice of one core lies in the 90 % range that the bridge's other cores give."""
    cores, core = job
    own = cores[(cores["core"] == core) & (cores["depth_mm"] > WASHED_MM)]
    berth, records = _bridge(cores[cores["core"] != core])
    draws = {name: values[:, None] for name, values in _fitted(berth, core, chloride=records)[0].items()}
    normals = stream(core, "left out").standard_normal((2 + len(own), len(draws["wait_factor"]))).T
    usual_kg_m3 = draws["surface_factor"] * surface_kg_m3(own["height_m"].iloc[0])
    expected = chloride_kg_m3(
        own["depth_mm"].to_numpy(),
        own["age_years"].iloc[0],
        diffusion=draws["diffusion_cm2_year"] * np.exp(draws["diffusion_scatter"] * normals[:, :1]),
        surface=usual_kg_m3 * np.exp(draws["surface_scatter"] * normals[:, 1:2]),
        initial=draws["initial_kg_m3"],
    )
    error = np.hypot(draws["slice_scatter"] * expected, berth.prior("deck")["slice_error_kg_m3"])
    low, high = np.quantile(expected + error * normals[:, 2:], (0.05, 0.95), axis=0)
    return own["chloride_kg_m3"].between(low, high).to_numpy()


def _over_authors(cores: pd.DataFrame) -> tuple[float, bool]:
    berth, records = _bridge(cores)
    draws, is_sound = _fitted(berth, 1, chloride=records)
    theirs = cores.drop_duplicates("core")["fitted_d_cm2_year"].median()
    return float(np.median(draws["diffusion_cm2_year"]) / theirs), is_sound


def florida(out: Path) -> Iterator[Finding]:
    """Public cores, which are kept outside the project."""
    table = pd.read_csv(Path(os.environ["PIERREL_SAMPLES"]) / "florida-cores.csv")
    bridges = dict(list(table.groupby("bridge")))
    ratios, sound = zip(*on_every_core(_over_authors, list(bridges.values())), strict=True)
    measured = ", ".join(f"{name} {ratio:.2f}" for name, ratio in zip(bridges, ratios, strict=True))
    measured += f"; {sum(sound)} sound fits"
    yield Finding("D over the authors' median", measured, "0.5 to 2", all(0.5 <= x <= 2 for x in ratios))
    held = np.concatenate(
        on_every_core(_left_out, [(x, core) for x in bridges.values() for core in x["core"].unique()])
    )
    measured = f"{held.mean():.0%} of {len(held)} slices"
    yield Finding("a core that is left out lies in its range", measured, "80 to 95 %", 0.8 <= held.mean() <= 0.95)


def true_deck(berth: pb.Wharf, count: int, rng: np.random.Generator) -> tuple[dict[str, float], np.ndarray]:
    """A draw of the prior; and the ages at which some of its beams reach c, b and a, as grade × member."""
    prior = berth.prior("deck")
    truth = {name: x[0] for name, x in DeckModel(berth, pb.read_records(berth)).prior_draws(1, rng).items()}
    usual_kg_m3 = surface_kg_m3(berth.deck.soffit_level_m - berth.site.hwl_m)
    truth["usual_kg_m3"] = truth["surface_factor"] * usual_kg_m3
    surface = rng.lognormal(np.log(truth["usual_kg_m3"]), truth["surface_scatter"], count)
    rust_years = years_to_rust(
        rng.lognormal(np.log(berth.concrete.cover_mm), cover_log_sd(berth), count),
        rng.lognormal(np.log(truth["diffusion_cm2_year"]), truth["diffusion_scatter"], count),
        salt_ratio(surface, truth["initial_kg_m3"], prior["threshold_kg_m3"]),
    )
    pace = rng.lognormal(np.log(truth["wait_factor"]), truth["pace_scatter"], count)
    return truth, rust_years + waits_years(prior)[:, None] * pace


def inspected(berth: pb.Wharf, grades: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """The sheet of an inspector who sometimes errs."""
    written = [rng.choice(list(GRADES), p=misgrading(berth.prior("deck")["misgrading"])[x]) for x in grades]
    members = [f"G{number}" for number in range(1, len(grades) + 1)]
    return pd.DataFrame({"date": f"{YEAR}-07-01", "item": "beam", "member": members, "grade": written})


def cored(berth: pb.Wharf, truth: dict[str, float], count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Cores from its beams."""
    expected = chloride_kg_m3(
        _DEPTHS_MM,
        YEAR - berth.built,
        diffusion=rng.lognormal(np.log(truth["diffusion_cm2_year"]), truth["diffusion_scatter"], (count, 1)),
        surface=rng.lognormal(np.log(truth["usual_kg_m3"]), truth["surface_scatter"], (count, 1)),
        initial=truth["initial_kg_m3"],
    )
    read = rng.normal(expected, np.hypot(truth["slice_scatter"] * expected, berth.prior("deck")["slice_error_kg_m3"]))
    slices = {"core": np.repeat(np.arange(count), len(_DEPTHS_MM)), "depth_mm": np.tile(_DEPTHS_MM, count)}
    return pd.DataFrame(
        {"date": f"{YEAR}-07-01", **slices, "chloride_kg_m3": read.ravel().clip(0, 60), "member": "beam"}
    )


def _is_held(job: tuple[str, int]) -> bool:
    kind, number = job
    rng = stream(number, f"deck {kind}")
    berth = wharf(YEAR - int(rng.integers(15, 46)))
    if kind == "our model":
        _, grade_ages = true_deck(berth, _MEMBERS, rng)
    else:
        grade_ages = rng.geometric(rng.uniform(0.03, 0.12), (3, _MEMBERS)).cumsum(axis=0)
    now, later = ((grade_ages <= YEAR - berth.built + years).sum(axis=0) for years in (0, _AHEAD_YEARS))
    forecast = pb.assess(berth, year=YEAR, grades=inspected(berth, now, rng)).to_dict()["deck"]["grades"]
    at = forecast["year"].index(YEAR + _AHEAD_YEARS)
    return forecast["a_or_b_low"][at] - 1e-9 <= (later >= GRADE_B).mean() <= forecast["a_or_b_high"][at] + 1e-9


def coverage(out: Path) -> Iterator[Finding]:
    """Each deck's beams are graded once."""
    for kind in ("our model", "a Markov chain"):
        held = on_every_core(_is_held, [(kind, number) for number in range(DECKS)])
        subject = f"the range holds the share at a or b {_AHEAD_YEARS} years on, on decks from {kind}"
        yield Finding(subject, f"{sum(held)} of {DECKS}", "80 %", np.mean(held) >= 0.8)


def _ranks(number: int) -> list[float]:
    rng = stream(number, "deck ranks")
    berth = wharf(YEAR - int(rng.integers(15, 46)), analysis={"posterior_draws": 2000})
    truth, grade_ages = true_deck(berth, _MEMBERS, rng)
    records = {"grades": inspected(berth, (grade_ages <= YEAR - berth.built).sum(axis=0), rng)}
    if number % 2:
        records["chloride"] = cored(berth, truth, 4, rng)
    draws, is_sound = _fitted(berth, number, **records)
    return [*(float((draws[name] < truth[name]).mean()) for name in _RANKED), is_sound]


def calibration(out: Path) -> Iterator[Finding]:
    """Simulation-based calibration, on members that are drawn one by one. Every other deck has cores."""
    *ranks, sound = np.array(on_every_core(_ranks, list(range(2 * DECKS)))).T
    for name, own in zip(_RANKED, ranks, strict=True):
        p_value = stats.kstest(own, "uniform").pvalue
        yield Finding(f"the ranks of {name} are uniform", f"p {p_value:.2f}", "over 0.01", p_value > 0.01)
    yield Finding("sound fits", f"{sound.sum():.0f} of {len(sound)}")


def cost(out: Path) -> Iterator[Finding]:
    """The demo's two decks, in a warm process. Each run has its own seed, so that none reuses a fit."""
    for name in ("south-3", "north-2"):
        berth = pb.load_berth(ROOT / "data" / "demo" / f"{name}.toml")
        grades = pb.read_records(berth).grades
        steel_grades = grades[grades["item"] == "pile_steel"].replace({"pile": {"^.*/": ""}}, regex=True)
        bare = berth.replace(concrete=None, inspections={"chloride": [], "grades": []})
        whole, without = (
            partial(pb.assess, berth),
            partial(pb.assess, bare, grades=steel_grades if len(grades) else None),
        )
        seconds = [[timed(partial(run, year=YEAR, seed=seed))[0] for run in (whole, without)] for seed in range(3)]
        whole_s, without_s = np.sum(seconds[1:], axis=0) / 2
        measured = f"{whole_s / without_s - 1:.0%}: {whole_s:.1f} s against {without_s:.1f} s"
        yield Finding(f"what the deck adds to {name}", measured, "a third", whole_s < without_s * 4 / 3)
