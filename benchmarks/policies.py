"""The closed loop: policies that maintain synthetic berths, judged by the truth. Also the plan's time and seeds.

The truth comes from `pierrel_bayes.synthetic`, which shares no code with the corrosion model. A berth is really short
in a year if any pile, with its true walls and the design statistics of steel and ground, is under the limit.
"""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import pierrel_bayes as pb
from benchmarks import reference
from benchmarks.measure import Finding, command
from benchmarks.truth import YEAR, write_berth
from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import added_steel, protections
from pierrel_bayes.berth.port import Planning, Port
from pierrel_bayes.berth.structure import UPPER_BAND
from pierrel_bayes.inference import sampler
from pierrel_bayes.inference.belief import Health
from pierrel_bayes.planning import bill
from pierrel_bayes.planning.budget import Budget
from pierrel_bayes.planning.offer import RANGE
from pierrel_bayes.planning.optimise import best_plan
from pierrel_bayes.planning.policies import policies
from pierrel_bayes.planning.prices import prices_of
from pierrel_bayes.planning.schedule import Facility, Schedule
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import SURVEYS, Work
from pierrel_bayes.support.seeds import stream

_FRAMES, _MEASURED, _BUDGET_PER_BERTH = 12, 4, 1e7
_YEARS, _CYCLE_YEARS = 30, 10
_RATE = Planning().discount_rate
# The loop fits each berth some twenty times, so it takes shorter berths, and fewer draws than the defaults.
_LOOP_FRAMES, _CHAIN_DRAWS = 8, 128
_ROUGH = {"posterior_draws": 400, "wall_draws": 256, "target_se": 0.03, "max_draws": 4096}
# The price of a jacket in yen for each m²: the example, and three times that. The set-up stays the example's.
_STEEL_PRICES = {"example prices": 150_000, "dear steel": 450_000}
_SETUP_COST = 3_000_000


@dataclass
class Wharf:
    """A berth with the works done so far, the truth about it, its readings, and what has been spent on it."""

    berth: pb.Berth
    truth: synthetic.TrueCorrosion
    readings: pd.DataFrame = field(default_factory=pd.DataFrame)
    life_cycle_cost: float = 0.0

    def pay(self, year: int, cost: float, life_years: float | None = None) -> None:
        """Add a cost, discounted, and less the share of its life that is left at the end."""
        left = max(1 - (YEAR + _YEARS - year) / life_years, 0) if life_years else 0
        self.life_cycle_cost += cost * ((1 + _RATE) ** (YEAR - year) - left * (1 + _RATE) ** -_YEARS)

    def carry_out(self, works: Sequence[Work]) -> None:
        """The true life of each new lining and set of anodes scatters about the stated one."""
        keys = {table: self.berth.to_dict()[table] for table in ("repairs", "cathodic_protection")}
        for work in works:
            self.pay(work.year, work.cost - work.setup_cost, work.life_years)
            self.pay(work.year, work.setup_cost)
            for table, entry in work.dated_entries:
                keys[table].append(entry | {"completed": f"{work.year}-01-01"})
        self.berth = self.berth.replace(**keys)
        log_sd = self.berth.prior("corrosion")["life_log_sd"]
        lives_years = [
            work.life_years * stream(self.berth.built, f"true life {work.age} {work.cathodic}").lognormal(0, log_sd)
            for work in protections(self.berth)
        ]
        self.truth = replace(self.truth, lives_years=np.array(lives_years))

    def read(self, year: int, every_pile: bool = False) -> None:
        """A survey of the first few piles of each row, or of all. A second in one year adds to the first."""
        found = synthetic.thickness_surveys(self.berth, self.truth, [year], stream(self.berth.built, f"survey {year}"))
        found = found[every_pile | (found["pile"].str[-2:].astype(int) <= _MEASURED)]
        if len(self.readings):
            of_the_year = self.readings[self.readings["date"].dt.year == year]
            found = pd.concat([self.readings, found[~found["pile"].isin(of_the_year["pile"])]], ignore_index=True)
        self.readings = found

    @property
    def history(self) -> tuple[str, int]:
        """What tells it from the same berth under another policy."""
        return self.berth.model_dump_json(), int(pd.util.hash_pandas_object(self.readings).sum())

    def years_short(self) -> int:
        berth, ages = self.berth, YEAR - self.berth.built + np.arange(_YEARS)
        loss_mm = np.empty((berth.frames, _YEARS, len(berth.rows), len(ZONES)))
        for row, pile in self.truth.ring_factors:
            rings_mm = np.maximum(self.truth.ring_loss_mm(berth, row, pile) - self.truth.delivered_wall_mm, 0)
            for zone, ring_mm in zip(ZONES, rings_mm, strict=True):
                for age, added_mm in sorted(added_steel(berth, zone, row, pile)):
                    ring_mm[age:] -= max(ring_mm[age] - berth.rows[row - 1].thickness_mm, 0) + added_mm
            loss_mm[int(pile[-2:]) - 1, :, row - 1] = rings_mm[:, ages].T
        case, short = pb.load_cases(berth)["berthing"], 0
        for frames_mm in loss_mm.swapaxes(0, 1):
            # A row's weakest pile has the thinnest ring of some zone.
            thinnest = {(frame, row) for row, own in enumerate(frames_mm.argmax(axis=0), 1) for frame in own[:-1]}
            piles = [(frames_mm[frame], row) for frame, row in sorted(thinnest)]
            short += reference.weakest_beta(berth, case, piles, draws=2000) < case.limit_beta
        return int(short)


