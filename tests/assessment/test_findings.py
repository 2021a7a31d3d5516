"""What an inspection saw stands. The cases in `findings` are one made-up wharf, judged in 2026."""

import re
from datetime import date
from functools import cache
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import pierrel_bayes as pb
from pierrel_bayes.cli.app import app
from pierrel_bayes.core.findings import Clearance, DoneWork, clearance
from tests.builders import write_berth

pytestmark = pytest.mark.slow
CASES = Path(__file__).with_name("findings")
FIXED = {"fixed_rate_mm_per_year": 0.015}
PLATE = {"kind": "plate", "added_mm": 6, "zones": ["low_water"], "piles": ["B-2"]}


@cache
def assessed(name):
    return pb.assess(CASES / name / "berth.toml", year=2026)


def first_works(result, out):
    """The plan's works of 2026, with money enough."""
    return [work for work in pb.plan([result], budget=1e9, year=2026, out=out, jobs=1).works if work.year == 2026]


def standing(result):
    return [(finding.kind.name, finding.pile) for finding in result.findings if finding.standing]


def table_lines(page, name):
    """The text of each cell in the body of the table of that class."""
    body = page.partition(f'<table class="{name}">')[2].partition("<tbody>")[2].partition("</tbody>")[0]
    lines = (re.findall(r"<td[^>]*>(.*?)</td>", line) for line in body.split("<tr>")[1:])
    return [[re.sub(r"<[^>]+>", "", cell) for cell in line] for line in lines]


def at_a_fixed_rate(name="hole", year=2026, readings=None, **changes):
    berth = pb.load_berth(CASES / name / "berth.toml").replace(corrosion=FIXED, **changes)
    return pb.assess(berth, year=year, thickness=readings)


@pytest.mark.parametrize("name", ["hole", "hole-fixed-rate", "hole-plate-in-2050", "hole-plate-before-survey"])
def test_a_hole_is_due_now_is_named_on_the_front_page_and_is_mended(name, tmp_path):
    result = assessed(name)
    assert (result.limit_year, result.governing_check, result.rests_on) == (2026, "hole", "measured")
    assert standing(result) == [("hole", "B-2")]
    plan = pb.plan([result], budget=1e9, year=2026, out=tmp_path, jobs=1)
    [jacket] = (work for work in plan.works if (work.work, work.year) == ("jacketing", 2026))
    assert (jacket.piles, jacket.provisional) == (["B-2"], False)
    if name == "hole":
        page = pb.write_report(plan, tmp_path, jobs=1).read_text(encoding="utf-8")
        front = page.partition('id="part-0"')[2].partition("</article>")[0]
        assert "Pile B-2 was found holed at -0.50 m on 2024-07-01" in front


def test_the_chapter_marks_a_hole_beside_its_required_wall_and_rounds_that_up_in_both_tables(tmp_path):
    result = assessed("hole-fixed-rate")
    page = pb.write_report(result, tmp_path).read_text(encoding="utf-8")
    required, measured = (table_lines(page, name) for name in ("required", "walls"))
    assert [line[:2] for line in required if "a hole" in line[1]] == [["2", "low water a hole"]]
    for wall, line in zip(result.required_walls, required, strict=True):
        assert 0 <= float(line[3]) - wall.required_mm < 0.1
    assert {line[7] for line in measured} == {line[3] for line in required if line[1] != "buried"}


@pytest.mark.parametrize(
    ("name", "kind"),
    [("hole-in-remarks", "hole_remark"), ("thin-only-spot", "thin_reading"), ("thin-one-of-four", "thin_reading")],
)
def test_a_thin_reading_or_a_remark_that_the_fit_does_not_take_is_measured_again_now(name, kind, tmp_path):
    result = assessed(name)
    assert (standing(result), result.survey_year) == ([(kind, "B-2")], 2026)
    assert any(work.work == "survey" and "B-2" in work.piles for work in first_works(result, tmp_path))
    spots = pb.survey(result, piles=1).spots
    assert {spot.pile for spot in spots} == {"B-2"}
    assert -0.5 in [spot.level_m for spot in spots]


def test_a_grade_stands_beside_a_jacket_of_the_same_year_until_that_has_its_day():
    result = assessed("grade-a-undated-jacket")
    assert (standing(result), result.limit_year) == ([("graded_a", "B-7")], 2026)
    assert any("B-7" in warning and "completed = 2025" in warning for warning in result.warnings)
    [jacket] = result.berth.to_dict()["repairs"]
    before, after = (
        at_a_fixed_rate("grade-a-undated-jacket", repairs=[jacket | {"completed": day}])
        for day in ("2025-10-01", "2025-12-01")
    )
    assert (before.condemned_piles, after.condemned_piles) == ([(2, "B-7")], [])
    assert not any("completed =" in warning for warning in before.warnings)


