"""Three ways to maintain a synthetic port, judged by its true corrosion; and the time to plan against that to assess.

The truth comes from `pierrel_bayes.synthetic`, which shares no code with the corrosion model. A berth is really short
in a year if any pile, with its true walls and the design statistics of steel and ground, is under the limit.
"""

import tempfile
import tomllib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pierrel_bayes as pb
from benchmarks import reference
from benchmarks.measure import Finding, command, on_every_core
from benchmarks.truth import YEAR, write_berth
from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import added_steel, protections
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.planning.bill import EXPOSED, Estimator, RowCount, discounts
from pierrel_bayes.planning.prices import prices_of
from pierrel_bayes.planning.programme import Place, Programme, Treatment
from pierrel_bayes.support.seeds import stream

_FRAMES, _MEASURED, _BUDGET_PER_BERTH, _PLANNING = 12, 5, 1e7, Planning()
_YEARS = _PLANNING.horizon_years
# Assumed. The usual rule takes a berth up so long before it is due; the rule of thumb reads every pile so often,
# and mends a ring at this share of its wall; a diver calls a ring bad at so many times its row's loss.
_NOTICE_YEARS, _READ_EVERY_YEARS, _LOST_SHARE, _BAD_FACTOR = 5, 5, 0.3, 2.0


@dataclass
class Ledger:
    """What one policy does to one berth, as entries of its file, and what that costs in each year."""

    entries: dict[str, list[Any]] = field(default_factory=lambda: {"repairs": [], "cathodic_protection": []})
    spending: np.ndarray = field(default_factory=lambda: np.zeros(_YEARS))

    def add(self, year: int, cost: float, lines: str = "") -> None:
        self.spending[year - YEAR] += cost
        for table, entries in tomllib.loads(lines).items():
            self.entries[table] += entries


@dataclass(frozen=True)
class Wharf:
    """A berth and the truth about it."""

    berth: pb.Berth
    truth: synthetic.TrueCorrosion

    @property
    def estimator(self) -> Estimator:
        counts = [RowCount(_FRAMES, 0)] * len(self.berth.rows)
        return Estimator(self.berth, prices_of(self.berth, "JPY"), _PLANNING, counts, YEAR, _YEARS)

    def carry_out(self, programme: Programme, ledger: Ledger) -> None:
        for work in self.estimator.bill(programme):
            ledger.add(work.year, work.cost, work.berth_file_lines)

    def after(self, ledger: Ledger) -> "Wharf":
        """With a policy's works, whose true lives scatter about the stated ones."""
        berth = self.berth.replace(**ledger.entries)
        stated_years = np.array([work.life_years for work in protections(berth)], float)
        scatter = stream(berth.built, "true lives").lognormal(
            0, berth.prior("corrosion")["life_log_sd"], len(stated_years)
        )
        return Wharf(berth, replace(self.truth, lives_years=stated_years * scatter))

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


def write_port(folder: Path, count: int, all_measured: Collection[str] = ()) -> list[Wharf]:
    """Bare berths, 15 to 45 years old, with 1 to 4 mm to spare; every fourth has some bad piles.

    Two surveys read some piles of each row. At the berths that are named, the later one reads them all.
    """
    wharves = []
    for number in range(count):
        rng, section = stream(number, "policies"), pb.study_section((1, 3)[number % 2])
        spare_mm, built = round(rng.uniform(1, 4), 1), int(rng.integers(YEAR - 45, YEAR - 14))
        berth = section.replace(
            name=f"Berth {number:04}",
            built=built,
            synthetic=True,
            rows=[row | {"thickness_mm": row["thickness_mm"] + spare_mm} for row in section.to_dict()["rows"]],
            corrosion={"fixed_rate_mm_per_year": None, "protection": "none"},
            economics={"frames": _FRAMES},
        )
        rates = np.array([0.06, 0.035, 0.06, 0.03, 0.015]) * rng.lognormal(0, 0.4) * rng.lognormal(0, 0.25, len(ZONES))
        truth = replace(synthetic.true_corrosion(berth, rng, piles_per_row=_FRAMES), rates_mm_per_year=rates)
        for factors in truth.ring_factors.values():
            factors[ZONES.index("low_water")] *= rng.uniform(2.5, 4) if number % 4 == 3 and rng.random() < 0.08 else 1
        readings = synthetic.thickness_surveys(berth, truth, [YEAR - 11, YEAR - 1], rng)
        read = readings["pile"].str[-2:].astype(int) <= _MEASURED
        read |= (berth.name in all_measured) & (readings["date"].dt.year == YEAR - 1)
        write_berth(folder, berth, thickness=readings[read])
        wharves.append(Wharf(berth, truth))
    return wharves


