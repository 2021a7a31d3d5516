"""Five ways to maintain a synthetic port, judged by its true corrosion; the time to plan; and the plan over seeds.

The truth comes from `pierrel_bayes.synthetic`, which shares no code with the corrosion model. A berth is really short
in a year if any pile, with its true walls and the design statistics of steel and ground, is under the limit.
"""

import tempfile
import tomllib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pierrel_bayes as pb
from benchmarks import reference
from benchmarks.measure import Finding, command
from benchmarks.truth import YEAR, write_berth
from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import added_steel, protections
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.berth.structure import UPPER_BAND
from pierrel_bayes.planning.bill import EXPOSED, Estimator, RowCount, discounts
from pierrel_bayes.planning.prices import prices_of
from pierrel_bayes.planning.programme import Place, Programme, Step
from pierrel_bayes.support.seeds import stream

_FRAMES, _MEASURED, _BUDGET_PER_BERTH, _PLANNING = 12, 4, 1e7, Planning()
_YEARS, _CYCLE_YEARS = _PLANNING.horizon_years, _PLANNING.inspect_every_years
_LOST_SHARE = 0.3  # the rule of thumb mends a ring that has lost this share of its wall
Line = tuple[int, float, float, str]  # a work's year, cost, life and lines for the berth file


@dataclass
class Wharf:
    """A berth with the works done so far, the truth about it, its readings, and what has been spent on it."""

    berth: pb.Berth
    truth: synthetic.TrueCorrosion
    readings: pd.DataFrame = field(default_factory=pd.DataFrame)
    life_cycle_cost: float = 0.0

    def pay(self, year: int, cost: float, life_years: float = 0) -> None:
        """Add a cost, discounted, and less the share of its life that is left at the end."""
        left = max(1 - (YEAR + _YEARS - year) / life_years, 0) if life_years else 0
        discount = discounts(_PLANNING, _YEARS + 1)
        self.life_cycle_cost += cost * (discount[year - YEAR] - left * discount[-1])

    def carry_out(self, works: Sequence[Line]) -> None:
        """The true life of each new lining and set of anodes scatters about the stated one."""
        keys = {table: self.berth.to_dict()[table] for table in ("repairs", "cathodic_protection")}
        for year, cost, life_years, lines in works:
            self.pay(year, cost, life_years)
            for table, entries in tomllib.loads(lines).items():
                keys[table] += [x | ({"completed": f"{year}-01-01"} if "added_mm" in x else {}) for x in entries]
        self.berth = self.berth.replace(**keys)
        log_sd = self.berth.prior("corrosion")["life_log_sd"]
        lives_years = [
            work.life_years * stream(self.berth.built, f"true life {work.age} {work.cathodic}").lognormal(0, log_sd)
            for work in protections(self.berth)
        ]
        self.truth = replace(self.truth, lives_years=np.array(lives_years))

    def read(self, year: int, every_pile: bool = False) -> pd.DataFrame:
        """A survey of the first few piles of each row, or of all. It takes the place of any other of that year."""
        found = synthetic.thickness_surveys(self.berth, self.truth, [year], stream(self.berth.built, f"survey {year}"))
        found = found[every_pile | (found["pile"].str[-2:].astype(int) <= _MEASURED)]
        earlier = [self.readings[self.readings["date"].dt.year != year]] if len(self.readings) else []
        self.readings = pd.concat([*earlier, found], ignore_index=True)
        return found

    def bill(self, year: int, steps: Sequence[Step]) -> list[Line]:
        """Some jackets in a year, each with a lining that is renewed."""
        counts = [RowCount(_FRAMES, 0)] * len(self.berth.rows)
        estimator = Estimator(self.berth, prices_of(self.berth, "JPY"), _PLANNING, counts, year, YEAR + _YEARS - year)
        life_years = _PLANNING.lining_life_years
        linings = [replace(x, work="lining", plate_mm=0, life_years=life_years, repeats=True) for x in steps]
        works = estimator.bill(Programme().adding([*steps, *linings]))
        return [(x.year, x.cost, x.life_years or 0, x.berth_file_lines) for x in works]

    def years_short(self) -> int:
        berth, ages = self.berth, YEAR - self.berth.built + np.arange(_YEARS)
        loss_mm = np.empty((_FRAMES, _YEARS, len(berth.rows), len(ZONES)))
        for row, pile in self.truth.ring_factors:
            rings_mm = np.maximum(self.truth.ring_loss_mm(berth, row, pile) - self.truth.delivered_wall_mm, 0)
            for zone, ring_mm in zip(ZONES, rings_mm, strict=True):
                for age, added_mm in sorted(added_steel(berth, zone, row, pile)):
                    ring_mm[age:] -= max(ring_mm[age] - berth.rows[row - 1].thickness_mm, 0) + added_mm
            loss_mm[int(pile[-2:]) - 1, :, row - 1] = rings_mm[:, ages].T
        case, short = pb.load_cases(berth)["berthing"], 0
        for frames_mm in loss_mm.swapaxes(0, 1):
            piles = [(frame_mm, row) for frame_mm in frames_mm for row in range(1, len(berth.rows) + 1)]
            short += reference.weakest_beta(berth, case, piles, draws=4000) < case.limit_beta
        return short


