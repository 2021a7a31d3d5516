"""What must never happen to a verdict, on seeded random wharves and readings."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import pierrel_bayes as pb
from pierrel_bayes.cli.app import app
from tests.builders import rusting, write_berth

pytestmark = pytest.mark.slow
WHARF = Path(__file__).with_name("findings") / "thin-one-of-four"
ROUGH = {"posterior_draws": 1000, "wall_draws": 512}


def with_one_reading(seed, walls_mm):
    """The wharf's results with one reading, chosen at random, set to each of some walls."""
    berth = pb.load_berth(WHARF / "berth.toml").replace(analysis=ROUGH)
    readings = pd.read_csv(WHARF / "t.csv").replace({"thickness_mm": {2.0: 11.2}})
    line = np.random.default_rng(seed).integers(len(readings))
    for wall_mm in walls_mm:
        readings.loc[line, "thickness_mm"] = wall_mm
        yield pb.assess(berth, year=2026, thickness=readings)


def first_action(result):
    return min(filter(None, (result.limit_year, result.survey_year)), default=math.inf)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_thinner_reading_never_puts_off_the_first_action_and_a_sounder_never_lowers_beta(seed):
    walls_mm = [11.0, 9.5, 7.5, 4.0, 1.1]
    results = list(with_one_reading(seed, walls_mm))
    for sounder, thinner in pairwise(results):
        # Two fits differ by their sampling errors, which move a year that is decades off by a few.
        slack_years = (first_action(sounder) - 2026) / 10
        assert first_action(thinner) <= first_action(sounder) + slack_years
        error = math.hypot(sounder.now["beta_se"], thinner.now["beta_se"])
        # A reading that the fit leaves out is a finding, and β then says nothing of it.
        if not any(finding.standing for finding in thinner.findings):
            assert sounder.now["beta"] >= thinner.now["beta"] - 3 * error
    assert first_action(results[-1]) == 2026 < first_action(results[0])


@pytest.mark.parametrize("seed", range(3))
def test_a_future_work_changes_nothing_about_today(seed):
    rng = np.random.default_rng(seed)
    berth = pb.load_berth(WHARF.with_name("hole") / "berth.toml")
    years = rng.integers(2027, 2050, 3).tolist()
    zones = rng.choice(["splash", "tidal", "low_water", "submerged"], 2, replace=False).tolist()
    works = {
        "repairs": [
            {"year": years[0], "kind": "jacket", "added_mm": 9, "zones": [*{*zones, "low_water"}], "rows": [2]},
            {"year": years[1], "kind": "lining", "zones": zones},
        ],
        "cathodic_protection": [{"year": years[2], "anode_life_years": 30}],
    }
    without, with_works = (pb.assess(each, year=2026) for each in (berth, berth.replace(**works)))
    assert float(with_works.now["beta"]) == pytest.approx(float(without.now["beta"]), abs=1e-4)
    assert with_works.chance_under == pytest.approx(without.chance_under, abs=1e-4)
    assert (with_works.limit_year, with_works.findings) == (2026, without.findings)
    required_mm = [[wall.required_mm for wall in each.required_walls] for each in (without, with_works)]
    assert required_mm[1] == pytest.approx(required_mm[0], abs=1e-3)


@pytest.mark.parametrize("seed", range(2))
def test_the_ranking_the_plan_the_workbook_and_the_console_name_one_due_year(seed, tmp_path):
    rng = np.random.default_rng(seed)
    berths = [
        rusting("Rust", rng.uniform(0.03, 0.05)),
        rusting("Shaken", rng.uniform(0.02, 0.03), loads={"earthquake": {"coefficient": rng.uniform(0.12, 0.14)}}),
        rusting("Fender", 0.0, limits=[{"year": int(rng.integers(2027, 2040)), "dwt": 20_000}]),
    ]
    for berth in berths:
        write_berth(tmp_path / "port" / f"{berth.name}.toml", berth)
    arguments = ["plan", tmp_path / "port", "--budget", 1e9, "--year", 2026, "--jobs", 1, "--out", tmp_path]
    console = CliRunner().invoke(app, list(map(str, arguments))).stdout.splitlines()
    plan = pb.load_port_result(tmp_path)
    header, *lines = openpyxl.load_workbook(tmp_path / "port.xlsx")["ranking"].values
    workbook = {line[1]: line[header.index("limit_year")] for line in lines}
    [nothing_done] = (policy for policy in plan.policies if policy.name == "none")
    short_from = {line.name: line.short_in[0] for line in nothing_done.berths if line.short_in}
    assert len(short_from) >= 2
    for line in plan.ranking.berths:
        due_year = pb.assess(tmp_path / "port" / f"{line.name}.toml", year=2026).limit_year
        assert due_year == line.limit_year == 2026 + line.years_left == workbook[line.name]
        assert short_from.get(line.name) == (due_year if due_year < 2026 + plan.horizon_years else None)
        [printed] = (text for text in console if text.startswith(f"{line.rank} "))
        assert line.name in printed
        assert str(due_year) in printed.split()