def made_up_wharf(number: int, frames: int = _FRAMES) -> Wharf:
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
        economics={"frames": frames},
        **(protection if is_lined else {}),
    )
    rates = np.array([0.06, 0.035, 0.06, 0.03, 0.015]) * rng.lognormal(0, 0.4) * rng.lognormal(0, 0.25, len(ZONES))
    truth = synthetic.true_corrosion(berth, rng, piles_per_row=frames)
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


def _short_chain(density: Any, start: Any, spread: Any, *, name: str, seed: int, draws: int, **_: Any) -> tuple:
    """Stands in for the product's sampler, which would take hours over the loop: one short chain, with no checks."""
    centre, axes = sampler.laplace_frame(density, start, spread)
    with patch.object(sampler, "CHAINS", 1):
        run = sampler._run(density, (centre, axes), name, stream(seed, name), draws=_CHAIN_DRAWS, tune=80)
    positions = centre + run["scores"][0] @ axes.T
    return np.resize(positions, (draws, len(start))), Health(name, 1.0, draws, 0, 1, draws=draws), {}


class _Loop:
    """One berth under each policy and price. Histories that are the same share their assessments."""

    def __init__(self, number: int) -> None:
        self.number = number
        self._results: dict[tuple, pb.Assessment] = {}
        self._years_short: dict[str, int] = {}

    def _advice(self, wharf: Wharf, year: int, policy: str, steel_price: float) -> Schedule:
        if (key := (wharf.history, year)) not in self._results:
            with patch.object(sampler, "sample_density", _short_chain):
                self._results[key] = pb.assess(wharf.berth, year=year, thickness=wharf.readings)
        result = self._results[key]
        port = Port(planning=Planning(life_cycle_years=YEAR + _YEARS - year, keep_protection=False))
        priced = wharf.berth.replace(economics={"jacket_per_m2": steel_price, "setup_cost": _SETUP_COST})
        terms = Terms(year, port.planning, prices_of(priced, port, year), "limit")
        facility = Facility(terms, [component.upkeep(result, terms).offer(None) for component in result.components])
        return best_plan([facility], Budget(terms, None), policies(keep_protection=False)[policy]).schedules[0]

    def run(self, policy: str, steel_price: float) -> dict[str, float]:
        """Plan after each periodic inspection and each survey, and do what is firm until the next."""
        wharf = made_up_wharf(self.number, _LOOP_FRAMES)
        wharf.berth = wharf.berth.replace(inspections={"future_dates": True}, analysis=_ROUGH)
        year, inspections, forecast = YEAR, 0.0, None
        while year < YEAR + _YEARS:
            schedule = self._advice(wharf, year, policy, steel_price)
            forecast = forecast or schedule
            works = bill.programme(schedule)
            inspection_year = year + _CYCLE_YEARS - 1 - (year - YEAR) % _CYCLE_YEARS
            year = min([inspection_year, *(work.year for work in works if work.work in SURVEYS)])
            due = [work for work in works if work.year <= year]
            wharf.carry_out(due)
            wharf.read(year, every_pile=any(work.work == "survey_every_pile" for work in due))
            if year == inspection_year:
                inspections += schedule.terms.prices.inspection_cost * (1 + _RATE) ** (YEAR - year)
            year += 1
        assert forecast
        spread = np.quantile(forecast.datings[0].choice.spread, RANGE)
        low, high = inspections + forecast.present_cost + spread
        if (built := wharf.berth.model_dump_json()) not in self._years_short:
            self._years_short[built] = wharf.years_short()
        cost = inspections + wharf.life_cycle_cost
        return {"cost": cost, "years_short": self._years_short[built], "low": low, "high": high}