def made_up_wharf(number: int) -> Wharf:
    """A berth of 15 to 40 years, surveyed twice. Every third was lined, with anodes; every fourth has bad piles."""
    rng, section = stream(number, "policies"), pb.study_section((1, 3)[number % 2])
    spare_mm, built = round(rng.uniform(2, 4), 1), int(rng.integers(YEAR - 40, YEAR - 14))
    is_lined = number % 3 == 2
    protection = {
        "coatings": [{"year": built, "zones": list(UPPER_BAND), "life_years": 25}],
        "cathodic_protection": [{"year": built, "anode_life_years": 30}],
    }
    berth = section.replace(
        name=f"Berth {number:04}",
        built=built,
        synthetic=True,
        rows=[row | {"thickness_mm": row["thickness_mm"] + spare_mm} for row in section.to_dict()["rows"]],
        corrosion={"fixed_rate_mm_per_year": None, "protection": "none"},
        economics={"frames": _FRAMES},
        **(protection if is_lined else {}),
    )
    rates = np.array([0.06, 0.035, 0.06, 0.03, 0.015]) * rng.lognormal(0, 0.4) * rng.lognormal(0, 0.25, len(ZONES))
    truth = synthetic.true_corrosion(berth, rng, piles_per_row=_FRAMES)
    for factors in truth.ring_factors.values():
        factors[ZONES.index("low_water")] *= rng.uniform(2.5, 4) if number % 4 == 3 and rng.random() < 0.08 else 1
    wharf = Wharf(berth, replace(truth, rates_mm_per_year=rates * np.where(is_lined, [2, 2, 2, 2, 1], 1)))
    wharf.carry_out([])
    for year in (YEAR - 11, YEAR - 1):
        wharf.read(year)
    return wharf


def write_port(folder: Path, count: int) -> None:
    """So many such berths, with their surveys."""
    _write([made_up_wharf(number) for number in range(count)], folder)


def _write(wharves: Sequence[Wharf], folder: Path) -> None:
    for wharf in wharves:
        write_berth(folder, wharf.berth, thickness=wharf.readings)


def _by_our_advice(policy: str, wharves: Sequence[Wharf], year: int, folder: Path) -> None:
    """Plan, measure every pile where that is asked for and plan again, and do the works of the next few years."""

    def advice() -> list[dict[str, Any]]:
        _write(wharves, folder)
        plan = pb.plan(folder, budget=1e12, year=year, out=folder / "out")
        assert not plan.ranking.failed, plan.ranking.failed
        [works] = (each["works"] for each in plan.policies if each["name"] == policy)
        return [work for work in works if work["year"] < min(year + _CYCLE_YEARS, YEAR + _YEARS)]

    by_name, works = {wharf.berth.name: wharf for wharf in wharves}, advice()
    if asked := [work for work in works if work["work"] == "survey_every_pile"]:
        for work in asked:
            by_name[work["name"]].read(year - 1, every_pile=True)
            by_name[work["name"]].pay(year, work["cost"])
        works = advice()
    for name, wharf in by_name.items():
        own = [work for work in works if work["name"] == name and work["life_years"]]
        wharf.carry_out([(x["year"], x["cost"], x["life_years"], x["berth_file_lines"]) for x in own])


def _whole_jackets(wharves: Sequence[Wharf], year: int, folder: Path) -> None:
    """Jacket every pile of a berth, from the soffit to the seabed, once it is due before the next survey."""
    waiting = {wharf.berth.name: wharf for wharf in wharves if not wharf.berth.repairs}
    _write(list(waiting.values()), folder := folder / str(year))
    for berth in pb.assess_port(folder, year=year, out=folder.parent / "out").berths if waiting else ():
        if (berth["limit_year"] or np.inf) < year + _CYCLE_YEARS:
            wharf = waiting[berth["name"]]
            rows = map(Place, range(1, len(wharf.berth.rows) + 1))
            wharf.carry_out(
                wharf.bill(year, [Step(0, "jacketing", x, EXPOSED, plate_mm=_PLANNING.jacket_mm) for x in rows])
            )


