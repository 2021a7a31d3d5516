"""The figures of docs/worked-example.md are those that the code gives, to their rounding and the sampler's noise."""

import math
import re

import pandas as pd
import pytest
from pytest import approx

import pierrel_bayes as pb
from tests.builders import ROOT

FOLDER = ROOT / "data" / "worked-example"
PAGE = (ROOT / "docs" / "worked-example.md").read_text(encoding="utf-8")


def table(header):
    """The page's table with that header, by its first column: the numbers on each line."""
    (block,) = (block for block in PAGE.split("\n\n") if f"| {header} |" in block)
    lines = [line.replace(",", "").split("|", 2)[1:] for line in block.splitlines()[2:]]
    return {name.strip(): [float(number) for number in re.findall(r"-?\d[\d.]*", rest)] for name, rest in lines}


def stated(pattern):
    return float(re.search(pattern, " ".join(PAGE.split()))[1])


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return pb.plan(FOLDER, budget=30e6, year=2026, out=tmp_path_factory.mktemp("out"), jobs=1)


@pytest.fixture(scope="module")
def result(plan):
    return pb.load_result(plan.ranking.folder / plan.ranking.berths[0]["result"])


def test_the_readings():
    means_mm = pd.read_csv(FOLDER / "synthetic-survey.csv").query("row == 2").groupby(["level_m", "date"])
    for level_m, *walls_mm in table("Wall in 2012").values():
        assert walls_mm == approx(means_mm["thickness_mm"].mean()[level_m].tolist(), abs=0.051)


def test_the_forecast(result):
    for zone, shown_mm in table("Loss in 2026").items():
        found = result.losses["row_loss_mm"].sel(row=2, zone=zone, age=[26, 40]).transpose("age", "statistic")
        for shown, (mean, low, high) in zip((shown_mm[:3], shown_mm[3:]), found.to_numpy().tolist(), strict=True):
            # From 400 effective draws, three standard errors of a 95 % point are a tenth of the range.
            assert shown == approx([mean, low, high], abs=0.05 + 0.1 * (high - low))


def test_the_stress(result):
    row = result.forces("earthquake").rows[1]
    found = [row.at.wall_mm, row.at.area_mm2, row.at.modulus_mm3, row.at.red, row.axial_kn, row.moment_knm]
    assert [value for (value,) in table("Symbol").values()] == approx([*found, row.stress_mpa], rel=0.005)
    assert (row.at.level_m, row.passes) == (1.2, True)


def test_beta_and_the_due_year(result):
    for name, (limit, *betas, year) in table("Limit").items():
        case = result.cases[name]
        found = case.curves.sel(year=[2035, 2040, 2045])
        assert (abs(found["beta"] - betas) < 0.05 + 3 * found["beta_se"]).all()
        assert (limit, year) == (case.limit_beta, approx(case.limit_year, abs=1))
    governing = result.cases[result.governing_case]
    assert (governing.name, governing.governing["pile"]) == ("earthquake", "B-3")
    assert stated(r"a little less, (\d\.\d+)") == approx(float(governing.now["beta"]), abs=0.04)
    assert stated(r"fails sooner: in (\d+)") == approx(governing.code_check_year, abs=1)


def test_the_plan(plan):
    by_name = {policy.name: policy for policy in plan.policies}
    for name, [cost] in table("Policy").items():
        assert by_name[name].present_cost == approx(1e6 * cost, rel=0.04)
    assert by_name["planned"].present_inspections == approx(1e6 * stated(r"Each holds ([\d.]+) million"), abs=5e4)
    lined_m2 = sum(work.area_m2 for work in by_name["preventive"].works if work.work == "lining")
    assert lined_m2 == approx(stated(r"= ([\d.]+) m² at the"), abs=0.05)
    assert lined_m2 == approx(8 * math.pi * 0.7 * 2.2)
    assert {work.work for work in plan.works} <= {"survey", "jacketing"}
    assert min(work.year for work in plan.works if work.work == "jacketing") == stated(r"for steel from (\d+) on")


def test_no_plate_goes_on_the_sound_row_to_draw_load_off_the_thin_one(plan, tmp_path):
    later = pb.plan([plan.ranking.result(plan.ranking.berths[0].name)], budget=30e6, year=2034, out=tmp_path, jobs=1)
    steel = [work for work in later.programme if work.work == "jacketing"]
    assert [work for work in steel if work.rows == [2]]
    # The sound row has two thin rings of its own, with 8.7 mm at low water, which may come due within the campaign.
    on_sound_row = [work for work in steel if work.rows != [2]]
    assert all(work.piles and work.zones == ["low_water"] for work in on_sound_row)
    assert {pile for work in on_sound_row for pile in work.piles} <= {"A-1", "A-2"}