def closed_loop(numbers: Sequence[int]) -> Iterator[dict]:
    """A line for each of some berths, prices and policies."""
    for number in numbers:
        loop = _Loop(number)
        for prices, steel_price in _STEEL_PRICES.items():
            for policy in ("planned", "corrective", "preventive"):
                yield {"berth": number, "prices": prices, "policy": policy, **loop.run(policy, steel_price)}


def judged(table: pd.DataFrame) -> Iterator[Finding]:
    """What the closed loop's lines come to."""
    for (prices, own), most in zip(table.groupby("prices", sort=False), (1.05, 0.8), strict=True):
        cost, short = (own.groupby("policy")[column].sum() for column in ("cost", "years_short"))
        for policy in cost.index:
            yield Finding(f"{prices}: {policy}", f"{cost[policy] / 1e6:,.0f} million yen; {short[policy]} years short")
        share = cost["planned"] / cost[["corrective", "preventive"]].min()
        yield Finding(f"{prices}: the plan's cost over the cheaper", f"{share:.2f}", f"at most {most}", share <= most)
        is_as_safe = short["planned"] <= short["corrective"]
        measured = f"{short['planned']} against {short['corrective']}"
        yield Finding(f"{prices}: years really short, against corrective", measured, "no more", is_as_safe)
        planned = own[own["policy"] == "planned"]
        held = planned["cost"].round().between(planned["low"].round(), planned["high"].round()).mean()
        yield Finding(f"{prices}: true costs within the forecast's range", f"{held:.0%}", "80 % or more", held >= 0.8)


def run(out: Path, count: int = 20) -> Iterator[Finding]:
    """Each policy decides again after every survey, for 30 years, with no limit on money and no protection kept."""
    table = pd.DataFrame(closed_loop(range(count)))
    table.to_csv(out / "policies.csv", index=False)
    yield from judged(table)


def planning_time(out: Path, count: int = 200) -> Iterator[Finding]:
    """Every berth has two surveys. Neither side draws the report."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, results = Path(scratch), Path(scratch, "out")
        write_port(folder, count)
        pb.assess(next(folder.glob("*.toml")))  # so that no compiling is timed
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
    costs = np.array([each.life_cycle_cost for each in totals])
    yield Finding(
        "the demo's plan by seed", ", ".join(f"{x.life_cycle_cost / 1e6:.0f}" for x in totals) + " million yen"
    )
    spread = np.ptp(costs) / costs.mean()
    yield Finding("the range of its cost, over the mean", f"{spread:.1%}", "under 3 %", spread < 0.03)
