"""A quay's β against its true weakest panel, on synthetic quays; and what a quay costs to assess."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

import pierrel_bayes as pb
from benchmarks.measure import ROOT, Finding, on_every_core, timed
from benchmarks.truth import YEAR
from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.cases import Scatter
from pierrel_bayes.components.sheet_piles.beam import rowe, virtual_beam
from pierrel_bayes.components.sheet_piles.fragility import lognormal
from pierrel_bayes.components.sheet_piles.profile import Ground
from pierrel_bayes.inference.steel import split_scatter
from pierrel_bayes.reliability.estimate import beta_of
from pierrel_bayes.support.seeds import stream

QUAYS, _READ_SHARE, _DRAWS = 30, 0.2, 40_000
# A quay counts if our β for it is in this range. Choosing by the truth would bias the comparison.
_BETA_RANGE = 0.5, 4.0
_MILD_RATES = (0.06, 0.05, 0.05, 0.03, 0.02)


def starter(**changes: object) -> pb.Quay:
    """The starter's quay, with no records."""
    quay = pb.load_berth(ROOT / "models" / "quays" / "starter.toml")
    return quay.replace(inspections={"thickness": [], "mill_sheets": []}, synthetic=True).replace(**changes)


def plain_beta(quay: pb.Quay, case: pb.LoadCase, panels_mm: np.ndarray, rng: np.random.Generator) -> float:
    """The least β of some panels, from their losses by zone. The ground is drawn, and the yield stress is normal."""
    prior, normals = quay.prior("quay"), rng.standard_normal((4, _DRAWS, 1))
    ground = Ground(
        surcharge_kpa=case.surcharge_kpa(quay, 0),
        coefficient=case.coefficient * lognormal(case.scatter or Scatter(1.0, 0.0), normals[0]),
        friction_factor=lognormal(Scatter(1.0, prior["friction_cov"]), normals[1]),
        cohesion_factor=lognormal(Scatter(1.0, prior["cohesion_cov"]), normals[2]),
    )
    beam = virtual_beam(quay, ground)
    factor = rowe(quay, is_shaken=case.coefficient > 0).moment * lognormal(
        Scatter(1.0, prior["method_cov"]), normals[3]
    )
    moments_knm_m = factor * np.abs(beam.moments_knm_m)
    mean_mpa, *parts_mpa = split_scatter(quay, quay.sheet_piles.steel)
    chances = []
    for zone, (top_m, bottom_m) in quay.bare_steel_m(1).items():
        if zone != "buried":
            is_in_zone = (beam.levels_m <= top_m) & (beam.levels_m >= bottom_m)
            modulus_cm3_m = quay.sheet_piles.figures.modulus_after_cm3_m(panels_mm[:, ZONES.index(zone)].max())
            stress_mpa = 1000 * moments_knm_m[:, is_in_zone].max(axis=1) / max(modulus_cm3_m, 1e-9)
            chances.append(ndtr((stress_mpa - mean_mpa) / np.linalg.norm(parts_mpa)).mean())
    return float(beta_of(np.max(chances)))


def _surveyed(
    berth: pb.Berth, n_members: int, n_read: int, rng: np.random.Generator, **options: object
) -> tuple[synthetic.TrueCorrosion, pd.DataFrame]:
    truth = synthetic.true_corrosion(berth, rng, piles_per_row=n_members, **options)
    readings = synthetic.thickness_surveys(berth, truth, [YEAR - 2], rng)
    numbers = readings["pile"].str.extract(r"(\d+)$")[0].astype(int)
    return truth, readings[numbers <= n_read]


def one_quay(number: int) -> dict[str, float]:
    """Draw bare quays from the prior until one has a β in range."""
    for attempt in count():
        rng = stream(number, f"quay {attempt}")
        quay = starter(
            built=int(rng.integers(YEAR - 45, YEAR - 14)),
            site={"design_depth_m": round(rng.uniform(5.0, 7.0), 1)},
            sheet_piles={"section": str(rng.choice(["III", "IV", "IIIw", "25H"])), "length_m": 150, "tip_level_m": -15},
            corrosion={"protection": "none"},
        )
        truth, read = _surveyed(quay, quay.frames, round(_READ_SHARE * quay.frames), rng)
        # Readings that could give no β in range are not fitted.
        if not 0.5 < read["thickness_mm"].quantile(0.05) / quay.sheet_piles.figures.thickness_mm < 0.7:
            continue
        now = pb.assess(quay, year=YEAR, thickness=read).now
        ours = {name: float(now[name]) for name in ("beta", "beta_low", "beta_high")}
        if _BETA_RANGE[0] <= ours["beta"] <= _BETA_RANGE[1]:
            break
    rings_mm = np.array([truth.ring_loss_mm(quay, *panel)[:, YEAR - quay.built] for panel in truth.ring_factors])
    return {"true": plain_beta(quay, pb.load_cases(quay)["permanent"], rings_mm - truth.delivered_wall_mm, rng), **ours}


def coverage(out: Path) -> Iterator[Finding]:
    """A fifth of each quay's panels are read."""
    table = pd.DataFrame(on_every_core(one_quay, list(range(QUAYS))))
    table.to_csv(out / "quays.csv", index=False)
    error, held = table["beta"] - table["true"], table["true"].between(table["beta_low"], table["beta_high"])
    yield Finding(f"median error of β, {QUAYS} quays", f"{error.median():+.2f}; {error.abs().median():.2f} in size")
    yield Finding("the range holds the truth", f"{held.sum()} of {QUAYS}", "80 to 95 %", 0.8 <= held.mean() <= 0.95)


def _seconds(berth: pb.Berth, n_read: int, seeds: range) -> float:
    """Each run has its own seed, so that none reuses a fit."""
    _, read = _surveyed(berth, n_read, n_read, stream(0, "quay time"), rates_mm_per_year=_MILD_RATES)
    return min(timed(partial(pb.assess, berth, year=YEAR, thickness=read, seed=seed))[0] for seed in seeds)


def cost(out: Path) -> Iterator[Finding]:
    """The quicker of two runs. Five piles in each of a wharf's three rows have the readings of 20 panels."""
    bare = {"fixed_rate_mm_per_year": None, "protection": "none"}
    wharf = pb.study_section(1).replace(corrosion=bare, loads={"earthquake": {"coefficient": 0.1}})
    short, long = (starter(corrosion=bare, sheet_piles={"length_m": length_m}) for length_m in (100, 1000))
    wharf_s, short_s = _seconds(wharf, 5, range(2)), _seconds(short, 20, range(2))
    measured = f"{short_s:.1f} s against {wharf_s:.1f} s"
    yield Finding("a quay, against a wharf with as many readings", measured, "no longer", short_s <= wharf_s)
    short_s, long_s = _seconds(short, 4, range(1)), _seconds(long, 40, range(1))
    measured = f"{long_s / short_s:.1f} times: {long_s:.1f} s"
    yield Finding("1 km against 100 m, with a fifth of the panels read", measured, "11 times", long_s <= 11 * short_s)
