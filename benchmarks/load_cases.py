"""What further load cases cost, and whether stated errors are honest."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import pierrel_bayes as pb
from benchmarks.measure import Finding
from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.threads import limit_threads

_SEEDS = 30
_PROTECTED = {"fixed_rate_mm_per_year": None, "protection": "protected"}


def _core_seconds(work: Callable[[], Any], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def _every_case(berth: pb.Berth, seed: int = 1) -> Estimate:
    """β on the priors, as age × case."""
    variables = Variables(berth, Posteriors.prior(berth), force_curve(berth.fender))
    by_case, _ = Simulation.of(variables, seed, 100).follow(list(variables.cases.values()))
    return Estimate.stacked([found.berth for found in by_case])


def _four_against_one(
    subject: str, berth: pb.Berth, work: Callable[[pb.Berth], Callable[[], Any]], repeats: int
) -> Finding:
    alone = berth.replace(loads=dict.fromkeys(berth.to_dict()["loads"]))
    one_s, four_s = (_core_seconds(work(each), repeats) for each in (alone, berth))
    measured = f"{four_s / one_s:.2f} times: {four_s:.3g} against {one_s:.3g} core-seconds"
    return Finding(f"four load cases against one, {subject}", measured, "2 times", four_s <= 2 * one_s)


def cost(out: Path) -> Iterator[Finding]:
    """The raked wharf's four cases act in six directions."""
    fixed = pb.load_berth(bundled("models/raked-wharf.toml"))
    surveyed, rng = fixed.replace(corrosion=_PROTECTED), np.random.default_rng(0)
    rates = [getattr(fixed.corrosion.fixed_rate_mm_per_year, zone) for zone in ZONES]
    truth = synthetic.true_corrosion(surveyed, rng, piles_per_row=4, rates_mm_per_year=rates)
    readings = synthetic.thickness_surveys(surveyed, truth, (2005, 2015, 2025), rng)
    with limit_threads(1):
        yield _four_against_one("from walls to β", surveyed, lambda berth: lambda: _every_case(berth), 3)
        yield _four_against_one("assessing at fixed rates", fixed, lambda berth: lambda: pb.assess(berth), 2)
        yield _four_against_one(
            "assessing three surveys", surveyed, lambda berth: lambda: pb.assess(berth, thickness=readings), 2
        )


def errors(out: Path) -> Iterator[Finding]:
    """The spread of β over seeds against its stated standard error, on safe berths."""
    section = pb.study_section(1)
    stout = section.replace(
        rows=[row | {"thickness_mm": 1.45 * row["thickness_mm"]} for row in section.to_dict()["rows"]]
    )
    known = section.replace(rows=[row | {"yield_mpa": 300} for row in section.to_dict()["rows"]])
    for name, berth in {
        "stout": stout,
        "known steel": known,
        "stout, uncertain corrosion": stout.replace(corrosion=_PROTECTED),
    }.items():
        runs = [_every_case(berth, seed)[::5] for seed in range(_SEEDS)]
        beta, se, bound = (np.array([getattr(run, part) for run in runs]) for part in ("beta", "se", "bound"))
        safe = (np.abs(beta.mean(axis=0) - 4.5) <= 0.5) & (bound == 0).all(axis=0)
        ratio = np.sqrt(beta.var(axis=0, ddof=1)[safe].mean() / (se**2)[:, safe].mean())
        measured = f"{ratio:.2f}, over {safe.sum()} values of β and {_SEEDS} seeds"
        yield Finding(f"spread over stated error, β from 4 to 5: {name}", measured, "0.7 to 1.3", 0.7 < ratio < 1.3)