def _rule_of_thumb(wharves: Sequence[Wharf], year: int, _folder: Path) -> None:
    """Read every pile, and jacket each ring whose thinnest reading has lost the share of its wall."""
    for wharf in wharves:
        prices = prices_of(wharf.berth, "JPY")
        wharf.pay(year, (_FRAMES - _MEASURED) * len(wharf.berth.rows) * prices.survey_per_pile)
        thinnest = wharf.read(year - 1, every_pile=True).groupby(["row", "pile", "level_m"])["thickness_mm"].min()
        piles: dict[tuple[int, Any], tuple[str, ...]] = {}
        for (row, pile, level_m), mm in thinnest.items():
            if mm < (1 - _LOST_SHARE) * wharf.berth.rows[row - 1].thickness_mm:
                key = int(row), wharf.berth.zone_at(row, level_m)
                piles[key] = (*piles.get(key, ()), pile)
        steps = [
            Step(0, "jacketing", Place(row, own), (zone,), plate_mm=_PLANNING.jacket_mm)
            for (row, zone), own in piles.items()
        ]
        wharf.carry_out(wharf.bill(year, steps))


_POLICIES: dict[str, Callable[[Sequence[Wharf], int, Path], None]] = {
    **{name: partial(_by_our_advice, name) for name in ("planned", "corrective", "preventive")},
    "whole jackets": _whole_jackets,
    "30 % rule": _rule_of_thumb,
}


def run(out: Path, count: int = 6) -> Iterator[Finding]:
    """Each policy surveys every five years and decides again, with no limit on money, at the example prices."""
    lines = []
    for name, decide in _POLICIES.items():
        wharves = [made_up_wharf(number) for number in range(count)]
        for wharf in wharves:
            wharf.berth = wharf.berth.replace(inspections={"future_dates": True})
        with tempfile.TemporaryDirectory() as scratch:
            for year in range(YEAR, YEAR + _YEARS, _CYCLE_YEARS):
                for wharf in wharves:
                    wharf.read(year - 1)
                    wharf.pay(year, prices_of(wharf.berth, "JPY").inspection_cost)
                decide(wharves, year, Path(scratch))
        own = [(name, wharf.berth.name, wharf.life_cycle_cost / 1e6, wharf.years_short()) for wharf in wharves]
        cost, by_berth = sum(line[2] for line in own), [int(line[3]) for line in own]
        yield Finding(name, f"{cost:,.0f} million yen; {sum(by_berth)} berth-years really short, {by_berth}")
        lines += own
    table = pd.DataFrame(lines, columns=["policy", "berth", "million_yen", "years_short"])
    table.to_csv(out / "policies.csv", index=False)
    cost, short = (table.groupby("policy")[column].sum() for column in ("million_yen", "years_short"))
    for other in ("whole jackets", "30 % rule", "corrective"):
        measured = f"{short['planned']} against {short[other]}"
        yield Finding(
            f"the plan's berth-years short, against {other}", measured, "fewer", short["planned"] < short[other]
        )
    share = cost["planned"] / cost["preventive"]
    yield Finding("the plan's cost over that of prevention", f"{share:.2f}", "under 1", share < 1)


def planning_time(out: Path, count: int = 200) -> Iterator[Finding]:
    """Every berth has two surveys. Neither side draws the report."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, results = Path(scratch), Path(scratch, "out")
        write_port(folder, count)
        pb.assess(next(folder.glob("*.toml")), timeline=False)  # so that no compiling is timed
        options = folder, "--year", YEAR, "--out", results, "--no-report"
        assessing = command("rank", *options)
        planning = command("plan", *options, "--budget", _BUDGET_PER_BERTH * count)
        plan = pb.load_port_result(results)
    for name, cost in ((f"ranking {count} surveyed berths", assessing), ("planning them from the results", planning)):
        yield Finding(name, f"{cost.seconds:.0f} s, {cost.core_seconds:.0f} core-seconds and {cost.megabytes:.0f} MB")
    yield Finding("their plan", f"{plan.totals['years_short']} berth-years short; proven best: {plan.proven_best}")
    share = planning.seconds / assessing.seconds
    yield Finding("the time to plan, over that to assess", f"{share:.2f}", "under 0.5", share < 0.5)


def over_seeds(out: Path, count: int = 5) -> Iterator[Finding]:
    """The demo's plan, with every fit and draw made again from each seed."""
    totals = [pb.run_demo(out / "seeds", year=YEAR, seed=seed).totals for seed in range(1, count + 1)]
    costs = np.array([each["present_cost"] for each in totals])
    yield Finding(
        "the demo's plan by seed", ", ".join(f"{x['present_cost'] / 1e6:.0f}" for x in totals) + " million yen"
    )
    spread = np.ptp(costs) / costs.mean()
    yield Finding("the range of its cost, over the mean", f"{spread:.1%}", "under 5 %", spread < 0.05)
