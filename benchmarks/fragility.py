"""The fragility curves against the plain reference, on seeded random berths with uneven walls."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import pierrel_bayes as pb
from benchmarks import reference
from benchmarks.measure import ROOT, Finding, on_every_core
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.piles.reliability.pile_beta import Fragilities, pile_betas
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.steelwork.simulation import UNUSUAL_FACTOR
from pierrel_bayes.steelwork.walls import PileGroup, Walls
from pierrel_bayes.support.defaults import DEFAULT_SEED

KINDS = ("uneven", "raked", "two grades", "known steel", "traced steel", "thin ring", "plated row")
BETA_RANGE = 0.5, 4.0


@dataclass(frozen=True)
class Trial:
    """One pile on given walls. Its `own_mm` (by zone) departs from the average pile of its row in `rows_mm`."""

    berth: pb.Berth
    case: str
    row: int
    rows_mm: np.ndarray
    own_mm: np.ndarray
    sheet_mpa: float | None

    def by_curves(self) -> float:
        """β as the product gives it."""
        posteriors, pile = Posteriors.prior(self.berth), (self.row, "traced")
        if self.sheet_mpa is not None:
            traced_mpa = {(*pile, grade): self.sheet_mpa for grade in self.berth.grades}
            posteriors = replace(posteriors, steel=replace(posteriors.steel, traced_mpa=traced_mpa))
        variables = Variables(self.berth, posteriors, force_curve(self.berth.fender))
        rows_mm, own_mm = (each.astype("f4")[None, ..., None] for each in (self.rows_mm, self.own_mm[None]))
        unusual = (self.own_mm > UNUSUAL_FACTOR * self.rows_mm[self.row - 1])[self.own_mm > 0].any()
        group = PileGroup(self.row, np.arange(1), [pile], own_mm[:, 0] if unusual else rows_mm[:, self.row - 1], own_mm)
        walls, case = Walls({"": rows_mm}, [group]), variables.cases[self.case]
        return pile_betas(Fragilities(variables, DEFAULT_SEED), walls, [case], use_at(self.berth, 0)).beta.item()

    def by_reference(self, draws: int) -> float:
        """β by the plain Monte Carlo."""
        loss_mm, case = self.rows_mm.copy(), pb.load_cases(self.berth)[self.case]
        loss_mm[self.row - 1] = self.own_mm
        return reference.pile_beta(self.berth, case, loss_mm, self.row, sheet_mpa=self.sheet_mpa, draws=draws)


def draw_trial(kind: str, rng: np.random.Generator) -> Trial | None:
    """A trial whose walls are scaled to give a β drawn from BETA_RANGE; None if no walls would."""
    raked = kind == "raked" or rng.random() < 0.2
    berth = pb.load_berth(ROOT / "models" / "raked-wharf.toml") if raked else pb.study_section(int(rng.integers(1, 13)))
    if not raked:
        loads = {"earthquake": {"coefficient": rng.uniform(0.1, 0.2)}, "mooring": {"traction_kn": 1000}}
        berth = berth.replace(loads=loads | {"mooring": loads["mooring"] | {"frames_sharing": 3}})
    rows, case = berth.to_dict()["rows"], str(rng.choice(list(pb.load_cases(berth))))
    row, yield_mpa, joint_m = int(rng.integers(1, len(rows) + 1)), rng.uniform(250, 330), rng.uniform(-4, -1.5)
    shares = rng.uniform(0.02, 0.25, len(ZONES)) * rng.lognormal(0, 0.25, (len(rows), len(ZONES)))
    if kind == "plated row":
        shares[rng.integers(len(rows)), : rng.integers(2, 5)] -= rng.uniform(0.5, 1.2)
    own_shares = shares[row - 1] + np.abs(shares[row - 1]).clip(max=0.25) * (rng.lognormal(0, 0.35, len(ZONES)) - 1)
    if kind == "thin ring":
        own_shares[rng.integers(len(ZONES) - 1)] = 0.7

    def scaled(times: float) -> Trial:
        walls_mm = times * np.array([each["thickness_mm"] for each in rows])
        changed = [each | {"thickness_mm": mm} for each, mm in zip(rows, walls_mm, strict=True)]
        for each in changed:
            if kind == "two grades":
                lower = {"top_level_m": joint_m, "thickness_mm": each["thickness_mm"], "steel": "SKK400"}
                each |= {"steel": "SKK490", "sections": [lower]}
            if kind == "known steel":
                each["yield_mpa"] = yield_mpa
        losses_mm = shares * walls_mm[:, None], own_shares * walls_mm[row - 1]
        sheet_mpa = yield_mpa if kind == "traced steel" else None
        return Trial(berth.replace(rows=changed), case, row, *losses_mm, sheet_mpa)

    wanted = rng.uniform(*BETA_RANGE)
    try:
        return scaled(brentq(lambda times: scaled(times).by_reference(500) - wanted, 0.4, 4, xtol=0.01))
    except ValueError:
        return None


def compared(job: tuple[str, int, int]) -> dict[str, object] | None:
    """Both β of the trial with this kind and seed, from so many draws of the reference; None if out of range."""
    kind, seed, draws = job
    if (trial := draw_trial(kind, np.random.default_rng([KINDS.index(kind), seed]))) is None:
        return None
    exact = trial.by_reference(draws)
    line = {"kind": kind, "seed": seed, "case": trial.case, "reference": exact, "error": trial.by_curves() - exact}
    return line if BETA_RANGE[0] <= exact <= BETA_RANGE[1] else None


def run(out: Path, count: int = 30, draws: int = 400_000) -> Iterator[Finding]:
    """The mean and the greatest error, for each kind of trial and in all."""
    jobs = [(kind, seed, draws) for kind in KINDS for seed in range(count)]
    table = pd.DataFrame(filter(None, on_every_core(compared, jobs)))
    table.to_csv(out / "fragility.csv", index=False)
    errors = table["error"].abs()
    for kind, own in (*errors.groupby(table["kind"], sort=False), ("all", errors)):
        measured = f"{own.mean():.3f} on average, {own.max():.3f} at most; {(own > 0.05).sum()} over 0.05"
        met = own.mean() <= 0.015 and own.max() <= 0.05
        yield Finding(f"error of β from the curves: {kind} ({len(own)} piles)", measured, "0.015 and 0.05", met)