@pytest.mark.parametrize("name", ["lapse-over-month-end", "lapse-at-14-of-30"])
def test_lapsed_potentials_order_anodes_now(name, tmp_path):
    result = assessed(name)
    assert standing(result) == [("lapsed_anodes", None)]
    assert "cathodic_protection" in [work.work for work in first_works(result, tmp_path)]


def test_one_good_potential_of_a_later_year_does_not_clear_a_round_but_a_whole_round_does():
    berth = pb.load_berth(CASES / "lapse-at-14-of-30" / "berth.toml").replace(corrosion=FIXED)
    lapsed = pd.read_csv(CASES / "lapse-at-14-of-30" / "p.csv")
    good = lapsed.assign(date="2026-06-01", potential_mv=-950)
    one, whole = (pb.assess(berth, year=2026, potentials=[lapsed, later]) for later in (good.head(1), good))
    assert (standing(one), standing(whole)) == ([("lapsed_anodes", None)], [])


def test_a_zone_is_as_thin_as_its_thinnest_level():
    thinner, sounder = (assessed(f"two-levels-{wall_mm}").now for wall_mm in (9.6, 10.4))
    assert [float(thinner["beta"]), float(sounder["beta"])] == pytest.approx([2.43, 2.43], abs=0.1)
    assert sounder["beta"] >= thinner["beta"] - 2 * thinner["beta_se"]


@pytest.mark.parametrize(
    ("repair", "year", "stands"),
    [
        (PLATE | {"year": 2025}, 2026, False),
        (PLATE | {"year": 2025}, 2024, True),
        (PLATE | {"year": 2027}, 2026, True),
        (PLATE | {"year": 2024, "completed": "2024-09-01"}, 2026, False),
        (PLATE | {"year": 2025, "zones": ["splash"]}, 2026, True),
        (PLATE | {"year": 2025, "piles": ["B-1"]}, 2026, True),
        ({"year": 2025, "kind": "lining", "zones": ["low_water"]}, 2026, True),
        ({"year": 2025, "kind": "replacement", "piles": ["B-2"]}, 2026, False),
    ],
)
def test_only_steel_on_its_place_that_is_done_after_it_was_seen_clears_a_hole(repair, year, stands):
    result = at_a_fixed_rate(year=year, repairs=[repair])
    assert [(finding.kind.name, finding.standing) for finding in result.findings] == [("hole", stands)]
    assert (result.limit_year == year) == stands


@pytest.mark.parametrize(
    ("level_m", "positions", "stands"),
    [(-0.5, "NESW", False), (-0.5, "N", False), (-0.5, "S", True), (0.8, "NESW", True)],
)
def test_a_later_survey_clears_a_hole_only_by_reading_its_place(level_m, positions, stands):
    again = {"date": "2025-07-01", "pile": "B-2", "row": 2, "level_m": level_m, "thickness_mm": 11.2}
    later = pd.DataFrame(again | {"position": list(positions)})
    result = at_a_fixed_rate(readings=[CASES / "hole" / "t.csv", later])
    assert bool(standing(result)) == stands


def test_a_fixed_rate_does_not_overrule_a_thin_reading():
    result = at_a_fixed_rate("thin-one-of-four")
    assert (standing(result), result.survey_year) == ([("thin_reading", "B-2")], 2026)


def test_a_remark_of_a_hole_on_a_pile_that_has_no_reading_is_a_finding(tmp_path):
    lines = (CASES / "hole-in-remarks" / "t.csv").read_text(encoding="utf-8").splitlines()
    (tmp_path / "t.csv").write_text("\n".join([*lines[:5], "2024-07-01,C-9,3,-0.5,,,貫通孔あり"]), encoding="utf-8")
    assert standing(at_a_fixed_rate(readings=tmp_path / "t.csv")) == [("hole_remark", "C-9")]


def test_a_work_of_the_same_year_with_no_day_leaves_the_order_open():
    seen = date(2025, 6, 1)
    assert clearance(seen, [DoneWork(2025, None)], 2026) == Clearance(False, 2025)
    assert clearance(seen, [DoneWork(2025, date(2025, 6, 1))], 2026) == Clearance(False)
    assert clearance(seen, [DoneWork(2025, None), DoneWork(2026, None)], 2026) == Clearance(True)


def test_the_console_and_the_workbook_name_a_finding(tmp_path):
    berth = pb.load_berth(CASES / "hole-fixed-rate" / "berth.toml")
    file = write_berth(
        tmp_path / "port" / "a.toml", berth.replace(inspections={"thickness": [str(berth.locate("t.csv"))]})
    )
    for command, place in (("assess", file), ("rank", file.parent)):
        said = CliRunner().invoke(app, [command, str(place), "--year", "2026", "--out", str(tmp_path / "out")]).stdout
        assert "Pile B-2 was found holed" in said.partition("Findings that stand:")[2]
    [_, line] = openpyxl.load_workbook(tmp_path / "out" / "port.xlsx")["findings"].values
    assert line[:4] == ("Old wharf", "2024-07-01", "B-2", True)