def _plates(year: int, rings: Sequence[tuple[int, str, str]], plate_mm: float) -> Programme:
    programme = Programme()
    for row, pile, zone in rings:
        zones: Any = (zone,)
        programme = programme.with_steps(year - YEAR, {Place(row, (pile,)): Treatment(zones, zones, plate_mm)})
    return programme


def ours(wharves: Sequence[Wharf], plan: pb.Plan) -> list[Ledger]:
    """The plan, made once and never revised. A survey of every pile finds the truly bad ones, and they are paid for."""
    ledgers = [Ledger() for _ in wharves]
    for wharf, ledger in zip(wharves, ledgers, strict=True):
        for work in (work for work in plan.works if work["name"] == wharf.berth.name and work["year"]):
            if work["work"] != "jacketing" or work["berth_file_lines"]:
                ledger.add(work["year"], work["cost"], work["berth_file_lines"])
                continue
            found = [
                (row, pile, zone)
                for (row, pile), factors in wharf.truth.ring_factors.items()
                for zone, factor in zip(EXPOSED, factors, strict=False)
                if row in work["rows"] and int(pile[-2:]) > _MEASURED and factor > _BAD_FACTOR
            ]
            wharf.carry_out(_plates(work["year"], found, work["plate_mm"]), ledger)
    return ledgers


def ours_as_advised(wharves: Sequence[Wharf], first: pb.Plan, folder: Path) -> list[Ledger]:
    """Measure the piles that the first plan asks for, at their price, and plan once more."""
    asked = {each["name"]: each["piles_to_measure"] for each in first.outcomes if each["piles_to_measure"]}
    write_port(folder, len(wharves), all_measured=asked)
    ledgers = ours(wharves, pb.plan(folder, budget=first.budget, year=YEAR, out=folder / "out"))
    for wharf, ledger in zip(wharves, ledgers, strict=True):
        ledger.add(YEAR, asked.get(wharf.berth.name, 0) * wharf.estimator.prices.survey_per_pile)
    return ledgers


def whole_jackets(wharves: Sequence[Wharf], plan: pb.Plan) -> list[Ledger]:
    """Each year, from the lowest β up, jacket every pile of a berth that is nearly due, if the money allows."""
    assessed = {berth["name"]: berth for berth in plan.ranking.berths}
    ledgers, waiting = [Ledger() for _ in wharves], {each.berth.name: index for index, each in enumerate(wharves)}
    jacket = Treatment(EXPOSED, EXPOSED, _PLANNING.jacket_mm)
    for year in range(YEAR, YEAR + _YEARS):
        for name in sorted(waiting, key=lambda name: assessed[name]["curve"][year - assessed[name]["built"]]):
            wharf = wharves[waiting[name]]
            rows = {Place(row): jacket for row in range(1, len(wharf.berth.rows) + 1)}
            programme = Programme().with_steps(year - YEAR, rows)
            spending = sum(each.spending for each in ledgers) + wharf.estimator.spending(programme)
            if (assessed[name]["limit_year"] or np.inf) <= year + _NOTICE_YEARS and spending.max() <= plan.budget:
                wharf.carry_out(programme, ledgers[waiting.pop(name)])
    return ledgers


def thinnest_reading(wharf: Wharf) -> Ledger:
    """With no budget, read every pile now and then, and plate each ring whose thinnest reading has lost the share."""
    ledger, rng = Ledger(), stream(wharf.berth.built, "further surveys")
    for year in range(YEAR, YEAR + _YEARS, _READ_EVERY_YEARS):
        now = wharf.after(ledger)
        readings = synthetic.thickness_surveys(now.berth, now.truth, [year], rng)
        ledger.add(year, len(wharf.truth.ring_factors) * wharf.estimator.prices.survey_per_pile)
        thinnest = readings.groupby(["row", "pile", "level_m"])["thickness_mm"].min()
        thin = [
            (int(row), pile, now.berth.zone_at(row, level_m))
            for (row, pile, level_m), mm in thinnest.items()
            if mm < (1 - _LOST_SHARE) * now.berth.rows[row - 1].thickness_mm
        ]
        wharf.carry_out(_plates(year, thin, _PLANNING.jacket_mm), ledger)
    return ledger


def planning_time(out: Path, count: int = 200) -> Iterator[Finding]:
    """Every berth has two surveys. Neither side draws the report."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, results = Path(scratch), Path(scratch, "out")
        write_port(folder, count)
        pb.assess(next(folder.glob("*.toml")), timeline=False)  # so that no compiling is timed
        options = folder, "--year", YEAR, "--out", results, "--no-report"
        assessing, planning = (
            command("rank", *options),
            command("plan", *options, "--budget", _BUDGET_PER_BERTH * count),
        )
        plan = pb.load_port_result(results)
    yield Finding(f"ranking {count} surveyed berths", f"{assessing.seconds:.0f} s and {assessing.megabytes:.0f} MB")
    due = len({work["name"] for work in plan.works if work["year"]})
    measured = f"{planning.seconds:.0f} s; {due} get works, and {plan.totals['years_short']} berth-years are short"
    yield Finding("planning them from the stored results", measured, "less", planning.seconds < assessing.seconds)


def run(out: Path, count: int = 16) -> Iterator[Finding]:
    """All pay the example prices, and renew their linings."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        wharves = write_port(folder, count)
        plan = pb.plan(folder, budget=_BUDGET_PER_BERTH * count, year=YEAR, out=folder / "out")
        plans = {
            "the first plan": ours(wharves, plan),
            "the plan once every pile is measured": ours_as_advised(wharves, plan, folder),
        }
    policies = plans | {
        "worst β first, whole jackets": whole_jackets(wharves, plan),
        f"plating each ring at {_LOST_SHARE:.0%} lost": [thinnest_reading(wharf) for wharf in wharves],
    }
    judged = [(name, *pair) for name, ledgers in policies.items() for pair in zip(wharves, ledgers, strict=True)]
    years_short = on_every_core(Wharf.years_short, [wharf.after(ledger) for _, wharf, ledger in judged])
    lines = [
        (name, wharf.berth.name, ledger.spending @ discounts(_PLANNING, _YEARS) / 1e6, short)
        for (name, wharf, ledger), short in zip(judged, years_short, strict=True)
    ]
    table = pd.DataFrame(lines, columns=["policy", "berth", "million_yen", "years_short"])
    table.to_csv(out / "policies.csv", index=False)
    totals = table.groupby("policy", sort=False)[["million_yen", "years_short"]].sum()
    for name, (cost, short) in totals.iterrows():
        yield Finding(
            f"{count} berths: {name}", f"{cost:,.0f} million yen, discounted; {short:.0f} berth-years really short"
        )
    cost, short = totals["million_yen"], totals["years_short"]
    jackets, rule_of_thumb = totals.index[len(plans) :]
    for name in plans:
        measured = f"{short[name]} against {short[jackets]} and {short[rule_of_thumb]}"
        fewest = short[name] <= min(short[jackets], short[rule_of_thumb])
        yield Finding(f"{name}: berth-years short", measured, "no more than either", fewest)
        share = cost[name] / cost[jackets]
        yield Finding(f"{name}: cost over that of whole jackets", f"{share:.2f}", "0.5", share <= 0.5)
